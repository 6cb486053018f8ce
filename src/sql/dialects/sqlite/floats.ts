/** SQLite gives NULL for a NaN that it computes, and reads the text that stands for one as 0. */
import type { Value } from '../../../ir/nodes.js';
import { isFloat } from '../../../types/data-type.js';
import type { Args } from '../../dialect.js';
import type { Sql } from '../../fragment.js';
import { and, atom, cast, fn, infix, notNull, when } from '../../fragment.js';
import { nonZero, numberOf } from '../../rules/operands.js';
import { isRepeatable } from './javascript.js';
import { isRealDecimal, NAN } from './values.js';

export const NOT_A_NUMBER = atom(`'${NAN}'`);

interface Formula {
  /** Gives NULL for a NaN. */
  readonly sql: Sql;
  /** The conditions under which the defined result is not NULL. */
  readonly defined: readonly Sql[];
  /** A result other than 0 lies between `10 ** -digits` and `10 ** digits`. Infinite if nothing is known. */
  readonly digits: number;
}

const MAX_FINITE_DIGITS = 300;
/** Of an integer or a decimal, or of a mean of them. */
const EXACT_DIGITS = 60;
/** How much smaller than its terms a sum can be. */
const CANCELLED_DIGITS = 17;

const formulas = new WeakMap<Sql, Formula>();

/** Marks a float that comes from exact numbers, and so is finite. */
export function finite(sql: Sql, isNullable: boolean): Sql {
  formulas.set(sql, { sql, defined: isNullable ? [notNull(sql)] : [], digits: EXACT_DIGITS });
  return sql;
}

function formulaOf(sql: Sql, value: Value): Formula {
  const defined = value.type.nullable ? [notNull(sql)] : [];
  if (!isFloat(value.type))
    return { sql: value.kind === 'literal' ? sql : cast(sql, 'REAL'), defined, digits: EXACT_DIGITS };
  const known = numberOf(value);
  if (known !== undefined && Number.isFinite(known))
    return { sql, defined, digits: 1 + Math.abs(Math.log10(Math.abs(known) || 1)) };
  return formulas.get(sql) ?? { sql: fn('NULLIF', sql, NOT_A_NUMBER), defined, digits: Infinity };
}

export const isSurelyFinite = (sql: Sql, value: Value): boolean => formulaOf(sql, value).digits < MAX_FINITE_DIGITS;

/** A NULL stays a NULL through later arithmetic, so one check serves a whole formula. */
function finished(formula: Formula): Sql | undefined {
  const tests = [...new Map(formula.defined.map(test => [test.text, test])).values()];
  let result = formula.sql;
  if (formula.digits >= MAX_FINITE_DIGITS) {
    if (!isRepeatable(...tests)) return undefined;
    result = fn('COALESCE', result, tests.length > 0 ? when(and(...tests), NOT_A_NUMBER) : NOT_A_NUMBER);
  }
  formulas.set(result, { ...formula, defined: tests });
  return result;
}

export function floatArithmetic(
  operator: '+' | '-' | '*' | '/',
  args: Args,
  values: readonly Value[],
): Sql | undefined {
  if (!values.every(value => isFloat(value.type) || isReadAsReal(value))) return undefined;
  const [left, right] = values.map((value, index) => formulaOf(args[index]!, value)) as [Formula, Formula];
  const mayBeZero = operator === '/' && !numberOf(values[1]);
  return finished({
    sql: infix(left.sql, operator, operator === '/' ? nonZero(right.sql, values[1]!) : right.sql),
    defined: [...left.defined, ...(mayBeZero ? [infix(args[1], '<>', 0)] : right.defined)],
    digits: '*/'.includes(operator)
      ? left.digits + right.digits
      : Math.max(left.digits, right.digits) + CANCELLED_DIGITS,
  });
}

/** Whether a CAST gives the nearest float to an exact number. */
export const isReadAsReal = ({ type }: Value): boolean =>
  type.kind === 'decimal' ? isRealDecimal(type) : type.kind !== 'uint64';

/** A function that is defined for every float, though it may give NaN. */
export function totalFunction(
  apply: (operand: Sql) => Sql,
  sql: Sql,
  value: Value,
  keepsSize: boolean,
): Sql | undefined {
  const formula = formulaOf(sql, value);
  return finished({ ...formula, sql: apply(formula.sql), digits: keepsSize ? formula.digits : Infinity });
}

/** A function that is NULL outside its domain, and gives NaN only for a NaN. */
export function partialFunction(name: string, sql: Sql, value: Value): Sql | undefined {
  if (isSurelyFinite(sql, value)) return fn(name, sql);
  return isRepeatable(sql) ? when(infix(sql, '=', NOT_A_NUMBER), NOT_A_NUMBER, fn(name, sql)) : undefined;
}
