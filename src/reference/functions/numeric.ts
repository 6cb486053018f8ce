import type { Integer } from '../../types/calendar.js';
import { narrowInteger } from '../../types/calendar.js';
import { isFloat, isInteger } from '../../types/data-type.js';
import type { Decimal } from '../../types/decimal.js';
import { rescale } from '../../types/decimal.js';
import type { ScalarFactories, ScalarFactory } from './definition.js';
import type { Exact } from './exact.js';
import {
  addDecimals,
  addIntegers,
  alignDecimals,
  checkInt64,
  decimalWriter,
  floorDivide,
  multiplyIntegers,
  powerOfTen,
  roundHalfAway,
  toDecimal,
  wholeToInt64,
} from './exact.js';

/** One operation on each kind of number. Unary ones ignore their second argument. */
interface Arithmetic {
  float(left: number, right: number): number | null;
  integer(left: Integer, right: Integer): Integer | null;
  decimal(left: Decimal, right: Decimal): Decimal | null;
}

function arithmetic({ float, integer, decimal }: Arithmetic): ScalarFactory {
  return ({ type }) => {
    if (isFloat(type)) return (left: Exact, right: Exact = 0) => float(Number(left), Number(right));
    if (isInteger(type)) {
      return (left: Integer, right: Integer) => {
        const result = integer(left, right);
        return result === null ? null : checkInt64(result);
      };
    }
    const write = decimalWriter(type);
    return (left: Exact, right: Exact = 0) => {
      const result = decimal(toDecimal(left), toDecimal(right));
      return result && write(result);
    };
  };
}

const negated = ({ units, scale }: Decimal): Decimal => ({ units: -units, scale });

function toWhole(float: (value: number) => number, decimal: (value: Decimal) => Integer): ScalarFactory {
  return ({ args: [type] }) => {
    if (isFloat(type!)) return (value: number) => wholeToInt64(float(value));
    return isInteger(type!) ? checkInt64 : (value: string) => checkInt64(decimal(toDecimal(value)));
  };
}

const floorOf = ({ units, scale }: Decimal): Integer => floorDivide(units, 10n ** BigInt(scale));
const roundToWhole = toWhole(roundHalfAway, value => narrowInteger(rescale(value, 0).units));

const round: ScalarFactory = site => {
  const digits = site.options.digits as number | undefined;
  if (digits === undefined) return roundToWhole(site);
  if (isFloat(site.type)) {
    const factor = powerOfTen(Math.abs(digits));
    return (value: number) => {
      const rounded = digits < 0 ? roundHalfAway(value / factor) * factor : roundHalfAway(value * factor) / factor;
      return Number.isFinite(rounded) ? rounded : value;
    };
  }
  const rounded = (value: Decimal): Decimal => rescale(value, Math.min(value.scale, digits));
  if (isInteger(site.type)) {
    return (value: Integer) => checkInt64(narrowInteger(rescale(rounded(toDecimal(value)), 0).units));
  }
  const write = decimalWriter(site.type);
  return (value: string) => {
    const result = rounded(toDecimal(value));
    return write(result.scale < 0 ? rescale(result, 0) : result);
  };
};

const floorDiv: ScalarFactory = ({ args }) => {
  if (args.some(isFloat))
    return (left: Exact, right: Exact) =>
      Number(right) === 0 ? null : wholeToInt64(Math.floor(Number(left) / Number(right)));
  const divide = (left: Integer, right: Integer): Integer | null =>
    Number(right) === 0 ? null : checkInt64(floorDivide(left, right));
  if (args.every(isInteger)) return divide;
  return (left: Exact, right: Exact) => {
    const [a, b] = alignDecimals(toDecimal(left), toDecimal(right));
    return divide(a, b);
  };
};

type Bitwise = (left: bigint, right: bigint) => bigint;

export const BITWISE = {
  and: onBits((left, right) => left & right),
  or: onBits((left, right) => left | right),
  xor: onBits((left, right) => left ^ right),
};

function onBits(combine: Bitwise): (left: Integer, right: Integer) => Integer {
  return (left, right) => narrowInteger(BigInt.asIntN(64, combine(BigInt(left), BigInt(right))));
}

const partial =
  (compute: (value: number) => number, isOutside: (value: number) => boolean): ScalarFactory =>
  () =>
  (value: number) =>
    isOutside(value) ? null : compute(value);

const isNotPositive = (value: number): boolean => value <= 0;
const isBeyondOne = (value: number): boolean => !(Math.abs(value) <= 1);

function power(base: number, exponent: number): number | null {
  if ((base < 0 && exponent > Math.floor(exponent)) || (base === 0 && exponent < 0)) return null;
  // JavaScript alone gives NaN for these.
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  return base ** exponent;
}

export const numericFunctions: ScalarFactories = {
  add: arithmetic({ float: (a, b) => a + b, integer: addIntegers, decimal: addDecimals }),
  sub: arithmetic({
    float: (a, b) => a - b,
    integer: (a, b) => addIntegers(a, -b),
    decimal: (a, b) => addDecimals(a, negated(b)),
  }),
  mul: arithmetic({
    float: (a, b) => a * b,
    integer: multiplyIntegers,
    decimal: (a, b) => ({ units: a.units * b.units, scale: a.scale + b.scale }),
  }),
  mod: arithmetic({
    float: (a, b) => (b === 0 ? null : a % b),
    integer(a, b) {
      if (b === 0) return null;
      return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : narrowInteger(BigInt(a) % BigInt(b));
    },
    decimal(left, right) {
      const [a, b, scale] = alignDecimals(left, right);
      return b === 0n ? null : { units: a % b, scale };
    },
  }),
  negate: arithmetic({ float: a => -a, integer: a => multiplyIntegers(a, -1), decimal: negated }),
  abs: arithmetic({
    float: a => Math.abs(a),
    integer: a => (a < 0 ? -a : a),
    decimal: a => (a.units < 0n ? negated(a) : a),
  }),
  div: () => (left: number, right: number) => (right === 0 ? null : left / right),
  floorDiv,
  pow: () => power,
  sign: () => (value: Exact) => Math.sign(Number(value)) || 0,
  floor: toWhole(Math.floor, floorOf),
  ceil: toWhole(Math.ceil, value => multiplyIntegers(floorOf(negated(value)), -1)),
  round,
  sqrt: partial(Math.sqrt, value => value < 0),
  ln: partial(Math.log, isNotPositive),
  log2: partial(Math.log2, isNotPositive),
  log10: partial(Math.log10, isNotPositive),
  asin: partial(Math.asin, isBeyondOne),
  acos: partial(Math.acos, isBeyondOne),
  exp: () => Math.exp,
  sin: () => Math.sin,
  cos: () => Math.cos,
  tan: () => Math.tan,
  atan: () => Math.atan,
  atan2: () => Math.atan2,
  isNaN: () => Number.isNaN,
  isInf: () => (value: number) => Math.abs(value) === Infinity,
  bitwiseAnd: () => BITWISE.and,
  bitwiseOr: () => BITWISE.or,
  bitwiseXor: () => BITWISE.xor,
};
