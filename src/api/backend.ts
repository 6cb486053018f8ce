import type { Options, Param, RawQuery, Relation } from '../ir/nodes.js';
import type { Owner } from '../ir/sources.js';
import type { DataType } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import type { DecodeOptions } from '../types/decode.js';
import type { Schema } from '../types/schema.js';

/** One run of a query. */
export interface Request {
  /** A value for every parameter of the query. */
  readonly params: ReadonlyMap<Param, Datum>;
  readonly signal: AbortSignal | undefined;
  /** `'datum'` asks for the forms of `Datum`, in which values move between backends without loss. */
  readonly decode: DecodeOptions | 'datum';
  /** Whether the caller prefers a typed array for a numeric column of a batch that has no NULL. */
  readonly typedArrays?: boolean | undefined;
  /**
   * `fetch` may lend its first batches to this and return only the rest, so that they are garbage while still young.
   * `total` is the count of all rows, if that is known.
   */
  readonly consume?: ((batch: Batch, total?: number) => void) | undefined;
  /** Discards what `consume` has taken, before the query runs again. */
  readonly restart?: (() => void) | undefined;
}

/** Some rows, as one array for each column of the schema, in its order. NULL is `null`. A result's arrays are the caller's to keep. */
export interface Batch<Item = unknown> {
  readonly length: number;
  readonly columns: readonly ArrayLike<Item>[];
}

export interface TableName {
  readonly name: string;
  /** The enclosing names, outermost first. Empty for the connection's own database. */
  readonly namespace: readonly string[];
}

/** A table as it was found. What is meant for a temporary one never reaches a lasting one of its name. */
export interface StoredName extends TableName {
  readonly temporary?: boolean | undefined;
}

export interface TableDescription {
  readonly schema: Schema;
  readonly temporary?: boolean | undefined;
  /** Goes into the scan's source, for the dialect. */
  readonly native?: ReadonlyMap<string, Options> | undefined;
}

/** Rows to write: a query that this backend can run, or data from anywhere else. */
export type Rows =
  | { readonly kind: 'query'; readonly relation: Relation; readonly request: Request }
  | { readonly kind: 'data'; readonly batches: Iterable<Batch<Datum>> | AsyncIterable<Batch<Datum>> };

export interface CreateTableOptions {
  /** Replaces a table of that name. If anything fails, the old table stays whole. */
  readonly overwrite?: boolean | undefined;
  /** The table lasts until the connection closes. */
  readonly temp?: boolean | undefined;
  readonly primaryKey?: string | readonly string[] | undefined;
  /** ClickHouse only: the table engine, such as `'MergeTree'`. */
  readonly engine?: string | undefined;
  /** ClickHouse only: the columns of the sorting key. */
  readonly orderBy?: string | readonly string[] | undefined;
  /** ClickHouse only: the columns of the partition key. */
  readonly partitionBy?: string | readonly string[] | undefined;
  /** ClickHouse only: creates the table on every server of this cluster. */
  readonly cluster?: string | undefined;
}

/** For each column that only some rows give, a 1 for each row that leaves it out. */
export type Omissions = ReadonlyMap<string, Uint8Array>;

export interface WriteOptions {
  /** Such a cell holds NULL, but stands for the column's default, or in a row that is updated for its stored value. */
  readonly omissions?: Omissions | undefined;
  /** Replaces all rows. */
  readonly overwrite?: boolean | undefined;
  /** Updates the rows that match on these columns, and inserts the others. */
  readonly key?: readonly string[] | undefined;
  readonly signal?: AbortSignal | undefined;
}

export type RawStatement = Pick<RawQuery, 'parts' | 'aliases' | 'dialect' | 'inputs'>;

/**
 * What the API needs from an engine. A method that the engine has no meaning for throws
 * `UnsupportedOperationError`. Each write is atomic.
 */
export interface Backend extends Owner {
  /** The name of its SQL dialect, if it has one. */
  readonly dialect: string | undefined;
  readonly hasTransactions: boolean;
  /** Whether the engine reads and writes local files itself, through the methods of DuckDB's backend. */
  readonly readsFiles?: boolean;
  /** Whether an SQL engine's temporary table gives its rows in the order in which they came. */
  readonly scansInOrder?: boolean;
  /** Names for the columns of a table of our own that the engine can keep apart, if it cannot keep all. */
  storedNames?(names: readonly string[]): readonly string[];

  /** Throws `UnsupportedOperationError` if the backend cannot give the defined answer. Runs nothing. */
  check(relation: Relation): void;
  /** The SQL that `fetch` would run. */
  toSql(relation: Relation): string;
  fetch(relation: Relation, request: Request): Promise<readonly Batch[]>;
  /** Like `fetch`, holding only a batch at a time. Ending the iteration frees what it holds. */
  stream(relation: Relation, request: Request): AsyncIterable<Batch>;
  explain(relation: Relation, request: Request): Promise<string>;

  /** Where an engine's types are loose, `declared` says what the user takes the columns to be. */
  describeTable(table: TableName, declared?: Schema): Promise<TableDescription>;
  /** Tables and views, sorted by name. */
  listTables(namespace: readonly string[]): Promise<string[]>;
  /** `rows` has exactly the columns of `schema`, in order. */
  createTable(
    table: TableName,
    schema: Schema,
    rows: Rows | undefined,
    options: CreateTableOptions & WriteOptions,
  ): Promise<void>;
  /** `schema` names the columns that `rows` fills, with the table's own types. */
  insert(table: StoredName, schema: Schema, rows: Rows, options: WriteOptions): Promise<void>;
  createView(view: TableName, relation: Relation, overwrite: boolean): Promise<void>;
  /** Adds a last column, which is NULL in every row. */
  addColumn?(table: TableName, name: string, type: DataType): Promise<void>;
  truncateTable(table: TableName): Promise<void>;
  drop(kind: 'table' | 'view', table: TableName, ifExists: boolean): Promise<void>;

  /** A database is whatever directly holds tables: a schema in PostgreSQL and DuckDB. */
  listDatabases(): Promise<string[]>;
  currentDatabase(): Promise<string>;
  createDatabase(name: string, ifNotExists: boolean): Promise<void>;
  dropDatabase(name: string, ifExists: boolean): Promise<void>;

  /** The columns of a raw query, without running it. */
  describeQuery(statement: RawStatement, declared?: Schema): Promise<TableDescription>;
  /** Runs any statement. One that returns no rows has a schema without columns. */
  runRaw(statement: RawStatement, request: Request): Promise<{ schema: Schema; batches: readonly Batch[] }>;

  /** Everything that `work` does on this backend, however deep in its async calls, commits or rolls back as one. */
  transaction<Result>(work: () => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

export interface QueryEvent {
  readonly sql: string;
  readonly params: readonly unknown[];
  readonly milliseconds: number;
  /** Set if the statement failed. */
  readonly error?: unknown;
}

export interface ConnectOptions {
  /** Called after each statement that the connection sends. */
  readonly onQuery?: ((event: QueryEvent) => void) | undefined;
  /** Opens a database file so that nothing can change it. */
  readonly readOnly?: boolean | undefined;
}
