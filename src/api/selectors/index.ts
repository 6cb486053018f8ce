import { column } from '../../ir/leaves.js';
import type { DataType } from '../../types/data-type.js';
import { isFloat, isInteger, isNumeric, isTemporal, sameType } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { parseType } from '../../types/parse-type.js';
import type { Schema } from '../../types/schema.js';
import type { BaseOf, TypeName } from '../../types/static-names.js';
import type { Substitute } from '../../types/static-schema.js';
import { checkArity } from '../arity.js';
import type { OneOrMany } from '../options.js';
import { checkChoice, checkOptions, checkText, listOf, regExpOf } from '../options.js';
import { nodeOf } from '../values/operands.js';
import type { Value } from '../values/value.js';
import { wrap } from '../wrappers.js';
import { combine, Selector, selectorOf } from './selector.js';
import type { NamesOf, QueryOf, TypeGroups } from './typing.js';

export { across, ifAll, ifAny } from './across.js';

/** A selector that names no column outright. */
type Rule<Query = unknown> = Selector<Query, never>;
type ByName<Text, Pattern> = Rule<string extends Text ? unknown : { names: Pattern }>;

const byName = <Query>(test: (name: string) => boolean): Rule<Query> => new Selector(() => test);

const byType = <Query>(test: (type: DataType) => boolean): Rule<Query> =>
  new Selector(schema => (_, position) => test(schema.types[position]!));

const texts = (place: string, given: OneOrMany<string>): string[] => listOf(given).map(text => checkText(place, text));

/**
 * The columns with these names, all of which must exist.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.cols('id', 'q1').not()).columns; // => ['name', 'q2']
 */
export function cols<const Names extends readonly string[]>(
  ...names: Names
): Selector<{ names: Names[number] }, string extends Names[number] ? never : Names[number]> {
  return selectorOf(names.flat()) as never;
}

/**
 * Every column.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.all()).columns; // => ['id', 'name', 'q1', 'q2']
 */
export function all(): Rule<{ all: [] }> {
  checkArity('all', arguments, 0);
  return byName(() => true);
}

/**
 * No column.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select('id', s.none()).columns; // => ['id']
 */
export function none(): Rule<{ any: [] }> {
  checkArity('none', arguments, 0);
  return byName(() => false);
}

/**
 * The first column.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.first()).columns; // => ['id']
 */
export function first(): Rule {
  checkArity('first', arguments, 0);
  return new Selector(() => (_, position) => position === 0);
}

/**
 * The last column.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.last()).columns; // => ['q2']
 */
export function last(): Rule {
  checkArity('last', arguments, 0);
  return new Selector(schema => (_, position) => position === schema.names.length - 1);
}

type Place = number | string;

export interface IndexRange {
  /** The first column; the table's first by default. */
  readonly start?: Place | undefined;
  /** Where to stop: a position is left out, a name is included. */
  readonly end?: Place | undefined;
  readonly step?: number | undefined;
}

function positionOf(schema: Schema, place: Place): number {
  if (typeof place === 'string') return schema.indexOf(place);
  if (!Number.isInteger(place))
    throw new DataTypeError(`index needs whole numbers or names, but got ${String(place)}.`);
  return place < 0 ? place + schema.names.length : place;
}

/**
 * The columns at these positions, or in a range. A negative position counts from the end.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.index([0, -1])).columns; // => ['id', 'q2']
 * t.select(s.index('name', 'q1')).columns; // => ['name', 'q1']
 */
export function index(places: OneOrMany<Place> | IndexRange): Rule;
export function index(start: Place, end: Place): Rule;
export function index(places: OneOrMany<Place> | IndexRange, until?: Place): Rule {
  checkArity('index', arguments, 2);
  if (until !== undefined) return index({ start: places as Place, end: until });
  if (typeof places !== 'object' || Array.isArray(places)) {
    return new Selector(schema => {
      const positions = new Set(listOf(places as OneOrMany<Place>).map(place => positionOf(schema, place)));
      if ([...positions].every(position => position in schema.names)) return (_, position) => positions.has(position);
      throw new DataTypeError(`index is out of range: the table has ${schema.names.length} columns.`);
    });
  }
  const { start = 0, end, step = 1 } = checkOptions('index', places as IndexRange, ['start', 'end', 'step']);
  if (!Number.isInteger(step) || step < 1) throw new DataTypeError('index needs a whole step from 1.');
  return new Selector(schema => {
    const from = Math.max(0, positionOf(schema, start));
    const to = end === undefined ? Infinity : positionOf(schema, end) + (typeof end === 'string' ? 1 : 0);
    return (_, position) => position >= from && position < to && (position - from) % step === 0;
  });
}

/**
 * The integer, float and decimal columns.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.numeric()).columns; // => ['id', 'q1', 'q2']
 */
export function numeric(): Rule<{ type: TypeGroups['numeric'] }> {
  checkArity('numeric', arguments, 0);
  return byType(isNumeric);
}

const GROUPS = new Map<string, (type: DataType) => boolean>([
  ['numeric', isNumeric],
  ['integer', isInteger],
  ['floating', isFloat],
  ['temporal', isTemporal],
  ...['decimal', 'timestamp', 'array', 'map', 'struct'].map(
    kind => [kind, (type: DataType) => type.kind === kind] as const,
  ),
]);

/**
 * The columns of a type, nullable or not, or of a group: `numeric`, `integer`, `floating`, `decimal`, `temporal`,
 * `timestamp`, `array`, `map` or `struct`.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.ofType('string')).columns; // => ['name']
 */
export function ofType<Name extends TypeName | keyof TypeGroups>(
  type: Name,
): Rule<{ type: Name extends keyof TypeGroups ? TypeGroups[Name] : Substitute<BaseOf<Name>, ' ', ''> }> {
  checkArity('ofType', arguments, 1);
  const group = GROUPS.get(type);
  if (group) return byType(group);
  const wanted = parseType(type);
  return byType(found => sameType(found, wanted));
}

/**
 * The columns whose names start with this text, or with any of several.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.startsWith('q')).columns; // => ['q1', 'q2']
 */
export function startsWith<const Prefix extends string>(
  prefixes: OneOrMany<Prefix>,
): ByName<Prefix, `${Prefix}${string}`> {
  checkArity('startsWith', arguments, 1);
  const list = texts('startsWith', prefixes);
  return byName(name => list.some(prefix => name.startsWith(prefix)));
}

/**
 * The columns whose names end with this text, or with any of several.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.endsWith(['1', 'e'])).columns; // => ['name', 'q1']
 */
export function endsWith<const Suffix extends string>(
  suffixes: OneOrMany<Suffix>,
): ByName<Suffix, `${string}${Suffix}`> {
  checkArity('endsWith', arguments, 1);
  const list = texts('endsWith', suffixes);
  return byName(name => list.some(suffix => name.endsWith(suffix)));
}

/**
 * The columns whose names hold this text, or any or all of several.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.contains('am')).columns; // => ['name']
 */
export function contains<const Part extends string, How extends 'any' | 'all' = 'any'>(
  parts: OneOrMany<Part>,
  options?: { readonly how?: How },
): ByName<How extends 'any' ? Part : string, `${string}${Part}${string}`> {
  checkArity('contains', arguments, 2);
  const list = texts('contains', parts);
  const { how = 'any' } = checkOptions('contains', options, ['how']);
  const test = checkChoice('how', how, ['any', 'all']) === 'any' ? 'some' : 'every';
  return byName(name => list[test](part => name.includes(part)));
}

/**
 * The columns whose names a regular expression matches.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.matches(/\d$/)).columns; // => ['q1', 'q2']
 */
export function matches(pattern: string | RegExp): Rule {
  checkArity('matches', arguments, 1);
  const expression = regExpOf('matches', pattern);
  return byName(name => expression.test(name));
}

/**
 * The columns for which a function is true. It can read their `getName()` and `type()`.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.where(x => x.getName().length > 2)).columns; // => ['name']
 */
export function where(test: (column: Value) => boolean): Rule {
  checkArity('where', arguments, 1);
  if (typeof test !== 'function')
    throw new DataTypeError("where needs a function, such as x => x.type() === 'string'.");
  return new Selector(schema => (name, position) => {
    const answer: unknown = test(wrap(column(name, schema.types[position]!)));
    if (!nodeOf(answer)) return Boolean(answer);
    throw new DataTypeError(
      'where picks columns by their getName() and type(), not by their values. To pick rows, use filter.',
    );
  });
}

/**
 * The columns that any of the selectors picks.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.anyOf('id', s.endsWith('2'))).columns; // => ['id', 'q2']
 */
export function anyOf<const Given extends readonly (string | Selector)[]>(
  ...selectors: Given
): Selector<QueryOf<Given>, NamesOf<Given>> {
  return combine('some', selectors);
}

/**
 * The columns that all of the selectors pick.
 *
 * @example
 * const t = sb.memtable([{ id: 1, name: 'a', q1: 2, q2: 3 }]);
 * t.select(s.allOf(s.numeric(), s.endsWith('2'))).columns; // => ['q2']
 */
export function allOf<const Given extends readonly (string | Selector)[]>(
  ...selectors: Given
): Selector<{ all: { [Index in keyof Given]: QueryOf<Given[Index]> } }, NamesOf<Given>> {
  return combine('every', selectors);
}
