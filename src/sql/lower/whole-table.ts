import type { Relation } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { aggregation } from '../../ir/relations.js';
import { postOrder } from '../../ir/traverse.js';
import { subquery } from '../../ir/values.js';
import { replaceWindows } from './windows.js';

/** An engine that inlines a common table would double the work at each such filter of a long chain. */
const MAX_STEPS_READ_TWICE = 12;

/** Compares with an aggregate of the whole table through a scalar subquery, which is faster than a window. */
export function wholeTableAsSubquery(node: Relation): Relation | undefined {
  if (node.kind !== 'filter') return undefined;
  const { input } = node;
  if (!(node.flags & Has.window) || input.volatile || input.outers.length > 0 || !isSmall(input)) return undefined;
  return replaceWindows(node, ({ fn, frame, children }) => {
    if (fn.kind !== 'aggregate' || frame || children.length > fn.children.length) return undefined;
    if (fn.flags & (Has.volatile | Has.outer | Has.variable)) return undefined;
    return [input, subquery('scalar', aggregation(input, [fn.op], [], [fn]))];
  });
}

function isSmall(input: Relation): boolean {
  let visited = 0;
  postOrder([input], relation => (++visited > MAX_STEPS_READ_TWICE ? [] : relation.children));
  return visited <= MAX_STEPS_READ_TWICE;
}
