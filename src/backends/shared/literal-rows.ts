/** Rows as text in a statement, for where no temporary table or bulk path is to be had. */
import type { Batch } from '../../api/backend.js';
import type { Context, Dialect } from '../../sql/dialect.js';
import { physicalNames } from '../../sql/names.js';
import { nullable } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { Schema } from '../../types/schema.js';
import { chunksOf } from './batches.js';
import type { Client } from './client.js';
import type { DataBatches, Target } from './engine.js';
import type { Statements } from './statements.js';

/** The literals of each row. */
export function literalLists(schema: Schema, { columns, length }: Batch<Datum>, context: Context): string[][] {
  return Array.from({ length }, (_, row) =>
    schema.types.map((type, index) => {
      const value = columns[index]![row]!;
      return context.literal(value, value === null ? nullable(type) : type).text;
    }),
  );
}

/** A dialect that writes a memtable's rows where it would name a temporary table. */
export function inliningMemtables(dialect: Dialect, statements: Statements): Dialect {
  const source: Dialect['source'] = (scan, context) => {
    if (scan.source.kind !== 'memory') return dialect.source(scan, context);
    let isLoaded = false;
    // The dialect may refuse the rows, or have a way of its own that needs no table.
    const own = dialect.source(
      scan,
      Object.assign(Object.create(context) as Context, { require: () => (isLoaded = true) }),
    );
    if (!isLoaded) return own;
    const schema = new Schema(physicalNames(scan.schema.names), scan.schema.types);
    return `(${statements.literalRows(schema, scan.source, context)})`;
  };
  return Object.assign(Object.create(dialect) as Dialect, dialect, { source });
}

export async function insertLiterals(
  client: Client,
  table: Target,
  schema: Schema,
  batches: DataBatches,
  signal: AbortSignal | undefined,
): Promise<void> {
  for await (const batch of batches) {
    for (const chunk of chunksOf(batch)) {
      const sql = client.write(context => client.statements.literalRows(schema, chunk, context));
      await client.statements.insertQuery(client, table, schema, { sql, params: [] }, signal);
    }
  }
}
