import type { Call, ValueNode } from '../../../ir/nodes.js';
import type { Args, Rule, Rules } from '../../../sql/dialect.js';
import type { Operator, Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, infix, loose, notNull, when } from '../../../sql/fragment.js';
import { floorDivision, withScale } from '../../../sql/rules/numeric.js';
import { mapArgs, nonZero, numberOf } from '../../../sql/rules/operands.js';
import { isFloat, isInteger, types } from '../../../types/data-type.js';
import { digitsOf } from '../../../types/promotion.js';
import { toInteger } from './casts.js';
import { double, isMariaDb, quotient, signed } from './engine.js';

/** One unsigned operand makes a result unsigned, and a negative one an error. */
const signedOperands = (args: Args, node: Call): Args =>
  args.map((arg, index) => {
    const { type, kind } = node.args[index]!;
    if (!type.kind.startsWith('uint') || !isInteger(node.type)) return arg;
    if (type.kind === 'uint64') return toInteger(arg, type, types.int64);
    return kind === 'literal' ? arg : signed(arg);
  }) as unknown as Args;

/** The same number, in a type with a sign and room for all of a `uint64`. */
export const asSigned = (sql: Sql, { type }: ValueNode): Sql =>
  type.kind.startsWith('uint') ? cast(sql, 'DECIMAL(20, 0)') : sql;

const arithmetic =
  (operator: Operator): Rule =>
  (args, node, context) => {
    const [left, right] = signedOperands(args, node);
    return withScale(infix(left, operator, operator === '%' ? nonZero(right, node.args[1]!) : right), node, context);
  };

/** The server cuts the factors of a product beyond 81 digits, so the larger one is multiplied in two parts. */
function longProduct(args: Args, node: Call): Sql {
  const factors = node.args.map((arg, at) => ({ sql: args[at]!, ...digitsOf(arg.type)! }));
  const [large, other] = factors.sort((a, b) => b.whole - a.whole) as [(typeof factors)[0], (typeof factors)[0]];
  const kept = large.whole > 9 ? 0 : 9;
  const unit = large.scale > 0 ? (10 ** -kept).toFixed(kept) : String(10n ** 20n);
  const upper =
    large.scale > 0
      ? infix(fn('TRUNCATE', large.sql, kept), '*', other.sql)
      : infix(
          quotient(large.sql, unit),
          '*',
          fn('TRUNCATE', infix(other.sql, '*', unit), Math.max(0, other.scale - 20)),
        );
  return infix(upper, '+', infix(infix(large.sql, '%', unit), '*', other.sql));
}

const toWhole =
  (round: (value: Sql, node: Call) => Sql): Rule =>
  (args, node) => {
    const { type } = node.args[0]!;
    return isInteger(type) ? signedOperands(args, node)[0] : toInteger(round(args[0], node), type, types.int64, true);
  };

/** ROUND takes a float to the even neighbour. Adding the float just below a half never carries too far. */
const roundFloat = (value: Sql): Sql =>
  infix(fn('SIGN', value), '*', fn('FLOOR', infix(fn('ABS', value), '+', '0.49999999999999994e0')));

const roundWhole = toWhole((value, node) => (isFloat(node.args[0]!.type) ? roundFloat(value) : fn('ROUND', value)));

const round: Rule = (args, node, context) => {
  const { digits } = node.options as { digits?: number };
  if (digits === undefined) return roundWhole(args, node, context);
  const [value] = signedOperands(args, node);
  if (isInteger(node.type))
    return digits >= 0 ? value : quotient(fn('ROUND', atom(`CAST(${value.text} AS DECIMAL(20, 0))`), digits), 1);
  if (node.type.kind === 'decimal') return fn('ROUND', value, Math.min(digits, node.type.scale ?? 30));
  const scale = `1e${Math.abs(digits)}`;
  if (digits < 0) return infix(roundFloat(infix(value, '/', scale)), '*', scale);
  // A float this large has no fraction, and scaling it could overflow.
  return when(infix(fn('ABS', value), '>', '1e16'), value, infix(roundFloat(infix(value, '*', scale)), '/', scale));
};

const bitwise =
  (operator: string): Rule =>
  ([left, right]) =>
    signed(loose(`${left} ${operator} ${right}`));

/** There is no NaN and no infinity. */
const never: Rule = ([value]) => when(notNull(value), 'FALSE');

const exactFloorDivision = floorDivision(quotient);
const decimalFloorDivision = floorDivision(
  // MariaDB gives a quotient only as many digits as its dividend can have.
  (left, right) => quotient(infix(left, '+', cast(0, 'DECIMAL(20, 0)')), right),
  // A remainder can be a negative zero, which counts as less than zero.
  (left, right) => infix(infix(left, '%', right), '+', 0),
);

export const numberRules = {
  add: arithmetic('+'),
  sub(args, node, context) {
    // MariaDB overlooks the overflow of zero less the least integer, but not among decimals.
    const [left, right] = node.args as [ValueNode, ValueNode];
    const isAtRisk =
      isMariaDb(context) &&
      isInteger(node.type) &&
      right.type.kind === 'int64' &&
      !numberOf(left) &&
      numberOf(right) === undefined;
    return isAtRisk
      ? quotient(infix(infix(args[0], '+', '0.0'), '-', args[1]), 1)
      : arithmetic('-')(args, node, context);
  },
  mul(args, node, context) {
    if (node.options.scale !== undefined) return withScale(longProduct(args, node), node, context);
    const product = arithmetic('*')(args, node, context);
    // Without the cast, a product with too many digits becomes the greatest one that fits, and no warning says so.
    return node.type.name === 'decimal' ? context.cast(product, node.type) : product;
  },
  mod(args, node, context) {
    const rest = arithmetic('%')(args, node, context);
    // A decimal remainder can be a negative zero, which MariaDB does not match with zero in a join.
    // Without the cast, its leading zeros would cost a later product its last digits.
    return node.type.kind === 'decimal' ? context.cast(infix(rest, '+', 0), node.type) : rest;
  },
  floorDiv(args, node, context) {
    if (node.args.every(arg => isInteger(arg.type))) {
      // The operands are 64 bits wide already, and need no cast.
      const wide = { ...node, args: node.args.map(arg => ({ ...arg, type: types.int64 })) };
      // MySQL takes the least integer divided by one for an overflow, but not as a decimal.
      const isAtRisk =
        !isMariaDb(context) && node.args[0]!.type.kind === 'int64' && (numberOf(node.args[1]) ?? 1) === 1;
      return (isAtRisk ? decimalFloorDivision : exactFloorDivision)(signedOperands(args, node), wide, context);
    }
    if (!node.args.some(arg => isFloat(arg.type)))
      return decimalFloorDivision(
        mapArgs(args, (arg, at) => asSigned(arg, node.args[at]!)),
        node,
        context,
      );
    const ratio = infix(double(args[0]), '/', nonZero(double(args[1]), node.args[1]!));
    return toInteger(fn('FLOOR', ratio), types.float64, types.int64, true);
  },
  // Unary minus turns a constant that overflows into a decimal.
  negate: (args, node) => (isInteger(node.type) ? infix(signedOperands(args, node)[0], '*', -1) : loose(`-${args[0]}`)),
  abs: (args, node) => fn('ABS', signedOperands(args, node)[0]),
  sign: ([value]) => fn('SIGN', value),
  floor: toWhole(value => fn('FLOOR', value)),
  ceil: toWhole(value => fn('CEIL', value)),
  round,
  isNaN: never,
  isInf: never,
  bitwiseAnd: bitwise('&'),
  bitwiseOr: bitwise('|'),
  bitwiseXor: bitwise('^'),
} satisfies Rules;
