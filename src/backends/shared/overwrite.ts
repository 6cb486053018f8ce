/** Replaces or removes a table's rows without changing those of a table that refers to it. */
import { IntegrityError, QueryError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import { DATUM_REQUEST } from './client.js';
import type { Statement, Target } from './engine.js';
import { valueColumn, withStagedRows } from './staging.js';
import type { TableName } from '../../api/backend.js';
import { withMerge } from './upsert.js';
import type { Write } from './write.js';

/** A foreign key through which deleting a row deletes or changes the rows that refer to it. */
export interface Cascade {
  /** The table that refers. */
  readonly from: TableName;
  readonly columns: readonly string[];
  /** The columns that they refer to. */
  readonly key: readonly string[];
  readonly isToItself: boolean;
  /** What follows a query so that it sees the latest rows, and not those of its snapshot. */
  readonly readLatest?: string;
}

async function hasRows(client: Client, query: Statement): Promise<boolean> {
  const batches = await client.fetch(query, Schema.parse({ found: 'int32' }), DATUM_REQUEST);
  return batches.some(batch => batch.length > 0);
}

/** The first cascade to another table that some row would set off. `condition` narrows the rows of `target`. */
async function firstInUse(
  client: Client,
  table: Target,
  cascades: readonly Cascade[],
  condition?: Statement,
): Promise<Cascade | undefined> {
  for (const cascade of cascades) {
    const { from, columns, key, isToItself, readLatest = '' } = cascade;
    if (isToItself) continue;
    const on = columns.map((name, index) => `referring.${client.quote(name)} = target.${client.quote(key[index]!)}`);
    const joined = `${client.name(from)} AS referring JOIN ${client.name(table)} AS target ON ${on.join(' AND ')}`;
    const sql = `SELECT 1 FROM ${joined}${condition ? ` WHERE ${condition.sql}` : ''} LIMIT 1${readLatest}`;
    if (await hasRows(client, { sql, params: condition?.params ?? [] })) return cascade;
  }
  return undefined;
}

const wouldCascade = (table: Target, { from }: Cascade): QueryError =>
  new QueryError(
    `Removing rows of ${JSON.stringify(table.name)} would change the rows of ${JSON.stringify(from.name)} that refer to them. Remove those first, or use upsert.`,
  );

export async function truncate(client: Client, table: Target): Promise<void> {
  const inUse = await firstInUse(client, table, await client.statements.cascades(client, table));
  if (inUse) throw wouldCascade(table, inUse);
  await client.statements.deleteRows(client, table);
}

export async function overwrite(client: Client, write: Write): Promise<void> {
  const { statements } = client;
  const { table, schema, signal } = write;
  const cascades = await statements.cascades(client, table);
  const inUse = await firstInUse(client, table, cascades);
  if (inUse) return overwriteByKey(client, write, cascades, inUse);
  // A query may read the table, and without a transaction a stream that fails would leave it empty.
  if (!write.isQuery && (client.engine.transactions !== 'none' || write.length !== undefined)) {
    await statements.deleteRows(client, table);
    return statements.insert(client, write);
  }
  await withStagedRows(client, write, {}, async ([staged, ...rest]) => {
    await statements.deleteRows(client, table);
    if (!staged?.table || rest.length > 0) return write.fill(client, table);
    const columns = schema.names.map(name => client.quote(valueColumn(write, name)));
    const query = { sql: `SELECT ${columns.join(', ')} FROM ${staged.sql}`, params: [] };
    return statements.insertQuery(client, table, schema, query, signal);
  });
}

/** Updates in place the rows that others refer to, which takes whole rows and one key that all of them refer to. */
async function overwriteByKey(
  client: Client,
  write: Write,
  cascades: readonly Cascade[],
  inUse: Cascade,
): Promise<void> {
  const { table, schema } = write;
  const { key } = inUse;
  const stored = await client.engine.describeTable(client, table, undefined);
  const isWhole = !write.omissions && stored.schema.names.every(name => schema.has(name));
  const isOneKey = cascades.every(
    other => !other.isToItself && String(other.key.toSorted()) === String(key.toSorted()),
  );
  if (!isWhole || !isOneKey || !key.every(name => schema.has(name))) throw wouldCascade(table, inUse);
  const replace = withMerge(client, write, key, async merge => {
    const [part, ...rest] = merge.parts;
    if (!part || rest.length > 0) throw wouldCascade(table, inUse);
    const isRemoved = { ...part, sql: `NOT EXISTS (SELECT 1 FROM ${part.sql} AS staged WHERE ${merge.matches})` };
    const stillInUse = await firstInUse(client, table, cascades, isRemoved);
    if (stillInUse) throw wouldCascade(table, stillInUse);
    await client.run({ ...part, sql: `${merge.deleteFrom} WHERE ${isRemoved.sql}` }, write.signal);
    await client.statements.merge(client, merge);
  });
  await replace.catch((error: unknown) => {
    throw error instanceof IntegrityError ? wouldCascade(table, inUse) : error;
  });
}
