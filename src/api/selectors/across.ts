import { DataTypeError } from '../../types/errors.js';
import type { ResultOf } from '../../types/static-rules.js';
import type { Entry, Substitute } from '../../types/static-schema.js';
import { checkArity } from '../arity.js';
import type { OneOrMany } from '../options.js';
import { checkOptions, checkText, isPlainObject } from '../options.js';
import { relationOfCols } from '../table/cols.js';
import type { BooleanValue } from '../values/boolean.js';
import { connect, predicateOf, toNode } from '../values/operands.js';
import type { AnyLike, Predicate, ShapeWith, TypeOf, ValueOf } from '../values/typing.js';
import { wrap } from '../wrappers.js';
import type { Selector } from './selector.js';
import { MATCH, selectorOf } from './selector.js';
import type { Across, EachType, NamesOf, QueryOf } from './typing.js';

type Picked = OneOrMany<string | Selector>;
type ColumnFunction<Given, Result> = (column: ValueOf<EachType<QueryOf<Given>>, 'column'>) => Result;
type NameRule = string | ((column: string, fn: string) => string);
type Naming<Template> = { readonly names?: Template | Exclude<NameRule, string> };
type TemplateOf<Template> = Template extends string ? Template : string;

type AcrossResults<Fns, Template> = {
  [Name in keyof Fns]: Entry<Substitute<Template, '{fn}', Name>, TypeOf<ResultOf<Fns[Name]>>>;
}[keyof Fns];

function picked(place: string, selector: Selector, cols: unknown): [name: string, column: unknown][] {
  const relation = relationOfCols(cols);
  if (!relation)
    throw new DataTypeError(`${place} needs a table's columns. Give it to a method such as mutate or filter.`);
  return selector[MATCH](relation.schema).map(name => [name, (cols as Record<string, unknown>)[name]]);
}

function checkFunction(place: string, given: unknown): (column: unknown) => unknown {
  if (typeof given === 'function') return given as (column: unknown) => unknown;
  throw new DataTypeError(`${place} needs a function of a column, such as x => x.isNull().`);
}

/**
 * Applies a function, or each of several named ones, to each of the columns. `names` is a template with `{col}` and
 * `{fn}`, or a function; by default a result takes its column's name, or `{col}_{fn}`.
 *
 * @example
 * const t = sb.memtable({ a: [1, 2], b: [3, 4] });
 * await t.agg(s.across(s.numeric(), { max: x => x.max() })).execute(); // => [{ a_max: 2, b_max: 4 }]
 */
export function across<const Given extends Picked, Result extends AnyLike, Template extends NameRule = '{col}'>(
  columns: Given,
  fn: ColumnFunction<Given, Result>,
  options?: Naming<Template>,
): Across<QueryOf<Given>, Entry<TemplateOf<Template>, TypeOf<Result>>, ShapeWith<'scalar', Result>, NamesOf<Given>>;
export function across<
  const Given extends Picked,
  Fns extends Readonly<Record<string, ColumnFunction<Given, AnyLike>>>,
  Template extends NameRule = '{col}_{fn}',
>(
  columns: Given,
  fns: Fns,
  options?: Naming<Template>,
): Across<
  QueryOf<Given>,
  AcrossResults<Fns, TemplateOf<Template>>,
  ShapeWith<'scalar', ResultOf<Fns[keyof Fns]>>,
  NamesOf<Given>
>;
export function across(columns: unknown, given: unknown, options?: Naming<NameRule>): unknown {
  checkArity('across', arguments, 3);
  const selector = selectorOf(columns);
  const isMany = isPlainObject(given);
  const fns = Object.entries(isMany ? given : { '': given }).map(
    ([name, fn]) => [name, checkFunction('across', fn)] as const,
  );
  const { names = isMany ? '{col}_{fn}' : '{col}' } = checkOptions('across', options, ['names']);
  const nameFor = (column: string, fn: string): string =>
    typeof names === 'function'
      ? checkText('names', names(column, fn))
      : checkText('names', names).replace(/\{(col|fn)\}/g, mark => (mark === '{col}' ? column : fn));
  return (cols: unknown) => {
    const found = picked('across', selector, cols);
    return fns.flatMap(([label, fn]) => found.map(([name, column]) => wrap(toNode(fn(column)), nameFor(name, label))));
  };
}

/** A condition on a table's columns. Give it to `filter`, or call it with `c` to combine it. */
type ColumnsCondition = (c: object) => BooleanValue<'boolean', 'column'>;

function condition(place: string, how: 'and' | 'or', columns: unknown, given: unknown): ColumnsCondition {
  const selector = selectorOf(columns);
  const test = checkFunction(place, given);
  return cols =>
    wrap(
      connect(
        how,
        picked(place, selector, cols).map(([, column]) => predicateOf(test(column), place)),
      ),
    );
}

/**
 * A condition that is true where the test is for any of the columns.
 *
 * @example
 * const t = sb.memtable({ a: [1, 2], b: [9, 4] });
 * await t.filter(s.ifAny(s.numeric(), x => x.gt(5))).execute(); // => [{ a: 1, b: 9 }]
 */
export function ifAny<const Given extends Picked>(
  columns: Given,
  test: ColumnFunction<Given, Predicate>,
): ColumnsCondition {
  checkArity('ifAny', arguments, 2);
  return condition('ifAny', 'or', columns, test);
}

/**
 * A condition that is true where the test is for all of the columns.
 *
 * @example
 * const t = sb.memtable({ a: [1, 2], b: [9, 4] });
 * await t.filter(s.ifAll(s.numeric(), x => x.lt(5))).execute(); // => [{ a: 2, b: 4 }]
 */
export function ifAll<const Given extends Picked>(
  columns: Given,
  test: ColumnFunction<Given, Predicate>,
): ColumnsCondition {
  checkArity('ifAll', arguments, 2);
  return condition('ifAll', 'and', columns, test);
}
