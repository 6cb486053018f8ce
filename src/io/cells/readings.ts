import type { DataType } from '../../types/data-type.js';
import { INTEGER_RANGES, isNumeric, timestampType, types } from '../../types/data-type.js';
import type { DateOrder } from './dates.js';
import { isSerial, normalizeDate, normalizeTime, serialText } from './dates.js';
import type { DecimalMark } from './numbers.js';
import { isAmbiguousNumber, normalizeNumber, PLAIN_INTEGER } from './numbers.js';

export type Family = 'boolean' | 'number' | 'date' | 'time';

/** One way to read all the texts of a column, with what it has seen so far. */
export class Reading {
  /** Whether any text was not already in its normal spelling. */
  respelled = false;
  hasFraction = false;
  /** Whether an integer has more digits than a float keeps. */
  hasLong = false;
  couldBeSerials = true;
  private hasHuge = false;
  private hasClock = false;
  private hasOffset = false;
  private hasUnambiguous = false;

  constructor(
    readonly family: Family,
    readonly normalize: (text: string) => string | undefined,
    readonly mark?: DecimalMark,
    readonly order?: DateOrder,
  ) {}

  /** Records a text, and gives its normal spelling if it has one. */
  observe(text: string): string | undefined {
    const normal = this.normalize(text);
    if (normal === undefined) return undefined;
    if (normal !== text) this.respelled = true;
    if (this.family === 'date' && normal.length > 10) {
      this.hasClock = true;
      this.hasOffset ||= /[Z+-]/.test(normal.slice(10));
    }
    if (this.family !== 'number') return normal;
    this.couldBeSerials &&= isSerial(normal);
    this.hasUnambiguous ||= !isAmbiguousNumber(text);
    if (!PLAIN_INTEGER.test(normal)) this.hasFraction = true;
    else if (normal.length > 15) {
      const [low, high] = INTEGER_RANGES.int64;
      this.hasHuge ||= BigInt(normal) < low || BigInt(normal) > high;
      this.hasLong ||= String(Number(normal)) !== normal;
    }
    return normal;
  }

  /** The type that holds every text without loss. */
  get type(): DataType {
    if (this.family === 'date') {
      return this.hasClock ? timestampType(this.hasOffset ? 'UTC' : null) : types.date;
    }
    if (this.family !== 'number') return types[this.family];
    if (!this.hasUnambiguous || (this.hasFraction ? this.hasLong : this.hasHuge)) return types.string;
    return this.hasFraction ? types.float64 : types.int64;
  }
}

export interface Conventions {
  readonly decimalMark?: DecimalMark | undefined;
  readonly dateOrder?: DateOrder | undefined;
}

export function familyOf(type: DataType): Family | undefined {
  if (isNumeric(type)) return 'number';
  if (type.kind === 'timestamp') return 'date';
  return type.kind === 'boolean' || type.kind === 'date' || type.kind === 'time' ? type.kind : undefined;
}

/** The candidates for a family, the usual one first. A column that `isDeclared` of it may use more spellings. */
export function readingsOf(family: Family, { decimalMark, dateOrder }: Conventions, isDeclared: boolean): Reading[] {
  switch (family) {
    case 'boolean': {
      const words = isDeclared ? /^(?:true|false|yes|no|[tfyn01])$/i : /^(?:true|false)$/i;
      return [new Reading(family, text => (words.test(text) ? text : undefined))];
    }
    case 'number':
      return (decimalMark ? [decimalMark] : (['.', ','] as const)).map(
        mark => new Reading(family, text => normalizeNumber(text, mark), mark),
      );
    case 'date': {
      const spelt = (dateOrder ? [dateOrder] : (['dmy', 'mdy'] as const)).map(
        order => new Reading(family, text => normalizeDate(text, order, dateOrder !== undefined), undefined, order),
      );
      const serial = new Reading(family, text => (isSerial(text) ? serialText(Number(text), 'date') : undefined));
      return isDeclared ? [...spelt, serial] : spelt;
    }
    case 'time':
      // `12:34` may as well be a score, or minutes and seconds.
      return [new Reading(family, text => (isDeclared || /:\d\d:|m$/i.test(text) ? normalizeTime(text) : undefined))];
  }
}

export const isNumberOrDate = (text: string): boolean =>
  (normalizeNumber(text, '.') ??
    normalizeNumber(text, ',') ??
    normalizeDate(text, 'dmy', false) ??
    normalizeDate(text, 'mdy', false)) !== undefined;
