/** Puts the rows of a write where a statement can join them to the table. */
import type { Batch } from '../../api/backend.js';
import { ownTableName } from '../../api/temporary.js';
import { scan } from '../../ir/relations.js';
import { memorySource } from '../../ir/sources.js';
import { delimitedKey } from '../../reference/functions/compare.js';
import { compile } from '../../sql/compile.js';
import { inliningMemtables } from '../../sql/literal-rows.js';
import { nullable, types } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { IntegrityError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { chunksOf } from './batches.js';
import type { Client } from './client.js';
import { DATUM_REQUEST } from './client.js';
import type { Statement, Target } from './engine.js';
import { statementOf } from './provisioner.js';
import { temporary } from './temp-tables.js';
import type { Write } from './write.js';

/** Some of the rows, as what stands in FROM. Its columns have the names that the functions below give. */
export interface StagedRows extends Statement {
  /** The temporary table that holds them, if they are not written out in `sql`. */
  readonly table?: Target;
}

export const valueColumn = (write: Write, name: string): string => `value_${write.schema.indexOf(name)}`;
/** True where a row leaves the column out. */
export const omittedColumn = (write: Write, name: string): string => `omitted_${write.schema.indexOf(name)}`;
/** Numbers the rows, where any leaves a column out. */
export const POSITION_COLUMN = 'row_position';

/** Up to this many rows go with each statement, which is quicker than a temporary table on a server. */
const MAX_INLINE_ROWS = 500;
const MAX_UNINDEXED_ROWS = 8;

function stagedSchema(write: Write): Schema {
  const omitted = [...(write.omissions?.keys() ?? [])];
  return Schema.of([
    ...write.schema.entries().map(([name, type]) => [valueColumn(write, name), nullable(type)] as const),
    ...omitted.map(name => [omittedColumn(write, name), types.boolean] as const),
    ...(write.omissions ? [[POSITION_COLUMN, types.int32] as const] : []),
  ]);
}

function withOmissions({ omissions }: Write, { columns, length }: Batch<Datum>): Batch<Datum> {
  if (!omissions) return { columns, length };
  const flags = [...omissions.values()].map(mask => Array.from(mask, Boolean));
  return { length, columns: [...columns, ...flags, Array.from({ length }, (_, row) => row)] };
}

function inline(client: Client, schema: Schema, { columns, length }: Batch<Datum>): StagedRows {
  const dialect = inliningMemtables(client.engine.dialect);
  const compiled = compile(scan(memorySource(columns, length), schema), dialect, 'store');
  const { sql, params } = statementOf(compiled, DATUM_REQUEST);
  return { sql: `(${sql}\n)`, params };
}

/**
 * Runs `work` on the rows: in one temporary table, or as literals in as many parts as that takes.
 * With a `key`, it first checks that no row's is NULL or repeated.
 */
export async function withStagedRows<Result>(
  client: Client,
  write: Write,
  { key, needsIndex }: { readonly key?: readonly string[]; readonly needsIndex?: boolean | undefined },
  work: (parts: readonly StagedRows[]) => Promise<Result>,
): Promise<Result> {
  const schema = stagedSchema(write);
  const table = temporary(ownTableName('staged'));
  const lookUpBy = key?.map(name => valueColumn(write, name));
  const isSmall =
    client.engine.deniesTemporary !== undefined &&
    (write.length ?? Infinity) <= (needsIndex ? MAX_UNINDEXED_ROWS : MAX_INLINE_ROWS);
  if (isSmall || !(await write.tryCreate(client, table, schema, { lookUpBy }))) {
    const rows = await write.collect(client);
    if (key) checkKeysOf(rows, write.schema, key);
    return work(Array.from(chunksOf(withOmissions(write, rows)), chunk => inline(client, schema, chunk)));
  }
  try {
    if (write.omissions)
      await client.load(table, schema, [withOmissions(write, await write.collect(client))], write.signal);
    else await write.fill(client, table, schema);
    if (key) await checkKeys(client, table, key, lookUpBy);
    return await work([{ sql: client.name(table), params: [], table }]);
  } finally {
    await dropQuietly(client, table);
  }
}

/** Removes a table of our own. A failure leaves it to its session or transaction, and must not hide an earlier one. */
export async function dropQuietly(client: Client, table: Target): Promise<void> {
  const { failure } = client;
  if (!client.broken) await client.statements.dropTable(client, table, true).catch(() => undefined);
  client.failure = failure;
}

export const badKey = (key: readonly string[]): IntegrityError =>
  new IntegrityError(`The rows to upsert have a NULL or a repeated value in their key (${key.join(', ')}).`);

export async function checkKeys(client: Client, staged: Target, key: readonly string[], names = key): Promise<void> {
  const columns = names.map(client.quote);
  const isFaulty = `COUNT(*) > 1 OR ${columns.map(column => `COUNT(${column}) = 0`).join(' OR ')}`;
  const faults = await client.rows(
    `SELECT COUNT(*) FROM ${client.name(staged)} GROUP BY ${columns.join(', ')} HAVING ${isFaulty} LIMIT 1`,
    { rows: 'int64' },
  );
  if (faults.length > 0) throw badKey(key);
}

function checkKeysOf({ columns, length }: Batch<Datum>, schema: Schema, key: readonly string[]): void {
  const parts = key.map(name => [columns[schema.indexOf(name)]!, delimitedKey(schema.typeOf(name))] as const);
  const seen = new Set<string>();
  for (let row = 0; row < length; row++) {
    const text = parts.map(([column, write]) => write(column[row]!)).join('');
    if (parts.some(([column]) => column[row] === null) || seen.size === seen.add(text).size) throw badKey(key);
  }
}
