import type { Field, Relation, ValueNode } from '../ir/nodes.js';
import { Has } from '../ir/nodes.js';
import { UNIT } from '../ir/relations.js';
import { postOrder, valueRewriter } from '../ir/traverse.js';
import { IntegrityError } from '../types/errors.js';
import { groupedRelation } from './grouping.js';
import { projection } from './projection.js';
import { currentRelation, fieldsIn, owningRelation, scalarSubquery, Scope } from './scope.js';

const PER_ROW = Has.field | Has.analytic | Has.window | Has.unnest;

function outsideAggregates(value: ValueNode): ValueNode[] {
  return postOrder([value], node => (node.kind === 'aggregate' ? [] : node.children));
}

/** Whether a value has a result for each row, rather than one in all. */
export function isColumnShaped(value: ValueNode): boolean {
  if (!(value.flags & Has.aggregate)) return (value.flags & PER_ROW) !== 0;
  return outsideAggregates(value).some(
    node =>
      node.kind === 'field' ||
      node.kind === 'analytic' ||
      node.kind === 'window' ||
      (node.kind === 'call' && node.op === 'unnest'),
  );
}

/** A value on its own as a relation with the one column `name`: one row for a scalar, the table's rows for a column. */
export function liftValue(value: ValueNode, name: string): Relation {
  if (isColumnShaped(value)) {
    const bare = outsideAggregates(value).filter((node): node is Field => node.kind === 'field');
    // Without a column or a window it is a column only by unnesting one array, whatever that is computed from.
    const spansRows = outsideAggregates(value).some(node => node.kind === 'analytic' || node.kind === 'window');
    const owner = owningRelation(bare) ?? (spansRows ? (owningRelation(fieldsIn(value)) ?? currentRelation()) : UNIT);
    if (!owner) throw new IntegrityError('A window function needs a table: use it in select or mutate.');
    const scalars = valueRewriter({ enter: node => (node.kind === 'aggregate' ? scalarSubquery(node) : undefined) });
    return projection(
      owner,
      [name],
      [new Scope([owner], { open: true }).bindRow(owner === UNIT ? scalars(value) : value)],
    );
  }
  const owners = new Set(
    outsideAggregates(value)
      .filter(node => node.kind === 'aggregate')
      .map(node => owningRelation(fieldsIn(node))),
  );
  const countsRows = owners.delete(undefined);
  const owner = owners.size === 0 && countsRows ? currentRelation() : [...owners][0];
  if (countsRows && (!owner || owners.size > 1))
    throw new IntegrityError('sb.count() needs one table: use it in a callback, or use table.count().');
  // Aggregates over several tables each become a subquery of their own.
  if (!owner || owners.size > 1) return projection(UNIT, [name], [new Scope([UNIT]).bindRow(value)]);
  return groupedRelation(
    owner,
    new Scope([owner], { open: true }),
    { names: [], values: [] },
    { names: [name], values: [value] },
  );
}
