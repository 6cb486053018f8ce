/** Calendar operations on a timestamp that has a zone work on its wall clock; elapsed time works on its instant. */
import { variable } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import type { TemporalUnit } from '../../ir/operations/temporal.js';
import { TIME_UNITS } from '../../ir/operations/temporal.js';
import { call, castTo, lambda } from '../../ir/values.js';
import { arrayType, isTemporal, localZoneOf, timestampType, types } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { checkOptions, isPlainObject } from '../options.js';
import {
  addIntervals,
  constantInterval,
  intervalLiteral,
  intervalNode,
  PLURAL_UNITS,
  scaleInterval,
  unitsIn,
} from './interval-nodes.js';
import { choose, nodeOf, op, toNode } from './operands.js';

export const zoneOf = ({ type }: ValueNode): string | null => (type.kind === 'timestamp' ? type.zone : null);

export const instant = (node: ValueNode): ValueNode => (zoneOf(node) === null ? node : castTo(node, types.timestamp));

export function wallClock(node: ValueNode): ValueNode {
  const zone = zoneOf(node);
  return zone === null || zone === 'UTC' ? instant(node) : call('toWallClock', [node]);
}

export function fromWallClock(node: ValueNode, zone: string | null): ValueNode {
  if (zone === null) return node;
  return zone === 'UTC' ? castTo(node, timestampType(zone)) : call('fromWallClock', [node], { zone });
}

export const epochSeconds = (node: ValueNode): ValueNode => call('epochSeconds', [instant(node)]);

export const strftime = (node: ValueNode, format: string): ValueNode =>
  call('strftime', [castTo(wallClock(node), types.timestamp)], { format });

const isClockUnit = (unit: unknown): boolean => TIME_UNITS.includes(unit as (typeof TIME_UNITS)[number]);

export function shift(node: ValueNode, interval: ValueNode): ValueNode {
  const { calendar, clock, unknown } = unitsIn(interval);
  if (node.type.kind === 'date' && clock) {
    throw new DataTypeError("A date moves by whole days. To add hours or less, cast it first: .cast('timestamp').");
  }
  if (node.type.kind === 'time' && calendar)
    throw new DataTypeError('A time moves by hours or less, not by days or months.');
  const zone = zoneOf(node);
  if (zone === null) return call('addInterval', [node, interval]);
  if (!calendar && !unknown) return castTo(call('addInterval', [instant(node), interval]), node.type);
  const span = constantInterval(interval);
  if (span && clock) {
    return shift(shift(node, intervalLiteral(span.months, span.days, 0)), intervalLiteral(0, 0, span.microseconds));
  }
  // Time between two instants is counted in days of 24 hours.
  if (zone === 'UTC' || (interval.kind === 'call' && interval.op === 'elapsed'))
    return castTo(call('addInterval', [instant(node), interval]), node.type);
  if (span) return fromWallClock(call('addInterval', [wallClock(node), interval]), zone);
  const days = clock || unknown ? call('calendarPart', [interval]) : interval;
  const moved = call('addInterval', [wallClock(node), days]);
  // A step of no days must not move an instant to the other one at which the clocks show the same.
  const start = choose([[call('eq', [moved, wallClock(node)]), node]], fromWallClock(moved, zone));
  if (days === interval) return start;
  return castTo(call('addInterval', [instant(start), addIntervals(interval, scaleInterval(days, -1))]), node.type);
}

/** Two points in time, with a date as the midnight of the other's zone. */
function besideEachOther(node: ValueNode, other: unknown): ValueNode[] {
  const sides = [node, toNode(other, node.type)];
  const zoned = sides.find(side => zoneOf(side) !== null);
  return sides.map(side => (zoned && side.type.kind !== 'time' ? castTo(side, zoned.type) : side));
}

/** Moves back by an interval, or gives the interval since another point in time. */
export function subtract(node: ValueNode, other: unknown): ValueNode {
  const given = nodeOf(other);
  const isPoint = given ? isTemporal(given.type) : typeof other === 'string' || other instanceof Date;
  if (!isPoint) return shift(node, scaleInterval(intervalNode(other), -1));
  return call('elapsed', besideEachOther(node, other).map(instant));
}

export function delta(node: ValueNode, other: unknown, unit: TemporalUnit): ValueNode {
  const sides = besideEachOther(node, other);
  if (!isClockUnit(unit)) return call('delta', sides.map(wallClock), { unit });
  // The hours of some zones start at half past those of UTC.
  const starts = sides.map(side => (unit === 'hour' && localZoneOf(side.type) ? truncate(side, unit) : side));
  return call('delta', starts.map(instant), { unit });
}

/** Rounds down on the wall clock. Within a day it steps back from the instant, since a clock can show a time twice. */
function roundDown(node: ValueNode, unit: unknown, floor: (clock: ValueNode) => ValueNode): ValueNode {
  const zone = zoneOf(node);
  const clock = wallClock(node);
  if (zone === null || zone === 'UTC' || !isClockUnit(unit)) return fromWallClock(floor(clock), zone);
  const back = call('delta', [floor(clock), clock], { unit: 'microsecond' });
  return shift(node, call('asInterval', [back], { unit: 'microsecond' }));
}

export const truncate = (node: ValueNode, unit: TemporalUnit): ValueNode =>
  roundDown(node, unit, clock => call('truncate', [clock], { unit }));

export function timeBucket(
  node: ValueNode,
  width: unknown,
  options: { readonly offset?: unknown } | undefined,
): ValueNode {
  if (isPlainObject(width) && 'offset' in width) {
    const { offset, ...parts } = width;
    return timeBucket(node, parts, { offset });
  }
  const { offset } = checkOptions('bucket', options, ['offset']);
  const [unit, count] = bucketWidth(width);
  const floor = (clock: ValueNode): ValueNode => op('timeBucket', [clock], { unit, count });
  if (offset === undefined) return roundDown(node, unit, floor);
  const lead = intervalNode(offset);
  return roundDown(node, unit, clock => shift(floor(shift(clock, scaleInterval(lead, -1))), lead));
}

function bucketWidth(width: unknown): [unit: string, count: unknown] {
  if (isPlainObject(width)) {
    const parts = Object.entries(checkOptions('bucket', width, PLURAL_UNITS)).filter(([, count]) => count);
    if (parts.length === 1) return [parts[0]![0].slice(0, -1), parts[0]![1]];
  }
  const span = constantInterval(intervalNode(width));
  const parts = Object.entries(span ?? {}).filter(([, count]) => count !== 0);
  if (parts.length === 1) return [parts[0]![0].slice(0, -1), parts[0]![1]];
  throw new DataTypeError(
    'bucket needs a constant width in months, in days or in smaller units, such as { minutes: 15 }.',
  );
}

/** Steps of whole days follow the wall clock, so that they keep their time of day across a change of offset. */
export function timestampRange(start: ValueNode, stop: ValueNode, step: ValueNode): ValueNode {
  const zone = zoneOf(start) ?? zoneOf(stop);
  const bounds = [start, stop].map(bound => castTo(bound, timestampType(zone)));
  if (zone === null) return call('timestampRange', [...bounds, step]);
  const { calendar, unknown } = unitsIn(step);
  if (zone === 'UTC' || (!calendar && !unknown)) {
    return castTo(call('timestampRange', [...bounds.map(instant), step]), arrayType(timestampType(zone)));
  }
  const clock = variable('x', types.timestamp);
  return call('arrayMap', [
    call('timestampRange', [...bounds.map(wallClock), step]),
    lambda([clock], fromWallClock(clock, zone)),
  ]);
}
