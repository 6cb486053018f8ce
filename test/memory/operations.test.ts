import { afterAll, describe, expect, test } from 'vitest';
import { openDuckDb } from '../../src/backends/duckdb/backend.js';
import { openMemory } from '../../src/backends/memory/backend.js';
import { differences } from './differential.js';
import { USES } from './operation-uses.js';

const duckdb = await openDuckDb('', {});
afterAll(() => duckdb.close());

const names = [...new Set(USES.map(([op]) => op))];

describe.each([
  // A row on its own takes the fast path that a neighbour beyond 2^53, or a NaN, would close.
  ['the memory backend', openMemory(), Infinity],
  ['DuckDB', duckdb, 3],
] as const)('%s agrees with the reference implementation', (_, backend, mostAlone) => {
  test.each(names)('%s', async name => {
    for (const use of USES.filter(([op]) => op === name)) {
      expect(await differences(backend, use, mostAlone), JSON.stringify(use)).toEqual([]);
    }
  });
});
