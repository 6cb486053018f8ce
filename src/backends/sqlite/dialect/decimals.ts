/** Decimals are computed as whole numbers of their last digit's unit, which is exact while those fit in 64 bits. */
import type { ValueNode } from '../../../ir/nodes.js';
import type { DataType, DecimalType } from '../../../types/data-type.js';
import { parseDecimal } from '../../../types/decimal.js';
import type { Args, Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, infix, when } from '../../../sql/fragment.js';
import { number } from '../../../sql/rules/operands.js';
import { isPlainInteger, OVERFLOW } from './integers.js';
import { helper, modeOf } from './javascript.js';
import { isRealDecimal } from './values.js';

const INTEGER_DIGITS = 18;

export const scaleOf = (type: DataType): number | null => (type.kind === 'decimal' ? type.scale : 0);

const powerOfTen = (digits: number): string => `1${'0'.repeat(digits)}`;

/** A number in units of `10 ** -scale`, or undefined if SQL cannot give them. After an overflow they are a REAL. */
export function unitsOf(sql: Sql, value: ValueNode, scale = scaleOf(value.type)): Sql | undefined {
  const own = scaleOf(value.type);
  if (scale === null || own === null || scale < own || scale - own > INTEGER_DIGITS) return undefined;
  if (value.kind === 'literal') {
    if (value.value === null) return sql;
    const units = parseDecimal(String(value.value))!.units * BigInt(powerOfTen(scale - own));
    return BigInt.asIntN(64, units) === units ? number(units) : undefined;
  }
  let units = isPlainInteger(value) ? sql : sql.facts.units;
  if (!units && isRealDecimal(value.type))
    units = cast(own === 0 ? sql : fn('ROUND', infix(sql, '*', powerOfTen(own))), 'INTEGER');
  return units && scale > own ? infix(units, '*', powerOfTen(scale - own)) : units;
}

/** The decimal that has these units, or undefined if they may overflow and the statement must not fail. */
export function fromUnits(units: Sql | undefined, type: DataType, context: Context): Sql | undefined {
  const { precision, scale } = type as DecimalType;
  const mode = modeOf(context);
  if (!units || precision === null || (precision > INTEGER_DIGITS && mode === 'exact')) return undefined;
  let result: Sql;
  if (isRealDecimal(type)) result = infix(units, '/', `${powerOfTen(scale!)}.0`);
  else if (mode !== 'view') result = helper('decimal', type, [units], context);
  else if (scale! <= INTEGER_DIGITS) result = printed(units, scale!);
  else return undefined;
  return result.with({ units });
}

export function decimalArithmetic(
  operator: '+' | '-' | '*',
  args: Args,
  values: readonly ValueNode[],
  type: DataType,
  context: Context,
): Sql | undefined {
  if (operator === '*' && scaleOf(values[0]!.type)! + scaleOf(values[1]!.type)! !== scaleOf(type)) return undefined;
  const [left, right] = values.map((value, index) =>
    unitsOf(args[index]!, value, scaleOf(operator === '*' ? value.type : type)),
  );
  return left && right && fromUnits(infix(left, operator, right), type, context);
}

/** What the `decimal` helper does, in SQL that any program can run. */
function printed(units: Sql, scale: number): Sql {
  const part = (operator: '/' | '%'): Sql => fn('ABS', infix(units, operator, powerOfTen(scale)));
  const sign = when(infix(units, '<', 0), "'-'", "''");
  const text = scale === 0 ? cast(units, 'TEXT') : fn('printf', `'%s%d.%0${scale}d'`, sign, part('/'), part('%'));
  return atom(`CASE typeof(${units.text}) WHEN 'integer' THEN ${text} WHEN 'real' THEN ${OVERFLOW} END`);
}
