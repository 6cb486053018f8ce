/** Datums as the text that PostgreSQL reads for their types, whatever the session's settings. */
import type { Integer } from '../../../types/calendar.js';
import { formatTime, formatTimestamp } from '../../../types/calendar.js';
import type { DataType } from '../../../types/data-type.js';
import { arrayType, isNumeric } from '../../../types/data-type.js';
import type { Datum, Interval } from '../../../types/datum.js';
import { toHex } from '../../../types/datum.js';

/** Takes a datum that is not NULL. */
export type TextWriter = (datum: Datum) => string;

const floatText: TextWriter = datum => (Object.is(datum, -0) ? '-0' : String(datum));

export function textWriter(type: DataType): TextWriter {
  switch (type.kind) {
    case 'float32':
    case 'float64':
      return floatText;
    case 'timestamp':
      return datum => formatTimestamp(datum as Integer, 'T') + (type.zone ? '+00' : '');
    case 'geometry':
      // As PostGIS prints it, so that the two are equal inside a nested value.
      return datum => (datum as string).toUpperCase();
    case 'binary':
      return datum => `\\x${toHex(datum as Uint8Array)}`;
    case 'interval':
      return datum => intervalText(datum as Interval);
    case 'array': {
      const { element } = type;
      const write: TextWriter = element.kind === 'array' ? datum => packedText(datum, element) : textWriter(element);
      const quoted = (item: Datum): string => `"${write(item).replace(/["\\]/g, '\\$&')}"`;
      const item = isNumeric(element) || element.kind === 'boolean' ? write : quoted;
      return datum => `{${Array.from(datum as Datum[], value => (value === null ? 'NULL' : item(value))).join(',')}}`;
    }
    case 'map':
    case 'struct':
      return datum => packedText(datum, type);
    default:
      return String;
  }
}

/** As PostgreSQL prints it, so that the two are equal inside jsonb. Each part after a negative one has its sign. */
function intervalText({ months, days, microseconds }: Interval): string {
  const parts: string[] = [];
  const add = (amount: number, text: string): void => {
    const plus = parts.at(-1)?.startsWith('-') ? '+' : '';
    if (amount !== 0) parts.push((amount < 0 ? '-' : plus) + text);
  };
  const counts = { year: Math.trunc(months / 12), mon: months % 12, day: days };
  for (const [unit, count] of Object.entries(counts)) add(count, `${Math.abs(count)} ${unit}${count === 1 ? '' : 's'}`);
  add(microseconds, formatTime(Math.abs(microseconds)));
  return parts.join(' ') || '00:00:00';
}

/** The jsonb that `packed` in nested-values.ts makes of the same value. */
function packedText(datum: Datum, type: DataType): string {
  if (datum === null || type.kind === 'boolean') return String(datum);
  switch (type.kind) {
    case 'array':
      return `[${(datum as Datum[]).map(item => packedText(item, type.element)).join(',')}]`;
    case 'map': {
      const map = datum as ReadonlyMap<Datum, Datum>;
      return `{"keys":${packedText([...map.keys()], arrayType(type.key))},"values":${packedText([...map.values()], arrayType(type.value))}}`;
    }
    case 'struct': {
      const field = ([name, held]: [string, DataType]): string =>
        `${JSON.stringify(name)}:${packedText((datum as Record<string, Datum>)[name] ?? null, held)}`;
      return `{${[...type.fields].map(field).join(',')}}`;
    }
    case 'float32':
      return Number.isFinite(datum) ? shortestSingle(datum as number) : `"${datum as number}"`;
    default: {
      const text = textWriter(type)(datum);
      return isNumeric(type) && Number.isFinite(Number(text)) ? text : JSON.stringify(text);
    }
  }
}

function shortestSingle(value: number): string {
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return value.toPrecision(digits);
}
