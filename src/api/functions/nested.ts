import { literal } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { isTemporal, types } from '../../types/data-type.js';
import { toDatum } from '../../types/datum.js';
import { DataTypeError, IntegrityError } from '../../types/errors.js';
import { parseType } from '../../types/parse-type.js';
import type { BaseOf, ElementOf, StructOf, TypeArgument } from '../../types/static-names.js';
import type { Common } from '../../types/static-rules.js';
import { checkArity } from '../arity.js';
import { checkList, checkOptions, isPlainObject } from '../options.js';
import { intervalNode } from '../values/interval-nodes.js';
import type { PartsOf } from '../values/interval.js';
import { arrayNode, holdsExpression, structNode } from '../values/nested-nodes.js';
import { build, castNode, nodeOf, toNode } from '../values/operands.js';
import { timestampRange } from '../values/temporal-nodes.js';
import type {
  AnyLike,
  ArrayLike,
  CommonOf,
  DateLike,
  Derived,
  IntervalLike,
  NumberLike,
  ShapeWith,
  Typed,
  TypeOf,
  ValueOf,
} from '../values/typing.js';
import { wrap } from '../wrappers.js';

interface TypeOption<T> {
  /** The type of the result, where the parts do not settle it. */
  readonly type?: TypeArgument<T>;
}

type Built<Inferred, T, Parts> = ValueOf<
  `!${[T] extends [never] ? Inferred & string : BaseOf<T>}`,
  ShapeWith<'scalar', Parts>
>;

/** Plain parts are read as the type that is asked for, and expressions are cast to it. */
function asType(
  place: string,
  parts: object,
  options: TypeOption<string> | undefined,
  make: () => ValueNode,
): ValueNode {
  const { type } = checkOptions(place, options, ['type']);
  if (type === undefined) return make();
  return holdsExpression(parts) ? castNode(make(), type) : literal(toDatum(parts, parseType(type)), parseType(type));
}

/**
 * An array of expressions and plain values.
 *
 * @example
 * await sb.array([sb.literal(1).add(1), 3]).execute(); // => [2, 3]
 */
export function array<const Element extends AnyLike, T extends string = never>(
  elements: Iterable<Element>,
  options?: TypeOption<T>,
): Built<`array<${Common<CommonOf<Element>> & string}>`, T, Element> {
  checkArity('array', arguments, 2);
  const list = checkList('array', elements);
  return wrap(asType('array', list, options, () => arrayNode(list)));
}

/**
 * A struct of named expressions and plain values.
 *
 * @example
 * await sb.struct({ n: sb.literal(1).add(1), tag: 'a' }).execute(); // => { n: 2, tag: 'a' }
 */
export function struct<const Fields extends Readonly<Record<string, AnyLike>>, T extends string = never>(
  fields: Fields,
  options?: TypeOption<T>,
): Built<StructOf<{ [Name in keyof Fields]: Common<BaseOf<TypeOf<Fields[Name]>>> }>, T, Fields[keyof Fields]> {
  checkArity('struct', arguments, 2);
  if (!isPlainObject(fields))
    throw new DataTypeError('struct needs an object of named values, as in { x: c.x, y: 0 }.');
  return wrap(asType('struct', fields, options, () => structNode(fields)));
}

type Held<List> = List extends readonly (infer Item)[] ? Common<CommonOf<Item>> & string : ElementOf<TypeOf<List>>;
type ItemsOf<List> = List extends readonly (infer Item)[]
  ? Extract<Item, Typed<string, 'column'>> extends never
    ? never
    : Typed<'!any', 'column'>
  : List;

/**
 * A map from an array of keys and one of values, from an object, or from a `Map`.
 *
 * @example
 * await sb.map(['a'], [1]).execute(); // => new Map([['a', 1]])
 */
export function map<const Keys extends ArrayLike, const Values extends ArrayLike>(
  keys: Keys,
  values: Values,
): Derived<`map<${Held<Keys>}, ${Held<Values>}>`, never, 'scalar', ItemsOf<Keys | Values>>;
export function map<Key extends AnyLike, Item extends AnyLike>(
  entries: ReadonlyMap<Key, Item>,
): Built<`map<${Held<Key[]>}, ${Held<Item[]>}>`, never, Key | Item>;
export function map<const Entries extends Readonly<Record<string, AnyLike>>>(
  entries: Entries,
): Built<`map<string, ${Held<Entries[keyof Entries][]>}>`, never, Entries[keyof Entries]>;
export function map(keys: unknown, values?: unknown): unknown {
  checkArity('map', arguments, 2);
  if (values === undefined) {
    if (!isPlainObject(keys) && !(keys instanceof Map))
      throw new DataTypeError('map needs an array of keys and one of values, an object or a Map.');
    const entries = keys instanceof Map ? [...keys] : Object.entries(keys);
    return map(
      entries.map(([key]) => key),
      entries.map(([, value]) => value),
    );
  }
  if (Array.isArray(keys) && Array.isArray(values) && keys.length !== values.length) {
    throw new IntegrityError(
      `map needs a value for each key, but got ${keys.length} keys and ${values.length} values.`,
    );
  }
  return build(
    'map',
    [keys, values].map(list => (Array.isArray(list) ? arrayNode(list) : list)),
  );
}

type StampOf<O> =
  Extract<BaseOf<TypeOf<O>>, `timestamp(${string}`> extends infer Zoned extends string
    ? [Zoned] extends [never]
      ? 'timestamp'
      : Zoned
    : never;

/**
 * An array of the integers or timestamps from `start`, 0 by default, up to but not including `stop`.
 *
 * @example
 * await sb.range(1, 7, 2).execute(); // => [1, 3, 5]
 * await sb.range('2024-01-01', '2024-01-03', { days: 1 }).length().execute(); // => 2
 */
export function range<Stop extends NumberLike>(stop: Stop): Derived<'array<int64>', never, 'scalar', Stop>;
export function range<Start extends NumberLike, Stop extends NumberLike, Step extends NumberLike = never>(
  start: Start,
  stop: Stop,
  step?: Step,
): Derived<'array<int64>', never, 'scalar', Start | Stop | Step>;
export function range<Start extends DateLike, Stop extends DateLike, Step extends IntervalLike>(
  start: Start,
  stop: Stop,
  step: Step,
): Derived<`array<${StampOf<Start | Stop>}>`, never, 'scalar', Start | Stop | PartsOf<Step>>;
export function range(start: unknown, stop?: unknown, step?: unknown): unknown {
  checkArity('range', arguments, 3);
  if (stop === undefined) return build('range', [0, start, 1]);
  const isPoint = (bound: unknown): boolean =>
    typeof bound === 'string' || bound instanceof Date || isTemporal(nodeOf(bound)?.type ?? types.null);
  if (!isPoint(start) && !isPoint(stop)) return build('range', [start, stop, step === undefined ? 1 : step]);
  const wanted = [start, stop].map(nodeOf).find(bound => bound?.type.kind === 'timestamp')?.type ?? types.timestamp;
  return wrap(timestampRange(toNode(start, wanted), toNode(stop, wanted), intervalNode(step)));
}
