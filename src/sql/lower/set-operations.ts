import { columnOf, columnsOf, literal } from '../../ir/leaves.js';
import type { Relation } from '../../ir/nodes.js';
import { aggregation, distinct, extend, filter, pick, setOp } from '../../ir/relations.js';
import { aggregate, call } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';
import { withRowNumber } from './columns.js';
import { needsSamples } from './equality-keys.js';
import type { Pass } from './passes.js';

/** Numbers the copies of each row, which makes all rows distinct. */
export const bagOperationAsSet: Pass = (node, dialect) => {
  if (node.kind !== 'setOp' || node.op === 'union' || node.distinct) return undefined;
  if (dialect.bagSetOperations && !needsSamples(node, dialect)) return undefined;
  const numbered = (side: Relation): Relation => withRowNumber(side, { partitionBy: columnsOf(side) })[0];
  return pick(setOp(node.op, numbered(node.left), numbered(node.right), true), node.schema.names);
};

/** Groups the rows of both sides, and keeps a row by which sides it came from. */
export const setOperationAsGroups: Pass = (node, dialect) => {
  if (node.kind !== 'setOp' || !node.distinct) return undefined;
  if (dialect.distinctSetOperations && !needsSamples(node, dialect)) return undefined;
  const { op, left, right, schema } = node;
  if (op === 'union') return distinct(setOp(op, left, right, false));
  const side = freshName('_side', schema);
  const [first, second] = [literal(1, types.int32), literal(2, types.int32)];
  const all = setOp('union', extend(left, [side], [first]), extend(right, [side], [second]), false);
  const bounds = [freshName('_lowest', schema), freshName('_highest', schema)];
  const groups = aggregation(
    all,
    [...schema.names, ...bounds],
    columnsOf(all).slice(0, -1),
    ['min', 'max'].map(name => aggregate(name, [columnOf(all, side)])),
  );
  const wanted = [first, op === 'intersect' ? second : first];
  return pick(
    filter(
      groups,
      bounds.map((name, index) => call('eq', [columnOf(groups, name), wanted[index]!])),
    ),
    schema.names,
  );
};
