import * as sb from '../index.js';
import type { AnyTable, Column } from './dynamic.js';
import { asTable, dynamic } from './dynamic.js';
import type { ColumnCheck, Rule, TableCheck } from './rule.js';
import { RULE } from './rule.js';

type Bound = string | number | bigint | boolean | Date;
type Condition = sb.BooleanValue | sb.DynamicValue | sb.Value<'boolean' | '!boolean' | 'dynamic'>;

const shown = (value: Bound): string => {
  if (typeof value === 'string') return JSON.stringify(value);
  return value instanceof Date ? value.toISOString() : String(value);
};

function listed(values: readonly Bound[]): string {
  return `(${[...values.slice(0, 8).map(shown), ...(values.length > 8 ? ['…'] : [])].join(', ')})`;
}

function each(description: string, holds: (value: Column) => sb.Value): ColumnCheck {
  return { [RULE]: column => ({ kind: 'row', name: `${column} ${description}`, holds: c => holds(c[column]!) }) };
}

const compare = (method: 'gt' | 'ge' | 'lt' | 'le' | 'eq' | 'ne', sign: string, bound: Bound): ColumnCheck =>
  each(`${sign} ${shown(bound)}`, value => {
    const holds = value[method as 'gt'](bound);
    // NaN sorts above every number, but must not pass a lower bound.
    return method.startsWith('g') && value.type().includes('float') ? holds.and(value.isNaN().not()) : holds;
  });

/**
 * Each value is greater than `bound`. Like every check on values, it lets NULL pass; a `!` type forbids that.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.gt(0)] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 1 }]
 */
export function gt(bound: Bound): ColumnCheck {
  return compare('gt', '>', bound);
}

/**
 * Each value is at least `bound`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.ge(1)] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 1 }]
 */
export function ge(bound: Bound): ColumnCheck {
  return compare('ge', '>=', bound);
}

/**
 * Each value is less than `bound`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.lt(1)] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 0 }]
 */
export function lt(bound: Bound): ColumnCheck {
  return compare('lt', '<', bound);
}

/**
 * Each value is at most `bound`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.le(0)] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 0 }]
 */
export function le(bound: Bound): ColumnCheck {
  return compare('le', '<=', bound);
}

/**
 * Each value equals `value`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.eq(1)] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 1 }]
 */
export function eq(value: Bound): ColumnCheck {
  return compare('eq', '=', value);
}

/**
 * No value equals `value`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.ne(0)] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 1 }]
 */
export function ne(value: Bound): ColumnCheck {
  return compare('ne', '!=', value);
}

/**
 * Each value lies from `low` to `high`, both included.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.between(1, 5)] }).split(sb.memtable({ n: [5, 6] })).good.execute(); // => [{ n: 5 }]
 */
export function between(low: Bound, high: Bound): ColumnCheck {
  return each(`between ${shown(low)} and ${shown(high)}`, value => value.between(low, high));
}

/**
 * Each value is one of `values`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.isIn([1, 2])] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 1 }]
 */
export function isIn(values: Iterable<Bound>): ColumnCheck {
  const choices = [...values].filter(value => value !== null);
  return each(`in ${listed(choices)}`, value => value.isIn(choices).or(value.isNull()));
}

/**
 * No value is one of `values`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * await defineSchema({ n: ['int64', check.notIn([0])] }).split(sb.memtable({ n: [0, 1] })).good.execute(); // => [{ n: 1 }]
 */
export function notIn(values: Iterable<Bound>): ColumnCheck {
  const choices = [...values].filter(value => value !== null);
  return each(`not in ${listed(choices)}`, value => value.notIn(choices));
}

/**
 * Each text holds a match of the pattern. Anchor it with `^` and `$` to match the whole text.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const Codes = defineSchema({ code: ['string', check.matches(/^[A-Z]{2}$/)] });
 * await Codes.split(sb.memtable({ code: ['NO', 'Norway'] })).good.execute(); // => [{ code: 'NO' }]
 */
export function matches(pattern: string | RegExp): ColumnCheck {
  if (pattern instanceof RegExp && /[ims]/.test(pattern.flags))
    throw new sb.DataTypeError('matches takes a pattern without flags. Spell them out, as in [Aa].');
  const source = typeof pattern === 'string' ? pattern : pattern.source;
  return each(`matches /${source}/`, value => value.reSearch(source));
}

/**
 * Each text or array has exactly this length, or one from the first number to the second, or within `min` and `max`.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const Codes = defineSchema({ code: ['string', check.length({ max: 2 })] });
 * await Codes.split(sb.memtable({ code: ['NO', 'Norway'] })).good.execute(); // => [{ code: 'NO' }]
 */
export function length(limits: number | { readonly min?: number; readonly max?: number }, most?: number): ColumnCheck {
  const { min = 0, max } = typeof limits === 'number' ? { min: limits, max: most ?? limits } : limits;
  if (max === undefined) return each(`has length from ${min}`, value => value.length().ge(min));
  return each(`has length ${min === max ? min : `from ${min} to ${max}`}`, value => value.length().between(min, max));
}

/**
 * Any condition on each value of the column.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const Even = defineSchema({ n: ['int64', check.satisfies('is even', n => n.mod(2).eq(0))] });
 * await Even.split(sb.memtable({ n: [1, 2] })).good.execute(); // => [{ n: 2 }]
 */
export function satisfies(description: string, condition: (value: Column) => Condition): ColumnCheck {
  return each(description, condition as (value: Column) => sb.Value);
}

/**
 * No two rows share a value: of the column that this follows, or of the named columns together. Rows with a NULL there pass.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const Seats = defineSchema({ row: 'int64', seat: 'int64' }, { checks: [check.unique('row', 'seat')] });
 * await Seats.split(sb.memtable({ row: [1, 1, 1], seat: [1, 1, 2] })).good.execute(); // => [{ row: 1, seat: 2 }]
 */
export function unique(): ColumnCheck;
export function unique<const Name extends string>(...columns: [Name, ...Name[]]): TableCheck<Record<Name, unknown>>;
export function unique(...given: string[]): unknown {
  const columns = given.flat();
  const rule = (names: readonly string[]): Rule => ({
    kind: 'unique',
    name: `${names.join(', ')} unique`,
    columns: names,
  });
  return { [RULE]: columns.length > 0 ? rule(columns) : (column: string) => rule([column]) };
}

/**
 * Each value is in a column of another table. For a key of several columns, give an object that pairs ours with
 * theirs, among the table's checks. Rows with a NULL there pass.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const owners = sb.memtable({ id: [1, 2] });
 * const Pets = defineSchema({ owner: ['int64', check.references(owners, 'id')] });
 * await Pets.split(sb.memtable({ owner: [2, 3] })).good.execute(); // => [{ owner: 2 }]
 */
export function references<S>(table: sb.Table<S>, key: keyof S & string): ColumnCheck;
export function references<S, const Name extends string>(
  table: sb.Table<S>,
  keys: Record<Name, keyof S & string>,
): TableCheck<Record<Name, unknown>>;
export function references(table: unknown, key: string | Record<string, string>): unknown {
  const other = asTable(table, 'references');
  const theirs = typeof key === 'string' ? [key] : Object.values(key);
  const keys = other.select(
    Object.fromEntries(theirs.map((name, index) => [`key${index}`, other.cols[name]!])),
  ) as unknown as AnyTable;
  const rule = (columns: readonly string[]): Rule => ({
    kind: 'reference',
    name: `${columns.join(', ')} references ${theirs.join(', ')}`,
    columns,
    keys,
  });
  return { [RULE]: typeof key === 'string' ? (column: string) => rule([column]) : rule(Object.keys(key)) };
}

/**
 * Any condition on each row. A row for which it is NULL passes.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const Spans = defineSchema({ from: 'int64', to: 'int64' }, { checks: [check.row('runs forward', c => c.from.le(c.to))] });
 * await Spans.split(sb.memtable({ from: [1, 5], to: [2, 4] })).good.execute(); // => [{ from: 1, to: 2 }]
 */
export function row<S = sb.DynamicSchema>(name: string, condition: (c: sb.Columns<S>) => Condition): TableCheck<S> {
  return { [RULE]: { kind: 'row', name, holds: c => dynamic(condition(c as never) as sb.Value) } };
}

/**
 * Any condition on aggregates of the whole table. It passes if it is NULL, as it is over no rows.
 *
 * @example
 * import { check, defineSchema } from 'spoonbill/contracts';
 * const Shares = defineSchema({ percent: 'int64' }, { checks: [check.aggregate('adds up', c => c.percent.sum().eq(100))] });
 * await Shares.parse(sb.memtable({ percent: [60, 30] })).catch(error => error.failures[0].name); // => 'adds up'
 */
export function aggregate<S = sb.DynamicSchema>(
  name: string,
  condition: (c: sb.Columns<S>) => Condition,
): TableCheck<S> {
  return { [RULE]: { kind: 'aggregate', name, holds: c => dynamic(condition(c as never) as sb.Value) } };
}
