import type { Batch, Request } from '../api/backend.js';
import { decodeColumn } from '../backends/shared/batches.js';
import type { DataType } from '../types/data-type.js';
import { nullable } from '../types/data-type.js';
import { datumReader } from '../types/datum.js';
import { QueryError } from '../types/errors.js';

export type Awaitable<T> = T | Promise<T>;
export type Each<T> = Iterable<T> | AsyncIterable<T>;

const BATCH_ROWS = 2048;

/** Rows as arrays of any values that `sb.memtable` takes, as batches in the forms that a request asks for. */
export async function* batchesOf(
  rows: Each<readonly unknown[]>,
  types: readonly DataType[],
  request: Request,
  source: string,
): AsyncGenerator<Batch> {
  const readers = types.map(type => datumReader(nullable(type)));
  const batchOf = (part: (readonly unknown[])[]): Batch => ({
    length: part.length,
    columns: types.map((type, index) =>
      decodeColumn(
        part.map(row => readers[index]!(row[index])),
        type,
        request.decode,
      ),
    ),
  });
  const pending: (readonly unknown[])[] = [];
  for await (const row of rows) {
    request.signal?.throwIfAborted();
    if (!Array.isArray(row) || row.length !== types.length)
      throw new QueryError(`${source} must give each row as an array of ${types.length} values.`);
    if (pending.push(row) === BATCH_ROWS) yield batchOf(pending.splice(0));
  }
  yield batchOf(pending);
}

export async function allOf<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}
