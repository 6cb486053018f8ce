import type { ConnectOptions, TableDescription, TableName } from '../../api/backend.js';
import type { Dialect } from '../../sql/dialect.js';
import { mariadbDialect, mysqlDialect } from './dialect/index.js';
import { ConnectionError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { Engine, Session } from '../shared/engine.js';
import { cannotConnect } from '../shared/sessions.js';
import { SqlBackend } from '../shared/sql-backend.js';
import { readTls } from '../shared/tls.js';
import { readTlsFiles } from '../shared/tls-files.js';
import { describeTable } from './catalog.js';
import type { DriverConnection, DriverPool, ServerError } from './driver.js';
import { errnoOf, loadDriver, rowsOf } from './driver.js';
import type { Source } from './pool.js';
import { connectionSource, lease, poolSource, release } from './pool.js';
import type { Server } from './session.js';
import { MySqlSession } from './session.js';
import type { Flavor } from './settings.js';
import { settingsToRepeat } from './settings.js';
import { mysqlStatements } from './statements.js';
import { withoutOldDigests } from './dialect/strings.js';

/** The server is shutting down, killed the connection, or closed it for being idle. */
const DISCONNECTIONS = new Set([1053, 1927, 4031]);
const TOO_MANY_COMMON_TABLES = 4003;
/** A row has changed since the snapshot, a lock was not had in time, or there was a deadlock. */
const WRITE_CONFLICTS = new Set([1020, 1205, 1213]);
/** No right in the database or on the table, no database, a read-only server or transaction, or a GTID rule. */
const NO_TEMPORARY_TABLES = new Set([1044, 1142, 1046, 1290, 1792, 1787, 3748]);

class MySqlEngine implements Engine {
  readonly name = 'mysql';
  readonly dialect: Dialect;
  readonly retryDialect: NonNullable<Engine['retryDialect']>;
  readonly single: boolean;
  readonly borrowsPool: boolean;
  readonly sharesSessions: boolean;
  readonly scansInOrder = true;
  readonly transactions = 'dml';
  readonly savepoints = true;
  readonly reordersSubqueries = true;
  readonly hidesQualifiedNames = true;
  readonly statements = mysqlStatements;
  readonly settingsToRepeat = settingsToRepeat;

  constructor(
    private readonly source: Source,
    private readonly server: Server,
    readonly tableNames: 'exact' | 'ignoreCase',
  ) {
    this.dialect = server.dialect;
    this.single = this.sharesSessions = source.single;
    this.borrowsPool = !source.owned && !source.single;
    // MariaDB takes 64 common tables, so a longer chain of steps is nested.
    this.retryDialect = {
      dialect: { ...server.dialect, nestsSteps: true },
      retries: error => errnoOf(error) === TOO_MANY_COMMON_TABLES,
    };
  }

  async acquire(): Promise<Session> {
    return new MySqlSession(await lease(this.source, this.dialect.name as Flavor, this.server.isReadOnly), this.server);
  }

  isDisconnection(error: unknown): boolean {
    const { fatal, errno } = (error ?? {}) as ServerError;
    return fatal === true || DISCONNECTIONS.has(errno!);
  }

  isWriteConflict(error: unknown): boolean {
    return WRITE_CONFLICTS.has((error as ServerError).errno!);
  }

  deniesTemporary(error: unknown): boolean {
    return NO_TEMPORARY_TABLES.has((error as ServerError).errno!);
  }

  describeTable(client: Client, table: TableName, declared: Schema | undefined): Promise<TableDescription> {
    return describeTable(client, table, declared);
  }

  listTables(client: Client, namespace: readonly string[]): Promise<string[]> {
    const place = namespace.length > 0 ? '?' : 'DATABASE()';
    return client.strings(
      `SELECT table_name FROM information_schema.tables WHERE table_schema = ${place} AND table_type <> 'TEMPORARY'`,
      namespace.slice(-1),
    );
  }

  listDatabases(client: Client): Promise<string[]> {
    return client.strings('SHOW DATABASES');
  }

  async currentDatabase(client: Client): Promise<string> {
    const [name] = await client.strings('SELECT DATABASE()');
    if (!name) throw new ConnectionError('The connection has no database. Name one in its URL.');
    return name;
  }

  close(): Promise<void> {
    return this.source.close();
  }
}

/** The dialect for what VERSION() gives. */
export function dialectFor(version: string): Dialect {
  const isMariaDb = /mariadb/i.test(version);
  const [major = 0, minor = 0, patch = 0] = version.split(/\D/, 3).map(Number);
  if (major * 1e6 + minor * 1e3 + patch < (isMariaDb ? 10_010_000 : 8_000_031))
    throw new ConnectionError(
      `The server is version ${version}. Spoonbill needs MySQL 8.0.31 or MariaDB 10.10, or later.`,
    );
  return isMariaDb ? mariadbDialect : mysqlDialect;
}

async function examine(
  connection: DriverConnection,
): Promise<{ dialect: Dialect; packetSize: number; tableNames: 'exact' | 'ignoreCase' }> {
  const [row] = await rowsOf(connection, 'SELECT VERSION(), @@max_allowed_packet, @@lower_case_table_names LIMIT 1');
  const dialect = dialectFor(String(row![0]));
  const hasDigests =
    dialect === mariadbDialect ||
    String(row![0]).startsWith('8.') ||
    (await rowsOf(connection, "SELECT MD5('')").then(Boolean, () => false));
  return {
    dialect: hasDigests ? dialect : withoutOldDigests(dialect),
    packetSize: Number(row![1]),
    tableNames: Number(row![2]) > 0 ? 'ignoreCase' : 'exact',
  };
}

async function open(makeSource: () => Source, options: ConnectOptions): Promise<SqlBackend> {
  let source: Source | undefined;
  try {
    source = makeSource();
    const connection = await source.take();
    const { tableNames, ...found } = await examine(connection).finally(() => release(source!, connection, false));
    const server = { ...found, driver: source.driver, isReadOnly: options.readOnly ?? false };
    return new SqlBackend(new MySqlEngine(source, server, tableNames), options);
  } catch (cause) {
    await source?.close();
    throw cannotConnect('mysql', cause);
  }
}

/** Opens a pool of our own. The URL's query may hold options of `mysql2`, such as `connectionLimit` and `ssl`. */
export async function openMySql(url: string, options: ConnectOptions): Promise<SqlBackend> {
  const driver = await loadDriver();
  // The driver's own `ssl` is a JSON object, or the name of a profile such as Amazon RDS.
  const isNative = (name: string, value: string): boolean => name === 'ssl' && /^(\s*\{|Amazon RDS$)/.test(value);
  const tls = readTls(url, isNative);
  const { mode = 'disable' } = tls;
  const files = readTlsFiles(tls);
  const ssl = {
    ...files,
    rejectUnauthorized: mode.startsWith('verify') || files.ca !== undefined,
    verifyIdentity: mode === 'verify-full',
  };
  const openWith = (more: object): Promise<SqlBackend> =>
    open(
      () => poolSource(driver, driver.createPool({ uri: tls.url, flags: ['-LOCAL_FILES'], ...more }), true),
      options,
    );
  if (mode === 'disable' || /[?&]ssl=/.test(tls.url)) return openWith({});
  return openWith({ ssl }).catch((error: Error) => {
    if (mode === 'prefer' && (error.cause as { code?: string } | undefined)?.code === 'HANDSHAKE_NO_SSL_SUPPORT')
      return openWith({});
    throw error;
  });
}

/** Runs on a pool or a connection of `mysql2` or `mysql2/promise`, and leaves it open. */
export async function wrapMySql(given: object, options: ConnectOptions): Promise<SqlBackend> {
  const driver = await loadDriver();
  if (options.readOnly)
    throw new ConnectionError('readOnly needs a URL. For a pool, use an account that cannot write.');
  // The promise API wraps the objects of the callback API.
  const { pool, connection } = given as { pool?: object; connection?: object };
  const core = pool ?? connection ?? given;
  if ('getConnection' in core) return open(() => poolSource(driver, core as DriverPool, false), options);
  if ('threadId' in core) return open(() => connectionSource(driver, core as DriverConnection), options);
  throw new ConnectionError('connect needs a URL, or a pool or a connection of mysql2.');
}
