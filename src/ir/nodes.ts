import type { DataType } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import type { Schema } from '../types/schema.js';
import type { Owner, Source } from './sources.js';

/** Facts about a value and the values below it, cached as bits so that passes can skip whole trees. */
export const Has = {
  /** A `field`: the value is not yet bound to a relation's input. */
  field: 1,
  column: 2,
  /** An aggregate that no window encloses. */
  aggregate: 4,
  /** An analytic function that no window encloses. */
  analytic: 8,
  window: 16,
  subquery: 32,
  /** `random` or `uuid`. Each such node has one value per row, however often it is used. */
  volatile: 64,
  outer: 128,
  variable: 256,
  /** An `unnest` call, which the API lifts into an Unnest relation. */
  unnest: 512,
  param: 1024,
} as const;

interface ValueBase<Kind> {
  readonly kind: Kind;
  readonly type: DataType;
  /** Every value directly below this one, whatever its role. */
  readonly children: readonly ValueNode[];
  /** Bits of `Has`. */
  readonly flags: number;
  /** The longest path down to a leaf, which has depth 1. */
  readonly depth: number;
}

/** The settings of an operation that are known when it is built. JSON data, except for `udf`. */
export type Options = Readonly<Record<string, unknown>>;

export interface Literal extends ValueBase<'literal'> {
  readonly value: Datum;
}

/** A column of a given relation, as users hold it. Binding replaces it, so no relation contains one. */
export interface Field extends ValueBase<'field'> {
  readonly relation: Relation;
  readonly name: string;
}

/** A column of the input of the relation that holds this value. Only a join has a right side. */
export interface Column extends ValueBase<'column'> {
  readonly name: string;
  readonly side: 'left' | 'right';
}

/** A value from the row of an enclosing query, which the enclosing `subquery` supplies. Compared by identity. */
export interface Outer extends ValueBase<'outer'> {
  /** What the user wrote; the default argument for this slot. Backends never read it. */
  readonly origin: ValueNode;
}

/** A value given at run time. Compared by identity. */
export interface Param extends ValueBase<'param'> {
  readonly name: string;
}

/** The argument of a lambda. Compared by identity. */
export interface Variable extends ValueBase<'variable'> {
  readonly name: string;
}

/** Its type is its body's. */
export interface Lambda extends ValueBase<'lambda'> {
  readonly variables: readonly Variable[];
  readonly body: ValueNode;
}

interface Application<Kind> extends ValueBase<Kind> {
  /** The name of an operation in `operations/`. */
  readonly op: string;
  readonly args: readonly ValueNode[];
  readonly options: Options;
}

export type Call = Application<'call'>;

export type Analytic = Application<'analytic'>;

export interface Aggregate extends Application<'aggregate'> {
  readonly where: ValueNode | undefined;
  readonly orderBy: readonly SortKey[];
  readonly distinct: boolean;
}

export interface SortKey {
  readonly value: ValueNode;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/**
 * A bound is null (unbounded) or a literal offset, negative for preceding: an integer for rows, a number
 * or an interval for a range. In a range, 0 means the current row's peers.
 */
export interface Frame {
  readonly unit: 'rows' | 'range';
  readonly start: Literal | null;
  readonly end: Literal | null;
}

/** `fn` is part of the window, not a child: the children are `fn`'s and the keys. */
export interface Window extends ValueBase<'window'> {
  readonly fn: Aggregate | Analytic;
  readonly partitionBy: readonly ValueNode[];
  readonly orderBy: readonly SortKey[];
  /** Without one the window is its whole partition. */
  readonly frame: Frame | undefined;
}

/**
 * `scalar` is the one value of a one-column relation: NULL for no row, an error for several.
 * `in` looks for `needle` in such a relation, with SQL's three-valued logic.
 */
export interface Subquery extends ValueBase<'subquery'> {
  readonly form: 'scalar' | 'exists' | 'in';
  readonly relation: Relation;
  readonly needle: ValueNode | undefined;
  /** The value in this scope for each of `relation.outers`, in order. */
  readonly args: readonly ValueNode[];
}

export type ValueNode =
  Literal | Field | Column | Outer | Param | Variable | Lambda | Call | Aggregate | Analytic | Window | Subquery;

/** No entry point exports this key, which keeps the cache out of the nodes that extensions see. */
export const CACHE = Symbol('cache');

interface RelationBase<Kind> {
  readonly kind: Kind;
  readonly schema: Schema;
  readonly inputs: readonly Relation[];
  /** Every value that this relation holds, whatever its role. */
  readonly values: readonly ValueNode[];
  /** The inputs, then the relations of the subqueries in `values`. */
  readonly children: readonly Relation[];
  /** The slots that an enclosing query must fill. Empty unless the relation is correlated. */
  readonly outers: readonly Outer[];
  /** The bits of `Has` of this relation's own values. */
  readonly flags: number;
  /** Whether this relation or one below it holds a volatile value. */
  readonly volatile: boolean;
  /** What other layers have derived from it and keep. A `WeakMap` would make short-lived relations outlive collections. */
  readonly [CACHE]: { cols?: object | undefined; survey?: object | undefined };
}

export interface Scan extends RelationBase<'scan'> {
  readonly source: Source;
}

/** One output column for each of `values`, named by the schema. */
export interface Project extends RelationBase<'project'> {
  readonly input: Relation;
}

/** The rows for which all `values` are true. */
export interface Filter extends RelationBase<'filter'> {
  readonly input: Relation;
}

/** The columns are the keys, then the measures. Without keys there is exactly one row. */
export interface Aggregation extends RelationBase<'aggregation'> {
  readonly input: Relation;
  readonly keys: readonly ValueNode[];
  readonly measures: readonly Aggregate[];
}

/** A stable sort. `rewrites/order.ts` says how long an order lasts. */
export interface Sort extends RelationBase<'sort'> {
  readonly input: Relation;
  readonly keys: readonly SortKey[];
}

export interface Limit extends RelationBase<'limit'> {
  readonly input: Relation;
  readonly count: number | null;
  readonly offset: number;
}

export interface Distinct extends RelationBase<'distinct'> {
  readonly input: Relation;
}

/** The same rows, computed apart: no optimizer may merge a later step into them. Only rewrites build one. */
export interface Barrier extends RelationBase<'barrier'> {
  readonly input: Relation;
}

export type JoinKind = 'inner' | 'left' | 'right' | 'outer' | 'semi' | 'anti';

/** Pairs the rows for which all of `on` are true; with none it is a cross join. */
export interface Join extends RelationBase<'join'> {
  readonly how: JoinKind;
  readonly left: Relation;
  readonly right: Relation;
  readonly on: readonly ValueNode[];
  /** Where each column of the schema comes from. */
  readonly columns: readonly Column[];
}

/** Both sides have the same names and types in the same order. NULLs count as equal. */
export interface SetOp extends RelationBase<'setOp'> {
  readonly op: 'union' | 'intersect' | 'difference';
  readonly left: Relation;
  readonly right: Relation;
  readonly distinct: boolean;
}

/** One row for each element of the array column `name`, which the element replaces. */
export interface Unnest extends RelationBase<'unnest'> {
  readonly input: Relation;
  readonly name: string;
  /** The name of a last column with the element's position, an `int64` from 0. */
  readonly offset: string | undefined;
  /** Whether an empty or NULL array gives one row of NULLs instead of none. */
  readonly keepEmpty: boolean;
}

/** A query in the backend's own SQL. Its `values` are the parameters and literals in `parts`. */
export interface RawQuery extends RelationBase<'rawQuery'> {
  /** Text, values to bind, and indexes into `inputs` where a table's name belongs. */
  readonly parts: readonly (string | Literal | Param | number)[];
  /** For each input, the name by which the text refers to it, if it does. */
  readonly aliases: readonly (string | undefined)[];
  /** The dialect that the text is written in. */
  readonly dialect: string;
  /** The connection that it was written for. */
  readonly owner?: Owner | undefined;
  /** As for a table: what the backend learnt about each column. */
  readonly native?: ReadonlyMap<string, Options> | undefined;
}

export type Relation =
  Scan | Project | Filter | Aggregation | Sort | Limit | Distinct | Barrier | Join | SetOp | Unnest | RawQuery;
