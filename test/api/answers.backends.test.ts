/** Answers that were worked out by hand, where all backends could share a mistake. */
import * as sb from 'spoonbill';
import { describe, expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { at, rowsOf, storedTables, testRows } from './support.js';

onEveryBackend('exact numbers', backend => {
  const data = sb.memtable(
    {
      id: [1, 2],
      price: ['0.70', '-8.21'],
      rate: ['1.1', '2.5'],
      wide: ['1000000.5', '0.000000000000000003'],
      big: [2n ** 61n, 2n ** 61n + 1n],
    },
    {
      schema: { id: 'int32', price: 'decimal(10, 2)', rate: 'decimal(18, 10)', wide: 'decimal(38, 18)', big: 'int64' },
    },
  );
  testRows(backend, data, [
    [c => c.price.floorDiv(0.01), [70, -821]],
    [c => c.rate.mod(c.rate.sub(0.3)).cast('decimal(4, 1)'), ['0.3', '0.3']],
    [c => c.wide.mul(c.wide), ['1000001000000.250000000000000000', '0.000000000000000000']],
    [c => c.wide.gt(c.big), [false, false]],
    [c => c.big.eq(2 ** 61), [true, false]],
    [c => c.big.isIn([2 ** 61, 3]), [true, false]],
    [c => c.big.floorDiv(2 ** 60), [2, 2]],
  ]);

  test('a constant has no spread and no correlation', async () => {
    const flat = sb.memtable({ x: Array(7).fill(0.1), y: [1, 2, 4, 8, 16, 32, 64] });
    const query = flat.agg(c => ({ std: c.x.std(), cov: c.x.cov(c.y), corr: c.y.corr(c.x) }));
    expect(await backend.con.execute(query)).toEqual([{ std: 0, cov: 0, corr: null }]);
  });

  test('an integer in JSON keeps its digits, or is an error', async () => {
    const documents = sb.memtable({ text: ['{"n":9007199254740993}'] }).cols.text.cast('json');
    expect(await backend.con.execute(documents, { int64: 'bigint' })).toEqual([{ n: 9007199254740993n }]);
    await expect(backend.con.execute(documents)).rejects.toThrow(sb.DataTypeError);
  });
});

onEveryBackend('calendars', backend => {
  const data = sb.memtable(
    {
      id: [1, 2, 3],
      t: ['2023-11-05T07:00Z', '2023-11-06T08:00Z', '1880-05-01T07:00Z'],
      end: ['9999-12-31', '0001-01-01', '2024-02-28'],
    },
    { schema: { id: 'int32', t: "timestamp('America/Los_Angeles')", end: 'date' } },
  );
  testRows(backend, data, [
    [c => c.t.cast('date'), ['2023-11-05', '2023-11-06', '1880-04-30']],
    [c => c.t.cast('string'), ['2023-11-05 00:00:00', '2023-11-06 00:00:00', '1880-04-30 23:07:02']],
    [c => c.t.eq('2023-11-06'), [false, true, false]],
    [c => c.t.sub({ days: 1 }), [at('2023-11-04T07:00'), at('2023-11-05T07:00'), at('1880-04-30T07:00')]],
    [c => sb.count().over({ orderBy: c.t, range: [{ days: -1 }, 0] }), [1, 2, 1]],
    [c => c.end.add({ days: 2 }).gt('2024-03-01'), [true, false, false]],
    [c => sb.count().over({ orderBy: c.end, range: [{ months: -1 }, { months: 1 }] }), [1, 1, 1]],
    [c => c.t.inZone('asia/tokyo').hour(), [16, 17, 16]],
  ]);
});

onEveryBackend('what the user wrote', backend => {
  const data = sb.memtable({ id: [1, 2, 3, 4], team: ['a', 'b', 'a', 'b'], score: [5, 5, 7, 1] });
  testRows(backend, data, [
    [c => c.id.gt(1).and(c.score.gt(1), c.team.eq('a')), [false, false, true, false]],
    [c => c.id.eq(1).or(c.id.eq(2), c.id.eq(4)), [true, true, false, true]],
    [c => c.score.rank().over({ orderBy: [c.team.desc(), c.score] }), [2, 1, 3, 0]],
    [
      c =>
        c.score
          .max()
          .over({ groupBy: c.team })
          .sum()
          .over({ groupBy: c.id.gt(2) }),
      [12, 12, 12, 12],
    ],
  ]);

  test('an array of aggregates is unnested once', async () => {
    const steps = sb.range(data.cols.id.min(), data.cols.id.max()).unnest();
    expect((await backend.con.execute(steps)).sort()).toEqual([1, 2, 3]);
  });

  test('an order by an expression lasts through distinct', async () => {
    const scores = data
      .select('score')
      .orderBy(c => c.score.mod(5))
      .distinct();
    expect(await backend.con.execute(scores.cols.score)).toEqual([5, 1, 7]);
  });
});

onEveryBackend('an excluded row raises no error', backend => {
  const tables = storedTables(backend, {
    cells: sb.memtable({ kind: [1, 2, 1], text: ['10', 'ten', '30'], size: [1n, 2n ** 62n, 3n] }),
    kinds: sb.memtable({ kind: [1] }),
  });
  const VALUES = { cast: c => c.text.cast('int32'), overflow: c => c.size.mul(10) };
  describe.each(Object.entries(VALUES))('in a %s', (_, value) => {
    const large = c => value(c).gt(20);
    test.each([
      ({ cells }) =>
        cells
          .filter(c => c.kind.eq(1))
          .filter(large)
          .count(),
      ({ cells, kinds }) => cells.join(kinds, 'kind').filter(large).count(),
      ({ cells, kinds }) => cells.semiJoin(kinds, 'kind').filter(large).count(),
      ({ cells, kinds }) =>
        cells
          .filter(c => c.kind.isIn(kinds.cols.kind))
          .filter(large)
          .count(),
      ({ cells }) => large(cells.cols).sum({ where: cells.cols.kind.eq(1) }),
    ])('%s', async build => {
      expect(await backend.con.execute(build(tables))).toBe(1);
    });

    test('but a row that is kept does', async () => {
      await expect(value(tables.cells.cols).execute({ int64: 'bigint' })).rejects.toThrow(sb.QueryError);
    });
  });

  test('nor in a stream or a write', async () => {
    const query = tables.cells
      .join(tables.kinds, 'kind')
      .filter(c => VALUES.cast(c).gt(20))
      .select('text');
    const streamed = [];
    for await (const batch of query.stream()) streamed.push(batch);
    expect(streamed.flat()).toEqual([{ text: '30' }]);
    expect(await rowsOf(await backend.con.createTable('answers_kept', query, { overwrite: true }))).toEqual([['30']]);
  });
});

onEveryBackend('regular expressions', backend => {
  testRows(backend, sb.memtable({ id: [1, 2], text: ['Élan 42', 'a\r\nb😀'] }), [
    [c => c.text.reExtract(/(?<word>\p{L}+) (?<n>\d+)/u, 'n'), ['42', '']],
    [c => c.text.reReplace(/(?<first>\p{Lu})(\w+)/u, '$2$<first>'), ['lanÉ 42', 'a\r\nb😀']],
    [c => c.text.reSearch(/^élan/i), [true, false]],
    [c => c.text.reSearch('\\A^a'), [false, true]],
    [c => c.text.reSearch('(?m)^b\\x{1f600}$'), [false, true]],
    [c => c.text.reReplace('[[:alpha:]]', '-'), ['É--- 42', '-\r\n-😀']],
    [c => c.text.reReplace(' ?', '.'), ['.É.l.a.n.4.2.', '.a.\r.\n.b.😀.']],
  ]);
});
