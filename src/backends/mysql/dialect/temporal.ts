import type { TemporalUnit } from '../../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../../ir/operations/temporal.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import { type DataType, type TimestampType } from '../../../types/data-type.js';
import type { Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, between, cast, fn, infix, loose, when } from '../../../sql/fragment.js';
import { named } from '../../../sql/rules/operands.js';
import { countsMonths, microsIn, modulo, temporalRules, unitOf } from '../../../sql/rules/temporal.js';
import { EPOCH } from './columns.js';
import { failIf, orFail, quotient } from './engine.js';
import { intervalOf, partsOf } from './intervals.js';
import { offsetAtClock, offsetAtInstant } from './zones.js';
import { historyOf } from '../../../sql/zones.js';

const MONDAY = "TIMESTAMP '2000-01-03 00:00:00'";

export const shifted = (value: Piece, count: Piece, unit: string, sign: '+' | '-' = '+'): Sql =>
  loose(`${value} ${sign} INTERVAL ${count} ${unit}`);

/** A time is taken on 1970-01-01. */
const asTimestamp = (value: Sql, type: DataType): Sql => (type.kind === 'time' ? fn('ADDTIME', EPOCH, value) : value);

export const microsSince = (start: Piece, end: Piece): Sql => fn('TIMESTAMPDIFF', 'MICROSECOND', start, end);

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

const delta: Rule = (args, node, context) => {
  if (countsMonths(node)) return temporalRules.delta(args, node, context);
  const unit = unitOf(node);
  const [end, start] = args.map((value, index) => asTimestamp(value, node.args[index]!.type)) as [Sql, Sql];
  if (unit === 'day') return fn('DATEDIFF', end, start);
  if (unit === 'week') return quotient(fn('DATEDIFF', truncated(end, unit), truncated(start, unit)), 7);
  return quotient(microsSince(truncated(start, unit), truncated(end, unit)), microsIn(unit));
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
  microsecond: named('MICROSECOND'),
  epochSeconds: ([value]) =>
    fn('TIMESTAMPDIFF', 'SECOND', EPOCH, shifted(value, fn('MICROSECOND', value), 'MICROSECOND', '-')),
  truncate([value], node, context) {
    const result = truncated(asTimestamp(value, node.type), unitOf(node));
    return node.type.kind === 'date' ? result : context.cast(result, node.type);
  },
  timeBucket(args, node, context) {
    if (countsMonths(node)) return temporalRules.timeBucket(args, node, context);
    const micros = String(BigInt(microsIn(unitOf(node))) * BigInt(node.options.count as number));
    return shifted(args[0], modulo(microsSince(MONDAY, args[0]), micros), 'MICROSECOND', '-');
  },
  addInterval,
  delta,

  elapsed(args, node) {
    const [end, start] = args.map((value, index) => asTimestamp(value, node.args[index]!.type));
    const micros = microsSince(start!, end!);
    return intervalOf({ days: quotient(micros, MICROS_PER_DAY), microseconds: infix(micros, '%', MICROS_PER_DAY) });
  },
  makeDate: ([year, month, day]) =>
    orFail(dateOf(year, month, day), fn('GREATEST', year, month, day), 'There is no such date'),
  makeTimestamp: ([date, time]) => fn('ADDTIME', cast(date, 'DATETIME(6)'), time),
  now: () => atom('UTC_TIMESTAMP(6)'),
  toWallClock([value], node) {
    const { zone } = node.args[0]!.type as TimestampType;
    if (!zone || zone === 'UTC') return value;
    const clock = shifted(value, offsetAtInstant(value, zone), 'SECOND');
    // For the year 0 MySQL gives a zero date, and no warning.
    const lag = -historyOf(zone).offsets[0]!;
    return lag > 0
      ? failIf(
          infix(value, '<', shifted("TIMESTAMP '0001-01-01 00:00:00'", lag, 'SECOND')),
          'A date is before the year 1',
          clock,
        )
      : clock;
  },
  fromWallClock: ([value], node) =>
    node.options.zone === 'UTC'
      ? value
      : shifted(value, offsetAtClock(value, node.options.zone as string), 'SECOND', '-'),
} satisfies Rules;
