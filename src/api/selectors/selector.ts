import { DataTypeError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import { checkArities } from '../arity.js';
import type { NAME, TYPE } from '../values/typing.js';

/** The key of the method that gives a selector's columns. */
export const MATCH = Symbol('match');

declare const QUERY: unique symbol;

type Matcher = (schema: Schema) => (name: string, position: number) => boolean;

/**
 * A rule that picks columns, in the table's order. `Query` is the rule in the type system, and `Names` are the
 * columns that it names outright.
 */
export class Selector<out Query = unknown, out Names extends string = string> {
  declare readonly [QUERY]: Query;
  declare readonly [NAME]: Names;
  declare readonly [TYPE]?: never;
  readonly #matcher: Matcher;

  constructor(matcher: Matcher) {
    this.#matcher = matcher;
  }

  [MATCH](schema: Schema): string[] {
    return schema.names.filter(this.#matcher(schema));
  }

  /**
   * The columns that both selectors pick.
   *
   * @example
   * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
   * t.select(s.numeric().and(s.startsWith('q'))).columns; // => ['q1', 'q2']
   */
  and<Other, OtherNames extends string>(
    other: Selector<Other, OtherNames>,
  ): Selector<{ all: [Query, Other] }, Names | OtherNames> {
    return combine('every', [this, other]);
  }

  /**
   * The columns that either selector picks.
   *
   * @example
   * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
   * t.select(s.first().or(s.last())).columns; // => ['id', 'q2']
   */
  or<Other, OtherNames extends string>(
    other: Selector<Other, OtherNames>,
  ): Selector<{ any: [Query, Other] }, Names | OtherNames> {
    return combine('some', [this, other]);
  }

  /**
   * The other columns.
   *
   * @example
   * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
   * t.select(s.numeric().not()).columns; // => ['name']
   */
  not(): Selector<{ not: Query }, Names> {
    return new Selector(schema => {
      const matches = this.#matcher(schema);
      return (name, position) => !matches(name, position);
    });
  }
}

checkArities(Selector);

export function combine<Result>(how: 'every' | 'some', given: readonly unknown[]): Result {
  const selectors = given.map(selectorOf);
  return new Selector(schema => {
    const sets = selectors.map(selector => new Set(selector[MATCH](schema)));
    return name => sets[how](set => set.has(name));
  }) as Result;
}

/** A selector as it is, or the one for a name or a list of names and selectors. */
export function selectorOf(given: unknown): Selector {
  if (given instanceof Selector) return given;
  if (Array.isArray(given) && !given.every(item => typeof item === 'string')) return combine('some', given);
  if (typeof given !== 'string' && !Array.isArray(given))
    throw new DataTypeError('A selector or a column name is needed.');
  const names: readonly string[] = typeof given === 'string' ? [given] : given;
  return new Selector(schema => {
    const positions = new Set(names.map(name => schema.indexOf(name)));
    return (_, position) => positions.has(position);
  });
}
