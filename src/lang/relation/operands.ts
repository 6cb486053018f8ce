/** Relation has no types: each operator reads its operands as numbers or as text. A missing value is the empty text. */
import type { Column } from '../core/columns.js';
import { castTo, dynamic, isNullable, isNumeric, literal, typeOf } from '../core/columns.js';

export type Scalar = number | string;

/** A value that differs from row to row. A test is a boolean column that stands for 1 and 0. */
export interface PerRow {
  readonly column: Column;
  readonly isTest?: boolean;
}

export type Operand = Scalar | PerRow;

export const isPerRow = (operand: Operand): operand is PerRow => typeof operand === 'object';

export const isNumber = (operand: Operand): boolean =>
  isPerRow(operand) ? operand.isTest === true || isNumeric(typeOf(operand.column)) : typeof operand === 'number';

const NUMBER = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*$/;

export function toNumber(scalar: Scalar): number {
  if (typeof scalar === 'number') return scalar;
  return NUMBER.test(scalar) ? Number(scalar) : 0;
}

/** Writes numbers as a cast does, so that a constant and a column agree. */
export function toText(scalar: Scalar): string {
  if (typeof scalar === 'string') return scalar;
  const size = Math.abs(scalar);
  if (size === 0 || (size >= 1e-4 && size < 1e16)) return String(scalar);
  return scalar.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
}

/** Unquoted data is a number if nothing of its text is lost by that, apart from zeros at the end of a fraction. */
export function fromData(text: string): Scalar {
  return /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) && text.replace(/\D/g, '').length <= 15 ? Number(text) : text;
}

/** The operand as it is stored in a relation. */
export function stored(operand: Operand): Column {
  if (isPerRow(operand)) return operand.isTest ? castTo(operand.column, 'int64') : operand.column;
  if (typeof operand === 'string') return literal(operand, 'string');
  return literal(operand, Number.isSafeInteger(operand) ? 'int64' : 'float64');
}

/** NULL where there is no number. */
export function numberOrNull(column: Column): Column {
  const type = typeOf(column);
  if (isNumeric(type)) return column;
  if (type === 'boolean' || type === 'null') return castTo(column, 'int64');
  return dynamic(castTo(column, 'string').tryCast('float64'));
}

const filled = (column: Column, filler: Scalar): Column =>
  isNullable(column) ? dynamic(column.fillNull(filler)) : column;

export function numberColumn(operand: Operand): Column {
  return isPerRow(operand) ? filled(numberOrNull(operand.column), 0) : stored(toNumber(operand));
}

/** NULL where the value is NULL. */
export function textOrNull(column: Column): Column {
  const text = castTo(column, 'string');
  return typeOf(column).startsWith('float') ? dynamic(text.reReplace('\\.0$', '')) : text;
}

export function textColumn(operand: Operand): Column {
  return isPerRow(operand) ? filled(textOrNull(stored(operand)), '') : stored(toText(operand));
}

export function testColumn(operand: Operand): Column {
  if (!isPerRow(operand)) return literal(toNumber(operand) !== 0);
  return operand.isTest ? operand.column : dynamic(numberColumn(operand).ne(0));
}

/** One of two operands for each row: a number if both are numbers or missing, otherwise text. */
export function choose(test: Column, yes: Operand, no: Operand): PerRow {
  const sides = [yes, no];
  const [first, second] = sides.every(side => side === '' || isNumber(side))
    ? sides.map(side => (side === '' ? literal(null, 'int64') : stored(side)))
    : sides.map(textColumn);
  return { column: dynamic(test.ifElse(first as never, second as never)) };
}
