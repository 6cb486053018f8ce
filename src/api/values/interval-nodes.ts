import { describeValue } from '../../ir/check.js';
import { literal } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import type { TemporalUnit } from '../../ir/operations/temporal.js';
import { UNIT_SPANS } from '../../ir/operations/temporal.js';
import { postOrder } from '../../ir/traverse.js';
import { types } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
import { describeInput } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import { checkOptions, isPlainObject } from '../options.js';
import { nodeOf, op } from './operands.js';

export const PLURAL_UNITS = Object.keys(UNIT_SPANS).map(unit => `${unit}s`);

export function intervalLiteral(months: number, days: number, microseconds: number): ValueNode {
  if (![months, days, microseconds].every(Number.isSafeInteger)) throw new DataTypeError('The interval is too long.');
  // Adding zero turns -0 into 0.
  return literal({ months: months + 0, days: days + 0, microseconds: microseconds + 0 }, types.interval);
}

export const constantInterval = (node: ValueNode): Interval | undefined =>
  node.kind === 'literal' && node.type.kind === 'interval' ? ((node.value as Interval | null) ?? undefined) : undefined;

/** An interval expression as it is, or the sum of parts such as `{ days: 3, hours: c.n }`. */
export function intervalNode(input: unknown): ValueNode {
  if (input === null) return literal(null, types.interval);
  const node = nodeOf(input);
  if (node && (node.type.kind === 'interval' || node.type.kind === 'null')) return node;
  if (node || !isPlainObject(input)) {
    const given = node ? describeValue(node) : describeInput(input);
    throw new DataTypeError(`An interval is needed, such as sb.interval({ days: 1 }), but got: ${given}.`);
  }
  const sum = { months: 0, days: 0, microseconds: 0 };
  const computed: ValueNode[] = [];
  for (const [plural, count] of Object.entries(checkOptions('interval', input, PLURAL_UNITS))) {
    const unit = plural.slice(0, -1) as TemporalUnit;
    if (count === undefined) continue;
    if (typeof count !== 'number') computed.push(op('asInterval', [count], { unit }));
    else if (Number.isSafeInteger(count)) sum[UNIT_SPANS[unit][0]] += count * UNIT_SPANS[unit][1];
    else
      throw new DataTypeError(`An interval needs a whole number of ${plural}, but got ${count}. Use a smaller unit.`);
  }
  if (computed.length === 0 || sum.months || sum.days || sum.microseconds) {
    computed.push(intervalLiteral(sum.months, sum.days, sum.microseconds));
  }
  return computed.reduce(addIntervals);
}

export function addIntervals(left: ValueNode, right: ValueNode): ValueNode {
  const [a, b] = [constantInterval(left), constantInterval(right)];
  if (!a || !b) return op('intervalAdd', [left, right]);
  return intervalLiteral(a.months + b.months, a.days + b.days, a.microseconds + b.microseconds);
}

export function scaleInterval(node: ValueNode, factor: unknown): ValueNode {
  const span = constantInterval(node);
  if (span && typeof factor === 'number' && Number.isSafeInteger(factor)) {
    return intervalLiteral(span.months * factor, span.days * factor, span.microseconds * factor);
  }
  const isCounted = node.kind === 'call' && node.op === 'asInterval';
  if (isCounted && factor === -1) return op('asInterval', [op('negate', node.args)], node.options);
  return op('intervalMul', [node, factor]);
}

/** Which kinds of unit an interval is built from. For a stored interval that is not known. */
export function unitsIn(interval: ValueNode): { calendar: boolean; clock: boolean; unknown: boolean } {
  const termsOf = (node: ValueNode): readonly ValueNode[] =>
    node.kind === 'call' && (node.op === 'intervalAdd' || node.op === 'intervalMul')
      ? node.args.filter(arg => arg.type.kind === 'interval')
      : [];
  const found = { calendar: false, clock: false, unknown: false };
  for (const node of postOrder([interval], termsOf)) {
    const span = constantInterval(node);
    if (span) {
      found.calendar ||= span.months !== 0 || span.days !== 0;
      found.clock ||= span.microseconds !== 0;
    } else if (node.kind === 'call' && node.op === 'asInterval') {
      found[UNIT_SPANS[node.options.unit as TemporalUnit][0] === 'microseconds' ? 'clock' : 'calendar'] = true;
    } else found.unknown ||= termsOf(node).length === 0;
  }
  return found;
}
