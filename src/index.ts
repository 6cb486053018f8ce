import { AsyncLocalStorage } from 'node:async_hooks';
import type { ConnectOptions } from './api/backend.js';
import { Connection } from './api/connection.js';
import { isUrl, openUrl, registerScheme } from './backends/connect.js';
import { loadGeometry } from './reference/geometry/load.js';
import { NODE_SCHEMES, urlOfFile } from './backends/node-schemes.js';
import { wire } from './wiring.js';

export * from './public.js';

for (const [scheme, open] of Object.entries(NODE_SCHEMES)) registerScheme(scheme, open);
wire(() => openUrl('duckdb://', {}), {
  loadGeometry,
  asyncContext: () => new AsyncLocalStorage(),
  files: async () => (await import('./io/files.js')).files,
  translate: async (...args) => (await import('./backends/shared/translate.js')).translate(...args),
});

/**
 * Opens a database by its URL, or a DuckDB or SQLite file by its path. The default is DuckDB in memory.
 *
 * @example
 * const con = await sb.connect('duckdb://');
 * await con.listTables(); // => []
 * await con.close();
 */
export async function connect(url = 'duckdb://', options: ConnectOptions = {}): Promise<Connection> {
  return new Connection(await openUrl(isUrl(url) ? url : await urlOfFile(url), options));
}
