import mysql from 'mysql2/promise';
import pg from 'pg';
import * as sb from 'spoonbill';
import { connect as wrapMySql } from 'spoonbill/mysql';
import { connect as wrapPostgres } from 'spoonbill/postgres';
import { beforeEach, expect, test } from 'vitest';
import { serverUrl } from '../support/backends.js';
import { contents, inEveryDatabase } from './databases.js';

const ids = (...values: number[]) => sb.memtable({ id: values }, { schema: { id: '!int32' } });

interface Own {
  query(sql: string): Promise<unknown>;
  end(): Promise<unknown>;
}

inEveryDatabase(
  "an application's own connections",
  database => {
    const isMySql = database.name === 'mysql';
    let url: string;
    const wrap = (own: Own) => (isMySql ? wrapMySql(own) : wrapPostgres(own as pg.Client));
    const openOne = async (): Promise<Own> => {
      if (isMySql) return mysql.createConnection(url);
      const client = new pg.Client(url);
      return client.connect().then(() => client);
    };
    beforeEach(async () => {
      const [{ name }] = (await database.admin.rawSql(
        `SELECT ${isMySql ? 'DATABASE()' : 'current_database()::text'} AS name`,
      )) as [{ name: string }];
      url = Object.assign(new URL(serverUrl(isMySql ? 'mysql' : 'postgres')!), { pathname: name }).href;
      await database.admin.createTable('ledger', ids(1), { overwrite: true, primaryKey: 'id' });
    });

    test('no write commits its transaction', async () => {
      const own = await openOne();
      await using con = await wrap(own);
      await own.query('BEGIN');
      await own.query('INSERT INTO ledger VALUES (2)');
      await con.insert('ledger', [{ id: 3 }]);
      await expect(con.insert('ledger', [{ id: 4 }, { id: 3 }])).rejects.toThrow(sb.QueryError);
      await con.transaction(tx =>
        tx.upsert(
          'ledger',
          Array.from({ length: 600 }, (_, id) => ({ id })),
          'id',
        ),
      );
      const cached = await (await con.table('ledger')).semiJoin(ids(2, 5), 'id').cache();
      await con.truncateTable('ledger');
      for (const define of [
        () => con.addColumn('ledger', 'note', 'string'),
        () => con.createTable('other', ids(1)),
        () => con.createDatabase('other'),
      ])
        await (isMySql ? expect(define()).rejects.toThrow(/would commit/) : define());
      await own.query('ROLLBACK');
      expect(await contents(database.admin, 'ledger')).toEqual([[1]]);
      await (isMySql
        ? expect(cached.count().execute()).resolves.toBe(2)
        : expect(cached.execute()).rejects.toThrow(/does not exist/));
      await con.close();
      await own.end();
    });

    test('a temporary table that the application removes is not taken for the lasting one', async () => {
      const own = await openOne();
      const con = await wrap(own);
      const scratch = await con.createTable('ledger', ids(9), { temp: true });
      await own.query('DROP TABLE ledger');
      await expect(scratch.execute()).rejects.toThrow(/does not exist any more/);
      await expect(con.truncateTable('ledger')).rejects.toThrow(/does not exist any more/);
      await con.close();
      await own.end();
      expect(await contents(database.admin, 'ledger')).toEqual([[1]]);
    });

    test('its pool does not inherit a setting', async () => {
      // The `end` of pg's pool returns before its sessions have closed, so dropping the database may still kill them.
      const pool: Own = isMySql
        ? mysql.createPool(url)
        : new pg.Pool({ connectionString: url }).on('error', () => undefined);
      await using con = await wrap(pool);
      await con.rawSql(isMySql ? 'USE information_schema' : 'SET search_path = information_schema');
      const places = await Promise.all([1, 2, 3, 4].map(() => con.currentDatabase()));
      expect(places).toEqual(Array(4).fill('information_schema'));
      await Promise.all([1, 2, 3, 4].map(() => pool.query('SELECT * FROM ledger')));
      await pool.end();
    });

    test.runIf(isMySql)('JSON arrives exactly, whatever the driver would make of it', async () => {
      await database.admin.rawSql(`CREATE TABLE documents (body JSON) SELECT '{"id": 9007199254740993}' AS body`);
      const documents = await database.admin.table('documents');
      expect(documents.schema).toEqual({ body: 'json' });
      await using other = await sb.connect('memory://');
      const copy = await other.createTable('documents', documents);
      expect(await copy.cols.body!.cast('string').execute()).toEqual([expect.stringContaining('9007199254740993')]);
    });
  },
  ['postgres', 'mysql'],
);

test.skipIf(!serverUrl('strict'))('staging works where every table needs a primary key', async () => {
  await using con = await sb.connect(serverUrl('strict')!);
  const ledger = await con.createTable('ledger', ids(1), { overwrite: true, primaryKey: 'id' });
  await con.upsert(
    'ledger',
    Array.from({ length: 600 }, (_, id) => ({ id })),
    'id',
  );
  await con.insert('ledger', ledger.semiJoin(ids(2, 3), 'id'), { overwrite: true });
  await con.createTable('scratch', ids(1), { temp: true });
  const scratch = await con.createTable('scratch', await ledger.cache(), { temp: true, overwrite: true });
  expect(await scratch.orderBy('id').execute()).toEqual([{ id: 2 }, { id: 3 }]);
  expect((await con.table('scratch')).columns).toEqual(['id']);
  await expect(con.createTable('keyless', ledger)).rejects.toThrow(/primary key/);
  await con.dropTable('SCRATCH');
  expect(await con.rawSql('SHOW TABLES')).toEqual([{ Tables_in_test: 'ledger' }]);
});
