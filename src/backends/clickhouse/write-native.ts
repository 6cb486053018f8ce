/** Writes ClickHouse's Native format in a table's own types, and refuses a value that one of them would change. */
import type { Batch } from '../../api/backend.js';
import type { StoredType } from './dialect/stored.js';
import type { Integer } from '../../types/calendar.js';
import { formatTimestamp, narrowInteger, parseDate, parseTime } from '../../types/calendar.js';
import type { Datum } from '../../types/datum.js';
import { describeInput } from '../../types/datum.js';
import { parseDecimal, rescale } from '../../types/decimal.js';
import { DataTypeError } from '../../types/errors.js';
import { floorDivide, multiplyIntegers } from '../../reference/functions/exact.js';
import { versionCount } from './read-native.js';
import { container, enumEntries, integerLayout, parseStoredType, scaleOf } from './type-names.js';

export interface NativeTarget {
  readonly name: string;
  readonly stored: StoredType;
}

/** `undefined` fills the place of a value under a NULL. */
type Values = ArrayLike<Datum | undefined>;

const WRITTEN_AS_IS = new Set(['String', 'FixedString', 'UUID', 'Float32', 'Float64']);

/** The type to send, from which the server converts without loss. */
function wireType(stored: StoredType): StoredType {
  const { name, inner, field } = stored;
  let type = stored;
  if (name === 'LowCardinality' || name === 'SimpleAggregateFunction') type = wireType(inner.at(-1)!);
  else if (inner.length > 0 && (name !== 'Variant' || inner.length === 1)) type = container(name, inner.map(wireType));
  else if (!WRITTEN_AS_IS.has(name) && !integerLayout(stored))
    type = parseStoredType(
      name === 'BFloat16' ? 'Float32' : name === 'Variant' || name === 'Dynamic' ? 'Nullable(String)' : 'String',
    );
  return field === undefined ? type : { ...type, field };
}

export class NativeWriter {
  private buffer = Buffer.allocUnsafe(65_536);
  private view = new DataView(this.buffer.buffer, this.buffer.byteOffset);
  private readonly columns: readonly NativeTarget[];
  private columnName = '';
  size = 0;

  constructor(columns: readonly NativeTarget[]) {
    this.columns = columns.map(({ name, stored }) => ({ name, stored: wireType(stored) }));
  }

  /** The blocks written so far. They are valid until the next one is written. */
  drain(): Buffer {
    const bytes = this.buffer.subarray(0, this.size);
    this.size = 0;
    return bytes;
  }

  block({ length, columns }: Batch<Datum>): void {
    this.varint(columns.length);
    this.varint(length);
    this.columns.forEach(({ name, stored }, index) => {
      this.columnName = name;
      this.strings([name, stored.text]);
      this.zeros(8 * versionCount(stored));
      this.column(stored, columns[index]!);
    });
  }

  private column(stored: StoredType, values: Values): void {
    const { name, inner } = stored;
    if (name === 'Nullable' || name === 'Variant') {
      const start = this.zeros(values.length);
      const kept: (Datum | undefined)[] = [];
      for (let row = 0; row < values.length; row++) {
        const value = values[row] ?? undefined;
        if (value === undefined) this.buffer[start + row] = name === 'Variant' ? 255 : 1;
        if (value !== undefined || name === 'Nullable') kept.push(value);
      }
      return this.column(inner[0]!, kept);
    }
    if (Array.prototype.includes.call(values, null)) this.refuse('NULL', stored);
    if (name === 'Array' || name === 'Map') return this.collections(stored, values);
    if (name === 'Tuple')
      return inner.forEach((part, index) =>
        this.column(
          part,
          Array.from(values, value => (value as Record<string, Datum> | undefined)?.[part.field ?? `f${index + 1}`]),
        ),
      );
    if (name === 'String') return this.strings(values);
    const layout = integerLayout(stored);
    return layout ? this.integers(stored, values, layout.width, layout.signed) : this.fixed(stored, values);
  }

  private collections({ name, inner }: StoredType, values: Values): void {
    const [firsts, seconds]: [Datum[], Datum[]] = [[], []];
    const ends = Array.from(values, value => {
      if (name === 'Array') for (const item of (value ?? []) as Datum[]) firsts.push(item);
      else (value as Map<Datum, Datum> | undefined)?.forEach((item, key) => seconds.push(item) && firsts.push(key));
      return firsts.length;
    });
    this.column(parseStoredType('UInt64'), ends);
    inner.forEach((part, index) => this.column(part, index === 0 ? firsts : seconds));
  }

  private strings(values: Values): void {
    for (let row = 0; row < values.length; row++) {
      const value = (values[row] ?? '') as string | Uint8Array;
      const length = typeof value === 'string' ? Buffer.byteLength(value) : value.length;
      this.varint(length);
      const start = this.reserve(length);
      if (typeof value === 'string') this.buffer.write(value, start);
      else this.buffer.set(value, start);
    }
  }

  private fixed(stored: StoredType, values: Values): void {
    const { name, args } = stored;
    const width = name === 'Float64' ? 8 : name === 'Float32' ? 4 : name === 'UUID' ? 16 : Number(args[0]);
    for (let row = 0, at = this.zeros(values.length * width); row < values.length; row++, at += width) {
      const value = values[row];
      if (value === undefined) continue;
      if (name === 'Float64') this.view.setFloat64(at, value as number, true);
      else if (name === 'Float32') this.view.setFloat32(at, value as number, true);
      else {
        const bytes =
          name === 'UUID'
            ? Buffer.from((value as string).replaceAll('-', ''), 'hex').swap64()
            : Buffer.from(value as string);
        if (bytes.length > width) this.refuse(describeInput(value), stored);
        this.buffer.set(bytes, at);
      }
    }
  }

  private integers(stored: StoredType, values: Values, width: number, signed: boolean): void {
    const convert = integerFor(stored);
    const limit = 2n ** BigInt(width * 8 - Number(signed));
    const [low, high] = [narrowInteger(signed ? -limit : 0n), narrowInteger(limit - 1n)];
    const filler = stored.name.startsWith('Enum') ? enumEntries(stored)[0]![1] : 0;
    for (let row = 0, at = this.reserve(values.length * width); row < values.length; row++, at += width) {
      const datum = values[row];
      const value = datum === undefined ? filler : convert(datum as never);
      if (value === undefined || value < low || value > high)
        this.refuse(
          stored.name.startsWith('DateTime') ? formatTimestamp(datum as Integer) : describeInput(datum),
          stored,
        );
      if (width === 4) this.view.setInt32(at, value as number, true);
      else if (width === 1) this.view.setInt8(at, value as number);
      else if (width === 2) this.view.setInt16(at, value as number, true);
      else if (width === 8 && typeof value === 'number') {
        this.view.setInt32(at, value, true);
        this.view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
      } else
        for (let part = 0; part < width; part += 8)
          this.view.setBigInt64(at + part, BigInt(value) >> BigInt(part * 8), true);
    }
  }

  private refuse(value: string, { text }: StoredType): never {
    throw new DataTypeError(`The column ${JSON.stringify(this.columnName)} cannot hold ${value} as ${text}.`);
  }

  private varint(value: number): void {
    for (let rest = value; ; rest >>>= 7) {
      const at = this.reserve(1);
      this.buffer[at] = rest < 128 ? rest : (rest & 127) | 128;
      if (rest < 128) return;
    }
  }

  private zeros(count: number): number {
    const start = this.reserve(count);
    this.buffer.fill(0, start, start + count);
    return start;
  }

  /** Makes room for that many bytes, and gives where they start. */
  private reserve(count: number): number {
    if (this.size + count > this.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(2 * this.buffer.length, this.size + count));
      this.buffer.copy(larger, 0, 0, this.size);
      this.buffer = larger;
      this.view = new DataView(larger.buffer, larger.byteOffset);
    }
    return (this.size += count) - count;
  }
}

/** The integer that stands for a datum, or undefined where none does. */
function integerFor(stored: StoredType): (datum: never) => Integer | undefined {
  const { name } = stored;
  const scale = scaleOf(stored);
  const ticks = (micros: Integer): Integer | undefined => {
    if (scale >= 6) return scale === 6 ? micros : multiplyIntegers(micros, 10 ** (scale - 6));
    const whole = floorDivide(micros, 10 ** (6 - scale));
    return multiplyIntegers(whole, 10 ** (6 - scale)) === micros ? whole : undefined;
  };
  if (name.startsWith('Enum')) {
    const numbers = new Map(enumEntries(stored));
    return (text: string) => numbers.get(text);
  }
  if (name.startsWith('DateTime')) return ticks;
  if (name.startsWith('Date')) return parseDate;
  if (name.startsWith('Time')) return (text: string) => ticks(parseTime(text)!);
  if (name === 'Decimal' || /128|256/.test(name))
    return (text: string) => narrowInteger(rescale(parseDecimal(text)!, scale).units);
  return (value: Integer | boolean) => (typeof value === 'boolean' ? Number(value) : value);
}
