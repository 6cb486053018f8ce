import { commonType, isNullable, typeOf } from '../core/columns.js';
import { setOperation, sharedColumns } from '../core/combine.js';
import { Rel } from '../core/rel.js';
import type { NumberFormat } from './number-format.js';
import { formatNumber } from './number-format.js';
import type { Scalar } from './operands.js';
import { stored, textColumn, toText } from './operands.js';

/** How a column is printed. */
export interface Style {
  readonly format?: NumberFormat | undefined;
  readonly label?: string | undefined;
}

export type Styles = ReadonlyMap<string, Style>;

interface Inserted {
  readonly row: readonly Scalar[];
  readonly before: Inserted | undefined;
}

/** A relation on the stack. Inserted rows gather in a list, so that a loop of inserts makes one table. */
export class Layer {
  private made: Rel | undefined;

  private constructor(
    readonly columns: readonly string[],
    readonly styles: Styles,
    private readonly base: Rel | undefined,
    private readonly inserted: Inserted | undefined,
  ) {}

  static empty(columns: readonly string[]): Layer {
    return new Layer(columns, new Map(), undefined, undefined);
  }

  static of(rel: Rel, styles: Styles = new Map()): Layer {
    return new Layer(rel.columns, new Map([...styles].filter(([name]) => rel.has(name))), rel, undefined);
  }

  withRow(row: readonly Scalar[]): Layer {
    return new Layer(this.columns, this.styles, this.base, { row, before: this.inserted });
  }

  readonly rel = (): Rel => {
    if (this.base && !this.inserted) return this.base;
    if (this.made) return this.made;
    const rows: (readonly Scalar[])[] = [];
    for (let each = this.inserted; each; each = each.before) rows.push(each.row);
    const added = ofScalars(this.columns, rows.reverse());
    return (this.made = this.base ? setOperation('union', ...aligned(this.base, added)) : added);
  };

  /** With the formats and labels applied. */
  readonly printed = (): Rel => {
    const rel = this.rel();
    if (this.styles.size === 0) return rel;
    const ties = rel.order().length > 0 ? rel : rel.orderedBy([{ value: rel.position(), descending: false }]);
    return ties.withColumns(
      ties.entries().map(([name, column]) => {
        const { format, label = name } = this.styles.get(name) ?? {};
        return [label, format ? stored(formatNumber({ column }, format)) : column];
      }),
    );
  };
}

/** A column is numeric if it holds only numbers and missing values, and otherwise text. */
function ofScalars(names: readonly string[], rows: readonly (readonly Scalar[])[]): Rel {
  const types = names.map((_, at) => {
    const present = rows.map(row => row[at]!).filter(value => value !== '');
    if (present.length === 0) return 'null';
    if (present.some(value => typeof value === 'string')) return 'string';
    return present.every(Number.isSafeInteger) ? 'int64' : 'float64';
  });
  const cells = rows.map(row =>
    row.map((value, at) => {
      if (types[at] === 'string') return toText(value);
      return value === '' ? null : value;
    }),
  );
  return Rel.ofRows(names, types, cells, 'ordered');
}

/** Turns shared columns into text where their types differ, and makes NULL meet the empty text. */
export function aligned(left: Rel, right: Rel): [Rel, Rel] {
  const differing = sharedColumns(left, right).filter(name => {
    const sides = [left.col(name), right.col(name)] as const;
    const common = commonType(typeOf(sides[0]), typeOf(sides[1]));
    return common === undefined || (common === 'string' && sides.some(isNullable));
  });
  if (differing.length === 0) return [left, right];
  const asText = (rel: Rel): Rel =>
    rel.withColumns(
      rel.entries().map(([name, column]) => [name, differing.includes(name) ? textColumn({ column }) : column]),
    );
  return [asText(left), asText(right)];
}
