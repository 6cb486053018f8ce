import type { Datum } from '../../types/datum.js';
import { toHex } from '../../types/datum.js';
import { castFunction } from './cast.js';
import { comparatorFor } from './compare.js';
import type { ScalarFactories, ScalarFactory } from './definition.js';
import { hexDigest } from './digest.js';

type Truth = boolean | null;

function comparison(holds: (order: number) => boolean): ScalarFactory {
  return ({ args: [left, right] }) => {
    const compare = comparatorFor(left!, right);
    return (a: Datum, b: Datum) => holds(compare(a, b));
  };
}

function extreme(sign: 1 | -1): ScalarFactory {
  return ({ type }) => {
    const compare = comparatorFor(type);
    return (...values: Datum[]) =>
      values.reduce((best, value) =>
        value !== null && (best === null || sign * compare(value, best) > 0) ? value : best,
      );
  };
}

const and = (left: Truth, right: Truth): Truth => (left === false || right === false ? false : left && right);

/** `crypto.randomUUID` is missing from pages that are not served securely. */
function randomUuid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6]! & 0x0f) | 0x40;
  bytes[8] = (bytes[8]! & 0x3f) | 0x80;
  return toHex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export const genericFunctions: ScalarFactories = {
  eq: comparison(order => order === 0),
  ne: comparison(order => order !== 0),
  lt: comparison(order => order < 0),
  le: comparison(order => order <= 0),
  gt: comparison(order => order > 0),
  ge: comparison(order => order >= 0),
  xor: () => (left: boolean, right: boolean) => left !== right,
  not: () => (value: boolean) => !value,
  cast: ({ args, type }) => castFunction(args[0]!, type),
  tryCast: ({ args, type }) => castFunction(args[0]!, type, true),
  assumeNotNull: () => (value: Datum) => value,
  hash: () => (text: string) => parseInt(hexDigest('md5', text).slice(0, 13), 16),
  random: () => Math.random,
  uuid: () => randomUuid,
};

/** These are given NULL arguments too. */
export const nullAwareFunctions: ScalarFactories = {
  identicalTo: ({ args: [left, right] }) => {
    const compare = comparatorFor(left!, right);
    return (a: Datum, b: Datum) => (a === null || b === null ? a === b : compare(a, b) === 0);
  },
  between: ({ args: [type, lowType, highType] }) => {
    const [toLow, toHigh] = [comparatorFor(type!, lowType), comparatorFor(type!, highType)];
    return (value: Datum, low: Datum, high: Datum) =>
      value === null
        ? null
        : and(low === null ? null : toLow(value, low) >= 0, high === null ? null : toHigh(value, high) <= 0);
  },
  isIn: ({ args: [type, ...others] }) => {
    const comparators = others.map(other => comparatorFor(type!, other));
    return (value: Datum, ...candidates: Datum[]) => {
      if (value === null) return null;
      if (candidates.some((candidate, at) => candidate !== null && comparators[at]!(value, candidate) === 0))
        return true;
      return candidates.includes(null) ? null : false;
    };
  },
  isNull: () => (value: Datum) => value === null,
  notNull: () => (value: Datum) => value !== null,
  and: () => and,
  or: () => (left: Truth, right: Truth) => left || right || (left === null || right === null ? null : false),
  coalesce:
    () =>
    (...values: Datum[]) =>
      values.find(value => value !== null) ?? null,
  nullIf: ({ type }) => {
    const compare = comparatorFor(type);
    return (value: Datum, other: Datum) =>
      value !== null && other !== null && compare(value, other) === 0 ? null : value;
  },
  greatest: extreme(1),
  least: extreme(-1),
  cases:
    () =>
    (...args: Datum[]) => {
      for (let index = 1; index < args.length; index += 2) if (args[index]) return args[index + 1]!;
      return args[0]!;
    },
};
