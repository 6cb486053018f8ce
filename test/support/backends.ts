import * as sb from 'spoonbill';
import { afterAll, beforeAll, describe } from 'vitest';

export interface TestBackend {
  /** duckdb, memory, sqlite, pglite, postgres, mysql or chdb. */
  readonly name: string;
  /** The open connection. Use it inside tests and hooks only. */
  readonly con: sb.Connection;
  /** Another connection to the same database; an embedded engine opens an empty one. */
  readonly url: string;
}

const EMBEDDED = ['duckdb', 'memory', 'sqlite', 'pglite'];
const SERVERS = { postgres: 'SPOONBILL_POSTGRES_URL', mysql: 'SPOONBILL_MYSQL_URL', chdb: 'SPOONBILL_CHDB_URL' };
const VARIABLES = { ...SERVERS, pgbouncer: 'SPOONBILL_PGBOUNCER_URL', strict: 'SPOONBILL_MYSQL_STRICT_URL' };

/** The URL of a server. Without one its suites are skipped, except in CI, where that is a failure. */
export function serverUrl(name: keyof typeof VARIABLES): string | undefined {
  const url = process.env[VARIABLES[name]];
  if (!url && process.env.CI) throw new Error(`Set ${VARIABLES[name]}.`);
  return url || undefined;
}

/** The embedded backends in the `unit` project, the others in `servers`. SPOONBILL_BACKENDS=a,b narrows them. */
export function backendUrls(): [name: string, url: string | undefined][] {
  const wanted = process.env.SPOONBILL_BACKENDS?.split(',');
  const isServers = process.env.SPOONBILL_PROJECT === 'servers';
  const names = (isServers ? Object.keys(SERVERS) : EMBEDDED).filter(name => wanted?.includes(name) ?? true);
  return names.map(name => [name, isServers ? serverUrl(name as keyof typeof SERVERS) : `${name}://`]);
}

// Starting an engine takes seconds, so the suites of a worker share each connection.
const shared = ((globalThis as { spoonbillConnections?: Map<string, Promise<sb.Connection>> }).spoonbillConnections ??=
  new Map());

/**
 * Declares a suite once for each backend. Name the file `*.backends.test.ts`, so that both projects run it.
 * Suites share databases: give tables a prefix of their own. Those that a suite creates are dropped after it.
 */
export function onEveryBackend(
  title: string,
  suite: (backend: TestBackend) => void,
  options: { except?: readonly string[] } = {},
): void {
  const backends = backendUrls().filter(([name]) => !options.except?.includes(name));
  if (backends.length === 0) describe.skip(title, () => undefined);
  for (const [name, url] of backends) {
    describe.skipIf(!url)(`${title} on ${name}`, () => {
      const backend = { name, url: url!, con: undefined as unknown as sb.Connection };
      const created = new Set<string>();
      beforeAll(async () => {
        if (!shared.has(url)) shared.set(url, sb.connect(url));
        const con: sb.Connection = await shared.get(url);
        const createTable = (table: string, ...rest: unknown[]) => {
          created.add(table);
          return Reflect.apply(con.createTable, con, [table, ...rest]);
        };
        backend.con = Object.assign(Object.create(con), { createTable });
      });
      afterAll(async () => {
        for (const table of created) await backend.con.dropTable(table, { force: true }).catch(() => undefined);
      });
      suite(backend);
    });
  }
}
