import type { Relation } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { relationsIn } from '../../ir/traverse.js';
import type { Dialect } from '../dialect.js';
import { layerValues } from './layers.js';

/** Gives what replaces a relation, with the same columns, or undefined to keep it. */
export type Pass = (node: Relation, dialect: Dialect) => Relation | undefined;

/**
 * Applies each pass in turn to the whole query, from the leaves up. A pass sees what the earlier ones built, with
 * windows only in projections and never nested.
 */
export function runPasses(root: Relation, dialect: Dialect, passes: readonly Pass[]): Relation {
  let relations = relationsIn(root);
  for (const pass of passes) {
    const result = rewriteRelations(root, node => pass(node, dialect), relations);
    if (result === root) continue;
    root = rewriteRelations(result, layerValues);
    relations = relationsIn(root);
  }
  return root;
}
