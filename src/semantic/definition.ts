import type * as sb from '../index.js';

/** Inside this module tables and values are dynamic; `typing.ts` gives users the exact types. */
export type AnyTable = sb.Table<sb.DynamicSchema>;
export type Cols = AnyTable['cols'];
export type Column = NonNullable<Cols[string]>;

export const TIME_GRAINS = ['second', 'minute', 'hour', 'day', 'week', 'month', 'quarter', 'year'] as const;
export type Grain = (typeof TIME_GRAINS)[number];
export type TimeGrain = Grain | `TIME_GRAIN_${Uppercase<Grain>}`;
export type JoinHow = 'left' | 'inner' | 'right' | 'outer';

export interface FieldDefinition {
  /** For a computed measure, the argument holds the other measures. */
  readonly expr: (c: Cols) => Column;
  readonly description: string | undefined;
}

export interface JoinDefinition {
  readonly model: ModelDefinition;
  readonly how: JoinHow;
  /** Absent for a cross join. */
  readonly on: ((left: Cols, right: Cols) => Column) | undefined;
  /** Whether a row of the joining model may meet several of the joined one's. */
  readonly fansOut: boolean;
  /** Whether a row of the joined model may meet several of the joining one's. */
  readonly fansIn: boolean;
  /** Whether it was declared so. Its many side then needs no key, even where no key proves the declaration. */
  readonly isOneToMany: boolean;
}

export interface ModelDefinition {
  readonly name: string;
  readonly description: string | undefined;
  readonly table: AnyTable;
  /** Names of dimensions or columns. */
  readonly primaryKey: readonly string[];
  readonly dimensions: ReadonlyMap<string, FieldDefinition>;
  readonly measures: ReadonlyMap<string, FieldDefinition>;
  readonly computed: ReadonlyMap<string, FieldDefinition>;
  readonly joins: ReadonlyMap<string, JoinDefinition>;
  readonly timeDimension: string | undefined;
  readonly smallestTimeGrain: Grain | undefined;
}

export const DEFINITION = Symbol('definition');

/** A dimension, or else the column of that name. */
export const attributeOf = (model: Pick<ModelDefinition, 'dimensions'>, name: string, c: Cols): Column =>
  model.dimensions.get(name)?.expr(c) ?? c[name]!;

/** An object whose every property is what `read` gives for its name. */
export const lookup = (read: (name: string) => unknown): Cols =>
  new Proxy({}, { get: (_, name) => (typeof name === 'string' ? read(name) : undefined) });

/** Static types that only the run time knows are dropped here, in one place. */
export const asDynamic = <Result extends Column | AnyTable = Column>(value: object): Result => value as Result;
