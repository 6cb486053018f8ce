import type { Integer } from '../../types/calendar.js';
import { zoneOffsetReader } from '../../types/zone-offset.js';
import { addIntegers, floorDivide } from './exact.js';

const SECONDS_PER_DAY = 86_400;

/** The seconds by which a zone's clocks are ahead of UTC, at a second since 1970. */
function offsetsOf(zone: string): (second: number) => number {
  const exact = zoneOffsetReader(zone);
  // Asking Intl is slow, so it is asked for each row only on the days when the offset changes.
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

const secondOf = (micros: Integer): number => Number(floorDivide(micros, 1e6));

export function toWallClock(zone: string): (instant: Integer) => Integer {
  const offsetAt = offsetsOf(zone);
  return instant => addIntegers(instant, offsetAt(secondOf(instant)) * 1e6);
}

export function fromWallClock(zone: string): (clock: Integer) => Integer {
  const offsetAt = offsetsOf(zone);
  return clock => {
    const second = secondOf(clock);
    const after = offsetAt(second + SECONDS_PER_DAY);
    const offset = offsetAt(second - after) === after ? after : offsetAt(second - SECONDS_PER_DAY);
    return addIntegers(clock, -offset * 1e6);
  };
}
