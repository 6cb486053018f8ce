import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { blocksOf, ROOT } from '../docs/examples.js';

const MINUTES = 60_000;
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const scratch = mkdtempSync(join(tmpdir(), 'spoonbill-install-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

// An install that needs a compiler fails here too.
const tools = join(scratch, 'tools');
mkdirSync(tools);
for (const name of ['cc', 'c++', 'gcc', 'g++', 'make'])
  writeFileSync(join(tools, name), '#!/bin/sh\necho "$0 is not installed" >&2\nexit 127\n', { mode: 0o755 });
const env = { ...process.env, PATH: `${tools}:${process.env.PATH}`, CC: 'cc', CXX: 'c++', MAKE: 'make' };

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const SOURCES = {
  'a packed tarball': () => {
    run(ROOT, 'npm', 'pack', '--pack-destination', scratch);
    return join(scratch, `spoonbill-${manifest.version}.tgz`);
  },
  'a git URL': () => `git+${pathToFileURL(ROOT).href}`,
};

describe.each(Object.entries(SOURCES))('the package, installed from %s', (title, source) => {
  const project = join(scratch, title.replaceAll(' ', '-'));
  const node = (program: string) => run(project, process.execPath, '--input-type=module', '-e', program);

  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
    run(
      project,
      'npm',
      'install',
      '--no-audit',
      '--no-fund',
      '--prefer-offline',
      source(),
      `@types/node@${manifest.devDependencies['@types/node']}`,
    );
  }, 10 * MINUTES);

  it.each(['typescript', 'typescript-latest'])("type-checks and runs the README's example with %s", compiler => {
    writeFileSync(join(project, 'example.ts'), blocksOf('README.md')[0]!.code);
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: ['node'] };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['example.ts'] }));
    run(project, process.execPath, join(ROOT, 'node_modules', compiler, 'bin/tsc'));
    expect(run(project, process.execPath, 'example.js')).toMatch(/┌[^]*Oslo[^]*┘/);
  });

  it('runs the command', () => {
    writeFileSync(join(project, 'pets.csv'), 'name;weight\nRex;12,5\n');
    expect(run(project, 'npx', '--no', '--', 'spoonbill', '--version').trim()).toBe(manifest.version);
    expect(JSON.parse(run(project, 'npx', '--no', '--', 'spoonbill', 'show', 'pets.csv', '--format', 'json'))).toEqual([
      { name: 'Rex', weight: 12.5 },
    ]);
  });

  it('loads each entry point on its own, with no optional driver', () => {
    for (const subpath of Object.keys(manifest.exports).filter(name => !name.endsWith('.json'))) {
      expect(node(`console.log(Object.keys(await import('spoonbill${subpath.slice(1)}')).length > 0)`)).toBe('true\n');
    }
  });

  it('names the command that installs a missing driver', () => {
    const messageFor = (url: string) =>
      node(`delete process.getBuiltinModule;
        await (await import('spoonbill')).connect('${url}').catch(error => console.log(error.message))`);
    expect(messageFor('pglite://')).toContain('npm install @electric-sql/pglite');
    expect(messageFor('sqlite://')).toContain('npm install @photostructure/sqlite@2, or npm install better-sqlite3@12');
  });

  it('bundles for Node without any SQLite driver', async () => {
    const others = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
    const { errors, warnings } = await build({
      stdin: { contents: "export * from 'spoonbill/sqlite'", resolveDir: project },
      external: others.filter(name => !name.includes('sqlite')),
      bundle: true,
      platform: 'node',
      format: 'esm',
      write: false,
    });
    expect([...errors, ...warnings]).toEqual([]);
  });
});
