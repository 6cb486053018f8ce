import type { DataType } from '../../types/data-type.js';
import { isFloat, isInteger, types } from '../../types/data-type.js';
import { combineDecimals } from '../../types/promotion.js';
import type { Signature } from './signature.js';
import { float, integer, numeric, optional, shared, wholeNumber } from './signature.js';

const operand = shared(numeric);

/** Integers are computed in 64 bits and floats as `float64`. Overflow of an integer or a decimal is an error. */
function widened(type: DataType): DataType {
  if (isInteger(type)) return types.int64;
  return isFloat(type) ? types.float64 : type;
}

function arithmetic(digits: Parameters<typeof combineDecimals>[2]): Signature {
  return {
    params: [operand, operand],
    unify: 'operands',
    returns: ([left, right], _, common) =>
      common.kind === 'decimal' ? combineDecimals(left!, right!, digits) : widened(common),
  };
}

const additive = arithmetic((a, b) => [Math.max(a.whole, b.whole) + 1, Math.max(a.scale, b.scale)]);
const unary: Signature = { params: [numeric], returns: ([type]) => widened(type!) };
const total: Signature = { params: [float], returns: types.float64 };
const partial: Signature = { ...total, nulls: 'maybe' };
const bitwise: Signature = { params: [integer, integer], returns: types.int64 };

export const numericOperations = {
  add: additive,
  sub: additive,
  mul: arithmetic((a, b) => [a.whole + b.whole, a.scale + b.scale]),
  /** True division. NULL for a zero divisor, like `floorDiv` and `mod`. */
  div: { params: [float, float], returns: types.float64, nulls: 'maybe' },
  /** Exact for two integers; otherwise the floor of `div`. */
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
