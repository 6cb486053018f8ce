/** Intervals whose months, days and microseconds are at hand, so that sums need no interval type that holds all three. */
import { UNIT_SPANS } from '../../ir/operations/temporal.js';
import { types, type DataType } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
import type { Rule, Rules } from '../dialect.js';
import type { Facts } from '../facts.js';
import type { Piece, Sql } from '../fragment.js';
import { atom, fn, infix } from '../fragment.js';
import { number } from './operands.js';
import { unitOf } from './temporal.js';

export type IntervalParts = NonNullable<Facts['parts']>;

export const PART_NAMES = ['months', 'days', 'microseconds'] as const;

const eachPart = (build: (part: keyof Interval) => Sql | undefined): IntervalParts =>
  Object.fromEntries(PART_NAMES.map(part => [part, build(part)]));

export const partsOfLiteral = (interval: Interval): IntervalParts =>
  eachPart(part => (interval[part] === 0 ? undefined : number(interval[part])));

const times = (count: Sql, size: Piece): Sql => (size === 1 ? count : infix(count, '*', size));

/** `intervalOf` writes an interval from its parts, and notes them in its facts. */
export const intervalRules = (intervalOf: (parts: IntervalParts) => Sql): Rules => ({
  asInterval([count], node, context) {
    const [part, size] = UNIT_SPANS[unitOf(node)];
    const isNarrow = size > 1 && node.args[0]!.type.kind !== 'int64';
    return intervalOf({ [part]: times(isNarrow ? context.cast(count, types.int64) : count, size) });
  },
  intervalAdd([left, right]) {
    const [a, b] = [left.facts.parts, right.facts.parts];
    if (!a || !b) return infix(left, '+', right);
    return intervalOf(eachPart(part => (a[part] && b[part] ? infix(a[part], '+', b[part]) : (a[part] ?? b[part]))));
  },
  calendarPart([interval], _, context) {
    const { parts } = interval.facts;
    return parts
      ? intervalOf({ ...parts, microseconds: parts.microseconds && times(parts.microseconds, 0) })
      : context.unsupported('calendarPart');
  },
  intervalMul([interval, count]) {
    const { parts = {} } = interval.facts;
    if (!PART_NAMES.some(part => parts[part])) return infix(interval, '*', count);
    return intervalOf(eachPart(part => parts[part] && times(parts[part], count)));
  },
});

/** An engine may multiply an interval as a float, so whole seconds and their fraction are apart. */
function termsOf({ months, days, microseconds }: IntervalParts): Sql[] {
  const fraction = microseconds && fn('MOD', microseconds, 1e6);
  const seconds = fraction && infix(infix(microseconds, '-', fraction), '/', 1e6);
  const counts = { "'1' MONTH": months, "'1' DAY": days, "'1' SECOND": seconds, "'0.000001' SECOND": fraction };
  return Object.entries(counts).flatMap(([unit, count]) => (count ? [infix(count, '*', `INTERVAL ${unit}`)] : []));
}

const sum = (terms: readonly Sql[]): Sql => terms.reduce((total, term) => infix(total, '+', term));

export function standardInterval(parts: IntervalParts): Sql {
  const terms = termsOf(parts);
  return (terms.length > 0 ? sum(terms) : atom("INTERVAL '0' DAY")).with({ parts });
}

export const addInterval: Rule = ([value, interval], { type }, context) => {
  const { parts } = interval.facts;
  // A date takes no part of a day.
  const start = type.kind === 'date' && (!parts || parts.microseconds) ? context.cast(value, types.timestamp) : value;
  const result = sum([start, ...(parts ? termsOf(parts) : [interval])]);
  return type.kind === 'date' ? context.cast(result, type) : result;
};

/** Whether a nested value holds intervals, of which two can be equal though their parts are not. */
export const hidesIntervals = (type: DataType): boolean => /(<|, |: )interval[>,]/.test(type.name);

export const holdsIntervals = (type: DataType): boolean => type.kind === 'interval' || hidesIntervals(type);
