// Type-checks and runs the programs that were written against each release, on the built package.
// An argument names another built copy of the package, such as the release itself.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const built = resolve(process.argv[2] ?? root);
const releases = join(root, 'test/compatibility');

const COMPILER_OPTIONS = {
  strict: true,
  module: 'nodenext',
  target: 'es2022',
  lib: ['es2023', 'esnext.disposable'],
  types: ['node'],
  skipLibCheck: true,
};

/** The programs of a release, once it is sure that none was changed, added or removed. */
function programsOf(folder) {
  const names = readdirSync(folder).filter(name => name !== 'SHA256SUMS');
  const sumOf = name =>
    createHash('sha256')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  const sums = names.sort().map(name => `${sumOf(name)}  ${name}\n`);
  if (sums.join('') !== readFileSync(join(folder, 'SHA256SUMS'), 'utf8'))
    throw new Error(`The programs in ${folder} were edited. Restore them, and change the package instead.`);
  return names;
}

/** An application that has installed the package and its drivers. */
function makeProject(project, folder, programs) {
  cpSync(folder, project, { recursive: true });
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(built, join(project, 'node_modules/spoonbill'));
  for (const name of readdirSync(join(built, 'node_modules')))
    symlinkSync(join(built, 'node_modules', name), join(project, 'node_modules', name));
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions: COMPILER_OPTIONS, files: programs }));
}

let [passed, failed] = [0, 0];

function check(title, cwd, ...args) {
  try {
    execFileSync(process.execPath, args, { cwd, stdio: 'pipe', timeout: 300_000 });
    passed++;
    console.log(`ok      ${title}`);
  } catch (error) {
    failed++;
    console.log(`FAILED  ${title}\n${error.stdout}${error.stderr}`);
  }
}

for (const release of readdirSync(releases).filter(name => /^\d/.test(name))) {
  const programs = programsOf(join(releases, release));
  const project = mkdtempSync(join(tmpdir(), 'spoonbill-frozen-'));
  try {
    makeProject(project, join(releases, release), programs);
    for (const compiler of ['typescript-latest', 'typescript'])
      check(`${release}: ${compiler}`, project, join(root, 'node_modules', compiler, 'bin/tsc'));
    for (const name of programs) {
      const scratch = mkdtempSync(join(project, 'run-'));
      check(`${release}: ${name}`, scratch, join(project, name.replace(/\.ts$/, '.js')));
    }
  } finally {
    rmSync(project, { recursive: true, force: true });
  }
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
