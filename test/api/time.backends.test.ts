import * as sb from 'spoonbill';
import { onEveryBackend } from '../support/backends.js';
import { at, testRows } from './support.js';

const moments = sb.memtable(
  {
    id: [1, 2, 3],
    d: ['2024-01-31', '2021-01-03', null],
    ts: ['2024-02-29 13:47:05.123456', '1969-12-31 23:59:59.5', null],
    t: ['23:30:15.25', '00:00:00', null],
  },
  { schema: { id: '!int32', d: 'date', ts: 'timestamp', t: 'time' } },
);

onEveryBackend('dates and times', backend => {
  testRows(backend, moments, [
    [c => c.d.year(), [2024, 2021, null]],
    [c => c.d.isoYear(), [2024, 2020, null]],
    [c => c.ts.quarter(), [1, 4, null]],
    [c => c.ts.month(), [2, 12, null]],
    [c => c.d.weekOfYear(), [5, 53, null]],
    [c => c.d.day(), [31, 3, null]],
    [c => c.ts.dayOfYear(), [60, 365, null]],
    [c => c.d.dayOfWeek(), [2, 6, null]],
    [c => c.d.dayName(), ['Wednesday', 'Sunday', null]],
    [c => c.ts.hour(), [13, 23, null]],
    [c => c.t.minute(), [30, 0, null]],
    [c => c.ts.second(), [5, 59, null]],
    [c => c.t.millisecond(), [250, 0, null]],
    [c => c.ts.microsecond(), [123456, 500000, null]],
    [c => c.ts.epochSeconds(), [1709214425, -1, null]],
    [c => c.ts.date(), ['2024-02-29', '1969-12-31', null]],
    [c => c.ts.time(), ['13:47:05.123456', '23:59:59.5', null]],
    [c => c.d.truncate('week'), ['2024-01-29', '2020-12-28', null]],
    [c => c.ts.truncate('quarter'), [at('2024-01-01T00:00'), at('1969-10-01T00:00'), null]],
    [c => c.t.truncate('hour'), ['23:00:00', '00:00:00', null]],
    [c => c.ts.bucket({ minutes: 15 }), [at('2024-02-29T13:45'), at('1969-12-31T23:45'), null]],
    [
      c => c.ts.bucket(sb.interval({ hours: 1 }), { offset: { minutes: 50 } }),
      [at('2024-02-29T12:50'), at('1969-12-31T23:50'), null],
    ],
    [c => c.ts.bucket({ days: 1, offset: { hours: 14 } }), [at('2024-02-28T14:00'), at('1969-12-31T14:00'), null]],
    [c => c.d.strftime('%a %d %b %y, 100%%'), ['Wed 31 Jan 24, 100%', 'Sun 03 Jan 21, 100%', null]],
    [c => c.t.strftime('%I:%M %p'), ['11:30 PM', '12:00 AM', null]],
    [c => c.d.add({ months: 1 }), ['2024-02-29', '2021-02-03', null]],
    [c => c.d.add({ days: c.id, weeks: 1 }), ['2024-02-08', '2021-01-12', null]],
    [c => c.d.sub(sb.interval({ days: 1 }).mul(c.id)), ['2024-01-30', '2021-01-01', null]],
    [
      c => c.d.add(sb.interval(1, 'year').sub({ days: 1 }).add({ days: 2 }).negate()),
      ['2023-01-30', '2020-01-02', null],
    ],
    [
      c => c.ts.truncate('second').sub({ years: 1, hours: 14 }),
      [at('2023-02-27T23:47:05'), at('1968-12-31T09:59:59'), null],
    ],
    [c => c.t.add({ hours: 1 }), ['00:30:15.25', '01:00:00', null]],
    [c => c.t.sub({ minutes: c.id }), ['23:29:15.25', '23:58:00', null]],
    [c => c.d.delta('2024-02-01', 'month'), [-1, -37, null]],
    [c => c.ts.delta('2024-02-28 23:59', 'day'), [1, -19782, null]],
    [c => c.t.delta('00:59', 'hour'), [23, 0, null]],
    [c => c.d.gt('2024-01-30 12:00'), [true, false, null]],
    [c => c.ts.lt(new Date(0)), [false, true, null]],
    [c => sb.date(2024, c.id, 29), ['2024-01-29', '2024-02-29', '2024-03-29']],
    [c => sb.time(c.id, 30, 0), ['01:30:00', '02:30:00', '03:30:00']],
    [
      c => sb.timestamp(2024, 1, c.id, 9, 0, 0),
      [at('2024-01-01T09:00'), at('2024-01-02T09:00'), at('2024-01-03T09:00')],
    ],
    [c => sb.now().gt(c.ts), [true, true, null]],
    [() => sb.today().eq(sb.date(sb.now())), [true, true, true]],
  ]);
  testRows(backend, moments, [
    [
      c => c.d.sub('2024-01-01'),
      [{ months: 0, days: 30, microseconds: 0 }, { months: 0, days: -1093, microseconds: 0 }, null],
    ],
  ]);
});

// In New York these are noon before the clocks go forward, and 01:30 twice on the night that they go back.
const zoned = sb.memtable(
  { id: [1, 2, 3], ts: ['2024-03-09 17:00', '2024-11-03 05:30', '2024-11-03 06:30'] },
  { schema: { id: '!int32', ts: '!timestamp' } },
);

onEveryBackend('time zones', backend => {
  const local = (c: typeof zoned.cols) => c.ts.inZone('America/New_York');
  testRows(backend, zoned, [
    [c => local(c), [at('2024-03-09T17:00'), at('2024-11-03T05:30'), at('2024-11-03T06:30')]],
    [c => local(c).hour(), [12, 1, 1]],
    [c => local(c).inZone('Asia/Kolkata').strftime('%H:%M'), ['22:30', '11:00', '12:00']],
    [c => local(c).wallClock(), [at('2024-03-09T12:00'), at('2024-11-03T01:30'), at('2024-11-03T01:30')]],
    [c => local(c).epochSeconds().sub(c.ts.epochSeconds()), [0, 0, 0]],
    [c => local(c).add({ days: 1 }).hour(), [12, 1, 1]],
    [c => local(c).add({ hours: 24 }).hour(), [13, 0, 1]],
    [c => local(c).truncate('day'), [at('2024-03-09T05:00'), at('2024-11-03T04:00'), at('2024-11-03T04:00')]],
    [c => local(c).truncate('hour'), [at('2024-03-09T17:00'), at('2024-11-03T05:00'), at('2024-11-03T06:00')]],
    [c => local(c).delta('2024-11-03T03:00Z', 'day'), [-238, 1, 1]],
    [c => local(c).delta('2024-11-03T03:00Z', 'hour'), [-5722, 2, 3]],
    [c => c.ts.assumeZone('Asia/Tokyo'), [at('2024-03-09T08:00'), at('2024-11-02T20:30'), at('2024-11-02T21:30')]],
    [c => c.ts.gt(sb.timestamp('2024-11-03 15:00', { timezone: 'Asia/Tokyo' })), [false, false, true]],
  ]);
});
