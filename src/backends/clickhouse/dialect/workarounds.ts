/** Rewrites that hold joins, groups and set operations to their defined answers. */
import { columnOf, columnsOf, literal } from '../../../ir/leaves.js';
import type { Column, Join, Relation, SetOp, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { rebuild } from '../../../ir/rebuild.js';
import { barrier, join } from '../../../ir/relations.js';
import { postOrder } from '../../../ir/traverse.js';
import { call, castTo, hasExactlyOneRow, subquery } from '../../../ir/values.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat, nullable, required, types } from '../../../types/data-type.js';
import type { Dialect } from '../../../sql/dialect.js';
import { fn } from '../../../sql/fragment.js';
import {
  asNullableAs,
  columnReplacer,
  isEquality,
  mapColumns,
  pairsSides,
  replaceValues,
  sourceOf,
  withColumn,
} from '../../../sql/lower/columns.js';
import type { Pass } from '../../../sql/lower/passes.js';
import { runPasses } from '../../../sql/lower/passes.js';
import { checkedScalar } from '../../../sql/lower/subqueries-as-joins.js';
import { replaceWindows } from '../../../sql/lower/windows.js';
import { ruleCall } from '../../../sql/rules/lookup.js';
import { isDistributed } from './survey.js';
import { isComposite } from './types.js';
import { withNullPeers } from './windows.js';
import { intervalKey } from './comparisons.js';
import { holdsIntervals } from '../../../sql/rules/intervals.js';

/** A call of one of ClickHouse's own functions. */
const nativeCall = (name: string, value: ValueNode, returns: DataType): ValueNode =>
  ruleCall((args, _, context) => context.cast(fn(name, ...args), nullable(returns)), [value], returns);

const asNullable = (value: ValueNode): ValueNode => call('tryCast', [value], { to: value.type.name });

/** ClickHouse tells -0 from 0 when it hashes, and adding zero leaves only one of them. */
export function equalityKey(value: ValueNode): ValueNode | undefined {
  const { type } = value;
  if (holdsIntervals(type))
    return ruleCall(([sql], _, context) => intervalKey(sql, type, context), [value], types.binary);
  return isFloat(type) ? castTo(call('add', [value, literal(0, types.float64)]), type) : undefined;
}

/** A scalar subquery that finds no row cannot give a NULL array. */
const checkCompositeScalars: Pass = node =>
  replaceValues(node, Has.subquery, (value, input) => {
    if (value.kind !== 'subquery' || !isComposite(value.type)) return undefined;
    const isSafe = value.type.nullable && hasExactlyOneRow(value.relation);
    return isSafe ? undefined : [input, asNullableAs(subquery('scalar', checkedScalar(value.relation)), value)];
  });

function repairRelation(node: Relation): Relation | undefined {
  if (node.kind === 'join') return rewriteJoin(node);
  if (node.kind === 'setOp') return rewriteSetOp(node);
  if (node.kind !== 'aggregation') return replaceWindows(node, withNullPeers);
  // ClickHouse drops a key that folds to a constant, and may then give one row for an empty table.
  const keys = node.keys.map(key => (varies(key, node.inputs) ? key : nativeCall('materialize', key, key.type)));
  return rebuild(node, node.inputs, [...keys, ...node.measures]);
}

export const workarounds = (root: Relation, dialect: Dialect): Relation =>
  runPasses(root, dialect, [checkCompositeScalars, repairRelation]);

/** A plain array and one that may be NULL are of different types. */
function rewriteSetOp(node: SetOp): Relation | undefined {
  const isMixed = ({ name, type }: Column): boolean =>
    isComposite(type) && node.left.schema.typeOf(name) !== node.right.schema.typeOf(name);
  const sides = node.inputs.map(side => mapColumns(side, value => (isMixed(value) ? asNullable(value) : undefined)));
  return mapColumns(rebuild(node, sides), value => asNullableAs(value, columnOf(node, value.name)));
}

/** Operations whose result ClickHouse may know without looking at a row. */
const FOLDABLE = new Set(['isNull', 'notNull', 'cases', 'coalesce', 'and', 'or']);
/** Beyond this many operations the planner has given a value a step of its own. */
const MAX_INLINED = 20;

/** Whether a value still reads one of the inputs once constants have been put in and folded. */
function varies(value: ValueNode, inputs: readonly Relation[], depth = 0): boolean {
  if (depth > MAX_INLINED || value.kind === 'window') return true;
  if (value.kind === 'call') {
    const isNull = value.args.some(arg => arg.kind === 'literal' && arg.value === null);
    return !FOLDABLE.has(value.op) && !isNull && value.args.some(arg => varies(arg, inputs, depth + 1));
  }
  if (value.kind !== 'column') return false;
  const input = inputs[value.side === 'left' ? 0 : 1]!;
  if (!['filter', 'sort', 'project', 'join'].includes(input.kind)) return true;
  const [below, source] = sourceOf(input, value)!;
  return varies(source, [below, below], depth + Number(source.kind !== 'column'));
}

/** Whether ClickHouse can hash on a condition. */
function isKey(test: ValueNode, inputs: readonly Relation[]): boolean {
  if (!isEquality(test) || !pairsSides(test)) return false;
  const [left, right] = test.args as [ValueNode, ValueNode];
  if (isComposite(left.type) || isFloat(left.type) !== isFloat(right.type)) return false;
  return test.args.every(arg => varies(arg, inputs));
}

const hasDistributedInput = (node: Relation): boolean =>
  postOrder([node], relation => relation.inputs).some(isDistributed);

function rewriteJoin(node: Join): Relation | undefined {
  const { how } = node;
  if (how === 'inner') {
    // ClickHouse drops the GLOBAL of a CROSS JOIN.
    const needsCondition = node.on.length === 0 && hasDistributedInput(node);
    return needsCondition
      ? join(how, node.left, node.right, [literal(true, types.boolean)], node.schema.names, node.columns)
      : undefined;
  }
  // An outer join pads a plain array with [], not NULL.
  const padded = (side: Relation, isPadded: boolean): Relation =>
    isPadded ? mapColumns(side, value => (isComposite(value.type) ? asNullable(value) : undefined)) : side;
  const keepsRight = how === 'right' || how === 'outer';
  let left = padded(node.left, keepsRight);
  let right = padded(node.right, how === 'left' || how === 'outer');
  // Each shard would add the right rows that it has no match for, so a subquery first brings the shards together.
  if (keepsRight && hasDistributedInput(left)) left = barrier(left);
  // Only an inner join does without a key, so the others get one that always matches.
  const keys: ValueNode[] = [];
  if (node.on.length > 0 && !node.on.some(test => isKey(test, node.inputs))) {
    const [own, other] = [withConstantKey(left, 'left'), withConstantKey(right, 'right')];
    [left, right] = [own.input, other.input];
    keys.push(call('eq', [own.key, other.key]));
  } else if (left === node.left && right === node.right) return undefined;

  return withSides(node, left, right, keys);
}

/** The join of other sides, whose columns may be of other types, on `keys` too. */
export function withSides(node: Join, left: Relation, right: Relation, keys: readonly ValueNode[] = []): Relation {
  const retyped = columnReplacer(({ name, side }) => columnOf(side === 'left' ? left : right, name, side));
  const on = [...keys, ...node.on.map(retyped)];
  return join(node.how, left, right, on, node.schema.names, node.columns.map(retyped) as Column[]);
}

/** Zero, in a form that ClickHouse takes to depend on the input. */
function withConstantKey(input: Relation, side: Column['side']): { input: Relation; key: ValueNode } {
  const witness = columnsOf(input, side).find(value => varies(value, [input, input]));
  if (witness) return { input, key: nativeCall('ignore', witness, required(types.uint8)) };
  const [wider, key] = withColumn(input, '_key', literal(0, types.uint8));
  return { input: barrier(wider), key: { ...key, side } };
}
