import type { ValueNode } from '../ir/nodes.js';

/** Operations whose rules write each argument once, in every dialect. Any other may repeat one. */
const WRITES_ONCE = new Set(
  'add sub mul negate abs and or not eq ne lt le gt ge between isIn isNull notNull coalesce cases concat assumeNotNull sum mean min max count'.split(
    ' ',
  ),
);

export const repeatsArguments = (value: ValueNode): boolean => 'op' in value && !WRITES_ONCE.has(value.op);

/** An estimate of the length of a value's SQL, in nodes, from those of its children. */
export function weightOf(value: ValueNode, children: readonly number[]): number {
  let total = 0;
  for (const weight of children) total += weight;
  return 1 + (repeatsArguments(value) ? 2 * total : total);
}
