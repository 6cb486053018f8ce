import * as sb from 'spoonbill';
import { beforeEach, describe, expect, test } from 'vitest';
import { contents, inEveryDatabase } from './databases.js';

inEveryDatabase(
  'a table that another refers to',
  database => {
    describe.each(['CASCADE', 'SET NULL'])('ON DELETE %s', action => {
      const state = async () => [await contents(database.admin, 'kilns'), await contents(database.admin, 'pots')];
      const BEFORE = [
        [
          [1, 900],
          [2, 800],
        ],
        [[1, 1]],
      ];
      beforeEach(async () => {
        const { admin } = database;
        for (const table of ['pots', 'kilns']) await admin.dropTable(table, { force: true });
        await admin.rawSql('CREATE TABLE kilns (id INT PRIMARY KEY, heat INT)');
        const key = database.name === 'sqlite' ? '' : ' (id)';
        await admin.rawSql(
          `CREATE TABLE pots (id INT, kiln INT, FOREIGN KEY (kiln) REFERENCES kilns${key} ON DELETE ${action})`,
        );
        await admin.insert('kilns', [
          { id: 1, heat: 900 },
          { id: 2, heat: 800 },
        ]);
        await admin.insert('pots', [{ id: 1, kiln: 1 }]);
      });

      test.each([1, 700])('is overwritten in place by %i more rows that keep the keys in use', async count => {
        const added = Array.from({ length: count }, (_, index) => ({ id: index + 3, heat: null }));
        await database.admin.insert('kilns', [{ id: 1, heat: 950 }, ...added], { overwrite: true });
        expect(await state()).toEqual([[[1, 950], ...added.map(Object.values)], [[1, 1]]]);
      });

      test('refuses to lose a row that is in use', async () => {
        const { admin } = database;
        for (const rows of [[{ id: 2, heat: 0 }], [{ id: 1 }], []])
          await expect(admin.insert('kilns', rows, { overwrite: true })).rejects.toThrow(
            /would change the rows of "pots"/,
          );
        await expect(admin.truncateTable('kilns')).rejects.toThrow(/would change the rows of "pots"/);
        await expect(admin.createTable('kilns', { id: 'int32' }, { overwrite: true })).rejects.toThrow(sb.QueryError);
        expect(await state()).toEqual(BEFORE);
        expect(await database.allTables()).toEqual(['kilns', 'pots']);
      });

      test('is emptied when no row refers to it', async () => {
        await database.admin.truncateTable('pots');
        await database.admin.truncateTable('kilns');
        expect(await state()).toEqual([[], []]);
      });
    });
  },
  ['sqlite', 'pglite', 'postgres', 'mysql'],
);

inEveryDatabase('writes to tables of native DDL', database => {
  const { name } = database;
  const isPostgres = name === 'postgres' || name === 'pglite';

  test.skipIf(name === 'chdb').each([2, 600])(
    'an upsert of %i stored rows needs no other required column',
    async count => {
      const ids = Array.from({ length: count }, (_, id) => id);
      const rows = sb.memtable({ id: ids, label: ids.map(String), stock: ids });
      const parts = await database.admin.createTable('parts', rows, { overwrite: true, primaryKey: 'id' });
      await database.admin.upsert(
        'parts',
        ids.map(id => ({ id, stock: -1 })),
        'id',
      );
      await expect(
        database.admin.upsert(
          'parts',
          [
            { id: 0, stock: 5 },
            { id: -1, stock: 5 },
          ],
          'id',
        ),
      ).rejects.toThrow(/label/);
      expect(await parts.orderBy('id').toColumns()).toEqual({
        id: ids,
        label: ids.map(String),
        stock: ids.map(() => -1),
      });
    },
  );

  test('a column of a type that Spoonbill does not know is copied as text', async () => {
    await using source = await sb.connect();
    await source.rawSql("CREATE TABLE flags AS SELECT '101'::BIT AS bits, ['1'::BIT] AS lists");
    const copy = await database.admin.createTable('flags', await source.table('flags'));
    expect(await copy.execute()).toEqual([{ bits: '101', lists: ['1'] }]);
  });

  test.runIf(isPostgres)('an overwritten table has constraints of its own name', async () => {
    const { admin } = database;
    for (let turn = 0; turn < 2; turn++)
      await admin.createTable('moorings', { id: '!int32' }, { primaryKey: 'id', overwrite: true });
    const names = await admin.rawSql(
      "SELECT conname::text AS name FROM pg_constraint WHERE conrelid = 'moorings'::regclass ORDER BY 1",
    );
    expect(names.map(row => row.name)).toEqual([
      ...(name === 'pglite' ? ['moorings_id_not_null'] : []),
      'moorings_pkey',
    ]);
  });

  test.runIf(isPostgres)(
    'overwrite leaves the rows of a table that inherits, and replaces those of partitions',
    async () => {
      const { admin } = database;
      await admin.rawSql(`CREATE TABLE towns (id INT); CREATE TABLE capitals () INHERITS (towns); INSERT INTO capitals VALUES (1);
      CREATE TABLE days (id INT) PARTITION BY RANGE (id); CREATE TABLE early PARTITION OF days DEFAULT; INSERT INTO days VALUES (1)`);
      await expect(admin.insert('towns', [{ id: 2 }], { overwrite: true })).rejects.toThrow(/capitals/);
      await admin.insert('days', [{ id: 2 }], { overwrite: true });
      await admin.rawSql(
        'CREATE TABLE hours (id INT); CREATE TABLE small (CHECK (id < 6)) INHERITS (hours); INSERT INTO small VALUES (1)',
      );
      await admin.insert('hours', [{ id: 7 }], { overwrite: true });
      expect(await contents(admin, 'hours')).toEqual([[7]]);
      expect([await contents(admin, 'capitals'), await contents(admin, 'days')]).toEqual([[[1]], [[2]]]);
    },
  );

  test.runIf(name === 'pglite')('a NOT NULL that is NOT VALID promises nothing', async () => {
    await database.admin.rawSql(
      'CREATE TABLE weights (grams INT); INSERT INTO weights VALUES (NULL); ALTER TABLE weights ADD NOT NULL grams NOT VALID',
    );
    expect(await contents(database.admin, 'weights')).toEqual([[null]]);
  });

  test.runIf(name === 'mysql')('an overwrite that fails leaves the rows of a table without transactions', async () => {
    const { admin } = database;
    await admin.rawSql('CREATE TABLE ledger (id INT PRIMARY KEY) ENGINE = MyISAM');
    await admin.rawSql('INSERT INTO ledger VALUES (1)');
    await expect(admin.insert('ledger', [{ id: 2 }, { id: 2 }], { overwrite: true })).rejects.toThrow(/Duplicate/);
    expect(await contents(admin, 'ledger')).toEqual([[1]]);
    await admin.insert('ledger', [{ id: 2 }], { overwrite: true });
    expect(await contents(admin, 'ledger')).toEqual([[2]]);
  });

  test.runIf(name === 'sqlite')('a write joins a transaction that raw SQL began', async () => {
    const { admin } = database;
    await admin.rawSql('CREATE TABLE drafts (id INT); BEGIN');
    await admin.upsert('drafts', [{ id: 1 }], 'id');
    await admin.rawSql('ROLLBACK');
    expect(await contents(admin, 'drafts')).toEqual([]);
  });

  test.runIf(name === 'sqlite')('nothing is written after a conflict has rolled the transaction back', async () => {
    const { admin } = database;
    await admin.rawSql('CREATE TABLE strict_ids (id INT UNIQUE ON CONFLICT ROLLBACK)');
    const work = admin.transaction(async tx => {
      await tx.insert('strict_ids', [{ id: 1 }, { id: 1 }]).catch(() => undefined);
      await tx.insert('strict_ids', [{ id: 2 }]);
    });
    await expect(work).rejects.toThrow(/rolled back/);
    expect(await contents(admin, 'strict_ids')).toEqual([]);
  });
});
