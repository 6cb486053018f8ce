/**
 * Neither engine has an interval type. An interval is held as one decimal: its length in microseconds, with a month
 * of 30 days, plus its months times 10^-12 and its days times 10^-24. So it adds, scales and sorts as a number.
 */
import type { TemporalUnit } from '../../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../../ir/operations/temporal.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import type { Interval } from '../../../types/datum.js';
import { formatDecimal, parseDecimal, rescale } from '../../../types/decimal.js';
import type { Rules } from '../../dialect.js';
import type { Facts } from '../../facts.js';
import type { Piece, Sql } from '../../fragment.js';
import { fn, infix } from '../../fragment.js';
import { number } from '../../rules/operands.js';
import { quotient } from './engine.js';

export const INTERVAL_TYPE = 'DECIMAL(48, 24)';

const SHIFT = 10n ** 12n;
const PARTS = ['months', 'days', 'microseconds'] as const;

type Parts = NonNullable<Facts['parts']>;

const wholeDays = (months: bigint, days: bigint): bigint => (months * 30n + days) * BigInt(MICROS_PER_DAY);

export function packInterval(interval: Interval): string {
  const [months, days] = [BigInt(interval.months), BigInt(interval.days)];
  const length = wholeDays(months, days) + BigInt(interval.microseconds);
  return formatDecimal((length * SHIFT + months) * SHIFT + days, 24);
}

export function unpackInterval(text: string): Interval {
  const lowest = (units: bigint): bigint => ((((units + SHIFT / 2n) % SHIFT) + SHIFT) % SHIFT) - SHIFT / 2n;
  const { units } = rescale(parseDecimal(text)!, 24);
  const days = lowest(units);
  const upper = (units - days) / SHIFT;
  const months = lowest(upper);
  const microseconds = (upper - months) / SHIFT - wholeDays(months, days);
  return { months: Number(months), days: Number(days), microseconds: Number(microseconds) };
}

const eachPart = (build: (part: keyof Interval) => Sql | undefined): Parts =>
  Object.fromEntries(PARTS.map(part => [part, build(part)]));

export const intervalLiteral = (interval: Interval): Sql =>
  number(packInterval(interval)).with({
    parts: eachPart(part => (interval[part] === 0 ? undefined : number(interval[part]))),
  });

export function intervalOf(parts: Parts): Sql {
  const terms = PARTS.flatMap(part => {
    const unit = packInterval({ months: 0, days: 0, microseconds: 0, [part]: 1 });
    return parts[part] ? [infix(parts[part], '*', unit)] : [];
  });
  return terms.reduce((sum, term) => infix(sum, '+', term), number(0)).with({ parts });
}

/** What intervals are compared by. */
export const intervalLength = (interval: Sql): Sql => fn('ROUND', interval);

export function partsOf(interval: Sql): Parts {
  if (interval.facts.parts) return interval.facts.parts;
  const shiftedRest = (value: Sql): Sql => infix(infix(value, '-', fn('ROUND', value)), '*', String(SHIFT));
  const whole = (value: Sql): Sql => quotient(fn('ROUND', value), 1);
  const months = whole(shiftedRest(interval));
  const days = whole(shiftedRest(shiftedRest(interval)));
  const calendar = infix(infix(infix(months, '*', 30), '+', days), '*', `${MICROS_PER_DAY}.0`);
  return { months, days, microseconds: whole(infix(intervalLength(interval), '-', calendar)) };
}

const times = (count: Sql, size: Piece): Sql => (size === 1 ? count : infix(count, '*', size));

export const intervalRules = {
  asInterval([count], node) {
    const [part, size] = UNIT_SPANS[node.options.unit as TemporalUnit];
    return intervalOf({ [part]: times(count, size) });
  },
  intervalAdd([left, right]) {
    const [a, b] = [left.facts.parts, right.facts.parts];
    if (!a || !b) return infix(left, '+', right);
    return intervalOf(eachPart(part => (a[part] && b[part] ? infix(a[part], '+', b[part]) : (a[part] ?? b[part]))));
  },
  intervalMul([interval, count]) {
    const { parts = {} } = interval.facts;
    if (!PARTS.some(part => parts[part])) return infix(interval, '*', count);
    return intervalOf(eachPart(part => parts[part] && times(parts[part], count)));
  },
} satisfies Rules;
