/** The sweep holds every backend to `memory://`. These suites hold that to answers which share no code with it. */
import * as sb from 'spoonbill';
import { expect } from 'vitest';
import { Random } from '../sweep/random.js';

export const memory = await sb.connect('memory://');
export const seeded = () => new Random(Number(process.env.SPOONBILL_SEED ?? 1));
export const RUNS = Number(process.env.SPOONBILL_RUNS ?? 150);

const EXACT = { int64: 'bigint', timestamp: 'string' } as const;
/** What a truth gives for a row on which the query must fail. */
export const FAILS = Symbol('fails');

/** Checks an expression on each of the rows. `tidy` brings an answer to the form that `truth` gives. */
export async function holds(schema, rows, build, truth, tidy = answer => answer) {
  const run = some =>
    memory.execute(sb.memtable(some, { schema }).select(c => ({ out: build(c) })).cols.out, EXACT) as Promise<
      unknown[]
    >;
  const cases = rows.map(row => ({ row, out: truth(row) }));
  const good = cases.filter(({ out }) => out !== FAILS);
  const answers = await run(good.map(({ row }) => row));
  expect(
    good.map(({ row }, at) => ({ row, out: answers[at] === null ? null : tidy(answers[at]) })),
    `${build} on ${Object.values(schema)}`,
  ).toEqual(good);
  for (const { row } of cases.filter(({ out }) => out === FAILS).slice(0, 3))
    await expect(run([row]), `${build} on ${Object.values(row)}`).rejects.toThrow(sb.QueryError);
}
