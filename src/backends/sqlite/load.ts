import type { Batch } from '../../api/backend.js';
import type { SqliteValue } from './dialect/values.js';
import { REAL_DIGITS, valueWriter } from './dialect/values.js';
import { qualifiedName } from '../../sql/names.js';

import type { Datum } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import { pacer } from '../shared/batches.js';
import type { DataBatches, Target } from '../shared/engine.js';
import { quote } from './catalog.js';

import type { Database } from './driver.js';

/** Several rows to a statement save most of the cost of calling the driver. */
const VALUES_PER_STATEMENT = 500;

export async function loadRows(
  database: Database,
  table: Target,
  schema: Schema,
  batches: DataBatches,
  signal: AbortSignal | undefined,
): Promise<void> {
  const width = schema.names.length;
  const writers = schema.types.map(valueWriter);
  const head = `INSERT INTO ${qualifiedName(table, quote)} (${schema.names.map(quote).join(', ')}) VALUES `;
  const tuple = `(${schema.names.map(() => '?').join(', ')})`;
  const rowsPerStatement = Math.max(1, Math.floor(VALUES_PER_STATEMENT / width));
  const single = database.prepare(head + tuple);
  let several: typeof single | undefined;
  const pause = pacer();

  // Only a memtable is loaded outside a transaction, and would otherwise commit at each statement.
  const commits = !database.inTransaction;
  if (commits) database.exec('BEGIN');
  try {
    for await (const { columns, length } of batches) {
      for (let start = 0; start < length;) {
        const count = length - start >= rowsPerStatement ? rowsPerStatement : 1;
        const values = new Array<SqliteValue>(count * width);
        for (let index = 0; index < width; index++) {
          const [write, column] = [writers[index]!, columns[index]!];
          for (let row = 0; row < count; row++) values[row * width + index] = write(column[start + row]!);
        }
        (count === 1
          ? single
          : (several ??= database.prepare(head + Array(rowsPerStatement).fill(tuple).join(', ')))
        ).run(...values);
        start += count;
        const turn = commits ? undefined : pause();
        if (turn) await turn;
        signal?.throwIfAborted();
      }
    }
  } finally {
    if (commits && database.inTransaction) database.exec('COMMIT');
  }
}

/** Passes rows on, and fails at a decimal that one of `columns`, whose affinity is numeric, would round. */
export async function* withoutRounding(
  batches: DataBatches,
  schema: Schema,
  columns: readonly string[],
): AsyncGenerator<Batch<Datum>> {
  for await (const batch of batches) {
    for (const name of columns) {
      const rounded = Array.from(batch.columns[schema.indexOf(name)]!).find(
        datum => datum !== null && !survives(datum as string),
      );
      if (rounded)
        throw new DataTypeError(
          `SQLite would round ${rounded as string} in the column ${JSON.stringify(name)}, which keeps ${REAL_DIGITS} digits.`,
        );
    }
    yield batch;
  }
}

function survives(decimal: string): boolean {
  if (!decimal.includes('.') && BigInt.asIntN(64, BigInt(decimal)) === BigInt(decimal)) return true;
  const digits = decimal.replace(/[-.]/g, '').replace(/^0+|0+$/g, '');
  return digits.length <= REAL_DIGITS || String(Number(decimal)) === decimal;
}
