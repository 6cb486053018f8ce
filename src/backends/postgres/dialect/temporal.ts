import type { TemporalUnit } from '../../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../../ir/operations/temporal.js';
import type { Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, between, cast, fn, infix, loose, not, notNull, when } from '../../../sql/fragment.js';
import { countsMonths, microsIn, modulo, temporalRules, unitOf } from '../../../sql/rules/temporal.js';
import { ianaName } from '../../../sql/zones.js';
import type { DataType, TimestampType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import { atUtc, fail, withoutZone } from './helpers.js';
import { strftime, strptime } from './time-format.js';

const integer = (value: Piece): Sql => cast(value, 'INTEGER');
const bigint = (value: Piece): Sql => cast(value, 'BIGINT');

/** Given a date, most functions would go through the session's zone. */
function asTimestamp(value: Sql, type: DataType): Sql {
  if (type.kind === 'time') return infix("DATE '1970-01-01'", '+', value);
  return type.kind === 'date' ? cast(value, 'TIMESTAMP') : withoutZone(value, type);
}

/** `date_part` is faster than EXTRACT, which gives a numeric. */
const partOf = (name: string, value: Sql): Sql => integer(fn('date_part', `'${name}'`, value));

const part =
  (name: string, finish = (whole: Sql): Sql => whole): Rule =>
  ([value], node) =>
    finish(partOf(name, withoutZone(value, node.args[0]!.type)));

const epoch = (value: Sql): Sql => atom(`EXTRACT(EPOCH FROM ${value.text})`);
const truncated = (stamp: Sql, unit: TemporalUnit): Sql => fn('date_trunc', `'${unit}'`, stamp);
/** An interval is multiplied as a float, so a count beyond 2^53 goes in two parts. */
const exactMicros = (count: Sql): Sql =>
  loose(`DIV(${count.text}, 1000000) * INTERVAL '1 second' + ${count} % 1000000 * INTERVAL '1 microsecond'`);

/** PostgreSQL reads these as abbreviations without daylight saving. */
const ZONES: Readonly<Record<string, string>> = {
  CET: 'Europe/Brussels',
  MET: 'Europe/Brussels',
  EET: 'Europe/Athens',
  WET: 'Europe/Lisbon',
};

const atZone = (value: Sql, zone: string, context: Context): Sql =>
  loose(`${value} AT TIME ZONE ${context.text(ZONES[zone.toUpperCase()] ?? ianaName(zone))}`);

/** Gives a result on UTC's clock the zone that its type has. */
const restored = (stamp: Sql, type: DataType, context: Context): Sql =>
  type.kind === 'timestamp' ? withoutZone(stamp, type) : context.cast(stamp, type);

export const timeRules = {
  year: part('year'),
  isoYear: part('isoyear'),
  quarter: part('quarter'),
  month: part('month'),
  weekOfYear: part('week'),
  day: part('day'),
  dayOfYear: part('doy'),
  dayOfWeek: part('isodow', day => infix(day, '-', 1)),
  hour: part('hour'),
  minute: part('minute'),
  second: part('microseconds', micros => infix(micros, '/', 1e6)),
  microsecond: part('microseconds', micros => infix(micros, '%', 1e6)),
  epochSeconds: ([value]) => bigint(fn('FLOOR', epoch(value))),
  truncate: ([value], node, context) =>
    restored(truncated(asTimestamp(value, node.type), unitOf(node)), node.type, context),
  timeBucket(args, node, context) {
    if (countsMonths(node)) return temporalRules.timeBucket(args, node, context);
    const count = node.options.count as number;
    const stamp = asTimestamp(args[0], node.type);
    // date_bin misplaces times before its origin in several releases.
    const micros = bigint(infix(epoch(infix(stamp, '-', "TIMESTAMP '2000-01-03'")), '*', 1e6));
    const surplus = modulo(micros, String(BigInt(microsIn(unitOf(node))) * BigInt(count)));
    return restored(infix(stamp, '-', infix(surplus, '*', "INTERVAL '1 microsecond'")), node.type, context);
  },
  strftime,
  strptime,
  addInterval([value, interval], node, context) {
    const sum = infix(withoutZone(value, node.type), '+', interval);
    return node.type.kind === 'time' ? sum : restored(sum, node.type, context);
  },
  delta(args, node, context) {
    if (countsMonths(node)) return temporalRules.delta(args, node, context);
    const [left, right] = args;
    const unit = unitOf(node);
    const { type } = node.args[0]!;
    if (type.kind === 'date' && unit === 'day') return bigint(infix(left, '-', right));
    const [end, start] = [left, right].map(value => truncated(asTimestamp(value, type), unit)) as [Sql, Sql];
    return bigint(fn('DIV', infix(epoch(infix(end, '-', start)), '*', 1e6), microsIn(unit)));
  },
  elapsed([left, right], node) {
    const { type } = node.args[0]!;
    return type.kind === 'date'
      ? infix(asTimestamp(left, type), '-', asTimestamp(right, type))
      : infix(left, '-', right);
  },
  asInterval([count], node) {
    const [kind, size] = UNIT_SPANS[unitOf(node)];
    return infix(count, '*', `INTERVAL '${size} ${kind}'`);
  },
  calendarPart: ([interval]) => truncated(interval, 'day'),
  fromEpoch([count], node) {
    const size = microsIn(unitOf(node));
    const span = size === 1e6 ? infix(count, '*', "INTERVAL '1 second'") : exactMicros(infix(bigint(count), '*', size));
    return infix("TIMESTAMP '1970-01-01'", '+', span);
  },
  makeDate: ([year, month, day], _, context) =>
    when(
      and(not(between(year, 0, 9999)), notNull(month), notNull(day)),
      fail(['There is no year ', year], types.date, context),
      fn('make_date', integer(year), integer(month), integer(day)),
    ),
  makeTimestamp: ([date, time]) => infix(date, '+', time),
  now: () => atUtc(fn('statement_timestamp')),
  toWallClock([value], node, context) {
    const { zone } = node.args[0]!.type as TimestampType;
    return zone ? atZone(value, zone, context) : value;
  },
  fromWallClock: ([value], node, context) =>
    atZone(withoutZone(value, node.args[0]!.type), node.options.zone as string, context),
} satisfies Rules;
