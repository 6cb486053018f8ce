import type { ValueNode } from '../../ir/nodes.js';
import { aggregate, castTo } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { checkChoice, checkFlag, checkList, checkOptions } from '../options.js';
import { choose, connect, op } from './operands.js';

export interface BucketOptions {
  /** The side of each bucket that includes its edge; `'left'` by default. */
  readonly closed?: 'left' | 'right' | undefined;
  /** Whether the outermost edge on the open side is included too; true by default. */
  readonly closeExtreme?: boolean | undefined;
  /** Adds a first bucket for values below the edges. */
  readonly includeUnder?: boolean | undefined;
  /** Adds a last bucket for values above the edges. */
  readonly includeOver?: boolean | undefined;
}

export interface HistogramOptions {
  /** The number of bins between `base` and the greatest value. */
  readonly nbins?: number | undefined;
  /** The width of a bin, in place of `nbins`. */
  readonly binwidth?: number | undefined;
  /** Where bin 0 starts; the least value by default. */
  readonly base?: number | undefined;
}

export function bucketOf(node: ValueNode, given: readonly number[], options: BucketOptions | undefined): ValueNode {
  const settings = checkOptions('bucket', options, ['closed', 'closeExtreme', 'includeUnder', 'includeOver']);
  const isLeft = checkChoice('closed', settings.closed ?? 'left', ['left', 'right']) === 'left';
  const under = checkFlag('includeUnder', settings.includeUnder);
  const over = checkFlag('includeOver', settings.includeOver);
  const edges = checkList('bucket', given);
  if (edges.length < (under && over ? 1 : 2) || edges.some((edge, index) => index > 0 && !(edges[index - 1]! < edge))) {
    throw new DataTypeError('bucket needs two or more edges, in increasing order.');
  }
  const last = edges.length - 1;
  const closeExtreme = checkFlag('closeExtreme', settings.closeExtreme, true) && last > 0;
  /** Whether a value on this edge belongs to the bucket above it. */
  const goesUp = (index: number): boolean => (closeExtreme && index === (isLeft ? last : 0) ? !isLeft : isLeft);
  const above = (index: number): ValueNode => op(goesUp(index) ? 'ge' : 'gt', [node, edges[index]]);
  const below = (index: number): ValueNode => op(goesUp(index) ? 'lt' : 'le', [node, edges[index]]);
  const tests = edges.slice(1).map((_, index) => connect('and', [above(index), below(index + 1)]));
  if (under) tests.unshift(below(0));
  if (over) tests.push(above(last));
  return choose(tests.map((test, index) => [test, index]));
}

/** Starts the first bin just below the least value, so that rounding cannot move a value on an edge down a bin. */
const MARGIN = 1e-13;

export function histogramOf(node: ValueNode, options: HistogramOptions): ValueNode {
  const { nbins, binwidth, base } = checkOptions('histogram', options, ['nbins', 'binwidth', 'base']);
  if ((nbins === undefined) === (binwidth === undefined))
    throw new DataTypeError('histogram needs either nbins or binwidth.');
  if (nbins === undefined ? !(binwidth! > 0) : !Number.isSafeInteger(nbins) || nbins < 1) {
    throw new DataTypeError('histogram needs a whole nbins from 1, or a binwidth above 0.');
  }
  const value = castTo(node, types.float64);
  const start = base ?? op('sub', [aggregate('min', [value]), MARGIN]);
  const offset = op('sub', [value, start]);
  if (nbins === undefined) return op('floor', [op('div', [offset, binwidth])]);
  const span = op('sub', [aggregate('max', [value]), start]);
  const width = op('coalesce', [op('nullIf', [op('div', [span, nbins]), 0]), 1]);
  const bin = op('floor', [op('div', [offset, width])]);
  return choose([[op('notNull', [value]), op('greatest', [op('least', [bin, nbins - 1]), -1])]]);
}
