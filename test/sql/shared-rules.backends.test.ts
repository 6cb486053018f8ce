import * as sb from 'spoonbill';
import { expect, it } from 'vitest';
import { onEveryBackend } from '../support/backends.js';

onEveryBackend('what the dialects share', backend => {
  it('casts a map leniently, to NULL where its keys no longer make one', async () => {
    const keys = [['1', '2'], ['1', '01'], ['x'], [], null];
    const maps = keys.map((list, id) => ({ id, map: list && new Map(list.map(key => [key, 'a'])) }));
    const table = sb.memtable(maps, { schema: { id: '!int32', map: 'map<string, string>' } }).orderBy('id');
    const query = table.select(c => ({ keys: c.map.tryCast('map<int32, string>').keys() }));
    expect(await backend.con.execute(query.cols.keys)).toEqual([[1, 2], null, null, [], null]);
  });

  it('filters and slices an array of binary values', async () => {
    const [a, b] = [Uint8Array.of(0, 255), Uint8Array.of(1)];
    const table = sb.memtable([{ items: [a, null, b] }], { schema: { items: 'array<binary>' } });
    const query = table.select(c => ({ kept: c.items.filter(item => item.eq(b)), rest: c.items.slice(-2) }));
    expect(await backend.con.execute(query)).toEqual([{ kept: [b], rest: [null, b] }]);
  });

  it('intersects and subtracts tables of intervals', async () => {
    const spans = (...days: number[]) => sb.memtable({ days }).select(c => ({ span: c.days.asInterval('day') }));
    const [left, right] = [spans(1, 1, 2), spans(1, 3)];
    const daysOf = async (table: typeof left) =>
      (await backend.con.execute(table.orderBy('span'))).map(row => row.span!.days);
    expect(await daysOf(left.intersect(right))).toEqual([1]);
    expect(await daysOf(left.difference(right, { distinct: false }))).toEqual([1, 2]);
  });
});
