/** Without an index, the engines read a whole table for each row that looks into it. These give them one to use. */
import { column, columnOf, columnsOf } from '../../../ir/leaves.js';
import type { Column, Join, Relation, Subquery, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { barrier, distinct, filter, join, pick } from '../../../ir/relations.js';
import { call } from '../../../ir/values.js';
import { freshName } from '../../../types/schema.js';
import { onSide, sourceOf, withColumn } from '../../../sql/lower/columns.js';
import type { NativeColumn } from './columns.js';

/** False also where that is not known. */
function lacksIndex(relation: Relation, value: ValueNode): boolean {
  while (value.kind === 'column') {
    if (relation.kind === 'scan') {
      const { source } = relation;
      return source.kind !== 'table' || (source.native?.get(value.name) as NativeColumn | undefined)?.indexed === false;
    }
    if (!['filter', 'project', 'join'].includes(relation.kind)) return relation.kind !== 'rawQuery';
    [relation, value] = sourceOf(relation, value)!;
  }
  return true;
}

const operandsOfEquality = (test: ValueNode): readonly ValueNode[] =>
  test.kind === 'call' && test.op === 'eq' ? test.args : [];

/** Behind a barrier the input of a correlated filter is computed once, and indexed as its readers need. */
export function indexCorrelation(node: Relation): Relation | undefined {
  if (node.kind !== 'filter') return undefined;
  const { input } = node;
  if (!(node.flags & Has.outer) || input.outers.length > 0 || input.kind === 'limit' || input.kind === 'barrier')
    return undefined;
  const keys = node.values
    .map(operandsOfEquality)
    .filter(operands => operands.some(operand => operand.kind === 'outer'))
    .flatMap(operands => operands.filter(operand => operand.kind === 'column'));
  if (keys.every(key => key.type.kind === 'string') || !keys.every(key => lacksIndex(input, key))) return undefined;
  const own = node.values.filter(test => !(test.flags & Has.outer));
  const narrowed = own.length > 0 ? filter(input, own) : input;
  return filter(
    barrier(narrowed),
    node.values.filter(test => test.flags & Has.outer),
  );
}

/** The engines move the comparison of an IN to before the subquery's windows, so those are computed first. */
export function withWindowsComputed(rows: Relation): Relation {
  for (let step = rows; step.kind === 'project' && rows.outers.length === 0; step = step.input)
    if (step.flags & Has.window) return barrier(rows);
  return rows;
}

/** EXISTS would compare every pair of rows. */
function semiJoinAsJoin(node: Join, pairs: readonly Column[][]): Relation {
  const keys = pairs.flat().filter(key => key.side === 'right');
  const right = distinct(pick(node.right, [...new Set(keys.map(key => key.name))]));
  const { names } = node.schema;
  const indexed = (joined: Join): Relation => indexTextJoin(joined) ?? joined;
  if (node.how === 'semi') return indexed(join('inner', node.left, right, node.on, names, node.columns));
  const match = freshName('_match', node.schema);
  const all = indexed(join('left', node.left, right, node.on, [...names, match], [...node.columns, keys[0]!]));
  return pick(filter(all, [call('isNull', [columnOf(all, match)])]), names);
}

/** As a semi join, a condition that looks for text in a subquery can use an index or a digest. */
export function textInAsJoin(node: Relation): Relation | undefined {
  if (node.kind !== 'filter') return undefined;
  const test = node.values.find(
    (value): value is Subquery =>
      value.kind === 'subquery' &&
      value.args.length === 0 &&
      value.needle?.kind === 'column' &&
      value.needle.type.kind === 'string',
  );
  if (!test || node.outers.length > 0) return undefined;
  const others = node.values.filter(value => value !== test);
  const rest = filter(node.input, others);
  const input = others.length > 0 ? (textInAsJoin(rest) ?? rest) : node.input;
  const on = call('eq', [test.needle!, columnsOf(test.relation, 'right')[0]!]);
  return join('semi', input, test.relation, [on], node.schema.names, columnsOf(input));
}

/** MariaDB can neither hash nor index a LONGTEXT, so a join on nothing else matches a digest first. */
export function indexTextJoin(node: Relation): Relation | undefined {
  if (node.kind !== 'join') return undefined;
  const pairs = node.on
    .map(operandsOfEquality)
    .filter(
      (pair): pair is Column[] =>
        pair.every(operand => operand.kind === 'column') &&
        new Set(pair.map(operand => (operand as Column).side)).size === 2,
    );
  const isSlow = (key: Column): boolean => key.type.kind === 'string' && lacksIndex(node[key.side], key);
  const hasDigest = node.on
    .flatMap(operandsOfEquality)
    .some(operand => operand.kind === 'call' && operand.op === 'hash');
  if (hasDigest || pairs.length === 0 || !pairs.flat().every(isSlow) || node.outers.length > 0) return undefined;
  if (node.how === 'semi' || node.how === 'anti')
    return pairs.length === node.on.length ? semiJoinAsJoin(node, pairs) : undefined;
  const inner = node.how === 'right' ? 'left' : 'right';
  const digest = (side: Column['side'], readAs = side): ValueNode =>
    call('hash', [
      call(
        'concat',
        pairs.map(pair => pair.find(key => key.side === side)!).map(key => column(key.name, key.type, readAs)),
      ),
    ]);
  const [hashed, key] = withColumn(node[inner], '_digest', digest(inner, 'left'));
  const sides = { left: node.left, right: node.right, [inner]: barrier(hashed) };
  const test = call('eq', [onSide(key, inner), digest(inner === 'left' ? 'right' : 'left')]);
  return join(node.how, sides.left, sides.right, [test, ...node.on], node.schema.names, node.columns);
}
