import { types } from '../../../types/data-type.js';
import type { Key } from '../../../reference/functions/index.js';
import { keyFor } from '../../../reference/functions/index.js';
import type { KeyNumbers } from './number-table.js';
import { NumberTable } from './number-table.js';
import type { Coded, Dictionary, Numbers, Positions, Vector } from './vector.js';
import { gatherCodes, gatherNumbers, numbers, scaleOf, toCoded } from './vector.js';

/** An id from 0 to below `count` for each row. */
export interface Groups {
  readonly ids: Int32Array;
  readonly count: number;
}

export const positionVector = (positions: Positions): Numbers => numbers(types.int32, new Float64Array(positions));

const knownClasses = new WeakMap<Dictionary, Int32Array>();

/** Codes that are the same wherever the values are. */
function distinctCodes(vector: Coded): Int32Array {
  if (vector.dictionary.distinct) return vector.values;
  const { dictionary, values } = knownClasses.has(vector.dictionary) ? vector : toCoded(vector);
  let classes = knownClasses.get(dictionary);
  if (!classes) {
    classes = Int32Array.from(numberEntries(dictionary, keyFor(vector.type), new Map(), true));
    knownClasses.set(dictionary, classes);
  }
  return gatherCodes(classes, values);
}

/** The number that `known` has for each entry. A new one is added if `adds`, and is otherwise -1. */
function numberEntries(
  { entries }: Dictionary,
  keyOf: ReturnType<typeof keyFor>,
  known: Map<Key, number>,
  adds: boolean,
): Float64Array {
  const result = new Float64Array(entries.length);
  for (let index = 0; index < entries.length; index++) {
    const key = keyOf(entries[index]!);
    let number = known.get(key);
    if (number === undefined && adds) known.set(key, (number = known.size));
    result[index] = number ?? -1;
  }
  return result;
}

/** One number for each pair of ids, or -1 where either is missing. */
function pairIds(first: Int32Array, second: Int32Array, secondCount: number): Float64Array {
  const pairs = new Float64Array(first.length);
  for (let row = 0; row < pairs.length; row++) {
    pairs[row] = (first[row]! | second[row]!) < 0 ? -1 : first[row]! * secondCount + second[row]!;
  }
  return pairs;
}

/** Overwrites the ids of `inner`, since fresh memory costs more than the loop. */
function intersectGroups(outer: Groups, { ids, count }: Groups): Groups {
  if (outer.count * count >= 2 ** 31) return new NumberTable(pairIds(outer.ids, ids, count), 0, ids);
  for (let row = 0; row < ids.length; row++) ids[row]! += outer.ids[row]! * count;
  return new NumberTable(ids, 0, ids);
}

/** Groups rows by all the vectors, inside the groups of `within`. NULLs are equal. Ids follow first appearance. */
export function groupRows(vectors: readonly Vector[], length: number, within?: Int32Array): Groups {
  let groups: Groups | undefined = within && new NumberTable(within);
  for (const vector of vectors) {
    if (groups?.count === length) break;
    const own = new NumberTable(vector.form === 'coded' ? distinctCodes(vector) : vector.values);
    groups = groups ? intersectGroups(groups, own) : own;
  }
  return groups ?? { ids: new Int32Array(length), count: Math.min(1, length) };
}

/** The first row of each of the groups that `groupRows` gave. */
export function firstRows({ ids, count }: Groups): Positions {
  const rows = new Int32Array(count);
  for (let row = 0, next = 0; next < count; row++) if (ids[row] === next) rows[next++] = row;
  return rows;
}

/** The rows in the order of their groups, and where each group starts there. Rows with the id -1 are left out. */
export function rowsByGroup({ ids, count }: Groups): { rows: Positions; starts: Int32Array } {
  const starts = new Int32Array(count + 2);
  for (let row = 0; row < ids.length; row++) if (ids[row]! >= 0) starts[ids[row]! + 2]!++;
  for (let id = 2; id < starts.length; id++) starts[id]! += starts[id - 1]!;
  const rows = new Int32Array(starts[count + 1]!);
  for (let row = 0; row < ids.length; row++) if (ids[row]! >= 0) rows[starts[ids[row]! + 1]!++] = row;
  return { rows, starts: starts.subarray(0, count + 1) };
}

/** Two columns whose values must be equal for their rows to match. */
export interface KeyPair {
  readonly left: Vector;
  readonly right: Vector;
  readonly nullsMatch: boolean;
}

/** Rows of the two sides match where they have the same id. The id -1 matches nothing. */
export interface Matches {
  readonly left: Int32Array;
  readonly right: Int32Array;
  readonly count: number;
}

/** Whether the numbers of two vectors can be compared as they are. */
export function areComparable(left: Vector, right: Vector): boolean {
  return left.form === 'numbers' && right.form === 'numbers' && scaleOf(left.type) === scaleOf(right.type);
}

function sharedNumbers(build: Vector, probe: Vector): [KeyNumbers, KeyNumbers] {
  if (areComparable(build, probe)) return [build.values, probe.values];
  const known = new Map<Key, number>();
  const numbered = (vector: Vector, other: Vector, adds: boolean): Float64Array => {
    const { dictionary, values } = toCoded(vector);
    return gatherNumbers(numberEntries(dictionary, keyFor(vector.type, other.type), known, adds), values);
  };
  return [numbered(build, probe, true), numbered(probe, build, false)];
}

/** Hashes the shorter side, and looks the other up. */
export function matchKeys(keys: readonly KeyPair[], leftLength: number, rightLength: number): Matches {
  const buildsLeft = leftLength < rightLength;
  let built: Groups | undefined;
  let found: Int32Array | undefined;
  for (const { left, right, nullsMatch } of keys) {
    const [build, probe] = buildsLeft ? sharedNumbers(left, right) : sharedNumbers(right, left);
    let table = new NumberTable(build, probe.length);
    let ids = table.find(probe, nullsMatch);
    if (built && found) {
      const pairs = pairIds(found, ids, table.count);
      table = new NumberTable(pairIds(built.ids, table.ids, table.count), probe.length);
      ids = table.find(pairs, false);
    }
    [built, found] = [table, ids];
  }
  if (!built || !found) return { left: new Int32Array(leftLength), right: new Int32Array(rightLength), count: 1 };
  const { ids, count } = built;
  return buildsLeft ? { left: ids, right: found, count } : { left: found, right: ids, count };
}

/** How many rows have each id. */
export function countIds(ids: Int32Array, count: number): Int32Array {
  const counts = new Int32Array(count);
  for (let row = 0; row < ids.length; row++) if (ids[row]! >= 0) counts[ids[row]!]!++;
  return counts;
}
