import type { ValueNode } from '../../../ir/nodes.js';
import type { TemporalUnit } from '../../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../../ir/operations/temporal.js';
import type { Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, between, cast, fn, infix, not, or } from '../../../sql/fragment.js';
import { constantOf, number, unlessNull } from '../../../sql/rules/operands.js';
import { microsIn, unitOf } from '../../../sql/rules/temporal.js';
import { daysFromCivil, MICROS_PER_DAY } from '../../../types/calendar.js';
import type { DataType, TimestampType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import type { Interval } from '../../../types/datum.js';
import { failIf, nullTests, strict, unwrap, using } from './nulls.js';
import { PLAIN_TYPES } from './types.js';

// Sub-day arithmetic is done on microseconds, since ClickHouse's own functions clamp what lies before 1970.

/** A value as a timestamp in UTC: a date at its midnight, a time on 1970-01-01. */
export function asTimestamp(value: Sql, type: DataType): Sql {
  if (type.kind === 'time') return fromMicros(microsOf(value, type));
  return type.kind === 'date' || (type as TimestampType).zone ? fn('toDateTime64', value, 6, "'UTC'") : value;
}

export function microsOf(value: Sql, type: DataType): Sql {
  if (type.kind === 'time') return fn('toInt64', infix(fn('toDecimal64', value, 6), '*', 1e6));
  return type.kind === 'date' ? infix(fn('toInt32', value), '*', MICROS_PER_DAY) : fn('toUnixTimestamp64Micro', value);
}

export const fromMicros = (micros: Piece): Sql => fn('fromUnixTimestamp64Micro', micros, "'UTC'");

const [FIRST_DAY, LAST_DAY] = [daysFromCivil(1, 1, 1), daysFromCivil(9999, 12, 31)];
export const OVERFLOW = 'Overflow: a date is outside the years 1 to 9999';

/** Whether a count of units of that many microseconds since 1970 leaves the calendar, where ClickHouse would stop at its end. */
function isOutside(count: Sql, size = 1): Sql {
  const perDay = BigInt(MICROS_PER_DAY / size);
  return not(between(count, String(BigInt(FIRST_DAY) * perDay), String(BigInt(LAST_DAY + 1) * perDay - 1n)));
}

const remainder = (value: Piece, size: number | bigint): Sql =>
  fn('toInt64', fn('positiveModulo', value, fn('toInt64', String(size))));
const floorTo = (value: Sql, size: number | bigint): Sql => infix(value, '-', remainder(value, size));
const floorDivide = (value: Sql, size: number): Sql =>
  size === 1 ? value : fn('intDiv', floorTo(value, size), fn('toInt64', size));

export const timeFromMicros = (micros: Sql): Sql => fn('toTime64', fromMicros(remainder(micros, MICROS_PER_DAY)), 6);

export const clockMicros = (hour: Piece, minute: Piece, second: Piece): Sql =>
  infix(fn('toInt64', infix(infix(infix(hour, '*', 3600), '+', infix(minute, '*', 60)), '+', second)), '*', 1e6);

/** A date, and whether it exists. ClickHouse's own constructor rolls over into the next month. */
export function civilDate(year: Piece, month: Piece, day: Piece): { date: Sql; exists: Sql } {
  const months = infix(infix(infix(year, '-', 1970), '*', 12), '+', infix(month, '-', 1));
  const date = fn(
    'addDays',
    fn('toDate32', fn('addMonths', "toDateTime64('1970-01-01', 6, 'UTC')", months)),
    infix(day, '-', 1),
  );
  return {
    date,
    exists: and(
      between(year, 1, 9999),
      between(month, 1, 12),
      between(day, 1, 31),
      infix(fn('toDayOfMonth', date), '=', day),
    ),
  };
}

const part =
  (name: string): Rule =>
  ([value], node) =>
    fn(name, node.args[0]!.type.kind === 'time' ? asTimestamp(value, types.time) : value);

export const monthNumber = (value: Sql): Sql =>
  infix(infix(fn('toInt64', fn('toYear', value)), '*', 12), '+', infix(fn('toMonth', value), '-', 1));
const MONDAY = daysFromCivil(2000, 1, 3) * MICROS_PER_DAY;

const truncate: Rule = ([value], { type, options }) => {
  const unit = options.unit as TemporalUnit;
  if (unit === 'microsecond' || (unit === 'day' && type.kind === 'date')) return value;
  if (unit === 'day' || UNIT_SPANS[unit][0] === 'microseconds') {
    const micros = floorTo(microsOf(value, type), microsIn(unit));
    return type.kind === 'time' ? timeFromMicros(micros) : fromMicros(micros);
  }
  const date = fn('dateTrunc', `'${unit}'`, type.kind === 'date' ? value : fn('toDate32', value));
  return type.kind === 'date' ? date : asTimestamp(date, types.date);
};

const timeBucket: Rule = ([value], node, context) => {
  const count = node.options.count as number;
  const [kind, size] = UNIT_SPANS[unitOf(node)];
  if (kind === 'months') {
    const months = floorTo(infix(monthNumber(value), '-', 2000 * 12), size * count);
    return using(months, context, start =>
      failIf(infix(start, '<', -1999 * 12), OVERFLOW, fn('addMonths', "toDateTime64('2000-01-01', 6, 'UTC')", start)),
    );
  }
  const micros = microsOf(value, node.type);
  const start = infix(
    micros,
    '-',
    remainder(infix(micros, '-', MONDAY), BigInt(microsIn(unitOf(node))) * BigInt(count)),
  );
  return using(start, context, at => failIf(isOutside(at), OVERFLOW, fromMicros(at)));
};

type Parts = readonly [months: Piece, days: Piece, microseconds: Piece];

/** The parts of a plain interval: numbers where it is a literal. */
export function partsOf(interval: Sql, value: ValueNode): Parts {
  const known = constantOf(value) as Interval | null | undefined;
  if (known) return [known.months, known.days, known.microseconds];
  return [fn('tupleElement', interval, 1), fn('tupleElement', interval, 2), fn('tupleElement', interval, 3)];
}

const intervalOf = (parts: readonly Piece[]): Sql =>
  cast(
    fn(
      'tuple',
      ...parts.map((piece, index) => (piece === 0 ? 0 : fn('accurateCast', piece, index < 2 ? "'Int32'" : "'Int64'"))),
    ),
    PLAIN_TYPES.interval!,
  );

export function addParts(value: Sql, type: DataType, [months, days, micros]: Parts): Sql {
  if (type.kind === 'time') return timeFromMicros(infix(microsOf(value, type), '+', micros));
  const add = (name: string, to: Sql, amount: Piece): Sql => (amount === 0 ? to : fn(name, to, amount));
  const moved = add('addDays', add('addMonths', value, months), days);
  if (type.kind !== 'date') return add('addMicroseconds', moved, micros);
  return micros === 0 ? moved : fn('addDays', moved, floorDivide(fn('toInt64', micros), MICROS_PER_DAY));
}

const addInterval: Rule = (args, node, context) => {
  const { type } = node;
  const add = (value: Sql, interval: Sql): Sql => {
    const parts = partsOf(unwrap(interval, node.args[1]!.type, context), node.args[1]!);
    const sum = addParts(value, type, parts);
    if (type.kind === 'time') return sum;
    const [months, days, micros] = parts;
    const start = microsOf(months === 0 ? value : fn('addMonths', value, months), type);
    const rest =
      typeof days === 'number'
        ? String(BigInt(days) * BigInt(MICROS_PER_DAY) + BigInt(micros as number))
        : infix(infix(fn('toInt128', days), '*', MICROS_PER_DAY), '+', micros);
    const tests = rest === '0' ? [] : [isOutside(infix(start, '+', typeof rest === 'string' ? number(rest) : rest))];
    if (months !== 0) tests.push(not(between(infix(monthNumber(value), '+', months), 12, 10_000 * 12 - 1)));
    if (tests.length === 0) return sum;
    const isGiven = nullTests(interval, node.args[1]!.type).map(not);
    return failIf(and(...isGiven, or(...tests)), OVERFLOW, sum);
  };
  return unlessNull(
    [args[1]],
    [node.args[1]!],
    using(args[0], context, start => add(start, args[1])),
  );
};

export const timeRules = {
  year: part('toYear'),
  isoYear: part('toISOYear'),
  quarter: part('toQuarter'),
  month: part('toMonth'),
  weekOfYear: part('toISOWeek'),
  day: part('toDayOfMonth'),
  dayOfYear: part('toDayOfYear'),
  dayOfWeek: ([value]) => infix(fn('toDayOfWeek', value), '-', 1),
  hour: part('toHour'),
  minute: part('toMinute'),
  second: part('toSecond'),
  millisecond: ([value], node) => fn('intDiv', remainder(microsOf(value, node.args[0]!.type), 1e6), 1000),
  microsecond: ([value], node) => remainder(microsOf(value, node.args[0]!.type), 1e6),
  epochSeconds: ([value], node) => floorDivide(microsOf(value, node.args[0]!.type), 1e6),
  truncate,
  timeBucket,
  addInterval,
  delta(args, node) {
    const unit = unitOf(node);
    const [kind, size] = UNIT_SPANS[unit];
    const [end, start] = args.map((value, index) => {
      const { type } = node.args[index]!;
      if (kind === 'months') return floorDivide(monthNumber(asTimestamp(value, type)), size);
      if (unit === 'day' && type.kind === 'date') return fn('toInt64', value);
      return floorDivide(
        unit === 'week' ? infix(microsOf(value, type), '-', MONDAY) : microsOf(value, type),
        microsIn(unit),
      );
    });
    return infix(end!, '-', start!);
  },
  elapsed: strict(([left, right], node) => {
    const micros = infix(microsOf(left, node.args[0]!.type), '-', microsOf(right, node.args[1]!.type));
    const day = fn('toInt64', MICROS_PER_DAY);
    return intervalOf([0, fn('intDiv', micros, day), infix(micros, '%', day)]);
  }),
  asInterval: strict(([count], node) => {
    const [kind, size] = UNIT_SPANS[unitOf(node)];
    return intervalOf(
      ['months', 'days', 'microseconds'].map(name => (name === kind ? infix(fn('toInt128', count), '*', size) : 0)),
    );
  }),
  intervalAdd: strict(([left, right], node) => {
    const others = partsOf(right, node.args[1]!);
    return intervalOf(
      partsOf(left, node.args[0]!).map((own, index) => infix(fn('toInt128', own), '+', others[index]!)),
    );
  }),
  intervalMul: strict(([interval, count], node) =>
    intervalOf(partsOf(interval, node.args[0]!).map(own => (own === 0 ? 0 : infix(fn('toInt128', count), '*', own)))),
  ),
  calendarPart: strict(([interval], node) => intervalOf([...partsOf(interval, node.args[0]!).slice(0, 2), 0])),
  fromEpoch([count], node) {
    const size = microsIn(unitOf(node));
    return failIf(isOutside(count, size), OVERFLOW, fromMicros(infix(fn('toInt64', count), '*', size)));
  },
  makeDate: strict(([year, month, day]) => {
    const { date, exists } = civilDate(year, month, day);
    return failIf(not(exists), 'There is no such date', date);
  }),
  makeTime: strict(([hour, minute, second]) => {
    const exists = and(between(hour, 0, 23), between(minute, 0, 59), between(second, 0, 59));
    return failIf(not(exists), 'There is no such time', timeFromMicros(clockMicros(hour, minute, second)));
  }),
  makeTimestamp: ([date, time]) => fromMicros(infix(microsOf(date, types.date), '+', microsOf(time, types.time))),
  now: () => atom("now64(6, 'UTC')"),
} satisfies Rules;
