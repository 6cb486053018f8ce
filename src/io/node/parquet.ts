import { mkdir, readdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Backend } from '../../api/backend.js';
import { scanAs } from '../../api/conform.js';
import type { WriteParquetOptions } from '../../api/file-options.js';
import type { Job } from '../../api/job.js';
import { requestFor } from '../../api/job.js';
import { services } from '../../api/services.js';
import { DuckBackend, openDuckDb } from '../../backends/duckdb/backend.js';
import { inputErrorOf } from '../../backends/duckdb/file-errors.js';
import type { Relation } from '../../ir/nodes.js';
import { limit } from '../../ir/relations.js';
import { quoteWith } from '../../sql/names.js';
import { nullable } from '../../types/data-type.js';
import { InputError, IntegrityError, QueryError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Input } from '../input.js';
import { bytesOf } from '../input.js';
import type { Settings } from '../settings.js';
import { scanStored, storable, store } from '../store.js';
import { resultOf } from '../write/text.js';
import { withScratch } from './atomic.js';
import type { LocalFile } from './local-files.js';
import { findFiles, isLocal } from './local-files.js';
import { columnTypes, fileSource } from './native-text.js';

export async function readParquet(backend: Backend, inputs: readonly Input[], settings: Settings): Promise<Relation> {
  const { wanted, signal } = settings;
  if (backend instanceof DuckBackend && inputs.every(isLocal)) return scanParquet(backend, inputs, wanted);
  return withScratch(async folder => {
    const files: LocalFile[] = [];
    for (const [index, input] of inputs.entries())
      files.push(isLocal(input) ? input : await spool(input, join(folder, `${index}.parquet`)));
    const embedded = (await services.defaultBackend()) as DuckBackend;
    const relation = await scanParquet(embedded, files, wanted && optional(wanted));
    const rows = resultOf({ backend: embedded, relation, request: requestFor([], { signal }) }, {});
    return store(backend, rows, wanted);
  });
}

const optional = ({ names, types }: Schema): Schema => new Schema(names, types.map(nullable));

async function spool(input: Input, path: string): Promise<LocalFile> {
  await writeFile(path, await bytesOf(input));
  return { ...((await findFiles(path, 'parquet'))[0] as LocalFile), name: input.name ?? 'The data' };
}

async function scanParquet(
  backend: DuckBackend,
  files: readonly LocalFile[],
  wanted: Schema | undefined,
): Promise<Relation> {
  const keys = files.map(({ path, isFound }) => (isFound ? (dirname(path).match(/[^/\\=]+(?==)/g) ?? []) : []));
  const isPartitioned = keys[0]!.length > 0 && keys.every(own => String(own) === String(keys[0]));
  const declaredKeys = isPartitioned
    ? (wanted?.entries() ?? []).filter(([name]) => (keys[0] as string[]).includes(name))
    : [];
  const source = fileSource(backend, 'parquet', files, {
    // Otherwise the later files would be cast to the types of the first, and lose the columns that it lacks.
    union_by_name: files.length > 1 || undefined,
    hive_partitioning: isPartitioned || (files.some(({ path }) => path.includes('=')) ? false : undefined),
    hive_types: declaredKeys.length > 0 ? columnTypes(Schema.of(declaredKeys)) : undefined,
  });
  const { schema, native } = await backend.describeFiles(source).catch((error: unknown) => {
    if (!(error instanceof QueryError)) throw error;
    const known = inputErrorOf(error.cause);
    const file = files.find(({ path }) => error.message.includes(path)) ?? files[0]!;
    const problem =
      known instanceof InputError && /magic|too small/.test(known.message)
        ? 'This is not a Parquet file, or it is cut short.'
        : error.message.split('\n')[0]!;
    throw new InputError(problem, { file: file.name, cause: error });
  });
  return scanAs({ ...source, native }, schema, wanted);
}

/** Readers take a folder `key=NULL` for a missing value, so the text "NULL" gets its first letter escaped. */
async function escapeNullPartition(folder: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (!entry.isDirectory()) continue;
    await escapeNullPartition(join(folder, entry.name));
    const escaped = entry.name.replace(/(?<==)n(?=ull$)/i, letter => `%${letter.charCodeAt(0).toString(16)}`);
    if (escaped !== entry.name) await rename(join(folder, entry.name), join(folder, escaped));
  }
}

/** DuckDB writes it. Rows from another backend pass through a database on disk, so that memory stays flat. */
export async function writeParquet(job: Job, path: string, options: WriteParquetOptions): Promise<void> {
  const { schema } = job.relation;
  const keys = [options.partitionBy ?? []].flat();
  for (const key of keys) schema.indexOf(key);
  if (new Set(keys).size === schema.names.length)
    throw new IntegrityError('partitionBy must leave a column for the files.');
  if (new Set(schema.names.map(name => name.toLowerCase())).size < schema.names.length) {
    throw new IntegrityError('Parquet is written with names that differ in more than their case. Rename a column.');
  }
  const format = `FORMAT parquet, COMPRESSION ${options.compression ?? 'snappy'}`;
  const copy = async (backend: DuckBackend, relation: Relation): Promise<void> => {
    if (keys.length === 0) return backend.copyTo(relation, job.request, path, format);
    const partitions = `PARTITION_BY (${keys.map(key => quoteWith('"', key)).join(', ')})`;
    await backend.copyTo(relation, job.request, path, `${format}, ${partitions}`);
    await mkdir(path, { recursive: true });
    await escapeNullPartition(path);
    // Without rows there are no partitions, so one empty file keeps the columns.
    if ((await readdir(path)).length === 0)
      await backend.copyTo(limit(relation, 0), job.request, join(path, 'data_0.parquet'), format);
  };
  if (job.backend instanceof DuckBackend) return copy(job.backend, job.relation);
  const { batches } = resultOf(job, options);
  await withScratch(async folder => {
    const staging = await openDuckDb(join(folder, 'rows.duckdb'), {});
    try {
      const table = { name: 'rows', namespace: [] };
      const stored = storable(schema);
      await staging.createTable(table, stored, { kind: 'data', batches: batches() }, { signal: options.signal });
      await copy(
        staging,
        scanStored({ kind: 'table', ...table, owner: staging, native: undefined }, stored, schema, undefined),
      );
    } finally {
      await staging.close();
    }
  });
}
