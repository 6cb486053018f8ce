import type { Driver, DriverConnection, DriverPool } from './driver.js';
import { hasTransaction, send } from './driver.js';
import type { Flavor } from './settings.js';
import { applySettings, borrowSettings, changesSettings } from './settings.js';

/** Where connections come from: a pool of ours, or an application's pool or connection. */
export interface Source {
  readonly driver: Driver;
  readonly owned: boolean;
  readonly single: boolean;
  take(): Promise<DriverConnection>;
  close(): Promise<void>;
}

export function poolSource(driver: Driver, pool: DriverPool, owned: boolean): Source {
  return {
    driver,
    owned,
    single: false,
    take: () =>
      new Promise((resolve, reject) =>
        pool.getConnection((error, connection) => (error ? reject(error) : resolve(connection))),
      ),
    close: () => new Promise(resolve => (owned ? pool.end(() => resolve()) : resolve())),
  };
}

export function connectionSource(driver: Driver, connection: DriverConnection): Source {
  return { driver, owned: false, single: true, take: async () => connection, close: async () => undefined };
}

export interface Lease {
  readonly connection: DriverConnection;
  /** Runs a statement under our settings. `raw` is its text if it is a user's, which sees what the user has set. */
  during<Result>(work: () => Promise<Result>, raw?: string): Promise<Result>;
  inTransaction(): Promise<boolean>;
  giveBack(broken: boolean): void;
}

const prepared = new WeakSet<DriverConnection>();
/** The connections on which raw SQL has changed one of our settings. */
const altered = new WeakSet<DriverConnection>();
const ignore = (): void => undefined;

export function release(source: Source, connection: DriverConnection, broken: boolean): void {
  if (broken) connection.destroy();
  else if (!source.single) connection.release!();
}

/** The driver runs statements in order, so the next user of the connection finds this one done. */
function restore(connection: DriverConnection, undo: string): void {
  send(connection, undo).catch(() => connection.destroy());
}

/** The application goes on using a lone connection, so it has our settings only for one statement at a time. */
async function borrowing<Result>(
  connection: DriverConnection,
  flavor: Flavor,
  work: () => Promise<Result>,
): Promise<Result> {
  const undo = await borrowSettings(connection, flavor);
  return work().finally(() => restore(connection, undo));
}

export async function lease(source: Source, flavor: Flavor, isReadOnly: boolean): Promise<Lease> {
  const connection = await source.take();
  const inTransaction = (): Promise<boolean> => hasTransaction(connection, source.single);
  if (source.single)
    return { connection, inTransaction, during: work => borrowing(connection, flavor, work), giveBack: ignore };
  let undo: string | undefined;
  try {
    if (!source.owned) undo = await borrowSettings(connection, flavor);
    else if (!prepared.has(connection)) {
      // The pool listens only for a connection's first error.
      connection.on('error', ignore);
      await applySettings(connection, flavor, isReadOnly);
      prepared.add(connection);
    }
  } catch (error) {
    connection.destroy();
    throw error;
  }
  return {
    connection,
    inTransaction,
    during(work, raw) {
      if (raw !== undefined && changesSettings(raw, flavor)) altered.add(connection);
      return raw === undefined && altered.has(connection) ? borrowing(connection, flavor, work) : work();
    },
    giveBack(broken) {
      if (undo && !broken) restore(connection, undo);
      release(source, connection, broken);
    },
  };
}
