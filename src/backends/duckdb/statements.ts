import { ownTableName } from '../../api/temporary.js';
import { nullable, types } from '../../types/data-type.js';
import { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { Setting } from '../shared/engine.js';
import { dropQuietly } from '../shared/staging.js';
import type { Statements } from '../shared/statements.js';
import { standardStatements } from '../shared/statements.js';
import { temporary } from '../shared/temp-tables.js';
import type { DuckSession } from './session.js';

const RESOLVE_NAME = `
SELECT CASE WHEN temporary THEN 'temporary' ELSE 'lasting' END
FROM (
  SELECT database_name, schema_name, table_name AS name, temporary FROM duckdb_tables()
  UNION ALL SELECT database_name, schema_name, view_name, temporary FROM duckdb_views()
)
WHERE lower(name) = lower($1) AND in_search_path(database_name, schema_name) ORDER BY temporary DESC`;

export const duckdbStatements: Partial<Statements> = {
  temporaryNamespace: ['temp', 'main'],
  async defaultNamespace(client) {
    const [place] = await client.rows<{ catalog: string; schema: string }>(
      'SELECT current_database(), current_schema()',
      {
        catalog: 'string',
        schema: 'string',
      },
    );
    return [place!.catalog, place!.schema];
  },
  resolveName: async (client, name) =>
    (await client.strings(RESOLVE_NAME, [name]))[0] as 'temporary' | 'lasting' | undefined,
  async merge(client, merge) {
    const { write, key, parts, value } = merge;
    for (const part of write.table.temp ? [] : parts) {
      const sql = `SELECT CAST(hash(${key.map(value).join(', ')}) AS VARCHAR) ${merge.unmatched(part.sql)}`;
      const session = client.session as DuckSession;
      const [hashes, table] = [await client.strings(sql), await session.locate(write.table)];
      await client.attempt({ sql: '-- claim new keys', params: [] }, write.signal, async () =>
        session.claims.claim(session, JSON.stringify(table ?? write.table), hashes),
      );
    }
    await standardStatements.merge(client, merge);
  },
  /** One INSERT computes the defaults, where many of a few rows each would be slow. */
  async insertSparse(client, table, { schema, rows, omissions, signal }) {
    const described = await client.rows<{ name: string; type: string; fallback: string | null }>(
      `SELECT column_name, column_type, "default" FROM (DESCRIBE ${client.name(table)})`,
      { name: 'string', type: 'string', fallback: 'string' },
    );
    const defaults = described.filter(({ name, fallback }) => fallback !== null && omissions.has(name));
    if (defaults.length === 0) return client.load(table, schema, [rows], signal);
    const staged = temporary(ownTableName('staged'));
    const stagedSchema = Schema.of([
      ...schema.types.map((type, index) => [`value_${index}`, nullable(type)] as const),
      ...defaults.map((_, index) => [`omitted_${index}`, types.boolean] as const),
    ]);
    const flags = defaults.map(({ name }) => Array.from(omissions.get(name)!, Boolean));
    const values = schema.names.map((name, index) => {
      const at = defaults.findIndex(column => column.name === name);
      if (at < 0) return `value_${index}`;
      const { type, fallback } = defaults[at]!;
      return `CASE WHEN omitted_${at} THEN CAST(${fallback} AS ${type}) ELSE CAST(value_${index} AS ${type}) END`;
    });
    await client.statements.createTable(client, staged, stagedSchema, {});
    try {
      await client.load(staged, stagedSchema, [{ length: rows.length, columns: [...rows.columns, ...flags] }], signal);
      const query = { sql: `SELECT ${values.join(', ')} FROM ${client.name(staged)}`, params: [] };
      await client.statements.insertQuery(client, table, schema, query, signal);
    } finally {
      await dropQuietly(client, staged);
    }
  },
};

/** What the whole database has need not be repeated, and may not be. `USE` counts from where the session was. */
export async function settingsToRepeat(client: Client, setting: Setting): Promise<Setting[]> {
  const { name, statement } = setting;
  if (name === 'search_path' || name === 'schema') {
    const [path] = await client.strings("SELECT current_setting('search_path')");
    const sql = path ? client.write(context => `SET search_path = ${context.text(path).text}`) : 'RESET search_path';
    return [{ name: 'search_path', statement: { sql, params: [] } }];
  }
  if (['timezone', 'calendar'].includes(name) || /^(RE)?SET\s+SESSION\b/i.test(statement.sql)) return [setting];
  const [scope] = await client.strings(
    'SELECT scope FROM duckdb_settings() WHERE lower(name) = $1 OR list_contains(aliases, $1)',
    [name],
  );
  return scope === 'LOCAL' ? [setting] : [];
}
