import type { DataType } from '../types/data-type.js';
import { isNumeric, isOrderable, nullable, required, sameType, types, withNullable } from '../types/data-type.js';
import { toDatum } from '../types/datum.js';
import { DataTypeError, IntegrityError } from '../types/errors.js';
import { commonType } from '../types/promotion.js';
import { checkApplication, describeValue, NO_OPTIONS } from './check.js';
import { literal, NONE } from './leaves.js';
import type {
  Aggregate,
  Analytic,
  Call,
  Frame,
  Lambda,
  Options,
  Relation,
  SortKey,
  Subquery,
  ValueNode,
  Variable,
  Window,
} from './nodes.js';
import { Has } from './nodes.js';
import type { AnyOperationName } from './operations/index.js';
import { signatureOf } from './operations/index.js';
import type { Signature } from './operations/signature.js';

export function flagsOf(values: readonly ValueNode[]): number {
  let flags = 0;
  for (const value of values) flags |= value.flags;
  return flags;
}

function depthAbove(children: readonly ValueNode[]): number {
  let depth = 0;
  for (const child of children) if (child.depth > depth) depth = child.depth;
  return depth + 1;
}

function signatureAs(role: Signature['role'], op: string): Signature {
  const signature = signatureOf(op);
  if ((signature.role ?? 'scalar') !== role) throw new IntegrityError(`${op} is not of the kind ${role}.`);
  return signature;
}

export function call(op: AnyOperationName, given: readonly ValueNode[], options = NO_OPTIONS): Call {
  const signature = signatureAs('scalar', op);
  const { args, type } = checkApplication(op, signature, given, options, castTo);
  return callNode(op, signature, args, options, type);
}

function callNode(
  op: string,
  signature: Signature,
  args: readonly ValueNode[],
  options: Options,
  type: DataType,
): Call {
  const flags = flagsOf(args) | (signature.volatile ? Has.volatile : 0) | (op === 'unnest' ? Has.unnest : 0);
  return Object.freeze({ kind: 'call', type, children: args, flags, depth: depthAbove(args), op, args, options });
}

/** Converts a value, leaving out a cast that changes nothing and folding a simple one on a literal. */
export function castTo(value: ValueNode, type: DataType): ValueNode {
  if (sameType(value.type, type)) return value;
  if (value.kind === 'literal') {
    const datum = value.value;
    if (datum === null) return literal(null, type);
    if (type.kind === 'float64' && isNumeric(value.type)) return literal(Number(datum), type);
    if (type.kind === 'timestamp' && value.type.kind === 'timestamp') return literal(datum, type);
    if (type.kind === 'timestamp' && value.type.kind === 'date') return literal(toDatum(datum, type), type);
  }
  return call('cast', [value], { to: type.name });
}

export function checkPredicate(value: ValueNode, place: string): ValueNode {
  if (value.type.kind === 'boolean' || value.type.kind === 'null') return castTo(value, types.boolean);
  throw new DataTypeError(`${place} needs a boolean, but got ${describeValue(value)}. Compare it, as in c.x.gt(0).`);
}

export function sortKey(value: ValueNode, descending = false, nullsFirst = false): SortKey {
  if (!isOrderable(value.type)) throw new DataTypeError(`Cannot sort by ${describeValue(value)}: it has no order.`);
  return { value, descending, nullsFirst };
}

export interface AggregateClauses {
  readonly where?: ValueNode | undefined;
  readonly orderBy?: readonly SortKey[] | undefined;
  readonly distinct?: boolean | undefined;
}

export function aggregate(
  op: AnyOperationName,
  given: readonly ValueNode[],
  options = NO_OPTIONS,
  clauses: AggregateClauses = {},
): Aggregate {
  const { args, type } = checkApplication(op, signatureAs('aggregate', op), given, options, castTo);
  return aggregateNode(op, args, options, clauses, type);
}

function aggregateNode(
  op: string,
  args: readonly ValueNode[],
  options: Options,
  clauses: AggregateClauses,
  type: DataType,
): Aggregate {
  const { orderBy = NONE, distinct = false } = clauses;
  const where = clauses.where && checkPredicate(clauses.where, `The where of ${op}`);
  const children =
    where || orderBy.length > 0 ? [...args, ...(where ? [where] : []), ...orderBy.map(key => key.value)] : args;
  const flags = flagsOf(children) | Has.aggregate;
  return Object.freeze({
    kind: 'aggregate',
    type,
    children,
    flags,
    depth: depthAbove(children),
    op,
    args,
    options,
    where,
    orderBy,
    distinct,
  });
}

export function analytic(op: AnyOperationName, given: readonly ValueNode[], options = NO_OPTIONS): Analytic {
  const { args, type } = checkApplication(op, signatureAs('analytic', op), given, options, castTo);
  const flags = flagsOf(args) | Has.analytic;
  return Object.freeze({ kind: 'analytic', type, children: args, flags, depth: depthAbove(args), op, args, options });
}

export interface WindowSpec {
  readonly partitionBy?: readonly ValueNode[] | undefined;
  readonly orderBy?: readonly SortKey[] | undefined;
  readonly frame?: Frame | undefined;
}

export function window(fn: Aggregate | Analytic, spec: WindowSpec = {}): Window {
  const { partitionBy = NONE, orderBy = NONE } = spec;
  const framed = (fn.kind === 'aggregate' || fn.op === 'nth') && (spec.frame?.start || spec.frame?.end);
  const frame = framed ? spec.frame : undefined;
  if (frame?.unit === 'range') checkRange(frame, orderBy);
  const children = [...fn.children, ...partitionBy, ...orderBy.map(key => key.value)];
  const flags = flagsOf(children) | Has.window;
  return Object.freeze({
    kind: 'window',
    type: fn.type,
    children,
    flags,
    depth: depthAbove(children),
    fn,
    partitionBy,
    orderBy,
    frame,
  });
}

function checkRange({ start, end }: Frame, orderBy: readonly SortKey[]): void {
  for (const bound of [start, end]) {
    if (!bound || bound.value === 0) continue;
    if (orderBy.length !== 1) throw new IntegrityError('A range frame with an offset needs exactly one orderBy key.');
    const key = orderBy[0]!.value;
    const fits = bound.type.kind === 'interval' ? ['date', 'timestamp'].includes(key.type.kind) : isNumeric(key.type);
    if (!fits)
      throw new DataTypeError(`A range over ${describeValue(key)} cannot have an offset of type ${bound.type.name}.`);
  }
}

export function lambda(variables: readonly Variable[], body: ValueNode): Lambda {
  if (body.flags & Has.unnest)
    throw new IntegrityError('unnest cannot be used inside a function over the elements of an array.');
  return Object.freeze({
    kind: 'lambda',
    type: body.type,
    children: [body],
    flags: body.flags,
    depth: body.depth + 1,
    variables,
    body,
  });
}

export function subquery(
  form: Subquery['form'],
  relation: Relation,
  needle?: ValueNode,
  args: readonly ValueNode[] = relation.outers.map(slot => slot.origin),
): Subquery {
  const children = needle ? [needle, ...args] : args;
  const type = form === 'exists' ? required(types.boolean) : subqueryType(relation, needle);
  const flags = flagsOf(children) | Has.subquery;
  return Object.freeze({
    kind: 'subquery',
    type,
    children,
    flags,
    depth: depthAbove(children),
    form,
    relation,
    needle,
    args,
  });
}

function subqueryType(relation: Relation, needle: ValueNode | undefined): DataType {
  const [type, second] = relation.schema.types;
  if (!type || second)
    throw new IntegrityError(`A subquery needs exactly one column, but has ${relation.schema.names.length}.`);
  if (needle) {
    if (!commonType(needle.type, type))
      throw new DataTypeError(`isIn cannot combine ${describeValue(needle)} with ${type.name}.`);
    return withNullable(types.boolean, type.nullable || needle.type.nullable);
  }
  return hasExactlyOneRow(relation) ? type : nullable(type);
}

export function hasExactlyOneRow(relation: Relation): boolean {
  while (relation.kind === 'project') relation = relation.input;
  return relation.kind === 'aggregation'
    ? relation.keys.length === 0
    : relation.kind === 'scan' && relation.source.kind === 'unit';
}

export const withKeyValues = (keys: readonly SortKey[], values: readonly ValueNode[]): SortKey[] =>
  keys.map((key, index) => ({ ...key, value: values[index]! }));

/** Whether a check of the node over `children` would only find what it found before. */
function staysChecked(signature: Signature, value: ValueNode, children: readonly ValueNode[]): boolean {
  if (signature.verify || children.length !== value.children.length) return false;
  for (let index = 0; index < children.length; index++)
    if (children[index]!.type !== value.children[index]!.type) return false;
  return true;
}

/** The same node over other children. It is checked and typed afresh where they could change the outcome. */
export function withChildren(value: ValueNode, children: readonly ValueNode[]): ValueNode {
  switch (value.kind) {
    case 'call': {
      const signature = signatureOf(value.op);
      return staysChecked(signature, value, children)
        ? callNode(value.op, signature, children, value.options, value.type)
        : call(value.op, children, value.options);
    }
    case 'analytic':
      return analytic(value.op, children, value.options);
    case 'aggregate': {
      const count = value.args.length;
      if (children.length === count && staysChecked(signatureOf(value.op), value, children))
        return aggregateNode(value.op, children, value.options, value, value.type);
      return aggregate(value.op, children.slice(0, count), value.options, {
        where: value.where && children[count],
        orderBy: withKeyValues(value.orderBy, children.slice(count + (value.where ? 1 : 0))),
        distinct: value.distinct,
      });
    }
    case 'window': {
      const keysStart = value.fn.children.length;
      const orderStart = keysStart + value.partitionBy.length;
      return window(withChildren(value.fn, children.slice(0, keysStart)) as Aggregate | Analytic, {
        partitionBy: children.slice(keysStart, orderStart),
        orderBy: withKeyValues(value.orderBy, children.slice(orderStart)),
        frame: value.frame,
      });
    }
    case 'lambda':
      return lambda(value.variables, children[0]!);
    case 'subquery':
      return subquery(value.form, value.relation, value.needle && children[0], children.slice(value.needle ? 1 : 0));
    default:
      return value;
  }
}
