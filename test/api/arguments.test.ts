import * as sb from 'spoonbill';
import { expect, test } from 'vitest';

const schema = {
  flag: 'boolean',
  n: 'int64',
  text: 'string',
  at: 'timestamp',
  day: 'date',
  span: 'interval',
  items: 'array<int64>',
  pairs: 'map<string, int64>',
  doc: 'json',
  shape: 'geometry',
  record: 'struct<a: int64>',
} as const;
const table: sb.Table = sb.table('t', schema);
const c = table.cols;

function methodsOf(object): string[] {
  const own = Object.getPrototypeOf(object);
  if (own === Object.prototype) return [];
  const names = Object.entries(Object.getOwnPropertyDescriptors(own)).filter(
    ([, { value }]) => typeof value === 'function',
  );
  return [...names.map(([name]) => name), ...methodsOf(own)].filter(
    name => !['constructor', 'toString', 'toJSON'].includes(name),
  );
}

test('only the methods that take a list take any number of arguments', async () => {
  const [all, checked] = [new Set<string>(), new Set<string>()];
  for (const owner of [...Object.values(c), table, table.groupBy('n')]) {
    for (const name of methodsOf(owner)) {
      const outcome = await (async () => void (await owner[name](...Array(9).fill(1))))().catch(error => error.message);
      all.add(name);
      if (/ takes .*, but got 9/.test(outcome)) checked.add(name);
    }
  }
  expect(
    [...all]
      .filter(name => !checked.has(name))
      .sort()
      .join(' '),
  ).toMatchInlineSnapshot(
    `"agg and coalesce concat crossJoin drop groupBy having mutate or orderBy pipe relocate select unpack zip"`,
  );
});

test.each([
  () => c.n.add(1, 2),
  () => c.text.upper('en'),
  () => c.flag.xor(true, false),
  () => table.limit(1, { offset: 1 }, 3),
  () => sb.ifElse(c.flag, 1, 2, 3),
  () => sb.rank(c.n),
  () => c.n.sum({ distinctly: true }),
  () => c.n.mean().over({ partition: c.text }),
  () => table.distinct({ by: 'n' }),
])('%s is rejected', build => {
  expect(build).toThrow(sb.DataTypeError);
});

test('an undefined argument, and those that Array#map adds, are no surplus', () => {
  expect(c.n.add(1, undefined).equals(c.n.add(1))).toBe(true);
  expect([1, 2].map(c.n.eq, c.n)).toHaveLength(2);
});
