import { literal } from '../../ir/leaves.js';
import type { Literal, ValueNode, Window } from '../../ir/nodes.js';
import { call, castTo, window } from '../../ir/values.js';
import { daysFromCivil, daysInMonth, MICROS_PER_DAY } from '../../types/calendar.js';
import { localZoneOf, types } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
import { allOf } from '../rules/compose.js';
import { offsetChanges } from '../zones.js';
import { int64 } from './columns.js';
import type { Pass } from './passes.js';
import { rangeFrameAsSubquery, secondsMoved } from './range-frames.js';
import { needsJoin } from './windows-as-joins.js';
import { rangeOffsets, replaceWindows } from './windows.js';

const NO_SPAN: Interval = { months: 0, days: 0, microseconds: 0 };
const spanOf = (bound: Literal | null): Interval =>
  bound?.type.kind === 'interval' ? (bound.value as Interval) : NO_SPAN;

/** Beyond so many lengths, a subquery is the shorter way. */
const MAX_WINDOWS = 24;

/**
 * For frames whose length varies: of months where the engine takes only fixed distances, and of days in a zone.
 * There are only a few lengths, so each row picks the window that has its own. The windows share one sort.
 */
export const calendarFramesAsFixed: Pass = (node, dialect) =>
  replaceWindows(node, (value, input) => {
    const spans = rangeOffsets(value).map(spanOf);
    if (spans.length === 0 || dialect.rangeFrames === 'integer') return undefined;
    const zone = localZoneOf(value.orderBy[0]!.value.type);
    const varies = ({ months, days }: Interval): boolean =>
      zone ? months !== 0 || days !== 0 : months !== 0 && dialect.rangeFrames === 'fixed';
    if (!spans.some(varies)) return undefined;
    const windows =
      value.fn.kind === 'aggregate' && needsJoin(value.fn, value, dialect) ? undefined : byLength(value, varies);
    return windows ? [input, windows] : rangeFrameAsSubquery(value, input);
  });

function byLength(node: Window, varies: (span: Interval) => boolean): ValueNode | undefined {
  const bounds = [node.frame!.start, node.frame!.end];
  const spans = bounds.map(spanOf);
  const { value: key, descending } = node.orderBy[0]!;
  const [sign, zone] = [descending ? -1 : 1, localZoneOf(key.type)];
  const lengths = possibleDays(spans.map(({ months }) => sign * months + 0)).flatMap(fromMonths => {
    const [starts, ends] = spans.map((span, index) => {
      const days = fromMonths[index]! + sign * span.days;
      const changes = zone && varies(span) ? offsetChanges(zone, Math.abs(days)) : [0];
      return changes.map(change => days * 86_400 - Math.sign(days) * change + 0);
    });
    return starts!.flatMap(start => ends!.map(end => [start, end]));
  });
  if (lengths.length > MAX_WINDOWS) return undefined;
  const distances = spans.map(span => secondsMoved(key, span, sign));
  const orderBy = [{ ...node.orderBy[0]!, value: zone ? castTo(key, types.timestamp) : key }];
  const branches = lengths.map(seconds => {
    const [start, end] = spans.map((span, index) => {
      if (!varies(span)) return bounds[index]!;
      const micros = BigInt(sign * seconds[index]!) * 1_000_000n + BigInt(span.microseconds);
      const [days, microseconds] = [Number(micros / BigInt(MICROS_PER_DAY)), Number(micros % BigInt(MICROS_PER_DAY))];
      return micros === 0n ? literal(0, types.int32) : literal({ months: 0, days, microseconds }, types.interval);
    });
    const tests = spans.map((span, index) =>
      varies(span) ? call('eq', [distances[index]!, int64(seconds[index]!)]) : undefined,
    );
    return [
      allOf(tests)!,
      window(node.fn, { ...node, orderBy, frame: { unit: 'range', start: start!, end: end! } }),
    ] as const;
  });
  // A NULL key has the same frame in all of them.
  return call('cases', [branches[0]![1], ...branches.slice(1).flat()]);
}

/** Each way in which shifts by these months can move one day, as days, over the calendar's whole cycle. */
function possibleDays(shifts: readonly number[]): number[][] {
  const dayIn = (month: number, day: number): number => {
    const [year, ofYear] = [Math.floor(month / 12), (((month % 12) + 12) % 12) + 1];
    return daysFromCivil(year, ofYear, Math.min(day, daysInMonth(year, ofYear)));
  };
  const found = new Map<string, number[]>();
  for (let month = 2000 * 12; month < 2400 * 12; month++) {
    for (let day = 28; day <= daysInMonth(Math.floor(month / 12), (month % 12) + 1); day++) {
      const lengths = shifts.map(shift => dayIn(month + shift, day) - dayIn(month, day));
      found.set(lengths.join(), lengths);
    }
  }
  return [...found.values()];
}
