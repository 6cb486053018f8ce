import type { Integer } from './calendar.js';
import { formatDate, formatTime, narrowInteger, parseDate, parseTime, parseTimestamp } from './calendar.js';
import type { DataType, DecimalType, IntegerKind } from './data-type.js';
import { formatType, INTEGER_RANGES } from './data-type.js';
import { formatDecimal, parseDecimal, precisionOf, rescale } from './decimal.js';
import { DataTypeError } from './errors.js';
import { parseGeometry } from './geo.js';
import { printJson } from './json.js';
import { fromWallClock, HAS_OFFSET } from './zones.js';

export { toHex } from './hex.js';

/** A span of time. Months and days are kept apart because their lengths vary. */
export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly microseconds: number;
}

/**
 * The one form in which literals, parameters and memtables hold a value of each type:
 *
 * - integers: a number, or a bigint beyond 2^53; floats: a number
 * - decimal: plain text with the type's scale; uuid: lower-case text
 * - date: `YYYY-MM-DD`; time: `HH:MM:SS[.f]`; timestamp: microseconds since 1970 UTC, as an integer
 * - json: JSON text; geometry: EWKB in hexadecimal, as `geo.ts` writes it
 * - array, map, struct: an array, a `Map` and an object of data
 */
export type Datum =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Interval
  | readonly Datum[]
  | ReadonlyMap<Datum, Datum>
  | { readonly [field: string]: Datum };

/** Checks an input and gives its datum. `undefined` and `null` are NULL. */
export type DatumReader = (input: unknown) => Datum;

const readers = new Map<DataType, DatumReader>();

/** The reader for a type; fetch it once for a column. It throws `DataTypeError` for a value that does not fit. */
export function datumReader(type: DataType): DatumReader {
  let reader = readers.get(type);
  if (!reader) {
    const convert = converterFor(type);
    reader = input => {
      const isNull = input === null || input === undefined;
      if (isNull && type.nullable) return null;
      const datum = isNull ? undefined : convert(input);
      if (datum === undefined) throw new DataTypeError(`${describeInput(input)} is not a valid ${formatType(type)}.`);
      return datum;
    };
    readers.set(type, reader);
  }
  return reader;
}

export const toDatum = (input: unknown, type: DataType): Datum => datumReader(type)(input);

/** A short description of any JavaScript value, for messages. */
export function describeInput(input: unknown): string {
  if (typeof input === 'string') return JSON.stringify(input.length > 60 ? `${input.slice(0, 60)}…` : input);
  if (typeof input === 'function') return 'A function';
  if (input instanceof Date) return Number.isNaN(input.getTime()) ? 'An invalid Date' : input.toISOString();
  if (Array.isArray(input)) return 'An array';
  return typeof input === 'object' && input !== null ? 'An object' : String(input);
}

type Converter = (input: NonNullable<unknown>) => Datum | undefined;

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

function converterFor(type: DataType): Converter {
  switch (type.kind) {
    case 'null':
      return () => undefined;
    case 'boolean':
      return input => (typeof input === 'boolean' ? input : undefined);
    case 'string':
    case 'unknown':
      return input => (typeof input === 'string' ? input : undefined);
    case 'uuid':
      return input => (typeof input === 'string' && UUID.test(input) ? input.toLowerCase() : undefined);
    case 'float64':
      return readFloat;
    case 'float32':
      return input => mapDefined(readFloat(input), Math.fround);
    case 'decimal':
      return input => readDecimal(input, type);
    case 'binary':
      return input => (input instanceof Uint8Array ? new Uint8Array(input) : undefined);
    case 'date':
      return readDate;
    case 'time':
      return input => (typeof input === 'string' ? mapDefined(parseTime(input), formatTime) : undefined);
    case 'timestamp':
      return timestampConverter(type.zone);
    case 'interval':
      return readInterval;
    case 'json':
      return printJson;
    case 'geometry':
      return readGeometry;
    case 'array': {
      const element = datumReader(type.element);
      return input => (isList(input) ? Array.from(input, item => element(item)) : undefined);
    }
    case 'map': {
      const key = datumReader(type.key);
      const value = datumReader(type.value);
      return input => {
        if (!(input instanceof Map) && !isRecord(input)) return undefined;
        const entries = input instanceof Map ? [...input] : Object.entries(input);
        if (!entries || entries.some(([name]) => name === null || name === undefined)) return undefined;
        return new Map(entries.map(([name, item]) => [key(name), value(item)]));
      };
    }
    case 'struct': {
      const fields = [...type.fields].map(([name, field]) => [name, datumReader(field)] as const);
      return input =>
        isRecord(input) && Object.keys(input).every(name => type.fields.has(name))
          ? Object.fromEntries(
              fields.map(([name, read]) => [name, read(Object.hasOwn(input, name) ? input[name] : null)]),
            )
          : undefined;
    }
    default:
      return integerConverter(type.kind);
  }
}

const mapDefined = <T, R>(value: T | undefined, map: (value: T) => R): R | undefined =>
  value === undefined ? undefined : map(value);

export const isList = (input: unknown): input is ArrayLike<unknown> =>
  Array.isArray(input) || (ArrayBuffer.isView(input) && !(input instanceof DataView));

export const isRecord = (input: unknown): input is Record<string, unknown> =>
  Object.prototype.toString.call(input) === '[object Object]';

function integerConverter(kind: IntegerKind): Converter {
  const [low, high] = INTEGER_RANGES[kind];
  const [lowNumber, highNumber] = [Number(low), Number(high)];
  return input => {
    if (typeof input === 'number') {
      // Adding zero turns -0 into 0.
      return Number.isSafeInteger(input) && input >= lowNumber && input <= highNumber ? input + 0 : undefined;
    }
    return typeof input === 'bigint' && input >= low && input <= high ? narrowInteger(input) : undefined;
  };
}

function readFloat(input: unknown): number | undefined {
  if (typeof input === 'number') return input;
  return typeof input === 'bigint' ? Number(input) : undefined;
}

function readDecimal(input: unknown, type: DecimalType): string | undefined {
  const exact = typeof input === 'object' ? undefined : parseDecimal(String(input));
  if (!exact) return undefined;
  const scaled = type.scale === null ? exact : rescale(exact, type.scale);
  return precisionOf(scaled) > (type.precision ?? Infinity) ? undefined : formatDecimal(scaled.units, scaled.scale);
}

function readDate(input: unknown): string | undefined {
  // A Date with a time of day names no single day: it is often local midnight, a day off in UTC.
  if (input instanceof Date && input.getTime() % 86_400_000 === 0) input = formatDate(input.getTime() / 86_400_000);
  return typeof input === 'string' && parseDate(input) !== undefined ? input : undefined;
}

/** Text without an offset is read on the zone's clocks. */
function timestampConverter(zone: string | null): Converter {
  if (zone === null || zone === 'UTC') return readTimestamp;
  const toInstant = fromWallClock(zone);
  return input =>
    typeof input === 'string' && !HAS_OFFSET.test(input)
      ? mapDefined(parseTimestamp(input), toInstant)
      : readTimestamp(input);
}

function readTimestamp(input: unknown): Integer | undefined {
  if (typeof input === 'string') return parseTimestamp(input);
  if (!(input instanceof Date) || Number.isNaN(input.getTime())) return undefined;
  const micros = input.getTime() * 1000;
  return Number.isSafeInteger(micros) ? micros : BigInt(input.getTime()) * 1000n;
}

function readInterval(input: unknown): Interval | undefined {
  if (!isRecord(input)) return undefined;
  const { months = 0, days = 0, microseconds = 0, ...rest } = input;
  const valid = Object.keys(rest).length === 0 && [months, days, microseconds].every(Number.isSafeInteger);
  return valid ? ({ months, days, microseconds } as Interval) : undefined;
}

function readGeometry(input: unknown): string | undefined {
  if (typeof input !== 'string' && !(input instanceof Uint8Array) && !isRecord(input)) return undefined;
  try {
    return parseGeometry(input);
  } catch (cause) {
    throw new DataTypeError(`${describeInput(input)} is not a valid geometry: ${(cause as Error).message}.`, { cause });
  }
}
