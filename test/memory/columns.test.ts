import { describe, expect, test } from 'vitest';
import { comparatorFor } from '../../src/reference/functions/index.js';
import { groupRows, matchKeys } from '../../src/backends/memory/columns/keys.js';
import { sortRows, topRows } from '../../src/backends/memory/columns/sort.js';
import { fromDatums, packDatums, sequence, toDatums } from '../../src/backends/memory/columns/vector.js';
import { types } from '../../src/types/data-type.js';
import { seeded } from './support.js';

const random = seeded(7);
const LENGTH = 6000;

const SHAPES = {
  uniform: () => random() * 2e6 - 1e6,
  repetitive: () => Math.floor(random() * 9),
  sparse: () => Math.floor(random() * 2000) * 2 ** 35,
  skewed: () => 10 ** (random() * 600 - 300),
  tiny: () => Math.floor(random() * 40) * 5e-324,
  extreme: () => [Infinity, -Infinity, Number.MAX_VALUE, -Number.MAX_VALUE, 0, -0][Math.floor(random() * 6)]!,
  withNaN: () => (random() < 0.1 ? NaN : Math.floor(random() * 500)),
};

describe.each(Object.entries(SHAPES))('%s numbers', (_, next) => {
  const datums = Array.from({ length: LENGTH }, () => (random() < 0.05 ? null : next()));
  const vector = fromDatums(types.float64, datums);
  const compare = comparatorFor(types.float64);

  test.each([
    [false, false],
    [true, false],
    [true, true],
  ])('sort stably (descending %s, NULLs first %s)', (descending, nullsFirst) => {
    const expected = [...datums.keys()].sort((left, right) => {
      const [a, b] = [datums[left]!, datums[right]!];
      if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
      return compare(a, b) * (descending ? -1 : 1);
    });
    const keys = [{ vector, descending, nullsFirst }];
    expect([...sortRows(keys, sequence(LENGTH)).rows]).toEqual(expected);
    expect([...topRows(keys, LENGTH, 20)]).toEqual(expected.slice(0, 20));
  });

  test('group as a Map does', () => {
    const ids = new Map<unknown, number>();
    const expected = datums.map(datum => ids.get(datum) ?? ids.set(datum, ids.size).size - 1);
    expect([...groupRows([vector], LENGTH).ids]).toEqual(expected);
  });

  test('match the same values of a shorter column, except NULL', () => {
    const few = datums.slice(0, 300);
    const { left } = matchKeys(
      [{ left: vector, right: fromDatums(types.float64, few), nullsMatch: false }],
      LENGTH,
      300,
    );
    expect([...left].map(id => id >= 0)).toEqual(datums.map(datum => datum !== null && few.includes(datum)));
  });
});

test('texts that hardly repeat are stored without a dictionary, and still group', () => {
  const texts = Array.from({ length: 140_000 }, (_, row) => `t${row % 139_000}`);
  const vector = packDatums(types.string, texts);
  expect(vector).toMatchObject({ dictionary: { distinct: false } });
  expect(toDatums(vector).every((text, row) => text === texts[row])).toBe(true);
  expect(groupRows([vector], texts.length).count).toBe(139_000);
});

test('texts sort by code point, whatever their lengths and common starts', () => {
  const letters = ['\0', 'a', 'b', '\uffff', '😀'];
  const word = () =>
    Array.from({ length: random() * 9 }, () => letters[Math.floor(random() * letters.length)]).join('');
  const texts = Array.from({ length: LENGTH }, word);
  const expected = [...texts.keys()].sort((a, b) => Buffer.compare(Buffer.from(texts[a]!), Buffer.from(texts[b]!)));
  const vector = fromDatums(types.string, texts);
  expect([...sortRows([{ vector, descending: false, nullsFirst: false }], sequence(LENGTH)).rows]).toEqual(expected);
});

test('two keys with more combinations than 32 bits hold', () => {
  const key = (period: number) =>
    fromDatums(
      types.int32,
      Array.from({ length: 120_000 }, (_, row) => (row % 100_000) % period),
    );
  expect(groupRows([key(50_000), key(49_999)], 120_000).count).toBe(100_000);
});
