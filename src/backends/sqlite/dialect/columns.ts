/** Columns that other programs wrote, which may hold anything, in any of several forms. */
import type { Options } from '../../../ir/nodes.js';
import type { DataType } from '../../../types/data-type.js';
import { isInteger, isTemporal } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import {
  and,
  atom,
  between,
  cases,
  cast,
  fn,
  infix,
  isNull,
  isOneOf,
  list,
  loose,
  or,
  predicate,
  when,
} from '../../../sql/fragment.js';
import { rangeOf } from '../../../sql/rules/casts.js';
import { concatenation } from '../../../sql/rules/string.js';
import { helper, modeOf, raise } from './javascript.js';
import { isRealDecimal } from './values.js';

export type Affinity = 'integer' | 'text' | 'none' | 'real' | 'numeric';

/** What introspection learnt about a column. */
export interface StoredColumn {
  /** Names the column in messages. Given if its values must be checked and converted. */
  readonly label?: string;
  /** Whether it may have a collation. */
  readonly collated?: boolean;
  /** Whether an index may cover it. */
  readonly indexed?: boolean;
  readonly affinity?: Affinity;
}

interface Reading extends StoredColumn {
  readonly type: DataType;
}

const readingOf = (value: Sql): Reading | undefined => value.facts.native as Reading | undefined;

export function readColumn(
  type: DataType,
  native: Options | undefined,
): ((column: Sql, context: Context) => Sql) | undefined {
  const { label, collated } = (native ?? {}) as StoredColumn;
  if (label === undefined && !collated) return undefined;
  return (column, context) => {
    const value = label === undefined ? column : checked(column, type, label, context);
    return (collated ? loose(`${value} COLLATE BINARY`) : value).with({ stored: column, native: { ...native, type } });
  };
}

function checked(column: Sql, type: DataType, label: string, context: Context): Sql {
  if (type.kind === 'json') return fn('json', column);
  const otherwise =
    (modeOf(context) === 'view' && inView(column, type, label, context)) ||
    helper('read', type, [column, context.text(label)], context);
  const fits = fitsAsStored(column, type);
  return fits ? when(fits, column, otherwise) : otherwise;
}

/** A test that passes for NULL and for values in their own form, and for nothing else. */
export function fitsAsStored(column: Sql, type: DataType): Sql | undefined {
  const hasClass = (...classes: string[]): Sql => isOneOf(fn('typeof', column), ...classes, 'null');
  const within = (low: string, high: string): Sql => or(isNull(column), between(column, low, high));
  if (type.kind === 'int64') return hasClass('integer');
  if (isInteger(type) || type.kind === 'boolean') {
    const [low, high] = rangeOf(type)!;
    return and(hasClass('integer'), within(String(low), String(high)));
  }
  if (type.kind === 'decimal' && isRealDecimal(type)) {
    const unit = `1e${type.scale}`;
    const rounded = infix(fn('ROUND', infix(column, '*', unit)), '/', unit);
    const largest = `1e${type.precision! - type.scale!}`;
    return and(
      hasClass('integer', 'real'),
      or(isNull(column), and(infix(column, '=', rounded), infix(fn('ABS', rounded), '<', largest))),
    );
  }
  if (isTemporal(type))
    return predicate(`${column} IS ${fn(type.kind === 'timestamp' ? 'datetime' : type.kind, column)}`);
  const storageClass = ({ float64: 'real', string: 'text', binary: 'blob' } as Record<string, string>)[type.kind];
  return storageClass === undefined ? undefined : hasClass(storageClass);
}

/** What `read` does for a value that is not in its own form, in SQL that any program can run. */
function inView(column: Sql, type: DataType, label: string, context: Context): Sql | undefined {
  const misfit = raise(`A value of ${label} is not a valid ${type.name}.`, context);
  const isOf = (name: string): Sql => infix(fn('typeof', column), '=', `'${name}'`);
  if (type.kind === 'float64') return when(isOf('integer'), cast(column, 'REAL'), misfit);
  if (type.kind === 'string') return cast(column, 'TEXT');
  if (type.kind !== 'timestamp' && type.kind !== 'date') return fitsAsStored(column, type) && misfit;
  const day = fn('SUBSTR', column, 1, 10);
  const fraction = fn('SUBSTR', fn('printf', "'%.9f'", cast(fn('SUBSTR', column, 20), 'REAL')), 2, 7);
  const instant = cases([
    [
      infix(day, '=', fn('date', day)),
      concatenation([
        fn('datetime', column),
        when(predicate(`${column} GLOB '*.*'`), fn('RTRIM', fraction, "'.0'"), "''"),
      ]),
    ],
    [infix(column, '<', "''"), fn('RTRIM', fn('RTRIM', fn('datetime', column, "'auto'", "'subsec'"), "'0'"), "'.'")],
  ]);
  const midnight = when(predicate(`${instant} GLOB '* 00:00:00'`), fn('date', column, "'auto'"));
  return fn('COALESCE', type.kind === 'date' ? midnight : instant, misfit);
}

const hasOneStoredForm = (type: DataType): boolean =>
  isInteger(type) || ['boolean', 'float64', 'binary'].includes(type.kind);

/** Whether every value that fits compares as it must without conversion, and an index on it serves any join. */
export const comparesAsStored = (type: DataType, { affinity }: StoredColumn): boolean =>
  hasOneStoredForm(type) && (affinity !== 'none' || type.kind === 'binary');

/** A checked column as it is stored, if it compares rightly there. */
export function comparableAsStored(value: Sql): { column: Sql; indexed: boolean } | undefined {
  const column = value.facts.stored;
  const reading = column && readingOf(value);
  return reading && comparesAsStored(reading.type, reading) ? { column, indexed: Boolean(reading.indexed) } : undefined;
}

export type Direction = '=' | '<=' | '>=';

const MAX_RANGES = 50;

/** A test that an index on a converted column can answer, and that holds wherever `value direction other` does for one of `others`. */
export function indexTest(value: Sql, direction: Direction, others: readonly Sql[]): Sql | undefined {
  const column = value.facts.stored;
  const reading = column && readingOf(value);
  if (!reading?.indexed) return undefined;
  const { type, label, affinity } = reading;
  // In IN, the other side's affinity and collation do not overrule those of the index.
  const among = (forms: readonly Piece[]): Sql => predicate(`${column} IN (${list(forms)})`);
  const near = (bounds: (other: Sql) => [low: Sql, high: Sql], ...more: Sql[]): Sql | undefined => {
    if (others.length > MAX_RANGES) return undefined;
    const ranges = others
      .map(bounds)
      .map(([low, high]) =>
        direction === '=' ? between(column!, low, high) : infix(column!, direction, direction === '>=' ? low : high),
      );
    return or(...ranges, ...more);
  };
  if (hasOneStoredForm(type)) return direction === '=' ? among(others) : near(other => [other, other]);
  switch (type.kind) {
    case 'date':
    case 'timestamp': {
      // An offset from UTC moves the text by less than a day.
      const day = (other: Sql, shift: string, beyond: string): Sql => fn('IFNULL', fn('date', other, shift), beyond);
      const numbers = affinity === 'text' ? [] : [predicate(`${column} BETWEEN -9e999 AND 9e999`)];
      return near(other => [day(other, "'-1 day'", "''"), day(other, "'+2 days'", "'~'")], ...numbers);
    }
    case 'time':
      return near(other => [fn('SUBSTR', other, 1, 5), concatenation([fn('SUBSTR', other, 1, 5), atom("'~'")])]);
    case 'decimal': {
      const moved = (other: Sql, sign: '+' | '-'): Sql => infix(cast(other, 'NUMERIC'), sign, `1e-${type.scale ?? 9}`);
      return affinity === 'text' || affinity === 'none'
        ? undefined
        : near(other => [moved(other, '-'), moved(other, '+')]);
    }
    case 'uuid':
      return direction === '='
        ? among(others.flatMap(other => [other, fn('UPPER', other), fn('unhex', other, "'-'")]))
        : undefined;
    case 'string':
      if (direction !== '=') return undefined;
      return among(
        others.flatMap(other => (label === undefined ? [withoutCollation(other)] : [other, cast(other, 'NUMERIC')])),
      );
    default:
      return undefined;
  }
}

function withoutCollation(value: Sql): Sql {
  const column = value.facts.stored;
  return column && readingOf(value)?.label === undefined ? column : value;
}
