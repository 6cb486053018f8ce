/** What DuckDB does not take inside a lambda, where the rules of several array operations put their arguments. */
import type { Call, Relation } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { hasFreeVariable } from '../../../ir/traverse.js';
import type { Dialect } from '../../../sql/dialect.js';
import { replaceValues, withColumn } from '../../../sql/lower/columns.js';
import { nestedValues } from '../../../sql/lower/windows.js';

const WITH_LAMBDAS = new Set([
  'arrayRemove',
  'arrayRepeat',
  'arrayUnique',
  'arrayIntersect',
  'arrayZip',
  'arrayMap',
  'arrayFilter',
  'arrayJoin',
]);

/** DuckDB fails internally on a lambda that holds an aggregate or a window with another lambda in it. */
export const nestsArguments = ({ op }: Call): boolean => WITH_LAMBDAS.has(op);

/** Computes first the subqueries that would stand in a lambda. */
export function liftNestedSubqueries(node: Relation, dialect: Dialect): Relation | undefined {
  if (!(node.flags & Has.subquery) || node.inputs.length !== 1) return undefined;
  const nested = nestedValues(node, Has.subquery, dialect);
  return replaceValues(node, Has.subquery, (value, input) =>
    value.kind === 'subquery' && nested.has(value) && !hasFreeVariable(value)
      ? withColumn(input, '_subquery', value)
      : undefined,
  );
}
