import type { DataType } from '../../../types/data-type.js';
import { isNested } from '../../../types/data-type.js';
import type { Datum } from '../../../types/datum.js';
import { UnsupportedOperationError } from '../../../types/errors.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast } from '../../../sql/fragment.js';
import { quoteWith } from '../../../sql/names.js';
import { standardDialect } from '../../../sql/standard.js';
import { geometryLiteral, postgis } from './geo.js';
import { textWriter } from './text-input.js';

const TYPE_NAMES: Partial<Record<DataType['kind'], string>> = {
  null: 'TEXT',
  unknown: 'TEXT',
  string: 'TEXT',
  uint64: 'NUMERIC(20, 0)',
  uuid: 'UUID',
  binary: 'BYTEA',
  interval: 'INTERVAL',
  // Unlike jsonb, json keeps the order of keys and the spelling of numbers.
  json: 'JSON',
  map: 'JSONB',
  struct: 'JSONB',
};

export function typeName(type: DataType, context: Context): string {
  switch (type.kind) {
    case 'array':
      return `${elementTypeName(type.element, context)}[]`;
    case 'geometry':
      return postgis('geometry', context);
    case 'decimal':
      return type.precision === null ? 'NUMERIC' : `NUMERIC(${type.precision}, ${type.scale})`;
    case 'timestamp':
      return type.zone ? 'TIMESTAMPTZ' : 'TIMESTAMP';
    default:
      return TYPE_NAMES[type.kind] ?? standardDialect.typeName(type, context);
  }
}

/** Inside a nested value these are text: json could not be compared, and geometry has its own array syntax. */
export const nestsAsText = ({ kind }: DataType): boolean => kind === 'json' || kind === 'geometry';

/** An array cannot hold arrays. */
export function elementTypeName(type: DataType, context: Context): string {
  if (isNested(type)) return 'JSONB';
  return nestsAsText(type) ? 'TEXT' : context.dialect.typeName(type, context);
}

const MAX_NAME_LENGTH = 63;

/** PostgreSQL would cut a longer name short without an error. */
export function quote(name: string): string {
  if (name.length * 3 > MAX_NAME_LENGTH && new TextEncoder().encode(name).length > MAX_NAME_LENGTH) {
    const reason = `a name has at most ${MAX_NAME_LENGTH} bytes`;
    throw new UnsupportedOperationError(`The name ${JSON.stringify(name)}`, 'postgres', reason);
  }
  return quoteWith('"', name);
}

/** The E form means the same whether or not `standard_conforming_strings` is on. */
function quoteText(text: string, context: Context): string {
  if (text.includes('\0')) context.unsupported('A NUL character in a string');
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}

export function literal(value: Datum, type: DataType, context: Context): Sql {
  if (value === null) return standardDialect.literal(value, type, context);
  const text = (): string => quoteText(textWriter(type)(value), context);
  switch (type.kind) {
    case 'string':
    case 'unknown':
      return atom(text()).with({ untyped: true });
    case 'interval':
      return atom(`INTERVAL ${text()}`);
    case 'geometry':
      return geometryLiteral(value as string, context);
    case 'binary':
    case 'array':
    case 'map':
    case 'struct':
      return context.cast(text(), type);
    default:
      return standardDialect.literal(value, type, context);
  }
}

/** A bare string or NULL has no type of its own, which a function that takes any type cannot work with. */
export const typed = (value: Sql): Sql => (value.facts.untyped ? cast(value, 'TEXT') : value);
