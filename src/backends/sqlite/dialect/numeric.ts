import { literal } from '../../../ir/leaves.js';
import type { Call } from '../../../ir/nodes.js';
import type { Args } from '../../../sql/dialect.js';
import { atom, cast, fn, infix, loose, Sql } from '../../../sql/fragment.js';
import { holdsRange } from '../../../sql/rules/casts.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { numericRules } from '../../../sql/rules/numeric.js';
import { named, nonZero, numberOf } from '../../../sql/rules/operands.js';
import { concatenation } from '../../../sql/rules/string.js';
import { isFloat, isInteger, localZoneOf, sameType, types } from '../../../types/data-type.js';
import { commonType } from '../../../types/promotion.js';
import { decimalArithmetic, fromUnits, scaleOf, unitsOf } from './decimals.js';
import { finite, floatArithmetic, isReadAsReal, NOT_A_NUMBER, partialFunction, totalFunction } from './floats.js';
import { integerArithmetic, isPlainInteger } from './integers.js';
import type { PartialRule } from './javascript.js';
import { isRepeatable, orJavaScript } from './javascript.js';
import { isRealDecimal } from './values.js';

const arithmetic =
  (operator: '+' | '-' | '*'): PartialRule =>
  (args, { type, args: values }, context) => {
    if (isFloat(type)) return floatArithmetic(operator, args, values);
    return isInteger(type)
      ? integerArithmetic(operator, args, values)
      : decimalArithmetic(operator, args, values, type, context);
  };

const onIntegers = (node: Call): boolean => node.args.every(isPlainInteger);

const total =
  (name: string): PartialRule =>
  ([value], node) =>
    totalFunction(operand => fn(name, operand), value, node.args[0]!, false);

const partial =
  (name: string): PartialRule =>
  ([value], node) =>
    partialFunction(name, value, node.args[0]!);

const toWhole =
  (name: string): PartialRule =>
  ([value], node) => {
    if (onIntegers(node)) return value;
    return isRealDecimal(node.args[0]!.type) ? cast(fn(name, value), 'INTEGER') : undefined;
  };

const bitwise =
  (operator: string): PartialRule =>
  ([left, right], node) =>
    onIntegers(node) ? loose(`${left} ${operator} ${right}`) : undefined;

/** The same SQL without what is known of it as a value of its old type. */
const retyped = (sql: Sql): Sql => new Sql(sql.text, sql.precedence);

/** Only casts that cannot fail. */
const convert: PartialRule = ([value], node, context) => {
  const [source] = node.args;
  const [from, to] = [source!.type, node.type];
  if (sameType(from, to) || from.kind === 'null' || (from.kind === 'timestamp' && to.kind === 'timestamp'))
    return value;
  if (localZoneOf(from) || localZoneOf(to)) return undefined;
  if (isPlainInteger(source!) || from.kind === 'boolean') {
    if (to.kind === 'boolean') return infix(value, '<>', 0);
    if (isInteger(to) && holdsRange(to, from)) return value;
    if (to.kind === 'string' && from.kind !== 'boolean') return cast(value, 'TEXT');
  }
  if (to.kind === 'float64' && from.kind === 'float32') return value;
  const isExact = isInteger(from) || from.kind === 'decimal';
  if (to.kind === 'float64' && (isExact || from.kind === 'boolean') && isReadAsReal(source!))
    return finite(cast(value, 'REAL'), from.nullable);
  if (to.kind === 'decimal' && isExact && sameType(commonType(from, to) ?? from, to))
    return isRealDecimal(to) ? retyped(value) : fromUnits(unitsOf(value, source!, scaleOf(to)), to, context);
  if (to.kind === 'int64' && isRealDecimal(from)) return cast(value, 'INTEGER');
  if (to.kind === 'string' && ['date', 'time', 'timestamp', 'uuid', 'json', 'unknown'].includes(from.kind))
    return retyped(value);
  if (from.kind === 'timestamp') return to.kind === 'date' ? fn('SUBSTR', value, 1, 10) : fn('SUBSTR', value, 12);
  return from.kind === 'date' ? concatenation([value, atom("' 00:00:00'")]) : undefined;
};

export const sqliteNumericRules = orJavaScript({
  add: arithmetic('+'),
  sub: arithmetic('-'),
  mul: arithmetic('*'),
  div: (args, node) => floatArithmetic('/', args, node.args),
  floorDiv(args, node, context) {
    const isSimple = onIntegers(node) && (numberOf(node.args[1]) ?? 0) > 0 && isRepeatable(args[0]);
    return isSimple ? numericRules.floorDiv(args, node, context) : undefined;
  },
  mod: ([left, right], node) => (onIntegers(node) ? infix(left, '%', nonZero(right, node.args[1]!)) : undefined),
  negate([value], node) {
    if (isFloat(node.type)) return totalFunction(operand => infix(operand, '*', -1), value, node.args[0]!, true);
    if (isRealDecimal(node.type)) return loose(`-${value}`);
    return integerArithmetic('-', [atom('0'), value] as unknown as Args, [literal(0, types.int32), node.args[0]!]);
  },
  abs([value], node) {
    // ABS keeps the sign of a negative zero.
    if (isFloat(node.type))
      return totalFunction(operand => infix(fn('ABS', operand), '+', '0.0'), value, node.args[0]!, true);
    return onIntegers(node) || isRealDecimal(node.type) ? fn('ABS', value) : undefined;
  },
  sign: ([value], node) => (onIntegers(node) || isRealDecimal(node.args[0]!.type) ? fn('SIGN', value) : undefined),
  floor: toWhole('FLOOR'),
  ceil: toWhole('CEIL'),
  round(args, node, context) {
    const { digits } = node.options as { digits?: number };
    if (digits === undefined) return toWhole('ROUND')(args, node, context);
    return onIntegers(node) && digits >= 0 ? args[0] : undefined;
  },
  ...rulesFor(['sqrt', 'ln', 'log2', 'log10'], op => partial(op.toUpperCase())),
  ...rulesFor(['asin', 'acos'], op => named(op.toUpperCase())),
  ...rulesFor(['exp', 'sin', 'cos', 'tan', 'atan'], op => total(op.toUpperCase())),
  isNaN: ([value]) => infix(value, '=', NOT_A_NUMBER),
  isInf: ([value]) => infix(fn('ABS', value), '=', '9e999'),
  bitwiseAnd: bitwise('&'),
  bitwiseOr: bitwise('|'),
  cast: convert,
  tryCast: convert,
});
