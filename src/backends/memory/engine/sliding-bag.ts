/** Aggregates that depend on how often each value is in a frame: quantiles, modes and those of distinct values. */
import type { Aggregate } from '../../../ir/nodes.js';
import type { Datum } from '../../../types/datum.js';
import type { Accumulator } from '../../../reference/functions/index.js';
import { aggregateFunction, siteOf } from '../../../reference/functions/index.js';
import { interpolate } from '../../../reference/functions/statistics.js';
import { firstRows, groupRows } from '../columns/keys.js';
import { ascending, sortRows } from '../columns/sort.js';
import type { Vector } from '../columns/vector.js';
import { fromDatums, gather, gatherCodes, sequence, toDatums } from '../columns/vector.js';
import type { Bounds } from './frames.js';
import type { Task } from './task.js';
import { ROWS_PER_STEP } from './task.js';

/** Follows the count of each value, which is known by its place among the different values. */
interface Bag {
  update(place: number, count: number): void;
  result(): Datum;
}

/** A complete binary tree in an array: the root is 1, and the leaves start at `width`. */
const treeWidth = (leaves: number): number => 2 ** Math.ceil(Math.log2(Math.max(1, leaves)));

/** Each node holds `combine` of its children. */
function countTree(leaves: number, combine: (left: number, right: number) => number): [Int32Array, Bag['update']] {
  const width = treeWidth(leaves);
  const tree = new Int32Array(2 * width);
  const update = (place: number, count: number): void => {
    tree[width + place] = count;
    for (let node = (width + place) >> 1; node > 0; node >>= 1)
      tree[node] = combine(tree[2 * node]!, tree[2 * node + 1]!);
  };
  return [tree, update];
}

function quantileBag(values: readonly Datum[], q: number): Bag {
  const [totals, update] = countTree(values.length, (left, right) => left + right);
  const width = totals.length / 2;
  const valueAt = (position: number): number => {
    let node = 1;
    while (node < width) {
      node *= 2;
      if (position >= totals[node]!) position -= totals[node++]!;
    }
    return values[node - width] as number;
  };
  return { update, result: () => interpolate(totals[1]!, q, valueAt) };
}

function modeBag(values: readonly Datum[]): Bag {
  const [most, update] = countTree(values.length, Math.max);
  const width = most.length / 2;
  const result = (): Datum => {
    let node = 1;
    while (node < width) node = 2 * node + Number(most[2 * node] !== most[1]);
    return most[1] === 0 ? null : values[node - width]!;
  };
  return { update, result };
}

function distinctBag(values: readonly Datum[], fn: Aggregate): Bag {
  const isPresent = new Uint8Array(values.length);
  const create = aggregateFunction(fn.op, siteOf(fn))!;
  const width = treeWidth(values.length);
  const states = new Array<Accumulator>(fn.op === 'count' ? 0 : 2 * width).fill(create());
  let present = 0;
  return {
    update(place, count) {
      if (isPresent[place] === Math.sign(count)) return;
      isPresent[place] = Math.sign(count);
      present += count > 0 ? 1 : -1;
      if (fn.op === 'count') return;
      (states[width + place] = create()).add(count > 0 ? values[place]! : null);
      for (let node = (width + place) >> 1; node > 0; node >>= 1) {
        const state = (states[node] = create());
        state.merge!(states[2 * node]!);
        state.merge!(states[2 * node + 1]!);
      }
    },
    result: () => (fn.op === 'count' ? present : states[1]!.result()),
  };
}

/** `vector` has no NULL. */
export function* slideBag(fn: Aggregate, vector: Vector, { starts, ends }: Bounds): Task<Vector> {
  const groups = groupRows([vector], vector.values.length);
  const different = gather(vector, firstRows(groups));
  const order = sortRows(fn.distinct ? [] : [ascending(different)], sequence(groups.count)).rows;
  const placeOfGroup = new Int32Array(groups.count);
  order.forEach((id, place) => (placeOfGroup[id] = place));
  const places = gatherCodes(placeOfGroup, groups.ids);
  const values = toDatums(gather(different, order));
  const bag = fn.distinct
    ? distinctBag(values, fn)
    : fn.op === 'mode'
      ? modeBag(values)
      : quantileBag(values, fn.options.q as number);

  const counts = new Int32Array(groups.count);
  const change = (row: number, by: number): void => bag.update(places[row]!, (counts[places[row]!]! += by));
  const results = new Array<Datum>(starts.length);
  for (let index = 0, start = 0, end = 0; index < results.length; index++) {
    while (end < ends[index]!) change(end++, 1);
    while (start > starts[index]!) change(--start, 1);
    while (start < starts[index]!) change(start++, -1);
    while (end > ends[index]!) change(--end, -1);
    results[index] = bag.result();
    if (index % ROWS_PER_STEP === 0) yield;
  }
  return fromDatums(fn.type, results);
}
