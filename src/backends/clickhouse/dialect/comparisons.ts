import type { Call, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { valuesIn } from '../../../ir/traverse.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNumeric, MAX_PRECISION, nullable, required } from '../../../types/data-type.js';
import type { Context, OrderTerm, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, fn, infix, isNull, list, not, notNull, or, predicate, uniqueSql } from '../../../sql/fragment.js';
import { sideOf } from '../../../sql/lower/columns.js';
import { genericRules, widenChoice } from '../../../sql/rules/generic.js';
import { constantOf, mapArgs, number, numberOf, unlessNull } from '../../../sql/rules/operands.js';
import { standardDialect } from '../../../sql/standard.js';
import { digitsOf } from './casts.js';
import { asResult, cleared, ifElse, mapEach, nullTests, orNull, unwrap } from './nulls.js';
import { isComposite, toDecimal } from './types.js';
import { holdsIntervals } from '../../../sql/rules/intervals.js';
import { innerTypes } from './stored.js';
import { checkedInt64 } from './numeric.js';

type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

interface Operand {
  readonly sql: Sql;
  readonly value: ValueNode;
}

/** Whether ClickHouse's own order of the type is not the defined one, NaN aside. */
export const needsOrderKey = (type: DataType): boolean => type.kind === 'uuid' || isComposite(type);

/** What ClickHouse orders as the value is defined to be ordered. For a composite it is not NULL. */
export function orderKey(value: Sql, type: DataType, context: Context): Sql {
  // ClickHouse compares the second half of a UUID first.
  if (type.kind === 'uuid') return fn('toString', value);
  if (!isComposite(type)) return value;
  const plain = unwrap(value, type, context);
  // Inside an array NULL equals NULL, where in a bare tuple it makes the comparison NULL.
  if (type.kind !== 'interval')
    return type.kind === 'struct'
      ? atom(`[${keysOfParts(plain, type, context).text}]`)
      : keysOfParts(plain, type, context);
  const part = (position: number): Sql => fn('tupleElement', plain, position);
  return infix(infix(fn('toInt128', infix(infix(part(1), '*', 30), '+', part(2))), '*', MICROS_PER_DAY), '+', part(3));
}

function keysOfParts(plain: Sql, type: DataType, context: Context): Sql {
  if (!/(<|, |: )(interval|uuid)[>,]/.test(type.name) || type.kind === 'map') return plain;
  const keyOf = (part: Sql, own: DataType): Sql =>
    isComposite(own) ? fn('tuple', isNull(part), sameForNulls(part, own, context)) : orderKey(part, own, context);
  if (type.kind === 'array') return mapEach(plain, context, element => keyOf(element, type.element));
  return fn('tuple', ...innerTypes(type).map((field, index) => keyOf(fn('tupleElement', plain, index + 1), field)));
}

/** A text that is the same for the values with intervals that are equal, or NULL. */
export const intervalKey = (value: Sql, type: DataType, context: Context): Sql =>
  unlessNull([value], [{ type }], fn('toString', orderKey(value, type, context)));

/** What lies under a composite NULL is arbitrary, and must not tell two of them apart. */
function sameForNulls(value: Sql, type: DataType, context: Context): Sql {
  const key = orderKey(value, type, context);
  if (!isComposite(type) || !type.nullable) return key;
  if (type.kind === 'interval') return fn('if', isNull(value), 0, key);
  return fn('arraySlice', key, 1, fn('if', isNull(value), 0, fn('length', key)));
}

/** In ClickHouse NaN sorts beside NULL, so NULLs go where NaN belongs and a key of their own moves them. */
export function sortKey({ sql, key, alias }: OrderTerm, context: Context): string {
  const { type } = key.value;
  const direction = key.descending ? ' DESC' : '';
  if (type.kind === 'uuid') return standardDialect.sortKey({ sql: orderKey(sql, type, context), key }, context);
  if (!isFloat(type) && !isComposite(type)) return standardDialect.sortKey({ sql, key, alias }, context);
  const name = alias ?? sql;
  const main = `${sameForNulls(name, type, context).text}${direction}${key.descending ? ' NULLS FIRST' : ''}`;
  if (!type.nullable || (isFloat(type) && key.descending === key.nullsFirst)) return main;
  return `${(key.nullsFirst ? notNull(name) : isNull(name)).text}, ${main}`;
}

/** Whether a value is plainly a finite number, as one is that comes from an integer or a decimal. */
function isFiniteNumber(value: ValueNode): boolean {
  if (!isFloat(value.type)) return isNumeric(value.type);
  if (value.kind === 'literal') return Number.isFinite(value.value ?? 0);
  if (value.kind === 'subquery')
    return value.relation.kind === 'aggregation' && isFiniteNumber(value.relation.values[0]!);
  const isSimple = 'op' in value && ['cast', 'mean', 'div'].includes(value.op) && value.depth <= 4;
  return isSimple && value.args.every(isFiniteNumber);
}

const mayBeNaN = (value: ValueNode): boolean =>
  isFloat(value.type) && (value.kind === 'literal' ? Number.isNaN(value.value) : !isFiniteNumber(value));

/** A float in the one form that hashes alike whenever it is equal: adding zero turns -0 into 0. */
export const hashable = (value: Sql): Sql => infix(value, '+', 0);

function compareFloats(left: Operand, operator: Comparison, right: Operand): Sql {
  const plain = infix(left.sql, operator, right.sql);
  const [a, b] = operator[0] === '<' && operator !== '<>' ? [right, left] : [left, right];
  if (!mayBeNaN(a.value)) return plain;
  const aIsNaN = fn('isNaN', a.sql);
  if (operator === '=' || operator === '<>') {
    if (!mayBeNaN(b.value)) return plain;
    const same = or(infix(a.sql, '=', b.sql), and(aIsNaN, fn('isNaN', b.sql)));
    return operator === '=' ? same : not(same);
  }
  if (operator.length === 1 && mayBeNaN(b.value)) return or(plain, and(aIsNaN, not(fn('isNaN', b.sql))));
  return or(plain, b.value.type.nullable ? and(aIsNaN, notNull(b.sql)) : aIsNaN);
}

/** A literal's plain spelling, where the other side makes ClickHouse read it rightly. */
const beside = ({ sql }: Operand, other: Operand): Operand['sql'] =>
  sql.facts.bare && other.value.kind !== 'literal' ? number(sql.facts.bare) : sql;

/** ClickHouse compares an integer with a float exactly, where the others round the integer first. */
function rounded(own: Operand, other: Operand): Operand {
  const isLong = isInteger(own.value.type) && own.value.type.kind.endsWith('64');
  return isLong && !(Math.abs(numberOf(other.value) ?? Infinity) < 2 ** 53)
    ? { ...own, sql: fn('toFloat64', own.sql) }
    : own;
}

function compare(left: Operand, operator: Comparison, right: Operand, isWide: boolean, context: Context): Sql {
  const { type } = left.value;
  if (isComposite(type) || (type.kind === 'uuid' && operator !== '=' && operator !== '<>')) {
    const [a, b] = [left, right].map(({ sql, value }) => orderKey(sql, value.type, context));
    const tests = isComposite(type) ? [left, right].flatMap(({ sql, value }) => nullTests(sql, value.type)) : [];
    return tests.length > 0 ? ifElse(or(...tests), 'NULL', infix(a!, operator, b!)) : infix(a!, operator, b!);
  }
  const [a, b] = [beside(left, right), beside(right, left)];
  if (isFloat(type) || isFloat(right.value.type))
    return compareFloats(rounded({ ...left, sql: a }, right), operator, rounded({ ...right, sql: b }, left));
  const [first, second] = aligned({ ...left, sql: a }, { ...right, sql: b }, isWide);
  return infix(first, operator, second);
}

/** ClickHouse scales the side with fewer decimals within the width that it has, and checks that only in 64 bits. */
function aligned(left: Operand, right: Operand, isWide: boolean): [Sql, Sql] {
  const kinds = [left, right].map(({ value }) => value.type);
  const scale = Math.max(...kinds.map(type => digitsOf(type).scale));
  const fits = !isWide && kinds.every(type => digitsOf(type).whole + scale <= MAX_PRECISION);
  if (fits || !kinds.some(type => type.kind === 'decimal')) return [left.sql, right.sql];
  const scaled = ({ sql, value: { type } }: Operand): Sql =>
    digitsOf(type).scale < scale || type.kind === 'uint64' ? toDecimal(sql, digitsOf(type).whole + scale, scale) : sql;
  return [scaled(left), scaled(right)];
}

function identical(left: Operand, right: Operand, context: Context): Sql {
  const { type } = left.value;
  // No integer type holds both a uint64 and a negative number.
  const mixesSigns = (type.kind === 'uint64') !== (right.value.type.kind === 'uint64');
  if (mixesSigns && isInteger(type) && isInteger(right.value.type))
    return fn('isNotDistinctFrom', fn('toInt128', left.sql), fn('toInt128', right.sql));
  if (!isFloat(type) && !isFloat(right.value.type) && !holdsIntervals(type)) {
    if (!type.nullable && !right.value.type.nullable) return compare(left, '=', right, true, context);
    const [a, b] = isComposite(type)
      ? [left, right].map(({ sql, value }) => orNull(sql, value.type, context))
      : aligned(left, right, true);
    return fn('isNotDistinctFrom', a!, b!);
  }
  if (!holdsIntervals(type) && isJoinKey(left.value, right.value))
    return fn('isNotDistinctFrom', hashable(left.sql), hashable(right.sql));
  return fn('ifNull', compare(left, '=', right, true, context), and(isNull(left.sql), isNull(right.sql)));
}

const isJoinKey = (left: ValueNode, right: ValueNode): boolean =>
  Boolean(left.flags & right.flags & Has.column) && (sideOf(left) === 'left') !== (sideOf(right) === 'left');

const MAX_COMPARED = 100;

/** Many tests go in one call, which stays shallow. */
const anyOf = (tests: readonly Sql[]): Sql => (tests.length > 20 ? fn('or', atom(list(tests))) : or(...tests));

export function comparisonRules(isWide: boolean): Rules {
  type Test = (left: Operand, operator: Comparison, right: Operand) => Sql;
  const rule =
    (build: (operands: Operand[], test: Test, context: Context, node: Call) => Sql): Rule =>
    (args, node, context) => {
      const operands = args.map((sql, index) => ({ sql, value: node.args[index]! }));
      return build(operands, (left, operator, right) => compare(left, operator, right, isWide, context), context, node);
    };
  const binary = (operator: Comparison): Rule => rule(([left, right], test) => test(left!, operator, right!));
  return {
    eq: rule(([left, right], test) =>
      // A hash join needs a bare equality.
      isFloat(left!.value.type) && isFloat(right!.value.type) && isJoinKey(left!.value, right!.value)
        ? infix(floatBits(left!.sql), '=', floatBits(right!.sql))
        : test(left!, '=', right!),
    ),
    ne: binary('<>'),
    lt: binary('<'),
    le: binary('<='),
    gt: binary('>'),
    ge: binary('>='),
    identicalTo: rule(([left, right], _, context) => identical(left!, right!, context)),
    between: rule(([value, low, high], test) => and(test(value!, '>=', low!), test(value!, '<=', high!))),
    // ClickHouse's IN takes only constants, and ignores a NULL among them.
    isIn: rule(([value, ...options], test) => {
      const { type } = value!.value;
      // It converts each to the type of the value, which for a decimal may be narrower than ours.
      const converts = (option: DataType): boolean => {
        if (type.kind !== 'decimal' && option.kind !== 'decimal') return true;
        return (
          type.kind === 'decimal' &&
          digitsOf(option).scale <= digitsOf(type).scale &&
          (!isWide || options.length > MAX_COMPARED)
        );
      };
      const isListed = ({ value: option }: Operand): boolean =>
        !isComposite(type) &&
        converts(option.type) &&
        (constantOf(option) ?? null) !== null &&
        !(isFloat(type) && !numberOf(option));
      const listed = options.filter(isListed).map(option => beside(option, value!));
      const others = options.filter(option => !isListed(option)).map(option => test(value!, '=', option));
      return anyOf(listed.length > 0 ? [predicate(`${value!.sql} IN (${list(listed)})`), ...others] : others);
    }),
    nullIf: rule(([own, other], test, context, node) => {
      const result = asResult(own!.sql, own!.value.type, node.type, context);
      return widenChoice(ifElse(test(own!, '=', other!), 'NULL', result), node, [own!.value], context);
    }),
  };
}

export const floatBits = (value: Sql): Sql =>
  fn('reinterpretAsUInt64', ifElse(fn('isNaN', value), 'nan', hashable(value)));

/** The least or the greatest element of an array that has no NULL and whose type can hold one. NULL if it is empty. */
export function extremeOf(items: Sql, type: DataType, isGreatest: boolean, context: Context): Sql {
  return fn('arrayElement', sorted(items, type, context), isGreatest ? -1 : 1);
}

/** An array in ascending order, NULLs last. */
export function sorted(items: Sql, element: DataType, context: Context): Sql {
  if (!needsOrderKey(element)) return fn('arraySort', items);
  const item = atom(context.freshName('x'));
  return fn('arraySort', `${item} -> (${isNull(item).text}, ${orderKey(item, element, context).text})`, items);
}

export function withoutNulls(items: Sql, context: Context): Sql {
  const item = context.freshName('x');
  return fn('arrayFilter', `${item} -> ${item} IS NOT NULL`, items);
}

const extreme: Rule = (args, node, context) => {
  const { type } = node;
  // Under old defaults, which a user who can change no setting may have, `greatest` does not skip NULLs.
  if (!isFloat(type) && !needsOrderKey(type)) {
    const isMixed = type.kind === 'int64' && node.args.some(arg => arg.type.kind === 'uint64');
    const operands = mapArgs(args, (arg, index) =>
      isMixed ? fn('toInt128', arg) : asResult(arg, node.args[index]!.type, type, context),
    );
    const result = standardDialect.rules[node.op as 'least']!(operands, node, context);
    return isMixed ? checkedInt64(cleared(result, type, 'Int128'), type, context) : result;
  }
  const items = atom(`[${list(args.map((arg, index) => orNull(arg, node.args[index]!.type, context)))}]`);
  const element = nullable(type);
  return asResult(
    extremeOf(withoutNulls(items, context), element, node.op === 'greatest', context),
    element,
    type,
    context,
  );
};

/** Operations that can fail on a row, so that it matters where they are evaluated. */
const FALLIBLE = new Set([
  'addInterval',
  'cast',
  'strptime',
  'makeDate',
  'makeTime',
  'map',
  'udf',
  'add',
  'sub',
  'mul',
  'round',
  'floor',
  'ceil',
]);

export const choiceRules = {
  greatest: extreme,
  least: extreme,
  coalesce(args, node, context) {
    const results = args.map((arg, index) => asResult(arg, node.args[index]!.type, node.type, context));
    if (args.length === 1) return results[0]!;
    // ClickHouse's coalesce evaluates every argument.
    const isNarrowed = node.type.kind === 'int64' && node.args.some(arg => arg.type.kind === 'uint64');
    const isEager =
      !isComposite(node.type) &&
      !isNarrowed &&
      !valuesIn(node.args.slice(1)).some(value => value.kind === 'call' && FALLIBLE.has(value.op));
    if (isEager) return fn('coalesce', ...results);
    return fn(
      'multiIf',
      ...results.slice(0, -1).flatMap((result, index) => [notNull(args[index]!), result]),
      results.at(-1)!,
    );
  },
  cases(args, node, context) {
    const results = args.map((arg, index) =>
      index % 2 === 0 ? asResult(arg, node.args[index]!.type, node.type, context) : arg,
    );
    // ClickHouse folds a choice between equal constants in one place of its plan and not in another, and then fails.
    if (uniqueSql(results.filter((_, index) => index % 2 === 0)).length === 1)
      return widenChoice(fn('materialize', results[0]!), node, node.args, context);
    return genericRules.cases(results as unknown as typeof args, node, context);
  },
  assumeNotNull: ([value], node, context) => asResult(value, node.args[0]!.type, required(node.type), context),
} satisfies Rules;
