/** What the backend needs of a driver. better-sqlite3 has it as it is; database-sync.ts adapts the others. */
import type { SqliteValue } from './dialect/values.js';

export interface Database {
  readonly open: boolean;
  readonly inTransaction: boolean;
  /** Throws unless `sql` is exactly one statement. */
  prepare(sql: string): Prepared;
  exec(script: string): unknown;
  function(name: string, options: FunctionOptions, run: SqlFunction): unknown;
  aggregate<State>(name: string, definition: AggregateDefinition<State>): unknown;
  close(): unknown;
}

export interface Prepared {
  readonly source: string;
  /** Whether it gives rows. */
  readonly reader: boolean;
  readonly readonly: boolean;
  /** Integers arrive as bigints. */
  safeIntegers(enabled?: boolean): this;
  /** Rows arrive as arrays. Until then they are objects. */
  raw(): this;
  columns(): ResultColumn[];
  run(...params: unknown[]): unknown;
  all(...params: unknown[]): unknown[][];
  iterate(...params: unknown[]): IterableIterator<unknown[]>;
}

export interface ResultColumn {
  readonly name: string;
  readonly database: string | null;
  readonly table: string | null;
  readonly column: string | null;
  readonly type: string | null;
}

export type SqlFunction = (...args: SqliteValue[]) => SqliteValue;

export interface FunctionOptions {
  readonly varargs: true;
  readonly safeIntegers: true;
  readonly deterministic?: boolean;
  /** Which arguments, and whether the result, are strings, which may hold a NUL character. */
  readonly strings: { readonly args: readonly boolean[]; readonly result: boolean };
}

/** `step` and `inverse` change the state in place. */
export interface AggregateDefinition<State> extends FunctionOptions {
  start(): State;
  step(state: State, ...args: SqliteValue[]): void;
  inverse(state: State): void;
  result(state: State): SqliteValue;
}
