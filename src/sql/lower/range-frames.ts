import { literalFor } from '../../ir/apply.js';
import { columnOf, literal, outer } from '../../ir/leaves.js';
import type { Aggregate, Literal, Relation, ValueNode, Window } from '../../ir/nodes.js';
import { aggregation, filter, unnest } from '../../ir/relations.js';
import { awayFromCalendarEnds } from '../../ir/rewrites/calendar-ends.js';
import { aggregate, call, castTo, subquery, window } from '../../ir/values.js';

import { decimalType, isFloat, isInteger, isNumeric, isTemporal, localZoneOf, types } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
import { parseDecimal, rescale, formatDecimal } from '../../types/decimal.js';
import { digitsOf } from '../../types/promotion.js';
import { onlyIf, op } from '../rules/compose.js';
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

/** Rounds an offset inward to the decimals of an exact key. That keeps the frame's rows, and no float meets the key. */
export const roundRangeOffsets: Pass = node =>
  replaceWindows(node, (value, input) => {
    const offsets = rangeOffsets(value);
    const key = value.orderBy[0]?.value;
    const scale = offsets.length > 0 && isNumeric(key!.type) ? digitsOf(key!.type)?.scale : undefined;
    const isRounded = ({ type, value: size }: Literal): boolean =>
      isInteger(type) || !(Math.abs(Number(size)) < 2 ** 53);
    if (scale === undefined || isFloat(key!.type) || offsets.every(isRounded)) return undefined;
    const [start, end] = [value.frame!.start, value.frame!.end].map((bound, isEnd) => {
      if (!bound || isRounded(bound)) return bound;
      const exact = parseDecimal(String(bound.value))!;
      if (exact.scale <= scale && scale > 0) return asDecimal(bound);
      const { units } = rescale(exact, Math.max(scale, exact.scale));
      const [step, sign] = [10n ** BigInt(Math.max(0, exact.scale - scale)), isEnd ? 1n : -1n];
      const whole = units / step - (sign * (units % step) < 0n ? sign : 0n);
      return scale === 0 || whole === 0n
        ? int64(Number(whole))
        : literalFor(formatDecimal(whole, scale), types.decimal);
    });
    if (!start || !end || Number(start.value) <= Number(end.value))
      return [input, window(value.fn, { ...value, frame: { unit: 'range', start: start!, end: end! } })];
    // No key lies between the offsets, which leaves only the rows without a key their peers.
    const { fn } = value;
    const peers = window(fn, { ...value, frame: { unit: 'range', start: int64(0), end: int64(0) } });
    return [
      input,
      call('cases', [literal(fn.op.startsWith('count') ? 0 : null, peers.type), call('isNull', [key!]), peers]),
    ];
  });

/** Computes each range frame that an engine with only such ones lacks as a correlated subquery over the same rows. */
export const rangeFramesAsSubqueries: Pass = (node, { rangeFrames }) =>
  replaceWindows(node, (value, input) =>
    rangeFrames === 'integer' && !hasIntegerFrame(value) ? rangeFrameAsSubquery(value, input) : undefined,
  );

export function rangeFrameAsSubquery(node: Window, input: Relation): Replacement {
  const { fn: own, frame, orderBy } = node;
  const { value: given, descending, nullsFirst } = orderBy[0]!;
  const key = asNumber(given);
  const current = asNumber(outer(given));
  const edge = (bound: Literal): ValueNode => {
    if (bound.value === 0) return current;
    if (bound.type.kind !== 'interval')
      return call(descending ? 'sub' : 'add', [current, isFloat(key.type) ? bound : asDecimal(bound)]);
    const [span, sign] = [bound.value as Interval, descending ? -1 : 1];
    return op('add', [
      current,
      op('add', [op('mul', [secondsMoved(outer(given), span, sign), 1e6]), sign * span.microseconds + 0]),
    ]);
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
function asNumber(key: ValueNode): ValueNode {
  if (isTemporal(key.type))
    return op('delta', [castTo(key, types.timestamp), literal(0, types.timestamp)], { unit: 'microsecond' });
  return castTo(key, isInteger(key.type) ? decimalType(20, 0) : isFloat(key.type) ? types.float64 : key.type);
}

/** Numbers the blocks, each at least as wide as a frame, in which a key may lie. */
function blocksFor(node: Window): (key: ValueNode) => ValueNode {
  const width = rangeOffsets(node).reduce(
    (sum, { value, type }) =>
      sum + (type.kind === 'interval' ? longestSeconds(value as Interval) * 1e6 : Math.abs(Number(value))),
    0,
  );
  return key => {
    // The width is doubled, and the far blocks are joined, so that rounding cannot skip one.
    const block = op('div', [key, 2 * width]);
    return onlyIf(op('notNull', [key]), op('floor', [op('least', [op('greatest', [block, -1e14]), 1e14])]));
  };
}

/** A day in a zone may be twice as long. */
const longestSeconds = ({ months, days, microseconds }: Interval): number =>
  (Math.abs(months) * 31 + Math.abs(days) + Number(months !== 0 || days !== 0)) * 86_400 + Math.abs(microseconds) / 1e6;

/** The seconds by which an interval's months and days, or their opposite, move a key on the clocks of its zone. */
export function secondsMoved(key: ValueNode, { months, days }: Interval, sign: number): ValueNode {
  const zone = localZoneOf(key.type);
  if (months === 0 && (days === 0 || !zone)) return int64(sign * days * 86_400 + 0);
  const start = awayFromCalendarEnds(castTo(key, types.timestamp));
  const span = literal({ months: sign * months + 0, days: sign * days + 0, microseconds: 0 }, types.interval);
  const moved = call('addInterval', [zone ? call('toWallClock', [castTo(start, key.type)]) : start, span]);
  const end = zone ? castTo(call('fromWallClock', [moved], { zone }), types.timestamp) : moved;
  return call('delta', [end, start], { unit: 'second' });
}
