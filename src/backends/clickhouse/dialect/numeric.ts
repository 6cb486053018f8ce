import type { Call, ValueNode } from '../../../ir/nodes.js';
import type { DataType, DecimalType } from '../../../types/data-type.js';
import { isFloat, isInteger, types, withNullable } from '../../../types/data-type.js';
import type { Args, Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Operator, Sql } from '../../../sql/fragment.js';
import { and, cast, fn, infix, loose, or } from '../../../sql/fragment.js';
import { anchorOf, hasNoPower } from '../../../sql/rules/numeric.js';
import { named, nonZero, number, numberOf } from '../../../sql/rules/operands.js';
import { digitsOf, toInteger } from './casts.js';
import { cleared, ifElse, strict } from './nulls.js';
import { quoteText, toDecimal } from './types.js';

const knownBits = new WeakMap<ValueNode, number>();

/** A bound on the bits of an integer's magnitude. Arithmetic that stays within 63 needs no check. */
export function bitsOf(value: ValueNode): number {
  let bits = knownBits.get(value);
  if (bits === undefined) knownBits.set(value, (bits = Math.min(64, exactBits(value))));
  return bits;
}

function exactBits(value: ValueNode): number {
  if (value.kind === 'literal') return String(BigInt((value.value as number | null) ?? 0).toString(2)).length;
  const own = Number(/\d+/.exec(value.type.kind)?.[0] ?? 1);
  if (value.kind !== 'call') return own;
  const bits = value.args.filter(arg => isInteger(arg.type)).map(bitsOf);
  if (value.op === 'mul') return bits[0]! + bits[1]!;
  if (value.op === 'add' || value.op === 'sub') return Math.max(...bits) + 1;
  const passes = ['negate', 'abs', 'mod', 'cases', 'coalesce', 'cast'].includes(value.op) && bits.length > 0;
  const widest = bits.reduce((most, next) => Math.max(most, next), 0);
  return passes ? Math.min(own, widest) : own;
}

/** ClickHouse's integers wrap, so what may overflow is computed in 128 bits and then checked. */
export const checkedInt64 = (wide: Sql, type: DataType, context: Context): Sql =>
  fn('accurateCast', wide, quoteText(context.dialect.typeName(withNullable(types.int64, type.nullable), context)));

const bare = (arg: Sql): Sql => (arg.facts.bare ? number(arg.facts.bare) : arg);

const asFloat64 = (arg: Sql, value: ValueNode): Sql => (value.type.kind === 'float32' ? fn('toFloat64', arg) : arg);

function asInt64(arg: Sql, value: ValueNode, context: Context): Sql {
  if (value.type.kind === 'int64') return arg;
  return value.type.kind === 'uint64'
    ? checkedInt64(cleared(fn('toUInt64', arg), value.type, 'UInt64'), value.type, context)
    : fn('toInt64', arg);
}

function integerArithmetic(
  args: Args,
  node: Call,
  context: Context,
  compute: (...operands: Sql[]) => Sql,
  isWide = false,
): Sql {
  const isSafe = bitsOf(node) < 64;
  const anchor = anchorOf(node);
  const wide = isSafe ? asInt64(args[anchor]!, node.args[anchor]!, context) : fn('toInt128', args[anchor]!);
  const result = compute(...args.map((arg, index) => (index === anchor ? wide : bare(arg))));
  if (isSafe) return result;
  return checkedInt64(isWide ? cleared(result, node.type, 'Int128') : result, node.type, context);
}

/** Whether ClickHouse computes a decimal in 64 bits, where it is fast and reports an overflow. */
export function isNarrow(value: ValueNode): boolean {
  const { type } = value;
  if (type.kind !== 'decimal') return type.kind !== 'uint64';
  if (type.precision === null || type.scale! > 18) return false;
  return (
    type.precision <= 18 ||
    (value.kind === 'call' && ['add', 'sub', 'mul'].includes(value.op) && value.args.every(isNarrow))
  );
}

function decimalArithmetic(args: Args, node: Call, operator: Operator, isWide: boolean): Sql {
  const type = node.type as DecimalType;
  const anchor = node.args.findIndex(
    (arg, index) =>
      arg.type.kind === 'decimal' &&
      (arg.kind !== 'literal' || node.args[1 - index]!.kind === 'literal' || isInteger(node.args[1 - index]!.type)),
  );
  const [own, other] = [digitsOf(node.args[anchor]!.type), digitsOf(node.args[1 - anchor]!.type)];
  const compute = (operand: Sql): Sql =>
    anchor === 0 ? infix(operand, operator, bare(args[1])) : infix(bare(args[0]), operator, operand);
  const value = args[anchor]!;
  const scale = operator === '*' ? own.scale + other.scale : Math.max(own.scale, other.scale);
  const inFull = (): Sql => {
    const exact = compute(toDecimal(value, 76, own.scale));
    const result = scale > type.scale! ? fn('round', exact, type.scale!) : exact;
    return toDecimal(isWide ? cleared(result, type, `Decimal(76, ${scale})`) : result, 38, type.scale!);
  };
  if (node.options.scale !== undefined) return inFull();
  if (type.precision === null)
    return compute(node.args[anchor]!.type.name === 'decimal' ? value : toDecimal(value, 76, own.scale));
  if (isNarrow(node) && (!isWide || type.precision <= 18))
    return compute(
      own.whole + own.scale <= 9 && node.args[anchor]!.kind !== 'literal' ? toDecimal(value, 18, own.scale) : value,
    );
  // Decimal128 multiplies without a check.
  const needed = scale + (operator === '*' ? own.whole + other.whole : Math.max(own.whole, other.whole) + 1);
  return needed > 38 && (isWide || operator === '*') ? inFull() : compute(toDecimal(value, 38, own.scale));
}

const arithmetic =
  (operator: Operator, isWide: boolean): Rule =>
  (args, node, context) => {
    if (isFloat(node.type))
      return infix(asFloat64(args[0], node.args[0]!), operator, asFloat64(args[1], node.args[1]!));
    if (node.type.kind === 'decimal') return decimalArithmetic(args, node, operator, isWide);
    return integerArithmetic(args, node, context, (left, right) => infix(left, operator, right), isWide);
  };

/** The wide rules compute decimals in as many bits as their types could need. */
export const arithmeticRules = (isWide: boolean): Rules => ({
  add: arithmetic('+', isWide),
  sub: arithmetic('-', isWide),
  mul: arithmetic('*', isWide),
  negate: unary(value => loose(`-${value}`), isWide),
  abs: unary(value => fn('abs', value), isWide),
});

const unary =
  (compute: (value: Sql) => Sql, isWide: boolean): Rule =>
  (args, node, context) => {
    if (!isInteger(node.type)) return compute(asFloat64(args[0], node.args[0]!));
    const signed = (value: Sql): Sql =>
      node.op === 'abs' ? fn(bitsOf(node) < 64 ? 'toInt64' : 'toInt128', compute(value)) : compute(value);
    return integerArithmetic(args, node, context, signed, isWide);
  };

/** NULL in place of zero. A LowCardinality would still be divided by. */
const divisorOf = (value: Sql, { args }: Call, bits: number): Sql =>
  nonZero(args[1]!.kind === 'literal' ? value : cast(value, `Nullable(Int${bits})`), args[1]!);

/** Divides integers, with NULL for a zero divisor. */
function dividing([left, right]: Args, node: Call, context: Context, divide: (left: Sql, right: Sql) => Sql): Sql {
  const known = numberOf(node.args[1]) ?? 0;
  if (known > 0 && known < 2 ** 31 && node.args[0]!.type.kind !== 'uint64')
    return divide(asInt64(left, node.args[0]!, context), bare(right));
  // In 64 bits the least integer divided by -1 traps.
  const isWide = node.args.some(arg => bitsOf(arg) > 63);
  const [dividend, divisor] = [left, right].map(arg => fn(isWide ? 'toInt128' : 'toInt64', arg));
  const result = divide(dividend!, divisorOf(divisor!, node, isWide ? 128 : 64));
  return isWide ? toInteger(result, types.float64, node.type, false, context) : result;
}

/** Decimals as whole numbers of their last digit, since ClickHouse's own division first scales them up. A zero divisor is NULL. */
function inUnits(args: Args, node: Call): { units: [Sql, Sql]; bits: number; scale: number } {
  const digits = node.args.map(arg => digitsOf(arg.type));
  const scale = Math.max(...digits.map(own => own.scale));
  const precision = Math.max(...digits.map(own => own.whole)) + scale;
  const bits = precision <= 18 ? 64 : precision <= 38 ? 128 : 256;
  const [left, right] = args.map(arg => fn(`reinterpretAsInt${bits}`, toDecimal(arg, precision, scale)));
  return { units: [left!, divisorOf(right!, node, bits)], bits, scale };
}

/** ClickHouse's `%` subtracts a rounded product, which is exact only for a whole divisor and a modest dividend. */
function floatRemainder(left: Sql, right: Sql, context: Context): Sql {
  const [dividend, divisor] = [left, right].map(value => {
    const bits = fn('reinterpretAsInt64', fn('abs', fn('assumeNotNull', value)));
    const exponent = fn('greatest', fn('bitShiftRight', bits, 52), 1);
    return {
      exponent,
      digits: fn('toUInt256', fn('greatest', infix(bits, '-', fn('bitShiftLeft', infix(exponent, '-', 1), 52)), 0)),
    };
  });
  // Long division of the significands, 200 bits at a time.
  const gap = fn('greatest', infix(dividend!.exponent, '-', divisor!.exponent), 0);
  const [rest, done] = [context.freshName('x'), context.freshName('n')];
  const step = fn(
    'moduloOrZero',
    fn('bitShiftLeft', rest, fn('toUInt8', fn('least', infix(gap, '-', done), 200))),
    divisor!.digits,
  );
  const digits = fn(
    'arrayFold',
    `(${rest}, ${done}) -> ${step}`,
    fn('range', 0, infix(gap, '+', 1), 200),
    dividend!.digits,
  );
  const size = infix(
    infix(fn('toFloat64', fn('toInt64', digits)), '/', 2 ** 52),
    '*',
    fn('reinterpretAsFloat64', fn('bitShiftLeft', divisor!.exponent, 52)),
  );
  return fn(
    'multiIf',
    ...[infix(right, '=', 0), 'NULL'],
    ...[infix(fn('abs', left), '<', fn('abs', right)), left],
    ...[
      or(
        and(infix(right, '=', fn('trunc', right)), infix(fn('abs', left), '<', 2 ** 52)),
        fn('isNaN', infix(infix(left, '-', left), '+', right)),
      ),
      infix(left, '%', right),
    ],
    infix(fn('sign', left), '*', size),
  );
}

/** ClickHouse rounds a float's halves to even. */
const halfAway = (value: Sql): Sql =>
  infix(fn('trunc', value), '+', fn('trunc', infix(infix(value, '-', fn('trunc', value)), '*', 2)));

const toWhole =
  (round: (value: Sql, type: DataType) => Sql): Rule =>
  ([value], node, context) => {
    const { type } = node.args[0]!;
    return isInteger(type)
      ? asInt64(value, node.args[0]!, context)
      : toInteger(round(withSpareDigit(value, type), type), type, node.type, false, context);
  };

/** A number in a type with room for the digit that rounding may add. */
function withSpareDigit(value: Sql, type: DataType): Sql {
  if (type.kind === 'float32') return fn('toFloat64', value);
  return type.kind === 'decimal' && type.precision !== null ? toDecimal(value, type.precision + 1, type.scale!) : value;
}

const round: Rule = (args, node, context) => {
  const { digits } = node.options as { digits?: number };
  if (digits === undefined)
    return toWhole((value, type) => (isFloat(type) ? halfAway(value) : fn('round', value)))(args, node, context);
  const { type } = node;
  const value = withSpareDigit(args[0], node.args[0]!.type);
  if (type.kind === 'decimal') {
    const rounded = fn('round', value, digits);
    return type.precision === null ? rounded : toDecimal(rounded, type.precision, type.scale!);
  }
  if (isInteger(type))
    return digits >= 0
      ? asInt64(value, node.args[0]!, context)
      : checkedInt64(
          cleared(fn('toInt128', fn('round', toDecimal(value, 38, 0), digits)), type, 'Int128'),
          type,
          context,
        );
  const factor = `1e${Math.abs(digits)}`;
  const [there, back] = digits < 0 ? (['/', '*'] as const) : (['*', '/'] as const);
  return fn(
    'ifNotFinite',
    digits === 0 ? halfAway(value) : infix(halfAway(infix(value, there, factor)), back, factor),
    value,
  );
};

const HUGE_EXPONENT = 1e9;

/** ClickHouse's pow gives any number where a huge exponent overflows or underflows. */
function anyPower(base: Sql, exponent: Sql): Sql {
  const logarithm = infix(exponent, '*', fn('log', fn('abs', base)));
  const sign = ifElse(and(infix(base, '<', 0), infix(fn('abs', infix(exponent, '%', 2)), '=', 1)), -1, 1);
  const isOutOfRange = and(infix(fn('abs', exponent), '>=', HUGE_EXPONENT), infix(fn('abs', logarithm), '>', 800));
  return ifElse(isOutOfRange, infix(sign, '*', fn('exp', logarithm)), fn('pow', base, exponent));
}

const partial =
  (name: string, isOutside: (value: Sql) => Sql): Rule =>
  ([value]) =>
    ifElse(isOutside(value), 'NULL', fn(name, value));

const isNotPositive = (value: Sql): Sql => infix(value, '<=', 0);
const isBeyondOne = (value: Sql): Sql => or(infix(fn('abs', value), '>', 1), fn('isNaN', value));

const bitwise =
  (name: string): Rule =>
  args =>
    fn(name, ...args.map(arg => fn('toInt64', arg)));

export const numericRules = {
  ...arithmeticRules(false),

  floorDiv(args, node, context) {
    if (node.args.some(arg => isFloat(arg.type))) {
      const quotient = infix(fn('toFloat64', args[0]), '/', nonZero(fn('toFloat64', args[1]), node.args[1]!));
      return toInteger(fn('floor', quotient), types.float64, node.type, false, context);
    }
    const isPositive = (numberOf(node.args[1]) ?? 0) > 0;
    const divide = (left: Sql, right: Sql): Sql => {
      const rest = infix(left, '%', right);
      return infix(
        fn('intDiv', left, right),
        '-',
        infix(isPositive ? rest : infix(fn('sign', rest), '*', fn('sign', right)), '<', 0),
      );
    };
    if (node.args.every(arg => isInteger(arg.type))) return dividing(args, node, context, divide);
    const { units } = inUnits(args, node);
    return toInteger(divide(...units), types.float64, node.type, false, context);
  },
  mod(args, node, context) {
    const { type } = node;
    // The remainder would have the width of the divisor.
    if (isInteger(type))
      return dividing(args, node, context, (left, right) =>
        fn(node.args[0]!.type.kind === 'uint64' ? 'toInt128' : 'toInt64', infix(left, '%', right)),
      );
    if (type.kind !== 'decimal')
      return strict(([left, right]) => floatRemainder(fn('toFloat64', left), fn('toFloat64', right), context))(
        args,
        node,
        context,
      );
    const { units, bits, scale } = inUnits(args, node);
    const rest = fn('reinterpret', fn(`toInt${bits}`, infix(units[0], '%', units[1])), `'Decimal${bits}(${scale})'`);
    return type.precision === null ? rest : toDecimal(rest, type.precision, type.scale!);
  },
  pow([base, exponent], node) {
    const known = numberOf(node.args[1]);
    const power = Math.abs(known ?? Infinity) < HUGE_EXPONENT ? fn('pow', base, exponent) : anyPower(base, exponent);
    if (Number.isInteger(known) && known! >= 0) return power;
    return ifElse(hasNoPower(base, exponent), 'NULL', power);
  },
  sign: ([value]) => fn('toInt64', infix(infix(value, '>', 0), '-', infix(value, '<', 0))),
  floor: toWhole(value => fn('floor', value)),
  ceil: toWhole(value => fn('ceil', value)),
  round,
  sqrt: partial('sqrt', value => infix(value, '<', 0)),
  ln: partial('log', isNotPositive),
  log2: partial('log2', isNotPositive),
  log10: partial('log10', isNotPositive),
  asin: partial('asin', isBeyondOne),
  acos: partial('acos', isBeyondOne),
  isNaN: named('isNaN'),
  isInf: named('isInfinite'),
  bitwiseAnd: bitwise('bitAnd'),
  bitwiseOr: bitwise('bitOr'),
  bitwiseXor: bitwise('bitXor'),
} satisfies Rules;
