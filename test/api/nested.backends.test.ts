import * as sb from 'spoonbill';
import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { at, rowsOf, testColumns } from './support.js';

const lists = sb.memtable({ id: [1, 2, 3], a: [[3, null, 1, 3], [], null], w: [['x', null, 'y'], [], null] });
const records = sb.memtable(
  { id: [1, 2, 3], m: [{ a: 1, b: null }, {}, null], st: [{ x: 1, y: 'p' }, { x: null, y: 'q' }, null] },
  { schema: { id: '!int32', m: 'map<string, int64>', st: 'struct<x: int64, y: string>' } },
);
const docs = sb.memtable(
  {
    id: [1, 2, 3],
    doc: [{ n: 300, on: '2024-02-29', list: [1, 'two'], sub: { ok: true } }, { n: 'x', list: {} }, null],
  },
  { schema: { id: '!int32', doc: 'json' } },
);

onEveryBackend('nested values', backend => {
  // These stay memtables, since an engine without nested types cannot store them.
  const check = (data, cases) => testColumns(backend, out => data.select('id', out).orderBy('id'), cases);
  check(lists, [
    [c => c.a.length(), [4, 0, null]],
    [c => c.a.at(-2), [1, null, null]],
    [c => c.a.slice(1, -1), [[null, 1], [], null]],
    [c => c.a.contains(1), [true, false, null]],
    [c => c.a.contains(1.5), [false, false, null]],
    [c => c.id.isIn(c.a), [true, false, null]],
    [c => c.a.index(1), [2, -1, null]],
    [c => c.a.concat([0], [c.id]), [[3, null, 1, 3, 0, 1], [0, 2], null]],
    [c => c.w.repeat(2).length(), [6, 0, null]],
    [c => c.a.remove(3), [[null, 1], [], null]],
    [c => c.a.sort(), [[1, 3, 3, null], [], null]],
    [c => c.a.unique(), [[3, null, 1], [], null]],
    [c => c.a.union([1, 2]), [[3, null, 1, 2], [1, 2], null]],
    [c => c.a.intersect([1, 3, 9]), [[3, 1], [], null]],
    [c => sb.array([c.a, [7]]).flatten(), [[3, null, 1, 3, 7], [7], [7]]],
    [
      c => c.a.slice(2).zip(c.w.slice(2)),
      [
        [
          { f1: 1, f2: 'y' },
          { f1: 3, f2: null },
        ],
        [],
        null,
      ],
    ],
    [c => c.a.map((x, i) => x.mul(i).add(c.id)), [[1, null, 3, 10], [], null]],
    [c => c.a.filter(x => x.gt(1)), [[3, 3], [], null]],
    [c => c.w.join('-'), ['x-y', '', null]],
    [c => c.a.sums(), [7, null, null]],
    [c => c.a.means(), [7 / 3, null, null]],
    [c => c.a.mins(), [1, null, null]],
    [c => c.w.maxs(), ['y', null, null]],
    [c => c.a.map(x => x.gt(1)).anys(), [true, null, null]],
    [c => c.a.map(x => x.gt(1)).alls(), [false, null, null]],
    [c => c.w.slice(2).unnest(), ['y']],
    [c => sb.range(c.id), [[0], [0, 1], [0, 1, 2]]],
    [c => sb.range(c.id, 0, -2), [[1], [2], [3, 1]]],
    [
      c => sb.range('2024-01-01', sb.date(2024, 1, c.id), { days: 1 }).at(-1),
      [null, at('2024-01-01T00:00'), at('2024-01-02T00:00')],
      { refusedBy: ['mysql'] },
    ],
    [
      c =>
        sb
          .range(sb.timestamp('2024-03-09 12:00', { timezone: 'America/New_York' }), '2024-03-12', { days: 1 })
          .at(c.id.sub(1)),
      [at('2024-03-09T17:00'), at('2024-03-10T16:00'), at('2024-03-11T16:00')],
      { refusedBy: ['mysql'] },
    ],
  ]);
  check(records, [
    [c => c.m.length(), [2, 0, null]],
    [c => c.m.keys(), [['a', 'b'], [], null]],
    [c => c.m.values(), [[1, null], [], null]],
    [c => c.m.get('a'), [1, null, null]],
    [c => c.m.get('b', 0), [null, 0, null]],
    [c => c.m.contains('b'), [true, false, null]],
    [c => sb.map({ k: c.id }), [1, 2, 3].map(id => new Map([['k', id]]))],
    [c => sb.map([1, 2], ['one', 'two']).get(c.id), ['one', 'two', null]],
    [c => c.st.field('y'), ['p', 'q', null]],
    [
      c => sb.struct({ x: c.st.field('x'), inner: { id: c.id } }),
      [1, 2, 3].map(id => ({ x: id === 1 ? 1 : null, inner: { id } })),
    ],
  ]);
  check(docs, [
    [c => c.doc.get('list').get(-1), ['two', null, null]],
    [c => c.doc.get('n').unwrapAs('float64'), [300, null, null]],
    [c => c.doc.get('n').unwrapAs('string'), [null, 'x', null]],
    [c => c.doc.get('n').unwrapAs('int8'), [null, null, null]],
    [c => c.doc.get('on').unwrapAs('date'), ['2024-02-29', null, null]],
    [c => c.doc.get('list').unwrapAs('array<int64>'), [[1, null], null, null]],
    [c => c.doc.get('sub').unwrapAs('map<string, boolean>'), [new Map([['ok', true]]), null, null]],
    [c => c.doc.unwrapAs('struct<n: int32>'), [{ n: 300 }, { n: null }, null]],
  ]);

  test.for([
    [
      'unnest',
      lists.select('id', 'w').unnest('w', { offset: 'at' }).orderBy('at'),
      [
        [1, 'x', 0],
        [1, null, 1],
        [1, 'y', 2],
      ],
    ],
    [
      'unnest keeps empty arrays',
      lists
        .unnest(c => ({ a: c.a.slice(3) }), { keepEmpty: true })
        .select('id', 'a')
        .orderBy('id'),
      [
        [1, 3],
        [2, null],
        [3, null],
      ],
    ],
    [
      'groupBy an unnested value',
      lists
        .groupBy(c => c.a.unnest())
        .count()
        .orderBy('a'),
      [
        [1, 1],
        [3, 2],
        [null, 1],
      ],
    ],
    [
      'unpack',
      records.select('st', 'id').unpack('st').orderBy('id'),
      [
        [1, 'p', 1],
        [null, 'q', 2],
        [null, null, 3],
      ],
    ],
    [
      'lift',
      records.cols.st.lift().orderBy('y'),
      [
        [1, 'p'],
        [null, 'q'],
        [null, null],
      ],
    ],
  ] as const)('%s', async ([, query, expected]) => {
    expect(await rowsOf(query, backend.con)).toEqual(expected);
  });
});
