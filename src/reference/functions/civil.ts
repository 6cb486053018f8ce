/** Calendar arithmetic on days since 1970-01-01. */
import { daysFromCivil, daysInMonth } from '../../types/calendar.js';
import { fail } from './definition.js';

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const FIRST_DAY = daysFromCivil(1, 1, 1);
export const LAST_DAY = daysFromCivil(9999, 12, 31);

export function checkDay(days: number): number {
  return days >= FIRST_DAY && days <= LAST_DAY ? days : fail('Overflow: a date is outside the years 1 to 9999.');
}

export const floorMod = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

function startOfYear(year: number): number {
  const before = year - 1;
  return FIRST_DAY + before * 365 + Math.floor(before / 4) - Math.floor(before / 100) + Math.floor(before / 400);
}

export function yearOf(days: number): number {
  const estimate = Math.floor((days - FIRST_DAY) / 365.2425) + 1;
  if (days >= startOfYear(estimate + 1)) return estimate + 1;
  return days < startOfYear(estimate) ? estimate - 1 : estimate;
}

export function civilDate(days: number): CivilDate {
  const year = yearOf(days);
  let day = days - startOfYear(year) + 1;
  let month = 1;
  for (let length = 31; day > length; length = daysInMonth(year, ++month)) day -= length;
  return { year, month, day };
}

export const dayOfYear = (days: number): number => days - startOfYear(yearOf(days)) + 1;

/** Monday is 0. */
export const dayOfWeek = (days: number): number => floorMod(days + 3, 7);

/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (days: number): number => days - dayOfWeek(days) + 3;

export const isoYear = (days: number): number => yearOf(thursdayOf(days));
export const isoWeek = (days: number): number => Math.ceil(dayOfYear(thursdayOf(days)) / 7);

/** Months since January of the year 0. */
export function monthNumber(days: number): number {
  const { year, month } = civilDate(days);
  return year * 12 + month - 1;
}

/** That day of a month as `monthNumber` counts it, or the month's last day if it is shorter. */
export function dayInMonth(months: number, day: number): number {
  const [year, month] = [Math.floor(months / 12), floorMod(months, 12) + 1];
  return daysFromCivil(year, month, Math.min(day, daysInMonth(year, month)));
}

export function addMonths(days: number, months: number): number {
  return months === 0 ? days : dayInMonth(monthNumber(days) + months, civilDate(days).day);
}

export function isRealDate(year: number, month: number, day: number): boolean {
  return year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
}

export const DATE_PARTS: Readonly<Record<string, (days: number) => number>> = {
  year: yearOf,
  isoYear,
  quarter: days => Math.ceil(civilDate(days).month / 3),
  month: days => civilDate(days).month,
  weekOfYear: isoWeek,
  day: days => civilDate(days).day,
  dayOfYear,
  dayOfWeek,
};

/** Each takes the microseconds since midnight. */
export const TIME_PARTS: Readonly<Record<string, (micros: number) => number>> = {
  hour: micros => Math.floor(micros / 3600e6),
  minute: micros => Math.floor(micros / 60e6) % 60,
  second: micros => Math.floor(micros / 1e6) % 60,
  millisecond: micros => Math.floor(micros / 1000) % 1000,
  microsecond: micros => micros % 1e6,
};
