import * as sb from 'spoonbill';
import { beforeEach, expect, test } from 'vitest';
import { contents, inEveryDatabase, SQL_BACKENDS } from './databases.js';

const COUNTER: Record<string, string> = {
  duckdb: "INTEGER DEFAULT nextval('crew_ids') PRIMARY KEY",
  sqlite: 'INTEGER PRIMARY KEY',
  pglite: 'INTEGER GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
  postgres: 'INTEGER GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
  mysql: 'INTEGER AUTO_INCREMENT PRIMARY KEY',
};

inEveryDatabase(
  'rows that leave out columns',
  database => {
    const isClickHouse = database.name === 'chdb';
    beforeEach(async () => {
      await database.admin.dropTable('crew', { force: true });
      await database.admin.rawSql(
        isClickHouse
          ? "CREATE TABLE crew (id Int32, duty Nullable(String) DEFAULT 'deckhand', pay Int32 DEFAULT 10 * 2, note Nullable(String)) ORDER BY id"
          : "CREATE TABLE crew (id INTEGER PRIMARY KEY, duty VARCHAR(20) DEFAULT 'deckhand', pay INTEGER NOT NULL DEFAULT (10 * 2), note VARCHAR(20))",
      );
    });

    test.each([false, true])('get their defaults, while null is NULL, with overwrite: %s', async overwrite => {
      const rows = [{ id: 1 }, { id: 2, duty: 'cook', pay: undefined }, { id: 3, duty: null, pay: 5, note: 'new' }];
      await database.admin.insert('crew', rows, { overwrite });
      expect(await contents(database.admin, 'crew')).toEqual([
        [1, 'deckhand', 20, null],
        [2, 'cook', 20, null],
        [3, null, 5, 'new'],
      ]);
    });

    test('keep their stored values in an upsert, and get defaults if they are new', async () => {
      const { admin } = database;
      await admin.insert(
        'crew',
        [1, 2, 3].map(id => ({ id, duty: 'cook', pay: id, note: 'old' })),
      );
      await admin.upsert(
        'crew',
        [
          { id: 1, duty: null },
          { id: 4, pay: 7 },
          { id: 2, pay: 9, note: undefined },
          { id: 5, duty: 'mate' },
        ],
        'id',
      );
      expect(await contents(admin, 'crew')).toEqual([
        [1, null, 1, 'old'],
        [2, 'cook', 9, 'old'],
        [3, 'cook', 3, 'old'],
        [4, 'deckhand', 7, null],
        [5, 'mate', 20, null],
      ]);
    });

    test('are told apart among many rows that all have the same keys', async () => {
      const { admin } = database;
      const rows = (count: number, duty: string) =>
        Array.from({ length: count }, (_, id) => ({ id, duty: id % 3 ? duty : undefined }));
      await admin.insert('crew', rows(6000, 'cook'));
      await admin.rawSql(
        isClickHouse ? "ALTER TABLE crew MODIFY COLUMN duty DEFAULT 'guest'" : 'UPDATE crew SET pay = 20',
      );
      await admin.upsert('crew', rows(9000, 'mate'), 'id');
      const counts = await (
        await admin.table('crew')
      )
        .groupBy('duty')
        .agg(() => ({ n: sb.count() }))
        .orderBy('duty')
        .execute();
      const kept = isClickHouse
        ? [
            { duty: 'deckhand', n: 2000 },
            { duty: 'guest', n: 1000 },
          ]
        : [{ duty: 'deckhand', n: 3000 }];
      expect(counts).toEqual([...kept, { duty: 'mate', n: 6000 }]);
    });

    test('fail as a whole, and need their key in an upsert', async () => {
      const { admin } = database;
      await expect(admin.insert('crew', [{ id: 1 }, { id: 2, pay: null }])).rejects.toThrow(/"pay", row 1/);
      await expect(admin.upsert('crew', [{ id: 1 }, { duty: 'cook' }], 'id')).rejects.toThrow(sb.IntegrityError);
      await expect(admin.insert('crew', [{ id: 1 }, null as never])).rejects.toThrow(/Row 1 needs to be an object/);
      expect(await contents(admin, 'crew')).toEqual([]);
    });

    test.skipIf(isClickHouse)('are numbered in the order in which they are given', async () => {
      const { admin, name } = database;
      if (name === 'duckdb') await admin.rawSql('CREATE SEQUENCE crew_ids');
      await admin.rawSql(`CREATE TABLE numbered (id ${COUNTER[name]}, duty VARCHAR(20) DEFAULT 'deckhand')`);
      await admin.insert('numbered', [{ duty: 'cook' }, {}, { duty: 'mate' }, { id: 10 }]);
      await admin.upsert(
        'numbered',
        [
          { id: 2, duty: 'pilot' },
          { id: 20, duty: 'guest' },
        ],
        'id',
      );
      expect(await contents(admin, 'numbered')).toEqual([
        [1, 'cook'],
        [2, 'pilot'],
        [3, 'mate'],
        [10, 'deckhand'],
        [20, 'guest'],
      ]);
    });
  },
  SQL_BACKENDS,
);

const VALUES = {
  boolean: true,
  int8: -128,
  uint64: 2n ** 64n - 1n,
  float32: 0.10000000149011612,
  float64: 1e-300,
  'decimal(20, 4)': '1234567890123456.7891',
  string: "it's é😀 \\ ",
  binary: new Uint8Array([0, 255]),
  uuid: '00000000-0000-4000-8000-00000000000a',
  date: '1969-12-31',
  time: '23:59:59.999999',
  timestamp: '2024-02-29 12:00:00.000001',
  "timestamp('Asia/Tokyo')": '2024-02-29T12:00:00.000001Z',
  interval: { months: 1, days: -2, microseconds: 3 },
  json: { a: [1, null] },
  'array<string>': ['a', null],
  'map<string, int32>': new Map([['a', 1]]),
  'struct<a: int32, b: string>': { a: 1, b: null },
};

inEveryDatabase('an upsert', database => {
  test.each([3, 600])('of %i rows keeps and writes values of every type', async count => {
    const { admin } = database;
    const names = Object.keys(VALUES).map((_, index) => `c${index}`);
    const schema = {
      id: '!int32',
      ...Object.fromEntries(Object.keys(VALUES).map((type, index) => [names[index], type])),
    };
    const full = Object.fromEntries(Object.values(VALUES).map((value, index) => [names[index], value]));
    const table: sb.Table = await admin.createTable('typed', schema, { overwrite: true, primaryKey: 'id' });
    await admin.insert('typed', [{ id: 0, ...full }, { id: 1 }]);
    const forms = { int64: 'bigint', timestamp: 'string' } as const;
    const [expected] = await table.orderBy('id').drop('id').execute(forms);
    await admin.upsert(
      'typed',
      Array.from({ length: count }, (_, id) => (id === 0 ? { id } : { id, ...full })),
      'id',
    );
    await admin.upsert(
      'typed',
      [
        { id: 2, ...full },
        { id: count, ...full },
      ],
      'id',
    );
    expect(await table.drop('id').execute(forms)).toEqual(Array(count + 1).fill(expected));
  });
});
