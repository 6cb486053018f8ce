import { Has } from '../../../ir/nodes.js';
import type { TemporalUnit } from '../../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../../ir/operations/temporal.js';
import type { Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, loose, notNull, predicate, when } from '../../../sql/fragment.js';
import { holdsRange } from '../../../sql/rules/casts.js';
import { genericRules } from '../../../sql/rules/generic.js';
import { numberOf } from '../../../sql/rules/operands.js';
import { extract, microsIn, unitOf } from '../../../sql/rules/temporal.js';
import { ianaName } from '../../../sql/zones.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import type { DataType, TimestampType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import { withoutZone } from './casts.js';

/** A date or a time as a timestamp, which is all that some of DuckDB's functions take. */
function asTimestamp(value: Sql, type: DataType): Sql {
  if (type.kind === 'time') return infix("DATE '1970-01-01'", '+', value);
  if (type.kind === 'date') return cast(value, 'TIMESTAMP');
  return (type as TimestampType).zone ? withoutZone(value) : value;
}

const truncated = (value: Sql, type: DataType, unit: TemporalUnit): Sql => {
  const stamp = type.kind === 'date' ? value : asTimestamp(value, type);
  // date_trunc rounds toward 1970 below a second.
  if (unit === 'millisecond')
    return infix(cast(stamp, 'TIMESTAMP'), '-', fn('to_microseconds', infix(fn('microsecond', stamp), '%', 1000)));
  return unit === 'microsecond' ? stamp : fn('date_trunc', `'${unit}'`, stamp).with({ truncated: true });
};

const MAKERS = { months: 'to_months', days: 'to_days', microseconds: 'to_microseconds' };

function span(count: Sql, unit: TemporalUnit): Sql {
  const [part, size] = UNIT_SPANS[unit];
  const whole = cast(count, part === 'microseconds' ? 'BIGINT' : 'INTEGER');
  return fn(MAKERS[part], size === 1 ? whole : infix(whole, '*', size));
}

/** DuckDB folds `date_trunc(…) = constant` to a boolean if the constant is not truncated, even for NULL. A range it gets right. */
const equality =
  (rule: Rule, range: 'BETWEEN' | 'NOT BETWEEN'): Rule =>
  (args, node, context) => {
    const at = args.findIndex(arg => arg.facts.truncated);
    const [other, value] = [args[1 - at], node.args[1 - at]!];
    return at >= 0 && node.type.nullable && !(value.flags & Has.outer) && context.place?.isConstant(value)
      ? predicate(`${args[at]} ${range} ${other} AND ${other}`)
      : rule(args, node, context);
  };

export const timeRules = {
  eq: equality(genericRules.eq, 'BETWEEN'),
  ne: equality(genericRules.ne, 'NOT BETWEEN'),
  isoYear: extract('ISOYEAR'),
  weekOfYear: extract('WEEK'),
  dayOfYear: extract('DOY'),
  dayOfWeek: (args, node, context) => infix(extract('ISODOW')(args, node, context), '-', 1),
  second: extract('SECOND'),
  millisecond: (args, node, context) => infix(extract('MILLISECOND')(args, node, context), '%', 1000),
  microsecond: (args, node, context) => infix(extract('MICROSECOND')(args, node, context), '%', 1e6),
  epochSeconds: ([value], node) =>
    loose(`${fn('epoch_us', truncated(value, node.args[0]!.type, 'second'))} // 1000000`),
  truncate([value], node, context) {
    const result = truncated(value, node.type, unitOf(node));
    return node.type.kind === 'timestamp' ? result : context.cast(result, node.type);
  },
  timeBucket([value], node) {
    const [part, size] = UNIT_SPANS[unitOf(node)];
    return fn('time_bucket', `INTERVAL '${size * (node.options.count as number)} ${part}'`, value);
  },
  strftime: ([value], { options }, context) =>
    options.format === '' ? when(notNull(value), "''") : fn('strftime', value, context.text(options.format as string)),
  // DuckDB takes no empty format.
  strptime: ([text], { options }, context) =>
    options.format === ''
      ? fn('strptime', `'1900' || ${text}`, "'%Y'")
      : fn('strptime', text, context.text(options.format as string)),
  addInterval([value, interval], node, context) {
    const sum = infix(value, '+', interval);
    return node.type.kind === 'date' ? context.cast(sum, node.type) : sum;
  },
  delta([left, right], node) {
    const unit = unitOf(node);
    const { type } = node.args[0]!;
    if (UNIT_SPANS[unit][0] === 'months' || unit === 'day')
      return fn('date_diff', `'${unit}'`, asTimestamp(right, type), asTimestamp(left, type));
    const [end, start] = [left, right].map(value => truncated(asTimestamp(value, type), types.timestamp, unit));
    return unit === 'week'
      ? loose(`${fn('date_diff', "'day'", start!, end!)} // 7`)
      : fn('date_diff', `'${unit}'`, start!, end!);
  },
  elapsed([left, right], node) {
    const [end, start] = [left, right].map(value => fn('epoch_us', asTimestamp(value, node.args[0]!.type)));
    const micros = infix(end!, '-', start!);
    return infix(
      span(loose(`${micros} // ${MICROS_PER_DAY}`), 'day'),
      '+',
      fn('to_microseconds', infix(micros, '%', MICROS_PER_DAY)),
    );
  },
  asInterval: ([count], node) => span(count, unitOf(node)),
  calendarPart: ([interval]) => fn('date_trunc', "'day'", interval),
  intervalMul([interval, count], node) {
    if (holdsRange(types.int32, node.args[1]!.type) || Math.abs(numberOf(node.args[1]) ?? Infinity) < 2 ** 31)
      return infix(interval, '*', cast(count, 'BIGINT'));
    // DuckDB's own product takes a factor of 32 bits.
    const months = infix(infix(fn('year', interval), '*', 12), '+', fn('month', interval));
    const micros = fn('epoch_us', infix(interval, '-', fn('date_trunc', "'day'", interval)));
    const times = (part: Sql, unit: TemporalUnit): Sql => span(infix(part, '*', count), unit);
    return infix(
      infix(times(months, 'month'), '+', times(fn('day', interval), 'day')),
      '+',
      times(micros, 'microsecond'),
    );
  },
  fromEpoch: ([count], node) => fn('make_timestamp', infix(cast(count, 'BIGINT'), '*', microsIn(unitOf(node)))),
  makeDate(args, node) {
    const date = fn('make_date', ...args.map(arg => cast(arg, 'BIGINT')));
    const year = numberOf(node.args[0]) ?? 0;
    if (year >= 1 && year <= 9999) return date;
    const isOutside = and(predicate(`${args[0]} NOT BETWEEN 1 AND 9999`), notNull(args[1]), notNull(args[2]));
    return when(isOutside, fn('error', `'There is no date in the year ' || ${args[0]}`), date);
  },
  makeTimestamp: ([date, time]) => infix(date, '+', time),
  now: () => withoutZone(atom('now()')),
  toWallClock([value], node, context) {
    const { zone } = node.args[0]!.type as TimestampType;
    if (!zone) return value;
    return zone === 'UTC' ? withoutZone(value) : fn('timezone', context.text(ianaName(zone)), value);
  },
  fromWallClock: ([value], node, context) => fn('timezone', context.text(ianaName(node.options.zone as string)), value),
} satisfies Rules;
