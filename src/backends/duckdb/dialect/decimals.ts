/** DuckDB has no number wider than 128 bits, and falls back on floats or fails where operands of 38 digits do not line up. */
import { column } from '../../../ir/leaves.js';
import type { Call, ValueNode } from '../../../ir/nodes.js';
import type { Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, infix, isNull, loose, when } from '../../../sql/fragment.js';
import type { Values } from '../../../sql/rules/compose.js';
import { composed, op } from '../../../sql/rules/compose.js';
import { genericRules } from '../../../sql/rules/generic.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { floorDivision, numericRules } from '../../../sql/rules/numeric.js';
import { mapArgs } from '../../../sql/rules/operands.js';
import { isFloat, MAX_PRECISION, types } from '../../../types/data-type.js';
import type { Digits } from '../../../types/promotion.js';
import { digitsOf } from '../../../types/promotion.js';
import { inJavaScript } from './scalars.js';

/** The most digits that DuckDB keeps in 64 bits. */
const NARROW_PRECISION = 18;

/** A decimal of any size is held with these. */
const digitsIn = ({ type }: ValueNode): Digits => digitsOf(type) ?? { whole: 29, scale: 9 };

/** The scale at which all operands line up, and whether they then fit in 38 digits whatever their values. */
function alignment({ args }: Call): { scale: number; fits: boolean } {
  const scale = Math.max(...args.map(arg => digitsIn(arg).scale));
  return { scale, fits: args.every(arg => digitsIn(arg).whole + scale <= MAX_PRECISION) };
}

const isOfDecimals = ({ args }: Call): boolean =>
  args.some(arg => arg.type.kind === 'decimal') && !args.some(arg => isFloat(arg.type));

const widest = (value: Sql, scale: number): Sql => cast(value, `DECIMAL(38, ${scale})`);

/** Multiplies the whole parts and the fractions apart, so that only the last of the terms needs rounding. */
const roundedProduct: Rule = (args, node, context) => {
  const [a, b] = node.args.map(digitsIn) as [Digits, Digits];
  const scale = node.options.scale as number;
  if (a.scale + b.scale > MAX_PRECISION || scale < Math.max(a.scale, b.scale)) return inJavaScript(args, node, context);
  const whole = (value: Sql): Sql => widest(fn('TRUNC', value), 0);
  const fraction = (value: Sql, own: Digits): Sql => widest(infix(value, '-', fn('TRUNC', value)), own.scale);
  const [left, right] = args;
  const terms = [
    infix(whole(left), '*', widest(right, b.scale)),
    infix(fraction(left, a), '*', whole(right)),
    fn('ROUND', infix(fraction(left, a), '*', fraction(right, b)), scale),
  ];
  return terms.map(term => widest(term, scale)).reduce((sum, term) => infix(sum, '+', term));
};

const arithmetic =
  (op: 'add' | 'sub' | 'mul', isWide: boolean): Rule =>
  (args, node, context) => {
    const { type, options } = node;
    if (type.kind !== 'decimal') return numericRules[op](args, node, context);
    if (options.scale !== undefined) return (op === 'mul' ? roundedProduct : inJavaScript)(args, node, context);
    const widens = isWide && (type.precision ?? MAX_PRECISION) > NARROW_PRECISION;
    const widen = (arg: Sql, at: number): Sql =>
      widens && at === 0 ? widest(arg, digitsIn(node.args[0]!).scale) : arg;
    return numericRules[op](mapArgs(args, widen), node, context);
  };

const divideIntegers = floorDivision((left, right) => loose(`${left} // ${right}`));

/** `//` on decimals divides floats, so they are divided as whole numbers of their last digit. */
const floorDiv =
  (isWide: boolean): Rule =>
  (args, node, context) => {
    if (!isOfDecimals(node)) return divideIntegers(args, node, context);
    const { scale, fits } = alignment(node);
    if (isWide && !fits) return inJavaScript(args, node, context);
    const units = mapArgs(args, arg =>
      cast(fn('REPLACE', cast(widest(arg, scale), 'VARCHAR'), "'.'", "''"), 'HUGEINT'),
    );
    const integers = { ...node, args: node.args.map(() => column('', types.int64)) };
    return context.cast(divideIntegers(units, integers, context), node.type);
  };

const mod =
  (isWide: boolean): Rule =>
  (args, node, context) => {
    if (!isOfDecimals(node)) return numericRules.mod(args, node, context);
    const { scale, fits } = alignment(node);
    if (isWide && !fits) return inJavaScript(args, node, context);
    // An operand may be wider in DuckDB than its type says.
    const precision = Math.min(MAX_PRECISION, Math.max(...node.args.map(arg => digitsIn(arg).whole)) + scale);
    return numericRules.mod(
      mapArgs(args, arg => cast(arg, `DECIMAL(${precision}, ${scale})`)),
      node,
      context,
    );
  };

/** A number that is too large for the others' scale is larger than they are, so its sign decides. */
const comparison =
  (op: 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge' | 'identicalTo', rule: Rule): Rule =>
  (args, node, context) => {
    if (!isOfDecimals(node) || alignment(node).fits) return rule(args, node, context);
    const { scale } = alignment(node);
    const at = node.args.findIndex(arg => digitsIn(arg).whole + scale > MAX_PRECISION);
    const fitted = atom(`TRY_CAST(${args[at]!.text} AS DECIMAL(38, ${scale}))`);
    const bySign = mapArgs(args, (arg, index) => (index === at ? fn('SIGN', arg) : infix(fn('SIGN', arg), '*', 0)));
    const within = mapArgs(args, (arg, index) => (index === at ? fitted : arg));
    return when(isNull(fitted), (genericRules[op] as Rule)(bySign, node, context), rule(within, node, context));
  };

const inPairs =
  (rule: Rule, build: (args: Values) => ValueNode): Rule =>
  (args, node, context) =>
    (isOfDecimals(node) && !alignment(node).fits ? composed(build) : rule)(args, node, context);

/** With `isWide` they give every answer, where otherwise they are quicker but may fail on large values. */
export const decimalRules = (isWide: boolean): Rules => ({
  ...rulesFor(['add', 'sub', 'mul'], op => arithmetic(op, isWide)),
  floorDiv: floorDiv(isWide),
  mod: mod(isWide),
});

/** The comparisons that give an answer whatever the values. */
export const wideComparisons = (rules: Rules): Rules => ({
  ...rulesFor(['eq', 'ne', 'lt', 'le', 'gt', 'ge', 'identicalTo'], name => comparison(name, rules[name]!)),
  between: inPairs(rules.between!, ([value, low, high]) =>
    op('and', [op('ge', [value, low]), op('le', [value, high])]),
  ),
  isIn: inPairs(rules.isIn!, ([value, ...options]) =>
    options.map(option => op('eq', [value, option])).reduce((any, test) => op('or', [any, test])),
  ),
});
