import type { DataType, DecimalType, IntegerKind } from './data-type.js';
import {
  arrayType,
  decimalType,
  INTEGER_RANGES,
  isFloat,
  isInteger,
  isNested,
  isNumeric,
  mapType,
  MAX_PRECISION,
  nullable,
  sameType,
  structType,
  types,
} from './data-type.js';

const INTEGERS_BY_WIDTH = ['uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'int64', 'uint64'] as const;

/** The nullable type that holds the values of both, if there is one. */
export function commonType(left: DataType, right: DataType): DataType | undefined {
  if (sameType(left, right) || right.kind === 'null') return nullable(left);
  if (left.kind === 'null') return nullable(right);
  if (isNumeric(left) && isNumeric(right)) return commonNumber(left, right);
  if (left.kind === 'timestamp' && right.kind === 'timestamp') return nullable(left.zone ? left : right);
  if (left.kind === 'timestamp' && right.kind === 'date') return nullable(left);
  if (left.kind === 'date' && right.kind === 'timestamp') return nullable(right);
  if (left.kind === 'array' && right.kind === 'array') {
    const element = commonType(left.element, right.element);
    return element && arrayType(element);
  }
  if (left.kind === 'map' && right.kind === 'map') {
    const key = commonType(left.key, right.key);
    const value = commonType(left.value, right.value);
    return key && value && mapType(key, value);
  }
  if (left.kind === 'struct' && right.kind === 'struct' && left.fields.size === right.fields.size) {
    const fields: [string, DataType][] = [];
    for (const [name, type] of left.fields) {
      const other = right.fields.get(name);
      const common = other && commonType(type, other);
      if (!common) return undefined;
      fields.push([name, common]);
    }
    return structType(fields);
  }
  return undefined;
}

function commonNumber(left: DataType, right: DataType): DataType {
  if (isFloat(left) || isFloat(right)) return types.float64;
  if (isInteger(left) && isInteger(right)) {
    const holds = (kind: IntegerKind, type: DataType): boolean => {
      const [low, high] = INTEGER_RANGES[type.kind as IntegerKind];
      return INTEGER_RANGES[kind][0] <= low && high <= INTEGER_RANGES[kind][1];
    };
    return types[INTEGERS_BY_WIDTH.find(kind => holds(kind, left) && holds(kind, right)) ?? 'int64'];
  }
  return combineDecimals(left, right, (a, b) => [Math.max(a.whole, b.whole), Math.max(a.scale, b.scale)]);
}

export interface Digits {
  whole: number;
  scale: number;
}

const INTEGER_DIGITS = new Map(Object.entries(INTEGER_RANGES).map(([kind, [, high]]) => [kind, String(high).length]));

/** Undefined for a decimal of any size. */
export function digitsOf(type: DataType): Digits | undefined {
  if (type.kind !== 'decimal') return { whole: INTEGER_DIGITS.get(type.kind) ?? 1, scale: 0 };
  return type.precision === null ? undefined : { whole: type.precision - type.scale!, scale: type.scale! };
}

/** The decimal with the digits before and after the point that `combine` gives, capped at 38 in all. */
export function combineDecimals(
  left: DataType,
  right: DataType,
  combine: (left: Digits, right: Digits) => [whole: number, scale: number],
): DecimalType {
  const a = digitsOf(left);
  const b = digitsOf(right);
  if (!a || !b) return types.decimal;
  const [whole, scale] = combine(a, b);
  return decimalType(Math.max(1, Math.min(MAX_PRECISION, whole + scale)), scale);
}

/** Whether `cast` is defined from one type to the other. */
export function canCast(from: DataType, to: DataType): boolean {
  if (from.kind === 'null' || sameType(from, to)) return true;
  if (from.kind === 'array' && to.kind === 'array') return canCast(from.element, to.element);
  if (from.kind === 'map' && to.kind === 'map') return canCast(from.key, to.key) && canCast(from.value, to.value);
  if (from.kind === 'struct' && to.kind === 'struct') {
    return [...to.fields].every(([name, type]) => from.fields.has(name) && canCast(from.fields.get(name)!, type));
  }
  if (isNested(from) || isNested(to) || to.kind === 'null' || to.kind === 'unknown') return false;
  if (from.kind === 'interval' || to.kind === 'interval') return false;
  if (from.kind === 'string' || to.kind === 'string') return true;
  if (isNumeric(from) || from.kind === 'boolean') return isNumeric(to) || to.kind === 'boolean';
  if (from.kind === 'timestamp') return to.kind === 'timestamp' || to.kind === 'date' || to.kind === 'time';
  if (from.kind === 'date') return to.kind === 'timestamp';
  if (to.kind === 'geometry') return from.kind === 'binary' || from.kind === 'json';
  return from.kind === 'geometry' && (to.kind === 'binary' || to.kind === 'json');
}
