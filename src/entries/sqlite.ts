import { Connection } from '../api/connection.js';
import { openSqlite, wrapSqlite } from '../backends/sqlite/backend.js';
import type { SqliteOptions } from '../backends/sqlite/options.js';
import '../index.js';

export type { SqliteOptions };

/** A `Database` of better-sqlite3, described here so that users need not install its types. */
export interface SqliteDatabase {
  readonly open: boolean;
  prepare(sql: string): unknown;
  aggregate(name: string, options: never): unknown;
}

/** A `DatabaseSync` of `node:sqlite` or of `@photostructure/sqlite`. */
export interface SqliteDatabaseSync {
  readonly isOpen: boolean;
  prepare(sql: string): unknown;
  aggregate(name: string, options: never): unknown;
}

/**
 * Opens an SQLite file, or a database in memory, or wraps a `Database` or `DatabaseSync` that the application already has.
 * Closing the connection leaves a wrapped database open.
 */
export async function connect(
  source: string | SqliteDatabase | SqliteDatabaseSync = '',
  options: SqliteOptions = {},
): Promise<Connection> {
  return new Connection(
    typeof source === 'string'
      ? await openSqlite(source.replace(/^sqlite:\/\//, ''), options)
      : wrapSqlite(source, options),
  );
}
