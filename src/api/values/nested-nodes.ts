import { literal } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { call } from '../../ir/values.js';
import { arrayType, types } from '../../types/data-type.js';
import { isPlainObject } from '../options.js';
import { nodeOf, op, toNode } from './operands.js';

export function holdsExpression(input: unknown): boolean {
  if (nodeOf(input)) return true;
  return (Array.isArray(input) || isPlainObject(input)) && Object.values(input).some(holdsExpression);
}

/** An array or an object with expressions inside as a node. Anything else is left as it is. */
export function nested(input: unknown): unknown {
  if (nodeOf(input) || !holdsExpression(input)) return input;
  return Array.isArray(input) ? arrayNode(input) : structNode(input as Record<string, unknown>);
}

export const arrayNode = (elements: readonly unknown[]): ValueNode =>
  elements.length === 0 ? literal([], arrayType(types.null)) : op('array', elements.map(nested));

export function structNode(fields: Readonly<Record<string, unknown>>): ValueNode {
  const values = Object.values(fields).map(field => toNode(nested(field)));
  return call('struct', values, { names: Object.keys(fields) });
}
