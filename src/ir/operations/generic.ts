import type { DataType } from '../../types/data-type.js';
import { types } from '../../types/data-type.js';
import { parseType } from '../../types/parse-type.js';
import { canCast } from '../../types/promotion.js';
import type { Options } from '../nodes.js';
import type { Udf } from '../udf.js';
import type { OptionCheck, Signature } from './signature.js';
import { any, boolean, firstType, orderable, reject, shared, sharedType, string, text } from './signature.js';

const value = shared(any);
const ordered = shared(orderable);
const equality: Signature = { params: [value, value], unify: 'operands', returns: types.boolean };
const ordering: Signature = { params: [ordered, ordered], unify: 'operands', returns: types.boolean };
const logical: Signature = { params: [boolean, boolean], returns: types.boolean };
const allNullable = (args: readonly DataType[]): boolean => args.every(type => type.nullable);
const extreme: Signature = { params: [ordered], rest: [ordered], returns: sharedType, nulls: allNullable };

function castTarget([from]: readonly DataType[], options: Options): DataType {
  const to = parseType(options.to as string);
  return canCast(from!, to) ? to : reject(`A value of type ${from!.name} cannot be cast to ${to.name}.`);
}

const udfCheck: OptionCheck = {
  description: 'a UDF',
  accepts: udf => typeof (udf as Udf | undefined)?.body === 'object',
};

/** The API casts the arguments to the UDF's declared types. */
export const udfSignature: Signature = {
  params: [],
  rest: [any],
  options: { udf: udfCheck },
  returns: (_, options) => (options.udf as Udf).returns,
  nulls: (args, options) => {
    const udf = options.udf as Udf;
    return udf.returns.nullable || (udf.nulls === 'skip' && args.some(type => type.nullable));
  },
};

/** NaN equals itself and is greater than every other number. False is less than true. */
export const genericOperations = {
  eq: equality,
  ne: equality,
  lt: ordering,
  le: ordering,
  gt: ordering,
  ge: ordering,
  /** Equality in which NULL equals NULL. */
  identicalTo: { ...equality, nulls: 'never' },
  /** `low <= value AND value <= high`, in three-valued logic. */
  between: { ...ordering, params: [ordered, ordered, ordered] },
  /** The OR of the equalities with the other arguments, of which there is at least one. */
  isIn: { ...equality, rest: [value] },
  isNull: { params: [any], returns: types.boolean, nulls: 'never' },
  notNull: { params: [any], returns: types.boolean, nulls: 'never' },
  /** `and` and `or` are SQL's: false AND NULL is false. */
  and: logical,
  or: logical,
  xor: logical,
  not: { params: [boolean], returns: types.boolean },
  /** A later argument is evaluated only where the earlier ones are NULL. */
  coalesce: { params: [value], rest: [value], returns: sharedType, nulls: allNullable },
  nullIf: { params: [value, value], returns: sharedType, nulls: 'maybe' },
  /** `greatest` and `least` skip NULLs. */
  greatest: extreme,
  least: extreme,
  /** The default, then pairs of a condition and a result. A result is evaluated only where it is chosen. */
  cases: {
    params: [value, boolean, value],
    rest: [boolean, value],
    returns: sharedType,
    nulls: args => args.some((type, index) => index % 2 === 0 && type.nullable),
  },
  /**
   * A value that does not convert or fit is an error.
   *
   * - To an integer truncates; to a decimal rounds half away from zero, a float by its shortest digits;
   *   to a boolean is `<> 0`.
   * - From text, outer spaces are ignored. A number is digits with an optional sign, point and exponent (so '1.9'
   *   is the integer 1), and a float may be `nan`, `inf` or `infinity`. A boolean is `true`, `false`, `t`, `f`, `1`
   *   or `0` in any case. Dates, times and timestamps are the ISO forms of `types/calendar.ts`; a date may carry a time.
   * - To text: `true`; `1.50` for a decimal, with its scale; for a float the shortest digits that read back, as
   *   `100.0`, `1.5e-07`, `1e+16`, `nan`, `inf`, with an exponent below 1e-4 and from 1e16; `2024-01-31 23:59:58.5`.
   * - Text and binary convert as UTF-8; text and JSON by parsing and printing.
   * - A timestamp with a zone meets dates, times and texts without an offset on that zone's clocks. One without a
   *   zone is the same instant in UTC.
   */
  cast: { params: [any], options: { to: text }, returns: castTarget },
  /** `cast`, with NULL in place of an error. */
  tryCast: { params: [any], options: { to: text }, returns: castTarget, nulls: 'maybe' },
  /** Its argument, declared never NULL. */
  assumeNotNull: { params: [any], returns: firstType, nulls: 'never' },
  /** The first 13 hexadecimal digits of the MD5 of the UTF-8 text, as a number below 2^52. */
  hash: { params: [string], returns: types.int64 },
  /** Uniform in [0, 1). */
  random: { params: [], returns: types.float64, volatile: true },
  /** Version 4. */
  uuid: { params: [], returns: types.uuid, volatile: true },
  udf: udfSignature,
} satisfies Record<string, Signature>;
