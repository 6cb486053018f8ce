// Under scripts/with-packages, a suite fails unless it imports the versions that were asked for.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { manifest, versions } from '../../scripts/support/substitutes.mjs';

for (const [name, version] of Object.entries(versions)) {
  if (name === 'node') {
    expect(process.versions.node).toBe(version);
    continue;
  }
  const folder = join(dirname(manifest!), 'node_modules', name);
  expect(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).version).toBe(version);
  // Node's cache lists the files of a CommonJS package. The module hook checks those of any other.
  await import(name);
  const loaded = Object.keys(createRequire(import.meta.url).cache).filter(file =>
    file.includes(`/node_modules/${name}/`),
  );
  expect(loaded.filter(file => !file.startsWith(folder))).toEqual([]);
}
