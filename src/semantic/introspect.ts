import * as sb from '../index.js';
import type { AnyTable, Cols, Column, ModelDefinition } from './definition.js';
import { attributeOf, asDynamic } from './definition.js';

/** A table of the same columns without the data, so that a callback can be called and its result inspected. */
export const blank = ({ schema }: AnyTable): AnyTable => asDynamic(sb.table('model', schema));

type Keyed = Pick<ModelDefinition, 'table' | 'primaryKey' | 'dimensions'>;

/** Whether a condition equates each side's whole primary key with something, so that at most one row of that side matches. */
export function pinnedSides(
  left: Keyed,
  right: Keyed,
  on: (left: Cols, right: Cols) => Column,
): { left: boolean; right: boolean } {
  const { nodes } = sb.serialize(blank(left.table).join(blank(right.table), on));
  const at = (position: unknown): (typeof nodes)[number] => nodes[position as number]!;
  const equalities = (nodes.findLast(node => node.kind === 'join')!.on as number[])
    .map(at)
    .filter(node => node.op === 'eq');
  const pairs = equalities
    .map(node => (node.args as number[]).map(at))
    .filter(([a, b]) => a!.kind === 'column' && b!.kind === 'column' && a!.side !== b!.side);
  const isPinned = (model: Keyed, side: string): boolean => {
    const { cols, columns } = blank(model.table);
    const equated = pairs
      .flat()
      .flatMap(column =>
        column.side === side && columns.includes(column.name as string) ? [cols[column.name as string]!] : [],
      );
    return (
      model.primaryKey.length > 0 &&
      model.primaryKey.every(name => equated.some(column => column.equals(attributeOf(model, name, cols))))
    );
  };
  return { left: isPinned(left, 'left'), right: isPinned(right, 'right') };
}

export const measured = (table: AnyTable, measure: (c: Cols) => Column): AnyTable =>
  asDynamic(table.agg(c => ({ value: measure(c as unknown as Cols) as never })));

/** Whether a measure takes columns from a table, and not only from its callback's argument. */
export function referencesTable(table: AnyTable, measure: (c: Cols) => Column): boolean {
  return sb.serialize(measured(blank(table), measure)).nodes.some(node => node.kind === 'subquery');
}

const ORDERED_AGGREGATES = new Set<unknown>(['first', 'last', 'collect', 'groupConcat', 'aggregateUdf']);

/** Whether the order of the rows can change a measure. */
export function dependsOnOrder(table: AnyTable, measure: (c: Cols) => Column): boolean {
  return sb.serialize(measured(blank(table), measure)).nodes.some(node => ORDERED_AGGREGATES.has(node.op));
}

/** What a measure is over no rows. */
export function overNoRows(table: AnyTable, measure: (c: Cols) => Column): Column {
  const probe = measured(blank(table), measure);
  const type = probe.cols.value!.type();
  const isBare = sb.serialize(probe).nodes.at(-1)!.kind === 'aggregation';
  // Of the bare aggregates only the counts are never NULL.
  if (isBare) return asDynamic(sb.literal(type.startsWith('!') ? 0 : null, type));
  return asDynamic(measured(table.limit(0), measure).asScalar());
}
