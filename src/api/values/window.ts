import { literalFor } from '../../ir/apply.js';
import { equalNodes } from '../../ir/equality.js';
import { literal } from '../../ir/leaves.js';
import type {
  Aggregate,
  Frame,
  Literal,
  Options,
  Relation,
  SortKey as KeyNode,
  ValueNode,
  Window,
} from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import type { AnyOperationName } from '../../ir/operations/index.js';
import { windowed } from '../../ir/rewrites/windows.js';
import { valueRewriter } from '../../ir/traverse.js';
import type { WindowSpec } from '../../ir/values.js';
import { aggregate, analytic, window, withChildren } from '../../ir/values.js';
import { isNumeric, types } from '../../types/data-type.js';
import type { Interval } from '../../types/datum.js';
import { DataTypeError, IntegrityError } from '../../types/errors.js';
import type { OneOrMany } from '../options.js';
import { checkFlag, checkOptions, isPlainObject } from '../options.js';
import { currentRelation, fieldsIn, owningRelation } from '../scope.js';
import type { Selector } from '../selectors/selector.js';
import type { DynamicColumns } from '../table/cols.js';
import { SpecReader } from '../table/specs.js';
import { intervalNode } from './interval-nodes.js';
import type { IntervalParts } from './interval.js';
import { connect, op, toNode } from './operands.js';
import type { SortKey } from './sort-key.js';
import type { Of, Predicate, Typed } from './typing.js';

type Key = string | Selector | Typed;
type Keys<Item> = OneOrMany<Item | ((c: DynamicColumns) => OneOrMany<Item>)>;
type RangeBound = number | null | IntervalParts | Of<'interval'>;

export interface WindowOptions {
  /** The columns whose values set a row's partition. */
  readonly groupBy?: Keys<Key> | undefined;
  /** The order within a partition; the table's own by default. */
  readonly orderBy?: Keys<Key | SortKey> | undefined;
  /** The first and last row, counted from the current one. Negative is preceding and `null` is unbounded. */
  readonly rows?: readonly [start: number | null, end: number | null] | undefined;
  /** Like `rows`, as distances from the current row's `orderBy` value. */
  readonly range?: readonly [start: RangeBound, end: RangeBound] | undefined;
}

export interface AggregateOptions {
  /** Takes only the rows for which this is true. */
  readonly where?: Predicate | ((c: DynamicColumns) => Predicate) | undefined;
}

export interface OrderedOptions extends AggregateOptions, Pick<WindowOptions, 'orderBy'> {}

export interface DistinctOption {
  /** Takes each value once. */
  readonly distinct?: boolean | undefined;
}

export interface CumulativeOptions extends OrderedOptions, Pick<WindowOptions, 'groupBy'> {}

export const WHERE = ['where'] as const;
export const WINDOW_OPTIONS = ['groupBy', 'orderBy', 'rows', 'range'] as const;

/** Reads options against the table that `node` is computed from, or else the one whose callback is running. */
function readerFor(node: ValueNode | undefined): SpecReader {
  return new SpecReader((): Relation => {
    const owner = (node && owningRelation(fieldsIn(node))) ?? currentRelation();
    if (owner) return owner;
    throw new IntegrityError(
      'A column is given by name where no table is known. Build this in a callback, as in mutate(c => …).',
    );
  });
}

function windowSpec(node: ValueNode, options: WindowOptions): WindowSpec {
  const reader = readerFor(node);
  return {
    partitionBy: options.groupBy === undefined ? undefined : reader.columns('groupBy', [options.groupBy]).values,
    orderBy: reader.sortKeys([options.orderBy]),
    frame: frameOf(options),
  };
}

/** The windows to which the user gave a partition or an order. */
const settled = new WeakSet<ValueNode>();

/**
 * Puts the outermost functions of a value over a window. One inside another takes the window's partition and order,
 * unless it was given either itself, but not its frame.
 */
export function withinWindow(root: ValueNode, options: WindowOptions): ValueNode {
  const { frame, ...keys } = windowSpec(root, options);
  const mask = Has.aggregate | Has.analytic | Has.window;
  const inner = valueRewriter({
    enter: node => (node.flags & mask && !settled.has(node) ? undefined : node),
    leave: node => windowed(node, keys),
  });
  return valueRewriter({
    enter(node) {
      if (node.kind !== 'window' && node.kind !== 'aggregate' && node.kind !== 'analytic')
        return node.flags & mask ? undefined : node;
      const opened = withChildren(node, node.children.map(inner));
      const ordered = opened.kind === 'window' ? withOrder(opened, keys.orderBy ?? []) : opened;
      const result = withFrame(windowed(ordered, keys)!, frame);
      if (keys.partitionBy?.length || keys.orderBy?.length || settled.has(node)) settled.add(result);
      return result;
    },
  })(root);
}

const RANKS = new Set(['rank', 'denseRank', 'percentRank', 'cumeDist', 'ntile']);

/** A rank goes by the given keys, and then by its own. Any other window has only one order. */
function withOrder(node: Window, given: readonly KeyNode[]): Window {
  if (given.length === 0 || node.orderBy.length === 0) return node;
  const others = node.orderBy.filter(own => !given.some(key => equalNodes(key.value, own.value)));
  const agrees = (own: KeyNode, index: number, key = given[index]): boolean =>
    !key ||
    (equalNodes(key.value, own.value) && key.descending === own.descending && key.nullsFirst === own.nullsFirst);
  if (RANKS.has(node.fn.op) || node.orderBy.every((own, index) => agrees(own, index)))
    return window(node.fn, { ...node, orderBy: [...given, ...others] });
  throw new IntegrityError(`${node.fn.op} has an orderBy of its own, and over gives another. Keep one of them.`);
}

export function withFrame(value: ValueNode, frame: Frame | undefined): ValueNode {
  if (!frame) return value;
  return valueRewriter({
    enter(node) {
      if (node.kind !== 'window') return node.flags & Has.window ? undefined : node;
      if (node.fn.kind === 'aggregate' && node.fn.where && node.fn.where.flags & Has.window) throw unframeable();
      return window(node.fn, { ...node, frame });
    },
  })(value);
}

const unframeable = (): IntegrityError =>
  new IntegrityError(
    'rows and range cannot apply to a quantile of values that are not numbers, to distinct values that are ordered ' +
      'by another column, or to a where that holds a window function. For the last, add the condition as a column first.',
  );

export function frameOf({ rows, range }: WindowOptions): Frame | undefined {
  if (rows && range) throw new IntegrityError('A window has rows or range, not both.');
  const bounds = rows ?? range;
  if (bounds === undefined) return undefined;
  const unit = rows ? 'rows' : 'range';
  if (!Array.isArray(bounds) || bounds.length !== 2) {
    throw new DataTypeError(`${unit} needs a start and an end, as in [-2, 0] or [null, 0].`);
  }
  const [start, end] = [boundOf(unit, bounds[0]), boundOf(unit, bounds[1])];
  if (start && end && sizeOf(start) > sizeOf(end)) {
    throw new IntegrityError(`The start of ${unit} is after its end. Preceding is negative, as in [-2, 0].`);
  }
  return { unit, start, end };
}

function boundOf(unit: Frame['unit'], given: unknown): Literal | null {
  if (given === null) return null;
  const bound = isPlainObject(given) ? intervalNode(given) : toNode(given);
  if (bound.kind === 'literal' && bound.value !== null) {
    if (unit === 'rows' ? Number.isSafeInteger(bound.value) : isNumeric(bound.type) && Number.isFinite(sizeOf(bound))) {
      return bound;
    }
    if (unit === 'range' && bound.type.kind === 'interval') return sizeOf(bound) === 0 ? literalFor(0) : bound;
  }
  const wanted = unit === 'rows' ? 'a whole number' : 'a number, an interval';
  throw new DataTypeError(`A bound of ${unit} is ${wanted} or null, and the same for all rows.`);
}

/** A bound's offset as one number, for ordering bounds. A month counts as 30 days. */
function sizeOf(bound: Literal): number {
  if (bound.type.kind !== 'interval') return Number(bound.value);
  const { months, days, microseconds } = bound.value as Interval;
  return (months * 30 + days) * 86_400e6 + microseconds;
}

/** The second column of an aggregate, given as an expression, by its name or by a callback. */
export function companionOf(place: string, node: ValueNode, given: unknown): ValueNode {
  if (typeof given !== 'string' && typeof given !== 'function') return toNode(given);
  const { values } = readerFor(node).columns(place, [given]);
  if (values.length !== 1) throw new DataTypeError(`${place} needs one column, but got ${values.length}.`);
  return values[0]!;
}

/** An aggregate with the clauses that the user's options ask for. */
export function reduce(
  name: AnyOperationName,
  args: readonly ValueNode[],
  clauses: OrderedOptions & DistinctOption,
  options?: Options,
): Aggregate {
  const { where, orderBy, distinct } = clauses;
  if (where === undefined && orderBy === undefined && distinct === undefined) return aggregate(name, args, options);
  const reader = readerFor(args[0]);
  const condition = where === undefined ? undefined : reader.condition('where', where);
  const keys = reader.sortKeys([orderBy]);
  if (!checkFlag('distinct', distinct) || keys.every(key => equalNodes(key.value, args[0]!))) {
    return aggregate(name, args, options, { where: condition, orderBy: keys, distinct });
  }
  // SQL orders distinct values only by themselves, so take each from the first row that has it.
  const conditions = condition ? [condition] : [];
  const copy = window(analytic('rowNumber', []), { partitionBy: [...args, ...conditions], orderBy: keys });
  return aggregate(name, args, options, { where: connect('and', [...conditions, op('eq', [copy, 0])]), orderBy: keys });
}

export const framed = (start: number | null, end: number): Frame => ({
  unit: 'rows',
  start: start === null ? null : literal(start, types.int32),
  end: literal(end, types.int32),
});

/** An aggregate over the rows up to the current one. */
export function cumulative(
  place: string,
  name: AnyOperationName,
  node: ValueNode,
  given?: CumulativeOptions,
): ValueNode {
  const { where, ...keys } = checkOptions(place, given, ['where', 'groupBy', 'orderBy']);
  const spec = windowSpec(node, keys);
  const result = window(reduce(name, [node], { where }), { ...spec, frame: framed(null, 0) });
  if (spec.partitionBy?.length) settled.add(result);
  return result;
}
