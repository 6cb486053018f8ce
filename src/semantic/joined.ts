import * as sb from '../index.js';
import type { AnyTable, Cols, Column } from './definition.js';
import { attributeOf, lookup, asDynamic } from './definition.js';
import type { Field, Place } from './fields.js';

function lineageOf(place: Place): Place[] {
  return place.parent ? [...lineageOf(place.parent), place] : [place];
}

/** The queried model joined with just the models on the way to some places. */
export class Joined {
  readonly table: AnyTable;
  private readonly places: readonly Place[];

  constructor(root: Place, needed: readonly Place[]) {
    this.places = [...new Set([root, ...needed.flatMap(lineageOf)])];
    this.table = this.places.slice(1).reduce((left, place) => {
      const { how, on } = place.join!;
      const right = this.prepared(place);
      if (!on) return asDynamic(left.crossJoin(right));
      const method = ({ left: 'leftJoin', inner: 'join', right: 'rightJoin', outer: 'outerJoin' } as const)[how];
      return asDynamic(
        left[method as 'join'](right, (l, r) => on(this.columnsOf(place.parent!, l), this.columnsOf(place, r))),
      );
    }, this.prepared(root));
  }

  get hasJoins(): boolean {
    return this.places.length > 1;
  }

  /** The column that holds a dimension, or a column of a model. */
  valueOf({ place, name, kind }: Pick<Field, 'place' | 'name' | 'kind'>): Column {
    return this.table.cols[
      this.nameOf(place, kind === 'dimension' && place.model.dimensions.has(name) ? 'dimension' : 'column', name)
    ]!;
  }

  /** The test that a joined row has a row of that model, unless all do. */
  presence(place: Place): Column | undefined {
    const mayBeMissing =
      lineageOf(place).some(({ join }) => join?.how === 'left' || join?.how === 'outer') ||
      this.places.some(({ join }) => join?.how === 'right' || join?.how === 'outer');
    return mayBeMissing ? asDynamic(this.table.cols[this.nameOf(place, 'row', 'present')]!.notNull()) : undefined;
  }

  /** The joins through which one row of that model may appear several times, and whether they are declared to. */
  fanOutJoins(place: Place): { readonly through: Place; readonly isDeclared: boolean }[] {
    const above = lineageOf(place);
    return this.places.flatMap(through => {
      const isAbove = above.includes(through);
      return through.join?.[isAbove ? 'fansIn' : 'fansOut']
        ? [{ through, isDeclared: !(isAbove && through.join.isOneToMany) }]
        : [];
    });
  }

  /** The name of a column that numbers a model's rows, which costs more than a key does. */
  rowNumberOf(place: Place): string {
    return this.nameOf(place, 'row', 'number');
  }

  /** A model's columns under their own names, within any table built on this one. */
  columnsOf(place: Place, cols: Cols, onRead?: (name: string) => void): Cols {
    return lookup(name => {
      const column = this.nameOf(place, 'column', place.model.table.cols[name]!.getName());
      onRead?.(column);
      return cols[column];
    });
  }

  /** Unique across models, since neither an alias nor a field's name has a dot. */
  private nameOf(place: Place, kind: 'column' | 'dimension' | 'row', name: string): string {
    return `${place.path}${kind === 'column' ? ':' : `${kind}:`}${name}`;
  }

  /** Dimensions are computed before the join, so that they are NULL where there is no match. */
  private prepared(place: Place): AnyTable {
    const { model } = place;
    return asDynamic(
      model.table.select(c => [
        ...model.table.columns.map(name => c[name]!.name(this.nameOf(place, 'column', name))),
        ...[...model.dimensions.keys()].map(name =>
          attributeOf(model, name, c).name(this.nameOf(place, 'dimension', name)),
        ),
        sb.literal(1).name(this.nameOf(place, 'row', 'present')),
        sb.rowNumber().name(this.rowNumberOf(place)),
      ]),
    );
  }
}
