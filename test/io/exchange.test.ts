import * as Plot from '@observablehq/plot';
import * as arrow from 'apache-arrow';
import * as aq from 'arquero';
import * as sb from 'spoonbill';
import { describe, expect, test } from 'vitest';
import { EVERY_TYPE, EXACTLY } from './support.js';

describe('Arrow', () => {
  const table = sb
    .memtable(EVERY_TYPE.rows, { schema: EVERY_TYPE.schema })
    .mutate(() => ({ span: sb.interval({ months: -1, days: 2, seconds: 3 }) }));

  test('every type comes back, through IPC and from a slice', async () => {
    const exported = await table.toArrow();
    const rows = await table.execute(EXACTLY);
    expect(await sb.memtable(arrow.tableFromIPC(arrow.tableToIPC(exported))).execute(EXACTLY)).toEqual(rows);
    expect(await sb.memtable(exported.slice(1)).execute(EXACTLY)).toEqual(rows.slice(1));
    expect(sb.memtable(await table.limit(0).toArrow()).schema).toMatchObject(EVERY_TYPE.schema);
  });

  test("Arrow's own accessors read what is exported", async () => {
    const row = (await table.toArrow()).get(0)!;
    expect([row.id, row.small, row.ok, row.day, [...row.tags], row.counts.k]).toEqual([
      2n ** 60n + 1n,
      -3,
      true,
      Date.parse('1899-02-28'),
      ['a', null],
      1n,
    ]);
  });

  test("tables from Arrow's builders are taken, and may be retyped", async () => {
    const built = arrow.tableFromJSON([
      { s: 'a', n: 1, at: new Date(5), list: [0.5] },
      { s: null, n: 2, at: null, list: null },
    ]);
    expect(await sb.memtable(built).execute()).toEqual([
      { s: 'a', n: 1, at: new Date(5), list: [0.5] },
      { s: null, n: 2, at: null, list: null },
    ]);
    expect(sb.memtable(built, { schema: { n: '!int8' } }).schema).toEqual({ n: '!int8' });
    expect(() => sb.memtable(built, { schema: { s: '!string' } })).toThrow(/Column "s"/);
  });
});

test('an Arquero table comes with its filter and order', async () => {
  const frame = aq
    .table({ n: [1, 3, 2], s: ['a', undefined, 'c'] })
    .filter('d.n > 1')
    .orderby('n');
  expect(await sb.memtable(frame).execute()).toEqual([
    { n: 2, s: 'c' },
    { n: 3, s: null },
  ]);
});

test('a portable function answers in the form that it is given', async () => {
  const above = sb.portable((table, least: number) => table.filter(c => c.n.gt(least)), { schema: { n: 'float64' } });
  const rows = [{ n: 1 }, { n: 2 }];
  expect(await above(rows, 1)).toEqual([{ n: 2 }]);
  expect((await above(aq.from(rows), 1)).objects()).toEqual([{ n: 2 }]);
  const asArrow = await above(arrow.tableFromJSON(rows), 1);
  expect([asArrow instanceof arrow.Table, asArrow.get(0)!.n]).toEqual([true, 2]);
  expect(await (await above(sb.memtable(rows), 1)).execute()).toEqual([{ n: 2 }]);
});

test('rows feed a plot, and survive the JSON of a Vega-Lite spec', async () => {
  const rows = await sb
    .memtable([{ at: new Date(0), n: 2 }])
    .groupBy('at')
    .agg(c => ({ n: c.n.sum() }))
    .execute();
  expect([Plot.valueof(rows, 'at'), Plot.valueof(rows, 'n')]).toEqual([[new Date(0)], [2]]);
  expect(JSON.stringify(rows)).toBe('[{"at":"1970-01-01T00:00:00.000Z","n":2}]');
});

test('a notebook gets escaped HTML', async () => {
  const table = sb.memtable([{ '<i>': '<script>' }]);
  const html = (await Reflect.get(table, Symbol.for('Jupyter.display')).call(table))['text/html'];
  expect(html).toMatch(/&lt;i&gt;.*&lt;script&gt;/s);
});
