import { columnOf, outer } from '../../ir/leaves.js';
import type { Aggregate, Literal, Relation, ValueNode, Window } from '../../ir/nodes.js';
import { aggregation, filter, unnest } from '../../ir/relations.js';
import { aggregate, call, castTo, subquery } from '../../ir/values.js';
import { isInteger, types } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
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
    rangeFrames === 'integer' && !hasIntegerFrame(value) ? asSubquery(value, input) : undefined,
  );

function asSubquery(node: Window, input: Relation): Replacement {
  const { fn: own, frame, orderBy } = node;
  const { value: given, descending, nullsFirst } = orderBy[0]!;
  const key = given.type.kind === 'date' ? castTo(given, types.timestamp) : given;
  const current = outer(key);
  const edge = (bound: Literal): ValueNode => {
    if (bound.value === 0) return current;
    if (bound.type.kind !== 'interval') return call(descending ? 'sub' : 'add', [current, bound]);
    return call('addInterval', [current, descending ? call('intervalMul', [bound, int64(-1)]) : bound]);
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
  if (key.type.kind === 'timestamp' && frame!.start && frame!.end) {
    // A frame lies within two neighbouring blocks of its own width, so an equality finds its rows without pairing all.
    const width = int64(
      Math.ceil(rangeOffsets(node).reduce((seconds, bound) => seconds + longestSeconds(bound.value as Interval), 1)),
    );
    const blockOf = (instant: ValueNode): ValueNode => call('floorDiv', [call('epochSeconds', [instant]), width]);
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

const longestSeconds = ({ months, days, microseconds }: Interval): number =>
  (Math.abs(months) * 31 + Math.abs(days)) * 86_400 + Math.abs(microseconds) / 1e6;
