import type { Family, Grammar } from './grammar.js';
import * as grammar from './grammar.js';
import type { Tape } from './tape.js';

export type Schema = Readonly<Record<string, string>>;

/** What is known of a table's rows, which decides the steps that have only one right answer. */
export interface Shape {
  readonly schema: Schema;
  /** Columns that tell all rows apart. */
  readonly key: readonly string[] | undefined;
  /** Whether the rows have an order without ties. */
  readonly ordered: boolean;
}

export const familyOf = (type: string): Family => /^!?([a-z]+)/.exec(type)![1] as Family;

export const reference = (row: string, name: string): string =>
  /^\w+$/.test(name) ? `${row}.${name}` : `${row}[${JSON.stringify(name)}]`;

const PLACEHOLDER = /<(=?)([^<>]*)>/g;

/** Writes random expressions over the columns of one table, whose row is called `row`. */
export class Values {
  constructor(
    private readonly tape: Tape,
    private readonly shape: Shape,
    private readonly row = 'c',
  ) {}

  family(): Family {
    return this.tape.pick(grammar.FAMILIES);
  }

  /** A family for the results of a last step. */
  lastFamily(): Family {
    if (this.tape.oneIn(3)) return 'inexact';
    return this.tape.oneIn(12) ? 'other' : this.family();
  }

  columns(family?: Family): string[] {
    const { schema } = this.shape;
    return Object.keys(schema).filter(name => !family || familyOf(schema[name]!) === family);
  }

  /** Reads at least one column. */
  scalar(family: Family, depth = 2): string {
    const { tape } = this;
    const own = grammar.SCALARS[family]!;
    if (!grammar.TYPES[family]) {
      const nested = grammar.NESTED[family];
      if (depth <= 0) return this.expand(tape.pick(own.slice(0, 2)), depth);
      return this.expand(tape.pick(nested && tape.oneIn(3) ? nested : own), depth);
    }
    const choice = depth <= 0 ? 0 : tape.below(10);
    if (choice < 3) return this.leaf(family);
    if (choice === 3) return this.expand(tape.pick(grammar.GENERIC).replaceAll('@', family), depth);
    if (family === 'boolean' && choice < 8) return this.comparison(depth);
    return this.expand(tape.pick(tape.oneIn(50) ? (grammar.NESTED[family] ?? own) : own), depth);
  }

  comparison(depth = 2): string {
    return this.expand(this.tape.pick(grammar.COMPARISONS).replaceAll('@', this.family()), depth);
  }

  predicate(): string {
    return this.tape.oneIn(2) ? this.scalar('boolean') : this.comparison(1);
  }

  private leaf(family: Family): string {
    const names = this.columns(family);
    if (names.length > 0) return reference(this.row, this.tape.pick(names));
    const constant = () => `sb.literal(${this.tape.pick(grammar.CONSTANTS[family]!)}, '${grammar.TYPES[family]}')`;
    return `${reference(this.row, this.tape.pick(this.columns()))}.isNull().ifElse(${constant()}, ${constant()})`;
  }

  private expand(template: string, depth: number): string {
    return template.replace(PLACEHOLDER, (_, isConstant: string, word: string) => {
      if (word.includes('|')) return this.tape.pick(word.split('|'));
      const family = word === 'any' ? this.family() : (word as Family);
      return isConstant ? this.tape.pick(grammar.CONSTANTS[family]!) : this.scalar(family, depth - 1);
    });
  }

  sortKey(value = this.scalar(this.family(), this.tape.below(2))): string {
    return value + this.tape.pick(['', '.desc()', '', '.asc({ nullsFirst: true })', '.desc({ nullsFirst: true })']);
  }

  /** Sort keys without ties. The shape must have a key. */
  totalOrder(): string {
    const first = this.tape.oneIn(2) ? [this.sortKey()] : [];
    return `[${[...first, ...this.shape.key!.map(name => this.sortKey(reference(this.row, name)))].join(', ')}]`;
  }

  /** `inWindow` leaves the order to the window around it. */
  aggregate(family: Family, inWindow = false): string {
    const { tape, shape } = this;
    const among = (own: Grammar, generic: readonly string[]) => [
      ...(own[family] ?? []),
      ...(grammar.TYPES[family] ? generic.map(template => template.replaceAll('@', family)) : []),
    ];
    const ordered = shape.key && family !== 'inexact' && (family === 'other' || tape.oneIn(4));
    if (family === 'other' && !ordered) return 'sb.count()';
    if (ordered && !inWindow && grammar.TYPES[family] && shape.key!.join() === 'id' && tape.oneIn(3))
      return `${this.scalar(family, 1)}.${tape.pick(['argMin', 'argMax'])}(${this.row}.id)`;
    const template = tape.pick(
      ordered
        ? among(grammar.ORDERED_AGGREGATES, grammar.GENERIC_ORDERED_AGGREGATES)
        : among(grammar.AGGREGATES, grammar.GENERIC_AGGREGATES),
    );
    const [start, end] = template.split('#').map(part => this.expand(part, 1 + tape.below(2)));
    const options = [
      ...(tape.oneIn(4) ? [`where: ${this.predicate()}`] : []),
      ...(ordered && !inWindow && !(shape.ordered && tape.oneIn(2)) ? [`orderBy: ${this.totalOrder()}`] : []),
    ];
    return options.length > 0 ? `${start}{ ${options.join(', ')} }${end}` : start!.replace(/, $/, '') + end;
  }

  window(family: Family): string {
    const { tape, shape } = this;
    const groupBy = tape.oneIn(2) ? [`groupBy: ${this.scalar(this.family(), tape.below(2))}`] : [];
    const over = (value: string, ...spec: string[]) =>
      groupBy.length + spec.length > 0 ? `${value}.over({ ${[...groupBy, ...spec].join(', ')} })` : value;
    const inOrder = () => (shape.ordered && tape.oneIn(2) ? [] : [`orderBy: ${this.totalOrder()}`]);
    const unordered = new Values(tape, { ...shape, key: undefined }, this.row);
    const bounds = (size: (count: number) => string) =>
      `[${tape
        .pick([
          [null, 0],
          [-1, 0],
          [-2, 1],
          [0, null],
          [1, 2],
          [-3, -1],
          [0, 0],
        ])
        .map(count => (count ? size(count) : String(count)))
        .join(', ')}]`;

    const choice = tape.below(shape.key ? 7 : 3);
    if (choice === 0) return over(unordered.aggregate(family));
    if (choice === 1) {
      const rank = tape.pick(family === 'inexact' ? ['percentRank', 'cumeDist'] : ['rank', 'denseRank']);
      return over(`sb.${rank}()`, `orderBy: ${this.sortKey()}`);
    }
    if (choice === 2) {
      const key = tape.pick(['int', 'int', 'decimal', 'date', 'timestamp'] as const);
      const unit = tape.pick(['days', 'days', 'weeks', 'months']);
      const size = (count: number) =>
        key === 'int' || key === 'decimal' ? String(count) : `sb.interval({ ${unit}: ${count} })`;
      return over(
        unordered.aggregate(family),
        `orderBy: ${this.sortKey(this.scalar(key, 0))}`,
        `range: ${bounds(size)}`,
      );
    }
    if (choice === 3) return over(tape.pick(['sb.rowNumber()', 'sb.ntile(3)']), ...inOrder());
    if (choice === 4) {
      const own = grammar.TYPES[family] ? family : 'float';
      const shifts = ['<@>.<lag|lead>()', '<@>.<lag|lead>(<2|0|1>, <=@>)', '<@>.<lag|lead>(1, <@>)', '<@>.nth(<0|1>)'];
      return over(this.expand(tape.pick(shifts).replaceAll('@', own), 1), ...inOrder());
    }
    return over(this.aggregate(family, true), ...inOrder(), `rows: ${bounds(String)}`);
  }

  /** A test against another table, which may be correlated. */
  subqueryTest(table: string, other: Shape): string {
    const { tape } = this;
    const inner = new Values(tape, other, 'o');
    const family = this.family();
    const correlated = () =>
      `${table}.filter(o => ${inner.scalar(family, 0)}.${tape.pick(['eq', 'eq', 'lt'])}(${this.scalar(family, 0)}))`;
    const source = () => {
      if (tape.oneIn(3)) return correlated();
      return tape.oneIn(2) ? `${table}.filter(o => ${inner.predicate()})` : table;
    };
    switch (tape.below(3)) {
      case 0:
        return `${correlated()}.exists()${tape.pick(['', '.not()'])}`;
      case 1:
        return `${this.scalar(family, 1)}.${tape.pick(['isIn', 'notIn'])}(${source()}.select(o => ({ v: ${inner.scalar(family, 1)} })).cols.v)`;
      default:
        return `${this.scalar(family, 0)}.${tape.pick(['eq', 'gt'])}(${source()}.agg(o => ({ v: ${inner.aggregate(family)} })).asScalar())`;
    }
  }
}
