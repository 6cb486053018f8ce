import { apply, literalFor, plain } from '../../src/ir/apply.js';
import { columnOf, columnsOf, literal, outer } from '../../src/ir/leaves.js';
import type { Aggregate, Analytic, Frame, JoinKind, Relation, ValueNode } from '../../src/ir/nodes.js';
import {
  aggregation,
  distinct,
  extend,
  filter,
  join,
  limit,
  pick,
  project,
  scan,
  setOp,
  sort,
} from '../../src/ir/relations.js';
import { memorySource } from '../../src/ir/sources.js';
import { aggregate, analytic, sortKey, subquery, window } from '../../src/ir/values.js';
import { types } from '../../src/types/data-type.js';
import type { Datum } from '../../src/types/datum.js';
import { Schema } from '../../src/types/schema.js';
import { seeded } from './support.js';

const SCHEMA = Schema.parse({
  id: '!int32',
  g: 'string',
  k: 'int32',
  n: 'int64',
  f: 'float64',
  m: 'decimal(10, 2)',
  d: 'date',
  b: 'boolean',
});
const POOLS: Datum[][] = [
  ['a', 'b', 'B', '', '😀', '\uffff'],
  [0, 1, 2, 3, 5],
  [-7, 0, 1, 2, 3, 10, 2 ** 40],
  [-2.5, 0, 0.25, 1, 2, 1000],
  ['-1.50', '0.00', '1.00', '2.00', '2.25'],
  ['2024-01-29', '2024-01-31', '2024-02-01', '2024-02-29', '2024-03-31'],
  [true, false],
];

const op = (name: string, ...args: unknown[]) =>
  apply(
    name,
    args.map(arg => (typeof arg === 'object' && arg && 'flags' in arg ? (arg as ValueNode) : plain(arg))),
  );

/** Builds queries that have one right answer, apart from the order of their rows. */
export class RandomQueries {
  private readonly random: () => number;

  constructor(seed: number) {
    this.random = seeded(Math.imul(seed + 1, 0x9e3779b1));
  }

  private oneOf<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)]!;
  }

  private some<Item>(make: () => Item, counts: number[]): Item[] {
    return Array.from({ length: this.oneOf(counts) }, make);
  }

  private column(input: Relation, names = 'gknfmdb', side?: 'right'): ValueNode {
    return columnOf(input, this.oneOf([...names]), side);
  }

  table(): Relation {
    const length = this.oneOf([0, 1, 9, 14, 14, 40, 70]);
    const nulls = this.oneOf([0, 0.2, 0.2]);
    // A value that no float holds puts its column in the other representation.
    const pools = POOLS.with(2, [...POOLS[2]!, ...this.some(() => 2n ** 55n + 1n, [0, 0, 1])]);
    const columns = pools.map(pool => Array.from({ length }, () => (this.random() < nulls ? null : this.oneOf(pool))));
    return scan(memorySource([Array.from({ length }, (_, row) => row), ...columns], length), SCHEMA);
  }

  private predicate(input: Relation): ValueNode {
    const c = (names: string) => this.column(input, names);
    return this.oneOf([
      () => c('b'),
      () => op(this.oneOf(['lt', 'ge', 'ne']), c('knfm'), c('kfm')),
      () => op('isIn', c('g'), 'a', '😀', ...this.some(() => null, [0, 1])),
      () => op('or', op('isNull', c('gkd')), op('gt', op('cases', c('k'), c('b'), op('coalesce', c('n'), 4)), 1)),
    ])();
  }

  private link(left: (names: string) => ValueNode, right: (names: string) => ValueNode): ValueNode {
    const names = this.oneOf(['g', 'kn', 'kfm', 'kfm', 'd']);
    if (names === 'kfm' && this.random() < 0.3) {
      const [middle, ends] = this.random() < 0.5 ? [left(names), right(names)] : [right(names), left(names)];
      return op('between', middle, op('sub', ends, 1), op('add', ends, 1));
    }
    return op(this.oneOf(['eq', 'eq', 'eq', 'identicalTo', 'lt', 'le', 'gt', 'ge', 'ne']), left(names), right(names));
  }

  private keys(input: Relation, counts: number[], names?: string) {
    return this.some(() => sortKey(this.column(input, names), this.random() < 0.5, this.random() < 0.3), counts);
  }

  private total(input: Relation) {
    return [...this.keys(input, [0, 1, 2]), sortKey(columnOf(input, 'id'))];
  }

  private measure(input: Relation): Aggregate {
    const c = (names?: string) => this.column(input, names);
    const where = this.random() < 0.25 ? this.predicate(input) : undefined;
    const make = (name: string, args: ValueNode[], options = {}, clauses = {}) =>
      aggregate(name, args, options, { where, ...clauses });
    return this.oneOf([
      () => make('countRows', []),
      () => make('count', [c()], {}, { distinct: this.random() < 0.5 }),
      () => make(this.oneOf(['sum', 'mean']), [c('knfm')], {}, { distinct: this.random() < 0.3 }),
      () => make(this.oneOf(['min', 'max', 'mode']), [c()]),
      () => make(this.oneOf(['any', 'all']), [c('b')]),
      () => make(this.oneOf(['bitAnd', 'bitOr', 'bitXor']), [c('kn')]),
      () => make(this.oneOf(['var', 'std']), [c('kfm')], { how: this.oneOf(['sample', 'pop']) }),
      () => this.oneOf([make('cov', [c('kf'), c('fm')], { how: 'pop' }), make('corr', [c('kf'), c('fm')])]),
      () => make('quantile', [c('kfm')], { q: this.oneOf([0, 0.3, 0.5, 1]) }),
      () =>
        make(
          this.oneOf(['first', 'last', 'collect']),
          [c()],
          { includeNull: this.random() < 0.4 },
          { orderBy: this.total(input) },
        ),
      () => make('groupConcat', [c('g')], { separator: '|' }, { orderBy: this.total(input) }),
    ])();
  }

  private windowed(input: Relation): ValueNode {
    const partitionBy = this.some(() => this.column(input), [0, 1, 1, 2]);
    const frame = (unit: Frame['unit'], offsets: unknown[]): Frame => {
      const [start, end] = [0, 0].map(() => Math.floor(this.random() * offsets.length)).sort();
      const bound = (at: number) => (this.random() < 0.25 ? null : literalFor(offsets[at]));
      return { unit, start: bound(start!), end: bound(end!) };
    };
    const over = (fn: Aggregate | Analytic, orderBy = this.total(input), given?: Frame) =>
      window(fn, { partitionBy, orderBy, frame: given });
    const rows = frame('rows', [-5, -1, 0, 1, 3]);
    const months = [{ months: -1, days: 0, microseconds: 0 }, 0, { months: 0, days: 2, microseconds: 0 }];
    return this.oneOf([
      () => over(analytic(this.oneOf(['rank', 'denseRank', 'percentRank', 'cumeDist']), []), this.keys(input, [1, 2])),
      () => over(this.oneOf([analytic('rowNumber', []), analytic('ntile', [], { buckets: 4 })])),
      () =>
        over(
          analytic(
            this.oneOf(['lag', 'lead']),
            this.some(() => this.column(input, 'kn'), [1, 2]),
            { offset: this.oneOf([0, 1, 3]) },
          ),
        ),
      () => over(analytic('nth', [this.column(input)], { position: 1 }), undefined, rows),
      () => over(this.measure(input), []),
      () => over(this.measure(input), undefined, rows),
      () => over(this.measure(input), undefined, rows),
      () => over(this.measure(input), this.keys(input, [1], 'knfm'), frame('range', [-2, -1, 0, 1])),
      () => over(this.measure(input), this.keys(input, [1], 'd'), frame('range', months)),
    ])();
  }

  /** Mixes the columns of both sides into the usual schema. The id stays unique. */
  private joined(left: Relation, right: Relation, extra: ValueNode[] = []): Relation {
    const how = this.oneOf<JoinKind>(['inner', 'inner', 'inner', 'left', 'right', 'outer', 'semi', 'anti']);
    const link = () =>
      this.link(
        names => this.column(left, names),
        names => this.column(right, names, 'right'),
      );
    const on = [
      ...this.some(link, [0, 1, 1, 2]),
      ...extra,
      ...this.some(() => this.column(right, 'b', 'right'), [0, 0, 1]),
    ];
    if (how === 'semi' || how === 'anti') return join(how, left, right, on, SCHEMA.names, columnsOf(left));
    const columns = SCHEMA.names.map(name =>
      name === 'id' || this.random() < 0.5 ? columnOf(left, name) : columnOf(right, name, 'right'),
    );
    const pairs = join(how, left, right, on, [...SCHEMA.names, 'other'], [...columns, columnOf(right, 'id', 'right')]);
    const keys = ['id', 'other'].map(name => sortKey(columnOf(pairs, name)));
    const id = apply('cast', [window(analytic('rowNumber', []), { orderBy: keys })], { to: 'int32' });
    return project(pairs, SCHEMA.names, [id, ...columnsOf(pairs).slice(1, -1)]);
  }

  /** Zero or more steps that keep the usual schema. `enclosing` gives the columns of an enclosing query. */
  private steps(depth: number, enclosing?: (names: string) => ValueNode): Relation {
    if (depth === 0) return this.table();
    const input = this.steps(depth - 1, enclosing);
    const correlation = () => this.link(names => this.column(input, names), enclosing!);
    const choices = [
      () => filter(input, [this.predicate(input)]),
      () => limit(sort(input, this.total(input)), this.oneOf([1, 3, 20]), this.oneOf([0, 0, 2])),
      () =>
        this.joined(input, limit(sort(this.steps(this.oneOf([0, 1]), enclosing), [sortKey(columnOf(input, 'id'))]), 9)),
      () =>
        setOp(
          this.oneOf(['intersect', 'difference']),
          input,
          filter(input, [this.predicate(input)]),
          this.random() < 0.5,
        ),
    ];
    const correlated = () =>
      filter(input, [...this.some(correlation, [1, 1, 2]), ...this.some(() => this.predicate(input), [0, 1])]);
    return enclosing && this.random() < 0.6 ? correlated() : this.oneOf(choices)();
  }

  private nested(input: Relation, levels: number): ValueNode {
    const slots = new Map([...'gknfmdb'].map(name => [name, outer(columnOf(input, name))]));
    let rows = this.steps(this.oneOf([1, 1, 2, 3]), names => slots.get(this.oneOf([...names]))!);
    if (levels > 1) rows = filter(rows, [this.nestedTest(rows)]);
    const one = (value: ValueNode) => project(rows, ['v'], [value]);
    return this.oneOf([
      () => subquery('exists', rows),
      () => subquery('in', one(this.column(rows, 'kn')), this.column(input, 'kn')),
      () => subquery('scalar', aggregation(rows, ['v'], [], [this.measure(rows)])),
      () =>
        subquery('scalar', pick(limit(sort(extend(rows, ['v'], [this.windowed(rows)]), this.total(rows)), 1), ['v'])),
      () => {
        const groups = aggregation(rows, ['key', 'v'], [this.column(rows)], [aggregate('countRows', [])]);
        return subquery('in', distinct(pick(groups, ['v'])), literal(2, types.int64));
      },
    ])();
  }

  private nestedTest(input: Relation): ValueNode {
    const value = this.nested(input, 1);
    return value.type.kind === 'boolean' ? value : op('notNull', value);
  }

  aggregates(): Relation {
    const input = this.table();
    const keys = this.some(() => this.column(input), [0, 1, 2]);
    const measures = this.some(() => this.measure(input), [3]);
    return aggregation(
      input,
      [...keys, ...measures].map((_, index) => `c${index}`),
      keys,
      measures,
    );
  }

  windows(): Relation {
    const input = this.table();
    return project(input, ['id', 'x', 'y'], [columnOf(input, 'id'), this.windowed(input), this.windowed(input)]);
  }

  pipelines(): Relation {
    return this.steps(this.oneOf([1, 2, 3]));
  }

  /** Conditions that stand in a filter above the joins. */
  filteredJoins(): Relation {
    const tables = this.some(() => limit(sort(this.table(), [sortKey(columnOf(this.table(), 'id'))]), 9), [2, 3, 4]);
    const [first, ...others] = tables.map((table, at) =>
      project(
        table,
        SCHEMA.names.map(name => name + at),
        columnsOf(table),
      ),
    );
    let rows: Relation = first!;
    for (const [at, right] of others.entries()) {
      const how = this.oneOf<JoinKind>(['inner', 'inner', 'inner', 'inner', 'left', 'right', 'outer']);
      const columns = [...columnsOf(rows), ...columnsOf(right, 'right')];
      const on = how === 'inner' ? [] : [op('eq', columnOf(rows, 'k0'), columnOf(right, `k${at + 1}`, 'right'))];
      rows = join(
        how,
        rows,
        right,
        on,
        columns.map(({ name }) => name),
        columns,
      );
    }
    const c = (names: string) => columnOf(rows, this.oneOf([...names]) + this.oneOf([...tables.keys()]));
    const common = this.link(c, c);
    const predicate = () =>
      this.oneOf([
        this.link(c, c),
        this.link(c, c),
        op('isNull', c('gk')),
        op('or', op('and', common, c('b')), op('and', c('b'), common)),
      ]);
    return pick(
      filter(rows, this.some(predicate, [1, 2, 3])),
      [...tables.keys()].map(at => `id${at}`),
    );
  }

  subqueries(): Relation {
    const input = this.table();
    return project(input, ['id', 'x'], [columnOf(input, 'id'), this.nested(input, this.oneOf([1, 1, 1, 2]))]);
  }
}
