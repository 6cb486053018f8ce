import type { DataType } from '../../types/data-type.js';
import { decimalType, isFloat, isInteger, MAX_PRECISION, types } from '../../types/data-type.js';
import { combineDecimals, digitsOf } from '../../types/promotion.js';
import type { Signature } from './signature.js';
import { float, integer, numeric, optional, shared, wholeNumber } from './signature.js';

const operand = shared(numeric);

/** Integers are computed in 64 bits and floats as `float64`. Overflow of an integer or a decimal is an error. */
function widened(type: DataType): DataType {
  if (isInteger(type)) return types.int64;
  return isFloat(type) ? types.float64 : type;
}

type ExactDigits = Parameters<typeof combineDecimals>[2];

function arithmetic(digits: ExactDigits): Signature {
  return {
    params: [operand, operand],
    unify: 'operands',
    returns: ([left, right], { scale }, common) => {
      if (common.kind !== 'decimal') return widened(common);
      return scale === undefined ? combineDecimals(left!, right!, digits) : decimalType(MAX_PRECISION, scale as number);
    },
  };
}

/** The whole digits for which a result gives up decimals. */
const WHOLE_DIGITS = 20;

/**
 * A decimal that would need over 38 digits is rounded to `scale`, half away from zero, to keep room for 20 whole ones.
 * It keeps at least the decimals of each operand, unless the whole digits of the other leave no room for them.
 */
const rounding = (digits: ExactDigits): Signature => ({
  ...arithmetic(digits),
  options: { scale: optional(wholeNumber(0, MAX_PRECISION)) },
  defaults(args) {
    if (!args.some(type => type.kind === 'decimal') || args.some(isFloat)) return undefined;
    const [a, b] = args.map(digitsOf);
    if (!a || !b) return undefined;
    const [whole, exact] = digits(a, b);
    const beside = (needed: number): number => MAX_PRECISION - Math.min(needed, WHOLE_DIGITS);
    const scale = Math.max(beside(whole), Math.min(Math.max(a.scale, b.scale), beside(Math.max(a.whole, b.whole))));
    return scale < exact ? { scale } : undefined;
  },
});

const additive = rounding((a, b) => [Math.max(a.whole, b.whole) + 1, Math.max(a.scale, b.scale)]);
const unary: Signature = { params: [numeric], returns: ([type]) => widened(type!) };
const total: Signature = { params: [float], returns: types.float64 };
const partial: Signature = { ...total, nulls: 'maybe' };
const bitwise: Signature = { params: [integer, integer], returns: types.int64 };

export const numericOperations = {
  add: additive,
  sub: additive,
  mul: rounding((a, b) => [a.whole + b.whole, a.scale + b.scale]),
  /** True division. NULL for a zero divisor, like `floorDiv` and `mod`. */
  div: { params: [float, float], returns: types.float64, nulls: 'maybe' },
  /** Exact for integers and decimals; beside a float, the floor of `div`. */
  floorDiv: { params: [operand, operand], unify: 'operands', returns: types.int64, nulls: 'maybe' },
  /** Takes the sign of its left side. */
  mod: { ...arithmetic((a, b) => [Math.max(a.whole, b.whole), Math.max(a.scale, b.scale)]), nulls: 'maybe' },
  /** NULL for a negative base with a fractional exponent, and for zero with a negative one. */
  pow: { params: [float, float], returns: types.float64, nulls: 'maybe' },
  negate: unary,
  abs: unary,
  /** -1, 0 or 1; 0 for NaN. */
  sign: { params: [numeric], returns: types.int64 },
  floor: { params: [numeric], returns: types.int64 },
  ceil: { params: [numeric], returns: types.int64 },
  /**
   * Half away from zero, to an `int64` unless `digits` is given. A float is scaled by 10^digits, rounded and
   * scaled back, all in `float64`; a decimal keeps at most `digits` of its scale.
   */
  round: {
    params: [numeric],
    options: { digits: optional(wholeNumber(-18, 38)) },
    returns: ([type], { digits }) => {
      if (digits === undefined) return types.int64;
      if (type!.kind !== 'decimal') return widened(type!);
      return combineDecimals(type!, type!, a => [a.whole + 1, Math.max(0, Math.min(a.scale, digits as number))]);
    },
  },
  /** The partial functions are NULL outside their domain. */
  sqrt: partial,
  ln: partial,
  log2: partial,
  log10: partial,
  asin: partial,
  acos: partial,
  exp: total,
  sin: total,
  cos: total,
  tan: total,
  atan: total,
  atan2: { params: [float, float], returns: types.float64 },
  isNaN: { params: [float], returns: types.boolean },
  isInf: { params: [float], returns: types.boolean },
  /** On 64-bit two's complement. */
  bitwiseAnd: bitwise,
  bitwiseOr: bitwise,
  bitwiseXor: bitwise,
} satisfies Record<string, Signature>;
