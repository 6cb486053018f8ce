import type { Backend, Batch } from '../api/backend.js';
import { scanAs } from '../api/conform.js';
import { ownTableName } from '../api/temporary.js';
import { columnOf } from '../ir/leaves.js';
import type { Relation } from '../ir/nodes.js';
import { project, sort } from '../ir/relations.js';
import type { Source } from '../ir/sources.js';
import { memorySource } from '../ir/sources.js';
import { sortKey } from '../ir/values.js';
import { physicalNames } from '../sql/names.js';
import { types } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { QueryError, UnsupportedOperationError } from '../types/errors.js';
import { freshName, Schema } from '../types/schema.js';
import type { Dataset } from './input.js';

/** Up to this many rows are sent with each query, as a memtable's do, and leave nothing behind in the database. */
const MAX_HELD_ROWS = 5000;

/** The same columns under names that every engine keeps apart. */
export const storable = (schema: Schema): Schema => new Schema(physicalNames(schema.names), schema.types);

/**
 * A scan of a source that holds the columns of `schema` under the names of `stored`, as the user `wanted` them.
 * A further column of `stored` numbers the rows.
 */
export function scanStored(source: Source, stored: Schema, schema: Schema, wanted: Schema | undefined): Relation {
  const isRenamed = stored.names.some((name, index) => name !== schema.names[index]);
  if (!isRenamed) return scanAs(source, stored, wanted);
  const { names } = wanted ?? schema;
  const storedName = (name: string): string => stored.names[schema.indexOf(name)]!;
  const position = stored.names[schema.names.length];
  const entries = (wanted ?? schema).entries().map(([name, type]) => [storedName(name), type] as const);
  const all = scanAs(source, stored, Schema.of(position ? [...entries, [position, types.int64]] : entries));
  const input = position ? sort(all, [sortKey(columnOf(all, position))]) : all;
  return project(
    input,
    names,
    names.map(name => columnOf(input, storedName(name))),
  );
}

/** Makes rows from anywhere a table of a backend. */
export async function store(backend: Backend, given: Dataset, wanted: Schema | undefined): Promise<Relation> {
  const dataset = backend.dialect && !backend.scansInOrder ? numbered(given) : given;
  const stored = backend.dialect ? storable(dataset.schema) : dataset.schema;
  const source =
    (await hold(backend, dataset, backend.dialect ? MAX_HELD_ROWS : Infinity)) ??
    (await load(backend, stored, dataset)) ??
    (await hold(backend, dataset, Infinity))!;
  return scanStored(source, stored, given.schema, wanted);
}

async function hold(owner: Backend, { schema, batches }: Dataset, most: number): Promise<Source | undefined> {
  const columns = schema.names.map((): Datum[] => []);
  let length = 0;
  for await (const batch of batches()) {
    if ((length += batch.length) > most) return undefined;
    columns.forEach((column, index) => {
      const part = batch.columns[index]!;
      for (let row = 0; row < batch.length; row++) column.push(part[row]!);
    });
  }
  return memorySource(columns, length, owner);
}

/** Undefined where the connection may not create a temporary table. */
async function load(owner: Backend, schema: Schema, { batches }: Dataset): Promise<Source | undefined> {
  const table = { name: ownTableName('file'), namespace: [] };
  try {
    await owner.createTable(table, schema, undefined, { temp: true });
  } catch (error) {
    if (error instanceof QueryError || error instanceof UnsupportedOperationError) return undefined;
    throw error;
  }
  try {
    await owner.insert(table, schema, { kind: 'data', batches: batches() }, {});
    return { kind: 'table', ...table, owner, native: (await owner.describeTable(table, schema)).native };
  } catch (error) {
    await owner.drop('table', table, true).catch(() => undefined);
    throw error;
  }
}

function numbered({ schema, batches }: Dataset): Dataset {
  return {
    schema: Schema.of([...schema.entries(), [freshName('row_in_file', schema), types.int64]]),
    async *batches(): AsyncGenerator<Batch<Datum>> {
      let next = 0;
      for await (const { columns, length } of batches()) {
        yield { length, columns: [...columns, Array.from({ length }, () => next++)] };
      }
    },
  };
}
