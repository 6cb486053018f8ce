/** Narrows a join to the pairs of rows that its equalities, and its inequalities on one value, allow. */
import { equalNodes } from '../../../ir/equality.js';
import type { ValueNode } from '../../../ir/nodes.js';
import { nullFlags } from '../columns/kernels.js';
import type { KeyPair } from '../columns/keys.js';
import { areComparable, matchKeys, positionVector, rowsByGroup } from '../columns/keys.js';
import type { RowSet } from '../columns/row-set.js';
import { ascending, sortRows } from '../columns/sort.js';
import type { Positions, Vector } from '../columns/vector.js';
import { gatherNumbers } from '../columns/vector.js';
import type { Link } from '../plan/analysis.js';
import { isEquality, isGuarded, linksOf } from '../plan/analysis.js';
import type { Context } from './context.js';
import { Scope } from './scope.js';
import type { Task } from './task.js';

/** Each row of one side may match `rows[starts[row]]` up to `rows[ends[row]]` of the other, if `residual` holds. */
export interface Candidates {
  /** The side that `starts` and `ends` have an entry for each row of. */
  readonly side: Side;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly rows: Positions;
  readonly residual: readonly ValueNode[];
}

type Side = 'left' | 'right';

/** The most inequalities that bound one value of a side. */
function widestBand(links: readonly Link[], side: Side): Link[] {
  const bands = links.map(link => links.filter(other => equalNodes(link[side], other[side])));
  return bands.reduce((widest, band) => (band.length > widest.length ? band : widest), []);
}

export function* findCandidates(
  context: Context,
  left: RowSet,
  right: RowSet,
  on: readonly ValueNode[],
  eitherSide: boolean,
): Task<Candidates> {
  const scopes = { left: Scope.over(context, left), right: Scope.over(context, undefined, right) };
  const keys: KeyPair[] = [];
  const inequalities: Link[] = [];
  const residual: ValueNode[] = [];
  if (left.owners && right.owners) {
    keys.push({ left: positionVector(left.owners), right: positionVector(right.owners), nullsMatch: false });
  }
  for (const predicate of left.length > 0 && right.length > 0 ? on : []) {
    const links = linksOf(predicate);
    const key = links.find(isEquality);
    if (key) {
      const nullsMatch = key.op === 'identicalTo';
      keys.push({
        left: yield* scopes.left.column(key.left),
        right: yield* scopes.right.column(key.right),
        nullsMatch,
      });
    } else {
      residual.push(predicate);
      if (!isGuarded(predicate)) inequalities.push(...links);
    }
  }
  const matches = matchKeys(keys, left.length, right.length);
  const bands = { left: widestBand(inequalities, 'left'), right: widestBand(inequalities, 'right') };
  const [side, other]: [Side, Side] =
    eitherSide && bands.left.length > bands.right.length ? ['right', 'left'] : ['left', 'right'];
  const band = bands[other];
  const banded = band[0] && (yield* scopes[other].column(band[0][other]));
  // NULL satisfies no inequality.
  if (banded) nullFlags(banded).forEach((isNull, row) => isNull && (matches[other][row] = -1));

  const grouped = rowsByGroup({ ids: matches[other], count: matches.count });
  const candidates = { side, ...rangesOf(matches[side], grouped.starts), rows: grouped.rows, residual };
  if (banded?.form !== 'numbers') return candidates;
  const ranges = Array.from(grouped.starts).flatMap((end, id) => (id > 0 ? [grouped.starts[id - 1]!, end] : []));
  const sorted = gatherNumbers(banded.values, sortRows([ascending(banded)], grouped.rows, ranges).rows);
  for (const link of band) {
    const limits = yield* scopes[side].column(link[side]);
    const isUpperLimit = link.op.startsWith('g') === (side === 'left');
    if (areComparable(banded, limits)) narrow(candidates, sorted, limits, isUpperLimit, link.op.endsWith('e'));
  }
  return candidates;
}

function rangesOf(ids: Int32Array, groupStarts: Int32Array): Pick<Candidates, 'starts' | 'ends'> {
  const starts = new Int32Array(ids.length);
  const ends = new Int32Array(ids.length);
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row]!;
    if (id < 0) continue;
    starts[row] = groupStarts[id]!;
    ends[row] = groupStarts[id + 1]!;
  }
  return { starts, ends };
}

function narrow(
  { starts, ends }: Candidates,
  sorted: Float64Array,
  limits: Vector,
  isUpperLimit: boolean,
  isInclusive: boolean,
): void {
  const passesEqual = isUpperLimit === isInclusive;
  for (let row = 0; row < starts.length; row++) {
    const limit = limits.values[row]!;
    let low = starts[row]!;
    let high = ends[row]!;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle]! < limit || (passesEqual && sorted[middle] === limit)) low = middle + 1;
      else high = middle;
    }
    if (isUpperLimit || limit !== limit) ends[row] = low;
    else starts[row] = low;
  }
}
