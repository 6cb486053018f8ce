import * as sb from 'spoonbill';
import { onEveryBackend } from '../support/backends.js';
import { storedTables, testColumns, testRows } from './support.js';

const scores = sb.memtable({
  id: [1, 2, 3, 4, 5, 6],
  g: ['a', 'a', 'a', 'a', 'b', null],
  n: [6, 3, null, 3, null, 5],
  s: ['x', null, 'z', 'y', null, 'w'],
});

type Scores = typeof scores extends sb.Table<infer S> ? S : never;

onEveryBackend('aggregates', backend => {
  const tables = storedTables(backend, { scores });
  const byGroup = out => tables.scores.groupBy('g').agg(out).orderBy('g');
  testColumns<Scores>(backend, byGroup, [
    [() => sb.count(), [4, 1, 1]],
    [c => sb.count({ where: c.n.gt(3) }), [1, 0, 1]],
    [c => c.n.count(), [3, 0, 1]],
    [c => c.n.nunique(), [2, 0, 1]],
    [c => c.s.approxNunique({ where: r => r.id.gt(1) }), [2, 0, 1]],
    [c => c.n.min(), [3, null, 5]],
    [c => c.s.max(), ['z', null, 'w']],
    [c => c.s.argMax(c.n), ['x', null, 'w']],
    [c => c.id.argMin(c.n), [2, 5, 6]],
    [c => c.n.argMax(c.s), [null, null, 5]],
    [c => c.n.first({ orderBy: c.s.desc() }), [3, null, 5]],
    [c => c.n.first({ orderBy: sb.desc('s'), includeNull: true }), [null, null, 5]],
    [c => c.s.last({ orderBy: 'id', where: c.id.lt(3) }), ['x', null, null]],
    [c => c.n.arbitrary({ where: c.n.lt(6) }), [3, null, 5]],
    [c => c.n.mode(), [3, null, 5]],
    [c => c.s.groupConcat('; ', { orderBy: c.id }), ['x; z; y', null, 'w']],
    [c => c.n.groupConcat({ distinct: true, orderBy: c.n }), ['3,6', null, '5']],
    [c => c.n.groupConcat({ distinct: true, orderBy: c.id.desc(), where: c.id.ne(4) }), ['3,6', null, '5']],
    [c => c.n.sum(), [12, null, 5]],
    [c => c.n.sum({ distinct: true }), [9, null, 5]],
    [c => c.n.mean(), [4, null, 5]],
    [c => c.n.std(), [Math.sqrt(3), null, null]],
    [c => c.n.var({ how: 'pop' }), [2, null, 0]],
    [c => c.n.cov(c.id), [-2, null, null]],
    [c => c.n.corr(c.id), [-2 / Math.sqrt(7), null, null]],
    [c => c.id.median(), [2.5, 5, 6]],
    [c => c.n.approxMedian(), [3, null, 5]],
    [c => c.n.quantile(0.75), [4.5, null, 5]],
    [c => c.s.median(), ['y', null, 'w']],
    [c => c.s.quantile(0.6, { where: c.id.gt(1) }), ['z', null, 'w']],
    [c => c.n.bitAnd(), [2, null, 5]],
    [c => c.n.bitOr(), [7, null, 5]],
    [c => c.n.bitXor(), [6, null, 5]],
    [c => c.n.gt(5).any(), [true, null, false]],
    [c => c.n.gt(4).all(), [false, null, true]],
    [c => c.n.eq(3).sum(), [2, null, 0]],
    [c => c.n.eq(3).mean(), [2 / 3, null, 0]],
    [c => c.n.sub(c.n.mean()).abs().max(), [2, null, 0]],
    [c => c.g.upper().concat(sb.count().cast('string')), ['A4', 'B1', null]],
  ]);
  testColumns<Scores>(backend, byGroup, [
    [c => c.n.collect({ orderBy: c.id }), [[6, 3, 3], null, [5]]],
    [c => c.n.collect({ orderBy: c.id, includeNull: true }), [[6, 3, null, 3], [null], [5]]],
    [
      c => c.id.quantile([0, 1]),
      [
        [1, 4],
        [5, 5],
        [6, 6],
      ],
    ],
  ]);
});

const byId = { orderBy: 'id' };

onEveryBackend('windows', backend =>
  testRows(backend, scores, [
    [c => c.n.sub(c.n.min()), [3, 0, null, 0, null, 2]],
    [c => c.n.sum().over({ groupBy: 'g', orderBy: 'id' }), [12, 12, 12, 12, null, 5]],
    [c => c.n.sum().over(sb.window({ orderBy: 'id', rows: [-1, 0] })), [6, 9, 3, 3, 3, 5]],
    [c => sb.count().over({ orderBy: c.id, rows: [1, null] }), [5, 4, 3, 2, 1, 0]],
    [c => c.id.sum().over({ orderBy: c.n, range: [-1, 0] }), [7, 6, 8, 6, 8, 6]],
    [c => c.n.div(c.n.sum()).over({ groupBy: c.g }), [0.5, 0.25, null, 0.25, null, 1]],
    [
      c =>
        c.id
          .max()
          .over({ groupBy: 'g' })
          .sum()
          .over({ ...byId, rows: [-1, 0] }),
      [4, 8, 8, 8, 9, 11],
    ],
    [c => c.s.median().over({ groupBy: 'g' }), ['y', 'y', 'y', 'y', null, 'w']],
    [c => c.n.lag().over(byId), [null, 6, 3, null, 3, null]],
    [c => c.n.lead(2, -1).over({ groupBy: 'g', ...byId }), [null, 3, -1, -1, -1, -1]],
    [c => c.s.nth(2).over({ groupBy: 'g', ...byId }), ['z', 'z', 'z', 'z', null, null]],
    [c => c.n.rank(), [3, 0, 4, 0, 4, 2]],
    [c => c.n.rank().over({ groupBy: c.g }), [2, 0, 3, 0, 0, 0]],
    [c => c.n.denseRank(), [2, 0, 3, 0, 3, 1]],
    [c => c.n.percentRank(), [0.6, 0, 0.8, 0, 0.8, 0.4]],
    [c => c.n.cumeDist().mul(6), [4, 2, 6, 2, 6, 3]],
    [c => c.id.ntile(4), [0, 0, 1, 1, 2, 3]],
    [() => sb.rowNumber().over({ orderBy: sb.desc('id') }), [5, 4, 3, 2, 1, 0]],
    [() => sb.rank().over({ orderBy: sb.asc('n', { nullsFirst: true }) }), [5, 2, 0, 2, 0, 4]],
    [() => sb.denseRank().over({ orderBy: 'g' }), [0, 0, 0, 0, 1, 2]],
    [() => sb.percentRank().over(byId), [0, 0.2, 0.4, 0.6, 0.8, 1]],
    [() => sb.cumeDist().over({ groupBy: 'g', ...byId }), [0.25, 0.5, 0.75, 1, 1, 1]],
    [() => sb.ntile(2).over(byId), [0, 0, 0, 1, 1, 1]],
    [c => c.n.cumSum(byId), [6, 9, 9, 12, 12, 17]],
    [c => c.n.cumSum({ where: c.n.gt(3), groupBy: 'g', ...byId }), [6, 6, 6, 6, null, 5]],
    [c => c.n.cumMean(byId), [6, 4.5, 4.5, 4, 4, 4.25]],
    [c => c.n.cumMin(byId), [6, 3, 3, 3, 3, 3]],
    [c => c.s.cumMax(byId), ['x', 'x', 'z', 'z', 'z', 'z']],
    [c => c.n.lt(5).cumAny(byId), [false, true, true, true, true, true]],
    [c => c.n.gt(5).cumAll(byId), [true, false, false, false, false, false]],
  ]),
);
