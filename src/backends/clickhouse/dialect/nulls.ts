/**
 * An array, a map, a struct or an interval that may be NULL is a `Variant`, and one that may not is plain, in both
 * cases of exactly the type that `typeName` gives. ClickHouse's functions take only the plain form.
 */
import type { Call } from '../../../ir/nodes.js';
import type { DataType } from '../../../types/data-type.js';
import { isInteger, nullable } from '../../../types/data-type.js';
import type { Args, Context, Rule } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, isNull, or, uniqueSql } from '../../../sql/fragment.js';
import { isComposite, OPEN_SCALE, plainName, quoteText, toDecimal, typeName } from './types.js';

export const ifElse = (test: Piece, result: Piece, otherwise: Piece): Sql => fn('if', test, result, otherwise);

/** The `Variant` for a plain value, which is NULL where one of the tests is true. */
export function wrap(plain: Sql, type: DataType, context: Context, nullTests: readonly Sql[] = []): Sql {
  const variant = cast(plain, typeName(nullable(type), context));
  return (nullTests.length > 0 ? ifElse(or(...nullTests), 'NULL', variant) : variant).with({
    unwrapped: { plain, nullTests },
  });
}

/** The plain form of a value. Where it is NULL, that is some value of the type. */
export function unwrap(value: Sql, type: DataType, context: Context): Sql {
  if (!type.nullable) return value;
  if (!isComposite(type)) return fn('assumeNotNull', value);
  if (value.facts.unwrapped) return value.facts.unwrapped.plain;
  const plain = fn('variantElement', value, quoteText(plainName(type, context)));
  return type.kind === 'array' || type.kind === 'map' ? plain : fn('assumeNotNull', plain);
}

export function nullTests(value: Sql, type: DataType): readonly Sql[] {
  return type.nullable ? (value.facts.unwrapped?.nullTests ?? [isNull(value)]) : [];
}

/** The value in a form that can hold NULL, so that ClickHouse's default for a missing one is NULL. */
export function orNull(value: Sql, type: DataType, context: Context): Sql {
  if (!isComposite(type)) return fn('toNullable', value);
  return type.nullable ? value : wrap(value, type, context);
}

/** A value as it stands inside an array, a map or a struct. */
export const asElement = (value: Sql, type: DataType, context: Context): Sql =>
  isComposite(type) ? orNull(value, type, context) : value;

/** One of several values that an operation chooses from, in the form of its result. */
export function asResult(value: Sql, type: DataType, result: DataType, context: Context): Sql {
  if (isComposite(result)) return result.nullable ? orNull(value, type, context) : unwrap(value, type, context);
  // Nor for decimals of different scales, as those of any size may have.
  if (result.name === 'decimal') return toDecimal(value, 76, OPEN_SCALE);
  // ClickHouse has no common type for signed and unsigned integers of 64 bits.
  if (!isInteger(result) || type.kind === result.kind || !type.kind.startsWith('u') || result.kind !== 'int64')
    return value;
  return type.kind === 'uint64'
    ? fn(
        'accurateCast',
        cleared(fn('toUInt64', value), type, 'UInt64'),
        quoteText(typeName(type.nullable ? nullable(result) : result, context)),
      )
    : fn('toInt64', value);
}

/** A rule that is written for plain arguments and gives a plain result, made NULL where an argument is. */
export const strict =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const isOperand = (index: number): boolean => node.args[index]!.kind !== 'lambda';
    const tests = args.flatMap((arg, index) => (isOperand(index) ? nullTests(arg, node.args[index]!.type) : []));
    const plain = args.map((arg, index) => (isOperand(index) ? unwrap(arg, node.args[index]!.type, context) : arg));
    return guarded(rule(plain as unknown as Args, node, context), tests, node, context);
  };

/** Operations that take a value out of another, which is already in the form that can hold NULL. */
const EXTRACTS = new Set(['arrayAt', 'arrayMin', 'arrayMax', 'mapGet', 'structField']);

function guarded(result: Sql, tests: readonly Sql[], node: Call, context: Context): Sql {
  const distinct = uniqueSql(tests);
  if (isComposite(node.type) && node.type.nullable && !EXTRACTS.has(node.op))
    return wrap(result, node.type, context, distinct);
  return distinct.length > 0 ? ifElse(or(...distinct), 'NULL', result) : result;
}

/** An error where the test is true, and otherwise the value, which is not composite. */
export const failIf = (test: Sql, message: string, value: Piece): Sql =>
  // throwIf would also look at what lies under a NULL.
  ifElse(fn('throwIf', fn('ifNull', test, 0), quoteText(message)), 'NULL', value).with({ checked: true });

/** A function of one element, for `arrayMap` and `arrayFilter`. */
export function lambda(context: Context, body: (item: Sql) => Sql): string {
  const item = atom(context.freshName('x'));
  return `${item} -> ${body(item).text}`;
}

export const mapEach = (items: Sql, context: Context, body: (item: Sql) => Sql): Sql =>
  fn('arrayMap', lambda(context, body), items);

/** Writes a long scalar once for a body that uses it often. Nested repetition would multiply the text. */
export const using = (value: Sql, context: Context, body: (name: Sql) => Sql): Sql =>
  value.text.length <= 60
    ? body(value)
    : fn('arrayElement', mapEach(atom(`[${value.text}]`), context, body), 1).with({ checked: true });

/** A check also meets whatever number lies under a NULL, which the way through a Variant clears. `name` is the number's type. */
export const cleared = (value: Sql, type: DataType, name: string): Sql =>
  type.nullable ? fn('variantElement', cast(cast(value, `Nullable(${name})`), `Variant(${name})`), `'${name}'`) : value;
