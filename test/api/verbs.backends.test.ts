import * as sb from 'spoonbill';
import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { rowsOf, storedTables } from './support.js';

const data = {
  pets: sb.memtable({ id: [1, 2, 3, 4], kind: ['cat', 'dog', 'cat', null], age: [3, null, 9, null] }),
  bag: sb.memtable({ k: [1, 1, 1, 2, null] }),
  other: sb.memtable({ k: [1, 3, null] }),
  many: sb.memtable({ n: Array.from({ length: 400 }, (_, index) => index % 200), tag: Array(400).fill('x') }),
};

onEveryBackend('table verbs', backend => {
  const t = storedTables(backend, data);
  const ids = async table => (await table.execute()).map(row => row.id);

  test('select takes names, values and callbacks in order', async () => {
    const query = t.pets.select(c => ({ next: c.id.add(1) }), 'kind', t.pets.cols.age.name('years'), { one: 1 });
    expect(await query.orderBy('next').head(1).execute()).toEqual([{ next: 2, kind: 'cat', years: 3, one: 1 }]);
  });

  test('mutate sees the columns as they were, and keeps their places', async () => {
    expect(
      await rowsOf(
        t.pets
          .orderBy('id')
          .mutate(c => ({ id: c.id.mul(10), old: c.id }))
          .limit(1),
      ),
    ).toEqual([[10, 'cat', 3, 1]]);
  });

  test('filter takes several conditions, aggregates and columns of an earlier step', async () => {
    expect(
      await ids(
        t.pets.filter(
          c => c.kind.eq('cat'),
          c => c.age.gt(c.age.mean()),
        ),
      ),
    ).toEqual([3]);
    expect(await ids(t.pets.dropNull().rename({ years: 'age' }).filter(t.pets.cols.age.lt(5)))).toEqual([1]);
  });

  test('cast, tryCast and fillNull change the named columns', async () => {
    const query = t.pets.orderBy('id').cast({ id: 'string' }).tryCast({ kind: 'int32' }).fillNull({ age: -1 });
    expect(await rowsOf(query.limit(2))).toEqual([
      ['1', null, 3],
      ['2', null, -1],
    ]);
  });

  test('an order is stable, puts NULLs last and outlives its keys', async () => {
    expect(await ids(t.pets.orderBy(sb.desc('id')).orderBy('kind').drop('kind').relocate('age'))).toEqual([3, 1, 2, 4]);
    expect(
      await ids(
        t.pets
          .orderBy(
            sb.desc(c => c.age),
            'id',
          )
          .limit(null, { offset: 1 }),
      ),
    ).toEqual([1, 2, 4]);
    expect(
      await ids(t.pets.orderBy(c => [c.age.asc({ nullsFirst: true }), c.id.desc()]).limit(2, { offset: 1 })),
    ).toEqual([2, 1]);
  });

  test('distinct keeps whole rows by the order', async () => {
    const kinds = (table, keep) => ids(table.distinct({ on: 'kind', keep }).orderBy('id'));
    expect(await rowsOf(t.bag.distinct().orderBy('k'))).toEqual([[1], [2], [null]]);
    expect(await kinds(t.pets.orderBy(sb.desc('age')), 'first')).toEqual([2, 3, 4]);
    expect(await kinds(t.pets.orderBy(sb.desc('age')), 'last')).toEqual([1, 2, 4]);
    expect(await kinds(t.pets.orderBy(sb.desc('age')).drop('age'), 'first')).toEqual([2, 3, 4]);
    expect(
      await kinds(
        t.pets.orderBy(c => c.age.negate()),
        'last',
      ),
    ).toEqual([1, 2, 4]);
    expect(await kinds(t.pets, 'first')).toEqual([1, 2, 4]);
    expect(await kinds(t.pets, 'none')).toEqual([2, 4]);
  });

  test('dropNull', async () => {
    expect(await ids(t.pets.dropNull().orderBy('id'))).toEqual([1, 3]);
    expect(await ids(t.pets.dropNull('kind').orderBy('id'))).toEqual([1, 2, 3]);
    expect(await ids(t.pets.dropNull(['kind', 'age'], { how: 'all' }).orderBy('id'))).toEqual([1, 2, 3]);
    expect(await ids(t.pets.dropNull({ how: 'all' }).orderBy('id'))).toEqual([1, 2, 3, 4]);
  });

  test('a NULL in a column that is cast to a ! type is an error', async () => {
    await expect(t.pets.cast({ age: '!int64' }).execute()).rejects.toThrow(/"age" is declared !int64/);
  });

  test('groups', async () => {
    const kinds = t.pets.groupBy('kind');
    expect(await rowsOf(kinds.count().orderBy('kind'))).toEqual([
      ['cat', 2],
      ['dog', 1],
      [null, 1],
    ]);
    expect(await rowsOf(kinds.having(c => c.age.max().gt(5)).agg(c => ({ n: c.id.sum() })))).toEqual([['cat', 4]]);
    expect(
      await rowsOf(
        kinds
          .orderBy(sb.desc('id'))
          .agg(c => ({ id: c.id.first() }))
          .orderBy('id'),
      ),
    ).toEqual([
      ['dog', 2],
      ['cat', 3],
      [null, 4],
    ]);
    expect(
      await rowsOf(
        kinds
          .orderBy('id')
          .select('id', c => ({ before: c.age.lag(), size: sb.count() }))
          .orderBy('id'),
      ),
    ).toEqual([
      [1, null, 2],
      [2, null, 1],
      [3, 3, 2],
      [4, null, 1],
    ]);
    const soFar = kinds.over({ orderBy: sb.desc('id'), rows: [null, 0] }).mutate(c => ({ sum: c.id.sum() }));
    expect(await soFar.orderBy('id').cols.sum.execute()).toEqual([4, 2, 3, 4]);
    expect(
      await kinds
        .mutate(c => ({ top: c.age.max() }))
        .orderBy('id')
        .cols.top.execute(),
    ).toEqual([9, null, 9, null]);
  });

  test('an aggregate over no rows is one row', async () => {
    expect(await rowsOf(t.pets.limit(0).agg(c => ({ n: sb.count(), total: c.age.sum() })))).toEqual([[0, null]]);
  });

  test('counts', async () => {
    expect(await t.bag.count().execute()).toBe(5);
    expect(
      await t.bag
        .count({ where: c => c.k.eq(1) })
        .add(t.other.count())
        .execute(),
    ).toBe(6);
    expect(await t.bag.cols.k.sum().name('total').asTable().execute()).toEqual([{ total: 5 }]);
    expect(await t.bag.count().name('n').asTable().execute()).toEqual([{ n: 5 }]);
    expect(await t.bag.nunique().execute()).toBe(3);
    expect(await rowsOf(t.bag.valueCounts().orderBy('k'))).toEqual([
      [1, 3],
      [2, 1],
      [null, 1],
    ]);
    expect(await rowsOf(t.bag.topK(2))).toEqual([
      [1, 3],
      [2, 1],
    ]);
    expect(
      await rowsOf(
        t.pets.cols.kind
          .upper()
          .valueCounts({ name: 'n' })
          .filter(c => c.n.gt(1)),
      ),
    ).toEqual([['CAT', 2]]);
    expect(await rowsOf(t.pets.cols.kind.topK(2, { by: c => c.id.max() }))).toEqual([
      [null, 4],
      ['cat', 3],
    ]);
  });

  test('set operations', async () => {
    const keys = table => table.orderBy('k').cols.k.execute();
    expect(await keys(t.bag.union(t.other, t.other).filter(c => c.k.gt(1)))).toEqual([2, 3, 3]);
    expect(await keys(t.bag.union(t.other, { distinct: true }))).toEqual([1, 2, 3, null]);
    expect(await keys(t.bag.intersect(t.other))).toEqual([1, null]);
    expect(await keys(t.bag.intersect(t.other.union(t.other), { distinct: false }))).toEqual([1, 1, null]);
    expect(await keys(t.bag.difference(t.other))).toEqual([2]);
    expect(await keys(t.bag.difference(t.other, { distinct: false }))).toEqual([1, 1, 2]);
  });

  test('subqueries', async () => {
    expect(await ids(t.pets.filter(p => t.bag.filter(b => b.k.eq(p.id)).exists()).orderBy('id'))).toEqual([1, 2]);
    expect(await ids(t.pets.filter(c => c.id.eq(t.other.orderBy(sb.desc('k')).limit(1).asScalar())))).toEqual([3]);
    expect(await ids(t.pets.filter(c => c.id.notIn(t.other.cols.k)))).toEqual([]);
    const peers = t.pets.orderBy('id').select(a => ({ n: t.pets.filter(b => b.kind.eq(a.kind)).count() }));
    expect(await peers.cols.n.execute()).toEqual([2, 1, 2, 0]);
  });

  test('a seeded sample has the same rows on every backend, and draws duplicates apart', async () => {
    const drawn = await t.many.sample(0.5, { seed: 7 }).orderBy('n').cols.n.execute();
    expect(drawn).toEqual(await data.many.sample(0.5, { seed: 7 }).orderBy('n').cols.n.execute());
    expect(drawn).not.toEqual(await t.many.sample(0.5, { seed: 8 }).orderBy('n').cols.n.execute());
    expect(Math.abs(drawn.length - 200)).toBeLessThan(40);
    expect(Math.abs(new Set(drawn).size - 150)).toBeLessThan(25);
  });

  test('a sample without a seed', async () => {
    expect(await t.many.sample(0).count().execute()).toBe(0);
    expect(Math.abs((await t.many.sample(0.5).count().execute()) - 200)).toBeLessThan(70);
  });

  test('describe and info', async () => {
    expect(await rowsOf(t.pets.drop('id').describe())).toEqual([
      ['kind', 0, 'string', 4, 1, 2, 'cat', null, null, null, null, null, null, null],
      ['age', 1, 'int64', 4, 2, 2, null, 6, 4.242640687, 3, 4.5, 6, 7.5, 9],
    ]);
    expect(await rowsOf(t.pets.drop('age').info())).toEqual([
      ['id', 'int64', false, 0, 4, 0, 0],
      ['kind', 'string', true, 1, 3, 0.25, 1],
    ]);
  });

  test('cache holds rows and their order until it is released', async () => {
    const cached = await t.pets
      .orderBy(c => c.id.negate())
      .mutate({ draw: sb.random() })
      .cache();
    expect(await ids(cached)).toEqual([4, 3, 2, 1]);
    expect(await cached.execute()).toEqual(await cached.execute());
    await cached[Symbol.asyncDispose]();
    await cached.release();
    await expect(cached.execute()).rejects.toThrow(/spoonbill_cache/);
  });

  test('parameters go by name or by themselves', async () => {
    const [least, kind] = [sb.param('int64'), sb.param('string', { name: 'kind' })];
    expect(
      await t.pets
        .filter(c => c.kind.eq(kind))
        .count()
        .execute({ params: { kind: 'cat' } }),
    ).toBe(2);
    expect(
      await t.pets
        .filter(c => c.id.ge(least))
        .count()
        .execute({ params: new Map([[least, 2]]) }),
    ).toBe(3);
  });

  test('unbind and pipe', async () => {
    const unbound = t.pets.pipe((pets, id) => pets.filter(c => c.id.eq(id)), 2).unbind();
    expect(await backend.con.execute(unbound.cols.kind)).toEqual(['dog']);
    await expect(unbound.execute()).rejects.toThrow(/api_pets/);
  });

  test('alias and sql', async () => {
    const opening = t.pets
      .filter(c => c.id.gt(2))
      .alias('older')
      .sql('SELECT min(id) AS id FROM older');
    if (backend.name === 'memory') return expect(opening).rejects.toThrow(sb.UnsupportedOperationError);
    const query = await opening;
    expect(await ids(query.mutate(c => ({ id: c.id.add(1) })))).toEqual([4]);
  });
});
