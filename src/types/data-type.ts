import { DataTypeError } from './errors.js';

export type IntegerKind = `${'int' | 'uint'}${8 | 16 | 32 | 64}`;

/** `null` is the type of a bare NULL; `unknown` is an engine's own type, which arrives as text. */
export type PlainKind =
  | IntegerKind
  | 'float32'
  | 'float64'
  | 'boolean'
  | 'string'
  | 'uuid'
  | 'binary'
  | 'date'
  | 'time'
  | 'interval'
  | 'json'
  | 'geometry'
  | 'null'
  | 'unknown';

interface Base<Kind> {
  readonly kind: Kind;
  readonly nullable: boolean;
  /** The type as users write it, without the leading `!`. */
  readonly name: string;
}

export type PlainType = Base<PlainKind>;

/** Precision and scale are null for a source column that holds numbers of any size. */
export interface DecimalType extends Base<'decimal'> {
  readonly precision: number | null;
  readonly scale: number | null;
}

export interface TimestampType extends Base<'timestamp'> {
  readonly zone: string | null;
}

export interface ArrayType extends Base<'array'> {
  readonly element: DataType;
}

export interface MapType extends Base<'map'> {
  readonly key: DataType;
  readonly value: DataType;
}

export interface StructType extends Base<'struct'> {
  readonly fields: ReadonlyMap<string, DataType>;
}

/** Types are interned, so `===` compares them. What a nested type holds is always nullable. */
export type DataType = PlainType | DecimalType | TimestampType | ArrayType | MapType | StructType;

export const MAX_PRECISION = 38;

const interned = new Map<string, DataType>();
const oppositeNullability = new Map<DataType, DataType>();

function intern<T extends DataType>(description: Omit<T, 'nullable'>): T {
  let type = interned.get(description.name);
  if (!type) {
    type = Object.freeze({ ...description, nullable: true }) as T;
    const required = Object.freeze({ ...description, nullable: false }) as T;
    interned.set(description.name, type);
    oppositeNullability.set(type, required).set(required, type);
  }
  return type as T;
}

const plain = (kind: PlainKind): PlainType => intern<PlainType>({ kind, name: kind });

/** The nullable form of every type that takes no arguments. */
export const types = {
  null: plain('null'),
  unknown: plain('unknown'),
  boolean: plain('boolean'),
  int8: plain('int8'),
  int16: plain('int16'),
  int32: plain('int32'),
  int64: plain('int64'),
  uint8: plain('uint8'),
  uint16: plain('uint16'),
  uint32: plain('uint32'),
  uint64: plain('uint64'),
  float32: plain('float32'),
  float64: plain('float64'),
  decimal: intern<DecimalType>({ kind: 'decimal', name: 'decimal', precision: null, scale: null }),
  string: plain('string'),
  uuid: plain('uuid'),
  binary: plain('binary'),
  date: plain('date'),
  time: plain('time'),
  timestamp: intern<TimestampType>({ kind: 'timestamp', name: 'timestamp', zone: null }),
  interval: plain('interval'),
  json: plain('json'),
  geometry: plain('geometry'),
} as const;

const decimals: DecimalType[][] = [];

export function decimalType(precision: number, scale: number): DecimalType {
  const known = decimals[precision]?.[scale];
  if (known) return known;
  const name = `decimal(${precision}, ${scale})`;
  const whole = Number.isInteger(precision) && Number.isInteger(scale);
  if (!whole || precision < 1 || precision > MAX_PRECISION || scale < 0 || scale > precision) {
    throw new DataTypeError(
      `${name} needs a precision from 1 to ${MAX_PRECISION} and a scale from 0 to the precision.`,
    );
  }
  return ((decimals[precision] ??= [])[scale] = intern<DecimalType>({ kind: 'decimal', name, precision, scale }));
}

export function timestampType(zone: string | null): TimestampType {
  if (zone === null) return types.timestamp;
  const name = `timestamp('${zone}')`;
  if (zone !== 'UTC' && !interned.has(name) && !isZone(zone)) {
    throw new DataTypeError(
      `${JSON.stringify(zone)} is not a time zone. Use an IANA name such as 'Europe/Oslo' or 'UTC'.`,
    );
  }
  return intern<TimestampType>({ kind: 'timestamp', name, zone });
}

function isZone(zone: string): boolean {
  // Engines disagree on the sign of a bare offset, so only names are zones.
  if (!/^[A-Za-z][\w/+-]*$/.test(zone)) return false;
  try {
    new Intl.DateTimeFormat('en', { timeZone: zone });
    return true;
  } catch {
    return false;
  }
}

/** The zone of a timestamp whose clocks are not those of UTC. */
export const localZoneOf = (type: DataType): string | undefined =>
  type.kind === 'timestamp' && type.zone !== null && type.zone !== 'UTC' ? type.zone : undefined;

export function arrayType(element: DataType): ArrayType {
  return intern<ArrayType>({ kind: 'array', name: `array<${element.name}>`, element: nullable(element) });
}

export function mapType(key: DataType, value: DataType): MapType {
  const name = `map<${key.name}, ${value.name}>`;
  return intern<MapType>({ kind: 'map', name, key: nullable(key), value: nullable(value) });
}

export function structType(entries: Iterable<readonly [string, DataType]>): StructType {
  const fields = new Map<string, DataType>();
  const parts: string[] = [];
  for (const [field, type] of entries) {
    if (fields.has(field)) throw new DataTypeError(`A struct has the field ${JSON.stringify(field)} twice.`);
    fields.set(field, nullable(type));
    parts.push(`${/^[A-Za-z_]\w*$/.test(field) ? field : JSON.stringify(field)}: ${type.name}`);
  }
  if (fields.size === 0) throw new DataTypeError('A struct needs at least one field.');
  return intern<StructType>({ kind: 'struct', name: `struct<${parts.join(', ')}>`, fields });
}

export function withNullable<T extends DataType>(type: T, isNullable: boolean): T {
  return type.nullable === isNullable ? type : (oppositeNullability.get(type) as T);
}

export const nullable = <T extends DataType>(type: T): T => withNullable(type, true);
export const required = <T extends DataType>(type: T): T => withNullable(type, false);

/** Whether two types differ in nullability at most. */
export const sameType = (left: DataType, right: DataType): boolean => left.name === right.name;

export const formatType = (type: DataType): string => (type.nullable ? type.name : `!${type.name}`);

export const INTEGER_RANGES: Readonly<Record<IntegerKind, readonly [bigint, bigint]>> = {
  int8: [-(2n ** 7n), 2n ** 7n - 1n],
  int16: [-(2n ** 15n), 2n ** 15n - 1n],
  int32: [-(2n ** 31n), 2n ** 31n - 1n],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint8: [0n, 2n ** 8n - 1n],
  uint16: [0n, 2n ** 16n - 1n],
  uint32: [0n, 2n ** 32n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
};

const integerKinds = new Set<string>(Object.keys(INTEGER_RANGES));

export const isInteger = (type: DataType): boolean => integerKinds.has(type.kind);
export const isFloat = (type: DataType): boolean => type.kind === 'float64' || type.kind === 'float32';
export const isNumeric = (type: DataType): boolean => type.kind === 'decimal' || isFloat(type) || isInteger(type);
export const isTemporal = (type: DataType): boolean =>
  type.kind === 'date' || type.kind === 'timestamp' || type.kind === 'time';
export const isNested = (type: DataType): boolean =>
  type.kind === 'array' || type.kind === 'map' || type.kind === 'struct';

/** Whether values of the type have a defined order. */
export function isOrderable(type: DataType): boolean {
  if (type.kind === 'array') return isOrderable(type.element);
  if (type.kind === 'struct') return [...type.fields.values()].every(isOrderable);
  return !['map', 'json', 'geometry', 'unknown'].includes(type.kind);
}
