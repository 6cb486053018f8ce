/** Computes a scalar value for one row, straight from the reference functions. */
import type { Call, Lambda, ValueNode } from '../../src/ir/nodes.js';
import type { ScalarFunction } from '../../src/reference/functions/index.js';
import { scalarFunction, siteOf } from '../../src/reference/functions/index.js';
import type { Datum } from '../../src/types/datum.js';
import { QueryError } from '../../src/types/errors.js';
import { loadDigests } from '../../src/reference/functions/digest.js';

await loadDigests();

/** One node as it was computed. Without a result, it failed. */
export interface Step {
  readonly node: ValueNode;
  readonly args: readonly Datum[];
  readonly result: Datum | undefined;
}

const functions = new WeakMap<Call, ScalarFunction>();

/** The value, or undefined where it fails. Every node that it computes is added to `steps`. */
export function interpret(root: ValueNode, read: (leaf: ValueNode) => Datum, steps: Step[]): Datum | undefined {
  const variables = new Map<ValueNode, Datum>();
  const compute = (node: Call, args: Datum[]): Datum => {
    if (node.op === 'coalesce') return node.args.reduce<Datum>((found, arg) => found ?? visit(arg), null);
    if (node.op === 'cases') {
      const at = node.args.findIndex((arg, index) => index % 2 === 1 && visit(arg));
      return visit(node.args[at + 1]!);
    }
    if (node.args[1]?.kind === 'lambda') {
      const {
        variables: [item, position],
        body,
      } = node.args[1] as Lambda;
      const each = (value: Datum, index: number) => (variables.set(item!, value).set(position!, index), visit(body));
      return (visit(node.args[0]!) as Datum[] | null)?.[node.op === 'arrayMap' ? 'map' : 'filter'](each) ?? null;
    }
    if (!functions.has(node)) functions.set(node, scalarFunction(node.op, siteOf(node))!);
    args.push(...node.args.map(visit));
    return functions.get(node)!(...args);
  };
  const visit = (node: ValueNode): Datum => {
    const args: Datum[] = [];
    let result: Datum | undefined;
    try {
      if (node.kind === 'call') return (result = compute(node, args));
      return (result =
        node.kind === 'literal' ? node.value : node.kind === 'variable' ? variables.get(node)! : read(node));
    } finally {
      steps.push({ node, args, result });
    }
  };
  try {
    return visit(root);
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}
