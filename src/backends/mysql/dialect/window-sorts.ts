/**
 * MariaDB sorts once for neighbouring windows whose keys agree as far as they go. With three windows that is wrong:
 * `PARTITION BY a` and `ORDER BY b` both agree with `OVER ()`, and one of them then runs in the other's order.
 */
import type { Relation, ValueNode, Window } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { rebuild } from '../../../ir/rebuild.js';
import { barrier } from '../../../ir/relations.js';
import { valuesIn } from '../../../ir/traverse.js';
import { withColumn } from '../../../sql/lower/columns.js';
import type { Pass } from '../../../sql/lower/passes.js';
import { rangeOffsets, replaceWindows } from '../../../sql/lower/windows.js';

const MAX_SORTS = 2;

/** Leaves at most two different sorts in each SELECT, into which the planner merges a run of projections. */
export function separateWindowSorts(): Pass {
  const counts = new Map<Relation, number>();
  return node => {
    if (node.kind !== 'project' && node.kind !== 'sort') return undefined;
    const below = counts.get(node.input) ?? 0;
    const own = sortsIn(node).length;
    let result: Relation = below > 0 && below + own > MAX_SORTS ? rebuild(node, [barrier(node.input)]) : node;
    const merged = result === node ? below : 0;
    for (let sorts = sortsIn(result); sorts.length > MAX_SORTS; sorts = sortsIn(result)) {
      const early = new Set(sorts.slice(0, MAX_SORTS).flat());
      const split = replaceWindows(result, (value, input) =>
        early.has(value) ? withColumn(input, '_window', value) : undefined,
      )!;
      result = rebuild(split, [barrier(split.inputs[0]!)]);
    }
    counts.set(result, merged + sortsIn(result).length);
    return result;
  };
}

/** A relation's windows, grouped by the order that they need. */
function sortsIn(node: Relation): Window[][] {
  const ids = new Map<ValueNode, number>();
  const groups = new Map<string, Window[]>();
  for (const value of valuesIn(node.values, Has.window)) {
    if (value.kind !== 'window') continue;
    const sort = sortOf(value, ids);
    groups.set(sort, [...(groups.get(sort) ?? []), value]);
  }
  return [...groups.values()];
}

function sortOf(node: Window, ids: Map<ValueNode, number>): string {
  const nameOf = (value: ValueNode): string | number =>
    value.kind === 'column' ? value.name : (ids.get(value) ?? ids.set(value, ids.size).size - 1);
  const keys = node.orderBy.map(({ value, descending, nullsFirst }) => [nameOf(value), descending, nullsFirst]);
  // A range with an offset sorts by a key of its own.
  return JSON.stringify([node.partitionBy.map(nameOf), keys, rangeOffsets(node).length > 0]);
}
