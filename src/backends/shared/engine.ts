import type { Batch, CreateTableOptions, Request, TableDescription, TableName } from '../../api/backend.js';
import type { Dialect, Need } from '../../sql/dialect.js';
import type { DataType } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import type { Statements } from './statements.js';

export interface Statement {
  readonly sql: string;
  readonly params: readonly { readonly value: Datum; readonly type: DataType }[];
}

/** A table to write to. A temporary one has no namespace. */
export interface Target extends TableName {
  readonly temp: boolean;
}

export type DataBatches = Iterable<Batch<Datum>> | AsyncIterable<Batch<Datum>>;

/** One connection of a driver. It is given one piece of work at a time, and throws the driver's own errors. */
export interface Session {
  /** The driver's connection, where each `acquire` wraps it in a new session. */
  readonly identity?: object;
  /** Runs a statement that returns nothing of interest. */
  run(statement: Statement, signal?: AbortSignal): Promise<void>;
  /** Reads the columns by position as the types of `schema`, in the forms that `request.decode` asks for. */
  fetch(statement: Statement, schema: Schema, request: Request): Promise<readonly Batch[]>;
  stream(statement: Statement, schema: Schema, request: Request): AsyncIterable<Batch>;
  /** Runs a user's statement, whose columns are not known beforehand. */
  raw(statement: Statement, request: Request): Promise<{ schema: Schema; batches: readonly Batch[] }>;
  /** The columns of a query, without running it. */
  describe(statement: Statement, declared?: Schema): Promise<TableDescription>;
  /** Appends rows to the columns that `schema` names, by the engine's fastest way. Without it they go in INSERTs. */
  load?(table: Target, schema: Schema, batches: DataBatches, signal?: AbortSignal): Promise<void>;
  /** Defines the UDFs and helper functions that a statement needs. Memtables are not among them. */
  provide?(needs: readonly Need[]): Promise<void> | void;
  /** Whether a transaction is open, whoever began it. Writes become savepoints of the application's own. */
  inTransaction?(): Promise<boolean> | boolean;
  /** Gives the connection back. With `broken` it must not be used again. */
  release(broken: boolean): void;
}

/** A raw statement that changes a session, such as `USE` or `SET`. */
export interface Setting {
  /** In lower case. A later setting of the same name takes this one's place. */
  readonly name: string;
  readonly statement: Statement;
}

/** What an SQL backend has of its own: a driver, a catalog and its habits. `SqlBackend` does the rest. */
export interface Engine {
  readonly name: string;
  readonly dialect: Dialect;
  /** For statements that cannot be retried, and for a query that fails with an error that `retries` accepts. */
  readonly retryDialect?: { readonly dialect: Dialect; retries(error: unknown): boolean } | undefined;

  /** For views, where `dialect` would lean on what only this process defines. */
  readonly viewDialect?: Dialect;

  /** A session that nothing else is using. */
  acquire(): Promise<Session>;
  /** Whether there is only one connection, which work must queue for. */
  readonly single?: boolean;
  /** Whether sessions go back to an application's pool, which must not inherit their settings. */
  readonly borrowsPool?: boolean;
  /** Whether a session can lose its temporary tables unseen, as when the application uses it too. */
  readonly sharesSessions?: boolean;
  /** Whether a pooler gives each transaction another session, so that nothing can be kept on one. */
  poolsTransactions?(): Promise<boolean>;
  /** Whether an error of the driver means that its connection is gone. */
  isDisconnection?(error: unknown): boolean;

  /** `none`: no transactions. `dml`: DDL commits, so it is refused inside one. `all`: DDL rolls back too. */
  readonly transactions: 'none' | 'dml' | 'all';
  readonly savepoints?: boolean;
  /** Whether a failed statement dooms the transaction that it is in. */
  readonly abortsOnError?: boolean;
  /** Whether a write failed only because another ran beside it, and may be tried again. */
  isWriteConflict?(error: unknown): boolean;
  /** Upserts into a table take turns with those of every engine in this process that has the same object here. */
  readonly upsertQueue?: object;

  /** False if there are none. Memtables are then written into the SQL, and `cache()` keeps its rows in this process. */
  readonly temporaryTables?: boolean;
  /** Whether the failure to create a temporary table means that the account may not. It then goes without. */
  deniesTemporary?(error: unknown): boolean;
  /** Whether a temporary table hides a lasting one even where its database is named. */
  readonly hidesQualifiedNames?: boolean;
  /** Whether loaded memtables may stay on a session between queries. A session must then keep its identity. */
  readonly keepsMemtables?: boolean;

  /** How the names of tables match. By default exactly. */
  readonly tableNames?: 'exact' | 'ignoreCase' | 'lowerUnlessQuoted';
  /** Whether raw SQL may hold several statements, written with the standard's strings and comments. */
  readonly runsScripts?: boolean;
  /** Whether a rollback undoes a `SET`. */
  readonly rollsBackSettings?: boolean;
  /** What to repeat on the other sessions for a setting that has just run, if not itself. */
  settingsToRepeat?(client: Client, setting: Setting): Promise<readonly Setting[]>;
  /** Whether a temporary table gives its rows in the order in which they were loaded. */
  readonly scansInOrder?: boolean;
  /** Whether the engine ignores the ORDER BY of a subquery in FROM. */
  readonly reordersSubqueries?: boolean;

  /** What differs from `standardStatements`. */
  readonly statements?: Partial<Statements>;
  describeTable(client: Client, table: TableName, declared: Schema | undefined): Promise<TableDescription>;
  listTables(client: Client, namespace: readonly string[]): Promise<string[]>;
  listDatabases(client: Client): Promise<string[]>;
  currentDatabase(client: Client): Promise<string>;
  close(): Promise<void>;
}

export interface TableOptions extends CreateTableOptions {
  readonly primaryKey?: readonly string[] | undefined;
  /** Whether the table is made under another name, and published when it is filled. */
  readonly isStaged?: boolean | undefined;
  /** The columns by which the rows of a staging table will be looked up. */
  readonly lookUpBy?: readonly string[] | undefined;
  /** Whether a temporary table must end with its transaction, since the session may not outlast that. */
  readonly untilCommit?: boolean | undefined;
}
