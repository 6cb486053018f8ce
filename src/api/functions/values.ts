import { literalFor } from '../../ir/apply.js';
import { literal as literalNode, param as paramNode } from '../../ir/leaves.js';
import { toDatum } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import { parseType } from '../../types/parse-type.js';
import type { TypeArgument } from '../../types/static-names.js';
import type { Strict } from '../../types/static-rules.js';
import { checkArity } from '../arity.js';
import { checkOptions, checkText } from '../options.js';
import type { Beside, BooleanValue } from '../values/boolean.js';
import type { NumericValue } from '../values/numeric.js';
import { build, choose, connect, nodeOf, pairsOf, predicateOf } from '../values/operands.js';
import type {
  AnyLike,
  BooleanLike,
  CastType,
  Chosen,
  Coalesced,
  Derived,
  KeysOf,
  Predicate,
  ShapeWith,
  Typed,
  TypeOf,
  ValueOf,
} from '../values/typing.js';
import type { ResultsIn } from '../values/value-typing.js';
import type { Value } from '../values/value.js';
import { wrap } from '../wrappers.js';

/**
 * A JavaScript value as an expression, of its own type or of the given one.
 *
 * @example
 * await sb.literal('2024-02-29', 'date').year().execute(); // => 2024
 */
export function literal<const V extends AnyLike, T extends string = never>(
  value: V,
  type?: TypeArgument<T>,
): ValueOf<[T] extends [never] ? TypeOf<V> : CastType<null extends V ? 'null' : '!any', T>, 'scalar'> {
  checkArity('literal', arguments, 2);
  if (nodeOf(value)) throw new DataTypeError('literal takes a JavaScript value. To convert an expression, use cast.');
  if (type === undefined || value === undefined) return wrap(literalFor(value));
  const wanted = parseType(type);
  if (wanted.name !== 'decimal') return wrap(literalNode(toDatum(value, wanted), wanted));
  return wrap(literalFor(toDatum(value, wanted), wanted));
}

let unnamedParams = 0;

/**
 * A value that is given when the expression runs, in `params`: by its name, or in a `Map` by the parameter itself. The
 * statement is compiled once for all values.
 *
 * @example
 * const next = sb.param('int64', { name: 'n' }).add(1);
 * await next.execute({ params: { n: 41 } }); // => 42
 */
export function param<T extends string>(
  type: TypeArgument<T>,
  options?: string | { readonly name?: string | undefined },
): ValueOf<T, 'scalar'> {
  checkArity('param', arguments, 2);
  const name = typeof options === 'string' ? options : checkOptions('param', options, ['name']).name;
  return wrap(paramNode(checkText('name', name ?? `param_${++unnamedParams}`), parseType(type)));
}

/**
 * The result of the first pair whose condition is true, else `otherwise` or NULL.
 *
 * @example
 * const { n } = sb.memtable({ n: [-1, 0, 1] }).cols;
 * await sb.cases([[n.lt(0), 'loss'], [n.gt(0), 'gain']], 'even').execute(); // => ['loss', 'even', 'gain']
 */
export function cases<
  const Pairs extends Iterable<readonly [when: Predicate, then: AnyLike]>,
  const Otherwise extends AnyLike = null,
>(
  branches: Pairs,
  otherwise?: Otherwise,
): Chosen<ResultsIn<Pairs> | Otherwise, Pairs extends Iterable<readonly [infer When, unknown]> ? When : never> {
  checkArity('cases', arguments, 2);
  return wrap(
    choose(
      pairsOf('cases', branches).map(([when, then]) => [predicateOf(when, 'cases'), then]),
      otherwise,
    ),
  );
}

/**
 * One value where the condition is true, and another where it is false or NULL.
 *
 * @example
 * await sb.ifElse(sb.literal(1).gt(0), 'yes', 'no').execute(); // => 'yes'
 */
export function ifElse<When extends Predicate, const Then extends AnyLike, const Otherwise extends Beside<Then>>(
  condition: When,
  then: Then,
  otherwise: Otherwise,
): Chosen<Then | Otherwise, When> {
  checkArity('ifElse', arguments, 3);
  return build('cases', [otherwise, predicateOf(condition, 'ifElse'), then]);
}

/**
 * The first argument that is not NULL.
 *
 * @example
 * const { n } = sb.memtable({ n: [1, null] }).cols;
 * await sb.coalesce(n, 0).execute(); // => [1, 0]
 */
export function coalesce<const First extends AnyLike, const Rest extends readonly Beside<First>[]>(
  first: First,
  ...rest: Rest
): Coalesced<[First, ...Rest]>;
export function coalesce<Item extends Typed>(...values: readonly Item[]): Chosen<Item>;
export function coalesce(...values: unknown[]): unknown {
  return build('coalesce', values);
}

/**
 * The greatest argument that is not NULL.
 *
 * @example
 * await sb.greatest(1, null, 3).execute(); // => 3
 */
export function greatest<const First extends AnyLike, const Rest extends readonly Beside<First>[]>(
  first: First,
  ...rest: Rest
): Coalesced<[First, ...Rest]>;
export function greatest<Item extends Typed>(...values: readonly Item[]): Chosen<Item>;
export function greatest(...values: unknown[]): unknown {
  return build('greatest', values);
}

/**
 * The least argument that is not NULL.
 *
 * @example
 * await sb.least(1, null, 3).execute(); // => 1
 */
export function least<const First extends AnyLike, const Rest extends readonly Beside<First>[]>(
  first: First,
  ...rest: Rest
): Coalesced<[First, ...Rest]>;
export function least<Item extends Typed>(...values: readonly Item[]): Chosen<Item>;
export function least(...values: unknown[]): unknown {
  return build('least', values);
}

/**
 * Whether all conditions are true. True if there are none.
 *
 * @example
 * await sb.and(sb.literal(1).gt(0), sb.literal(2).gt(3)).execute(); // => false
 */
export function and<Conditions extends readonly BooleanLike[]>(
  ...conditions: Conditions
): BooleanValue<
  Strict<'boolean', TypeOf<Conditions[number]>>,
  ShapeWith<'scalar', Conditions[number]>,
  string,
  KeysOf<Conditions[number]>
> {
  return wrap(connect('and', conditions));
}

/**
 * Whether any condition is true. False if there are none.
 *
 * @example
 * await sb.or(sb.literal(1).gt(0), sb.literal(2).gt(3)).execute(); // => true
 */
export function or<Conditions extends readonly BooleanLike[]>(
  ...conditions: Conditions
): Derived<'boolean', never, 'scalar', Conditions[number]> {
  return wrap(connect('or', conditions));
}

/**
 * A number from 0 up to 1, drawn once for each row however often the column is used.
 *
 * @example
 * await sb.random().lt(1).execute(); // => true
 */
export function random(): NumericValue<'!float64', 'scalar'> {
  checkArity('random', arguments, 0);
  return build('random', []);
}

/**
 * A random UUID, drawn once for each row.
 *
 * @example
 * (await sb.uuid().execute()).length; // => 36
 */
export function uuid(): Value<'!uuid', 'scalar'> {
  checkArity('uuid', arguments, 0);
  return build('uuid', []);
}
