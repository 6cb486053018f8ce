import * as sb from 'spoonbill';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { contents, inEveryDatabase } from './databases.js';

const shop = (name: string) => sb.memtable([{ shop: name }]);
const eightTimes = <T>(work: () => Promise<T>) => Promise.all(Array.from({ length: 8 }, work));

inEveryDatabase(
  'a raw statement that changes a session',
  database => {
    const { name } = database;
    const side = `side_${Math.random().toString(36).slice(2, 10)}`;
    const use = (place: string) => (name === 'postgres' ? `SET search_path TO ${place}` : `USE ${place}`);
    const shops = async (con: sb.Connection) => new Set((await eightTimes(() => contents(con, 'till'))).flat(2));
    let home: string;
    beforeAll(async () => {
      const { admin } = database;
      home = await admin.currentDatabase();
      await admin.createDatabase(side);
      await admin.createTable('till', shop('home'));
      await admin.createTable('till', shop('side'), { database: side });
    });
    afterAll(() => database.admin.dropTable('till', { database: side }).then(() => database.admin.dropDatabase(side)));

    test('reaches the sessions that are open, those that come later, and no other connection', async () => {
      await using con = await database.open();
      expect(await shops(con)).toEqual(new Set(['home']));
      await con.rawSql(`-- the other shop\n${use(side)}`);
      expect(await shops(con)).toEqual(new Set(['side']));
      await eightTimes(() => con.insert('till', [{ shop: 'side' }]));
      await database.kill?.();
      await eightTimes(() => con.listTables().catch(() => undefined));
      expect(await shops(con)).toEqual(new Set(['side']));
      expect(await contents(database.admin, 'till')).toEqual([['home']]);
      await con.rawSql(use(home));
      expect(await shops(con)).toEqual(new Set(['home']));
    });

    test('can be replaced when it no longer works', async () => {
      await using con = await database.open();
      await con.createDatabase(`${side}_brief`);
      await con.rawSql(use(`${side}_brief`));
      await database.admin.dropDatabase(`${side}_brief`);
      await eightTimes(() => con.rawSql(use(home)));
      expect(await shops(con)).toEqual(new Set(['home']));
    });

    test.skipIf(name === 'chdb')('in a transaction reaches all or none', async () => {
      await using con = await database.open();
      await shops(con);
      await con
        .transaction(async tx => tx.rawSql(use(side)).then(() => Promise.reject(new Error('no'))))
        .catch(() => undefined);
      expect(await shops(con)).toEqual(new Set([name === 'postgres' ? 'home' : 'side']));
      await con.transaction(tx => tx.rawSql(use(side)));
      expect(await shops(con)).toEqual(new Set(['side']));
    });

    test.runIf(name === 'postgres' || name === 'duckdb')('is found in a script, but not in its text', async () => {
      await using con = await database.open();
      await con.rawSql(
        `SELECT 1; ${use(side)}; SELECT '; ${use(home)}', $$; ${use(home)}$$ /* /* */ ; ${use(home)} */`,
      );
      expect(await shops(con)).toEqual(new Set(['side']));
    });

    test.runIf(name === 'postgres' || name === 'duckdb')(
      'does not make overwrite drop a table further along the search path',
      async () => {
        await using con = await database.open();
        await con.createDatabase('tenant');
        await con.rawSql(
          name === 'postgres'
            ? `SELECT set_config('search_path', 'tenant, ${home}', false)`
            : `SET search_path = 'tenant,${home}'`,
        );
        expect(await shops(con)).toEqual(new Set(['home']));
        await con.createTable('till', await con.table('till'));
        expect(await shops(con)).toEqual(new Set(['home']));
        await con.dropTable('till');
        await con.createTable('till', shop('tenant'), { overwrite: true });
        expect(await shops(con)).toEqual(new Set(['tenant']));
        expect(await contents(database.admin, 'till')).toEqual([['home']]);
      },
    );

    test.runIf(name === 'mysql' || name === 'duckdb')('keeps a variable for later raw SQL', async () => {
      await using con = await database.open();
      await con.rawSql(
        name === 'mysql' ? 'SET @pick = FLOOR(RAND() * 1e9)' : 'SET VARIABLE pick = floor(random() * 1e9)',
      );
      const picks = await eightTimes(() =>
        con.rawSql(`SELECT ${name === 'mysql' ? '@pick' : "getvariable('pick')"} AS pick`),
      );
      expect([...new Set(picks.map(([row]) => row!.pick))]).toEqual([expect.any(Number)]);
    });

    test.runIf(name === 'mysql')('gives every session the values that a dump computes', async () => {
      await using con = await database.open();
      await con.rawSql('CREATE FUNCTION checks() RETURNS INT NO SQL RETURN @@foreign_key_checks');
      await con.rawSql('CREATE VIEW key_checks AS SELECT checks() AS n');
      const view = await con.table('key_checks');
      const checks = async () => new Set(await eightTimes(() => con.execute(view).then(([row]) => row!.n)));
      await con.rawSql('/*!40014 SET FOREIGN_KEY_CHECKS=0 */');
      expect(await checks()).toEqual(new Set([0]));
      await con.rawSql("/*!40014 SET @OLD=1, @@session.sql_notes = LENGTH('a, b=') = 0 */");
      await con.rawSql('SET FOREIGN_KEY_CHECKS=@OLD');
      expect(await checks()).toEqual(new Set([1]));
      expect(await shops(con)).toEqual(new Set(['home']));
    });

    test.skipIf(name === 'chdb')('changes raw SQL and no expression if it sets the time zone', async () => {
      await using con = await database.open();
      const type = name === 'mysql' ? 'TIMESTAMP NULL' : 'TIMESTAMPTZ';
      await con.rawSql(`CREATE TABLE moments (seen ${type})`);
      await con.rawSql(name === 'mysql' ? "SET time_zone = '+09:00'" : "SET TimeZone = 'Asia/Tokyo'");
      await con.insert('moments', [{ seen: '2024-01-31T20:00:00Z' }]);
      const moments = await con.table('moments', { schema: { seen: "timestamp('UTC')" } });
      const parts = moments.select(c => ({
        hour: c.seen.hour(),
        day: c.seen.cast('date'),
        text: c.seen.strftime('%d %H'),
        month: c.seen.truncate('month'),
        next: c.seen.add(sb.interval({ months: 1 })),
      }));
      const expected = {
        hour: 20,
        day: '2024-01-31',
        text: '31 20',
        month: new Date('2024-01-01Z'),
        next: new Date('2024-02-29T20:00Z'),
      };
      expect(await eightTimes(() => parts.execute())).toEqual(Array(8).fill([expected]));
      const hours = await eightTimes(() => con.rawSql('SELECT EXTRACT(HOUR FROM seen) AS hour FROM moments'));
      expect(hours.map(([row]) => Number(row!.hour))).toEqual(Array(8).fill(5));
    });

    test.runIf(name === 'mysql').each(['BEGIN', 'SET autocommit = 0'])(
      'takes all work into the transaction of %s',
      async begin => {
        await using con = await database.open();
        await con.rawSql(begin);
        await con.rawSql("INSERT INTO till VALUES ('draft')");
        await eightTimes(() => con.insert('till', [{ shop: 'draft' }]));
        await expect(con.addColumn('till', 'note', 'string')).rejects.toThrow(/would commit/);
        await con.rawSql('ROLLBACK');
        expect(await shops(con)).toEqual(new Set(['home']));
      },
    );

    test.runIf(name === 'duckdb')('lets rows into an attached database', async () => {
      await using con = await database.open();
      await con.rawSql(
        "ATTACH ':memory:' AS archive; CREATE TABLE archive.till (shop TEXT); CREATE SCHEMA archive.old; CREATE TABLE archive.old.till (shop TEXT)",
      );
      await con.insert('till', [{ shop: 'archive' }], { database: 'archive' });
      await con.rawSql('USE archive');
      expect(await shops(con)).toEqual(new Set(['archive']));
      await con.rawSql('USE old');
      await eightTimes(() => con.upsert('TILL', [{ shop: 'old' }], 'shop'));
      expect(await con.rawSql('SELECT * FROM archive.old.till')).toEqual([{ shop: 'old' }]);
      expect(await shops(con)).toEqual(new Set(['old']));
    });
  },
  ['duckdb', 'postgres', 'mysql', 'chdb'],
);
