import { columnOf, columnsOf, literal } from '../../ir/leaves.js';
import type { Column, Relation, ValueNode } from '../../ir/nodes.js';
import { aggregation, extend, filter, join, project, setOp } from '../../ir/relations.js';
import { valuesIn } from '../../ir/traverse.js';
import { aggregate, call, castTo, sortKey, window } from '../../ir/values.js';
import { isTemporal } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { commonType } from '../../types/promotion.js';
import { freshName } from '../../types/schema.js';
import { intervalNode, scaleInterval } from '../values/interval-nodes.js';
import { op } from '../values/operands.js';
import { shift } from '../values/temporal-nodes.js';
import { framed } from '../values/window.js';
import { onePerKey } from './duplicates.js';
import type { JoinOptions } from './join-typing.js';
import { joinConditions, joinedNames, onSide } from './joins.js';

/** A comparison of a value of the left table with one of the right, both of one type and bound to their own table. */
interface Comparison {
  readonly op: string;
  readonly left: ValueNode;
  readonly right: ValueNode;
}

const MIRRORED: Readonly<Record<string, string>> = { eq: 'eq', ge: 'le', gt: 'lt', le: 'ge', lt: 'gt' };

function sideOf(value: ValueNode): string {
  return [...new Set(valuesIn([value]).flatMap(node => (node.kind === 'column' ? [node.side] : [])))].join();
}

function comparisonsIn(condition: ValueNode): Comparison[] {
  if (condition.kind === 'call' && condition.op === 'and') return condition.args.flatMap(comparisonsIn);
  const sides = condition.children.map(sideOf).join('|');
  if (condition.kind !== 'call' || !(condition.op in MIRRORED) || (sides !== 'left|right' && sides !== 'right|left')) {
    throw new DataTypeError(
      'asofJoin compares a value of the left table with one of the right, as in (l, r) => l.at.ge(r.at).',
    );
  }
  const isMirrored = sides === 'right|left';
  const [left, right] = (isMirrored ? condition.args.toReversed() : condition.args) as [ValueNode, ValueNode];
  const type = commonType(left.type, right.type)!;
  return [
    {
      op: isMirrored ? MIRRORED[condition.op]! : condition.op,
      left: castTo(left, type),
      right: castTo(onSide(right, 'left'), type),
    },
  ];
}

/**
 * For each distinct left key, the nearest right key. Both sides' keys go into one sorted list, along which a running
 * extreme carries the right keys forward, so the cost is that of a sort.
 */
function nearestKeys(
  left: Relation,
  right: Relation,
  keys: readonly Comparison[],
  names: readonly string[],
  tolerance: unknown,
): Relation {
  const order = keys.at(-1)!;
  const isBackward = order.op === 'ge' || order.op === 'gt';
  const extreme = isBackward ? 'max' : 'min';
  const marks = setOp(
    'union',
    project(left, [...names, 'found'], [...keys.map(key => key.left), literal(null, order.left.type)]),
    project(right, [...names, 'found'], [...keys.map(key => key.right), order.right]),
    false,
  );
  const once = aggregation(marks, [...names, 'found'], columnsOf(marks).slice(0, -1), [
    aggregate(extreme, [columnOf(marks, 'found')]),
  ]);
  const columns = columnsOf(once).slice(0, -1);
  const nearest = window(aggregate(extreme, [columnOf(once, 'found')]), {
    partitionBy: columns.slice(0, -1),
    orderBy: [sortKey(columns.at(-1)!, !isBackward)],
    frame: framed(null, order.op === 'gt' || order.op === 'lt' ? -1 : 0),
  });
  const matched = project(once, [...names, 'found'], [...columns, nearest]);
  if (tolerance === undefined) return matched;
  const furthest = moved(columns.at(-1)!, tolerance, isBackward);
  return filter(matched, [call(isBackward ? 'ge' : 'le', [columnOf(matched, 'found'), furthest])]);
}

function moved(key: ValueNode, distance: unknown, isBackward: boolean): ValueNode {
  if (!isTemporal(key.type)) return op(isBackward ? 'sub' : 'add', [key, distance]);
  const interval = intervalNode(distance);
  return shift(key, isBackward ? scaleInterval(interval, -1) : interval);
}

export function asofJoin(
  left: Relation,
  right: Relation,
  on: unknown,
  options: JoinOptions & { readonly by?: unknown; readonly tolerance?: unknown },
): Relation {
  const isPair = Array.isArray(on) && on.length === 2 && on.every(name => typeof name === 'string');
  const [order, ...more] = joinConditions(left, right, isPair ? [on] : on).flatMap(comparisonsIn);
  const groups = joinConditions(left, right, options.by ?? []).flatMap(comparisonsIn);
  const isNamed = isPair || typeof on === 'string';
  if (!order || more.length > 0 || (order.op === 'eq' && !isNamed) || groups.some(key => key.op !== 'eq')) {
    throw new DataTypeError('asofJoin matches on one ordered key. Give the keys that must be equal as { by }.');
  }
  const keys = [...groups, isNamed ? { ...order, op: 'ge' } : order];
  const names = keys.map((_, index) => freshName(`_key${index + 1}`, right.schema));
  const nearest = nearestKeys(left, right, keys, names, options.tolerance);

  const candidates = onePerKey(
    extend(
      right,
      names,
      keys.map(key => key.right),
    ),
    names,
    'last',
  );
  const found = [...names.slice(0, -1), 'found'];
  const rightColumns = (input: Relation): Column[] => right.schema.names.map(name => columnOf(input, name, 'right'));
  const matches = join(
    'inner',
    nearest,
    candidates,
    names.map((name, index) => call('eq', [columnOf(nearest, found[index]!), columnOf(candidates, name, 'right')])),
    [...names, ...right.schema.names],
    [...names.map(name => columnOf(nearest, name)), ...rightColumns(candidates)],
  );
  return join(
    'left',
    left,
    matches,
    keys.map((key, index) => call('eq', [key.left, columnOf(matches, names[index]!, 'right')])),
    joinedNames(left, right.schema.names, options),
    [...columnsOf(left), ...rightColumns(matches)],
  );
}
