import * as sb from 'spoonbill';
import { connect as connectClickHouse } from 'spoonbill/clickhouse';
import { checkBackend } from 'spoonbill/extend';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SELF_CONTAINED } from '../../src/backends/clickhouse/insert.js';
import { serverUrl } from '../support/backends.js';
import type { Database } from './databases.js';
import { contents, inEveryDatabase } from './databases.js';

const range = (count: number) => Array.from({ length: count }, (_, id) => id);

async function expectToRead(reader: sb.Connection): Promise<void> {
  const items = await reader.table('items');
  const labels = sb.memtable([
    { id: 2, note: "it's" },
    { id: 3, note: null },
  ]);
  const joined = items.leftJoin(labels, 'id').select('id', 'note', 'id_right').orderBy('id');
  const expected = [
    { id: 1, note: null, id_right: null },
    { id: 2, note: "it's", id_right: 2 },
  ];
  expect(await joined.execute()).toEqual(expected);
  const streamed = [];
  for await (const rows of joined.stream()) streamed.push(...rows);
  expect(streamed).toEqual(expected);
  expect(await (await joined.cache()).execute()).toEqual(expected);
  expect(await items.semiJoin(labels.limit(0), 'id').execute()).toEqual([]);
  expect(await items.semiJoin(sb.memtable({ id: [] }, { schema: { id: '!int32' } }), 'id').execute()).toEqual([]);
  expect(await reader.rawSql`SELECT id FROM ${labels} WHERE note IS NULL`).toEqual([{ id: 3 }]);
  await expect(reader.createTable('scratch', labels, { temp: true })).rejects.toThrow(
    /A temporary table is not supported/,
  );
  const { results } = await checkBackend(reader);
  expect(results.filter(({ outcome }) => outcome !== 'right')).toEqual([]);
}

const fill = ({ admin }: Database) =>
  admin.createTable(
    'items',
    sb.memtable({ id: [1, 2], label: ['a', 'b'] }, { schema: { id: '!int32', label: 'string' } }),
    { overwrite: true, primaryKey: 'id' },
  );

inEveryDatabase(
  'a restricted account',
  database => {
    const isMySql = database.name === 'mysql';
    const user = `clerk_${Math.random().toString(36).slice(2, 10)}`;
    const account = isMySql ? `'${user}'@'localhost', '${user}'@'%'` : user;
    let url: string;
    const connectWith = async (rights: string, table = 'items') => {
      await fill(database);
      if (isMySql) await database.admin.rawSql(`REVOKE ALL PRIVILEGES, GRANT OPTION FROM ${account}`);
      await database.admin.rawSql(`GRANT ${rights} ON ${table} TO ${account}`);
      return sb.connect(url);
    };
    beforeAll(async () => {
      const [{ name }] = (await database.admin.rawSql(
        `SELECT ${isMySql ? 'DATABASE()' : 'current_database()::text'} AS name`,
      )) as [{ name: string }];
      await database.admin.rawSql(`CREATE USER ${account}`);
      if (!isMySql) await database.admin.rawSql(`REVOKE TEMPORARY ON DATABASE ${name} FROM PUBLIC`);
      url = Object.assign(new URL(serverUrl(isMySql ? 'mysql' : 'postgres')!), {
        username: user,
        password: '',
        pathname: name,
      }).href;
    });
    afterAll(() => database.admin.rawSql(`${isMySql ? '' : `DROP OWNED BY ${user}; `}DROP USER ${account}`));

    test('reads with memtables and cache, given only SELECT', async () => {
      await using reader = await connectWith('SELECT');
      await expectToRead(reader);
      await reader.transaction(async tx =>
        expect(await (await (await tx.table('items')).cache()).count().execute()).toBe(2),
      );
    });

    test('upserts and overwrites without the right to temporary tables', async () => {
      await using writer = await connectWith('SELECT, INSERT, UPDATE, DELETE');
      const items = await writer.table('items');
      await writer.transaction(tx =>
        tx.upsert(
          'items',
          range(30_000).map(id => (id % 2 ? { id } : { id, label: 'x' })),
          'id',
        ),
      );
      await writer.upsert(
        'items',
        items.filter(c => c.id!.lt(2)).mutate(c => ({ id: c.id!.mul(-1) })),
        'id',
      );
      await expect(
        writer.upsert(
          'items',
          [...range(20_000), 0].map(id => ({ id, label: 'y' })),
          'id',
        ),
      ).rejects.toThrow(sb.IntegrityError);
      expect(await items.count().execute()).toBe(30_001);
      await writer.insert(
        'items',
        items.filter(c => c.id!.lt(4)),
        { overwrite: true },
      );
      expect(await contents(writer, 'items')).toEqual([
        [-1, 'a'],
        [0, 'x'],
        [1, 'a'],
        [2, 'x'],
        [3, null],
      ]);
    });

    test('does not empty a table that it cannot see', async () => {
      const { admin } = database;
      await using writer = await connectWith('SELECT, INSERT, UPDATE, DELETE');
      await admin.rawSql('CREATE TABLE secrets (item INT, FOREIGN KEY (item) REFERENCES items (id) ON DELETE CASCADE)');
      await admin.insert('secrets', [{ item: 1 }]);
      const overwrite = writer.insert('items', [{ id: 1, label: 'z' }], { overwrite: true });
      await (isMySql ? overwrite : expect(overwrite).rejects.toThrow(/secrets/));
      expect(await contents(admin, 'secrets')).toEqual([[1]]);
      await admin.dropTable('secrets');
    });

    test.runIf(isMySql)('leaves no staging table where it may create but not drop', async () => {
      await using writer = await connectWith('SELECT, INSERT, CREATE', '*');
      await expect(writer.createTable('copy', await writer.table('items'))).rejects.toThrow(/DROP command denied/);
      expect(await database.allTables()).toEqual(['items']);
    });
  },
  ['postgres', 'mysql'],
);

inEveryDatabase(
  'a user with readonly = 1',
  database => {
    test('reads with memtables, outer joins and cache', async () => {
      await fill(database);
      await using reader = await connectClickHouse('chdb://', { settings: { readonly: 1 } });
      await reader.rawSql(`USE ${await database.admin.currentDatabase()}`);
      await expectToRead(reader);
    });

    test("rows that other servers share are not replaced by swapping one server's table", () => {
      const engines = [
        'MergeTree',
        'ReplacingMergeTree',
        'SharedMergeTree',
        'SharedReplacingMergeTree',
        'ReplicatedMergeTree',
      ];
      expect(engines.filter(engine => SELF_CONTAINED.test(engine))).toEqual(['MergeTree', 'ReplacingMergeTree']);
    });
  },
  ['chdb'],
);
