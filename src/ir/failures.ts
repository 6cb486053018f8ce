/** Which operations can fail on a row, so that it matters for which rows they are computed. */
import { commonType } from '../types/promotion.js';
import { isNumeric, isTemporal, sameType } from '../types/data-type.js';
import type { ValueNode } from './nodes.js';

const REJECTING = new Set(['udf', 'strptime', 'makeDate', 'makeTime', 'map']);
// prettier-ignore
const OVERFLOWING = new Set([
  'add', 'sub', 'mul', 'div', 'floorDiv', 'pow', 'exp', 'negate', 'abs', 'floor', 'ceil', 'round', 'repeat', 'cast',
  'addInterval', 'asInterval', 'intervalAdd', 'intervalMul', 'fromEpoch', 'timeBucket', 'toWallClock', 'fromWallClock',
  'arraySum', 'arrayRepeat', 'range', 'timestampRange',
]);

/** Whether the node itself fails on ordinary values that are not meant for it, as a cast does on other text. */
export function rejectsValues(node: ValueNode): boolean {
  if (node.kind !== 'call') return false;
  if (node.op !== 'cast') return REJECTING.has(node.op);
  const [from, to] = [node.args[0]!.type, node.type];
  const prints = to.kind === 'string' && (isNumeric(from) || from.kind === 'boolean');
  return !prints && !isTemporal(from) && from.kind !== 'boolean' && !sameType(commonType(from, to) ?? from, to);
}

/** Whether the node itself rejects values, or overflows on extreme ones. */
export const mayFail = (node: ValueNode): boolean =>
  node.kind === 'call' && (REJECTING.has(node.op) || OVERFLOWING.has(node.op));
