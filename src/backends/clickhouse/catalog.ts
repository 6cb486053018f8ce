import type { TableDescription, TableName } from '../../api/backend.js';
import type { Context } from '../../sql/dialect.js';
import type { NativeColumn } from './dialect/stored.js';

import type { DataType } from '../../types/data-type.js';
import { withNullable } from '../../types/data-type.js';
import { parseType } from '../../types/parse-type.js';
import { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { ClickHouseSession, StoredColumn } from './session.js';
import { dataTypeOf, declaredTypeOf, parseStoredType } from './type-names.js';

/** Starts the comment that records a column's type where ClickHouse's own does not, as for JSON held in a String. */
const TYPE_NOTE = 'spoonbill/1: ';

function columnType(type: DataType, context: Context): string {
  const name = context.dialect.typeName(type, context);
  return type.kind === 'timestamp' && type.zone ? name.replace("'UTC'", context.text(type.zone).text) : name;
}

export function columnDefinition(client: Client, name: string, type: DataType): string {
  return client.write(context => {
    const stored = columnType(type, context);
    const note =
      dataTypeOf(parseStoredType(stored)).name === type.name
        ? ''
        : ` COMMENT ${context.text(TYPE_NOTE + type.name).text}`;
    return `${context.dialect.quote(name)} ${stored}${note}`;
  });
}

export function storedColumns(client: Client, table: TableName, withEphemeral = false): Promise<StoredColumn[]> {
  const name = client.name(table);
  return client.attempt({ sql: `DESCRIBE TABLE ${name}`, params: [] }, undefined, () =>
    (client.session as ClickHouseSession).columnsOf(name, withEphemeral),
  );
}

/** The name of a lasting table's engine. Undefined if there is no such table. */
export async function engineOf(client: Client, { name, namespace }: TableName): Promise<string | undefined> {
  const database = namespace.length > 0 ? '{$2:String}' : 'currentDatabase()';
  return (
    await client.strings(`SELECT engine FROM system.tables WHERE name = {$1:String} AND database = ${database}`, [
      name,
      ...namespace,
    ])
  )[0];
}

export async function describeTable(
  client: Client,
  table: TableName,
  declared: Schema | undefined,
): Promise<TableDescription> {
  const columns = await storedColumns(client, table);
  // A Merge or a Buffer table may stand for a Distributed one.
  const distributed = ['Distributed', 'Merge', 'Buffer'].includes((await engineOf(client, table)) ?? '');
  return {
    schema: Schema.of(columns.map(column => [column.name, typeOf(client, column, declared)])),
    native: new Map(columns.map(({ name, stored }): [string, NativeColumn] => [name, { stored, distributed }])),
  };
}

function typeOf(client: Client, { name, stored, comment }: StoredColumn, declared: Schema | undefined): DataType {
  const own = dataTypeOf(stored);
  const wanted = declaredTypeOf(stored, name, declared);
  if (wanted !== own || !comment.startsWith(TYPE_NOTE)) return wanted;
  try {
    const noted = withNullable(parseType(comment.slice(TYPE_NOTE.length)), own.nullable);
    return dataTypeOf(parseStoredType(client.write(context => columnType(noted, context)))) === own ? noted : own;
  } catch {
    // A comment is anyone's to change.
    return own;
  }
}
