import type { ValueNode } from '../nodes.js';
import { Has } from '../nodes.js';
import { valueRewriter } from '../traverse.js';
import type { WindowSpec } from '../values.js';
import { window } from '../values.js';

/** Puts each bare aggregate and analytic function of a value over `spec`, and adds `spec` to the windows it has. */
export function overWindow(value: ValueNode, spec: WindowSpec): ValueNode {
  const mask = Has.aggregate | Has.analytic | Has.window;
  return valueRewriter({
    enter: node => (node.flags & mask ? undefined : node),
    leave: node => windowed(node, spec),
  })(value);
}

/** One step of `overWindow`: undefined for a node that is no aggregate, analytic function or window. */
export function windowed(node: ValueNode, spec: WindowSpec): ValueNode | undefined {
  if (node.kind === 'aggregate' || node.kind === 'analytic') return window(node, spec);
  if (node.kind !== 'window') return undefined;
  return window(node.fn, {
    partitionBy: [...(spec.partitionBy ?? []), ...node.partitionBy],
    orderBy: node.orderBy.length > 0 ? node.orderBy : spec.orderBy,
    frame: spec.frame ?? node.frame,
  });
}
