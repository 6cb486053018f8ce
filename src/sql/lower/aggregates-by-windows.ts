import { column, columnsOf, literal } from '../../ir/leaves.js';
import type { Aggregate, Aggregation, Relation, SortKey, ValueNode } from '../../ir/nodes.js';
import { aggregation, project } from '../../ir/relations.js';
import { aggregate, analytic, call, castTo, sortKey, window } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';
import type { EmulatedAggregate } from '../capabilities.js';
import { opposite } from '../rules/aggregate.js';
import { allOf, onlyIf } from '../rules/compose.js';
import type { Pass } from './passes.js';
import { inOrder } from './windows-as-joins.js';
import { isEmulated, isEnd, replaceWindows } from './windows.js';

/** The rows that an aggregate sees: a group, or the partition of a window. */
interface Group {
  readonly keys: readonly ValueNode[];
  /** Applies an aggregate that the engine has to those rows. */
  reduce(op: string, value: ValueNode, where?: ValueNode): ValueNode;
}

type Emulation = (fn: Aggregate, group: Group) => ValueNode;

const int = (value: number): ValueNode => literal(value, types.int32);
const present = (value: ValueNode): ValueNode | undefined =>
  value.type.nullable ? call('notNull', [value]) : undefined;
const position = ({ keys }: Group, orderBy: readonly SortKey[]): ValueNode =>
  window(analytic('rowNumber', []), { partitionBy: keys, orderBy });

/** The value in the first of the rows that pass `where`. */
function leading(value: ValueNode, where: ValueNode | undefined, orderBy: readonly SortKey[], group: Group): ValueNode {
  const passing = where ? [sortKey(call('cases', [int(1), where, int(0)]))] : [];
  const isFirst = call('eq', [position(group, [...passing, ...orderBy]), int(0)]);
  return group.reduce('first', value, allOf([isFirst, where]));
}

const end: Emulation = ({ op, args: [value], where, orderBy, options }, group) =>
  leading(
    value!,
    allOf([where, options.includeNull ? undefined : present(value!)]),
    op === 'first' ? orderBy : orderBy.map(opposite),
    group,
  );

const mode: Emulation = ({ args, where }, group) => {
  const value = onlyIf(where, args[0]!);
  const frequency = window(aggregate('count', [value]), { partitionBy: [...group.keys, value] });
  return leading(value, undefined, [sortKey(frequency, true), sortKey(value)], group);
};

const quantile: Emulation = ({ args, where, options }, group) => {
  const value = onlyIf(where, args[0]!);
  const count = window(aggregate('count', [value]), { partitionBy: group.keys });
  const target = call('mul', [call('sub', [count, int(1)]), literal(options.q as number, types.float64)]);
  const rank = position(group, [sortKey(value)]);
  const [below, above] = [call('floor', [target]), call('ceil', [target])];
  const low = group.reduce('max', value, call('eq', [rank, below]));
  const high = group.reduce('max', value, call('eq', [rank, above]));
  const share = group.reduce('max', call('sub', [target, below]));
  return call('add', [low, call('mul', [call('sub', [high, low]), share])]);
};

/** Both arguments less their means, which keeps the digits that sums of raw products would lose. */
function deviations({ args, where }: Aggregate, { keys }: Group): ValueNode[] {
  const paired = allOf([where, ...args.map(present)]);
  return args.map(arg => {
    const value = onlyIf(paired, arg);
    return call('sub', [value, window(aggregate('mean', [value]), { partitionBy: keys })]);
  });
}

/** A rounded mean leaves a constant side with deviations that are equal but not zero. */
const allVary = (sides: readonly ValueNode[], group: Group): ValueNode =>
  allOf(sides.map(side => call('lt', [group.reduce('min', side), group.reduce('max', side)])))!;

const cov: Emulation = (fn, group) => {
  const sides = deviations(fn, group);
  const product = call('mul', sides);
  const count = group.reduce('count', product);
  const total = call('cases', [literal(0, types.float64), allVary(sides, group), group.reduce('sum', product)]);
  return call('div', [
    total,
    fn.options.how === 'pop' ? count : call('greatest', [call('sub', [count, int(1)]), int(0)]),
  ]);
};

const corr: Emulation = (fn, group) => {
  const sides = deviations(fn, group);
  const sumOfProducts = (factors: ValueNode[]): ValueNode => group.reduce('sum', call('mul', factors));
  const lengths = sides.map(side => call('sqrt', [sumOfProducts([side, side])]));

  return onlyIf(allVary(sides, group), call('div', [sumOfProducts(sides), call('mul', lengths)]));
};

const EMULATIONS: Readonly<Record<EmulatedAggregate, Emulation>> = { first: end, last: end, mode, quantile, cov, corr };

/** Computes the emulated aggregates from window functions and plain ones, in groups and in windows without a frame. */
export const aggregatesByWindows: Pass = (node, dialect) => {
  if (dialect.emulatedAggregates.length === 0) return undefined;
  const emulationOf = (fn: Aggregate): Emulation | undefined =>
    isEmulated(fn, dialect) && !(isEnd(fn) && fn.orderBy.length === 0)
      ? EMULATIONS[fn.op as EmulatedAggregate]
      : undefined;
  if (node.kind === 'aggregation')
    return node.measures.some(emulationOf) ? inAggregation(node, emulationOf) : undefined;
  return replaceWindows(node, ({ fn: given, frame, partitionBy, orderBy }, input) => {
    if (given.kind !== 'aggregate' || frame) return undefined;
    const fn = inOrder(given, orderBy);
    const result = emulationOf(fn)?.(fn, {
      keys: partitionBy,
      reduce: (op, item, where) => window(aggregate(op, [item], {}, { where }), { partitionBy }),
    });
    return result && [input, result];
  });
};

function inAggregation(node: Aggregation, emulationOf: (fn: Aggregate) => Emulation | undefined): Relation {
  const { keys, schema } = node;
  const names = schema.names.slice(0, keys.length);
  const measures: Aggregate[] = [];
  const measure = (fn: Aggregate, name = freshName(`_${fn.op}${names.length}`, schema)): ValueNode => {
    names.push(name);
    measures.push(fn);
    return column(name, fn.type);
  };
  const group: Group = { keys, reduce: (op, value, where) => measure(aggregate(op, [value], {}, { where })) };
  const results = node.measures.map((fn, index) =>
    castTo(emulationOf(fn)?.(fn, group) ?? measure(fn, schema.names[keys.length + index]), fn.type),
  );
  const grouped = aggregation(node.input, names, keys, measures);
  return project(grouped, schema.names, [...columnsOf(grouped).slice(0, keys.length), ...results]);
}
