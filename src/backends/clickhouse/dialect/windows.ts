import type { Literal, Relation, Window } from '../../../ir/nodes.js';
import { call, window } from '../../../ir/values.js';
import { types } from '../../../types/data-type.js';
import type { Interval } from '../../../types/datum.js';
import type { Context, Site } from '../../../sql/dialect.js';
import { fn } from '../../../sql/fragment.js';
import type { Replacement } from '../../../sql/lower/columns.js';
import { rangeOffsets } from '../../../sql/lower/windows.js';
import { constantOrder, overClause, skipsCurrentRow } from '../../../sql/site.js';
import { literal } from '../../../ir/leaves.js';

export const rangeOffset = ({ value, type }: Literal): string =>
  String(type.kind === 'interval' ? (value as Interval).days : value);

export function over(site: Omit<Site, 'over' | 'call'>, context: Context): string | undefined {
  const { node, windowOrder } = site;
  // These two refuse a window without an order.
  if (windowOrder.length === 0 && (node.op === 'ntile' || node.op === 'cumeDist'))
    return overClause({ ...site, windowOrder: [constantOrder('tuple()')] }, context);
  if (rangeOffsets(site.window!).length === 0) return undefined;
  // An offset would wrap in the key's own type, and the frame of a NULL would take in its neighbours.
  const { sql, key } = windowOrder[0]!;
  const wide = fn('toInt128', key.value.type.kind === 'date' ? fn('toInt32', sql) : sql);
  const farAway = fn('toInt128', key.descending === key.nullsFirst ? '1e30' : '-1e30');
  return overClause(
    { ...site, windowOrder: [{ key, sql: key.value.type.nullable ? fn('ifNull', wide, farAway) : wide }] },
    context,
  );
}

/** The frame of a NULL key holds the other NULLs, even where it leaves out the current row. */
export function withNullPeers(node: Window, input: Relation): Replacement | undefined {
  const { frame, orderBy } = node;
  if (rangeOffsets(node).length === 0 || !orderBy[0]!.value.type.nullable) return undefined;
  const { start, end } = frame!;
  if (!skipsCurrentRow(frame!)) return undefined;
  const current = literal(0, types.int32);
  const peers = window(node.fn, { ...node, frame: { unit: 'range', start: start && current, end: end && current } });
  return [input, call('cases', [node, call('isNull', [orderBy[0]!.value]), peers])];
}
