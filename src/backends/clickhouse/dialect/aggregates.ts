import type { AggregateName } from '../../../ir/operations/index.js';
import { sortKey } from '../../../ir/values.js';
import type { DataType, DecimalType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNested, nullable } from '../../../types/data-type.js';
import type { AggregateRule, AggregateRules, Context, OrderTerm, Site } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, isNull, list, loose, not, notNull, or, predicate } from '../../../sql/fragment.js';
import { aggregateRules, reversed, skippingNulls } from '../../../sql/rules/aggregate.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { standardDialect } from '../../../sql/standard.js';
import { floatBits, hashable, needsOrderKey, orderKey, sorted } from './comparisons.js';
import { occurrences, unique } from './nested.js';
import { asResult, ifElse, lambda, orNull, wrap } from './nulls.js';
import { bitsOf, checkedInt64, isNarrow } from './numeric.js';
import { ungroupedMeasures } from './survey.js';
import { microsOf } from './temporal.js';
import { isComposite, plainName, toDecimal } from './types.js';
import { isFromExact } from '../../../sql/rules/operands.js';
import type { ValueNode } from '../../../ir/nodes.js';

interface Combinators {
  readonly where?: Sql | undefined;
  readonly distinct?: boolean;
  readonly orNull?: boolean;
  /** The parameters of a parametric function. */
  readonly params?: string;
}

/** Calls an aggregate function with the site's condition and window, which ClickHouse takes as suffixes. */
export function apply(site: Site, name: string, args: readonly Piece[], more: Combinators = {}): Sql {
  const tests = [site.where, more.where].filter(test => test !== undefined);
  const mayBeNull = site.node.kind === 'aggregate' && site.node.where?.type.nullable;
  const test = tests.length === 0 ? [] : [mayBeNull ? fn('ifNull', and(...tests), 0) : and(...tests)];
  const suffixes = `${more.distinct ? 'Distinct' : ''}${more.orNull ? 'OrNull' : ''}${test.length > 0 ? 'If' : ''}`;
  return atom(`${name}${suffixes}${more.params ? `(${more.params})` : ''}(${list([...args, ...test])})${site.over}`);
}

const typeOf = (site: Site): DataType => site.node.args[0]!.type;
const isDistinct = (site: Site): boolean => site.node.kind === 'aggregate' && site.node.distinct;

/** Over no rows ClickHouse gives zero, unless asked for NULL. A group always has rows. */
function reduce(site: Site, name: string, value: Sql, context: Context, params?: string): Sql {
  const mayBeEmpty =
    site.where !== undefined ||
    (site.window ? site.window.frame !== undefined : context.survey(ungroupedMeasures).has(site.node));
  return apply(site, name, [isDistinct(site) && isFloat(typeOf(site)) ? hashable(value) : value], {
    orNull: mayBeEmpty,
    distinct: isDistinct(site),
    params,
  });
}

/** A sum in Decimal128 is not checked. */
const mayWrap = (value: ValueNode): boolean =>
  value.type.kind === 'decimal' && value.type.precision === 38 && !isNarrow(value);

/** The value in a type whose sum cannot wrap. */
function summable(sql: Sql, value: ValueNode): Sql {
  if (isInteger(value.type)) return bitsOf(value) > 32 ? fn('toInt128', sql) : sql;
  return mayWrap(value) ? toDecimal(sql, 76, (value.type as DecimalType).scale!) : sql;
}

const sum: AggregateRule = ([value], site, context) => {
  const [arg] = site.node.args;
  const { type } = arg!;
  if (isInteger(type))
    return bitsOf(arg!) <= 32
      ? fn('toInt64', reduce(site, 'sum', value, context))
      : checkedInt64(reduce(site, 'sum', fn('toInt128', value), context), site.node.type, context);
  const total = reduce(site, 'sum', summable(value, arg!), context);
  return mayWrap(arg!) ? toDecimal(total, 38, (type as DecimalType).scale!) : total;
};

/** A value that is lower where the given one is higher. */
function flipped(value: Sql, type: DataType, context: Context): Sql {
  if (isInteger(type)) return fn('bitNot', value);
  if (type.kind === 'boolean') return not(value);
  if (type.kind === 'date' || type.kind === 'time' || type.kind === 'timestamp')
    return fn('bitNot', microsOf(value, type));
  if (isFloat(type) || type.kind === 'decimal' || type.kind === 'interval') return loose(`-${value}`);
  if (isComposite(type))
    return context.unsupported(`Ordering an aggregate by ${type.name} in the opposite direction to its other keys`);
  // The last byte puts a text after those that it is the start of.
  return fn('concat', fn('bitNot', fn('hex', value)), "'\\xFF'");
}

/** ClickHouse's aggregates take no ORDER BY, so the keys become one tuple that ascends in their order. */
function ascending(terms: readonly OrderTerm[], context: Context): Sql {
  const parts = terms.flatMap(({ sql, key }) => {
    const { type } = key.value;
    const plain = orderKey(sql, type, context);
    const nulls = type.nullable ? [key.nullsFirst ? notNull(sql) : isNull(sql)] : [];
    const nans = isFloat(type) ? [key.descending ? not(fn('isNaN', sql)) : fn('isNaN', sql)] : [];
    return [...nulls, ...nans, key.descending ? flipped(plain, type, context) : plain];
  });
  return fn('tuple', ...parts);
}

/** The site's values in the order of `terms`, as an array that can hold NULL. */
function gather(value: Sql, site: Site, terms: readonly OrderTerm[], context: Context): Sql {
  // Inside a tuple a NULL is not skipped.
  const entry = fn(
    'tuple',
    orNull(value, typeOf(site), context),
    ...(terms.length > 0 ? [ascending(terms, context)] : []),
  );
  const entries = apply(site, 'groupArray', [entry], { where: skippingNulls(value, site) });
  const part = (position: number): string => lambda(context, item => fn('tupleElement', item, position));
  const items = fn('arrayMap', part(1), terms.length > 0 ? fn('arraySort', part(2), entries) : entries);
  return isDistinct(site) ? unique(items, typeOf(site), context) : items;
}

function endOf(value: Sql, site: Site, terms: readonly OrderTerm[], isLast: boolean, context: Context): Sql {
  // argMin compares no Variant, and argMax takes a NULL inside a value for the least.
  if (terms.some(({ key }) => isNested(key.value.type)))
    return fn('arrayElement', gather(value, site, terms, context), isLast ? -1 : 1);
  const entry = fn('tuple', orNull(value, typeOf(site), context));
  const where = skippingNulls(value, site);
  if (terms.length === 0) return fn('tupleElement', apply(site, isLast ? 'anyLast' : 'any', [entry], { where }), 1);
  const isReversed = (terms.find(({ key }) => isComposite(key.value.type)) ?? terms[0]!).key.descending;
  const order = ascending(isReversed ? reversed(terms) : terms, context);
  return fn('tupleElement', apply(site, isLast === isReversed ? 'argMin' : 'argMax', [entry, order], { where }), 1);
}

const extreme =
  (name: 'min' | 'max'): AggregateRule =>
  ([value], site, context) => {
    const type = typeOf(site);
    if (needsOrderKey(type))
      return endOf(value, site, [{ sql: value, key: sortKey(site.node.args[0]!) }], name === 'max', context);
    // From a query's fourth run ClickHouse compiles the plain form, and then takes a time before 1970 for a late one.
    if (type.kind === 'timestamp') return apply(site, name, [value], { orNull: true });
    const plain = reduce(site, name, value, context);
    // ClickHouse skips NaN.
    return name === 'max' && isFloat(type)
      ? ifElse(apply(site, 'max', [fn('isNaN', value)]), type.kind === 'float32' ? 'toFloat32(nan)' : 'nan', plain)
      : plain;
  };

/** ClickHouse's own statistics leave a trace of variance in a constant, and lose track of NaN. */
const statistic =
  (stem: string): AggregateRule =>
  (args, site) => {
    const { op, options } = site.node;
    const isSample = options.how === 'sample';
    const where = args.length > 1 ? notNull(infix(args[0], '+', args[1])) : undefined;
    const over = (name: string, value: Sql): Sql => apply(site, name, [value], { where });
    const isConstant = or(...args.map(floatBits).map(bits => infix(over('min', bits), '=', over('max', bits))));
    const own = apply(site, op === 'corr' ? 'corrStable' : `${stem}${isSample ? 'Samp' : 'Pop'}Stable`, args);
    const zeroOrNaN = apply(site, 'sum', [
      fn(
        'identity',
        args.reduce((product: Sql, arg) => infix(product, '*', arg), atom('0')),
      ),
    ]);
    return ifElse(
      infix(over('count', args[0]), '>', isSample ? 1 : 0),
      infix(ifElse(isConstant, op === 'corr' ? 'NULL' : 0, own), '+', zeroOrNaN),
      'NULL',
    );
  };

const bitwise =
  (name: string): AggregateRule =>
  ([value], site, context) =>
    reduce(site, name, fn('toInt64', value), context);

const shift: AggregateRule = ([value, fallback], site, context) => {
  const { op, args, type, options } = site.node;
  const offset = options.offset as number;
  if (!fallback) return site.call(op, [orNull(value, args[0]!.type, context), offset]);
  const typed = (sql: Sql, index: number): Sql => {
    const result = asResult(sql, args[index]!.type, type, context);
    return isComposite(type) ? result : context.cast(result, type);
  };
  return site.call(op, [typed(value, 0), offset, typed(fallback, 1)]);
};

/** ClickHouse knows some of the standard's functions only so. */
const inLowerCase =
  (op: AggregateName): AggregateRule =>
  (args, site, context) =>
    standardDialect.aggregates[op]!(
      args,
      { ...site, call: (name, given) => site.call(name.toLowerCase(), given) },
      context,
    );

export const clickhouseAggregates = {
  ...rulesFor(['rowNumber', 'rank', 'denseRank', 'percentRank', 'cumeDist', 'ntile'], inLowerCase),
  countRows: (_, site) => fn('toInt64', apply(site, 'count', [])),
  count([value], site) {
    const type = typeOf(site);
    const plain = isDistinct(site) && isFloat(type) ? hashable(value) : value;

    // ClickHouse counts the NULLs of a Variant, and its shortcut for a nullable column breaks a window.
    const where = isComposite(type) || site.window ? skippingNulls(value, site) : undefined;
    return fn('toInt64', apply(site, isDistinct(site) ? 'uniqExact' : 'count', [plain], { where }));
  },
  sum,
  mean: ([value], site, context) => reduce(site, 'avg', summable(value, site.node.args[0]!), context),
  min: extreme('min'),
  max: extreme('max'),
  any: ([value], site, context) => reduce(site, 'max', value, context),
  all: ([value], site, context) => reduce(site, 'min', value, context),
  bitAnd: bitwise('groupBitAnd'),
  bitOr: bitwise('groupBitOr'),
  bitXor: bitwise('groupBitXor'),
  std: statistic('stddev'),
  var: statistic('var'),
  cov: statistic('covar'),
  corr: statistic('corr'),
  quantile([value], site, context) {
    const q = String(site.node.options.q);
    const of = (values: Sql): Sql => reduce(site, 'quantileExactInclusive', values, context, q);
    if (isFromExact(site.node.args[0]!)) return of(value);
    // ClickHouse skips NaN and interpolates by a difference. Counts tell whether a neighbour is not finite.
    const count = (test?: string): Sql =>
      apply(site, 'count', [value], { where: test ? predicate(`${value} ${test}`) : undefined });
    const place = infix(infix(count(), '-', 1), '*', q);
    const [low, high] = ['floor', 'ceil'].map(end => {
      const isAmong = (test: string): Sql => infix(fn(end, place), '<', count(test));
      return fn('multiIf', isAmong('= -inf'), '-inf', isAmong('< inf'), 0, isAmong('<= inf'), 'inf', 'nan');
    });
    const odd = infix(low!, '+', high!);
    const finite = of(
      ifElse(not(fn('isFinite', value)), ifElse(infix(value, '<', 0), -Number.MAX_VALUE, Number.MAX_VALUE), value),
    );
    return ifElse(or(infix(odd, '=', 0), isNull(finite)), finite, odd);
  },
  mode([value], site, context) {
    const items = sorted(gather(value, site, [], context), nullable(typeOf(site)), context);
    // In sorted order, the least of the most frequent values is the first to reach the highest count.
    const counts = occurrences(items, nullable(typeOf(site)), context);
    return fn('arrayElement', items, fn('indexOf', counts, fn('arrayMax', counts)));
  },
  first: ([value], site, context) => endOf(value, site, site.orderBy, false, context),
  last: ([value], site, context) => endOf(value, site, site.orderBy, true, context),
  collect([value], site, context) {
    const isEmpty = infix(apply(site, 'count', [], { where: skippingNulls(value, site) }), '=', 0);
    return wrap(
      cast(gather(value, site, site.orderBy, context), plainName(site.node.type, context)),
      site.node.type,
      context,
      [isEmpty],
    );
  },
  groupConcat([value], site, context) {
    const joined = fn(
      'arrayStringConcat',
      gather(value, site, site.orderBy, context),
      context.text(site.node.options.separator as string),
    );
    return ifElse(infix(apply(site, 'count', [value]), '=', 0), 'NULL', joined);
  },
  aggregateUdf: (args, site, context) =>
    aggregateRules.aggregateUdf(args, { ...site, call: (name, given) => apply(site, name, given) }, context),
  lag: shift,
  lead: shift,
  nth: ([value], site, context) =>
    site.call('nth_value', [orNull(value, typeOf(site), context), (site.node.options.position as number) + 1]),
} satisfies AggregateRules;
