import { column, columnOf, columnsOf } from '../../ir/leaves.js';
import type { Column, JoinKind, Relation, ValueNode } from '../../ir/nodes.js';
import { join } from '../../ir/relations.js';
import { postOrder, valueRewriter } from '../../ir/traverse.js';
import { DataTypeError, IntegrityError } from '../../types/errors.js';
import { commonType } from '../../types/promotion.js';
import { checkText } from '../options.js';
import { Scope } from '../scope.js';
import { op, predicateOf } from '../values/operands.js';
import { colsOf } from './cols.js';
import { fillName } from './columns.js';
import type { JoinOptions } from './join-typing.js';
import { boundColumns, hasCallback } from './specs.js';

/** The conditions of a join, bound to its two sides. */
export function joinConditions(left: Relation, right: Relation, on: unknown): ValueNode[] {
  if (on === undefined)
    throw new DataTypeError('A join needs a column name or a condition. To pair all rows, use crossJoin.');
  const scope = new Scope([left, right], { callbacks: hasCallback(on), open: true });
  const read = (given: unknown): ValueNode[] =>
    (Array.isArray(given) ? given : [given]).flatMap(item => {
      if (typeof item === 'function')
        return read(scope.run(() => item(colsOf(scope.subjects[0]!), colsOf(scope.subjects[1]!))));
      if (typeof item === 'string') return op('eq', [columnOf(left, item), columnOf(right, item, 'right')]);
      if (!Array.isArray(item)) return scope.bindRow(predicateOf(item, 'A join condition'));
      if (item.length !== 2) throw new DataTypeError("A pair of join keys has two parts, as in [['id', 'userId']].");
      return op('eq', [sideKey(left, item[0], 'left'), sideKey(right, item[1], 'right')]);
    });
  return read(on);
}

function sideKey(input: Relation, spec: unknown, side: Column['side']): ValueNode {
  const { values } = boundColumns('A join key', input, [spec]);
  if (values.length !== 1) throw new DataTypeError(`A join key is one column, but got ${values.length}.`);
  return onSide(values[0]!, side);
}

export const onSide = (value: ValueNode, side: Column['side']): ValueNode =>
  valueRewriter({ enter: node => (node.kind === 'column' ? column(node.name, node.type, side) : undefined) })(value);

/** An operand without the cast that its comparison with `other` would add by itself. */
function beforePromotion(operand: ValueNode, other: ValueNode): ValueNode {
  if (operand.kind !== 'call' || operand.op !== 'cast') return operand;
  const inner = operand.args[0]!;
  return commonType(inner.type, other.type)?.name === operand.type.name ? inner : operand;
}

/** The names that the conditions equate across the two sides. */
function sharedKeys(conditions: readonly ValueNode[]): Set<string> {
  const names = new Set<string>();
  for (const node of postOrder(conditions, node => (node.kind === 'call' && node.op === 'and' ? node.args : []))) {
    if (node.kind !== 'call' || node.op !== 'eq') continue;
    const [left, right] = node.args as [ValueNode, ValueNode];
    const [a, b] = [beforePromotion(left, right), beforePromotion(right, left)];
    if (a.kind === 'column' && b.kind === 'column' && a.name === b.name && a.side !== b.side) names.add(a.name);
  }
  return names;
}

/** The output names of a join that has the columns `rightNames` of its right side. */
export function joinedNames(
  left: Relation,
  rightNames: readonly string[],
  { lname = '', rname = '{name}_right' }: JoinOptions,
): string[] {
  const onRight = new Set(rightNames);
  const renamed = (option: string, template: string, name: string): string =>
    checkText(option, template) === '' ? name : fillName(template, name);
  const names = [
    ...left.schema.names.map(name => (onRight.has(name) ? renamed('lname', lname, name) : name)),
    ...rightNames.map(name => (left.schema.has(name) ? renamed('rname', rname, name) : name)),
  ];
  const seen = new Set<string>();
  const clash = names.find(name => seen.size === seen.add(name).size);
  if (clash === undefined) return names;
  throw new IntegrityError(
    `The join would have two columns named ${JSON.stringify(clash)}. Give another template, as in { rname: '{name}_2' }, or rename or drop one first.`,
  );
}

export function joinTables(how: JoinKind, left: Relation, right: Relation, on: unknown, naming: JoinOptions): Relation {
  const conditions = joinConditions(left, right, on);
  if (how === 'semi' || how === 'anti') return join(how, left, right, conditions, left.schema.names, columnsOf(left));
  const merged = how === 'inner' ? sharedKeys(conditions) : undefined;
  const kept = columnsOf(right, 'right').filter(({ name }) => !merged?.has(name));
  const names = joinedNames(
    left,
    kept.map(({ name }) => name),
    naming,
  );
  return join(how, left, right, conditions, names, [...columnsOf(left), ...kept]);
}
