import type { Call, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, sameType } from '../../../types/data-type.js';
import { toDatum } from '../../../types/datum.js';
import { parseDecimal } from '../../../types/decimal.js';
import type { Args, Context, Rule } from '../../../sql/dialect.js';
import type { Operator, Sql } from '../../../sql/fragment.js';
import { and, cast, fn, infix, or, predicate } from '../../../sql/fragment.js';
import { genericRules, isAmong } from '../../../sql/rules/generic.js';
import { constantOf } from '../../../sql/rules/operands.js';
import type { Direction } from './columns.js';
import { comparableAsStored, indexTest } from './columns.js';
import { fromUnits, unitsOf } from './decimals.js';
import type { PartialRule } from './javascript.js';
import { inJavaScript, isRepeatable, MAX_ARGUMENTS, orJavaScript } from './javascript.js';
import { hasOneForm, isTextDecimal, sortsNatively } from './values.js';

const FLIPPED = { '=': '=', '<=': '>=', '>=': '<=' } as const;

const isSmallConstant = (value: ValueNode): boolean => Math.abs(Number(constantOf(value) ?? Infinity)) < 2 ** 53;

/** An exact constant in the form of another decimal type, if that holds it. */
function constantAs(value: ValueNode, type: DataType, context: Context): Sql | undefined {
  if (value.kind !== 'literal' || isFloat(value.type) || type.kind !== 'decimal') return undefined;
  if (value.value === null) return context.literal(null, type);
  const { units, scale } = parseDecimal(String(value.value))!;
  const wholeDigits = String(units < 0n ? -units : units).length - scale;
  const fits = type.scale === null || (scale <= type.scale && wholeDigits <= type.precision! - type.scale);
  return fits ? context.literal(toDatum(value.value, type), type) : undefined;
}

/** The operands in forms that SQLite compares as defined, if there are any. */
function nativeOperands(
  args: readonly Sql[],
  values: readonly ValueNode[],
  isOrdered: boolean,
  context: Context,
): Sql[] | undefined {
  const { type } = values[0]!;
  if (!values.every(value => (isOrdered ? sortsNatively : hasOneForm)(value.type))) return undefined;
  if (values.some(value => isTextDecimal(value.type))) {
    const alike = values.map((value, index) =>
      sameType(value.type, type) ? args[index] : constantAs(value, type, context),
    );
    return alike.includes(undefined) ? undefined : (alike as Sql[]);
  }
  if (values.some(value => value.type.kind === 'uint64') && !values.every(value => isInteger(value.type)))
    return undefined;
  // SQLite compares an integer with a float exactly, where the others round the integer first.
  const rounds = values.some(value => isFloat(value.type) && !isSmallConstant(value));
  return args.map((arg, index) => (rounds && values[index]!.type.kind === 'int64' ? cast(arg, 'REAL') : arg));
}

/** SQLite builds an index for a join only on a bare column. */
function asStored(operand: Sql, others: readonly ValueNode[]): Sql {
  const stored = comparableAsStored(operand);
  return stored && (stored.indexed || others.some(other => other.flags & (Has.column | Has.outer)))
    ? stored.column
    : operand;
}

/** Puts the tests that an index can answer before the exact one. */
const narrowed = (exact: Sql, ...tests: (Sql | undefined)[]): Sql =>
  and(...tests.filter(test => test !== undefined), exact);

/** The test that an index can answer for the argument at `index` against those at `others`. */
function indexTestAt(
  args: readonly Sql[],
  node: Call,
  index: number,
  direction: Direction,
  others: readonly number[],
): Sql | undefined {
  const own = node.args[index]!.type;
  const isComparable = (given: DataType): boolean =>
    own.kind === 'decimal'
      ? given.kind !== 'uint64' && !isFloat(given)
      : !isTextDecimal(given) && isFloat(own) === isFloat(given);
  const fits = others.every(other => isComparable(node.args[other]!.type) && isRepeatable(args[other]!));
  return fits
    ? indexTest(
        args[index]!,
        direction,
        others.map(other => args[other]!),
      )
    : undefined;
}

const comparison =
  (operator: Operator, direction?: Direction): Rule =>
  (args, node, context) => {
    const operands = nativeOperands(args, node.args, operator !== '=' && operator !== '<>', context);
    const [left, right] = (operands ?? args).map((operand, index) =>
      operands && operator === '=' ? asStored(operand, [node.args[1 - index]!]) : operand,
    ) as [Sql, Sql];
    const exact = operands ? infix(left, operator, right) : inJavaScript(args, node, context);
    if (!direction) return exact;
    return narrowed(
      exact,
      indexTestAt([left, right], node, 0, direction, [1]),
      indexTestAt([left, right], node, 1, FLIPPED[direction], [0]),
    );
  };

const between: Rule = (args, node, context) => {
  const operands = nativeOperands(args, node.args, true, context);
  const exact = operands ? genericRules.between(operands as unknown as Args, node) : inJavaScript(args, node, context);
  return narrowed(exact, indexTestAt(args, node, 0, '>=', [1]), indexTestAt(args, node, 0, '<=', [2]));
};

const isIn: Rule = (args, node, context) => {
  const operands = nativeOperands(args, node.args, false, context);
  const [given, ...options] = operands ?? args;
  const value = operands ? asStored(given!, []) : given!;
  const exact = operands ? isAmong(value, options, node) : among(args, node, context);
  return narrowed(
    exact,
    indexTestAt(
      [value, ...options],
      node,
      0,
      '=',
      options.map((_, index) => index + 1),
    ),
  );
};

/** A function takes only so many arguments. */
const among: Rule = (args, node, context) => {
  const tests: Sql[] = [];
  for (let start = 1; start < args.length; start += MAX_ARGUMENTS) {
    const part = <Item>(items: readonly Item[]): Item[] => [items[0]!, ...items.slice(start, start + MAX_ARGUMENTS)];
    tests.push(inJavaScript(part(args) as unknown as Args, { ...node, args: part(node.args) }, context));
  }
  return or(...tests);
};

const extreme =
  (name: string): PartialRule =>
  (args, node) => {
    if (args.length === 1) return args[0];
    if (!sortsNatively(node.type)) return undefined;
    if (node.args.every(arg => !arg.type.nullable)) return fn(name, ...args);
    if (args.length > 2 || !isRepeatable(...args)) return undefined;
    const [left, right] = node.args.map((arg, index) =>
      arg.type.nullable ? fn('COALESCE', args[index]!, args[1 - index]!) : args[index]!,
    );
    return fn(name, left!, right!);
  };

/** A choice between decimals is also a choice between their units, which a sum can take without converting. */
const cases: Rule = (args, node, context) => {
  const result = genericRules.cases(args, node, context);
  if (!isTextDecimal(node.type)) return result;
  const units = args.map((arg, index) => (index % 2 === 0 ? unitsOf(arg, node.args[index]!) : arg));
  if (units.includes(undefined)) return result;
  const chosen = genericRules.cases(units as unknown as Args, node, context);
  return fromUnits(chosen, node.type, context) ?? result;
};

export const sqliteComparisonRules = orJavaScript({
  eq: comparison('=', '='),
  ne: comparison('<>'),
  lt: comparison('<', '<='),
  le: comparison('<=', '<='),
  gt: comparison('>', '>='),
  ge: comparison('>=', '>='),
  between,
  isIn,
  identicalTo(args, node, context) {
    const operands = nativeOperands(args, node.args, false, context)?.map((operand, index) =>
      asStored(operand, [node.args[1 - index]!]),
    );
    return operands && predicate(`${operands[0]} IS ${operands[1]}`);
  },
  nullIf: (args, node) => (hasOneForm(node.type) ? fn('NULLIF', ...args) : undefined),
  greatest: extreme('MAX'),
  least: extreme('MIN'),
  cases,
});
