/** For a user with `readonly = 1`, who can change no setting: SQL that is right under ClickHouse's defaults. */
import type { JoinKind, Relation } from '../../../ir/nodes.js';
import type { AggregateName } from '../../../ir/operations/index.js';
import type { DataType } from '../../../types/data-type.js';
import { nullable, types } from '../../../types/data-type.js';
import type { AggregateRule, Context, Dialect, Rule } from '../../../sql/dialect.js';
import { fn } from '../../../sql/fragment.js';
import { mapColumns } from '../../../sql/lower/columns.js';
import type { Pass } from '../../../sql/lower/passes.js';
import { runPasses } from '../../../sql/lower/passes.js';
import { ruleCall, rulesFor } from '../../../sql/rules/lookup.js';
import { mapArgs, unlessNull } from '../../../sql/rules/operands.js';
import { ifElse, unwrap } from './nulls.js';
import { innerTypes } from './stored.js';
import { isComposite } from './types.js';
import { withSides } from './workarounds.js';
import { holdsIntervals } from '../../../sql/rules/intervals.js';

const refuse = (operation: string, setting: string, context: Context): never =>
  context.unsupported(operation, `it needs the setting ${setting}, which a user with readonly = 2 may change`);

const toNullable: Rule = ([value]) => fn('toNullable', value);
const toText: Rule = ([value], node, context) =>
  unlessNull([value], node.args, fn('toString', unwrap(value, node.args[0]!.type, context)));

/** Without `join_use_nulls` an outer join pads with each column's default, which is NULL only for a nullable type. */
const padWithNulls: Pass = node => {
  if (node.kind !== 'join') return undefined;
  const padded = (side: Relation, how: JoinKind): Relation =>
    node.how === how || node.how === 'outer'
      ? mapColumns(side, value =>
          isComposite(value.type) ? undefined : ruleCall(toNullable, [value], nullable(value.type)),
        )
      : side;
  const [left, right] = [padded(node.left, 'right'), padded(node.right, 'left')];
  return left === node.left && right === node.right ? undefined : withSides(node, left, right);
};

/** The optimizer would turn `sum(if(test, NULL, x))` into a sum that drops the rows whose test is NULL. */
const hidingChoices =
  (rule: AggregateRule): AggregateRule =>
  (args, site, context) =>
    rule(
      mapArgs(args, arg => (arg.facts.columnName || site.node.kind === 'analytic' ? arg : fn('identity', arg))),
      site,
      context,
    );

const holdsVariant = (type: DataType): boolean => innerTypes(type).some(isComposite);

/** The dialect without its SETTINGS clause. It refuses what no SQL can do under the defaults. */
export function withoutSettings(dialect: Dialect): Dialect {
  // A dialect for old servers has no such clause, and they have no such defaults.
  if (!dialect.suffix) return dialect;
  const names = Object.keys(dialect.aggregates) as AggregateName[];
  return {
    ...dialect,
    suffix: undefined,
    aggregates: rulesFor(names, op => dialect.aggregates[op] && hidingChoices(dialect.aggregates[op])),
    workarounds: (root, own) => dialect.workarounds!(runPasses(root, own, [padWithNulls]), own),
    // A Variant can be no key of GROUP BY or ORDER BY.
    equalityKey: value =>
      isComposite(value.type) && !holdsIntervals(value.type) && (value.type.nullable || holdsVariant(value.type))
        ? ruleCall(toText, [value], types.binary)
        : dialect.equalityKey?.(value),
    sortKey: (term, context) =>
      holdsVariant(term.key.value.type)
        ? refuse(`Sorting by ${term.key.value.type.name}`, 'allow_suspicious_types_in_order_by', context)
        : dialect.sortKey(term, context),
    // Functions give a Time64 whatever the settings, but CAST does not.
    typeName: (type, context) =>
      type.kind === 'time'
        ? refuse('A cast to a time', 'enable_time_time64_type', context)
        : dialect.typeName(type, context),
    literal: (value, type, context) =>
      value === null && type.kind === 'time'
        ? ifElse(0, dialect.literal('00:00:00', type, context), 'NULL')
        : dialect.literal(value, type, context),
    commonTable: (table, context) =>
      table.shared && table.volatile
        ? refuse('Reading random values twice', 'enable_materialized_cte', context)
        : dialect.commonTable(table, context),
  };
}
