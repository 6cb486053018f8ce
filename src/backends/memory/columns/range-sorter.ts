import type { Positions } from './vector.js';

const MAX_BUCKETS = 1024;
const MAX_INSERTION_SORT = 24;
/** Numbers so skewed that they need more rounds than this are sorted by comparison. */
const MAX_ROUNDS = 8;

/**
 * Sorts ranges of rows by one number each, stably. It deals a range into buckets of equal width and then sorts each
 * bucket in the same way, which takes linear time for most data, and soon works within the processor's cache.
 */
export class RangeSorter {
  /** The number of the row at each position. */
  private readonly keys: Float64Array;
  private spareKeys = new Float64Array(0);
  private spareRows = new Int32Array(0);
  private readonly endsByRound: Int32Array[] = [];
  private ties: number[] = [];

  constructor(private readonly rows: Positions) {
    this.keys = new Float64Array(rows.length);
  }

  /** Takes and gives ranges as a start and an end in turn. Those that it gives hold equal numbers. */
  sort(ranges: readonly number[], values: Float64Array, descending: boolean, nullsFirst: boolean): number[] {
    this.ties = [];
    for (let index = 0; index < ranges.length; index += 2) {
      this.sortRange(ranges[index]!, ranges[index + 1]!, values, descending ? -1 : 1, nullsFirst);
    }
    return this.ties;
  }

  private sortRange(start: number, end: number, values: Float64Array, sign: number, nullsFirst: boolean): void {
    if (end - start > this.spareRows.length) {
      const length = Math.min(this.rows.length, 2 * (end - start));
      [this.spareKeys, this.spareRows] = [new Float64Array(length), new Int32Array(length)];
    }
    const { rows, keys, spareRows } = this;
    let nulls = 0;
    for (let index = start; index < end; index++) {
      const row = rows[index]!;
      const value = values[row]!;
      if (value !== value) spareRows[nulls++] = row;
      else {
        rows[index - nulls] = row;
        keys[index - nulls] = value * sign;
      }
    }
    if (nulls === 0) return this.sortKeys(start, end, 0);
    const nullsStart = nullsFirst ? start : end - nulls;
    if (nullsFirst) {
      rows.copyWithin(start + nulls, start, end - nulls);
      keys.copyWithin(start + nulls, start, end - nulls);
    }
    for (let index = 0; index < nulls; index++) rows[nullsStart + index] = spareRows[index]!;
    if (nulls > 1) this.ties.push(nullsStart, nullsStart + nulls);
    if (nullsFirst) this.sortKeys(start + nulls, end, 0);
    else this.sortKeys(start, end - nulls, 0);
  }

  private sortKeys(start: number, end: number, round: number): void {
    if (end - start <= MAX_INSERTION_SORT) return this.insertionSort(start, end);
    const { keys } = this;
    let low = keys[start]!;
    let high = low;
    let isSorted = true;
    for (let index = start + 1; index < end; index++) {
      const key = keys[index]!;
      if (key >= high) high = key;
      else isSorted = false;
      if (key < low) low = key;
    }
    if (isSorted) return this.findTies(start, end);
    const buckets = Math.min(MAX_BUCKETS, end - start);
    const scale = (buckets - 1) / (high - low);
    if (round === MAX_ROUNDS || !(scale > 0 && scale < Infinity)) return this.comparisonSort(start, end);
    const ends = (this.endsByRound[round] ??= new Int32Array(MAX_BUCKETS + 1)).fill(0, 0, buckets + 1);
    this.deal(start, end, low, scale, ends, buckets);
    // Short buckets side by side are sorted in one sweep, in which no key leaves its bucket.
    let sweepStart = start;
    for (let bucket = 0, from = start; bucket < buckets; bucket++) {
      const to = start + ends[bucket]!;
      if (to - from > MAX_INSERTION_SORT) {
        this.insertionSort(sweepStart, from);
        this.sortKeys(from, to, round + 1);
        sweepStart = to;
      }
      from = to;
    }
    this.insertionSort(sweepStart, end);
  }

  private deal(start: number, end: number, low: number, scale: number, ends: Int32Array, buckets: number): void {
    const { rows, keys, spareRows, spareKeys } = this;
    for (let index = start; index < end; index++) {
      const key = keys[index]!;
      ends[(((key - low) * scale) | 0) + 1]!++;
      spareKeys[index - start] = key;
      spareRows[index - start] = rows[index]!;
    }
    for (let bucket = 1; bucket < buckets; bucket++) ends[bucket]! += ends[bucket - 1]!;
    for (let index = 0; index < end - start; index++) {
      const key = spareKeys[index]!;
      const target = start + ends[((key - low) * scale) | 0]!++;
      keys[target] = key;
      rows[target] = spareRows[index]!;
    }
  }

  private insertionSort(start: number, end: number): void {
    const { rows, keys } = this;
    for (let index = start + 1; index < end; index++) {
      const key = keys[index]!;
      const row = rows[index]!;
      let place = index;
      for (; place > start && keys[place - 1]! > key; place--) {
        keys[place] = keys[place - 1]!;
        rows[place] = rows[place - 1]!;
      }
      keys[place] = key;
      rows[place] = row;
    }
    this.findTies(start, end);
  }

  private comparisonSort(start: number, end: number): void {
    const [keys, rows] = [this.keys.slice(start, end), this.rows.slice(start, end)];
    // Two equal infinities differ by NaN, which a sort takes as a tie.
    const order = Array.from(rows.keys()).sort((a, b) => keys[a]! - keys[b]!);
    order.forEach((from, index) => {
      this.keys[start + index] = keys[from]!;
      this.rows[start + index] = rows[from]!;
    });
    this.findTies(start, end);
  }

  private findTies(start: number, end: number): void {
    const { keys } = this;
    for (let from = start, index = start + 1; index <= end; index++) {
      if (index < end && keys[index] === keys[from]) continue;
      if (index - from > 1) this.ties.push(from, index);
      from = index;
    }
  }
}
