import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Backend } from '../../src/api/backend.js';
import { openMySql } from '../../src/backends/mysql/backend.js';
import { differences } from '../memory/differential.js';
import { EDGES } from '../memory/edge-values.js';
import type { Use } from '../memory/operation-uses.js';
import { USES } from '../memory/operation-uses.js';
import { onMySql } from './support.js';

/** Stand-ins for the edge values that are, or lead to, NaN and infinities. */
const FINITE = {
  float64: [
    0,
    1,
    -1,
    0.5,
    -2.5,
    1.005,
    0.49999999999999994,
    1234.5678,
    1.5e-5,
    -2.5e-12,
    1e15,
    1e16,
    2 ** 63,
    2 ** 52 + 1,
  ],
  'array<float64>': [[], [2, 1, 0, 1e-7, 1e20], [0.5, null]],
  'string:number': EDGES['string:number']!.filter(text => !/n|e999/i.test(text as string)),
};
const standIn = (key: string) => (key in FINITE ? `${key.replace(':number', '')}:finite` : key);
for (const [key, values] of Object.entries(FINITE)) EDGES[standIn(key)] = values;

const OVERFLOWS = /^(pow|exp) |^(add|sub|mul|floorDiv|mod|negate) uint64|^sub int64 int64/;
const REFUSED_OR_TIED = /^(re[A-Z]|timestampRange|(greatest|least) (array|interval))/;

onMySql('operations give the reference answers on edge values', 'operations', server => {
  let backend: Backend;
  beforeAll(async () => void (backend = await openMySql(server.url, {})));
  afterAll(() => backend.close());

  const named = USES.map(([op, args, options]): [string, Use] => [
    [op, ...args, ...Object.values(options ?? {})].join(' '),
    [op, args.map(standIn), options],
  ]);
  test.each(named.filter(([name]) => !OVERFLOWS.test(name) && !REFUSED_OR_TIED.test(name)))('%s', async (name, use) => {
    const found = differences(backend, use, 2);
    if (server.con.dialect === 'mysql' && /ast json string$/.test(name))
      await expect(found).rejects.toThrow(/reorders/);
    else expect(await found).toEqual([]);
  });
});
