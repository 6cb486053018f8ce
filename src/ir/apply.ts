import { parseDate } from '../types/calendar.js';
import type { DataType } from '../types/data-type.js';
import { decimalType, isFloat, isInteger, isNumeric, MAX_PRECISION, nullable, types } from '../types/data-type.js';
import { toDatum } from '../types/datum.js';
import { formatDecimal, parseDecimal, precisionOf } from '../types/decimal.js';
import { DataTypeError } from '../types/errors.js';
import { inferType } from '../types/infer-type.js';
import { commonType } from '../types/promotion.js';
import { familyAt } from './check.js';
import { literal } from './leaves.js';
import type { Literal, Options, ValueNode } from './nodes.js';
import type { AnyOperationName } from './operations/index.js';
import { signatureOf } from './operations/index.js';
import type { AggregateClauses } from './values.js';
import { aggregate, analytic, call } from './values.js';

/** A JavaScript value that has not been given a type yet. */
export interface Plain {
  readonly kind: 'plain';
  readonly input: unknown;
}

export type Operand = ValueNode | Plain;

export const plain = (input: unknown): Plain => ({ kind: 'plain', input });

/** Builds any operation, reading each plain value as the type that its neighbours or its parameter need. */
export function apply(
  op: AnyOperationName,
  operands: readonly Operand[],
  options?: Options,
  clauses?: AggregateClauses,
): ValueNode {
  const signature = signatureOf(op);
  let neighbours: DataType = types.null;
  operands.forEach((operand, index) => {
    if (operand.kind !== 'plain' && familyAt(signature, index)?.shared) {
      neighbours = commonType(neighbours, operand.type) ?? neighbours;
    }
  });
  const isOperator = signature.unify === 'operands';
  // Arithmetic is done in float64, so a constant must not lose digits to a float32 beside it.
  if (isOperator && isFloat(neighbours) && signature.returns !== types.boolean) neighbours = types.float64;
  // Where the result is no float, no exact number may pass through one.
  const isExact =
    isOperator && typeof signature.returns !== 'function' && isNumeric(neighbours) && !isFloat(neighbours);
  const readsExactly =
    isExact && (op === 'floorDiv' || operands.some(item => item.kind === 'plain' && isBeyondSafe(item.input)));
  const args = operands.map((operand, index) => {
    if (operand.kind !== 'plain') return operand;
    const exact = readsExactly && exactLiteral(operand.input);
    if (exact) return exact;
    const family = familyAt(signature, index);
    const wanted = family?.shared && neighbours.kind !== 'null' ? neighbours : family?.usual;
    return literalFor(operand.input, wanted, !isOperator);
  });
  if (signature.role === 'aggregate') return aggregate(op, args, options, clauses);
  return signature.role === 'analytic'
    ? analytic(op, args, options)
    : call(op, args, options ?? signature.defaults?.(args.map(arg => arg.type)));
}

export const isBeyondSafe = (input: unknown): boolean => Number.isInteger(input) && !Number.isSafeInteger(input);

/** A float keeps this many digits as they were written. */
const FLOAT_DIGITS = 15;

/** A number as an integer or a decimal: as it was written if that is short, like `1e18`, or as it is held, like `2 ** 60`. */
export function exactLiteral(input: unknown): Literal | undefined {
  if (typeof input !== 'number' || !Number.isFinite(input) || Number.isSafeInteger(input)) return undefined;
  const isShort = Number(input.toPrecision(FLOAT_DIGITS)) === input;
  if (!Number.isInteger(input)) return isShort ? decimalLiteral(input, undefined) : undefined;
  const whole = isShort ? parseDecimal(String(input))!.units : BigInt(input);
  return BigInt.asIntN(64, whole) === whole ? naturalLiteral(whole) : decimalLiteral(whole, undefined);
}

/**
 * A literal of the `wanted` type if that holds the input exactly, else of the input's own type.
 * A decimal keeps its own digits unless `padDecimal` is set.
 */
export function literalFor(input: unknown, wanted?: DataType, padDecimal = true): Literal {
  if (input === undefined) throw new DataTypeError("A value is missing: got undefined. Use null for SQL's NULL.");
  if (input === null) return literal(null, wanted ?? types.null);
  if (!wanted || wanted.kind === 'null') return naturalLiteral(input);
  if (wanted.kind === 'decimal') return decimalLiteral(input, padDecimal ? wanted : undefined) ?? naturalLiteral(input);
  if (isInteger(wanted) && wanted.kind.endsWith('64') && wanted.kind !== 'uint64') return naturalLiteral(input);
  if (wanted.kind === 'date' && typeof input === 'string' && parseDate(input) === undefined && input.length > 10) {
    wanted = types.timestamp;
  }
  try {
    return literal(toDatum(input, nullable(wanted)), wanted);
  } catch (error) {
    const isMalformedText = typeof input === 'string' && ['date', 'time', 'timestamp', 'uuid'].includes(wanted.kind);
    if (isMalformedText) throw error;
    return naturalLiteral(input);
  }
}

function naturalLiteral(input: unknown): Literal {
  if (typeof input === 'number' && (input | 0) === input) return literal(input + 0, types.int32);
  const type = typeof input === 'bigint' && input >= 2n ** 63n ? types.uint64 : inferType([input]);
  return literal(toDatum(input, type), type);
}

function decimalLiteral(input: unknown, wanted: DataType | undefined): Literal | undefined {
  const exact = typeof input === 'object' ? undefined : parseDecimal(String(input));
  if (!exact || precisionOf(exact) > MAX_PRECISION) return undefined;
  if (wanted?.kind === 'decimal' && wanted.scale !== null) {
    const fits = exact.scale <= wanted.scale && precisionOf(exact) - exact.scale <= wanted.precision! - wanted.scale;
    if (fits) return literal(toDatum(input, wanted), wanted);
  }
  return literal(formatDecimal(exact.units, exact.scale), decimalType(precisionOf(exact), exact.scale));
}
