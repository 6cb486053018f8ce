import { columnOf, columnsOf } from '../../ir/leaves.js';
import { Has, type Aggregate, type Relation, type ValueNode } from '../../ir/nodes.js';
import { rebuild } from '../../ir/rebuild.js';
import { aggregation, project } from '../../ir/relations.js';
import { sameItems, valueRewriter } from '../../ir/traverse.js';
import { aggregate, castTo, subquery, window } from '../../ir/values.js';
import { sameType } from '../../types/data-type.js';
import { canCast } from '../../types/promotion.js';
import type { Dialect } from '../dialect.js';
import { asNullableAs, mapColumns, unusedNames } from './columns.js';
import type { Pass } from './passes.js';
import { replaceWindows } from './windows.js';
import type { Window } from '../../ir/nodes.js';

/** Whether a key cannot be cast back to its value, which must then be taken from one of the rows. */
const isOneWay = (value: ValueNode, key: ValueNode | undefined): boolean =>
  key !== undefined && !canCast(key.type, value.type);

export const needsSamples = (node: Relation, { equalityKey }: Dialect): boolean =>
  equalityKey !== undefined && columnsOf(node).some(value => isOneWay(value, equalityKey(value)));

/** Looks for a value in a subquery by its `equalityKey`, and counts distinct values by it. */
export const searchByEqualityKeys: Pass = (node, { equalityKey }) => {
  if (!equalityKey || !(node.flags & (Has.subquery | Has.aggregate | Has.window))) return undefined;
  const leave = (value: ValueNode): ValueNode => {
    if (value.kind === 'window') {
      const fn = leave(value.fn) as Window['fn'];
      return fn === value.fn ? value : window(fn, value);
    }
    if (value.kind === 'aggregate' && value.op === 'count' && value.distinct) {
      const key = equalityKey(value.args[0]!);
      return key ? aggregate('count', [key], {}, value) : value;
    }
    if (value.kind !== 'subquery' || !value.needle) return value;
    const key = equalityKey(value.needle);
    const isLike = key && sameType(value.needle.type, value.relation.schema.types[0]!);
    return isLike
      ? asNullableAs(subquery('in', mapColumns(value.relation, equalityKey), key, value.args), value)
      : value;
  };
  return rebuild(node, node.inputs, node.values.map(valueRewriter({ leave })));
};

/** Groups, partitions and matches rows by the dialect's `equalityKey` of each value that has one. */
export const matchByEqualityKeys: Pass = (node, dialect) => {
  const { equalityKey } = dialect;
  if (!equalityKey) return undefined;
  const { schema } = node;
  const keyOf = (value: ValueNode): ValueNode => equalityKey(value) ?? value;

  const grouped = (
    input: Relation,
    values: readonly ValueNode[],
    measures: readonly Aggregate[],
  ): Relation | undefined => {
    const keys = values.map(keyOf);
    if (sameItems(keys, values)) return undefined;
    const sampled = values.filter((value, index) => isOneWay(value, keys[index]));
    const names = unusedNames('_sample', sampled.length, [node]);
    const samples = sampled.map(value => aggregate('first', [value]));
    const groups = aggregation(input, [...schema.names, ...names], keys, [...measures, ...samples]);
    const restored = columnsOf(node).map((wanted, index) => {
      const source = names[sampled.indexOf(values[index]!)] ?? wanted.name;
      return asNullableAs(castTo(columnOf(groups, source), wanted.type), wanted);
    });
    return project(groups, schema.names, restored);
  };

  if (node.kind === 'aggregation') return grouped(node.input, node.keys, node.measures);
  if (node.kind === 'distinct' && needsSamples(node, dialect)) return grouped(node.input, columnsOf(node), []);
  if (node.kind === 'distinct' || (node.kind === 'setOp' && (node.distinct || node.op !== 'union'))) {
    const inputs = node.inputs.map(input => mapColumns(input, equalityKey));
    return mapColumns(rebuild(node, inputs), value => castTo(value, schema.typeOf(value.name)));
  }
  return replaceWindows(node, (value, input) => {
    const partitionBy = value.partitionBy.map(keyOf);
    return sameItems(partitionBy, value.partitionBy) ? undefined : [input, window(value.fn, { ...value, partitionBy })];
  });
};
