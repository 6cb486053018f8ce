import { setTimeout as sleep } from 'node:timers/promises';
import * as sb from 'spoonbill';
import { expect, test } from 'vitest';
import { contents, inEveryDatabase, SQL_BACKENDS } from './databases.js';

const SCHEMA = { id: '!int32', n: 'int32', note: 'string' } as const;
const range = (count: number) => Array.from({ length: count }, (_, index) => index);

inEveryDatabase(
  'upserts that run at once',
  database => {
    const { name } = database;

    test.each([undefined, 'id'])('all succeed and add each key once, with the primary key %s', async primaryKey => {
      await database.admin.createTable('racing', SCHEMA, { overwrite: true, primaryKey });
      // Two connections over one PGlite would share its session.
      const cons = await Promise.all(range(name === 'pglite' ? 1 : 3).map(database.open));
      const upserts = range(name === 'chdb' ? 9 : 36).map(turn => {
        const ids = range(turn % 4 === 0 ? 1 : 12).map(index => (index * (turn % 2 ? 1 : 11) + turn) % 12);
        // Whole rows, partial rows and rows of unlike keys take different paths.
        const rowOf = [
          (id: number) => ({ id, n: 1, note: 'x' }),
          (id: number) => ({ id, n: 1 }),
          (id: number) => ({ id, n: 1, note: id % 2 ? 'x' : undefined }),
        ][turn % 3]!;
        return cons[turn % cons.length]!.upsert('racing', ids.map(rowOf), 'id');
      });
      await Promise.all(upserts).finally(() => Promise.all(cons.map(con => con.close())));
      expect(await contents(database.admin, 'racing')).toEqual(range(12).map(id => [id, 1, 'x']));
      expect(await database.allTables()).toEqual(['racing']);
    });

    test.skipIf(name === 'chdb').each([undefined, 'id'])(
      'in transactions never repeat a key, with the primary key %s',
      async primaryKey => {
        await using con = await database.open();
        await con.createTable('racing', SCHEMA, { overwrite: true, primaryKey });
        const upsert = (id: number) =>
          con.transaction(async tx => {
            await tx.upsert('racing', [{ id, n: 1 }], 'id');
            await sleep(10);
            await tx.upsert('racing', [{ id: id + 10, n: 1, note: 'x' }], 'id');
          });
        await Promise.all(range(4).map(upsert));
        const outcomes = await Promise.allSettled([
          upsert(5),
          upsert(5),
          con.upsert('racing', [{ id: 5, n: 1 }], 'id'),
        ]);
        // DuckDB ends the later of two transactions that write one row.
        const failures = outcomes.flatMap(outcome => (outcome.status === 'rejected' ? [outcome.reason.name] : []));
        expect(new Set(failures)).toEqual(new Set(name === 'duckdb' ? ['QueryError'] : []));
        const ids = (await contents(con, 'racing')).map(([id]) => id);
        expect(ids).toEqual([
          0,
          1,
          2,
          3,
          5,
          10,
          11,
          12,
          13,
          ...(outcomes.slice(0, 2).some(({ status }) => status === 'fulfilled') ? [15] : []),
        ]);
      },
    );

    test.runIf(name === 'duckdb')('report a conflict inside a transaction without trying again', async () => {
      const failures: unknown[] = [];
      await using con = await sb.connect('duckdb://', { onQuery: ({ error }) => error && failures.push(error) });
      await con.createTable('racing', SCHEMA);
      let start!: () => void;
      const later = new Promise<void>(resolve => (start = resolve)).then(() =>
        con.transaction(tx => tx.upsert('racing', [{ id: 1, n: 2 }], 'id')),
      );
      await con.transaction(async tx => {
        await tx.upsert('racing', [{ id: 1, n: 1 }], 'id');
        start();
        await expect(later).rejects.toThrow(/Conflict on upsert/);
      });
      expect(failures).toHaveLength(1);
      expect(await contents(con, 'racing')).toEqual([[1, 1, null]]);
    });

    test.skipIf(name === 'pglite')('lose none of the rows that another program inserts meanwhile', async () => {
      await using con = await database.open();
      await con.createTable('racing', SCHEMA, { overwrite: true });
      let isUpserting = true;
      const upserts = (async () => {
        for (const n of range(8)) await con.upsert('racing', [{ id: -1, n }], 'id');
      })().finally(() => (isUpserting = false));
      let inserted = 0;
      // Equal rows, which only their number tells apart.
      for (; isUpserting || inserted < 3; inserted++)
        await database.admin.rawSql('INSERT INTO racing (id) VALUES (7)').then(() => sleep(2));
      await upserts;
      expect(await contents(con, 'racing')).toEqual([[-1, 7, null], ...Array(inserted).fill([7, null, null])]);
    });

    test.runIf(name === 'postgres' || name === 'mysql')('add a key once at any default isolation level', async () => {
      for (const level of ['READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE']) {
        await using con = await database.open();
        await con.rawSql(
          `SET SESSION ${name === 'postgres' ? 'CHARACTERISTICS AS ' : ''}TRANSACTION ISOLATION LEVEL ${level}`,
        );
        await con.createTable('racing', SCHEMA, { overwrite: true });
        await Promise.all(range(8).map(() => con.upsert('racing', [{ id: 1, n: 1 }], 'id')));
        expect(await contents(con, 'racing')).toEqual([[1, 1, null]]);
      }
    });

    test.runIf(name === 'mysql')('do not wait for ever for a transaction that waits for them', async () => {
      await using con = await database.open();
      await con.createTable('racing', SCHEMA, { overwrite: true });
      let start!: () => void;
      const outside = new Promise<void>(resolve => (start = resolve)).then(() =>
        con.upsert('racing', [{ id: 1, n: 2 }], 'id'),
      );
      await con.transaction(async tx => {
        await tx.insert('racing', [{ id: 1, n: 0 }]);
        start();
        await sleep(200);
        await tx.upsert('racing', [{ id: 1, n: 1, note: 'x' }], 'id');
      });
      await outside;
      expect(await contents(con, 'racing')).toEqual([[1, 2, 'x']]);
    });

    test.runIf(name === 'chdb')('keep the values that a table computed when its rows were inserted', async () => {
      const { admin } = database;
      await admin.rawSql(
        'CREATE TABLE stamped (id Int32, n Int32, stamp UInt32 MATERIALIZED rand(), twice Int32 ALIAS 2 * n) ORDER BY id',
      );
      await admin.insert('stamped', [
        { id: 1, n: 1 },
        { id: 2, n: 2 },
      ]);
      const [first] = await contents(admin, 'stamped');
      await admin.upsert('stamped', [{ id: 2, n: 5 }, { id: 3 }], 'id');
      expect(await contents(admin, 'stamped')).toEqual([
        first,
        [2, 5, expect.any(Number), 10],
        [3, 0, expect.any(Number), 0],
      ]);
    });

    test('are waited for by close', async () => {
      const con = await database.open();
      const table = await con.createTable('racing', SCHEMA, { overwrite: true });
      const rows = sb.memtable([{ id: 1, n: 1 }]);
      const upserts = range(4).map(() =>
        con.upsert('racing', rows, 'id').then(
          () => 'done',
          error => error.name,
        ),
      );
      await table.execute();
      await con.close();
      const outcomes = await Promise.all(upserts);
      expect(outcomes.filter(outcome => outcome !== 'done' && outcome !== 'ConnectionError')).toEqual([]);
      expect(await contents(database.admin, 'racing')).toEqual(outcomes.includes('done') ? [[1, 1, null]] : []);
    });
  },
  SQL_BACKENDS,
);
