/** What SQL needs to know of a time zone. */
import { daysFromCivil } from '../types/calendar.js';
import { zoneOffsetReader } from '../types/zones.js';

const DAY = 86_400;
/** No zone changes before the first year, and from the last every zone follows a yearly rule. */
const FIRST_YEAR = 1840;
export const LAST_YEAR = 2100;
/** No offset has lasted less than this. */
const STEP = 6 * DAY;

interface History {
  /** The seconds since 1970 at which the offset changes. */
  readonly changes: number[];
  /** The seconds ahead of UTC before the first change, and after each. */
  readonly offsets: number[];
}

const histories = new Map<string, History>();

export function historyOf(zone: string): History {
  if (histories.has(zone)) return histories.get(zone)!;
  const offsetAt = zoneOffsetReader(zone);
  let time = daysFromCivil(FIRST_YEAR, 1, 1) * DAY;
  const history: History = { changes: [], offsets: [offsetAt(time)] };
  for (const end = daysFromCivil(LAST_YEAR + 1, 1, 1) * DAY; time < end;) {
    const offset = history.offsets.at(-1)!;
    let next = time + STEP;
    if (offsetAt(next) !== offset) {
      while (next - time > 1) {
        const middle = Math.floor((time + next) / 2);
        if (offsetAt(middle) === offset) time = middle;
        else next = middle;
      }
      history.changes.push(next);
      history.offsets.push(offsetAt(next));
    }
    time = next;
  }
  histories.set(zone, history);
  return history;
}

/** The seconds by which the zone's offset can be greater at the end of so many days than at their start. */
export function offsetChanges(zone: string, days: number): number[] {
  const { changes, offsets } = historyOf(zone);
  const found = new Set([0]);
  changes.forEach((first, from) => {
    for (let to = from; changes[to]! - first <= (days + 2) * DAY; to++) found.add(offsets[to + 1]! - offsets[from]!);
  });
  return [...found];
}

const names = new Map<string, string>();

/** JavaScript takes a name in any case, and some abbreviations. An engine may not, or may read them otherwise. */
export function ianaName(zone: string): string {
  if (!names.has(zone)) {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions();
    // JavaScript prefers some old names, which a server may no longer have.
    const isCurrent =
      /^[A-Z][a-z]+(\/[A-Z][a-z]+([_-][A-Z][a-z]+)*)+$/.test(zone) && timeZone.toLowerCase() !== zone.toLowerCase();
    names.set(zone, isCurrent ? zone : timeZone);
  }
  return names.get(zone)!;
}

/** For each weekday from Monday, a late first of March that falls on it. A later year has the changes of its twin here. */
export function marchFirsts(): number[] {
  const days: number[] = [];
  for (let year = LAST_YEAR - 11; year < LAST_YEAR; year++) {
    const day = daysFromCivil(year, 3, 1);
    days[(day + 3) % 7] = day;
  }
  return days;
}
