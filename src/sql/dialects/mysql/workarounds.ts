import type { Relation } from '../../../ir/nodes.js';
import { relationsIn } from '../../../ir/traverse.js';
import { UnsupportedOperationError } from '../../../types/errors.js';
import type { Dialect } from '../../dialect.js';
import type { Pass } from '../../lower/passes.js';
import { runPasses } from '../../lower/passes.js';
import { flavorOf } from './engine.js';
import { withoutNestedGeometry } from './geo.js';
import { levenshteinAsQuery } from './levenshtein.js';
import { indexCorrelation, indexTextJoin, textInAsJoin } from './lookups.js';
import { mariaDbPasses } from './mariadb-faults.js';

/** A copy costs the server some 25 KB before the query starts. */
const MAX_COPIES = 4000;

/** The engines copy a common table for each reader, so steps that each read the last one twice could exhaust the server. */
function checkCopies(root: Relation): Relation {
  const sizes = new Map<Relation, number>();
  for (const node of relationsIn(root))
    sizes.set(
      node,
      node.children.reduce((sum, child) => sum + sizes.get(child)!, 1),
    );
  if (sizes.get(root)! - sizes.size <= MAX_COPIES) return root;
  throw new UnsupportedOperationError(
    'A query that reads its own steps this often',
    'mysql',
    'store a step with cache() or createTable',
  );
}

/** MariaDB loses sight of the query's other steps in the second copy of a step that has a WITH of its own. */
function checkNestedWith(root: Relation, dialect: Dialect): Relation {
  if (!dialect.nestedCteNeedsRecursive) return root;
  const reads = new Map([[root, 1]]);
  for (const node of relationsIn(root).reverse()) {
    for (const child of node.children) reads.set(child, (reads.get(child) ?? 0) + reads.get(node)!);
    if (node.kind !== 'rawQuery' || node.inputs.length === 0 || reads.get(node) === 1) continue;
    if (node.aliases.some(Boolean) || node.parts.some(part => typeof part === 'string' && /\bWITH\b/i.test(part)))
      throw new UnsupportedOperationError(
        'Reading the result of sql() or levenshtein twice',
        'mysql',
        'store it with cache() or createTable',
      );
  }
  return root;
}

const PASSES: readonly Pass[] = [levenshteinAsQuery, node => indexCorrelation(node) ?? textInAsJoin(node)];

export function workarounds(root: Relation, dialect: Dialect): Relation {
  const faults = flavorOf(dialect) === 'mariadb' ? [indexTextJoin, ...mariaDbPasses()] : [];
  return checkNestedWith(checkCopies(runPasses(withoutNestedGeometry(root), dialect, [...PASSES, ...faults])), dialect);
}
