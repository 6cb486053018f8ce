import type { Aggregate, SortKey } from '../../../ir/nodes.js';
import { signatureOf } from '../../../ir/operations/index.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat } from '../../../types/data-type.js';
import type { Datum } from '../../../types/datum.js';
import { decimalWriter, checkInt64, powerOfTen } from '../../../reference/functions/exact.js';
import type { Accumulator } from '../../../reference/functions/index.js';
import { aggregateFunction, siteOf } from '../../../reference/functions/index.js';
import { narrowInteger } from '../../../types/calendar.js';
import type { Groups } from '../columns/keys.js';
import { countIds, firstRows, groupRows, rowsByGroup } from '../columns/keys.js';
import { sortRows } from '../columns/sort.js';
import type { Numbers, Positions, Vector } from '../columns/vector.js';
import { fromDatums, gather, gatherCodes, isNullAt, numbers, readerOf, scaleOf, sequence } from '../columns/vector.js';
import type { Scope } from './scope.js';
import type { Task } from './task.js';
import { ROWS_PER_STEP } from './task.js';

/** An aggregate for each group of the rows of a scope. A group may be empty. */
export function* aggregateGroups(
  fn: Aggregate,
  whole: Scope,
  { ids, count }: Groups,
  orderBy: readonly SortKey[] = fn.orderBy,
): Task<Vector> {
  const scope = fn.where ? yield* whole.where([fn.where]) : whole;
  if (scope !== whole) ids = gatherCodes(ids, scope.rowsIn(whole)!);
  let args = yield* scope.columns(fn.args);
  const keep = (rows: Positions): void => {
    [ids, args] = [gatherCodes(ids, rows), args.map(arg => gather(arg, rows))];
  };
  if (orderBy.length > 0 && signatureOf(fn.op).ordered) {
    keep(sortRows(yield* scope.sortColumns(orderBy), sequence(scope.length)).rows);
  }
  if (fn.distinct) keep(firstRows(groupRows(args, ids.length, ids)));
  return fastAggregate(fn, args[0], { ids, count }) ?? (yield* accumulate(fn, args, { ids, count }));
}

/** Adds a row of the arguments to a state. */
export function rowAdder(args: readonly Vector[]): (state: Accumulator, row: number) => void {
  const readers = args.map(readerOf);
  const [only] = readers;
  if (only && readers.length === 1) return (state, row) => state.add(only(row));
  return (state, row) => state.add(...readers.map(read => read(row)));
}

function* accumulate(fn: Aggregate, args: readonly Vector[], groups: Groups): Task<Vector> {
  const start = aggregateFunction(fn.op, siteOf(fn))!;
  const add = rowAdder(args);
  const { rows, starts } = rowsByGroup(groups);
  const results = new Array<Datum>(groups.count);
  for (let id = 0; id < groups.count; id++) {
    const state = start();
    for (let index = starts[id]!; index < starts[id + 1]!; index++) {
      add(state, rows[index]!);
      if (index % ROWS_PER_STEP === 0) yield;
    }
    results[id] = state.result();
  }
  return fromDatums(fn.type, results);
}

function fastAggregate({ op, type }: Aggregate, arg: Vector | undefined, groups: Groups): Vector | undefined {
  if (op === 'countRows') return numbers(type, new Float64Array(countIds(groups.ids, groups.count)));
  if (op === 'count') return numbers(type, countValues(arg!, groups));
  if (arg?.form !== 'numbers') return undefined;
  if (op === 'min' || op === 'max') return numbers(type, extremes(arg.values, groups, op === 'min' ? -1 : 1));
  if (op !== 'sum' && op !== 'mean') return undefined;
  const totals = addUp(arg, groups);
  // Infinities of both signs add up to a real NaN.
  if (totals.sums.includes(NaN)) return undefined;
  return op === 'sum' ? sums(totals, type) : numbers(type, means(totals, powerOfTen(scaleOf(arg.type))));
}

function countValues(vector: Vector, { ids, count }: Groups): Float64Array {
  const counts = new Float64Array(count);
  for (let row = 0; row < ids.length; row++) if (!isNullAt(vector, row)) counts[ids[row]!]!++;
  return counts;
}

function extremes(values: Float64Array, { ids, count }: Groups, sign: number): Float64Array {
  const best = new Float64Array(count).fill(NaN);
  for (let row = 0; row < ids.length; row++) {
    const value = values[row]!;
    if (!(sign * value <= sign * best[ids[row]!]!) && value === value) best[ids[row]!] = value;
  }
  return best;
}

interface Totals {
  readonly sums: Float64Array;
  readonly counts: Int32Array;
  /** The part of an exact sum that has outgrown a float, by group. */
  readonly carried: ReadonlyMap<number, bigint>;
}

function addUp({ type, values }: Numbers, { ids, count }: Groups): Totals {
  const largest = isFloat(type) ? Infinity : Number.MAX_SAFE_INTEGER;
  const sums = new Float64Array(count);
  const counts = new Int32Array(count);
  const carried = new Map<number, bigint>();
  for (let row = 0; row < ids.length; row++) {
    const value = values[row]!;
    if (value !== value) continue;
    const id = ids[row]!;
    let sum = sums[id]! + value;
    if (Math.abs(sum) > largest) {
      carried.set(id, (carried.get(id) ?? 0n) + BigInt(sums[id]!));
      sum = value;
    }
    sums[id] = sum;
    counts[id]!++;
  }
  return { sums, counts, carried };
}

function sums({ sums, counts, carried }: Totals, type: DataType): Vector {
  if (carried.size === 0)
    return numbers(
      type,
      sums.map((sum, id) => (counts[id] === 0 ? NaN : sum)),
    );
  const write = type.kind === 'decimal' ? decimalWriter(type) : undefined;
  const datums = Array.from(sums, (sum, id) => {
    if (counts[id] === 0) return null;
    const units = BigInt(sum) + (carried.get(id) ?? 0n);
    return write ? write({ units, scale: scaleOf(type) }) : checkInt64(narrowInteger(units));
  });
  return fromDatums(type, datums);
}

function means({ sums, counts, carried }: Totals, unit: number): Float64Array {
  for (const [id, carry] of carried) sums[id] = Number(carry + BigInt(sums[id]!));
  return sums.map((sum, id) => sum / (counts[id]! * unit));
}
