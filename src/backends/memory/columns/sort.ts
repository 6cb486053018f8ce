import { unitOrder } from '../../../reference/functions/compare.js';
import { comparatorFor } from '../../../reference/functions/index.js';
import { RangeSorter } from './range-sorter.js';
import type { Dictionary, Positions, Vector } from './vector.js';
import { gatherNumbers, sequence, toCoded } from './vector.js';

export interface SortColumn {
  readonly vector: Vector;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export const ascending = (vector: Vector): SortColumn => ({ vector, descending: false, nullsFirst: false });

export interface Sorted {
  readonly rows: Positions;
  /** The start and the end, in turn, of each run of two or more rows that no key tells apart. */
  readonly ties: readonly number[];
}

const knownRanks = new WeakMap<Dictionary, Float64Array>();

/** Numbers that are ordered as the values are, with NaN for NULL. */
export function orderedNumbers(vector: Vector): Float64Array {
  if (vector.form === 'numbers') return vector.values;
  const { dictionary, values } = knownRanks.has(vector.dictionary) ? vector : toCoded(vector);
  let ranks = knownRanks.get(dictionary);
  if (!ranks) {
    const { entries } = dictionary;
    const compare = comparatorFor(vector.type);
    const present = sequence(entries.length).filter(entry => entries[entry] !== null);
    const order =
      vector.type.kind === 'string'
        ? sortTexts(entries as ArrayLike<string>, present)
        : present.sort((a, b) => compare(entries[a]!, entries[b]!));
    ranks = new Float64Array(entries.length);
    for (let index = 1, rank = 0; index < order.length; index++) {
      if (dictionary.distinct || compare(entries[order[index - 1]!]!, entries[order[index]!]!) !== 0) rank++;
      ranks[order[index]!] = rank;
    }
    knownRanks.set(dictionary, ranks);
  }
  return gatherNumbers(ranks, values);
}

/** As many characters as one float holds exactly. */
const UNITS_PER_KEY = 3;

/** Sorts by a number made of the first few characters, then the ties by the next few, and so on. */
function sortTexts(texts: ArrayLike<string>, order: Positions): Positions {
  const sorter = new RangeSorter(order);
  const keys = new Float64Array(texts.length);
  for (let start = 0, ties = [0, order.length]; ties.length > 0; start += UNITS_PER_KEY) {
    const open: number[] = [];
    for (let tie = 0; tie < ties.length; tie += 2) {
      let goesOn = false;
      for (let index = ties[tie]!; index < ties[tie + 1]!; index++) {
        const text = texts[order[index]!]!;
        let key = 0;
        for (let at = start; at < start + UNITS_PER_KEY; at++) {
          key = key * 2 ** 17 + (at < text.length ? unitOrder(text.charCodeAt(at)) + 1 : 0);
        }
        keys[order[index]!] = key;
        goesOn ||= key > 0;
      }
      if (goesOn) open.push(ties[tie]!, ties[tie + 1]!);
    }
    ties = sorter.sort(open, keys, false, false);
  }
  return order;
}

/** A stable sort of `rows`, in place, inside each of the ranges that `within` lists as `Sorted.ties` does. */
export function sortRows(
  keys: readonly SortColumn[],
  rows: Positions,
  within: readonly number[] = rows.length > 1 ? [0, rows.length] : [],
): Sorted {
  let ties = within;
  let sorter: RangeSorter | undefined;
  for (const { vector, descending, nullsFirst } of keys) {
    if (ties.length === 0) break;
    ties = (sorter ??= new RangeSorter(rows)).sort(ties, orderedNumbers(vector), descending, nullsFirst);
  }
  return { rows, ties };
}

type RowComparator = (left: number, right: number) => number;

function rowComparator({ vector, descending, nullsFirst }: SortColumn): RowComparator {
  const [sign, nullSign] = [descending ? -1 : 1, nullsFirst ? -1 : 1];
  if (vector.form === 'numbers') {
    const { values } = vector;
    return (left, right) => {
      const a = values[left]!;
      const b = values[right]!;
      return a < b ? -sign : a > b ? sign : nullSign * (+(a !== a) - +(b !== b));
    };
  }
  const { values, dictionary } = vector;
  const compare = comparatorFor(vector.type);
  return (left, right) => {
    const a = values[left]!;
    const b = values[right]!;
    if (a < 0 || b < 0 || a === b) return nullSign * (+(a < 0) - +(b < 0));
    return sign * compare(dictionary.entries[a]!, dictionary.entries[b]!);
  };
}

/** The first `count` rows of the sorted order, without sorting the others where they are many. */
export function topRows(keys: readonly SortColumn[], length: number, count: number): Positions {
  if (count === 0 || count * 64 > length) return sortRows(keys, sequence(length)).rows.subarray(0, count);
  const comparators = keys.map(rowComparator);
  const compare: RowComparator = (left, right) => {
    for (let index = 0; index < comparators.length; index++) {
      const order = comparators[index]!(left, right);
      if (order !== 0) return order;
    }
    return left - right;
  };
  const best: number[] = [];
  let worst = -1;
  for (let row = 0; row < length; row++) {
    if (worst >= 0 && compare(row, worst) > 0) continue;
    if (best.push(row) < 2 * count + 64) continue;
    best.sort(compare).length = count;
    worst = best[count - 1]!;
  }
  return Int32Array.from(best.sort(compare).slice(0, count));
}
