import type { TableDescription, TableName } from '../../api/backend.js';
import type { Options } from '../../ir/nodes.js';
import type { Server } from './dialect/server.js';
import { withNullable } from '../../types/data-type.js';
import { didYouMean, QueryError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { distinctNames } from '../shared/batches.js';
import type { Client } from '../shared/client.js';
import type { CatalogColumn } from './column-types.js';
import { columnType } from './column-types.js';
import type { Field } from './wire.js';

/** Runs a query of one text column, with text parameters. */
export type Strings = (sql: string, params?: readonly string[]) => Promise<string[]>;

/** One JSON text for each of `source`'s rows, which are shaped like those of pg_attribute. */
const columnsQuery = (source: string): string => `
SELECT json_build_object(
  'name', a.attname, 'notNull', a.attnotnull, 'comment', col_description(a.attrelid, a.attnum),
  'dimensions', CASE WHEN base.depth = 1 THEN GREATEST(a.attndims, 1) ELSE base.depth END,
  'isDomain', base.is_domain, 'modifier', base.modifier,
  'base', ARRAY[(SELECT nspname FROM pg_namespace WHERE oid = t.typnamespace), t.typname],
  'arrayName', (SELECT typname FROM pg_type WHERE oid = t.typarray),
  'labels', CASE WHEN t.typtype = 'e' THEN ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid) END,
  'collation', (SELECT ARRAY[nspname, collname] FROM pg_collation AS c JOIN pg_namespace AS n ON n.oid = collnamespace WHERE c.oid = a.attcollation),
  'isDeterministic', (SELECT collisdeterministic FROM pg_collation WHERE oid = a.attcollation))
FROM (${source}) AS a
CROSS JOIN LATERAL (
  WITH RECURSIVE chain(step, oid, modifier, depth, is_domain) AS (
    SELECT 0, a.atttypid, a.atttypmod, 0, FALSE
    UNION ALL
    SELECT step + 1, CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END, GREATEST(modifier, typtypmod),
      depth + CAST(typtype <> 'd' AS INTEGER), is_domain OR typtype = 'd'
    FROM chain JOIN pg_type USING (oid)
    WHERE typtype = 'd' OR (typelem <> 0 AND typlen = -1 AND typarray = 0)
  ) SELECT * FROM chain ORDER BY step DESC LIMIT 1
) AS base
JOIN pg_type AS t ON t.oid = base.oid
ORDER BY a.position`;

/** A NOT NULL that is NOT VALID says nothing of the rows that were there before it. */
const TABLE_COLUMNS = columnsQuery(
  `
  SELECT attnum AS position, attname, attrelid, attnum, attndims, attcollation, atttypid, atttypmod,
    attnotnull AND NOT EXISTS (
      SELECT FROM pg_constraint WHERE conrelid = attrelid AND contype = 'n' AND NOT convalidated AND attnum = ANY(conkey)
    ) AS attnotnull
  FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped`,
);

const RESULT_COLUMNS = columnsQuery(`
  SELECT position, '' AS attname, FALSE AS attnotnull, attrelid, attnum, attndims, attcollation, f.atttypid, f.atttypmod
  FROM unnest(CAST($1 AS OID[]), CAST($2 AS INTEGER[]), CAST($3 AS OID[]), CAST($4 AS INTEGER[]))
    WITH ORDINALITY AS f(atttypid, atttypmod, attrelid, attnum, position)
  LEFT JOIN pg_attribute USING (attrelid, attnum)`);

function describeColumns(texts: readonly string[], names?: readonly string[]): TableDescription {
  const native = new Map<string, Options>();
  const entries = texts.map((text, index) => {
    const column = JSON.parse(text) as CatalogColumn;
    const name = names?.[index] ?? column.name;
    const { type, stored } = columnType(column);
    if (stored) native.set(name, stored);
    return [name, withNullable(type, !column.notNull)] as const;
  });
  return { schema: Schema.of(entries), native };
}

export async function describeTable(client: Client, table: TableName): Promise<TableDescription> {
  const texts = await client.strings(TABLE_COLUMNS, [client.name(table)]);
  if (texts.length > 0) return describeColumns(texts);
  const suggestion = didYouMean(table.name, await listTables(client, table.namespace));
  throw new QueryError(`There is no table ${client.name(table)}.${suggestion}`);
}

export async function describeFields(strings: Strings, fields: readonly Field[]): Promise<TableDescription> {
  const keys = ['dataTypeID', 'dataTypeModifier', 'tableID', 'columnID'] as const;
  const texts = await strings(
    RESULT_COLUMNS,
    keys.map(key => `{${fields.map(field => field[key]).join()}}`),
  );
  return describeColumns(texts, distinctNames(fields.map(field => field.name)));
}

/** Tables and views of every kind, without the parts of partitioned tables and what extensions bring. */
export function listTables(client: Client, namespace: readonly string[]): Promise<string[]> {
  const schema = namespace.length === 0 ? 'current_schema()' : '$1';
  const database = namespace.length > 1 ? ' AND current_database() = $2' : '';
  return client.strings(
    `SELECT relname FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
WHERE nspname = ${schema}${database} AND relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition
  AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = c.tableoid AND objid = c.oid AND deptype = 'e')`,
    namespace.toReversed().slice(0, 2),
  );
}

export const listSchemas = (client: Client): Promise<string[]> =>
  client.strings("SELECT nspname FROM pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'");

/** The collations that map case best come first. */
const SERVER = `
SELECT json_build_object(
  'sortsByCodePoint', CASE COALESCE(to_json(d) ->> 'datlocprovider', 'c') WHEN 'c' THEN datcollate IN ('C', 'POSIX') ELSE to_json(d) ->> 'datlocprovider' = 'b' END,
  'caseCollation', (
    SELECT name FROM unnest(ARRAY['pg_c_utf8', 'C.utf8', 'C.UTF-8', 'en_US.utf8', 'en_US.UTF-8', 'und-x-icu', 'default']) WITH ORDINALITY AS c(name, rank)
    JOIN pg_collation ON collname = name AND collencoding IN (-1, d.encoding) ORDER BY rank LIMIT 1),
  'pgcrypto', (SELECT nspname FROM pg_extension JOIN pg_namespace AS n ON n.oid = extnamespace WHERE extname = 'pgcrypto'),
  'postgis', (SELECT CASE WHEN nspname = ANY(current_schemas(FALSE)) THEN '' ELSE nspname END
    FROM pg_extension JOIN pg_namespace AS n ON n.oid = extnamespace WHERE extname = 'postgis'))
FROM pg_database AS d WHERE datname = current_database()`;

export async function describeServer(strings: Strings): Promise<Server> {
  const server = JSON.parse((await strings(SERVER))[0]!) as Server;
  return { ...server, pgcrypto: server.pgcrypto ?? undefined, postgis: server.postgis ?? undefined };
}
