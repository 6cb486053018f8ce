import type { Integer } from '../types/calendar.js';
import { formatTimestamp } from '../types/calendar.js';
import type { DataType } from '../types/data-type.js';
import { isInteger, isNested, types } from '../types/data-type.js';
import type { Datum, Interval } from '../types/datum.js';
import { standardCapabilities } from './capabilities.js';
import type { Context, Dialect } from './dialect.js';
import type { Sql } from './fragment.js';
import { atom, infix, list, loose, predicate, when } from './fragment.js';
import { literalRows } from './literal-rows.js';
import { qualifiedName, quoteWith } from './names.js';
import { aggregateRules } from './rules/aggregate.js';
import { arrayRules, derivedNestedRules, PLAIN_ELEMENTS, unnesting } from './rules/arrays.js';
import { casting, standardConvert } from './rules/casts.js';
import { genericRules } from './rules/generic.js';
import { addInterval, intervalRules, partsOfLiteral, standardInterval } from './rules/intervals.js';
import { numericRules } from './rules/numeric.js';
import { number } from './rules/operands.js';
import { stringRules } from './rules/string.js';
import { temporalRules } from './rules/temporal.js';
import { strftime } from './rules/time-formats.js';

const TYPE_NAMES: Partial<Record<DataType['kind'], string>> = {
  null: 'INTEGER',
  boolean: 'BOOLEAN',
  int8: 'SMALLINT',
  int16: 'SMALLINT',
  int32: 'INTEGER',
  int64: 'BIGINT',
  uint8: 'SMALLINT',
  uint16: 'INTEGER',
  uint32: 'BIGINT',
  uint64: 'DECIMAL(20, 0)',
  float32: 'REAL',
  float64: 'DOUBLE PRECISION',
  string: 'VARCHAR',
  unknown: 'VARCHAR',
  date: 'DATE',
  time: 'TIME',
};

const JOIN_KEYWORDS = {
  inner: 'JOIN',
  left: 'LEFT JOIN',
  right: 'RIGHT JOIN',
  outer: 'FULL JOIN',
  semi: 'SEMI JOIN',
  anti: 'ANTI JOIN',
};
const SET_OPERATORS = { union: 'UNION', intersect: 'INTERSECT', difference: 'EXCEPT' };

function typeName(type: DataType, context: Context): string {
  if (type.kind === 'decimal') return `DECIMAL(${type.precision ?? 38}, ${type.scale ?? 9})`;
  if (type.kind === 'timestamp') return type.zone ? 'TIMESTAMP WITH TIME ZONE' : 'TIMESTAMP';
  if (type.kind === 'array' && !isNested(type.element))
    return `${context.dialect.typeName(type.element, context)} ARRAY`;
  return TYPE_NAMES[type.kind] ?? context.unsupported(`The type ${type.name}`);
}

/** A text in quotes. With `nul`, the engine's SQL for that character, it may hold some. */
export function stringLiteral(text: string, context: Context, nul?: string): Sql {
  const escaped =
    context.dialect.stringEscapes === 'backslash' ? text.replace(/['\\]/g, '\\$&') : text.replaceAll("'", "''");
  if (!text.includes('\0')) return atom(`'${escaped}'`);
  if (!nul) return context.unsupported('A NUL character in a string');
  return loose(`'${escaped.replaceAll('\0', `' || ${nul} || '`)}'`);
}

function literal(value: Datum, type: DataType, context: Context): Sql {
  if (value === null) return type.kind === 'null' ? atom('NULL').with({ untyped: true }) : context.cast('NULL', type);
  if (isInteger(type)) {
    const isReadRightly =
      type.kind === 'int32' ? value !== -(2 ** 31) : type.kind === 'int64' && Math.abs(Number(value)) > 2 ** 31;
    const constant = value as Integer;
    return isReadRightly
      ? number(constant).with({ constant })
      : context.cast(String(value), type).with({ constant, bare: String(value) });
  }
  switch (type.kind) {
    case 'boolean':
      return atom(value ? 'TRUE' : 'FALSE');
    case 'string':
    case 'unknown':
      return stringLiteral(value as string, context);
    case 'float32':
    case 'float64': {
      const typed = context.cast(`'${Object.is(value, -0) ? '-0' : String(value)}'`, type);
      // A short decimal converts to the nearest double; a long one may not.
      return type.kind === 'float64' && /^-?[\d.]{1,15}$/.test(String(value))
        ? typed.with({ bare: String(value) })
        : typed;
    }
    case 'decimal':
      return (value as string).includes('.')
        ? number(value as string)
        : context.cast(value as string, type).with({ bare: value as string });
    case 'date':
    case 'time':
      return atom(`${type.kind.toUpperCase()} '${value as string}'`);
    case 'timestamp':
      return atom(
        `${context.dialect.typeName(type, context)} '${formatTimestamp(value as Integer)}${type.zone ? '+00' : ''}'`,
      );
    case 'interval':
      return standardInterval(partsOfLiteral(value as Interval));
    case 'array':
      return context.cast(`ARRAY[${list((value as Datum[]).map(item => context.literal(item, type.element)))}]`, type);
    default:
      return typeof value === 'string'
        ? context.cast(context.text(value), type)
        : context.unsupported(`A literal of type ${type.name}`);
  }
}

/** SQL as the standard has it or most engines agree on it, and what can be composed from that. */
export const standardDialect: Dialect = {
  ...standardCapabilities,
  name: 'standard',
  rules: {
    ...genericRules,
    ...numericRules,
    ...stringRules,
    ...temporalRules,
    ...intervalRules(standardInterval),
    addInterval,
    strftime,
    ...arrayRules(PLAIN_ELEMENTS),
    ...derivedNestedRules,
    cast: casting(standardConvert),
    tryCast: casting(standardConvert),
  },
  aggregates: aggregateRules,
  quote: name => quoteWith('"', name),
  literal,
  typeName,
  parameter: (placeholder, type, context) => context.cast(placeholder, type),
  // Standard SQL has no function that fails on request, but a cast of the message to a number does.
  failIf: (test, message, value, context) =>
    when(infix(context.cast(when(test, context.text(message), "'0'"), types.int32), '=', 0), value),
  nestsArguments: ({ op, args }) => op !== 'arrayLength' && op !== 'arrayAt' && args[0]?.type.kind === 'array',
  source(scan, context) {
    const { source } = scan;
    if (source.kind === 'table') return qualifiedName(source, context.dialect.quote);
    if (source.kind !== 'memory') return context.unsupported('Reading a file in place');
    if (context.dialect.inlinesMemtables) return `(${literalRows(scan.schema, source, context)})`;
    context.require({ kind: 'memtable', scan });
    return context.dialect.quote(source.name);
  },
  values(names, columnTypes, rows, context) {
    const typed = names.map((name, index) => `${context.cast(name, columnTypes[index]!)} AS ${name}`);
    return `SELECT ${list(typed)} FROM (VALUES ${list(rows.map(row => `(${list(row)})`))}) AS literal_rows (${list(names)})`;
  },
  sortKey({ sql, key: { value, descending, nullsFirst }, alias }, { dialect }) {
    const usual = { unknown: undefined, last: false, greatest: descending, least: !descending }[dialect.nullOrder];
    const nulls = value.type.nullable && nullsFirst !== usual ? ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}` : '';
    return `${(alias ?? sql).text}${descending ? ' DESC' : ''}${nulls}`;
  },
  rangeOffset(size, _, context) {
    const sql = context.literal(size.value, size.type);
    return sql.facts.bare ?? String(sql);
  },
  limit: (count, offset) =>
    [count === null ? '' : `LIMIT ${count}`, offset > 0 ? `OFFSET ${offset}` : ''].join(' ').trim(),
  barrier: () => 'OFFSET 0',
  commonTable: ({ shared, volatile }) => (shared && volatile ? 'AS MATERIALIZED' : 'AS'),
  joinKeyword: ({ how, on }) => (how === 'inner' && on.length === 0 ? 'CROSS JOIN' : JOIN_KEYWORDS[how]),
  setOperator: (op, distinct) => SET_OPERATORS[op] + (distinct ? '' : ' ALL'),
  subquery({ form }, query, needle) {
    if (form === 'scalar') return query;
    return form === 'exists' ? atom(`EXISTS ${query}`) : predicate(`${needle} IN ${query}`);
  },
  unnest: unnesting(PLAIN_ELEMENTS),
  lambdaVariable: name => name,
};
