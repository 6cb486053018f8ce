import type { Aggregate, Column, Relation, Subquery, ValueNode } from './nodes.js';
import { Has } from './nodes.js';
import {
  aggregation,
  barrier,
  distinct,
  filter,
  join,
  limit,
  pick,
  project,
  rawQuery,
  setOp,
  sort,
  unnest,
} from './relations.js';
import { relationsIn, sameItems, valueRewriter } from './traverse.js';
import { subquery, withKeyValues } from './values.js';

/** The same relation over other inputs and values. It is returned as it is when neither differs. */
export function rebuild(
  node: Relation,
  inputs: readonly Relation[],
  values: readonly ValueNode[] = node.values,
): Relation {
  if (sameItems(inputs, node.inputs) && sameItems(values, node.values)) return node;
  const input = inputs[0]!;
  const { names } = node.schema;
  switch (node.kind) {
    case 'scan':
      return node;
    case 'project':
      return project(input, names, values);
    case 'filter':
      return filter(input, values);
    case 'aggregation':
      return aggregation(
        input,
        names,
        values.slice(0, node.keys.length),
        values.slice(node.keys.length) as Aggregate[],
      );
    case 'sort':
      return sort(input, withKeyValues(node.keys, values));
    case 'limit':
      return limit(input, node.count, node.offset);
    case 'distinct':
      return distinct(input);
    case 'barrier':
      return barrier(input);
    case 'join':
      return join(
        node.how,
        input,
        inputs[1]!,
        values.slice(0, node.on.length),
        names,
        values.slice(node.on.length) as Column[],
      );
    case 'setOp':
      return setOp(node.op, input, inputs[1]!, node.distinct);
    case 'unnest':
      return unnest(input, node.name, node.offset, node.keepEmpty);
    case 'rawQuery': {
      let next = 0;
      const parts = node.parts.map(part => (typeof part === 'object' ? (values[next++] as typeof part) : part));
      return rawQuery(node.schema, inputs, { ...node, parts });
    }
  }
}

/** The relation over an input that has more columns, which stay out of its own. */
export function rebuildOnWider(node: Relation, input: Relation, values: readonly ValueNode[]): Relation {
  const result = rebuild(node, [input], values);
  return result.schema.names.length > node.schema.names.length ? pick(result, node.schema.names) : result;
}

/** The values of a relation, with each subquery over the relation that `replace` gives for it. */
export function replaceSubqueries(
  values: readonly ValueNode[],
  replace: (subquery: Subquery) => Relation,
): readonly ValueNode[] {
  if (!values.some(value => value.flags & Has.subquery)) return values;
  const rewrite = valueRewriter({
    enter: value => (value.flags & Has.subquery ? undefined : value),
    leave(value) {
      if (value.kind !== 'subquery') return undefined;
      const relation = replace(value);
      if (relation === value.relation) return undefined;
      const args = relation.outers.map(slot => value.args[value.relation.outers.indexOf(slot)] ?? slot);
      return subquery(value.form, relation, value.needle, args);
    },
  });
  return values.map(rewrite);
}

/**
 * Rewrites a graph from the leaves up, subqueries included, visiting a shared relation once. `rewrite` gets
 * each relation with its children already replaced, and must keep its column names and types. A caller that
 * has the relations of `root` at hand may pass them.
 */
export function rewriteRelations(
  root: Relation,
  rewrite: (relation: Relation) => Relation | undefined,
  relations: readonly Relation[] = relationsIn(root),
): Relation {
  let replaced: Map<Relation, Relation> | undefined;
  const current = (relation: Relation): Relation => replaced?.get(relation) ?? relation;
  for (const node of relations) {
    const rebuilt =
      replaced && node.children.some(child => current(child) !== child)
        ? rebuild(
            node,
            node.inputs.map(current),
            replaceSubqueries(node.values, value => current(value.relation)),
          )
        : node;
    const result = rewrite(rebuilt) ?? rebuilt;
    if (result !== node) (replaced ??= new Map()).set(node, result);
  }
  return current(root);
}
