// Every backend, by URL and around the application's own driver. It needs the test servers and better-sqlite3.
import assert from 'node:assert/strict';
import { DuckDBInstance } from '@duckdb/node-api';
import { PGlite } from '@electric-sql/pglite';
import Database from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';
import * as sb from 'spoonbill';
import { connect as clickhouse, type ClickHouseOptions } from 'spoonbill/clickhouse';
import { connect as duckdb } from 'spoonbill/duckdb';
import { connect as memory } from 'spoonbill/memory';
import { connect as mariadb, type MySqlClient } from 'spoonbill/mysql';
import { connect as pglite } from 'spoonbill/pglite';
import { connect as postgres, type PostgresOptions } from 'spoonbill/postgres';
import { connect as sqlite, type SqliteDatabase, type SqliteOptions } from 'spoonbill/sqlite';

const urlOf = (name: string): string => process.env[name] ?? assert.fail(`Set ${name}.`);
const NAME = 'frozen_pets';

async function use(con: sb.Connection, backend: string): Promise<void> {
  assert.equal(con.backend, backend);
  const creation: sb.CreateTableOptions = { overwrite: true, ...(backend !== 'chdb' && { primaryKey: 'id' }) };
  const pets: sb.Table<{ id: '!int32'; name: 'string' }> = await con.createTable(
    NAME,
    { id: '!int32', name: 'string' },
    creation,
  );
  const names = (): Promise<(string | null)[]> => pets.orderBy('id').cols.name.execute();
  const insertion: sb.InsertOptions = {
    onProgress: rows => assert.ok(rows <= 1),
    signal: AbortSignal.timeout(60_000),
  };
  await con.insert(NAME, [{ id: 1, name: 'Rex' }], insertion);
  await con.insert(
    NAME,
    pets.mutate(c => ({ id: c.id.add(1).cast('int32') })),
  );

  if (backend !== 'chdb') {
    await con.upsert(
      NAME,
      [
        { id: 2, name: 'Tom' },
        { id: 3, name: null },
      ],
      'id',
    );
    const undone = con.transaction(async (tx: sb.Connection) => {
      await tx.insert(NAME, [{ id: 9, name: 'Kit' }]);
      throw new Error('undone');
    });
    await assert.rejects(undone, /undone/);
    assert.deepEqual(await con.transaction(names), ['Rex', 'Tom', null]);
  }
  if (backend !== 'memory') {
    const found = await con.sql({ schema: { name: 'string' } })`SELECT name FROM ${pets} WHERE id = ${1}`;
    assert.deepEqual(await found.execute(), [{ name: 'Rex' }]);
    assert.deepEqual(await con.rawSql`SELECT name FROM frozen_pets WHERE id = ${1}`, [{ name: 'Rex' }]);
  }

  const view = await con.createView(
    'frozen_view',
    pets.filter(c => c.id.eq(1)),
    { overwrite: true },
  );
  assert.equal(await view.count().execute(), 1);
  const place: sb.TableOptions = { database: await con.currentDatabase() };
  assert.deepEqual(await con.listTables({ ...place, like: '^frozen_' }), [NAME, 'frozen_view']);
  assert.ok((await con.listDatabases()).includes(await con.currentDatabase()));
  await con.dropView('frozen_view', { force: true });

  const scratch = await con.createTable('frozen_scratch', sb.memtable({ id: [1] }), { temp: true });
  assert.equal(await pets.join(scratch, 'id').count().execute(), 1);
  const unbound = sb.table(NAME, { id: '!int32' }).cols.id.min();
  assert.deepEqual([con.supports(unbound), await con.execute(unbound)], [true, 1]);

  await con.insert(NAME, [{ id: 5, name: 'Ada' }], { overwrite: true });
  await con.addColumn(NAME, 'age', 'int32');
  assert.deepEqual(await (await con.table(NAME)).execute(), [{ id: 5, name: 'Ada', age: null }]);
  await con.truncateTable(NAME);
  assert.deepEqual(await (await con.table(NAME, { ...place, schema: { id: '!int32' } })).execute(), []);
  await con.dropTable(NAME);
  await con.dropTable(NAME, { force: true });
  await con.close();
}

const events: sb.QueryEvent[] = [];
const logged: sb.ConnectOptions = { onQuery: event => void events.push(event), readOnly: false };
await use(await sb.connect('duckdb://', logged), 'duckdb');
assert.ok(
  events.some(({ sql, params, milliseconds, error }) => /frozen/.test(sql) && params && milliseconds >= 0 && !error),
);
await use(await sb.connect('pets.duckdb'), 'duckdb');
await use(await duckdb(await DuckDBInstance.create()), 'duckdb');
await use(await memory(), 'memory');

const patient: SqliteOptions = { busyTimeout: 1000 };
await use(await sqlite('pets.sqlite', patient), 'sqlite');
const database: SqliteDatabase = new Database(':memory:');
await use(await sqlite(database), 'sqlite');
assert.ok(database.open);
{
  await using reader = await sb.connect('pets.sqlite', { readOnly: true });
  await assert.rejects(reader.createTable('t', { n: 'int32' }), (error: sb.QueryError) => {
    assert.ok(error.cause instanceof Database.SqliteError);
    return true;
  });
}

const embedded = new PGlite();
await use(await pglite(embedded), 'pglite');
await embedded.close();

const unprepared: PostgresOptions = { prepare: false };
await use(await sb.connect(urlOf('SPOONBILL_POSTGRES_URL')), 'postgres');
const pool = new pg.Pool({ connectionString: urlOf('SPOONBILL_POSTGRES_URL') });
await use(await postgres(pool, unprepared), 'postgres');
await pool.end();

await use(await sb.connect(urlOf('SPOONBILL_MYSQL_URL')), 'mysql');
const client = mysql.createPool(urlOf('SPOONBILL_MYSQL_URL'));
await use(await mariadb(client satisfies MySqlClient), 'mysql');
await client.end();

const tuned: ClickHouseOptions = { settings: { max_threads: 1 } };
await use(await clickhouse('chdb://', tuned), 'chdb');
