/** Carries text that holds a NUL character past a driver that would cut it short, as JSON. */
import type { SqliteValue } from '../dialect/values.js';

/** Starts an escaped value. It is random, so that no stored text starts with it. */
const MARK = `~${crypto.randomUUID()}`;

export const holdsNul = (value: unknown): value is string => typeof value === 'string' && value.includes('\0');

/** SQL that escapes a string, and evaluates it once. */
export const escapedString = (sql: string): string => `('${MARK}' || json_quote((${sql}) || ''))`;

/** SQL that escapes a column of any type, in the rows that need it. */
export const escapedColumn = (sql: string): string =>
  `CASE WHEN typeof(${sql}) = 'text' AND instr(${sql}, char(0)) THEN ${escapedString(sql)} ELSE ${sql} END`;

export const escapedNull = `${MARK}null`;

export const unescape = (value: SqliteValue): SqliteValue =>
  typeof value === 'string' && value.startsWith(MARK) ? (JSON.parse(value.slice(MARK.length)) as string | null) : value;

/** SQL that reads a string which JavaScript gave as JSON. */
export const fromJson = (sql: string): string => `(${sql} ->> '$')`;

/** The OFFSET keeps SQLite from merging the query in, and evaluating a column each time that it is named. */
export function withEscapedColumns(query: string, width: number): string {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  return `WITH spoonbill_result(${names}) AS (${query})
SELECT ${names.map(escapedColumn)} FROM (SELECT * FROM spoonbill_result LIMIT -1 OFFSET 0)`;
}
