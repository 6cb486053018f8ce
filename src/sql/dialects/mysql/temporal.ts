import type { TemporalUnit } from '../../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../../ir/operations/temporal.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import type { DataType, TimestampType } from '../../../types/data-type.js';
import type { Rule, Rules } from '../../dialect.js';
import type { Piece, Sql } from '../../fragment.js';
import { and, atom, between, cast, fn, infix, loose, not, when } from '../../fragment.js';
import { named } from '../../rules/operands.js';
import { modulo, unitOf } from '../../rules/temporal.js';
import { EPOCH } from './columns.js';
import { failIf, orFail, quotient } from './engine.js';
import { intervalOf, partsOf } from './intervals.js';
import { offsetAtClock, offsetAtInstant } from './zones.js';

const MONDAY = "TIMESTAMP '2000-01-03 00:00:00'";
const NEW_YEAR = "TIMESTAMP '2000-01-01 00:00:00'";

export const shifted = (value: Piece, count: Piece, unit: string, sign: '+' | '-' = '+'): Sql =>
  loose(`${value} ${sign} INTERVAL ${count} ${unit}`);

/** A time is taken on 1970-01-01. */
const asTimestamp = (value: Sql, type: DataType): Sql => (type.kind === 'time' ? fn('ADDTIME', EPOCH, value) : value);

export const microsSince = (start: Piece, end: Piece): Sql => fn('TIMESTAMPDIFF', 'MICROSECOND', start, end);

const monthNumber = (value: Sql): Sql =>
  infix(infix(infix(fn('YEAR', value), '*', 12), '+', fn('MONTH', value)), '-', 1);

/** The start of the unit, as a date for a day or more. */
function truncated(value: Sql, unit: TemporalUnit): Sql {
  const day = fn('DATE', value);
  const monthStart = shifted(day, infix(fn('DAY', value), '-', 1), 'DAY', '-');
  const [part, size] = UNIT_SPANS[unit];
  if (part === 'months')
    return size === 1
      ? monthStart
      : shifted(monthStart, infix(infix(fn('MONTH', value), '-', 1), '%', size), 'MONTH', '-');
  if (part === 'days') return size === 1 ? day : shifted(day, fn('WEEKDAY', value), 'DAY', '-');
  return size === 1 ? value : shifted(value, infix(microsSince(day, value), '%', size), 'MICROSECOND', '-');
}

const addInterval: Rule = ([value, interval], node, context) => {
  const { months, days, microseconds } = partsOf(interval);
  if (node.type.kind === 'time') {
    const sum = shifted(asTimestamp(value, node.type), infix(microseconds ?? 0, '%', MICROS_PER_DAY), 'MICROSECOND');
    const time = context.cast(sum, node.type);
    return node.args[1]!.type.nullable ? when(infix(interval, '=', interval), time) : time;
  }
  let result = value;
  if (months) result = shifted(result, months, 'MONTH');
  if (days) result = shifted(result, days, 'DAY');
  if (!microseconds) return result;
  result = shifted(result, microseconds, 'MICROSECOND');
  return node.type.kind === 'date' ? fn('DATE', result) : result;
};

const delta: Rule = (args, node) => {
  const unit = unitOf(node);
  const [part, size] = UNIT_SPANS[unit];
  const [end, start] = args.map((value, index) => asTimestamp(value, node.args[index]!.type)) as [Sql, Sql];
  if (part === 'months') {
    const count = (value: Sql): Sql => {
      if (size === 12) return fn('YEAR', value);
      return size === 1 ? monthNumber(value) : quotient(monthNumber(value), size);
    };
    return infix(count(end), '-', count(start));
  }
  if (unit === 'day') return fn('DATEDIFF', end, start);
  if (unit === 'week') return quotient(fn('DATEDIFF', truncated(end, unit), truncated(start, unit)), 7);
  return quotient(microsSince(truncated(start, unit), truncated(end, unit)), size);
};

/** NULL for a day that does not exist. */
export function dateOf(year: Piece, month: Piece, day: Piece): Sql {
  const first = shifted(
    "DATE '2000-01-01'",
    infix(infix(infix(year, '-', 2000), '*', 12), '+', infix(month, '-', 1)),
    'MONTH',
  );
  const isReal = and(between(year, 1, 9999), between(month, 1, 12), between(day, 1, fn('DAY', fn('LAST_DAY', first))));
  return when(isReal, shifted(first, infix(day, '-', 1), 'DAY'));
}

export const timeRules = {
  isoYear: ([value]) => quotient(fn('YEARWEEK', value, 3), 100),
  weekOfYear: named('WEEKOFYEAR'),
  dayOfYear: named('DAYOFYEAR'),
  dayOfWeek: named('WEEKDAY'),
  second: named('SECOND'),
  millisecond: ([value]) => quotient(fn('MICROSECOND', value), 1000),
  microsecond: named('MICROSECOND'),
  epochSeconds: ([value]) =>
    fn('TIMESTAMPDIFF', 'SECOND', EPOCH, shifted(value, fn('MICROSECOND', value), 'MICROSECOND', '-')),
  truncate([value], node, context) {
    const result = truncated(asTimestamp(value, node.type), unitOf(node));
    return node.type.kind === 'date' ? result : context.cast(result, node.type);
  },
  timeBucket([value], node) {
    const [part, size] = UNIT_SPANS[unitOf(node)];
    const width = BigInt(size) * BigInt(node.options.count as number);
    if (part === 'months') {
      const months = infix(monthNumber(value), '-', 2000 * 12);
      return shifted(NEW_YEAR, infix(months, '-', modulo(months, String(width))), 'MONTH');
    }
    const micros = String(part === 'days' ? width * BigInt(MICROS_PER_DAY) : width);
    return shifted(value, modulo(microsSince(MONDAY, value), micros), 'MICROSECOND', '-');
  },
  addInterval,
  delta,
  elapsed(args, node) {
    const [end, start] = args.map((value, index) => asTimestamp(value, node.args[index]!.type));
    const micros = microsSince(start!, end!);
    return intervalOf({ days: quotient(micros, MICROS_PER_DAY), microseconds: infix(micros, '%', MICROS_PER_DAY) });
  },
  fromEpoch: ([count], node) =>
    unitOf(node) === 'millisecond'
      ? shifted(EPOCH, infix(count, '*', 1000), 'MICROSECOND')
      : shifted(EPOCH, count, unitOf(node).toUpperCase()),
  makeDate: ([year, month, day]) =>
    orFail(dateOf(year, month, day), fn('GREATEST', year, month, day), 'There is no such date'),
  makeTime([hour, minute, second]) {
    const isReal = and(between(hour, 0, 23), between(minute, 0, 59), between(second, 0, 59));
    const isGiven = infix(fn('GREATEST', hour, minute, second), '=', fn('GREATEST', hour, minute, second));
    return failIf(and(isGiven, not(isReal)), 'There is no such time', fn('MAKETIME', hour, minute, second));
  },
  makeTimestamp: ([date, time]) => fn('ADDTIME', cast(date, 'DATETIME(6)'), time),
  now: () => atom('UTC_TIMESTAMP(6)'),
  toWallClock([value], node) {
    const { zone } = node.args[0]!.type as TimestampType;
    return !zone || zone === 'UTC' ? value : shifted(value, offsetAtInstant(value, zone), 'SECOND');
  },
  fromWallClock: ([value], node) =>
    node.options.zone === 'UTC'
      ? value
      : shifted(value, offsetAtClock(value, node.options.zone as string), 'SECOND', '-'),
} satisfies Rules;
