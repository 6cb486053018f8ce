import fc from 'fast-check';
import { test } from 'vitest';
import { inEveryDatabase } from './databases.js';
import { sequences } from './model.js';
import { runSequence } from './run-sequence.js';

const numRuns = Number(process.env.SPOONBILL_SEQUENCES ?? 25);
const seed = Number(process.env.SPOONBILL_SEED ?? 1);

inEveryDatabase('random sequences of writes', database => {
  test('lose no row and invent none', { timeout: 120_000 + numRuns * 3000 }, () =>
    fc.assert(
      fc.asyncProperty(sequences, steps => runSequence(database, steps)),
      { numRuns, seed, unbiased: true },
    ),
  );
});
