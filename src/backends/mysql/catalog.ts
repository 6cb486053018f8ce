import type { TableDescription, TableName } from '../../api/backend.js';
import type { NativeColumn } from './dialect/columns.js';
import { nullable, withNullable } from '../../types/data-type.js';
import { Schema } from '../../types/schema.js';
import { distinctNames } from '../shared/batches.js';
import type { Client } from '../shared/client.js';
import { asDeclared, declarationOf, kindOf } from './column-types.js';
import type { Field } from './driver.js';

const declaredType = (declared: Schema | undefined, name: string): ReturnType<Schema['typeOf']> | undefined =>
  declared?.has(name) ? declared.typeOf(name) : undefined;

/** The columns of a query's result. */
export function describeFields(fields: readonly Field[], declared?: Schema): TableDescription {
  const names = distinctNames(fields.map(field => field.name));
  const kinds = fields.map((field, index) =>
    asDeclared(kindOf(declarationOf(field)), declaredType(declared, names[index]!)),
  );
  return {
    schema: new Schema(
      names,
      kinds.map(({ type }) => nullable(type)),
    ),
    native: new Map(kinds.map(({ read }, index) => [names[index]!, { read }])),
  };
}

/** The invisible primary key of some temporary tables. */
export const HIDDEN_KEY = 'spoonbill_row';

const SHOWN = 'name declaration collation nullable key fallback extra privileges comment'.split(' ');
type Shown = Record<'name' | 'declaration' | 'nullable' | 'key' | 'extra' | 'comment', string> &
  Record<'collation' | 'fallback', string | null>;

/** Unlike information_schema, SHOW sees temporary tables and resolves a name as a query does. */
export async function showColumns(client: Client, table: TableName): Promise<Shown[]> {
  const columns = await client.rows<Shown>(
    `SHOW FULL COLUMNS FROM ${client.name(table)}`,
    Object.fromEntries(SHOWN.map(name => [name, 'string'])),
  );
  return columns.filter(({ name }) => name !== HIDDEN_KEY);
}

export async function showDefinition(client: Client, table: TableName): Promise<string> {
  const [shown] = await client.rows<{ text: string }>(`SHOW CREATE TABLE ${client.name(table)}`, {
    name: 'string',
    text: 'string',
  });
  return shown!.text;
}

/** MariaDB's JSON is text with a check. A result's description shows it, but older drivers do not ask for that. */
async function jsonColumns(client: Client, table: TableName, columns: readonly Shown[]): Promise<Set<string>> {
  const names = columns
    .filter(column => column.declaration === 'longtext' && column.collation === 'utf8mb4_bin')
    .map(column => column.name);
  if (names.length === 0) return new Set();
  const sql = `SELECT ${names.map(client.quote).join(', ')}, JSON_ARRAY() FROM ${client.name(table)}`;
  const { schema } = await client.describe({ sql, params: [] });
  if (schema.types.at(-1)!.kind === 'json')
    return new Set(names.filter((_, index) => schema.types[index]!.kind === 'json'));
  const definition = await showDefinition(client, table).catch(() => '');
  return new Set(names.filter(name => definition.includes(`CHECK (json_valid(${client.quote(name)}))`)));
}

/** The columns that lead an index. Undefined for a view, which may reach the indexes of its tables. */
async function leadingColumns(
  client: Client,
  table: TableName,
  columns: readonly Shown[],
): Promise<string[] | undefined> {
  const keyed = columns.filter(column => column.key !== '');
  if (keyed.length === 1) return [keyed[0]!.name];
  if (keyed.length > 1) {
    const shown = { table: 'string', repeats: 'string', index: 'string', position: 'string', name: 'string' };
    const parts = await client.rows<{ name: string }>(
      `SHOW INDEX FROM ${client.name(table)} WHERE Seq_in_index = 1`,
      shown,
    );
    return parts.map(part => part.name);
  }
  return (await isView(client, table)) ? undefined : [];
}

export async function isView(client: Client, table: TableName): Promise<boolean> {
  const place = table.namespace.length > 0 ? '?' : 'DATABASE()';
  const views = await client.strings(
    `SELECT table_name FROM information_schema.views WHERE table_name = ? AND table_schema = ${place}`,
    [table.name, ...table.namespace.slice(-1)],
  );
  return views.length > 0;
}

export async function describeTable(client: Client, table: TableName, declared?: Schema): Promise<TableDescription> {
  const columns = await showColumns(client, table);
  const json = await jsonColumns(client, table, columns);
  const leading = await leadingColumns(client, table, columns);
  const native = new Map<string, NativeColumn>();
  const schema = Schema.of(
    columns.map(({ name, declaration, collation, fallback, comment, nullable: allowsNull }) => {
      const wanted = declaredType(declared, name);
      const { type, read } = asDeclared(kindOf(json.has(name) ? 'json' : declaration, comment), wanted);
      // A date that cannot be NULL is trusted not to be zero, unless zero is its default.
      const mayBeZero =
        read === 'zeroDates' &&
        (allowsNull === 'YES' || Boolean(fallback?.startsWith('0000-00-00') || wanted?.nullable));
      native.set(name, {
        collation: collation ?? undefined,
        indexed: leading?.includes(name),
        read: read === 'zeroDates' && !mayBeZero ? undefined : read,
      });
      return [name, withNullable(type, allowsNull === 'YES' || mayBeZero)];
    }),
  );
  return { schema, native };
}
