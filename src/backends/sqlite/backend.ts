import type {
  Batch,
  ConnectOptions,
  Request,
  Rows,
  StoredName,
  TableDescription,
  TableName,
  WriteOptions,
} from '../../api/backend.js';
import type { Relation } from '../../ir/nodes.js';
import { isGeoOperation } from '../../ir/operations/geo.js';
import { pick } from '../../ir/relations.js';
import { sqliteDialect } from './dialect/index.js';
import type { SqliteDialect } from './dialect/javascript.js';
import { isTextDecimal } from './dialect/values.js';
import type { Datum } from '../../types/datum.js';
import { ConnectionError, DataTypeError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import { isImplemented } from '../../reference/functions/index.js';
import type { Client } from '../shared/client.js';
import type { Engine, Session } from '../shared/engine.js';
import { SqlBackend } from '../shared/sql-backend.js';
import { describeTable } from './catalog.js';
import type { Database } from './driver.js';
import { asDatabase, findDriver } from './find-driver.js';
import { withoutRounding } from './load.js';
import type { SqliteOptions } from './options.js';
import { SqliteSession } from './session.js';
import { databaseNames, sqliteStatements } from './statements.js';

const BUSY_TIMEOUT = 10_000;

const dialectFor = (mode: SqliteDialect['mode']): SqliteDialect => ({
  ...sqliteDialect,
  mode,
  computes: op => isImplemented(op) || isGeoOperation(op),
});

class SqliteEngine implements Engine {
  readonly name = 'sqlite';
  readonly dialect = dialectFor('quick');
  readonly retryDialect = {
    dialect: dialectFor('exact'),
    retries: (error: unknown): boolean => /integer overflow/.test(String(error)),
  };
  readonly viewDialect = dialectFor('view');
  readonly single = true;
  readonly keepsMemtables: boolean;
  readonly scansInOrder = true;
  readonly transactions = 'all';
  readonly savepoints = true;
  readonly sharesSessions: boolean;
  readonly tableNames = 'ignoreCase';
  readonly runsScripts = true;
  readonly statements = sqliteStatements;

  constructor(
    private readonly session: SqliteSession,
    private readonly ownsDatabase: boolean,
  ) {
    this.keepsMemtables = ownsDatabase;
    this.sharesSessions = !ownsDatabase;
  }

  async acquire(): Promise<Session> {
    return this.session;
  }

  isDisconnection(): boolean {
    return !this.session.database.open;
  }

  describeTable(client: Client, table: TableName, declared: Schema | undefined): Promise<TableDescription> {
    const { session } = this;
    return client.attempt({ sql: `-- describe ${client.name(table)}`, params: [] }, undefined, () =>
      session.attempt(() => describeTable(session.database, table, declared)),
    );
  }

  listTables(client: Client, namespace: readonly string[]): Promise<string[]> {
    return client.strings(
      "SELECT name FROM pragma_table_list WHERE schema = ? COLLATE NOCASE AND type <> 'shadow' AND name NOT GLOB 'sqlite_*'",
      [namespace.join('.') || 'main'],
    );
  }

  listDatabases(client: Client): Promise<string[]> {
    return databaseNames(client);
  }

  async currentDatabase(): Promise<string> {
    return 'main';
  }

  async close(): Promise<void> {
    if (this.ownsDatabase) this.session.database.close();
  }
}

export class SqliteBackend extends SqlBackend {
  constructor(session: SqliteSession, ownsDatabase: boolean, options: ConnectOptions) {
    super(new SqliteEngine(session, ownsDatabase), options);
  }

  /** Another program's DECIMAL column would take a long number, and round it without a word. */
  override async insert(table: StoredName, schema: Schema, rows: Rows, options: WriteOptions): Promise<void> {
    const long = schema.names.filter(name => isTextDecimal(schema.typeOf(name)));
    const native = long.length > 0 ? (await this.describeTable(table)).native : undefined;
    const rounding = long.filter(name => native?.get(name)?.affinity === 'numeric');
    if (rounding.length === 0) return super.insert(table, schema, rows, options);
    const batches =
      rows.kind === 'data'
        ? rows.batches
        : ((await this.fetch(rows.relation, { ...rows.request, decode: 'datum' })) as Batch<Datum>[]);
    return super.insert(table, schema, { kind: 'data', batches: withoutRounding(batches, schema, rounding) }, options);
  }

  /** A raw query's result does not show its types, so it is read like any other. SQLite keeps its order. */
  override fetch(relation: Relation, request: Request): Promise<readonly Batch[]> {
    return super.fetch(relation.kind === 'rawQuery' ? pick(relation, relation.schema.names) : relation, request);
  }
}

function busyTimeoutOf({ busyTimeout = BUSY_TIMEOUT }: SqliteOptions): number {
  if (Number.isInteger(busyTimeout) && busyTimeout >= 0 && busyTimeout < 2 ** 31) return busyTimeout;
  throw new DataTypeError(`busyTimeout must be a whole number of milliseconds, but is ${String(busyTimeout)}.`);
}

export function wrapSqlite(database: unknown, options: SqliteOptions): SqliteBackend {
  return new SqliteBackend(new SqliteSession(asDatabase(database), busyTimeoutOf(options)), false, options);
}

/** Opens a database file, or with an empty path a database in memory. */
export async function openSqlite(path: string, options: SqliteOptions): Promise<SqliteBackend> {
  const busyTimeout = busyTimeoutOf(options);
  const { open } = await findDriver();
  const isMemory = path === '' || path === ':memory:';
  let database: Database | undefined;
  try {
    database = open(isMemory ? ':memory:' : path, Boolean(options.readOnly) && !isMemory);
    const session = new SqliteSession(database, busyTimeout);
    // SQLite looks at the file only when it is first used.
    await session.attempt(() => session.database.exec('PRAGMA schema_version'));
    return new SqliteBackend(session, true, options);
  } catch (cause) {
    database?.close();
    throw new ConnectionError(`Cannot open the SQLite database ${path}: ${(cause as Error).message}`, { cause });
  }
}
