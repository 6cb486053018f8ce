import * as sb from 'spoonbill';
import { describe, expect, it } from 'vitest';
import { existing } from './support.js';

describe('the types of columns', () => {
  it('follow their declared names', async () => {
    const { con } = await existing(`CREATE TABLE "Mixed Case" (
      Id INTEGER PRIMARY KEY, small TINYINT NOT NULL, name NVARCHAR(20), ratio DOUBLE PRECISION, ok BOOL, price NUMERIC(10,2),
      amount NUMERIC, day DATE, at DATETIME, clock TIME, doc JSON, token UUID, bytes BLOB, twice INT AS (small * 2))`);
    expect((await con.table('mixed case')).schema).toEqual({
      ...{ Id: '!int64', small: '!int64', name: 'string', ratio: 'float64', ok: 'boolean', price: 'decimal(10, 2)' },
      ...{ amount: 'decimal', day: 'date', at: 'timestamp', clock: 'time', doc: 'json', token: 'uuid' },
      ...{ bytes: 'binary', twice: 'int64' },
    });
  });

  it('follow the values where no name tells', async () => {
    const { con } = await existing(`CREATE TABLE t (a, b, c, d, e, f MONEY, g);
      INSERT INTO t VALUES (1, 1, 'x', 7, x'00', 2.5, NULL), (2, 2.5, NULL, 'y', 'z', 1, NULL);
      CREATE VIEW v AS SELECT a, a / 2.0 AS half, upper(c) AS loud FROM t`);
    const t = await con.table('t');
    expect(Object.values(t.schema)).toEqual(['int64', 'float64', 'string', 'string', 'unknown', 'float64', 'string']);
    expect(
      await t
        .filter(c => c.d!.eq('7'))
        .select('b', 'd', c => ({ half: c.b!.div(2) }))
        .execute(),
    ).toEqual([{ b: 1, d: '7', half: 0.5 }]);
    expect(await (await con.table('v')).limit(1).execute()).toEqual([{ a: 1, half: 0.5, loud: 'X' }]);
  });

  it('follow a declared schema where the column can hold it', async () => {
    const { con } = await existing(`CREATE TABLE t (day TEXT, ok INTEGER, at INTEGER, tags TEXT, price REAL, n INTEGER);
      INSERT INTO t VALUES ('2024-02-29', 1, 1700000000, '[ "a", null ]', 0.1 + 0.2, 5)`);
    const schema = {
      day: 'date',
      ok: 'boolean',
      at: 'timestamp',
      tags: 'array<string>',
      price: 'decimal(10, 2)',
      n: 'int8',
    } as const;
    const t = await con.table('t', { schema });
    const row = { day: '2024-02-29', ok: true, at: new Date(1.7e12), tags: ['a', null], price: '0.30', n: 5 };
    expect(await t.execute()).toEqual([row]);
    expect(
      await t
        .filter(c => sb.and(c.ok, c.price.eq('0.30'), c.tags.eq(['a', null]), c.at.year().eq(2023)))
        .distinct()
        .execute(),
    ).toEqual([row]);
    await expect(con.table('t', { schema: { day: 'int64' } })).rejects.toThrow(/"day" is string, not int64/);
    await expect(con.table('t', { schema: { n: 'string' } })).rejects.toThrow(sb.DataTypeError);
  });

  it('are found or declared for a raw query', async () => {
    const { con } = await existing(
      `CREATE TABLE t (day DATE, n INT); INSERT INTO t VALUES ('2024-01-02', 1), ('2024-01-01', 2)`,
    );
    const found = await con.sql('SELECT day, n * 1.5 AS more FROM t ORDER BY day');
    expect(found.schema).toEqual({ day: 'date', more: 'float64' });
    expect((await found.execute()).map(row => row.more)).toEqual([3, 1.5]);
    const declared = await con.sql('SELECT max(n) > 1 AS big FROM t', { schema: { big: 'boolean' } });
    expect(await declared.execute()).toEqual([{ big: true }]);
  });

  it('suggest the nearest table for one that is missing', async () => {
    const { con } = await existing('CREATE TABLE orders (id INT)');
    await expect(con.table('ordrs')).rejects.toThrow('Did you mean "orders"?');
  });
});

describe('a value that does not fit its column', () => {
  it.each([
    ['INTEGER', "'n/a'"],
    ['INTEGER', "''"],
    ['INTEGER', '1.5'],
    ['REAL', "'1,5'"],
    ['BOOLEAN', '2'],
    ['DECIMAL(4,2)', '1.005'],
    ['DECIMAL(4,2)', '100'],
    ['DATE', "'2023-02-30'"],
    ['DATE', "'2024-01-01 10:00:00'"],
    ['DATETIME', "'31/01/2024'"],
    ['DATETIME', "'now'"],
    ['DATETIME', '1700000000000'],
    ['TIME', "'25:00:00'"],
    ['UUID', "'abc'"],
    ['BLOB', "'text'"],
  ])('is an error that names it: %s holding %s', async (declared, value) => {
    const { con } = await existing(`CREATE TABLE t (x ${declared}); INSERT INTO t VALUES (${value})`);
    const t = await con.table('t');
    await expect(t.execute()).rejects.toThrow(/The column "x" holds .* not a valid/);
    await expect(t.agg(c => ({ n: c.x!.nunique() })).execute()).rejects.toThrow(/t\.x holds .* not a valid/);
    expect(await con.rawSql('SELECT x FROM t')).toHaveLength(1);
  });

  it('blocks neither the other columns nor reading it as text', async () => {
    const { con } = await existing(`CREATE TABLE t (id INT, n INTEGER); INSERT INTO t VALUES (1, 5), (2, 'n/a')`);
    expect(await (await con.table('t')).cols.id!.sum().execute()).toBe(3);
    const t = await con.table('t', { schema: { n: 'string' } });
    expect(await t.cols.n.tryCast('int32').execute()).toEqual([5, null]);
  });

  it('is never written', async () => {
    const { con, column } = await existing('CREATE TABLE t (x DECIMAL(30,4))');
    await con.insert('t', [{ x: '12.5' }, { x: '123456789012345' }]);
    const long = sb.memtable([{ x: '1234567890123456.789' }], { schema: { x: 'decimal(30, 4)' } });
    await expect(con.insert('t', long)).rejects.toThrow('SQLite would round');
    await expect(
      con.insert(
        't',
        long.mutate(c => ({ x: c.x.negate() })),
      ),
    ).rejects.toThrow('SQLite would round');
    await expect(con.upsert('t', long, 'x')).rejects.toThrow('SQLite would round');
    expect(column('SELECT CAST(x AS TEXT) FROM t')).toEqual(['12.5', '123456789012345']);
  });
});

describe('timestamps in several forms', () => {
  const script = `CREATE TABLE t (id INTEGER PRIMARY KEY, at DATETIME); CREATE INDEX by_at ON t (at);
    INSERT INTO t (at) VALUES ('2024-01-31 23:30:00'), ('2024-01-31T23:30:00.000Z'), ('2024-02-01T01:30:00+02:00'), ('2024-01-31 23:30'),
      ('2024-01-31 23:30:00.000 +00:00'), (1706743800), (julianday('2024-01-31 23:30:00')), ('2024-02-01'), ('2024-01-31T09:00:00.250000'), (NULL)`;
  const counts = [
    { at: '2024-01-31T09:00:00.25Z', n: 1 },
    { at: '2024-01-31T23:30:00Z', n: 7 },
    { at: '2024-02-01T00:00:00Z', n: 1 },
    { at: null, n: 1 },
  ];

  it('group, sort and compare as instants', async () => {
    const t = await (await existing(script)).con.table('t');
    expect(
      await t
        .groupBy('at')
        .agg(() => ({ n: sb.count() }))
        .orderBy('at')
        .execute({ timestamp: 'string' }),
    ).toEqual(counts);
    expect(
      await t
        .filter(c => c.at!.eq('2024-01-31 23:30:00'))
        .count()
        .execute(),
    ).toBe(7);
    expect(
      await t
        .filter(c => c.at!.lt('2024-02-01'))
        .count()
        .execute(),
    ).toBe(8);
    expect(await t.join(t, 'at').count().execute()).toBe(51);
  });

  it('do so in a view that any program can read', async () => {
    const { con, column } = await existing(script);
    const view = await con.createView(
      'v',
      (await con.table('t')).groupBy('at').agg(() => ({ n: sb.count() })),
    );
    expect(await view.orderBy('at').execute({ timestamp: 'string' })).toEqual(counts);
    expect(column("SELECT sql FROM sqlite_master WHERE name = 'v'")[0]).not.toContain('spoonbill_');
  });
});

it('compares a NOCASE or RTRIM column by code point, also through a view and a raw query', async () => {
  const { con } = await existing(`CREATE TABLE t (a TEXT COLLATE NOCASE, b TEXT COLLATE RTRIM);
    INSERT INTO t VALUES ('a', 'x'), ('A', 'x '), ('B', 'x'); CREATE VIEW v AS SELECT * FROM t`);
  for (const t of [await con.table('t'), await con.table('v'), await con.sql('SELECT * FROM t')]) {
    expect(await t.orderBy('a').cols.a!.execute()).toEqual(['A', 'B', 'a']);
    expect(await t.agg(c => ({ a: c.a!.nunique(), b: c.b!.nunique(), top: c.a!.max() })).execute()).toEqual([
      { a: 3, b: 2, top: 'a' },
    ]);
    const matches = [
      t.filter(c => c.a!.eq('a')),
      t.filter(c => c.a!.isIn(['a', 'b'])),
      t.join(t, 'a'),
      t.select('a').distinct(),
      t.select('a').union(t.select('a'), { distinct: true }),
    ];
    expect(await Promise.all(matches.map(rows => rows.count().execute()))).toEqual([1, 1, 3, 3, 3]);
  }
});

it('does not replace a table whose loss would cascade to another', async () => {
  const { con } =
    await existing(`CREATE TABLE parent (id INTEGER PRIMARY KEY); CREATE TABLE child (id REFERENCES Parent ON DELETE CASCADE);
    INSERT INTO parent VALUES (1); INSERT INTO child VALUES (1)`);
  await expect(con.createTable('parent', sb.memtable([{ id: 1 }]), { overwrite: true })).rejects.toThrow(
    'rows of "child"',
  );
  expect(await con.rawSql('SELECT id FROM child')).toEqual([{ id: 1 }]);
  await con.dropTable('child');
  await con.dropTable('parent');
});
