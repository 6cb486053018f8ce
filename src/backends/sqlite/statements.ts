import type { TableName } from '../../api/backend.js';
import { QueryError, UnsupportedOperationError } from '../../types/errors.js';
import type { Client } from '../shared/client.js';
import { DATUM_REQUEST } from '../shared/client.js';
import type { Cascade } from '../shared/overwrite.js';
import type { Statements } from '../shared/statements.js';
import { standardStatements } from '../shared/statements.js';
import { columnDefinition, declaredType, typeNote } from './column-types.js';

export const databaseNames = (client: Client): Promise<string[]> =>
  client.strings("SELECT name FROM pragma_database_list WHERE name <> 'temp'");

const hasDatabase = async (client: Client, name: string): Promise<boolean> =>
  (await databaseNames(client)).some(other => other.toLowerCase() === name.toLowerCase());

async function refuseFile(client: Client, database: string, operation: string): Promise<void> {
  const [file] = await client.strings('SELECT file FROM pragma_database_list WHERE name = ? COLLATE NOCASE', [
    database,
  ]);
  if (file)
    throw new UnsupportedOperationError(
      operation,
      'sqlite',
      'a file holds one database. Use ATTACH and DETACH through rawSql',
    );
}

/** The databases that have a table or a view of this name, in the order in which SQLite looks. */
const databasesWith = (client: Client, name: string): Promise<string[]> =>
  client.strings(
    "SELECT schema FROM pragma_table_list(?) JOIN pragma_database_list AS place ON place.name = schema ORDER BY schema <> 'temp', seq",
    [name],
  );

/** A key that names no columns refers to the primary key. */
const CASCADES = `
SELECT child.name, child.name = link."table" COLLATE NOCASE, json_group_array(link."from"),
  json_group_array((SELECT name FROM pragma_table_info(link."table", child.schema) WHERE iif(link."to" IS NULL, pk = link.seq + 1, name = link."to" COLLATE NOCASE)))
FROM pragma_foreign_keys AS setting, pragma_table_list AS child, pragma_foreign_key_list(child.name, child.schema) AS link
WHERE setting.foreign_keys AND child.schema = ? COLLATE NOCASE AND link."table" = ? COLLATE NOCASE
  AND link.on_delete NOT IN ('NO ACTION', 'RESTRICT')
GROUP BY child.name, link.id`;

async function cascades(client: Client, { name, namespace }: TableName): Promise<Cascade[]> {
  const database = namespace[0] ?? (await databasesWith(client, name))[0] ?? 'main';
  const links = await client.rows<{ from: string; isToItself: boolean; columns: string; key: string }>(
    CASCADES,
    { from: 'string', isToItself: 'boolean', columns: 'string', key: 'string' },
    [database, name],
  );
  return links.map(({ from, isToItself, columns, key }) => ({
    from: { name: from, namespace: [database] },
    isToItself,
    columns: JSON.parse(columns) as string[],
    key: JSON.parse(key) as string[],
  }));
}

/** SQLite deletes a table's rows before it drops it, which would cascade to the rows that refer to them. */
async function protectReferences(client: Client, table: TableName): Promise<void> {
  const { name } = table;
  const child = (await cascades(client, table)).find(({ isToItself }) => !isToItself)?.from.name;
  if (child !== undefined)
    throw new QueryError(
      `Dropping or replacing ${JSON.stringify(name)} would change the rows of ${JSON.stringify(child)} that refer to it. Drop that table first.`,
    );
}

export const sqliteStatements: Partial<Statements> = {
  // Two transactions that both read before they write would deadlock.
  begin: 'BEGIN IMMEDIATE',
  temporaryNamespace: ['temp'],
  cascades,

  async resolveName(client, name) {
    const [database] = await databasesWith(client, name);
    if (database === undefined) return undefined;
    return database === 'temp' ? 'temporary' : 'lasting';
  },

  createTable(client, table, schema, { primaryKey = [] }) {
    const isScratch = table.temp && table.name.startsWith('spoonbill_memtable_');
    const columns = schema.entries().map(([name, type]) => {
      const definition = isScratch ? `${client.quote(name)} ${declaredType(type)}` : columnDefinition(name, type);
      return type.nullable && !primaryKey.includes(name) ? definition : `${definition} NOT NULL`;
    });
    if (primaryKey.length > 0) columns.push(`PRIMARY KEY (${primaryKey.map(client.quote).join(', ')})`);
    return client.run(
      `CREATE ${table.temp ? 'TEMPORARY ' : ''}TABLE ${client.name(table)} (\n  ${columns.join(',\n  ')}\n)`,
    );
  },

  addColumn(client, table, { names: [name], types: [type] }) {
    const definition = columnDefinition(name!, type!) + (type!.nullable ? '' : ' NOT NULL');
    return client.run(`ALTER TABLE ${client.name(table)} ADD COLUMN ${definition}`);
  },

  async dropTable(client, table, ifExists) {
    if (!table.temp) await protectReferences(client, table);
    await standardStatements.dropTable(client, table, ifExists);
  },

  /** The modern RENAME fails on any view of the table that was just dropped. */
  async publish(client, staged, table, options) {
    const [before] = await client.strings('SELECT legacy_alter_table FROM pragma_legacy_alter_table');
    await client.run('PRAGMA legacy_alter_table = ON');
    try {
      await standardStatements.publish(client, staged, table, options);
    } finally {
      await client.run(`PRAGMA legacy_alter_table = ${Number(before)}`);
    }
  },

  async createView(client, view, query, overwrite, schema) {
    if (overwrite)
      await client.run(
        `DROP VIEW IF EXISTS ${client.name({ name: view.name, namespace: [view.namespace[0] ?? 'main'] })}`,
      );
    const columns = schema.entries().map(([name, type]) => `${client.quote(name)} ${typeNote(type)}`);
    await client.run(`CREATE VIEW ${client.name(view)} (\n  ${columns.join(',\n  ')}\n) AS\n${query}`);
  },

  async createDatabase(client, name, ifNotExists) {
    if (ifNotExists && (await hasDatabase(client, name))) return;
    await refuseFile(client, 'main', 'createDatabase');
    await client.run(`ATTACH ':memory:' AS ${client.quote(name)}`);
  },

  async dropDatabase(client, name, ifExists) {
    if (ifExists && !(await hasDatabase(client, name))) return;
    await refuseFile(client, name, 'dropDatabase');
    const [table] = await client.strings(`SELECT name FROM ${client.quote(name)}.sqlite_master LIMIT 1`);
    if (table !== undefined)
      throw new QueryError(`The database ${JSON.stringify(name)} still holds ${JSON.stringify(table)}.`);
    await client.run(`DETACH ${client.quote(name)}`);
  },

  async explain(client, query, request) {
    const statement = { ...query, sql: `EXPLAIN QUERY PLAN ${query.sql}` };
    const { batches } = await client.raw(statement, { ...DATUM_REQUEST, signal: request.signal });
    const [ids, parents, , details] = batches[0]!.columns;
    const depths = new Map<unknown, number>();
    return Array.from(details!, (detail, row) => {
      const depth = (depths.get(parents![row]) ?? -1) + 1;
      depths.set(ids![row], depth);
      return '  '.repeat(depth) + String(detail);
    }).join('\n');
  },
};
