import type { Integer } from './calendar.js';
import { formatTimestamp, splitTimestamp } from './calendar.js';
import type { DataType } from './data-type.js';
import type { Datum } from './datum.js';
import { geoJsonOf } from './geo.js';
import { beyondNumbers, parseJson } from './json.js';

/** How values arrive where a type has more than one JavaScript form. */
export interface DecodeOptions {
  /** `'number'` by default, where a value beyond 2^53 is an error. */
  readonly int64?: 'number' | 'bigint' | undefined;
  /** An exact `'string'` by default. */
  readonly decimal?: 'string' | 'number' | undefined;
  /** A `Date` by default. `'string'` is ISO text in UTC, ending in `Z`, and keeps microseconds. */
  readonly timestamp?: 'date' | 'string' | undefined;
}

/** Turns a datum that is not NULL into the value that users get. */
export type Decoder = (datum: Datum) => unknown;

/** The decoder for a type, or undefined where the datum is already that value. */
export function decoderFor(type: DataType, options: DecodeOptions): Decoder | undefined {
  switch (type.kind) {
    case 'int64':
    case 'uint64':
      return options.int64 === 'bigint' ? datum => BigInt(datum as Integer) : datum => exactNumber(datum as Integer);
    case 'decimal':
      if (options.decimal === 'number') return Number;
      return type.scale === null ? datum => (datum as string).replace(/\.0*$|(\.\d*[1-9])0+$/, '$1') : undefined;
    case 'timestamp':
      return options.timestamp === 'string'
        ? datum => `${formatTimestamp(datum as Integer, 'T')}Z`
        : datum => dateFromMicros(datum as Integer);
    case 'json':
      return datum => parseJson(datum as string, options.int64 === 'bigint');
    case 'geometry':
      return datum => geoJsonOf(datum as string);
    case 'array': {
      const element = nullSafeDecoder(type.element, options);
      return datum => (datum as Datum[]).map(item => element(item));
    }
    case 'map': {
      const key = nullSafeDecoder(type.key, options);
      const value = nullSafeDecoder(type.value, options);
      return datum => new Map(Array.from(datum as Map<Datum, Datum>, ([name, item]) => [key(name), value(item)]));
    }
    case 'struct': {
      const fields = [...type.fields].map(([name, field]) => [name, nullSafeDecoder(field, options)] as const);
      return datum =>
        Object.fromEntries(
          fields.map(([name, decode]) => [name, decode((datum as Record<string, Datum>)[name] ?? null)]),
        );
    }
    default:
      return undefined;
  }
}

/** A decoder that always exists and lets NULL through. */
export function nullSafeDecoder(type: DataType, options: DecodeOptions): Decoder {
  const decode = decoderFor(type, options);
  return decode ? datum => (datum === null ? null : decode(datum)) : datum => datum;
}

export function exactNumber(value: Integer): number {
  const rounded = Number(value);
  if (Number.isSafeInteger(rounded)) return rounded;
  throw beyondNumbers(value);
}

function dateFromMicros(micros: Integer): Date {
  if (typeof micros === 'number') {
    const rest = micros % 1000;
    return new Date((micros - rest) / 1000 - (rest < 0 ? 1 : 0));
  }
  const [days, time] = splitTimestamp(micros);
  return new Date(days * 86_400_000 + Math.floor(time / 1000));
}
