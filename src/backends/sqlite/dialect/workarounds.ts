/**
 * SQLite joins by nested loops, and builds an index for one only on a bare column of the inner side. These rewrites
 * give it such a column, where a join on equality would otherwise take quadratic time.
 */
import { columnOf, literal } from '../../../ir/leaves.js';
import type { Call, Column, Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { rebuild } from '../../../ir/rebuild.js';
import { barrier, extend, filter, join, pick } from '../../../ir/relations.js';
import { call } from '../../../ir/values.js';
import type { Dialect } from '../../../sql/dialect.js';
import { isEquality, onSide, sideOf, sourceOf } from '../../../sql/lower/columns.js';
import { semiJoinAsExists } from '../../../sql/lower/joins.js';
import type { Pass } from '../../../sql/lower/passes.js';
import { JOINS, runPasses } from '../../../sql/lower/passes.js';
import { rangeFrameAsSubquery } from '../../../sql/lower/range-frames.js';
import { asInnerSide } from '../../../sql/lower/spatial-join.js';
import { rangeOffsets, replaceWindows } from '../../../sql/lower/windows.js';
import { isFloat } from '../../../types/data-type.js';
import { freshName } from '../../../types/schema.js';
import type { StoredColumn } from './columns.js';
import { comparesAsStored } from './columns.js';
import { isTextDecimal } from './values.js';

/** `indexed` may have an index already, and `bare` can be given one. */
type Origin = 'indexed' | 'bare' | 'computed';

function originOf(relation: Relation, value: ValueNode): Origin {
  let isMerged = true;
  while (value.kind === 'column') {
    if (relation.kind === 'rawQuery') return 'indexed';
    if (relation.kind === 'scan') {
      const { source } = relation;
      if (source.kind !== 'table') return 'bare';
      const stored: StoredColumn = source.native?.get(value.name) ?? {};
      if (isMerged && (stored.indexed || !source.native)) return 'indexed';
      return stored.label === undefined || (isMerged && comparesAsStored(value.type, stored)) ? 'bare' : 'computed';
    }
    if (relation.kind === 'unnest' && (value.name === relation.name || value.name === relation.offset)) break;
    if (['aggregation', 'limit', 'barrier', 'distinct', 'setOp'].includes(relation.kind) || relation.flags & Has.window)
      isMerged = false;
    [relation, value] = sourceOf(relation, value)!;
  }
  return 'computed';
}

/** An equality between a value of the rows to look in, `inner`, and one of the rows that look. */
interface Lookup {
  readonly test: Call;
  readonly inner: ValueNode;
  readonly outer: ValueNode;
}

const lookups = (
  tests: readonly ValueNode[],
  isInner: (value: ValueNode) => boolean,
  isOuter: (value: ValueNode) => boolean,
): Lookup[] =>
  tests.filter(isEquality).flatMap(test => {
    const [inner, outer] = [test.args.find(isInner), test.args.find(isOuter)];
    return inner && outer ? [{ test, inner, outer }] : [];
  });

const readsOnly =
  (side: Column['side']) =>
  (value: ValueNode): boolean =>
    (value.flags & (Has.column | Has.outer)) === Has.column && sideOf(value) === side;

/** The rows with their keys as columns that SQLite has to store, and the tests against those. */
function withStoredKeys(
  rows: Relation,
  tests: readonly ValueNode[],
  keys: readonly Lookup[],
  side: Column['side'],
): [Relation, ValueNode[]] {
  const replaced = new Map<ValueNode, ValueNode>();
  for (const { test, inner, outer } of keys) {
    const name = freshName('_key', rows.schema);
    // The planner would pass a bare column on unconverted.
    rows = extend(rows, [name], [call('coalesce', [onSide(inner, 'left')])]);
    // A computed column has no affinity, and its index serves only a value that has none either.
    replaced.set(
      test,
      call(test.op, [columnOf(rows, name, side), call('coalesce', [outer, literal(null, outer.type)])]),
    );
  }
  return [barrier(rows), tests.map(test => replaced.get(test) ?? test)];
}

function indexJoin(node: Relation): Relation | undefined {
  if (node.kind !== 'join') return undefined;
  const keys = lookups(node.on, readsOnly('right'), readsOnly('left'));
  const origins = keys.flatMap(key => [
    originOf(node.right, key.inner),
    ...(node.how === 'inner' ? [originOf(node.left, key.outer)] : []),
  ]);
  if (keys.length === 0 || node.right.outers.length > 0 || origins.some(origin => origin !== 'computed'))
    return undefined;
  const [right, on] = withStoredKeys(node.right, node.on, keys, 'right');
  return join(node.how, node.left, right, on, node.schema.names, node.columns);
}

/** In a correlated subquery, the rows to look in become the inner side of a join with one row. */
function indexCorrelation(node: Relation): Relation | undefined {
  if (node.kind !== 'filter' || !(node.flags & Has.outer) || node.input.outers.length > 0) return undefined;
  const keys = lookups(node.values, readsOnly('left'), value => (value.flags & (Has.column | Has.outer)) === Has.outer);
  const origins = keys.map(key => originOf(node.input, key.inner));
  if (keys.length === 0 || origins.includes('indexed')) return undefined;
  const [rows, tests] = origins.includes('bare')
    ? [node.input, node.values]
    : withStoredKeys(node.input, node.values, keys, 'left');
  const filtered = filter(asInnerSide(rows), tests);
  return rows === node.input ? filtered : pick(filtered, node.schema.names);
}

/** SQLite joins at most 64 tables, counting those of the SELECTs that it merges into one. */
const MAX_JOINED = 30;

/** A pass that keeps each side of a long chain of joins apart. It must see the relations from the leaves up. */
function breakLongJoins(): (node: Relation) => Relation {
  const counts = new Map<Relation, number>();
  const countOf = (relation: Relation): number => counts.get(relation) ?? 1;
  return node => {
    const inputs =
      node.kind === 'join' ? node.inputs.map(side => (countOf(side) > MAX_JOINED ? barrier(side) : side)) : node.inputs;
    const result = rebuild(node, inputs);
    const isMerged = ['join', 'project', 'filter', 'unnest'].includes(node.kind);
    if (isMerged)
      counts.set(
        result,
        inputs.reduce((sum, input) => sum + countOf(input), Number(node.kind === 'unnest')),
      );
    return result;
  };
}

/** SQLite adds an offset to the other rows' floats, which rounds otherwise, and measures no number that it holds as text. */
const repairRangeFrames: Pass = node =>
  replaceWindows(node, (value, input) => {
    const offsets = rangeOffsets(value);
    const key = offsets.length > 0 && value.orderBy[0]!.value.type;
    if (!key) return undefined;

    return isFloat(key) || isTextDecimal(key) || key.kind === 'uint64' ? rangeFrameAsSubquery(value, input) : undefined;
  });

export const workarounds = (root: Relation, dialect: Dialect): Relation =>
  runPasses(root, dialect, [
    [Has.window, repairRangeFrames],
    [JOINS, semiJoinAsExists],
    [JOINS | Has.outer, node => indexCorrelation(node) ?? indexJoin(node)],
    [JOINS, breakLongJoins()],
  ]);
