import type { Call, ValueNode } from '../../ir/nodes.js';
import { call, castTo } from '../../ir/values.js';
import { decimalType, isFloat, isInteger, types } from '../../types/data-type.js';
import type { Args, Context, Rule, Rules } from '../dialect.js';
import type { Operator, Sql } from '../fragment.js';
import { and, between, fn, infix, loose, or, when } from '../fragment.js';
import { composed, op } from './compose.js';
import { rulesFor, writeCall } from './lookup.js';
import { mapArgs, named, nonZero, numberOf, plainly } from './operands.js';

/** The operand to widen so that the engine widens the others: the first that is no literal, if there is one. */
export function anchorOf({ args }: Call): number {
  const first = args.findIndex(arg => arg.kind !== 'literal');
  return Math.max(0, first);
}

/** The operands of arithmetic, cast as far as is needed for the engine to compute in the type of the result. */
export function widened(args: Args, node: Call, context: Context): Args {
  const kinds = node.args.map(arg => arg.type.kind);
  if (node.type.kind === 'int64' && node.args.every(arg => isInteger(arg.type))) {
    const anchor = kinds.includes('int64') ? -1 : anchorOf(node);
    return mapArgs(args, (arg, at) => (at === anchor || kinds[at] === 'uint64' ? context.cast(arg, types.int64) : arg));
  }
  const plain = plainly(args, node.args);
  if (!isFloat(node.type)) return plain;
  return mapArgs(plain, (arg, at) => (kinds[at] === 'float32' ? context.cast(arg, types.float64) : arg));
}

const arithmetic =
  (operator: Operator): Rule =>
  (args, node, context) => {
    const [left, right] = widened(args, node, context);
    return withScale(infix(left, operator, right), node, context);
  };

/** An exact sum or product, rounded if its type has given up decimals for whole digits. */
export const withScale = (exact: Sql, { options, type }: Call, context: Context): Sql =>
  options.scale === undefined ? exact : context.cast(fn('ROUND', exact, options.scale as number), type);

const within =
  (name: string, domain: (value: Sql) => Sql): Rule =>
  ([value]) =>
    when(domain(value), fn(name, value));

const positive = (value: Sql): Sql => infix(value, '>', 0);
const unit = (value: Sql): Sql => between(value, -1, 1);

const toWhole =
  (name: string): Rule =>
  ([value], node, context) =>
    context.cast(isInteger(node.args[0]!.type) ? value : fn(name, value), types.int64);

/** An integer as the `int64` that has the same bits. */
export function asBits(value: Sql, { type }: ValueNode, context: Context): Sql {
  const wrapped =
    type.kind === 'uint64'
      ? when(infix(value, '<', String(2n ** 63n)), value, infix(value, '-', String(2n ** 64n)))
      : value;
  return context.cast(wrapped, types.int64);
}

export const bitwise =
  (operator: string): Rule =>
  ([left, right], { args }, context) =>
    loose(`${asBits(left, args[0]!, context)} ${operator} ${asBits(right, args[1]!, context)}`);

const unsignedAsDecimal = composed((args, { op: name, options }) =>
  call(
    name,
    args.map(arg => (arg.type.kind === 'uint64' ? castTo(arg, decimalType(20, 0)) : arg)),
    options,
  ),
);

/** The same rules, but a `uint64`, which may not fit the 64 signed bits of their result, is computed as a decimal. */
export const withUnsigned = (rules: Rules): Rules => ({
  ...rules,
  ...rulesFor(['add', 'sub', 'mul', 'floorDiv', 'mod', 'negate', 'round'], (name): Rule => (args, node, context) => {
    const isUnsigned = node.args.some(arg => arg.type.kind === 'uint64') && node.args.every(arg => isInteger(arg.type));
    return (isUnsigned ? unsignedAsDecimal : rules[name]!)(args, node, context);
  }),
});

/** `floorDiv`, from the engine's division of integers toward zero and its remainder. */
export const floorDivision =
  (divide: (left: Sql, right: Sql) => Sql, rest = (left: Sql, right: Sql): Sql => infix(left, '%', right)): Rule =>
  (args, node, context) => {
    if (node.args.some(arg => isFloat(arg.type))) {
      const [left, right] = args.map(arg => context.cast(arg, types.float64));
      return context.cast(fn('FLOOR', infix(left!, '/', nonZero(right!, node.args[1]!))), types.int64);
    }
    const [left, given] = widened(args, node, context);
    const right = nonZero(given, node.args[1]!);
    const remainder = rest(left, right);
    const isPositive = (numberOf(node.args[1]) ?? 0) > 0;
    if (isPositive && args[0].facts.nonNegative) return divide(left, right);
    const isWhole = node.args.every(arg => isInteger(arg.type));
    const quotient = isWhole
      ? divide(left, right)
      : context.cast(divide(infix(left, '-', remainder), right), types.int64);
    const roundedUp = isPositive
      ? infix(remainder, '<', 0)
      : and(infix(remainder, '<>', 0), infix(infix(left, '<', 0), '<>', infix(given, '<', 0)));
    return infix(quotient, '-', when(roundedUp, 1, 0));
  };

/** Where `pow` is NULL: for a negative base with a fractional exponent, and for zero with a negative one. */
export function hasNoPower(base: Sql, exponent: Sql): Sql {
  const isImaginary = and(infix(base, '<', 0), infix(exponent, '>', fn('FLOOR', exponent)));
  return or(isImaginary, and(infix(base, '=', 0), infix(exponent, '<', 0)));
}

export const numericRules = {
  add: arithmetic('+'),
  sub: arithmetic('-'),
  mul: arithmetic('*'),
  div(args, node) {
    const [left, right] = plainly(args, node.args);
    return infix(left, '/', nonZero(right, node.args[1]!));
  },
  floorDiv: floorDivision((left, right) => infix(left, '/', right)),
  mod(args, node, context) {
    const [left, right] = widened(args, node, context);
    return infix(left, '%', nonZero(right, node.args[1]!));
  },
  pow([base, exponent], node) {
    const power = fn('POWER', base, exponent);
    const known = numberOf(node.args[1]);
    if (Number.isInteger(known) && known! >= 0) return power;
    return when(hasNoPower(base, exponent), 'NULL', power);
  },
  negate: (args, node, context) => loose(`-${widened(args, node, context)[0]}`),
  abs: (args, node, context) => fn('ABS', widened(args, node, context)[0]),
  sign: ([value], _, context) => context.cast(fn('SIGN', value), types.int64),
  floor: toWhole('FLOOR'),
  ceil: toWhole('CEIL'),
  round(args, node, context) {
    const { digits } = node.options as { digits?: number };
    if (digits === undefined) return toWhole('ROUND')(args, node, context);
    const [value] = widened(args, node, context);
    return isInteger(node.type) && digits >= 0 ? value : context.cast(fn('ROUND', value, digits), node.type);
  },
  sqrt: within('SQRT', value => infix(value, '>=', 0)),
  ln: within('LN', positive),
  log2: within('LOG2', positive),
  log10: within('LOG10', positive),
  asin: within('ASIN', unit),
  acos: within('ACOS', unit),
  ...rulesFor(['exp', 'sin', 'cos', 'tan', 'atan', 'atan2'], op => named(op.toUpperCase())),
  isNaN: composed(([value]) => op('eq', [value, NaN])),
  isInf: composed(([value]) => op('eq', [op('abs', [value]), Infinity])),
  bitwiseAnd: bitwise('&'),
  bitwiseOr: bitwise('|'),
  bitwiseXor: bitwise('^'),
} satisfies Rules;

/** For an engine whose trigonometry fails on an infinity, where it should give NaN. */
export const periodicRules: Rules = rulesFor(['sin', 'cos', 'tan'], name => (args, node, context) => {
  const isInfinite = writeCall(args, call('isInf', node.args), context);
  return fn(name.toUpperCase(), when(isInfinite, context.literal(NaN, types.float64), args[0]));
});
