import { analytic } from '../../ir/values.js';
import { checkArity } from '../arity.js';
import type { OneOrMany } from '../options.js';
import { checkOptions } from '../options.js';
import type { Selector } from '../selectors/selector.js';
import type { NumericValue } from '../values/numeric.js';
import type { SortOptions } from '../values/sort-key.js';
import { SortKey } from '../values/sort-key.js';
import type { Typed } from '../values/typing.js';
import type { AggregateOptions, WindowOptions } from '../values/window.js';
import { frameOf, reduce, WHERE, WINDOW_OPTIONS } from '../values/window.js';
import { wrap } from '../wrappers.js';

/**
 * The number of rows of the group, window or table that it is used in.
 *
 * @example
 * const t = sb.memtable({ n: [1, null] });
 * await t.agg({ rows: sb.count() }).execute(); // => [{ rows: 2 }]
 */
export function count(options?: AggregateOptions): NumericValue<'!int64', 'scalar', 'count'> {
  checkArity('count', arguments, 1);
  return wrap(reduce('countRows', [], checkOptions('count', options, WHERE)));
}

/**
 * The row's position in its window, from 0.
 *
 * @example
 * const t = sb.memtable({ n: [7, 7, 9] });
 * await t.orderBy('n').select({ at: sb.rowNumber() }).orderBy('at').cols.at.execute(); // => [0, 1, 2]
 */
export function rowNumber(): NumericValue<'!int64', 'column'> {
  checkArity('rowNumber', arguments, 0);
  return wrap(analytic('rowNumber', []));
}

/**
 * The number of rows of the window that sort before this one.
 *
 * @example
 * const t = sb.memtable({ n: [7, 7, 9] });
 * await t.orderBy('n').select(c => ({ at: sb.rank().over({ orderBy: c.n.desc() }) })).cols.at.execute(); // => [1, 1, 0]
 */
export function rank(): NumericValue<'!int64', 'column'> {
  checkArity('rank', arguments, 0);
  return wrap(analytic('rank', []));
}

/**
 * The number of distinct keys of the window that sort before this row's.
 *
 * @example
 * const t = sb.memtable({ n: [7, 7, 9] });
 * await t.orderBy('n').select({ at: sb.denseRank() }).cols.at.execute(); // => [0, 0, 1]
 */
export function denseRank(): NumericValue<'!int64', 'column'> {
  checkArity('denseRank', arguments, 0);
  return wrap(analytic('denseRank', []));
}

/**
 * `rank` as a fraction from 0 to 1.
 *
 * @example
 * const t = sb.memtable({ n: [1, 5, 9] });
 * await t.orderBy('n').select({ at: sb.percentRank() }).cols.at.execute(); // => [0, 0.5, 1]
 */
export function percentRank(): NumericValue<'!float64', 'column'> {
  checkArity('percentRank', arguments, 0);
  return wrap(analytic('percentRank', []));
}

/**
 * The fraction of the window's rows that sort before this one or tie with it.
 *
 * @example
 * const t = sb.memtable({ n: [1, 5] });
 * await t.orderBy('n').select({ at: sb.cumeDist() }).cols.at.execute(); // => [0.5, 1]
 */
export function cumeDist(): NumericValue<'!float64', 'column'> {
  checkArity('cumeDist', arguments, 0);
  return wrap(analytic('cumeDist', []));
}

/**
 * Which of so many equal parts of the window the row is in, from 0.
 *
 * @example
 * const t = sb.memtable({ n: [1, 2, 3, 4] });
 * await t.orderBy('n').select({ half: sb.ntile(2) }).cols.half.execute(); // => [0, 0, 1, 1]
 */
export function ntile(buckets: number): NumericValue<'!int64', 'column'> {
  checkArity('ntile', arguments, 1);
  return wrap(analytic('ntile', [], { buckets }));
}

/**
 * A window to give to `over` in several places.
 *
 * @example
 * const lastTwo = sb.window({ orderBy: 'n', rows: [-1, 0] });
 * const { n } = sb.memtable({ n: [1, 2, 3] }).orderBy('n').cols;
 * await n.sum().over(lastTwo).execute(); // => [1, 3, 5]
 */
export function window(options?: WindowOptions): WindowOptions {
  checkArity('window', arguments, 1);
  const checked = checkOptions('window', options, WINDOW_OPTIONS);
  frameOf(checked);
  return Object.freeze({ ...checked });
}

/** A name that is known only at run time is checked only then. */
type Checked<Name extends string> = string extends Name ? never : Name;

/**
 * A sort key, least first, from a name, a selector, an expression or a callback.
 *
 * @example
 * const t = sb.memtable({ n: [1, null] });
 * await t.orderBy(sb.asc('n', { nullsFirst: true })).cols.n.execute(); // => [null, 1]
 */
export function asc<Name extends string = never>(
  key: Name | Selector<unknown, Name> | Typed,
  options?: SortOptions,
): SortKey<Checked<NoInfer<Name>>>;
export function asc<Cols>(key: (c: Cols) => OneOrMany<Typed>, options?: SortOptions): (c: Cols) => SortKey<never>;
export function asc(key: unknown, options?: SortOptions): unknown {
  checkArity('asc', arguments, 2);
  return new SortKey(key, false, options);
}

/**
 * A sort key, greatest first, from a name, a selector, an expression or a callback.
 *
 * @example
 * const t = sb.memtable({ n: [1, 2] });
 * await t.orderBy(sb.desc('n')).cols.n.execute(); // => [2, 1]
 */
export function desc<Name extends string = never>(
  key: Name | Selector<unknown, Name> | Typed,
  options?: SortOptions,
): SortKey<Checked<NoInfer<Name>>>;
export function desc<Cols>(key: (c: Cols) => OneOrMany<Typed>, options?: SortOptions): (c: Cols) => SortKey<never>;
export function desc(key: unknown, options?: SortOptions): unknown {
  checkArity('desc', arguments, 2);
  return new SortKey(key, true, options);
}
