// The command, as scripts call it: its flags, its output for machines, and its exit codes.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const manifest = createRequire(import.meta.url).resolve('spoonbill/package.json');
const { bin, version } = JSON.parse(readFileSync(manifest, 'utf8')) as { bin: { spoonbill: string }; version: string };

function spoonbill(line: string, { input = '', status = 0 } = {}): string {
  const args = [join(dirname(manifest), bin.spoonbill), ...line.split(' ')];
  const result = spawnSync(process.execPath, args, {
    input,
    encoding: 'utf8',
    env: { ...process.env, SPOONBILL_HISTORY: 'history' },
  });
  assert.equal(result.status, status, `${line}\n${result.stderr}`);
  return result.stdout;
}
const json = (line: string, input?: string): unknown => JSON.parse(spoonbill(`${line} --format json`, { input }));

writeFileSync('birds.csv', 'kind,grams\ntern,100\nibis,1400\n');
const birds = [
  { kind: 'tern', grams: 100 },
  { kind: 'ibis', grams: 1400 },
];
assert.equal(spoonbill('--version').trim(), version);
assert.match(spoonbill('show birds.csv -n 1 -f csv'), /^kind,grams\r?\ntern,100\r?\n$/);
assert.deepEqual(json('schema birds.csv --type grams=int32'), { kind: 'string', grams: 'int32' });
assert.equal((json('describe birds.csv') as unknown[]).length, 2);
assert.deepEqual(
  json(
    'show - --from csv --encoding utf-8 --delimiter ; --quote " --header --skip 1 --skip-footer 1 --pad-rows --scan-all --decimal-mark , --date-order dmy --null ? --limit 5',
    'Prices\nday;price\n01/02/2024;1,5\n03/02/2024;?\nend;0\n',
  ),
  [
    { day: '2024-02-01', price: 1.5 },
    { day: '2024-02-03', price: null },
  ],
);
assert.equal((json('show birds.csv --no-header') as unknown[]).length, 3);

spoonbill('convert birds.csv zoo.sqlite#birds');
spoonbill('convert birds.csv zoo.sqlite#birds', { status: 1 });
spoonbill('convert birds.csv zoo.sqlite --table birds --append');
spoonbill('convert birds.csv zoo.sqlite#birds --overwrite');
assert.deepEqual(json('show zoo.sqlite -t birds'), birds);
spoonbill('convert birds.csv book.xlsx#Q1');
assert.deepEqual(json('show book.xlsx --sheet Q1'), birds);
spoonbill('convert birds.csv parts --to parquet --partition-by kind');
assert.ok(existsSync('parts/kind=tern'));
assert.match(spoonbill('convert - - --from csv --escape-formulas', { input: 'a\n=1+1\n' }), /'=1\+1/);

spoonbill('codegen zoo.sqlite --database main --out schemas.ts');
assert.match(readFileSync('schemas.ts', 'utf8'), /export const birds = \{/);
spoonbill('codegen zoo.sqlite -o schemas.ts --check');

writeFileSync('birds.yaml', spoonbill('profile birds.csv --margin 0.2 --format yaml'));
assert.equal((json('check birds.csv birds.yaml') as { success: boolean }).success, true);
assert.match(
  spoonbill('check - birds.yaml --from csv --format junit', { input: 'kind,grams\ntern,9999\n', status: 1 }),
  /<failure/,
);

writeFileSync('heavy.dawdle', 'birds:\n> gt :grams least\n');
assert.deepEqual(json('run heavy.dawdle --table birds=birds.csv --set least=500'), [birds[1]]);
assert.match(spoonbill('run - --lang relalg --on zoo.sqlite --sql', { input: 'Project[kind](birds)' }), /SELECT/);
assert.match(spoonbill('repl --lang relalg --table birds=birds.csv', { input: 'Project[kind](birds)\n' }), /ibis/);
assert.match(spoonbill('repl zoo.sqlite', { input: 'birds.columns.join("+")\n' }), /kind\+grams/);

spoonbill('playground --out site');
assert.ok(existsSync('site/index.html'));
assert.match(spoonbill('playground --help'), /--port/);
assert.match(spoonbill('mcp --help'), /--max-rows[^]*--timeout/);
spoonbill('show birds.csv --no-such-flag', { status: 2 });
