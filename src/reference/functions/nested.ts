import type { Integer } from '../../types/calendar.js';
import type { ArrayType, DataType, MapType } from '../../types/data-type.js';
import { isNested } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { describeInput } from '../../types/datum.js';
import { aggregateFactories } from './aggregates.js';
import type { Key } from './compare.js';
import { comparatorFor, keyFor, nullsLast } from './compare.js';
import type { ScalarFactories, ScalarFactory, Site } from './definition.js';
import { fail } from './definition.js';
import { addIntegers, floorDivide, multiplyIntegers } from './exact.js';
import { addInterval } from './temporal.js';

type List = readonly Datum[];
type Entries = ReadonlyMap<Datum, Datum>;

/** Beyond this an engine may end the process instead of throwing. */
const MAX_ARRAY_LENGTH = 2 ** 25;

function checkLength(length: Integer): number {
  return length > MAX_ARRAY_LENGTH ? fail(`An array of ${length} elements is too long.`) : Math.max(0, Number(length));
}

const elementOf = ({ args }: Site): DataType => (args[0] as ArrayType).element;

function matcher(site: Site): (item: Datum, needle: Datum) => boolean {
  const compare = comparatorFor(elementOf(site));
  return (item, needle) => item !== null && compare(item, needle) === 0;
}

function overElements(op: string): ScalarFactory {
  return site => {
    const start = aggregateFactories[op]!({ ...site, args: [elementOf(site)] });
    return (list: List) => {
      const state = start();
      for (const item of list) state.add(item);
      return state.result();
    };
  };
}

/** The value for a key, or undefined. A `Map` alone compares objects by identity. */
function mapLookup({ args }: Site): (map: Entries, key: Datum) => Datum | undefined {
  const type = (args[0] as MapType).key;
  if (!isNested(type) && !['binary', 'interval', 'decimal'].includes(type.kind)) return (map, key) => map.get(key);
  const compare = comparatorFor(type);
  return (map, key) => [...map].find(entry => compare(entry[0], key) === 0)?.[1];
}

function range(start: Integer, stop: Integer, step: Integer): Integer[] {
  const length = step === 0 ? 0 : checkLength(-floorDivide(addIntegers(start, -stop), step));
  return Array.from({ length }, (_, index) => addIntegers(start, multiplyIntegers(index, step)));
}

function timestampRange(start: Integer, stop: Integer, step: Interval): Integer[] {
  const parts = [step.months, step.days, step.microseconds];
  const [rises, falls] = [parts.some(part => part > 0), parts.some(part => part < 0)];
  if (rises && falls) fail('The step of a range cannot have both positive and negative parts.');
  const instants: Integer[] = [];
  for (let next = start; rises ? next < stop : falls && next > stop; next = addInterval(next, step)) {
    checkLength(instants.push(next));
  }
  return instants;
}

export const nestedFunctions: ScalarFactories = {
  arrayLength: () => (list: List) => list.length,
  arrayAt: () => (list: List, position: Integer) => list.at(Number(position)) ?? null,
  arraySlice: () => (list: List, start: Integer, end?: Integer) => list.slice(Number(start), Number(end ?? Infinity)),
  arrayContains: site => {
    const matches = matcher(site);
    return (list: List, needle: Datum) => list.some(item => matches(item, needle));
  },
  arrayIndex: site => {
    const matches = matcher(site);
    return (list: List, needle: Datum) => list.findIndex(item => matches(item, needle));
  },
  arrayRemove: site => {
    const matches = matcher(site);
    return (list: List, needle: Datum) => list.filter(item => !matches(item, needle));
  },
  arrayConcat: () => (left: List, right: List) => [...left, ...right],
  arrayRepeat: () => (list: List, count: Integer) =>
    Array.from({ length: checkLength(multiplyIntegers(list.length, count)) }, (_, index) => list[index % list.length]!),
  arraySort: site => {
    const compare = nullsLast(comparatorFor(elementOf(site)));
    return (list: List) => [...list].sort(compare);
  },
  arrayUnique: site => {
    const key = keyFor(elementOf(site));
    return (list: List) => {
      const seen = new Set<Key>();
      return list.filter(item => seen.size < seen.add(key(item)).size);
    };
  },
  arrayIntersect: site => {
    const key = keyFor(elementOf(site));
    return (left: List, right: List) => {
      const wanted = new Set(right.map(key));
      return left.filter(item => item !== null && wanted.delete(key(item)));
    };
  },
  arrayFlatten: () => (lists: readonly (List | null)[]) => lists.flatMap(list => list ?? []),
  arrayZip:
    () =>
    (...lists: List[]) =>
      Array.from({ length: Math.max(...lists.map(list => list.length)) }, (_, index) =>
        Object.fromEntries(lists.map((list, at) => [`f${at + 1}`, list[index] ?? null])),
      ),
  arrayJoin: () => (list: List, separator: string) => list.filter(item => item !== null).join(separator),
  arraySum: overElements('sum'),
  arrayMean: overElements('mean'),
  arrayMin: overElements('min'),
  arrayMax: overElements('max'),
  arrayAny: overElements('any'),
  arrayAll: overElements('all'),
  range: () => range,
  timestampRange: () => timestampRange,

  map: site => {
    const identity = keyFor(elementOf(site));
    return (keys: List, values: List) => {
      if (keys.length !== values.length) fail(`A map cannot have ${keys.length} keys and ${values.length} values.`);
      const seen = new Set<Key>();
      for (const key of keys) {
        if (key === null) fail('A map cannot have a NULL key.');
        if (seen.size === seen.add(identity(key)).size) fail(`A map has a repeated key: ${describeInput(key)}.`);
      }
      return new Map(keys.map((key, index) => [key, values[index]!]));
    };
  },
  mapLength: () => (map: Entries) => map.size,
  mapKeys: () => (map: Entries) => [...map.keys()],
  mapValues: () => (map: Entries) => [...map.values()],
  mapGet: site => {
    const lookUp = mapLookup(site);
    return (map: Entries, key: Datum) => lookUp(map, key) ?? null;
  },
  mapContains: site => {
    const lookUp = mapLookup(site);
    return (map: Entries, key: Datum) => lookUp(map, key) !== undefined;
  },
  structField:
    ({ options }) =>
    (struct: Readonly<Record<string, Datum>>) =>
      struct[options.name as string]!,
};

/** These are given NULL arguments too. */
export const constructorFunctions: ScalarFactories = {
  array:
    () =>
    (...items: Datum[]) =>
      items,
  struct:
    ({ options }) =>
    (...fields: Datum[]) =>
      Object.fromEntries((options.names as string[]).map((name, index) => [name, fields[index]!])),
};
