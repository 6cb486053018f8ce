import { ownTableName } from '../../api/temporary.js';
import type { Client } from '../shared/client.js';
import type { Target } from '../shared/engine.js';
import type { Cascade } from '../shared/overwrite.js';
import { dropQuietly } from '../shared/staging.js';
import type { Statements } from '../shared/statements.js';
import { standardStatements } from '../shared/statements.js';
import { temporary } from '../shared/temp-tables.js';
import type { Write } from '../shared/write.js';
import { READ_LATEST } from './upsert.js';

/** A table's database as SQL, and the parameters that it and the table's name take. */
const placeOf = ({ name, namespace }: Target): [database: string, params: string[]] => [
  namespace.length > 0 ? '?' : 'DATABASE()',
  [...namespace.slice(-1), name],
];

async function cascades(client: Client, table: Target): Promise<Cascade[]> {
  if (table.temp) return [];
  const [database, params] = placeOf(table);
  const text = 'string';
  const links = await client.rows<Record<'database' | 'table' | 'name' | 'parent', string> & { isToItself: boolean }>(
    `SELECT constraint_schema, table_name, constraint_name, referenced_table_name,
  constraint_schema = unique_constraint_schema AND BINARY table_name = BINARY referenced_table_name
FROM information_schema.referential_constraints
WHERE unique_constraint_schema = ${database} AND referenced_table_name = ? AND delete_rule NOT IN ('RESTRICT', 'NO ACTION')`,
    { database: text, table: text, name: text, parent: text, isToItself: 'boolean' },
    params,
  );
  const found: Cascade[] = [];
  for (const link of links) {
    if (client.engine.tableNames !== 'ignoreCase' && link.parent !== table.name) continue;
    const pairs = await client.rows<{ own: string; key: string }>(
      `SELECT column_name, referenced_column_name FROM information_schema.key_column_usage
WHERE table_schema = ? AND table_name = ? AND constraint_name = ? AND referenced_column_name IS NOT NULL ORDER BY ordinal_position`,
      { own: text, key: text },
      [link.database, link.table, link.name],
    );
    found.push({
      from: { name: link.table, namespace: [link.database] },
      columns: pairs.map(pair => pair.own),
      key: pairs.map(pair => pair.key),
      isToItself: link.isToItself,
      readLatest: READ_LATEST,
    });
  }
  return found;
}

/** The catalog shows a foreign key only to an account that has rights on its table, but it cascades for any. */
async function seesAllTables(client: Client, table: Target): Promise<boolean> {
  const [database, params] = placeOf(table);
  const rights = await client.strings(
    `SELECT privilege_type FROM information_schema.user_privileges WHERE privilege_type = 'DELETE'
UNION ALL SELECT privilege_type FROM information_schema.schema_privileges WHERE privilege_type = 'DELETE' AND ${database} LIKE table_schema`,
    params.slice(0, -1),
  );
  return rights.length > 0;
}

async function deleteRows(client: Client, table: Target): Promise<void> {
  const remove = (): Promise<void> => standardStatements.deleteRows(client, table);
  if (table.temp || (await seesAllTables(client, table))) return remove();
  // A trial lets the keys that forbid the deletion say so. The real one sets off none.
  await client.run('SAVEPOINT spoonbill_trial');
  await remove();
  await client.run('ROLLBACK TO SAVEPOINT spoonbill_trial');
  const [checks] = await client.strings('SELECT CAST(@@SESSION.foreign_key_checks + 0 AS CHAR)');
  await client.run('SET SESSION foreign_key_checks = 0');
  const restore = { sql: `SET SESSION foreign_key_checks = ${Number(checks)}`, params: [] };
  await remove().finally(() => client.session.run(restore).catch(() => (client.broken = true)));
}

/** MyISAM and the like cannot take a DELETE back, so the rows are first tried on an empty copy of the table. */
async function rehearse(client: Client, write: Write): Promise<void> {
  const { table, schema, omissions, signal } = write;
  const [database, params] = placeOf(table);
  const engines = await client.strings(
    `SELECT engine FROM information_schema.tables JOIN information_schema.engines USING (engine)
WHERE table_schema = ${database} AND table_name = ? AND transactions <> 'YES'`,
    params,
  );
  if (engines.length === 0) return;
  const rows = write.isQuery ? undefined : await write.collect(client);
  const copy = temporary(ownTableName('staged'));
  try {
    await client.run(`CREATE TEMPORARY TABLE ${client.name(copy)} LIKE ${client.name(table)}`);
  } catch {
    // The account may not create one, or the table is of a kind that cannot be temporary.
    return;
  }
  try {
    if (rows && omissions) await client.statements.insertSparse(client, copy, { schema, rows, omissions, signal });
    else await write.fill(client, copy);
  } finally {
    await dropQuietly(client, copy);
  }
}

export const overwriteStatements: Partial<Statements> = {
  cascades,
  deleteRows,
  async overwrite(client, write) {
    if (!write.table.temp) await rehearse(client, write);
    await standardStatements.overwrite(client, write);
  },
};
