import type { Integer } from '../../types/calendar.js';
import { MICROS_PER_DAY } from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { isFloat } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { toHex } from '../../types/datum.js';
import type { Exact } from './exact.js';
import { addIntegers, alignDecimals, multiplyIntegers, toDecimal } from './exact.js';

/** Negative, zero or positive. */
export type Comparator = (left: Datum, right: Datum) => number;

/** A primitive that a `Map` or a `Set` takes as the same for exactly the datums that are equal. */
export type Key = string | number | bigint | boolean | null;

type Struct = Readonly<Record<string, Datum>>;

/** By code point, where JavaScript's `<` goes by UTF-16 unit. */
export function compareText(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const a = left.charCodeAt(index);
    const b = right.charCodeAt(index);
    if (a !== b) return unitOrder(a) - unitOrder(b);
  }
  return left.length - right.length;
}

/** A number below 2^17 that puts surrogates after all other UTF-16 units, as their code points are. */
export const unitOrder = (unit: number): number => (unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit);

/** NaN equals itself and is the greatest. */
export function compareFloats(left: number, right: number): number {
  if (left < right) return -1;
  if (left > right) return 1;
  return left === right ? 0 : Number(left !== left) - Number(right !== right);
}

const compareNatively = <T>(left: T, right: T): number => {
  if (left < right) return -1;
  return left > right ? 1 : 0;
};

function compareExact(left: Exact, right: Exact): number {
  // Rounding to a float never reverses an order, so only a tie needs the digits.
  const rough = compareNatively(Number(left), Number(right));
  if (rough !== 0 || left === right) return rough;
  const [a, b] = alignDecimals(toDecimal(left), toDecimal(right));
  return compareNatively(a, b);
}

/** Intervals compare as if a month had 30 days. */
const intervalLength = ({ months, days, microseconds }: Interval): Integer =>
  addIntegers(multiplyIntegers(months * 30 + days, MICROS_PER_DAY), microseconds);

function compareLists<Item>(left: ArrayLike<Item>, right: ArrayLike<Item>, by: (a: Item, b: Item) => number): number {
  for (let index = 0; index < left.length && index < right.length; index++) {
    const order = by(left[index]!, right[index]!);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

/**
 * Orders datums that are not NULL. `other` is the type of the right side, where two kinds of number meet.
 * Inside a nested value, NULL equals NULL and is the greatest.
 */
export function comparatorFor(type: DataType, other: DataType = type): Comparator {
  return comparator(type, other) as Comparator;
}

function comparator(type: DataType, other: DataType): (left: never, right: never) => number {
  if (isFloat(type) && isFloat(other)) return compareFloats;
  if (isFloat(type) || isFloat(other)) return (left, right) => compareFloats(Number(left), Number(right));
  if (type.kind === 'decimal' || other.kind === 'decimal') return compareExact;
  switch (type.kind) {
    case 'string':
    case 'json':
    case 'geometry':
    case 'unknown':
      return compareText;
    case 'binary':
      return (left: Uint8Array, right: Uint8Array) => compareLists(left, right, compareNatively);
    case 'interval':
      return (left, right) => compareNatively(intervalLength(left), intervalLength(right));
    case 'array': {
      const element = nullsLast(comparatorFor(type.element));
      return (left: Datum[], right: Datum[]) => compareLists(left, right, element);
    }
    case 'map': {
      const key = comparatorFor(type.key);
      const value = nullsLast(comparatorFor(type.value));
      return (left: Map<Datum, Datum>, right: Map<Datum, Datum>) =>
        compareLists([...left], [...right], (a, b) => key(a[0], b[0]) || value(a[1], b[1]));
    }
    case 'struct': {
      const fields = [...type.fields].map(([name, field]) => [name, nullsLast(comparatorFor(field))] as const);
      return (left: Struct, right: Struct) => {
        for (const [name, compare] of fields) {
          const order = compare(left[name]!, right[name]!);
          if (order !== 0) return order;
        }
        return 0;
      };
    }
    default:
      return compareNatively;
  }
}

export function nullsLast(compare: Comparator): Comparator {
  return (left, right) =>
    left === null || right === null ? Number(left === null) - Number(right === null) : compare(left, right);
}

/** The key by which datums group, NULL included. Keys match those of `other`, where two kinds of number meet. */
export function keyFor(type: DataType, other: DataType = type): (datum: Datum) => Key {
  const key = keyOfValue(type, other);
  return key ? datum => (datum === null ? null : key(datum as never)) : datum => datum as Key;
}

function keyOfValue(type: DataType, other: DataType): ((datum: never) => Key) | undefined {
  if (isFloat(other)) return isFloat(type) ? undefined : Number;
  if (isFloat(type)) return undefined;
  if (type.kind === 'decimal' || other.kind === 'decimal') {
    if (type.kind === 'decimal' && other.kind === 'decimal' && type.scale !== null && type.scale === other.scale)
      return undefined;
    return datum => String(datum).replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');
  }
  switch (type.kind) {
    case 'binary':
      return toHex;
    case 'interval':
      return intervalLength;
    case 'array': {
      const element = delimitedKey(type.element);
      return (list: Datum[]) => list.map(element).join('');
    }
    case 'map': {
      const [key, value] = [delimitedKey(type.key), delimitedKey(type.value)];
      return (map: Map<Datum, Datum>) => Array.from(map, entry => key(entry[0]) + value(entry[1])).join('');
    }
    case 'struct': {
      const fields = [...type.fields].map(([name, field]) => [name, delimitedKey(field)] as const);
      return (struct: Struct) => fields.map(([name, key]) => key(struct[name]!)).join('');
    }
    default:
      return undefined;
  }
}

/** A key as text that shows where it ends, so that several can be joined. */
export function delimitedKey(type: DataType): (datum: Datum) => string {
  const key = keyFor(type);
  return datum => {
    if (datum === null) return '-';
    const text = String(key(datum));
    return `${text.length}:${text}`;
  };
}
