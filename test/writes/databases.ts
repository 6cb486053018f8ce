import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import * as sb from 'spoonbill';
import { connect as wrapPglite } from 'spoonbill/pglite';
import { afterAll, beforeAll, describe } from 'vitest';
import { backendUrls } from '../support/backends.js';

/** An empty database of a suite's own, to which any number of connections can be opened. */
export interface Database {
  readonly name: string;
  /** A connection that stays open. On `memory://` every connection has a database of its own. */
  readonly admin: sb.Connection;
  open(): Promise<sb.Connection>;
  /** Ends the sessions of the connections from `open`, behind their backs. Absent where nothing can. */
  readonly kill: (() => Promise<void>) | undefined;
  /** The names of all lasting tables, Spoonbill's own included. */
  allTables(): Promise<string[]>;
  remove(): Promise<void>;
}

const withPath = (url: string, path: string, search = '') =>
  Object.assign(new URL(url), { pathname: path, search }).href;

const ALL_TABLES: Record<string, string> = {
  duckdb: 'SELECT table_name AS name FROM duckdb_tables() WHERE NOT temporary',
  sqlite: "SELECT name FROM sqlite_master WHERE type = 'table'",
  pglite: 'SELECT tablename::text AS name FROM pg_tables WHERE schemaname = current_schema()',
  postgres: 'SELECT tablename::text AS name FROM pg_tables WHERE schemaname = current_schema()',
  mysql: 'SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE()',
  chdb: 'SELECT name FROM system.tables WHERE database = currentDatabase()',
};

// Starting one takes seconds, so the suites of a worker use it in turn.
let pglite: Promise<PGlite> | undefined;
const EMPTY_PGLITE = `DO $$ DECLARE name text; BEGIN
  FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema)' LOOP
    EXECUTE format('DROP SCHEMA %I CASCADE', name);
  END LOOP;
  CREATE SCHEMA public;
END $$`;

async function create(name: string, url: string): Promise<Database> {
  const own = `writes_${Math.random().toString(36).slice(2, 10)}`;
  let open = () => sb.connect(url);
  let kill: Database['kill'];
  let cleanUp = async (): Promise<unknown> => undefined;
  let admin: sb.Connection | undefined;

  if (name === 'duckdb' || name === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'spoonbill-writes-'));
    open = () => sb.connect(`${name}://${join(folder, 'shop.db')}`);
    cleanUp = async () => rmSync(folder, { recursive: true });
  } else if (name === 'pglite') {
    const instance = await (pglite ??= PGlite.create());
    open = () => wrapPglite(instance);
    kill = async () => void (await instance.exec('DISCARD TEMP'));
    cleanUp = () => instance.exec(EMPTY_PGLITE).then(() => instance.exec('DISCARD ALL'));
  } else if (name !== 'memory') {
    const server = await sb.connect(url);
    await server.rawSql(`CREATE DATABASE ${own}`);
    cleanUp = () =>
      server.rawSql(`DROP DATABASE ${own}${name === 'postgres' ? ' (FORCE)' : ''}`).finally(() => server.close());
    if (name === 'chdb') open = () => sb.connect(url).then(con => con.rawSql(`USE ${own}`).then(() => con));
    else open = () => sb.connect(withPath(url, own));
    if (name === 'postgres') {
      admin = await sb.connect(withPath(url, own, 'application_name=admin'));
      const others = `SELECT pid FROM pg_stat_activity WHERE datname = '${own}' AND application_name = 'spoonbill'`;
      kill = async () => {
        while ((await server.rawSql(`SELECT pg_terminate_backend(pid) FROM (${others}) AS others`)).length > 0);
      };
    } else if (name === 'mysql') {
      admin = await sb.connect(withPath(url, own, 'connectionLimit=1'));
      const [{ id }] = (await admin.rawSql('SELECT CONNECTION_ID() AS id')) as [{ id: number }];
      const others = () =>
        server.rawSql(`SELECT id FROM information_schema.processlist WHERE db = '${own}' AND id <> ${id}`);
      kill = async () => {
        for (let found; (found = await others()).length > 0;)
          for (const session of found) await server.rawSql(`KILL ${session.id}`).catch(() => undefined);
      };
    }
  }
  const con = admin ?? (await open());
  return {
    name,
    admin: con,
    open,
    kill,
    allTables: async () =>
      name === 'memory'
        ? con.listTables()
        : (await con.rawSql(ALL_TABLES[name]!)).map(row => row.name as string).sort(),
    remove: async () => void (await con.close().then(cleanUp)),
  };
}

/** Like `onEveryBackend`, with a database that the suite may treat as it likes. */
export function inEveryDatabase(title: string, suite: (database: Database) => void, only?: readonly string[]): void {
  const backends = backendUrls().filter(([name]) => only?.includes(name) ?? true);
  if (backends.length === 0) describe.skip(title, () => undefined);
  for (const [name, url] of backends) {
    describe.skipIf(!url)(`${title} on ${name}`, () => {
      const database = { name } as Database;
      beforeAll(async () => void Object.assign(database, await create(name, url!)));
      afterAll(() => database.remove());
      suite(database);
    });
  }
}

export const SQL_BACKENDS = ['duckdb', 'sqlite', 'pglite', 'postgres', 'mysql', 'chdb'];

/** A table's rows as arrays, in the order of their first columns. */
export async function contents(con: sb.Connection, name: string): Promise<unknown[][]> {
  const table = await con.table(name);
  return (await table.orderBy(...table.columns.slice(0, 2)).execute()).map(Object.values);
}
