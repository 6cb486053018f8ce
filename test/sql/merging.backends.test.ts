import * as sb from 'spoonbill';
import { expect, it } from 'vitest';
import { onEveryBackend } from '../support/backends.js';

const t = sb.memtable({ id: [1, 2, 3, 4], g: ['a', 'a', 'b', null], x: [40, 30, 20, 10] });
const many = sb.memtable({ id: Array.from({ length: 300 }, (_, index) => index) });

onEveryBackend('steps that must not be merged', backend => {
  const run = (table: sb.Table<sb.SchemaShape>) => backend.con.execute(table).then(rows => rows.map(Object.values));

  it('keeps line breaks in literals and names inside nested steps', async () => {
    const step = t
      .mutate(c => ({ 'a\n b': c.g.concat('\n  x') }))
      .orderBy('id')
      .limit(1);
    expect(await run(step.filter(c => c['a\n b'].isIn(step.cols['a\n b'])).select('a\n b'))).toEqual([['a\n  x']]);
  });

  it('tells apart names that differ in case or after 63 bytes', async () => {
    const long = 'n'.repeat(70);
    const step = t
      .select(c => ({ a: c.id, A: c.x, [`${long}1`]: c.id.add(1), [`${long}2`]: c.x.add(1), '': c.g }))
      .orderBy('a')
      .limit(2);
    expect(await run(step.filter(c => c.A.lt(40)))).toEqual([[2, 30, 3, 31, 'a']]);
  });

  it('sorts by a column that an output of the same name replaces', async () => {
    expect(await run(t.orderBy('x').select(c => ({ x: c.id })))).toEqual([[4], [3], [2], [1]]);
    expect(
      await run(
        t
          .groupBy('g')
          .agg(c => ({ x: c.x.sum() }))
          .filter(c => c.x.gt(15))
          .orderBy('x'),
      ),
    ).toEqual([
      ['b', 20],
      ['a', 70],
    ]);
  });

  it('groups and sorts by a constant', async () => {
    expect(
      await run(
        t
          .mutate(() => ({ k: sb.literal(7) }))
          .groupBy('k')
          .agg(() => ({ n: sb.count() }))
          .orderBy('k')
          .select('n'),
      ),
    ).toEqual([[4]]);
    expect(
      await run(
        t
          .filter(c => c.id.gt(9))
          .groupBy(() => ({ k: sb.literal('z') }))
          .agg(() => ({ n: sb.count() })),
      ),
    ).toEqual([]);
  });

  it('keeps the one row of an aggregate whose measures are dropped', async () => {
    expect(await run(t.agg(c => ({ top: c.x.max() })).select(() => ({ one: sb.literal(1) })))).toEqual([[1]]);
    expect(
      await run(
        t
          .agg(c => ({ top: c.x.max() }))
          .filter(c => c.top.gt(1))
          .agg(() => ({ n: sb.count() })),
      ),
    ).toEqual([[1]]);
  });

  it('counts distinct rows whose columns are dropped', async () => {
    expect(
      await run(
        t
          .select('g')
          .distinct()
          .agg(() => ({ n: sb.count() })),
      ),
    ).toEqual([[3]]);
    expect(await run(t.select('g', 'id').distinct().select('g').orderBy('g'))).toEqual([['a'], ['a'], ['b'], [null]]);
  });

  it('composes limits', async () => {
    expect(await run(t.orderBy('id').limit(3, { offset: 1 }).limit(5, { offset: 1 }).select('id'))).toEqual([[3], [4]]);
  });

  it('takes the order of the table for windows and aggregates that have none', async () => {
    const ordered = t.orderBy('x');
    expect(await run(ordered.select(c => ({ before: c.id.lag(), n: sb.rowNumber() })))).toEqual([
      [null, 0],
      [4, 1],
      [3, 2],
      [2, 3],
    ]);
    expect(await run(ordered.agg(c => ({ first: c.id.first(), last: c.id.last() })))).toEqual([[4, 1]]);
  });

  it('draws a random value once for each row', async () => {
    const draw = sb.random();
    const drawn = many
      .mutate(() => ({ r: draw, same: draw.sub(draw), other: sb.random() }))
      .filter(c => c.r.lt(0.5))
      .mutate(c => ({ twice: c.r.add(c.r) }))
      .orderBy('r');
    const rows = await backend.con.execute(drawn);
    expect(rows.every(({ r, same, twice, other }) => r < 0.5 && same === 0 && twice === 2 * r && other !== r)).toBe(
      true,
    );
    expect(rows.map(row => row.r)).toEqual([...new Set(rows.map(row => row.r))].sort((a, b) => a - b));
    expect(rows.length).toBeGreaterThan(50);
  });

  it('shows the same random values to both readers of a step', async () => {
    const drawn = many.mutate(() => ({ r: sb.random() }));
    const same = drawn
      .join(drawn, 'id')
      .filter(c => c.r.eq(c.r_right))
      .count();
    expect(await backend.con.execute(same)).toBe(300);
  });

  it('runs a value that is doubled 40 times, by steps or in one expression', async () => {
    let stepwise = t.select('id');
    let value = t.cols.id;
    for (let step = 0; step < 40; step++) {
      stepwise = stepwise.mutate(c => ({ id: c.id.add(c.id) }));
      value = value.add(value);
    }
    expect(await run(stepwise.filter(c => c.id.lt(2 ** 41)))).toEqual([[2 ** 40]]);
    expect(await backend.con.execute(value.min())).toBe(2 ** 40);
  });

  it('runs deeply nested partial functions and long sums', async () => {
    let root = t.cols.x.cast('float64').sqrt();
    for (let step = 0; step < 30; step++) root = root.mul(root).sqrt();
    expect(await backend.con.execute(root.min())).toBeCloseTo(Math.sqrt(10));
    let sum = t.cols.id;
    for (let term = 0; term < 3000; term++) sum = sum.add(1);
    expect(await backend.con.execute(sum.min())).toBe(3001);
  });
});

onEveryBackend('steps that engines get wrong', backend => {
  const run = (table: sb.Table) => backend.con.execute(table).then(rows => rows.map(Object.values));

  it('keeps the order of distinct rows whose keys are dropped', async () => {
    expect(await run(t.select('x', 'id').distinct().orderBy('x').select('id'))).toEqual([[4], [3], [2], [1]]);
  });

  it('refuses to aggregate a column that an earlier step replaced', () => {
    expect(() =>
      t
        .mutate(c => ({ x: c.x.mul(10) }))
        .groupBy('g')
        .agg({ total: t.cols.x.sum() }),
    ).toThrow(/dropped or replaced/);
  });

  it('stores and unites a column that holds only NULLs', async () => {
    const blank = sb.memtable([{ id: 9, g: null, list: [] }]);
    expect(await run(await backend.con.createTable('merging_blank', blank, { overwrite: true }))).toEqual([
      [9, null, []],
    ]);
    expect(
      await run(
        blank
          .select('id', 'g')
          .union(t.select('id', 'g') as never)
          .orderBy('id')
          .limit(1),
      ),
    ).toEqual([[1, 'a']]);
  });

  it('does not compare through a failed cast', async () => {
    expect(await run(sb.memtable({ j: [3e9, 1] }).filter(c => c.j.tryCast('int32').ne(0)))).toEqual([[1]]);
  });

  it('runs a long chain of aggregations', async () => {
    let chain = t.select('id', 'x');
    for (let step = 0; step < 25; step++)
      chain = chain
        .mutate(c => ({ id: c.id.add(1) }))
        .groupBy('id')
        .agg(c => ({ x: c.x.min() })) as never;
    expect(await run(chain.filter(c => c.id.eq(26)))).toEqual([[26, 40]]);
  });
});
