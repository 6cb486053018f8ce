/** SQLite gives NULL for a NaN that it computes, and reads the text that stands for one as 0. */
import type { ValueNode } from '../../../ir/nodes.js';
import { isFloat } from '../../../types/data-type.js';
import type { Args } from '../../../sql/dialect.js';
import type { FloatFormula } from '../../../sql/facts.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, notNull, uniqueSql, when } from '../../../sql/fragment.js';
import { nonZero, numberOf } from '../../../sql/rules/operands.js';
import { builtFrom, isRepeatable } from './javascript.js';
import { isRealDecimal, NAN } from './values.js';

export const NOT_A_NUMBER = atom(`'${NAN}'`);

const MAX_FINITE_DIGITS = 300;
/** Of an integer or a decimal, or of a mean of them. */
const EXACT_DIGITS = 60;
/** How much smaller than its terms a sum can be. */
const CANCELLED_DIGITS = 17;

/** Marks a float that comes from exact numbers, and so is finite. */
export function finite(sql: Sql, isNullable: boolean): Sql {
  return sql.with({ formula: { sql, defined: isNullable ? [notNull(sql)] : [], digits: EXACT_DIGITS } });
}

function formulaOf(sql: Sql, value: ValueNode): FloatFormula {
  const defined = value.type.nullable ? [notNull(sql)] : [];
  if (!isFloat(value.type))
    return { sql: value.kind === 'literal' ? sql : cast(sql, 'REAL'), defined, digits: EXACT_DIGITS };
  const known = numberOf(value);
  if (known !== undefined && Number.isFinite(known))
    return { sql, defined, digits: 1 + Math.abs(Math.log10(Math.abs(known) || 1)) };
  return sql.facts.formula ?? { sql: fn('NULLIF', sql, NOT_A_NUMBER), defined, digits: Infinity };
}

export const isSurelyFinite = (sql: Sql, value: ValueNode): boolean => formulaOf(sql, value).digits < MAX_FINITE_DIGITS;

/** A NULL stays a NULL through later arithmetic, so one check serves a whole formula. */
function finished(args: readonly Sql[], formula: FloatFormula): Sql | undefined {
  const tests = uniqueSql(formula.defined);
  let result = formula.sql;
  if (formula.digits >= MAX_FINITE_DIGITS) {
    if (!tests.every(test => isRepeatable(builtFrom(args, test)))) return undefined;
    result = fn('COALESCE', result, tests.length > 0 ? when(and(...tests), NOT_A_NUMBER) : NOT_A_NUMBER);
  }
  return result.with({ formula: { ...formula, defined: tests } });
}

export function floatArithmetic(
  operator: '+' | '-' | '*' | '/',
  args: Args,
  values: readonly ValueNode[],
): Sql | undefined {
  if (!values.every(value => isFloat(value.type) || isReadAsReal(value))) return undefined;
  const [left, right] = values.map((value, index) => formulaOf(args[index]!, value)) as [FloatFormula, FloatFormula];
  const mayBeZero = operator === '/' && !numberOf(values[1]);
  return finished(args, {
    sql: infix(left.sql, operator, operator === '/' ? nonZero(right.sql, values[1]!) : right.sql),
    defined: [...left.defined, ...(mayBeZero ? [infix(args[1], '<>', 0)] : right.defined)],
    digits: '*/'.includes(operator)
      ? left.digits + right.digits
      : Math.max(left.digits, right.digits) + CANCELLED_DIGITS,
  });
}

/** Whether a CAST gives the nearest float to an exact number. */
export const isReadAsReal = ({ type }: ValueNode): boolean =>
  type.kind === 'decimal' ? isRealDecimal(type) : type.kind !== 'uint64';

/** A function that is defined for every float, though it may give NaN. */
export function totalFunction(
  apply: (operand: Sql) => Sql,
  sql: Sql,
  value: ValueNode,
  keepsSize: boolean,
): Sql | undefined {
  const formula = formulaOf(sql, value);
  return finished([sql], { ...formula, sql: apply(formula.sql), digits: keepsSize ? formula.digits : Infinity });
}

/** A function that is NULL outside its domain, and gives NaN only for a NaN. */
export function partialFunction(name: string, sql: Sql, value: ValueNode): Sql | undefined {
  if (isSurelyFinite(sql, value)) return fn(name, sql);
  return isRepeatable(sql) ? when(infix(sql, '=', NOT_A_NUMBER), NOT_A_NUMBER, fn(name, sql)) : undefined;
}
