import { equalNodes } from '../../ir/equality.js';
import { columnsOf } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { project } from '../../ir/relations.js';
import { castTo, hasExactlyOneRow, subquery } from '../../ir/values.js';
import { formatType, isFloat, types } from '../../types/data-type.js';
import { DataTypeError, IntegrityError } from '../../types/errors.js';
import type { BaseOf, TypeArgument } from '../../types/static-names.js';
import type { Strict } from '../../types/static-rules.js';
import type { Entry, SchemaFrom } from '../../types/static-schema.js';
import type { Lifted } from '../expression.js';
import { Expression } from '../expression.js';
import { isColumnShaped, liftValue } from '../lift.js';
import { LABEL, NODE, RELATION } from '../node-key.js';
import { checkOptions, checkText, isPlainObject } from '../options.js';
import type { DynamicColumns } from '../table/cols.js';
import { columnCounts, columnTopK } from '../table/counts.js';
import { isSortable } from '../table/duplicates.js';
import type { Table } from '../table/table.js';
import { wrap, wrapTable } from '../wrappers.js';
import type { PickOptions } from './aggregate-nodes.js';
import { atExtreme, PICK_OPTIONS, picked, quantileOf, rankedBy } from './aggregate-nodes.js';
import type { ArrayValue } from './array.js';
import type { BooleanValue } from './boolean.js';
import { membership } from './membership.js';
import type { NumericValue } from './numeric.js';
import { build, castNode, choose, defaultName, op, pairsOf } from './operands.js';
import type { SortOptions } from './sort-key.js';
import { SortKey } from './sort-key.js';
import type { StringValue } from './string.js';
import { instant } from './temporal-nodes.js';
import type {
  AnyLike,
  CastType,
  Chosen,
  Coalesced,
  CommonOf,
  Derived,
  Like,
  NAME,
  Reduced,
  Self,
  Shape,
  SHAPE,
  ShapeWith,
  SharedName,
  TYPE,
  Typed,
  TypeOf,
  ValueOf,
} from './typing.js';
import type { Branches, Candidates, Counts, Membership, QuantileOf, ResultsIn, Shifted, TopK } from './value-typing.js';
import type { AggregateOptions, CumulativeOptions, DistinctOption, OrderedOptions, WindowOptions } from './window.js';
import { cumulative, reduce, WHERE, WINDOW_OPTIONS, withinWindow } from './window.js';

/** An expression with a type, a shape and a name. It has the methods that all types share. */
export class Value<
  out Type extends string = string,
  out Form extends Shape = Shape,
  out Label extends string = string,
> extends Expression<Record<string, Type>, Form> {
  declare readonly [TYPE]: Type;
  declare readonly [SHAPE]: Form;
  declare readonly [NAME]: Label;
  declare readonly [NODE]: ValueNode;
  declare readonly [LABEL]: string | undefined;
  #lifted: Lifted | undefined;

  constructor(node: ValueNode, name?: string) {
    super();
    this[NODE] = node;
    this[LABEL] = name;
  }

  [RELATION](): Lifted {
    const node = this[NODE];
    return (this.#lifted ??= {
      relation: relationOf(node, this.getName()),
      form: isColumnShaped(node) ? 'column' : 'scalar',
    });
  }

  /**
   * The same value under another name, which it keeps as a column of a result.
   *
   * @example
   * sb.literal(1).name('one').asTable().columns; // => ['one']
   */
  name<T extends string, F extends Shape, const Name extends string>(
    this: Self<T, F>,
    name: Name,
  ): ValueOf<T, F, Name> {
    return wrap(this[NODE], checkText('name', name));
  }

  /**
   * The name that the value has as a column: its own, or a sketch of the expression.
   *
   * @example
   * sb.memtable({ n: [1] }).cols.n.sum().getName(); // => 'sum(n)'
   */
  getName(): Label {
    return (this[LABEL] ?? defaultName(this[NODE])) as Label;
  }

  /**
   * The type as it is written in a schema, with a leading `!` if the value is never NULL.
   *
   * @example
   * sb.literal('a').type(); // => '!string'
   */
  type(): string {
    return formatType(this[NODE].type);
  }

  /**
   * This value as a sort key, least first.
   *
   * @example
   * const t = sb.memtable({ n: [2, null, 1] });
   * await t.orderBy(c => c.n.asc({ nullsFirst: true })).cols.n.execute(); // => [null, 1, 2]
   */
  asc(options?: SortOptions): SortKey<never> {
    return new SortKey(this, false, options);
  }

  /**
   * This value as a sort key, greatest first.
   *
   * @example
   * const t = sb.memtable({ n: [1, null, 2] });
   * await t.orderBy(c => c.n.desc()).cols.n.execute(); // => [2, 1, null]
   */
  desc(options?: SortOptions): SortKey<never> {
    return new SortKey(this, true, options);
  }

  /**
   * A table with this value as its only column.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2] }).cols;
   * await n.sum().name('total').asTable().execute(); // => [{ total: 3 }]
   */
  asTable<T extends string, N extends string>(this: Self<T, Shape, N>): Table<SchemaFrom<Entry<N, T>>> {
    return wrapTable(this[RELATION]().relation);
  }

  /**
   * This value as a subquery over its own table, which must give at most one row.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2, 3] });
   * await t.filter(c => c.n.lt(3)).select(c => ({ n: c.n.add(t.cols.n.max().asScalar()) })).cols.n.execute(); // => [4, 5]
   */
  asScalar<T extends string, F extends Shape, N extends string>(
    this: Self<T, F, N>,
  ): ValueOf<F extends 'scalar' ? T : T extends `!${infer Base}` ? Base : T, 'scalar', N> {
    const node = this[NODE];
    const isAlone = node.kind === 'subquery' || !(node.flags & (Has.field | Has.aggregate | Has.unnest));
    const isScalar = isAlone && !(node.kind === 'subquery' && node.form === 'in');
    return wrap(isScalar ? node : subquery('scalar', this[RELATION]().relation), this.getName());
  }

  /**
   * Whether the two expressions are built alike. To compare their values, use `eq`.
   *
   * @example
   * sb.literal(1).add(2).equals(sb.literal(1).add(2)); // => true
   */
  equals(other: unknown): boolean {
    return other instanceof Value && this.getName() === other.getName() && equalNodes(this[NODE], other[NODE]);
  }

  /**
   * Calls a function with this value and any further arguments.
   *
   * @example
   * await sb.literal(2).pipe((x, by) => x.mul(by), 10).execute(); // => 20
   */
  pipe<Args extends unknown[], Result>(step: (value: this, ...args: Args) => Result, ...args: Args): Result {
    return step(this, ...args);
  }

  /** The steps of the expression as text, or a sketch of one that needs a table around it. Runs nothing. */
  override toString(): string {
    try {
      return super.toString();
    } catch (error) {
      if (error instanceof IntegrityError) return `${this.getName()}: ${this.type()}`;
      throw error;
    }
  }

  /** Stops `c.x > 3` and `${c.x}`, which JavaScript would otherwise compute from the object. */
  [Symbol.toPrimitive](): never {
    throw new DataTypeError(
      'An expression cannot be used with a JavaScript operator or in a template. Use its methods: ' +
        'c.x.gt(3) for c.x > 3, c.x.add(1) for c.x + 1, c.s.concat(…) for text, or toString() for its plan.',
    );
  }

  /**
   * Whether the two are equal. NULL if either is NULL; see `identicalTo` and `isNull`.
   *
   * @example
   * await sb.literal('a').eq('A').execute(); // => false
   */
  eq<T extends string, F extends Shape, N extends string, O extends Like<T>>(
    this: Self<T, F, N>,
    other: O,
  ): BooleanValue<Strict<'boolean', T | TypeOf<O>>, ShapeWith<F, O>, string, SharedName<N, O>> {
    return build('eq', [this, other]);
  }

  /**
   * Whether the two differ. NULL if either is NULL.
   *
   * @example
   * await sb.literal(1).ne(2).execute(); // => true
   */
  ne<T extends string, F extends Shape, O extends Like<T>>(this: Self<T, F>, other: O): Derived<'boolean', T, F, O> {
    return build('ne', [this, other]);
  }

  /**
   * Whether this is less than the other.
   *
   * @example
   * await sb.literal('Z').lt('a').execute(); // => true
   */
  lt<T extends string, F extends Shape, O extends Like<T>>(this: Self<T, F>, other: O): Derived<'boolean', T, F, O> {
    return build('lt', [this, other]);
  }

  /**
   * Whether this is less than or equal to the other.
   *
   * @example
   * await sb.literal(2).le(2).execute(); // => true
   */
  le<T extends string, F extends Shape, O extends Like<T>>(this: Self<T, F>, other: O): Derived<'boolean', T, F, O> {
    return build('le', [this, other]);
  }

  /**
   * Whether this is greater than the other.
   *
   * @example
   * await sb.date('2024-02-01').gt('2024-01-31').execute(); // => true
   */
  gt<T extends string, F extends Shape, O extends Like<T>>(this: Self<T, F>, other: O): Derived<'boolean', T, F, O> {
    return build('gt', [this, other]);
  }

  /**
   * Whether this is greater than or equal to the other.
   *
   * @example
   * await sb.literal(1).ge(2).execute(); // => false
   */
  ge<T extends string, F extends Shape, O extends Like<T>>(this: Self<T, F>, other: O): Derived<'boolean', T, F, O> {
    return build('ge', [this, other]);
  }

  /**
   * Equality in which NULL equals NULL, so the result is never NULL.
   *
   * @example
   * await sb.literal(null, 'int32').identicalTo(null).execute(); // => true
   */
  identicalTo<T extends string, F extends Shape, O extends Like<T>>(
    this: Self<T, F>,
    other: O,
  ): BooleanValue<'!boolean', ShapeWith<F, O>> {
    return build('identicalTo', [this, other]);
  }

  /**
   * Whether this is from `low` to `high`, both included.
   *
   * @example
   * await sb.literal(5).between(1, 5).execute(); // => true
   */
  between<T extends string, F extends Shape, Low extends Like<T>, High extends Like<T>>(
    this: Self<T, F>,
    low: Low,
    high: High,
  ): Derived<'boolean', T, F, Low | High> {
    return build('between', [this, low, high]);
  }

  /**
   * Whether this is NULL.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, null] }).cols;
   * await n.isNull().execute(); // => [false, true]
   */
  isNull<F extends Shape>(this: Self<string, F>): BooleanValue<'!boolean', F> {
    return build('isNull', [this]);
  }

  /**
   * Whether this is not NULL.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, null] }).cols;
   * await n.notNull().execute(); // => [true, false]
   */
  notNull<F extends Shape>(this: Self<string, F>): BooleanValue<'!boolean', F> {
    return build('notNull', [this]);
  }

  /**
   * Whether this is in a list, an array, a column or a table of one column. As in SQL, it is NULL where there is no
   * match and one of the list or the column is NULL.
   *
   * @example
   * await sb.literal(2).isIn([1, 2]).execute(); // => true
   */
  isIn<T extends string, F extends Shape, C extends Candidates<T>>(
    this: Self<T, F>,
    candidates: C,
  ): Membership<T, F, C> {
    return wrap(membership('isIn', this[NODE], candidates));
  }

  /**
   * The negation of `isIn`. A NULL among the candidates makes it NULL; `antiJoin` ignores those.
   *
   * @example
   * await sb.literal(3).notIn([1, 2]).execute(); // => true
   */
  notIn<T extends string, F extends Shape, C extends Candidates<T>>(
    this: Self<T, F>,
    candidates: C,
  ): Membership<T, F, C> {
    return build('not', [membership('notIn', this[NODE], candidates)]);
  }

  /**
   * The number of values that are not NULL.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 1, null] }).cols;
   * await n.count().execute(); // => 2
   */
  count(options?: AggregateOptions & DistinctOption): NumericValue<'!int64', 'scalar'> {
    return wrap(reduce('count', [this[NODE]], checkOptions('count', options, ['where', 'distinct'])));
  }

  /**
   * The number of distinct values that are not NULL.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 1, 2, null] }).cols;
   * await n.nunique().execute(); // => 2
   */
  nunique(options?: AggregateOptions): NumericValue<'!int64', 'scalar'> {
    return wrap(reduce('count', [this[NODE]], { ...checkOptions('nunique', options, WHERE), distinct: true }));
  }

  /**
   * The same as `nunique`: engines' estimates differ, so the count is exact.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 1, 2] }).cols;
   * await n.approxNunique().execute(); // => 2
   */
  approxNunique(options?: AggregateOptions): NumericValue<'!int64', 'scalar'> {
    return this.nunique(options);
  }

  /**
   * The least value.
   *
   * @example
   * const { n } = sb.memtable({ n: [3, 1, 2] }).cols;
   * await n.min({ where: n.gt(1) }).execute(); // => 2
   */
  min<T extends string>(this: Self<T>, options?: AggregateOptions): Reduced<T> {
    return wrap(reduce('min', [this[NODE]], checkOptions('min', options, WHERE)));
  }

  /**
   * The greatest value.
   *
   * @example
   * const { n } = sb.memtable({ n: [3, 1, 2] }).cols;
   * await n.max().execute(); // => 3
   */
  max<T extends string>(this: Self<T>, options?: AggregateOptions): Reduced<T> {
    return wrap(reduce('max', [this[NODE]], checkOptions('max', options, WHERE)));
  }

  /**
   * The value in the row with the least key. Ties go by the table's order, then to the least value.
   *
   * @example
   * const { name, age } = sb.memtable({ name: ['Ann', 'Bo'], age: [31, 7] }).cols;
   * await name.argMin(age).execute(); // => 'Bo'
   */
  argMin<T extends string>(this: Self<T>, key: Typed, options?: AggregateOptions): Reduced<T> {
    return wrap(atExtreme(this[NODE], key, false, checkOptions('argMin', options, WHERE)));
  }

  /**
   * The value in the row with the greatest key. Ties go by the table's order, then to the least value.
   *
   * @example
   * const { name, age } = sb.memtable({ name: ['Ann', 'Bo'], age: [31, 7] }).cols;
   * await name.argMax(age).execute(); // => 'Ann'
   */
  argMax<T extends string>(this: Self<T>, key: Typed, options?: AggregateOptions): Reduced<T> {
    return wrap(atExtreme(this[NODE], key, true, checkOptions('argMax', options, WHERE)));
  }

  /**
   * The first value that is not NULL, by `orderBy` or else by the table's order.
   *
   * @example
   * const { n } = sb.memtable({ n: [2, 3, 1] }).cols;
   * await n.first({ orderBy: n.desc() }).execute(); // => 3
   */
  first<T extends string>(this: Self<T>, options?: PickOptions): Reduced<T> {
    return wrap(picked('first', this[NODE], checkOptions('first', options, PICK_OPTIONS)));
  }

  /**
   * The last value that is not NULL, by `orderBy` or else by the table's order.
   *
   * @example
   * const { n } = sb.memtable({ n: [2, null, 1] }).cols;
   * await n.last({ orderBy: n }).execute(); // => 2
   */
  last<T extends string>(this: Self<T>, options?: PickOptions): Reduced<T> {
    return wrap(picked('last', this[NODE], checkOptions('last', options, PICK_OPTIONS)));
  }

  /**
   * Some value that is not NULL, for a column that is the same throughout a group.
   *
   * @example
   * const { n } = sb.memtable({ n: [null, 7, 7] }).cols;
   * await n.arbitrary().execute(); // => 7
   */
  arbitrary<T extends string>(this: Self<T>, options?: AggregateOptions): Reduced<T> {
    // The minimum is a choice on which all engines agree.
    const name = isSortable(this[NODE].type) ? 'min' : 'first';
    return wrap(reduce(name, [this[NODE]], checkOptions('arbitrary', options, WHERE)));
  }

  /**
   * The most frequent value; of several, the least.
   *
   * @example
   * const { n } = sb.memtable({ n: [3, 3, 2, 2, 1] }).cols;
   * await n.mode().execute(); // => 2
   */
  mode<T extends string>(this: Self<T>, options?: AggregateOptions): Reduced<T> {
    return wrap(reduce('mode', [this[NODE]], checkOptions('mode', options, WHERE)));
  }

  /**
   * The middle value. Of two middle values it is the mean for numbers, and otherwise the lesser.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 4, 9] }).cols;
   * await n.median().execute(); // => 3
   */
  median<T extends string>(this: Self<T>, options?: AggregateOptions): Reduced<QuantileOf<T>> {
    return wrap(quantileOf(this[NODE], 0.5, checkOptions('median', options, WHERE)));
  }

  /**
   * The same as `median`: engines' estimates differ, so it is exact.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 9] }).cols;
   * await n.approxMedian().execute(); // => 2
   */
  approxMedian<T extends string>(this: Self<T>, options?: AggregateOptions): Reduced<QuantileOf<T>> {
    return wrap(quantileOf(this[NODE], 0.5, checkOptions('approxMedian', options, WHERE)));
  }

  /**
   * The value below which this fraction of the values lie. Numbers are interpolated linearly; for other types it
   * is the least value that reaches the fraction. Several fractions give an array.
   *
   * @example
   * const { n } = sb.memtable({ n: [0, 10] }).cols;
   * await n.quantile(0.25).execute(); // => 2.5
   */
  quantile<T extends string>(this: Self<T>, fraction: number, options?: AggregateOptions): Reduced<QuantileOf<T>>;
  quantile<T extends string>(
    this: Self<T>,
    fractions: readonly number[],
    options?: AggregateOptions,
  ): ArrayValue<`!array<${QuantileOf<T>}>`, 'scalar'>;
  quantile(fraction: number | readonly number[], options?: AggregateOptions): unknown {
    const at = (q: number): ValueNode => quantileOf(this[NODE], q, checkOptions('quantile', options, WHERE));
    return Array.isArray(fraction) ? build('array', fraction.map(at)) : wrap(at(fraction as number));
  }

  /**
   * The values as an array, by `orderBy` or else by the table's order; distinct values are otherwise sorted. NULL over no values.
   *
   * @example
   * const { n } = sb.memtable({ n: [2, null, 1] }).cols;
   * await n.collect({ orderBy: n }).execute(); // => [1, 2]
   */
  collect<T extends string>(
    this: Self<T>,
    options?: PickOptions & DistinctOption,
  ): ArrayValue<`array<${BaseOf<T>}>`, 'scalar'> {
    return wrap(picked('collect', this[NODE], checkOptions('collect', options, [...PICK_OPTIONS, 'distinct'])));
  }

  /**
   * The values as text, with a separator that is a comma by default.
   *
   * @example
   * const { n } = sb.memtable({ n: [2, 1] }).cols;
   * await n.groupConcat('-', { orderBy: n }).execute(); // => '1-2'
   */
  groupConcat(separator?: string, options?: OrderedOptions & DistinctOption): StringValue<'string', 'scalar'>;
  groupConcat(options: OrderedOptions & DistinctOption): StringValue<'string', 'scalar'>;
  groupConcat(separator: unknown = ',', options?: OrderedOptions & DistinctOption): unknown {
    if (isPlainObject(separator)) return this.groupConcat(',', separator);
    const clauses = checkOptions('groupConcat', options, ['where', 'orderBy', 'distinct']);
    return wrap(reduce('groupConcat', [castTo(this[NODE], types.string)], clauses, { separator }));
  }

  /**
   * A table of each distinct value, NULL included, and its number of rows.
   *
   * @example
   * const { n } = sb.memtable({ n: [7, 7] }).cols;
   * await n.valueCounts().execute(); // => [{ n: 7, n_count: 2 }]
   */
  valueCounts<T extends string, N extends string, const Name extends string = never>(
    this: Self<T, Shape, N>,
    options?: { readonly name?: Name },
  ): Table<Counts<N, T, NoInfer<Name>>> {
    return wrapTable(columnCounts(this[NODE], this.getName(), checkOptions('valueCounts', options, ['name'])));
  }

  /**
   * The `k` most frequent values, or those with the greatest aggregate `by`. Of ties, the least value comes first.
   *
   * @example
   * const { n } = sb.memtable({ n: [5, 7, 7] }).cols;
   * await n.topK(1).execute(); // => [{ n: 7, n_count: 2 }]
   */
  topK<
    T extends string,
    N extends string,
    const Name extends string = never,
    By extends Typed<string, 'scalar'> = never,
  >(
    this: Self<T, Shape, N>,
    k?: number,
    options?: { readonly by?: By | ((c: DynamicColumns) => By); readonly name?: Name },
  ): Table<TopK<N, T, Name, By>> {
    return wrapTable(columnTopK(this[NODE], this.getName(), k, checkOptions('topK', options, ['by', 'name'])));
  }

  /**
   * Computes each aggregate and window function in this value over a window. Without `rows` or `range` a window spans
   * its whole partition.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
   * await n.sum().over({ rows: [-1, 0] }).execute(); // => [1, 3, 5]
   */
  over<T extends string, N extends string>(this: Self<T, Shape, N>, options?: WindowOptions): ValueOf<T, 'column', N> {
    const node = this[NODE];
    if (!(node.flags & (Has.aggregate | Has.analytic | Has.window))) {
      throw new IntegrityError(
        'over needs an aggregate or a window function, as in c.x.sum().over(…) or sb.count().over(…).',
      );
    }
    return wrap(withinWindow(node, checkOptions('over', options, WINDOW_OPTIONS)), this[LABEL]);
  }

  /**
   * The value `offset` rows earlier, or `fallback` where there is no such row.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
   * await n.lag().execute(); // => [null, 1, 2]
   */
  lag<T extends string, O extends Like<T> | null = null>(this: Self<T>, offset = 1, fallback?: O): Shifted<T, O> {
    return build('lag', fallback === undefined ? [this] : [this, fallback], { offset });
  }

  /**
   * The value `offset` rows later, or `fallback` where there is no such row.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
   * await n.lead(2, 0).execute(); // => [3, 0, 0]
   */
  lead<T extends string, O extends Like<T> | null = null>(this: Self<T>, offset = 1, fallback?: O): Shifted<T, O> {
    return build('lead', fallback === undefined ? [this] : [this, fallback], { offset });
  }

  /**
   * The value at a position of the window, counted from 0.
   *
   * @example
   * const { n } = sb.memtable({ n: [10, 20] }).orderBy('n').cols;
   * await n.nth(1).execute(); // => [20, 20]
   */
  nth<T extends string>(this: Self<T>, position: number): ValueOf<BaseOf<T>, 'column'> {
    return build('nth', [this], { position });
  }

  /**
   * The number of rows with a lesser value.
   *
   * @example
   * const { n } = sb.memtable({ n: [5, 5, 9] }).orderBy('n').cols;
   * await n.rank().execute(); // => [0, 0, 2]
   */
  rank(): NumericValue<'!int64', 'column'> {
    return wrap(rankedBy('rank', this[NODE]));
  }

  /**
   * The number of distinct lesser values.
   *
   * @example
   * const { n } = sb.memtable({ n: [5, 5, 9] }).orderBy('n').cols;
   * await n.denseRank().execute(); // => [0, 0, 1]
   */
  denseRank(): NumericValue<'!int64', 'column'> {
    return wrap(rankedBy('denseRank', this[NODE]));
  }

  /**
   * `rank` as a fraction from 0 to 1.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 5, 9] }).orderBy('n').cols;
   * await n.percentRank().execute(); // => [0, 0.5, 1]
   */
  percentRank(): NumericValue<'!float64', 'column'> {
    return wrap(rankedBy('percentRank', this[NODE]));
  }

  /**
   * The fraction of rows with this value or a lesser one.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 5] }).orderBy('n').cols;
   * await n.cumeDist().execute(); // => [0.5, 1]
   */
  cumeDist(): NumericValue<'!float64', 'column'> {
    return wrap(rankedBy('cumeDist', this[NODE]));
  }

  /**
   * Which of so many equal groups the row is in when sorted by this value, from 0.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3, 4] }).orderBy('n').cols;
   * await n.ntile(2).execute(); // => [0, 0, 1, 1]
   */
  ntile(buckets: number): NumericValue<'!int64', 'column'> {
    return wrap(rankedBy('ntile', this[NODE], { buckets }));
  }

  /**
   * The least value up to the current row.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2] }).orderBy('n').cols;
   * await n.negate().cumMin().execute(); // => [-1, -2]
   */
  cumMin<T extends string>(this: Self<T>, options?: CumulativeOptions): ValueOf<BaseOf<T>, 'column'> {
    return wrap(cumulative('cumMin', 'min', this[NODE], options));
  }

  /**
   * The greatest value up to the current row.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2] }).orderBy('n').cols;
   * await n.cumMax({ orderBy: n.desc() }).execute(); // => [2, 2]
   */
  cumMax<T extends string>(this: Self<T>, options?: CumulativeOptions): ValueOf<BaseOf<T>, 'column'> {
    return wrap(cumulative('cumMax', 'max', this[NODE], options));
  }

  /**
   * Converts to another type. A value that does not convert is an error, and a cast to an integer truncates. A leading
   * `!` declares the result never NULL.
   *
   * @example
   * await sb.literal(2.9).cast('int32').execute(); // => 2
   */
  cast<T extends string, F extends Shape, To extends string>(
    this: Self<T, F>,
    type: TypeArgument<To>,
  ): ValueOf<CastType<T, To>, F> {
    return wrap(castNode(this[NODE], type));
  }

  /**
   * Like `cast`, with NULL for a value that does not convert.
   *
   * @example
   * await sb.literal('lots').tryCast('int32').execute(); // => null
   */
  tryCast<F extends Shape, To extends string>(
    this: Self<string, F>,
    type: TypeArgument<To>,
  ): ValueOf<CastType<'null', To>, F> {
    return wrap(castNode(this[NODE], type, 'tryCast'));
  }

  /**
   * The replacement where this is NULL.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, null] }).cols;
   * await n.fillNull(0).execute(); // => [1, 0]
   */
  fillNull<T extends string, F extends Shape, O extends Like<T>>(
    this: Self<T, F>,
    replacement: O,
  ): Coalesced<[Typed<T, F>, O]> {
    return build('coalesce', [this, replacement]);
  }

  /**
   * The first of this and the others that is not NULL.
   *
   * @example
   * await sb.literal(null, 'int32').coalesce(null, 3).execute(); // => 3
   */
  coalesce<T extends string, F extends Shape, const Others extends readonly Like<T>[]>(
    this: Self<T, F>,
    ...others: Others
  ): Coalesced<[Typed<T, F>, ...Others]> {
    return build('coalesce', [this, ...others]);
  }

  /**
   * NULL where this equals the other.
   *
   * @example
   * await sb.literal('n/a').nullIf('n/a').execute(); // => null
   */
  nullIf<T extends string, F extends Shape, O extends Like<T>>(
    this: Self<T, F>,
    other: O,
  ): ValueOf<BaseOf<CommonOf<Typed<T> | O>>, ShapeWith<F, O>> {
    return build('nullIf', [this, other]);
  }

  /**
   * The result of the first pair whose value equals this one, else `otherwise` or NULL.
   *
   * @example
   * await sb.literal('b').cases([['a', 1], ['b', 2]], 0).execute(); // => 2
   */
  cases<
    T extends string,
    F extends Shape,
    const Pairs extends Branches<Like<T>, AnyLike>,
    const Otherwise extends AnyLike = null,
  >(this: Self<T, F>, branches: Pairs, otherwise?: Otherwise): Chosen<ResultsIn<Pairs> | Otherwise, Typed<T, F>> {
    const tests = pairsOf('cases', branches).map(([when, then]) => [op('eq', [this, when]), then] as const);
    return wrap(choose(tests, otherwise));
  }

  /**
   * Replaces one value, or each of a list, and keeps the others or gives `else` for them. `null` matches NULL.
   *
   * @example
   * await sb.literal('UK').substitute({ UK: 'GB' }).execute(); // => 'GB'
   */
  substitute<
    T extends string,
    F extends Shape,
    const Pairs extends Branches<Like<T>, AnyLike> | Readonly<Record<string, AnyLike>>,
    const Otherwise extends AnyLike = Typed<T, F>,
  >(
    this: Self<T, F>,
    replacements: Pairs,
    options?: { readonly else?: Otherwise },
  ): Chosen<(Pairs extends Iterable<unknown> ? ResultsIn<Pairs> : Pairs[keyof Pairs]) | Otherwise, Typed<T, F>>;
  substitute<
    T extends string,
    F extends Shape,
    const Next extends AnyLike,
    const Otherwise extends AnyLike = Typed<T, F>,
  >(
    this: Self<T, F>,
    old: Like<T>,
    replacement: Next,
    options?: { readonly else?: Otherwise },
  ): Chosen<Next | Otherwise, Typed<T, F>>;
  substitute(first: unknown, ...rest: unknown[]): unknown {
    const isList = Array.isArray(first) || first instanceof Map || isPlainObject(first);
    const [listed, options] = isList ? [first, rest[0]] : [[[first, rest[0]]], rest[1]];
    const { else: otherwise = this } = checkOptions('substitute', options as { else?: unknown }, ['else']);
    const pairs = pairsOf('substitute', isPlainObject(listed) ? Object.entries(listed) : listed);
    const tests = pairs.map(
      ([old, next]) => [old === null ? op('isNull', [this]) : op('eq', [this, old]), next] as const,
    );
    return wrap(choose(tests, otherwise));
  }

  /**
   * A number from 0 to 2^52 that depends only on the value's text, and is the same on every backend.
   *
   * @example
   * await sb.literal(1).hash().eq(sb.literal('1').hash()).execute(); // => true
   */
  hash<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int64', T, F> {
    // Adding zero turns -0 into 0, which it equals.
    const node = this[NODE];
    const value = isFloat(node.type) ? castTo(op('add', [node, 0]), node.type) : instant(node);
    return build('hash', [castTo(value, types.string)]);
  }
}

function relationOf(node: ValueNode, name: string): Relation {
  const isWhole = node.kind === 'subquery' && node.form === 'scalar' && node.args.length === 0;
  if (!isWhole || !hasExactlyOneRow(node.relation)) return liftValue(node, name);
  const { relation } = node;
  return relation.schema.has(name) ? relation : project(relation, [name], columnsOf(relation));
}
