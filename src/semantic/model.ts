import { didYouMean } from '../entries/extend.js';
import * as sb from '../index.js';
import type { AnyTable, Cols, FieldDefinition, ModelDefinition, TimeGrain } from './definition.js';
import { attributeOf, DEFINITION, asDynamic } from './definition.js';
import type { JsonSchema, ModelDescription } from './describe.js';
import { describeModel, schemaOfQuery } from './describe.js';
import { Fields } from './fields.js';
import { blank, measured } from './introspect.js';
import type { Join, JoinMaker } from './joins.js';
import type { LooseQuery } from './query.js';
import { buildQuery } from './query.js';
import { parseGrain } from './time.js';
import type {
  FieldSpec,
  FieldValues,
  ModelShape,
  Query,
  ResultSchema,
  SHAPE,
  ShapeFrom,
  TypesOf,
  WithMeasures,
} from './typing.js';

type FieldSpecs<Argument, Result = sb.Typed> = Readonly<Record<string, FieldSpec<Argument, Result>>>;

export interface ModelSpec<S, Dimensions, Measures, Joins, Time> {
  /** The table's name by default. */
  readonly name?: string;
  readonly description?: string;
  readonly table: sb.Table<S>;
  /** The columns or dimensions that tell the rows apart. */
  readonly primaryKey?: NoInfer<
    ((keyof S | keyof Dimensions) & string) | readonly ((keyof S | keyof Dimensions) & string)[]
  >;
  readonly dimensions?: Dimensions;
  readonly measures?: Measures;
  readonly joins?: Joins;
  readonly timeDimension?: Time;
  readonly smallestTimeGrain?: TimeGrain;
}

/** A table with named dimensions, measures and joins. `semanticModel` makes one. */
export class SemanticModel<out M extends ModelShape = ModelShape> {
  declare readonly [SHAPE]: M;
  readonly [DEFINITION]: ModelDefinition;
  readonly name: string;
  readonly #fields: Fields;

  constructor(definition: ModelDefinition) {
    this[DEFINITION] = definition;
    this.name = definition.name;
    this.#fields = new Fields(definition);
    describeModel(this.#fields);
  }

  /**
   * The model with more measures, computed after aggregation from its own and from those of joined models.
   *
   * @example
   * import { semanticModel } from 'spoonbill/semantic';
   * const sales = semanticModel({ table: sb.memtable({ amount: [1, 2] }), measures: { revenue: c => c.amount.sum(), n: () => sb.count() } });
   * const withAverage = sales.compute({ average: m => m.revenue.div(m.n) });
   * await withAverage.query({ measures: ['average'] }).execute(); // => [{ average: 1.5 }]
   */
  compute<Own extends ModelShape, Computed extends FieldSpecs<FieldValues<Own['measures']>>>(
    this: { readonly [SHAPE]: Own },
    measures: Computed,
  ): SemanticModel<WithMeasures<Own, TypesOf<Computed>>>;
  compute(measures: LooseFields): unknown {
    const definition = this[DEFINITION];
    checkNames([
      ...definition.dimensions.keys(),
      ...definition.measures.keys(),
      ...definition.computed.keys(),
      ...Object.keys(measures),
    ]);
    return new SemanticModel({ ...definition, computed: new Map([...definition.computed, ...fieldsOf(measures)]) });
  }

  /**
   * An ordinary lazy table with a row for each group: the dimensions, then the measures.
   *
   * @example
   * import { semanticModel } from 'spoonbill/semantic';
   * const table = sb.memtable({ city: ['Oslo', 'Oslo', 'Lima'], amount: [1, 2, 9] });
   * const sales = semanticModel({ table, dimensions: { city: c => c.city }, measures: { revenue: c => c.amount.sum() } });
   * const small = sales.query({ dimensions: ['city'], measures: ['revenue'], filters: '_.revenue < 5' });
   * await small.execute(); // => [{ city: 'Oslo', revenue: 3 }]
   */
  query<
    Own extends ModelShape,
    Dimension extends keyof Own['dimensions'] = never,
    Measure extends keyof Own['measures'] = never,
    Grain extends TimeGrain | undefined = undefined,
  >(
    this: { readonly [SHAPE]: Own },
    query: Query<Own, Dimension, Measure, Grain>,
  ): sb.Table<ResultSchema<Own, Dimension, Measure, Grain>>;
  query(query: LooseQuery): unknown {
    return buildQuery(this.#fields, query, ['dimension', 'measure', 'computed', 'column']);
  }

  /**
   * Like `query`, for one that comes from outside as JSON. Its filters can name only dimensions and measures, so the
   * table's other columns stay hidden.
   *
   * @example
   * import { semanticModel } from 'spoonbill/semantic';
   * const sales = semanticModel({ table: sb.memtable({ amount: [1, 2] }), measures: { revenue: c => c.amount.sum() } });
   * await sales.queryFromJson(JSON.parse('{ "measures": ["revenue"] }')).execute(); // => [{ revenue: 3 }]
   */
  queryFromJson(query: unknown): sb.Table<sb.DynamicSchema> {
    if (typeof query !== 'object' || query === null || Array.isArray(query))
      throw new sb.DataTypeError('A query is an object with dimensions or measures.');
    return buildQuery(this.#fields, query, ['dimension', 'measure', 'computed']);
  }

  /**
   * The fields with their types and descriptions, as JSON data.
   *
   * @example
   * import { semanticModel } from 'spoonbill/semantic';
   * const sales = semanticModel({ table: sb.memtable({ amount: [1] }), measures: { n: { expr: () => sb.count(), description: 'Sales' } } });
   * sales.describe().measures; // => [{ name: 'n', type: 'int64', description: 'Sales' }]
   */
  describe(): ModelDescription {
    return describeModel(this.#fields);
  }
}

/**
 * The JSON Schema of a query, for tool-calling clients. With a model it lists that model's names.
 *
 * @example
 * import { queryJsonSchema } from 'spoonbill/semantic';
 * queryJsonSchema().properties.limit; // => { type: 'integer', minimum: 0 }
 */
export function queryJsonSchema(model?: SemanticModel): JsonSchema {
  return schemaOfQuery(model?.describe());
}

/**
 * Defines a model. Every field and join is tried out at once, so a mistake shows here and not in a later query.
 *
 * @example
 * import { semanticModel } from 'spoonbill/semantic';
 * const sales = semanticModel({
 *   table: sb.memtable({ amount: [1, 2] }),
 *   measures: { revenue: c => c.amount.sum(), n: () => sb.count() },
 * });
 * await sales.query({ measures: ['revenue', 'n'] }).execute(); // => [{ revenue: 3, n: 2 }]
 */
export function semanticModel<
  S,
  Dimensions extends FieldSpecs<sb.Columns<S>> = Record<never, FieldSpec<sb.Columns<S>, sb.Typed>>,
  Measures extends FieldSpecs<sb.Columns<S>, sb.Typed<string, 'scalar'>> = Record<never, never>,
  Joins extends Readonly<Record<string, Join<S>>> = Record<never, never>,
  const Time extends (keyof S | keyof Dimensions) & string = never,
>(
  spec: ModelSpec<S, Dimensions, Measures, Joins, Time> & {
    readonly dimensions?: FieldSpecs<sb.Columns<S>>;
    readonly measures?: FieldSpecs<sb.Columns<S>>;
    readonly joins?: Readonly<Record<string, Join<NoInfer<S>>>>;
  },
): SemanticModel<ShapeFrom<S, Dimensions, Measures, Joins, Time>> {
  return new SemanticModel(definitionOf(spec as unknown as LooseSpec));
}

type LooseFields = FieldSpecs<Cols>;
type LooseSpec = ModelSpec<sb.DynamicSchema, LooseFields, LooseFields, Record<string, Join<sb.DynamicSchema>>, string>;

const KEYS = [
  'name',
  'description',
  'table',
  'primaryKey',
  'dimensions',
  'measures',
  'joins',
  'timeDimension',
  'smallestTimeGrain',
];

function fieldsOf(specs: LooseFields = {}, rowCount?: sb.Value): Map<string, FieldDefinition> {
  const entries = Object.entries(specs).map(([name, spec]): [string, FieldDefinition] => {
    const { expr, description } = typeof spec === 'function' ? { expr: spec, description: undefined } : spec;
    if (typeof expr !== 'function')
      throw new sb.DataTypeError(`The field ${JSON.stringify(name)} needs a callback, or { expr, description }.`);
    if (expr.length > 1)
      throw new sb.DataTypeError(
        `The callback of ${JSON.stringify(name)} takes one argument. To use other measures, add it with .compute({ … }).`,
      );
    const checked: FieldDefinition['expr'] = c => {
      const value = expr(c);
      // As a whole measure, the table's own count can only mean that of each group.
      if (value instanceof sb.Value) return asDynamic(rowCount?.equals(value) ? sb.count() : value);
      throw new sb.DataTypeError(`The callback of the field ${JSON.stringify(name)} must return an expression.`);
    };
    return [name, { expr: checked, description }];
  });
  return new Map(entries);
}

function checkNames(names: readonly string[]): void {
  const dotted = names.find(name => /[.:]/.test(name));
  if (dotted !== undefined)
    throw new sb.IntegrityError(`The name ${JSON.stringify(dotted)} cannot have a dot or a colon.`);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new sb.IntegrityError(`The model has two fields named ${JSON.stringify(twice)}.`);
}

function definitionOf(spec: LooseSpec): ModelDefinition {
  const unknown = Object.keys(spec).find(key => !KEYS.includes(key));
  if (unknown !== undefined)
    throw new sb.DataTypeError(`A model has no key ${JSON.stringify(unknown)}.${didYouMean(unknown, KEYS)}`);
  const { table, description, timeDimension, joins = {} } = spec;
  if (!(table instanceof sb.Table))
    throw new sb.DataTypeError('A model needs a table. If it is a promise, await it first.');
  const own = {
    table,
    primaryKey: [spec.primaryKey ?? []].flat() as string[],
    dimensions: fieldsOf(spec.dimensions),
    measures: fieldsOf(spec.measures, table.count()),
    computed: new Map(),
  };

  checkNames([...own.dimensions.keys(), ...own.measures.keys()]);
  checkNames(Object.keys(joins));

  const probe = blank(table);
  for (const key of own.primaryKey) attributeOf(own, key, probe.cols);
  for (const { expr } of own.measures.values()) measured(probe, expr);
  const timeType = timeDimension === undefined ? undefined : attributeOf(own, timeDimension, probe.cols).type();
  if (timeType && !/^!?(date|timestamp)/.test(timeType))
    throw new sb.DataTypeError(
      `The timeDimension needs to be a date or a timestamp, but ${timeDimension} is ${timeType}.`,
    );
  const smallest = spec.smallestTimeGrain === undefined ? undefined : parseGrain(spec.smallestTimeGrain);
  const isTooFine = timeType?.endsWith('date') && (!smallest || ['second', 'minute', 'hour'].includes(smallest));

  const joined = Object.entries(joins).map(([alias, join]) => {
    if (typeof join !== 'function')
      throw new sb.DataTypeError(`The join ${JSON.stringify(alias)} needs joinOne, joinMany, joinCross or join.`);
    return [alias, (join as unknown as JoinMaker)(own)] as const;
  });
  return {
    ...own,
    name: spec.name ?? sourceName(table),
    description,
    timeDimension,
    smallestTimeGrain: isTooFine ? 'day' : smallest,
    joins: new Map(joined),
  };
}

function sourceName(table: AnyTable): string {
  const [first] = Object.values(sb.lineage(table)).flat();
  return first?.kind === 'table' ? first.source.replace(/.*\./, '') : 'model';
}
