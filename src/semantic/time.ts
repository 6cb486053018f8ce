import { didYouMean } from '../entries/extend.js';
import * as sb from '../index.js';
import type { Column, Grain, ModelDefinition } from './definition.js';
import { asDynamic, TIME_GRAINS } from './definition.js';

export interface TimeRange {
  readonly start?: string | Date | undefined;
  /** Included. A date without a time includes that whole day. */
  readonly end?: string | Date | undefined;
}

export function parseGrain(written: unknown): Grain {
  const name = String(written)
    .toLowerCase()
    .replace(/^time_grain_/, '');
  const grain = TIME_GRAINS.find(known => known === name);
  if (grain) return grain;
  throw new sb.DataTypeError(
    `There is no time grain ${JSON.stringify(written)}.${didYouMean(name, TIME_GRAINS)} The grains are ${TIME_GRAINS.join(', ')}.`,
  );
}

/** The grains that a model allows, finest first. */
export const grainsOf = ({ smallestTimeGrain = 'second' }: ModelDefinition): Grain[] =>
  TIME_GRAINS.slice(TIME_GRAINS.indexOf(smallestTimeGrain));

export function allowedGrain(model: ModelDefinition, written: unknown): Grain {
  const grain = parseGrain(written);
  if (grainsOf(model).includes(grain)) return grain;
  throw new sb.IntegrityError(
    `The time grain ${grain} is finer than the smallest that ${model.name} allows, which is ${model.smallestTimeGrain}.`,
  );
}

const isDay = (bound: unknown): bound is string => typeof bound === 'string' && /^\d{4}-\d\d-\d\d$/.test(bound);

export function withinRange(time: Column, range: TimeRange): Column {
  const { start, end, ...rest } = range;
  if (typeof range !== 'object' || Object.keys(rest).length > 0)
    throw new sb.DataTypeError('timeRange is an object with a start, an end, or both.');
  // A day is one on the calendar of the column's own zone.
  const sideFor = (bound: unknown): Column =>
    isDay(bound) && time.type().includes('(') ? asDynamic(time.date()) : time;
  const tests = start === undefined || start === null ? [] : [sideFor(start).ge(start)];
  if (end === undefined || end === null) return asDynamic(sb.and(...tests));
  const isPlainTimestamp = /^!?timestamp$/.test(time.type());
  return asDynamic(
    sb.and(...tests, isDay(end) && isPlainTimestamp ? time.le(`${end} 23:59:59.999999`) : sideFor(end).le(end)),
  );
}
