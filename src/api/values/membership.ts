import { literalFor } from '../../ir/apply.js';
import { columnsOf } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { project } from '../../ir/relations.js';
import { castTo, subquery } from '../../ir/values.js';
import { isInteger, sameType } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { commonType } from '../../types/promotion.js';
import { Expression } from '../expression.js';
import { LABEL, NODE, RELATION } from '../node-key.js';
import { checkList } from '../options.js';
import { searchArray } from './needles.js';
import { op } from './operands.js';
import type { Value } from './value.js';

export function membership(place: string, needle: ValueNode, candidates: unknown): ValueNode {
  if (!(candidates instanceof Expression)) {
    const list = checkList(place, candidates as Iterable<unknown>);
    return list.length === 0 ? literalFor(false) : op('isIn', [needle, ...list]);
  }
  if (LABEL in candidates) {
    const list = (candidates as unknown as Value)[NODE];
    if (list.type.kind === 'array' && commonType(list.type.element, needle.type)) {
      return searchArray('arrayContains', list, needle);
    }
  }
  const { relation } = candidates[RELATION]();
  const { names, types } = relation.schema;
  if (names.length !== 1) throw new DataTypeError(`${place} needs one column, but the table has ${names.length}.`);
  const common = commonType(needle.type, types[0]!);
  if (!common || (isInteger(needle.type) && isInteger(types[0]!))) return subquery('in', relation, needle);
  const converted = sameType(types[0]!, common)
    ? relation
    : project(relation, names, [castTo(columnsOf(relation)[0]!, common)]);
  return subquery('in', converted, castTo(needle, common));
}
