import type { Integer } from '../../types/calendar.js';
import {
  formatDate,
  formatTime,
  formatTimestamp,
  joinTimestamp,
  narrowInteger,
  parseDate,
  parseTime,
  parseTimestamp,
  splitTimestamp,
} from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { isFloat, isInteger, localZoneOf, sameType, types } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { describeInput, toDatum } from '../../types/datum.js';
import type { Decimal } from '../../types/decimal.js';
import { parseDecimal } from '../../types/decimal.js';
import { calendarEnds, toWallClock } from '../../types/zones.js';
import { checkDay } from './civil.js';
import { keyFor } from './compare.js';
import { fail } from './definition.js';
import type { Exact } from './exact.js';
import { decimalWriter, fitsInteger, toDecimal, wholeToInteger } from './exact.js';
import { geometryConversion } from './geo.js';
import { minifyJson } from './json.js';

/** Takes a datum that is not NULL, and gives undefined where it does not convert. */
type Conversion = (datum: never) => Datum | undefined;

/** `cast`, or `tryCast` if `lenient`, as a function that lets NULL through. */
export function castFunction(from: DataType, to: DataType, lenient = false): (datum: Datum) => Datum {
  const convert = conversion(from, to, lenient);
  return datum => {
    const result = datum === null ? null : convert(datum as never);
    if (result !== undefined) return result;
    return lenient ? null : fail(`Cannot cast ${describeInput(datum)} from ${from.name} to ${to.name}.`);
  };
}

const unchanged: Conversion = datum => datum;

function conversion(from: DataType, to: DataType, lenient: boolean): Conversion {
  if (from.kind === 'null' || sameType(from, to)) return unchanged;
  if (from.kind === 'array' && to.kind === 'array') {
    const element = castFunction(from.element, to.element, lenient);
    return (list: Datum[]) => list.map(item => element(item));
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const key = castFunction(from.key, to.key, lenient);
    const value = castFunction(from.value, to.value, lenient);
    const identity = keyFor(to.key);
    return (map: Map<Datum, Datum>) => {
      const entries = Array.from(map, entry => [key(entry[0]), value(entry[1])] as const);
      const keys = new Set(entries.map(entry => identity(entry[0])));
      return keys.has(null) || keys.size < map.size ? undefined : new Map(entries);
    };
  }
  if (from.kind === 'struct' && to.kind === 'struct') {
    const fields = [...to.fields].map(
      ([name, type]) => [name, castFunction(from.fields.get(name)!, type, lenient)] as const,
    );
    return (struct: Record<string, Datum>) =>
      Object.fromEntries(fields.map(([name, cast]) => [name, cast(struct[name]!)]));
  }
  if (from.kind === 'geometry' || to.kind === 'geometry') return geometryConversion(from, to, lenient);
  const [fromZone, toZone] = [from, to].map(localZoneOf);
  if (fromZone && to.kind !== 'timestamp') {
    const [clockAt, convert] = [toWallClock(fromZone), conversion(types.timestamp, to, lenient)];
    const [first, last] = calendarEnds(fromZone);
    return (instant: Integer) =>
      lenient && (instant < first || instant > last) ? undefined : convert(clockAt(instant) as never);
  }
  if (toZone && from.kind !== 'timestamp')
    return (text: string) => attempt(() => toDatum(text.replace(/^ +| +$/g, ''), to));
  if (to.kind === 'string') return printer(from);
  if (from.kind === 'string') return parser(to);
  if (from.kind === 'date') return (date: string) => joinTimestamp(parseDate(date)!, 0);
  if (from.kind === 'timestamp') return fromTimestamp(to);
  if (to.kind === 'boolean') return (value: Exact) => Number(value) !== 0;
  if (isFloat(to)) return (value: Exact | boolean) => toFloat(Number(value), to);
  if (isFloat(from)) return fromFloat(from, to);
  if (isInteger(from) && isInteger(to)) return (value: Integer) => (fitsInteger(value, to) ? value : undefined);
  const write = exactWriter(to);
  return (value: Exact | boolean) => write(toDecimal(typeof value === 'boolean' ? Number(value) : value));
}

function fromTimestamp(to: DataType): Conversion {
  if (to.kind === 'date') return (micros: Integer) => attempt(() => formatDate(checkDay(splitTimestamp(micros)[0])));
  return to.kind === 'time' ? (micros: Integer) => formatTime(splitTimestamp(micros)[1]) : unchanged;
}

function toFloat(value: number, to: DataType): number | undefined {
  const rounded = to.kind === 'float32' ? Math.fround(value) : value;
  return Number.isFinite(value) && !Number.isFinite(rounded) ? undefined : rounded;
}

function exactWriter(to: DataType): (value: Decimal) => Datum | undefined {
  if (to.kind === 'decimal') return decimalWriter(to, () => undefined);
  return ({ units, scale }) => {
    const whole = units / 10n ** BigInt(scale);
    return fitsInteger(whole, to) ? narrowInteger(whole) : undefined;
  };
}

function fromFloat(from: DataType, to: DataType): Conversion {
  if (to.kind !== 'decimal') {
    return (value: number) => {
      const whole = Math.trunc(value);
      return fitsInteger(whole, to) ? wholeToInteger(whole) : undefined;
    };
  }
  const write = exactWriter(to);
  // What is rounded is the number as it prints: 1.005 becomes 1.01, though the float is a little less.
  return (value: number) =>
    Number.isFinite(value) ? write(parseDecimal(formatFloat(value, from.kind === 'float32'))!) : undefined;
}

/** The shortest digits that read back as the same float. */
export function formatFloat(value: number, single = false): string {
  if (!Number.isFinite(value)) {
    if (value > 0) return 'inf';
    return value < 0 ? '-inf' : 'nan';
  }
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  let shortest = value;
  for (let digits = 1; single && digits <= 9; digits++) {
    shortest = Number(value.toPrecision(digits));
    if (Math.fround(shortest) === value) break;
  }
  const size = Math.abs(shortest);
  if (size < 1e-4 || size >= 1e16) return shortest.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
  return Number.isInteger(shortest) ? `${shortest}.0` : String(shortest);
}

function printer(from: DataType): Conversion {
  if (isFloat(from)) return (value: number) => formatFloat(value, from.kind === 'float32');
  if (from.kind === 'timestamp') return (micros: Integer) => formatTimestamp(micros);
  if (from.name === 'decimal') return keyFor(from) as Conversion;
  if (from.kind !== 'binary') return String;
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  return (bytes: Uint8Array) => attempt(() => decoder.decode(bytes));
}

function attempt(convert: () => Datum): Datum | undefined {
  try {
    return convert();
  } catch {
    return undefined;
  }
}

function parser(to: DataType): Conversion {
  if (to.kind === 'json') return minifyJson;
  if (to.kind === 'binary') {
    const encoder = new TextEncoder();
    return (text: string) => encoder.encode(text);
  }
  const parse = trimmedParser(to);
  return (text: string) => {
    let start = 0;
    let end = text.length;
    while (text[start] === ' ') start++;
    while (end > start && text[end - 1] === ' ') end--;
    return parse(text.slice(start, end));
  };
}

const BOOLEANS = new Map(Object.entries({ true: true, t: true, 1: true, false: false, f: false, 0: false }));

function trimmedParser(to: DataType): (text: string) => Datum | undefined {
  switch (to.kind) {
    case 'boolean':
      return text => BOOLEANS.get(text.toLowerCase());
    case 'float32':
    case 'float64':
      return text => {
        if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return toFloat(Number(text), to);
        if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
        return /^[+-]?nan$/i.test(text) ? NaN : undefined;
      };
    case 'date':
      return text => (parseTimestamp(text) === undefined ? undefined : text.slice(0, 10));
    case 'time':
      return text => {
        const micros = parseTime(text);
        return micros === undefined ? undefined : formatTime(micros);
      };
    case 'timestamp':
      return parseTimestamp;
    case 'uuid':
      return text => attempt(() => toDatum(text, types.uuid));
    default: {
      const write = exactWriter(to);
      return text => {
        const exact = parseDecimal(text);
        return exact && write(exact);
      };
    }
  }
}
