import type { ValueNode } from '../../ir/nodes.js';
import type { TemporalUnit } from '../../ir/operations/temporal.js';
import { castTo } from '../../ir/values.js';
import type { IntegerKind } from '../../types/data-type.js';
import { types } from '../../types/data-type.js';
import type { BaseOf, DecimalName, Either, FloatName, Marked } from '../../types/static-names.js';
import type { Widened } from '../../types/static-rules.js';
import type { Dynamic } from '../../types/static.js';
import { NODE } from '../node-key.js';
import { checkChoice, checkOptions } from '../options.js';
import { wrap } from '../wrappers.js';
import type { BucketOptions, HistogramOptions } from './binning.js';
import { bucketOf, histogramOf } from './binning.js';
import { build, choose, op } from './operands.js';
import type {
  Arithmetic,
  Chosen,
  Derived,
  NumberLike,
  Reduced,
  Self,
  Shape,
  ShapeWith,
  Typed,
  ValueOf,
} from './typing.js';
import { Value } from './value.js';
import type { AggregateOptions, CumulativeOptions, DistinctOption } from './window.js';
import { companionOf, cumulative, reduce, WHERE } from './window.js';

/** A decimal also takes its operand as exact text. */
type Operand<T> = T extends Marked<DecimalName | Dynamic> ? NumberLike | string : NumberLike;

export interface SpreadOptions extends AggregateOptions {
  /** Whether the rows are a `'sample'`, the default, or the whole population. */
  readonly how?: 'sample' | 'pop' | undefined;
}

type Statistic = NumericValue<'float64', 'scalar'>;
type NumberColumn = Extract<NumberLike, Typed>;

/** An integer, a float or a decimal. */
export class NumericValue<
  Type extends string = Either<IntegerKind | FloatName | DecimalName>,
  Form extends Shape = Shape,
  Label extends string = string,
> extends Value<Type, Form, Label> {
  /**
   * The sum. Integers are added in 64 bits.
   *
   * @example
   * await sb.literal(2).add(3).execute(); // => 5
   */
  add<T extends string, F extends Shape, O extends Operand<T>>(
    this: Self<T, F>,
    other: O,
  ): Derived<Arithmetic<T, O>, T, F, O> {
    return build('add', [this, other]);
  }

  /**
   * The difference.
   *
   * @example
   * await sb.literal(2).sub(3).execute(); // => -1
   */
  sub<T extends string, F extends Shape, O extends Operand<T>>(
    this: Self<T, F>,
    other: O,
  ): Derived<Arithmetic<T, O>, T, F, O> {
    return build('sub', [this, other]);
  }

  /**
   * The product. Decimals stay exact.
   *
   * @example
   * await sb.literal('1.10', 'decimal(3, 2)').mul(3).execute(); // => '3.30'
   */
  mul<T extends string, F extends Shape, O extends Operand<T>>(
    this: Self<T, F>,
    other: O,
  ): Derived<Arithmetic<T, O>, T, F, O> {
    return build('mul', [this, other]);
  }

  /**
   * True division, as a float. NULL for a zero divisor.
   *
   * @example
   * await sb.literal(7).div(2).execute(); // => 3.5
   */
  div<F extends Shape, O extends NumberLike>(
    this: Self<string, F>,
    other: O,
  ): NumericValue<'float64', ShapeWith<F, O>> {
    return build('div', [this, other]);
  }

  /**
   * The quotient, rounded down. NULL for a zero divisor.
   *
   * @example
   * await sb.literal(-7).floorDiv(2).execute(); // => -4
   */
  floorDiv<T extends string, F extends Shape, O extends Operand<T>>(
    this: Self<T, F>,
    other: O,
  ): NumericValue<'int64', ShapeWith<F, O>> {
    return build('floorDiv', [this, other]);
  }

  /**
   * The remainder, with the sign of this value. NULL for a zero divisor.
   *
   * @example
   * await sb.literal(-7).mod(2).execute(); // => -1
   */
  mod<T extends string, F extends Shape, O extends Operand<T>>(
    this: Self<T, F>,
    other: O,
  ): ValueOf<Arithmetic<T, O>, ShapeWith<F, O>> {
    return build('mod', [this, other]);
  }

  /**
   * This value to a power, as a float. NULL where that is not a real number.
   *
   * @example
   * await sb.literal(2).pow(10).execute(); // => 1024
   */
  pow<F extends Shape, O extends NumberLike>(
    this: Self<string, F>,
    exponent: O,
  ): NumericValue<'float64', ShapeWith<F, O>> {
    return build('pow', [this, exponent]);
  }

  /**
   * The value with the other sign.
   *
   * @example
   * await sb.literal(2).negate().execute(); // => -2
   */
  negate<T extends string, F extends Shape>(this: Self<T, F>): Derived<Widened<BaseOf<T>>, T, F> {
    return build('negate', [this]);
  }

  /**
   * The value without its sign.
   *
   * @example
   * await sb.literal(-2).abs().execute(); // => 2
   */
  abs<T extends string, F extends Shape>(this: Self<T, F>): Derived<Widened<BaseOf<T>>, T, F> {
    return build('abs', [this]);
  }

  /**
   * -1, 0 or 1.
   *
   * @example
   * await sb.literal(-2.5).sign().execute(); // => -1
   */
  sign<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int64', T, F> {
    return build('sign', [this]);
  }

  /**
   * Rounds half away from zero: to an integer, or to so many digits after the point.
   *
   * @example
   * await sb.literal(-2.5).round().execute(); // => -3
   * await sb.literal(3.14159).round(2).execute(); // => 3.14
   */
  round<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int64', T, F>;
  round<T extends string, F extends Shape>(this: Self<T, F>, digits: number): Derived<Widened<BaseOf<T>>, T, F>;
  round(digits?: number): unknown {
    return build('round', [this], digits === undefined ? undefined : { digits });
  }

  /**
   * The greatest integer that is not above this value.
   *
   * @example
   * await sb.literal(-2.5).floor().execute(); // => -3
   */
  floor<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int64', T, F> {
    return build('floor', [this]);
  }

  /**
   * The least integer that is not below this value.
   *
   * @example
   * await sb.literal(2.1).ceil().execute(); // => 3
   */
  ceil<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int64', T, F> {
    return build('ceil', [this]);
  }

  /**
   * The nearest value from `low` to `high`. A bound that is left out or NULL sets no limit.
   *
   * @example
   * const { n } = sb.memtable({ n: [-5, 5, 50] }).cols;
   * await n.clip(0, 10).execute(); // => [0, 5, 10]
   */
  clip<T extends string, F extends Shape, Low extends Operand<T> = never, High extends Operand<T> = never>(
    this: Self<T, F>,
    low?: Low,
    high?: High,
  ): Chosen<Typed<T, F> | Exclude<Low | High, null>> {
    const limits = (
      [
        ['lt', low],
        ['gt', high],
      ] as const
    ).filter(([, bound]) => bound !== undefined && bound !== null);
    return wrap(
      choose(
        limits.map(([beyond, bound]) => [op(beyond, [this, bound]), bound]),
        this,
      ),
    );
  }

  /**
   * The bits that both integers have.
   *
   * @example
   * await sb.literal(6).bitwiseAnd(3).execute(); // => 2
   */
  bitwiseAnd<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'int64', T, F, O> {
    return build('bitwiseAnd', [this, other]);
  }

  /**
   * The bits that either integer has.
   *
   * @example
   * await sb.literal(6).bitwiseOr(3).execute(); // => 7
   */
  bitwiseOr<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'int64', T, F, O> {
    return build('bitwiseOr', [this, other]);
  }

  /**
   * The bits that just one of the integers has.
   *
   * @example
   * await sb.literal(6).bitwiseXor(3).execute(); // => 5
   */
  bitwiseXor<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'int64', T, F, O> {
    return build('bitwiseXor', [this, other]);
  }

  /**
   * The square root. NULL for a negative value.
   *
   * @example
   * await sb.literal(9).sqrt().execute(); // => 3
   */
  sqrt<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('sqrt', [this]);
  }

  /**
   * e to this power.
   *
   * @example
   * await sb.literal(0).exp().execute(); // => 1
   */
  exp<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('exp', [this]);
  }

  /**
   * The natural logarithm. NULL unless the value is positive.
   *
   * @example
   * await sb.literal(1).ln().execute(); // => 0
   */
  ln<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('ln', [this]);
  }

  /**
   * The logarithm to a base, which is e by default.
   *
   * @example
   * await sb.literal(81).log(3).round().execute(); // => 4
   */
  log<F extends Shape, O extends NumberLike = never>(
    this: Self<string, F>,
    base?: O,
  ): NumericValue<'float64', ShapeWith<F, O>> {
    if (base === undefined) return build('ln', [this]);
    if (base === 2 || base === 10) return build(`log${base}`, [this]);
    return build('div', [op('ln', [this]), op('ln', [base])]);
  }

  /**
   * The logarithm to base 2.
   *
   * @example
   * await sb.literal(8).log2().execute(); // => 3
   */
  log2<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('log2', [this]);
  }

  /**
   * The logarithm to base 10.
   *
   * @example
   * await sb.literal(100).log10().execute(); // => 2
   */
  log10<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('log10', [this]);
  }

  /**
   * The sine of an angle in radians.
   *
   * @example
   * await sb.literal(Math.PI / 2).sin().execute(); // => 1
   */
  sin<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('sin', [this]);
  }

  /**
   * The cosine of an angle in radians.
   *
   * @example
   * await sb.literal(0).cos().execute(); // => 1
   */
  cos<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('cos', [this]);
  }

  /**
   * The tangent of an angle in radians.
   *
   * @example
   * await sb.literal(0).tan().execute(); // => 0
   */
  tan<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('tan', [this]);
  }

  /**
   * The cotangent of an angle in radians. NULL for 0.
   *
   * @example
   * await sb.literal(Math.PI / 4).cot().round(6).execute(); // => 1
   */
  cot<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('div', [1, op('tan', [this])]);
  }

  /**
   * The angle with this sine. NULL beyond -1 and 1.
   *
   * @example
   * await sb.literal(1).asin().execute(); // => Math.PI / 2
   */
  asin<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('asin', [this]);
  }

  /**
   * The angle with this cosine. NULL beyond -1 and 1.
   *
   * @example
   * await sb.literal(1).acos().execute(); // => 0
   */
  acos<F extends Shape>(this: Self<string, F>): NumericValue<'float64', F> {
    return build('acos', [this]);
  }

  /**
   * The angle with this tangent.
   *
   * @example
   * await sb.literal(1).atan().execute(); // => Math.PI / 4
   */
  atan<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('atan', [this]);
  }

  /**
   * The angle of the point that has this value as its y.
   *
   * @example
   * await sb.literal(0).atan2(-1).execute(); // => Math.PI
   */
  atan2<T extends string, F extends Shape, O extends NumberLike>(this: Self<T, F>, x: O): Derived<'float64', T, F, O> {
    return build('atan2', [this, x]);
  }

  /**
   * Radians as degrees.
   *
   * @example
   * await sb.literal(Math.PI).degrees().execute(); // => 180
   */
  degrees<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('mul', [castTo(this[NODE], types.float64), 180 / Math.PI]);
  }

  /**
   * Degrees as radians.
   *
   * @example
   * await sb.literal(180).radians().execute(); // => Math.PI
   */
  radians<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('mul', [castTo(this[NODE], types.float64), Math.PI / 180]);
  }

  /**
   * Whether this is NaN, which is not the same as NULL.
   *
   * @example
   * await sb.literal(NaN).isNaN().execute(); // => true
   */
  isNaN<T extends string, F extends Shape>(this: Self<T, F>): Derived<'boolean', T, F> {
    return build('isNaN', [this]);
  }

  /**
   * Whether this is infinite.
   *
   * @example
   * await sb.literal(-Infinity).isInf().execute(); // => true
   */
  isInf<T extends string, F extends Shape>(this: Self<T, F>): Derived<'boolean', T, F> {
    return build('isInf', [this]);
  }

  /**
   * The sum. NULL over no values.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, null] }).cols;
   * await n.sum().execute(); // => 3
   */
  sum<T extends string>(this: Self<T>, options?: AggregateOptions & DistinctOption): Reduced<Widened<BaseOf<T>>> {
    return wrap(reduce('sum', [this[NODE]], checkOptions('sum', options, ['where', 'distinct'])));
  }

  /**
   * The arithmetic mean, as a float.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, null] }).cols;
   * await n.mean().execute(); // => 1.5
   */
  mean(options?: AggregateOptions & DistinctOption): Statistic {
    return wrap(reduce('mean', [this[NODE]], checkOptions('mean', options, ['where', 'distinct'])));
  }

  /**
   * The standard deviation.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 3] }).cols;
   * await n.std({ how: 'pop' }).execute(); // => 1
   */
  std(options?: SpreadOptions): Statistic {
    return wrap(spread('std', [this[NODE]], options));
  }

  /**
   * The variance.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 3] }).cols;
   * await n.var().execute(); // => 2
   */
  var(options?: SpreadOptions): Statistic {
    return wrap(spread('var', [this[NODE]], options));
  }

  /**
   * The covariance, over the rows where neither side is NULL.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 3] }).cols;
   * await n.cov(n.mul(2)).execute(); // => 4
   */
  cov(other: NumberColumn, options?: SpreadOptions): Statistic {
    return wrap(spread('cov', [this[NODE], companionOf('cov', this[NODE], other)], options));
  }

  /**
   * Pearson's correlation. NULL where a side does not vary.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 3] }).cols;
   * await n.corr(n.negate()).round(6).execute(); // => -1
   */
  corr(other: NumberColumn, options?: SpreadOptions): Statistic {
    const { how = 'sample', where } = checkOptions('corr', options, ['how', 'where']);
    // The two forms differ by a factor that cancels.
    checkChoice('how', how, ['sample', 'pop']);
    return wrap(reduce('corr', [this[NODE], companionOf('corr', this[NODE], other)], { where }));
  }

  /**
   * The bits that all values have.
   *
   * @example
   * const { n } = sb.memtable({ n: [6, 3] }).cols;
   * await n.bitAnd().execute(); // => 2
   */
  bitAnd(options?: AggregateOptions): NumericValue<'int64', 'scalar'> {
    return wrap(reduce('bitAnd', [this[NODE]], checkOptions('bitAnd', options, WHERE)));
  }

  /**
   * The bits that any value has.
   *
   * @example
   * const { n } = sb.memtable({ n: [6, 3] }).cols;
   * await n.bitOr().execute(); // => 7
   */
  bitOr(options?: AggregateOptions): NumericValue<'int64', 'scalar'> {
    return wrap(reduce('bitOr', [this[NODE]], checkOptions('bitOr', options, WHERE)));
  }

  /**
   * The bits that an odd number of values have.
   *
   * @example
   * const { n } = sb.memtable({ n: [6, 3] }).cols;
   * await n.bitXor().execute(); // => 5
   */
  bitXor(options?: AggregateOptions): NumericValue<'int64', 'scalar'> {
    return wrap(reduce('bitXor', [this[NODE]], checkOptions('bitXor', options, WHERE)));
  }

  /**
   * The sum up to the current row.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
   * await n.cumSum().execute(); // => [1, 3, 6]
   */
  cumSum<T extends string>(this: Self<T>, options?: CumulativeOptions): ValueOf<Widened<BaseOf<T>>, 'column'> {
    return wrap(cumulative('cumSum', 'sum', this[NODE], options));
  }

  /**
   * The mean up to the current row.
   *
   * @example
   * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
   * await n.cumMean().execute(); // => [1, 1.5, 2]
   */
  cumMean(options?: CumulativeOptions): NumericValue<'float64', 'column'> {
    return wrap(cumulative('cumMean', 'mean', this[NODE], options));
  }

  /**
   * The position of the pair of edges between which the value lies, or NULL outside them.
   *
   * @example
   * const { n } = sb.memtable({ n: [0, 10, 100, 101] }).cols;
   * await n.bucket([0, 10, 100]).execute(); // => [0, 1, 1, null]
   */
  bucket<F extends Shape>(
    this: Self<string, F>,
    edges: readonly number[],
    options?: BucketOptions,
  ): NumericValue<'int32', F> {
    return wrap(bucketOf(this[NODE], edges, options));
  }

  /**
   * The position of the value's bin among bins of equal width.
   *
   * @example
   * const { n } = sb.memtable({ n: [0, 4, 10] }).orderBy('n').cols;
   * await n.histogram({ nbins: 2 }).execute(); // => [0, 0, 1]
   */
  histogram<F extends Shape>(this: Self<string, F>, options: HistogramOptions): NumericValue<'int64', F> {
    return wrap(histogramOf(this[NODE], options));
  }

  /**
   * An interval of this many units.
   *
   * @example
   * await sb.date('2024-01-01').add(sb.literal(2).asInterval('week')).execute(); // => '2024-01-15'
   */
  asInterval<T extends string, F extends Shape>(this: Self<T, F>, unit: TemporalUnit): Derived<'interval', T, F> {
    return build('asInterval', [this], { unit });
  }

  /**
   * The timestamp that is this many units after 1970 began in UTC.
   *
   * @example
   * await sb.literal(60).asTimestamp('second').execute(); // => new Date('1970-01-01T00:01:00Z')
   */
  asTimestamp<T extends string, F extends Shape>(
    this: Self<T, F>,
    unit: 'second' | 'millisecond' | 'microsecond',
  ): Derived<'timestamp', T, F> {
    return build('fromEpoch', [this], { unit });
  }

  /**
   * The point with this value as its x.
   *
   * @example
   * await sb.literal(1).point(2).execute(); // => { type: 'Point', coordinates: [1, 2] }
   */
  point<T extends string, F extends Shape, O extends NumberLike>(this: Self<T, F>, y: O): Derived<'geometry', T, F, O> {
    return build('point', [this, y]);
  }
}

function spread(
  name: 'std' | 'var' | 'cov',
  args: readonly ValueNode[],
  options: SpreadOptions | undefined,
): ValueNode {
  const { how = 'sample', where } = checkOptions(name, options, ['how', 'where']);
  return reduce(name, args, { where }, { how });
}
