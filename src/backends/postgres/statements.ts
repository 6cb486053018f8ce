import type { TableName } from '../../api/backend.js';
import { QueryError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { Target } from '../shared/engine.js';
import type { Cascade } from '../shared/overwrite.js';
import type { Statements } from '../shared/statements.js';
import { columnDefinitions, standardStatements } from '../shared/statements.js';
import { tagFor } from './column-types.js';
import type { PostgresSession } from './session.js';
import { storedForms, upsertStatements } from './upsert.js';

async function tagColumns(client: Client, table: TableName, schema: Schema, isView: boolean): Promise<void> {
  const comments = schema.entries().flatMap(([name, type]) => {
    const tag = tagFor(type, isView);
    if (!tag) return [];
    return client.write(
      context => `COMMENT ON COLUMN ${client.name(table)}.${client.quote(name)} IS ${context.text(tag)}`,
    );
  });
  if (comments.length > 0) await client.run(comments.join(';\n'));
}

/** The columns for which leaving a value out is not the same as NULL. For a view that may be any. */
const COLUMNS_WITH_DEFAULTS = `
SELECT CAST(attname AS TEXT) FROM pg_attribute JOIN pg_class AS c ON c.oid = attrelid JOIN pg_type AS t ON t.oid = atttypid
WHERE attrelid = to_regclass($1) AND (atthasdef OR attidentity <> '' OR typtype = 'd' OR relkind NOT IN ('r', 'p'))`;

const columnNames = (table: string, numbers: string): string =>
  `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY AS k(attnum, place) JOIN pg_attribute USING (attnum) WHERE attrelid = ${table} ORDER BY place)`;

/** Those to the table and to its partitions. */
const CASCADES = `
SELECT json_build_object(
  'from', json_build_object('name', relname, 'namespace', ARRAY[nspname]), 'isToItself', conrelid = confrelid,
  'columns', ${columnNames('conrelid', 'conkey')}, 'key', ${columnNames('confrelid', 'confkey')})
FROM pg_constraint JOIN pg_class AS c ON c.oid = conrelid JOIN pg_namespace AS n ON n.oid = relnamespace
WHERE contype = 'f' AND confdeltype IN ('c', 'n', 'd') AND NOT relispartition
  AND (confrelid = to_regclass($1) OR (conparentid = 0 AND confrelid IN (SELECT relid FROM pg_partition_tree(to_regclass($1)))))`;

/** One with a check of its own is a partition of the old kind, such as TimescaleDB makes. */
const HEIRS = `
SELECT CAST(CAST(inhrelid AS REGCLASS) AS TEXT) FROM pg_inherits JOIN pg_class ON oid = inhrelid
WHERE inhparent = to_regclass($1) AND NOT relispartition
  AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = inhrelid AND contype = 'c' AND coninhcount = 0)`;

async function cascades(client: Client, table: Target): Promise<Cascade[]> {
  const name = client.name(table);
  for (const heir of await client.strings(HEIRS, [name])) {
    if ((await client.strings(`SELECT 'yes' FROM ${heir} LIMIT 1`)).length > 0)
      throw new QueryError(`Removing the rows of ${name} would also empty ${heir}, which inherits from it.`);
  }
  const found = (await client.strings(CASCADES, [name])).map(text => JSON.parse(text) as Cascade);
  // Adding a row that refers to the table needs a lock that this one excludes.
  if (found.length > 0) await client.run(`LOCK TABLE ${name} IN EXCLUSIVE MODE`);
  return found;
}

/** Its constraints are named after the staging table. From version 18 each NOT NULL is one. */
async function renameConstraints(client: Client, staged: Target, table: Target): Promise<void> {
  const name = client.name(table);
  const constraints = await client.strings(
    'SELECT CAST(conname AS TEXT) FROM pg_constraint WHERE conrelid = to_regclass($1) AND starts_with(conname, $2)',
    [name, staged.name],
  );
  for (const constraint of constraints) {
    const renamed = table.name + constraint.slice(staged.name.length);
    if (Buffer.byteLength(renamed) <= MAX_NAME_BYTES)
      await client.run(`ALTER TABLE ${name} RENAME CONSTRAINT ${client.quote(constraint)} TO ${client.quote(renamed)}`);
  }
}

const MAX_NAME_BYTES = 63;

export const postgresStatements: Partial<Statements> = {
  ...upsertStatements,
  cascades,
  async createTable(client, table, schema, { primaryKey, isStaged, untilCommit }) {
    // A staged table gets its key under its final name.
    const columns = columnDefinitions(client, schema, isStaged ? [] : primaryKey);
    await client.run(
      `CREATE ${table.temp ? 'TEMPORARY ' : ''}TABLE ${client.name(table)} (${columns})${untilCommit ? ' ON COMMIT DROP' : ''}`,
    );
    await tagColumns(client, table, schema, false);
  },
  async publish(client, staged, table, options) {
    await standardStatements.publish(client, staged, table, options);
    await renameConstraints(client, staged, table);
    if (options.primaryKey?.length)
      await client.run(
        `ALTER TABLE ${client.name(table)} ADD PRIMARY KEY (${options.primaryKey.map(client.quote).join(', ')})`,
      );
  },
  temporaryNamespace: ['pg_temp'],
  async resolveName(client, name) {
    const [persistence] = await client.strings(
      'SELECT CAST(relpersistence AS TEXT) FROM pg_class WHERE oid = to_regclass($1)',
      [client.quote(name)],
    );
    if (persistence === undefined) return undefined;
    return persistence === 't' ? 'temporary' : 'lasting';
  },
  async insertSparse(client, table, { schema, rows, omissions, signal }) {
    const name = client.name(table);
    if (!(await client.strings(COLUMNS_WITH_DEFAULTS, [name])).some(column => omissions.has(column)))
      return client.load(table, schema, [rows], signal);
    return client.attempt({ sql: `-- load rows into ${name}`, params: [] }, signal, () =>
      (client.session as PostgresSession).insertValues(table, schema, [rows], signal, omissions),
    );
  },
  async addColumn(client, table, column) {
    await standardStatements.addColumn(client, table, column);
    await tagColumns(client, table, column, false);
  },
  async createView(client, view, query, overwrite, schema) {
    await standardStatements.createView(client, view, query, overwrite, schema);
    await tagColumns(client, view, schema, true);
  },
  async insertQuery(client, table, schema, query, signal) {
    const stored = await storedForms(client, table, schema);
    const forms = stored && schema.names.map(name => stored(name, `given.${client.quote(name)}`));
    const names = schema.names.map(client.quote).join(', ');
    const sql = forms ? `SELECT ${forms.join(', ')} FROM (\n${query.sql}\n) AS given(${names})` : query.sql;
    await standardStatements.insertQuery(client, table, schema, { ...query, sql }, signal);
  },
  analyze: (client, table) => client.run(`ANALYZE ${client.name(table)}`),
};
