import { exactLiteral, isBeyondSafe } from '../../ir/apply.js';
import { describeValue } from '../../ir/check.js';
import type { ValueNode } from '../../ir/nodes.js';
import { call, castTo } from '../../ir/values.js';
import type { ArrayType, DataType, MapType } from '../../types/data-type.js';
import { arrayType, isInteger, mapType } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { commonType } from '../../types/promotion.js';
import { toNode } from './operands.js';

/** The value to search for, cast to the common type of it and the collection's elements. */
function castForSearch(held: DataType, input: unknown): ValueNode {
  const needle = (isInteger(held) && isBeyondSafe(input) && exactLiteral(input)) || toNode(input, held);
  const common = commonType(held, needle.type);
  if (!common) throw new DataTypeError(`Cannot look for ${describeValue(needle)} among ${held.name}.`);
  return castTo(needle, common);
}

export function searchArray(
  name: 'arrayContains' | 'arrayIndex' | 'arrayRemove',
  list: ValueNode,
  input: unknown,
): ValueNode {
  const needle = castForSearch((list.type as ArrayType).element, input);
  return call(name, [castTo(list, arrayType(needle.type)), needle]);
}

export function searchMap(name: 'mapGet' | 'mapContains', map: ValueNode, input: unknown): ValueNode {
  const { key, value } = map.type as MapType;
  const needle = castForSearch(key, input);
  return call(name, [castTo(map, mapType(needle.type, value)), needle]);
}
