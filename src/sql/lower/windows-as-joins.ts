import { columnOf, columnsOf } from '../../ir/leaves.js';
import type { Aggregate, Frame, Relation, SortKey, ValueNode, Window } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import type { AggregateName } from '../../ir/operations/index.js';
import { signatureOf } from '../../ir/operations/index.js';
import { aggregation, barrier, join, pick, project, setOp } from '../../ir/relations.js';
import { valuesIn } from '../../ir/traverse.js';
import { aggregate, analytic, call, sortKey, window } from '../../ir/values.js';
import { isOrderable } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';
import type { Dialect } from '../dialect.js';
import type { Replacement } from './columns.js';
import { columnsIn, identical, int64, joinColumns, onSide, orEmpty, withColumn, withRowNumber } from './columns.js';
import type { Pass } from './passes.js';
import { isEmulated, isEnd, replaceWindows } from './windows.js';

export function needsJoin(fn: Aggregate, { frame }: Window, dialect: Dialect): boolean {
  if (!frame && isEmulated(fn, dialect)) return false;
  if (dialect.groupOnlyAggregates.includes(fn.op as AggregateName)) return true;
  if (fn.distinct && !dialect.distinctWindowAggregates) return true;
  return fn.orderBy.length > 0 && !isEnd(fn) && !dialect.orderedWindowAggregates;
}

/** Computes each window aggregate that the engine lacks as a plain aggregate, and joins it back to the rows. */
export const windowsAsJoins: Pass = (node, dialect) =>
  joinWindows(node, dialect, (fn, use) => needsJoin(fn, use, dialect));

/** The same for the window aggregates that `isWanted` picks. */
export function joinWindows(
  node: Relation,
  dialect: Dialect,
  isWanted: (fn: Aggregate, window: Window) => boolean,
): Relation | undefined {
  if (node.kind !== 'project' || !(node.flags & Has.window)) return undefined;
  const { recomputesCtes } = dialect;
  const isJoined = (value: ValueNode): boolean =>
    value.kind === 'window' && value.fn.kind === 'aggregate' && isWanted(value.fn, value);
  if (!valuesIn(node.values, Has.window).some(isJoined)) return undefined;
  // Each column that is left breaks ties, and a sort by many texts needs much memory.
  const read = new Set(columnsIn(node.values).map(({ name }) => name));
  if (recomputesCtes && read.size > 0 && read.size < node.input.schema.names.length)
    return joinWindows(project(pick(node.input, [...read]), node.schema.names, node.values), dialect, isWanted);
  const asJoin = (value: Window, input: Relation): Replacement =>
    value.frame ? overFrames(value, value.frame, input, recomputesCtes) : overPartitions(value, input);
  if (!recomputesCtes || valuesIn(node.values, Has.window).filter(isJoined).length < 2)
    return replaceWindows(node, (value, input) => (isJoined(value) ? asJoin(value, input) : undefined));

  // Each join reads its input several times, so joins one upon another would multiply the work. These stand side by
  // side, and meet on the row's number.
  const [numbered, row] = withRowNumber(node.input, { orderBy: ascending(columnsOf(node.input)) });
  return replaceWindows(project(numbered, node.schema.names, node.values), (value, input) => {
    if (!isJoined(value)) return undefined;
    const [rows, computed] = asJoin(value, numbered);
    const side = project(rows, ['row', 'result'], [row, computed]);
    const on = call('eq', [row, columnOf(side, 'row', 'right')]);
    const [joined, result] = joinColumns('inner', input, side, [on], ['result']);
    // The search for the best order of many such joins would take minutes.
    return [barrier(joined), result!];
  });
}

const ascending = (values: readonly ValueNode[]): SortKey[] =>
  values.filter(value => isOrderable(value.type)).map(value => sortKey(value));

/** Keys that are equal within a partition. Engines hash only plain equality, so keys with NULLs become a rank. */
function partitionKeys({ partitionBy }: Window, input: Relation): [Relation, readonly ValueNode[]] {
  const keys = partitionBy.filter(key => key.flags & Has.column);
  if (!keys.some(key => key.type.nullable) || !keys.every(key => isOrderable(key.type))) return [input, keys];
  const rank = window(analytic('denseRank', []), { orderBy: ascending(keys) });
  const [ranked, key] = withColumn(input, '_partition', rank);
  return [ranked, [key]];
}

/** An aggregate that depends on order and has no keys of its own follows the window's. */
export function inOrder(fn: Aggregate, keys: readonly SortKey[]): Aggregate {
  if (!signatureOf(fn.op).ordered || fn.orderBy.length > 0 || keys.length === 0) return fn;
  const orderBy = fn.distinct ? ascending(fn.args) : keys;
  return aggregate(fn.op, fn.args, fn.options, { ...fn, orderBy });
}

/** Aggregates `members` by `memberKeys`, and gives each of `rows` the result for its `keys`. */
function joinBack(
  rows: Relation,
  keys: readonly ValueNode[],
  members: Relation,
  memberKeys: readonly ValueNode[],
  fn: Aggregate,
): Replacement {
  const keyNames = keys.map((_, index) => `key${index + 1}`);
  const grouped = aggregation(members, [...keyNames, 'result'], memberKeys, [fn]);
  const on = keys.map((key, index) => identical(key, columnOf(grouped, keyNames[index]!, 'right')));
  const [joined, result] = joinColumns(keys.length > 0 ? 'left' : 'inner', rows, grouped, on, ['result']);
  return [joined, orEmpty(result!, fn)];
}

function overPartitions(node: Window, input: Relation): Replacement {
  const [rows, keys] = partitionKeys(node, input);
  return joinBack(rows, keys, rows, keys, inOrder(node.fn as Aggregate, node.orderBy));
}

/** Numbers the rows, and pairs each with the rows whose numbers lie in its frame. */
function overFrames(node: Window, frame: Frame, input: Relation, breaksTies: boolean): Replacement {
  const [partitioned, keys] = partitionKeys(node, input);
  const orderBy = [...node.orderBy, ...ascending(breaksTies ? columnsOf(input) : [])];
  const [numbered, position] = withRowNumber(partitioned, { partitionBy: keys, orderBy });

  let rows = numbered;
  const edge = (bound: Frame['start'], op: 'min' | 'max'): ValueNode | undefined => {
    if (!bound) return undefined;
    if (frame.unit === 'rows') return call('add', [position, bound]);
    const [wider, found] = withColumn(rows, `_${op}`, window(aggregate(op, [position]), node));
    rows = wider;
    return found;
  };
  const [first, last] = [edge(frame.start, 'min'), edge(frame.end, 'max')];
  const on = keys.map(key => identical(key, onSide(key, 'right')));
  if (first) on.push(call('ge', [onSide(position, 'right'), first]));
  if (last) on.push(call('le', [onSide(position, 'right'), last]));

  let candidates = rows;
  if (frame.unit === 'rows' && first && last) {
    // A frame lies within two neighbouring blocks of its own width, so an equality finds its rows in linear time.
    const width = int64(Math.max(1, Number(frame.end!.value) - Number(frame.start!.value) + 1));
    const block = call('floorDiv', [position, width]);
    const [own, blockColumn] = withColumn(rows, '_block', block);
    candidates = setOp('union', own, withColumn(rows, '_block', call('sub', [block, int64(1)]))[0], false);
    on.push(call('eq', [call('floorDiv', [first, width]), onSide(blockColumn, 'right')]));
  }

  const owner = freshName('_owner', rows.schema);
  const pairs = join(
    'inner',
    rows,
    candidates,
    on,
    [...rows.schema.names, owner],
    [...columnsOf(rows, 'right'), position],
  );
  const ordered = inOrder(node.fn as Aggregate, node.orderBy.length > 0 ? [sortKey(position)] : []);
  return joinBack(rows, [...keys, position], pairs, [...keys, columnOf(pairs, owner)], ordered);
}
