/** Small steps on the columns of relations, from which passes are built. */
import { column, columnOf, columnsOf, literal } from '../../ir/leaves.js';
import type { Aggregate, Call, Column, JoinKind, Literal, Relation, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { rebuild, rebuildOnWider } from '../../ir/rebuild.js';
import { extend, join, project } from '../../ir/relations.js';
import { sameItems, valueRewriter, valuesIn } from '../../ir/traverse.js';
import type { WindowSpec } from '../../ir/values.js';
import { analytic, call, window } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';

export type Side = Column['side'];

/** A relation with columns added, and the value over it that stands for another. */
export type Replacement = readonly [input: Relation, value: ValueNode];

/** The input with one more column, and that column. */
export function withColumn(input: Relation, stem: string, value: ValueNode): readonly [Relation, Column] {
  const name = freshName(stem, input.schema);
  return [extend(input, [name], [value]), column(name, value.type)];
}

export const withRowNumber = (input: Relation, spec: WindowSpec): readonly [Relation, Column] =>
  withColumn(input, '_position', window(analytic('rowNumber', []), spec));

/**
 * Replaces, from the leaves up, some of a relation's values that have a bit of `mask`, or any without one. Each is
 * replaced by a value over an input that may have more columns, which stay out of the result.
 */
export function replaceValues(
  node: Relation,
  mask: number | undefined,
  replace: (value: ValueNode, input: Relation) => Replacement | undefined,
): Relation | undefined {
  if (mask !== undefined && !(node.flags & mask)) return undefined;
  let input = node.inputs[0]!;
  const rewrite = valueRewriter({
    enter: value => (mask === undefined || value.flags & mask ? undefined : value),
    leave(value) {
      const replacement = replace(value, input);
      if (replacement) input = replacement[0];
      return replacement?.[1];
    },
  });
  const values = node.values.map(rewrite);
  return input === node.inputs[0] ? rebuild(node, node.inputs, values) : rebuildOnWider(node, input, values);
}

/** The relation with some of its columns replaced. */
export function mapColumns(input: Relation, replace: (value: Column) => ValueNode | undefined): Relation {
  const columns = columnsOf(input);
  const values = columns.map(value => replace(value) ?? value);
  return sameItems(values, columns) ? input : project(input, input.schema.names, values);
}

/** A join that gives the columns of `left`, and then some of `right` under new names. */
export function joinColumns(
  how: JoinKind,
  left: Relation,
  right: Relation,
  on: readonly ValueNode[],
  sources: readonly string[],
): readonly [Relation, ...Column[]] {
  const names = unusedNames('_joined', sources.length, [left]);
  const columns = [...columnsOf(left), ...sources.map(name => columnOf(right, name, 'right'))];
  const joined = join(how, left, right, on, [...left.schema.names, ...names], columns);
  return [joined, ...names.map(name => columnOf(joined, name))];
}

/** Names that none of the relations has. */
export function unusedNames(stem: string, count: number, relations: readonly Relation[]): string[] {
  const taken = new Set(relations.flatMap(node => node.schema.names));
  return Array.from({ length: count }, () => {
    const name = freshName(stem, taken);
    taken.add(name);
    return name;
  });
}

/** A function that replaces the columns in values. Nodes shared between its calls stay shared. */
export const columnReplacer = (replace: (value: Column) => ValueNode | undefined): ((value: ValueNode) => ValueNode) =>
  valueRewriter({ enter: value => (value.kind === 'column' ? replace(value) : undefined) });

export const onSide = (value: ValueNode, side: Side): ValueNode =>
  columnReplacer(({ name, type }) => column(name, type, side))(value);

export const columnsIn = (values: readonly ValueNode[]): Column[] =>
  valuesIn(values, Has.column).filter(value => value.kind === 'column');

/** Where a column comes from, one step down: the relation there, and the value over it. Undefined at a leaf. */
export function sourceOf(relation: Relation, value: Column): readonly [Relation, ValueNode] | undefined {
  const index = relation.schema.indexOf(value.name);
  if (relation.kind === 'join')
    return [relation[relation.columns[index]!.side], onSide(relation.columns[index]!, 'left')];
  if (relation.kind === 'project' || relation.kind === 'aggregation') return [relation.input, relation.values[index]!];
  return relation.kind === 'scan' || relation.kind === 'rawQuery' ? undefined : [relation.inputs[0]!, value];
}

/** The sides of a join that a value reads. */
export function sideOf(value: ValueNode): Side | 'both' | undefined {
  const [first, ...others] = columnsIn([value]);
  return others.some(other => other.side !== first!.side) ? 'both' : first?.side;
}

/** Whether a comparison has a value of each side of a join as its operands. */
export const pairsSides = ({ args, flags }: Call): boolean =>
  !(flags & Has.subquery) && args.map(sideOf).sort().join() === 'left,right';

export const isEquality = (test: ValueNode): test is Call =>
  test.kind === 'call' && (test.op === 'eq' || test.op === 'identicalTo');

/** Equality in which NULL equals NULL, in the plainest form that the types allow. */
export const identical = (left: ValueNode, right: ValueNode): ValueNode =>
  call(left.type.nullable && right.type.nullable ? 'identicalTo' : 'eq', [left, right]);

export const int64 = (value: number): Literal => literal(value, types.int64);

/** A measure after an outer join, where a missing group stands for no rows: a count is then 0. */
export const orEmpty = (value: ValueNode, measure: Aggregate): ValueNode =>
  measure.type.nullable || !value.type.nullable ? value : call('coalesce', [value, int64(0)]);

/** The value, declared never NULL if `model` is. */
export const asNullableAs = (value: ValueNode, model: ValueNode): ValueNode =>
  value.type.nullable && !model.type.nullable ? call('assumeNotNull', [value]) : value;
