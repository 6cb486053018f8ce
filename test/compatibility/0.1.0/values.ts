// Each family of values, by its public type, on the embedded engines.
import assert from 'node:assert/strict';
import * as sb from 'spoonbill';

const n: sb.NumericValue<'!int32', 'scalar'> = sb.literal(7, 'int32');
const text: sb.StringValue = sb.literal('Roseate spoonbill');
const day: sb.DateValue = sb.date('2024-01-31');
const time: sb.TimeValue = sb.time('12:30:00');
const instant: sb.TimestampValue = sb.timestamp('2024-01-31T23:30:00');
const span: sb.IntervalValue = sb.interval({ months: 1 });
const list: sb.ArrayValue<'!array<int64>', 'scalar'> = sb.literal([3, 1, 2], 'array<int64>');
const lookup: sb.MapValue = sb.map(['a'], [1]);
const record: sb.StructValue = sb.struct({ x: 1 });
const document: sb.JsonValue = sb.literal('{"a":[5]}').cast('json');
const place: sb.GeometryValue = sb.literal(3).point(4);
const yes: sb.BooleanValue = n.between(1, 9);
const anyOfType = <T extends sb.TypeName>(value: sb.ValueOf<T>): sb.ValueOf<T> => value;
const interval: sb.Interval = { months: 1, days: 0, microseconds: 0 };
const origin: sb.Geometry = { type: 'Point', coordinates: [0, 0] };

const t = sb.memtable({ n: [1, 2, 3, 6], word: ['a', 'b', 'b', null] }).orderBy('n');
const frame: sb.WindowOptions = { orderBy: t.cols.n, rows: [-1, 0] };
const key: sb.SortKey = t.cols.n.desc({ nullsFirst: true });
const twice = sb.udf.scalar({ name: 'twice', params: ['int64'], returns: '!int64' }, value => value * 2);
const halves = sb.udf.batch({ params: ['float64'], returns: 'float64' }, values => Array.from(values, x => x / 2));
const longest = sb.udf.aggregate({ params: ['string'], returns: 'string' }, words => words.toSorted().join(''));
const absolute = sb.udf.builtin({ params: ['int64'], returns: 'int64' }, 'abs');
const next = sb.udf.sql({ params: ['int64'], returns: 'int64' }, { default: '{0} + 1' });

const cases: [sb.Value, unknown][] = [
  [n.add(1).mul(2).sub(1).floorDiv(2).mod(4).negate().abs().pow(2), 9],
  [n.div(2).round(), 4],
  [n.div(0), null],
  [n.clip(0, 4).sqrt().log2(), 1],
  [n.cast('decimal(5, 2)'), '7.00'],
  [n.cases([[7, 'seven']], 'other'), 'seven'],
  [n.substitute(7, 8, { else: 0 }), 8],
  [n.nullIf(7).fillNull(1).isIn([1, 2]), true],
  [yes.and(n.ne(1)).xor(false).not().ifElse('no', 'yes'), 'yes'],
  [sb.cases([[sb.and(yes, sb.or(yes, yes)), sb.greatest(n, 9)]], sb.least(n, 1)), 9],
  [sb.coalesce(sb.ifElse(yes, null, n), 2), 2],
  [text.upper().substr(0, 4).lpad(5, '*').concat('!'), '*ROSE!'],
  [text.reExtract('(\\w+)$', 1).capitalize().replace('bill', ''), 'Spoon'],
  [text.split(' ').length(), 2],
  [text.like('Rose%').and(text.contains('poo')), true],
  [sb.literal('https://example.org/a?b=1').host(), 'example.org'],
  [day.add(span), '2024-02-29'],
  [day.dayOfWeek(), 2],
  [day.strftime('%d/%m/%Y'), '31/01/2024'],
  [time.minute(), 30],
  [instant.truncate('day'), new Date('2024-01-31')],
  [span, interval],
  [
    list
      .sort()
      .map(item => item.mul(2))
      .filter(item => item.gt(2)),
    [4, 6],
  ],
  [sb.array([1, 2]).concat(sb.range(0, 2)).sums(), 4],
  [lookup.keys(), ['a']],
  [record, { x: 1 }],
  [sb.struct({ x: 1 }).field('x'), 1],
  [document.get('a').get(0).unwrapAs('int64'), 5],
  [place.setSrid(4326).distance(sb.literal(origin)), 5],
  [place.buffer(1).contains(place), true],
  [anyOfType<'!int64'>(t.cols.n).sum({ where: t.cols.n.gt(1) }), 11],
  [t.cols.n.quantile(0.5), 2.5],
  [t.cols.n.var({ how: 'pop' }), 3.5],
  [t.cols.word.mode(), 'b'],
  [t.cols.word.groupConcat('-', { orderBy: key }), 'b-b-a'],
  [t.cols.word.collect({ distinct: true, orderBy: t.cols.word }), ['a', 'b']],
  [t.cols.word.argMin(t.cols.n), 'a'],
  [t.cols.n.sum().over(frame), [1, 3, 5, 9]],
  [t.cols.n.sum().over(sb.window({ groupBy: t.cols.word })), [1, 5, 5, 6]],
  [t.cols.n.lag(1, 0), [0, 1, 2, 3]],
  [t.cols.n.cumSum(), [1, 3, 6, 12]],
  [t.cols.word.denseRank(), [0, 1, 1, 2]],
  [twice(n), 14],
  [halves(n), 3.5],
  [longest(t.cols.word), 'abb'],
];

for (const url of ['duckdb://', 'memory://', 'sqlite://']) {
  await using con = await sb.connect(url);
  for (const [value, expected] of cases)
    assert.deepEqual(await con.execute(value), expected, `${value.getName()} on ${url}`);
}

assert.equal(await next(absolute(-2)).execute(), 3);
const least = sb.param('int32', 'least');
const options: sb.RunOptions = { params: { least: 3 }, signal: AbortSignal.timeout(60_000) };
assert.equal(
  await t
    .filter(c => c.n.ge(least))
    .count()
    .execute(options),
  2,
);
const exact: bigint = await sb.literal(2n ** 60n).execute({ int64: 'bigint' });
const rounded: number = await n.cast('decimal(5, 2)').execute({ decimal: 'number' });
const written: string = await sb.timestamp('2024-01-31T23:30:00.000001').execute({ timestamp: 'string' });
assert.deepEqual([exact, rounded], [2n ** 60n, 7]);
assert.match(written, /^2024-01-31.23:30:00.000001/);
const type: sb.TypeOf<typeof n> = '!int32';
const arrives: sb.Arrives<'array<string>'> = ['a', null];
assert.deepEqual([n.type(), await sb.literal(arrives, 'array<string>').execute()], [type, arrives]);
