import { column, literal, outer } from '../../ir/leaves.js';
import type { Column, Join, Outer, Relation, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { extend, filter, join, pick, project, setOp } from '../../ir/relations.js';
import { valueRewriter } from '../../ir/traverse.js';
import { call, subquery } from '../../ir/values.js';
import { required, types } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';
import { columnReplacer, pairsSides } from './columns.js';
import type { Pass } from './passes.js';

/**
 * A full outer join as a left join, then the rows of the right side that match nothing. Both sides are read twice.
 * The second part is a join too, since engines that lack FULL JOIN run a correlated NOT EXISTS row by row.
 */
export const fullJoinAsUnion: Pass = (node, { fullJoins }) => {
  if (node.kind !== 'join' || node.how !== 'outer' || fullJoins === 'any') return undefined;
  const { left, right, on, columns, schema } = node;
  const isKey = (test: ValueNode): boolean => test.kind === 'call' && test.op === 'eq' && pairsSides(test);
  if (fullJoins === 'equality' && (on.length === 0 || on.some(isKey))) return undefined;
  // A column that is never NULL shows whether the left side matched.
  const witness = left.schema.entries().find(([, type]) => !type.nullable);
  const [name, type] = witness ?? [freshName('_matched', left.schema), required(types.boolean)];
  const marked = witness ? left : extend(left, [name], [literal(true, type)]);
  const mark = freshName('_matched', schema);
  const all = join('right', marked, right, on, [...schema.names, mark], [...columns, column(name, type)]);
  const unmatched = filter(all, [call('isNull', [column(mark, all.schema.typeOf(mark))])]);
  return setOp('union', join('left', left, right, on, schema.names, columns), pick(unmatched, schema.names), false);
};

export const rightJoinAsLeft: Pass = (node, { rightJoins }) => {
  if (node.kind !== 'join' || node.how !== 'right' || rightJoins) return undefined;
  const swap = columnReplacer(({ name, type, side }) => column(name, type, side === 'left' ? 'right' : 'left'));
  return join('left', node.right, node.left, node.on.map(swap), node.schema.names, node.columns.map(swap) as Column[]);
};

/** Whether a row of the join's left side has a match, as an EXISTS over that side. */
export function hasMatch(node: Pick<Join, 'on' | 'right'>): ValueNode {
  const slots = new Map<string, Outer>();
  const overRight = valueRewriter({
    enter(value) {
      if (value.kind !== 'column') return value.flags & Has.column ? undefined : value;
      if (value.side === 'right') return column(value.name, value.type);
      if (!slots.has(value.name)) slots.set(value.name, outer(value));
      return slots.get(value.name);
    },
  });
  const matches = filter(node.right, node.on.map(overRight));
  const own = new Set(slots.values());
  return subquery(
    'exists',
    matches,
    undefined,
    matches.outers.map(slot => (own.has(slot) ? slot.origin : slot)),
  );
}

export function semiJoinAsExists(node: Relation): Relation | undefined {
  if (node.kind !== 'join' || (node.how !== 'semi' && node.how !== 'anti')) return undefined;
  const test = hasMatch(node);
  return project(
    filter(node.left, [node.how === 'anti' ? call('not', [test]) : test]),
    node.schema.names,
    node.columns,
  );
}
