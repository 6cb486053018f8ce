import { mkdir, readdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { PGlite } from '@electric-sql/pglite';
import type { ConnectOptions } from '../../api/backend.js';
import { ConnectionError } from '../../types/errors.js';
import { openEngine } from '../postgres/engine.js';
import { PostgresSession } from '../postgres/session.js';
import { loadPeer } from '../shared/optional-peer.js';
import { SqlBackend } from '../shared/sql-backend.js';
import { PgliteWire } from './wire.js';

/** An instance of `PGlite` from the `@electric-sql/pglite` package. */
export interface PgliteInstance {
  readonly waitReady: Promise<void>;
  execProtocolStream(...args: never[]): unknown;
}

const loadDriver = (): Promise<typeof import('@electric-sql/pglite')> =>
  loadPeer(() => import('@electric-sql/pglite'), 'PGlite', '@electric-sql/pglite');

async function backendOver(
  database: PGlite,
  close: (() => Promise<void>) | undefined,
  options: ConnectOptions,
): Promise<SqlBackend> {
  const session = new PostgresSession(new PgliteWire(database, (await loadDriver()).protocol.serialize), {
    prepares: close !== undefined,
    isShared: close === undefined,
    isPooled: false,
    readOnly: options.readOnly ?? false,
    release: () => undefined,
  });
  const engine = await openEngine({
    name: 'pglite',
    single: true,
    sharesSessions: close === undefined,
    acquire: async () => session,
    close: async () => close?.(),
  });
  return new SqlBackend(engine, options);
}

/** PGlite locks nothing, and two instances on one folder would corrupt it. */
const openFolders = new Set<string>();

/** PGlite would spread a new database among a folder's other files. */
async function checkFolder(folder: string | undefined): Promise<void> {
  if (!folder) return;
  await mkdir(folder, { recursive: true });
  const files = await readdir(folder);
  if (files.length > 0 && !files.includes('PG_VERSION')) throw new Error('the folder holds other files.');
}

/** Opens the database in a folder, or with an empty path one in memory. */
export async function openPglite(path: string, options: ConnectOptions): Promise<SqlBackend> {
  const { PGlite } = await loadDriver();
  const folder = path === '' || path === ':memory:' ? undefined : resolve(path);
  if (folder && openFolders.size === openFolders.add(folder).size)
    throw new ConnectionError(
      `The PGlite database ${path} is already open. Share its connection, or close that first.`,
    );
  const forget = (): void => void openFolders.delete(folder!);
  const database = await checkFolder(folder)
    .then(() => PGlite.create(folder))
    .catch((cause: Error) => {
      forget();
      throw new ConnectionError(`Cannot open the PGlite database ${path}: ${cause.message}`, { cause });
    });
  return backendOver(database, () => database.close().finally(forget), options);
}

export async function wrapPglite(database: PgliteInstance, options: ConnectOptions): Promise<SqlBackend> {
  if (typeof database?.execProtocolStream !== 'function')
    throw new ConnectionError('connect needs the path of a folder, or an instance of PGlite.');
  await database.waitReady;
  return backendOver(database as unknown as PGlite, undefined, options);
}
