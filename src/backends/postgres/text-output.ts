/** Reads PostgreSQL's text as datums. `settings.ts` fixes the forms that it arrives in. */
import type { Integer } from '../../types/calendar.js';
import { daysFromCivil, formatDate, joinTimestamp, narrowInteger } from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { arrayType, isInteger, isNested } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { formatDecimal, parseDecimal, rescale } from '../../types/decimal.js';
import { DataTypeError } from '../../types/errors.js';

export type TextReader = (text: string) => Datum;

const asIs: TextReader = text => text;

export function textReader(type: DataType): TextReader {
  switch (type.kind) {
    case 'boolean':
      return text => text === 't';
    case 'int64':
    case 'uint64':
      return text => (text.length < 16 ? +text : narrowInteger(BigInt(text)));
    case 'float32':
      return text => Math.fround(+text);
    case 'float64':
      return Number;
    case 'decimal':
      return type.scale === null ? asIs : decimalReader(type.scale);
    case 'date':
      return text => (text.length === 10 && text[4] === '-' ? text : formatDate(daysOf(text, 'date')));
    case 'timestamp':
      return readTimestamp;
    case 'interval':
      return readInterval;
    case 'geometry':
      return text => text.toLowerCase();
    case 'binary':
      return text => new Uint8Array(Buffer.from(text.slice(2), 'hex'));
    case 'array': {
      const element = isNested(type.element) ? jsonbReader(type.element) : textReader(type.element);
      return text => readArray(text, element);
    }
    case 'map':
    case 'struct':
      return jsonbReader(type);
    default:
      return isInteger(type) ? Number : asIs;
  }
}

/** A numeric keeps the digits that it was computed with, which may be more or fewer than its type has. */
function decimalReader(scale: number): TextReader {
  return text => {
    if (scale === 0 ? !text.includes('.') : text[text.length - scale - 1] === '.') return text;
    const exact = parseDecimal(text);
    return exact ? formatDecimal(rescale(exact, scale).units, scale) : text;
  };
}

const twoDigits = (text: string, at: number): number => text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 528;

function daysOf(text: string, kind: string): number {
  const end = text.indexOf('-', 4);
  const year = end === 4 ? twoDigits(text, 0) * 100 + twoDigits(text, 2) : +text.slice(0, end);
  const days = daysFromCivil(text.endsWith('BC') ? 1 - year : year, twoDigits(text, end + 1), twoDigits(text, end + 4));
  if (end >= 4 && text[end + 3] === '-' && !Number.isNaN(days)) return days;
  throw new DataTypeError(`The ${kind} ${text} has no JavaScript form. Filter it out, or cast it to a string.`);
}

/** `2024-01-31 23:59:58[.123][+01[:30[:15]]][ BC]` */
function readTimestamp(text: string): Integer {
  const days = daysOf(text, 'timestamp');
  let at = text.indexOf('-', 4) + 7;
  let micros = (twoDigits(text, at) * 3600 + twoDigits(text, at + 3) * 60 + twoDigits(text, at + 6)) * 1e6;
  at += 8;
  if (text[at] === '.') {
    for (
      let size = 1e5, code = text.charCodeAt(++at);
      code >= 48 && code <= 57;
      size /= 10, code = text.charCodeAt(++at)
    )
      micros += (code - 48) * size;
  }
  const sign = text[at] === '+' ? -1 : text[at] === '-' ? 1 : 0;
  for (let size = sign * 3600e6; size !== 0; size = text[(at += 3)] === ':' ? size / 60 : 0)
    micros += twoDigits(text, at + 1) * size;
  return joinTimestamp(days, micros);
}

const INTERVAL = /^(?:(\S+) years? ?)?(?:(\S+) mons? ?)?(?:(\S+) days? ?)?(?:([+-]?)(\d+):(\d\d):(\d\d)(?:\.(\d+))?)?$/;

function readInterval(text: string): Interval {
  const match = INTERVAL.exec(text);
  if (!match) throw new DataTypeError(`The interval ${text} has no JavaScript form. Filter it out.`);
  const [, years = 0, months = 0, days = 0, sign, hours = 0, minutes = 0, seconds = 0, fraction = ''] = match;
  const size = (+hours * 3600 + +minutes * 60 + +seconds) * 1e6 + +fraction.padEnd(6, '0');
  return { months: +years * 12 + +months, days: +days, microseconds: sign === '-' ? 0 - size : size };
}

const ARRAY_ITEM = /"([^"\\]*(?:\\[^][^"\\]*)*)"|[^,}]+/y;

function readArray(text: string, element: TextReader): Datum[] {
  const items: Datum[] = [];
  // Bounds such as `[0:2]=` may come first.
  for (let at = text.indexOf('{') + 1; at < text.length - 1; at = ARRAY_ITEM.lastIndex + 1) {
    if (text[at] === '{')
      throw new DataTypeError(
        'An array holds more dimensions than its column declares. Read the column as text in SQL.',
      );
    ARRAY_ITEM.lastIndex = at;
    const [plain, quoted] = ARRAY_ITEM.exec(text)!;
    items.push(plain === 'NULL' ? null : element(quoted?.replace(/\\([^])/g, '$1') ?? plain));
  }
  return items;
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function jsonbReader(type: DataType): TextReader {
  const read = unpacker(type);
  // As strings, numbers keep all their digits.
  return text => read(JSON.parse(text.replace(STRING_OR_NUMBER, token => (token[0] === '"' ? token : `"${token}"`))));
}

/** See the dialect's nested-values.ts for how each type is packed. */
function unpacker(type: DataType): (packed: unknown) => Datum {
  const present = (read: (packed: never) => Datum) => (packed: unknown) =>
    packed === null || packed === undefined ? null : read(packed as never);
  if (type.kind === 'array') {
    const element = unpacker(type.element);
    return present((items: unknown[]) => items.map(item => element(item)));
  }
  if (type.kind === 'map') {
    const [keysOf, valuesOf] = [unpacker(arrayType(type.key)), unpacker(arrayType(type.value))];
    return present((map: { keys: unknown; values: unknown }) => {
      const values = valuesOf(map.values) as Datum[];
      return new Map((keysOf(map.keys) as Datum[]).map((key, index) => [key, values[index]!]));
    });
  }
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([name, field]) => [name, unpacker(field)] as const);
    return present((struct: Record<string, unknown>) =>
      Object.fromEntries(fields.map(([name, read]) => [name, read(Object.hasOwn(struct, name) ? struct[name] : null)])),
    );
  }
  return present(type.kind === 'boolean' ? Boolean : textReader(type));
}
