import type { Relation } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { resolveOrder } from '../../ir/rewrites/order.js';
import type { Dialect } from '../dialect.js';
import { aggregatesByWindows } from './aggregates-by-windows.js';
import { calendarFramesAsFixed } from './calendar-frames.js';
import { subqueriesAsLookups } from './decorrelate.js';
import { matchByEqualityKeys, searchByEqualityKeys } from './equality-keys.js';
import { fullJoinAsUnion, rightJoinAsLeft, semiJoinAsExists } from './joins.js';
import { layerValues } from './layers.js';
import type { GuardedPass, Pass } from './passes.js';
import { JOINS, runPasses, SET_OPERATIONS } from './passes.js';
import { rangeFramesAsSubqueries, roundRangeOffsets } from './range-frames.js';
import { bagOperationAsSet, setOperationAsGroups } from './set-operations.js';
import { prefilterSpatialJoin } from './spatial-join.js';
import { subqueriesAsJoins } from './subqueries-as-joins.js';
import { udfsOverArrays } from './udfs-over-arrays.js';
import { wholeTableAsSubquery } from './whole-table.js';
import { windowsAsJoins } from './windows-as-joins.js';
import { endsByPosition, liftNestedWindows } from './windows.js';

/** In order: each pass may build what only a later one lowers. docs/dialects.md describes them. */
const PIPELINE: readonly (Pass | GuardedPass)[] = [
  [JOINS, prefilterSpatialJoin],
  [Has.aggregate | Has.window, udfsOverArrays],
  [JOINS, fullJoinAsUnion],
  [JOINS, rightJoinAsLeft],
  [SET_OPERATIONS, bagOperationAsSet],
  [SET_OPERATIONS, setOperationAsGroups],
  [Has.subquery | Has.aggregate | Has.window, searchByEqualityKeys],
  [Has.window, roundRangeOffsets],
  [Has.window, calendarFramesAsFixed],
  [Has.window, rangeFramesAsSubqueries],
  [Has.window, endsByPosition],
  [Has.window, windowsAsJoins],
  [Has.aggregate | Has.window, aggregatesByWindows],
  [Has.window, liftNestedWindows],
  [Has.subquery, subqueriesAsLookups],
  [Has.subquery, subqueriesAsJoins],
  matchByEqualityKeys,
];

/** Leaves only what the planner and the dialect can write directly. */
export function lower(root: Relation, dialect: Dialect): Relation {
  const ordered = rewriteRelations(resolveOrder(root), wholeTableAsSubquery);
  const lowered = runPasses(rewriteRelations(ordered, layerValues), dialect, PIPELINE);
  const repaired = dialect.workarounds?.(lowered, dialect) ?? lowered;
  const layered = repaired === lowered ? lowered : rewriteRelations(repaired, layerValues);
  return dialect.semiJoins ? layered : runPasses(layered, dialect, [[JOINS, semiJoinAsExists]]);
}
