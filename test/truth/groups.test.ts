import * as sb from 'spoonbill';
import { expect, test } from 'vitest';
import { rounded } from '../api/support.js';
import { holds, memory, RUNS, seeded } from './support.js';

const random = seeded();
const maybe = (low: number, high: number) => (random.chance(0.2) ? null : random.int(low, high));
const rows = random.many(RUNS / 3, RUNS / 3, id => ({
  id,
  part: maybe(1, 3),
  key: random.int(0, 12),
  x: maybe(-5, 5),
  y: random.int(0, 9),
}));
const schema = { id: 'int32', part: 'int32', key: 'int32', x: 'int32', y: 'int32' };
const table = sb.memtable(rows, { schema });

const sum = (xs: number[]) => xs.reduce((total, x) => total + x, 0);
const mean = (xs: number[]) => sum(xs) / xs.length;
const ascending = (xs: number[]) => xs.toSorted((a, b) => a - b);
const variance = (xs: number[]) => (xs.length < 2 ? null : sum(xs.map(x => (x - mean(xs)) ** 2)) / (xs.length - 1));
const frequency = (xs: number[], x: number) => xs.filter(other => other === x).length;

/** Each as a textbook has it, over values without NULLs of which there is at least one. */
const AGGREGATES = {
  sum,
  mean,
  min: xs => Math.min(...xs),
  max: xs => Math.max(...xs),
  var: variance,
  median: xs => mean([Math.floor, Math.ceil].map(end => ascending(xs)[end((xs.length - 1) / 2)]!)),
  mode: xs => ascending(xs).toSorted((a, b) => frequency(xs, b) - frequency(xs, a))[0],
  first: xs => xs[0],
  last: xs => xs.at(-1),
  bitXor: xs => xs.reduce((bits, x) => bits ^ x),
};

const partitionOf = row => rows.filter(other => other.part === row.part);
const FRAMES = [
  [{ orderBy: 'id' }, partitionOf],
  [
    { orderBy: 'id', rows: [-2, 1] },
    row => partitionOf(row).filter((_, at, all) => Math.abs(at - all.indexOf(row) + 0.5) < 2),
  ],
  [
    { orderBy: 'key', range: [-2.5, -1] },
    row => partitionOf(row).filter(({ key }) => key >= row.key - 2.5 && key <= row.key - 1),
  ],
] as const;
const tidy = answer => rounded(Math.abs(Number(answer)) < 1e-9 ? 0 : Number(answer));

test.each(Object.entries(AGGREGATES))('%s over a frame is that of the rows in it', async (name, truth) => {
  for (const [frame, members] of FRAMES.slice(0, name === 'first' || name === 'last' ? 2 : 3)) {
    const expected = row => {
      const xs = members(row).flatMap(({ x, y }) => (x === null || y === 0 ? [] : [x]));
      const value = xs.length === 0 ? null : truth(xs);
      return value === null ? null : tidy(value);
    };
    await holds(schema, rows, c => c.x[name]({ where: c.y.gt(0) }).over({ groupBy: c.part, ...frame }), expected, tidy);
  }
});

test('ranks count the rows before', async () => {
  const check = (build, truth) =>
    holds(
      schema,
      rows,
      c => build().over({ groupBy: c.part, orderBy: c.key }),
      row =>
        tidy(
          truth(
            partitionOf(row).map(({ key }) => key),
            row.key,
          ),
        ),
      tidy,
    );
  await check(sb.rank, (keys, own) => keys.filter(key => key < own).length);
  await check(sb.denseRank, (keys, own) => new Set(keys.filter(key => key < own)).size);
  await check(sb.cumeDist, (keys, own) => keys.filter(key => key <= own).length / keys.length);
});

const STEPS = [
  (x, c) => x.sub(x.lag().over({ groupBy: c.part, orderBy: c.id })),
  (x, c) => x.sum().over({ groupBy: c.key }),
  (x, c) => x.max().over({ orderBy: c.id, rows: [-1, 0] }),
  (x, c) => sb.rank().over({ groupBy: c.y, orderBy: x }),
  (x, c) => x.fillNull(c.y).floorDiv(2),
  (x, c) => x.sub(x.min().over({ groupBy: c.y })),
];

test('a nested expression equals the same one in two steps', async () => {
  for (const inner of STEPS) {
    for (const outer of STEPS) {
      const nested = table.mutate(c => ({ out: outer(inner(c.x, c), c) }));
      const apart = table.mutate(c => ({ out: inner(c.x, c) })).mutate(c => ({ out: outer(c.out, c) }));
      expect(await memory.execute(nested), `steps ${STEPS.indexOf(inner)} and ${STEPS.indexOf(outer)}`).toEqual(
        await memory.execute(apart),
      );
    }
  }
});
