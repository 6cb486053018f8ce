import * as sb from 'spoonbill';
import { afterAll, describe, expect, it } from 'vitest';
import { registerAggregate, registerScalar } from '../../src/reference/functions/index.js';
import { openSqlite } from '../../src/backends/sqlite/backend.js';
import { columnsOf } from '../../src/ir/leaves.js';
import { registerOperation } from '../../src/ir/operations/index.js';
import { integer } from '../../src/ir/operations/signature.js';
import { aggregation, scan } from '../../src/ir/relations.js';
import { memorySource } from '../../src/ir/sources.js';
import { aggregate, call } from '../../src/ir/values.js';
import { types } from '../../src/types/data-type.js';
import { Schema } from '../../src/types/schema.js';
import { differences } from '../memory/differential.js';
import { USES } from '../memory/operation-uses.js';
import { datumRows } from '../memory/support.js';

const backend = await openSqlite('', {});
const [sqlite, duckdb] = [await sb.connect('sqlite://'), await sb.connect()];
afterAll(() => Promise.all([backend.close(), sqlite.close(), duckdb.close()]));

const EXACT = { int64: 'bigint', timestamp: 'string' } as const;

async function expectAgreement(query: sb.Table) {
  expect(await sqlite.execute(query, EXACT)).toEqual(await duckdb.execute(query, EXACT));
}

const tableOf = (type: string, values: unknown[]): sb.Table =>
  sb
    .memtable(
      values.map((x, id) => ({ id, x })),
      { schema: { id: '!int32', x: type } },
    )
    .orderBy('id');

it('gives the reference answer for every scalar operation on edge values', async () => {
  for (const use of USES) {
    // A REAL column stores a negative zero as zero.
    const found = (await differences(backend, use, 3)).filter(line => !/^\[[^\]]* -0[ ,]/.test(line));
    expect(found, JSON.stringify(use)).toEqual([]);
  }
});

describe.each<[string, unknown[]]>([
  ['float64', [1, NaN, null, -Infinity, 2.5, Infinity, NaN, 1e300, 3]],
  ['uint64', [2n ** 64n - 1n, 1, null, 2n ** 63n, 2n ** 63n - 1n, 2n ** 63n]],
  ['decimal(38, 2)', ['10.00', '9.50', '-9.50', null, '-10.00', '0.00', '-0.01', '1e30', '9.50']],
  ['interval', [{ days: 31 }, { months: 1 }, null, { microseconds: -1 }, { days: 2 }, { days: 31 }]],
  ['binary', [new Uint8Array([1, 0]), new Uint8Array([]), null, new Uint8Array([1]), new Uint8Array([1])]],
  ['array<int64>', [[10], [9, 1], [], null, [null], [9], [-2], [2n ** 60n], [9]]],
  ['array<float64>', [[NaN], [1], [-1.5], [Infinity], [-2], [1]]],
  [
    'struct<a: string, b: decimal(20, 1)>',
    [{ a: 'a!', b: 1 }, { a: 'a', b: 10 }, { a: 'a', b: 9 }, { a: null, b: 1 }, null],
  ],
])('values of %s', (type, values) => {
  const t = tableOf(type, values);

  it('sort, group and rank as defined', async () => {
    await expectAgreement(t.orderBy(sb.desc('x')));
    await expectAgreement(
      t
        .groupBy('x')
        .agg(() => ({ n: sb.count() }))
        .orderBy('x'),
    );
    await expectAgreement(t.agg(c => ({ low: c.x!.min(), high: c.x!.max(), n: c.x!.nunique() })));
    await expectAgreement(
      t.mutate(c => ({
        rank: c.x!.rank(),
        top: c.x!.max().over({ rows: [-1, 0] }),
        n: sb.count().over({ groupBy: c.x! }),
      })),
    );
    await expectAgreement(
      t
        .join(t, (l, r) => l.x!.lt(r.x!))
        .select('id', 'id_right')
        .orderBy('id', 'id_right'),
    );
  });

  it('pass through arrays unchanged', async () => {
    const lists = t.agg(c => ({ all: c.x!.collect({ includeNull: true }) }));
    await expectAgreement(lists.select(c => ({ same: c.all!.map((x: sb.Value) => x) })));
    await expectAgreement(lists.unnest('all', { offset: 'at' }).orderBy('all', 'at'));
  });
});

it('keeps NaN and the infinities through formulas and sums', async () => {
  const t = tableOf('float64', [1, Infinity, -Infinity, 2, null, 0, NaN, 4, 5]);
  await expectAgreement(
    t.select(c => ({ a: c.x!.sub(c.x!).mul(2), b: c.id!.div(c.x!).abs(), c: c.x!.div(c.id!.sub(6)).add(1) })),
  );
  await expectAgreement(t.select(c => ({ running: c.x!.cumSum(), moving: c.x!.mean().over({ rows: [-1, 0] }) })));
});

it('takes a month and 30 days as one group', async () => {
  const t = tableOf('interval', [{ months: 1 }, { days: 30 }, { days: 1 }]).select('x');
  expect(await sqlite.execute(t.distinct().count())).toBe(2);
});

it('sums decimals past 64 bits', async () => {
  const t = tableOf('decimal(15, 2)', ['9999999999999.99', '9999999999999.98', '0.01']);
  await expectAgreement(t.agg(c => ({ total: c.x!.mul(c.x!).sum() })));
  await expectAgreement(t.agg(c => ({ total: c.x!.mul(9000).sum() })));
});

it('fails on an overflow that a later step would hide', async () => {
  const t = tableOf('int64', [2n ** 62n]);
  await expect(sqlite.execute(t.filter(c => c.x!.mul(4).sub(c.x!.mul(4)).eq(0)))).rejects.toThrow('integer overflow');
});

it('fails on a scalar subquery with several rows', async () => {
  const t = tableOf('int64', [1, 2]);
  const query = t.select(() => ({ other: t.select('x').asScalar() }));
  await expect(sqlite.execute(query)).rejects.toThrow(/^A scalar subquery gave more than one row\.$/);
});

it('measures a frame of months from each day', async () => {
  const days = Array.from({ length: 130 }, (_, day) => new Date(Date.UTC(2023, 11, 20 + day)));
  const months = (count: number) => sb.interval({ months: count });
  await expectAgreement(
    tableOf('date', days).select(c => ({
      before: sb.count().over({ orderBy: c.x!, range: [months(-1), 0] }),
      around: c.id!.sum().over({ orderBy: c.x!.desc(), range: [months(-2), months(1)] }),
    })),
  );
});

it('keeps the columns that a lambda reads apart from those of json_each', async () => {
  const t = sb.memtable([{ value: [1, 2], key: 10 }]);
  await expectAgreement(
    t.select(c => ({ keys: c.value.map(() => c.key), sums: c.value.map(x => c.value.map(y => x.add(y))) })),
  );
  await expectAgreement(t.select(c => ({ all: c.key.collect().map(x => x.add(1)) })));
});

it('runs an operation that is registered later, once it has an implementation', async () => {
  registerOperation('sqliteTriple', { params: [integer], returns: types.int64 });
  registerOperation('sqliteProduct', { role: 'aggregate', params: [integer], returns: types.int64 });
  const rows = scan(memorySource([[1, 2]], 2), Schema.parse({ n: 'int64' }));
  const query = aggregation(rows, ['out'], [], [aggregate('sqliteProduct', [call('sqliteTriple', columnsOf(rows))])]);
  expect(() => backend.check(query)).toThrow(sb.UnsupportedOperationError);

  registerScalar('sqliteTriple', () => (n: number) => n * 3);
  registerAggregate('sqliteProduct', () => () => {
    let product = 1;
    return { add: n => void (product *= n as number), result: () => product };
  });
  expect(await datumRows(backend, query)).toEqual([[18]]);
});

it('goes past the limits on joined tables and on arguments', async () => {
  const t = tableOf('int64', [1, null]);
  const joined = Array.from({ length: 70 }).reduce<sb.Table>(left => left.join(t.select('id'), 'id'), t);
  expect(await sqlite.execute(joined.count())).toBe(2);
  const many = (c: typeof t.cols) =>
    [...Array.from({ length: 1100 }, () => c.x!), c.id!] as unknown as [sb.Value, sb.Value];
  const wide = t.select(c => ({
    size: sb.array(many(c)).length(),
    first: sb.coalesce(...many(c)),
    low: sb.least(...many(c)),
  }));
  expect(await sqlite.execute(wide)).toEqual([
    { size: 1101, first: 1, low: 0 },
    { size: 1101, first: 1, low: 1 },
  ]);
});

it('sorts, groups and limits by an outer value in a correlated subquery', async () => {
  const [t, u] = [tableOf('int64', [1, 9, null]), tableOf('int64', [2, 7, 20])];
  await expectAgreement(
    t.select(c => ({
      nearest: u
        .orderBy(o => o.x!.sub(c.x!).abs())
        .limit(1)
        .select('x')
        .asScalar(),
      sides: u
        .groupBy(o => ({ above: o.x!.gt(c.x!) }))
        .agg(() => ({ n: sb.count() }))
        .cols.n.max()
        .asScalar(),
    })),
  );
});
