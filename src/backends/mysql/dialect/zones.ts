/** A server's zone tables are often empty, and CONVERT_TZ ends in 2038, so a zone's changes are written into the query. */
import type { Sql } from '../../../sql/fragment.js';
import { fn, infix, list, when } from '../../../sql/fragment.js';
import { historyOf, LAST_YEAR, marchFirsts } from '../../../sql/zones.js';
import { signed } from './engine.js';

const DAY = 86_400;

/** TO_SECONDS and TO_DAYS count from the year 0. */
const EPOCH_DAY = 719_528;

function lookUp(value: Sql, changes: readonly number[], offsets: readonly number[]): Sql {
  // A later year has the changes of a listed year whose calendar is the same.
  const march = fn('DATE', fn('CONCAT', fn('YEAR', value), "'-03-01'"));
  const twin = signed(fn('ELT', infix(fn('WEEKDAY', march), '+', 1), list(marchFirsts().map(day => day + EPOCH_DAY))));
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
