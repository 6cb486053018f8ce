/** Reads what SQLite holds: the forms that Spoonbill writes, and those that other programs do. */
import { formatFloat } from '../../reference/functions/index.js';
import { NAN } from './dialect/values.js';
import type { Integer } from '../../types/calendar.js';
import {
  formatDate,
  formatTime,
  narrowInteger,
  parseDate,
  parseTime,
  parseTimestamp,
  splitTimestamp,
} from '../../types/calendar.js';
import type { DataType, DecimalType, IntegerKind } from '../../types/data-type.js';
import { INTEGER_RANGES, isInteger, isNested } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { describeInput, isRecord, toHex } from '../../types/datum.js';
import { formatDecimal, parseDecimal, precisionOf, rescale } from '../../types/decimal.js';
import { DataTypeError } from '../../types/errors.js';
import { readGeometry } from './geo.js';

/** Takes a value that is not NULL, and gives undefined where it does not fit. */
type Reader = (value: unknown) => Datum | undefined;

export function throwInvalidValue(value: unknown, type: DataType, place: string): never {
  const shown = value instanceof Uint8Array ? 'a blob' : describeInput(value);
  throw new DataTypeError(
    `${place} holds ${shown}, which is not a valid ${type.name}. Correct the value, or open the table with a schema that gives the column another type.`,
  );
}

/** Turns SQLite's values into datums. `place` names them in the error for one that does not fit. */
export function valueReader(type: DataType, place: string): (value: unknown) => Datum {
  const read = readerFor(type);
  return value => (value === null ? null : (read(value) ?? throwInvalidValue(value, type, place)));
}

const ifText =
  (read: (text: string) => Datum | undefined): Reader =>
  value =>
    typeof value === 'string' ? read(value) : undefined;

export function readerFor(type: DataType): Reader {
  if (isNested(type)) {
    const read = jsonReader(type);
    return ifText(text => {
      try {
        return read(JSON.parse(text));
      } catch {
        return undefined;
      }
    });
  }
  switch (type.kind) {
    case 'boolean':
      return value => {
        if (value === 1n || value === 1) return true;
        return value === 0n || value === 0 ? false : undefined;
      };
    case 'float64':
      return readFloat;
    case 'float32':
      return value => (readFloat(value) === undefined ? undefined : Math.fround(readFloat(value)!));
    case 'decimal':
      return decimalReader(type);
    case 'binary':
      return value => (value instanceof Uint8Array ? new Uint8Array(value) : undefined);
    case 'uuid':
      return readUuid;
    case 'date':
      return readDate;
    case 'time':
      return ifText(text => (parseTime(text) === undefined ? undefined : formatTime(parseTime(text)!)));
    case 'timestamp':
      return readTimestamp;
    case 'interval':
      return ifText(readInterval);
    case 'geometry':
      return readGeometry;
    case 'unknown':
      return value => (value instanceof Uint8Array ? toHex(value) : readText(value));
    default:
      return isInteger(type) ? integerReader(type.kind as IntegerKind) : readText;
  }
}

function readText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return formatFloat(value);
  return typeof value === 'bigint' ? String(value) : undefined;
}

function readFloat(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return BigInt(Number(value)) === value ? Number(value) : undefined;
  return value === NAN ? NaN : undefined;
}

function integerReader(kind: IntegerKind): Reader {
  const [low, high] = INTEGER_RANGES[kind];
  const [lowNumber, highNumber] = [Number(low), Number(high)];
  return value => {
    if (kind === 'uint64' && value instanceof Uint8Array && value.length === 8) value = BigInt(`0x${toHex(value)}`);
    else if (kind === 'uint64' && typeof value === 'string' && /^\d{16,20}$/.test(value)) value = BigInt(value);
    if (typeof value !== 'bigint' && typeof value !== 'number') return undefined;
    const number = Number(value);
    if (Number.isSafeInteger(number)) return number >= lowNumber && number <= highNumber ? number + 0 : undefined;
    return typeof value === 'bigint' && value >= low && value <= high ? value : undefined;
  };
}

function decimalReader({ precision, scale }: DecimalType): Reader {
  const unit = Number(`1e${scale}`);
  const bound = Math.min(1e15, Number(`1e${precision}`));
  const fitted = (text: string): string | undefined => {
    const exact = parseDecimal(text);
    if (!exact || scale === null) return exact && formatDecimal(exact.units, exact.scale);
    const scaled = rescale(exact, scale);
    const isWhole = exact.scale <= scale || rescale(scaled, exact.scale).units === exact.units;
    return isWhole && precisionOf(scaled) <= precision! ? formatDecimal(scaled.units, scale) : undefined;
  };
  return value => {
    if (typeof value !== 'number') return typeof value === 'object' ? undefined : fitted(String(value));
    const units = Math.round(value * unit);
    if (Math.abs(units) < bound && units / unit === value) return formatDecimal(units + 0, scale!);
    // The digits of a REAL past the fifteenth are the noise of binary arithmetic, as in 0.1 + 0.2.
    return fitted(String(value)) ?? fitted(value.toPrecision(15));
  };
}

function readUuid(value: unknown): string | undefined {
  if (value instanceof Uint8Array)
    return value.length === 16 ? toHex(value).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : undefined;
  return typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value)
    ? value.toLowerCase()
    : undefined;
}

const JULIAN_DAYS = { first: 1_721_425.5, unixEpoch: 2_440_587.5, last: 5_373_484.5 };
const UNIX_SECONDS = { first: -62_135_596_800, last: 253_402_300_800 };

/** A number is a Julian day where it can be one, and otherwise seconds since 1970, as SQLite's `auto` has it. */
function readTimestamp(value: unknown): Integer | undefined {
  if (typeof value === 'string') return parseTimestamp(value) ?? parseTimestamp(value.replace(/ (?=[+-][\d:]+$)/, ''));
  const number = typeof value === 'object' ? NaN : Number(value);
  if (!(number >= UNIX_SECONDS.first && number < UNIX_SECONDS.last)) return undefined;
  const isJulian = number >= JULIAN_DAYS.first && number < JULIAN_DAYS.last;
  const milliseconds = Math.round(isJulian ? (number - JULIAN_DAYS.unixEpoch) * 86_400_000 : number * 1000);
  return narrowInteger(BigInt(milliseconds) * 1000n);
}

/** Most dates, which need no calendar. */
const PLAIN_DATE = /^[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/;

function readDate(value: unknown): string | undefined {
  if (typeof value === 'string' && (PLAIN_DATE.test(value) || parseDate(value) !== undefined)) return value;
  const instant = readTimestamp(value);
  if (instant === undefined) return undefined;
  const [days, time] = splitTimestamp(instant);
  return time === 0 ? formatDate(days) : undefined;
}

function readInterval(text: string): Interval | undefined {
  const [, months, days, seconds] = /^P(-?\d+)M(-?\d+)DT(-?\d+(?:\.\d{1,6})?)S$/.exec(text) ?? [];
  if (seconds === undefined) return undefined;
  return { months: Number(months), days: Number(days), microseconds: Number(rescale(parseDecimal(seconds)!, 6).units) };
}

/** Reads parsed JSON, and throws where a part of it does not fit. */
function jsonReader(type: DataType): (parsed: unknown) => Datum {
  const read = partReader(type);
  return parsed => (parsed === null ? null : (read(parsed) ?? throwInvalidValue(parsed, type, 'The JSON')));
}

function partReader(type: DataType): Reader {
  if (type.kind === 'array') {
    const element = jsonReader(type.element);
    return parsed => (Array.isArray(parsed) ? parsed.map(item => element(item)) : undefined);
  }
  if (type.kind === 'map') {
    const [key, value] = [jsonReader(type.key), jsonReader(type.value)];
    return parsed => {
      const entries = isRecord(parsed) ? Object.entries(parsed) : parsed;
      if (!Array.isArray(entries) || !entries.every(pair => Array.isArray(pair) && pair.length === 2)) return undefined;
      return new Map(entries.map(pair => [key(pair[0]), value(pair[1])]));
    };
  }
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([name, field]) => [name, jsonReader(field)] as const);
    return parsed =>
      isRecord(parsed)
        ? Object.fromEntries(
            fields.map(([name, read]) => [name, read(Object.hasOwn(parsed, name) ? parsed[name] : null)]),
          )
        : undefined;
  }
  if (type.kind === 'boolean') return parsed => (typeof parsed === 'boolean' ? parsed : undefined);
  if (type.kind === 'binary')
    return ifText(hex => (/^([\da-f]{2})*$/i.test(hex) ? new Uint8Array(Buffer.from(hex, 'hex')) : undefined));
  if (type.kind === 'string') return ifText(text => text);
  const read = readerFor(type);
  return isInteger(type)
    ? parsed => read(typeof parsed === 'string' && /^-?\d+$/.test(parsed) ? BigInt(parsed) : parsed)
    : read;
}
