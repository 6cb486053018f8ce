import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { builtInOperations } from '../../src/ir/operations/index.js';
import { valuesIn } from '../../src/ir/traverse.js';
import { onEveryBackend } from '../support/backends.js';
import { TESTED_ELSEWHERE } from './expressions.js';
import { LIMITS } from './limits.js';
import { Round } from './round.js';
import { sweep } from './sweep.js';

const rounds = [2, 3, 4].map(seed => new Round(seed, 300));

test('each round applies every operation that is not tested elsewhere', () => {
  for (const round of rounds) {
    const used = valuesIn(round.values).map(node => (node.kind === 'window' ? node.fn.op : 'op' in node && node.op));
    expect(builtInOperations.filter(op => !used.includes(op) && !(op in TESTED_ELSEWHERE))).toEqual([]);
  }
  expect(rounds.map(round => round.storage).sort()).toEqual(['created', 'memtable', 'native']);
});

test('the docs list each limit that the sweep allows for', () => {
  const page = readFileSync(new URL('../../docs/limits.md', import.meta.url), 'utf8');
  expect(LIMITS.map(limit => limit.name).filter(name => !page.includes(`| ${name} `))).toEqual([]);
});

onEveryBackend('generated expressions', backend => {
  test.each(rounds)('give the defined answers on a $storage table', async round => {
    const report = await sweep(round, backend.con, backend.name);
    expect(report.differences).toEqual([]);
    expect(report.answered).toBeGreaterThan(240);
  });
});
