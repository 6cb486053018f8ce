import * as sb from 'spoonbill';
import { beforeEach, expect, test } from 'vitest';
import { contents, inEveryDatabase } from './databases.js';

const ids = (...values: number[]) => sb.memtable({ id: values }, { schema: { id: '!int32' } });
const GONE = /temporary table "stock" does not exist any more/;

inEveryDatabase('a temporary table that hides a lasting one', database => {
  const { name } = database;
  const hasSql = name !== 'memory';
  let con: sb.Connection;
  const lasting = async () => {
    if (hasSql) await con.close();
    const table = hasSql ? await database.admin.table('stock') : await con.table('stock', { database: 'main' });
    return table.orderBy('id').cols.id!.execute();
  };
  beforeEach(async () => {
    con = await database.open();
    await con.createTable('stock', ids(1, 2), { overwrite: true });
    return () => con.close();
  });

  test('takes every write, and leaves the lasting one as it was', async () => {
    await con.createTable('stock', ids(8), { temp: true, overwrite: true });
    await con.createTable('stock', ids(9), { temp: true, overwrite: true });
    await con.upsert('stock', [{ id: 10 }], 'id');
    expect(await contents(con, 'stock')).toEqual([[9], [10]]);
    await con.truncateTable('stock');
    await expect(con.createTable('stock', ids(5), { overwrite: true })).rejects.toThrow(/would hide/);
    await expect(con.dropView('stock', { force: true })).rejects.toThrow(/is a table/);
    await con.dropTable('stock');
    expect(await lasting()).toEqual([1, 2]);
  });

  test('can be made from the rows of the lasting one', async () => {
    const stock = await con.table('stock');
    await con.createTable(
      'stock',
      stock.filter(c => c.id!.gt(1)),
      { temp: true, primaryKey: 'id' },
    );
    await expect(con.createTable('stock', stock.limit(0), { temp: true })).rejects.toThrow(/already exists/);
    expect(await contents(con, 'stock')).toEqual([[2]]);
    expect(await lasting()).toEqual([1, 2]);
  });

  test.skipIf(name === 'chdb')('gets back the rows that a rolled back overwrite replaced', async () => {
    await con.createTable('stock', ids(9), { temp: true, primaryKey: 'id' });
    await expect(con.insert('stock', ids(9, 9), { overwrite: true })).rejects.toThrow(sb.QueryError);
    expect(await contents(con, 'stock')).toEqual([[9]]);
  });

  test('is never read as the lasting one once it is dropped', async () => {
    const scratch = await con.createTable('stock', ids(9), { temp: true });
    await con.dropTable('stock');
    await expect(scratch.execute()).rejects.toThrow(GONE);
    await expect(con.insert('stock', scratch)).rejects.toThrow(GONE);
    expect(await contents(con, 'stock')).toEqual([[1], [2]]);
  });

  test.skipIf(name === 'chdb')('is gone with a transaction that rolls back', async () => {
    let made: sb.Table[] = [];
    const work = con.transaction(async tx => {
      made = [await tx.createTable('stock', ids(9), { temp: true })];
      made.push(await made[0]!.cache());
      throw new Error('changed my mind');
    });
    await expect(work).rejects.toThrow('changed my mind');
    for (const table of made) await expect(table.execute()).rejects.toThrow(/does not exist any more/);
    expect(await lasting()).toEqual([1, 2]);
  });

  test.runIf(['postgres', 'mysql', 'pglite'].includes(name))(
    'keeps its name when its session is lost, until it is dropped',
    async () => {
      const scratch = await con.createTable('stock', ids(9), { temp: true });
      await database.kill!();
      await expect(scratch.execute()).rejects.toThrow(name === 'pglite' ? GONE : sb.ConnectionError);
      for (const work of [
        () => scratch.execute(),
        () => con.table('stock'),
        () => con.truncateTable('stock'),
        () => con.insert('stock', [{ id: 3 }], { overwrite: true }),
        () => con.addColumn('stock', 'note', 'string'),
        () => con.rawSql('DELETE FROM stock'),
        () => con.sql('SELECT * FROM stock'),
      ])
        await expect(work()).rejects.toThrow(GONE);
      await con.rawSql('DROP TABLE stock');
      expect(await contents(con, 'stock')).toEqual([[1], [2]]);
      await con.createTable('stock', ids(9), { temp: true });
      await database.kill!();
      await con.listTables().catch(() => undefined);
      expect(await lasting()).toEqual([1, 2]);
    },
  );

  const SPELLINGS = [
    '/* scratch */ CREATE TEMPORARY TABLE stock (id INT)',
    ...(['mysql', 'chdb'].includes(name)
      ? ['create temporary table if not exists `stock`(id INT)']
      : ['SELECT 1; -- ;\nCREATE TEMP TABLE STOCK (id INT)']),
    ...(['postgres', 'pglite'].includes(name)
      ? ['SELECT 9 AS id INTO TEMP stock', 'CREATE TABLE pg_temp.stock (id INT)']
      : []),
    ...(['duckdb', 'sqlite', 'postgres'].includes(name)
      ? ['CREATE TEMP TABLE draft (id INT); CREATE TEMP TABLE stock (id INT); SELECT * FROM nowhere_yet'].slice(
          name === 'postgres' ? 1 : 0,
        )
      : []),
  ];
  test.runIf(hasSql).each(SPELLINGS)('is followed when raw SQL makes it: %s', async statement => {
    await con.rawSql(statement).catch(error => expect(error.message).toMatch(/nowhere_yet/));
    await Promise.all([1, 2, 3, 4].map(() => con.truncateTable('stock')));
    await con.dropTable('stock');
    expect(await lasting()).toEqual([1, 2]);
  });

  test.skipIf(name === 'chdb')('takes no write that names the database', async () => {
    await con.createTable('stock', ids(9), { temp: true });
    const place = { database: name === 'duckdb' ? ['shop', 'main'] : await con.currentDatabase() };
    await con.insert('stock', [{ id: 3 }], place);
    const inside = con.transaction(tx => tx.insert('stock', [{ id: 4 }], place));
    await (name === 'mysql' ? expect(inside).rejects.toThrow(/a temporary table hides/) : inside);
    expect(await contents(con, 'stock')).toEqual([[9]]);
    expect(await lasting()).toEqual(name === 'mysql' ? [1, 2, 3] : [1, 2, 3, 4]);
  });

  test.runIf(hasSql)('is forgotten when raw SQL drops it', async () => {
    await con.createTable('stock', ids(9), { temp: true });
    await con.rawSql(`/* done */ DROP ${name === 'chdb' ? 'TEMPORARY ' : ''}TABLE IF EXISTS stock`);
    expect(await contents(con, 'stock')).toEqual([[1], [2]]);
    const place = { duckdb: 'temp.main.', sqlite: 'temp.', postgres: 'pg_temp.', pglite: 'pg_temp.' }[name] ?? '';
    await con.createTable('stock', ids(9), { temp: true });
    await con.rawSql(`DROP TABLE ${place}stock`);
    expect(await contents(con, 'stock')).toEqual([[1], [2]]);
    expect(await lasting()).toEqual([1, 2]);
  });

  test.runIf(name === 'duckdb' || name === 'sqlite')('is found under its name in any case', async () => {
    await con.createTable('stock', ids(9), { temp: true });
    await con.dropTable('STOCK');
    expect(await lasting()).toEqual([1, 2]);
  });

  test('can be cached whatever the names of its columns', async () => {
    const long = 'a name that is longer than any engine lets the name of a column be, by some way';
    const table = (await con.table('stock'))
      .mutate(c => ({ ID: c.id!.add(10), [long]: c.id, 'é😀 ': c.id }))
      .orderBy(sb.desc('ID'));
    expect(await (await table.cache()).execute()).toEqual(await table.execute());
  });
});
