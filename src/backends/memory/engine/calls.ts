import type { Call } from '../../../ir/nodes.js';
import { signatureOf } from '../../../ir/operations/index.js';
import type { Udf } from '../../../ir/udf.js';
import type { Datum } from '../../../types/datum.js';
import { scalarFunction, siteOf, udfOnColumns } from '../../../reference/functions/index.js';
import { kernels } from '../columns/kernels.js';
import { firstRows, groupRows } from '../columns/keys.js';
import type { Vector } from '../columns/vector.js';
import { fromDatums, gather, readerOf } from '../columns/vector.js';
import type { Task } from './task.js';
import { ROWS_PER_STEP } from './task.js';

type Reader = (row: number) => Datum;

/** Applies an operation to arguments that each have `length` values, or one for all rows. */
export function* applyCall(call: Call, args: readonly Vector[], length: number): Task<Vector> {
  if (call.op === 'udf' || signatureOf(call.op).volatile) return yield* rowByRow(call, args, length);
  const varying = args.filter(arg => arg.values.length > 1);
  if (varying.length === 0) length = 1;
  const fast = kernels.get(call.op)?.(args, call.type, length);
  if (fast) return fast;
  if (varying.length !== 1 || !repeatsItself(varying[0]!)) return yield* rowByRow(call, args, length);
  const groups = groupRows(varying.map(byCode), length);
  const firsts = firstRows(groups);
  const distinct = args.map(arg => (arg === varying[0] ? gather(arg, firsts) : arg));
  return gather(yield* rowByRow(call, distinct, groups.count), groups.ids);
}

/** Whether it pays to compute a function once for each different value. */
function repeatsItself(vector: Vector): boolean {
  if (vector.form === 'numbers') return vector.type.kind === 'date';
  return vector.dictionary.entries.length * 2 <= vector.values.length;
}

/** Equal values, such as intervals of a month and of 30 days, may still give different results. */
const byCode = (vector: Vector): Vector =>
  vector.form === 'coded' ? { ...vector, dictionary: { ...vector.dictionary, distinct: true } } : vector;

function argumentReader(vector: Vector): Reader {
  const read = readerOf(vector);
  if (vector.values.length !== 1) return read;
  const only = read(0);
  return () => only;
}

function* rowByRow(call: Call, args: readonly Vector[], length: number): Task<Vector> {
  const readers = args.map(argumentReader);
  const udf = call.options.udf as Udf | undefined;
  const fill = udf?.body.form === 'batch' ? batchFiller(udf, readers) : rowFiller(call, readers);
  const results = new Array<Datum>(length);
  for (let start = 0; start < length; start += ROWS_PER_STEP) {
    fill(results, start, Math.min(length, start + ROWS_PER_STEP));
    yield;
  }
  return fromDatums(call.type, results);
}

type Filler = (results: Datum[], start: number, end: number) => void;

function rowFiller(call: Call, readers: readonly Reader[]): Filler {
  const run = scalarFunction(call.op, siteOf(call))!;
  const [first, second] = readers as [Reader, Reader];
  return (results, start, end) => {
    for (let row = start; row < end; row++) {
      if (readers.length === 1) results[row] = run(first(row));
      else if (readers.length === 2) results[row] = run(first(row), second(row));
      else results[row] = run(...readers.map(read => read(row)));
    }
  };
}

function batchFiller(udf: Udf, readers: readonly Reader[]): Filler {
  const run = udfOnColumns(udf);
  return (results, start, end) => {
    const length = end - start;
    const columns = readers.map(read => Array.from({ length }, (_, index) => read(start + index)));
    run(columns, length).forEach((result, index) => (results[start + index] = result));
  };
}
