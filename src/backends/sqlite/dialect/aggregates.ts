import { literal } from '../../../ir/leaves.js';
import type { Aggregate, Literal } from '../../../ir/nodes.js';
import { signatureOf } from '../../../ir/operations/index.js';
import type { Udf } from '../../../ir/udf.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import { isFloat, isInteger, types, withNullable } from '../../../types/data-type.js';
import type { Interval } from '../../../types/datum.js';
import { parseDecimal } from '../../../types/decimal.js';
import type { AggregateRule, AggregateRules, Args, Context, OrderTerm, Site } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { between, cast, fn, infix, not, when } from '../../../sql/fragment.js';
import { rangeOffsets } from '../../../sql/lower/windows.js';
import { aggregateRules } from '../../../sql/rules/aggregate.js';
import { overClause, skipsCurrentRow } from '../../../sql/site.js';
import { fromUnits, scaleOf, unitsOf } from './decimals.js';
import { finite, isSurelyFinite, NOT_A_NUMBER } from './floats.js';
import { isPlainInteger } from './integers.js';
import { functionName, isRepeatable, raise } from './javascript.js';
import { hasOneForm, isRealDecimal, sortsNatively } from './values.js';

/** What a JavaScript aggregate does itself, because SQLite does not in a window. */
export interface AggregateExtras {
  readonly distinct?: boolean;
  /** Whether rows leave its frame. */
  readonly slides?: boolean;
  /** The directions of the sort keys that follow the aggregate's own arguments. */
  readonly keys?: readonly { readonly descending: boolean; readonly nullsFirst: boolean }[];
}

const slides = (site: Site): boolean => Boolean(site.window?.frame?.start);

/** Any aggregate, by its reference implementation. */
export const aggregateInJavaScript: AggregateRule = (args, site, context) => {
  const { node } = site;
  if (node.kind !== 'aggregate') return context.unsupported(node.op);
  const orderBy = signatureOf(node.op).ordered ? site.orderBy : [];
  const own = site.window ? orderBy : [];
  const extras: AggregateExtras = {
    ...(node.distinct && { distinct: true }),
    ...(slides(site) && { slides: true }),
    ...(own.length > 0 && { keys: own.map(({ key }) => ({ descending: key.descending, nullsFirst: key.nullsFirst })) }),
  };
  const given = [...node.args, ...own.map(term => term.key.value)].map(value => value.type);
  const name = functionName(
    { op: node.op, args: given, type: node.type, options: { ...node.options, extras } },
    context,
  );
  return site.call(name, [...args, ...own.map(term => term.sql)], {
    distinct: false,
    orderBy: site.window ? [] : orderBy,
  });
};

type PartialAggregate = (args: Args, site: Site, context: Context) => Sql | undefined;

const orJavaScript =
  (rule: PartialAggregate): AggregateRule =>
  (args, site, context) => {
    const { distinct, args: values } = site.node as Aggregate;
    const isNative = !distinct || (!site.window && hasOneForm(values[0]!.type));
    return (isNative && rule(args, site, context)) || aggregateInJavaScript(args, site, context);
  };

const plainCall = (name: string, value: Sql, site: Site): Sql => site.call(name, [value], { orderBy: [] });

/** The greatest value shows whether there are any, and whether one of them is NaN. */
function ofFloats(name: string, value: Sql, site: Site): Sql | undefined {
  // SQLite subtracts the rows that leave a frame, which cannot undo an infinity or a rounding.
  if (slides(site)) return undefined;
  const result = plainCall(name, value, site);
  if (isSurelyFinite(value, site.node.args[0]!)) return result;
  if (!isRepeatable(value, ...(site.where ? [site.where] : []))) return undefined;
  const greatest = site.call('MAX', [value], { orderBy: [], distinct: false });
  return when(infix(greatest, '<', NOT_A_NUMBER), fn('IFNULL', result, NOT_A_NUMBER), greatest);
}

const extreme = (name: string): AggregateRule =>
  orJavaScript(([value], site) => (sortsNatively(site.node.type) ? plainCall(name, value, site) : undefined));

const shift =
  (name: string): AggregateRule =>
  ([value, ...fallback], site) =>
    site.call(name, [value, site.node.options.offset as number, ...fallback]);

const { countRows, rowNumber, rank, denseRank, percentRank, cumeDist, ntile, nth } = aggregateRules;

export const sqliteAggregates: AggregateRules = {
  ...{ countRows, rowNumber, rank, denseRank, percentRank, cumeDist, ntile, nth },
  lag: shift('LAG'),
  lead: shift('LEAD'),
  count: orJavaScript(([value], site) => plainCall('COUNT', value, site)),
  sum: orJavaScript(([value], site, context) => {
    const { type, args } = site.node;
    if (isFloat(type)) return ofFloats('SUM', value, site);
    if (isInteger(type)) return isPlainInteger(args[0]!) ? plainCall('SUM', value, site) : undefined;
    const units = unitsOf(value, args[0]!);
    return units && fromUnits(plainCall('SUM', units, site), type, context);
  }),
  mean: orJavaScript(([value], site) => {
    const source = site.node.args[0]!;
    if (isFloat(source.type)) return ofFloats('AVG', value, site);
    if (isPlainInteger(source)) return finite(plainCall('AVG', value, site), true);
    if (!isRealDecimal(source.type)) return undefined;
    // Units add up exactly, so a mean that should be zero is.
    return finite(infix(plainCall('AVG', unitsOf(value, source)!, site), '/', `1e${scaleOf(source.type)}`), true);
  }),
  min: extreme('MIN'),
  max: extreme('MAX'),
  any: extreme('MAX'),
  all: extreme('MIN'),
  // In a window GROUP_CONCAT loses the separators around empty strings.
  groupConcat: orJavaScript(([value], site, context) =>
    site.window || (site.node as Aggregate).distinct
      ? undefined
      : site.call('GROUP_CONCAT', [value, context.text(site.node.options.separator as string)]),
  ),
  aggregateUdf: (args, site, context) =>
    ((site.node.options.udf as Udf).body.form === 'group' ? aggregateInJavaScript : aggregateRules.aggregateUdf)(
      args,
      site,
      context,
    ),
};

/** The digits after the point that keep both a decimal key and its frame's offsets whole. */
function frameScale(key: OrderTerm, bounds: readonly (Literal | null)[]): number {
  return Math.max(
    scaleOf(key.key.value.type) ?? 0,
    ...bounds.map(bound => (bound ? parseDecimal(String(bound.value))!.scale : 0)),
  );
}

/** SQLite measures a range only on numbers, and on a REAL not exactly, so the key and the offsets become integers. */
export function over(site: Omit<Site, 'over' | 'call'>, context: Context): string | undefined {
  const { window, windowOrder } = site;
  if (rangeOffsets(window!).length === 0) return undefined;
  const bounds = [window!.frame!.start, window!.frame!.end];
  const term = windowOrder[0]!;
  const { value } = term.key;
  if (value.type.kind === 'int64' && skipsCurrentRow(window!.frame!)) {
    // Past 64 bits SQLite goes on in floats, where a key plus its offset is the key again.
    const limit = 2n ** 63n - 1024n;
    const key = when(
      not(between(term.sql, String(-limit), String(limit))),
      raise('Overflow: a frame reaches beyond int64.', context),
      term.sql,
    );
    return overClause({ ...site, windowOrder: [{ ...term, sql: key }] }, context);
  }
  if (isFloat(value.type) || isPlainInteger(value)) return undefined;

  let key: Sql | undefined;
  let measure: (offset: Literal) => bigint;
  if (value.type.kind === 'date' || value.type.kind === 'timestamp') {
    const seconds = infix(fn('unixepoch', fn('SUBSTR', term.sql, 1, 19)), '*', 1e6);
    const fraction = cast(fn('ROUND', infix(fn('SUBSTR', term.sql, 20), '*', 1e6)), 'INTEGER');
    key = value.type.kind === 'date' ? seconds : infix(seconds, '+', fraction);
    measure = offset => {
      const { days, microseconds } = offset.value as Interval;

      return BigInt(days) * BigInt(MICROS_PER_DAY) + BigInt(microseconds);
    };
  } else {
    const scale = frameScale(term, bounds);
    key = isRealDecimal(value.type) ? unitsOf(term.sql, value, scale) : undefined;
    measure = offset => {
      const exact = parseDecimal(String(offset.value))!;
      return exact.units * 10n ** BigInt(scale - exact.scale);
    };
  }
  if (!key) return context.unsupported(`A range frame over ${value.type.name}`);
  const [start, end] = bounds.map(bound => bound && (bound.value === 0 ? bound : literal(measure(bound), types.int64)));
  const counted = { ...term.key, value: { ...value, type: withNullable(types.int64, value.type.nullable) } };
  return overClause(
    {
      ...site,
      window: { ...window!, frame: { unit: 'range', start: start!, end: end! } },
      windowOrder: [{ sql: key, key: counted }],
    },
    context,
  );
}
