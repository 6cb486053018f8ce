import { ConnectionError } from '../../types/errors.js';
import type { DatabaseSyncClass } from './database-sync/api.js';
import { adapt, isDatabaseSync } from './database-sync/database.js';
import type { Database } from './driver.js';

/** Opens a file so that a statement fails at once on a lock. */
type Open = (path: string, readOnly: boolean) => Database;

const PHOTOSTRUCTURE = '@photostructure/sqlite';

const openerOf =
  (DatabaseSync: DatabaseSyncClass): Open =>
  (path, readOnly) =>
    adapt(new DatabaseSync(path, { readOnly }));

/** In order of preference. */
const DRIVERS: Readonly<Record<string, () => Promise<Open>>> = {
  async 'better-sqlite3'() {
    // esbuild passes over a missing package if its import has a catch.
    const { default: Driver } = await import('better-sqlite3' as string).catch(cause => Promise.reject(cause));
    return (path, readonly) => new Driver(path, { readonly, timeout: 0 });
  },
  async 'node:sqlite'() {
    const module = process.getBuiltinModule?.('node:sqlite') as { DatabaseSync: DatabaseSyncClass } | undefined;
    if (!module) throw new Error(`Node ${process.version} has no node:sqlite.`);
    return openerOf(module.DatabaseSync);
  },
  async [PHOTOSTRUCTURE]() {
    return openerOf((await import(/* @vite-ignore */ /* webpackIgnore: true */ PHOTOSTRUCTURE)).DatabaseSync);
  },
};

let found: { name: string; open: Open } | undefined;

/** The first driver that opens a database. One that is installed may still be too old, or lack its binary. */
export async function findDriver(): Promise<{ name: string; open: Open }> {
  const failures: unknown[] = [];
  for (const [name, load] of Object.entries(DRIVERS)) {
    if (found) break;
    try {
      const open = await load();
      open(':memory:', false).close();
      found = { name, open };
    } catch (failure) {
      failures.push(failure);
    }
  }
  if (found) return found;
  throw new ConnectionError(
    `SQLite needs Node 22.16 or later (but not 23), or a driver. Run: npm install ${PHOTOSTRUCTURE}@2, or npm install better-sqlite3@12`,
    { cause: new AggregateError(failures, 'No SQLite driver could be loaded.') },
  );
}

/** The application's own database, of any of the drivers. */
export function asDatabase(source: unknown): Database {
  if (isDatabaseSync(source)) return adapt(source);
  const { prepare, aggregate } = Object(source) as Partial<Database>;
  if (typeof prepare === 'function' && typeof aggregate === 'function') return source as Database;
  throw new ConnectionError('SQLite needs a path, a Database of better-sqlite3 or a DatabaseSync of node:sqlite.');
}
