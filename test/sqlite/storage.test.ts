import * as sb from 'spoonbill';
import { describe, expect, it } from 'vitest';
import { asDatabase } from '../../src/backends/sqlite/find-driver.js';
import { existing, NativeDatabase, temporaryPath } from './support.js';

/** A type, a value of it, and what other programs see. The last is a stored format, and must never change. */
const FORMS: [type: string, value: unknown, stored: unknown][] = [
  ['boolean', true, 1n],
  ['int8', -128, -128n],
  ['!int64', -(2n ** 63n), -(2n ** 63n)],
  ['uint32', 4294967295, 4294967295n],
  ['uint64', 2n ** 64n - 1n, Buffer.alloc(8, 255)],
  ['float32', 1.5, 1.5],
  ['float64', NaN, 'NaN'],
  ['float64', -Infinity, -Infinity],
  ['decimal(15, 2)', '9999999999999.99', 9999999999999.99],
  ['decimal(38, 4)', '-1234567890123456789012345678901234.5000', '-1234567890123456789012345678901234.5000'],
  ['decimal', '10.25', '10.25'],
  ['string', '007', '007'],
  ['binary', new Uint8Array([0, 255]), Buffer.from([0, 255])],
  ['uuid', '12345678-1234-4234-8234-123456789012', '12345678-1234-4234-8234-123456789012'],
  ['date', '0001-01-01', '0001-01-01'],
  ['time', '23:59:59.999999', '23:59:59.999999'],
  ['timestamp', '9999-12-31T23:59:59.999999Z', '9999-12-31 23:59:59.999999'],
  ["timestamp('Asia/Tokyo')", '2024-01-31T10:00:00Z', '2024-01-31 10:00:00'],
  ['interval', { months: 1, days: -2, microseconds: 500000 }, 'P1M-2DT0.5S'],
  ['json', 1.5, '1.5'],
  ['array<int64>', [1n, null, 2n ** 60n], '[1,null,"1152921504606846976"]'],
  ['array<float64>', [1, NaN, Infinity], '[1.0,"NaN",9e999]'],
  [
    'map<string, binary>',
    new Map([
      ['2', new Uint8Array([1])],
      ['1', null],
    ]),
    '[["2","01"],["1",null]]',
  ],
  ['struct<"*/ a": boolean, b: array<json>>', { '*/ a': false, b: [{ x: 1 }] }, '{"*/ a":false,"b":["{\\"x\\":1}"]}'],
];

describe('a table that Spoonbill creates', () => {
  const schema = Object.fromEntries(FORMS.map(([type], index) => [`c${index}`, type]));
  const row = Object.fromEntries(FORMS.map(([, value], index) => [`c${index}`, value]));

  it('holds plain values, and reopens with its types', async () => {
    const path = temporaryPath();
    const writer = await sb.connect(`sqlite://${path}`);
    await writer.createView('v', await writer.createTable('t', sb.memtable([row], { schema })));
    await writer.close();

    const database = asDatabase(new NativeDatabase(path));
    const [values] = database.prepare('SELECT * FROM v').safeIntegers().raw().all();
    expect(values!.map(value => (value instanceof Uint8Array ? Buffer.from(value) : value))).toEqual(
      FORMS.map(([, , stored]) => stored),
    );
    database.exec('ALTER TABLE t RENAME TO renamed');
    database.close();

    await using reader = await sb.connect(path);
    const table = await reader.table('renamed');
    expect(table.schema).toEqual(schema);
    expect(Object.values((await reader.table('v')).schema)).toEqual(FORMS.map(([type]) => type.replace('!', '')));
    expect(await table.execute({ int64: 'bigint', timestamp: 'string' })).toEqual([row]);
  });

  it('keeps a type through a renamed column, beside columns that others add', async () => {
    const { con, database } = await existing();
    await con.createTable('t', { tags: 'array<string>' });
    database.exec('ALTER TABLE t RENAME COLUMN tags TO "labels"; ALTER TABLE t ADD COLUMN n INT');
    expect((await con.table('t')).schema).toEqual({ labels: 'array<string>', n: 'int64' });
  });

  it.each([
    ['int8', '128'],
    ['int64', "'x'"],
    ['float64', "'x'"],
    ['boolean', '2'],
    ['decimal(10, 2)', '1.005'],
    ['decimal(20, 2)', "'1.5'"],
    ['date', "'2023-02-30'"],
    ['timestamp', "'2024-01-31T10:00:00Z'"],
    ['json', "'{'"],
  ])('keeps other programs from writing to %s the value %s', async (type, value) => {
    const { con, database } = await existing();
    await con.createTable('t', { x: type });
    database.exec('INSERT INTO t VALUES (NULL)');
    expect(() => database.exec(`INSERT INTO t VALUES (${value})`)).toThrow('CHECK constraint failed');
  });

  it('reopens with the types of columns that are added later', async () => {
    const { con } = await existing('CREATE TABLE t (id INT); INSERT INTO t VALUES (1)');
    const added = FORMS.map(([type]) => type.replace('!', ''));
    for (const [index, type] of added.entries()) await con.addColumn('t', `c${index}`, type);
    expect(Object.values((await con.table('t')).schema)).toEqual(['int64', ...added]);
  });

  it('is refused in a format from the future', async () => {
    const { con } = await existing('CREATE TABLE t ("x" INT /* spoonbill 2: int32 */)');
    await expect(con.table('t')).rejects.toThrow('newer version of Spoonbill');
  });

  it('can be overwritten under a view', async () => {
    const { con } = await existing();
    const view = await con.createView('v', await con.createTable('t', sb.memtable([{ n: 1 }])));
    await con.createTable('t', sb.memtable([{ n: 2 }]), { overwrite: true });
    expect(await view.execute()).toEqual([{ n: 2 }]);
  });
});

it('stores views of everyday aggregates, and refuses those that need JavaScript', async () => {
  const { con } = await existing();
  const rows = [
    { g: 'a', price: '-0.05', x: 1.5 },
    { g: 'a', price: '0.01', x: 2 },
  ];
  const t = await con.createTable(
    't',
    sb.memtable(rows, { schema: { g: 'string', price: 'decimal(10, 2)', x: 'float64' } }),
  );
  const view = await con.createView(
    'v',
    t.groupBy('g').agg(c => ({ total: c.price.sum(), mean: c.x.mean() })),
  );
  expect(await view.execute()).toEqual([{ g: 'a', total: '-0.04', mean: 1.75 }]);
  await expect(
    con.createView(
      'w',
      t.select(c => ({ g: c.g.reverse() })),
    ),
  ).rejects.toThrow(sb.UnsupportedOperationError);
});
