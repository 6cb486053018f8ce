import { literal } from '../../ir/leaves.js';
import type { Literal, ValueNode, Window } from '../../ir/nodes.js';
import { call, window } from '../../ir/values.js';
import { daysFromCivil, daysInMonth } from '../../types/calendar.js';
import { types } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
import { allOf } from '../rules/compose.js';
import type { Pass } from './passes.js';
import { rangeOffsets, replaceWindows } from './windows.js';

const monthsOf = (bound: Literal | null): number =>
  bound?.type.kind === 'interval' ? (bound.value as Interval).months : 0;

/**
 * For an engine whose range frames take only fixed distances. A number of months is one of a few numbers of days,
 * so each row picks the window that has its own. The windows differ only in their frames, and share one sort.
 */
export const monthFramesAsDays: Pass = (node, { rangeFrames }) =>
  replaceWindows(node, (value, input) =>
    rangeFrames === 'fixed' && rangeOffsets(value).some(monthsOf) ? [input, byLength(value)] : undefined,
  );

function byLength(node: Window): ValueNode {
  const bounds = [node.frame!.start, node.frame!.end];
  const { value: key, descending } = node.orderBy[0]!;
  const sign = descending ? -1 : 1;
  const shifts = bounds.map(bound => sign * monthsOf(bound) + 0);
  const distances = shifts.map(months => {
    const moved = call('addInterval', [key, literal({ months, days: 0, microseconds: 0 }, types.interval)]);
    return call('delta', [moved, key], { unit: 'day' });
  });
  const branches = possibleDays(shifts).map(lengths => {
    const [start, end] = bounds.map((bound, index) => {
      if (shifts[index] === 0) return bound;
      const { days, microseconds } = bound!.value as Interval;
      return literal({ months: 0, days: days + sign * lengths[index]!, microseconds }, types.interval);
    });
    const tests = lengths.flatMap((days, index) =>
      shifts[index] === 0 ? [] : [call('eq', [distances[index]!, literal(days, types.int64)])],
    );
    return [allOf(tests)!, window(node.fn, { ...node, frame: { unit: 'range', start: start!, end: end! } })] as const;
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
