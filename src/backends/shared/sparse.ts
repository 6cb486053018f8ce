import type { Batch, Omissions } from '../../api/backend.js';
import type { Datum } from '../../types/datum.js';
import { Schema } from '../../types/schema.js';
import { pacer, rowsAt } from './batches.js';
import type { Client } from './client.js';
import type { Target } from './engine.js';

/** Rows of which some leave out columns that others have. */
export interface SparseRows {
  readonly schema: Schema;
  readonly rows: Batch<Datum>;
  readonly omissions: Omissions;
  readonly signal: AbortSignal | undefined;
}

/** Writes the rows in groups that have the same columns. To keep their order, a group ends where the columns change. */
export async function insertInGroups(
  client: Client,
  table: Target,
  { schema, rows, omissions, signal }: SparseRows,
  keepsOrder: boolean,
): Promise<void> {
  const masks = [...omissions.values()];
  const groups: number[][] = [];
  const open = new Map<string, number[]>();
  for (let row = 0; row < rows.length; row++) {
    const shape = masks.map(mask => mask[row]).join('');
    if (!open.has(shape)) {
      if (keepsOrder) open.clear();
      open.set(shape, groups[groups.push([]) - 1]!);
    }
    open.get(shape)!.push(row);
  }
  const pause = pacer();
  for (const positions of groups) {
    const given = schema.entries().filter(([name]) => !omissions.get(name)?.[positions[0]!]);
    const columns = given.map(([name]) => rows.columns[schema.indexOf(name)]!);
    if (given.length > 0) await client.load(table, Schema.of(given), [rowsAt({ ...rows, columns }, positions)], signal);
    else await client.statements.insertDefaults(client, table, positions.length);
    await pause();
  }
}
