import type { AggregateName, ScalarName } from '../../../ir/operations/index.js';
import type { TemporalUnit } from '../../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../../ir/operations/temporal.js';
import type { DataType, TimestampType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNumeric, sameType, types } from '../../../types/data-type.js';
import type { Interval } from '../../../types/datum.js';
import type { AggregateRule, AggregateRules, Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, fn, infix, isNull, notNull, or, predicate, when } from '../../../sql/fragment.js';
import { towardZero } from '../../../sql/rules/casts.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { floorDivision, widened } from '../../../sql/rules/numeric.js';
import { constantOf, named, nonZero, numberOf } from '../../../sql/rules/operands.js';
import { asLike, stringRules, WHITESPACE } from '../../../sql/rules/string.js';
import { extract } from '../../../sql/rules/temporal.js';
import { standardDialect } from '../../../sql/standard.js';

const standard = (...names: ScalarName[]): Rules => rulesFor(names, op => standardDialect.rules[op]);

/** HeavyDB takes the other arguments of a string function only as literals. */
const withLiterals =
  (rule: Rule): Rule =>
  (args, node, context) =>
    node.args.slice(1).every(arg => (constantOf(arg) ?? null) !== null)
      ? rule(args, node, context)
      : context.unsupported(`${node.op} with an argument that is not a constant`);

const trim =
  (side: string): Rule =>
  ([text], _, context) =>
    atom(`TRIM(${side} ${context.text(WHITESPACE)} FROM ${text.text})`);

const substring = (text: Sql, start: number, length: number | undefined): Sql =>
  atom(`SUBSTRING(${text.text} FROM ${start + 1}${length === undefined ? '' : ` FOR ${Math.max(0, length)}`})`);

const extreme =
  (operator: '<' | '>'): Rule =>
  (args, node, context) =>
    args.length > 4
      ? context.unsupported(`${node.op} of more than four values`)
      : args.reduce((best, next) => when(or(isNull(next), infix(best, operator, next)), best, next));

const truncated = (value: Sql, unit: string): Sql => fn('DATE_TRUNC', unit.toUpperCase(), value);

const cast: Rule = ([value], node, context) => {
  const [from, to] = [node.args[0]!.type, node.type];
  if (sameType(from, to) || (from.kind === 'timestamp' && to.kind === 'timestamp')) return value;
  if (to.kind === 'boolean' && isNumeric(from)) return infix(value, '<>', 0);
  if (from.kind === 'boolean' && isNumeric(to)) return context.cast(when(value, 1, when(notNull(value), 0)), to);
  // HeavyDB rounds on the way to an integer.
  if (isInteger(to) && isNumeric(from) && !isInteger(from)) return context.cast(towardZero(value), to);
  const isDated = (type: DataType): boolean => type.kind === 'date' || type.kind === 'timestamp';
  const converts =
    from.kind === 'null' ||
    (isNumeric(from) && isNumeric(to)) ||
    (isDated(from) && isDated(to)) ||
    (isInteger(from) && to.kind === 'string');
  return converts ? context.cast(value, to) : context.unsupported(`A cast from ${from.name} to ${to.name}`);
};

const addInterval: Rule = ([value], node, context) => {
  const interval = constantOf(node.args[1]) as Interval | null | undefined;
  if (!interval || node.type.kind === 'time')
    return context.unsupported('Adding an interval that is not a constant, or to a time');
  const add = (to: Sql, unit: string, count: Piece): Sql => (count === 0 ? to : fn('TIMESTAMPADD', unit, count, to));
  const { months, days, microseconds } = interval;
  const moved = add(add(value, 'MONTH', months), 'DAY', days);
  const sum =
    microseconds % 1e6 === 0
      ? add(moved, 'SECOND', microseconds / 1e6)
      : add(context.cast(moved, types.timestamp), 'MICROSECOND', microseconds);
  return node.type.kind === 'date' ? context.cast(sum, node.type) : sum;
};

export const rules = {
  ...standard('eq', 'ne', 'lt', 'le', 'gt', 'ge', 'between', 'isIn', 'isNull', 'notNull'),
  ...standard('and', 'or', 'xor', 'not', 'coalesce', 'nullIf', 'cases', 'assumeNotNull', 'udf'),
  ...standard('add', 'sub', 'mul', 'div', 'pow', 'negate', 'abs', 'sign', 'floor', 'ceil', 'round'),
  ...standard('sqrt', 'ln', 'log10', 'asin', 'acos', 'exp', 'sin', 'cos', 'tan', 'atan', 'atan2'),
  ...standard('length', 'upper', 'lower', 'concat', 'year', 'quarter', 'month', 'day', 'hour', 'minute'),
  identicalTo: ([left, right]) => fn('COALESCE', infix(left, '=', right), and(isNull(left), isNull(right))),
  greatest: extreme('>'),
  least: extreme('<'),
  cast,

  mod(args, node, context) {
    const [left, right] = widened(args, node, context);
    return isInteger(node.type)
      ? fn('MOD', left, nonZero(right, node.args[1]!))
      : context.unsupported(`mod of ${node.type.name}`);
  },
  floorDiv: floorDivision(
    (left, right) => infix(left, '/', right),
    (left, right) => fn('MOD', left, right),
  ),
  log2: ([value]) => when(infix(value, '>', 0), infix(fn('LN', value), '/', fn('LN', 2))),

  strip: trim('BOTH'),
  lstrip: trim('LEADING'),
  rstrip: trim('TRAILING'),
  substr: withLiterals(([text], node, context) => {
    const start = numberOf(node.args[1])!;
    return start < 0 ? context.unsupported('substr from the end') : substring(text, start, numberOf(node.args[2]));
  }),
  left: withLiterals(([text], node) => substring(text, 0, numberOf(node.args[1]))),
  repeat: withLiterals(standardDialect.rules.repeat!),
  lpad: withLiterals(standardDialect.rules.lpad!),
  rpad: withLiterals(standardDialect.rules.rpad!),
  replace: withLiterals(named('REPLACE')),
  like: withLiterals(standardDialect.rules.like!),
  ilike: withLiterals(standardDialect.rules.ilike!),
  ...rulesFor(['contains', 'startsWith', 'endsWith'], op => withLiterals(asLike(stringRules[op]))),

  weekOfYear: extract('WEEK'),
  dayOfYear: extract('DOY'),
  dayOfWeek: (args, node, context) => infix(extract('ISODOW')(args, node, context), '-', 1),
  second: extract('SECOND'),
  millisecond: (args, node, context) => fn('MOD', extract('MILLISECOND')(args, node, context), 1000),
  microsecond: (args, node, context) => fn('MOD', extract('MICROSECOND')(args, node, context), 1e6),
  epochSeconds: extract('EPOCH'),
  truncate([value], { type, options }, context) {
    if (type.kind === 'time') return context.unsupported('truncate of a time');
    const result = truncated(value, options.unit as string);
    return type.kind === 'date' ? context.cast(result, type) : result;
  },
  addInterval,
  delta([end, start], node) {
    // TIMESTAMPDIFF counts whole units, which between two starts of units are the boundaries.
    const unit = node.options.unit as TemporalUnit;
    const count = fn(
      'TIMESTAMPDIFF',
      unit === 'week' ? 'DAY' : unit.toUpperCase(),
      truncated(start, unit),
      truncated(end, unit),
    );
    return unit === 'week' ? infix(count, '/', UNIT_SPANS.week[1]) : count;
  },
  now: () => atom('NOW()'),
  toWallClock: ([value], node, context) =>
    ((node.args[0]!.type as TimestampType).zone ?? 'UTC') === 'UTC'
      ? value
      : context.unsupported('A time zone other than UTC'),

  arrayLength: named('CARDINALITY'),
  arrayAt: withLiterals(([items], node, context) => {
    const position = numberOf(node.args[1])!;
    return position < 0
      ? context.unsupported('A position from the end of an array')
      : atom(`${items}[${position + 1}]`);
  }),
  arrayContains: ([items, needle], node, context) =>
    isFloat(node.args[1]!.type)
      ? context.unsupported('contains of a float')
      : when(and(notNull(items), notNull(needle)), fn('COALESCE', predicate(`${needle} = ANY ${items}`), 'FALSE')),
} satisfies Rules;

/** HeavyDB's windows take neither DISTINCT nor the statistics. */
const groupsOnly =
  (rule: AggregateRule): AggregateRule =>
  (args, site, context) =>
    site.window ? context.unsupported(`${site.node.op} over a window`) : rule(args, site, context);

const plain =
  (op: AggregateName): AggregateRule =>
  (args, site, context) => {
    const { node, window } = site;
    if (node.kind === 'aggregate' && node.distinct && (window || op !== 'count'))
      context.unsupported(`${op} of distinct values`);
    if ((op === 'min' || op === 'max') && node.type.kind === 'string') context.unsupported(`${op} of strings`);
    return standardDialect.aggregates[op]!(args, site, context);
  };

const logical =
  (name: string): AggregateRule =>
  ([test], site, context) =>
    infix(site.call(name, [context.cast(test, types.int32)]), '=', 1);

export const aggregates = {
  ...rulesFor(['countRows', 'aggregateUdf', 'nth', 'ntile'], op => standardDialect.aggregates[op]),
  ...rulesFor(['rowNumber', 'rank', 'denseRank', 'percentRank', 'cumeDist'], op => standardDialect.aggregates[op]),
  ...rulesFor(['count', 'sum', 'mean', 'min', 'max'], plain),
  ...rulesFor(['std', 'var', 'cov', 'corr'], op => groupsOnly(standardDialect.aggregates[op]!)),
  ...rulesFor(
    ['lag', 'lead'],
    (op): AggregateRule =>
      (args, site, context) =>
        args.length > 1
          ? context.unsupported(`${op} with a default`)
          : standardDialect.aggregates[op]!(args, site, context),
  ),
  any: logical('MAX'),
  all: logical('MIN'),
} satisfies AggregateRules;
