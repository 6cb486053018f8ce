import type { Request } from '../../api/backend.js';
import { OWN_TABLE, ownTableName } from '../../api/temporary.js';
import { QueryError } from '../../types/errors.js';
import type { Client } from '../shared/client.js';
import type { Statement, Target } from '../shared/engine.js';
import type { Statements } from '../shared/statements.js';
import { columnDefinitions, standardStatements } from '../shared/statements.js';
import { HIDDEN_KEY, isView, showColumns, showDefinition } from './catalog.js';
import { columnType } from './column-types.js';
import { errnoOf } from './driver.js';
import { overwriteStatements } from './overwrite.js';
import type { MySqlSession } from './session.js';
import { upsertStatements } from './upsert.js';

const NO_SUCH_TABLE = 1146;
/** For `innodb_force_primary_key` and `sql_require_primary_key`. */
const NEEDS_PRIMARY_KEY = [1173, 3750];

/** Only the form with TEMPORARY leaves an open transaction alone. */
const dropTable: Statements['dropTable'] = (client, table, ifExists) =>
  client.run(`DROP ${table.temp ? 'TEMPORARY ' : ''}TABLE ${ifExists ? 'IF EXISTS ' : ''}${client.name(table)}`);

/** Renaming a temporary table would commit an open transaction. */
async function replaceTemporary(client: Client, staged: Target, table: Target): Promise<void> {
  await dropTable(client, table, true);
  await client.run(`CREATE TEMPORARY TABLE ${client.name(table)} LIKE ${client.name(staged)}`);
  await client.run(`INSERT INTO ${client.name(table)} SELECT * FROM ${client.name(staged)}`);
  await dropTable(client, staged, false);
}

/** One RENAME swaps the tables, so readers see the old one or the new one, and never none. */
const publish: Statements['publish'] = async (client, staged, table, { overwrite }) => {
  if (table.temp) return replaceTemporary(client, staged, table);
  const aside = { ...table, name: ownTableName('staged') };
  const rename = (...pairs: [Target, Target][]): Promise<void> =>
    client.run(`RENAME TABLE ${pairs.map(([from, to]) => `${client.name(from)} TO ${client.name(to)}`).join(', ')}`);
  const swap = (): Promise<void> => rename([table, aside], [staged, table], [aside, staged]);
  if (!overwrite) return rename([staged, table]);
  try {
    await swap();
  } catch (error) {
    if (errnoOf(error) !== NO_SUCH_TABLE) throw error;
    return rename([staged, table]);
  }
  try {
    await dropTable(client, staged, false);
  } catch (error) {
    // A foreign key refers to the old table, or it is a view.
    if (!client.broken) await swap();
    throw error;
  }
};

const createTable: Statements['createTable'] = async (client, table, schema, { primaryKey, lookUpBy }) => {
  // An account that may not drop a staging table must not make one.
  if (!table.temp && OWN_TABLE.test(table.name)) await dropTable(client, table, true);
  const isLong = (name: string): boolean =>
    /^(LONG|JSON)/.test(client.write(context => columnType(schema.typeOf(name), context, false)));
  const indexed = (lookUpBy ?? []).filter(name => schema.typeOf(name).kind !== 'json').slice(0, 4);
  const index =
    indexed.length > 0
      ? `, KEY (${indexed.map(name => client.quote(name) + (isLong(name) ? '(128)' : '')).join(', ')})`
      : '';
  const head = `CREATE ${table.temp ? 'TEMPORARY ' : ''}TABLE ${client.name(table)}`;
  const columns = columnDefinitions(client, schema, primaryKey, table.temp ? 'UNIQUE' : 'PRIMARY KEY') + index;
  const withHiddenKey = (): Promise<void> =>
    client.run(`${head} (${columns}, ${HIDDEN_KEY} BIGINT UNSIGNED NOT NULL AUTO_INCREMENT INVISIBLE PRIMARY KEY)`);
  // In a temporary table, MariaDB's rollback loses a row whose primary key was deleted and then inserted again.
  if (table.temp && primaryKey?.length) return withHiddenKey();
  await client.run(`${head} (${columns})`).catch((error: unknown) => {
    if (!table.temp || !NEEDS_PRIMARY_KEY.includes(errnoOf(error)!)) throw error;
    return withHiddenKey();
  });
};

const insertSparse: Statements['insertSparse'] = async (client, table, sparse) => {
  const { schema, rows, omissions, signal } = sparse;
  const omitted = (await showColumns(client, table)).filter(({ name }) => omissions.has(name));
  // DEFAULT puts a 0 into an AUTO_INCREMENT column, where NULL takes the next number. A view shows only that 0.
  const mayCount = omitted.some(({ fallback, nullable }) => fallback === '0' && nullable === 'NO');
  if (mayCount && !table.temp && (await isView(client, table)))
    return standardStatements.insertSparse(client, table, sparse);
  const defaults = new Map(
    omitted.filter(({ extra }) => !/auto_increment/.test(extra)).map(({ name }) => [name, omissions.get(name)!]),
  );
  return client.attempt({ sql: `-- load rows into ${client.name(table)}`, params: [] }, signal, () =>
    (client.session as MySqlSession).load(table, schema, [rows], signal, defaults),
  );
};

/** The plan as a table with a line for each table that is read. */
async function explain(client: Client, query: Statement, request: Request): Promise<string> {
  const statement = { ...query, sql: `EXPLAIN ${query.sql}` };
  const { schema, batches } = await client.raw(statement, { ...request, decode: 'datum' });
  const columns = batches[0]!.columns.map((values, index) => {
    const cells = [schema.names[index]!, ...Array.from(values, value => String(value ?? ''))];
    const width = Math.max(...cells.map(cell => cell.length));
    return cells.map(cell => cell.padEnd(width));
  });
  return columns[0]!
    .map((_, row) =>
      columns
        .map(cells => cells[row])
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export const mysqlStatements: Partial<Statements> = {
  ...upsertStatements,
  ...overwriteStatements,
  columnType,
  createTable,
  dropTable,
  publish,
  insertSparse,
  explain,
  async resolveName(client, name) {
    try {
      return /^CREATE TEMPORARY /.test(await showDefinition(client, { name, namespace: [] })) ? 'temporary' : 'lasting';
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      return errnoOf(error) === NO_SUCH_TABLE ? undefined : 'lasting';
    }
  },
  insertDefaults: (client, table, count) =>
    client.run(`INSERT INTO ${client.name(table)} () VALUES ${Array(count).fill('()').join(', ')}`),
  createView: (client, view, query, overwrite) =>
    client.run(`CREATE ${overwrite ? 'OR REPLACE ' : ''}VIEW ${client.name(view)} AS ${query}`),
  /** InnoDB gathers statistics late, and plans a join of tables that it takes for empty badly. */
  analyze: async (client, table) => (table.temp ? undefined : client.run(`ANALYZE TABLE ${client.name(table)}`)),
  /** DROP DATABASE takes the tables with it, which other engines refuse to do. */
  async dropDatabase(client, name, ifExists) {
    const [table] = await client.strings(
      'SELECT table_name FROM information_schema.tables WHERE table_schema = ? LIMIT 1',
      [name],
    );
    if (table !== undefined)
      throw new QueryError(
        `The database ${JSON.stringify(name)} still holds ${JSON.stringify(table)}. Drop its tables first.`,
      );
    await standardStatements.dropDatabase(client, name, ifExists);
  },
};
