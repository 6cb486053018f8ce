import { literal } from '../../ir/leaves.js';
import type { Aggregate, Frame, Literal, Relation, ValueNode, Window } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { valuesIn } from '../../ir/traverse.js';
import { aggregate, sortKey, window } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import type { EmulatedAggregate } from '../capabilities.js';
import type { Dialect } from '../dialect.js';
import type { Replacement } from './columns.js';
import { replaceValues, withColumn, withRowNumber } from './columns.js';
import type { Pass } from './passes.js';

/** Replaces some of a relation's windows, each by a value over a wider input. */
export const replaceWindows = (
  node: Relation,
  replace: (node: Window, input: Relation) => Replacement | undefined,
): Relation | undefined =>
  replaceValues(node, Has.window, (value, input) => (value.kind === 'window' ? replace(value, input) : undefined));

/** The offsets of a range frame, other than the current row. */
export const rangeOffsets = ({ frame }: Window): Literal[] =>
  frame?.unit === 'range'
    ? [frame.start, frame.end].filter((bound): bound is Literal => bound !== null && bound.value !== 0)
    : [];

/** The values of one kind that stand in the arguments of a call which its rule nests in a subquery or a lambda. */
export function nestedValues(node: Relation, mask: number, { nestsArguments }: Dialect): Set<ValueNode> {
  const nesting = valuesIn(node.values, mask).filter(value => value.kind === 'call' && nestsArguments?.(value));
  return new Set(valuesIn(nesting, mask));
}

/** Computes such windows first, since in a subquery they would span its rows. */
export const liftNestedWindows: Pass = (node, dialect) => {
  if (!(node.flags & Has.window)) return undefined;
  const nested = nestedValues(node, Has.window, dialect);
  return replaceWindows(node, (value, input) => (nested.has(value) ? withColumn(input, '_window', value) : undefined));
};

export const isEnd = (fn: Aggregate): boolean => fn.op === 'first' || fn.op === 'last';

export const isEmulated = ({ op }: Aggregate, dialect: Dialect): boolean =>
  dialect.emulatedAggregates.includes(op as EmulatedAggregate);

/**
 * Orders `first` and `last` over a window by one row number, which their rules can pair with the value and pass
 * through MIN or MAX. Those that FIRST_VALUE and LAST_VALUE compute are left, unless the dialect emulates them.
 */
export const endsByPosition: Pass = (node, dialect) =>
  replaceWindows(node, (value, input) => {
    const { fn, partitionBy, frame } = value;
    if (dialect.orderedWindowAggregates || fn.kind !== 'aggregate' || !isEnd(fn)) return undefined;
    const isPlain = !fn.where && fn.orderBy.length === 0 && (!fn.args[0]!.type.nullable || fn.options.includeNull);
    if (isEmulated(fn, dialect) ? !frame : isPlain) return undefined;
    const orderBy = fn.orderBy.length > 0 ? fn.orderBy : value.orderBy;
    const [numbered, position] = withRowNumber(input, { partitionBy, orderBy });
    const byPosition = aggregate(fn.op, fn.args, fn.options, { where: fn.where, orderBy: [sortKey(position)] });
    if (fn.orderBy.length > 0 || frame?.unit !== 'rows') return [numbered, window(byPosition, value)];
    // A frame whose start moves is aggregated afresh for each row, so one that runs to the end is turned round.
    const turned: Frame | undefined =
      frame.start && !frame.end
        ? { unit: 'rows', start: null, end: literal(0 - Number(frame.start.value), types.int64) }
        : undefined;
    return [
      numbered,
      window(byPosition, { partitionBy, orderBy: [sortKey(position, Boolean(turned))], frame: turned ?? frame }),
    ];
  });
