import { didYouMean } from '../entries/extend.js';
import * as sb from '../index.js';
import type { Grouping } from './aggregate.js';
import { aggregateMeasures, measureColumn } from './aggregate.js';
import type { AnyTable, Column, TimeGrain } from './definition.js';
import { attributeOf, asDynamic } from './definition.js';
import type { Field, FieldKind, Fields } from './fields.js';
import { isMeasure, outputName } from './fields.js';
import type { Condition } from './filters.js';
import { callbackFields, conditionsOf } from './filters.js';
import { blank } from './introspect.js';
import type { TimeRange } from './time.js';
import { allowedGrain, withinRange } from './time.js';

/** A query as it may come from JSON. Everything in it is checked. */
export interface LooseQuery {
  readonly dimensions?: readonly unknown[] | undefined;
  readonly measures?: readonly unknown[] | undefined;
  readonly filters?: unknown;
  readonly orderBy?: readonly unknown[] | undefined;
  readonly limit?: number | undefined;
  readonly timeRange?: TimeRange | undefined;
  readonly timeGrain?: TimeGrain | undefined;
}

const KEYS = ['dimensions', 'measures', 'filters', 'orderBy', 'limit', 'timeRange', 'timeGrain'];
const MEASURES: readonly FieldKind[] = ['measure', 'computed'];

const listOf = (given: unknown): unknown[] => {
  if (given === undefined || given === null) return [];
  return Array.isArray(given) ? given : [given];
};

/** The value of any field, given those of the ones that are not computed from others. */
export function withComputed(fields: Fields, valueOf: (field: Field) => Column): (field: Field) => Column {
  const resolve = (field: Field, pending: readonly Field[]): Column => {
    if (field.kind !== 'computed') return valueOf(field);
    if (pending.includes(field)) throw new sb.IntegrityError(`The measure ${field.fullName} is computed from itself.`);
    const others = callbackFields(fields, field.place.path, other => resolve(other, [...pending, field]), MEASURES);
    return field.place.model.computed.get(field.name)!.expr(others);
  };
  return field => resolve(field, []);
}

/** A value with a field's type, over its own model alone. */
export function sampleOf({ place: { model }, name, kind }: Field): Column {
  const { cols } = blank(model.table);
  if (kind === 'measure') return model.measures.get(name)!.expr(cols);
  return kind === 'column' ? cols[name]! : attributeOf(model, name, cols);
}

/** The fields that a condition reads, found by trying it out. */
function fieldsIn(fields: Fields, condition: Condition): Field[] {
  const read = new Set<Field>();
  condition(withComputed(fields, field => (read.add(field), sampleOf(field))));
  return [...read];
}

/** `filterKinds` says what a filter's names may stand for. */
export function buildQuery(fields: Fields, query: LooseQuery, filterKinds: readonly FieldKind[]): AnyTable {
  const unknown = Object.keys(query).find(key => !KEYS.includes(key));
  if (unknown !== undefined)
    throw new sb.DataTypeError(`A query has no key ${JSON.stringify(unknown)}.${didYouMean(unknown, KEYS)}`);
  const { root } = fields;
  const timeField = (): Field => {
    if (root.model.timeDimension !== undefined) return fields.find(root.model.timeDimension, ['dimension']);
    throw new sb.IntegrityError(
      `The model ${root.model.name} has no timeDimension, so it takes no timeRange or timeGrain.`,
    );
  };
  const grain = query.timeGrain ? allowedGrain(root.model, query.timeGrain) : undefined;
  const dimensions = [
    ...new Set([
      ...listOf(query.dimensions).map(name => fields.find(name, ['dimension'])),
      ...(grain ? [timeField()] : []),
    ]),
  ];
  const measures = [...new Set(listOf(query.measures).map(name => fields.find(name, MEASURES)))];
  if (dimensions.length + measures.length === 0)
    throw new sb.IntegrityError('A query needs at least one dimension or measure.');

  const conditions = listOf(query.filters).flatMap(filter => conditionsOf(filter, fields, filterKinds));
  if (query.timeRange) conditions.push(valueOf => withinRange(valueOf(timeField()), query.timeRange!));
  const before = conditions.filter(condition => !fieldsIn(fields, condition).some(isMeasure));
  const after = conditions.filter(condition => !before.includes(condition));
  const order = listOf(query.orderBy).map(entry => sortKeyOf(entry, fields));

  const reading =
    (field: Field): Condition =>
    valueOf =>
      valueOf(field);
  const keyOf = (field: Field): Condition =>
    grain && field === timeField() ? valueOf => asDynamic(valueOf(field).truncate(grain)) : reading(field);
  const grouping: Grouping = {
    root,
    places: [...dimensions, ...before.flatMap(condition => fieldsIn(fields, condition))].map(({ place }) => place),
    keys: dimensions.map(field => ({ name: outputName(field), value: keyOf(field) })),
    conditions: before,
  };
  const needed = [...measures.map(reading), ...after, ...order.map(({ field }) => reading(field))].flatMap(condition =>
    fieldsIn(fields, condition),
  );
  let result = aggregateMeasures(grouping, [...new Set(needed.filter(isMeasure))]);

  const { cols } = result;
  const valueOf = withComputed(fields, field => {
    if (isMeasure(field)) return cols[measureColumn(field)]!;
    if (dimensions.includes(field)) return cols[outputName(field)]!;
    throw new sb.IntegrityError(
      `${field.fullName} is not among the query's dimensions, so the groups cannot be sorted by it, or filtered by it together with a measure.`,
    );
  });
  if (after.length > 0) result = result.filter(after.map(condition => condition(valueOf)));
  if (order.length > 0)
    result = result.orderBy(
      order.map(({ field, descending }) => (descending ? valueOf(field).desc() : valueOf(field).asc())),
    );
  result = asDynamic(result.select([...dimensions, ...measures].map(field => valueOf(field).name(outputName(field)))));
  return query.limit === undefined || query.limit === null ? result : result.limit(query.limit);
}

function sortKeyOf(entry: unknown, fields: Fields): { field: Field; descending: boolean } {
  const [name, direction = 'asc'] = listOf(entry);
  if (!/^(asc|desc)$/i.test(String(direction)))
    throw new sb.DataTypeError(
      `orderBy takes pairs of a field and 'asc' or 'desc', but got ${JSON.stringify(direction)}.`,
    );
  return { field: fields.find(name, ['dimension', ...MEASURES]), descending: /^desc$/i.test(String(direction)) };
}
