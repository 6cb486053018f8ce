/** The clocks of named time zones, from the JavaScript engine's own data. */
import type { Integer } from './calendar.js';
import { daysFromCivil, joinTimestamp, splitTimestamp } from './calendar.js';

const SECONDS_PER_DAY = 86_400;

/** A function that gives the seconds by which a zone's clocks are ahead of UTC, at a second since 1970. It is slow. */
export function zoneOffsetReader(zone: string): (second: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset', year: 'numeric' });
  return second => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(.)(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(second * 1000)) ?? [];
    const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    return sign === '+' ? size : 0 - size;
  };
}

/** The same, asking Intl for each second only on the days when the offset changes. */
function offsetsOf(zone: string): (second: number) => number {
  const exact = zoneOffsetReader(zone);
  const atMidnight = new Map<number, number>();
  const onDay = (day: number): number => {
    let offset = atMidnight.get(day);
    if (offset === undefined) atMidnight.set(day, (offset = exact(day * SECONDS_PER_DAY)));
    return offset;
  };
  return second => {
    const day = Math.floor(second / SECONDS_PER_DAY);
    const offset = onDay(day);
    return offset === onDay(day + 1) ? offset : exact(second);
  };
}

/** Moves a timestamp by the seconds that `secondsAt` gives for it. */
const shifter =
  (secondsAt: (second: number) => number) =>
  (micros: Integer): Integer => {
    const [days, time] = splitTimestamp(micros);
    return joinTimestamp(days, time + secondsAt(days * SECONDS_PER_DAY + Math.floor(time / 1e6)) * 1e6);
  };

export const toWallClock = (zone: string): ((instant: Integer) => Integer) => shifter(offsetsOf(zone));

/** A repeated time is the later one, and a skipped one moves forward. */
export function fromWallClock(zone: string): (clock: Integer) => Integer {
  const offsetAt = offsetsOf(zone);
  return shifter(second => {
    const after = offsetAt(second + SECONDS_PER_DAY);
    return -(offsetAt(second - after) === after ? after : offsetAt(second - SECONDS_PER_DAY));
  });
}

/** Finds the offset, or the `Z`, in an ISO timestamp. */
export const HAS_OFFSET = /:.*[Z+-]/;

/** The first and the last instant, in microseconds, at which the zone's clocks show a year from 1 to 9999. */
export function calendarEnds(zone: string): [first: bigint, last: bigint] {
  const [first, next] = [1, 10_000]
    .map(year => daysFromCivil(year, 1, 1) * 86_400)
    .map(second => BigInt(second - zoneOffsetReader(zone)(second)) * 1_000_000n);
  return [first!, next! - 1n];
}
