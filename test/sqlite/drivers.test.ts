// Where the three drivers differ by themselves, and must not differ through Spoonbill.
import * as sb from 'spoonbill';
import { connect } from 'spoonbill/sqlite';
import { describe, expect, it } from 'vitest';
import { DRIVER, existing, NativeDatabase, temporaryPath } from './support.js';

describe('the driver', () => {
  it("is better-sqlite3 if that is installed, else Node's own, else @photostructure/sqlite", async () => {
    const builtIn = process.getBuiltinModule('node:sqlite') as { DatabaseSync: typeof NativeDatabase } | undefined;
    const fallback = builtIn?.DatabaseSync.prototype.aggregate ? 'node:sqlite' : '@photostructure/sqlite';
    const expected = await import('better-sqlite3' as string).then(
      () => 'better-sqlite3',
      () => fallback,
    );
    expect(DRIVER).toBe(expected);
  });

  it('is named when something else is wrapped', async () => {
    await expect(connect({} as never)).rejects.toThrow('a Database of better-sqlite3 or a DatabaseSync of node:sqlite');
  });

  it('may be subclassed, and wrapped twice', async () => {
    let made = 0;
    class Own extends NativeDatabase {
      constructor() {
        super(':memory:');
        made++;
      }
    }
    const database = new Own();
    const upper = sb.memtable([{ text: 'é' }]).cols.text.upper();
    for (const con of [await connect(database as never), await connect(database as never)]) {
      expect(await con.execute(upper)).toEqual(['É']);
      await con.close();
    }
    database.close();
    expect(made).toBe(1);
  });
});

describe(`values on ${DRIVER}`, () => {
  it('keep all 64 bits, their storage class, and empty blobs', async () => {
    const { con, column } = await existing('CREATE TABLE loose (x)');
    const rows = [
      { n: 2n ** 63n - 1n, x: 1, bytes: new Uint8Array() },
      { n: -(2n ** 63n), x: 2.5, bytes: Uint8Array.of(0, 255) },
    ];
    const t = await con.createTable('t', sb.memtable(rows, { schema: { n: 'int64', x: 'float64', bytes: 'binary' } }));
    expect(await t.execute({ int64: 'bigint' })).toEqual(rows);
    expect(await con.rawSql`SELECT ${2n ** 62n} + 1 - ${2n ** 62n} AS n`).toEqual([{ n: 1 }]);
    await con.rawSql('INSERT INTO loose SELECT x FROM t');
    expect(column('SELECT typeof(x) FROM loose')).toEqual(['real', 'real']);
    const copy = sb.udf.scalar({ params: ['binary'], returns: 'binary' }, bytes => bytes);
    expect(await copy(t.cols.bytes).execute()).toEqual(rows.map(row => row.bytes));
  });

  it('keep a NUL in text through tables, parameters, streams and functions', async () => {
    const { con, column } = await existing(
      "CREATE TABLE loose (text); INSERT INTO loose VALUES ('a' || char(0) || 'b')",
    );
    const rows = ['a\0"b\\', 'a', '\0', '', null].map((text, id) => ({ id, text }));
    const t = (await con.createTable('t', sb.memtable(rows))).orderBy('id');
    expect(column('SELECT hex(text) FROM t WHERE id = 0')).toEqual(['610022625C']);
    expect(await t.execute()).toEqual(rows);
    for await (const batch of t.orderBy(sb.desc('id')).stream()) expect(batch).toEqual(rows.toReversed());
    expect(await con.rawSql`SELECT id, '?' AS mark FROM t WHERE id >= ${0} AND text = ${'\0'};`).toEqual([
      { id: 2, mark: '?' },
    ]);
    expect(await t.cols.text.upper().execute()).toEqual(['A\0"B\\', 'A', '\0', '', null]);
    expect(await t.cols.text.upper().reverse().execute()).toEqual(['\\B"\0A', 'A', '\0', '', null]);
    expect(await t.cols.text.collect({ orderBy: 'id' }).execute()).toEqual(['a\0"b\\', 'a', '\0', '']);
    expect(await t.cols.text.mode({ where: t.cols.id.eq(0) }).execute()).toBe('a\0"b\\');
    expect(await (await con.table('loose')).cols.text!.upper().execute()).toEqual(['A\0B']);
  });

  it('arrive under repeated and special names', async () => {
    const { con } = await existing();
    const [row] = await con.rawSql('SELECT 1 AS a, 2 AS a, 3 AS __proto__');
    expect(Object.values(row!)).toEqual([1, 2, 3]);
    expect(Object.keys(row!)).toContain('__proto__');
  });
});

describe(`functions on ${DRIVER}`, () => {
  const numbers = sb.memtable([1, 2, 3].map(n => ({ n })));

  it('aggregate no rows, NULL results and windows', async () => {
    const { con } = await existing();
    const size = sb.udf.aggregate({ params: ['int64'], returns: 'int64' }, ns => (ns.length === 2 ? null : ns.length));
    const reference = await sb.connect('memory://');
    for (const query of [
      numbers.filter(c => c.n.gt(5)).agg(c => ({ size: size(c.n), spans: c.n.asInterval('day').nunique() })),
      numbers.filter(c => c.n.gt(1)).agg(c => ({ size: size(c.n) })),
      numbers.orderBy('n').mutate(c => ({ size: size(c.n).over({ orderBy: 'n', rows: [-2, -1] }) })),
    ])
      expect(await con.execute(query as sb.Table)).toEqual(await reference.execute(query as sb.Table));
  });

  it('fail the statement with their error, write nothing, and run again', async () => {
    const { con } = await existing('CREATE TABLE t (n INT); INSERT INTO t VALUES (1), (9223372036854775807)');
    const t = await con.table('t', { schema: { n: 'int8' } });
    for (let round = 0; round < 2; round++) await expect(t.cols.n.std().execute()).rejects.toThrow(sb.DataTypeError);
    const huge = sb.memtable([{ n: '9'.repeat(38) }, { n: '9'.repeat(38) }], { schema: { n: 'decimal(38, 0)' } });
    const total = huge.agg(c => ({ n: c.n.sum().cast('int8') }));
    await expect(con.insert('t', total)).rejects.toThrow(sb.QueryError);
    await expect(con.insert('t', t.select('n'))).rejects.toThrow(sb.DataTypeError);
    await con.rawSql('DELETE FROM t WHERE n > 1');
    expect(await t.cols.n.std({ how: 'pop' }).execute()).toBe(0);
    expect(await t.count().execute()).toBe(1);
  });
});

describe(`statements on ${DRIVER}`, () => {
  it('run as a script, as a trigger, or with a comment after the semicolon', async () => {
    const { con } = await existing();
    await con.rawSql("CREATE TABLE t (text); CREATE TABLE log (text); INSERT INTO t VALUES (';')");
    await con.rawSql('CREATE TRIGGER logs AFTER INSERT ON t BEGIN INSERT INTO log VALUES (new.text); END');
    expect(await con.rawSql("INSERT INTO t VALUES ('a;b') RETURNING text; -- done;")).toEqual([{ text: 'a;b' }]);
    expect(await con.rawSql('SELECT text FROM log /* ; */')).toEqual([{ text: 'a;b' }]);
  });

  it('fail when they are empty, lack a parameter, or have parameters and are several', async () => {
    const { con } = await existing();
    await expect(con.rawSql('-- nothing')).rejects.toThrow('no statements');
    await expect(con.rawSql('SELECT ?')).rejects.toThrow('Too few parameter values');
    await expect(con.rawSql`SELECT ${1}; SELECT 2`).rejects.toThrow('more than one statement');
  });

  it('are not run to find their columns if they write', async () => {
    const { con, column } = await existing('CREATE TABLE t (n)');
    await expect(con.sql('INSERT INTO t VALUES (1) RETURNING n + 1')).rejects.toThrow(sb.SpoonbillError);
    expect(column('SELECT count(*) FROM t')).toEqual([0]);
  });

  it('enforce foreign keys, and never take a name in double quotes for a string', async () => {
    await using con = await connect();
    await con.rawSql('CREATE TABLE parent (id INTEGER PRIMARY KEY); CREATE TABLE child (id INT REFERENCES parent)');
    await expect(con.insert('child', [{ id: 1 }])).rejects.toThrow('FOREIGN KEY constraint failed');
    await expect(con.rawSql('SELECT "missing" FROM parent')).rejects.toThrow('no such column');
  });

  it('wait to read until a lock is released', async () => {
    const path = temporaryPath();
    await using holder = await connect(path);
    await using reader = await connect(path);
    await holder.createTable('t', sb.memtable([{ n: 1 }]));
    const t = await reader.table('t');
    await t.execute();
    await holder.rawSql('BEGIN EXCLUSIVE; UPDATE t SET n = 2');
    setTimeout(() => holder.rawSql('COMMIT'), 50);
    expect(await t.execute()).toEqual([{ n: 2 }]);
  });

  it('do not create a file that is opened read-only', async () => {
    await expect(connect(temporaryPath(), { readOnly: true })).rejects.toThrow('unable to open database file');
  });
});
