import { isOrderable } from '../../types/data-type.js';
import { columnOf } from '../leaves.js';
import type { Aggregate, Column, Join, Project, Relation, Sort, SortKey, Unnest, ValueNode, Window } from '../nodes.js';
import { Has } from '../nodes.js';
import { signatureOf } from '../operations/index.js';
import { rebuild, replaceSubqueries } from '../rebuild.js';
import { distinct, extend, join, limit, pick, project, sort, unnest } from '../relations.js';
import { relationsIn, valueRewriter, valuesIn } from '../traverse.js';
import { aggregate, flagsOf, sortKey, window } from '../values.js';
import { orderKeysOf } from './tie-breakers.js';

type ColumnKey = SortKey & {
  readonly value: Column;
  /** For a computed key, its value over the relation's columns, while they are all there. */
  readonly formula?: ValueNode | undefined;
};

/** A relation without sorts of its own, which may have extra columns, and the order that it stands for. */
interface Ordered {
  readonly relation: Relation;
  readonly order: readonly ColumnKey[];
}

/**
 * Makes order explicit, so that an engine need not keep rows in order between steps.
 *
 * An order lasts through projections, filters, limits, unnests and the left side of semi and anti joins, and
 * through `distinct` while its keys follow from the columns. Windows and aggregates that depend on order take it after
 * their own keys. In the result a Sort stands only under a Limit or at the top, under at most a Project.
 */
export function resolveOrder(root: Relation): Relation {
  const relations = relationsIn(root);
  let stem: string | undefined;
  let count = 0;
  const hiddenName = (): string => `${(stem ??= unusedStem(relations))}${++count}`;

  const resolved = new Map<Relation, Ordered>();
  const visible = (original: Relation): Relation => withoutHidden(resolved.get(original)!.relation, original);
  for (const node of relations) {
    const inputs = node.inputs.map(input => resolved.get(input)!);
    const order = inputs[0]?.order ?? [];
    const values = inheritOrder(
      replaceSubqueries(node.values, value => visible(value.relation)),
      order,
    );
    resolved.set(node, resolveRelation(node, inputs, values, hiddenName, visible));
  }
  const top = resolved.get(root)!;
  return withoutHidden(sorted(top), root);
}

function unusedStem(relations: readonly Relation[]): string {
  let stem = '_order';
  while (relations.some(({ schema }) => schema.names.some(name => name.startsWith(stem)))) stem += '_';
  return stem;
}

function resolveRelation(
  node: Relation,
  inputs: readonly Ordered[],
  values: readonly ValueNode[],
  hiddenName: () => string,
  visible: (original: Relation) => Relation,
): Ordered {
  const input = inputs[0]!;
  if (node.kind === 'sort') return resolveSort(node, input, values, hiddenName);
  if (!input?.order.length || node.kind === 'setOp' || node.kind === 'rawQuery') {
    return { relation: rebuild(node, node.inputs.map(visible), values), order: [] };
  }
  switch (node.kind) {
    case 'project':
      return carryOrder(node, input.order, values, hiddenName, (names, kept) => project(input.relation, names, kept));
    case 'filter':
      return { relation: rebuild(node, [input.relation], values), order: input.order };
    case 'limit':
      return { relation: limit(sorted(input), node.count, node.offset), order: input.order };
    case 'distinct':
      return resolveDistinct(distinct(visible(node.input)), input.order);
    case 'unnest':
      return resolveUnnest(node, input, hiddenName);
    case 'join':
      if (node.how !== 'semi' && node.how !== 'anti') break;
      return carryOrder(node, input.order, node.columns, hiddenName, (names, kept) =>
        join(node.how, input.relation, inputs[1]!.relation, values.slice(0, node.on.length), names, kept as Column[]),
      );
  }
  return {
    relation: rebuild(
      node,
      inputs.map(({ relation }) => relation),
      values,
    ),
    order: [],
  };
}

function resolveSort(node: Sort, input: Ordered, values: readonly ValueNode[], hiddenName: () => string): Ordered {
  const computed = new Map<string, ValueNode>();
  const names = values.map(value => {
    if (value.kind === 'column') return value.name;
    const name = hiddenName();
    computed.set(name, value);
    return name;
  });
  const relation =
    computed.size > 0 ? extend(input.relation, [...computed.keys()], [...computed.values()]) : input.relation;
  const own = node.keys.map((key, index) => {
    const formula = computed.get(names[index]!);
    const isRepeatable = formula && !(formula.flags & (Has.window | Has.volatile));
    return { ...key, value: columnOf(relation, names[index]!), formula: isRepeatable ? formula : undefined };
  });
  return { relation, order: withoutRepeats([...own, ...input.order]) };
}

/** Computes the hidden keys again, as far as they follow from the distinct rows. */
function resolveDistinct(rows: Relation, keys: readonly ColumnKey[]): Ordered {
  const lost = keys.findIndex(key => !rows.schema.has(key.value.name) && !key.formula);
  const order = lost < 0 ? keys : keys.slice(0, lost);
  const hidden = order.filter(key => !rows.schema.has(key.value.name));
  if (hidden.length === 0) return { relation: rows, order };
  return {
    relation: extend(
      rows,
      hidden.map(key => key.value.name),
      hidden.map(key => key.formula!),
    ),
    order,
  };
}

function resolveUnnest(node: Unnest, input: Ordered, hiddenName: () => string): Ordered {
  let { relation } = input;
  let order = input.order.map((key): ColumnKey => ({ ...key, formula: undefined }));
  if (order.some(key => key.value.name === node.name)) {
    const copy = hiddenName();
    relation = extend(relation, [copy], [columnOf(relation, node.name)]);
    order = order.map(key => (key.value.name === node.name ? { ...key, value: columnOf(relation, copy) } : key));
  }
  const offset = node.offset ?? hiddenName();
  const result = unnest(relation, node.name, offset, node.keepEmpty);
  return { relation: result, order: [...order, sortKey(columnOf(result, offset)) as ColumnKey] };
}

/** Follows the keys through a list of outputs, adding those that it drops. */
function carryOrder(
  node: Project | Join,
  order: readonly ColumnKey[],
  values: readonly ValueNode[],
  hiddenName: () => string,
  build: (names: string[], values: ValueNode[]) => Relation,
): Ordered {
  const names = [...node.schema.names];
  const kept = [...values];
  const passed = new Map<string, string>();
  values.forEach((value, index) => value.kind === 'column' && passed.set(value.name, names[index]!));
  const keyNames = order.map(({ value }) => {
    let name = passed.get(value.name);
    if (name === undefined) {
      names.push((name = node.inputs[0]!.schema.has(value.name) ? hiddenName() : value.name));
      kept.push(value);
    }
    return name;
  });
  const relation = build(names, kept);
  const follow = (formula: ValueNode | undefined): ValueNode | undefined =>
    formula && valuesIn([formula], Has.column).every(part => part.kind !== 'column' || passed.has(part.name))
      ? valueRewriter({
          enter: part => (part.kind === 'column' ? columnOf(relation, passed.get(part.name)!) : undefined),
        })(formula)
      : undefined;
  return {
    relation,
    order: order.map((key, index) => ({
      ...key,
      value: columnOf(relation, keyNames[index]!),
      formula: follow(key.formula),
    })),
  };
}

function sorted({ relation, order }: Ordered): Relation {
  const isSorted = relation.kind === 'limit' && relation.input.kind === 'sort' && relation.input.keys === order;
  return order.length === 0 || isSorted ? relation : sort(relation, order);
}

function withoutHidden(relation: Relation, original: Relation): Relation {
  return relation.schema.names.length === original.schema.names.length
    ? relation
    : pick(relation, original.schema.names);
}

function withoutRepeats<Key extends SortKey>(keys: readonly Key[]): Key[] {
  const seen = new Set<unknown>();
  return keys.filter(({ value }) => seen.size < seen.add(value.kind === 'column' ? value.name : value).size);
}

const TIES_SHARE_A_RESULT = new Set(['rank', 'denseRank', 'percentRank', 'cumeDist']);

function inheritOrder(values: readonly ValueNode[], order: readonly SortKey[]): readonly ValueNode[] {
  const mask = Has.window | Has.aggregate;
  const isSettled = (value: ValueNode): boolean =>
    !(value.flags & mask) ||
    (value.kind === 'aggregate' && !signatureOf(value.op).ordered && !(flagsOf(value.children) & mask));
  if (values.every(isSettled)) return values;
  return values.map(
    valueRewriter({
      enter: value => (value.flags & mask ? undefined : value),
      leave(value) {
        if (value.kind === 'aggregate') return orderAggregate(value, order);
        return value.kind === 'window' ? orderWindow(value, order) : undefined;
      },
    }),
  );
}

/** The value itself breaks the last ties, so that every engine picks the same one. */
function orderAggregate(fn: Aggregate, order: readonly SortKey[]): Aggregate {
  if (!signatureOf(fn.op).ordered || (fn.orderBy.length + order.length === 0 && !fn.distinct)) return fn;
  const last = fn.args
    .flatMap(arg => (fn.distinct || isOrderable(arg.type) ? orderKeysOf(arg) : []))
    .map(key => sortKey(key));
  // A distinct value stands for several rows, so only the value itself can order it.
  const orderBy = withoutRepeats([...fn.orderBy, ...(fn.distinct ? [] : order), ...last]);
  return aggregate(fn.op, fn.args, fn.options, { ...fn, orderBy });
}

/** In the result, an aggregate that depends on order and has keys of its own follows those, not the window's. */
function orderWindow(node: Window, order: readonly SortKey[]): Window {
  const { fn, frame, orderBy } = node;
  if (fn.kind === 'aggregate' && (fn.orderBy.length > 0 || fn.distinct) && signatureOf(fn.op).ordered) {
    const keys = frame?.unit === 'rows' || orderBy.length === 0 ? withoutRepeats([...orderBy, ...order]) : orderBy;
    return window(orderAggregate(fn, [...orderBy, ...order]), { ...node, orderBy: frame ? keys : [] });
  }
  if (!frame && !signatureOf(fn.op).ordered) return orderBy.length > 0 ? window(fn, { ...node, orderBy: [] }) : node;
  const tiesMatter = frame?.unit === 'range' || TIES_SHARE_A_RESULT.has(fn.op);
  if (order.length === 0 || (tiesMatter && orderBy.length > 0)) return node;
  return window(fn, { ...node, orderBy: withoutRepeats([...orderBy, ...order]) });
}
