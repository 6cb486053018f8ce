import type { TableName } from '../../api/backend.js';

/** For each database and table, the last write. */
const queues = new WeakMap<object, Map<string, Promise<unknown>>>();

/** Runs `write` when the earlier ones for a table of that name have ended. The table has several full names. */
export function inTurn<Result>(database: object, table: TableName, write: () => Promise<Result>): Promise<Result> {
  const last = queues.get(database) ?? new Map<string, Promise<unknown>>();
  queues.set(database, last);
  const name = table.name.toLowerCase();
  const result = (last.get(name) ?? Promise.resolve()).then(write);
  const settled: Promise<unknown> = result
    .catch(() => undefined)
    .then(() => last.get(name) === settled && last.delete(name));
  last.set(name, settled);
  return result;
}
