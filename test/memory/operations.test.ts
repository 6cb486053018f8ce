import { afterAll, describe, expect, test } from 'vitest';
import { openDuckDb } from '../../src/backends/duckdb/backend.js';
import { isImplemented } from '../../src/reference/functions/index.js';
import { openMemory } from '../../src/backends/memory/backend.js';
import { genericOperations } from '../../src/ir/operations/generic.js';
import { nestedOperations } from '../../src/ir/operations/nested.js';
import { numericOperations } from '../../src/ir/operations/numeric.js';
import { stringOperations } from '../../src/ir/operations/string.js';
import { temporalOperations } from '../../src/ir/operations/temporal.js';
import { differences } from './differential.js';
import { USES } from './operation-uses.js';

const duckdb = await openDuckDb('', {});
afterAll(() => duckdb.close());

const names = [...new Set(USES.map(([op]) => op))];

test('every scalar operation that follows from its arguments has edge cases', () => {
  const scalars = {
    ...genericOperations,
    ...numericOperations,
    ...stringOperations,
    ...temporalOperations,
    ...nestedOperations,
  };
  const untried = Object.keys(scalars).filter(op => isImplemented(op) && !names.includes(op));
  expect(untried.sort()).toEqual(['assumeNotNull', 'now', 'random', 'udf', 'uuid']);
});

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
