import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { bundledCommand } from '../cli/bundled.js';
import { scratchFolder } from '../io/support.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const file = scratchFolder();
const command = bundledCommand(file);

async function spoonbill(args: string[], input = '') {
  const child = spawn(process.execPath, [command(), ...args], { cwd: ROOT });
  child.stdin.end(input);
  const [out, errors, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { out, errors, code };
}

const birds = file('birds.csv', 'bird,grams\nibis,1400\navocet,280\nibis,1400\n');
const SLOW = { timeout: 60_000 };

test('run prints the last relation, or its SQL', SLOW, async () => {
  const args = ['run', file('heavy.ra', 'Select[grams > 1000](Birds)'), '--table', `Birds=${birds}`];
  const { out } = await spoonbill([...args, '--on', 'memory://', '--format', 'json']);
  expect(JSON.parse(out)).toEqual([{ bird: 'ibis', grams: 1400 }]);
  expect((await spoonbill([...args, '--sql'])).out).toMatch(/"grams" > 1000/);
});

test('run reads and writes beside the program', SLOW, async () => {
  const program = file(
    'a.rel',
    'input least 0\nread "birds.csv"\nselect grams > least\nwrite "birds.txt"\necho "kept"\nprint',
  );
  expect(await spoonbill(['run', program, '--set', 'least=100', '--format', 'csv'])).toEqual({
    out: 'kept\nbird,grams\nibis,1400\navocet,280\n',
    errors: '',
    code: 0,
  });
  expect(readFileSync(file('birds.txt'), 'utf8')).toBe('bird\tgrams\nibis\t1400\navocet\t280\n');
});

test("run does not write outside the program's folder", SLOW, async () => {
  mkdirSync(file('inner'));
  const { errors, code } = await spoonbill(['run', file('inner/b.rel', 'relation n\ninsert 1\nwrite "../out.csv"')]);
  expect(errors).toMatch(/b\.rel: line 3, column 1: .*inside its own folder/);
  expect([code, existsSync(file('out.csv'))]).toEqual([1, false]);
});

test('the REPL survives a fault, and saves a program that it can load', SLOW, async () => {
  const saved = file('saved.dawdle');
  const lines = [
    'let light:',
    '    birds:',
    '    > lt :grams 1000',
    'light:',
    'v :brid',
    'v :bird',
    `.save ${saved}`,
    `.load ${saved}`,
  ];
  const { out, errors } = await spoonbill(['repl', '--lang', 'dawdle', '--table', `birds=${birds}`], lines.join('\n'));
  expect(errors).toContain('Did you mean "bird"?');
  expect(out.match(/avocet/g)).toHaveLength(3);
  expect(readFileSync(saved, 'utf8')).toBe('let light:\n    birds:\n    > lt :grams 1000\n\nlight:\n\nv :bird\n\n');
});
