import type { Column, Join } from '../../ir/nodes.js';
import { isOpen } from './merge.js';
import { inputTerm, TermBuilder } from './terms.js';
import type { Select } from './tree.js';

/** MySQL joins at most 61 tables. */
const MAX_JOINS = 30;

const onlyReads = (select: Select): boolean => [...select.outputs.values()].every(term => term.kind === 'reference');

/** Whether a side's tables can stand in the join's own FROM clause. A side padded with NULLs must compute nothing. */
export function joinsInPlace(select: Select, node: Join, side: 'left' | 'right'): boolean {
  if (!select.from || !isOpen(select) || select.groupBy || select.joins.length > (side === 'left' ? MAX_JOINS : 0))
    return false;
  const padded = node.how === 'outer' || node.how === (side === 'left' ? 'right' : 'left');
  if (padded && !onlyReads(select)) return false;
  // The conditions of a side move to WHERE or to ON, and neither is right for a side whose rows are all kept.
  const keepsConditions = node.how !== 'outer' && !(node.how === 'right' && side === 'left');
  if (select.where.length > 0 && !keepsConditions) return false;
  return !(padded && side === 'left' && select.joins.some(joined => !joined.node));
}

export function mergeJoin(
  left: Select,
  right: Select,
  node: Join,
  names: readonly string[],
  columns: readonly Column[],
): Select | undefined {
  const builder = new TermBuilder(left.outputs, right.outputs);
  const on = node.on.map(value => builder.use(value));
  if (!builder.fits) return undefined;
  const inWhere = node.how === 'inner' || node.how === 'right';
  return {
    ...left,
    outputs: new Map(columns.map((column, index) => [names[index]!, inputTerm(column, left.outputs, right.outputs)])),
    joins: [...left.joins, { from: right.from!, node, on: inWhere ? on : [...on, ...right.where] }],
    where: inWhere ? [...left.where, ...right.where] : left.where,
    orderBy: [],
    nesting: Math.max(left.nesting, right.nesting),
  };
}
