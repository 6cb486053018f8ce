import { Temporal } from '@js-temporal/polyfill';
import * as sb from 'spoonbill';
import { describe, expect, test } from 'vitest';
import { drawValue, ZONES } from '../sweep/values.js';
import { holds, memory, RUNS, seeded } from './support.js';

/** A time that the clocks show twice is the later one, and one that they skip moves forward. */
const LATER = { disambiguation: 'later' } as const;
const nanos = (text: string) => Temporal.Instant.from(/Z$/.test(text) ? text : `${text}Z`).epochNanoseconds;

describe.each([...ZONES, 'Europe/Dublin', 'Pacific/Apia'])('timestamps in %s follow Temporal', zone => {
  const random = seeded();
  const type = `timestamp('${zone}')`;
  /** Half of them lie near a change of the clocks. None lies at an end of the calendar. */
  function draw(): Temporal.ZonedDateTime {
    const at = Temporal.Instant.fromEpochNanoseconds(
      BigInt(drawValue(random, 'timestamp') as bigint) * 1000n,
    ).toZonedDateTimeISO(zone);
    if (at.year < 10 || at.year > 9990) return draw();
    const change = random.chance(0.5) && at.getTimeZoneTransition('next');
    return change ? change.add({ minutes: 30 * random.int(-3, 3) + 1440 * random.int(-1, 1) }) : at;
  }
  const rows = random.many(RUNS / 3, RUNS / 3, () => ({ a: draw(), b: draw(), n: random.int(-3, 3) }));
  const given = rows.map(({ a, b, n }, id) => ({ id, a: a.toInstant().toString(), b: b.toInstant().toString(), n }));
  const check = (build, truth, tidy?) =>
    holds({ id: 'int32', a: type, b: type, n: 'int32' }, given, build, ({ id }) => truth(rows[id]), tidy);
  const checkInstant = (build, truth) => check(build, row => truth(row).epochNanoseconds, nanos);
  const onClock = (clock: Temporal.PlainDateTime) => clock.toZonedDateTime(zone, LATER);

  test('parts', async () => {
    for (const part of ['year', 'month', 'day', 'hour', 'minute', 'second', 'dayOfYear', 'weekOfYear'])
      await check(
        c => c.a[part](),
        ({ a }) => a[part],
      );
    await check(
      c => c.a.isoYear(),
      ({ a }) => a.yearOfWeek,
    );
    await check(
      c => c.a.epochSeconds(),
      ({ a }) => BigInt(Math.floor(a.epochMilliseconds / 1000)),
    );
  });

  test('casts and comparisons with dates and texts', async () => {
    await check(
      c => c.a.cast('date'),
      ({ a }) => a.toPlainDate().toString(),
    );
    await check(
      c => c.a.cast('time'),
      ({ a }) => a.toPlainTime().toString(),
    );
    await check(
      c => c.a.cast('string'),
      ({ a }) => a.toPlainDateTime().toString().replace('T', ' '),
    );
    await checkInstant(
      c => c.a.cast('string').cast(type),
      ({ a }) => onClock(a.toPlainDateTime()),
    );
    const midnight = at => onClock(at.toPlainDate().toPlainDateTime());
    await checkInstant(
      c => c.a.cast('date').cast(type),
      ({ a }) => midnight(a),
    );
    await check(
      c => c.a.ge(c.a.date()),
      ({ a }) => a.epochNanoseconds >= midnight(a).epochNanoseconds,
    );
  });

  test('steps', async () => {
    await checkInstant(
      c => c.a.add({ hours: 25 }),
      ({ a }) => a.add({ hours: 25 }),
    );
    for (const step of [{ days: 1 }, { days: -1 }, { months: 13 }])
      await checkInstant(
        c => c.a.add(step),
        ({ a }) => onClock(a.toPlainDateTime().add(step)),
      );
    await checkInstant(
      c => c.a.add({ days: 1, hours: 2 }),
      ({ a }) => onClock(a.toPlainDateTime().add({ days: 1 })).add({ hours: 2 }),
    );
    await checkInstant(
      c => c.a.add(c.n.asInterval('day')),
      ({ a, n }) => (n === 0 ? a : onClock(a.toPlainDateTime().add({ days: n }))),
    );
  });

  test('truncation and distances', async () => {
    await checkInstant(
      c => c.a.truncate('day'),
      ({ a }) => onClock(a.toPlainDate().toPlainDateTime()),
    );
    await checkInstant(
      c => c.a.truncate('month'),
      ({ a }) => onClock(a.toPlainDate().with({ day: 1 }).toPlainDateTime()),
    );
    await check(
      c => c.a.delta(c.b, 'day'),
      ({ a, b }) => BigInt(a.toPlainDate().since(b.toPlainDate()).days),
    );
    await check(
      c => c.a.delta(c.b, 'microsecond'),
      ({ a, b }) => (a.epochNanoseconds - b.epochNanoseconds) / 1000n,
    );
  });

  test('a frame of a day', async () => {
    const inFrame = ({ a }) => {
      const start = onClock(a.toPlainDateTime().add({ days: -1 })).epochNanoseconds;
      return rows.filter(other => other.a.epochNanoseconds >= start && other.a.epochNanoseconds <= a.epochNanoseconds);
    };
    await check(
      c => sb.count().over({ orderBy: c.a, range: [{ days: -1 }, 0] }),
      row => BigInt(inFrame(row).length),
    );
  });

  test('adding the time between two instants leads from one to the other', async () => {
    const table = sb.memtable(given, { schema: { id: 'int32', a: type, b: type, n: 'int32' } });
    expect(await memory.execute(table.filter(c => c.a.add(c.b.sub(c.a)).ne(c.b)))).toEqual([]);
  });
});
