/** Reads ClickHouse's Native format: blocks of rows, each as one column after another. */
import type { StoredType } from './dialect/stored.js';
import type { Integer } from '../../types/calendar.js';
import { formatDate, formatTime, narrowInteger } from '../../types/calendar.js';
import type { ArrayType, DataType, MapType } from '../../types/data-type.js';
import { isFloat, types } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { formatDecimal, rescale } from '../../types/decimal.js';
import { DataTypeError, SpoonbillError } from '../../types/errors.js';
import { floorDivide, multiplyIntegers } from '../../reference/functions/exact.js';
import { ByteReader } from './byte-reader.js';
import { dataTypeOf, enumEntries, integerLayout, parseStoredType, scaleOf } from './type-names.js';

export interface Block {
  readonly length: number;
  readonly names: readonly string[];
  readonly types: readonly DataType[];
  readonly columns: Datum[][];
}

/** Reads the columns as the `wanted` types, or without them as their own. */
export async function* readBlocks(
  source: AsyncIterable<Uint8Array>,
  wanted?: readonly DataType[],
): AsyncGenerator<Block> {
  const reader = new ByteReader(source);
  try {
    while (await reader.has(1)) yield await readBlock(reader, wanted);
  } catch (error) {
    // A server that fails after its first rows can only add the message to them.
    const reported =
      error instanceof DataTypeError || !(error instanceof SpoonbillError)
        ? (await reader.tail()).match(/Code: \d+[.,] [^\r\n]*Exception[^\r]*/g)?.at(-1)
        : undefined;
    throw reported ? new Error(reported.replace(/\n\d+ \w+$/, '').trim()) : error;
  } finally {
    await reader.close();
  }
}

async function readBlock(reader: ByteReader, wanted: readonly DataType[] | undefined): Promise<Block> {
  const width = await reader.varint();
  const block = {
    length: await reader.varint(),
    names: [] as string[],
    types: [] as DataType[],
    columns: [] as Datum[][],
  };
  for (let index = 0; index < width; index++) {
    block.names.push(await reader.text());
    const stored = parseStoredType(await reader.text());
    const type = wanted?.[index] ?? dataTypeOf(stored);
    if (block.length > 0) await reader.take(8 * versionCount(stored));
    block.types.push(type);
    block.columns.push(await readColumn(reader, stored, type, block.length));
  }
  return block;
}

/** Some types put the version of their layout before the whole column. */
export function versionCount({ name, inner }: StoredType): number {
  return inner.reduce(
    (count, part) => count + versionCount(part),
    Number(name === 'LowCardinality' || name === 'Variant' || name === 'JSON'),
  );
}

async function readColumn(reader: ByteReader, stored: StoredType, type: DataType, count: number): Promise<Datum[]> {
  if (count === 0) return [];
  const [inner] = stored.inner as [StoredType];
  switch (stored.name) {
    case 'Nullable': {
      const nulls = await reader.take(count);
      const values = await readColumn(reader, inner, type, count);
      for (let row = nulls.indexOf(1); row >= 0 && row < count; row++) if (nulls[row]) values[row] = null;
      return values;
    }
    case 'SimpleAggregateFunction':
      return readColumn(reader, stored.inner.at(-1)!, type, count);
    case 'LowCardinality':
      return readDictionary(reader, inner, type, count);
    case 'Variant':
      return readVariant(reader, stored, type, count);
    case 'Array':
    case 'Map':
      return readCollections(reader, stored, type, count);
    case 'Tuple':
      return readTuples(reader, stored, type, count);
    case 'String':
    case 'JSON':
      return readStrings(reader, count, type.kind === 'binary');
    default:
      return readFixed(reader, stored, type, count);
  }
}

const readCounts = async (reader: ByteReader, count: number, width = 8): Promise<number[]> =>
  integers(await reader.take(count * width), width, false) as number[];

async function readDictionary(reader: ByteReader, inner: StoredType, type: DataType, count: number): Promise<Datum[]> {
  const [flags, size] = await readCounts(reader, 2);
  const isNullable = inner.name === 'Nullable';
  const entries = await readColumn(reader, isNullable ? inner.inner[0]! : inner, type, size!);
  if (isNullable) entries[0] = null;
  await reader.take(8);
  return (await readCounts(reader, count, 1 << (flags! & 255))).map(index => entries[index]!);
}

async function readVariant(reader: ByteReader, { inner }: StoredType, type: DataType, count: number): Promise<Datum[]> {
  const choices = await reader.take(count);
  const values = new Array<Datum>(count).fill(null);
  for (const [choice, stored] of inner.entries()) {
    const rows: number[] = [];
    for (let row = 0; row < count; row++) if (choices[row] === choice) rows.push(row);
    const own = await readColumn(reader, stored, type, rows.length);
    rows.forEach((row, index) => (values[row] = type.kind === 'unknown' ? String(own[index]) : own[index]!));
  }
  return values;
}

async function readCollections(
  reader: ByteReader,
  stored: StoredType,
  type: DataType,
  count: number,
): Promise<Datum[]> {
  const ends = await readCounts(reader, count);
  const read = (part: number, wanted: DataType | undefined): Promise<Datum[]> =>
    readColumn(reader, stored.inner[part]!, wanted ?? types.unknown, ends.at(-1)!);
  const items = await read(0, stored.name === 'Map' ? (type as MapType).key : (type as ArrayType).element);
  const lists = ends.map((end, row) => items.slice(ends[row - 1] ?? 0, end));
  if (stored.name === 'Array') return lists;
  const values = await read(1, (type as MapType).value);
  return lists.map((keys, row) => new Map(keys.map((key, index) => [key, values[(ends[row - 1] ?? 0) + index]!])));
}

async function readTuples(reader: ByteReader, { inner }: StoredType, type: DataType, count: number): Promise<Datum[]> {
  const fields =
    type.kind === 'struct' ? [...type.fields] : inner.map(part => [part.field!, dataTypeOf(part)] as const);
  const columns: Datum[][] = [];
  for (const [index, part] of inner.entries()) columns.push(await readColumn(reader, part, fields[index]![1], count));
  return Array.from({ length: count }, (_, row) =>
    Object.fromEntries(fields.map(([name], index) => [name, columns[index]![row]!])),
  );
}

async function readStrings(reader: ByteReader, count: number, asBytes: boolean): Promise<Datum[]> {
  const values = new Array<Datum>(count);
  for (let row = 0; row < count; row++) {
    let length = reader.buffer[reader.offset] ?? 128;
    if (length < 128) reader.offset++;
    else length = await reader.varint();
    if (reader.offset + length > reader.buffer.length) await reader.need(length);
    const { buffer, offset } = reader;
    values[row] = asBytes
      ? new Uint8Array(buffer.subarray(offset, offset + length))
      : buffer.toString('utf8', offset, offset + length);
    reader.offset += length;
  }
  return values;
}

function integers(bytes: Buffer, width: number, signed: boolean): Integer[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Array<Integer>(bytes.length / width);
  for (let row = 0, at = 0; row < values.length; row++, at += width) {
    if (width === 4) values[row] = signed ? view.getInt32(at, true) : view.getUint32(at, true);
    else if (width === 1) values[row] = signed ? view.getInt8(at) : view.getUint8(at);
    else if (width === 2) values[row] = signed ? view.getInt16(at, true) : view.getUint16(at, true);
    else {
      const high = signed ? view.getInt32(at + 4, true) : view.getUint32(at + 4, true);
      const isSmall = width === 8 && Math.abs(high) < 2 ** 21;
      values[row] = isSmall ? high * 2 ** 32 + view.getUint32(at, true) : wideInteger(view, at, width, signed);
    }
  }
  return values;
}

function wideInteger(view: DataView, start: number, width: number, signed: boolean): Integer {
  let at = start + width - 8;
  let value = signed ? view.getBigInt64(at, true) : view.getBigUint64(at, true);
  while (at > start) value = (value << 64n) | view.getBigUint64((at -= 8), true);
  return narrowInteger(value);
}

/** Each half of a UUID is stored with its bytes reversed. */
const readUuid = (bytes: Buffer): string =>
  Buffer.from(bytes)
    .swap64()
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

async function readFixed(reader: ByteReader, stored: StoredType, type: DataType, count: number): Promise<Datum[]> {
  const layout = integerLayout(stored);
  if (layout) {
    const values = integers(await reader.take(count * layout.width), layout.width, layout.signed);
    const convert = integerConversion(stored, type);
    return convert ? values.map(convert) : values;
  }
  const each = async (width: number, read: (bytes: Buffer, at: number) => Datum): Promise<Datum[]> => {
    const bytes = await reader.take(count * width);
    const values = new Array<Datum>(count);
    for (let row = 0; row < count; row++) values[row] = read(bytes, row * width);
    return values;
  };
  switch (stored.name) {
    case 'Float64':
      return each(8, (bytes, at) => bytes.readDoubleLE(at));
    case 'Float32':
      return each(4, (bytes, at) => bytes.readFloatLE(at));
    case 'UUID':
      return each(16, (bytes, at) => readUuid(bytes.subarray(at, at + 16)));
    case 'IPv4':
      return each(4, (bytes, at) => [...bytes.subarray(at, at + 4)].reverse().join('.'));
    case 'FixedString': {
      const width = Number(stored.args[0]);
      return each(width, (bytes, at) =>
        type.kind === 'binary'
          ? new Uint8Array(bytes.subarray(at, at + width))
          : bytes.toString('utf8', at, at + width).replace(/\0+$/, ''),
      );
    }
    default:
      throw new DataTypeError(`A result of type ${stored.text} cannot be read. Convert it with toString.`);
  }
}

function integerConversion(stored: StoredType, type: DataType): ((value: Integer) => Datum) | undefined {
  const scale = scaleOf(stored);
  const micros = (value: Integer): Integer =>
    scale === 6
      ? value
      : scale < 6
        ? multiplyIntegers(value, 10 ** (6 - scale))
        : floorDivide(value, 10 ** (scale - 6));
  if (stored.name === 'Nothing') return () => null;
  if (stored.name.startsWith('Enum')) {
    const names = new Map(enumEntries(stored).map(([name, number]) => [number, name]));
    return value => names.get(value as number) ?? null;
  }
  if (isFloat(type)) return value => Number(formatDecimal(value, scale));
  switch (type.kind) {
    case 'boolean':
      return value => value !== 0;
    case 'decimal': {
      const wanted = type.scale ?? scale;
      return value =>
        formatDecimal(wanted === scale ? value : rescale({ units: BigInt(value), scale }, wanted).units, wanted);
    }
    case 'date': {
      const texts = new Map<Integer, string>();
      return days => texts.get(days) ?? texts.set(days, formatDate(days as number)).get(days)!;
    }
    case 'time':
      return value => formatTime(micros(value) as number);
    case 'timestamp':
      return scale === 6 ? undefined : micros;
    default:
      return undefined;
  }
}
