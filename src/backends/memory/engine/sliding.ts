/**
 * Aggregates over frames, in time that does not grow with their width. A frame is split in two at a middle: the left
 * part is one of the suffixes that were computed when the middle last moved, and the right part grows row by row.
 * Nothing is ever subtracted, so a large value leaves no rounding error behind once it has left the frame.
 */
import type { Aggregate } from '../../../ir/nodes.js';
import { signatureOf } from '../../../ir/operations/index.js';
import { isFloat } from '../../../types/data-type.js';
import type { Datum } from '../../../types/datum.js';
import { powerOfTen } from '../../../reference/functions/exact.js';
import type { Accumulator } from '../../../reference/functions/index.js';
import { aggregateFunction, siteOf } from '../../../reference/functions/index.js';
import { nullFlags } from '../columns/kernels.js';
import { sortRows } from '../columns/sort.js';
import type { Numbers, Positions, Vector } from '../columns/vector.js';
import {
  fromDatums,
  gather,
  gatherCodes,
  hasNull,
  numbers,
  positionsOf,
  scaleOf,
  sequence,
} from '../columns/vector.js';
import { rowAdder } from './aggregates.js';
import type { Bounds } from './frames.js';
import type { Scope } from './scope.js';
import { slideBag } from './sliding-bag.js';
import type { Task } from './task.js';
import { ROWS_PER_STEP } from './task.js';

/** Aggregates that are given a NULL whatever their options. */
const takesNulls = ({ op, options }: Aggregate): boolean =>
  options.includeNull === true ||
  !['count', 'sum', 'mean', 'min', 'max', 'first', 'last', 'quantile', 'mode'].includes(op);

/** An aggregate for each frame, in the order of `rows`. */
export function* aggregateFrames(fn: Aggregate, whole: Scope, rows: Positions, bounds: Bounds): Task<Vector> {
  let scope = whole.select(rows);
  // Rows that do not count are taken out first, so that what follows has no gaps to mind.
  const keep = (flags: Int32Array): Positions => {
    const kept = positionsOf(flags, 1);
    [scope, bounds] = [scope.narrow(kept), closeGaps(bounds, flags)];
    return kept;
  };
  if (fn.where) keep((yield* scope.column(fn.where)).values as Int32Array);
  let args = yield* scope.columns(fn.args);
  if ((fn.distinct ? !signatureOf(fn.op).ordered : !takesNulls(fn)) && hasNull(args[0]!)) {
    args = [gather(args[0]!, keep(nullFlags(args[0]!, 0)))];
  }
  const hasOwnOrder = fn.orderBy.length > 0 && signatureOf(fn.op).ordered;
  const order = hasOwnOrder ? sortRows(yield* scope.sortColumns(fn.orderBy), sequence(scope.length)).rows : undefined;
  if (fn.op === 'first' || fn.op === 'last') return gather(args[0]!, endRows(fn.op, bounds, order));
  if (fn.op === 'quantile' || fn.op === 'mode' || (fn.distinct && !signatureOf(fn.op).ordered)) {
    return yield* slideBag(fn, args[0]!, bounds);
  }
  const start = aggregateFunction(fn.op, siteOf(fn), fn.distinct)!;
  const merges = !order && start().merge !== undefined;
  return (
    fastFrames(fn, args[0], bounds) ??
    fromDatums(fn.type, yield* merges ? slideStates(start, args, bounds) : eachFrame(start, args, bounds, order))
  );
}

function closeGaps({ starts, ends }: Bounds, flags: Int32Array): Bounds {
  const before = new Int32Array(flags.length + 1);
  for (let index = 0; index < flags.length; index++) before[index + 1] = before[index]! + +(flags[index] === 1);
  return { starts: gatherCodes(before, starts), ends: gatherCodes(before, ends) };
}

/** The place of each row in an order. */
function placesIn(order: Positions): Float64Array {
  const places = new Float64Array(order.length);
  order.forEach((row, place) => (places[row] = place));
  return places;
}

function endRows(op: 'first' | 'last', bounds: Bounds, order: Positions | undefined): Positions {
  const { starts, ends } = bounds;
  if (!order)
    return starts.map((start, index) => (start === ends[index] ? -1 : op === 'first' ? start : ends[index]! - 1));
  const places = slideNumbers(placesIn(order), bounds, op === 'first' ? MIN : MAX);
  return starts.map((_, index) => order[places[index]!] ?? -1);
}

const [SUM, MIN, MAX] = [0, 1, 2];

const combine = (operator: number, a: number, b: number): number =>
  operator === SUM ? a + b : operator === MIN ? Math.min(a, b) : Math.max(a, b);

/** NaN for an empty frame. */
function slideNumbers(values: Float64Array, { starts, ends }: Bounds, operator: number): Float64Array {
  const neutral = operator === SUM ? 0 : operator === MIN ? Infinity : -Infinity;
  const results = new Float64Array(starts.length);
  const suffixes = new Float64Array(values.length);
  let [first, middle, reached, right] = [0, 0, 0, neutral];
  for (let index = 0; index < results.length; index++) {
    const start = starts[index]!;
    const end = ends[index]!;
    if (start >= reached && start > middle) {
      first = middle = reached = start;
      right = neutral;
    } else if (start > middle || start < first || end < reached) {
      first = start;
      middle = reached = end;
      right = neutral;
      for (let row = end - 1, suffix = neutral; row >= start; row--) {
        suffixes[row] = suffix = combine(operator, values[row]!, suffix);
      }
    }
    while (reached < end) right = combine(operator, right, values[reached++]!);
    results[index] = start === end ? NaN : start < middle ? combine(operator, suffixes[start]!, right) : right;
  }
  return results;
}

/** Whether no sum of some of the values is inexact or a real NaN. */
function addsUpSafely({ type, values }: Numbers): boolean {
  let total = 0;
  for (let row = 0; row < values.length; row++) total += Math.abs(values[row]!);
  return total <= (isFloat(type) ? Number.MAX_VALUE : Number.MAX_SAFE_INTEGER);
}

function fastFrames({ op, type }: Aggregate, arg: Vector | undefined, bounds: Bounds): Vector | undefined {
  const { starts, ends } = bounds;
  if (op === 'countRows' || op === 'count') {
    const counts = new Float64Array(starts.length);
    for (let index = 0; index < counts.length; index++) counts[index] = ends[index]! - starts[index]!;
    return numbers(type, counts);
  }
  if (arg?.form !== 'numbers') return undefined;
  if (op === 'min' || op === 'max') return numbers(type, slideNumbers(arg.values, bounds, op === 'min' ? MIN : MAX));
  if ((op !== 'sum' && op !== 'mean') || !addsUpSafely(arg)) return undefined;
  const sums = slideNumbers(arg.values, bounds, SUM);
  if (op === 'mean') {
    const unit = powerOfTen(scaleOf(arg.type));
    for (let index = 0; index < sums.length; index++) sums[index]! /= (ends[index]! - starts[index]!) * unit;
  }
  return numbers(type, sums);
}

/** `slideNumbers` for any state that merges. */
function* slideStates(create: () => Accumulator, args: readonly Vector[], { starts, ends }: Bounds): Task<Datum[]> {
  const add = rowAdder(args);
  const results = new Array<Datum>(starts.length);
  // The last of these starts at `first`.
  let suffixes: Accumulator[] = [];
  let [first, middle, reached, right] = [0, 0, 0, create()];
  for (let index = 0; index < results.length; index++) {
    const [start, end] = [starts[index]!, ends[index]!];
    if (start > middle || start < first || end < reached) {
      middle = reached = start >= reached ? start : end;
      [first, right, suffixes] = [start, create(), []];
      for (let row = middle - 1; row >= start; row--) {
        const suffix = create();
        add(suffix, row);
        if (suffixes.length > 0) suffix.merge!(suffixes.at(-1)!);
        suffixes.push(suffix);
      }
    }
    while (reached < end) add(right, reached++);
    let state = right;
    if (start < middle) {
      (state = create()).merge!(suffixes[middle - 1 - start]!);
      state.merge!(right);
    }
    results[index] = state.result();
    if (index % ROWS_PER_STEP === 0) yield;
  }
  return results;
}

/** For aggregates that must see a whole frame, such as `collect` and UDFs. */
function* eachFrame(
  create: () => Accumulator,
  args: readonly Vector[],
  { starts, ends }: Bounds,
  order: Positions | undefined,
): Task<Datum[]> {
  const add = rowAdder(args);
  const places = order && placesIn(order);
  const results = new Array<Datum>(starts.length);
  for (let index = 0; index < results.length; index++) {
    const [start, end] = [starts[index]!, ends[index]!];
    if (start === starts[index - 1] && end === ends[index - 1]) {
      results[index] = results[index - 1]!;
      continue;
    }
    const state = create();
    if (places) for (const place of places.slice(start, end).sort()) add(state, order[place]!);
    else for (let row = start; row < end; row++) add(state, row);
    results[index] = state.result();
    yield;
  }
  return results;
}
