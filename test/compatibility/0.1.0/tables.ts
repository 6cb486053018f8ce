// The verbs of a table, with their results annotated by hand.
import assert from 'node:assert/strict';
import * as sb from 'spoonbill';

const s = sb.selectors;
const same = (actual: unknown, expected: unknown): void => assert.deepEqual(actual, expected);

type Birds = { id: '!int32'; kind: '!string'; grams: 'int32'; site: 'string' };
const birds: sb.Table<Birds> = sb.memtable(
  [
    { id: 1, kind: 'tern', grams: 100, site: 'dune' },
    { id: 2, kind: 'tern', grams: 120, site: 'marsh' },
    { id: 3, kind: 'ibis', grams: 1400, site: 'marsh' },
    { id: 4, kind: 'ibis', grams: null, site: null },
  ],
  { schema: { id: '!int32', kind: '!string', grams: 'int32', site: 'string' } },
);
const sites = sb.memtable({ site: ['dune', 'marsh', 'reef'], depth: [0, 2, 9] });
const ids = (table: sb.Table<{ id: '!int32' }>): Promise<number[]> => table.orderBy('id').cols.id.execute();

const rows: sb.Row<Birds>[] = await birds.orderBy('id').execute();
const first: { id: number; kind: string; grams: number | null; site: string | null } = rows[0]!;
same(first, { id: 1, kind: 'tern', grams: 100, site: 'dune' });
const names: (keyof Birds)[] = birds.columns;
same(names, ['id', 'kind', 'grams', 'site']);
same(birds.schema, { id: '!int32', kind: '!string', grams: 'int32', site: 'string' });

const isHeavy = (c: sb.Columns<Birds>): sb.BooleanValue => c.grams.gt(110);
same(await ids(birds.filter(isHeavy, c => c.id.lt(4))), [2, 3]);
same(await ids(birds.orderBy(sb.desc('grams', { nullsFirst: true })).limit(2, { offset: 0 })), [3, 4]);
same(await ids(birds.orderBy('id').head(1)), [1]);
same(await ids(birds.orderBy('id').distinct({ on: 'kind', keep: 'last' })), [2, 4]);
same(await ids(birds.dropNull(['grams', 'site'], { how: 'all' })), [1, 2, 3]);
same(await ids(birds.sample(1, { seed: 1, method: 'row' })), [1, 2, 3, 4]);
same(await ids(birds.semiJoin(sites, 'site')), [1, 2, 3]);
same(await ids(birds.antiJoin(sites, [['site', 'site']])), [4]);
same(await ids(birds.union(birds, { distinct: true }).difference(birds.filter(isHeavy)).intersect(birds)), [1, 4]);
same(await ids(birds.filter(a => birds.filter(b => b.grams.gt(a.grams)).exists())), [1, 2]);
same(await ids(birds.pipe((table, least: number) => table.filter(c => c.id.ge(least)), 4)), [4]);

const reshaped: sb.Table<{ mass: '!float64'; id: '!int32' }> = birds
  .fillNull({ grams: 0 })
  .cast({ grams: 'float64' })
  .rename({ mass: 'grams' })
  .drop('kind', 'site')
  .relocate('mass', { before: 'id' });
same(await reshaped.orderBy('id').toColumns(), { mass: [100, 120, 1400, 0], id: [1, 2, 3, 4] });
same(await birds.tryCast({ kind: 'int32' }).cols.kind.count().execute(), 0);

const numeric = s.numeric() satisfies sb.Selector;
same(birds.select(numeric).columns, ['id', 'grams']);
same(birds.select(s.startsWith('g').or(s.endsWith('d')).and(s.cols('id').not())).columns, ['kind', 'grams']);
same(birds.select(s.anyOf(s.first(), s.last(), s.none())).columns, ['id', 'site']);
same(birds.select(s.allOf(s.all(), s.ofType('string'), s.contains('i'), s.matches(/e$/))).columns, ['site']);
same(await ids(birds.filter(s.ifAny(s.numeric(), value => value.gt(1000)))), [3]);
same(await ids(birds.filter(s.ifAll(s.numeric(), value => value.gt(1)))), [2, 3]);
same(await birds.agg(s.across(s.numeric(), { top: value => value.max() }, { names: '{fn}_{col}' })).execute(), [
  { top_id: 4, top_grams: 1400 },
]);

const byKind: sb.GroupedTable<Birds, { kind: '!string' }> = birds.groupBy('kind');
const totals: { kind: string; n: number; mean: number | null }[] = await byKind
  .having(c => c.grams.count().gt(1))
  .agg(c => ({ n: sb.count({ where: c.id.gt(0) }), mean: c.grams.mean() }))
  .execute();
same(totals, [{ kind: 'tern', n: 2, mean: 110 }]);
const ranked = byKind.orderBy('id').mutate(() => ({ place: sb.rowNumber() }));
same(await ranked.orderBy('id').cols.place.execute(), [0, 1, 0, 1]);
same(await birds.select('site').topK(1, { name: 'n' }).execute(), [{ site: 'marsh', n: 2 }]);
same(await birds.select('kind').valueCounts().orderBy('kind').cols.kind_count.execute(), [2, 2]);
same([await birds.count().execute(), await birds.select('kind').nunique().execute()], [4, 2]);
same(await birds.info().orderBy('pos').cols.nulls.execute(), [0, 0, 1, 1]);
same(
  await birds
    .describe({ quantile: [0.5] })
    .filter(c => c.name.eq('grams'))
    .cols.p50.execute(),
  [120],
);

const depths: (number | null)[] = await birds.leftJoin(sites, 'site').orderBy('id').cols.depth.execute();
same(depths, [0, 2, 2, null]);
same(birds.join(sites, (l, r) => l.site.eq(r.site), { how: 'left', rname: 'r_{name}' }).columns.slice(4), [
  'r_site',
  'depth',
]);
same(await birds.rightJoin(sites, 'site').count().execute(), 4);
same(await birds.outerJoin(sites, 'site').count().execute(), 5);
same(await birds.crossJoin(sites).count().execute(), 12);
same(await birds.asofJoin(sites, ['id', 'depth'], { tolerance: 1 }).orderBy('id').cols.depth.execute(), [
  0,
  2,
  2,
  null,
]);

const long = sb.memtable([{ id: 1, q1: 5, q2: 7 }]).pivotLonger(s.startsWith('q'), { namesTo: 'q', valuesTo: 'n' });
same(await long.pivotWider({ namesFrom: 'q', valuesFrom: 'n', names: ['q1', 'q2'] }).execute(), [
  { id: 1, q1: 5, q2: 7 },
]);
const found: sb.Table<sb.DynamicSchema> = await long.pivotWiderAsync({ namesFrom: 'q', valuesFrom: 'n' });
const total: sb.DynamicValue = found.cols.q1!;
same(await total.add(1).execute(), [6]);
const nested = sb.memtable([{ tags: ['a', 'b'], at: { x: 1 } }]);
same(await nested.unpack('at').unnest('tags', { offset: 'i', keepEmpty: true }).orderBy('i').execute(), [
  { tags: 'a', x: 1, i: 0 },
  { tags: 'b', x: 1, i: 1 },
]);

{
  await using cached: sb.CachedTable<Birds> = await birds.cache();
  same(await ids(cached), [1, 2, 3, 4]);
}
const viaSql = await birds.alias('b').sql('SELECT max(id) AS id FROM b', { schema: { id: '!int32' } });
same(await ids(viaSql), [4]);
let streamed = 0;
for await (const batch of birds.stream({ signal: new AbortController().signal })) streamed += batch.length;
same(streamed, 4);
assert.match(await birds.toText({ limit: 2, width: 80 }), /tern/);
assert.match(await birds.toHtml({ limit: 1 }), /<table/);
assert.ok((await birds.explain()).length > 0);

const unbound = sb.table('birds', sb.schema({ id: '!int32', kind: 'string' })).filter(c => c.id.gt(1));
assert.match(sb.toSql(unbound, { dialect: 'mysql' }), /`birds`/);
for (const dialect of ['duckdb', 'postgres', 'mysql', 'sqlite', 'clickhouse', 'heavydb'])
  assert.ok(sb.supports(unbound, { dialect }));
const stored: sb.SerializedExpression = sb.serialize(unbound);
assert.ok(sb.deserialize(JSON.stringify(stored)).equals(unbound.unbind()));
const sources: readonly sb.SourceColumn[] = sb.lineage(unbound).kind;
same(
  sources.map(({ source, column }) => [source, column]),
  [['birds', 'kind']],
);
assert.match(sb.toDot(unbound), /digraph/);
assert.match(sb.toMermaid(unbound), /-->/);
assert.match(await sb.toSvg(unbound), /<svg/);

export function mistakes(): void {
  // @ts-expect-error There is no such column.
  birds.select('gram');
  // @ts-expect-error A string has no mean.
  birds.cols.kind.mean();
  // @ts-expect-error The column may be NULL.
  const grams: Promise<number[]> = birds.cols.grams.execute();
  void grams;
}
