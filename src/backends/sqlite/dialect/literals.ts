import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger } from '../../../types/data-type.js';
import type { Datum } from '../../../types/datum.js';
import { toHex } from '../../../types/datum.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom } from '../../../sql/fragment.js';
import { number } from '../../../sql/rules/operands.js';
import { stringLiteral } from '../../../sql/standard.js';
import { formatReal, isRealDecimal, valueWriter } from './values.js';

/** Booleans are 1 and 0, since TRUE and FALSE would name a column that is called so. */
export function literal(datum: Datum, type: DataType, context: Context): Sql {
  const value = valueWriter(type)(datum);
  if (value === null) return atom('NULL');
  if (typeof value === 'string') return stringLiteral(value, context, 'char(0)');
  if (typeof value === 'object') return atom(`X'${toHex(value)}'`);
  if (typeof value === 'bigint' || type.kind === 'decimal')
    return number(datum === true || datum === false ? value : (datum as string));
  return number(Object.is(value, -0) ? '-0.0' : formatReal(value));
}

/** The storage class that holds a type. */
export function typeName(type: DataType): string {
  if (isInteger(type) || type.kind === 'boolean' || type.kind === 'null') return 'INTEGER';
  if (isFloat(type) || isRealDecimal(type)) return 'REAL';
  return type.kind === 'binary' || type.kind === 'geometry' ? 'BLOB' : 'TEXT';
}
