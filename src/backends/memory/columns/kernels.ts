/** Tight loops for the commonest operations. Each gives undefined where only the reference implementation is exact. */
import { powerOfTen } from '../../../reference/functions/exact.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import type { DataType, IntegerKind } from '../../../types/data-type.js';
import { INTEGER_RANGES, isFloat, isInteger, localZoneOf, types } from '../../../types/data-type.js';
import { concatVectors } from './assemble.js';
import { countIds, matchKeys } from './keys.js';
import type { Coded, Vector } from './vector.js';
import { hasNull, isNullAt, maskOf, numbers, scaleOf, truths } from './vector.js';

/** `length` is that of the longest argument; the others have one value, or as many. */
type Kernel = (args: readonly Vector[], type: DataType, length: number) => Vector | undefined;

/** The greatest power of ten that a float holds exactly. */
const MAX_EXACT_DIGITS = 22;

function largestOf(type: DataType): number {
  if (isFloat(type)) return Infinity;
  return Math.min(Number.MAX_SAFE_INTEGER, type.kind === 'decimal' ? powerOfTen(type.precision!) - 1 : Infinity);
}

function isWithin(values: Float64Array, low: number, high: number): boolean {
  for (let row = 0; row < values.length; row++) if (values[row]! < low || values[row]! > high) return false;
  return true;
}

function multiplied(values: Float64Array, factor: number): Float64Array | undefined {
  const result = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) result[row] = values[row]! * factor;
  return isWithin(result, -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER) ? result : undefined;
}

/** The numbers of a vector with `scale` digits after the point, which is at least its own. */
function atScale(vector: Vector, scale: number): Float64Array | undefined {
  if (vector.form !== 'numbers' || scale < scaleOf(vector.type)) return undefined;
  return scale === scaleOf(vector.type)
    ? vector.values
    : multiplied(vector.values, powerOfTen(scale - scaleOf(vector.type)));
}

function aligned([left, right]: readonly Vector[]): [Float64Array, Float64Array] | undefined {
  const scale = Math.max(scaleOf(left!.type), scaleOf(right!.type));
  const [a, b] = [atScale(left!, scale), atScale(right!, scale)];
  return a && b && [a, b];
}

const [ADD, SUBTRACT, MULTIPLY, DIVIDE, REMAINDER] = [0, 1, 2, 3, 4];

function arithmetic(operator: number): Kernel {
  return (args, type, length) => {
    if (args.some(arg => arg.form !== 'numbers') || (type.kind === 'decimal' && type.scale === null)) return undefined;
    const scales = args.map(arg => scaleOf(arg.type));
    const exact = operator === MULTIPLY ? scales[0]! + scales[1]! : Math.max(...scales);
    if (type.kind === 'decimal' && type.scale !== exact) return undefined;
    const operands = operator === MULTIPLY ? args.map(arg => arg.values as Float64Array) : aligned(args);
    const values = operands && calculate(operator, operands[0]!, operands[1]!, length, largestOf(type));
    return values && numbers(type, values);
  };
}

function calculate(
  operator: number,
  left: Float64Array,
  right: Float64Array,
  length: number,
  largest: number,
): Float64Array | undefined {
  const leftMask = left.length === 1 ? 0 : -1;
  const rightMask = right.length === 1 ? 0 : -1;
  // Adding 0 turns -0 into 0, which exact numbers need. Adding -0 changes nothing.
  const zero = largest === Infinity ? -0 : 0;
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    const a = left[row & leftMask]!;
    const b = right[row & rightMask]!;
    let result: number;
    if (operator === ADD) result = a + b;
    else if (operator === SUBTRACT) result = a - b;
    else if (operator === MULTIPLY) result = a * b;
    else if (b !== 0) result = operator === DIVIDE ? a / b : a % b;
    else {
      values[row] = NaN;
      continue;
    }
    if (!(Math.abs(result) <= largest) && a === a && b === b) return undefined;
    values[row] = result + zero;
  }
  return values;
}

function comparison(less: number, equal: number, greater: number): Kernel {
  const outcomes = Int32Array.of(-1, less, equal, greater);
  return (args, _, length) => {
    const operands = aligned(args);
    return operands && truths(compare(operands[0], operands[1], length, outcomes));
  };
}

function compare(left: Float64Array, right: Float64Array, length: number, outcomes: Int32Array): Int32Array {
  const leftMask = left.length === 1 ? 0 : -1;
  const rightMask = right.length === 1 ? 0 : -1;
  const codes = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    const a = left[row & leftMask]!;
    const b = right[row & rightMask]!;
    codes[row] = outcomes[+(a < b) + 2 * +(a === b) + 3 * +(a > b)]!;
  }
  return codes;
}

/** `table` has the result for each pair of NULL, false and true. */
function logic(table: readonly number[]): Kernel {
  const outcomes = Int32Array.from(table);
  return (args, _, length) => {
    const [left, right = left] = args as [Coded, Coded?];
    const [a, b, leftMask, rightMask] = [left.values, right.values, maskOf(left), maskOf(right)];
    const codes = new Int32Array(length);
    for (let row = 0; row < length; row++) codes[row] = outcomes[3 * a[row & leftMask]! + b[row & rightMask]! + 4]!;
    return truths(codes);
  };
}

export function nullFlags(vector: Vector, whenNull = 1): Int32Array {
  const codes = new Int32Array(vector.values.length);
  for (let row = 0; row < codes.length; row++) codes[row] = isNullAt(vector, row) ? whenNull : 1 - whenNull;
  return codes;
}

const cast: Kernel = ([vector], type) => {
  if (vector!.form !== 'numbers') return undefined;
  const values = castNumbers(vector!, vector!.values as Float64Array, type);
  return values && numbers(type, values);
};

function castNumbers(vector: Vector, values: Float64Array, to: DataType): Float64Array | undefined {
  const from = vector.type;
  if (from.name === to.name) return values;
  if (from.kind !== to.kind && (localZoneOf(from) || localZoneOf(to))) return undefined;
  if (to.kind === 'timestamp') return from.kind === 'date' ? multiplied(values, MICROS_PER_DAY) : values;
  if (to.kind === 'date') return values.map(micros => Math.floor(micros / MICROS_PER_DAY));
  if (to.kind === 'float64' && scaleOf(from) <= MAX_EXACT_DIGITS) {
    if (scaleOf(from) === 0) return values;
    return calculate(DIVIDE, values, Float64Array.of(powerOfTen(scaleOf(from))), values.length, Infinity);
  }
  if (isInteger(to) && isInteger(from)) {
    const [low, high] = INTEGER_RANGES[to.kind as IntegerKind];
    return isWithin(values, Number(low), Number(high)) ? values : undefined;
  }
  if (to.kind !== 'decimal' || to.scale === null || isFloat(from)) return undefined;
  const scaled = atScale(vector, to.scale);
  return scaled && isWithin(scaled, -largestOf(to), largestOf(to)) ? scaled : undefined;
}

/** Looks each needle up among constants, by hash. */
const isIn: Kernel = ([needles, ...candidates], type, length) => {
  if (candidates.some(candidate => candidate.values.length !== 1)) return undefined;
  const byType = new Map<string, Vector[]>();
  for (const candidate of candidates) {
    const { name } = candidate.type;
    (byType.get(name) ?? byType.set(name, []).get(name)!).push(candidate);
  }
  const answers = Array.from(byType.values(), (alike): Vector => {
    const haystack = concatVectors(alike[0]!.type, alike);
    const matches = matchKeys([{ left: needles!, right: haystack, nullsMatch: false }], length, alike.length);
    const counts = countIds(matches.right, matches.count);
    const missing = hasNull(haystack) ? -1 : 0;
    const codes = matches.left;
    for (let row = 0; row < length; row++) {
      codes[row] = isNullAt(needles!, row) ? -1 : codes[row]! >= 0 && counts[codes[row]!]! > 0 ? 1 : missing;
    }
    return truths(codes);
  });
  return answers.reduce((left, right) => or([left, right], type, length)!);
};

const and = logic([-1, 0, -1, 0, 0, 0, -1, 0, 1]);
const or = logic([-1, -1, 1, -1, 0, 1, 1, 1, 1]);
const atLeast = comparison(0, 1, 1);
const atMost = comparison(1, 1, 0);

const between: Kernel = ([value, low, high], _, length) => {
  const above = atLeast([value!, low!], types.boolean, length);
  const below = above && atMost([value!, high!], types.boolean, length);
  return below && and([above, below], types.boolean, length);
};

export const kernels: ReadonlyMap<string, Kernel> = new Map(
  Object.entries<Kernel>({
    add: arithmetic(ADD),
    sub: arithmetic(SUBTRACT),
    mul: arithmetic(MULTIPLY),
    div: arithmetic(DIVIDE),
    mod: arithmetic(REMAINDER),
    eq: comparison(0, 1, 0),
    ne: comparison(1, 0, 1),
    lt: comparison(1, 0, 0),
    le: atMost,
    gt: comparison(0, 0, 1),
    ge: atLeast,
    between,
    isIn,
    and,
    or,
    not: logic([-1, -1, -1, 1, 1, 1, 0, 0, 0]),
    isNull: ([vector]) => truths(nullFlags(vector!)),
    notNull: ([vector]) => truths(nullFlags(vector!, 0)),
    cast,
    tryCast: cast,
    assumeNotNull: ([vector]) => vector,
  }),
);
