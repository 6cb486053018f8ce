import type * as Arrow from 'apache-arrow';
import { EXTENSION_KEY } from '../../api/exchange/from-arrow.js';
import type { Integer } from '../../types/calendar.js';
import { parseTime } from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { types } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { parseDecimal, rescale } from '../../types/decimal.js';
import { UnsupportedOperationError } from '../../types/errors.js';
import { exactWkt } from '../../types/geo.js';
import type { Dataset } from '../input.js';

type Library = typeof Arrow;
type Data = readonly Datum[];

const ROWS_PER_BATCH = 65_536;
const NUMBERS = {
  int8: 'Int8',
  int16: 'Int16',
  int32: 'Int32',
  uint8: 'Uint8',
  uint16: 'Uint16',
  uint32: 'Uint32',
  float32: 'Float32',
  float64: 'Float64',
} as const;

/** Fills Arrow's buffers directly, since its builders pass times and decimals through floats. */
export async function buildArrow(arrow: Library, { schema, batches }: Dataset): Promise<Arrow.Table> {
  const builder = new ColumnBuilder(arrow);
  const records: Arrow.RecordBatch[] = [];
  let columns = schema.names.map((): Datum[] => []);
  const flush = (): void => {
    const children = schema.types.map((type, at) => builder.build(type, columns[at]!));
    const fields = schema.entries().map(([name, type], at) => builder.field(name, type, children[at]!));
    const data = arrow.makeData({ type: new arrow.Struct(fields), length: columns[0]!.length, nullCount: 0, children });
    records.push(new arrow.RecordBatch(new arrow.Schema(fields), data));
    columns = columns.map(() => []);
  };
  for await (const batch of batches()) {
    columns.forEach((column, at) => {
      for (let row = 0; row < batch.length; row++) column.push(batch.columns[at]![row]!);
    });
    if (columns[0]!.length >= ROWS_PER_BATCH) flush();
  }
  if (columns[0]!.length > 0 || records.length === 0) flush();
  return new arrow.Table(records[0]!.schema, records);
}

class ColumnBuilder {
  constructor(private readonly arrow: Library) {}

  field(name: string, type: DataType, data: Arrow.Data): Arrow.Field {
    const metadata = new Map<string, string>(type.kind === 'json' ? [[EXTENSION_KEY, 'arrow.json']] : []);
    return new this.arrow.Field(name, data.type, type.nullable, metadata);
  }

  build(type: DataType, data: Data): Arrow.Data {
    if (type.kind === 'geometry') data = data.map(datum => (datum === null ? null : exactWkt(datum as string)));
    const nullCount = data.reduce<number>((count, datum) => count + Number(datum === null), 0);
    const nullBitmap = nullCount > 0 ? bitmap(data, datum => datum !== null) : undefined;
    return this.arrow.makeData({ length: data.length, nullCount, nullBitmap, ...this.content(type, data) } as never);
  }

  private content(type: DataType, data: Data): object {
    const { arrow } = this;
    const longs = (convert = (datum: Datum): Integer => datum as Integer): BigInt64Array =>
      BigInt64Array.from(data, datum => (datum === null ? 0n : BigInt(convert(datum))));
    if (type.kind in NUMBERS) {
      const own = new arrow[NUMBERS[type.kind as keyof typeof NUMBERS]]();
      return { type: own, data: new (own.ArrayType as Float64ArrayConstructor)(data as number[]) };
    }
    switch (type.kind) {
      case 'boolean':
        return { type: new arrow.Bool(), data: bitmap(data, datum => datum === true) };
      case 'int64':
        return { type: new arrow.Int64(), data: longs() };
      case 'uint64':
        return { type: new arrow.Uint64(), data: new BigUint64Array(longs().buffer) };
      case 'timestamp':
        return { type: new arrow.TimestampMicrosecond(type.zone), data: longs() };
      case 'time':
        return { type: new arrow.TimeMicrosecond(), data: longs(datum => parseTime(datum as string)!) };
      case 'date':
        return {
          type: new arrow.DateDay(),
          data: Int32Array.from(data, datum => Date.parse(datum as string) / 86_400_000),
        };
      case 'decimal': {
        const { precision, scale } = type;
        if (precision === null) return this.content(types.string, data);
        const words = pairs(data, datum => {
          const { units } = rescale(parseDecimal(datum as string)!, scale!);
          return [units, units >> 64n];
        });
        return { type: new arrow.Decimal(scale!, precision), data: new Uint32Array(words) };
      }
      case 'interval': {
        const words = pairs(data, datum => {
          const { months, days, microseconds } = datum as Interval;
          return [(BigInt(days) << 32n) | BigInt(months >>> 0), BigInt(microseconds) * 1000n];
        });
        if (!('IntervalMonthDayNano' in arrow))
          throw new UnsupportedOperationError(
            'Exporting an interval',
            'this version of Arrow',
            'run npm install apache-arrow@21',
          );
        return { type: new arrow.IntervalMonthDayNano(), data: new Int32Array(words) };
      }
      case 'array': {
        const child = this.build(
          type.element,
          data.flatMap(list => (list ?? []) as Datum[]),
        );
        const valueOffsets = offsets(data, list => (list as Data).length);
        return { type: new arrow.List(this.field('item', type.element, child)), valueOffsets, child };
      }
      case 'map': {
        const maps = data as readonly (Map<Datum, Datum> | null)[];
        const keys = this.build(
          type.key,
          maps.flatMap(map => [...(map?.keys() ?? [])]),
        );
        const values = this.build(
          type.value,
          maps.flatMap(map => [...(map?.values() ?? [])]),
        );
        const entry = new arrow.Struct([
          new arrow.Field('key', keys.type, false),
          this.field('value', type.value, values),
        ]);
        return {
          type: new arrow.Map_(new arrow.Field('entries', entry, false)),
          valueOffsets: offsets(data, map => (map as Map<Datum, Datum>).size),
          child: arrow.makeData({ type: entry, length: keys.length, nullCount: 0, children: [keys, values] }),
        };
      }
      case 'struct': {
        const fields = [...type.fields];
        const children = fields.map(([name, field]) =>
          this.build(
            field,
            data.map(record => (record as Record<string, Datum> | null)?.[name] ?? null),
          ),
        );
        return {
          type: new arrow.Struct(fields.map(([name, field], at) => this.field(name, field, children[at]!))),
          children,
        };
      }
      default: {
        const isBinary = type.kind === 'binary';
        const present = data.filter(datum => datum !== null);
        return {
          type: isBinary ? new arrow.Binary() : new arrow.Utf8(),
          valueOffsets: offsets(data, datum => Buffer.byteLength(datum as string)),
          data: new Uint8Array(isBinary ? Buffer.concat(present as Uint8Array[]) : Buffer.from(present.join(''))),
        };
      }
    }
  }
}

function bitmap(data: Data, isSet: (datum: Datum) => boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(data.length / 64) * 8);
  data.forEach((datum, at) => isSet(datum) && (bits[at >> 3]! |= 1 << (at & 7)));
  return bits;
}

function offsets(data: Data, sizeOf: (datum: Datum) => number): Int32Array {
  const ends = new Int32Array(data.length + 1);
  data.forEach((datum, at) => (ends[at + 1] = ends[at]! + (datum === null ? 0 : sizeOf(datum))));
  return ends;
}

/** 128 bits for each value, the lower half first. */
function pairs(data: Data, split: (datum: Datum) => [bigint, bigint]): ArrayBuffer {
  const halves = new BigInt64Array(data.length * 2);
  data.forEach((datum, at) => datum !== null && halves.set(split(datum), at * 2));
  return halves.buffer;
}
