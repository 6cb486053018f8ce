import type { Batch, Request } from '../../api/backend.js';
import type { DataType } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { decoderFor } from '../../types/decode.js';
import { unusedName } from '../../sql/names.js';

export { pacer } from '../../api/pacer.js';

/** Turns a column of datums, in place, into the forms that a request asks for. */
export function decodeColumn(column: unknown[], type: DataType, decode: Request['decode']): unknown[] {
  const decoder = decode === 'datum' ? undefined : decoderFor(type, decode);
  if (!decoder) return column;
  for (let index = 0; index < column.length; index++) {
    const datum = column[index];
    if (datum !== null) column[index] = decoder(datum as Datum);
  }
  return column;
}

/** The names of a raw result's columns, with repeated ones numbered. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return new Set(names).size === names.length ? [...names] : names.map(name => unusedName(name, taken));
}

/** The rows of a batch at these positions. */
export const rowsAt = ({ columns }: Batch<Datum>, positions: readonly number[]): Batch<Datum> => ({
  length: positions.length,
  columns: columns.map(column => positions.map(position => column[position]!)),
});

export const rowsBetween = ({ columns }: Batch<Datum>, start: number, end: number): Batch<Datum> => ({
  length: end - start,
  columns: columns.map(column => Array.prototype.slice.call(column, start, end) as Datum[]),
});

export async function concatBatches(
  batches: Iterable<Batch> | AsyncIterable<Batch>,
  width: number,
): Promise<Batch<Datum>> {
  if (Array.isArray(batches) && batches.length === 1) return batches[0] as Batch<Datum>;
  const columns = Array.from({ length: width }, (): Datum[] => []);
  let length = 0;
  for await (const batch of batches) {
    length += batch.length;
    for (const [index, column] of columns.entries())
      for (let row = 0; row < batch.length; row++) column.push(batch.columns[index]![row] as Datum);
  }
  return { length, columns };
}

/** About the characters of SQL that a server takes in one statement, with room for escapes. */
const CHUNK_SIZE = 200_000;

function sizeOf(datum: Datum): number {
  if (typeof datum === 'string' || datum instanceof Uint8Array) return 8 + datum.length;
  if (typeof datum !== 'object' || datum === null) return 16;
  const parts = datum instanceof Map ? [...datum].flat() : Object.values(datum);
  return (parts as Datum[]).reduce((size: number, part) => size + sizeOf(part), 16);
}

/** Cuts a batch into parts that each fit into a statement as literals. */
export function* chunksOf(batch: Batch<Datum>): Generator<Batch<Datum>> {
  for (let start = 0, end = 0; start < batch.length; start = end) {
    for (let size = 0; end < batch.length && size < CHUNK_SIZE; end++)
      for (const column of batch.columns) size += sizeOf(column[end]!);
    yield rowsBetween(batch, start, end);
  }
}
