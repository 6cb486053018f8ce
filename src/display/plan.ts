import type { Relation } from '../ir/nodes.js';
import { relationsIn } from '../ir/traverse.js';
import { describeRelation } from './describe.js';

const MAX_DETAILS = 30;

/** The steps of a relation, first to last, each naming the ones that it reads. */
export function formatPlan(root: Relation): string {
  const names = new Map(relationsIn(root).map((node, index) => [node, `r${index}`]));
  const nameOf = (node: Relation): string => names.get(node)!;
  const steps = [...names].map(([node, name]) => {
    const { title, details } = describeRelation(node, nameOf);
    const shown =
      details.length > MAX_DETAILS
        ? [...details.slice(0, MAX_DETAILS), `… and ${details.length - MAX_DETAILS} more`]
        : details;
    const inputs = node.inputs.length > 0 ? ` (${node.inputs.map(nameOf).join(', ')})` : '';
    return [`${name} = ${title}${inputs}`, ...shown].join('\n    ');
  });
  return steps.join('\n');
}
