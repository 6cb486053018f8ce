import { castTo } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import type { Either } from '../../types/static-names.js';
import type { Strict } from '../../types/static-rules.js';
import { NODE } from '../node-key.js';
import { checkOptions } from '../options.js';
import { wrap } from '../wrappers.js';
import type { NumericValue } from './numeric.js';
import { build, connect } from './operands.js';
import type {
  AnyLike,
  BooleanLike,
  Chosen,
  Derived,
  KEYS,
  KeysOf,
  Like,
  Self,
  Shape,
  ShapeWith,
  Typed,
  TypeOf,
} from './typing.js';
import { Value } from './value.js';
import type { AggregateOptions, CumulativeOptions } from './window.js';
import { cumulative, reduce, WHERE } from './window.js';

/** What can be the other result beside `O`. A plain value adapts to its neighbour, so it allows anything. */
export type Beside<O> = [O] extends [Typed<infer T>] ? Like<T> : AnyLike;

const isGiven = (condition: unknown): boolean => condition !== undefined;

/** True, false or NULL. `Keys` are the column names that it equates across a join. */
export class BooleanValue<
  Type extends string = Either<'boolean'>,
  Form extends Shape = Shape,
  Label extends string = string,
  Keys extends string = never,
> extends Value<Type, Form, Label> {
  declare readonly [KEYS]: (keys: Keys) => void;

  /**
   * Whether both are true. False if either is false, even where the other is NULL.
   *
   * @example
   * await sb.literal(false).and(null).execute(); // => false
   */
  and<
    T extends string,
    F extends Shape,
    Own extends string,
    O extends BooleanLike,
    More extends readonly BooleanLike[] = [],
  >(
    this: Self<T, F> & { readonly [KEYS]?: (keys: Own) => void },
    other: O,
    ...more: More
  ): BooleanValue<
    Strict<'boolean', T | TypeOf<O | More[number]>>,
    ShapeWith<F, O | More[number]>,
    string,
    Own | KeysOf<O | More[number]>
  > {
    return wrap(connect('and', [this, other, ...more.filter(isGiven)]));
  }

  /**
   * Whether either is true, even where the other is NULL.
   *
   * @example
   * await sb.literal(true).or(null).execute(); // => true
   */
  or<T extends string, F extends Shape, O extends BooleanLike, More extends readonly BooleanLike[] = []>(
    this: Self<T, F>,
    other: O,
    ...more: More
  ): Derived<'boolean', T, F, O | More[number]> {
    return wrap(connect('or', [this, other, ...more.filter(isGiven)]));
  }

  /**
   * Whether exactly one is true.
   *
   * @example
   * await sb.literal(true).xor(true).execute(); // => false
   */
  xor<T extends string, F extends Shape, O extends BooleanLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('xor', [this, other]);
  }

  /**
   * The opposite. NULL stays NULL.
   *
   * @example
   * await sb.literal(true).not().execute(); // => false
   */
  not<T extends string, F extends Shape>(this: Self<T, F>): Derived<'boolean', T, F> {
    return build('not', [this]);
  }

  /**
   * The first argument where this is true, and the second where it is false or NULL.
   *
   * @example
   * const { n } = sb.memtable({ n: [5, 1, null] }).cols;
   * await n.gt(3).ifElse('high', 'other').execute(); // => ['high', 'other', 'other']
   */
  ifElse<T extends string, F extends Shape, const Then extends AnyLike, const Otherwise extends Beside<Then>>(
    this: Self<T, F>,
    then: Then,
    otherwise: Otherwise,
  ): Chosen<Then | Otherwise, Typed<T, F>> {
    return build('cases', [otherwise, this, then]);
  }

  /**
   * Whether any value is true. NULL over no values.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 5] }).cols;
   * await n.gt(3).any().execute(); // => true
   */
  any(options?: AggregateOptions): BooleanValue<'boolean', 'scalar'> {
    return wrap(reduce('any', [this[NODE]], checkOptions('any', options, WHERE)));
  }

  /**
   * Whether all values are true. NULL over no values.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 5] }).cols;
   * await n.gt(3).all().execute(); // => false
   */
  all(options?: AggregateOptions): BooleanValue<'boolean', 'scalar'> {
    return wrap(reduce('all', [this[NODE]], checkOptions('all', options, WHERE)));
  }

  /**
   * The number of true values. NULL over no values, where `sb.count({ where })` is 0.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 5, 6] }).cols;
   * await n.gt(3).sum().execute(); // => 2
   */
  sum(options?: AggregateOptions): NumericValue<'int64', 'scalar'> {
    return wrap(reduce('sum', [castTo(this[NODE], types.int32)], checkOptions('sum', options, WHERE)));
  }

  /**
   * The fraction of the values that are true.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 5] }).cols;
   * await n.gt(3).mean().execute(); // => 0.5
   */
  mean(options?: AggregateOptions): NumericValue<'float64', 'scalar'> {
    return wrap(reduce('mean', [castTo(this[NODE], types.int32)], checkOptions('mean', options, WHERE)));
  }

  /**
   * Whether any value up to the current row is true.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
   * await n.eq(2).cumAny().execute(); // => [false, true, true]
   */
  cumAny(options?: CumulativeOptions): BooleanValue<'boolean', 'column'> {
    return wrap(cumulative('cumAny', 'any', this[NODE], options));
  }

  /**
   * Whether all values up to the current row are true.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
   * await n.ne(2).cumAll().execute(); // => [true, false, false]
   */
  cumAll(options?: CumulativeOptions): BooleanValue<'boolean', 'column'> {
    return wrap(cumulative('cumAll', 'all', this[NODE], options));
  }
}
