/** Faults that random pipelines found, which the default sample would miss. */
import * as sb from 'spoonbill';
import { expect, it } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { expectRefusal } from '../support/refusals.js';

const t = sb.memtable(
  [
    { id: 0, m: '-0.05', f: 0.000030000000000000004 },
    { id: 1, m: '0.00', f: null },
  ],
  { schema: { id: '!int32', m: 'decimal(10, 2)', f: 'float64' } },
);
const money = (text: string) => sb.literal(text, 'decimal(10, 2)');

onEveryBackend('cases from random pipelines', backend => {
  const run = async (table: sb.Table) => (await backend.con.execute(table)).map(Object.values);

  it.each([
    ['decimal(10, 2)', '1.00'],
    ['timestamp', '2024-01-01 00:00:00'],
    ['time', '10:00:00'],
    ['interval', { days: 1 }],
  ])('joins the NULLs of %s by identicalTo', async (type, x) => {
    const side = (): sb.Table =>
      sb.memtable([{ x: null }, { x }, { x: null }] as Record<string, unknown>[], { schema: { x: type } });
    expect(await run(side().join(side(), (l, r) => l.x!.identicalTo(r.x!)))).toHaveLength(5);
  });

  it('joins on a zero that is computed from a negative decimal', async () => {
    const negative = t.filter(c => c.id.eq(0));
    const zeros = [
      (c: typeof t.cols) => c.m.mod(c.m),
      (c: typeof t.cols) => c.m.mul(0),
      (c: typeof t.cols) => c.m.round(0),
    ];
    for (const zero of zeros) {
      const right = negative.select(c => ({ zero: zero(c) }));
      expect(await run(t.join(right, (l, r) => l.m.eq(r.zero)).select('id'))).toEqual([[1]]);
    }
  });

  it('keeps every digit of a long float through a window', async () => {
    const first = t.orderBy('id').select(c => ({
      first: c.f.first().over({ rows: [null, 0] }),
      text: c.f
        .cast('string')
        .max()
        .over({ rows: [null, 0] }),
    }));
    expect((await run(first))[1]).toEqual([0.000030000000000000004, '3.0000000000000004e-05']);
  });

  it('takes a default with more digits than the constants that it lags', async () => {
    const lagged = t
      .orderBy('id')
      .select(c => ({ out: c.id.eq(0).ifElse(money('1.00'), money('2.00')).lag(1, '99.99') }));
    expect(await run(lagged)).toEqual([['99.99'], ['1.00']]);
  });

  it('has no group in an empty table, even by a key that cannot vary', async () => {
    const empty = sb.memtable([], { schema: { id: '!int32' } });
    const both = empty.union(empty.filter(c => c.id.eq(0)));
    expect(
      await run(both.groupBy(c => ({ key: c.id.isNull().ifElse('a', 'a') })).agg(c => ({ n: c.id.sum() }))),
    ).toEqual([]);
  });

  it('tells NULL from zero in the order of an aggregate', async () => {
    const rows = sb.memtable({ id: [0, 1, 2, 3, 4], n: [null, 0, -1, 5, null] });
    const lists = rows.agg(c => ({
      down: c.id.collect({ orderBy: [c.n.desc(), c.id] }),
      up: c.id.cast('string').groupConcat('', { orderBy: [c.n.asc({ nullsFirst: true }), c.id] }),
    }));
    expect(await run(lists)).toEqual([[[3, 1, 2, 0, 4], '04213']]);
  });

  it('sorts each of three windows its own way', async () => {
    const rows = sb.memtable({ id: [0, 1, 2, 3], g: [0, 1, 0, 1] });
    const windows = rows
      .mutate(c => ({ all: sb.count(), group: c.id.sum().over({ groupBy: c.g }) }))
      .mutate(c => ({ running: c.id.cumSum({ orderBy: c.id.desc() }) }));
    expect(await run(windows.orderBy('id').drop('id', 'g'))).toEqual([
      [4, 2, 6],
      [4, 4, 6],
      [4, 2, 5],
      [4, 4, 3],
    ]);
  });

  it('reads a step twice beside another step of its kind', async () => {
    const least = t.agg(c => ({ low: c.id.min() }));
    const counted = least.join(least, 'low').select(c => ({
      n: t
        .filter(o => o.id.eq(c.low))
        .count()
        .asScalar(),
    }));
    expect(await run(counted)).toEqual([[1]]);
  });

  const odd = sb.memtable(
    [
      { id: 0, s: 'hello', ts: '2024-01-31 10:00:00', items: [1, 2] },
      { id: 1, s: 'ab', ts: null, items: [null, 7] },
    ],
    { schema: { id: '!int32', s: 'string', ts: 'timestamp', items: 'array<int64>' } },
  );
  const valuesOf = async (value: (c: typeof odd.cols) => sb.Typed) =>
    (await run(odd.orderBy('id').select(c => ({ value: value(c) })))).flat();

  it('keeps a NULL when a truncated time is compared with one that is not truncated', async () => {
    expect(await valuesOf(c => c.ts.truncate('day').ne('2024-01-31 10:00:00'))).toEqual([true, null]);
    expect(await valuesOf(c => c.ts.truncate('day').eq('2024-01-31 10:00:00'))).toEqual([false, null]);
    expect(await valuesOf(c => c.ts.truncate('day').eq('2024-01-31'))).toEqual([true, null]);
  });

  it('extracts nothing for a group that the pattern lacks', async () => {
    expect(await valuesOf(c => c.s.reExtract('l+', 1))).toEqual(['', '']);
  });

  it('takes a backslash that starts no group as it is', async () => {
    expect(await valuesOf(c => c.s.reReplace('a', '\\x\\\\1\\'))).toEqual(['hello', '\\x\\1\\b']);
  });

  it('reads the groups in a computed replacement', async () => {
    const replaced = (c: typeof odd.cols) => c.s.reReplace('(b)', c.s.concat('\\&\\1'));
    if (backend.name === 'mysql') await expectRefusal(backend.con, replaced(odd.cols));
    else expect(await valuesOf(replaced)).toEqual(['hello', 'aab\\&b']);
  });

  it('formats a time as the empty text', async () => {
    expect(await valuesOf(c => c.ts.strftime(''))).toEqual(['', null]);
  });

  it.each([0, -5, 10_000])('makes no date in the year %i', async year => {
    await expect(valuesOf(c => sb.date(c.id.add(year), 1, 1))).rejects.toThrow(sb.QueryError);
  });

  it('uses a distance in a function that reads its argument twice', async () => {
    expect(await valuesOf(c => c.s.levenshtein('a').sub(1).sqrt())).toEqual([2, 0]);
  });

  it('nests windows over a value that has a lambda', async () => {
    const total = (c: typeof odd.cols) => c.items.map(item => item.add(1)).sums();
    expect(await valuesOf(c => total(c).lag().cumSum())).toEqual([null, 5]);
    expect(await run(odd.filter(c => total(c).rank().gt(0)).select('id'))).toEqual([[1]]);
  });

  it('counts both zeros as one for the mode', async () => {
    const signs = sb.memtable({ n: [-1, 1, 5], x: [0, 0, -0.5] });
    expect(await run(signs.agg(c => ({ mode: c.n.mul(c.x).mode().abs() })))).toEqual([[0]]);
  });

  it('sums the rows for which the condition of nullIf is NULL', async () => {
    const pairs = sb.memtable({ x: [1, 2, 4], y: [1, null, 3] });
    expect(await run(pairs.agg(c => ({ total: c.x.nullIf(c.y).sum() })))).toEqual([[6]]);
  });

  it('hashes both zeros alike', async () => {
    const zeros = sb.memtable({ n: [-1, 1, 1], x: [0, 0, 0.5] });
    expect(await run(zeros.agg(c => ({ hashes: c.n.mul(c.x).hash().nunique() })))).toEqual([[2]]);
  });

  it('sorts groups by a computed key that is then dropped', async () => {
    const counts = odd.groupBy(c => ({ least: c.items.mins() })).agg(c => ({ id: c.id.max() }));
    expect(await run(counts.orderBy(sb.desc('least')).limit(1).select('id'))).toEqual([[1]]);
  });

  it('gives a window the column that a subquery has filtered', async () => {
    const values = [5, -7, 0, 12, null, 12, 3, 100, null, 8, -1];
    const pairs = sb.memtable({ id: values.map((_, id) => id), n: values }).select('id', 'n');
    const first = pairs.orderBy('id').limit(3);
    const lagged = (rows: typeof pairs) => run(rows.orderBy('id').select(c => ({ before: c.n.lag() })));
    expect(await lagged(pairs.filter(c => c.n.isIn(first.cols.n)))).toEqual([[null], [5], [-7]]);
    expect(await lagged(pairs.semiJoin(first, 'n'))).toEqual([[null], [5], [-7]]);
    expect(await lagged(pairs.antiJoin(first, 'n'))).toHaveLength(8);
  });

  it('looks for a text among the results of a window', async () => {
    const earlier = odd.orderBy('id').select(c => ({ s: c.s.lag() }));
    expect(await valuesOf(c => c.s.isIn(earlier.cols.s))).toEqual([true, null]);
  });

  const widths = sb.memtable(
    Array.from({ length: 9 }, (_, id) => ({ id, small: id === 0 ? null : id + 119, huge: 2 ** 40 + id, signed: -id })),
    { schema: { id: '!int32', small: 'int8', huge: 'uint64', signed: 'int64' } },
  );

  it('is unsure whether a number is among narrower ones with a NULL', async () => {
    const found = widths.select(c => ({
      a: c.huge.isIn(widths.cols.small),
      b: c.signed.mul(2 ** 33).isIn(widths.cols.small),
    }));
    expect(await run(found.distinct())).toEqual([[null, null]]);
  });

  it('takes integers of any width as positions, and compares them across signs', async () => {
    const last = widths.filter(c => c.id.eq(8));
    const list = sb.literal([1], 'array<int32>');
    const json = sb.literal([1], 'json');
    const picked = last.select(c => ({ a: list.at(c.small), b: json.get(c.huge), c: c.huge.identicalTo(c.signed) }));
    expect(await run(picked)).toEqual([[null, null, false]]);
  });

  it('collects distinct values in their own order, in a window too', async () => {
    expect(await valuesOf(c => c.s.collect({ distinct: true }))).toEqual([
      ['ab', 'hello'],
      ['ab', 'hello'],
    ]);
    expect(await run(odd.agg(c => ({ all: c.s.groupConcat(',', { distinct: true }) })))).toEqual([['ab,hello']]);
  });

  it('computes in 64 bits with a result that only its type makes wide', async () => {
    const big = 2_000_000_000;
    const results = widths
      .filter(c => c.id.eq(8))
      .select(c => ({
        kept: c.id.nullIf(c.signed).mul(big),
        chosen: c.id.gt(0).ifElse(c.id, sb.literal(null, 'int64')).mul(big),
        rest: c.signed.mod(7).mod(big),
      }));
    expect(await run(results)).toEqual([[8 * big, 8 * big, -1]]);
  });

  it('looks for the size of a group in a table of one row', async () => {
    const sizes = t.groupBy('id').count().select('count');
    const sought = sb.memtable({ n: [0] }, { schema: { n: 'int32' } });
    expect(await run(sizes.filter(c => c.count.isIn(sought.cols.n)))).toEqual([]);
  });

  it('keeps a date that is cast to a date', async () => {
    expect(await valuesOf(c => c.ts.date().tryCast('date'))).toEqual(['2024-01-31', null]);
  });

  it('gives array functions the windows and aggregates of array functions', async () => {
    expect(await valuesOf(c => c.items.unique().lag().unique())).toEqual([null, [1, 2]]);
    expect(await run(odd.agg(c => ({ least: c.items.unique().min().unique() })))).toEqual([[[1, 2]]]);
  });

  it('ranks all NULL arrays alike', async () => {
    const sliced = widths.select(c => ({ items: sb.array([c.id]).concat(sb.literal(null, 'array<int32>')) }));
    expect(await run(sliced.select(c => ({ rank: c.items.denseRank() })).distinct())).toEqual([[0]]);
  });

  it('sorts by an array that a window or an aggregate computes', async () => {
    const ordered = odd.orderBy('id');
    expect(await run(ordered.orderBy(c => c.items.lag().desc()).select('id'))).toEqual([[1], [0]]);
    const lists = odd.groupBy('id').agg(c => ({ all: c.s.collect() }));
    expect(await run(lists.orderBy('all').select('id'))).toEqual([[1], [0]]);
    expect(await run(odd.orderBy(c => sb.array([c.items]).unique().desc()).select('id'))).toEqual([[1], [0]]);
  });

  it('removes from an array what a subquery gives', async () => {
    expect(await valuesOf(c => c.items.remove(t.cols.id.max().asScalar()))).toEqual([[2], [null, 7]]);
  });

  it('keeps the distinct values that are computed from an aggregate', async () => {
    const sizes = sb.memtable({ key: [true, true, false, null, null] }).valueCounts();
    const more = sizes.select(c => ({ more: c.key_count.add(1) })).distinct();
    expect(await run(more.orderBy('more'))).toEqual([[2], [3]]);
  });

  it('takes a NULL inside an array for the greatest', async () => {
    expect(await run(odd.agg(c => ({ low: c.items.min(), high: c.items.max() })))).toEqual([
      [
        [1, 2],
        [null, 7],
      ],
    ]);
  });
});

it('refuses a pattern that ends in a backslash, and a replacement with a group too many', () => {
  const { s } = sb.table('t', { s: 'string' }).cols;
  expect(() => s.like('a\\')).toThrow('escapes nothing');
  expect(() => s.reSearch('a\\\\\\')).toThrow('escapes nothing');
  expect(() => s.reReplace('(a)(?:b)[(]', '\\2')).toThrow('no such group');
  expect(s.reReplace('(?<x>a)(b)', '\\2\\\\3').type()).toBe('string');
});
