import type { Connection } from '../api/connection.js';
import type { Table } from '../api/table/table.js';
import { QueryError, UnsupportedOperationError } from '../types/errors.js';
import type { Fixtures } from './suite-cases.js';

export interface BackendReport {
  /** Whether nothing was wrong, and something was right. */
  readonly success: boolean;
  readonly results: readonly {
    readonly name: string;
    readonly outcome: 'right' | 'refused' | 'wrong';
    readonly detail?: string;
  }[];
}

/** Floats may differ in their last digits. */
const comparable = (rows: readonly object[]): string[] =>
  rows.map(row =>
    JSON.stringify(row, (_, value: unknown) =>
      typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(11)) : value,
    ),
  );

const PREFIX = 'spoonbill_check_';

/** The tables that `checkBackend` reads, by name, to be loaded by other means into a backend that cannot write. */
export async function checkTables(): Promise<Record<string, Table>> {
  const { fixtures } = await import('./suite-cases.js');
  return Object.fromEntries(Object.entries(fixtures()).map(([name, rows]) => [PREFIX + name, rows as Table]));
}

/**
 * Runs a set of queries on a connection and on `memory://`, and says of each whether the backend gave the same rows,
 * refused it, or was wrong. It creates, and then drops, the tables of `checkTables`. Where it cannot, it reads them if
 * they are there, and otherwise gives the backend their rows as memtables.
 */
export async function checkBackend(con: Connection): Promise<BackendReport> {
  const [{ CASES, fixtures }, { connect }] = await Promise.all([import('./suite-cases.js'), import('../index.js')]);
  const reference = await connect('memory://');
  const given = fixtures();
  const stored: Record<string, unknown> = { ...given };
  const created: string[] = [];
  const results: BackendReport['results'][number][] = [];
  try {
    for (const [name, rows] of Object.entries(given)) {
      try {
        stored[name] = await con.createTable(PREFIX + name, rows as Fixtures['kinds'], { overwrite: true });
        created.push(PREFIX + name);
      } catch (error) {
        // An account that may only read gets the engine's own error.
        if (!(error instanceof UnsupportedOperationError || error instanceof QueryError)) throw error;
        if ((await con.listTables()).includes(PREFIX + name))
          stored[name] = await con.table(PREFIX + name, { schema: (rows as Table).schema });
      }
    }
    for (const [name, build] of Object.entries(CASES)) {
      const expected = comparable(await reference.execute(build(given)));
      try {
        const actual = comparable(await con.execute(build(stored as unknown as Fixtures)));
        const at = Array.from({ length: Math.max(actual.length, expected.length) }).findIndex(
          (_, index) => actual[index] !== expected[index],
        );
        results.push(
          at < 0
            ? { name, outcome: 'right' }
            : {
                name,
                outcome: 'wrong',
                detail: `Row ${at} is ${actual[at] ?? 'missing'}, but should be ${expected[at] ?? 'absent'}.`,
              },
        );
      } catch (error) {
        results.push({
          name,
          outcome: error instanceof UnsupportedOperationError ? 'refused' : 'wrong',
          detail: String(error),
        });
      }
    }
  } finally {
    for (const name of created) await con.dropTable(name).catch(() => undefined);
    await reference.close();
  }
  const outcomes = new Set(results.map(({ outcome }) => outcome));
  return { success: outcomes.has('right') && !outcomes.has('wrong'), results };
}
