import { equalNodes } from '../../ir/equality.js';
import type { JoinKind, Relation, SetOp } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { distinct, limit, pick, setOp, sort } from '../../ir/relations.js';
import { subquery } from '../../ir/values.js';
import { DataTypeError, IntegrityError } from '../../types/errors.js';
import type { BaseOf, SchemaArgument } from '../../types/static-names.js';
import type { Declared, Entry, Extended, NameOf } from '../../types/static-schema.js';
import type { DynamicSchema, SchemaShape } from '../../types/static.js';
import { checkArities, variadic } from '../arity.js';
import type { Lifted } from '../expression.js';
import { execute, Expression } from '../expression.js';
import type { RunOptions } from '../job.js';
import { NODE, RELATION } from '../node-key.js';
import { checkChoice, checkFlag, checkList, checkOptions, checkText, splitOptions } from '../options.js';
import type { SqlOptions } from '../raw-statement.js';
import { aliased, sqlOver } from '../raw-statement.js';
import type { BooleanValue } from '../values/boolean.js';
import type { NumericValue } from '../values/numeric.js';
import type { Like, PlainValue, Typed, ValueOf } from '../values/typing.js';
import { wrap, wrapTable } from '../wrappers.js';
import { asofJoin } from './asof.js';
import { cacheRelation } from './cache.js';
import type { Columns } from './cols.js';
import { colsOf } from './cols.js';
import {
  castColumns,
  dropColumns,
  fillColumns,
  relocateColumns,
  renameColumns,
  selectColumns,
  withColumns,
} from './columns.js';
import { countOf, rowCounts, topRows } from './counts.js';
import { aggregateGroups, GroupedTable, groupingOf } from './grouped.js';
import type { Joined, JoinKey, JoinOn, JoinOptions } from './join-typing.js';
import { joinTables } from './joins.js';
import { unnestColumn, unpack } from './nested.js';
import type { LongerSettings } from './pivot-longer.js';
import { pivotLonger } from './pivot-longer.js';
import { MAX_DISCOVERED_NAMES, namesQuery, pivotWider, WIDER_OPTIONS } from './pivot-wider.js';
import type {
  ElementEntries,
  Longer,
  LongerOptions,
  OffsetEntry,
  PivotedTypes,
  Unpacked,
  Wider,
  WiderNames,
  WiderOptions,
} from './reshape-typing.js';
import { distinctRows, dropNullRows, filterRows, sampleRows, whereOnly } from './rows.js';
import { boundColumns, boundKeys, columnNames } from './specs.js';
import { describe, info } from './summaries.js';
import type {
  ColumnSpec,
  Condition,
  Dropped,
  ExistingColumns,
  MetricSpec,
  Narrowed,
  OrderSpec,
  Renamed,
  RenameStyle,
  SCHEMA,
  SchemasIn,
  Selected,
  SpecEntries,
  SpecNames,
  Tabular,
  United,
} from './typing.js';
import { withoutOwner } from './unbind.js';
import type {
  AllAlike,
  AsofOptions,
  CastEntries,
  Counted,
  CrossJoined,
  Description,
  DistinctOptions,
  FilledEntries,
  Info,
  OnlyColumns,
  QuantileName,
  RelocateOptions,
  SampleOptions,
  SetArguments,
  SetOptions,
  Suffixed,
  Where,
} from './verb-typing.js';

const NAMING = ['lname', 'rname'];
const KINDS = ['inner', 'left', 'right', 'outer', 'semi', 'anti'] as const;

type QueryOptions = Pick<RunOptions, 'params' | 'signal'>;

/** Rows with the schema `S`, computed only when they are asked for. Every method gives a new table. */
export class Table<
  // A table with more columns stands wherever one with fewer is asked for, which the compiler cannot prove.
  // eslint-disable-next-line @typescript-eslint/ban-ts-comment
  /** @ts-ignore */
  out S = SchemaShape,
> extends Expression<S, 'table'> {
  declare readonly [SCHEMA]: S;
  declare readonly [NODE]: Relation;

  constructor(relation: Relation) {
    super();
    this[NODE] = relation;
  }

  [RELATION](): Lifted {
    return { relation: this[NODE], form: 'table' };
  }

  /**
   * The columns as expressions, by name. Callbacks get the same object.
   *
   * @example
   * await sb.memtable({ n: [1, 2] }).cols.n.max().execute(); // => 2
   */
  get cols(): Columns<S> {
    return colsOf(this[NODE]);
  }

  /**
   * The names of the columns, in order.
   *
   * @example
   * sb.memtable([{ a: 1, b: 2 }]).columns; // => ['a', 'b']
   */
  get columns(): NameOf<S>[] {
    return [...this[NODE].schema.names] as NameOf<S>[];
  }

  /**
   * The type of each column.
   *
   * @example
   * sb.memtable({ a: ['x', null], b: [1, 2] }).schema; // => { a: 'string', b: '!int64' }
   */
  get schema(): {
    readonly [Name in keyof S]: string extends keyof S ? string : S[Name] extends 'dynamic' ? string : S[Name];
  } {
    return this[NODE].schema.toRecord() as never;
  }

  /**
   * Whether the table has a row. In another table's callback it may refer to that table's columns.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2, 3] });
   * await t.filter(a => t.filter(b => b.n.gt(a.n)).exists().not()).execute(); // => [{ n: 3 }]
   */
  exists(): BooleanValue<'!boolean', 'scalar'> {
    return wrap(subquery('exists', this[NODE]));
  }

  /**
   * The only value of a table with one column: NULL for no row, and an error for several.
   *
   * @example
   * const t = sb.memtable({ n: [4, 9] });
   * await t.orderBy('n').limit(1).asScalar().add(1).execute(); // => 5
   */
  asScalar(): ValueOf<BaseOf<S[keyof S]>, 'scalar', NameOf<S>> {
    return wrap(subquery('scalar', this[NODE]));
  }

  /**
   * Calls a function with this table and any further arguments.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2] });
   * await t.pipe((rows, least) => rows.filter(c => c.n.ge(least)), 2).execute(); // => [{ n: 2 }]
   */
  pipe<Args extends unknown[], Result>(step: (table: this, ...args: Args) => Result, ...args: Args): Result {
    return step(this, ...args);
  }

  /**
   * The same expression over tables that belong to no connection, so that any connection can run it.
   *
   * @example
   * const con = await sb.connect();
   * const stored = await con.createTable('t', sb.memtable({ n: [1] }));
   * stored.unbind().equals(sb.table('t', { n: '!int64' })); // => true
   * await con.close();
   */
  unbind(): Table<S> {
    return wrapTable(rewriteRelations(this[NODE], withoutOwner));
  }

  /**
   * The same rows as a second table, whose `cols` are told apart from this one's. Callbacks do this by themselves.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2] });
   * const other = t.view();
   * await t.join(other, t.cols.n.lt(other.cols.n)).execute(); // => [{ n: 1, n_right: 2 }]
   */
  view(): Table<S> {
    return wrapTable(pick(this[NODE], this[NODE].schema.names));
  }

  /**
   * Whether the two expressions are built alike. It does not compare rows.
   *
   * @example
   * const t = sb.memtable({ n: [1] });
   * t.limit(1).equals(t.head(1)); // => true
   */
  equals(other: unknown): boolean {
    return other instanceof Table && equalNodes(this[NODE], other[NODE]);
  }

  /**
   * A table with just these columns: names, selectors, expressions, objects of named ones, or callbacks that return
   * them. An aggregate is computed over the whole table.
   *
   * @example
   * const t = sb.memtable([{ id: 1, n: 4 }]);
   * await t.select('id', c => ({ half: c.n.div(2) })).execute(); // => [{ id: 1, half: 2 }]
   */
  select<const Specs extends readonly ColumnSpec<S>[]>(...columns: Specs): Table<Selected<S, Specs[number]>> {
    return wrapTable(selectColumns(this[NODE], boundColumns('select', this[NODE], columns)));
  }

  /**
   * Adds columns, or replaces those of the same name. Each sees the table as it was before this step.
   *
   * @example
   * const t = sb.memtable({ n: [4] });
   * await t.mutate(c => ({ n: c.n.add(1), twice: c.n.mul(2) })).execute(); // => [{ n: 5, twice: 8 }]
   */
  mutate<const Specs extends readonly ColumnSpec<S>[]>(
    ...columns: Specs
  ): Table<Extended<S, SpecEntries<S, Specs[number]>>> {
    return wrapTable(withColumns(this[NODE], boundColumns('mutate', this[NODE], columns)));
  }

  /**
   * The table without these columns.
   *
   * @example
   * sb.memtable([{ a: 1, b: 2 }]).drop('a').columns; // => ['b']
   */
  drop<const Specs extends readonly ExistingColumns<S>[]>(...columns: Specs): Table<Dropped<S, Specs[number]>> {
    return wrapTable(dropColumns(this[NODE], columnNames('drop', this[NODE], columns)));
  }

  /**
   * Renames columns: by `{ newName: 'oldName' }`, by a function, by a template such as `'x_{name}'`, or to
   * `'snake_case'`, `'camelCase'` or `'ALL_CAPS'`.
   *
   * @example
   * const t = sb.memtable([{ userId: 1 }]);
   * t.rename({ id: 'userId' }).columns; // => ['id']
   * t.rename('snake_case').columns; // => ['user_id']
   */
  rename<
    const How extends
      RenameStyle | Readonly<Record<string, NameOf<S>>> | ((name: NameOf<S>) => string | null | undefined),
  >(how: How): Table<Renamed<S, How>> {
    return wrapTable(renameColumns(this[NODE], how));
  }

  /**
   * Moves columns to the front, or `before` or `after` another.
   *
   * @example
   * sb.memtable([{ a: 1, b: 2, c: 3 }]).relocate('a', { after: 'b' }).columns; // => ['b', 'a', 'c']
   */
  relocate(...args: ExistingColumns<S>[] | [...columns: ExistingColumns<S>[], options: RelocateOptions<S>]): Table<S> {
    const [columns, { before, after }] = splitOptions<RelocateOptions<S>>('relocate', args, ['before', 'after']);
    return wrapTable(relocateColumns(this[NODE], columnNames('relocate', this[NODE], columns), before, after));
  }

  /**
   * Converts columns to other types.
   *
   * @example
   * await sb.memtable({ n: ['7'] }).cast({ n: 'int32' }).execute(); // => [{ n: 7 }]
   */
  cast<const Types extends { readonly [Name in keyof S]?: string }>(
    types: OnlyColumns<S, Types, SchemaArgument<Types>>,
  ): Table<Extended<S, CastEntries<S, Types>>> {
    return wrapTable(castColumns('cast', this[NODE], types));
  }

  /**
   * Like `cast`, with NULL for a value that does not convert.
   *
   * @example
   * await sb.memtable({ n: ['lots'] }).tryCast({ n: 'int32' }).execute(); // => [{ n: null }]
   */
  tryCast<const Types extends { readonly [Name in keyof S]?: string }>(
    types: OnlyColumns<S, Types, SchemaArgument<Types>>,
  ): Table<Extended<S, CastEntries<S, Types, 'null'>>> {
    return wrapTable(castColumns('tryCast', this[NODE], types));
  }

  /**
   * Replaces NULLs: in every nullable column by one value, or in the named columns by a value each.
   *
   * @example
   * const t = sb.memtable({ n: [1, null] });
   * await t.fillNull({ n: 0 }).execute(); // => [{ n: 1 }, { n: 0 }]
   */
  fillNull<const Fill extends PlainValue | Typed>(
    replacement: Fill,
  ): Table<Extended<S, FilledEntries<S, Record<keyof S, Fill>>>>;
  fillNull<const Fills extends { readonly [Name in keyof S]?: Like<S[Name]> }>(
    replacements: OnlyColumns<S, Fills, Fills>,
  ): Table<Extended<S, FilledEntries<S, Fills>>>;
  fillNull(given: unknown): unknown {
    return wrapTable(fillColumns(this[NODE], given));
  }

  /**
   * The rows for which every condition is true. An aggregate in a condition is computed over the whole table.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2, 6] });
   * await t.filter(c => c.n.gt(c.n.mean())).execute(); // => [{ n: 6 }]
   */
  filter(...conditions: Condition<S>[]): Table<S> {
    return wrapTable(filterRows('filter', this[NODE], conditions));
  }

  /**
   * Sorts the rows, with NULLs last. Rows that tie keep the order of an earlier `orderBy`.
   *
   * @example
   * const t = sb.memtable({ n: [1, null, 2] });
   * await t.orderBy(sb.desc('n')).cols.n.execute(); // => [2, 1, null]
   */
  orderBy(...keys: OrderSpec<S>[]): Table<S> {
    const bound = boundKeys(this[NODE], keys);
    return wrapTable(bound.length > 0 ? sort(this[NODE], bound) : this[NODE]);
  }

  /**
   * At most `count` rows, after skipping `offset`. A count of `null` sets no limit.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2, 3] });
   * await t.orderBy('n').limit(1, { offset: 1 }).execute(); // => [{ n: 2 }]
   */
  limit(count: number | null, options?: { readonly offset?: number | undefined }): Table<S> {
    return wrapTable(limit(this[NODE], count, checkOptions('limit', options, ['offset']).offset));
  }

  /**
   * The first rows; five by default.
   *
   * @example
   * const t = sb.memtable({ n: [2, 1] });
   * await t.orderBy('n').head(1).execute(); // => [{ n: 1 }]
   */
  head(count = 5): Table<S> {
    return this.limit(count);
  }

  /**
   * Drops duplicate rows. With `on`, it keeps a whole row for each value of those columns: the first or last by the
   * table's order, and among ties by the rows' values.
   *
   * @example
   * const t = sb.memtable({ id: [1, 1], version: [1, 2] });
   * await t.orderBy('version').distinct({ on: 'id', keep: 'last' }).execute(); // => [{ id: 1, version: 2 }]
   */
  distinct(options?: DistinctOptions<S>): Table<S> {
    return wrapTable(distinctRows(this[NODE], options));
  }

  /**
   * Drops the rows with a NULL in any of the columns, which are then typed as never NULL. With `how: 'all'` it drops
   * only the rows that are NULL in all of them.
   *
   * @example
   * const t = sb.memtable({ n: [1, null] });
   * await t.dropNull().execute(); // => [{ n: 1 }]
   */
  dropNull(options: { readonly how: 'all' }): Table<S>;
  dropNull(options?: { readonly how?: 'any' }): Table<Narrowed<S, keyof S>>;
  dropNull<const Spec extends ExistingColumns<S>, How extends 'any' | 'all' = 'any'>(
    columns: Spec | undefined,
    options?: { readonly how?: How },
  ): Table<'all' extends How ? S : Narrowed<S, SpecNames<S, Spec>>>;
  dropNull(columns?: unknown, options?: { readonly how?: string }): unknown {
    return wrapTable(dropNullRows(this[NODE], columns, options));
  }

  /**
   * Keeps each row with the probability `fraction`.
   *
   * @example
   * const t = sb.range(1000).unnest().name('n').asTable();
   * await t.sample(0.1, { seed: 1 }).count().between(70, 130).execute(); // => true
   */
  sample(fraction: number, options?: SampleOptions): Table<S> {
    return wrapTable(sampleRows(this[NODE], fraction, options));
  }

  /**
   * The rows of all the tables, which need the same names and types. Duplicates stay unless `distinct` is set.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2] });
   * await t.union(t).count().execute(); // => 4
   * await t.union(t, { distinct: true }).count().execute(); // => 2
   */
  union<Args extends SetArguments>(...tables: Args & AllAlike<S, Args>): Table<United<S, SchemasIn<Args[number]>>> {
    return wrapTable(combineRows('union', this[NODE], tables));
  }

  /**
   * The rows that all the tables have, once each unless `distinct` is false.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2] });
   * await t.intersect(sb.memtable({ n: [2, 3] })).execute(); // => [{ n: 2 }]
   */
  intersect<Args extends SetArguments>(...tables: Args & AllAlike<S, Args>): Table<S> {
    return wrapTable(combineRows('intersect', this[NODE], tables));
  }

  /**
   * The rows that none of the other tables has, once each unless `distinct` is false.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2] });
   * await t.difference(sb.memtable({ n: [2, 3] })).execute(); // => [{ n: 1 }]
   */
  difference<Args extends SetArguments>(...tables: Args & AllAlike<S, Args>): Table<S> {
    return wrapTable(combineRows('difference', this[NODE], tables));
  }

  /**
   * Splits the rows into groups with equal keys. NULL is a key like any other.
   *
   * @example
   * const t = sb.memtable({ n: [1, 3, 4] });
   * await t.groupBy(c => ({ odd: c.n.mod(2) })).count().orderBy('odd').cols.count.execute(); // => [1, 2]
   */
  groupBy<const Specs extends readonly ColumnSpec<S>[]>(...keys: Specs): GroupedTable<S, Selected<S, Specs[number]>> {
    return new GroupedTable(groupingOf(this[NODE], keys));
  }

  /**
   * One row of aggregates over the whole table.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2] });
   * await t.agg(c => ({ rows: sb.count(), total: c.n.sum() })).execute(); // => [{ rows: 2, total: 3 }]
   */
  agg<const Specs extends readonly MetricSpec<S, Columns<S>>[]>(...metrics: Specs): Table<Selected<S, Specs[number]>> {
    return wrapTable(aggregateGroups(groupingOf(this[NODE], []), metrics));
  }

  /**
   * The number of rows, as a scalar. To count a group's rows in a callback, use `sb.count()`.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2, null] });
   * await t.count().execute(); // => 3
   */
  count(options?: Where<S>): NumericValue<'!int64', 'scalar', 'count'> {
    return wrap(countOf(whereOnly('count', this[NODE], options)));
  }

  /**
   * The number of distinct rows.
   *
   * @example
   * const t = sb.memtable({ n: [1, 1, null] });
   * await t.nunique().execute(); // => 2
   */
  nunique(options?: Where<S>): NumericValue<'!int64', 'scalar', 'count'> {
    return wrap(countOf(distinct(whereOnly('nunique', this[NODE], options))));
  }

  /**
   * Each distinct row and its number of copies. The count is named after all the columns, as `a_b_count`, unless `name`
   * is given.
   *
   * @example
   * const t = sb.memtable({ n: [7, 7] });
   * await t.valueCounts({ name: 'copies' }).execute(); // => [{ n: 7, copies: 2 }]
   */
  valueCounts<const Name extends string = never>(options?: { readonly name?: Name }): Table<Counted<S, NoInfer<Name>>> {
    return wrapTable(rowCounts(this[NODE], checkOptions('valueCounts', options, ['name'])));
  }

  /**
   * The `k` most frequent rows with their counts. Of ties, the least row comes first.
   *
   * @example
   * const t = sb.memtable({ n: [5, 7, 7] });
   * await t.topK(1).execute(); // => [{ n: 7, n_count: 2 }]
   */
  topK<const Name extends string = never>(
    k?: number,
    options?: { readonly name?: Name },
  ): Table<Counted<S, NoInfer<Name>>> {
    return wrapTable(topRows(rowCounts(this[NODE], checkOptions('topK', options, ['name'])), k));
  }

  /**
   * A row of statistics for each column: counts for all, the mode for text, and the mean, spread and quantiles for
   * numbers.
   *
   * @example
   * const t = sb.memtable({ n: [1, 3, null] });
   * await t.describe().select('name', 'nulls', 'mean', 'p75').execute(); // => [{ name: 'n', nulls: 1, mean: 2, p75: 2.5 }]
   */
  describe<const Q extends number = 0.25 | 0.5 | 0.75>(options?: {
    readonly quantile?: readonly Q[];
  }): Table<Extended<Description, Q extends unknown ? Entry<QuantileName<Q>, 'float64'> : never>> {
    const { quantile = [0.25, 0.5, 0.75] } = checkOptions('describe', options, ['quantile']);
    return wrapTable(
      describe(
        this[NODE],
        checkList<number>('quantile', quantile).toSorted((a, b) => a - b),
      ),
    );
  }

  /**
   * A row for each column with its type and how many of its values are NULL.
   *
   * @example
   * const t = sb.memtable({ n: [1, null] });
   * await t.info().select('name', 'type', 'null_frac').execute(); // => [{ name: 'n', type: 'int64', null_frac: 0.5 }]
   */
  info(): Table<Extended<Info, never>> {
    return wrapTable(info(this[NODE]));
  }

  /**
   * The pairs of rows that match on a shared name, a pair of names, a condition, or a list of these. Keys of the same
   * name are kept once; any other right name that collides becomes `{name}_right`.
   *
   * @example
   * const pets = sb.memtable({ id: [1, 2], name: ['Rex', 'Tom'] });
   * const ages = sb.memtable({ id: [1, 3], age: [3, 8] });
   * await pets.join(ages, 'id').execute(); // => [{ id: 1, name: 'Rex', age: 3 }]
   */
  join<
    R,
    const On extends JoinOn<S, R>,
    How extends JoinKind = 'inner',
    LName extends string = '',
    RName extends string = Suffixed,
  >(
    right: Tabular<R>,
    on: On,
    options?: JoinOptions<LName, RName> & { readonly how?: How },
  ): Table<Joined<S, R, How, On, LName, RName>> {
    const { how = 'inner', ...naming } = checkOptions('join', options, [...NAMING, 'how']);
    return wrapTable(joinTables(checkChoice('how', how, KINDS), this[NODE], relationOf('join', right), on, naming));
  }

  /**
   * Like `join`, and keeps the left rows that have no match, with NULLs on the right. Both sides' keys are kept.
   *
   * @example
   * const pets = sb.memtable({ id: [1, 2], name: ['Rex', 'Tom'] });
   * const ages = sb.memtable({ id: [1, 3], age: [3, 8] });
   * await pets.leftJoin(ages, 'id').orderBy('id').cols.age.execute(); // => [3, null]
   */
  leftJoin<R, LName extends string = '', RName extends string = Suffixed>(
    right: Tabular<R>,
    on: NoInfer<JoinOn<S, R>>,
    options?: JoinOptions<LName, RName>,
  ): Table<Joined<S, R, 'left', never, LName, RName>> {
    return this.#joinAs('left', right, on, options);
  }

  /**
   * Like `join`, and keeps the right rows that have no match, with NULLs on the left.
   *
   * @example
   * const pets = sb.memtable({ id: [1, 2], name: ['Rex', 'Tom'] });
   * const ages = sb.memtable({ id: [1, 3], age: [3, 8] });
   * await pets.rightJoin(ages, 'id').orderBy('id_right').cols.name.execute(); // => ['Rex', null]
   */
  rightJoin<R, LName extends string = '', RName extends string = Suffixed>(
    right: Tabular<R>,
    on: NoInfer<JoinOn<S, R>>,
    options?: JoinOptions<LName, RName>,
  ): Table<Joined<S, R, 'right', never, LName, RName>> {
    return this.#joinAs('right', right, on, options);
  }

  /**
   * Like `join`, and keeps the rows of either side that have no match.
   *
   * @example
   * const pets = sb.memtable({ id: [1, 2], name: ['Rex', 'Tom'] });
   * const ages = sb.memtable({ id: [1, 3], age: [3, 8] });
   * await pets.outerJoin(ages, (l, r) => l.id.eq(r.id)).count().execute(); // => 3
   */
  outerJoin<R, LName extends string = '', RName extends string = Suffixed>(
    right: Tabular<R>,
    on: NoInfer<JoinOn<S, R>>,
    options?: JoinOptions<LName, RName>,
  ): Table<Joined<S, R, 'outer', never, LName, RName>> {
    return this.#joinAs('outer', right, on, options);
  }

  /**
   * The rows of this table that have a match, once each.
   *
   * @example
   * const pets = sb.memtable({ id: [1, 2], name: ['Rex', 'Tom'] });
   * const ages = sb.memtable({ id: [1, 3], age: [3, 8] });
   * await pets.semiJoin(ages, 'id').execute(); // => [{ id: 1, name: 'Rex' }]
   */
  semiJoin<R>(right: Tabular<R>, on: NoInfer<JoinOn<S, R>>): Table<S> {
    return this.#joinAs('semi', right, on);
  }

  /**
   * The rows of this table that have no match.
   *
   * @example
   * const pets = sb.memtable({ id: [1, 2], name: ['Rex', 'Tom'] });
   * const ages = sb.memtable({ id: [1, 3], age: [3, 8] });
   * await pets.antiJoin(ages, 'id').execute(); // => [{ id: 2, name: 'Tom' }]
   */
  antiJoin<R>(right: Tabular<R>, on: NoInfer<JoinOn<S, R>>): Table<S> {
    return this.#joinAs('anti', right, on);
  }

  /**
   * Every pairing of the tables' rows.
   *
   * @example
   * const t = sb.memtable({ n: [1, 2, 3] });
   * await t.crossJoin(t).count().execute(); // => 9
   */
  crossJoin<const Tables extends readonly [Tabular, ...Tabular[]]>(
    ...tables: Tables
  ): Table<CrossJoined<S, Tables, '', Suffixed>>;
  crossJoin<
    const Tables extends readonly [Tabular, ...Tabular[]],
    LName extends string = '',
    RName extends string = Suffixed,
  >(...args: [...tables: Tables, options: JoinOptions<LName, RName>]): Table<CrossJoined<S, Tables, LName, RName>>;
  crossJoin(...args: unknown[]): unknown {
    const [tables, naming] = splitOptions<JoinOptions>('crossJoin', args, NAMING);
    const rights = tables.map(table => relationOf('crossJoin', table));
    return wrapTable(rights.reduce((left, right) => joinTables('inner', left, right, [], naming), this[NODE]));
  }

  /**
   * A left join to the right row with the nearest key at or before this row's. A condition with `gt`, `le` or `lt`
   * looks strictly before, or forward. Of right rows with the same key, the last by that table's order is taken.
   *
   * @example
   * const trades = sb.memtable({ at: [5, 12] });
   * const quotes = sb.memtable({ at: [1, 10], bid: [99, 101] });
   * await trades.asofJoin(quotes, 'at').orderBy('at').cols.bid.execute(); // => [99, 101]
   */
  asofJoin<R, LName extends string = '', RName extends string = Suffixed>(
    right: Tabular<R>,
    on: NoInfer<JoinKey<S, R> | readonly [left: NameOf<S>, right: NameOf<R>]>,
    options?: AsofOptions<S, NoInfer<R>, LName, RName>,
  ): Table<Joined<S, R, 'left', never, LName, RName>> {
    const settings = checkOptions('asofJoin', options, ['by', 'tolerance', ...NAMING]);
    return wrapTable(asofJoin(this[NODE], relationOf('asofJoin', right), on, settings));
  }

  #joinAs<Result>(how: JoinKind, right: unknown, on: unknown, options?: JoinOptions): Result {
    const place = `${how}Join`;
    return wrapTable(joinTables(how, this[NODE], relationOf(place, right), on, checkOptions(place, options, NAMING)));
  }

  /**
   * Turns columns into rows: one for each of the columns, with its name and its value.
   *
   * @example
   * const t = sb.memtable([{ id: 1, q1: 5, q2: 7 }]);
   * await t.pivotLonger(s.startsWith('q')).orderBy('name').head(1).execute(); // => [{ id: 1, name: 'q1', value: 5 }]
   */
  pivotLonger<
    const Spec extends ExistingColumns<S>,
    NamesTo extends string = 'name',
    ValuesTo extends string = 'value',
    Part extends PlainValue = string,
    Parts = unknown,
    Cell extends Typed = Typed<'?each'>,
  >(
    columns: Spec,
    options?: LongerOptions<PivotedTypes<S, Spec>, NamesTo, ValuesTo, Part, Parts, Cell>,
  ): Table<Longer<S, Spec, NamesTo, ValuesTo, Part, Parts, Cell>> {
    const settings = checkOptions('pivotLonger', options as LongerSettings, [
      'namesTo',
      'namesPattern',
      'namesTransform',
      'valuesTo',
      'valuesTransform',
    ]);
    return wrapTable(pivotLonger(this[NODE], columnNames('pivotLonger', this[NODE], [columns]), settings));
  }

  /**
   * Turns rows into columns: one for each of `names`, filled from the rows that have that name.
   *
   * @example
   * const t = sb.memtable({ id: [1, 1], name: ['q1', 'q2'], value: [5, 7] });
   * await t.pivotWider({ names: ['q1', 'q2'] }).execute(); // => [{ id: 1, q1: 5, q2: 7 }]
   */
  pivotWider<const Options extends WiderOptions<S> & WiderNames>(options: Options): Table<Wider<S, Options>> {
    const { names, ...settings } = checkOptions('pivotWider', options, ['names', ...WIDER_OPTIONS]);
    return wrapTable(pivotWider(this[NODE], names, settings));
  }

  /**
   * `pivotWider` for names that are known only from the data. It runs a query to find them, and sorts them.
   *
   * @example
   * const t = sb.memtable({ id: [1, 1], name: ['q2', 'q1'], value: [7, 5] });
   * (await t.pivotWiderAsync()).columns; // => ['id', 'q1', 'q2']
   */
  async pivotWiderAsync(options?: WiderOptions<S> & QueryOptions): Promise<Table<DynamicSchema>> {
    const { params, signal, ...settings } = checkOptions('pivotWiderAsync', options, [
      ...WIDER_OPTIONS,
      'params',
      'signal',
    ]);
    const relation = namesQuery(this[NODE], settings);
    const rows = (await execute(
      { relation, form: 'table' },
      { params, signal, int64: 'bigint', timestamp: 'string' },
    )) as Record<string, unknown>[];
    if (rows.length > MAX_DISCOVERED_NAMES) {
      throw new IntegrityError(
        `namesFrom has more than ${MAX_DISCOVERED_NAMES} distinct values, each of which would be a column.`,
      );
    }
    const names = rows.map(row => relation.schema.names.map(name => row[name]));
    return wrapTable(pivotWider(this[NODE], names, { ...settings, namesSort: false }));
  }

  /**
   * A row for each element of an array column. `offset` names a column for its position, and `keepEmpty` gives an empty
   * or NULL array one row of NULL.
   *
   * @example
   * const t = sb.memtable([{ tag: ['a', 'b'] }]);
   * await t.unnest('tag', { offset: 'at' }).orderBy('at').execute(); // => [{ tag: 'a', at: 0 }, { tag: 'b', at: 1 }]
   */
  unnest<const Spec extends ColumnSpec<S>, Offset extends string = never, KeepEmpty extends boolean = false>(
    column: Spec,
    options?: { readonly offset?: Offset; readonly keepEmpty?: KeepEmpty },
  ): Table<Extended<S, ElementEntries<SpecEntries<S, Spec>> | OffsetEntry<Offset, KeepEmpty>>> {
    const { offset, keepEmpty } = checkOptions('unnest', options, ['offset', 'keepEmpty']);
    return wrapTable(unnestColumn(this[NODE], column, offset, keepEmpty));
  }

  /**
   * Replaces struct columns by their fields.
   *
   * @example
   * await sb.memtable([{ id: 1, at: { x: 2, y: 3 } }]).unpack('at').execute(); // => [{ id: 1, x: 2, y: 3 }]
   */
  unpack<const Specs extends readonly ExistingColumns<S>[]>(
    ...columns: Specs
  ): Table<Unpacked<S, SpecNames<S, Specs[number]>>> {
    return wrapTable(unpack(this[NODE], columnNames('unpack', this[NODE], columns)));
  }

  /**
   * Runs the table once into a temporary table, which later queries read. `release()` or `await using` drops it.
   *
   * @example
   * const drawn = await sb.random().name('x').asTable().cache();
   * (await drawn.cols.x.max().execute()) === (await drawn.cols.x.min().execute()); // => true
   * await drawn.release();
   */
  async cache(options?: QueryOptions): Promise<CachedTable<S>> {
    const { relation, release } = await cacheRelation(this[NODE], checkOptions('cache', options, ['params', 'signal']));
    return Object.assign(new Table<S>(relation), { release, [Symbol.asyncDispose]: release });
  }

  /**
   * The same table under a name by which `sql` can read it.
   *
   * @example
   * const named = sb.memtable({ n: [1, 2] }).alias('numbers');
   * await (await named.sql('SELECT max(n) AS top FROM numbers')).execute(); // => [{ top: 2 }]
   */
  alias(name: string): Table<S> {
    return new Table(aliased(this[NODE], name));
  }

  /**
   * A table from an SQL query that reads the aliased tables in this expression. With `schema` it is typed.
   *
   * @example
   * const named = sb.memtable({ n: [1, 2] }).alias('t');
   * const doubled = await named.sql('SELECT n * 2 AS n FROM t', { schema: { n: 'int64' } });
   * await doubled.cols.n.sum().execute(); // => 6
   */
  async sql<const Result extends SchemaShape = DynamicSchema>(
    query: string,
    options?: SqlOptions<Result>,
  ): Promise<Table<Declared<Result>>> {
    return new Table(
      await sqlOver(this[NODE], checkText('sql', query), checkOptions('sql', options, ['schema', 'dialect'])),
    );
  }
}

/** A table whose rows are held in a temporary table until it is released, or its connection closes. */
export type CachedTable<S = SchemaShape> = Table<S> & AsyncDisposable & { release(): Promise<void> };

function relationOf(place: string, table: unknown): Relation {
  if (table instanceof Table) return table[NODE];
  const hint = table instanceof Promise ? ' It got a promise: await it first.' : '';
  throw new DataTypeError(`${place} needs a table.${hint}`);
}

function combineRows(how: SetOp['op'], first: Relation, args: readonly unknown[]): Relation {
  const [tables, options] = splitOptions<SetOptions>(how, args, ['distinct']);
  const isDistinct = checkFlag('distinct', options.distinct, how !== 'union');
  if (tables.length === 0) return isDistinct ? distinct(first) : first;
  return tables.reduce<Relation>((left, right) => setOp(how, left, relationOf(how, right), isDistinct), first);
}

checkArities(Table, {
  ...variadic('pipe', 'select', 'mutate', 'drop', 'relocate', 'filter', 'orderBy', 'groupBy', 'agg', 'unpack'),
  ...variadic('union', 'intersect', 'difference', 'crossJoin'),
  head: 1,
});
