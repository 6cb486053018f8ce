import { readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { beforeAll } from 'vitest';
import type { scratchFolder } from '../io/support.js';

/** Gives the path of the command, bundled for this suite. Compiling the sources for each run would take most of the time. */
export function bundledCommand(file: ReturnType<typeof scratchFolder>): () => string {
  beforeAll(async () => {
    file('package.json', readFileSync('package.json', 'utf8'));
    symlinkSync(resolve('node_modules'), file('node_modules'), 'junction');
    await build({
      entryPoints: ['src/cli/main.ts'],
      outdir: file('bin'),
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      packages: 'external',
      ignoreAnnotations: true,
      logLevel: 'error',
    });
  });
  return () => file('bin/main.js');
}
