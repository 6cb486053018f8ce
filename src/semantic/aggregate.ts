import * as sb from '../index.js';
import type { AnyTable, Column } from './definition.js';
import { asDynamic } from './definition.js';
import type { Field, Place } from './fields.js';
import type { Condition } from './filters.js';
import { dependsOnOrder, referencesTable, overNoRows } from './introspect.js';
import { Joined } from './joined.js';

/** The groups of a query, and the rows that it keeps. */
export interface Grouping {
  readonly root: Place;
  /** The models that the keys and the conditions read. */
  readonly places: readonly Place[];
  readonly keys: readonly { readonly name: string; readonly value: Condition }[];
  readonly conditions: readonly Condition[];
}

/** The name under which `aggregateMeasures` gives a measure. No key's name has a dot. */
export const measureColumn = ({ fullName }: Field): string => `.${fullName}`;

const PRESENT = '..present';
const expressionOf = ({ place, name }: Field): ((c: AnyTable['cols']) => Column) =>
  place.model.measures.get(name)!.expr;

/**
 * The keys and the measures for each group. The measures of each model are aggregated over its own rows alone,
 * so no join made for another model can repeat them, and the results are then put side by side.
 */
export function aggregateMeasures(grouping: Grouping, measures: readonly Field[]): AnyTable {
  const { root, keys } = grouping;
  // The queried model decides which groups there are, even if it has no measure in the query.
  const owners = [...new Set([...(keys.length > 0 ? [root] : []), ...measures.map(({ place }) => place)])];
  const parts = owners.map(owner =>
    aggregateAt(
      grouping,
      owner,
      measures.filter(({ place }) => place === owner),
    ),
  );
  const keepsAllGroups = grouping.places.every(place => !hasRightJoin(place));
  if (parts.length === 1 && keepsAllGroups) return parts[0]!;
  if (keys.length === 0) return parts.reduce((left, right) => asDynamic(left.crossJoin(right)));
  return sideBySide(grouping, keepsAllGroups ? parts : [...parts, aggregateAt(grouping, root, [])], owners, measures);
}

const hasRightJoin = (place: Place | undefined): boolean =>
  place !== undefined && (place.join?.how === 'right' || place.join?.how === 'outer' || hasRightJoin(place.parent));

function aggregateAt({ root, places, keys, conditions }: Grouping, owner: Place, measures: readonly Field[]): AnyTable {
  const joined = new Joined(root, [...places, owner]);
  const valueOf = (field: Pick<Field, 'place' | 'name' | 'kind'>): Column => joined.valueOf(field);
  const presence = measures.length > 0 ? joined.presence(owner) : undefined;
  const tests = [...conditions.map(condition => condition(valueOf)), ...(presence ? [presence] : [])];
  let rows: AnyTable = tests.length > 0 ? joined.table.filter(tests) : joined.table;
  let groups = keys.map(({ name, value }) => value(valueOf).name(name));
  if (measures.length === 0) return asDynamic(rows.select(groups).distinct());

  // A join drops the order of the model's table, and the row numbers bring it back.
  const needsOrder =
    joined.hasJoins && measures.some(measure => dependsOnOrder(owner.model.table, expressionOf(measure)));
  const fanOutJoins = joined.fanOutJoins(owner);
  if (fanOutJoins.length > 0) {
    const repeater = fanOutJoins.find(({ isDeclared }) => isDeclared)?.through;
    const { name, primaryKey, dimensions } = owner.model;
    if (primaryKey.length === 0 && repeater) {
      throw new sb.IntegrityError(
        `The join to ${repeater.path.slice(0, -1)} can repeat the rows of ${name}, so ${measures[0]!.fullName} would count some twice. Give ${name} a primaryKey.`,
      );
    }
    const read = new Set(
      primaryKey.map(key =>
        valueOf({ place: owner, name: key, kind: dimensions.has(key) ? 'dimension' : 'column' }).getName(),
      ),
    );
    if (primaryKey.length === 0 || needsOrder) read.add(joined.rowNumberOf(owner));
    for (const measure of measures)
      expressionOf(measure)(joined.columnsOf(owner, joined.table.cols, column => read.add(column)));
    if (measures.some(measure => referencesTable(owner.model.table, expressionOf(measure)))) {
      for (const column of owner.model.table.columns)
        read.add(valueOf({ place: owner, name: column, kind: 'column' }).getName());
    }
    const once: AnyTable = asDynamic(rows.select(groups, [...read]).distinct());
    [rows, groups] = [once, keys.map(({ name }) => once.cols[name]!)];
  }
  if (needsOrder) rows = rows.orderBy(joined.rowNumberOf(owner));
  const metrics = (c: object): never =>
    Object.fromEntries(
      measures.map(measure => [
        measureColumn(measure),
        expressionOf(measure)(joined.columnsOf(owner, c as AnyTable['cols'])),
      ]),
    ) as never;
  return asDynamic(groups.length > 0 ? rows.groupBy(groups).agg(metrics) : rows.agg(metrics));
}

/** Stacks the parts and groups them again, which pairs NULL keys too, and faster than a join on them would. */
function sideBySide(
  { keys }: Grouping,
  parts: readonly AnyTable[],
  owners: readonly Place[],
  measures: readonly Field[],
): AnyTable {
  const partOf = (measure: Field): number => owners.indexOf(measure.place);
  const typeOf = (measure: Field): string => parts[partOf(measure)]!.cols[measureColumn(measure)]!.type();
  const stacked = parts
    .map((part, index): AnyTable => {
      const cell = (measure: Field): Column =>
        asDynamic(
          partOf(measure) === index
            ? part.cols[measureColumn(measure)]!
            : sb.literal(null, typeOf(measure).replace('!', '')),
        );
      return asDynamic(
        part.select(
          keys.map(({ name }) => name),
          measures.map(measure => cell(measure).name(measureColumn(measure))),
          sb.literal(index).name(PRESENT),
        ),
      );
    })
    .reduce((all, part) => asDynamic(all.union(part)));
  const merged = (measure: Field): Column => {
    const cells = stacked.cols[measureColumn(measure)]!;
    const found = asDynamic(/^!?(array|map|struct|json|geometry)/.test(typeOf(measure)) ? cells.first() : cells.max());
    const empty = overNoRows(measure.place.model.table, expressionOf(measure));
    if (empty.equals(sb.literal(null, empty.type().replace('!', '')))) return found;
    return asDynamic(
      typeOf(measure).startsWith('!')
        ? found.fillNull(empty)
        : sb.ifElse(stacked.cols[PRESENT]!.eq(partOf(measure)).any(), found, empty),
    );
  };
  return asDynamic(
    stacked
      .groupBy(keys.map(({ name }) => name))
      .agg(Object.fromEntries(measures.map(measure => [measureColumn(measure), merged(measure)])) as never),
  );
}
