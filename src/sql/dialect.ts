import type {
  Aggregate,
  Analytic,
  Call,
  Join,
  Literal,
  Options,
  RawQuery,
  Relation,
  Scan,
  SetOp,
  SortKey,
  Subquery,
  Unnest,
  ValueNode,
  Variable,
  Window,
} from '../ir/nodes.js';
import type { AggregateName, ScalarName } from '../ir/operations/index.js';
import type { Udf } from '../ir/udf.js';
import type { DataType } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { UnsupportedOperationError } from '../types/errors.js';
import type { Capabilities } from './capabilities.js';
import type { Piece, Sql } from './fragment.js';

/** What a rule can ask of the statement that is being written. */
export interface Context {
  readonly dialect: Dialect;
  /** Where the call that is being written stands. Absent outside a query. */
  readonly place: Placement | undefined;
  /** What `find` says of the relations of the whole query, lowered. It is asked once for each query. */
  survey<Found>(find: (relations: readonly Relation[]) => Found): Found;
  /** A literal of any type, through the dialect's quoting. */
  literal(value: Datum, type: DataType): Sql;
  /** A string literal. */
  text(value: string): Sql;
  /** A constant as a bound parameter. */
  bind(value: Datum, type: DataType): Sql;
  cast(value: Piece, type: DataType): Sql;
  /** A quoted name that nothing else in the statement has. */
  freshName(stem: string): string;
  /** The quoted name of a lambda's variable. */
  variable(variable: Variable): string;
  /** Tells the backend that the statement needs something: a memtable loaded, a UDF or a helper function defined. */
  require(need: Need): void;
  unsupported(operation: string, reason?: string): never;
}

/** What only the SELECT around a call knows about it. */
export interface Placement {
  /** The whole condition, if it is in one: there NULL is as good as false. */
  readonly condition: ValueNode | undefined;
  /** Whether an argument is the same for all rows, once the steps that are merged into this SELECT are put in. */
  isConstant(value: ValueNode): boolean;
}

export type Need =
  | { readonly kind: 'memtable'; readonly scan: Scan }
  | { readonly kind: 'udf'; readonly udf: Udf }
  /** For the dialect's own backend to interpret. Of several with one name, the first is kept. */
  | { readonly kind: 'function'; readonly name: string; readonly detail?: unknown };

/** As many arguments as the operation has. Typed as present so that rules can name them. */
export type Args = readonly [Sql, Sql, Sql, ...Sql[]];

/**
 * Writes one operation. The engine's type of the result must hold every value of `node.type`, and be of the same
 * kind. The argument for a lambda is its body.
 */
export type Rule = (args: Args, node: Call, context: Context) => Sql;

/** By the operation's name. */
export type Rules = { readonly [Name in ScalarName]?: Rule | undefined };

/** One key of an ORDER BY. */
export interface OrderTerm {
  readonly sql: Sql;
  readonly key: SortKey;
  /** The name of the same value in the select list, which ORDER BY may use on its own. */
  readonly alias?: Sql | undefined;
}

/** One use of an aggregate or an analytic function, with its clauses. */
export interface Site {
  readonly node: Aggregate | Analytic;
  readonly where: Sql | undefined;
  readonly orderBy: readonly OrderTerm[];
  readonly window: Window | undefined;
  readonly partitionBy: readonly Sql[];
  readonly windowOrder: readonly OrderTerm[];
  /** ` OVER (…)`, or '' outside a window. */
  readonly over: string;
  /** Calls an engine's function with this site's DISTINCT, ORDER BY, FILTER and OVER. */
  call(name: string, args: readonly Piece[], overrides?: CallOverrides): Sql;
}

export interface CallOverrides {
  /** A condition on top of the site's own. */
  readonly where?: Sql | undefined;
  readonly orderBy?: readonly OrderTerm[] | undefined;
  readonly distinct?: boolean | undefined;
  /** Text before the closing parenthesis, such as ` SEPARATOR ','`. */
  readonly inside?: string | undefined;
  /** Text after it, such as ` WITHIN GROUP (…)`. */
  readonly after?: string | undefined;
}

/** Writes an aggregate or an analytic function, usually through `site.call`. */
export type AggregateRule = (args: Args, site: Site, context: Context) => Sql;

/** By the operation's name. */
export type AggregateRules = { readonly [Name in AggregateName]?: AggregateRule | undefined };

/** Why a SELECT is kept apart: the query has a barrier node there, it draws random values, or merging would make it huge. */
export type BarrierReason = 'required' | 'volatile' | 'size';

export interface CommonTable {
  /** Whether it is read more than once. */
  readonly shared: boolean;
  /** Whether it holds random values, which every reader must see alike. */
  readonly volatile: boolean;
  /** For one that aggregates, how many such there are up to it; otherwise 0. */
  readonly grouping: number;
  /** Whether it only filters and projects one table. */
  readonly simple: boolean;
}

export interface UnnestClause {
  /** What follows the other tables in FROM, with its JOIN keyword. */
  readonly join: string;
  readonly element: Sql;
  /** Counts from 0. */
  readonly offset: Sql;
}

/** What differs between engines. Spread `standardDialect` and replace what does not fit. */
export interface Dialect extends Capabilities {
  readonly name: string;
  /** The dialects, nearest first, whose SQL templates it takes too. */
  readonly basedOn?: readonly string[];
  /** How refusals name the engine, if not by `name`. */
  readonly label?: string;
  /** An operation without a rule is refused. */
  readonly rules: Rules;
  /** Aggregates and analytic functions. */
  readonly aggregates: AggregateRules;
  /** For an engine that can compute any operation, even one that is registered later: the rules for all the others. */
  readonly fallbacks?: { readonly scalar: Rule; readonly aggregate: AggregateRule };

  /** The only way for a name to enter SQL. */
  quote(name: string): string;
  /** The only way for a value to enter SQL, parameters aside. */
  literal(value: Datum, type: DataType, context: Context): Sql;
  /** A type's name in CAST. */
  typeName(type: DataType, context: Context): string;
  /** Gives a placeholder its type. */
  parameter(placeholder: Sql, type: DataType, context: Context): Sql;

  /** `value`, or an error with the message where `test` is true. */
  failIf(test: Sql, message: string, value: Sql, context: Context): Sql;

  /**
   * The one hook for an engine's bugs and slow plans. It gets the whole query once the capabilities are met, but for
   * semi joins, and must keep to them. It may rename the result's columns.
   */
  workarounds?(root: Relation, dialect: Dialect): Relation;
  /** What to group, partition and match rows by in place of a value that the engine's own equality gets wrong. */
  equalityKey?(value: ValueNode): ValueNode | undefined;
  /** A last line for the query, such as its settings, or ''. */
  suffix?(root: Relation): string;
  /** Whether a call's rule puts its arguments in a subquery or a lambda, where no aggregate may stand. */
  nestsArguments?(call: Call): boolean;
  /** Whether the driver's decoding does the work of `readColumn` for a column that the result only passes on. */
  readonly fetchesStored?: boolean;
  /** A scan as it stands in FROM. Its columns are named by `physicalNames`, unless it is a table or a file. */
  source(scan: Scan, context: Context): string;
  /** A query with no table that gives these rows of literals, of which there is at least one. `names` are quoted. */
  values(
    names: readonly string[],
    types: readonly DataType[],
    rows: readonly (readonly Sql[])[],
    context: Context,
  ): string;
  /** How to convert a stored column so that the defined semantics hold, if it needs that. */
  readColumn?(
    type: DataType,
    native: Options | undefined,
    origin: Scan | RawQuery,
  ): ((column: Sql, context: Context) => Sql) | undefined;
  /** How to convert a column of the final result for the driver, if it needs that. */
  resultColumn?(type: DataType): ((column: Sql, context: Context) => Sql) | undefined;

  /** One or more ORDER BY items for a key. */
  sortKey(term: OrderTerm, context: Context): string;
  /** The size of a range frame's bound: a literal that is not negative. */
  rangeOffset(size: Literal, key: OrderTerm, context: Context): string;
  /** The whole OVER clause of a window, where the usual one does not do. */
  over?(site: Omit<Site, 'over' | 'call'>, context: Context): string | undefined;
  limit(count: number | null, offset: number): string;
  /** A clause that stops the engine from merging a SELECT into its reader, or '' where it would not. */
  barrier(reason: BarrierReason): string;
  /** The keywords between a common table's name and its query. */
  commonTable(table: CommonTable, context: Context): string;
  /** Aggregates that skip NULLs, and run faster with a CASE than with FILTER. */
  readonly fasterWithCase?: ReadonlySet<string>;
  joinKeyword(join: Join, context: Context): string;
  setOperator(op: SetOp['op'], distinct: boolean, context: Context): string;
  /** `query` is in parentheses. */
  subquery(node: Subquery, query: Sql, needle: Sql | undefined, context: Context): Sql;
  unnest(list: Sql, node: Unnest, context: Context): UnnestClause;
  /** A use of a lambda's variable: the element, or with `position` 1 its index from 0. */
  lambdaVariable(name: Sql, position: number, type: DataType): Sql;
}

/** The error for something that a dialect cannot do. */
export const refusal = (dialect: Dialect, operation: string, reason?: string): Error =>
  new UnsupportedOperationError(operation, dialect.label ?? dialect.name, reason);
