import type { ConnectOptions } from '../../api/backend.js';
import { ConnectionError } from '../../types/errors.js';
import { loadPeer } from '../shared/optional-peer.js';
import { SqlBackend } from '../shared/sql-backend.js';
import { readTls } from '../shared/tls.js';
import type { Connections } from './engine.js';
import { openEngine } from './engine.js';
import type { PgClient, PgPool } from './pg-wire.js';
import { checkOut, PgWire } from './pg-wire.js';
import { Pooler } from './pooler.js';
import { PostgresSession } from './session.js';

/** A `Pool`, a `Client` or a pool's client from the `pg` package. */
export interface PoolOrClient {
  query(...args: never[]): unknown;
  connect(...args: never[]): unknown;
}

export interface PostgresOptions extends ConnectOptions {
  /** Whether queries that come again are kept prepared on the server. By default only on a pool opened from a URL. */
  readonly prepare?: boolean | undefined;
  /** The mode of a pooler such as PgBouncer before the server. By default it is found out when it first matters. */
  readonly poolMode?: 'session' | 'transaction' | undefined;
}

const CONNECT_TIMEOUT_SECONDS = 10;

function ofPool(
  pool: PgPool,
  isOwn: boolean,
  { prepare = isOwn, readOnly = false, poolMode }: PostgresOptions,
): Connections {
  const pooler = new Pooler(poolMode);
  // With one connection, work must queue here and not in the pool, where a query inside a stream's loop would wait for ever.
  const single = pool.options?.max === 1;
  const held = new WeakMap<PgClient, { wire: PgWire; session: PostgresSession }>();
  const adopt = (client: PgClient): { wire: PgWire; session: PostgresSession } => {
    const wire = new PgWire(client, isOwn);
    const release = (broken: boolean): void => {
      wire.detach();
      client.release!(broken || wire.isLost);
    };
    const session = new PostgresSession(wire, {
      prepares: prepare,
      isShared: !isOwn,
      isPooled: true,
      readOnly,
      release,
    });
    held.set(client, { wire, session });
    return { wire, session };
  };
  return {
    name: 'postgres',
    single,
    borrowsPool: !isOwn && !single,
    get sharesSessions() {
      return pooler.mayExist;
    },
    poolsTransactions: () => pooler.poolsTransactions(),
    async acquire() {
      const { wire, session } = await checkOut(pool, client => {
        const adopted = held.get(client) ?? adopt(client);
        adopted.wire.attach();
        return adopted;
      });
      return pooler.look(wire.client, session);
    },
    close: async () => (isOwn ? pool.end() : undefined),
  };
}

function ofClient(
  client: PgClient & PoolOrClient,
  { prepare = false, readOnly = false, poolMode }: PostgresOptions,
): Connections {
  const pooler = new Pooler(poolMode);
  const wire = new PgWire(client);
  const release = (): void => wire.detach();
  const session = new PostgresSession(wire, { prepares: prepare, isShared: true, isPooled: false, readOnly, release });
  return {
    name: 'postgres',
    single: true,
    sharesSessions: true,
    poolsTransactions: () => pooler.poolsTransactions(),
    async acquire() {
      // Queries on a client that nobody connects would wait for ever. One that is connecting refuses a second time.
      if (client.processID === null) {
        await (client.connect() as Promise<unknown>).catch((error: Error) => {
          if (!error.message.includes('already been connected')) throw error;
        });
      }
      wire.attach();
      return pooler.look(client, session);
    },
    close: async () => undefined,
  };
}

/** The URL with whatever asks for TLS in the words of `pg`. Its own `sslmode` keeps the meaning that `pg` gives it. */
function withTls(given: string): string {
  const isNative = (name: string, value: string): boolean =>
    name === 'sslmode' && /^(prefer|require|verify-ca|verify-full|no-verify)$/.test(value);
  const { mode, files, url } = readTls(given, isNative);
  const hasMode = /[?&]sslmode=/.test(url);
  if (hasMode && mode === 'disable') throw new ConnectionError('The URL both asks for TLS and turns it off.');
  const modes = { disable: 'disable', prefer: 'no-verify', require: files.ca ? 'verify-full' : 'no-verify' };
  const sslmode = mode && !hasMode ? ((modes as Record<string, string>)[mode] ?? 'verify-full') : undefined;
  const added = Object.entries({
    sslmode,
    sslrootcert: files.ca,
    sslcert: files.cert,
    sslkey: files.key,
  }).flatMap(([name, value]) => (value ? `${name}=${encodeURIComponent(value)}` : []));
  return added.length > 0 ? `${url}${url.includes('?') ? '&' : '?'}${added.join('&')}` : url;
}

export async function openPostgres(url: string, options: PostgresOptions): Promise<SqlBackend> {
  const { default: pg } = await loadPeer(() => import('pg'), 'PostgreSQL', 'pg');
  const setting = (name: string): number | undefined => {
    const value = new RegExp(`[?&]${name}=(\\d+)`).exec(url)?.[1];
    return value === undefined ? undefined : Number(value);
  };
  const connectionString = withTls(url);
  const connectionTimeoutMillis = (setting('connect_timeout') ?? CONNECT_TIMEOUT_SECONDS) * 1000;
  // Given to the pool, the timeout would also end the wait for a free connection.
  class Client extends pg.Client {
    constructor() {
      super({
        connectionString,
        connectionTimeoutMillis,
        fallback_application_name: 'spoonbill',
        keepAlive: true,
      });
    }
  }
  try {
    new Client();
  } catch (cause) {
    // The cause would show the URL, and its password.
    throw new ConnectionError(
      `Cannot use that PostgreSQL URL: ${(cause as Error).message}. Percent-encode special characters in a password.`,
    );
  }
  const pool = new pg.Pool({ Client, max: setting('pool_size'), allowExitOnIdle: true });
  // The pool has already dropped an idle connection that fails.
  pool.on('error', () => undefined);
  const poolMode = options.poolMode ?? (/[?&]pool_mode=(\w+)/.exec(url)?.[1] as PostgresOptions['poolMode']);
  return new SqlBackend(await openEngine(ofPool(pool as unknown as PgPool, true, { ...options, poolMode })), options);
}

export async function wrapPostgres(given: PoolOrClient, options: PostgresOptions): Promise<SqlBackend> {
  if (typeof given?.query !== 'function' || typeof given.connect !== 'function')
    throw new ConnectionError('connect needs a URL, or a Pool or a Client of the pg package.');
  const connections =
    'totalCount' in given
      ? ofPool(given as unknown as PgPool, false, options)
      : ofClient(given as PgClient & PoolOrClient, options);
  return new SqlBackend(await openEngine(connections), options);
}
