import { ownTableName } from '../../api/temporary.js';
import { required } from '../../types/data-type.js';
import {
  ColumnNotFoundError,
  DataTypeError,
  IntegrityError,
  QueryError,
  UnsupportedOperationError,
} from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { TableOptions, Target } from '../shared/engine.js';
import type { Statements } from '../shared/statements.js';
import { temporary } from '../shared/temp-tables.js';
import { columnDefinition, engineOf, storedColumns } from './catalog.js';
import type { StoredColumn } from './session.js';

/** For each table made with `cluster`, the clause that must also follow it when it is dropped after a failure. */
const clusterClauses = new WeakMap<Target, string>();

const ENGINE_TOKEN = /\s*(?:'(?:[^'\\]|\\[^])*'|[\w.]+|[(),])/y;

/** An engine is SQL from the user, so it may hold only names, numbers, strings and calls. */
function checkedEngine(engine: string): string {
  const tokens = engine.trim().match(new RegExp(ENGINE_TOKEN, 'gy')) ?? [];
  let shape = tokens.map(token => (/^\s*[(),]$/.test(token) ? token.trim() : 'x')).join('');
  while (/x\((x(,x)*)?\)(?!\()/.test(shape)) shape = shape.replace(/x\((x(,x)*)?\)(?!\()/, 'x');
  if (shape === 'x' && tokens.join('') === engine.trim() && /^\s*[A-Za-z]/.test(engine)) return engine.trim();
  throw new DataTypeError(
    "engine needs the name of a table engine and its arguments, as in 'ReplacingMergeTree(version)'.",
  );
}

/** A key's parts are columns, or functions of one, such as `toYYYYMM(day)`. */
function keyOf(
  client: Client,
  schema: Schema,
  parts: string | readonly string[],
): { sql: string; isNullable: boolean } {
  const keys = [parts].flat().map(part => {
    const [, wrapper, name = part] = (!schema.has(part) && /^(\w+)\((.+)\)$/s.exec(part)) || [];
    if (!schema.has(name)) throw new ColumnNotFoundError(name, schema.names);
    return { sql: wrapper ? `${wrapper}(${client.quote(name)})` : client.quote(name), type: schema.typeOf(name) };
  });
  return {
    sql: keys.length === 0 ? 'tuple()' : `(${keys.map(key => key.sql).join(', ')})`,
    isNullable: keys.some(key => key.type.nullable),
  };
}

function storageClauses(client: Client, table: Target, schema: Schema, options: TableOptions): string {
  const { orderBy = options.primaryKey, partitionBy } = options;
  const hasKeys = options.orderBy !== undefined || partitionBy !== undefined;
  if (table.temp && options.engine === undefined && !hasKeys) return '';
  const engine = checkedEngine(options.engine ?? 'MergeTree');
  if (!/^\w*MergeTree\b/.test(engine)) {
    if (hasKeys) throw new IntegrityError('orderBy and partitionBy need an engine of the MergeTree family.');
    return ` ENGINE = ${engine}`;
  }
  const [order, partition] = [
    keyOf(client, schema, orderBy ?? []),
    partitionBy === undefined ? undefined : keyOf(client, schema, partitionBy),
  ];
  const settings = order.isNullable || partition?.isNullable ? ' SETTINGS allow_nullable_key = 1' : '';
  return ` ENGINE = ${engine}${partition ? ` PARTITION BY ${partition.sql}` : ''} ORDER BY ${order.sql}${settings}`;
}

const dropTable: Statements['dropTable'] = (client, table, ifExists) =>
  client.run(
    `DROP ${table.temp ? 'TEMPORARY ' : ''}TABLE ${ifExists ? 'IF EXISTS ' : ''}${client.name(table)}${clusterClauses.get(table) ?? ''}`,
  );

function definitionsOf(client: Client, columns: readonly StoredColumn[], hasDefaults: boolean): string {
  const definitions = columns.map(({ name, stored, origin, expression, comment }) => {
    const computed = hasDefaults && origin ? ` ${origin} ${expression}` : '';
    return `${client.quote(name)} ${stored.text}${computed}${comment && client.write(context => ` COMMENT ${context.text(comment).text}`)}`;
  });
  return definitions.join(', ');
}

/** Creates a temporary table with these columns. */
export function createTemporary(client: Client, table: Target, columns: readonly StoredColumn[]): Promise<void> {
  return client.run(`CREATE TEMPORARY TABLE ${client.name(table)} (${definitionsOf(client, columns, true)})`);
}

/** Creates a table for the length of one write: a temporary one or, if the account may not, one beside `table`. */
export async function createScratch(
  client: Client,
  table: Target,
  columns: readonly StoredColumn[],
  { isLegacy = false, hasDefaults = false } = {},
): Promise<Target> {
  const name = ownTableName('staged');
  // The engine keeps a large one out of the server's memory.
  const body = `(${definitionsOf(client, columns, hasDefaults)})${isLegacy ? '' : ' ENGINE = MergeTree ORDER BY tuple()'}`;
  try {
    await client.run(`CREATE TEMPORARY TABLE ${client.quote(name)} ${body}`);
    return temporary(name);
  } catch (error) {
    if (isLegacy || !(error instanceof QueryError) || !client.engine.deniesTemporary?.(error.cause)) throw error;
    const lasting = { name, namespace: table.namespace, temp: false };
    // An account that may not drop it must not make it.
    await dropTable(client, lasting, true);
    await client.run(`CREATE TABLE ${client.name(lasting)} ${body}`);
    return lasting;
  }
}

/** Puts `staged` in the place of `table` in one step, and drops what was there. `withOld` finds that under the name of `staged`. */
export async function swap(
  client: Client,
  staged: Target,
  table: Target,
  isLegacy: boolean,
  withOld?: () => Promise<void>,
): Promise<void> {
  const [own, other] = [client.name(staged), client.name(table)];
  const cluster = clusterClauses.get(staged) ?? '';
  const aside = client.name({ ...table, name: ownTableName('staged') });
  if (table.temp) {
    // Temporary tables have no renaming, but only this session sees them.
    const columns = await storedColumns(client, staged, true);
    await dropTable(client, table, true);
    await createTemporary(client, table, columns);
    await client.run(`INSERT INTO ${other} SELECT * FROM ${own}`);
  } else if (isLegacy)
    await client.run(`RENAME TABLE ${other} TO ${aside}, ${own} TO ${other}, ${aside} TO ${own}${cluster}`);
  else await client.run(`EXCHANGE TABLES ${own} AND ${other}${cluster}`);
  await withOld?.();
  await dropTable(client, staged, true);
}

export const clickhouseStatements = (isLegacy: boolean): Partial<Statements> => ({
  createTable(client, table, schema, options) {
    if (table.temp && options.cluster !== undefined)
      throw new IntegrityError('A temporary table cannot be created on a cluster.');
    const stored = Schema.of(
      schema.entries().map(([name, type]) => [name, options.primaryKey?.includes(name) ? required(type) : type]),
    );
    const cluster = options.cluster === undefined ? '' : ` ON CLUSTER ${client.quote(options.cluster)}`;
    clusterClauses.set(table, cluster);
    const columns = stored.entries().map(([name, type]) => columnDefinition(client, name, type));
    return client.run(
      `CREATE ${table.temp ? 'TEMPORARY ' : ''}TABLE ${client.name(table)}${cluster} (${columns.join(', ')})${storageClauses(client, table, stored, options)}`,
    );
  },
  dropTable,
  async resolveName(client, name) {
    const kinds = await client.strings(
      "SELECT if(is_temporary, 'temporary', 'lasting') FROM system.tables WHERE name = {$1:String} AND (is_temporary OR database = currentDatabase()) ORDER BY is_temporary DESC",
      [name],
    );
    return kinds[0] as 'temporary' | 'lasting' | undefined;
  },
  async publish(client, staged, table, { overwrite }) {
    const exists = async (): Promise<boolean> => (await engineOf(client, table)) !== undefined;
    if (table.temp || (overwrite && (await exists()))) return swap(client, staged, table, isLegacy);
    try {
      await client.run(
        `RENAME TABLE ${client.name(staged)} TO ${client.name(table)}${clusterClauses.get(staged) ?? ''}`,
      );
    } catch (error) {
      // Another writer may have created it since.
      if (!overwrite || !(await exists())) throw error;
      await swap(client, staged, table, isLegacy);
    }
  },
  async deleteRows(client, table) {
    if (!table.temp && (await engineOf(client, table)) === 'Distributed')
      throw new UnsupportedOperationError(
        'Truncating a Distributed table',
        client.engine.name,
        'its rows lie in the tables of its shards',
      );
    await client.run(`TRUNCATE TABLE ${client.name(table)}`);
  },
  async createView(client, view, query, overwrite, schema) {
    if (isLegacy) throw new UnsupportedOperationError('createView', client.engine.name, 'the server is too old');
    const columns = schema.entries().map(([name, type]) => columnDefinition(client, name, type));
    await client.run(
      `CREATE ${overwrite ? 'OR REPLACE ' : ''}VIEW ${client.name(view)} (${columns.join(', ')}) AS ${query}`,
    );
  },
  addColumn: (client, table, column) =>
    client.run(
      `ALTER TABLE ${client.name(table)} ADD COLUMN ${columnDefinition(client, column.names[0]!, column.types[0]!)}`,
    ),
  createDatabase: (client, name, ifNotExists) =>
    client.run(`CREATE DATABASE ${ifNotExists ? 'IF NOT EXISTS ' : ''}${client.quote(name)}`),
  async dropDatabase(client, name, ifExists) {
    // ClickHouse would drop the tables with it.
    if ((await client.engine.listTables(client, [name])).length > 0)
      throw new QueryError(`The database ${JSON.stringify(name)} still has tables. Drop them first.`);
    await client.run(`DROP DATABASE ${ifExists ? 'IF EXISTS ' : ''}${client.quote(name)}`);
  },
});
