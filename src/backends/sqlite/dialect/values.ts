/** How SQLite holds a value of each type, in tables and in expressions alike. Tables keep these forms for good. */
import type { Integer } from '../../../types/calendar.js';
import { formatTimestamp } from '../../../types/calendar.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNested } from '../../../types/data-type.js';
import type { Datum, Interval } from '../../../types/datum.js';
import { toHex } from '../../../types/datum.js';
import { formatDecimal } from '../../../types/decimal.js';
import { QueryError } from '../../../types/errors.js';
import { fromHex } from '../../../types/hex.js';

/** An INTEGER is a bigint, and a REAL a number. */
export type SqliteValue = null | bigint | number | string | Uint8Array;

/** SQLite turns a NaN into NULL. As text it equals itself and sorts after every number, as it must. */
export const NAN = 'NaN';

/** The most digits that a REAL is sure to give back. */
export const REAL_DIGITS = 15;

export const isRealDecimal = (type: DataType): boolean =>
  type.kind === 'decimal' && type.precision !== null && type.precision <= REAL_DIGITS;

export const isTextDecimal = (type: DataType): boolean => type.kind === 'decimal' && !isRealDecimal(type);

/** Whether SQLite's own order is the defined one. */
export const sortsNatively = (type: DataType): boolean =>
  !isTextDecimal(type) && !isNested(type) && type.kind !== 'interval';

/** Whether equal values of the type have one form. A month equals 30 days, but is not the same interval. */
export function hasOneForm(type: DataType): boolean {
  if (type.kind === 'array') return hasOneForm(type.element);
  if (type.kind === 'map') return hasOneForm(type.key) && hasOneForm(type.value);
  return type.kind === 'struct' ? [...type.fields.values()].every(hasOneForm) : type.kind !== 'interval';
}

const withoutTrailingZeros = (digits: string): string => digits.replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');

const formatInterval = ({ months, days, microseconds }: Interval): string =>
  `P${months}M${days}DT${withoutTrailingZeros(formatDecimal(microseconds, 6))}S`;

/** A float as both SQL and JSON spell a REAL. */
export function formatReal(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? '9e999' : '-9e999';
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

/** Turns datums into what SQLite holds. */
export function valueWriter(type: DataType): (datum: Datum) => SqliteValue {
  const write = writerFor(type);
  return write ? datum => (datum === null ? null : write(datum as never)) : datum => datum as SqliteValue;
}

function writerFor(type: DataType): ((datum: never) => SqliteValue) | undefined {
  if (type.kind === 'uint64') return writeUnsigned;
  if (type.kind === 'geometry') return fromHex;
  if (isInteger(type) || type.kind === 'boolean') return BigInt;
  if (isFloat(type)) return (value: number) => (value === value ? value : NAN);
  if (isRealDecimal(type)) return Number;
  if (isNested(type)) return jsonWriter(type);
  if (type.kind === 'decimal') return type.scale === null ? withoutTrailingZeros : undefined;
  if (type.kind === 'timestamp') return writeTimestamp;
  return type.kind === 'interval' ? formatInterval : undefined;
}

function writeTimestamp(micros: Integer): string {
  const text = formatTimestamp(micros);
  // Any other text would sort wrongly, and its parts would be misread.
  if (text[4] !== '-' || text < '0001') throw new QueryError('Overflow: a date is outside the years 1 to 9999.');
  return text;
}

/** From 2^63 on, eight bytes with the highest first: a BLOB sorts after every INTEGER. */
function writeUnsigned(value: Integer): SqliteValue {
  if (value < 2n ** 63n) return BigInt(value);
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setBigUint64(0, BigInt(value));
  return bytes;
}

function jsonWriter(type: DataType): (datum: Datum) => string {
  const write = jsonWriterFor(type);
  return datum => (datum === null ? 'null' : write(datum as never));
}

function jsonWriterFor(type: DataType): (datum: never) => string {
  if (type.kind === 'array') {
    const element = jsonWriter(type.element);
    return (items: Datum[]) => `[${items.map(element).join(',')}]`;
  }
  if (type.kind === 'map') {
    const [key, value] = [jsonWriter(type.key), jsonWriter(type.value)];
    return (map: Map<Datum, Datum>) => `[${Array.from(map, pair => `[${key(pair[0])},${value(pair[1])}]`).join(',')}]`;
  }
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([name, field]) => [name, JSON.stringify(name), jsonWriter(field)] as const);
    return (struct: Record<string, Datum>) =>
      `{${fields.map(([name, label, write]) => `${label}:${write(struct[name] ?? null)}`).join(',')}}`;
  }
  // Most readers of JSON would round a number beyond 2^53.
  if (isInteger(type)) return (value: Integer) => (typeof value === 'bigint' ? `"${value}"` : String(value));
  if (isFloat(type)) return (value: number) => (value === value ? formatReal(value) : `"${NAN}"`);
  if (type.kind === 'boolean' || isRealDecimal(type)) return String;
  if (type.kind === 'geometry') return JSON.stringify;
  if (type.kind === 'binary') return (bytes: Uint8Array) => `"${toHex(bytes)}"`;
  const write = valueWriter(type);
  return datum => JSON.stringify(write(datum));
}
