import type { Integer } from '../../types/calendar.js';
import { formatDate, formatTime, narrowInteger } from '../../types/calendar.js';
import type { DataType, IntegerKind } from '../../types/data-type.js';
import {
  arrayType,
  decimalType,
  mapType,
  MAX_PRECISION,
  structType,
  timestampType,
  types,
} from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { formatDecimal } from '../../types/decimal.js';
import { DataTypeError } from '../../types/errors.js';

/** Arrow is read through these shapes, so that any version of it serves and none is imported. */
export interface ArrowTable {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly Field[] };
  getChildAt(index: number): Vector | null;
}

interface Field {
  readonly name: string;
  readonly type: ArrowType;
  readonly metadata?: Map<string, string>;
}

interface ArrowType {
  readonly typeId: number;
  readonly bitWidth: number;
  readonly isSigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly unit: number;
  readonly listSize: number;
  readonly timezone?: string | null;
  readonly children: readonly Field[];
  readonly dictionary: ArrowType;
}

interface Chunk {
  readonly type: ArrowType;
  readonly length: number;
  readonly values: Int32Array | BigInt64Array;
  readonly valueOffsets: Int32Array | BigInt64Array;
  readonly children: readonly Chunk[];
  readonly dictionary: Vector;
  getValid(index: number): boolean;
}

interface Vector extends Iterable<unknown> {
  unmemoize(): Vector;
  readonly data: readonly Chunk[];
}

/** The numbers that the Arrow format gives its types. */
const Id = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  interval: 11,
  list: 12,
  struct: 13,
  fixedBinary: 15,
  fixedList: 16,
  map: 17,
  duration: 18,
  largeBinary: 19,
  largeUtf8: 20,
  largeList: 21,
  binaryView: 23,
  utf8View: 24,
} as const;

export const EXTENSION_KEY = 'ARROW:extension:name';

export function arrowType({ type, metadata }: Pick<Field, 'type' | 'metadata'>): DataType {
  switch (type.typeId) {
    case Id.dictionary:
      return arrowType({ type: type.dictionary });
    case Id.bool:
      return types.boolean;
    case Id.int:
      return types[`${type.isSigned ? 'int' : 'uint'}${type.bitWidth}` as IntegerKind];
    case Id.float:
      return type.precision === 2 ? types.float64 : types.float32;
    case Id.null:
    case Id.utf8:
    case Id.largeUtf8:
    case Id.utf8View:
      return metadata?.get(EXTENSION_KEY) === 'arrow.json' ? types.json : types.string;
    case Id.binary:
    case Id.fixedBinary:
    case Id.largeBinary:
    case Id.binaryView:
      return types.binary;
    case Id.decimal:
      return type.precision > MAX_PRECISION ? types.string : decimalType(type.precision, type.scale);
    case Id.date:
      return types.date;
    case Id.time:
      return types.time;
    case Id.timestamp:
      return timestampType(type.timezone ? type.timezone.replace(/^[+-].*/, 'UTC') : null);
    case Id.interval:
    case Id.duration:
      return types.interval;
    case Id.list:
    case Id.largeList:
    case Id.fixedList:
      return arrayType(arrowType(type.children[0]!));
    case Id.map: {
      const [key, value] = type.children[0]!.type.children.map(arrowType);
      return mapType(key!, value!);
    }
    case Id.struct:
      return structType(type.children.map(field => [field.name, arrowType(field)]));
    default:
      throw new DataTypeError(`The Arrow type ${String(type)} has no counterpart.`);
  }
}

/** Microseconds, from a count of seconds, milliseconds, microseconds or nanoseconds (units 0 to 3). */
export function toMicros(count: number | bigint, unit: number): Integer {
  const exact = BigInt(count);
  if (unit < 3) return narrowInteger(exact * 1000n ** BigInt(2 - unit));
  return narrowInteger(exact / 1000n - (exact % 1000n < 0n ? 1n : 0n));
}

export function arrowColumn(vector: Vector): Datum[] {
  // A dictionary that was read from IPC is memoized, and that subclass takes other arguments.
  const VectorOf = vector.unmemoize().constructor as new (chunks: readonly Chunk[]) => Vector;
  const readChunk = (chunk: Chunk): Datum[] => {
    const read = cellReader(chunk, readChunk);
    if (read) return Array.from({ length: chunk.length }, (_, index) => (chunk.getValid(index) ? read(index) : null));
    return Array.from(new VectorOf([chunk]), cell =>
      typeof cell === 'bigint' ? narrowInteger(cell) : (cell as Datum),
    );
  };
  return vector.data.flatMap(readChunk);
}

const dictionaries = new WeakMap<Vector, Datum[]>();

/** Reads the buffers of the types for which Arrow's own accessors round, or give wrappers. */
function cellReader(chunk: Chunk, readChunk: (chunk: Chunk) => Datum[]): ((index: number) => Datum) | undefined {
  const { type, values, valueOffsets } = chunk;
  const between = <Item>(items: Item[], index: number): Item[] =>
    items.slice(Number(valueOffsets[index]), Number(valueOffsets[index + 1]));
  switch (type.typeId) {
    case Id.dictionary: {
      const entries = dictionaries.get(chunk.dictionary) ?? arrowColumn(chunk.dictionary);
      dictionaries.set(chunk.dictionary, entries);
      return index => entries[Number(values[index])]!;
    }
    case Id.decimal:
      return index => formatDecimal(wideInteger(values as Int32Array, index, type.bitWidth / 32), type.scale);
    case Id.date:
      return index => formatDate(Math.floor(Number(values[index]) / (type.unit === 0 ? 1 : 86_400_000)));
    case Id.time:
      return index => formatTime(Number(toMicros(values[index]!, type.unit)));
    case Id.timestamp:
      return index => toMicros(values[index]!, type.unit);
    case Id.duration:
      return index => ({ months: 0, days: 0, microseconds: Number(toMicros(values[index]!, type.unit)) });
    case Id.interval:
      return index => intervalAt(values as Int32Array, index, type.unit);
    case Id.list:
    case Id.largeList: {
      const items = readChunk(chunk.children[0]!);
      return index => between(items, index);
    }
    case Id.fixedList: {
      const items = readChunk(chunk.children[0]!);
      return index => items.slice(index * type.listSize, (index + 1) * type.listSize);
    }
    case Id.map: {
      const [keys, items] = chunk.children[0]!.children.map(readChunk);
      const entries = keys!.map((key, index) => [key, items![index]!] as const);
      return index => new Map(between(entries, index));
    }
    case Id.struct: {
      const fields = chunk.children.map(readChunk);
      return index => Object.fromEntries(type.children.map(({ name }, at) => [name, fields[at]![index]!]));
    }
    default:
      return undefined;
  }
}

/** The signed integer at `index`, where each has `size` words, the lowest first. */
function wideInteger(words: Int32Array, index: number, size: number): bigint {
  let value = 0n;
  for (let at = size - 1; at >= 0; at--) value = (value << 32n) | BigInt(words[index * size + at]! >>> 0);
  return BigInt.asIntN(size * 32, value);
}

function intervalAt(words: Int32Array, index: number, unit: number): Datum {
  if (unit === 0) return { months: words[index]!, days: 0, microseconds: 0 };
  if (unit === 1) return { months: 0, days: words[index * 2]!, microseconds: words[index * 2 + 1]! * 1000 };
  const microseconds = Number(wideInteger(words, index * 2 + 1, 2) / 1000n);
  return { months: words[index * 4]!, days: words[index * 4 + 1]!, microseconds };
}
