import type { ConnectOptions } from '../../api/backend.js';
import { ConnectionError } from '../../types/errors.js';
import { loadPeer } from '../shared/optional-peer.js';
import type { SqlBackend } from '../shared/sql-backend.js';
import { readTls } from '../shared/tls.js';
import { readTlsFiles } from '../shared/tls-files.js';
import { ClickHouseBackend } from './binding.js';
import { ClickHouseEngine } from './engine.js';
import type { HttpClient } from './http.js';
import { HttpTransport } from './http.js';
import { negotiate } from './settings.js';
import type { Transport } from './transport.js';

export interface ClickHouseOptions extends ConnectOptions {
  /** ClickHouse settings for every statement, such as `{ max_threads: 4 }`. */
  readonly settings?: Readonly<Record<string, string | number | boolean>> | undefined;
  /** For `clickhouses://`: the authority to trust, and a client's certificate and key, in PEM form. */
  readonly tls?:
    | { readonly ca: string | Uint8Array; readonly cert?: string | Uint8Array; readonly key?: string | Uint8Array }
    | undefined;
}

const CONNECT_MILLISECONDS = 30_000;
/** The client's own limit is 30 seconds of silence, which a large query exceeds. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Asks the engine for its version and settings, and closes the transport if that fails. */
export async function openBackend(transport: Transport, options: ClickHouseOptions): Promise<SqlBackend> {
  const given = Object.entries(options.settings ?? {}).map(([name, value]) => [
    name,
    String(typeof value === 'boolean' ? Number(value) : value),
  ]);
  const signal = transport.name === 'chdb' ? undefined : AbortSignal.timeout(CONNECT_MILLISECONDS);
  try {
    const profile = await negotiate(transport, Object.fromEntries(given), options.readOnly ?? false, signal);
    return new ClickHouseBackend(new ClickHouseEngine(transport, profile), options);
  } catch (cause) {
    await transport.close();
    if (cause instanceof ConnectionError) throw cause;
    const { message, code } = cause as { message?: string; code?: string };
    throw new ConnectionError(
      `Cannot connect to ${transport.name}: ${signal?.aborted ? 'the server did not answer' : message || code}`,
      { cause },
    );
  }
}

/** Wraps a client that the application already has, and leaves it open. */
export function wrapClickHouse(client: HttpClient, options: ClickHouseOptions): Promise<SqlBackend> {
  if (typeof client?.exec !== 'function')
    return Promise.reject(
      new ConnectionError('connect needs a URL, or a client from createClient of @clickhouse/client.'),
    );
  return openBackend(new HttpTransport(client), options);
}

/** Opens `clickhouse://user:password@host:port/database?setting=value`, or with `clickhouses://` the same over TLS. */
export async function openClickHouse(url: string, options: ClickHouseOptions): Promise<SqlBackend> {
  const tls = readTls(url);
  const { address, database, username, password, settings } = parseUrl(tls.url, (tls.mode ?? 'disable') !== 'disable');
  const { createClient, ClickHouseLogLevel } = await loadPeer(
    () => import('@clickhouse/client'),
    'ClickHouse',
    '@clickhouse/client',
  );
  const { ca, cert, key } = options.tls ?? readTlsFiles(tls);
  if (ca && !address.startsWith('https')) throw new ConnectionError('The tls option needs a clickhouses:// URL.');
  const clientFor = (name: string): HttpClient =>
    createClient({
      url: address,
      username,
      password,
      database: name,
      application: 'spoonbill',
      request_timeout: MAX_TIMER_MS,
      // An open stream holds a socket, and neither a query inside its loop nor a KILL may wait for that.
      max_open_connections: Infinity,
      log: { level: ClickHouseLogLevel.OFF },
      ...(ca && {
        tls: { ca_cert: Buffer.from(ca), ...(cert && key && { cert: Buffer.from(cert), key: Buffer.from(key) }) },
      }),
    });
  return openBackend(new HttpTransport(clientFor(database), clientFor), {
    ...options,
    settings: { ...settings, ...options.settings },
  });
}

function parseUrl(
  text: string,
  asksForTls: boolean,
): Record<'address' | 'database' | 'username' | 'password', string> & { settings: Record<string, string> } {
  try {
    const url = new URL(text);
    const { user, password, database, ...settings } = Object.fromEntries(url.searchParams);
    const isSecure = /^(clickhouses|https):$/.test(url.protocol) || asksForTls;
    const [plainPort, securePort] = url.protocol.startsWith('http') ? [80, 443] : [8123, 8443];
    const port = url.port || (isSecure ? securePort : plainPort);
    if (!/^(clickhouse|http)s?:$/.test(url.protocol)) throw new TypeError('Unknown scheme');
    return {
      address: `${isSecure ? 'https' : 'http'}://${url.hostname || 'localhost'}:${port}`,
      database: decodeURIComponent(url.pathname.slice(1)) || database || 'default',
      username: decodeURIComponent(url.username) || user || 'default',
      password: decodeURIComponent(url.password) || password || '',
      settings,
    };
  } catch {
    // The parser's own error would carry the password.
    throw new ConnectionError(
      'That is not a ClickHouse URL, such as clickhouse://host:8123/database. Percent-encode the special characters of a password.',
    );
  }
}
