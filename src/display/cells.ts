import type { Integer } from '../types/calendar.js';
import { formatTime, formatTimestamp } from '../types/calendar.js';
import type { DataType } from '../types/data-type.js';
import type { Datum, Interval } from '../types/datum.js';
import { toHex } from '../types/datum.js';
import { writeWkt } from '../types/geo-wkt.js';
import { shapeOf } from '../types/geo.js';

const MAX_ITEMS = 50;

/** A datum as text for people. Inside a nested value, strings are quoted. */
export function formatDatum(datum: Datum, type: DataType, nested = false): string {
  if (datum === null) return 'NULL';
  switch (type.kind) {
    case 'string':
      return nested ? JSON.stringify(datum) : (datum as string);
    case 'float32':
      return String(Number((datum as number).toPrecision(7)));
    case 'timestamp':
      return formatTimestamp(datum as Integer) + (type.zone ? 'Z' : '');
    case 'interval':
      return formatInterval(datum as Interval);
    case 'binary':
      return `0x${toHex((datum as Uint8Array).subarray(0, 100))}${(datum as Uint8Array).length > 100 ? '…' : ''}`;
    case 'geometry':
      return shortWkt(datum as string);
    case 'array':
      return `[${some(datum as Datum[], item => formatDatum(item, type.element, true))}]`;
    case 'map':
      return `{${some([...(datum as Map<Datum, Datum>)], ([key, item]) => `${formatDatum(key, type.key, true)}: ${formatDatum(item, type.value, true)}`)}}`;
    case 'struct':
      return `{${some([...type.fields], ([name, field]) => `${name}: ${formatDatum((datum as Record<string, Datum>)[name] ?? null, field, true)}`)}}`;
    default:
      return String(datum);
  }
}

const MAX_WKT_LENGTH = 40;

/** Coordinates have six decimals, and a long geometry ends after the last whole vertex that fits. */
function shortWkt(datum: string): string {
  const text = writeWkt(shapeOf(datum), 'iso').replace(/\d+\.\d{7,}(?![\de])/g, digits =>
    String(Number(Number(digits).toFixed(6))),
  );
  const cut = text.lastIndexOf(',', MAX_WKT_LENGTH - 2);
  return text.length <= MAX_WKT_LENGTH || cut < 0 ? text : `${text.slice(0, cut)},…`;
}

function some<Item>(items: readonly Item[], format: (item: Item) => string): string {
  return [...items.slice(0, MAX_ITEMS).map(format), ...(items.length > MAX_ITEMS ? ['…'] : [])].join(', ');
}

function formatInterval({ months, days, microseconds }: Interval): string {
  const count = (amount: number, unit: string): string =>
    amount ? `${amount} ${unit}${Math.abs(amount) === 1 ? '' : 's'}` : '';
  const time = microseconds ? `${microseconds < 0 ? '-' : ''}${formatTime(Math.abs(microseconds))}` : '';
  return [count(months, 'month'), count(days, 'day'), time].filter(Boolean).join(' ') || '0 days';
}

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Spells out the characters that would move a terminal's cursor, change its colours or reverse its text. */
export function visible(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    character => ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
