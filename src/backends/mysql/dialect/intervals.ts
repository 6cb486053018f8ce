/**
 * Neither engine has an interval type. An interval is held as one decimal: its length in microseconds, with a month
 * of 30 days, plus its months times 10^-12 and its days times 10^-24. So it adds, scales and sorts as a number.
 */
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import type { Interval } from '../../../types/datum.js';
import { formatDecimal, parseDecimal, rescale } from '../../../types/decimal.js';
import type { Sql } from '../../../sql/fragment.js';
import { fn, infix } from '../../../sql/fragment.js';
import type { IntervalParts } from '../../../sql/rules/intervals.js';
import { PART_NAMES, partsOfLiteral } from '../../../sql/rules/intervals.js';
import { number } from '../../../sql/rules/operands.js';
import { quotient } from './engine.js';

export const INTERVAL_TYPE = 'DECIMAL(48, 24)';

const SHIFT = 10n ** 12n;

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

export const intervalLiteral = (interval: Interval): Sql =>
  number(packInterval(interval)).with({ parts: partsOfLiteral(interval) });

export function intervalOf(parts: IntervalParts): Sql {
  const terms = PART_NAMES.flatMap(part => {
    const unit = packInterval({ months: 0, days: 0, microseconds: 0, [part]: 1 });
    return parts[part] ? [infix(parts[part], '*', unit)] : [];
  });
  return terms.reduce((sum, term) => infix(sum, '+', term), number(0)).with({ parts });
}

/** What intervals are compared by. */
export const intervalLength = (interval: Sql): Sql => fn('ROUND', interval);

export function partsOf(interval: Sql): IntervalParts {
  if (interval.facts.parts) return interval.facts.parts;
  const shiftedRest = (value: Sql): Sql => infix(infix(value, '-', fn('ROUND', value)), '*', String(SHIFT));
  const whole = (value: Sql): Sql => quotient(fn('ROUND', value), 1);
  const months = whole(shiftedRest(interval));
  const days = whole(shiftedRest(shiftedRest(interval)));
  const calendar = infix(infix(infix(months, '*', 30), '+', days), '*', `${MICROS_PER_DAY}.0`);
  return { months, days, microseconds: whole(infix(intervalLength(interval), '-', calendar)) };
}
