import { equalNodes } from '../ir/equality.js';
import { column } from '../ir/leaves.js';
import type { Aggregate, Column, Relation, ValueNode } from '../ir/nodes.js';
import { Has } from '../ir/nodes.js';
import { aggregation, filter, project } from '../ir/relations.js';
import { sameItems, valueRewriter } from '../ir/traverse.js';
import { IntegrityError } from '../types/errors.js';
import { freshName } from '../types/schema.js';
import type { Scope } from './scope.js';

export interface Named {
  readonly names: readonly string[];
  readonly values: readonly ValueNode[];
}

/**
 * Builds `GROUP BY` as an Aggregation of bare aggregates, a Filter for `having`, and a Project for whatever is
 * computed from them. `keys` are bound to `input`; `metrics` and `having` are as the user wrote them.
 */
export function groupedRelation(
  input: Relation,
  scope: Scope,
  keys: Named,
  metrics: Named,
  having: readonly ValueNode[] = [],
): Relation {
  const names = [...keys.names];
  const taken = new Set([...keys.names, ...metrics.names]);
  const measures: Aggregate[] = [];
  const measured = new Set<ValueNode>();
  let wholeMetric: string | undefined;
  const bind = scope.groupBinder(keys.values, measure => {
    const name = wholeMetric ?? freshName(`_${measure.op}${measures.length + 1}`, taken);
    const reference = column(name, measure.type);
    names.push(name);
    measures.push(measure);
    measured.add(reference);
    return reference;
  });
  const keyColumns = keys.values.map((key, index) => column(keys.names[index]!, key.type));
  const overGroups = valueRewriter({
    enter(node) {
      if (measured.has(node) || !(node.flags & (Has.column | Has.volatile))) return node;
      const isKey = (key: ValueNode): boolean => key.depth === node.depth && equalNodes(key, node);
      const key = keyColumns[keys.values.findIndex(isKey)];
      if (!key && node.kind === 'column') throw notAggregated(node);
      return key;
    },
  });
  const outputs = metrics.values.map((metric, index) => {
    if (
      metrics.names[index] === 'by' &&
      metric.kind === 'literal' &&
      [metric.value].flat().every(name => input.schema.has(name as string))
    ) {
      throw new IntegrityError('agg takes no { by }. Call groupBy first.');
    }
    wholeMetric = metric.kind === 'aggregate' ? metrics.names[index] : undefined;
    const bound = bind(metric);
    return measured.has(bound) ? bound : overGroups(bound);
  });
  wholeMetric = undefined;
  const predicates = having.map(predicate => overGroups(bind(predicate)));

  let result: Relation = aggregation(input, names, keys.values, measures);
  if (predicates.length > 0) result = filter(result, predicates);
  const wanted = [...keys.names, ...metrics.names];
  return sameItems(names, wanted) ? result : project(result, wanted, [...keyColumns, ...outputs]);
}

function notAggregated({ name }: Column): IntegrityError {
  return new IntegrityError(
    `The column ${JSON.stringify(name)} is neither aggregated nor a group key. Aggregate it, as with .sum() or .first(), or add it to groupBy.`,
  );
}
