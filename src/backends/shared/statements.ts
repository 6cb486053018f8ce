import type { Request, TableName } from '../../api/backend.js';
import type { Context } from '../../sql/dialect.js';
import type { DataType } from '../../types/data-type.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import type { Statement, TableOptions, Target } from './engine.js';
import type { Cascade } from './overwrite.js';
import { overwrite } from './overwrite.js';
import type { SparseRows } from './sparse.js';
import { insertInGroups } from './sparse.js';
import type { Merge, MergeSyntax } from './upsert.js';
import { insertUnmatched, standardMergeSyntax, updateMatched, withMerge } from './upsert.js';
import type { Write } from './write.js';

/** The statements around queries. Each has a standard form here, which an engine may replace. */
export interface Statements {
  readonly begin: string;
  /** A column's type in CREATE TABLE, without NOT NULL. */
  columnType(type: DataType, context: Context, isKey: boolean): string;
  createTable(client: Client, table: Target, schema: Schema, options: TableOptions): Promise<void>;
  dropTable(client: Client, table: Target, ifExists: boolean): Promise<void>;
  /** Gives the filled table `staged` the name of `table`, which with `overwrite` may exist. */
  publish(client: Client, staged: Target, table: Target, options: TableOptions): Promise<void>;
  addColumn(client: Client, table: Target, column: Schema): Promise<void>;
  /** Where a table is created when no database is named. Other places may be searched for one too. */
  defaultNamespace(client: Client): Promise<readonly string[]>;
  /** Where temporary tables are. A statement that names it cannot reach a lasting table. */
  readonly temporaryNamespace?: readonly string[];
  /** What a name stands for on this session. Without it, a temporary table is taken to last as long as its session. */
  resolveName?(client: Client, name: string): Promise<'temporary' | 'lasting' | undefined>;

  /** This and the next two run in a transaction, where the engine has them. */
  insert(client: Client, write: Write): Promise<void>;
  /** Replaces all rows. */
  overwrite(client: Client, write: Write): Promise<void>;
  /** Updates the rows whose key matches, and inserts the others. It must keep other upserts from adding the same key. */
  upsert(client: Client, write: Write, key: readonly string[]): Promise<void>;
  mergeSyntax(client: Client, write: Write, key: readonly string[]): Promise<MergeSyntax>;
  /** The part of an upsert that follows the staging of its rows. */
  merge(client: Client, merge: Merge): Promise<void>;
  /** Appends rows in their order, each with the defaults of the columns that it leaves out. */
  insertSparse(client: Client, table: Target, rows: SparseRows): Promise<void>;
  /** Appends rows that leave out every column. */
  insertDefaults(client: Client, table: Target, count: number): Promise<void>;
  /** Removes all rows, in a way that a transaction can roll back. */
  deleteRows(client: Client, table: Target): Promise<void>;
  /** The foreign keys that deleting rows of a table would set off. It keeps others from adding rows to them. */
  cascades(client: Client, table: Target): Promise<readonly Cascade[]>;
  createView(client: Client, view: TableName, query: string, overwrite: boolean, schema: Schema): Promise<void>;
  insertQuery(
    client: Client,
    table: Target,
    schema: Schema,
    query: Statement,
    signal: AbortSignal | undefined,
  ): Promise<void>;
  /** Gathers the planner's statistics for a table that was just filled. */
  analyze?(client: Client, table: Target): Promise<void>;
  createDatabase(client: Client, name: string, ifNotExists: boolean): Promise<void>;
  dropDatabase(client: Client, name: string, ifExists: boolean): Promise<void>;
  explain(client: Client, query: Statement, request: Request): Promise<string>;
}

/** `"id" BIGINT NOT NULL, …, PRIMARY KEY ("id")` */
export function columnDefinitions(
  client: Client,
  schema: Schema,
  key: readonly string[] = [],
  constraint = 'PRIMARY KEY',
): string {
  const columns = schema.entries().map(([name, type]) => {
    const isKey = key.includes(name);
    return `${client.quote(name)} ${client.write(context => client.statements.columnType(type, context, isKey))}${type.nullable && !isKey ? '' : ' NOT NULL'}`;
  });
  return [...columns, ...(key.length > 0 ? [`${constraint} (${key.map(client.quote).join(', ')})`] : [])].join(', ');
}

/** The table that CREATE would make. A bare name could also stand for one further along the search path. */
async function whereCreated(client: Client, table: Target): Promise<Target> {
  if (table.temp || table.namespace.length > 0) return table;
  return { ...table, namespace: await client.statements.defaultNamespace(client) };
}

/** The statements of standard SQL, for an engine's own to fall back on. */
export const standardStatements: Statements = {
  begin: 'BEGIN',
  columnType: (type, context) => context.dialect.typeName(type, context),
  createTable(client, table, schema, { primaryKey }) {
    return client.run(
      `CREATE ${table.temp ? 'TEMPORARY ' : ''}TABLE ${client.name(table)} (${columnDefinitions(client, schema, primaryKey)})`,
    );
  },
  dropTable(client, table, ifExists) {
    const namespace = table.temp ? (client.statements.temporaryNamespace ?? []) : table.namespace;
    return client.run(`DROP TABLE ${ifExists ? 'IF EXISTS ' : ''}${client.name({ name: table.name, namespace })}`);
  },
  async publish(client, staged, table, { overwrite }) {
    if (overwrite) await client.statements.dropTable(client, await whereCreated(client, table), true);
    await client.run(`ALTER TABLE ${client.name(staged)} RENAME TO ${client.quote(table.name)}`);
  },
  addColumn(client, table, column) {
    return client.run(`ALTER TABLE ${client.name(table)} ADD COLUMN ${columnDefinitions(client, column)}`);
  },
  defaultNamespace: async client => [await client.engine.currentDatabase(client)],
  async insert(client, write) {
    const { table, schema, omissions, signal } = write;
    if (omissions)
      return client.statements.insertSparse(client, table, {
        schema,
        rows: await write.collect(client),
        omissions,
        signal,
      });
    // Without a transaction, a stream that fails halfway would leave its first rows behind.
    if (client.engine.transactions === 'none' && !write.isQuery) await write.collect(client);
    return write.fill(client, table);
  },
  overwrite,
  upsert: (client, write, key) => withMerge(client, write, key, merge => client.statements.merge(client, merge)),
  mergeSyntax: async (client, write, key) => standardMergeSyntax(client, write, key),
  async merge(client, merge) {
    for (const part of merge.parts) {
      await updateMatched(client, merge, part);
      await insertUnmatched(client, merge, part);
    }
  },
  insertSparse: (client, table, rows) => insertInGroups(client, table, rows, true),
  async insertDefaults(client, table, count) {
    for (let row = 0; row < count; row++) await client.run(`INSERT INTO ${client.name(table)} DEFAULT VALUES`);
  },
  deleteRows: (client, table) => client.run(`DELETE FROM ${client.name(table)}`),
  cascades: async () => [],
  insertQuery: (client, table, schema, { sql, params }, signal) =>
    client.run(
      { sql: `INSERT INTO ${client.name(table)} (${schema.names.map(client.quote).join(', ')})\n${sql}`, params },
      signal,
    ),
  async createView(client, view, query, overwrite) {
    if (overwrite)
      await client.run(`DROP VIEW IF EXISTS ${client.name(await whereCreated(client, { ...view, temp: false }))}`);
    await client.run(`CREATE VIEW ${client.name(view)} AS ${query}`);
  },
  createDatabase: (client, name, ifNotExists) =>
    client.run(`CREATE SCHEMA ${ifNotExists ? 'IF NOT EXISTS ' : ''}${client.quote(name)}`),
  dropDatabase: (client, name, ifExists) =>
    client.run(`DROP SCHEMA ${ifExists ? 'IF EXISTS ' : ''}${client.quote(name)}`),
  explain: (client, query, request) => planText(client, { ...query, sql: `EXPLAIN ${query.sql}` }, request),
};

/** The last column of a statement's rows, as lines. */
export async function planText(client: Client, statement: Statement, request: Request): Promise<string> {
  const { batches } = await client.raw(statement, { ...request, decode: {} });
  return batches.flatMap(batch => Array.from(batch.columns.at(-1)!, String)).join('\n');
}
