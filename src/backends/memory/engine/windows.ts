import type { Analytic, Window } from '../../../ir/nodes.js';
import type { Udf } from '../../../ir/udf.js';
import type { Datum } from '../../../types/datum.js';
import { udfOnColumns } from '../../../reference/functions/index.js';
import { assemble } from '../columns/assemble.js';
import { groupRows } from '../columns/keys.js';
import type { Positions, Vector } from '../columns/vector.js';
import { fromDatums, gather, gatherCodes, numbers, positionsOf, sequence, toDatums } from '../columns/vector.js';
import { aggregateGroups } from './aggregates.js';
import type { Layout } from './frames.js';
import { frameBounds, layOut, peerBounds } from './frames.js';
import type { Scope } from './scope.js';
import { aggregateFrames } from './sliding.js';
import type { Task } from './task.js';

export function* computeWindow(window: Window, scope: Scope): Task<Vector> {
  const { fn, frame } = window;
  const keys = yield* scope.columns(window.partitionBy);
  if (fn.kind === 'aggregate' && !frame) {
    const groups = groupRows(keys, scope.length, scope.owners);
    return gather(yield* aggregateGroups(fn, scope, groups, [...fn.orderBy, ...window.orderBy]), groups.ids);
  }
  const layout = layOut(scope, keys, yield* scope.sortColumns(window.orderBy));
  if (fn.kind === 'analytic') return yield* computeAnalytic(fn, window, scope, layout);
  const sorted = yield* aggregateFrames(fn, scope, layout.rows, frameBounds(layout, frame));
  return assemble(fn.type, scope.length, [{ rows: layout.rows, vector: sorted }]);
}

function* computeAnalytic(fn: Analytic, { frame }: Window, scope: Scope, layout: Layout): Task<Vector> {
  if (fn.op === 'lag' || fn.op === 'lead') {
    const sources = shiftedRows(layout, (fn.options.offset as number) * (fn.op === 'lag' ? -1 : 1));
    const shifted = gather(yield* scope.column(fn.args[0]!), sources);
    if (!fn.args[1]) return shifted;
    const outside = positionsOf(sources, -1);
    return assemble(fn.type, scope.length, [
      { rows: sequence(scope.length), vector: shifted },
      { rows: outside, vector: yield* scope.narrow(outside).evaluate(fn.args[1]) },
    ]);
  }
  const args = yield* scope.columns(fn.args);
  let sorted: Vector;
  if (fn.op === 'nth') {
    const { starts, ends } = frameBounds(layout, frame);
    const position = fn.options.position as number;
    const positions = starts.map((start, index) => (start + position < ends[index]! ? start + position : -1));
    sorted = gather(args[0]!, gatherCodes(layout.rows, positions));
  } else if (fn.op === 'analyticUdf') sorted = yield* overPartitions(fn, args, layout);
  else sorted = numbers(fn.type, ranks(fn, layout));
  return assemble(fn.type, scope.length, [{ rows: layout.rows, vector: sorted }]);
}

/** For each row, the one that is `offset` later in its partition. */
function shiftedRows({ rows, partitions }: Layout, offset: number): Positions {
  const sources = new Int32Array(rows.length);
  for (let partition = 1; partition < partitions.length; partition++) {
    const [start, end] = [partitions[partition - 1]!, partitions[partition]!];
    for (let index = start; index < end; index++) {
      sources[rows[index]!] = index + offset >= start && index + offset < end ? rows[index + offset]! : -1;
    }
  }
  return sources;
}

function* overPartitions(fn: Analytic, args: readonly Vector[], { rows, partitions }: Layout): Task<Vector> {
  const run = udfOnColumns(fn.options.udf as Udf);
  const columns = args.map(arg => toDatums(gather(arg, rows)));
  const results: Datum[] = [];
  for (let partition = 1; partition < partitions.length; partition++) {
    const [start, end] = [partitions[partition - 1]!, partitions[partition]!];
    const own = columns.map(column => column.slice(start, end));
    for (const result of run(own, end - start)) results.push(result);
    yield;
  }
  return fromDatums(fn.type, results);
}

/** The first `size % buckets` tiles have one row more than the others. */
function tileOf(position: number, size: number, buckets: number): number {
  const [small, larger] = [Math.floor(size / buckets), size % buckets];
  const inLarger = larger * (small + 1);
  return Math.floor(position < inLarger ? position / (small + 1) : larger + (position - inLarger) / small);
}

function ranks({ op, options }: Analytic, layout: Layout): Float64Array {
  const { rows, partitions } = layout;
  const values = new Float64Array(rows.length);
  const peers = op === 'rowNumber' || op === 'ntile' ? undefined : peerBounds(layout);
  for (let partition = 1; partition < partitions.length; partition++) {
    const start = partitions[partition - 1]!;
    const size = partitions[partition]! - start;
    for (let position = 0, dense = -1; position < size; position++) {
      const index = start + position;
      if (!peers) values[index] = op === 'ntile' ? tileOf(position, size, options.buckets as number) : position;
      else if (op === 'rank') values[index] = peers.starts[index]! - start;
      else if (op === 'denseRank') values[index] = dense += +(peers.starts[index] === index);
      else if (op === 'percentRank') values[index] = (peers.starts[index]! - start) / Math.max(1, size - 1);
      else values[index] = (peers.ends[index]! - start) / size;
    }
  }
  return values;
}
