import type { Aggregation, Filter, Limit, Project, Relation, SetOp, Sort, Unnest } from '../../../ir/nodes.js';
import type { Schema } from '../../../types/schema.js';
import { concatPositions, concatVectors } from '../columns/assemble.js';
import { explode } from '../columns/explode.js';
import type { KeyPair } from '../columns/keys.js';
import { countIds, firstRows, groupRows, matchKeys, positionVector, rowsByGroup } from '../columns/keys.js';
import { RowSet, Slice } from '../columns/row-set.js';
import { sortRows, topRows } from '../columns/sort.js';
import type { Positions } from '../columns/vector.js';
import { gather, gatherCodes, sequence } from '../columns/vector.js';
import { asJoinCondition, joinsDomain } from '../plan/analysis.js';
import { aggregateGroups } from './aggregates.js';
import type { Context } from './context.js';
import { domainRows, forEachOwner, joinRows, matchingPairs } from './joins.js';
import { Scope } from './scope.js';
import type { Task } from './task.js';

/** The rows of any relation but a scan or a raw query. */
export function* computeRelation(node: Relation, context: Context): Task<RowSet> {
  const { run, domain } = context;
  if (node.kind === 'join') {
    return yield* joinRows(node, context, yield* run.rowsOf(node.left, domain), yield* run.rowsOf(node.right, domain));
  }
  if (node.kind === 'filter' && joinsDomain(node)) {
    const rows = yield* run.rowsOf(node.input, domain);
    const pairs = yield* matchingPairs(context, domainRows(context), rows, asJoinCondition(node));
    return rows.take(pairs.right).ownedBy(pairs.left);
  }
  const inputOf = function* (relation: Relation): Task<RowSet> {
    const rows = yield* run.rowsOf(relation, domain);
    return node.outers.length > 0 ? yield* forEachOwner(context, rows) : rows;
  };
  if (node.kind === 'limit' && node.input.kind === 'sort' && node.count !== null && node.outers.length === 0) {
    return yield* top(node, node.input, context, yield* inputOf(node.input.input));
  }
  if (node.kind === 'setOp' && node.op === 'union') {
    const parts: RowSet[] = [];
    for (const part of unionParts(node, run.plan.sharedRelations)) parts.push(yield* inputOf(part));
    return node.distinct ? distinct(node.schema, concat(node.schema, parts)) : concat(node.schema, parts);
  }
  const input = yield* inputOf(node.inputs[0]!);
  switch (node.kind) {
    case 'project':
      return yield* project(node, context, input);
    case 'filter':
      return yield* filter(node, context, input);
    case 'aggregation':
      return yield* aggregate(node, context, input);
    case 'sort':
      return input.take(
        sortRows(yield* Scope.over(context, input).sortColumns(node.keys), sequence(input.length)).rows,
      );
    case 'limit':
      return input.take(limitedRows(node, input, domain?.size));
    case 'barrier':
      return input;
    case 'unnest':
      return unnest(node, input);
    case 'setOp':
      return intersectOrSubtract(node, input, yield* inputOf(node.right));
    default:
      return distinct(node.schema, input);
  }
}

function* project({ schema, values }: Project, context: Context, input: RowSet): Task<RowSet> {
  const scope = Scope.over(context, input);
  const columns = new Map<string, Slice>();
  for (const [index, value] of values.entries()) {
    const slice = value.kind === 'column' ? input.columns.get(value.name)! : new Slice(yield* scope.column(value));
    columns.set(schema.names[index]!, slice);
  }
  return new RowSet(input.length, columns, input.owners);
}

function* filter({ values }: Filter, context: Context, input: RowSet): Task<RowSet> {
  const { rootRows } = yield* Scope.over(context, input).where(values);
  return rootRows ? input.take(rootRows) : input;
}

function* aggregate({ schema, keys, measures }: Aggregation, context: Context, input: RowSet): Task<RowSet> {
  const scope = Scope.over(context, input);
  let vectors = yield* scope.columns(keys);
  // Without keys there is a row even for no input: one in all, or one for each row of the domain.
  let owners = input.owners && sequence(context.domain!.size);
  let groups = { ids: input.owners ?? new Int32Array(keys.length > 0 ? 0 : input.length), count: owners?.length ?? 1 };
  if (keys.length > 0) {
    groups = groupRows(vectors, input.length, input.owners);
    const firsts = firstRows(groups);
    vectors = vectors.map(vector => gather(vector, firsts));
    owners = input.owners && gatherCodes(input.owners, firsts);
  }
  for (const measure of measures) {
    vectors.push(yield* aggregateGroups(measure, scope, groups));
    yield;
  }
  return RowSet.of(groups.count, schema.names, vectors, owners);
}

function* top({ count, offset }: Limit, { keys }: Sort, context: Context, input: RowSet): Task<RowSet> {
  const columns = yield* Scope.over(context, input).sortColumns(keys);
  return input.take(topRows(columns, input.length, Math.min(input.length, offset + count!)).subarray(offset));
}

function limitedRows({ count, offset }: Limit, { length, owners }: RowSet, domainSize = 0): Positions {
  const end = offset + (count ?? Infinity);
  if (!owners) return sequence(Math.max(0, Math.min(length, end) - offset), offset);
  const { rows, starts } = rowsByGroup({ ids: owners, count: domainSize });
  return rows.filter((row, index) => {
    const position = index - starts[owners[row]!]!;
    return position >= offset && position < end;
  });
}

function unnest({ name, offset, keepEmpty }: Unnest, input: RowSet): RowSet {
  const { rows, elements, offsets } = explode(input.vector(name), keepEmpty);
  const repeated = input.take(rows);
  const columns = new Map(repeated.columns).set(name, new Slice(elements));
  if (offset !== undefined) columns.set(offset, new Slice(offsets));
  return new RowSet(rows.length, columns, repeated.owners);
}

function distinct({ names }: Schema, input: RowSet): RowSet {
  const vectors = names.map(name => input.vector(name));
  return input.take(firstRows(groupRows(vectors, input.length, input.owners)));
}

/** The tables of a chain of unions, so that their rows are copied once and not at every link. */
function unionParts(top: SetOp, shared: ReadonlySet<Relation>): Relation[] {
  const parts: Relation[] = [];
  const pending = [top.right, top.left];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind !== 'setOp' || node.op !== 'union' || shared.has(node) || (node.distinct && !top.distinct))
      parts.push(node);
    else pending.push(node.right, node.left);
  }
  return parts;
}

function concat({ names, types }: Schema, parts: readonly RowSet[]): RowSet {
  const vectors = names.map((name, index) =>
    concatVectors(
      types[index]!,
      parts.map(part => part.vector(name)),
    ),
  );
  const owners = parts[0]!.owners && concatPositions(parts.map(part => part.owners!));
  return RowSet.of(
    parts.reduce((length, part) => length + part.length, 0),
    names,
    vectors,
    owners,
  );
}

function intersectOrSubtract({ op, schema, distinct: isDistinct }: SetOp, left: RowSet, right: RowSet): RowSet {
  const { names } = schema;
  if (isDistinct) left = distinct(schema, left);
  const keys = names.map((name): KeyPair => ({ left: left.vector(name), right: right.vector(name), nullsMatch: true }));
  if (left.owners)
    keys.push({ left: positionVector(left.owners), right: positionVector(right.owners!), nullsMatch: true });
  const matches = matchKeys(keys, left.length, right.length);
  // Each right row cancels, or lets through, one left row.
  const unused = countIds(matches.right, matches.count);
  const isKept = (id: number): boolean => (id >= 0 && unused[id]!-- > 0) === (op === 'intersect');
  return left.take(sequence(left.length).filter(row => isKept(matches.left[row]!)));
}
