import { columnOf } from '../../ir/leaves.js';
import type { Frame, Relation, SortKey } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { sort } from '../../ir/relations.js';
import { aggregate, flagsOf } from '../../ir/values.js';
import { IntegrityError } from '../../types/errors.js';
import { freshName, Schema } from '../../types/schema.js';
import type { Entry, Extended } from '../../types/static-schema.js';
import { checkArities, variadic } from '../arity.js';
import type { Named } from '../grouping.js';
import { groupedRelation } from '../grouping.js';
import type { OneOrMany } from '../options.js';
import { checkOptions } from '../options.js';
import { services } from '../services.js';
import type { Predicate, Typed } from '../values/typing.js';
import type { WindowOptions } from '../values/window.js';
import { frameOf, withFrame } from '../values/window.js';
import { wrapTable } from '../wrappers.js';
import type { GroupColumns } from './cols.js';
import { selectColumns, withColumns } from './columns.js';
import { boundColumns, boundKeys, readerOn } from './specs.js';
import type { Table } from './table.js';
import type { ColumnSpec, MetricSpec, OrderSpec, Selected, SpecEntries } from './typing.js';

export const NO_COLUMNS: Named = { names: [], values: [] };

interface Grouping {
  readonly input: Relation;
  readonly keys: Named;
  readonly having: readonly unknown[];
  readonly order: readonly SortKey[];
  readonly frame?: Frame | undefined;
}

export function groupingOf(input: Relation, specs: readonly unknown[]): Grouping {
  let keys = boundColumns('groupBy', input, specs);
  // Checks now that no name is used twice.
  new Schema(keys.names, []);
  if (flagsOf(keys.values) & Has.unnest) {
    input = withColumns(input, keys);
    keys = { names: keys.names, values: keys.names.map(name => columnOf(input, name)) };
  }
  return { input, keys, having: [], order: [] };
}

/** One row for each group. `extra` are metrics that are nodes already. */
export function aggregateGroups(
  { input, keys, having, order, frame }: Grouping,
  specs: readonly unknown[],
  extra = NO_COLUMNS,
): Relation {
  if (frame) throw new IntegrityError('over applies to mutate and select, not to agg, count or having.');
  const ordered = order.length > 0 ? sort(input, order) : input;
  const { scope, read } = readerOn(input, [specs, having]);
  const metrics = specs.length > 0 ? read.columns('agg', specs) : extra;
  if (keys.names.length + metrics.names.length === 0) throw new IntegrityError('agg needs at least one aggregate.');
  return groupedRelation(ordered, scope, keys, metrics, read.predicates('having', having));
}

export const rowCount = (name: string): Named => ({ names: [name], values: [aggregate('countRows', [])] });

type GroupCondition = Predicate & Typed<string, 'scalar'>;

/** A table with the schema `S`, split into groups by the columns `Keys`. */
export class GroupedTable<in out S, in out Keys> {
  readonly #grouping: Grouping;

  constructor(grouping: Grouping) {
    this.#grouping = grouping;
  }

  /**
   * One row for each group: its keys, then these aggregates.
   *
   * @example
   * const t = sb.memtable({ g: ['a', 'a', 'b'], n: [1, 2, 5] });
   * await t.groupBy('g').agg(c => ({ total: c.n.sum() })).orderBy('g').cols.total.execute(); // => [3, 5]
   */
  agg<const Specs extends readonly MetricSpec<S, GroupColumns<S, keyof Keys>>[]>(
    ...metrics: Specs
  ): Table<Extended<Keys, SpecEntries<S, Specs[number]>>> {
    return wrapTable(aggregateGroups(this.#grouping, metrics));
  }

  /**
   * One row for each group: its keys, then its number of rows as `count`.
   *
   * @example
   * const t = sb.memtable({ g: ['a', 'a', 'b'], n: [1, 2, 5] });
   * await t.groupBy('g').count().orderBy('g').execute(); // => [{ g: 'a', count: 2 }, { g: 'b', count: 1 }]
   */
  count(): Table<Extended<Keys, Entry<'count', '!int64'>>> {
    return wrapTable(aggregateGroups(this.#grouping, [], rowCount('count')));
  }

  /**
   * Keeps the groups for which conditions on their aggregates are true.
   *
   * @example
   * const t = sb.memtable({ g: ['a', 'a', 'b'], n: [1, 2, 5] });
   * await t.groupBy('g').having(c => c.n.max().gt(2)).count().execute(); // => [{ g: 'b', count: 1 }]
   */
  having(
    ...conditions: (GroupCondition | ((c: GroupColumns<S, keyof Keys>) => OneOrMany<GroupCondition>))[]
  ): GroupedTable<S, Keys> {
    const grouping = { ...this.#grouping, having: [...this.#grouping.having, ...conditions] };
    // Builds the groups once, so that a bad condition fails here and not in a later step.
    aggregateGroups(grouping, [], rowCount(freshName('count', new Set(grouping.keys.names))));
    return new GroupedTable(grouping);
  }

  /**
   * Orders the rows within each group, for window functions and for aggregates such as `first`.
   *
   * @example
   * const t = sb.memtable({ g: ['a', 'a', 'b'], n: [1, 2, 5] });
   * await t.groupBy('g').orderBy('n').mutate(c => ({ last: c.n.lag() })).orderBy('n').cols.last.execute(); // => [null, 1, null]
   */
  orderBy(...keys: OrderSpec<S>[]): GroupedTable<S, Keys> {
    const { input, order } = this.#grouping;
    return new GroupedTable({ ...this.#grouping, order: [...boundKeys(input, keys), ...order] });
  }

  /**
   * Adds columns whose aggregates and window functions span the row's group.
   *
   * @example
   * const t = sb.memtable({ g: ['a', 'a', 'b'], n: [1, 2, 5] });
   * await t.groupBy('g').mutate(c => ({ total: c.n.sum() })).orderBy('n').cols.total.execute(); // => [3, 3, 5]
   */
  mutate<const Specs extends readonly ColumnSpec<S>[]>(
    ...columns: Specs
  ): Table<Extended<S, SpecEntries<S, Specs[number]>>> {
    return wrapTable(withColumns(this.#grouping.input, this.#overGroups('mutate', columns)));
  }

  /**
   * Like `mutate`, keeping only these columns.
   *
   * @example
   * const t = sb.memtable({ g: ['a', 'a', 'b'], n: [1, 2, 5] });
   * await t.groupBy('g').select({ size: sb.count() }).orderBy('size').cols.size.execute(); // => [1, 2, 2]
   */
  select<const Specs extends readonly ColumnSpec<S>[]>(...columns: Specs): Table<Selected<S, Specs[number]>> {
    return wrapTable(selectColumns(this.#grouping.input, this.#overGroups('select', columns)));
  }

  /**
   * Limits the aggregates of `mutate` and `select` to a frame of `rows` or `range` within each group.
   *
   * @example
   * const t = sb.memtable({ g: ['a', 'a', 'b'], n: [1, 2, 5] });
   * const soFar = t.groupBy('g').orderBy('n').over({ rows: [null, 0] });
   * await soFar.mutate(c => ({ total: c.n.sum() })).orderBy('n').cols.total.execute(); // => [1, 3, 5]
   */
  over(
    options: Pick<WindowOptions, 'rows' | 'range'> & { readonly orderBy?: OrderSpec<S> | undefined },
  ): GroupedTable<S, Keys> {
    const { orderBy = [], ...bounds } = checkOptions('over', options, ['rows', 'range', 'orderBy']);
    return new GroupedTable<S, Keys>({ ...this.#grouping, frame: frameOf(bounds) }).orderBy(orderBy);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `GroupBy ${this.#grouping.keys.names.join(', ')}\n${services.formatPlan(this.#grouping.input)}`;
  }

  #overGroups(place: string, specs: readonly unknown[]): Named {
    const { input, keys, having, order, frame } = this.#grouping;
    if (having.length > 0)
      throw new IntegrityError(`having applies to agg and count, not to ${place}. Filter afterwards.`);
    const { scope, read } = readerOn(input, specs);
    const { names, values } = read.columns(place, specs);
    const bind = scope.binder({ partitionBy: keys.values, orderBy: order });
    return { names, values: values.map(value => withFrame(bind(value), frame)) };
  }
}

checkArities(GroupedTable, variadic('agg', 'having', 'orderBy', 'mutate', 'select'));
