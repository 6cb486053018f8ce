import type { Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { relationsIn, valuesIn } from '../../../ir/traverse.js';
import type { NativeColumn } from './stored.js';
import { isComposite } from './types.js';

export function isDistributed(node: Relation): boolean {
  if (node.kind !== 'scan' || node.source.kind !== 'table') return false;
  return (node.source.native?.values().next().value as NativeColumn | undefined)?.distributed === true;
}

export const readsDistributed = (relations: readonly Relation[]): boolean => relations.some(isDistributed);

/** The aggregates that are computed over a whole table, which may have no rows. */
export const ungroupedMeasures = (relations: readonly Relation[]): Set<ValueNode> =>
  new Set(relations.flatMap(node => (node.kind === 'aggregation' && node.keys.length === 0 ? node.measures : [])));

/** The settings that a query's answer rests on, so that its text is right wherever it is run. */
export function settingsClause(root: Relation): string {
  const settings = new Set<string>();
  const read = new Set<Relation>();
  for (const node of relationsIn(root)) {
    if (node.kind === 'join' && ['left', 'right', 'outer'].includes(node.how)) settings.add('join_use_nulls');
    if (node.children.some(child => read.size === read.add(child).size && child.volatile))
      settings.add('enable_materialized_cte');
    const hasKeys = node.kind === 'aggregation' || node.kind === 'sort' || node.flags & Has.window;
    if (hasKeys && valuesIn(node.values).some(value => isComposite(value.type)))
      settings.add('allow_suspicious_types_in_group_by').add('allow_suspicious_types_in_order_by');
  }
  return settings.size > 0 ? `SETTINGS ${[...settings].map(name => `${name} = 1`).join(', ')}` : '';
}
