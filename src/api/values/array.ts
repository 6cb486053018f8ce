import { variable } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { valuesIn } from '../../ir/traverse.js';
import { lambda } from '../../ir/values.js';
import type { ArrayType } from '../../types/data-type.js';
import { required, types } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import type { Either, BaseOf, ElementOf } from '../../types/static-names.js';
import type { Widened } from '../../types/static-rules.js';
import { NODE } from '../node-key.js';
import { wrap } from '../wrappers.js';
import type { BooleanValue } from './boolean.js';
import { searchArray } from './needles.js';
import { arrayNode } from './nested-nodes.js';
import type { NumericValue } from './numeric.js';
import { build, nodeOf, op, predicateOf, toNode } from './operands.js';
import type {
  AnyLike,
  ArrayLike,
  CommonOf,
  Derived,
  Like,
  NumberLike,
  Predicate,
  Self,
  Shape,
  ShapeWith,
  StringLike,
  Typed,
  TypeOf,
  ValueOf,
} from './typing.js';
import { Value } from './value.js';

type ElementFunction<T, Result> = (
  element: ValueOf<ElementOf<T>, 'scalar'>,
  index: NumericValue<'!int64', 'scalar'>,
) => Result;

type ZipFields<Lists, Seen extends 0[] = [0]> = Lists extends readonly [infer First, ...infer Rest]
  ? `f${Seen['length']}: ${ElementOf<TypeOf<First>>}${Rest extends [] ? '' : ', '}${ZipFields<Rest, [...Seen, 0]>}`
  : '';

/** A list of values of one type. Positions count from 0. */
export class ArrayValue<
  Type extends string = Either<`array<${string}>`>,
  Form extends Shape = Shape,
  Label extends string = string,
> extends Value<Type, Form, Label> {
  /**
   * The number of elements.
   *
   * @example
   * await sb.array([1, null]).length().execute(); // => 2
   */
  length<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int64', T, F> {
    return build('arrayLength', [this]);
  }

  /**
   * The element at a position. A negative one counts from the end. NULL out of range.
   *
   * @example
   * await sb.array([1, 2, 3]).at(-1).execute(); // => 3
   */
  at<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    position: O,
  ): ValueOf<ElementOf<T>, ShapeWith<F, O>> {
    return build('arrayAt', [this, position]);
  }

  /**
   * The elements from `start` up to `end`, as in JavaScript.
   *
   * @example
   * await sb.array([1, 2, 3]).slice(1).execute(); // => [2, 3]
   */
  slice<T extends string, F extends Shape, Start extends NumberLike = never, End extends NumberLike = never>(
    this: Self<T, F>,
    start?: Start,
    end?: End,
  ): Derived<BaseOf<T>, T, F, Start | End> {
    const from = start === undefined ? 0 : start;
    return build('arraySlice', end === undefined ? [this, from] : [this, from, end]);
  }

  /**
   * Whether an element equals this value.
   *
   * @example
   * await sb.array([1, 2]).contains(2).execute(); // => true
   */
  contains<T extends string, F extends Shape, O extends Like<ElementOf<T>>>(
    this: Self<T, F>,
    element: O,
  ): Derived<'boolean', T, F, O> {
    return wrap(searchArray('arrayContains', this[NODE], element));
  }

  /**
   * The position of the first element that equals this value, or -1.
   *
   * @example
   * await sb.array(['a', 'b']).index('b').execute(); // => 1
   */
  index<T extends string, F extends Shape, O extends Like<ElementOf<T>>>(
    this: Self<T, F>,
    element: O,
  ): Derived<'int64', T, F, O> {
    return wrap(searchArray('arrayIndex', this[NODE], element));
  }

  /**
   * The array without the elements that equal this value.
   *
   * @example
   * await sb.array([1, 2, 1]).remove(1).execute(); // => [2]
   */
  remove<T extends string, F extends Shape, O extends Like<ElementOf<T>>>(
    this: Self<T, F>,
    element: O,
  ): Derived<BaseOf<T>, T, F, O> {
    return wrap(searchArray('arrayRemove', this[NODE], element));
  }

  /**
   * This array followed by the others.
   *
   * @example
   * await sb.array([1]).concat([2], [3]).execute(); // => [1, 2, 3]
   */
  concat<T extends string, F extends Shape, Others extends readonly ArrayLike[]>(
    this: Self<T, F>,
    ...others: Others
  ): Derived<CommonOf<Typed<T> | Others[number]>, T, F, Others[number]> {
    return wrap(others.reduce<ValueNode>((list, other) => op('arrayConcat', [list, listOperand(other)]), this[NODE]));
  }

  /**
   * The elements so many times over.
   *
   * @example
   * await sb.array([1, 2]).repeat(2).execute(); // => [1, 2, 1, 2]
   */
  repeat<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    count: O,
  ): Derived<BaseOf<T>, T, F, O> {
    return build('arrayRepeat', [this, count]);
  }

  /**
   * The elements in ascending order, with NULLs last.
   *
   * @example
   * await sb.array([2, null, 1]).sort().execute(); // => [1, 2, null]
   */
  sort<T extends string, F extends Shape>(this: Self<T, F>): ValueOf<T, F> {
    return build('arraySort', [this]);
  }

  /**
   * The first occurrence of each element.
   *
   * @example
   * await sb.array([2, 1, 2]).unique().execute(); // => [2, 1]
   */
  unique<T extends string, F extends Shape>(this: Self<T, F>): ValueOf<T, F> {
    return build('arrayUnique', [this]);
  }

  /**
   * The elements of either array, once each.
   *
   * @example
   * await sb.array([1, 2]).union([2, 3]).execute(); // => [1, 2, 3]
   */
  union<T extends string, F extends Shape, O extends ArrayLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<CommonOf<Typed<T> | O>, T, F, O> {
    return build('arrayUnique', [op('arrayConcat', [this, listOperand(other)])]);
  }

  /**
   * The elements of both arrays, once each.
   *
   * @example
   * await sb.array([1, 2, 2]).intersect([2, 3]).execute(); // => [2]
   */
  intersect<T extends string, F extends Shape, O extends ArrayLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<CommonOf<Typed<T> | O>, T, F, O> {
    return build('arrayIntersect', [this, listOperand(other)]);
  }

  /**
   * The elements of the inner arrays as one array.
   *
   * @example
   * await sb.array([[1], [2, 3]]).flatten().execute(); // => [1, 2, 3]
   */
  flatten<T extends string, F extends Shape>(this: Self<T, F>): Derived<ElementOf<T>, T, F> {
    return build('arrayFlatten', [this]);
  }

  /**
   * The elements at each position as a struct with the fields `f1`, `f2` and so on. Shorter arrays give NULL.
   *
   * @example
   * await sb.array([1]).zip(['a']).execute(); // => [{ f1: 1, f2: 'a' }]
   */
  zip<T extends string, F extends Shape, Others extends readonly [ArrayLike, ...ArrayLike[]]>(
    this: Self<T, F>,
    ...others: Others
  ): Derived<`array<struct<${ZipFields<[Typed<T>, ...Others]>}>>`, T, F, Others[number]> {
    return build('arrayZip', [this, ...others.map(listOperand)]);
  }

  /**
   * Transforms each element. The function gets the element and its position, and may use the table's columns.
   *
   * @example
   * await sb.array([10, 20]).map((x, i) => x.add(i)).execute(); // => [10, 21]
   */
  map<T extends string, F extends Shape, O extends AnyLike>(
    this: Self<T, F>,
    transform: ElementFunction<T, O>,
  ): Derived<`array<${BaseOf<TypeOf<O>>}>`, T, ShapeWith<F, O>> {
    return build('arrayMap', [this, elementLambda('map', this[NODE], transform, toNode)]);
  }

  /**
   * The elements for which the function is true.
   *
   * @example
   * await sb.array([1, 2, 3]).filter(x => x.gt(1)).execute(); // => [2, 3]
   */
  filter<T extends string, F extends Shape, O extends Predicate>(
    this: Self<T, F>,
    keep: ElementFunction<T, O>,
  ): ValueOf<T, ShapeWith<F, O>> {
    return build('arrayFilter', [this, elementLambda('filter', this[NODE], keep, body => predicateOf(body, 'filter'))]);
  }

  /**
   * The texts with a separator between them. NULLs are skipped.
   *
   * @example
   * await sb.array(['a', null, 'b']).join('-').execute(); // => 'a-b'
   */
  join<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    separator: O,
  ): Derived<'string', T, F, O> {
    return build('arrayJoin', [this, separator]);
  }

  /**
   * The sum of the elements. Like `means`, `mins` and `maxs`, it skips NULLs and is NULL for an empty array.
   *
   * @example
   * await sb.array([1, 2]).sums().execute(); // => 3
   */
  sums<T extends string, F extends Shape>(this: Self<T, F>): ValueOf<Widened<ElementOf<T>>, F> {
    return build('arraySum', [this]);
  }

  /**
   * The mean of the elements.
   *
   * @example
   * await sb.array([1, 2]).means().execute(); // => 1.5
   */
  means<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('arrayMean', [this]);
  }

  /**
   * The least element.
   *
   * @example
   * await sb.array([2, 1]).mins().execute(); // => 1
   */
  mins<T extends string, F extends Shape>(this: Self<T, F>): ValueOf<ElementOf<T>, F> {
    return build('arrayMin', [this]);
  }

  /**
   * The greatest element.
   *
   * @example
   * await sb.array([2, 1]).maxs().execute(); // => 2
   */
  maxs<T extends string, F extends Shape>(this: Self<T, F>): ValueOf<ElementOf<T>, F> {
    return build('arrayMax', [this]);
  }

  /**
   * Whether any element is true.
   *
   * @example
   * await sb.array([true, false]).anys().execute(); // => true
   */
  anys<F extends Shape>(this: Self<string, F>): BooleanValue<'boolean', F> {
    return build('arrayAny', [this]);
  }

  /**
   * Whether all elements are true.
   *
   * @example
   * await sb.array([true, false]).alls().execute(); // => false
   */
  alls<F extends Shape>(this: Self<string, F>): BooleanValue<'boolean', F> {
    return build('arrayAll', [this]);
  }

  /**
   * A row for each element. In `select` or `mutate` the other columns repeat, and an empty or NULL array gives no row.
   *
   * @example
   * await sb.array([1, 2]).unnest().execute(); // => [1, 2]
   */
  unnest<T extends string, N extends string>(this: Self<T, Shape, N>): ValueOf<ElementOf<T>, 'column', N> {
    return wrap(op('unnest', [this]), this.getName());
  }
}

/** A JavaScript array stays plain, and so takes its neighbour's type, unless it holds expressions. */
const listOperand = (input: unknown): unknown =>
  Array.isArray(input) && input.some(nodeOf) ? arrayNode(input) : input;

function elementLambda(place: string, list: ValueNode, given: unknown, read: (body: unknown) => ValueNode): ValueNode {
  if (typeof given !== 'function') throw new DataTypeError(`${place} needs a function, such as x => x.gt(0).`);
  const element = variable('x', (list.type as ArrayType).element);
  const index = variable('i', required(types.int64));
  const body = read(given(wrap(element), wrap(index)));
  return lambda(valuesIn([body], Has.variable).includes(index) ? [element, index] : [element], body);
}
