import type { Context, Dialect } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, fn, infix, isNull, loose, notNull, predicate, when } from '../../../sql/fragment.js';
import { type DataType, isInteger, isFloat } from '../../../types/data-type.js';

/** Which of the two engines a dialect is for, be it one that extends theirs. */
export const flavorOf = ({ name, basedOn }: Dialect): 'mysql' | 'mariadb' =>
  name === 'mariadb' || basedOn?.includes('mariadb') ? 'mariadb' : 'mysql';

export const isMariaDb = (context: Context): boolean => flavorOf(context.dialect) === 'mariadb';

/** The collation that compares by code point and counts trailing spaces. */
export const exactCollation = (dialect: string): string =>
  dialect === 'mariadb' ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin';

export const collated = (text: Sql, context: Context, collation = exactCollation(flavorOf(context.dialect))): Sql =>
  loose(`${text} COLLATE ${collation}`);

/** Any value as text that compares by code point. */
export const exactText = (value: Sql, context: Context): Sql =>
  collated(atom(`CONVERT(${value.text} USING utf8mb4)`), context);

/** The largest LIMIT, which is how both engines say "all rows". */
export const ALL_ROWS = '18446744073709551615';

/** Starts the messages of `failIf`, so that the backend can find them in the server's error. */
export const FAILURE_MARK = 'spoonbill: ';

/**
 * `value`, or an error where `isBad` is true. An expression cannot signal, but it can overflow, and the server's
 * error quotes the expression that did.
 */
export function failIf(isBad: Sql, message: string, value: Piece): Sql {
  const quoted = `'${FAILURE_MARK}${message.replace(/[^\w %(),./:-]/g, '').slice(0, 120)}'`;
  return when(fn('EXP', infix(infix(fn('LENGTH', quoted), '*', 100), '*', predicate(`${isBad} IS TRUE`))), value);
}

/** `result`, or an error where it is NULL though `input` is not. */
export const orFail = (result: Sql, input: Sql, message: string): Sql =>
  fn('COALESCE', result, failIf(notNull(input), message, 'NULL'));

/** `orFail` for text. The server converts a constant text's collation early, and would fail in a branch never taken. */
export const textOrFail = (result: Sql, input: Sql, message: string): Sql =>
  failIf(and(notNull(input), isNull(result)), message, result);

/** Division toward zero. It gives a BIGINT, or an error where CAST would only warn. */
export const quotient = (left: Piece, right: Piece): Sql => loose(`${left} DIV ${right}`);

export const signed = (value: Sql): Sql => atom(`CAST(${value.text} AS SIGNED)`);
export const double = (value: Piece): Sql => fn('CAST', `${typeof value === 'object' ? value.text : value} AS DOUBLE`);
export const matches = (text: Sql, pattern: string, context: Context): Sql =>
  predicate(`${text} REGEXP ${context.text(pattern)}`);

/** How a replacement names a group of the match. */
export const groupReference = (group: number, context: Context): string =>
  isMariaDb(context) ? `\\${group}` : `$${group}`;

/** SUM gives a decimal for integers, and zero for floats that overflow. Arithmetic on it fails where it should. */
export const checkedSum = (total: Sql, type: DataType): Sql =>
  isInteger(type) ? quotient(total, 1) : isFloat(type) ? infix(total, '*', 1) : total;

/** In a condition MySQL computes a constant text once, which REPEAT then overwrites. So the text is made to depend on the count. */
export const repeated = (text: Sql, count: Sql, context: Context): Sql =>
  fn('REPEAT', isMariaDb(context) ? text : fn('CONCAT', text, fn('LEFT', "''", count)), count);
