import type { Datum } from '../../types/datum.js';
import type { Accumulator } from './definition.js';

/**
 * The means of two variables and their sums of products of deviations, kept without the cancellation that sums
 * of squares suffer. With one argument, both variables are that one.
 */
export class Moments implements Accumulator {
  count = 0;
  xx = 0;
  yy = 0;
  xy = 0;
  private meanX = 0;
  private meanY = 0;
  /** The one value of each variable, or undefined once it has varied. The sums cannot tell that of an infinity. */
  onlyX: Datum | undefined;
  onlyY: Datum | undefined;

  constructor(private readonly finish: (moments: Moments) => number | null) {}

  add(x: Datum, y: Datum = x): void {
    if (x === null || y === null) return;
    this.note(x, y);
    const dx = (x as number) - this.meanX;
    const dy = (y as number) - this.meanY;
    this.count++;
    this.meanX += dx / this.count;
    this.meanY += dy / this.count;
    this.xx += dx * ((x as number) - this.meanX);
    this.yy += dy * ((y as number) - this.meanY);
    this.xy += dx * ((y as number) - this.meanY);
  }

  merge(later: Moments): void {
    if (later.count === 0) return;
    this.note(later.onlyX, later.onlyY);
    const share = later.count / (this.count + later.count);
    const weight = this.count * share;
    const dx = later.meanX - this.meanX;
    const dy = later.meanY - this.meanY;
    this.count += later.count;
    this.meanX += dx * share;
    this.meanY += dy * share;
    this.xx += later.xx + weight * dx * dx;
    this.yy += later.yy + weight * dy * dy;
    this.xy += later.xy + weight * dx * dy;
  }

  private note(x: Datum | undefined, y: Datum | undefined): void {
    this.onlyX = this.count === 0 || x === this.onlyX || Object.is(x, this.onlyX) ? x : undefined;
    this.onlyY = this.count === 0 || y === this.onlyY || Object.is(y, this.onlyY) ? y : undefined;
  }

  result(): number | null {
    return this.finish(this);
  }
}

export function covariance({ count, xy }: Moments, how: unknown): number | null {
  const degrees = how === 'pop' ? count : count - 1;
  // Whether an infinity leaves one or NaN would depend on the order of the rows.
  return degrees > 0 ? xy / degrees + 0 * xy : null;
}

export function correlation({ xx, yy, xy, onlyX, onlyY }: Moments): number | null {
  const isFlat = onlyX !== undefined || onlyY !== undefined || xx === 0 || yy === 0;
  return isFlat ? null : xy / (Math.sqrt(xx) * Math.sqrt(yy));
}

/** The quantile `q` of `count` numbers, given the one at each position of their order. */
export function interpolate(count: number, q: number, at: (position: number) => number): number | null {
  if (count === 0) return null;
  const position = (count - 1) * q;
  const share = position - Math.floor(position);
  const [low, high] = [at(Math.floor(position)), at(Math.ceil(position))];
  return share === 0 || low === high ? low : low * (1 - share) + high * share;
}
