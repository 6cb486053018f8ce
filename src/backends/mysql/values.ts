import type { Request } from '../../api/backend.js';
import { unpackInterval } from './dialect/intervals.js';
import { formatTime, narrowInteger, parseDate, parseTime, parseTimestamp } from '../../types/calendar.js';
import type { DataType, DecimalType, StructType } from '../../types/data-type.js';
import { isInteger, isNested } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { formatDecimal, parseDecimal, precisionOf, rescale } from '../../types/decimal.js';
import { decoderFor } from '../../types/decode.js';
import { QueryError } from '../../types/errors.js';
import { parseGeometry } from '../../types/geo.js';
import type { Schema } from '../../types/schema.js';
import type { Batch } from '../../api/backend.js';
import type { Row } from './driver.js';

/** Takes what the driver gives for a value that is not NULL. Its form follows the server's type, not ours. */
type Reader = (value: never) => Datum;

function fail(message: string): never {
  throw new QueryError(message);
}

const text = (value: string | Buffer): string => (typeof value === 'string' ? value : String(value));

function integer(value: number | string | Buffer): Datum {
  // Older drivers give a number for any integer whose digits survive printing one.
  if (typeof value === 'number')
    return Math.abs(value) < 2 ** 53 ? value + 0 : BigInt(Math.abs(value) < 1e21 ? String(value) : value);
  // A BIT arrives as its bytes.
  return narrowInteger(
    typeof value === 'string' ? BigInt(value.replace(/\.0*$/, '')) : BigInt(`0x${value.toString('hex')}`),
  );
}

function decimal({ precision, scale, name }: DecimalType): Reader {
  return (value: number | string) => {
    const given = String(value);
    if (scale === null) return given;
    const point = given.indexOf('.');
    if ((point < 0 ? 0 : given.length - point - 1) === scale && given.length <= precision! && !given.startsWith('-0'))
      return given;
    const exact = rescale(parseDecimal(given)!, scale);
    // The server computes in 65 digits.
    return precisionOf(exact) > precision!
      ? fail(`${given} does not fit in ${name}.`)
      : formatDecimal(exact.units, scale);
  };
}

const notOnCalendar = (value: string): never =>
  fail(
    `${value} is not a date. To read zero dates as NULL, open the table with a schema in which the column is nullable.`,
  );

function time(value: string): Datum {
  const micros = parseTime(value);
  if (micros !== undefined) return formatTime(micros);
  return fail(
    `${value} is not a time of day. To read durations, open the table with a schema in which the column is an interval.`,
  );
}

function readerFor(type: DataType): Reader {
  if (isInteger(type)) return integer;
  if (isNested(type)) return nestedReader(type);
  switch (type.kind) {
    case 'boolean':
      return (value: number | string | Buffer) => integer(value) !== 0;
    case 'float32':
      return (value: number) => Math.fround(Number(value));
    case 'float64':
      return (value: number) => Number(value);
    case 'decimal':
      return decimal(type);
    case 'date':
      return (value: string) => (parseDate(value) === undefined ? notOnCalendar(value) : value);
    case 'time':
      return time;
    case 'timestamp':
      return (value: string) => parseTimestamp(value) ?? notOnCalendar(value);
    case 'interval':
      return (value: string) => unpackInterval(String(value));
    case 'binary':
      return (value: Buffer | string) => new Uint8Array(typeof value === 'string' ? Buffer.from(value) : value);
    case 'geometry':
      return (value: unknown) =>
        typeof value === 'string'
          ? parseGeometry(value)
          : fail('rawSql cannot return a geometry. Use sql(), or select ST_AsText of it.');
    case 'unknown':
      return (value: unknown) =>
        typeof value === 'object' && !Buffer.isBuffer(value) ? JSON.stringify(value) : String(value);
    default:
      return text;
  }
}

/** The elements of a JSON array of scalars. Long integers are quoted first, since JSON.parse would round them. */
function parseList(json: string): unknown[] {
  const quoted = (token: string): string => (token[0] === '"' ? token : `"${token}"`);
  return JSON.parse(
    /\d{16}/.test(json) ? json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(?<=[[,])-?\d{16,}(?=[\],])/g, quoted) : json,
  ) as unknown[];
}

function elementReader(type: DataType): (json: unknown) => Datum {
  const read = type.kind === 'binary' ? (hex: string) => new Uint8Array(Buffer.from(hex, 'hex')) : readerFor(type);
  return json => (json === null ? null : read(json as never));
}

/** Reads what `nestedText` writes. */
function nestedReader(type: DataType): (json: string) => Datum {
  if (type.kind === 'array') {
    const element = elementReader(type.element);
    return json => parseList(json).map(element);
  }
  if (type.kind === 'map') {
    const [key, value] = [elementReader(type.key), elementReader(type.value)];
    return json =>
      new Map(
        parseList(json)
          .map(pair => parseList(pair as string))
          .map(pair => [key(pair[0]), value(pair[1])]),
      );
  }
  const fields = [...(type as StructType).fields].map(([name, field]) => [name, elementReader(field)] as const);
  return json => {
    const items = parseList(json);
    return Object.fromEntries(fields.map(([name, read], index) => [name, read(items[index])]));
  };
}

/** Turns the driver's rows into a batch in the forms that a request asks for. */
export function batchReader(schema: Schema, { decode }: Request): (rows: readonly Row[]) => Batch {
  const steps = schema.types.map(
    type => [readerFor(type), decode === 'datum' ? undefined : decoderFor(type, decode)] as const,
  );
  return rows => ({
    length: rows.length,
    columns: steps.map(([read, finish], index) =>
      rows.map(row => {
        const value = row[index];
        if (value === null) return null;
        return finish ? finish(read(value as never)) : read(value as never);
      }),
    ),
  });
}
