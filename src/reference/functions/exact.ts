/** Exact arithmetic on the datums of integers and decimals. */
import type { Integer } from '../../types/calendar.js';
import { narrowInteger } from '../../types/calendar.js';
import type { DataType, DecimalType, IntegerKind } from '../../types/data-type.js';
import { INTEGER_RANGES, types } from '../../types/data-type.js';
import type { Decimal } from '../../types/decimal.js';
import { formatDecimal, rescale } from '../../types/decimal.js';
import { fail } from './definition.js';

/** The datum of an integer or a decimal. */
export type Exact = Integer | string;

export function addIntegers(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number' && Number.isSafeInteger(left + right)) return left + right;
  return narrowInteger(BigInt(left) + BigInt(right));
}

export function multiplyIntegers(left: Integer, right: Integer): Integer {
  // Adding zero turns -0 into 0.
  if (typeof left === 'number' && typeof right === 'number' && Number.isSafeInteger(left * right))
    return left * right + 0;
  return narrowInteger(BigInt(left) * BigInt(right));
}

export function floorDivide(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number') {
    const rest = left % right;
    return (left - rest) / right - (rest !== 0 && rest < 0 !== right < 0 ? 1 : 0) + 0;
  }
  const [a, b] = [BigInt(left), BigInt(right)];
  return narrowInteger(a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n));
}

export const outOfRange = (value: unknown, type: DataType): never =>
  fail(`Overflow: ${String(value)} is out of range for ${type.name}.`);

export function checkInt64(value: Integer): Integer {
  return typeof value === 'number' || BigInt.asIntN(64, value) === value ? value : outOfRange(value, types.int64);
}

export function fitsInteger(value: Integer, type: DataType): boolean {
  const range = INTEGER_RANGES[type.kind as IntegerKind];
  return value >= range[0] && value <= range[1];
}

/** A finite float without a fraction, as the datum of an integer. */
export const wholeToInteger = (whole: number): Integer => (Number.isSafeInteger(whole) ? whole + 0 : BigInt(whole));

export function wholeToInt64(whole: number): Integer {
  return Number.isFinite(whole) ? checkInt64(wholeToInteger(whole)) : outOfRange(whole, types.int64);
}

export const roundHalfAway = (value: number): number => (value < 0 ? -Math.round(-value) : Math.round(value));

/** `10 ** digits` is not always the nearest float. */
export const powerOfTen = (digits: number): number => Number(`1e${digits}`);

export function toDecimal(value: Exact): Decimal {
  const point = typeof value === 'string' ? value.indexOf('.') : -1;
  if (point < 0) return { units: BigInt(value), scale: 0 };
  const text = value as string;
  return { units: BigInt(text.slice(0, point) + text.slice(point + 1)), scale: text.length - point - 1 };
}

/** The units of both numbers at the larger of their scales, and that scale. */
export function alignDecimals(left: Decimal, right: Decimal): [left: bigint, right: bigint, scale: number] {
  if (left.scale === right.scale) return [left.units, right.units, left.scale];
  const scale = Math.max(left.scale, right.scale);
  return [rescale(left, scale).units, rescale(right, scale).units, scale];
}

export function addDecimals(left: Decimal, right: Decimal): Decimal {
  const [a, b, scale] = alignDecimals(left, right);
  return { units: a + b, scale };
}

/** Rounds to the type's scale and gives the datum, or what `onOverflow` gives for a number with too many digits. */
export function decimalWriter<Overflow = never>(
  type: DataType,
  onOverflow: (text: string, type: DataType) => Overflow = outOfRange,
): (value: Decimal) => string | Overflow {
  const { precision, scale } = type as DecimalType;
  if (precision === null || scale === null) return value => formatDecimal(value.units, value.scale);
  const bound = 10n ** BigInt(precision);
  return value => {
    const { units } = value.scale === scale ? value : rescale(value, scale);
    const text = formatDecimal(units, scale);
    return units < bound && units > -bound ? text : onOverflow(text, type);
  };
}
