import { PGlite, types as pgTypes } from '@electric-sql/pglite';
import * as sb from 'spoonbill';
import type { Engine } from 'spoonbill/extend';
import {
  checkBackend,
  checkTables,
  compileSql,
  connectBackend,
  connectEngine,
  dialectNamed,
  registerEngine,
  sessionOver,
  standardDialect,
} from 'spoonbill/extend';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const TYPES: Record<number, string> = {
  [pgTypes.BOOL]: 'boolean',
  [pgTypes.INT4]: 'int32',
  [pgTypes.INT8]: 'int64',
  [pgTypes.FLOAT8]: 'float64',
  [pgTypes.NUMERIC]: 'decimal',
  [pgTypes.DATE]: 'date',
  [pgTypes.TIMESTAMP]: 'timestamp',
};
const asText = (text: string) => text;
const READING = { rowMode: 'array', parsers: { [pgTypes.DATE]: asText, [pgTypes.TIMESTAMP]: asText } } as const;

let database: PGlite;
beforeAll(async () => void (database = await PGlite.create()));
afterAll(() => database.close());

/** Made of nothing but `spoonbill/extend`. */
function engine(changes: Partial<Engine> = {}): Engine {
  const session = sessionOver({
    async query(sql, params) {
      const { fields, rows } = await database.query<unknown[]>(sql, [...params], READING);
      return { columns: fields.map(({ name, dataTypeID }) => ({ name, type: TYPES[dataTypeID] ?? 'string' })), rows };
    },
  });
  const postgres = dialectNamed('postgres');
  return {
    name: 'outside',
    // Its own way with memtables would leave the shared ones untried.
    dialect: { ...postgres, source: standardDialect.source },
    single: true,
    transactions: 'all',
    savepoints: true,
    abortsOnError: true,
    acquire: async () => session,
    describeTable: (client, table) => client.describe({ sql: `SELECT * FROM ${client.name(table)}`, params: [] }),
    listTables: client =>
      client.strings("SELECT table_name FROM information_schema.tables WHERE table_schema = 'public'"),
    listDatabases: client => client.strings("SELECT nspname FROM pg_namespace WHERE nspname = 'public'"),
    currentDatabase: async () => 'public',
    close: async () => undefined,
    ...changes,
  };
}

describe.each([true, false])('an outside SQL engine, with temporary tables: %s', temporaryTables => {
  const open = (onQuery?: (event: { sql: string }) => void) => connectEngine(engine({ temporaryTables }), { onQuery });

  test('gets writes, transactions, views, raw SQL, memtables and cache', async () => {
    const statements: string[] = [];
    await using con = open(({ sql }) => statements.push(sql));
    const pets = await con.createTable('pets', sb.memtable([{ id: 1, name: "O'Rex" }]), {
      overwrite: true,
      primaryKey: 'id',
    });
    await con.insert('pets', [{ id: 2, name: 'Tom' }]);
    await con.upsert('pets', [{ id: 2 }, { id: 3, name: 'Ada' }], 'id');
    const undone = con.transaction(async tx => tx.truncateTable('pets').then(() => Promise.reject(new Error('no'))));
    await expect(undone).rejects.toThrow('no');
    const late = await con.createView(
      'late_pets',
      pets.filter(c => c.id.gt(1)),
    );
    const cached = await late
      .join(
        sb.memtable([
          { id: 2, age: 9 },
          { id: 3, age: 1 },
        ]),
        'id',
      )
      .cache();
    const old = await con.sql`SELECT name FROM ${cached} WHERE age > ${5}`;
    expect(await old.execute()).toEqual([{ name: 'Tom' }]);
    expect(await con.rawSql('SELECT name FROM pets ORDER BY id')).toEqual([
      { name: "O'Rex" },
      { name: 'Tom' },
      { name: 'Ada' },
    ]);
    expect(await con.listTables()).toEqual(['late_pets', 'pets']);
    expect(await pets.explain()).toMatch(/Scan on pets/);
    await con.dropView('late_pets');
    await con.dropTable('pets');
    expect(statements.some(sql => sql.includes('TEMPORARY'))).toBe(temporaryTables);
  });

  test('gives the defined answers', async () => {
    await using con = open();
    const { results } = await checkBackend(con);
    expect(results.filter(({ outcome }) => outcome !== 'right')).toEqual([]);
  });
});

test('an engine is opened by its scheme, and its mistakes are named', async () => {
  registerEngine('outside', url => engine({ name: new URL(url).hostname }));
  await using con = await sb.connect('outside://shop');
  expect(con.backend).toBe('shop');
  await expect(con.rawSql('SELECT nothing')).rejects.toMatchObject({ name: 'QueryError', sql: 'SELECT nothing' });
  expect(() => connectEngine(engine({ dialect: 'postgres' as never }))).toThrow(/needs a dialect/);
  expect(() => connectEngine(engine({ listTables: undefined }))).toThrow(/needs the function listTables/);
});

describe('checkBackend on a backend that only reads', () => {
  const reader = (tables: Record<string, sb.Table>, takesMemtables: boolean) =>
    connectBackend({
      name: 'reader',
      listTables: () => Object.keys(tables),
      schemaOf: name => tables[name]!.schema,
      compile(query) {
        const plan = compileSql(query, 'postgres');
        if (!takesMemtables && plan.sql.includes('VALUES'))
          throw new sb.UnsupportedOperationError('A memtable', 'reader');
        return plan;
      },
      run: async (plan, context) => (await database.query<unknown[]>(plan.sql, plan.values(context), READING)).rows,
    });

  test('gives it their rows as memtables', async () => {
    const { results } = await checkBackend(reader({}, true));
    expect(results.filter(({ outcome }) => outcome !== 'right')).toEqual([]);
  });

  test.each(['duckdb', 'sqlite'])('writes a memtable into the SQL of %s', async dialect => {
    await using host = await sb.connect(`${dialect}://`);
    const con = connectBackend({
      name: 'reader',
      listTables: () => [],
      schemaOf: () => ({}),
      compile: query => compileSql(query, dialect),
      run: async ({ sql }) => (await host.rawSql(sql)).map(Object.values),
    });
    const rows = [
      { id: 1, name: "it's" },
      { id: 2, name: null },
    ];
    expect(await con.execute(sb.memtable(rows).orderBy('id'))).toEqual(rows);
    expect(await con.execute(sb.memtable([], { schema: { id: '!int32' } }))).toEqual([]);
  });

  test('reads the tables that were loaded for it', async () => {
    await using loader = connectEngine(engine());
    const tables = await checkTables();
    for (const [name, rows] of Object.entries(tables)) await loader.createTable(name, rows);
    const { results } = await checkBackend(reader(tables, false));
    for (const name of Object.keys(tables)) await loader.dropTable(name);
    expect(results.filter(({ outcome }) => outcome !== 'right')).toEqual([]);
  });
});
