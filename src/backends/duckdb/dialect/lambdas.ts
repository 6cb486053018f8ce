/** What DuckDB does not take inside a lambda, where the rules of several array operations put their arguments. */
import { columnsOf, literal } from '../../../ir/leaves.js';
import type { Call, Relation, Subquery, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { aggregation, distinct } from '../../../ir/relations.js';
import { hasFreeVariable } from '../../../ir/traverse.js';
import { aggregate, call, subquery } from '../../../ir/values.js';
import type { Dialect } from '../../../sql/dialect.js';
import { refusal } from '../../../sql/dialect.js';
import { asNullableAs, replaceValues, withColumn } from '../../../sql/lower/columns.js';
import { nestedValues } from '../../../sql/lower/windows.js';
import { each, op } from '../../../sql/rules/compose.js';
import { types } from '../../../types/data-type.js';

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

/** The values that an IN looks among, as an array. NULL if there are none. */
function membersOf({ relation, args }: Subquery): ValueNode {
  const rows = distinct(relation);
  return subquery(
    'scalar',
    aggregation(rows, ['members'], [], [aggregate('collect', columnsOf(rows), { includeNull: true })]),
    undefined,
    args,
  );
}

function isAmong(needle: ValueNode, members: ValueNode): ValueNode {
  const tests = each('arrayMap', members, member => call('eq', [member, needle]));
  const isUnknown = op('gt', [op('arrayLength', [each('arrayFilter', tests, test => op('isNull', [test]))]), 0]);
  const [yes, no] = [true, false].map(truth => literal(truth, types.boolean));
  return call('cases', [no!, op('arrayAny', [tests]), yes!, isUnknown, literal(null, types.boolean)]);
}

/** Computes first the subqueries that would stand in a lambda. */
export function liftNestedSubqueries(node: Relation, dialect: Dialect): Relation | undefined {
  if (!(node.flags & Has.subquery) || node.inputs.length !== 1) return undefined;
  const nested = nestedValues(node, Has.subquery, dialect);
  return replaceValues(node, Has.subquery, (value, input) => {
    if (value.kind !== 'subquery' || !nested.has(value)) return undefined;
    if (!hasFreeVariable(value)) return withColumn(input, '_subquery', value);
    if (!value.needle || value.args.some(hasFreeVariable))
      throw refusal(dialect, 'A subquery that reads the element of an array');
    const [wider, members] = withColumn(input, '_subquery', membersOf(value));
    return [wider, asNullableAs(isAmong(value.needle, members), value)];
  });
}
