/** Loops inside an expression, as subqueries over JSON_TABLE: the one table that may depend on the current row. */
import type { Context } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { atom, fn, infix } from '../../../sql/fragment.js';
import { isMariaDb } from './engine.js';
import { hexLiteral, quoteText } from './types.js';

export interface Rows {
  /** The table, for FROM. */
  readonly from: string;
  /** Counts from 1. */
  readonly ordinal: Sql;
  readonly where?: Sql | undefined;
}

/** One row for each element of a JSON array. */
export function positionsIn(list: Sql, context: Context, columns = '', ordinal = context.freshName('n')): Rows {
  const tableOf = (source: string): string =>
    `JSON_TABLE(${source}, '$[*]' COLUMNS (${ordinal} FOR ORDINALITY${columns})) AS ${context.freshName('rows')}`;
  const position = atom(`CAST(${ordinal} AS SIGNED)`);
  if (isMariaDb(context)) return { from: tableOf(list.text), ordinal: position };
  // MySQL takes no subquery as the argument, not even one that it has merged in from an earlier step. In a query
  // with GROUP BY, a bare column here would lose its new name.
  const name = context.freshName('list');
  return {
    from: `(LATERAL (SELECT COALESCE(${list.text}) AS ${name}) AS ${name} JOIN ${tableOf(name)})`,
    ordinal: position,
  };
}

/** As many rows as `count`, or none if it is not positive. */
export function counting(count: Sql, context: Context): Rows {
  const zeros = fn('SUBSTR', fn('REPEAT', "',0'", count), 2);
  return positionsIn(fn('CONCAT', "'['", zeros, "']'"), context);
}

export const selectFrom = ({ from, where }: Rows, value: Piece, ending = ''): Sql =>
  atom(
    `(SELECT ${typeof value === 'object' ? value.text : value} FROM ${from}${where ? ` WHERE ${where.text}` : ''}${ending})`,
  );

export const separatedBy = (separator: string): string => ` SEPARATOR ${quoteText(separator) ?? hexLiteral(separator)}`;

/** The texts of the rows joined in order; the empty text for none. */
export function concatRows(rows: Rows, text: Sql, separator: string, order = rows.ordinal.text): Sql {
  return selectFrom(
    rows,
    fn('COALESCE', `GROUP_CONCAT(${text.text} ORDER BY ${order}${separatedBy(separator)})`, "''"),
  );
}

export const fromZero = (rows: Rows): Sql => infix(rows.ordinal, '-', 1);
