import { Has, type Relation } from '../../../ir/nodes.js';
import { relationsIn } from '../../../ir/traverse.js';
import { UnsupportedOperationError } from '../../../types/errors.js';
import type { Dialect } from '../../../sql/dialect.js';
import type { Pass } from '../../../sql/lower/passes.js';
import { runPasses } from '../../../sql/lower/passes.js';
import { flavorOf } from './engine.js';
import { withoutNestedGeometry } from './geo.js';
import { levenshteinAsQuery } from './levenshtein.js';
import { indexCorrelation, indexTextJoin, textInAsJoin } from './lookups.js';
import { mariaDbPasses } from './mariadb-faults.js';
import { mysqlPasses } from './mysql-faults.js';
import { aggregate } from '../../../ir/values.js';
import { replaceValues, withRowNumber } from '../../../sql/lower/columns.js';
import { allOf, op } from '../../../sql/rules/compose.js';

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

/** DISTINCT would tell equal values apart by their forms, so only the first row of each value is collected. */
const collectFirstForms: Pass = (node, { equalityKey }) => {
  if (node.kind !== 'aggregation') return undefined;
  return replaceValues(node, Has.aggregate, (value, input) => {
    if (value.kind !== 'aggregate' || value.op !== 'collect' || !value.distinct) return undefined;
    const { args, where, options, orderBy } = value;
    const key = equalityKey!(args[0]!);
    if (!key) return undefined;
    const [numbered, place] = withRowNumber(input, {
      partitionBy: [...node.keys, key, ...(where ? [where] : [])],
      orderBy,
    });
    return [numbered, aggregate('collect', args, options, { orderBy, where: allOf([where, op('eq', [place, 0])]) })];
  });
};

const PASSES: readonly Pass[] = [
  collectFirstForms,
  levenshteinAsQuery,
  node => indexCorrelation(node) ?? textInAsJoin(node),
];

export function workarounds(root: Relation, dialect: Dialect): Relation {
  const faults = flavorOf(dialect) === 'mariadb' ? [indexTextJoin, ...mariaDbPasses()] : mysqlPasses;
  return checkCopies(runPasses(withoutNestedGeometry(root), dialect, [...PASSES, ...faults]));
}
