import { rejectsValues } from '../../../ir/failures.js';
import { column } from '../../../ir/leaves.js';
import type { Filter, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { postOrder, valueRewriter, valuesIn } from '../../../ir/traverse.js';
import { hasExactlyOneRow } from '../../../ir/values.js';

const guarded = new WeakMap<ValueNode, boolean>();

function needsGuard(value: ValueNode): boolean {
  if (value.kind === 'subquery') {
    return value.args.length > 0 || (value.form === 'scalar' && !hasExactlyOneRow(value.relation));
  }
  return rejectsValues(value);
}

/** Whether a value may fail or be slow for rows that the conditions before it rule out, so that it must stay behind them. */
export function isGuarded(root: ValueNode): boolean {
  for (const value of postOrder([root], node => (guarded.has(node) ? [] : node.children))) {
    if (!guarded.has(value)) guarded.set(value, needsGuard(value) || value.children.some(child => guarded.get(child)));
  }
  return guarded.get(root)!;
}

/** The sides of a join that a value reads. A value of an enclosing query comes with the left side. */
export function sideOf(value: ValueNode): 'left' | 'right' | 'both' | 'neither' {
  const sides = new Set<'left' | 'right'>();
  for (const node of valuesIn([value], Has.column | Has.outer)) {
    if (node.kind === 'column' || node.kind === 'outer') sides.add(node.kind === 'column' ? node.side : 'left');
  }
  return sides.size === 2 ? 'both' : ([...sides][0] ?? 'neither');
}

/** A comparison of a value of the left side with one of the right. */
export interface Link {
  readonly op: string;
  readonly left: ValueNode;
  readonly right: ValueNode;
}

const MIRRORED = new Map(
  Object.entries({ eq: 'eq', identicalTo: 'identicalTo', lt: 'gt', le: 'ge', gt: 'lt', ge: 'le' }),
);

function link(op: string, first: ValueNode, second: ValueNode): Link[] {
  const sides = `${sideOf(first)} ${sideOf(second)}`;
  if (sides === 'left right') return [{ op, left: first, right: second }];
  return sides === 'right left' ? [{ op: MIRRORED.get(op)!, left: second, right: first }] : [];
}

/** The comparisons between the sides that a predicate implies. An equality is the whole predicate. */
export function linksOf(predicate: ValueNode): Link[] {
  if (predicate.kind !== 'call') return [];
  const [first, second, third] = predicate.args as [ValueNode, ValueNode, ValueNode];
  if (predicate.op === 'between') return [...link('ge', first, second), ...link('le', first, third)];
  return MIRRORED.has(predicate.op) ? link(predicate.op, first, second) : [];
}

export const isEquality = ({ op }: Link): boolean => op === 'eq' || op === 'identicalTo';

/** Rewrites the columns of values, leaving the rest as it is. */
export function columnRewriter(
  replace: (name: string, side: 'left' | 'right', node: ValueNode) => ValueNode,
): (value: ValueNode) => ValueNode {
  return valueRewriter({
    enter: node =>
      node.kind === 'column' ? replace(node.name, node.side, node) : node.flags & Has.column ? undefined : node,
  });
}

/** Whether a filter is where the rows of an enclosing query first meet those of a subquery. */
export function joinsDomain({ outers, input, flags }: Filter): boolean {
  return outers.length > 0 && input.outers.length === 0 && !(flags & (Has.window | Has.volatile));
}

/** Such a filter's predicates, with its input as the right side. */
export function asJoinCondition({ values }: Filter): ValueNode[] {
  return values.map(columnRewriter((name, _, { type }) => column(name, type, 'right')));
}

/** The items that stand in the lists more than once. */
export function repeated<Item>(lists: readonly (readonly Item[])[]): Set<Item> {
  const [seen, again] = [new Set<Item>(), new Set<Item>()];
  for (const list of lists) for (const item of list) (seen.has(item) ? again : seen).add(item);
  return again;
}
