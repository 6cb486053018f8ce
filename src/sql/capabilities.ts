import type { AggregateName } from '../ir/operations/index.js';

/** The aggregates that can be computed from window functions and simpler aggregates. */
export type EmulatedAggregate = 'first' | 'last' | 'mode' | 'quantile' | 'cov' | 'corr';

/** What an engine can do. The passes of `lower/` replace whatever it cannot. */
export interface Capabilities {
  /** With `equality`, FULL JOIN needs an equality between its sides, or no condition at all. */
  readonly fullJoins: 'any' | 'equality' | 'none';
  readonly rightJoins: boolean;
  /** Whether `joinKeyword` writes semi and anti joins. Otherwise they become EXISTS. */
  readonly semiJoins: boolean;
  /** Whether it finds the pairs of a spatial join quickly. Otherwise the join first compares the `geoBox` of each side. */
  readonly spatialJoins: boolean;
  /** INTERSECT ALL and EXCEPT ALL. */
  readonly bagSetOperations: boolean;
  /** UNION, INTERSECT and EXCEPT without duplicates. */
  readonly distinctSetOperations: boolean;

  /** Whether a subquery may read the enclosing row. Otherwise each such subquery becomes a join. */
  readonly correlatedSubqueries: boolean;
  /** Whether it may do so from a query in its FROM clause. */
  readonly correlatedDerivedTables: boolean;
  /** Whether it may do so from an outer join. */
  readonly correlatedOuterJoins: boolean;

  /** The offsets that RANGE takes: with `fixed` no months; with `integer` only 32-bit ones, on an integer or a date. */
  readonly rangeFrames: 'any' | 'fixed' | 'integer';
  /** Whether aggregates take FILTER. Without it the condition wraps their first argument in a CASE. */
  readonly filterClause: boolean;
  /** Aggregates that the engine lacks. The rules for `first` and `last` still give any one value where there is no order. */
  readonly emulatedAggregates: readonly EmulatedAggregate[];
  /** Aggregates that take no OVER clause. Their windows become joins. */
  readonly groupOnlyAggregates: readonly AggregateName[];
  /** Whether an aggregate over a window takes DISTINCT. */
  readonly distinctWindowAggregates: boolean;
  /** Whether it takes an ORDER BY of its own. Otherwise the rules for `first` and `last` get a row number as their order. */
  readonly orderedWindowAggregates: boolean;

  /** Whether a memtable's rows are written into the SQL. Otherwise the backend loads them into a temporary table. */
  readonly inlinesMemtables: boolean;
  /** The JavaScript functions that the backend can give the engine: none, scalar ones, or aggregates too. */
  readonly javascriptFunctions: 'none' | 'scalar' | 'aggregate';
  /** Whether a backslash in a string literal starts an escape. */
  readonly stringEscapes: 'none' | 'backslash';
  /** `$1` may be repeated; each `?` is bound separately. */
  readonly placeholders: 'numbered' | 'positional';
  /** Whether a common table is computed afresh for each reader, and so might break ties in two ways. */
  readonly recomputesCtes: boolean;
  /** Whether WITH may stand before INSERT, UPDATE and DELETE. */
  readonly ctesBeforeWrites: boolean;
  /** Whether a nested WITH sees the tables of an enclosing one only if that is RECURSIVE. Raw SQL then repeats them. */
  readonly nestedCteNeedsRecursive: boolean;
  /** Whether a step that is read once is nested in FROM, and not named in WITH. */
  readonly nestsSteps: boolean;
  /** Whether a SELECT's aliases hide the columns of the same name throughout it. */
  readonly aliasesShadow: boolean;
  /** Where NULLs sort unless a key says otherwise. With `unknown` each key that can be NULL says so. */
  readonly nullOrder: 'unknown' | 'last' | 'greatest' | 'least';
  /** Whether `sortKey` only ever adds keywords, so that it may follow SELECT DISTINCT. */
  readonly plainSortKeys: boolean;
}

export const standardCapabilities: Capabilities = {
  fullJoins: 'any',
  rightJoins: true,
  semiJoins: false,
  spatialJoins: true,
  bagSetOperations: true,
  distinctSetOperations: true,
  correlatedSubqueries: true,
  correlatedDerivedTables: true,
  correlatedOuterJoins: true,
  rangeFrames: 'any',
  filterClause: true,
  emulatedAggregates: ['first', 'last', 'mode', 'quantile'],
  groupOnlyAggregates: ['first', 'last', 'mode', 'quantile'],
  distinctWindowAggregates: true,
  orderedWindowAggregates: true,
  inlinesMemtables: false,
  javascriptFunctions: 'none',
  stringEscapes: 'none',
  placeholders: 'numbered',
  recomputesCtes: false,
  ctesBeforeWrites: true,
  nestedCteNeedsRecursive: false,
  nestsSteps: false,
  aliasesShadow: false,
  nullOrder: 'unknown',
  plainSortKeys: true,
};
