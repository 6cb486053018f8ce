import { isFloat, types } from '../../../types/data-type.js';
import type { Context, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cases, cast, fn, infix, loose, notNull, or, predicate, when } from '../../../sql/fragment.js';
import { bitwise, hasNoPower, numericRules, periodicRules } from '../../../sql/rules/numeric.js';
import { numberOf } from '../../../sql/rules/operands.js';
import { using } from './helpers.js';

const double = (value: Sql | string): Sql => cast(value, 'DOUBLE PRECISION');
const NAN = double("'NaN'");
const INFINITY = double("'Infinity'");
/** NaN is greater than infinity. */
const isFinite = (value: Sql): Sql => infix(fn('ABS', value), '<', "'Infinity'");

/** The powers of e beyond which a float is infinite or zero, where PostgreSQL would raise an error. */
const [HIGHEST_POWER, LOWEST_POWER] = [709.782712893384, -745.133219101941];

/** ROUND takes a float's half to the even side. */
const halfAway = (value: Sql): Sql => infix(fn('TRUNC', infix(value, '*', 2)), '-', fn('TRUNC', value));

/** A finite float's size as an exact number of units of 2^-1074. */
function exactUnits(value: Sql, context: Context): Sql {
  const bits = cast(cast(`'x' || encode(float8send(ABS(${value.text})), 'hex')`, 'BIT(64)'), 'BIGINT');
  return using(bits, context, word => {
    const exponent = fn('GREATEST', `${word} >> 52`, 1);
    return loose(`(${word} - ((${exponent} - 1) << 52)) * TRUNC(POWER(CAST(2 AS NUMERIC), ${exponent} - 1))`);
  });
}

/** PostgreSQL has no remainder of floats, and its cast to numeric keeps only 15 digits. */
function floatRemainder(left: Sql, right: Sql, context: Context): Sql {
  const isWhole = (value: Sql): Sql => and(infix(value, '=', fn('TRUNC', value)), infix(fn('ABS', value), '<', 9e15));
  const units = infix(exactUnits(left, context), '%', exactUnits(right, context));
  const size = double(loose(`${units} * TRUNC(POWER(CAST(5 AS NUMERIC), 1074)) * 1e-1074`));
  return cases([
    [or(infix(right, '=', 0), predicate(`${right} IS NULL`)), 'NULL'],
    [and(isWhole(left), isWhole(right)), double(infix(cast(left, 'BIGINT'), '%', cast(right, 'BIGINT')))],
    [and(isFinite(left), isFinite(right)), infix(fn('SIGN', left), '*', size)],
    [and(isFinite(left), infix(right, '<>', NAN)), left],
    [notNull(left), NAN],
  ]);
}

export const numberRules = {
  mod(args, node, context) {
    if (!isFloat(node.type)) return numericRules.mod(args, node, context);
    return floatRemainder(double(args[0]), double(args[1]), context);
  },
  pow([base, exponent], node) {
    const power = fn('POWER', base, exponent);
    const known = numberOf(node.args[1]);
    if (known === 0 || known === 1 || known === 2) return power;
    const isNegative = and(
      infix(base, '<', 0),
      infix(infix(exponent, '/', 2), '<>', fn('FLOOR', infix(exponent, '/', 2))),
    );
    const bounded = fn('LEAST', fn('GREATEST', exponent, '-1e300'), '1e300');
    const size = infix(when(infix(fn('ABS', exponent), '<', '1e-100'), 0, bounded), '*', fn('LN', fn('ABS', base)));
    return cases(
      [
        [hasNoPower(base, exponent), 'NULL'],
        [predicate(`(${and(infix(base, '<>', 0), isFinite(base), isFinite(exponent)).text}) IS NOT TRUE`), power],
        [infix(size, '>', HIGHEST_POWER), when(isNegative, `-${INFINITY}`, INFINITY)],
        [infix(size, '<', LOWEST_POWER), 0],
      ],
      power,
    );
  },
  exp: ([value]) =>
    cases(
      [
        [infix(value, '>', HIGHEST_POWER), infix(value, '+', INFINITY)],
        [infix(value, '<', LOWEST_POWER), 0],
      ],
      fn('EXP', value),
    ),
  round(args, node, context) {
    const { digits } = node.options as { digits?: number };
    if (!isFloat(node.args[0]!.type)) return numericRules.round(args, node, context);
    const value = node.args[0]!.type.kind === 'float32' ? double(args[0]) : args[0];
    if (digits === undefined) return context.cast(halfAway(value), types.int64);
    const factor = atom(`1e${Math.abs(digits)}`);
    const [scale, back] = digits < 0 ? (['/', '*'] as const) : (['*', '/'] as const);
    const rounded = digits === 0 ? halfAway(value) : infix(halfAway(infix(value, scale, factor)), back, factor);
    // Scaling a float this small or this large would be an error.
    const size = fn('ABS', value);
    return cases(
      [
        ...(digits < 0 ? [[infix(size, '<', 1), infix(value, '*', 0)] as const] : []),
        [infix(size, '<', '1e250'), rounded],
      ],
      value,
    );
  },
  log2: ([value]) => when(infix(value, '>', 0), exactLog2(value)),
  ...periodicRules,
  bitwiseXor: bitwise('#'),
} satisfies Rules;

/** The quotient of logarithms misses some powers of two by a hair, which `floor` would show. */
function exactLog2(value: Sql): Sql {
  const quotient = infix(fn('LN', value), '/', 'LN(2)');
  const whole = fn('ROUND', quotient);
  return when(infix(fn('POWER', 2, fn('LEAST', whole, 1023)), '=', value), whole, quotient);
}
