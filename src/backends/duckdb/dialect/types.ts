import type { DataType } from '../../../types/data-type.js';
import type { Datum, Interval } from '../../../types/datum.js';
import { toHex } from '../../../types/datum.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, list } from '../../../sql/fragment.js';
import { number } from '../../../sql/rules/operands.js';
import { standardDialect, stringLiteral } from '../../../sql/standard.js';
import { GEOMETRY_TYPE, geometryLiteral } from './geo.js';

const TYPE_NAMES: Partial<Record<DataType['kind'], string>> = {
  int8: 'TINYINT',
  uint8: 'UTINYINT',
  uint16: 'USMALLINT',
  uint32: 'UINTEGER',
  uint64: 'UBIGINT',
  float32: 'FLOAT',
  float64: 'DOUBLE',
  uuid: 'UUID',
  binary: 'BLOB',
  interval: 'INTERVAL',
  json: 'JSON',
  geometry: GEOMETRY_TYPE,
};

export function typeName(type: DataType, context: Context): string {
  const nameOf = (inner: DataType): string => context.dialect.typeName(inner, context);
  switch (type.kind) {
    case 'array':
      return `${nameOf(type.element)}[]`;
    case 'map':
      return `MAP(${nameOf(type.key)}, ${nameOf(type.value)})`;
    case 'struct':
      return `STRUCT(${[...type.fields].map(([name, field]) => `${context.dialect.quote(name)} ${nameOf(field)}`).join(', ')})`;
    case 'timestamp':
      return type.zone ? 'TIMESTAMPTZ' : 'TIMESTAMP';
    default:
      return TYPE_NAMES[type.kind] ?? standardDialect.typeName(type, context);
  }
}

export function literal(value: Datum, type: DataType, context: Context): Sql {
  if (value === null) return standardDialect.literal(value, type, context);
  const listOf = (items: Iterable<Datum>, element: DataType): string =>
    `[${list(Array.from(items, item => bareLiteral(item, element, context)))}]`;
  switch (type.kind) {
    case 'string':
    case 'unknown':
      return stringLiteral(value as string, context, 'chr(0)');
    case 'float64': {
      const typed = standardDialect.literal(value, type, context);
      return typed.facts.bare && !Object.is(value, -0) ? number(`${typed.facts.bare}e0`).with(typed.facts) : typed;
    }
    case 'binary':
      return fn('unhex', `'${toHex(value as Uint8Array)}'`);
    case 'geometry':
      return geometryLiteral(value as string);
    case 'interval':
      return intervalLiteral(value as Interval);
    case 'array':
      return context.cast(listOf(value as Datum[], type.element), type);
    case 'map': {
      const entries = value as ReadonlyMap<Datum, Datum>;
      return context.cast(fn('MAP', listOf(entries.keys(), type.key), listOf(entries.values(), type.value)), type);
    }
    case 'struct':
      return structOf(
        [...type.fields].map(([name, field]) => [
          name,
          context.literal((value as Record<string, Datum>)[name] ?? null, field),
        ]),
        context,
      );
    default:
      return standardDialect.literal(value, type, context);
  }
}

function bareLiteral(value: Datum, type: DataType, context: Context): string {
  const sql = context.literal(value, type);
  return (type.kind !== 'float64' && sql.facts.bare) || sql.text;
}

export function structOf(fields: readonly (readonly [string, Sql])[], context: Context): Sql {
  return atom(
    `struct_pack(${fields.map(([name, value]) => `${context.dialect.quote(name)} := ${value.text}`).join(', ')})`,
  );
}

function intervalLiteral({ months, days, microseconds }: Interval): Sql {
  const time = microseconds % 1e6 === 0 ? `${microseconds / 1e6} seconds` : `${microseconds} microseconds`;
  const parts = [months ? `${months} months` : '', days ? `${days} days` : '', microseconds ? time : ''].filter(
    Boolean,
  );
  return atom(`INTERVAL '${parts.join(' ') || '0 days'}'`);
}
