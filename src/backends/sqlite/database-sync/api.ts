/** The part of `node:sqlite` that is used. `@photostructure/sqlite` has the same. */
import type { SqliteValue } from '../dialect/values.js';
import type { ResultColumn, SqlFunction } from '../driver.js';

export type DatabaseSyncClass = new (path: string, options?: { readOnly: boolean }) => DatabaseSync;

interface Settings {
  varargs?: boolean;
  useBigIntArguments?: boolean;
  deterministic?: boolean;
}

export interface DatabaseSync {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  prepare(sql: string): StatementSync;
  exec(script: string): void;
  function(name: string, settings: Settings, run: SqlFunction): void;
  aggregate(
    name: string,
    definition: Settings & {
      start(): number;
      step(state: number, ...args: SqliteValue[]): number;
      inverse(state: number): number;
      result(state: number): SqliteValue;
    },
  ): void;
  close(): void;
}

export interface StatementSync {
  setReadBigInts(enabled: boolean): void;
  setReturnArrays(enabled: boolean): void;
  columns(): ResultColumn[];
  run(...params: unknown[]): unknown;
  all(...params: unknown[]): SqliteValue[][];
  iterate(...params: unknown[]): IterableIterator<SqliteValue[]>;
}
