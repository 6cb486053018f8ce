import type { Aggregate, Column, Relation, ValueNode } from '../nodes.js';
import { Has } from '../nodes.js';
import { rebuild, replaceSubqueries } from '../rebuild.js';
import { aggregation, join, pick, project, setOp } from '../relations.js';
import { relationsIn, sameItems, valuesIn } from '../traverse.js';

/**
 * For each relation that the result depends on, the columns that something reads from it.
 * The keys run from the root down, parents before their children. A set may be empty.
 * Nothing is read from below a relation that `isLeaf`.
 */
export function neededColumns(root: Relation, isLeaf?: (node: Relation) => boolean): Map<Relation, Set<string>> {
  const demands = new Map<Relation, Set<string>>().set(root, new Set(root.schema.names));
  const demandOn = (relation: Relation): Set<string> => {
    let names = demands.get(relation);
    if (!names) demands.set(relation, (names = new Set()));
    return names;
  };
  const demandAll = (relation: Relation): void => relation.schema.names.forEach(Set.prototype.add, demandOn(relation));

  const needed = new Map<Relation, Set<string>>();
  for (const node of relationsIn(root).reverse()) {
    const wanted = demands.get(node);
    if (!wanted) continue;
    needed.set(node, wanted);
    if (isLeaf?.(node)) continue;
    const left = node.inputs[0] && demandOn(node.inputs[0]);
    const right = node.inputs[1] && demandOn(node.inputs[1]);
    if (readsWholeRows(node)) node.inputs.forEach(demandAll);
    else if (left && node.kind !== 'project' && node.kind !== 'aggregation' && node.kind !== 'join') {
      if (node.kind === 'setOp' && wanted.size === 0) wanted.add(node.schema.names[0]!);
      if (node.kind === 'unnest') left.add(node.name);
      for (const name of wanted) {
        if (node.kind !== 'unnest' || name !== node.offset) left.add(name);
        right?.add(name);
      }
    }
    for (const value of reads(liveValues(node, wanted))) {
      if (value.kind === 'column') (value.side === 'left' ? left : right)!.add(value.name);
      else if (value.kind === 'subquery') (value.form === 'exists' ? demandOn : demandAll)(value.relation);
    }
  }
  return needed;
}

function reads(values: readonly ValueNode[]): readonly ValueNode[] {
  return values.every(value => value.depth === 1) ? values : valuesIn(values, Has.column | Has.subquery);
}

function readsWholeRows(node: Relation): boolean {
  return (
    node.kind === 'distinct' ||
    node.kind === 'rawQuery' ||
    (node.kind === 'setOp' && (node.distinct || node.op !== 'union'))
  );
}

/** The values of a relation, less the outputs that nothing reads. */
export function liveValues(node: Relation, wanted: ReadonlySet<string>): readonly ValueNode[] {
  const { names } = node.schema;
  switch (node.kind) {
    case 'project':
      return node.values.filter((_, index) => wanted.has(names[index]!));
    case 'aggregation':
      return node.values.filter((_, index) => index < node.keys.length || wanted.has(names[index]!));
    case 'join':
      return [...node.on, ...node.columns.filter((_, index) => wanted.has(names[index]!))];
    default:
      return node.values;
  }
}

/** Drops the columns that nothing reads. A relation of the result may have no columns at all. */
export function pruneColumns(root: Relation): Relation {
  const pruned = new Map<Relation, Relation>();
  for (const [node, wanted] of [...neededColumns(root)].reverse()) {
    const inputs = node.inputs.map(input => pruned.get(input)!);
    const values = replaceSubqueries(liveValues(node, wanted), value => pruned.get(value.relation)!);
    pruned.set(node, pruneRelation(node, inputs, values, wanted));
  }
  return pruned.get(root)!;
}

function pruneRelation(
  node: Relation,
  inputs: readonly Relation[],
  values: readonly ValueNode[],
  wanted: ReadonlySet<string>,
): Relation {
  const [input, right] = inputs as [Relation, Relation];
  const keyCount = node.kind === 'aggregation' ? node.keys.length : 0;
  const names = node.schema.names.filter((name, index) => index < keyCount || wanted.has(name));
  if (node.kind === 'setOp' && !readsWholeRows(node)) {
    const narrow = (side: Relation): Relation => (sameItems(side.schema.names, names) ? side : pick(side, names));
    return setOp(node.op, narrow(input), narrow(right), false);
  }
  if (values.length === node.values.length) return rebuild(node, inputs, values);
  if (node.kind === 'aggregation')
    return aggregation(input, names, values.slice(0, keyCount), values.slice(keyCount) as Aggregate[]);
  if (node.kind !== 'join') return project(input, names, values);
  return join(node.how, input, right, values.slice(0, node.on.length), names, values.slice(node.on.length) as Column[]);
}
