import * as sb from 'spoonbill';
import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';

const HOSTILE = [
  "'; DROP TABLE cx_hostile; --",
  '"quoted" `ticked` [boxed]',
  "back\\slash\\' \\\\ \\",
  '\\N',
  '\\.',
  'NULL',
  '',
  ' padded ',
  'tab\there\nline\r\nend',
  '$1 ? ?? :name {x:String} %s $$ /* */',
  '{a,"b"}',
  '100%_',
  'é𝄞\u2028\ufeff\x1a',
];

const NAMES = ['select', 'a b', 'a.b', 'x"y`z', "it's", 'a\\b', 'MixedCase', '$1 ?', '--;', 'é', '__proto__', '%s {x}'];

const EXACT = { int64: 'bigint', timestamp: 'string' } as const;

/** Values that come back as they went in. */
const SAMPLES: Record<string, unknown[]> = {
  boolean: [true, false],
  int8: [-128, 127],
  int16: [-32768, 32767],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  int64: [-(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n + 1n],
  uint8: [0, 255],
  uint16: [0, 65535],
  uint32: [0, 2 ** 32 - 1],
  uint64: [0n, 2n ** 64n - 1n],
  float32: [Math.fround(0.1), Math.fround(-3e38), 16777216],
  float64: [0.1 + 0.2, -1.7976931348623157e308, 1e-300],
  'decimal(10, 2)': ['-99999999.99', '0.10', '0.00'],
  'decimal(38, 9)': ['12345678901234567890123456789.123456789'],
  string: ['', 'x'.repeat(70_000)],
  uuid: ['00000000-0000-0000-0000-000000000000', 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6'],
  binary: [new Uint8Array(), new Uint8Array([0, 9, 10, 39, 92, 255])],
  date: ['1969-12-31', '2024-02-29', '2200-01-01'],
  time: ['00:00:00', '23:59:59.999999'],
  // The tests run in a zone that skips the second of these.
  timestamp: ['1969-12-31T23:59:59.999999Z', '2024-03-10T02:30:00Z'],
  "timestamp('Asia/Kathmandu')": ['1969-12-31T23:59:59.5Z', '2024-11-03T01:30:00.000001Z'],
  interval: [
    { months: -14, days: 3, microseconds: -1_500_001 },
    { months: 0, days: 0, microseconds: 0 },
  ],
  json: [{ a: [1, null, { 'b"\\': 'é\n' }] }, 'text', 1.5, []],
  'array<int64>': [[], [2n ** 63n - 1n, null]],
  'array<string>': [[...HOSTILE, null]],
  'array<array<date>>': [[['2024-01-31', null], [], ['1970-01-01']]],
  'map<string, float64>': [
    new Map(),
    new Map([
      ['b', 0.1],
      ['a"', null],
    ]),
  ],
  'struct<n: int64, at: timestamp, tags: array<string>>': [
    { n: 2n ** 53n + 1n, at: '2024-01-31T23:59:58.123456Z', tags: ['\\'] },
    { n: null, at: null, tags: [] },
  ],
};

onEveryBackend('values', backend => {
  test('many rows of numbers arrive whole, whether or not a NULL or a bigint comes late', async () => {
    const { con } = backend;
    const schema = {
      id: '!int32',
      small: 'uint8',
      real: '!float64',
      late: 'float64',
      big: '!int64',
      wide: 'int64',
    } as const;
    const rows = Array.from({ length: 6000 }, (_, id) => ({
      id,
      small: id % 256,
      real: id / 8,
      late: id === 5990 ? null : id + 0.5,
      big: -id * 2 ** 33 + 0,
      wide: id === 5995 ? 7n : id,
    }));
    const memtable = sb.memtable(rows, { schema });
    const created = await con.createTable('cx_many', memtable, { overwrite: true });
    const filled = await con.createTable('cx_many_filled', schema, { overwrite: true });
    await con.insert('cx_many_filled', rows);
    const expected = rows.map(row => ({ ...row, wide: Number(row.wide) }));
    for (const source of [memtable, created, filled]) expect(await con.execute(source.orderBy('id'))).toEqual(expected);
    await expect(con.insert('cx_many_filled', [...rows, { ...rows[0]!, small: 256 }])).rejects.toThrow('row 6000');
  });

  test.each(Object.entries(SAMPLES))(
    '%s survives a table, a reopening, a copy, a literal and a parameter',
    async (type, values) => {
      const { con } = backend;
      const rows = [...values, null].map((value, id) => ({ id, value }));
      const memtable = sb.memtable(rows as never[], { schema: { id: '!int32', value: type } });
      const table = await con.createTable('cx_value', memtable, { overwrite: true });
      const reopened = await con.table('cx_value');
      const copy = await con.createTable('cx_value_copy', reopened, { overwrite: true });
      for (const source of [memtable, table, reopened, copy] as sb.Table[])
        expect(await con.execute(source.orderBy('id'), EXACT)).toEqual(rows);
      // DuckDB keeps the instant, but not the name of its zone.
      if (!type.includes('Kathmandu')) expect(reopened.schema).toEqual(table.schema);

      const given = sb.param(type);
      for (const value of values) {
        const both = (table as sb.Table).limit(1).select(() => ({ literal: sb.literal(value as never, type), given }));
        expect(await both.execute({ ...EXACT, params: new Map([[given, value]]) })).toEqual([
          { literal: value, given: value },
        ]);
      }
    },
  );

  test('hostile text stays text in rows, literals and parameters', async () => {
    const rows = HOSTILE.map((text, id) => ({ id, text }));
    const table = await backend.con.createTable('cx_hostile', sb.memtable(rows));
    expect(await table.orderBy('id').execute()).toEqual(rows);
    const wanted = sb.param('string');
    for (const row of rows) {
      const matches = table.filter(
        c => c.text.eq(row.text),
        c => c.text.eq(wanted),
        c => c.text.contains(row.text),
      );
      expect(await matches.execute({ params: new Map([[wanted, row.text]]) })).toEqual([row]);
    }
  });

  test('a NUL character is kept, or refused by PostgreSQL', async () => {
    const rows = [{ text: 'a\0b' }];
    const created = backend.con.createTable('cx_nul', sb.memtable(rows));
    if (['postgres', 'pglite'].includes(backend.name))
      await expect(created).rejects.toThrow(sb.UnsupportedOperationError);
    else expect(await (await created).execute()).toEqual(rows);
  });

  test('hostile names stay names of columns', async () => {
    const row = (value: number) => Object.fromEntries(NAMES.map(name => [name, name === 'x"y`z' ? 0 : value]));
    await backend.con.createTable('cx_columns', sb.memtable([row(1)]));
    await backend.con.upsert('cx_columns', [row(2)], 'x"y`z');
    const table = await backend.con.table('cx_columns');
    expect(table.columns).toEqual(NAMES);
    const rows = await table
      .distinct()
      .orderBy(...NAMES)
      .execute();
    expect(rows.map(Object.entries)).toEqual([Object.entries(row(2))]);
  });

  test.each(NAMES.map(name => `cx_${name}`))('%s stays the name of a table', async name => {
    const { con } = backend;
    await con.createTable(name, sb.memtable([{ id: 0 }]));
    await con.createTable(name, sb.memtable([{ id: 1 }]), { overwrite: true });
    await con.insert(name, [{ id: 2 }]);
    expect(await con.listTables()).toContain(name);
    const table = await con.table(name);
    expect(await table.join(table, 'id').count().execute()).toBe(2);
    await con.dropTable(name);
  });

  test('a name that is too long for the engine is refused, never cut', async () => {
    const name = `cx_${'long'.repeat(20)}`;
    const result = await backend.con.createTable(name, sb.memtable([{ [name]: 1 }])).catch(error => error as Error);
    if (result instanceof Error) return expect(result).toBeInstanceOf(sb.SpoonbillError);
    expect(await backend.con.listTables()).toContain(name);
    expect((await backend.con.table(name)).columns).toEqual([name]);
  });
});
