import type { Options, ValueNode } from '../../ir/nodes.js';
import { aggregate, analytic, sortKey, window } from '../../ir/values.js';
import { isNumeric } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { connect, op } from './operands.js';
import type { Typed } from './typing.js';
import type { AggregateOptions, OrderedOptions } from './window.js';
import { companionOf, reduce } from './window.js';

export interface PickOptions extends OrderedOptions {
  /** Takes NULLs too, instead of skipping them. */
  readonly includeNull?: boolean | undefined;
}

export const PICK_OPTIONS = ['where', 'orderBy', 'includeNull'];

export function picked(
  name: 'first' | 'last' | 'collect',
  node: ValueNode,
  { includeNull, ...clauses }: PickOptions,
): ValueNode {
  return reduce(
    name,
    [node],
    clauses,
    includeNull === undefined || includeNull === false ? undefined : { includeNull },
  );
}

export function atExtreme(node: ValueNode, key: Typed, descending: boolean, clauses: AggregateOptions): ValueNode {
  const { where } = reduce('first', [node], clauses);
  return aggregate(
    'first',
    [node],
    { includeNull: true },
    { where, orderBy: [sortKey(companionOf(descending ? 'argMax' : 'argMin', node, key), descending)] },
  );
}

export function quantileOf(node: ValueNode, q: number, clauses: AggregateOptions): ValueNode {
  if (typeof q !== 'number' || !(q >= 0 && q <= 1))
    throw new DataTypeError(`quantile needs a number from 0 to 1, but got ${String(q)}.`);
  if (isNumeric(node.type)) return reduce('quantile', [node], clauses, { q });
  const { where } = reduce('min', [node], clauses);
  const counts = connect('and', [op('notNull', [node]), ...(where ? [where] : [])]);
  const reached = window(analytic('cumeDist', []), { partitionBy: [counts], orderBy: [sortKey(node)] });
  return aggregate('min', [node], undefined, { where: op('and', [counts, op('ge', [reached, q])]) });
}

export const rankedBy = (name: string, key: ValueNode, options?: Options): ValueNode =>
  window(analytic(name, [], options), { orderBy: [sortKey(key)] });
