import type { DataType } from '../../types/data-type.js';
import { timestampType, types } from '../../types/data-type.js';
import type { Options } from '../nodes.js';
import type { Family, OptionCheck, Signature } from './signature.js';
import {
  date,
  firstType,
  integer,
  interval,
  oneOf,
  reject,
  shared,
  string,
  temporal,
  text,
  time,
  timestamp,
  wholeNumber,
} from './signature.js';

export const DATE_UNITS = ['year', 'quarter', 'month', 'week', 'day'] as const;
export const TIME_UNITS = ['hour', 'minute', 'second', 'millisecond', 'microsecond'] as const;
export type TemporalUnit = (typeof DATE_UNITS)[number] | (typeof TIME_UNITS)[number];

/** One of each unit as the parts of an interval. */
export const UNIT_SPANS: Readonly<Record<TemporalUnit, readonly ['months' | 'days' | 'microseconds', number]>> = {
  year: ['months', 12],
  quarter: ['months', 3],
  month: ['months', 1],
  week: ['days', 7],
  day: ['days', 1],
  hour: ['microseconds', 3_600_000_000],
  minute: ['microseconds', 60_000_000],
  second: ['microseconds', 1_000_000],
  millisecond: ['microseconds', 1000],
  microsecond: ['microseconds', 1],
};

/** The letters that may follow `%` in a format. Names are English; `%f` is six digits. */
export const FORMAT_DIRECTIVES = 'YymdHIMSfpjaAbBuwVG%';
export const PARSE_DIRECTIVES = 'YymdHIMSfpbB%';

/** Splits a format into directives such as `%Y` and runs of plain text. */
export const formatParts = (format: string): string[] => format.match(/%[^]?|[^%]+/g) ?? [];

const formatOf = (directives: string): OptionCheck => ({
  description: `a format with only ${[...directives].map(letter => `%${letter}`).join(' ')}`,
  accepts: format =>
    typeof format === 'string' &&
    formatParts(format).every(part => part[0] !== '%' || (part.length === 2 && directives.includes(part[1]!))),
});

const unit = oneOf(...DATE_UNITS, ...TIME_UNITS);
const dated: Family = {
  ...temporal,
  description: 'a date or a timestamp',
  accepts: type => type.kind === 'date' || type.kind === 'timestamp',
};
const clocked: Family = {
  ...temporal,
  description: 'a time or a timestamp',
  accepts: type => type.kind === 'time' || type.kind === 'timestamp',
};
const datePart: Signature = { params: [dated], returns: types.int32 };
const timePart: Signature = { params: [clocked], returns: types.int32 };

function checkUnit(type: DataType, options: Options): DataType {
  const units: readonly unknown[] = type.kind === 'date' ? DATE_UNITS : TIME_UNITS;
  return (type.kind !== 'date' && type.kind !== 'time') || units.includes(options.unit)
    ? type
    : reject(`A ${type.name} has no ${String(options.unit)}. Cast it to a timestamp first.`);
}

/**
 * The API moves a timestamp that has a zone to its wall clock before any operation on the calendar or the
 * clock, so only `toWallClock`, casts and comparisons meet a zone.
 */
export const temporalOperations = {
  year: datePart,
  isoYear: datePart,
  quarter: datePart,
  month: datePart,
  weekOfYear: datePart,
  day: datePart,
  dayOfYear: datePart,
  /** Monday is 0. */
  dayOfWeek: datePart,
  hour: timePart,
  minute: timePart,
  second: timePart,
  /** Within the second: 0 to 999, and 0 to 999,999. */
  millisecond: timePart,
  microsecond: timePart,
  /** Rounded down. */
  epochSeconds: { params: [dated], returns: types.int64 },
  /** Weeks start on Monday. */
  truncate: { params: [temporal], options: { unit }, returns: ([type], options) => checkUnit(type!, options) },
  /** The start of the bucket of `count` units. Months count from 2000-01-01, all else from Monday 2000-01-03. */
  timeBucket: { params: [timestamp], options: { unit, count: wholeNumber(1) }, returns: firstType },
  strftime: { params: [timestamp], options: { format: formatOf(FORMAT_DIRECTIVES) }, returns: types.string },
  /** Text that does not match is an error. Missing parts are those of 1900-01-01 00:00:00; `%y` is 1969 to 2068. */
  strptime: { params: [string], options: { format: formatOf(PARSE_DIRECTIVES) }, returns: types.timestamp },
  /** Adds months (a day past the month's end becomes its last), then days, then time. A date stays a date; a time wraps. */
  addInterval: { params: [temporal, interval], returns: firstType },
  /** The number of boundaries of the unit that lie between the second argument and the first. */
  delta: {
    params: [shared(temporal), shared(temporal)],
    options: { unit },
    returns: (_, options, common) => {
      if (common.kind === 'time') checkUnit(common, options);
      return types.int64;
    },
  },
  /** The first less the second, as whole days and microseconds of the same sign. */
  elapsed: { params: [shared(temporal), shared(temporal)], returns: types.interval },
  /** `asInterval` is that many units; the other two work on months, days and microseconds apart. */
  asInterval: { params: [integer], options: { unit }, returns: types.interval },
  intervalAdd: { params: [interval, interval], returns: types.interval },
  intervalMul: { params: [interval, integer], returns: types.interval },
  /** The months and days, without the microseconds. */
  calendarPart: { params: [interval], returns: types.interval },
  fromEpoch: {
    params: [integer],
    options: { unit: oneOf('second', 'millisecond', 'microsecond') },
    returns: types.timestamp,
  },
  /** A date or a time that does not exist is an error. */
  makeDate: { params: [integer, integer, integer], returns: types.date },
  makeTime: { params: [integer, integer, integer], returns: types.time },
  makeTimestamp: { params: [date, time], returns: types.timestamp },
  /** In UTC, and the same throughout a query. */
  now: { params: [], returns: types.timestamp },
  /** What a clock in the zone of the argument's type shows at that instant. */
  toWallClock: { params: [timestamp], returns: types.timestamp },
  /** The instant at which a clock in `zone` shows this. A repeated time is the later one; a skipped one moves forward. */
  fromWallClock: {
    params: [timestamp],
    options: { zone: text },
    returns: (_, { zone }) => timestampType(zone as string),
  },
} satisfies Record<string, Signature>;
