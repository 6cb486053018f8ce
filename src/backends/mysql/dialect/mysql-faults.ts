/** Ways around the queries that MySQL answers wrongly, or not at all. */
import { columnsOf } from '../../../ir/leaves.js';
import type { Relation, ValueNode } from '../../../ir/nodes.js';
import { rebuild, replaceSubqueries } from '../../../ir/rebuild.js';
import { project } from '../../../ir/relations.js';
import { call, window } from '../../../ir/values.js';
import { infix, when } from '../../../sql/fragment.js';
import { mapColumns } from '../../../sql/lower/columns.js';
import type { Pass } from '../../../sql/lower/passes.js';
import { replaceWindows } from '../../../sql/lower/windows.js';
import { ruleCall } from '../../../sql/rules/lookup.js';
import { decimalType } from '../../../types/data-type.js';
import { withWindowsComputed } from './lookups.js';

/** Where MySQL looks both an IN's column and a correlated one up in the index of a step, it forgets the second. */
function withoutIndexOnResult(rows: Relation): Relation {
  const column = columnsOf(rows)[0]!;
  return project(rows, [column.name], [call('coalesce', [column, column])]);
}

const repairInSubqueries: Pass = node =>
  rebuild(
    node,
    node.inputs,
    replaceSubqueries(node.values, ({ form, relation }) => {
      if (form !== 'in') return relation;
      return relation.outers.length > 0 ? withoutIndexOnResult(relation) : withWindowsComputed(relation);
    }),
  );

/** Where the server knows that one side of INTERSECT is never NULL, it takes the other side's NULLs for zeros. */
const intersectWithNulls: Pass = node => {
  if (node.kind !== 'setOp' || node.op !== 'intersect') return undefined;
  const hidden = (value: ValueNode): ValueNode => ruleCall(([sql]) => when('TRUE', sql), [value], value.type);
  return rebuild(
    node,
    node.inputs.map(side => mapColumns(side, hidden)),
  );
};

const isTime = (value: ValueNode): boolean => value.type.kind === 'time';
const timeAsNumber = (value: ValueNode): ValueNode =>
  isTime(value) ? ruleCall(([time]) => infix(time, '+', 0), [value], decimalType(12, 6)) : value;

/** In the keys of a window, some versions compare a NULL time as the one before it. */
const windowsOverNumbers: Pass = node =>
  replaceWindows(node, (value, input) => {
    if (!value.partitionBy.some(isTime) && !value.orderBy.some(key => isTime(key.value))) return undefined;
    const orderBy = value.orderBy.map(key => ({ ...key, value: timeAsNumber(key.value) }));
    return [input, window(value.fn, { ...value, partitionBy: value.partitionBy.map(timeAsNumber), orderBy })];
  });

export const mysqlPasses: readonly Pass[] = [windowsOverNumbers, repairInSubqueries, intersectWithNulls];
