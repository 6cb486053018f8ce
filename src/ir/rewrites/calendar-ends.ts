/**
 * Most engines hold no date beyond the years 1 to 9999, but tables mark "no end" by the last one, and queries add a
 * day to it. The calendar repeats every 400 years, so such a sum can be compared and measured 400 years further in.
 */
import { types } from '../../types/data-type.js';
import { toDatum } from '../../types/datum.js';
import { literal } from '../leaves.js';
import type { Call, ValueNode } from '../nodes.js';
import { call, withChildren } from '../values.js';

const COMPARISONS = new Set(['eq', 'ne', 'lt', 'le', 'gt', 'ge', 'between']);

const isSum = (value: ValueNode): value is Call =>
  value.kind === 'call' &&
  (value.op === 'addInterval' ? value.type.kind !== 'time' : value.op === 'cast' && isSum(value.args[0]!));

const startOf = (value: ValueNode): ValueNode => (isSum(value) ? startOf(value.args[0]!) : value);

const isNear = (value: ValueNode, end: number): ValueNode =>
  call(end > 0 ? 'ge' : 'lt', [value, literal(toDatum(end > 0 ? '9600-01-01' : '0401-01-01', value.type), value.type)]);

const cycled = (value: ValueNode, sign: number): ValueNode =>
  call('addInterval', [value, literal({ months: sign * 4800, days: 0, microseconds: 0 }, types.interval)]);

/** The same place in the calendar's cycle, with room on both sides. */
export const awayFromCalendarEnds = (value: ValueNode): ValueNode =>
  call('cases', [value, ...[-1, 1].flatMap(end => [isNear(value, end), cycled(value, -end)])]);

/** The same call, in a form that needs no date beyond the calendar's ends. Undefined for any other call. */
export function acrossCalendarEnds(node: Call): ValueNode | undefined {
  const compares = COMPARISONS.has(node.op);
  if (!(compares || node.op === 'delta' || node.op === 'elapsed') || !node.args.some(isSum)) return undefined;
  const branches = [-1, 1].flatMap(sign => {
    const moved = (value: ValueNode): ValueNode => {
      if (isSum(value)) return withChildren(value, [moved(value.args[0]!), ...value.args.slice(1)]);
      const result = cycled(value, sign);
      // A date at the other end cannot move, and compares the same without.
      return compares ? call('cases', [result, isNear(value, sign), value]) : result;
    };
    const tests = node.args.filter(isSum).map(sum => isNear(startOf(sum), -sign));
    return [tests.reduce((any, test) => call('or', [any, test])), withChildren(node, node.args.map(moved))];
  });
  return call('cases', [node, ...branches]);
}
