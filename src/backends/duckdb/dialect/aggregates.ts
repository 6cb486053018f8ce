import { sortKey } from '../../../ir/values.js';
import { isFloat } from '../../../types/data-type.js';
import type { AggregateRule, AggregateRules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, infix, not, notNull, when } from '../../../sql/fragment.js';
import { aggregateRules, exactForConstants, skippingNulls } from '../../../sql/rules/aggregate.js';
import { isFromExact, mapArgs } from '../../../sql/rules/operands.js';
import type { Aggregate } from '../../../ir/nodes.js';
import { hidesIntervals, holdsIntervals } from '../../../sql/rules/intervals.js';
import { sortable, sortedList } from './intervals.js';

const positional =
  (name: string): AggregateRule =>
  ([value], site) =>
    site.call(name, [value], { where: skippingNulls(value, site) });

/** Over a window, DuckDB takes `first` and `last` for its analytic functions, which have no FILTER. */
const end =
  (name: string, position: number): AggregateRule =>
  (args, site, context) => {
    if (!site.window) return positional(name)(args, site, context);
    if (site.where) return fn('list_extract', positional('list')(args, site, context), position);
    return site.call(`${name}_value`, args, { inside: site.node.options.includeNull ? '' : ' IGNORE NULLS' });
  };

/** DuckDB's statistics fail on a NaN or an infinity. This computes them without, and adds NaN if there was one. */
const passingNaN =
  (rule: AggregateRule): AggregateRule =>
  (args, site, context) => {
    if (site.node.args.every(isFromExact)) return rule(args, site, context);
    const finite = mapArgs(args, arg => when(not(fn('isfinite', arg)), 0, arg));
    return infix(
      rule(finite, site, context),
      '+',
      site.call('SUM', [args.reduce((product: Sql, arg) => infix(product, '*', arg), atom('0'))]),
    );
  };

const extreme =
  (name: 'min' | 'max'): AggregateRule =>
  (args, site, context) => {
    const { type } = site.node;
    return holdsIntervals(type)
      ? site.call(`arg_${name}`, [args[0], sortable(args[0], type, context)])
      : aggregateRules[name](args, site, context);
  };

export const duckdbAggregates = {
  min: extreme('min'),
  max: extreme('max'),
  std: passingNaN(aggregateRules.std),
  var: passingNaN(aggregateRules.var),
  cov: exactForConstants(passingNaN(aggregateRules.cov)),
  corr: exactForConstants(passingNaN(aggregateRules.corr)),
  quantile: ([value], site) =>
    site.call('quantile_cont', [value, `CAST('${site.node.options.q as number}' AS DOUBLE)`]),
  // Of several modes DuckDB takes the first that it meets.
  mode([value], site) {
    const orderBy = [{ sql: value, key: sortKey(site.node.args[0]!) }];
    if (!isFloat(site.node.type)) return site.call('mode', [value], { orderBy });
    // Only in a list does it take one NaN for another.
    return fn('list_extract', site.call('mode', [`[${value.text}]`], { orderBy, where: notNull(value) }), 1);
  },
  first: end('first', 1),
  last: end('last', -1),
  collect(args, site, context) {
    const items = positional('list')(args, site, context);
    const [first] = site.orderBy;
    // With DISTINCT, DuckDB sorts the finished list.
    const isMissorted =
      (site.node as Aggregate).distinct && first?.sql.text === args[0].text && hidesIntervals(site.node.type);
    return isMissorted ? sortedList(items, site.node.type, first.key, context) : items;
  },
} satisfies AggregateRules;
