import { literal } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import type { TemporalUnit } from '../../ir/operations/temporal.js';
import { call, castTo } from '../../ir/values.js';
import type { DataType } from '../../types/data-type.js';
import { timestampType, types } from '../../types/data-type.js';
import { toDatum } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import type { TimestampName } from '../../types/static-names.js';
import { checkArity } from '../arity.js';
import { checkText, splitOptions } from '../options.js';
import { intervalNode } from '../values/interval-nodes.js';
import type { IntervalParts, PartsOf } from '../values/interval.js';
import { nodeOf, op } from '../values/operands.js';
import { fromWallClock, wallClock, zoneOf } from '../values/temporal-nodes.js';
import type { DateValue, TimestampValue, Zoned } from '../values/temporal.js';
import type { DateLike, Derived, NumberLike, Of, StringLike, TimeLike } from '../values/typing.js';
import { wrap } from '../wrappers.js';

type Made<Base, Parts> = Derived<Base, never, 'scalar', Parts>;
type Three = [NumberLike, NumberLike, NumberLike];

/** A plain value as a literal of the type, or an expression converted to it on its wall clock. */
function converted(input: unknown, type: DataType): ValueNode {
  if (input === undefined) throw new DataTypeError(`${type.kind} needs a value.`);
  const node = nodeOf(input);
  return node ? castTo(wallClock(node), type) : literal(toDatum(input, type), type);
}

const pad = (part: unknown, width: number): string => String(part).padStart(width, '0');
const arePlain = (parts: readonly unknown[]): boolean => parts.every(part => typeof part === 'number');

function dateOf(parts: readonly unknown[]): ValueNode {
  if (!arePlain(parts)) return op('makeDate', parts);
  return converted(parts.map((part, index) => pad(part, index === 0 ? 4 : 2)).join('-'), types.date);
}

const timeOf = (parts: readonly unknown[]): ValueNode =>
  arePlain(parts) ? converted(parts.map(part => pad(part, 2)).join(':'), types.time) : op('makeTime', parts);

/**
 * A span of time, from whole numbers or integer expressions for any of its units.
 *
 * @example
 * await sb.interval({ years: 1, weeks: 2 }).execute(); // => { months: 12, days: 14, microseconds: 0 }
 */
export function interval<Parts extends IntervalParts>(parts: Parts): Made<'interval', PartsOf<Parts>>;
export function interval<Count extends NumberLike>(count: Count, unit: TemporalUnit): Made<'interval', Count>;
export function interval(parts: unknown, unit?: TemporalUnit): unknown {
  checkArity('interval', arguments, 2);
  return wrap(intervalNode(unit === undefined ? parts : { [`${checkText("An interval's unit", unit)}s`]: parts }));
}

/**
 * A date from ISO text, from another expression, or from its year, month and day.
 *
 * @example
 * await sb.date(2024, 2, 29).execute(); // => '2024-02-29'
 */
export function date<V extends DateLike | StringLike>(value: V): Made<'date', V>;
export function date<Parts extends Three>(...yearMonthDay: Parts): Made<'date', Parts[number]>;
export function date(...args: unknown[]): unknown {
  return wrap(args.length > 1 ? dateOf(args) : converted(args[0], types.date));
}

/**
 * A time from ISO text, from another expression, or from its hour, minute and second.
 *
 * @example
 * await sb.time(9, 30, 0).execute(); // => '09:30:00'
 */
export function time<V extends TimeLike | StringLike | Of<TimestampName>>(value: V): Made<'time', V>;
export function time<Parts extends Three>(...hourMinuteSecond: Parts): Made<'time', Parts[number]>;
export function time(...args: unknown[]): unknown {
  return wrap(args.length > 1 ? timeOf(args) : converted(args[0], types.time));
}

interface ZoneOption<Zone> {
  /** The zone of the result. Text without an offset, and parts, are read on its clocks. */
  readonly timezone?: Zone;
}

type InZone<Zone extends string> = [Zone] extends [never] ? 'timestamp' : Zoned<Zone>;

/**
 * A timestamp from ISO text, a `Date` or another expression, or from its six parts, year to second.
 *
 * @example
 * await sb.timestamp('2024-02-29 09:00', { timezone: 'Asia/Tokyo' }).execute(); // => new Date('2024-02-29T00:00:00Z')
 */
export function timestamp<V extends DateLike | StringLike, Zone extends string = never>(
  value: V,
  options?: ZoneOption<Zone>,
): Made<InZone<Zone>, V>;
export function timestamp<Parts extends [...Three, ...Three]>(...yearToSecond: Parts): Made<'timestamp', Parts[number]>;
export function timestamp<Parts extends [...Three, ...Three], Zone extends string>(
  ...args: [...yearToSecond: Parts, options: ZoneOption<Zone>]
): Made<InZone<Zone>, Parts[number]>;
export function timestamp(...args: unknown[]): unknown {
  const [parts, { timezone }] = splitOptions<ZoneOption<string>>('timestamp', args, ['timezone']);
  const zone = timezone === undefined ? null : checkText('timezone', timezone);
  if (parts.length > 1)
    return wrap(fromWallClock(call('makeTimestamp', [dateOf(parts.slice(0, 3)), timeOf(parts.slice(3))]), zone));
  const [value] = parts;
  const node = nodeOf(value);
  if (node && (zoneOf(node) !== null || node.type.kind === 'string')) return wrap(castTo(node, timestampType(zone)));
  return wrap(node ? fromWallClock(converted(value, types.timestamp), zone) : converted(value, timestampType(zone)));
}

/**
 * The time at which the query runs, in UTC.
 *
 * @example
 * await sb.now().gt('2024-01-01').execute(); // => true
 */
export function now(): TimestampValue<'!timestamp', 'scalar'> {
  checkArity('now', arguments, 0);
  return wrap(call('now', []));
}

/**
 * The date on which the query runs, in UTC.
 *
 * @example
 * await sb.today().eq(sb.now().date()).execute(); // => true
 */
export function today(): DateValue<'!date', 'scalar'> {
  checkArity('today', arguments, 0);
  return wrap(castTo(call('now', []), types.date));
}
