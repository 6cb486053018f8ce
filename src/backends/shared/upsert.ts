/** The steps of an upsert in plain SQL. The table is named `target` in them, and the new rows `staged`. */
import { toColumnArrays } from '../../api/results.js';
import { types } from '../../types/data-type.js';
import { Schema } from '../../types/schema.js';
import { rowsAt } from './batches.js';
import type { Client } from './client.js';
import { DATUM_REQUEST } from './client.js';
import type { StagedRows } from './staging.js';
import { omittedColumn, POSITION_COLUMN, valueColumn, withStagedRows } from './staging.js';
import type { Write } from './write.js';

/** How an engine joins staged rows to a table. */
export interface MergeSyntax {
  /** A staged value, in the form in which the table stores it. */
  value(name: string): string;
  /** Whether a staged row has the key of a row of the table. */
  readonly matches: string;
  /** `changes` pairs quoted names with values. */
  update(staged: string, changes: readonly (readonly [string, string])[]): string;
  /** The start of a DELETE from the table, up to its WHERE. */
  readonly deleteFrom: string;
  /** The clauses from FROM on that give the staged rows whose key the table lacks. */
  unmatched(staged: string): string;
  /** Whether the join is slow unless the staged rows have an index. */
  readonly needsIndex?: boolean;
}

export interface Merge extends MergeSyntax {
  readonly write: Write;
  readonly key: readonly string[];
  readonly parts: readonly StagedRows[];
}

export function standardMergeSyntax(
  client: Client,
  write: Write,
  key: readonly string[],
  value = (name: string): string => `staged.${client.quote(valueColumn(write, name))}`,
): MergeSyntax {
  const target = `${client.name(write.table)} AS target`;
  const matches = key.map(name => `target.${client.quote(name)} = ${value(name)}`).join(' AND ');
  return {
    value,
    matches,
    update: (staged, changes) =>
      `UPDATE ${target} SET ${changes.map(change => change.join(' = ')).join(', ')} FROM ${staged} AS staged WHERE ${matches}`,
    deleteFrom: `DELETE FROM ${target}`,
    unmatched: staged => `FROM ${staged} AS staged WHERE NOT EXISTS (SELECT 1 FROM ${target} WHERE ${matches})`,
  };
}

/** Stages the rows, whose keys must be unique, for `work` to join them to the table. */
export async function withMerge<Result>(
  client: Client,
  write: Write,
  key: readonly string[],
  work: (merge: Merge) => Promise<Result>,
): Promise<Result> {
  const syntax = await client.statements.mergeSyntax(client, write, key);
  return withStagedRows(client, write, { key, needsIndex: syntax.needsIndex }, parts =>
    work({ ...syntax, write, key, parts }),
  );
}

export async function updateMatched(client: Client, merge: Merge, part: StagedRows): Promise<void> {
  const { write, key, value } = merge;
  const changes = write.schema.names
    .filter(name => !key.includes(name))
    .map(name => {
      const column = client.quote(name);
      if (!write.omissions?.has(name)) return [column, value(name)] as const;
      const isOmitted = `staged.${client.quote(omittedColumn(write, name))}`;
      return [column, `CASE WHEN ${isOmitted} THEN target.${column} ELSE ${value(name)} END`] as const;
    });
  if (changes.length > 0) await client.run({ ...part, sql: merge.update(part.sql, changes) }, write.signal);
}

/** `INSERT INTO table (columns)` and `SELECT values`. */
export function insertClauses(client: Client, { write, value }: Merge): [insert: string, select: string] {
  const { names } = write.schema;
  return [
    `INSERT INTO ${client.name(write.table)} (${names.map(client.quote).join(', ')})`,
    `SELECT ${names.map(value).join(', ')}`,
  ];
}

export async function insertUnmatched(client: Client, merge: Merge, part: StagedRows): Promise<void> {
  const { write } = merge;
  const { omissions, signal } = write;
  const unmatched = merge.unmatched(part.sql);
  if (!omissions) return client.run({ ...part, sql: [...insertClauses(client, merge), unmatched].join('\n') }, signal);
  // A query cannot give DEFAULT, so these rows are sent again.
  const schema = Schema.of([[POSITION_COLUMN, types.int32]]);
  const query = { ...part, sql: `SELECT staged.${client.quote(POSITION_COLUMN)} ${unmatched}` };
  const [positions] = toColumnArrays(schema, await client.fetch(query, schema, { ...DATUM_REQUEST, signal })) as [
    number[],
  ];
  if (positions.length === 0) return;
  positions.sort((first, second) => first - second);
  await client.statements.insertSparse(client, write.table, {
    schema: write.schema,
    rows: rowsAt(await write.collect(client), positions),
    omissions: new Map([...omissions].map(([name, mask]) => [name, Uint8Array.from(positions, at => mask[at]!)])),
    signal,
  });
}
