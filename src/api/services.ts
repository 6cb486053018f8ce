import type { Relation, ValueNode } from '../ir/nodes.js';
import type { Backend } from './backend.js';
import type { Files } from './files.js';

export interface TableLayout {
  /** The most rows to print; 10 by default. */
  readonly limit?: number | undefined;
  /** The width to fit, in terminal cells; the terminal's by default. */
  readonly width?: number | undefined;
}

/** What the API needs from the layers above it. The entry point supplies these, so imports run one way. */
export interface Services {
  /** `Value` makes its own subclasses and tables, which it could not import without a cycle. */
  wrapValue(node: ValueNode, name?: string): unknown;
  wrapTable(relation: Relation): unknown;
  /** The backend for expressions that have none. */
  defaultBackend(): Promise<Backend>;
  translate(sql: string, from: string, to: string): Promise<string>;
  formatPlan(relation: Relation): string;
  display(): Promise<Display>;
  files(): Promise<Files>;
  /** Makes a store that follows async calls. A browser has none. */
  readonly asyncContext?: <Value>() => AsyncContext<Value>;
  /** Loads the implementation of a geometry operation. A browser has none, so that no bundle takes GEOS in. */
  readonly loadGeometry?: (op: string) => Promise<void>;
}

/** What Spoonbill uses of Node's `AsyncLocalStorage`. */
export interface AsyncContext<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value, work: () => Result): Result;
  disable?(): void;
}

/** The first rows of a table as datums, and whether it has more. */
export interface Preview {
  readonly schema: Relation['schema'];
  readonly rows: readonly (readonly unknown[])[];
  readonly more: boolean;
}

export interface Display {
  formatTable(preview: Preview, layout: TableLayout): string;
  formatHtml(preview: Preview): string;
}

/** Filled once, by `wire`. */
export const services = {} as Services;
