import * as sb from 'spoonbill';
import { describe, expect, test } from 'vitest';
import { dialectFor } from '../../src/backends/mysql/backend.js';
import { statementText } from '../../src/backends/mysql/statement-text.js';
import { mysqlDialect } from '../../src/backends/mysql/dialect/index.js';
import { packInterval, unpackInterval } from '../../src/backends/mysql/dialect/intervals.js';
import { types } from '../../src/types/data-type.js';

const t = sb.table('t', { id: '!int32', n: 'int32', s: 'string', j: 'json' });
const written = (query: sb.Table, dialect: string) => sb.toSql(query, { dialect }).replace(/\s+/g, ' ');

test('a plain query reads as if written by hand', () => {
  const query = t
    .filter(c => c.id.gt(3))
    .groupBy('n')
    .agg(() => ({ rows: sb.count() }))
    .orderBy('n')
    .limit(5);
  expect(written(query, 'mysql')).toBe(
    'SELECT `n`, COUNT(*) AS `rows` FROM `t` WHERE `id` > 3 GROUP BY `n` ORDER BY `n` IS NULL, `n` LIMIT 5',
  );
});

test('no literal depends on what a backslash means', () => {
  expect(
    written(
      t.select(() => ({ x: sb.literal("\\'") })),
      'mysql',
    ),
  ).toContain("CAST(_utf8mb4 X'5c27' AS CHAR)");
});

test('a question mark in a name, a string or a comment is no placeholder', () => {
  const params = [
    { value: "it's ?", type: types.string },
    { value: -1, type: types.int32 },
  ];
  const sql = "SELECT `a?`, 'b\\'?', \"?\", ? /* ? */ -- ?\n, 1-?";
  expect(statementText({ sql, params }, mysqlDialect)).toBe(
    "SELECT `a?`, 'b\\'?', \"?\", 'it''s ?' /* ? */ -- ?\n, 1-(-1)",
  );
  expect(() => statementText({ sql: "SELECT '?', ?", params }, mysqlDialect)).toThrow(/inside quotes/);
});

test('an interval survives being held as a decimal', () => {
  for (const months of [0, -1, 2 ** 31 - 1])
    for (const days of [0, 45, -(2 ** 31)])
      for (const microseconds of [0, -1, Number.MAX_SAFE_INTEGER])
        expect(unpackInterval(packInterval({ months, days, microseconds }))).toEqual({ months, days, microseconds });
});

test("the server's version picks the dialect", () => {
  expect(['8.0.36-0ubuntu0', '9.1.0', '11.4.2-MariaDB-log'].map(version => dialectFor(version).name)).toEqual([
    'mysql',
    'mysql',
    'mariadb',
  ]);
  for (const version of ['5.7.44', '8.0.30', '10.6.1-MariaDB']) expect(() => dialectFor(version)).toThrow(/or later/);
});

describe('the engines differ in', () => {
  test.each([
    ['collations', t.select('s'), 'utf8mb4_0900_bin', 'utf8mb4_nopad_bin'],
    ['groups in a replacement', t.select(c => ({ x: c.s.reExtract('(a)', 1) })), "'$1'", "X'5c31'"],
    [
      'the sign of a rank',
      t.select(c => ({ x: sb.rank().over({ orderBy: c.id }) })),
      'SELECT CAST(RANK()',
      'SELECT RANK()',
    ],
    ['JSON text', t.select(c => ({ x: c.j.get('a') })), 'CONVERT(JSON_EXTRACT(', 'JSON_COMPACT(JSON_EXTRACT('],
  ])('%s', (_, query, onMySql, onMariaDb) => {
    expect(written(query, 'mysql')).toContain(onMySql);
    expect(written(query, 'mariadb')).toContain(onMariaDb);
  });
});

test('what cannot be made right is refused', () => {
  const refused = [
    t.select(c => ({ x: c.s.reSearch(c.s) })),
    t.filter(c => c.n.lt(Infinity)),
    sb.memtable([{ x: NaN }]),
  ];
  for (const query of refused) expect(() => written(query, 'mariadb')).toThrow(/is not supported on mysql/);
});
