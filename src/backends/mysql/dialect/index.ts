import type { Call, Scan, ValueNode } from '../../../ir/nodes.js';
import type { ScalarName } from '../../../ir/operations/index.js';
import type { Context, Dialect, Rule, Rules } from '../../../sql/dialect.js';
import { and, cast, fn, infix, list, loose, notNull, or, predicate, when } from '../../../sql/fragment.js';
import { quoteWith } from '../../../sql/names.js';
import { holdsIntervals, intervalRules } from '../../../sql/rules/intervals.js';
import { ruleCall, rulesFor } from '../../../sql/rules/lookup.js';
import { withUnsigned } from '../../../sql/rules/numeric.js';
import { mapArgs, unlessNull, withCounts } from '../../../sql/rules/operands.js';
import { standardDialect } from '../../../sql/standard.js';
import { isFloat, isNested, isTemporal, types } from '../../../types/data-type.js';
import { mysqlAggregates, over, rangeOffset, sortKey } from './aggregates.js';
import { arrayRules, unnest } from './arrays.js';
import { castRule } from './casts.js';
import { dateComparison, readColumn, textEquality } from './columns.js';
import { equatable, fromColumn, orderKey } from './elements.js';
import { ALL_ROWS, failIf, isMariaDb, signed } from './engine.js';
import { formatRules } from './formats.js';
import { geometryResult, geoRules } from './geo.js';
import { intervalOf, partsOf } from './intervals.js';
import { isPlainKey, jsonRules } from './json.js';
import { nestedRules } from './nested.js';
import { asSigned, numberRules } from './numbers.js';
import { patternRules } from './patterns.js';
import { randomRules } from './random.js';
import { textRules, translatesInPlace } from './strings.js';
import { timeRules } from './temporal.js';
import { literal, typeName } from './types.js';
import { workarounds } from './workarounds.js';

const ORDERINGS: readonly ScalarName[] = ['lt', 'le', 'gt', 'ge', 'between'];

const standard = standardDialect.rules;

const comparing =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const { type } = node.args[0]!;
    const isOrdering = isNested(type) && ORDERINGS.includes(node.op as ScalarName);
    return rule(
      mapArgs(args, arg => (isOrdering ? orderKey : equatable)(arg, type, context)),
      node,
      context,
    );
  };

const ordering = (op: ScalarName): Rule => comparing(dateComparison(standard[op]!));
const equality = (op: ScalarName): Rule => textEquality(ordering(op));

const extreme =
  (op: ScalarName): Rule =>
  (args, node, context) =>
    isNested(node.type) && args.length > 1
      ? context.unsupported(`${op} of ${node.type.name}`)
      : standard[op]!(args, node, context);

/** MariaDB's hash join does not match the NULLs of these kinds, so their test must not look like a key. */
const MISHASHED = ['decimal', 'time', 'timestamp', 'interval'];

const identical: Rule = ([left, right], { args }) => {
  const test = predicate(`${left} <=> ${right}`);
  const isAtRisk = args.every(arg => arg.type.nullable) && args.some(arg => MISHASHED.includes(arg.type.kind));
  return isAtRisk ? predicate(`${test} IS TRUE`) : test;
};

const intervals = intervalRules(intervalOf);

/** The hash join of MySQL 8.0 matches a decimal that is NULL with zero. */
const withoutNullKeys =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const isKey =
      context.place?.condition === node &&
      node.args.every(arg => arg.type.kind === 'decimal' && arg.kind !== 'literal');
    const tests = isKey && !isMariaDb(context) ? args.filter((_, at) => node.args[at]!.type.nullable).map(notNull) : [];
    return and(rule(args, node, context), ...tests);
  };

const nullIf: Rule = (args, node, context) => {
  const { type } = node;
  // NULLIF has the type of its first argument, even an unsigned one, and can drop the fraction of a second.
  if (node.args[0]!.type.kind.startsWith('uint') && type.kind.startsWith('int'))
    return context.cast(fn('NULLIF', asSigned(args[0], node.args[0]!), args[1]), type);
  if (holdsIntervals(type) || type.kind === 'json' || isTemporal(type))
    return when(comparing(standard.eq!)(args, node, context), 'NULL', args[0]);
  return standard.nullIf!(args, node, context);
};

const rules: Rules = {
  ...standard,
  ...rulesFor(ORDERINGS, ordering),
  eq: withoutNullKeys(equality('eq')),
  // In a list, MySQL tells times apart by how many decimals they are written with.
  isIn: (args, node, context) =>
    node.args[0]!.type.kind === 'time'
      ? or(...args.slice(1).map(option => infix(args[0], '=', option)))
      : equality('isIn')(args, node, context),
  ne: comparing(standard.ne!),
  identicalTo: textEquality(comparing(identical)),
  nullIf,
  ...rulesFor(['greatest', 'least'], extreme),
  cast: castRule,
  tryCast: castRule,
  ...withUnsigned(numberRules),
  ...textRules,
  ...patternRules,
  ...timeRules,
  ...intervals,
  ...rulesFor(['asInterval', 'intervalMul'], op => withCounts(asSigned, intervals[op]!)),
  calendarPart: ([interval], node) =>
    unlessNull([interval], node.args, loose(intervalOf({ ...partsOf(interval), microseconds: undefined }).text)),
  ...formatRules,
  ...jsonRules,
  ...arrayRules,
  ...nestedRules,
  ...randomRules,
  ...geoRules,
};

/** Whether the rule for a call may put its arguments in a subquery. */
function nestsArguments({ op, args, type }: Call): boolean {
  if (op === 'translate') return !translatesInPlace(args);
  if (op === 'jsonGet') return args[1]!.type.kind === 'string' && !isPlainKey(args[1]!);
  return isNested(type) || args.some(arg => isNested(arg.type));
}

const equalityKey = (value: ValueNode): ValueNode | undefined =>
  holdsIntervals(value.type) || value.type.kind === 'json'
    ? ruleCall(([sql], _, context) => cast(equatable(sql, value.type, context), 'CHAR'), [value], types.binary)
    : undefined;

function source(scan: Scan, context: Context): string {
  const { source: from, schema } = scan;
  schema.types.forEach((type, index) => {
    if (from.kind !== 'memory') return;
    typeName(type, context);
    if (type.kind === 'geometry') for (const datum of Array.from(from.columns[index]!)) literal(datum, type, context);
    const odd =
      isFloat(type) &&
      Array.prototype.find.call(from.columns[index], value => value !== null && !Number.isFinite(value));
    if (typeof odd === 'number') context.unsupported(`The float ${odd}`);
  });
  return standardDialect.source(scan, context);
}

function dialectOf(name: 'mysql' | 'mariadb'): Dialect {
  return {
    ...standardDialect,
    name,
    label: 'mysql',
    fullJoins: 'none',
    correlatedDerivedTables: false,
    rangeFrames: 'fixed',
    filterClause: false,
    emulatedAggregates: ['first', 'last', 'mode', 'quantile', 'cov', 'corr'],
    // MariaDB has the bitwise aggregates as window functions too, but gets them wrong.
    groupOnlyAggregates: [
      'mode',
      'quantile',
      'cov',
      'corr',
      'collect',
      'groupConcat',
      'aggregateUdf',
      'bitAnd',
      'bitOr',
      'bitXor',
    ],
    distinctWindowAggregates: false,
    orderedWindowAggregates: false,
    placeholders: 'positional',
    recomputesCtes: true,
    ctesBeforeWrites: false,
    nestedCteNeedsRecursive: name === 'mariadb',
    plainSortKeys: false,
    rules,
    aggregates: { ...standardDialect.aggregates, ...mysqlAggregates },
    quote: identifier => quoteWith('`', identifier),
    literal,
    typeName,
    // The backend writes each value in as a literal of its type.
    parameter: placeholder => placeholder,
    failIf,
    workarounds,
    equalityKey,
    nestsArguments,
    unnest,
    lambdaVariable: (variable, position, type) =>
      position === 0 ? fromColumn(variable, type) : infix(signed(variable), '-', 1),
    source,
    values(names, _types, [first, ...others]) {
      const head = `SELECT ${list(first!.map((value, index) => `${value.text} AS ${names[index]}`))}`;
      const rows = others.map(row => `${name === 'mariadb' ? '' : 'ROW'}(${list(row)})`);
      return rows.length > 0 ? `${head} UNION ALL VALUES ${list(rows)}` : head;
    },
    readColumn: (type, native, origin) => readColumn(name, type, native, origin),
    resultColumn: type => (type.kind === 'geometry' ? geometryResult : undefined),
    sortKey,
    rangeOffset,
    over,
    limit: (count, offset) => `LIMIT ${count ?? ALL_ROWS}${offset > 0 ? ` OFFSET ${offset}` : ''}`,
    barrier: reason => `LIMIT ${reason === 'required' ? Number.MAX_SAFE_INTEGER : ALL_ROWS}`,
    commonTable: () => 'AS',
  };
}

export const mysqlDialect = dialectOf('mysql');
export const mariadbDialect = dialectOf('mariadb');
