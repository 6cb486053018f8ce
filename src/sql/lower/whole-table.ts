import type { Relation, Value } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { aggregation, filter } from '../../ir/relations.js';
import { postOrder, valueRewriter } from '../../ir/traverse.js';
import { subquery } from '../../ir/values.js';

/** An engine that inlines a common table would double the work at each such filter of a long chain. */
const MAX_STEPS_READ_TWICE = 12;

/** Compares with an aggregate of the whole table through a scalar subquery, which is faster than a window. */
export function wholeTableAsSubquery(node: Relation): Relation | undefined {
  if (node.kind !== 'filter') return undefined;
  const { input } = node;
  if (!(node.flags & Has.window) || input.volatile || input.outers.length > 0 || !isSmall(input)) return undefined;
  const rewrite = valueRewriter({
    enter: value => (value.flags & Has.window ? undefined : value),
    leave(value): Value | undefined {
      if (value.kind !== 'window' || value.fn.kind !== 'aggregate' || value.children.length > value.fn.children.length)
        return undefined;
      if (value.frame || value.fn.flags & (Has.volatile | Has.outer | Has.variable)) return undefined;
      return subquery('scalar', aggregation(input, [value.fn.op], [], [value.fn]));
    },
  });
  return filter(input, node.values.map(rewrite));
}

function isSmall(input: Relation): boolean {
  let visited = 0;
  postOrder([input], relation => (++visited > MAX_STEPS_READ_TWICE ? [] : relation.children));
  return visited <= MAX_STEPS_READ_TWICE;
}
