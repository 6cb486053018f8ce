/** Dates and times as people write them, turned into ISO text. */
import { formatDate, formatTime, parseDate, parseTime, parseTimestamp } from '../../types/calendar.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const ISO = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d(?::\d\d)?)?)?)?$/;
const DATE_AND_REST = /^(.{6,30}?)(?:(?:T|,? +)(\d\d?:\d\d.*?) ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?$/;
const IN_DIGITS = /^(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})$/;
const DAY_THEN_NAME = /^(\d\d?)\.?[- /]([a-z]{3,9})\.?,?[- /](\d\d|\d{4})$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})$/i;

const pad = (digits: string | number): string => String(digits).padStart(2, '0');

/**
 * `order` applies where the spelling leaves it open. A year of two digits is read only if the order `isGiven`,
 * since it could as well be a day.
 */
export function normalizeDate(text: string, order: DateOrder, isGiven: boolean): string | undefined {
  if (ISO.test(text)) return parseTimestamp(text) === undefined ? undefined : text;
  const [, day, clock, zone = ''] = (text.length < 70 && DATE_AND_REST.exec(text)) || [];
  const parts = day && partsOf(day, order, isGiven);
  if (!parts) return undefined;
  const [year, month, dayOfMonth] = parts;
  const likelyCentury = Number(year) < 69 ? '20' : '19';
  const century = year.length === 2 ? likelyCentury : '';
  const date = `${century}${year}-${pad(month)}-${pad(dayOfMonth)}`;
  if (clock === undefined) return parseDate(date) === undefined ? undefined : date;
  const iso = `${date} ${normalizeTime(clock)}${zone.replace(/UTC|GMT/, 'Z')}`;
  return parseTimestamp(iso) === undefined ? undefined : iso;
}

function partsOf(text: string, order: DateOrder, isGiven: boolean): [string, string | number, string] | undefined {
  const digits = IN_DIGITS.exec(text);
  if (digits) {
    const [, first, separator, second, third] = digits as unknown as [string, string, string, string, string];
    if (first.length === 4) return [first, second, third];
    // Where dates are written with points, the day comes first.
    if (!isGiven && (third.length !== 4 || (separator === '.' && order !== 'dmy'))) return undefined;
    if (order === 'ymd') return [first, second, third];
    return order === 'dmy' ? [third, second, first] : [third, first, second];
  }
  const [, day, name, year] = DAY_THEN_NAME.exec(text.replace(NAME_THEN_DAY, '$2 $1 $3')) ?? [];
  return name ? [year!, MONTHS.findIndex(month => month.startsWith(name.toLowerCase())) + 1, day!] : undefined;
}

export function normalizeTime(text: string): string | undefined {
  const [, hour, minute, second = ':00', half] =
    /^(\d\d?)(:\d\d)(:\d\d(?:[.,]\d+)?)?(?:\s?([ap])m)?$/i.exec(text) ?? [];
  if (!hour || (half && Number(hour) > 12)) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  const time = `${pad(hours)}${minute}${second.replace(',', '.')}`;
  return parseTime(time) === undefined ? undefined : time;
}

export const hasShortYear = (text: string): boolean => /^\d\d?\/\d\d?\/\d\d\b|^\d\d([-.])\d\d\1\d\d\b/.test(text);

/** Spreadsheets hold a date as a serial number: the days since the end of 1899. */
export const DAYS_BEFORE_1970 = 25_569;
const MS_PER_DAY = 86_400_000;

/** Whether a number could be the serial number of a day from 1954 to 2064. */
export const isSerial = (text: string): boolean => /^[2-5]\d{4}(?:\.\d+)?$/.test(text);

export function serialText(serial: number, style: 'date' | 'timestamp' | 'time', startsIn1904 = false): string {
  const total = Math.round(serial * MS_PER_DAY);
  const days = Math.floor(total / MS_PER_DAY);
  const clock = formatTime((total % MS_PER_DAY) * 1000);
  if (style === 'time' && days === 0) return clock;
  // The count from 1900 includes a 29 February that did not exist.
  const date = formatDate(days - DAYS_BEFORE_1970 + (startsIn1904 ? 1462 : Number(days < 60)));
  return style === 'date' && total % MS_PER_DAY === 0 ? date : `${date} ${clock}`;
}
