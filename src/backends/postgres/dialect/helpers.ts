import type { DataType } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, loose } from '../../../sql/fragment.js';
import { number, unlessNull } from '../../../sql/rules/operands.js';
import { typed } from './types.js';

/** Marks the message of a failure that `fail` raised. */
export const FAILURE_MARK = 'Spoonbill: ';

/**
 * Fails the statement where it is evaluated. SQL has no function for that, so this reads the message as a boolean.
 * `concat` is not immutable, which keeps the planner from evaluating it early. Its estimates do so all the same,
 * unless a part of the message reads the row.
 */
export function fail(message: readonly (Sql | string)[], type: DataType, context: Context): Sql {
  const parts = [FAILURE_MARK, ...message].map(part => (typeof part === 'string' ? context.text(part) : part));
  return context.cast(cast(cast(fn('concat', ...parts), 'BOOLEAN'), 'TEXT'), type);
}

/** Evaluates a value once for a body that uses it often. */
export function using(value: Sql, context: Context, body: (name: Sql) => Sql): Sql {
  const name = context.freshName('v');
  return atom(`(SELECT ${body(atom(name)).text} FROM (SELECT ${typed(value).text} AS ${name} OFFSET 0) AS ${name})`);
}

/** Most functions take no 64-bit positions or counts. One beyond 32 bits acts as the nearest that fits. */
export function int32(value: Sql, type: DataType): Sql {
  const { constant } = value.facts;
  if (typeof constant === 'number' && Math.abs(constant) <= 2 ** 30) return number(constant);
  if (['int8', 'int16', 'uint8', 'uint16'].includes(type.kind)) return value;
  const clamped = cast(fn('LEAST', fn('GREATEST', value, -(2 ** 30)), 2 ** 30 - 1), 'INTEGER');
  return unlessNull([value], [{ type }], clamped);
}

/** Goes between an instant and its clock in UTC. A cast would use the session's zone. */
export const atUtc = (value: Sql): Sql => loose(`${value} AT TIME ZONE 'UTC'`);

export const withoutZone = (value: Sql, type: DataType): Sql =>
  type.kind === 'timestamp' && type.zone ? atUtc(value) : value;

export const inBytes = (text: Sql): Sql => loose(`${text} COLLATE "C"`);

export const subscript = (list: Sql, index: string): Sql =>
  atom(`${list.facts.columnName ? list.text : `(${list.text})`}[${index}]`);
