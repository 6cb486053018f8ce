import { StatementContext } from '../../sql/context.js';
import type { Dialect } from '../../sql/dialect.js';
import { nestedText } from './dialect/nested-text.js';
import { formatTimestamp } from '../../types/calendar.js';
import type { Integer } from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { isInteger, isNested } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { QueryError } from '../../types/errors.js';
import type { Batch, Omissions } from '../../api/backend.js';
import type { Schema } from '../../types/schema.js';
import type { Statement } from '../shared/engine.js';

/** A placeholder, or something that may hold a question mark which is none. */
const TOKEN = /\?|'[^'\\]*(?:\\[^][^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"|`[^`]*`|(?:#|--\s)[^\n]*|\/\*[^]*?\*\//g;

/**
 * A statement with its parameters written in as literals. A prepared statement would cost a round trip, stay behind
 * on an application's connection, and give its parameters types of the server's choosing.
 */
export function statementText({ sql, params }: Statement, dialect: Dialect): string {
  if (params.length === 0) return sql;
  const context = new StatementContext(dialect);
  let next = 0;
  const text = sql.replace(TOKEN, token => {
    const param = token === '?' ? params[next++] : undefined;
    return param ? context.literal(param.value, param.type).toString() : token;
  });
  if (next !== params.length)
    throw new QueryError(
      'A value in raw SQL cannot stand inside quotes or a comment, and ? cannot stand outside them.',
    );
  return context.finish(text).sql;
}

const hex = (bytes: Uint8Array): string => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');

/** Writes the values of a column for INSERT, where the column's type converts them. */
function valueWriter(type: DataType, context: StatementContext): (value: Datum) => string {
  const literal = (value: Datum): string => context.dialect.literal(value, type, context).text;
  const text = (value: string): string =>
    /['\\\0]/.test(value) ? `_utf8mb4 X'${Buffer.from(value).toString('hex')}'` : `'${value}'`;
  if (isInteger(type) || type.kind === 'decimal') return String;
  if (isNested(type)) return value => text(nestedText(value, type, context));
  if (type.kind === 'timestamp') return value => `'${formatTimestamp(value as Integer)}'`;
  if (type.kind === 'binary') return value => `X'${hex(value as Uint8Array)}'`;
  return ['string', 'unknown', 'json', 'uuid', 'date', 'time'].includes(type.kind)
    ? value => text(value as string)
    : literal;
}

/**
 * The rows of batches as lists for VALUES, each of about `size` characters, or of one longer row.
 * With `omissions` there is one batch, whose cells they mark.
 */
export async function* valueLists(
  schema: Schema,
  batches: AsyncIterable<Batch<Datum>> | Iterable<Batch<Datum>>,
  dialect: Dialect,
  size: number,
  omissions?: Omissions,
): AsyncGenerator<string> {
  const context = new StatementContext(dialect);
  const writers = schema.types.map(type => valueWriter(type, context));
  const masks = schema.names.map(name => omissions?.get(name));
  let list = '';
  for await (const { length, columns } of batches) {
    for (let index = 0; index < length; index++) {
      let row = '';
      for (let at = 0; at < columns.length; at++) {
        const value = columns[at]![index]!;
        if (at > 0) row += ',';
        if (value !== null) row += writers[at]!(value);
        else row += masks[at]?.[index] ? 'DEFAULT' : 'NULL';
      }
      if (list && list.length + row.length > size) {
        yield list;
        list = '';
      }
      list += list ? `,(${row})` : `(${row})`;
    }
  }
  if (list) yield list;
}
