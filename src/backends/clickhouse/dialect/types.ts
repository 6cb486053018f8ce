import type { DataType } from '../../../types/data-type.js';
import { isNested, required } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { fn } from '../../../sql/fragment.js';

export const PLAIN_TYPES: Partial<Record<DataType['kind'], string>> = {
  null: 'UInt8',
  boolean: 'Bool',
  int8: 'Int8',
  int16: 'Int16',
  int32: 'Int32',
  int64: 'Int64',
  uint8: 'UInt8',
  uint16: 'UInt16',
  uint32: 'UInt32',
  uint64: 'UInt64',
  float32: 'Float32',
  float64: 'Float64',
  string: 'String',
  unknown: 'String',
  binary: 'String',
  json: 'String',
  uuid: 'UUID',
  date: 'Date32',
  time: 'Time64(6)',
  timestamp: "DateTime64(6, 'UTC')",
  interval: 'Tuple(months Int32, days Int32, microseconds Int64)',
};

/** The scale that a decimal of any size is cast to. */
export const OPEN_SCALE = 20;

/** Whether ClickHouse has no `Nullable` form of the type. A `Variant` of that one type stands in for it. */
export const isComposite = (type: DataType): boolean => isNested(type) || type.kind === 'interval';

export function typeName(type: DataType, context: Context): string {
  const name = plainName(type, context);
  if (!type.nullable) return name;
  return isComposite(type) ? `Variant(${name})` : `Nullable(${name})`;
}

/** The name of the type without its NULL. */
export function plainName(type: DataType, context: Context): string {
  const nameOf = (inner: DataType): string => context.dialect.typeName(inner, context);
  switch (type.kind) {
    case 'decimal':
      return `Decimal(${type.precision ?? 76}, ${type.scale ?? OPEN_SCALE})`;
    case 'array':
      return `Array(${nameOf(type.element)})`;
    case 'map':
      return `Map(${nameOf(required(type.key))}, ${nameOf(type.value)})`;
    case 'struct':
      return `Tuple(${[...type.fields].map(([name, field]) => `${quote(name)} ${nameOf(field)}`).join(', ')})`;
    default:
      return PLAIN_TYPES[type.kind] ?? context.unsupported(`The type ${type.name}`);
  }
}

const ESCAPES: Readonly<Record<string, string>> = { '\0': '\\0', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Names and strings both take backslash escapes. */
function quoted(mark: string, text: string): string {
  return (
    mark +
    text.replace(/[\0\n\r\t\\'"]/g, char => ESCAPES[char] ?? (char === mark || char === '\\' ? `\\${char}` : char)) +
    mark
  );
}

export const quote = (name: string): string => quoted('"', name);
export const quoteText = (text: string): string => quoted("'", text);

/** A number as a decimal of the narrowest fast width that holds `precision` digits. Extra digits are cut off. */
export function toDecimal(value: Piece, precision: number, scale: number): Sql {
  if (precision <= 18) return fn('toDecimal64', value, scale);
  return fn(precision <= 38 ? 'toDecimal128' : 'toDecimal256', value, scale);
}
