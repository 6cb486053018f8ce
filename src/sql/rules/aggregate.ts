import type { SortKey } from '../../ir/nodes.js';
import type { Udf } from '../../ir/udf.js';
import { isInteger, types } from '../../types/data-type.js';
import type { AggregateRule, AggregateRules, OrderTerm, Site } from '../dialect.js';
import type { Sql } from '../fragment.js';
import { fn, infix, notNull, or, when } from '../fragment.js';
import { engineUdf } from './generic.js';
import { asBits } from './numeric.js';

/** The rule that calls an engine's aggregate with the arguments as they are. */
export const aggregateNamed =
  (name: string): AggregateRule =>
  (args, site) =>
    site.call(name, args);

export const opposite = (key: SortKey): SortKey => ({
  ...key,
  descending: !key.descending,
  nullsFirst: !key.nullsFirst,
});

/** The keys in the opposite order, NULLs included. */
export const reversed = (terms: readonly OrderTerm[]): OrderTerm[] =>
  terms.map(term => ({ ...term, key: opposite(term.key) }));

const statistic =
  (stem: string): AggregateRule =>
  (args, site) =>
    site.call(`${stem}_${site.node.options.how === 'pop' ? 'POP' : 'SAMP'}`, args);

const bitwise =
  (name: string): AggregateRule =>
  ([value], site, context) =>
    site.call(name, [asBits(value, site.node.args[0]!, context)]);

const fromZero =
  (name: string): AggregateRule =>
  (_, site) =>
    infix(site.call(name, []), '-', 1);

const shift =
  (name: string): AggregateRule =>
  ([value, fallback], site, context) => {
    const offset = site.node.options.offset as number;
    if (!fallback) return site.call(name, offset === 1 ? [value] : [value, offset]);
    // Engines give the result the type of the first argument, which for a decimal may have fewer digits than ours.
    const [first, second] = site.node.args;
    return site.call(name, [
      first!.type.name === site.node.type.name && first!.type.kind !== 'decimal'
        ? value
        : context.cast(value, site.node.type),
      offset,
      second!.type.name === site.node.type.name ? fallback : context.cast(fallback, site.node.type),
    ]);
  };

/** The condition that leaves out the NULLs of an aggregate which would keep them, unless it is meant to. */
export const skippingNulls = (value: Sql, { node }: Site): Sql | undefined =>
  node.options.includeNull || !node.args[0]!.type.nullable ? undefined : notNull(value);

/** `first` and `last` where they are emulated, and so have no order left. */
const anyValue: AggregateRule = ([value], site, context) =>
  site.orderBy.length > 0
    ? context.unsupported(`${site.node.op} in an order`)
    : site.call(site.node.type.kind === 'boolean' ? 'BOOL_AND' : 'MIN', [value]);

export const aggregateRules = {
  countRows: (_, site) => site.call('COUNT', ['*']),
  count: aggregateNamed('COUNT'),
  sum([value], site, context) {
    const { type } = site.node.args[0]!;
    const total = site.call('SUM', [type.kind === 'float32' ? context.cast(value, types.float64) : value]);
    return isInteger(type) ? context.cast(total, types.int64) : total;
  },
  mean: aggregateNamed('AVG'),
  min: aggregateNamed('MIN'),
  max: aggregateNamed('MAX'),
  any: aggregateNamed('BOOL_OR'),
  all: aggregateNamed('BOOL_AND'),
  bitAnd: bitwise('BIT_AND'),
  bitOr: bitwise('BIT_OR'),
  bitXor: bitwise('BIT_XOR'),
  std: statistic('STDDEV'),
  var: statistic('VAR'),
  cov: statistic('COVAR'),
  corr: aggregateNamed('CORR'),
  first: anyValue,
  last: anyValue,
  collect([value], site, context) {
    const where = skippingNulls(value, site);
    if ((where ?? site.where) && !context.dialect.filterClause) context.unsupported('collect of only some rows');
    return site.call('ARRAY_AGG', [value], { where });
  },
  groupConcat: ([value], site, context) =>
    site.call('STRING_AGG', [value, context.text(site.node.options.separator as string)]),
  aggregateUdf(args, site, context) {
    const udf = site.node.options.udf as Udf;
    const sql =
      udf.body.form === 'builtin' ? engineUdf(udf, args, context, (name, given) => site.call(name, given)) : undefined;
    return sql ?? context.unsupported(`The aggregate function ${udf.name}`);
  },

  rowNumber: fromZero('ROW_NUMBER'),
  rank: fromZero('RANK'),
  denseRank: fromZero('DENSE_RANK'),
  percentRank: aggregateNamed('PERCENT_RANK'),
  cumeDist: aggregateNamed('CUME_DIST'),
  ntile: (_, site) => infix(site.call('NTILE', [site.node.options.buckets as number]), '-', 1),
  lag: shift('LAG'),
  lead: shift('LEAD'),
  nth: ([value], site) => site.call('NTH_VALUE', [value, (site.node.options.position as number) + 1]),
} satisfies AggregateRules;

/** For an engine whose rounding leaves a trace of variance in a constant, which `corr` would then divide by. */
export const exactForConstants =
  (rule: AggregateRule): AggregateRule =>
  (args, site, context) => {
    const result = rule(args, site, context);
    const where =
      args.length > 1 ? notNull(infix(infix(args[0], '=', args[0]), '=', infix(args[1], '=', args[1]))) : undefined;
    const extreme = (name: string, value: Sql): Sql => site.call(name, [value], { where });
    const isConstant = or(...args.map(arg => infix(extreme('MIN', arg), '=', extreme('MAX', arg))));
    return when(isConstant, site.node.op === 'corr' ? 'NULL' : infix(fn('ABS', result), '*', 0), result);
  };
