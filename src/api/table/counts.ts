import { columnOf } from '../../ir/leaves.js';
import type { Relation, Subquery, ValueNode } from '../../ir/nodes.js';
import { aggregation, limit, sort } from '../../ir/relations.js';
import { aggregate, sortKey, subquery } from '../../ir/values.js';
import { IntegrityError } from '../../types/errors.js';
import { liftValue } from '../lift.js';
import { checkText } from '../options.js';
import { fieldsIn, owningRelation } from '../scope.js';
import { wrap } from '../wrappers.js';
import { renameColumns } from './columns.js';
import { tieBreakers } from './duplicates.js';
import { aggregateGroups, groupingOf, rowCount } from './grouped.js';

interface CountOptions {
  readonly name?: string | undefined;
  readonly by?: unknown;
}

/** Each distinct row, then the number of times that it occurs. */
export function rowCounts(input: Relation, { name }: CountOptions): Relation {
  const { names } = input.schema;
  return aggregateGroups(groupingOf(input, names), [], rowCount(checkText('name', name ?? `${names.join('_')}_count`)));
}

/** The `k` rows with the greatest last column. The other columns break ties. */
export function topRows(counts: Relation, k: number | undefined): Relation {
  const columns = counts.schema.names.map(name => columnOf(counts, name));
  const sorted = sort(counts, [sortKey(columns.pop()!, true), ...tieBreakers(columns)]);
  return k === undefined ? sorted : limit(sorted, k);
}

export const columnCounts = (node: ValueNode, label: string, options: CountOptions): Relation =>
  rowCounts(liftValue(node, label), options);

export function columnTopK(node: ValueNode, label: string, k: number | undefined, options: CountOptions): Relation {
  if (options.by === undefined) return topRows(columnCounts(node, label, options), k);
  const owner = owningRelation(fieldsIn(node));
  if (!owner) throw new IntegrityError('topK needs a column of a table.');
  const measured = aggregateGroups(groupingOf(owner, [wrap(node, label)]), [options.by]);
  const { name } = options;
  return topRows(name === undefined ? measured : renameColumns(measured, { [name]: measured.schema.names[1] }), k);
}

export const countOf = (input: Relation): Subquery =>
  subquery('scalar', aggregation(input, ['count'], [], [aggregate('countRows', [])]));
