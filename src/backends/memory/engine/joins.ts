import type { Join, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { QueryError } from '../../../types/errors.js';
import { concatPositions } from '../columns/assemble.js';
import { countIds } from '../columns/keys.js';
import { RowSet } from '../columns/row-set.js';
import type { Positions } from '../columns/vector.js';
import { gatherCodes, positionsOf, sequence } from '../columns/vector.js';
import type { Candidates } from './candidates.js';
import { findCandidates } from './candidates.js';
import type { Context } from './context.js';
import { checkDomain } from './context.js';
import { Scope } from './scope.js';
import type { Task } from './task.js';

export interface Pairs {
  readonly left: Positions;
  readonly right: Positions;
}

/** Pairs are tested this many at a time, so that only those that match take up memory. */
const PAIRS_PER_STEP = 2 ** 16;
const MAX_PAIRS = 2 ** 28;

function checkSize(pairs: number): void {
  if (pairs > MAX_PAIRS) {
    throw new QueryError(`A join gives more than ${MAX_PAIRS} rows, too many to hold. Is a condition missing?`);
  }
}

function countPairs({ starts, ends }: Candidates): number {
  let count = 0;
  for (let row = 0; row < starts.length; row++) count += ends[row]! - starts[row]!;
  return count;
}

/** Lists `count` candidate pairs, from the row `first` on, and takes them out of `candidates`. */
function takePairs({ side, starts, ends, rows }: Candidates, first: number, count: number): Pairs {
  const own = new Int32Array(count);
  const other = new Int32Array(count);
  for (let row = first, next = 0; next < count; row++) {
    let index = starts[row]!;
    for (const end = Math.min(ends[row]!, index + count - next); index < end; index++) {
      own[next] = row;
      other[next++] = rows[index]!;
    }
    starts[row] = index;
  }
  return side === 'left' ? { left: own, right: other } : { left: other, right: own };
}

/** The candidate pairs that pass the residual conditions, in parts. */
function* testPairs(context: Context, left: RowSet, right: RowSet, candidates: Candidates): Task<Pairs[]> {
  const parts: Pairs[] = [];
  for (let remaining = countPairs(candidates), first = 0, found = 0; remaining > 0; remaining -= PAIRS_PER_STEP) {
    const pairs = takePairs(candidates, first, Math.min(remaining, PAIRS_PER_STEP));
    first = pairs[candidates.side].at(-1)!;
    const scope = Scope.over(context, left.take(pairs.left), right.take(pairs.right));
    const passed = (yield* scope.where(candidates.residual)).rowsIn(scope)!;
    checkSize((found += passed.length));
    parts.push({ left: gatherCodes(pairs.left, passed), right: gatherCodes(pairs.right, passed) });
    yield;
  }
  return parts;
}

/** The pairs of rows for which all of `on` are true. */
export function* matchingPairs(context: Context, left: RowSet, right: RowSet, on: readonly ValueNode[]): Task<Pairs> {
  const candidates = yield* findCandidates(context, left, right, on, true);
  const count = countPairs(candidates);
  if ((left.owners ?? right.owners) && count > left.length + right.length) checkDomain(context, count);
  if (candidates.residual.length === 0) {
    checkSize(count);
    return takePairs(candidates, 0, count);
  }
  const parts = yield* testPairs(context, left, right, candidates);
  return { left: concatPositions(parts.map(part => part.left)), right: concatPositions(parts.map(part => part.right)) };
}

/** 1 for each left row that has a match, else 0. */
export function* matchedRows(
  context: Context,
  left: RowSet,
  right: RowSet,
  on: readonly ValueNode[],
): Task<Int32Array> {
  const candidates = yield* findCandidates(context, left, right, on, false);
  const { starts, ends } = candidates;
  if (candidates.residual.length === 0) return starts.map((start, row) => +(start < ends[row]!));
  const matched = new Int32Array(left.length);
  // Each round tries more candidates for the rows that are still open, so a row stops soon after its first match.
  for (let tries = 1; countPairs(candidates) > 0; tries *= 4) {
    const round = { ...candidates, ends: ends.map((end, row) => Math.min(end, starts[row]! + tries)) };
    for (const part of yield* testPairs(context, left, right, round)) {
      for (const row of part.left) [matched[row], starts[row]] = [1, ends[row]!];
    }
  }
  return matched;
}

/** One row for each row of the domain, without columns. */
export function domainRows({ domain }: Context): RowSet {
  return new RowSet(domain!.size, new Map(), sequence(domain!.size));
}

/** The rows of a relation that is not correlated, once for each row of the domain. */
export function* forEachOwner(context: Context, rows: RowSet): Task<RowSet> {
  if (rows.owners) return rows;
  const pairs = yield* matchingPairs(context, domainRows(context), rows, []);
  return rows.take(pairs.right).ownedBy(pairs.left);
}

/** Adds the rows of one side that have no pair, beside a row of NULLs. */
function padded(pairs: Pairs, side: keyof Pairs, length: number): Pairs {
  const counts = countIds(pairs[side], length);
  const lone = positionsOf(counts, 0);
  if (lone.length === 0) return pairs;
  if (side === 'right') {
    const nulls = new Int32Array(lone.length).fill(-1);
    return { left: concatPositions([pairs.left, nulls]), right: concatPositions([pairs.right, lone]) };
  }
  // The left rows keep their order, as people expect of a left join.
  const left = new Int32Array(pairs.left.length + lone.length);
  const right = new Int32Array(left.length).fill(-1);
  const nextOf = new Int32Array(length);
  for (let row = 0, next = 0; row < length; row++) {
    nextOf[row] = next;
    for (let repeat = counts[row] || 1; repeat > 0; repeat--) left[next++] = row;
  }
  for (let index = 0; index < pairs.left.length; index++) right[nextOf[pairs.left[index]!]!++] = pairs.right[index]!;
  return { left, right };
}

export function* joinRows(node: Join, context: Context, left: RowSet, right: RowSet): Task<RowSet> {
  const { how, on } = node;
  if (node.outers.length > 0) {
    if (how !== 'inner' || node.flags & Has.outer) left = yield* forEachOwner(context, left);
    if (how === 'right' || how === 'outer') right = yield* forEachOwner(context, right);
  }
  let sides: { left: RowSet; right?: RowSet };
  if (how === 'semi' || how === 'anti') {
    sides = { left: left.take(positionsOf(yield* matchedRows(context, left, right, on), how === 'semi' ? 1 : 0)) };
  } else {
    let pairs = yield* matchingPairs(context, left, right, on);
    if (how === 'left' || how === 'outer') pairs = padded(pairs, 'left', left.length);
    if (how === 'right' || how === 'outer') pairs = padded(pairs, 'right', right.length);
    sides = { left: left.take(pairs.left), right: right.take(pairs.right) };
  }
  const columns = node.columns.map(
    ({ side, name }, index) => [node.schema.names[index]!, sides[side]!.columns.get(name)!] as const,
  );
  const [own, other] = [sides.left.owners, sides.right?.owners];
  const owners = own && other ? own.map((owner, row) => Math.max(owner, other[row]!)) : (own ?? other);
  return new RowSet(sides.left.length, new Map(columns), owners);
}
