/* eslint-disable @typescript-eslint/no-explicit-any */
import * as sb from 'spoonbill';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { isClose, seeded } from '../memory/support.js';
import { onMySql } from './support.js';

const random = seeded(7);
const pick = <Item>(...items: Item[]) => (random() < 0.2 ? null : items[Math.floor(random() * items.length)]!);

const SCHEMA = {
  id: '!int32',
  g: 'string',
  i: 'int32',
  f: 'float64',
  s: 'string',
  d: 'date',
  l: 'array<float64>',
  j: 'json',
} as const;
const ROWS = Array.from({ length: 40 }, (_, id) => ({
  id,
  g: pick('a', 'A', 'a ', 'b'),
  i: pick(-3, 0, 1, 2, 5, 9),
  f: pick(0.1, -2.5, 7, 1e17, 1234.5678),
  s: pick('', 'a', 'ab', 'aXbXXc', 'é1 ٣', 'a b\n', '日本😀x', "it's \\", 'kitten', 'sitting'),
  d: pick('2024-01-31', '2024-02-29', '2024-03-01', '2024-03-31', '2023-12-31'),
  l: pick<(number | null)[]>([], [1], [1, null], [-2.5, 3], [-0.1], [10], [1e-20]),
  j: pick<unknown>({ é: 1, 'a/b': [2] }, [1], { a: null }),
}));

const AGGREGATES: Record<string, (c: any, where?: any) => any> = {
  count: (c, where) => sb.count({ where }),
  nunique: (c, where) => c.s.nunique({ where }),
  sum: (c, where) => c.i.sum({ where }),
  floatSum: (c, where) => c.f.sum({ where }),
  mean: (c, where) => c.i.mean({ where }),
  min: (c, where) => c.s.min({ where }),
  maxArray: (c, where) => c.l.max({ where }),
  std: (c, where) => c.i.std({ where }),
  bitAnd: (c, where) => c.i.bitAnd({ where }),
  bitXor: (c, where) => c.i.bitXor({ where }),
  cov: (c, where) => c.i.cov(c.id, { where }),
  corr: (c, where) => c.i.corr(c.id, { where }),
  quantile: (c, where) => c.i.quantile(0.3, { where }),
  mode: (c, where) => c.s.mode({ where }),
  first: (c, where) => c.s.first({ where, orderBy: c.id }),
  last: (c, where) => c.d.last({ where, orderBy: c.id, includeNull: true }),
  argMax: (c, where) => c.j.argMax(c.id, { where }),
  groupConcat: (c, where) => c.s.groupConcat("\\'", { where, orderBy: [c.i, c.id] }),
  collect: (c, where) => c.s.collect({ where, orderBy: sb.desc(c.id) }),
};

const WINDOWS: ((c: any) => object)[] = [
  c => ({ groupBy: c.g }),
  c => ({ groupBy: c.g, orderBy: c.id, rows: [-2, 1] }),
  c => ({ orderBy: c.id, rows: [1, 2] }),
  c => ({ orderBy: c.id, rows: [-3, -2] }),
  c => ({ orderBy: c.i, range: [null, 1] }),
  c => ({ groupBy: c.g, orderBy: sb.desc(c.i, { nullsFirst: true }), range: [-2, null] }),
  c => ({ orderBy: sb.desc(c.i), range: [1, 4] }),
  c => ({ orderBy: [c.i, c.s], range: [0, null] }),
  c => ({ orderBy: c.d, range: [sb.interval({ months: -1 }), sb.interval({ days: 1 })] }),
];

const PATTERNS = [
  '',
  'a',
  '^a',
  'b$',
  '.',
  'X*',
  '(a)|(b)',
  '(X)(b)?',
  '\\s+',
  '\\S',
  '[^\\s]',
  '[\\W\\d]',
  '\\w+',
  '\\d',
  '\\b',
  '\\B',
  '(?i)x',
  '^.{3}$',
  '$',
  '^',
  'a*?',
  '[a&&b]',
];

const matching = (t: any, c: any) => t.filter((o: any) => o.g.eq(c.g));
const SUBQUERIES: Record<string, (t: any, c: any) => any> = {
  'a limit below an aggregate': (t, c) => matching(t, c).orderBy('id').limit(3).cols.i.sum().asScalar(),
  'a count of distinct rows': (t, c) => matching(t, c).select('s').distinct().count().asScalar(),
  'a median': (t, c) =>
    t
      .filter((o: any) => o.i.lt(c.i))
      .cols.id.median()
      .asScalar(),
  'a limit inside isIn': (t, c) => c.i.isIn(matching(t, c).orderBy('id').limit(2, { offset: 1 }).cols.i),
  'a union': (t, c) =>
    matching(t, c)
      .union(t.filter((o: any) => o.i.gt(c.i)))
      .count()
      .asScalar(),
  'a join of groups': (t, c) =>
    matching(t, c)
      .groupBy('i')
      .agg(() => ({ n: sb.count() }))
      .join(t, 'i')
      .cols.n.max()
      .asScalar(),
  'another inside it': (t, c) =>
    matching(t, c)
      .filter((o: any) =>
        t
          .filter((p: any) => p.i.eq(o.i).and(p.id.gt(c.id)))
          .limit(2)
          .count()
          .asScalar()
          .eq(2),
      )
      .count()
      .asScalar(),
};

onMySql('emulations give the answers of the memory backend', 'emulated', server => {
  let reference: sb.Connection;
  let tables: sb.Table[];
  beforeAll(async () => {
    reference = await sb.connect('memory://');
    const rows = sb.memtable(ROWS as never, { schema: SCHEMA });
    tables = await Promise.all([server.con, reference].map(con => con.createTable('emulated_rows', rows)));
  });
  afterAll(() => reference.close());

  async function agree(build: (t: any) => sb.Table) {
    const [actual, expected] = await Promise.all(tables.map(table => build(table).execute({ int64: 'bigint' })));
    expect(actual).toHaveLength(expected!.length);
    actual!.forEach((row, index) => isClose(row, expected![index]) || expect(row).toEqual(expected![index]));
  }
  const eachRow = (value: (c: any, t: any) => any) =>
    agree(t => t.mutate((c: any) => ({ out: value(c, t) })).orderBy('id'));

  test.each(Object.entries(AGGREGATES))('%s in groups and windows', async (_, fn) => {
    const both = (c: any) => ({ all: fn(c), some: fn(c, c.id.mod(3).eq(0)), none: fn(c, c.id.lt(0)) });
    await agree(t => t.groupBy('g').agg(both).orderBy('g'));
    await agree(t => t.filter((c: any) => c.id.lt(0)).agg(both));
    for (const window of WINDOWS) await eachRow(c => fn(c, c.id.mod(5).gt(0)).over(window(c)));
  });

  test('many emulated windows at once, though not one upon another without end', async () => {
    const all = (c: any) =>
      Object.fromEntries(Object.entries(AGGREGATES).map(([name, fn]) => [name, fn(c).over(WINDOWS[1]!(c))]));
    await agree(t => t.select('id', all).orderBy('id'));
    const smooth = (t: any) => t.mutate((c: any) => ({ f: c.f.median().over(WINDOWS[1]!(c)) }));
    expect(server.con.supports(smooth(smooth(tables[0])))).toBe(true);
    expect(server.con.supports(Array.from({ length: 9 }).reduce(smooth, tables[0]) as sb.Table)).toBe(false);
  });

  test('analytic functions, with and without an order', async () => {
    for (const fn of [sb.rank, sb.denseRank, sb.percentRank, sb.cumeDist]) {
      await eachRow(c => fn().over({ groupBy: c.g }));
      await eachRow(c => fn().over({ orderBy: c.l }));
    }
    await eachRow(c => c.s.lag(2, c.g).over({ orderBy: c.id }));
    await eachRow(c => c.s.lead(0, 'x').over({ orderBy: c.id }));
    await eachRow(c => c.l.lag().over({ orderBy: c.id }).sums());
    for (const window of WINDOWS.slice(1, 4)) await eachRow(c => c.s.nth(1).over(window(c)));
  });

  test.each(PATTERNS)('the pattern %j', pattern =>
    agree(t =>
      t
        .select('id', 's', (c: any) => ({
          found: c.s.reSearch(pattern),
          whole: c.s.reExtract(pattern, 0),
          group: c.s.reExtract(pattern, 2),
          removed: c.s.reReplace(pattern, ''),
          replaced: c.s.reReplace(pattern, '<\\0$1\\\\>'),
        }))
        .orderBy('id'),
    ),
  );

  test.each(Object.entries(SUBQUERIES))('a correlated subquery with %s', (_, value) => eachRow((c, t) => value(t, c)));

  test('levenshtein, translate and keys of JSON', async () => {
    await eachRow(c => c.s.levenshtein(c.s.lag().over({ orderBy: c.id })));
    await eachRow(c => c.s.translate('abX😀', 'baé'));
    await eachRow(c => c.s.translate(c.g, 'xy'));
    await eachRow(c => c.j.get('é'));
    await eachRow(() => sb.literal('{"\\u00e9\\/": 1}').cast('json').get('é/'));
    await agree(t =>
      t
        .groupBy('g')
        .agg((c: any) => ({ out: c.s.max().levenshtein('kitten') }))
        .orderBy('g'),
    );
  });

  test('raw SQL over a step, and levenshtein, also run where steps are nested', async () => {
    const raw = await tables[0]!
      .filter(c => c.id.lt(2))
      .alias('few')
      .sql("SELECT MAX(id) AS id, 'kitten' AS s FROM few");
    const distance = tables[0]!
      .orderBy('id')
      .limit(1)
      .select(c => ({ id: c.id, s: c.id.cast('string').levenshtein('100') }));
    const both = async () => [await raw.filter(c => c.id.gt(0)).execute(), await distance.execute()];
    const expected = [[{ id: 1, s: 'kitten' }], [{ id: 0, s: 2 }]];
    expect(await both()).toEqual(expected);
    expect(await server.con.transaction(both)).toEqual(expected);
    expect(await raw.crossJoin(raw).count().execute()).toBe(1);
    expect(await distance.union(distance).cols.s.execute()).toEqual([2, 2]);
  });

  test('a full join on any condition, and a join on text alone', async () => {
    const pairs = (joined: any) => joined.select('id', 'id_right').orderBy('id', 'id_right');
    await agree(t => pairs(t.outerJoin(t, (l: any, r: any) => l.i.gt(r.i.add(10)))));
    for (const how of ['join', 'leftJoin', 'rightJoin', 'outerJoin']) await agree(t => pairs(t[how](t, ['g', 's'])));
    for (const how of ['semiJoin', 'antiJoin'])
      await agree(t =>
        t[how](
          t.filter((c: any) => c.id.lt(9)),
          ['g', 's'],
        ).orderBy('id'),
      );
    await agree(t =>
      t
        .filter(
          (c: any) => c.s.isIn(t.cols.g),
          (c: any) => c.id.gt(3),
        )
        .orderBy('id'),
    );
  });

  test('random values are the same for each reader of a table', async () => {
    const drawn = tables[0]!.mutate(() => ({ r: sb.random(), u: sb.uuid() }));
    const [first, second] = [
      await drawn.join(drawn, ['r', 'u']).execute(),
      await drawn.join(drawn, ['r', 'u']).execute(),
    ];
    expect(first).toHaveLength(ROWS.length);
    expect(new Set([...first, ...second].map(row => row.u)).size).toBe(2 * ROWS.length);
  });

  test('a chain of more steps than the server has common tables', async () => {
    const chain = (length: number) => (t: any) =>
      Array.from({ length })
        .reduce((step: any) => step.mutate((c: any) => ({ i: c.i.max().sub(c.id) })), t)
        .orderBy('id');
    if (server.con.dialect === 'mariadb') return agree(chain(70));
    await agree(chain(60));
    await expect(agree(chain(70))).rejects.toThrow(/level of nesting/);
  });
});
