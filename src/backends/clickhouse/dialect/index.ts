import type { Dialect, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, infix, list, predicate } from '../../../sql/fragment.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { reachable } from '../../../sql/rules/operands.js';
import { standardDialect } from '../../../sql/standard.js';
import { clickhouseAggregates } from './aggregates.js';
import { castRule } from './casts.js';
import { choiceRules, comparisonRules, sortKey } from './comparisons.js';
import { jsonRules } from './json.js';
import { literal } from './literals.js';
import { nestedRules, unnest } from './nested.js';
import { failIf } from './nulls.js';
import { arithmeticRules, numericRules } from './numeric.js';
import { patternRules } from './patterns.js';
import type { NativeColumn } from './stored.js';
import { conversionOf } from './stored.js';
import { stringRules } from './strings.js';
import { readsDistributed, settingsClause } from './survey.js';
import { timeRules } from './temporal.js';
import { timeTextRules } from './time-text.js';
import { quote, quoteText, typeName } from './types.js';
import { over, rangeOffset } from './windows.js';
import { equalityKey, workarounds } from './workarounds.js';
import { zoneRules } from './zones.js';

/** ClickHouse computes equal calls once, so each gets an argument of its own. */
const drawing =
  (name: string): Rule =>
  (_args, _node, context) =>
    fn(name, quoteText(context.freshName('draw').slice(2, -1)));

const rules: Rules = {
  ...standardDialect.rules,
  ...comparisonRules(false),
  ...choiceRules,
  ...numericRules,
  ...stringRules,
  ...patternRules,
  ...timeRules,
  ...zoneRules,
  ...timeTextRules,
  ...nestedRules,
  ...jsonRules,
  cast: castRule,
  tryCast: castRule,
  random: drawing('randCanonical'),
  uuid: drawing('generateUUIDv4'),
};

/** These would wrap a count or a position that is too large. */
const COUNTING = ['substr', 'left', 'right', 'arrayAt', 'arraySlice', 'jsonGet'] as const;

/** The check in each of these makes its result Nullable, which the rules that build arrays do not expect. */
const CHECKED = [
  'cast',
  'floor',
  'ceil',
  'round',
  'strptime',
  'makeDate',
  'makeTime',
  'fromEpoch',
  'addInterval',
  'timeBucket',
  'toWallClock',
] as const;

const asDeclared =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const result = rule(args, node, context);
    return result.facts.checked && !node.type.nullable ? fn('assumeNotNull', result) : result;
  };

export const clickhouseDialect: Dialect = {
  ...standardDialect,
  name: 'clickhouse',
  semiJoins: true,
  // ClickHouse runs few of them, and some of those wrongly.
  correlatedSubqueries: false,
  rangeFrames: 'integer',
  emulatedAggregates: [],
  groupOnlyAggregates: [],
  stringEscapes: 'backslash',
  ctesBeforeWrites: false,
  nullOrder: 'last',
  aliasesShadow: true,
  rules: {
    ...rules,
    ...rulesFor(CHECKED, op => asDeclared(rules[op]!)),
    ...rulesFor(COUNTING, op => reachable(rules[op]!, count => fn('toInt64', count))),
  },
  aggregates: clickhouseAggregates,
  quote,
  literal,
  typeName,
  parameter: (placeholder, type, context) => atom(`{${placeholder.text}:${typeName(type, context)}}`),
  failIf,
  workarounds,
  equalityKey,
  nestsArguments: undefined,
  suffix: settingsClause,
  readColumn(type, native) {
    const stored = (native as NativeColumn | undefined)?.stored;
    return stored && conversionOf(type, stored);
  },
  // One array of tuples is read much faster than a union of rows, and needs no right to a table function.
  values(names, types, rows, context) {
    // A user who can change no setting may be unable to name the type of a time.
    const typed = (value: Sql, index: number): Sql =>
      types[index]!.kind === 'time' ? value : context.cast(value, types[index]!);
    const columns = names.map((name, index) => `tupleElement(_row, ${index + 1}) AS ${name}`);
    return `SELECT ${list(columns)} FROM (SELECT arrayJoin([${list(rows.map(row => fn('tuple', ...row.map(typed))))}]) AS _row)`;
  },
  sortKey,
  rangeOffset,
  over,
  // ClickHouse would push a filter through the steps, and copy each value into it as often as it is used.
  barrier: reason => (reason === 'volatile' ? '' : `LIMIT ${Number.MAX_SAFE_INTEGER}`),
  joinKeyword(join, context) {
    const keyword =
      join.how === 'semi' || join.how === 'anti'
        ? `LEFT ${join.how.toUpperCase()} JOIN`
        : standardDialect.joinKeyword(join, context);
    // Without GLOBAL, each shard would look for the right side among its own rows.
    return context.survey(readsDistributed) ? `GLOBAL ${keyword}` : keyword;
  },
  setOperator: (op, distinct, context) =>
    standardDialect.setOperator(op, distinct, context) + (distinct ? ' DISTINCT' : ''),
  subquery: (node, query, needle, context) =>
    node.form === 'in' && context.survey(readsDistributed)
      ? predicate(`${needle} GLOBAL IN ${query}`)
      : standardDialect.subquery(node, query, needle, context),
  unnest,
  lambdaVariable: (name, position) => (position === 0 ? name : infix(name, '-', 1)),
};

/**
 * ClickHouse computes on two 64-bit decimals in 64 bits, which is faster but fails on a large result.
 * This variant widens them, for a retry and for statements that cannot be retried.
 */
export const wideClickhouseDialect: Dialect = {
  ...clickhouseDialect,
  rules: { ...clickhouseDialect.rules, ...arithmeticRules(true), ...comparisonRules(true) },
};

export { withoutSettings } from './without-settings.js';
