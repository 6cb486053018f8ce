import { DuckDBInstance } from '@duckdb/node-api';
import type { ConnectOptions, TableDescription } from '../../api/backend.js';
import type { FileSource } from '../../ir/sources.js';
import type { Relation } from '../../ir/nodes.js';
import type { Request } from '../../api/backend.js';
import { fileReader } from './dialect/files.js';
import { ConnectionError } from '../../types/errors.js';
import { ANYWHERE } from '../shared/sessions.js';
import { SqlBackend } from '../shared/sql-backend.js';
import { DuckEngine } from './engine.js';

/** DuckDB, which also reads and writes files itself. */
export class DuckBackend extends SqlBackend {
  readonly readsFiles = true;

  constructor(instance: DuckDBInstance, ownsInstance: boolean, options: ConnectOptions) {
    super(new DuckEngine(instance, ownsInstance), options);
  }

  describeFiles(source: FileSource): Promise<TableDescription> {
    return this.sessions.use(ANYWHERE, client => {
      const statement = { sql: client.write(context => `SELECT * FROM ${fileReader(source, context)}`), params: [] };
      return client.describe(statement);
    });
  }

  /** Runs `COPY (relation) TO path (settings)`. The settings are SQL. */
  copyTo(relation: Relation, request: Request, path: string, settings: string): Promise<void> {
    return this.perform(relation, this.planForOneTry(relation), request, (client, { sql, params }) =>
      client.run(
        {
          sql: `COPY (SELECT * FROM (${sql}\n) AS result(${relation.schema.names.map(client.quote).join(', ')})) TO ${client.write(context => context.text(path).text)} (${settings})`,
          params,
        },
        request.signal,
      ),
    );
  }
}

/** Opens a database file, or with an empty path a database in memory. */
export async function openDuckDb(path: string, options: ConnectOptions): Promise<DuckBackend> {
  const isMemory = path === '' || path === ':memory:';
  const settings: Record<string, string> = options.readOnly && !isMemory ? { access_mode: 'READ_ONLY' } : {};
  try {
    // Two instances on one file would corrupt it, so a process shares one.
    return new DuckBackend(
      await (isMemory ? DuckDBInstance.create(':memory:') : DuckDBInstance.fromCache(path, settings)),
      true,
      options,
    );
  } catch (cause) {
    throw new ConnectionError(`Cannot open the DuckDB database ${path}: ${(cause as Error).message}`, { cause });
  }
}
