import type { ValueNode } from '../../../ir/nodes.js';
import { sortKey } from '../../../ir/values.js';
import { isFloat, isNumeric } from '../../../types/data-type.js';
import type { AggregateRule, AggregateRules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, infix, not, when } from '../../../sql/fragment.js';
import { aggregateRules, skippingNulls } from '../../../sql/rules/aggregate.js';
import { mapArgs } from '../../../sql/rules/operands.js';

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
    const isFinite = (arg: ValueNode): boolean =>
      arg.kind === 'call' && arg.op === 'cast' && isNumeric(arg.args[0]!.type) && !isFloat(arg.args[0]!.type);
    if (site.node.args.every(isFinite)) return rule(args, site, context);
    const finite = mapArgs(args, arg => when(not(fn('isfinite', arg)), 0, arg));
    return infix(
      rule(finite, site, context),
      '+',
      site.call('SUM', [args.reduce((product: Sql, arg) => infix(product, '*', arg), atom('0'))]),
    );
  };

export const duckdbAggregates = {
  std: passingNaN(aggregateRules.std),
  var: passingNaN(aggregateRules.var),
  corr: passingNaN((args, site) => fn('NULLIF', site.call('CORR', args), "CAST('nan' AS DOUBLE)")),
  quantile: ([value], site) =>
    site.call('quantile_cont', [value, `CAST('${site.node.options.q as number}' AS DOUBLE)`]),
  // Of several modes DuckDB takes the first that it meets.
  mode: ([value], site) => site.call('mode', [value], { orderBy: [{ sql: value, key: sortKey(site.node.args[0]!) }] }),
  first: end('first', 1),
  last: end('last', -1),
  collect: positional('list'),
} satisfies AggregateRules;
