import * as sb from '../../index.js';
import type { Build } from '../core/build.js';
import type { Column } from '../core/columns.js';
import { anyOf, dynamic, isNullable, isOrderable, literal, same, typeOf } from '../core/columns.js';
import { constantColumn } from '../core/constants.js';
import type { Span } from '../core/diagnostic.js';
import { counted, fail, quoted } from '../core/diagnostic.js';
import type { Word } from '../core/grammar.js';
import { entryOf, unknown } from '../core/names.js';
import type { Rel } from '../core/rel.js';
import type { Argument } from './values.js';
import { describe, expect, splat } from './values.js';

/** A function's name, with what follows it on the line. */
export interface Call {
  readonly name: Word;
  readonly args: readonly Argument[];
  readonly named: ReadonlyMap<string, Argument>;
  readonly span: Span;
}

interface Definition {
  readonly arity: readonly [least: number, most: number];
  readonly build: (args: Column[]) => object;
}

const unary = (build: (a: Column) => object): Definition => ({
  arity: [1, 1],
  build: ([a]) => build(a!),
});
const binary = (build: (a: Column, b: Column) => object): Definition => ({
  arity: [2, 2],
  build: ([a, b]) => build(a!, b!),
});
const folded = (build: (a: Column, b: Column) => object): Definition => ({
  arity: [2, Infinity],
  build: args => args.reduce((a, b) => dynamic(build(a, b))),
});

const equals = binary(same);
const differs = binary((a, b) => (isNullable(a) || isNullable(b) ? a.identicalTo(b).not() : a.ne(b)));

/** For `>` and `^`. */
const SCALARS: Record<string, Definition> = {
  equals,
  eq: equals,
  not_equals: differs,
  ne: differs,
  lt: binary((a, b) => a.lt(b)),
  lte: binary((a, b) => a.le(b)),
  gt: binary((a, b) => a.gt(b)),
  gte: binary((a, b) => a.ge(b)),
  between: { arity: [3, 3], build: ([a, low, high]) => a!.between(low!, high!) },
  like: binary((a, b) => a.like(b as never)),
  ilike: binary((a, b) => a.ilike(b as never)),
  is_null: unary(a => a.isNull()),
  not_null: unary(a => a.notNull()),
  identity: unary(a => a),
  value: unary(a => a),
  make_null: { arity: [0, 0], build: () => literal(null) },
  coalesce: folded((a, b) => a.coalesce(b)),
  add: folded((a, b) => a.add(b)),
  subtract: binary((a, b) => a.sub(b)),
  multiply: folded((a, b) => a.mul(b as never)),
  divide: binary((a, b) => a.div(b as never)),
  concat: folded((a, b) => a.concat(b)),
  upper: unary(a => a.upper()),
  lower: unary(a => a.lower()),
  length: unary(a => a.length()),
};

const RANKS = { order: sb.rowNumber, rank: sb.rank, dense_rank: sb.denseRank };

const collected = unary(a => a.collect({ includeNull: true, orderBy: isOrderable(typeOf(a)) ? a : undefined }));

const AGGREGATES: Record<string, Definition> = {
  count: { arity: [0, 1], build: ([a]) => (a ? a.count() : sb.count()) },
  count_distinct: unary(a => a.nunique()),
  sum: unary(a => a.sum()),
  avg: unary(a => a.mean()),
  mean: unary(a => a.mean()),
  min: unary(a => a.min()),
  max: unary(a => a.max()),
  array_agg: collected,
};

const COMPUTED = [...Object.keys(SCALARS), 'in', 'not_in', ...Object.keys(RANKS)];
export const FUNCTIONS = [...COMPUTED, 'first', 'one', ...Object.keys(AGGREGATES)];

export const headerWord = (arg: Argument): Word => ({ text: expect('header', arg).name, span: arg.span });

function columnOf(arg: Argument, rel: Rel): Column {
  if (arg.value.kind === 'constant') return constantColumn(arg.value.constant);
  if (arg.value.kind === 'header') return rel.find(headerWord(arg));
  fail(arg.span, `Expected a header or a value, but this is ${describe(arg.value)}.`);
}

export function checkNamed(what: string, named: Call['named'], allowed: readonly string[] = []): void {
  for (const [name, { span }] of named)
    if (!allowed.includes(name)) fail(span, `${what} takes no argument named ${quoted(name)}.`);
}

function checkArity({ name, args, span }: Call, [least, most]: Definition['arity']): Argument[] {
  const all = splat(args);
  if (all.length >= least && all.length <= most) return all;
  const bound = all.length < least ? `at least ${counted(least, 'argument')}` : `at most ${counted(most, 'argument')}`;
  const wanted = least === most ? counted(least, 'argument') : bound;
  fail(span, `${name.text} takes ${wanted}, but has ${all.length}.`);
}

function apply(definition: Definition, call: Call, rel: Rel): Column {
  checkNamed(call.name.text, call.named);
  return dynamic(definition.build(checkArity(call, definition.arity).map(arg => columnOf(arg, rel))));
}

/** The value of a call for each row. */
export function compute(call: Call, rel: Rel): Column {
  const { text } = call.name;
  if (text === 'in' || text === 'not_in') return membership(call, rel);
  if (Object.hasOwn(RANKS, text)) return ranking(call, rel);
  if (Object.hasOwn(AGGREGATES, text)) fail(call.name.span, `${text} is an aggregate. Use it in the section of a G.`);
  return apply(entryOf(SCALARS, text) ?? unknown('function', call.name, COMPUTED), call, rel);
}

export function aggregate(call: Call, rel: Rel): Column {
  return apply(
    entryOf(AGGREGATES, call.name.text) ?? unknown('aggregate', call.name, Object.keys(AGGREGATES)),
    call,
    rel,
  );
}

export function filter(call: Call, rel: Rel, build: Build): Rel {
  const { text } = call.name;
  if (text === 'first' || text === 'one') {
    checkNamed(text, call.named);
    checkArity(call, [0, 0]);
    if (text === 'first') return rel.limit(1);
    const count = rel.group([], () => [['rows', dynamic(sb.count())]]);
    const { table } = count.filter(dynamic(count.col('rows').ne(1)));
    build.effects.push({
      kind: 'forbid',
      span: call.span,
      table,
      message: 'The relation does not have exactly one row.',
    });
    return rel;
  }
  const condition = compute(call, rel);
  if (typeOf(condition) !== 'boolean')
    fail(call.name.span, `A filter needs true or false, but this gives ${typeOf(condition)}.`);
  return rel.filter(condition);
}

/** NULL is a value like any other here, so the answer is never NULL. */
function membership(call: Call, rel: Rel): Column {
  checkNamed(call.name.text, call.named);
  const [first, ...candidates] = checkArity(call, [1, Infinity]);
  const needle = columnOf(first!, rel);
  const listed = candidates.filter(arg => arg.value.kind !== 'relation').map(arg => columnOf(arg, rel));
  const plain = listed.filter(column => !isNullable(column));
  const tests = listed.filter(isNullable).map(column => same(needle, column));
  if (plain.length > 0) tests.push(dynamic(needle.isIn(plain)));
  for (const { value, span } of candidates) {
    if (value.kind !== 'relation') continue;
    const { columns } = value.rel;
    if (columns.length !== 1) fail(span, `Expected a relation with one header, but this has ${columns.length}.`);
    const rows = value.rel.table.filter(c => same(dynamic(c[columns[0]!]!), needle) as never);
    tests.push(dynamic(rows.exists()));
  }
  const any = anyOf(tests);
  const found = isNullable(any) ? dynamic(any.fillNull(false)) : any;
  return call.name.text === 'in' ? found : dynamic(found.not());
}

function ranking(call: Call, rel: Rel): Column {
  const { name, named } = call;
  checkNamed(name.text, named, ['desc', 'partition_by']);
  const [direction, partition] = [named.get('desc'), named.get('partition_by')];
  const descending = direction ? expect('constant', direction).constant.value : false;
  if (typeof descending !== 'boolean') fail(direction!.span, 'desc is true or false.');
  const keys = checkArity(call, [1, Infinity]).map(arg => rel.find(headerWord(arg))[descending ? 'desc' : 'asc']());
  const groupBy = splat(partition ? [partition] : []).map(arg => rel.find(headerWord(arg)));
  const orderBy = name.text === 'order' ? [...keys, ...rel.sortKeys()] : keys;
  return dynamic(RANKS[name.text as keyof typeof RANKS]().over({ groupBy, orderBy }));
}
