/** Dates and times from what standard SQL has: EXTRACT, and the sum with a multiple of one interval. */
import { literal } from '../../ir/leaves.js';
import type { Call, ValueNode } from '../../ir/nodes.js';
import type { TemporalUnit } from '../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../ir/operations/temporal.js';
import { castTo } from '../../ir/values.js';
import { daysFromCivil, MICROS_PER_DAY, narrowInteger } from '../../types/calendar.js';
import type { TimestampType } from '../../types/data-type.js';
import { types } from '../../types/data-type.js';
import type { Context, Rule, Rules } from '../dialect.js';
import type { Piece, Sql } from '../fragment.js';
import { atom, fn, infix } from '../fragment.js';
import { composed, failingIf, op, strictlyComposed } from './compose.js';
import { ruleCall } from './lookup.js';

export const unitOf = (node: Call): TemporalUnit => node.options.unit as TemporalUnit;

export const countsMonths = (node: Call): boolean => UNIT_SPANS[unitOf(node)][0] === 'months';

/** The microseconds in one of a unit that has a fixed length. */
export function microsIn(unit: TemporalUnit): number {
  const [part, size] = UNIT_SPANS[unit];
  return part === 'days' ? size * MICROS_PER_DAY : size;
}

/** The remainder that is never negative. */
export const modulo = (value: Sql, size: Piece): Sql => infix(infix(infix(value, '%', size), '+', size), '%', size);

export const extract =
  (part: string): Rule =>
  ([value]) =>
    atom(`EXTRACT(${part} FROM ${value.text})`);

export const utcClock = (instant: Sql, context: Context): Sql =>
  context.cast(`${instant} AT TIME ZONE 'UTC'`, types.timestamp);

const add = (...terms: (ValueNode | number)[]): ValueNode =>
  terms.reduce((sum, term) => op('add', [sum, term])) as ValueNode;
const sub = (left: ValueNode | number, right: ValueNode | number): ValueNode => op('sub', [left, right]);
const times = (value: ValueNode, factor: number): ValueNode => (factor === 1 ? value : op('mul', [value, factor]));
/** Divides a count that is not negative, which takes far less text than `floorDiv` of any number. */
const over = (count: ValueNode, size: number): ValueNode =>
  size === 1
    ? count
    : op('floorDiv', [ruleCall(([sql]) => sql.with({ nonNegative: true }), [count], count.type), size]);
const moved = (value: ValueNode, count: ValueNode, unit: TemporalUnit): ValueNode =>
  op('addInterval', [value, op('asInterval', [count], { unit })]);
const isOutside = (value: ValueNode, low: number, high: number): ValueNode =>
  op('not', [op('between', [value, low, high])]);
const anyOf = (...tests: ValueNode[]): ValueNode => tests.reduce((any, test) => op('or', [any, test]));

// Everything counts from before the year 1, which began on a Monday, so that no count is negative.
const FIRST_DAY = daysFromCivil(1, 1, 1);
const MIDNIGHT = literal('00:00:00', types.time);

const monthsOf = (value: ValueNode): ValueNode => sub(add(times(op('year', [value]), 12), op('month', [value])), 1);
const monthStart = (months: ValueNode): ValueNode =>
  moved(literal('2000-01-01', types.date), sub(months, 2000 * 12), 'month');
const secondsOf = (value: ValueNode): ValueNode => sub(op('epochSeconds', [value]), FIRST_DAY * 86_400);
const daysOf = (value: ValueNode): ValueNode => over(secondsOf(castTo(value, types.date)), 86_400);

/** The days in so many years, from the start of a cycle of 400. */
const daysInYears = (years: ValueNode): ValueNode =>
  sub(over(times(years, 1461), 4), over(add(times(over(years, 100), 3), 3), 4));

const secondsOfDay = (value: ValueNode): ValueNode =>
  add(times(op('hour', [value]), 3600), times(op('minute', [value]), 60), op('second', [value]));

function microsOf(
  value: ValueNode,
  seconds = value.type.kind === 'time' ? secondsOfDay(value) : secondsOf(value),
): ValueNode {
  return value.type.kind === 'date' ? times(seconds, 1e6) : add(times(seconds, 1e6), op('microsecond', [value]));
}

/** Counts in years that start in March, so that a leap day is the last of one. */
function epochSeconds(value: ValueNode): ValueNode {
  const months = sub(monthsOf(value), 2);
  const inYear = over(add(times(op('mod', [months, 12]), 153), 2), 5);
  const days = add(daysInYears(over(months, 12)), inYear, op('day', [value]), daysFromCivil(0, 3, 1) - 1);
  return value.type.kind === 'date' ? times(days, 86_400) : add(times(days, 86_400), secondsOfDay(value));
}

/** A week belongs to the year of its Thursday. */
const thursdayOf = (value: ValueNode): ValueNode =>
  moved(castTo(value, types.date), sub(3, op('dayOfWeek', [value])), 'day');

const back = (value: ValueNode, count: ValueNode, unit: TemporalUnit): ValueNode =>
  moved(value, op('negate', [count]), unit);

function truncate(value: ValueNode, unit: TemporalUnit): ValueNode {
  const [part, size] = UNIT_SPANS[unit];
  if (part === 'months') return monthStart(times(over(monthsOf(value), size), size));
  if (part === 'microseconds')
    return back(value, op('mod', [microsOf(value, secondsOfDay(value)), size]), 'microsecond');
  return unit === 'day' ? castTo(value, types.date) : back(castTo(value, types.date), op('dayOfWeek', [value]), 'day');
}

function timeBucket(value: ValueNode, unit: TemporalUnit, count: number): ValueNode {
  const [part, size] = UNIT_SPANS[unit];
  /** By how much a count is past the start of its bucket. */
  const surplus = (total: ValueNode, origin: bigint, width: bigint): ValueNode =>
    op('mod', [
      add(total, literal(narrowInteger(width - (origin % width)), types.int64)),
      literal(narrowInteger(width), types.int64),
    ]);
  if (part === 'months')
    return monthStart(sub(monthsOf(value), surplus(monthsOf(value), 24_000n, BigInt(size * count))));
  const monday = BigInt(daysFromCivil(2000, 1, 3) - FIRST_DAY) * BigInt(MICROS_PER_DAY);
  return back(value, surplus(microsOf(value), monday, BigInt(microsIn(unit)) * BigInt(count)), 'microsecond');
}

export const temporalRules = {
  year: extract('YEAR'),
  quarter: extract('QUARTER'),
  month: extract('MONTH'),
  day: extract('DAY'),
  hour: extract('HOUR'),
  minute: extract('MINUTE'),
  second: (args, node, context) => context.cast(fn('FLOOR', extract('SECOND')(args, node, context)), node.type),
  microsecond: (args, node, context) =>
    context.cast(fn('MOD', infix(extract('SECOND')(args, node, context), '*', 1e6), 1e6), node.type),
  millisecond: composed(args => over(op('microsecond', args), 1000)),
  epochSeconds: composed(([value]) => epochSeconds(value)),
  dayOfWeek: composed(([value]) => op('mod', [daysOf(value), 7])),
  dayOfYear: composed(([value]) => add(sub(daysOf(value), daysInYears(sub(op('year', [value]), 1))), 1)),
  isoYear: composed(([value]) => op('year', [thursdayOf(value)])),
  weekOfYear: composed(([value]) => over(add(op('dayOfYear', [thursdayOf(value)]), 6), 7)),
  truncate: composed(([value], node) => truncate(value, unitOf(node))),
  timeBucket: composed(([value], node) => timeBucket(value, unitOf(node), node.options.count as number)),
  delta: composed((args, node) => {
    if (unitOf(node) === 'year') return sub(op('year', [args[0]]), op('year', [args[1]]));
    const [part, size] = UNIT_SPANS[unitOf(node)];
    const count = (value: ValueNode): ValueNode =>
      part === 'months' ? over(monthsOf(value), size) : over(microsOf(value), microsIn(unitOf(node)));
    return sub(count(args[0]), count(args[1]));
  }),
  elapsed: composed(([end, start]) => {
    const micros = sub(microsOf(end), microsOf(start));
    const rest = op('mod', [micros, MICROS_PER_DAY]);
    const days = op('asInterval', [op('floorDiv', [sub(micros, rest), MICROS_PER_DAY])], { unit: 'day' });
    return op('intervalAdd', [days, op('asInterval', [rest], { unit: 'microsecond' })]);
  }),
  fromEpoch: composed(([count], node) => moved(literal(0, types.timestamp), count, unitOf(node))),
  makeDate: strictlyComposed(([year, month, day]) => {
    const date = moved(monthStart(sub(add(times(year, 12), month), 1)), sub(day, 1), 'day');
    const isBad = anyOf(isOutside(year, 1, 9999), isOutside(month, 1, 12), op('ne', [op('day', [date]), day]));
    return failingIf(isBad, 'There is no such date', date);
  }),
  makeTime: strictlyComposed(([hour, minute, second]) => {
    const time = moved(MIDNIGHT, add(times(hour, 3600), times(minute, 60), second), 'second');
    return failingIf(
      anyOf(isOutside(hour, 0, 23), isOutside(minute, 0, 59), isOutside(second, 0, 59)),
      'There is no such time',
      time,
    );
  }),
  makeTimestamp: composed(([date, time]) => moved(castTo(date, types.timestamp), microsOf(time), 'microsecond')),
  now: (_args, _node, context) => utcClock(atom('CURRENT_TIMESTAMP'), context),
  toWallClock([value], node, context) {
    const { zone } = node.args[0]!.type as TimestampType;
    if (zone && zone !== 'UTC') context.unsupported('A time zone other than UTC');
    return zone ? utcClock(value, context) : value;
  },
} satisfies Rules;
