import fc from 'fast-check';
import * as sb from 'spoonbill';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BACKEND, RELATION } from '../../src/api/node-key.js';
import { compile } from '../../src/sql/compile.js';
import { clickhouseDialect, withoutSettings } from '../../src/backends/clickhouse/dialect/index.js';
import { answerOf, difference } from '../agreement/answers.js';
import { pipelines, queryOf } from '../agreement/pipelines.js';
import { serverUrl } from '../support/backends.js';

const dialect = withoutSettings(clickhouseDialect);
const sqlOf = (query: sb.Table) => compile(query[RELATION]().relation, dialect).sql;

/** Undoes for one query what the connection has set for its session. */
const DEFAULTS = 'SETTINGS optimize_rewrite_aggregate_function_with_if = 1, enable_time_time64_type = 0';

const t = sb.memtable(
  [
    { id: 1, test: true, at: '10:00:00', items: [1], lists: [[1], null] },
    { id: 2, test: null, at: null, items: null, lists: [[1], null] },
    { id: 3, test: false, at: '11:30:00', items: [], lists: null },
    { id: 4, test: false, at: null, items: null, lists: [] },
  ],
  { schema: { id: '!int32', test: 'boolean', at: 'time', items: 'array<int32>', lists: 'array<array<int32>>' } },
);
const u = sb.memtable(
  [
    { id: 1, name: 'a', tags: ['x'] },
    { id: 9, name: '', tags: [] },
  ],
  {
    schema: { id: '!int32', name: '!string', tags: '!array<string>' },
  },
);

const QUERIES: Record<string, sb.Table> = {
  'a left join': t.select('id').leftJoin(
    u.mutate(() => ({ one: sb.literal(1) })),
    'id',
  ),
  'a right join': u.rightJoin(t.select('id'), 'id'),
  'a full join without an equality': t.select('id').outerJoin(u, (l, r) => l.id.add(3).lt(r.id).and(l.id.gt(2))),
  'a correlated count': t.select('id', c => ({
    n: u
      .filter(o => o.id.eq(c.id))
      .count()
      .asScalar(),
  })),
  'a sum of a choice': t.agg(c => ({ total: c.test.ifElse(null, c.id).sum() })),
  'groups by an array that may be NULL': t.groupBy('items').agg(c => ({ first: c.id.min() })),
  'groups by an array of arrays': t.groupBy('lists').agg(c => ({ first: c.id.min() })),
  'a window by an array': t.select('id', c => ({ n: c.id.sum().over({ groupBy: c.items, orderBy: c.items }) })),
  times: t.select('id', c => ({ at: c.at.gt('10:30:00').ifElse(c.at, sb.literal(null, 'time')) })),
};

describe.skipIf(!serverUrl('chdb'))('ClickHouse without settings', () => {
  let con: sb.Connection;
  let reference: sb.Connection;
  beforeAll(async () => {
    [con, reference] = [await sb.connect(serverUrl('chdb')), await sb.connect('memory://')];
    const suffix = () => DEFAULTS;
    Object.assign(con[BACKEND], { compile: relation => compile(relation, { ...dialect, suffix }) });
  });
  afterAll(() => Promise.all([con.close(), reference.close()]));

  const faultIn = async (query: sb.Table, isOrdered = false) =>
    difference(await answerOf(con, query), await answerOf(reference, query), query.columns, isOrdered);

  it.each(Object.entries(QUERIES))('computes %s', async (_, query) => {
    expect(sqlOf(query)).not.toContain('SETTINGS');
    expect(await faultIn(query)).toBeUndefined();
  });

  it('gives the defined answers to random pipelines with joins', async () => {
    const drawn = fc.sample(pipelines, { seed: 5, numRuns: Number(process.env.SPOONBILL_RUNS ?? 200) });
    for (const pipeline of drawn.filter(({ code }) => /Join|asScalar/.test(code)))
      expect.soft(await faultIn(queryOf(pipeline), pipeline.ordered), pipeline.code).toBeUndefined();
  });

  it('refuses what needs a setting, and names it', () => {
    const drawn = t.select('id', () => ({ x: sb.random() }));
    expect(() => sqlOf(drawn.join(drawn, 'id'))).toThrow(/enable_materialized_cte.*readonly = 2/);
    expect(() => sqlOf(t.orderBy('lists'))).toThrow(/allow_suspicious_types_in_order_by.*readonly = 2/);
    expect(() => sqlOf(t.select(c => ({ both: sb.array([c.at, c.at]) })))).toThrow(sb.UnsupportedOperationError);
  });
});
