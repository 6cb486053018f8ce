import type { ValueNode } from '../nodes.js';
import type { WindowSpec } from '../values.js';
import { window } from '../values.js';

/** Puts an aggregate or an analytic function over `spec`, or adds `spec` to a window. Undefined for any other node. */
export function windowed(node: ValueNode, spec: WindowSpec): ValueNode | undefined {
  if (node.kind === 'aggregate' || node.kind === 'analytic') return window(node, spec);
  if (node.kind !== 'window') return undefined;
  return window(node.fn, {
    partitionBy: [...(spec.partitionBy ?? []), ...node.partitionBy],
    orderBy: node.orderBy.length > 0 ? node.orderBy : spec.orderBy,
    frame: spec.frame ?? node.frame,
  });
}
