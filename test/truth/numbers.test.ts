import Library from 'decimal.js';
import * as sb from 'spoonbill';
import { describe, expect, test } from 'vitest';
import { drawValue } from '../sweep/values.js';
import { FAILS, holds, memory, RUNS, seeded } from './support.js';

const Decimal = Library.clone({ precision: 200, rounding: Library.ROUND_HALF_UP, toExpNeg: -200, toExpPos: 200 });
const INTEGERS = ['int8', 'int32', 'int64', 'uint32', 'uint64'];
const DECIMALS = [
  [10, 2],
  [18, 10],
  [18, 2],
  [38, 0],
  [38, 6],
  [38, 18],
  [30, 28],
].map(([p, s]) => `decimal(${p}, ${s})`);
const pairs = (left: string[], right: string[]) => left.flatMap(a => right.map(b => [a, b]));

function rowsOf(a: string, b: string) {
  const random = seeded();
  return random.many(RUNS, RUNS, () => ({ a: drawValue(random, a), b: drawValue(random, b) }));
}

const exact = value => new Decimal(String(value));
const int64 = (value: bigint) => (BigInt.asIntN(64, value) === value ? value : FAILS);
const whole = value => int64(BigInt(value.toFixed(0)));
const plain = text => exact(text).add(0).toFixed();

/** The value as the type holds it. */
function fitted(value, type: string) {
  const [precision, scale] = type.match(/\d+/g)!.map(Number);
  const rounded = value.toDecimalPlaces(scale);
  return rounded.abs().lt(`1e${precision! - scale!}`) ? plain(rounded) : FAILS;
}

test.each(pairs(INTEGERS, INTEGERS))('%s and %s compute as BigInt does', async (a, b) => {
  const check = (build, truth) => holds({ a, b }, rowsOf(a, b), build, row => truth(BigInt(row.a), BigInt(row.b)));
  await check(
    c => c.a.add(c.b),
    (x, y) => int64(x + y),
  );
  await check(
    c => c.a.sub(c.b),
    (x, y) => int64(x - y),
  );
  await check(
    c => c.a.mul(c.b),
    (x, y) => int64(x * y),
  );
  await check(
    c => c.a.mod(c.b),
    (x, y) => (y === 0n ? null : int64(x % y)),
  );
  await check(
    c => c.a.floorDiv(c.b),
    (x, y) => (y === 0n ? null : whole(exact(x).div(exact(y)).floor())),
  );
  await check(
    c => c.a.lt(c.b),
    (x, y) => x < y,
  );
  await check(
    c => c.a.round(-2),
    x => whole(exact(x).toNearest(100)),
  );
});

test.each(pairs(DECIMALS, [...DECIMALS, 'int64']))('%s and %s compute as decimal.js does', async (a, b) => {
  const check = (build, truth, tidy?) =>
    holds({ a, b }, rowsOf(a, b), build, row => truth(exact(row.a), exact(row.b)), tidy);
  for (const name of ['add', 'sub', 'mul', 'mod']) {
    const build = c => c.a[name](c.b);
    const { out } = sb.table('t', { a, b }).select(c => ({ out: build(c) })).schema;
    await check(build, (x, y) => (name === 'mod' && y.isZero() ? null : fitted(x[name](y), out)), plain);
  }
  await check(
    c => c.a.floorDiv(c.b),
    (x, y) => (y.isZero() ? null : whole(x.div(y).floor())),
  );
  await check(
    c => c.a.eq(c.b),
    (x, y) => x.eq(y),
  );
  await check(
    c => c.a.ge(c.b),
    (x, y) => x.gte(y),
  );
  await check(
    c => c.a.cast(b),
    x => (b === 'int64' ? whole(x.trunc()) : fitted(x, b)),
    b === 'int64' ? undefined : plain,
  );
});

test.each(DECIMALS)('%s rounds and converts as decimal.js does', async a => {
  const check = (build, truth) => holds({ a, b: a }, rowsOf(a, a), build, row => truth(exact(row.a)));
  await check(
    c => c.a.floor(),
    x => whole(x.floor()),
  );
  await check(
    c => c.a.ceil(),
    x => whole(x.ceil()),
  );
  await check(
    c => c.a.round(),
    x => whole(x.round()),
  );
  await check(
    c => c.a.cast('float64'),
    x => x.toNumber(),
  );
});

test('a sum or a product keeps room for 20 whole digits', () => {
  for (const [a, b] of pairs(DECIMALS.slice(3, 6), DECIMALS.slice(3, 6))) {
    const { schema } = sb.table('t', { a, b }).select(c => ({ sum: c.a.add(c.b), product: c.a.mul(c.b) }));
    for (const type of Object.values(schema)) expect(38 - Number(/(\d+)\)/.exec(type)![1])).toBeGreaterThanOrEqual(20);
  }
});

describe.each(['int32', 'decimal(10, 2)'])('the laws of division on %s', type => {
  const rows = sb.memtable(rowsOf(type, type), { schema: { a: type, b: type } }).filter(c => c.b.ne(0));
  const breaches = law => memory.execute(rows.filter(c => law(c).not()));

  test('a = floorDiv(a, b) * b + a remainder with the sign of b', async () => {
    const rest = c => c.a.mod(c.b).add(c.b).mod(c.b);
    expect(await breaches(c => c.a.floorDiv(c.b).mul(c.b).add(rest(c)).eq(c.a))).toEqual([]);
  });

  test('mod is smaller than b, and has the sign of a', async () => {
    expect(
      await breaches(c => c.a.mod(c.b).abs().lt(c.b.abs()).and(c.a.mod(c.b).sign().mul(c.a.sign()).ge(0))),
    ).toEqual([]);
  });
});
