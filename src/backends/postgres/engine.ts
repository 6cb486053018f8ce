import { postgresDialect } from './dialect/index.js';
import type { PostgresDialect } from './dialect/server.js';
import type { Engine } from '../shared/engine.js';
import { cannotConnect } from '../shared/sessions.js';
import { describeServer, describeTable, listSchemas, listTables } from './catalog.js';
import type { PostgresSession } from './session.js';
import { postgresStatements } from './statements.js';
import { isWriteConflict } from './upsert.js';

/** The role lacks the right, or the transaction is read-only, as on a replica. */
const NO_TEMPORARY_TABLES = ['42501', '25006'];

/** Where sessions come from. */
export interface Connections extends Pick<
  Engine,
  'name' | 'single' | 'borrowsPool' | 'sharesSessions' | 'poolsTransactions' | 'close'
> {
  acquire(): Promise<PostgresSession>;
}

/** Asks the server what it has, which also shows that it can be reached. */
export async function openEngine(connections: Connections): Promise<Engine> {
  let dialect: PostgresDialect;
  try {
    const session = await connections.acquire();
    const server = await describeServer(session.strings).finally(() => session.release(false));
    dialect = { ...postgresDialect, server };
  } catch (cause) {
    await connections.close();
    throw cannotConnect(connections.name, cause);
  }
  return {
    ...connections,
    get sharesSessions() {
      return connections.sharesSessions ?? false;
    },
    async acquire() {
      const session = await connections.acquire();
      session.onExtensions = async () => void Object.assign(dialect.server, await describeServer(session.strings));
      return session;
    },
    dialect,
    scansInOrder: true,
    transactions: 'all',
    savepoints: true,
    abortsOnError: true,
    isWriteConflict,
    deniesTemporary: error => NO_TEMPORARY_TABLES.includes((error as { code?: string }).code ?? ''),
    tableNames: 'lowerUnlessQuoted',
    runsScripts: true,
    rollsBackSettings: true,
    statements: postgresStatements,
    describeTable,
    listTables,
    listDatabases: listSchemas,
    currentDatabase: async client => (await client.strings("SELECT COALESCE(current_schema(), '')"))[0]!,
  };
}
