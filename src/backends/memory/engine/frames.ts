import type { Frame, Literal } from '../../../ir/nodes.js';
import { addIntegers } from '../../../reference/functions/exact.js';
import { castFunction, comparatorFor, scalarFunction } from '../../../reference/functions/index.js';
import { addInterval } from '../../../reference/functions/temporal.js';
import type { Integer } from '../../../types/calendar.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, localZoneOf, types } from '../../../types/data-type.js';
import type { Datum, Interval } from '../../../types/datum.js';
import { fromWallClock, toWallClock } from '../../../types/zones.js';
import { groupRows, rowsByGroup } from '../columns/keys.js';
import type { SortColumn, Sorted } from '../columns/sort.js';
import { sortRows } from '../columns/sort.js';
import type { Vector } from '../columns/vector.js';
import { gather, sequence, toDatums } from '../columns/vector.js';
import type { Scope } from './scope.js';

/** The rows of a window, partition after partition, each in order. */
export interface Layout extends Sorted {
  /** Where each partition starts in `rows`, and then where the last one ends. */
  readonly partitions: Int32Array;
  readonly keys: readonly Vector[];
  readonly order: readonly SortColumn[];
}

/** For each position of a layout, a range of positions. An end is never before its start. */
export interface Bounds {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

const layouts = new WeakMap<Scope, Layout[]>();

const sameColumn = (a: SortColumn, b: SortColumn): boolean =>
  a.vector === b.vector && a.descending === b.descending && a.nullsFirst === b.nullsFirst;

/** Windows of one scope that have the same keys share the sort. */
export function layOut(scope: Scope, keys: readonly Vector[], order: readonly SortColumn[]): Layout {
  const known = layouts.get(scope) ?? layouts.set(scope, []).get(scope)!;
  const same = known.find(
    layout =>
      layout.keys.length === keys.length &&
      layout.order.length === order.length &&
      keys.every((key, index) => key === layout.keys[index]) &&
      order.every((column, index) => sameColumn(column, layout.order[index]!)),
  );
  if (same) return same;
  const { rows, starts: partitions } = rowsByGroup(groupRows(keys, scope.length, scope.owners));
  const ranges: number[] = [];
  for (let index = 1; index < partitions.length; index++) {
    if (partitions[index]! - partitions[index - 1]! > 1) ranges.push(partitions[index - 1]!, partitions[index]!);
  }
  const layout = { ...sortRows(order, rows, ranges), partitions, keys, order };
  known.push(layout);
  return layout;
}

/** The rows that the order does not tell from each row. */
export function peerBounds({ rows, ties }: Layout): Bounds {
  const [starts, ends] = [sequence(rows.length), sequence(rows.length, 1)];
  for (let tie = 0; tie < ties.length; tie += 2) {
    for (let index = ties[tie]!; index < ties[tie + 1]!; index++) {
      starts[index] = ties[tie]!;
      ends[index] = ties[tie + 1]!;
    }
  }
  return { starts, ends };
}

export function frameBounds(layout: Layout, frame: Frame | undefined): Bounds {
  const peers = frame?.unit === 'range' ? peerBounds(layout) : undefined;
  const edge = (bound: Literal | null | undefined, isEnd: boolean): Int32Array => {
    if (!bound) return rowEdges(layout, isEnd ? Infinity : -Infinity);
    if (!peers) return rowEdges(layout, Number(bound.value) + Number(isEnd));
    const edges = isEnd ? peers.ends : peers.starts;
    return bound.value === 0 ? edges : moveToOffset(edges, layout, bound, isEnd);
  };
  const [starts, ends] = [edge(frame?.start, false), edge(frame?.end, true)];
  for (let index = 0; index < ends.length; index++) if (ends[index]! < starts[index]!) ends[index] = starts[index]!;
  return { starts, ends };
}

function rowEdges({ rows, partitions }: Layout, offset: number): Int32Array {
  const edges = new Int32Array(rows.length);
  const step = Math.max(-rows.length, Math.min(rows.length, offset)) | 0;
  for (let partition = 1; partition < partitions.length; partition++) {
    const [start, end] = [partitions[partition - 1]!, partitions[partition]!];
    for (let index = start; index < end; index++) edges[index] = Math.max(start, Math.min(end, index + step));
  }
  return edges;
}

/** A type in which keys and offsets add up without overflow, and a function that moves a key by the offset. */
function shifter(key: DataType, offset: Literal, sign: number): [DataType, (key: Datum) => Datum] {
  if (offset.type.kind === 'interval') {
    const { months, days, microseconds } = offset.value as Interval;
    const span = { months: sign * months, days: sign * days, microseconds: sign * microseconds };
    const zone = (months !== 0 || days !== 0) && localZoneOf(key);
    if (!zone) return [types.timestamp, micros => addInterval(micros as Integer, span)];
    const [clockAt, instantOf, calendar] = [toWallClock(zone), fromWallClock(zone), { ...span, microseconds: 0 }];
    return [
      types.timestamp,
      micros => addIntegers(instantOf(addInterval(clockAt(micros as Integer), calendar)), span.microseconds),
    ];
  }
  if (isInteger(key) && isInteger(offset.type)) {
    const distance = sign < 0 ? -(offset.value as Integer) : (offset.value as Integer);
    return [key, value => addIntegers(value as Integer, distance)];
  }
  const type = isFloat(key) || !Number.isFinite(Number(offset.value)) ? types.float64 : types.decimal;
  const distance = castFunction(offset.type, type)(offset.value);
  const move = scalarFunction(sign < 0 ? 'sub' : 'add', { args: [type, type], type, options: {} })!;
  return [type, value => move(value, distance)];
}

/** Moves the edges of the rows that have a key from their peers to the offset. Rows without one keep their peers. */
function moveToOffset(edges: Int32Array, layout: Layout, offset: Literal, isEnd: boolean): Int32Array {
  const { rows, partitions } = layout;
  const { vector, descending } = layout.order[0]!;
  const sign = descending ? -1 : 1;
  const [type, shift] = shifter(vector.type, offset, sign);
  const keys = toDatums(gather(vector, rows)).map(castFunction(vector.type, type));
  const compare = comparatorFor(type);
  const isBefore = (index: number, target: Datum): boolean => sign * compare(keys[index]!, target) < Number(isEnd) / 2;
  for (let partition = 1; partition < partitions.length; partition++) {
    let [start, end] = [partitions[partition - 1]!, partitions[partition]!];
    while (start < end && keys[start] === null) start++;
    while (start < end && keys[end - 1] === null) end--;
    for (let index = start, edge = start; index < end; index++) {
      const target = shift(keys[index]!);
      while (edge < end && isBefore(edge, target)) edge++;
      // Adding months or days can move a later key to an earlier target.
      while (edge > start && !isBefore(edge - 1, target)) edge--;
      edges[index] = edge;
    }
  }
  return edges;
}
