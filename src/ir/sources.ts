import type { Datum } from '../types/datum.js';
import type { Options } from './nodes.js';

/** The connection that a source belongs to. The IR only compares it; `api/backend.ts` says what it does. */
export interface Owner {
  readonly name: string;
}

/** A table or view in a database. Without an owner it stands for that name on any connection. */
export interface TableSource {
  readonly kind: 'table';
  readonly name: string;
  /** The enclosing names, outermost first, such as `['sales']` or `['warehouse', 'sales']`. */
  readonly namespace: readonly string[];
  readonly owner: Owner | undefined;
  /** Whether the owner found it to be a temporary table. */
  readonly temporary?: boolean | undefined;
  /** What introspection learnt about each column for the owner's dialect, such as its collation. */
  readonly native: ReadonlyMap<string, Options> | undefined;
}

/** Rows held in JavaScript. A backend loads them when a query needs them. */
export interface MemorySource {
  readonly kind: 'memory';
  /** Unique in the process, and safe as the name of a temporary table. */
  readonly name: string;
  readonly length: number;
  /** In the order of the scan's schema. */
  readonly columns: readonly ArrayLike<Datum>[];
  readonly owner: Owner | undefined;
}

/** Files that the owner's engine reads where they are. */
export interface FileSource {
  readonly kind: 'file';
  readonly format: 'csv' | 'parquet' | 'json';
  readonly paths: readonly string[];
  /** The settled options of the engine's reader. */
  readonly options: Options;
  readonly owner: Owner | undefined;
  readonly native: ReadonlyMap<string, Options> | undefined;
}

/** One row without columns, on which a lone scalar is computed. */
export interface UnitSource {
  readonly kind: 'unit';
  readonly owner: undefined;
}

export type Source = TableSource | MemorySource | FileSource | UnitSource;

let memorySources = 0;

export function memorySource(columns: readonly ArrayLike<Datum>[], length: number, owner?: Owner): MemorySource {
  return { kind: 'memory', name: `spoonbill_memtable_${++memorySources}`, length, columns, owner };
}
