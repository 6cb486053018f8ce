import { literalFor } from '../../ir/apply.js';
import { columnOf, outer } from '../../ir/leaves.js';
import type { Aggregate, Literal, Relation, ValueNode, Window } from '../../ir/nodes.js';
import { aggregation, filter, unnest } from '../../ir/relations.js';
import { aggregate, call, castTo, subquery } from '../../ir/values.js';
import { decimalType, isFloat, isInteger, types } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
import { onlyIf, op } from '../rules/compose.js';
import { instantOf, movedBy } from './calendar-frames.js';
import type { Replacement } from './columns.js';
import { int64, withColumn } from './columns.js';
import type { Pass } from './passes.js';
import { inOrder } from './windows-as-joins.js';
import { rangeOffsets, replaceWindows } from './windows.js';

/** Whether its offsets, if any, are whole ones of 32 bits from an integer or a date. */
function hasIntegerFrame(node: Window): boolean {
  return rangeOffsets(node).every(({ value, type }) => {
    const key = node.orderBy[0]!.value.type;
    if (type.kind !== 'interval') return isInteger(key) && isInteger(type) && Math.abs(Number(value)) < 2 ** 31 - 1;
    return key.kind === 'date' && (value as Interval).months === 0 && (value as Interval).microseconds === 0;
  });
}

/** Computes each range frame that an engine with only such ones lacks as a correlated subquery over the same rows. */
export const rangeFramesAsSubqueries: Pass = (node, { rangeFrames }) =>
  replaceWindows(node, (value, input) =>
    rangeFrames === 'integer' && !hasIntegerFrame(value) ? rangeFrameAsSubquery(value, input) : undefined,
  );

export function rangeFrameAsSubquery(node: Window, input: Relation): Replacement {
  const { fn: own, frame, orderBy } = node;
  const { value: given, descending, nullsFirst } = orderBy[0]!;
  const point = withRoomForOffsets(given, rangeOffsets(node));
  const [key, origin] = [instantOf(point), outer(point)];
  const current = instantOf(origin);
  const edge = (bound: Literal): ValueNode => {
    if (bound.value === 0) return current;
    if (bound.type.kind === 'interval') return movedBy(origin, bound.value as Interval, descending ? -1 : 1);
    return call(descending ? 'sub' : 'add', [current, isFloat(key.type) ? bound : asDecimal(bound)]);
  };
  // Where a key is NULL, its place in the order decides.
  const reaches = (bound: Literal | null, isStart: boolean): ValueNode[] =>
    bound
      ? [
          call('coalesce', [
            call(isStart === descending ? 'le' : 'ge', [key, edge(bound)]),
            call('isNull', [isStart === nullsFirst ? current : key]),
          ]),
        ]
      : [];
  const tests = [
    ...node.partitionBy.map(value => call('identicalTo', [value, outer(value)])),
    ...reaches(frame!.start, true),
    ...reaches(frame!.end, false),
  ];

  let rows = input;
  if (frame!.start && frame!.end) {
    // A frame lies within two neighbouring blocks of its own width, so an equality finds its rows without pairing all.
    const blockOf = blocksFor(node);
    const [wider, { name }] = withColumn(
      input,
      '_block',
      call('arrayUnique', [call('array', [blockOf(key), call('sub', [blockOf(key), int64(1)])])]),
    );
    rows = unnest(wider, name);
    tests.push(call('identicalTo', [columnOf(rows, name), blockOf(edge((descending ? frame!.end : frame!.start)!))]));
  }
  const overFrame = (measure: Aggregate): ValueNode =>
    subquery('scalar', aggregation(filter(rows, tests), [own.op], [], [measure]));
  if (own.kind === 'analytic')
    return [
      input,
      call('arrayAt', [
        overFrame(aggregate('collect', own.args, { includeNull: true }, { orderBy })),
        int64(own.options.position as number),
      ]),
    ];
  return [input, overFrame(inOrder(own, orderBy))];
}

const asDecimal = ({ value }: Literal): Literal => literalFor(value, types.decimal);

/** The key in the type in which its frame is measured. */
function withRoomForOffsets(key: ValueNode, offsets: readonly Literal[]): ValueNode {
  if (key.type.kind === 'date') return castTo(key, types.timestamp);
  if (!isInteger(key.type)) return isFloat(key.type) ? castTo(key, types.float64) : key;
  return castTo(key, offsets.some(({ type }) => isFloat(type)) ? types.float64 : decimalType(20, 0));
}

/** Numbers the blocks, each at least as wide as a frame, in which a key may lie. */
function blocksFor(node: Window): (key: ValueNode) => ValueNode {
  const width = rangeOffsets(node).reduce(
    (sum, { value, type }) =>
      sum + (type.kind === 'interval' ? longestSeconds(value as Interval) : Math.abs(Number(value))),
    0,
  );
  return key => {
    if (key.type.kind === 'timestamp')
      return call('floorDiv', [call('epochSeconds', [key]), int64(Math.ceil(width) + 1)]);
    // The width is doubled, and the far blocks are joined, so that rounding cannot skip one.
    const block = op('div', [key, 2 * width]);
    return onlyIf(op('notNull', [key]), op('floor', [op('least', [op('greatest', [block, -1e14]), 1e14])]));
  };
}

/** A day in a zone may be twice as long. */
const longestSeconds = ({ months, days, microseconds }: Interval): number =>
  (Math.abs(months) * 31 + Math.abs(days) + Number(months !== 0 || days !== 0)) * 86_400 + Math.abs(microseconds) / 1e6;
