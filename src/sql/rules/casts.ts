import { column, literal } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { call, castTo } from '../../ir/values.js';
import type { DataType, IntegerKind, MapType } from '../../types/data-type.js';
import {
  arrayType,
  decimalType,
  INTEGER_RANGES,
  isFloat,
  isInteger,
  isNested,
  isNumeric,
  isTemporal,
  localZoneOf,
  sameType,
  types,
} from '../../types/data-type.js';
import { calendarEnds, HAS_OFFSET } from '../../types/zones.js';
import type { Context, Rule } from '../dialect.js';
import type { Sql } from '../fragment.js';
import { and, atom, cases, fn, infix, isNull, isOneOf, not, notNull, or, when } from '../fragment.js';
import { allOf, composed, each, onlyIf, op, writeWith } from './compose.js';
import { utcClock } from './temporal.js';

/** Converts between two different types that are not nested. Where that fails, `isLenient` asks for NULL. */
export type Convert = (value: Sql, from: DataType, to: DataType, isLenient: boolean, context: Context) => Sql;

/** The least and the greatest value of an integer or a boolean. */
export const rangeOf = (type: DataType): readonly [bigint, bigint] | undefined =>
  type.kind === 'boolean' ? [0n, 1n] : INTEGER_RANGES[type.kind as IntegerKind];

/** Whether both are integers or booleans, and every value of `from` is one of `to`. */
export function holdsRange(to: DataType, from: DataType): boolean {
  const [outer, inner] = [rangeOf(to), rangeOf(from)];
  return Boolean(outer && inner && outer[0] <= inner[0] && inner[1] <= outer[1]);
}

/** The boolean that a text without outer spaces, in lower case, stands for. NULL for any other text. */
export const parseBoolean = (text: Sql): Sql =>
  cases([
    [isOneOf(text, 'true', 't', '1'), 'TRUE'],
    [isOneOf(text, 'false', 'f', '0'), 'FALSE'],
  ]);

/** A clock's text without the zeros that end its fraction. */
export const trimFraction = (text: Sql): Sql => atom(`TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM ${text.text}))`);

export const towardZero = (value: Sql): Sql => when(infix(value, '<', 0), fn('CEIL', value), fn('FLOOR', value));

const convertParts = composed(([value], { op: how, type }) => {
  const from = value.type;
  const convert = (part: ValueNode, to: DataType): ValueNode =>
    sameType(part.type, to) ? part : call(how, [part], { to: to.name });
  if (type.kind === 'array') return each('arrayMap', value, element => convert(element, type.element));
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([name, field]) => convert(op('structField', [value], { name }), field));
    return onlyIf(
      from.nullable ? op('notNull', [value]) : undefined,
      op('struct', fields, { names: [...type.fields.keys()] }),
    );
  }
  const { key, value: item } = type as MapType;
  const keys = convert(op('mapKeys', [value]), arrayType(key));
  const map = op('map', [keys, convert(op('mapValues', [value]), arrayType(item))]);
  if (how === 'cast' || sameType((from as MapType).key, key)) return map;
  // Keys that have become NULL or equal make no map.
  const distinct = op('arrayUnique', [each('arrayFilter', keys, element => op('notNull', [element]))]);
  return onlyIf(op('eq', [op('arrayLength', [distinct]), op('mapLength', [value])]), map);
});

/** NULL for an instant at which its zone's clocks show no year from 1 to 9999. */
function withinCalendar(value: ValueNode): ValueNode {
  const [[first, last], [least, greatest]] = [calendarEnds(localZoneOf(value.type)!), calendarEnds('UTC')];
  const tests = [
    first > least ? op('ge', [value, literal(first, value.type)]) : undefined,
    last < greatest ? op('le', [value, literal(last, value.type)]) : undefined,
  ];
  return onlyIf(allOf(tests), value);
}

/** A timestamp with a zone meets dates, times and texts without an offset on that zone's clocks. */
const convertInZone = composed(([value], { op: how, type }) => {
  const zone = localZoneOf(type);
  if (!zone) return call(how, [op('toWallClock', [how === 'cast' ? value : withinCalendar(value)])], { to: type.name });
  const clock = call(how, [value], { to: 'timestamp' });
  const local = op('fromWallClock', [clock], { zone });
  return value.type.kind === 'date'
    ? local
    : op('cases', [local, op('reSearch', [value, HAS_OFFSET.source]), castTo(clock, type)]);
});

/** The rule for `cast` and `tryCast`. It converts a nested value part by part, and leaves all else to `convert`. */
export const casting =
  (convert: Convert): Rule =>
  (args, node, context) => {
    const [from, to] = [node.args[0]!.type, node.type];
    if (sameType(from, to)) return args[0];
    if (from.kind === 'null') return context.literal(null, to);
    if (from.kind !== to.kind && (localZoneOf(from) || localZoneOf(to))) return convertInZone(args, node, context);
    return isNested(to)
      ? convertParts(args, node, context)
      : convert(args[0], from, to, node.op === 'tryCast', context);
  };

/** Standard SQL leaves open how a float is printed or becomes a decimal, and has no way to test a text before a cast. */
export const standardConvert: Convert = (value, from, to, isLenient, context) => {
  const refuse = (): never =>
    context.unsupported(`A ${isLenient ? 'tryCast' : 'cast'} from ${from.name} to ${to.name}`);
  const unless = (isBad: Sql, result: Sql): Sql =>
    isLenient
      ? when(not(isBad), result)
      : context.dialect.failIf(isBad, `A value does not fit in ${to.name}`, result, context);
  if (to.kind === 'timestamp' && to.zone) return from.kind === 'timestamp' && from.zone ? value : refuse();
  if (from.kind === 'timestamp' && from.zone) {
    const clock = utcClock(value, context);
    return to.kind === 'timestamp' ? clock : standardConvert(clock, types.timestamp, to, isLenient, context);
  }
  if (from.kind === 'string') {
    const text = fn('TRIM', value);
    if (to.kind === 'boolean') {
      const parsed = parseBoolean(fn('LOWER', text));
      return unless(and(notNull(value), isNull(parsed)), parsed);
    }
    if (isLenient || !(isNumeric(to) || to.kind === 'date')) return refuse();
    const exact = decimalType(38, 18);
    return isInteger(to)
      ? standardConvert(context.cast(text, exact), exact, to, false, context)
      : context.cast(text, to);
  }
  if (from.kind === 'boolean') {
    const [yes, no] = to.kind === 'string' ? ["'true'", "'false'"] : [1, 0];
    return context.cast(when(value, yes, when(not(value), no)), to);
  }
  if (to.kind === 'string') {
    if (from.kind === 'time' || from.kind === 'timestamp') return trimFraction(printClock(value, from, context));
    const isExact = isInteger(from) || from.kind === 'date' || (from.kind === 'decimal' && from.scale !== null);
    return isExact ? context.cast(from.kind === 'decimal' ? context.cast(value, from) : value, to) : refuse();
  }
  if (!isNumeric(from)) return isTemporal(from) ? context.cast(value, to) : refuse();
  if (to.kind === 'boolean') return infix(value, '<>', 0);
  if (to.kind === 'decimal') {
    if (isFloat(from) || to.scale === null) return refuse();
    const rounded = isInteger(from) ? value : fn('ROUND', value, to.scale);
    const limit = `1${'0'.repeat(to.precision! - to.scale)}`;
    return unless(or(infix(rounded, '<=', `-${limit}`), infix(rounded, '>=', limit)), context.cast(rounded, to));
  }
  if (isFloat(to) || holdsRange(to, from))
    return from.kind === 'float64' && isLenient ? refuse() : context.cast(value, to);
  const whole = isInteger(from) ? value : towardZero(value);
  const [low, high] = rangeOf(to)!;
  return unless(or(infix(whole, '<', String(low)), infix(whole, '>=', String(high + 1n))), context.cast(whole, to));
};

function printClock(value: Sql, type: DataType, context: Context): Sql {
  const given = column('', type);
  const stamp = type.kind === 'time' ? op('makeTimestamp', ['2000-01-01', given]) : given;
  const format = `${type.kind === 'time' ? '' : '%Y-%m-%d '}%H:%M:%S.%f`;
  return writeWith(op('strftime', [stamp], { format }), new Map([[given, value]]), context);
}
