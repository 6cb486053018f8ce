import { isOrderable, types } from '../../types/data-type.js';
import type { ValueNode } from '../nodes.js';
import { call, castTo } from '../values.js';

/** Values that have an order and tell the given one from others, as far as there are any. */
export function orderKeysOf(value: ValueNode): ValueNode[] {
  const { type } = value;
  if (isOrderable(type)) return [value];
  if (type.kind === 'map') return [call('mapKeys', [value]), call('mapValues', [value])].flatMap(orderKeysOf);
  return type.kind === 'json' ? [castTo(value, types.string)] : [];
}
