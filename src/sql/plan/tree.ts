import type { Join, RawQuery, Relation, Scan, SetOp, SortKey, Unnest, ValueNode } from '../../ir/nodes.js';
import type { BarrierReason, Context } from '../dialect.js';
import type { Sql } from '../fragment.js';

/** A query with a name for each column, so that another can read from it. */
export interface Step {
  readonly query: Query;
  /** What readers see. Where `query` writes a column as stored, they convert it. */
  readonly outputs: Outputs;
  readonly columns: readonly string[];
  /** Its name in WITH. One without is nested where it is read. */
  readonly name: string | undefined;
  readonly stem: string;
  readonly shared: boolean;
  readonly volatile: boolean;
  readonly barrier: BarrierReason | undefined;
}

/** One item of a FROM clause. Compared by identity; it gets its alias when it is written. */
export type From =
  | { readonly kind: 'scan'; readonly scan: Scan }
  | { readonly kind: 'step'; readonly step: Step }
  | { readonly kind: 'raw'; readonly node: RawQuery; readonly inputs: readonly Step[] }
  | { readonly kind: 'unnest'; readonly node: Unnest; readonly list: Term };

interface TermBase {
  /** The bits of `Has`, with those of the terms that it inlines. `Has.column` means that it varies by row. */
  readonly flags: number;
  /** Its size in this SELECT. */
  readonly weight: number;
  /** Its size if the engine were to inline the steps below as well. */
  readonly expanded: number;
}

export interface Reference extends TermBase {
  readonly kind: 'reference';
  readonly from: From;
  readonly name: string;
  readonly convert: ((column: Sql, context: Context) => Sql) | undefined;
}

/** A value whose columns stand for other terms. */
export interface Computed extends TermBase {
  readonly kind: 'computed';
  readonly value: ValueNode;
  readonly left: Outputs;
  readonly right: Outputs | undefined;
}

export type Term = Reference | Computed;

export type Outputs = ReadonlyMap<string, Term>;

export interface Joined {
  readonly from: From;
  /** Absent for an unnest. */
  readonly node: Join | undefined;
  readonly on: readonly Term[];
}

export interface Select {
  readonly kind: 'select';
  readonly outputs: Outputs;
  readonly distinct: boolean;
  readonly from: From | undefined;
  readonly joins: readonly Joined[];
  readonly where: readonly Term[];
  /** Present, if empty, whenever the SELECT aggregates. */
  readonly groupBy: readonly Term[] | undefined;
  readonly having: readonly Term[];
  readonly orderBy: readonly { readonly term: Term; readonly key: SortKey }[];
  /** With no count and no offset, it stands for a barrier. */
  readonly limit: { readonly count: number | null; readonly offset: number } | undefined;
  /** How deeply other queries are nested in its text. */
  readonly nesting: number;
}

export interface Compound {
  readonly kind: 'compound';
  readonly op: SetOp['op'];
  readonly distinct: boolean;
  readonly parts: readonly Select[];
  readonly nesting: number;
}

export type Query = Select | Compound;

export interface Plan {
  /** The common tables, each after those that it reads. */
  readonly steps: readonly Step[];
  readonly main: Query;
  readonly subqueries: ReadonlyMap<Relation, Select>;
}

export function selectFrom(from: From | undefined, outputs: Outputs, nesting = 0): Select {
  return {
    kind: 'select',
    outputs,
    distinct: false,
    from,
    joins: [],
    where: [],
    groupBy: undefined,
    having: [],
    orderBy: [],
    limit: undefined,
    nesting,
  };
}

export const outputsOf = (query: Query): Outputs => (query.kind === 'select' ? query : query.parts[0]!).outputs;
