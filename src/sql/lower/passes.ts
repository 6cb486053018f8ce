import type { Relation } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { relationsIn } from '../../ir/traverse.js';
import type { Dialect } from '../dialect.js';
import { layerValues } from './layers.js';

/** Gives what replaces a relation, with the same columns, or undefined to keep it. */
export type Pass = (node: Relation, dialect: Dialect) => Relation | undefined;

/** Bits for two kinds of relation, beside those of `Has`. */
export const [JOINS, SET_OPERATIONS] = [1 << 20, 1 << 21];

/** A pass, and the bits of which a query must have one for it to find anything to do. */
export type GuardedPass = readonly [needs: number, pass: Pass];

function bitsOf(relations: readonly Relation[]): number {
  let bits = 0;
  for (const { kind, flags } of relations)
    bits |= flags | (kind === 'join' ? JOINS : 0) | (kind === 'setOp' ? SET_OPERATIONS : 0);
  return bits;
}

/**
 * Applies each pass in turn to the whole query, from the leaves up. A pass sees what the earlier ones built, with
 * windows only in projections and never nested.
 */
export function runPasses(root: Relation, dialect: Dialect, passes: readonly (Pass | GuardedPass)[]): Relation {
  let relations = relationsIn(root);
  let bits = bitsOf(relations);
  for (const entry of passes) {
    if (typeof entry !== 'function' && !(bits & entry[0])) continue;
    const pass = typeof entry === 'function' ? entry : entry[1];
    const result = rewriteRelations(root, node => pass(node, dialect), relations);
    if (result === root) continue;
    root = rewriteRelations(result, layerValues);
    bits = bitsOf((relations = relationsIn(root)));
  }
  return root;
}
