import { column } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { rebuild, rebuildOnWider } from '../../ir/rebuild.js';
import { extend } from '../../ir/relations.js';
import { foldValue, hasFreeVariable, sameItems, valuesIn } from '../../ir/traverse.js';
import { withChildren } from '../../ir/values.js';
import { freshName } from '../../types/schema.js';
import { repeatsArguments, weightOf } from '../weight.js';
import { balanceChains } from './balance.js';

/** Values this shallow cannot be too deep or too heavy. */
const SHALLOW = 6;
const MAX_DEPTH = 64;
const MAX_REPEATED_WEIGHT = 150;

interface Layered {
  readonly value: ValueNode;
  readonly weight: number;
  /** The number of layers that must lie below it. */
  readonly level: number;
}

/**
 * Moves what SQL cannot express in place into projections below the relation: a window inside a window, a filter
 * or an aggregate; a random value, which must be drawn once; and parts so deep, or so often repeated, that the
 * text would outgrow the engine.
 */
export function layerValues(node: Relation): Relation | undefined {
  const isDeep = node.values.some(value => value.depth > SHALLOW);
  const opaqueKeys =
    node.kind === 'aggregation' ? node.keys.filter(key => key.flags & Has.subquery || !(key.flags & Has.column)) : [];
  const mayBeMisplaced =
    node.flags & (Has.window | Has.volatile) || (node.flags & Has.subquery && node.flags & Has.variable);
  if (!isDeep && !mayBeMisplaced && opaqueKeys.length === 0) return undefined;
  const roots = node.values.map(value => (value.depth > MAX_DEPTH ? balanceChains(value) : value));
  if (node.inputs.length !== 1 || node.kind === 'rawQuery') return rebuild(node, node.inputs, roots);

  const input = node.inputs[0]!;
  const { shared, misplaced } = survey(node, roots);
  const layers: Map<string, ValueNode>[] = [];
  const moved = new Map<ValueNode, Layered>();
  const move = (item: Layered): Layered => {
    if (
      item.value.flags & Has.aggregate ||
      hasFreeVariable(item.value) ||
      item.value.kind === 'lambda' ||
      item.value.kind === 'column'
    )
      return item;
    let result = moved.get(item.value);
    if (!result) {
      const name = freshName(
        `_${item.value.kind === 'call' ? item.value.op : item.value.kind}${moved.size + 1}`,
        input.schema,
      );
      (layers[item.level] ??= new Map()).set(name, item.value);
      moved.set(item.value, (result = { value: column(name, item.value.type), weight: 1, level: item.level + 1 }));
    }
    return result;
  };
  const leave = (original: ValueNode, given: Layered[]): Layered => {
    const children = repeatsArguments(original)
      ? given.map(child => (child.weight > MAX_REPEATED_WEIGHT && child.value.depth > 2 ? move(child) : child))
      : given;
    const values = children.map(child => child.value);
    const item = {
      value: sameItems(values, original.children) ? original : withChildren(original, values),
      weight: weightOf(
        original,
        children.map(child => child.weight),
      ),
      level: children.reduce((level, child) => Math.max(level, child.level), 0),
    };
    const outgrown = item.value.depth > MAX_DEPTH || (item.weight > MAX_REPEATED_WEIGHT && shared.has(original));
    return outgrown || misplaced.has(original) ? move(item) : item;
  };
  const memo = new Map<ValueNode, Layered>();
  const values = roots.map((root, index) => {
    const item = foldValue(root, { leave }, memo);
    return (opaqueKeys.includes(node.values[index]!) ? move(item) : item).value;
  });

  const layered = layers.reduce((below, layer) => extend(below, [...layer.keys()], [...layer.values()]), input);
  return rebuildOnWider(node, layered, values);
}

function survey(node: Relation, roots: readonly ValueNode[]): { shared: Set<ValueNode>; misplaced: Set<ValueNode> } {
  const all = valuesIn(roots);
  const seen = new Set<ValueNode>();
  const shared = new Set<ValueNode>();
  const nested = new Set(all.flatMap(value => value.children));
  for (const value of [...roots, ...all.flatMap(parent => parent.children)])
    (seen.has(value) ? shared : seen).add(value);

  const misplaced = new Set<ValueNode>();
  const enclosed = new Set<ValueNode>();
  for (const value of all.reverse()) {
    if (value.kind === 'window' || value.kind === 'lambda' || value.kind === 'subquery' || enclosed.has(value)) {
      for (const child of value.children) enclosed.add(child);
    }
    const isInPlace = node.kind === 'project' && !enclosed.has(value);
    if (value.kind === 'window' ? !isInPlace : value.kind === 'subquery' && enclosed.has(value)) misplaced.add(value);
    if (value.flags & Has.volatile && value.depth === 1 && (!isInPlace || nested.has(value) || shared.has(value)))
      misplaced.add(value);
  }
  return { shared, misplaced };
}
