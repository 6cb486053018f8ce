import { afterAll, expect, test } from 'vitest';
import { openDuckDb } from '../../src/backends/duckdb/backend.js';
import { openMemory } from '../../src/backends/memory/backend.js';
import { rebuild } from '../../src/ir/rebuild.js';
import { limit } from '../../src/ir/relations.js';
import { RandomQueries } from './random-queries.js';
import { datumRows, inSomeOrder, isClose } from './support.js';

const SEEDS = 80;
/** DuckDB cannot flatten a correlated subquery that holds a subquery with a full join. */
const FAILS_ON_DUCKDB = ['subqueries 43'];
const [memory, duckdb] = [openMemory(), await openDuckDb('', {})];
afterAll(() => duckdb.close());

test.each(['aggregates', 'windows', 'pipelines', 'filteredJoins', 'subqueries'] as const)(
  'random %s give the rows that DuckDB gives',
  async kind => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const query = new RandomQueries(seed)[kind]();
      if (FAILS_ON_DUCKDB.includes(`${kind} ${seed}`)) {
        await expect(datumRows(duckdb, query)).rejects.toThrow('Unsupported join type');
        continue;
      }
      const actual = inSomeOrder(await datumRows(memory, query));
      const expected = inSomeOrder(await datumRows(duckdb, query));
      if (!isClose(actual, expected)) expect(actual, `seed ${seed}`).toEqual(expected);
    }
  },
);

test('a correlated subquery gives each row what it gives that row alone', async () => {
  for (let seed = 0; seed < SEEDS * 2; seed++) {
    const query = new RandomQueries(seed).subqueries();
    const together = await datumRows(memory, query);
    for (const row of [0, 3, 8].filter(row => row < together.length)) {
      const [alone] = await datumRows(memory, rebuild(query, [limit(query.inputs[0]!, 1, row)]));
      expect(together[row], `seed ${seed}`).toEqual(alone);
    }
  }
});
