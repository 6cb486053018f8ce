/** Arrays, maps and structs are JSON arrays of scalars, as `nested-text.ts` describes. This reads and writes their elements. */
import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNested } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cases, cast, fn, infix, isNull, notNull, when } from '../../../sql/fragment.js';
import { compactJson, toText } from './casts.js';
import { double, exactCollation, exactText, flavorOf, isMariaDb, signed } from './engine.js';
import { floatDigits, NUMBER_TEXT } from './float-text.js';
import { intervalLength } from './intervals.js';
import type { Rows } from './rows.js';
import { concatRows, positionsIn } from './rows.js';
import { hidesIntervals } from '../../../sql/rules/intervals.js';

export const jsonString = (text: Sql, context: Context): Sql => exactText(fn('JSON_QUOTE', text), context);

/** A value as the JSON scalar that holds it. */
export function toJson(value: Sql, type: DataType, context: Context): Sql {
  let json: Sql;
  if (isFloat(type)) json = floatDigits(infix(double(value), '+', 0), context);
  else if (isInteger(type) || type.kind === 'boolean' || type.kind === 'null') json = cast(value, NUMBER_TEXT);
  else if (type.kind === 'binary') json = jsonString(fn('HEX', value), context);
  else if (type.kind === 'interval') json = jsonString(cast(context.cast(value, type), 'CHAR'), context);
  else json = jsonString(isTextual(type) ? value : toText(value, type, false, context), context);
  return fn('COALESCE', json, "'null'");
}

const isTextual = (type: DataType): boolean =>
  isNested(type) || ['string', 'unknown', 'uuid', 'json'].includes(type.kind);

const SCALAR = String.raw`"((?:[^"\\]++|\\.)*+)"|([-0-9][^,\]]*+)`;

/** MySQL's JSON parser gets the last digit of some floats wrong, so it is given them as strings. */
const readable = (list: Sql, type: DataType, context: Context): Sql =>
  isFloat(type) && !isMariaDb(context)
    ? fn('REGEXP_REPLACE', exactText(list, context), context.text(SCALAR), `'"$1$2"'`)
    : list;

/** The element at a path. NULL where there is none. */
export function elementAt(list: Sql, path: Sql, type: DataType, context: Context): Sql {
  const json = fn('NULLIF', exactText(fn('JSON_EXTRACT', readable(list, type, context), path), context), "'null'");
  const text = exactText(fn('JSON_UNQUOTE', json), context);
  return type.kind === 'binary' || isTextual(type) ? fromColumn(text, type) : context.cast(text, type);
}

export interface Elements extends Rows {
  readonly value: Sql;
}

const COLUMN_TYPES: Readonly<Record<string, string>> = { SIGNED: 'BIGINT', UNSIGNED: 'BIGINT UNSIGNED' };

export const fromColumn = (column: Sql, type: DataType): Sql => (type.kind === 'binary' ? fn('UNHEX', column) : column);

/** One row for each element. The columns may be given the names of a lambda's variables. */
export function elementsOf(list: Sql, type: DataType, context: Context, names: readonly string[] = []): Elements {
  const [name = context.freshName('item'), ordinal] = names;
  const castName = context.dialect.typeName(type, context);
  const isText = castName === 'CHAR' || castName === 'BINARY';
  // MariaDB takes the digits of what a LONGTEXT unhexes to for very few.
  const columnType = isText
    ? `${castName === 'BINARY' ? 'MEDIUM' : 'LONG'}TEXT CHARACTER SET utf8mb4 COLLATE ${exactCollation(flavorOf(context.dialect))}`
    : (COLUMN_TYPES[castName] ?? castName);
  return {
    ...positionsIn(readable(list, type, context), context, `, ${name} ${columnType} PATH '$'`, ordinal),
    value: fromColumn(atom(name), type),
  };
}

export const bracketed = (...pieces: (Sql | string)[]): Sql => fn('CONCAT', "'['", ...pieces, "']'");

/** An array with one element for each of the rows. */
export const arrayFrom = (rows: Rows, json: Sql, order?: string): Sql => bracketed(concatRows(rows, json, ',', order));

export const tupleOf = (values: readonly (readonly [Sql, DataType])[], context: Context): Sql =>
  bracketed(fn('CONCAT_WS', "','", ...values.map(([value, type]) => toJson(value, type, context))));

export const fieldAt = (tuple: Sql, index: number, type: DataType, context: Context): Sql =>
  elementAt(tuple, context.text(`$[${index}]`), type, context);

/** Text that sorts as an array or a struct does: element by element, with NULL last. */
export function orderKey(value: Sql, type: DataType, context: Context): Sql {
  const ended = (item: Sql, itemType: DataType): Sql =>
    when(isNull(item), "'2'", fn('CONCAT', "'1'", orderKey(item, itemType, context), "' '"));
  if (type.kind === 'array') {
    const rows = elementsOf(value, type.element, context);
    return when(notNull(value), concatRows(rows, ended(rows.value, type.element), ''));
  }
  if (type.kind === 'struct') {
    const fields = [...type.fields.values()].map((field, index) => ended(fieldAt(value, index, field, context), field));
    return when(notNull(value), fn('CONCAT', ...fields));
  }
  if (isTextual(type) || type.kind === 'binary') return fn('HEX', value);
  if (isFloat(type)) return floatKey(value);
  if (['date', 'time', 'timestamp'].includes(type.kind)) return cast(context.cast(value, type), 'CHAR');
  const scale = type.kind === 'decimal' ? (type.scale ?? 24) : 0;
  const offset = `5${'0'.repeat(63 - scale)}`;
  return cast(
    cast(infix(type.kind === 'interval' ? intervalLength(value) : value, '+', offset), `DECIMAL(65, ${scale})`),
    'CHAR',
  );
}

/** What is the same for values that are equal.  */
export function equatable(value: Sql, type: DataType, context: Context): Sql {
  if (type.kind === 'interval') return intervalLength(value);
  // A stored document has the spaces that it was written with, or in MySQL the server's own.
  if (type.kind === 'json')
    return isMariaDb(context) ? compactJson(value, context) : exactText(cast(value, 'JSON'), context);
  return hidesIntervals(type) && !type.name.includes('map<') ? orderKey(value, type, context) : value;
}

/** The binary exponent, then the exact mantissa, both counting down for a negative number. */
function floatKey(value: Sql): Sql {
  const exponent = signed(fn('GREATEST', fn('FLOOR', fn('LOG2', fn('ABS', value))), -1000));
  const mantissa = signed(infix(infix(value, '/', fn('POWER', 2, fn('LEAST', exponent, 1023))), '*', 'POWER(2, 54)'));
  const magnitude = infix(5000, '+', infix(fn('SIGN', value), '*', infix(exponent, '+', 2000)));
  return cases([[infix(value, '=', 0), "'5000'"]], fn('CONCAT', magnitude, infix(mantissa, '+', '500000000000000000')));
}
