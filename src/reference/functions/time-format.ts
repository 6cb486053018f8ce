import { formatParts } from '../../ir/operations/temporal.js';
import type { Integer } from '../../types/calendar.js';
import { daysFromCivil, joinTimestamp, splitTimestamp } from '../../types/calendar.js';
import { describeInput } from '../../types/datum.js';
import { civilDate, dayOfWeek, dayOfYear, isoWeek, isoYear, isRealDate, TIME_PARTS, yearOf } from './civil.js';
import { fail } from './definition.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');

const pad = (value: number, width = 2): string => String(value).padStart(width, '0');

type Printer = (days: number, micros: number) => string;

const PRINTERS: Readonly<Record<string, Printer>> = {
  Y: days => pad(yearOf(days), 4),
  y: days => pad(yearOf(days) % 100),
  m: days => pad(civilDate(days).month),
  d: days => pad(civilDate(days).day),
  H: (_, micros) => pad(TIME_PARTS.hour!(micros)),
  I: (_, micros) => pad(TIME_PARTS.hour!(micros) % 12 || 12),
  M: (_, micros) => pad(TIME_PARTS.minute!(micros)),
  S: (_, micros) => pad(TIME_PARTS.second!(micros)),
  f: (_, micros) => pad(micros % 1e6, 6),
  p: (_, micros) => (TIME_PARTS.hour!(micros) < 12 ? 'AM' : 'PM'),
  j: days => pad(dayOfYear(days), 3),
  a: days => WEEKDAYS[dayOfWeek(days)]!.slice(0, 3),
  A: days => WEEKDAYS[dayOfWeek(days)]!,
  b: days => MONTHS[civilDate(days).month - 1]!.slice(0, 3),
  B: days => MONTHS[civilDate(days).month - 1]!,
  u: days => String(dayOfWeek(days) + 1),
  w: days => String((dayOfWeek(days) + 1) % 7),
  V: days => pad(isoWeek(days)),
  G: days => pad(isoYear(days), 4),
  '%': () => '%',
};

export function timestampPrinter(format: string): (timestamp: Integer) => string {
  const printers = formatParts(format).map((part): Printer => (part[0] === '%' ? PRINTERS[part[1]!]! : () => part));
  return timestamp => {
    const [days, micros] = splitTimestamp(timestamp);
    let text = '';
    for (const print of printers) text += print(days, micros);
    return text;
  };
}

interface Fields {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  micros: number;
  afternoon?: boolean;
}

/** Reads at a position and gives the next one, or -1 where the text does not fit. */
type Reader = (text: string, position: number, fields: Fields) => number;

function reader(pattern: RegExp, store?: (fields: Fields, found: string) => unknown): Reader {
  return (text, position, fields) => {
    pattern.lastIndex = position;
    const found = pattern.exec(text)?.[0];
    return found === undefined || store?.(fields, found) === false ? -1 : position + found.length;
  };
}

function twoDigits(field: 'month' | 'day' | 'hour' | 'minute' | 'second', least: number, most: number): Reader {
  return reader(/\d\d?/y, (fields, found) => (fields[field] = Number(found)) >= least && fields[field] <= most);
}

function monthName(names: readonly string[]): Reader {
  return reader(new RegExp(names.join('|'), 'iy'), (fields, found) => {
    fields.month = names.findIndex(name => name.toLowerCase() === found.toLowerCase()) + 1;
  });
}

const READERS: Readonly<Record<string, Reader>> = {
  Y: reader(/\d{1,4}/y, (fields, found) => (fields.year = Number(found))),
  y: reader(/\d\d?/y, (fields, found) => (fields.year = Number(found) + (Number(found) < 69 ? 2000 : 1900))),
  m: twoDigits('month', 1, 12),
  d: twoDigits('day', 1, 31),
  H: twoDigits('hour', 0, 23),
  I: twoDigits('hour', 1, 12),
  M: twoDigits('minute', 0, 59),
  S: twoDigits('second', 0, 59),
  f: reader(/\d{1,6}/y, (fields, found) => (fields.micros = Number(found.padEnd(6, '0')))),
  p: reader(/[AP]M/iy, (fields, found) => void (fields.afternoon = found.toUpperCase() === 'PM')),
  b: monthName(MONTHS.map(name => name.slice(0, 3))),
  B: monthName(MONTHS),
  '%': reader(/%/y),
};

const SPACES = /[\t-\r ]+/g;
const skipSpaces = reader(/[\t-\r ]*/y);

/** A run of spaces in the format matches any run of spaces. */
const plainText = (part: string): Reader =>
  reader(new RegExp(part.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replace(SPACES, SPACES.source), 'y'));

export function timestampParser(format: string): (text: string) => Integer {
  const parts = formatParts(format).map(part => (part[0] === '%' ? READERS[part[1]!]! : plainText(part)));
  const readers = [skipSpaces, ...parts, skipSpaces];
  return text => {
    const fields: Fields = { year: 1900, month: 1, day: 1, hour: 0, minute: 0, second: 0, micros: 0 };
    let position = 0;
    for (const read of readers) if (position >= 0) position = read(text, position, fields);
    const { year, month, day, hour, minute, second, micros, afternoon } = fields;
    if (position !== text.length || !isRealDate(year, month, day) || (afternoon !== undefined && hour > 12)) {
      fail(`${describeInput(text)} is not a time in the format ${JSON.stringify(format)}.`);
    }
    const hours = afternoon === undefined ? hour : (hour % 12) + (afternoon ? 12 : 0);
    return joinTimestamp(daysFromCivil(year, month, day), ((hours * 60 + minute) * 60 + second) * 1e6 + micros);
  };
}
