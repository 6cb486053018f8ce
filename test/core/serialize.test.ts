import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import * as sb from 'spoonbill';
import { describe, expect, it } from 'vitest';

const orders = sb.memtable(
  [
    {
      id: 1,
      who: 'a',
      amount: '1.50',
      tags: ['x', null],
      at: '2024-01-01T00:00:00.000001Z',
      big: 2n ** 62n,
      f: NaN,
      js: { a: null },
      m: new Map([['k', Uint8Array.of(1)]]),
    },
    { id: 2, who: 'a', amount: '-3.00', tags: [], at: '2024-01-03T00:00:00Z', big: 1, f: -0, js: 'text', m: null },
    { id: 3, who: null, amount: null, tags: null, at: null, big: null, f: Infinity, js: null, m: new Map() },
  ],
  {
    schema: {
      id: '!int32',
      who: 'string',
      amount: 'decimal(8, 2)',
      tags: 'array<string>',
      at: 'timestamp',
      big: 'int64',
      f: 'float64',
      js: 'json',
      m: 'map<string, binary>',
    },
  },
);
const small = orders.select('id', 'who');
const everything = orders
  .filter(
    a => small.filter(b => b.who.identicalTo(a.who)).exists(),
    c => c.id.isIn(small.cols.id),
    c => c.id.ge(sb.param('int32', 'least')),
  )
  .mutate(c => ({
    running: c.amount.sum({ where: c.id.lt(9) }).over({ orderBy: c.at, range: [sb.interval({ days: -2 }), 0] }),
    loud: c.tags.map((tag, index) => tag.upper().concat(index.cast('string'))),
    before: c.id.lag().over({ groupBy: c.who, orderBy: c.id.desc() }),
  }))
  .leftJoin(
    small
      .union(small)
      .distinct()
      .groupBy('who')
      .agg(c => ({ n: c.id.nunique() })),
    'who',
  )
  .unnest('tags', { offset: 'position', keepEmpty: true })
  .orderBy('id', 'position')
  .limit(9);
const options = { params: { least: 1 }, int64: 'bigint', timestamp: 'string' } as const;
const throughText = (table: Parameters<typeof sb.serialize>[0]) => JSON.stringify(sb.serialize(table));

describe('the JSON form', () => {
  it('round-trips every kind of node and value', async () => {
    const loaded = sb.deserialize(throughText(everything));
    expect(loaded.equals(everything)).toBe(true);
    expect(loaded.schema).toEqual(everything.schema);
    expect(await loaded.execute(options)).toEqual(await everything.execute(options));
    expect(throughText(loaded)).toBe(throughText(everything));
  });

  it('opens a stored expression of version 1', async () => {
    const stored = readFileSync(new URL('../fixtures/expression-v1.json', import.meta.url), 'utf8');
    expect(await sb.deserialize(stored).execute(options)).toEqual(await everything.execute(options));
  });

  it('gives a stored product of decimals the scale that it was stored with', () => {
    const square = sb.table('t', { x: 'decimal(38, 18)' }).select(c => ({ square: c.x.mul(c.x) }));
    const unrounded = throughText(square).replace('{"scale":18}', '{}');
    expect([square.schema, sb.deserialize(unrounded).schema]).toEqual([
      { square: 'decimal(38, 18)' },
      { square: 'decimal(38, 36)' },
    ]);
  });

  it('keeps a random value shared, and a long chain flat', async () => {
    const draw = sb.random();
    expect(await sb.deserialize(throughText(small.select(() => ({ zero: draw.sub(draw) })))).execute()).toEqual(
      Array(3).fill({ zero: 0 }),
    );
    let chain = small;
    for (let step = 0; step < 5000; step++) chain = chain.filter(c => c.id.gt(-step));
    expect(sb.deserialize(throughText(chain)).equals(chain)).toBe(true);
  });

  it('names a version that it cannot read', () => {
    expect(() => sb.deserialize({ ...sb.serialize(small), version: 2 })).toThrow(/version 2/);
    expect(() => sb.deserialize('{')).toThrow(sb.InputError);
  });

  it('admits SQL, files and functions only when asked', async () => {
    const con = await sb.connect();
    const raw = throughText(await con.sql`SELECT ${7} AS n`);
    expect(() => sb.deserialize(raw)).toThrow(/allowSql/);
    expect(await sb.deserialize(raw, { allowSql: true }).execute()).toEqual([{ n: 7 }]);

    const engine = throughText(
      sb.udf
        .builtin(
          { params: ['int32'], returns: 'int32' },
          'abs',
        )(-1)
        .name('n')
        .asTable(),
    );
    expect(() => sb.deserialize(engine)).toThrow(/allowSql/);
    expect(await sb.deserialize(engine, { allowSql: true }).execute()).toEqual([{ n: 1 }]);

    const file = {
      ...sb.serialize(small),
      nodes: [
        { kind: 'scan', columns: [['a', 'string']], source: 'file', format: 'csv', paths: ['a.csv'], options: {} },
      ],
    };
    expect(() => sb.deserialize(file)).toThrow(/allowFiles/);
    expect(sb.deserialize(file, { allowFiles: true }).columns).toEqual(['a']);
    for (const table of [
      sb.table('secrets.csv', { a: 'string' }),
      sb.table('csv', { a: 'string' }, { database: 'secrets' }),
    ]) {
      expect(() => sb.deserialize(throughText(table))).toThrow(/allowFiles/);
    }

    const next = sb.udf.scalar({ name: 'next', params: ['int32'], returns: 'int32' }, n => n + 1);
    const own = throughText(next(1).name('n').asTable());
    expect(own).not.toContain('=>');
    expect(() => sb.deserialize(own, { allowSql: true })).toThrow(/next\(int32\)/);
    expect(await sb.deserialize(own, { udfs: [next] }).execute()).toEqual([{ n: 2 }]);
    await con.close();
  });

  it('answers any damage with an InputError, or with a table whose text stays text', () => {
    const MARK = '1); DROP TABLE x; --';
    const places = (node: unknown): [object, string][] =>
      typeof node === 'object' && node
        ? Object.entries(node).flatMap(([key, value]) => [[node, key] as [object, string], ...places(value)])
        : [];
    const damage = fc.oneof(
      fc.constantFrom(MARK, null, undefined, true, [], {}, -1, 0.5, 'int32', 'right'),
      fc.nat(60),
    );
    const text = throughText(everything);
    fc.assert(
      fc.property(fc.nat(), damage, (position, value) => {
        const data = JSON.parse(text);
        const all = places(data.nodes);
        const [holder, key] = all[position % all.length]!;
        Reflect.set(holder, key, value);
        let sql;
        try {
          sql = sb.toSql(sb.deserialize(data));
        } catch (error) {
          return void expect(error).toBeInstanceOf(sb.SpoonbillError);
        }
        expect(sql.replace(/'[^']*'|"[^"]*"/g, '')).not.toContain('DROP');
      }),
      { seed: 1, numRuns: 1500 },
    );
  });
});
