/** What servers before version 24 compute rightly: filters, projections, groups and sorts over one table. */
import { column } from '../../../ir/leaves.js';
import type { Aggregate, Relation, Subquery, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { isGeoOperation } from '../../../ir/operations/geo.js';
import type { ScalarName } from '../../../ir/operations/index.js';
import { builtInOperations } from '../../../ir/operations/index.js';
import { rebuild } from '../../../ir/rebuild.js';
import { aggregation, project } from '../../../ir/relations.js';
import { relationsIn, valueRewriter } from '../../../ir/traverse.js';
import { subquery } from '../../../ir/values.js';
import type { Integer } from '../../../types/calendar.js';
import { formatTimestamp, parseDate } from '../../../types/calendar.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNumeric, sameType } from '../../../types/data-type.js';
import type { Datum } from '../../../types/datum.js';
import { UnsupportedOperationError } from '../../../types/errors.js';
import type { AggregateRule, AggregateRules, Context, Dialect, Rule, Rules } from '../../../sql/dialect.js';
import type { Operator, Sql } from '../../../sql/fragment.js';
import { atom, fn, infix, isNull, not, notNull, or } from '../../../sql/fragment.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { mapArgs } from '../../../sql/rules/operands.js';
import { apply } from './aggregates.js';
import { clickhouseDialect } from './index.js';
import { ifElse } from './nulls.js';
import { bitsOf } from './numeric.js';
import type { NativeColumn } from './stored.js';
import { coreOf } from './stored.js';
import { isComposite, quoteText } from './types.js';

const TOO_OLD = 'the server is too old';

function refuse(operation: string): never {
  throw new UnsupportedOperationError(operation, 'clickhouse', TOO_OLD);
}

const OLD_TYPES: Partial<Record<DataType['kind'], string>> = {
  boolean: 'UInt8',
  date: 'Date',
  timestamp: "DateTime('UTC')",
};
const LAST_SECOND = 2 ** 32 - 1 - 366 * 86_400;

function typeName(type: DataType, context: Context): string {
  if (isComposite(type) || type.kind === 'time' || type.name === 'decimal') refuse(`The type ${type.name}`);
  const name = OLD_TYPES[type.kind];
  if (!name) return clickhouseDialect.typeName(type, context);
  return type.nullable ? `Nullable(${name})` : name;
}

function literal(value: Datum, type: DataType, context: Context): Sql {
  const name = typeName(type, context);
  if (value === null) return atom(`CAST(NULL AS ${name})`);
  if (type.kind === 'boolean') return atom(value ? '1' : '0');
  if (type.kind !== 'date' && type.kind !== 'timestamp') return clickhouseDialect.literal(value, type, context);
  const seconds = type.kind === 'date' ? parseDate(value as string)! * 86_400 : Number(value) / 1e6;
  if (!Number.isInteger(seconds) || seconds < 0 || seconds > LAST_SECOND)
    refuse('A time before 1970, after 2104 or with a fraction of a second');
  return type.kind === 'date'
    ? fn('toDate', quoteText(value as string))
    : fn('toDateTime', quoteText(formatTimestamp(value as Integer)), "'UTC'");
}

/** A rule of the full dialect, for the types of argument on which old servers agree with it. */
const kept =
  (op: ScalarName, accepts: (type: DataType) => boolean = type => !isComposite(type) && type.kind !== 'uuid'): Rule =>
  (args, node, context) =>
    node.args.every(arg => accepts(arg.type))
      ? clickhouseDialect.rules[op]!(mapArgs(args, typed), node, context)
      : refuse(`${op} of ${node.args[0]!.type.name}`);

const typed = (arg: Sql): Sql => (arg.facts.bare ? atom(arg.text) : arg);

/** Old servers do not keep to three-valued logic. */
const logical =
  (operator: 'AND' | 'OR'): Rule =>
  ([left, right], node) => {
    const plain = infix(left, operator, right);
    if (!node.type.nullable) return plain;
    const decisive = operator === 'OR' ? 1 : 0;
    const known = infix(fn('ifNull', left, 1 - decisive), operator, fn('ifNull', right, 1 - decisive));
    return ifElse(infix(known, '=', decisive), decisive, ifElse(or(isNull(left), isNull(right)), 'NULL', 1 - decisive));
  };

const arithmetic =
  (operator: Operator): Rule =>
  (args, node) => {
    const as = (name: string): Sql => infix(fn(name, args[0]), operator, fn(name, args[1]));
    if (isFloat(node.type)) return as('toFloat64');
    if (!isInteger(node.type)) return refuse(`${node.op} of decimals`);
    return bitsOf(node) < 64 ? as('toInt64') : checked(as('toInt64'), as('toFloat64'));
  };

const checked = (wrapping: Sql, rough: Sql): Sql =>
  infix(wrapping, '+', fn('throwIf', fn('ifNull', infix(fn('abs', infix(rough, '-', wrapping)), '>', '1e18'), 0)));

const cast: Rule = ([value], node) => {
  const from = node.args[0]!.type;
  if (sameType(from, node.type)) return value;
  if (node.type.kind === 'float64' && isNumeric(from)) return fn('toFloat64', value);
  const widens = node.type.kind === 'int64' && (from.kind === 'boolean' || (isInteger(from) && from.kind !== 'uint64'));
  return widens ? fn('toInt64', value) : refuse(`A cast from ${from.name} to ${node.type.name}`);
};

const isExact = (type: DataType): boolean => !isComposite(type) && !isFloat(type) && type.kind !== 'uuid';

const comparison =
  (op: ScalarName): Rule =>
  (args, node, context) => {
    const test = kept(op)(args, node, context);
    // The test for NaN brings an OR.
    const losesNull = node.type.nullable && node.args.some(arg => isFloat(arg.type));
    return losesNull ? ifElse(or(isNull(args[0]), isNull(args[1])), 'NULL', test) : test;
  };

const rules: Rules = {
  ...rulesFor(['cases', 'length', 'concat', 'contains', 'startsWith', 'endsWith', 'isNaN', 'isInf'], kept),
  ...rulesFor(['year', 'quarter', 'month', 'day', 'dayOfWeek', 'hour', 'minute', 'second'], kept),
  ...rulesFor(['eq', 'ne', 'lt', 'le', 'gt', 'ge'], comparison),
  like: (args, node, context) =>
    node.args[1]!.kind === 'literal'
      ? kept('like')(args, node, context)
      : refuse('like with a pattern that is not a constant'),
  and: logical('AND'),
  or: logical('OR'),
  not: ([test]) => not(test),
  isNull: ([value]) => isNull(value),
  notNull: ([value]) => notNull(value),
  between: ([value, low, high], node, context) => {
    const side = (op: ScalarName, bound: Sql, index: number): Sql =>
      comparison(op)([value, bound] as never, { ...node, args: [node.args[0]!, node.args[index]!] }, context);
    return logical('AND')([side('ge', low, 1), side('le', high, 2)] as never, node, context);
  },
  isIn(args, node, context) {
    if (node.args.slice(1).some(arg => arg.kind !== 'literal' || arg.type.nullable || arg.type.kind === 'decimal'))
      refuse('isIn with other than constants');
    const found = kept('isIn', isExact)(args, node, context);
    return node.type.nullable ? ifElse(isNull(args[0]), 'NULL', found) : found;
  },
  coalesce: (args, node) => (node.type.kind === 'decimal' ? refuse('coalesce of decimals') : fn('coalesce', ...args)),
  assumeNotNull: ([value]) => value,
  add: arithmetic('+'),
  sub: arithmetic('-'),
  mul: arithmetic('*'),
  div: ([left, right]) => ifElse(infix(right, '=', 0), 'NULL', infix(left, '/', right)),
  cast,
};

/** An argument that can be NULL makes the result NULL over no rows. */
const reducing =
  (name: string, convert?: string): AggregateRule =>
  ([value], site) => {
    if (site.node.kind !== 'aggregate' || site.node.distinct) refuse(`${site.node.op} of distinct values`);
    const operand = convert ? fn(convert, value) : value;
    return ifElse(infix(apply(site, 'count', [value]), '=', 0), 'NULL', apply(site, name, [operand]));
  };

const aggregates: AggregateRules = {
  countRows: clickhouseDialect.aggregates.countRows!,
  count: (args, site, context) => fn('ifNull', clickhouseDialect.aggregates.count!(args, site, context), 0),
  sum(args, site, context) {
    if (!isInteger(site.node.type)) return reducing('sum')(args, site, context);
    const total = reducing('sum', 'toInt64')(args, site, context);
    return bitsOf(site.node.args[0]!) <= 32 ? total : checked(total, reducing('sum', 'toFloat64')(args, site, context));
  },
  mean: reducing('avg', 'toFloat64'),
  min: (args, site, context) =>
    isComposite(site.node.type) || site.node.type.kind === 'uuid'
      ? refuse(`min of ${site.node.type.name}`)
      : reducing('min')(args, site, context),
  max(args, site, context) {
    const { type } = site.node;
    if (!isFloat(type) && !isExact(type)) refuse(`max of ${type.name}`);
    const plain = reducing('max')(args, site, context);
    return isFloat(type) ? ifElse(fn('ifNull', apply(site, 'max', [fn('isNaN', args[0])]), 0), 'nan', plain) : plain;
  },
  any: reducing('max'),
  all: reducing('min'),
};

/** On these servers an alias hides the column of the same name even from a qualified read, so no name is used twice. */
function withUniqueNames(root: Relation): Relation {
  const renamed = new Map<Relation, Relation>();
  const relations = relationsIn(root);
  const taken = new Set(relations.flatMap(node => node.schema.names));
  const unique = (stem: string): string => {
    while (taken.has(stem)) stem += '_';
    taken.add(stem);
    return stem;
  };
  for (const node of relations) {
    const [source] = node.inputs;
    if (node.flags & Has.window) refuse('A window function');
    if (['join', 'setOp', 'unnest'].includes(node.kind)) refuse(node.kind === 'setOp' ? node.op : node.kind);
    if (!source || node.kind === 'rawQuery') {
      renamed.set(node, source ? refuse('Raw SQL over an expression') : node);
      continue;
    }
    const input = renamed.get(source)!;
    const isPlainTest = (value: Subquery, original: ValueNode): boolean =>
      value.form === 'in' &&
      value.args.length === 0 &&
      node.kind === 'filter' &&
      node.values.includes(original) &&
      isExact(value.needle!.type);
    const values = node.values.map(
      valueRewriter({
        enter: value =>
          value.kind === 'column'
            ? column(input.schema.names[source.schema.indexOf(value.name)]!, value.type)
            : undefined,
        leave(value, original) {
          if (value.kind !== 'subquery') return undefined;
          if (!isPlainTest(value, original)) refuse('A subquery');
          return subquery('in', renamed.get(value.relation)!, value.needle);
        },
      }),
    );
    const passed = new Set<string>();
    const names = (): string[] =>
      values.map((value, index) =>
        value.kind === 'column' && passed.size < passed.add(value.name).size
          ? value.name
          : unique(node.schema.names[index]!.replace(/\W/g, '_')),
      );
    if (node.kind === 'project') renamed.set(node, project(input, names(), values));
    else if (node.kind !== 'aggregation') renamed.set(node, rebuild(node, [input], values));
    else
      renamed.set(
        node,
        aggregation(input, names(), values.slice(0, node.keys.length), values.slice(node.keys.length) as Aggregate[]),
      );
  }
  return renamed.get(root)!;
}

/** Any operation that is not listed is refused with the reason. */
const refusals = rulesFor(
  builtInOperations.filter(op => !isGeoOperation(op)),
  op => () => refuse(op),
);

export const legacyClickhouseDialect: Dialect = {
  ...clickhouseDialect,
  rules: { ...refusals, ...rules },
  aggregates: { ...refusals, ...aggregates },
  literal,
  typeName,
  // What these would be lowered to is refused too.
  correlatedSubqueries: true,
  rangeFrames: 'any',
  workarounds: withUniqueNames,
  equalityKey: undefined,
  suffix: undefined,
  readColumn(type, native) {
    const stored = (native as NativeColumn | undefined)?.stored;
    if (!stored || isComposite(type)) return undefined;
    if (type.kind === 'timestamp')
      return coreOf(stored).args.at(-1) === 'UTC' ? undefined : value => fn('toTimeZone', value, "'UTC'");
    return (type.kind === 'string' || type.kind === 'unknown') && coreOf(stored).name !== 'String'
      ? value => fn('toString', value)
      : undefined;
  },
  sortKey: (term, context) =>
    isComposite(term.key.value.type)
      ? refuse(`Sorting by ${term.key.value.type.name}`)
      : clickhouseDialect.sortKey(term, context),
  limit: (count, offset) => `LIMIT ${offset > 0 ? `${offset}, ` : ''}${count ?? Number.MAX_SAFE_INTEGER}`,
  nestsSteps: true,
  commonTable: () => refuse('A query of this many steps'),
};
