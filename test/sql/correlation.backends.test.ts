import * as sb from 'spoonbill';
import { expect, it } from 'vitest';
import { onEveryBackend } from '../support/backends.js';

const limits = sb.memtable({ id: [1, 2, 3, 4], least: [0, 2, null, 2] }, { schema: { id: '!int32', least: 'int32' } });
const lefts = sb.memtable({ a: [1, 2, 3] });
const rights = sb.memtable({ b: [2, 3, 4, 5] });

type Least = typeof limits.cols.least;

/** Each counts the rows of a join that reads the enclosing row, and the counts for the four rows of `limits`. */
const JOINS: Record<string, [(least: Least) => sb.Table, number[]]> = {
  'the condition of a left join': [
    least => lefts.leftJoin(rights, (l, r) => l.a.lt(r.b).and(r.b.le(least.add(2)))),
    [3, 6, 3, 6],
  ],
  'the right side of a left join': [
    least =>
      lefts.leftJoin(
        rights.filter(r => r.b.le(least.add(2))),
        (l, r) => l.a.lt(r.b),
      ),
    [3, 6, 3, 6],
  ],
  'the left side of a right join': [
    least => lefts.filter(l => l.a.gt(least)).rightJoin(rights, (l, r) => l.a.lt(r.b)),
    [9, 4, 4, 4],
  ],
  'a side of a full join': [
    least =>
      lefts.outerJoin(
        rights.filter(r => r.b.gt(least)),
        (l, r) => l.a.eq(r.b),
      ),
    [5, 5, 3, 5],
  ],
  'the condition of a full join': [
    least => lefts.outerJoin(rights, (l, r) => l.a.eq(r.b).and(r.b.gt(least))),
    [5, 6, 7, 6],
  ],
};

onEveryBackend('a correlated subquery', backend => {
  it.each(Object.entries(JOINS))('reads the enclosing row in %s', async (_, [joined, counts]) => {
    const query = limits.mutate(c => ({ n: joined(c.least).count().asScalar() })).orderBy('id');
    expect(await backend.con.execute(query.cols.n)).toEqual(counts);
  });

  it('has several steps and stands in the condition of a join', async () => {
    const [joined] = JOINS['the condition of a full join']!;
    const query = limits
      .join(rights, (l, r) => joined(l.least).count().asScalar().eq(r.b.add(2)))
      .select('id', 'b')
      .orderBy('id');
    expect(await backend.con.execute(query)).toEqual([
      { id: 1, b: 3 },
      { id: 2, b: 4 },
      { id: 3, b: 5 },
      { id: 4, b: 4 },
    ]);
  });
});
