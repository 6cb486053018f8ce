import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { stripVTControlCharacters } from 'node:util';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { Progress } from '../../src/cli/progress.js';
import { differences, parseModule, writeModule } from '../../src/cli/schema-module.js';
import { scratchFolder } from '../io/support.js';
import { bundledCommand } from './bundled.js';

const file = scratchFolder();
const manifest = createRequire(import.meta.url)('../../package.json');

const command = bundledCommand(file);

beforeAll(() => {
  file('pets.csv', `name,age\n${Array.from({ length: 12 }, (_, at) => `pet ${at},${at}\n`).join('')}`);
});

function spoonbill(line: string, input = '') {
  return new Promise<{ code: unknown; out: string; err: string }>(done => {
    const args = [command(), ...line.split(' ').filter(Boolean)];
    const child = execFile(process.execPath, args, { cwd: file('.') }, (error, out, err) =>
      done({ code: error?.code ?? 0, out: stripVTControlCharacters(out), err }),
    );
    child.stdin!.end(input);
  });
}

test('--help and --version', async () => {
  expect(await spoonbill('--help')).toMatchObject({
    code: 0,
    out: expect.stringMatching(/show.*convert.*Exit codes/s),
  });
  expect(await spoonbill('--version')).toEqual({ code: 0, out: `${manifest.version}\n`, err: '' });
});

test.each([
  ['', 2, /Usage/],
  ['shw', 2, /Did you mean show/],
  ['show pets.csv --limit x', 2, /whole number/],
  ['show pets.csv --type age=intt', 2, /intt/],
  ['show pet.csv', 1, /no such file.*pets.csv/],
  ['show none.duckdb#t', 1, /no such database/],
  ['show nosuch://me:secret@localhost/db#t', 1, /no backend/],
  ['convert pets.csv pets.doc', 2, /--to/],
])('`%s` fails plainly', async (line, code, message) => {
  const result = await spoonbill(line);
  expect(result).toEqual({ code, out: '', err: expect.stringMatching(message) });
  expect(result.err).not.toMatch(/\n\s+at |secret/);
  expect(existsSync(file('none.duckdb'))).toBe(false);
});

test('show prints some rows as a table, and all as JSON', async () => {
  expect((await spoonbill('show pets.csv')).out).toMatch(/pet 9 .*…/s);
  expect(JSON.parse((await spoonbill('show pets.csv --format json')).out)).toHaveLength(12);
  expect((await spoonbill('show - --format csv --limit 1', '{"a": 1}\n{"a": 2}')).out).toBe('a\n1\n');
});

test('advice names the flag that settles it', async () => {
  file('days.csv', 'day\n01/02/2024\n');
  expect(await spoonbill('show days.csv')).toMatchObject({
    code: 1,
    err: expect.stringMatching(/line 2.*--date-order/),
  });
  expect((await spoonbill('show days.csv --date-order dmy -f csv')).out).toBe('day\n2024-02-01\n');
});

test('schema and describe', async () => {
  expect((await spoonbill('schema pets.csv')).out).toBe('name  string\nage   int64\n');
  expect(JSON.parse((await spoonbill('describe pets.csv -f json')).out)[1]).toMatchObject({ name: 'age', mean: 5.5 });
});

test('convert goes through databases and back, and replaces no table unasked', async () => {
  expect(await spoonbill('convert pets.csv a.sqlite')).toEqual({ code: 0, out: '', err: '' });
  expect(await spoonbill('convert pets.csv a.sqlite')).toMatchObject({
    code: 1,
    err: expect.stringContaining('--overwrite'),
  });
  await spoonbill('convert a.sqlite#pets duckdb://b.duckdb#animals');
  await spoonbill('convert b.duckdb#animals b.duckdb#copy');
  expect(await spoonbill('show b.duckdb')).toMatchObject({ code: 2, err: expect.stringContaining('animals, copy') });
  await spoonbill('convert b.duckdb back.csv --table copy');
  expect(readFileSync(file('back.csv'), 'utf8')).toBe(readFileSync(file('pets.csv'), 'utf8'));
});

test('codegen writes a module, and --check finds drift', async () => {
  file('data/2024 sales.csv', 'id,a b\n1,x\n');
  await spoonbill('codegen data pets.csv --out gen/schemas.ts');
  expect(readFileSync(file('gen/schemas.ts'), 'utf8')).toContain(
    "export const _2024_sales = {\n  id: 'int64',\n  'a b': 'string',\n} as const;",
  );
  expect(await spoonbill('codegen data pets.csv --check gen/schemas.ts')).toMatchObject({ code: 0 });
  file('data/2024 sales.csv', 'id\n1.5\n');
  const drift = await spoonbill('codegen data pets.csv --out gen/schemas.ts --check');
  expect(drift).toMatchObject({ code: 1, err: expect.stringMatching(/id was int64, and is float64.*a b is gone/s) });
});

test('repl has the tables in scope, prints rows, and outlives an error', async () => {
  const script = [
    'const old = pets.filter(c =>',
    'c.age.gt(10))',
    'old',
    'pets.select("agee")',
    'pets.cols.name.cast("int8")',
    'await pets.count().execute()',
  ];
  const { code, out } = await spoonbill('repl pets.csv', script.join('\n'));
  expect([code, out]).toEqual([0, expect.stringMatching(/│ pet 11 .*Did you mean "age".*Cannot cast.*\n12\n$/s)]);
});

describe('the generated module', () => {
  const names = ['class', 'schemas', '__proto__', `it's "x" }`, 'a\\\n*/', 'é'];
  const schemas = new Map(
    names.map(name => [name, names.map((column): [string, string] => [column, "timestamp('UTC')"])]),
  );

  test('keeps any name as data', async () => {
    const code = writeModule(schemas).replaceAll(' as const', '').replaceAll('export ', '');
    const value = new Function(`${code}; return schemas`)();
    expect(Object.entries(value).map(([name, columns]) => [name, Object.entries(columns as object)])).toEqual([
      ...schemas,
    ]);
  });

  test('is read back, however it is formatted', () => {
    expect(differences(parseModule(writeModule(schemas).replaceAll('\n  ', '\r\n\t')), schemas)).toEqual([]);
  });
});

test('the progress bar shows on a terminal alone', () => {
  vi.useFakeTimers();
  const drawn = [true, false].map(isTTY => {
    let text = '';
    const progress = Object.assign(new Progress({ isTTY, write: part => (text += part) }), { total: 4000, rows: 1000 });
    vi.advanceTimersByTime(100);
    progress.stop(true);
    return text;
  });
  vi.useRealTimers();
  expect(drawn).toEqual([expect.stringMatching(/█░+ 25% {2}1,000 rows.*100%/s), '']);
});
