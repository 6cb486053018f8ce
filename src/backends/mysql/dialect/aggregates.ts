import type { Aggregate, Literal } from '../../../ir/nodes.js';
import { call } from '../../../ir/values.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import { isFloat, isInteger, isNested, types } from '../../../types/data-type.js';
import type { Interval } from '../../../types/datum.js';
import type { AggregateRule, AggregateRules, Context, Dialect, OrderTerm, Site } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { between, cast, fn, infix, isNull, not, notNull, or, when } from '../../../sql/fragment.js';
import { rangeOffsets } from '../../../sql/lower/windows.js';
import { aggregateNamed, aggregateRules, skippingNulls } from '../../../sql/rules/aggregate.js';
import { constantOrder, overClause } from '../../../sql/site.js';
import { EPOCH } from './columns.js';
import { bracketed, fieldAt, orderKey, toJson } from './elements.js';
import { checkedSum, double, isMariaDb, signed } from './engine.js';
import { intervalLength } from './intervals.js';
import { separatedBy } from './rows.js';
import { microsSince } from './temporal.js';

/** Both engines sort NULL as the least value. */
const needsNullKey = ({ key }: OrderTerm): boolean => key.value.type.nullable && key.nullsFirst === key.descending;

export function sortKey(term: OrderTerm, context: Context): string {
  const { sql, key, alias } = term;
  const { type } = key.value;
  const plain = type.kind === 'interval' ? intervalLength(sql) : (alias ?? sql);
  const sorted = isNested(type) ? orderKey(sql, type, context) : plain;
  const direction = key.descending ? ' DESC' : '';
  return `${needsNullKey(term) ? `${isNull(sql).text}${direction}, ` : ''}${sorted.text}${direction}`;
}

/** A range with an offset takes one key, and in MariaDB only a number. */
function rangeKey(term: OrderTerm): OrderTerm {
  const { descending, value } = term.key;
  // An integer may have no room for the offset or for its opposite, as a decimal has.
  const exact =
    isInteger(value.type) && (needsNullKey(term) || /^u|64/.test(value.type.kind))
      ? infix(term.sql, '+', '0.0')
      : term.sql;
  const number = value.type.kind === 'date' || value.type.kind === 'timestamp' ? microsSince(EPOCH, term.sql) : exact;
  const flips = needsNullKey(term);
  const isDescending = descending !== flips;
  return {
    sql: flips ? infix(0, '-', number) : number,
    key: { value, descending: isDescending, nullsFirst: !isDescending },
  };
}

export const over: NonNullable<Dialect['over']> = (site, context) => {
  if (rangeOffsets(site.window!).length > 0)
    return overClause({ ...site, windowOrder: site.windowOrder.map(rangeKey) }, context);

  if (
    !isMariaDb(context) ||
    site.windowOrder.length > 0 ||
    site.node.kind !== 'analytic' ||
    site.node.op === 'rowNumber'
  )
    return undefined;
  // MariaDB's analytic functions need an order, even one that makes all rows peers.
  return overClause({ ...site, windowOrder: [constantOrder('NULL')] }, context);
};

export function rangeOffset(size: Literal, _: OrderTerm, context: Context): string {
  if (size.type.kind !== 'interval') return context.literal(size.value, size.type).text;
  const { days, microseconds } = size.value as Interval;
  return String(BigInt(days) * BigInt(MICROS_PER_DAY) + BigInt(microseconds));
}

/** AVG and the like keep only a few decimals of an exact argument. */
const asFloat = (value: Sql, site: Site): Sql => (isFloat(site.node.args[0]!.type) ? value : double(value));

/** MariaDB subtracts each row that leaves a frame, so the rounding of a large float would stay in all later sums. */
const drifts = (site: Site, context: Context): boolean =>
  isMariaDb(context) && Boolean(site.window?.frame?.start) && isFloat(site.node.args[0]!.type);

/** Sums exactly the floats that a decimal can hold, and the rare others as they are. */
function slidingSum(value: Sql, site: Site): Sql {
  const fits = or(between(fn('ABS', value), '1e-12', '1e25'), infix(value, '=', 0));
  const usual = double(site.call('SUM', [cast(value, 'DECIMAL(65, 30)')], { where: fits }));
  const rare = site.call('SUM', [value], { where: not(fits) });
  return when(site.call('COUNT', [value]), infix(fn('COALESCE', usual, 0), '+', fn('COALESCE', rare, 0)));
}

const bitwise =
  (name: string): AggregateRule =>
  ([value], site) =>
    when(site.call('COUNT', [value]), signed(site.call(name, [value])));

/** MySQL's ranks are unsigned. */
const position =
  (rule: AggregateRule): AggregateRule =>
  (args, site, context) =>
    isMariaDb(context) ? rule(args, site, context) : signed(rule(args, site, context));

const shift =
  (name: string): AggregateRule =>
  ([value, fallback], site) => {
    const offset = site.node.options.offset as number;
    const shifted = (item: Sql): Sql => site.call(name, offset === 1 ? [item] : [item, offset]);
    // MariaDB takes no third argument.
    return fallback ? when(isNull(shifted(fn('ISNULL', value))), fallback, shifted(value)) : shifted(value);
  };

/**
 * Lowering leaves two forms: without an order, where any value will do, and in a frame, ordered by a row's place.
 * There the value follows its place through MIN or MAX as text.
 */
const end =
  (name: string): AggregateRule =>
  ([value], site, context) => {
    const { type, options } = site.node;
    const [place] = site.orderBy;
    if (!place) return site.call('MIN', [value]);
    const where = options.includeNull ? undefined : notNull(value);
    const tagged = fn('CONCAT', fn('LPAD', place.sql, 20, "'0'"), bracketed(toJson(value, type, context)));
    return fieldAt(fn('SUBSTR', site.call(name, [tagged], { where, orderBy: [] }), 21), 0, type, context);
  };

/** A nested value follows its key through MIN or MAX, and the first `#` parts them. */
const extreme =
  (name: string): AggregateRule =>
  ([value], site, context) => {
    const { type } = site.node;
    if (!isNested(type)) return site.call(name, [value]);
    const found = site.call(name, [fn('CONCAT', orderKey(value, type, context), "'#'", value)]);
    return fn('SUBSTR', found, infix(fn('LOCATE', "'#'", found), '+', 1));
  };

/** GROUP_CONCAT sorts a NULL as a zero, so it needs a key for NULLs in every direction. */
const withNullKeys = (orderBy: readonly OrderTerm[]): OrderTerm[] =>
  orderBy.flatMap(term => {
    const { value, nullsFirst } = term.key;
    if (!value.type.nullable || needsNullKey(term)) return [term];
    return [
      { sql: isNull(term.sql), key: { value: call('isNull', [value]), descending: nullsFirst, nullsFirst } },
      term,
    ];
  });

const collect: AggregateRule = ([value], site, context) => {
  const { type } = site.node.args[0]!;
  const where = skippingNulls(value, site);
  return bracketed(
    site.call('GROUP_CONCAT', [toJson(value, type, context)], { where, orderBy: withNullKeys(site.orderBy) }),
  );
};

export const mysqlAggregates = {
  min: extreme('MIN'),
  max: extreme('MAX'),
  collect,
  // Only these two take ORDER BY.
  aggregateUdf: (args, site, context) =>
    aggregateRules.aggregateUdf(
      args,
      {
        ...site,
        call: (name, given) =>
          site.call(name, given, /^(group_concat|json_arrayagg)$/i.test(name) ? {} : { orderBy: [] }),
      },
      context,
    ),

  sum([value], site, context) {
    if (drifts(site, context)) return slidingSum(value, site);
    const total = site.call('SUM', [value]);
    return checkedSum(total, site.node.type);
  },
  mean([value], site, context) {
    // As floats, long numbers would no longer be distinct.
    if ((site.node as Aggregate).distinct)
      return infix(double(checkedSum(site.call('SUM', [value]), types.float64)), '/', site.call('COUNT', [value]));
    if (drifts(site, context)) return infix(slidingSum(value, site), '/', site.call('COUNT', [value]));
    return checkedSum(site.call('AVG', [asFloat(value, site)]), site.node.type);
  },
  any: aggregateNamed('MAX'),
  all: aggregateNamed('MIN'),
  bitAnd: bitwise('BIT_AND'),
  bitOr: bitwise('BIT_OR'),
  bitXor: bitwise('BIT_XOR'),
  cov: undefined,
  corr: undefined,
  first: end('MIN'),
  last: end('MAX'),
  groupConcat: ([value], site) =>
    site.call('GROUP_CONCAT', [value], {
      inside: separatedBy(site.node.options.separator as string),
      orderBy: withNullKeys(site.orderBy),
    }),
  rowNumber: position(aggregateRules.rowNumber),
  rank: position(aggregateRules.rank),
  denseRank: position(aggregateRules.denseRank),
  ntile: position(aggregateRules.ntile),
  percentRank: (_, site) => double(site.call('PERCENT_RANK', [])),
  cumeDist: (_, site) => double(site.call('CUME_DIST', [])),
  lag: shift('LAG'),
  lead: shift('LEAD'),
} satisfies AggregateRules;
