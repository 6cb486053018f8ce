import * as sb from '../../index.js';
import type { AnyTable, Column } from './columns.js';
import { dynamic, isOrderable, literal, typeOf } from './columns.js';
import { failAt } from './diagnostic.js';
import type { Word } from './grammar.js';

export type Named = readonly [name: string, value: Column];

export interface OrderKey {
  readonly value: Column;
  readonly descending: boolean;
}

/** A table has at least one column, so a relation without any holds this one. */
const UNIT = '#unit';
/** Sorts and joins add keys to an order. Beyond this many, one number stands for them all. */
const MAX_ORDER_KEYS = 8;
const orderName = (index: number): string => `#order${index + 1}`;
const named = (columns: readonly Named[]): Column[] => columns.map(([name, value]) => dynamic(value.name(name)));

/** A relation: a table without repeated rows. Its order, if it has one, is kept in hidden columns. */
export class Rel {
  private constructor(
    readonly table: AnyTable,
    readonly columns: readonly string[],
    /** The direction of each hidden column. */
    private readonly descending: readonly boolean[],
  ) {}

  /** With `'ordered'`, each row keeps the place at which the table first yields it. */
  static of(table: AnyTable, order: 'ordered' | 'unordered' = 'unordered'): Rel {
    const rel = new Rel(table, table.columns, []);
    if (order === 'unordered') return rel.deduplicated();
    return rel.orderedBy([{ value: dynamic(sb.rowNumber()), descending: false }]).deduplicated();
  }

  static ofRows(
    names: readonly string[],
    types: readonly string[],
    rows: readonly (readonly unknown[])[],
    order: 'ordered' | 'unordered',
  ): Rel {
    const unique = [
      ...new Map(
        rows.map(row => [JSON.stringify(row.map(cell => (cell === null ? null : String(cell)))), row]),
      ).values(),
    ];
    const placeholder = names.length === 0 ? [UNIT] : [];
    const hidden = order === 'ordered' ? [orderName(0)] : placeholder;
    const schema = [
      ...names.map((name, at) => [
        name,
        (unique.length > 0 && unique.every(row => row[at] !== null) ? '!' : '') + types[at],
      ]),
      ...hidden.map(name => [name, '!int32']),
    ];
    const records = unique.map((row, place) =>
      Object.fromEntries(schema.map(([name], at) => [name, at < names.length ? row[at] : place])),
    );
    const rel = new Rel(
      sb.memtable(records, { schema: Object.fromEntries(schema) }) as AnyTable,
      names,
      order === 'ordered' ? [false] : [],
    );
    // Equal times and decimals can be written in more than one way.
    return types.some(type => /^(timestamp|decimal)/.test(type)) ? rel.deduplicated() : rel;
  }

  /** The caller ensures that the rows of `columns` do not repeat. */
  static select(table: AnyTable, columns: readonly Named[], order: readonly OrderKey[]): Rel {
    if (order.length > MAX_ORDER_KEYS) {
      const position = dynamic(sb.denseRank().over({ orderBy: order.map(sortKey) }));
      return Rel.select(table, columns, [{ value: position, descending: false }]);
    }
    const hidden = order.map(({ value }, index): Named => [orderName(index), value]);
    const shown: readonly Named[] = columns.length > 0 ? columns : [[UNIT, literal(0, 'int32')]];
    return new Rel(
      table.select(...named([...shown, ...hidden])) as AnyTable,
      columns.map(([name]) => name),
      order.map(key => key.descending),
    );
  }

  has(name: string): boolean {
    return this.columns.includes(name);
  }

  col(name: string): Column {
    return dynamic(this.table.cols[name]!);
  }

  /** The column that a program names. */
  find({ text, span }: Word): Column {
    return this.has(text) ? this.col(text) : failAt(span, new sb.ColumnNotFoundError(text, this.columns));
  }

  entries(names = this.columns): Named[] {
    return names.map(name => [name, this.col(name)]);
  }

  /** The keys of the order, as columns of this relation's table or of one made from it. */
  order(table = this.table, prefix = ''): OrderKey[] {
    return this.descending.map((descending, index) => ({
      value: dynamic(table.cols[prefix + orderName(index)]!),
      descending,
    }));
  }

  /** The order, with ties settled by the columns so that every backend agrees. */
  sortKeys(): sb.SortKey<never>[] {
    const ties = this.columns.map(name => this.col(name)).filter(column => isOrderable(typeOf(column)));
    return [...this.order().map(sortKey), ...ties.map(column => column.asc())];
  }

  /** A number that rises with the order. */
  position(): Column {
    const [first, ...others] = this.order();
    const isPosition = first && others.length === 0 && !first.descending && /^!int/.test(first.value.type());
    return isPosition ? first.value : dynamic(sb.rowNumber().over({ orderBy: this.sortKeys() }));
  }

  /** The same columns, on a table with fewer rows. */
  within(table: AnyTable): Rel {
    return new Rel(table, this.columns, this.descending);
  }

  filter(condition: Column): Rel {
    return this.within(this.table.filter(condition as never) as AnyTable);
  }

  /** Other columns that keep the rows apart as these do. */
  withColumns(columns: readonly Named[]): Rel {
    return Rel.select(this.table, columns, this.order());
  }

  project(names: readonly string[]): Rel {
    const narrowed = this.withColumns(this.entries(names));
    return names.length === this.columns.length ? narrowed : narrowed.deduplicated();
  }

  /** Adds a column, or replaces one in its place. */
  extend(name: string, value: Column): Rel {
    if (!this.has(name)) return this.withColumns([...this.entries(), [name, value]]);
    return this.withColumns(this.entries().map(old => (old[0] === name ? [name, value] : old))).deduplicated();
  }

  rename(renamed: ReadonlyMap<string, string>): Rel {
    return this.withColumns(this.entries().map(([name, value]) => [renamed.get(name) ?? name, value]));
  }

  /** Sorts by the keys, and by the earlier order among equals. */
  orderedBy(keys: readonly OrderKey[]): Rel {
    return Rel.select(this.table, this.entries(), [...keys, ...this.order()]);
  }

  limit(count: number, offset = 0, from: 'start' | 'end' = 'start'): Rel {
    const keys = this.sortKeys();
    if (from === 'start')
      return this.within(
        (keys.length > 0 ? this.table.orderBy(...keys) : this.table).limit(count, { offset }) as AnyTable,
      );
    const place = dynamic(sb.rowNumber().over({ orderBy: keys }));
    const numbered = this.orderedBy([{ value: dynamic(place.sub(this.table.count())), descending: false }]);
    const fromEnd = numbered.order()[0]!.value;
    return numbered.filter(dynamic(fromEnd.ge(-offset).and(fromEnd.lt(count - offset))));
  }

  /** One row for each combination of `keys`, at the place of its first row. */
  group(keys: readonly string[], measures: (rel: Rel) => readonly Named[]): Rel {
    const isOrdered = this.descending.length > 0 && keys.length > 0;
    const input = isOrdered
      ? Rel.select(this.table, this.entries(), [{ value: this.position(), descending: false }])
      : this;
    const computed = measures(input);
    const values = named(isOrdered ? [...computed, [orderName(0), dynamic(input.position().min())]] : computed);
    if (values.length === 0) return this.project(keys);
    const given = values as never[];
    const table = keys.length > 0 ? input.table.groupBy(...keys).agg(...given) : input.table.agg(...given);
    return new Rel(table as AnyTable, [...keys, ...computed.map(([name]) => name)], isOrdered ? [false] : []);
  }

  deduplicated(): Rel {
    if (this.descending.length > 0 && this.columns.length > 0) return this.group(this.columns, () => []);
    return this.within(this.table.distinct() as AnyTable);
  }

  /** The table that users see. `'total'` sorts all rows, so that they arrive in one order on every backend. */
  toTable(order: 'given' | 'total' = 'given'): AnyTable {
    if (this.columns.length === 0) throw new sb.IntegrityError('A relation without columns cannot be shown.');
    const keys = order === 'total' ? this.sortKeys() : this.order().map(sortKey);
    return (keys.length > 0 ? this.table.orderBy(...keys) : this.table).select(...this.columns) as AnyTable;
  }
}

const sortKey = ({ value, descending }: OrderKey): sb.SortKey<never> => (descending ? value.desc() : value.asc());
