import type { TemporalUnit } from '../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../ir/operations/temporal.js';
import type { Integer } from '../../types/calendar.js';
import {
  daysFromCivil,
  formatDate,
  formatTime,
  joinTimestamp,
  MICROS_PER_DAY,
  parseDate,
  parseTime,
  splitTimestamp,
} from '../../types/calendar.js';
import type { DataType, TimestampType } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { fromWallClock, toWallClock } from '../../types/zones.js';
import { addMonths, checkDay, DATE_PARTS, dayInMonth, isRealDate, monthNumber, TIME_PARTS } from './civil.js';
import type { ScalarFactories, ScalarFactory } from './definition.js';
import { fail } from './definition.js';
import { addIntegers, floorDivide, multiplyIntegers } from './exact.js';
import { timestampParser, timestampPrinter } from './time-format.js';

const daysOf = (micros: Integer): number => floorDivide(micros, MICROS_PER_DAY) as number;

/** Reads any of the three types as a timestamp: a date at its midnight, a time on 1970-01-01. */
function microsReader(type: DataType): (datum: Datum) => Integer {
  if (type.kind === 'date') return date => joinTimestamp(parseDate(date as string)!, 0);
  return type.kind === 'time' ? time => parseTime(time as string)! : micros => micros as Integer;
}

function microsWriter(type: DataType): (micros: Integer) => Datum {
  if (type.kind === 'time') return micros => formatTime(splitTimestamp(micros)[1]);
  return type.kind === 'date' ? micros => formatDate(checkDay(daysOf(micros))) : checkTimestamp;
}

function checkTimestamp(micros: Integer): Integer {
  if (typeof micros === 'bigint') checkDay(daysOf(micros));
  return micros;
}

export function addInterval(micros: Integer, { months, days, microseconds }: Interval): Integer {
  const [day, time] = splitTimestamp(micros);
  // A month too far off for Date gives NaN.
  const moved = addMonths(day, months) + days;
  return addIntegers(joinTimestamp(Number.isNaN(moved) ? checkDay(moved) : moved, time), microseconds);
}

/** Cuts time into spans of equal length: `index` numbers the span that holds an instant, `start` is where one begins. */
interface Grid {
  index(micros: Integer): Integer;
  start(index: Integer): Integer;
}

const ORIGIN_MONTH = 2000 * 12;
const ORIGIN_MONDAY = daysFromCivil(2000, 1, 3) * MICROS_PER_DAY;

function gridOf(unit: unknown, count = 1): Grid {
  const [part, size] = UNIT_SPANS[unit as TemporalUnit];
  if (part === 'months') {
    return {
      index: micros => Math.floor((monthNumber(daysOf(micros)) - ORIGIN_MONTH) / (size * count)),
      start: index => joinTimestamp(checkDay(dayInMonth(Number(index) * size * count + ORIGIN_MONTH, 1)), 0),
    };
  }
  const width = multiplyIntegers(part === 'days' ? size * MICROS_PER_DAY : size, count);
  return {
    index: micros => floorDivide(addIntegers(micros, -ORIGIN_MONDAY), width),
    start: index => addIntegers(multiplyIntegers(index, width), ORIGIN_MONDAY),
  };
}

const startOfSpan: ScalarFactory = ({ type, options }) => {
  const { index, start } = gridOf(options.unit, options.count as number | undefined);
  const [read, write] = [microsReader(type), microsWriter(type)];
  return (value: Datum) => write(start(index(read(value))));
};

function interval(months: Integer, days: Integer, microseconds: Integer): Interval {
  const fits = typeof microseconds === 'number' && [months, days].every(part => part === (Number(part) | 0));
  return fits ? ({ months, days, microseconds } as Interval) : fail('Overflow: an interval is too long.');
}

function scaleInterval({ months, days, microseconds }: Interval, factor: Integer): Interval {
  return interval(
    multiplyIntegers(months, factor),
    multiplyIntegers(days, factor),
    multiplyIntegers(microseconds, factor),
  );
}

function parts(table: typeof DATE_PARTS, half: 0 | 1): [string, ScalarFactory][] {
  return Object.entries(table).map(([name, partOf]) => [
    name,
    ({ args }) => {
      const read = microsReader(args[0]!);
      return (value: Datum) => partOf(splitTimestamp(read(value))[half]);
    },
  ]);
}

export const temporalFunctions: ScalarFactories = {
  ...Object.fromEntries([...parts(DATE_PARTS, 0), ...parts(TIME_PARTS, 1)]),
  epochSeconds: ({ args }) => {
    const read = microsReader(args[0]!);
    return (value: Datum) => floorDivide(read(value), 1e6);
  },
  truncate: startOfSpan,
  timeBucket: startOfSpan,
  strftime: ({ options }) => timestampPrinter(options.format as string),
  strptime: ({ options }) => timestampParser(options.format as string),
  addInterval: ({ type }) => {
    const [read, write] = [microsReader(type), microsWriter(type)];
    return (value: Datum, span: Interval) => write(addInterval(read(value), span));
  },
  delta: ({ args, options }) => {
    const { index } = gridOf(options.unit);
    const read = microsReader(args[0]!);
    return (end: Datum, start: Datum) => addIntegers(index(read(end)), -index(read(start)));
  },
  elapsed: ({ args }) => {
    const read = microsReader(args[0]!);
    return (end: Datum, start: Datum) => {
      const micros = BigInt(read(end)) - BigInt(read(start));
      return interval(0, Number(micros / BigInt(MICROS_PER_DAY)), Number(micros % BigInt(MICROS_PER_DAY)));
    };
  },
  asInterval: ({ options }) => {
    const [part, size] = UNIT_SPANS[options.unit as TemporalUnit];
    const one = { months: 0, days: 0, microseconds: 0, [part]: size };
    return (count: Integer) => scaleInterval(one, count);
  },
  intervalAdd: () => (left: Interval, right: Interval) =>
    interval(left.months + right.months, left.days + right.days, addIntegers(left.microseconds, right.microseconds)),
  intervalMul: () => scaleInterval,
  calendarPart: () => (span: Interval) => ({ ...span, microseconds: 0 }),
  fromEpoch: ({ options }) => {
    const [, size] = UNIT_SPANS[options.unit as TemporalUnit];
    return (count: Integer) => checkTimestamp(multiplyIntegers(count, size));
  },
  makeDate: () => (year: number, month: number, day: number) =>
    isRealDate(Number(year), Number(month), Number(day))
      ? formatDate(daysFromCivil(year, month, day))
      : fail(`There is no date ${year}-${month}-${day}.`),
  makeTime: () => (hour: number, minute: number, second: number) =>
    hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second < 60
      ? formatTime(((hour * 60 + minute) * 60 + second) * 1e6)
      : fail(`There is no time ${hour}:${minute}:${second}.`),
  makeTimestamp: () => (date: string, time: string) => joinTimestamp(parseDate(date)!, parseTime(time)!),
  now: () => {
    const instant = Date.now() * 1000;
    return () => instant;
  },
  toWallClock: ({ args }) => toWallClock((args[0] as TimestampType).zone ?? 'UTC'),
  fromWallClock: ({ options }) => fromWallClock(options.zone as string),
};
