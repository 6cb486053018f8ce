/** A server's zone tables are often empty, and CONVERT_TZ ends in 2038, so a zone's changes are written into the query. */
import { daysFromCivil } from '../../../types/calendar.js';
import { zoneOffsetReader } from '../../../types/zone-offset.js';
import type { Sql } from '../../../sql/fragment.js';
import { fn, infix, list, when } from '../../../sql/fragment.js';
import { signed } from './engine.js';

const DAY = 86_400;
/** No zone changes before the first year, and from the last every zone follows a yearly rule. */
const [FIRST_YEAR, LAST_YEAR] = [1840, 2100];
/** No offset has lasted less than this. */
const STEP = 6 * DAY;
/** TO_SECONDS and TO_DAYS count from the year 0. */
const EPOCH_DAY = 719_528;

interface History {
  /** The seconds since 1970 at which the offset changes. */
  readonly changes: number[];
  /** The seconds ahead of UTC before the first change, and after each. */
  readonly offsets: number[];
}

const histories = new Map<string, History>();

function historyOf(zone: string): History {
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

/** For each weekday from Monday, a late first of March that falls on it. */
function marchFirsts(): number[] {
  const days: number[] = [];
  for (let year = LAST_YEAR - 11; year < LAST_YEAR; year++) {
    const day = daysFromCivil(year, 3, 1);
    days[(day + 3) % 7] = day + EPOCH_DAY;
  }
  return days;
}

function lookUp(value: Sql, changes: readonly number[], offsets: readonly number[]): Sql {
  // A later year has the changes of a listed year whose calendar is the same.
  const march = fn('DATE', fn('CONCAT', fn('YEAR', value), "'-03-01'"));
  const twin = signed(fn('ELT', infix(fn('WEEKDAY', march), '+', 1), list(marchFirsts())));
  const daysBack = when(infix(fn('YEAR', value), '>=', LAST_YEAR), infix(fn('TO_DAYS', march), '-', twin), 0);
  const second = infix(fn('TO_SECONDS', value), '-', infix(infix(daysBack, '+', EPOCH_DAY), '*', DAY));
  if (changes.length === 0) return signed(fn('ELT', 1, offsets[0]!));
  return signed(fn('ELT', infix(fn('INTERVAL', second, list(changes)), '+', 1), list(offsets)));
}

/** The seconds by which the zone is ahead of UTC at an instant. */
export function offsetAtInstant(instant: Sql, zone: string): Sql {
  const { changes, offsets } = historyOf(zone);
  return lookUp(instant, changes, offsets);
}

/** The same for a time on the zone's clocks. The new offset holds from the first time that it shows. */
export function offsetAtClock(clock: Sql, zone: string): Sql {
  const { changes, offsets } = historyOf(zone);
  return lookUp(
    clock,
    changes.map((change, index) => change + offsets[index + 1]!),
    offsets,
  );
}
