/** ClickHouse knows zones from 1900 to 2299, and before 1970 may give an offset that is a whole day off. */
import type { Context, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { between, fn, infix, list, not, type Piece } from '../../../sql/fragment.js';
import { historyOf, ianaName, marchFirsts } from '../../../sql/zones.js';
import { daysFromCivil, MICROS_PER_DAY } from '../../../types/calendar.js';
import { localZoneOf, types } from '../../../types/data-type.js';
import { calendarEnds } from '../../../types/zones.js';
import { failIf, ifElse, using } from './nulls.js';
import { asTimestamp, fromMicros, microsOf, OVERFLOW } from './temporal.js';

const DAY = 86_400;
const [FIRST_SECOND, LAST_SECOND] = [daysFromCivil(1900, 1, 3) * DAY, daysFromCivil(2299, 1, 1) * DAY];

/** The microseconds by which the zone is ahead of UTC at an instant. */
function offsetAt(micros: Sql, zone: string, context: Context): Sql {
  const { changes, offsets } = historyOf(zone);
  const known = (at: Sql): Sql =>
    fn('timeZoneOffset', fn('fromUnixTimestamp64Micro', at, context.text(ianaName(zone))));
  const isBefore = (second: number): Sql => infix(micros, '<', String(BigInt(second) * 1_000_000n));
  const early = changes.filter(change => change < FIRST_SECOND);
  const least = Math.min(...offsets.slice(early.length, changes.filter(change => change < 2 * DAY).length + 1));
  const march = fn(
    'toInt32',
    fn(
      'toDate32',
      fn('addYears', "toDateTime64('2000-03-01', 6, 'UTC')", infix(fn('toYear', fromMicros(micros)), '-', 2000)),
    ),
  );
  const daysBack = using(march, context, day =>
    infix(day, '-', fn('arrayElement', `[${list(marchFirsts())}]`, infix(infix(infix(day, '+', 3), '%', 7), '+', 1))),
  );
  const seconds = fn(
    'multiIf',
    ...[...early, FIRST_SECOND].flatMap((change, index) => [isBefore(change), offsets[index]!]),
    ...[isBefore(2 * DAY), infix(fn('positiveModulo', infix(known(micros), '-', least), DAY), '+', least)],
    ...[isBefore(LAST_SECOND), known(micros)],
    known(infix(micros, '-', infix(daysBack, '*', MICROS_PER_DAY))),
  );
  return infix(fn('toInt64', seconds), '*', 1e6);
}

export const zoneRules = {
  toWallClock([value], node, context) {
    const { type } = node.args[0]!;
    const zone = localZoneOf(type);
    if (!zone) return asTimestamp(value, type);
    const [first, last] = calendarEnds(zone);
    return using(microsOf(value, type), context, micros =>
      failIf(
        not(between(micros, String(first), String(last))),
        OVERFLOW,
        fromMicros(infix(micros, '+', offsetAt(micros, zone, context))),
      ),
    );
  },
  fromWallClock([value], node, context) {
    const zone = node.options.zone as string;
    if (zone === 'UTC') return value;
    // The offset that holds a day later is the right one, unless the clock had not yet changed to it.
    return using(microsOf(value, types.timestamp), context, wall => {
      const near = (sign: '+' | '-', distance: Piece): Sql =>
        using(infix(wall, sign, distance), context, at => offsetAt(at, zone, context));
      const offset = using(near('+', MICROS_PER_DAY), context, after =>
        ifElse(infix(near('-', after), '=', after), after, near('-', MICROS_PER_DAY)),
      );
      return fromMicros(infix(wall, '-', offset));
    });
  },
} satisfies Rules;
