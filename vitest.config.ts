import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { isSubstituted, manifest } from './scripts/support/substitutes.mjs';

const source = (path: string): string => fileURLToPath(new URL(`./src/${path}`, import.meta.url));

const project = (name: string, include: string[], exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include, exclude: ['**/node_modules/**', ...exclude], env: { SPOONBILL_PROJECT: name } },
});

// A zone with an odd offset and daylight saving, so that a result that depends on it fails.
process.env.TZ = 'America/St_Johns';

export default defineConfig({
  plugins: [
    {
      name: 'with-packages',
      enforce: 'pre',
      resolveId(specifier, _importer, options) {
        return isSubstituted(specifier) ? this.resolve(specifier, manifest, options) : null;
      },
    },
  ],
  resolve: {
    alias: [
      { find: /^spoonbill$/, replacement: source('index.ts') },
      { find: /^spoonbill\/(.+)$/, replacement: source('entries/$1.ts') },
    ],
  },
  test: {
    setupFiles: manifest ? ['test/package/substitutes.setup.ts'] : [],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Files share a worker's modules and engines, which start once.
    isolate: false,
    projects: [
      project('unit', ['test/**/*.test.ts'], ['**/*.server.test.ts']),
      // Suites that need a database server, embedded ClickHouse or a browser.
      project('servers', ['test/**/*.server.test.ts', 'test/**/*.backends.test.ts']),
    ],
  },
});
