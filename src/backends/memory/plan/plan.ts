import type { Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { rebuild, rewriteRelations } from '../../../ir/rebuild.js';
import { limit } from '../../../ir/relations.js';
import { resolveOrder } from '../../../ir/rewrites/order.js';
import { pruneColumns } from '../../../ir/rewrites/prune.js';
import { relationsIn, valuesIn } from '../../../ir/traverse.js';
import { repeated } from './analysis.js';
import { postponeCrossJoins } from './join-order.js';
import { pushDownPredicates } from './pushdown.js';

/** A query as it will run, with the nodes whose results are worth keeping. */
export interface Plan {
  readonly root: Relation;
  readonly sharedRelations: ReadonlySet<Relation>;
  readonly sharedValues: ReadonlySet<ValueNode>;
}

export function planQuery(query: Relation): Plan {
  let root = pushDownPredicates(pruneColumns(resolveOrder(query)));
  root = pruneColumns(rewriteRelations(root, node => postponeCrossJoins(node) ?? limitFirst(node)));
  const relations = relationsIn(root);
  const sharedRelations = repeated(relations.map(relation => relation.children));
  const sharedValues = new Set<ValueNode>();
  for (const { values, inputs, children } of relations) {
    // A subquery may be asked again for other rows.
    for (const subquery of children.slice(inputs.length)) sharedRelations.add(subquery);
    for (const value of repeated([values, ...valuesIn(values).map(node => node.children)])) sharedValues.add(value);
  }
  return { root, sharedRelations, sharedValues };
}

/** Computes columns only for the rows that a limit keeps. */
function limitFirst(node: Relation): Relation | undefined {
  if (node.kind !== 'limit') return undefined;
  const projections: Relation[] = [];
  let source = node.input;
  for (; source.kind === 'project' && !(source.flags & (Has.window | Has.volatile)); source = source.input) {
    projections.push(source);
  }
  if (projections.length === 0) return undefined;
  return projections.reduceRight((input, step) => rebuild(step, [input]), limit(source, node.count, node.offset));
}
