/** For an engine whose subqueries may read the enclosing row, but not from every place. */
import { columnOf } from '../../ir/leaves.js';
import type { Join, Relation, Subquery, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { barrier, filter, join, pick, project } from '../../ir/relations.js';
import { relationsIn, valueRewriter, valuesIn } from '../../ir/traverse.js';
import { subquery } from '../../ir/values.js';
import type { Dialect } from '../dialect.js';
import { refusal } from '../dialect.js';
import { planQuery } from '../plan/planner.js';
import { columnReplacer, identical, joinColumns, onSide, replaceValues, sideOf, withColumn } from './columns.js';
import { forAllArguments } from './domains.js';
import type { Pass } from './passes.js';

/** Whether a subquery would refer to the enclosing row from inside a derived table. */
function needsLateral({ relation, form }: Subquery, dialect: Dialect): boolean {
  const { main, subqueries } = planQuery(relation, dialect);
  if (main.kind === 'compound' || (form === 'in' && main.limit)) return true;
  return [main, ...subqueries.values()].some(({ from, joins }) =>
    [from, ...joins.map(joined => joined.from)].some(item => item?.kind === 'step' && !item.step.name),
  );
}

/** A left join is as good as uncorrelated while its own condition is. */
function isCorrelatedOuterJoin(node: Relation): boolean {
  if (node.kind !== 'join' || node.outers.length === 0) return false;
  return node.how === 'left'
    ? Boolean(node.flags & Has.outer) || node.right.outers.length > 0
    : node.how === 'right' || node.how === 'outer';
}

export const isCorrelated = (value: ValueNode): value is Subquery =>
  value.kind === 'subquery' && value.relation.outers.length > 0;

/** Computes each such subquery once for all the values that it is asked about, and leaves a look-up in its place. */
export const subqueriesAsLookups: Pass = (node, dialect) => {
  // A correlated relation has its turn once the query around it has made it plain.
  if (!(node.flags & Has.subquery) || node.outers.length > 0 || !dialect.correlatedSubqueries) return undefined;
  const again = (relation: Relation): Relation => subqueriesAsLookups(relation, dialect) ?? relation;
  const isLacking = (value: ValueNode): value is Subquery =>
    isCorrelated(value) &&
    ((!dialect.correlatedOuterJoins && relationsIn(value.relation).some(isCorrelatedOuterJoin)) ||
      (!dialect.correlatedDerivedTables && needsLateral(value, dialect)));
  if (node.kind === 'join') return subqueriesOutOfJoin(node, dialect, isLacking, again);
  return replaceValues(node, Has.subquery, (value, input) => {
    if (!isLacking(value)) return undefined;
    if (value.flags & Has.variable) throw refusal(dialect, "A subquery of several steps that reads an array's element");
    const { relation, form, needle, args } = value;
    const [rows, keys] = forAllArguments(input, value, dialect);
    const tests = keys.map((key, index) => identical(key, relation.outers[index]!));
    const found = filter(barrier(rewriteRelations(rows, again)), tests);
    return [input, subquery(form, pick(found, relation.schema.names), needle, args)];
  });
};

/**
 * Takes out of a join's condition each test with a subquery that `isLacking`, and has `lower` replace it where it
 * then stands: in a column of the side that it reads, or else in a filter over the pairs.
 */
export function subqueriesOutOfJoin(
  node: Join,
  dialect: Dialect,
  isLacking: (value: ValueNode) => boolean,
  lower: (relation: Relation) => Relation,
): Relation | undefined {
  const moved = node.on.filter(test => valuesIn([test], Has.subquery).some(isLacking));
  if (moved.length === 0) return undefined;
  const { how, left, right, schema, columns } = node;
  const spansBoth = (value: ValueNode): boolean =>
    value.kind === 'subquery' && (sideOf(value) === 'both' || Boolean(value.flags & Has.variable));
  if (!valuesIn(moved, Has.subquery).some(spansBoth)) {
    const sides = { left, right };
    const hoist = valueRewriter({
      enter(value) {
        if (value.kind !== 'subquery') return value.flags & Has.subquery ? undefined : value;
        const side = sideOf(value) === 'right' ? 'right' : 'left';
        const [wider, { name }] = withColumn(sides[side], '_test', onSide(value, 'left'));
        return columnOf((sides[side] = lower(wider)), name, side);
      },
    });
    const on = node.on.map(test => (moved.includes(test) ? hoist(test) : test));
    return join(how, sides.left, sides.right, on, schema.names, columns);
  }
  if (how !== 'inner') throw refusal(dialect, `A subquery that reads both sides of a ${how} join`);
  const kept = node.on.filter(test => !moved.includes(test));
  const [pairs, ...rights] = joinColumns(how, left, right, kept, right.schema.names);
  const overPairs = columnReplacer(({ name, side }) =>
    side === 'right' ? rights[right.schema.indexOf(name)] : undefined,
  );
  return project(lower(filter(pairs, moved.map(overPairs))), schema.names, columns.map(overPairs));
}
