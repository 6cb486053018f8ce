import { columnOf } from '../../../ir/leaves.js';
import type { Aggregate, Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { filter } from '../../../ir/relations.js';
import { sameItems } from '../../../ir/traverse.js';
import { call, subquery } from '../../../ir/values.js';
import type { Dialect } from '../../../sql/dialect.js';
import { hasMatch } from '../../../sql/lower/joins.js';
import { runPasses } from '../../../sql/lower/passes.js';
import { joinWindows } from '../../../sql/lower/windows-as-joins.js';
import { constantOf } from '../../../sql/rules/operands.js';
import { sortsByKey } from './nested-values.js';

/** The rules for these take their result apart in a subquery, where no window may stand. */
function unpacksResult({ op, args, type }: Aggregate): boolean {
  return op === 'collect' ? args[0]!.type.kind === 'array' : (op === 'min' || op === 'max') && sortsByKey(type);
}

export const workarounds = (root: Relation, dialect: Dialect): Relation =>
  runPasses(root, dialect, [node => plannableFilter(node) ?? joinWindows(node, dialect, unpacksResult)]);

const not = (test: ValueNode): ValueNode => call('not', [test]);

/** The same filter, in the forms that PostgreSQL plans well. */
function plannableFilter(node: Relation): Relation | undefined {
  if (node.kind !== 'filter') return undefined;
  const tests = node.values.flatMap(test => notInAsNotExists(test) ?? firstRankAsRange(test, node.input) ?? test);
  return sameItems(tests, node.values) ? undefined : filter(node.input, tests);
}

/** NOT IN takes quadratic time once its subquery outgrows `work_mem`. NOT EXISTS is planned as a join. */
function notInAsNotExists(test: ValueNode): ValueNode[] | undefined {
  const search = test.kind === 'call' && test.op === 'not' ? test.args[0]! : undefined;
  if (search?.kind !== 'subquery' || !search.needle) return undefined;
  const { needle, relation } = search;
  if (relation.outers.length > 0 || needle.flags !== Has.column) return undefined;
  const name = relation.schema.names[0]!;
  const parts = [not(hasMatch({ on: [call('eq', [needle, columnOf(relation, name, 'right')])], right: relation }))];
  // A NULL on either side makes the answer unknown, unless there is nothing to compare with.
  const member = columnOf(relation, name);
  if (member.type.nullable) parts.push(not(subquery('exists', filter(relation, [call('isNull', [member])]))));
  if (needle.type.nullable) parts.push(call('or', [call('notNull', [needle]), not(subquery('exists', relation))]));
  return parts;
}

/** The planner expects an equality to keep one row in 200, and then joins the rest as if they were few. */
function firstRankAsRange(test: ValueNode, input: Relation): ValueNode | undefined {
  if (test.kind !== 'call' || test.op !== 'eq' || input.kind !== 'project') return undefined;
  const [rank, first] = test.args as [ValueNode, ValueNode];
  if (rank.kind !== 'column' || constantOf(first) !== 0) return undefined;
  const source = input.values[input.schema.indexOf(rank.name)]!;
  const isRank = source.kind === 'window' && ['rowNumber', 'rank', 'denseRank'].includes(source.fn.op);
  return isRank ? call('le', test.args) : undefined;
}
