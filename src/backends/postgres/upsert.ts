import type { StoredColumn } from './dialect/columns.js';
import { QueryError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { Target } from '../shared/engine.js';
import { valueColumn } from '../shared/staging.js';
import type { Statements } from '../shared/statements.js';
import { standardStatements } from '../shared/statements.js';
import type { Merge } from '../shared/upsert.js';
import { insertClauses, insertUnmatched, standardMergeSyntax, updateMatched } from '../shared/upsert.js';
import { describeTable } from './catalog.js';

/** Casts a value to the type that the table stores a column in, or undefined if none needs it. Text is no enum until cast. */
export async function storedForms(
  client: Client,
  table: Target,
  schema: Schema,
): Promise<((name: string, value: string) => string) | undefined> {
  if (!schema.types.some(({ kind }) => ['string', 'unknown', 'json', 'array', 'geometry'].includes(kind)))
    return undefined;
  const { native } = await describeTable(client, table);
  const pathOf = (name: string): readonly string[] | undefined => (native?.get(name) as StoredColumn | undefined)?.type;
  if (!schema.names.some(pathOf) && !schema.types.some(({ kind }) => kind === 'geometry')) return undefined;
  return (name, value) => {
    const [type, path] = [schema.typeOf(name), pathOf(name)];
    // It may be a geography, which PostGIS does not convert unasked.
    if (type.kind === 'geometry') return client.write(context => context.cast(value, type).text);
    return path ? `CAST(${value} AS ${path.map(client.quote).join('.')})` : value;
  };
}

/** The name of a unique index that ON CONFLICT can use and that has exactly these columns, and the table's width. */
const UNIQUE_KEY = `
SELECT CAST(relname AS TEXT), (SELECT COUNT(*) FROM pg_attribute WHERE attrelid = indrelid AND attnum > 0 AND NOT attisdropped)
FROM pg_index JOIN pg_class ON oid = indexrelid
WHERE indrelid = to_regclass($1) AND indisunique AND indimmediate AND indisvalid AND indpred IS NULL AND indexprs IS NULL
  AND ARRAY(SELECT CAST(attname AS TEXT) FROM pg_attribute WHERE attrelid = indrelid AND attnum = ANY(indkey[:indnkeyatts - 1]) ORDER BY attname)
    = ARRAY(SELECT name FROM json_array_elements_text($2) AS name ORDER BY name COLLATE "C")`;

/** The first half of the advisory lock under which upserts into one table take turns: "SPBL" in ASCII. */
const LOCK_SPACE = 0x5350424c;

const lock = (client: Client, table: Target, kind: '' | '_shared'): Promise<unknown> =>
  client.strings(
    `SELECT CAST(pg_advisory_xact_lock${kind}(${LOCK_SPACE}, CAST(CAST(to_regclass($1) AS OID) AS INTEGER)) AS TEXT)`,
    [client.name(table)],
  );

/** Unique violations that another writer caused by adding the same key first. */
const lostRaces = new WeakSet<object>();

export const isWriteConflict = (error: unknown): boolean =>
  ['40001', '40P01'].includes((error as { code?: string }).code ?? '') || lostRaces.has(error as object);

async function merge(client: Client, given: Merge): Promise<void> {
  const { write, key, parts, value } = given;
  const { table, schema, omissions, signal } = write;
  const [unique] = await client.rows<{ index: string; width: number }>(
    UNIQUE_KEY,
    { index: 'string', width: 'int32' },
    [client.name(table), JSON.stringify(key)],
  );
  // ON CONFLICT checks the row that it would insert, and so fails an update that leaves out a required column.
  const isWhole = unique?.width === schema.names.length && !omissions;
  // Writers that lock their rows in the order of the key cannot deadlock, so they need to wait only for the others.
  const isOrdered = unique !== undefined && (write.length === 1 || (isWhole && parts.length === 1));
  if (!isOrdered) await lock(client, table, '');
  else if (client.transactions.isOutermost) await lock(client, table, '_shared');

  const changes = schema.names.filter(name => !key.includes(name)).map(client.quote);
  const action =
    changes.length > 0 ? `UPDATE SET ${changes.map(name => `${name} = EXCLUDED.${name}`).join(', ')}` : 'NOTHING';
  const onConflict = ` ORDER BY ${key.map(value).join(', ')} ON CONFLICT (${key.map(client.quote).join(', ')}) DO ${action}`;
  const insert = insertClauses(client, given).join(' OVERRIDING SYSTEM VALUE ');
  for (const part of parts) {
    if (!isWhole && part.table) await client.run(`ANALYZE ${part.sql}`);
    if (!isWhole) await updateMatched(client, given, part);
    const from = isWhole ? `FROM ${part.sql} AS staged` : given.unmatched(part.sql);
    if (!omissions) await client.run({ ...part, sql: `${insert} ${from}${unique ? onConflict : ''}` }, signal);
    else await insertUnmatched(client, given, part).catch((error: unknown) => noteRace(error, unique?.index));
  }
}

function noteRace(error: unknown, index: string | undefined): never {
  const cause = (error instanceof QueryError ? error.cause : undefined) as { constraint?: string } | undefined;
  if (index !== undefined && cause?.constraint === index) lostRaces.add(cause);
  throw error;
}

export const upsertStatements: Partial<Statements> = {
  async upsert(client, write, key) {
    // At a stricter level, the rows that were committed while it waited for the lock would stay unseen.
    if (client.transactions.isOutermost) await client.run('SET TRANSACTION ISOLATION LEVEL READ COMMITTED');
    await standardStatements.upsert(client, write, key);
  },
  async mergeSyntax(client, write, key) {
    const stored = await storedForms(client, write.table, write.schema);
    return standardMergeSyntax(client, write, key, name => {
      const value = `staged.${client.quote(valueColumn(write, name))}`;
      return stored?.(name, value) ?? value;
    });
  },
  merge,
};
