/**
 * For an engine without correlated subqueries: each becomes a join. Its IN is trusted only to tell whether a plain
 * value is among others of its type, so EXISTS answers for NULLs, floats and nested values.
 */
import { column, columnOf, columnsOf, literal, outer } from '../../ir/leaves.js';
import type { Aggregation, Call, Filter, Relation, Subquery, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { rebuildOnWider } from '../../ir/rebuild.js';
import { aggregation, filter, join, project } from '../../ir/relations.js';
import { relationsIn, valueRewriter } from '../../ir/traverse.js';
import { aggregate, call, castTo, flagsOf, subquery } from '../../ir/values.js';
import { isFloat, isInteger, isNested, sameType, types } from '../../types/data-type.js';
import type { Dialect, Rule } from '../dialect.js';
import { refusal } from '../dialect.js';
import { infix } from '../fragment.js';
import { ruleCall } from '../rules/lookup.js';
import type { Replacement } from './columns.js';
import {
  asNullableAs,
  columnReplacer,
  columnsIn,
  identical,
  isEquality,
  joinColumns,
  onSide,
  orEmpty,
  unusedNames,
} from './columns.js';
import { isCorrelated, subqueriesOutOfJoin } from './decorrelate.js';
import { forAllArguments } from './domains.js';
import type { Pass } from './passes.js';

const [TRUE, FALSE, UNKNOWN] = [true, false, null].map(value => literal(value, types.boolean)) as [
  ValueNode,
  ValueNode,
  ValueNode,
];

export const subqueriesAsJoins: Pass = (node, dialect) => {
  if (!(node.flags & Has.subquery) || dialect.correlatedSubqueries) return undefined;
  if (node.kind === 'join') {
    const isLacking = (value: ValueNode): boolean =>
      value.kind === 'subquery' && (value.args.length > 0 || (value.form === 'in' && !node.on.includes(value)));
    return subqueriesOutOfJoin(node, dialect, isLacking, relation => subqueriesAsJoins(relation, dialect)!);
  }
  const [filtered, rest] = node.kind === 'filter' ? asSemiJoins(node, dialect) : [node.inputs[0]!, node.values];
  let input = filtered;
  const attach = (value: Subquery): ValueNode => {
    if (value.form === 'in') return membership(value, attach);
    if (value.args.length === 0) return value;
    if (value.flags & Has.variable) throw refusal(dialect, "A subquery that reads an array's element");
    const { form, relation } = value;
    const row = form === 'exists' ? aggregation(relation, ['rows'], [], [COUNT]) : asOneRow(relation);
    const [joined, result] = joinScalar(input, value, row, dialect);
    input = joined;
    return form === 'exists' ? call('gt', [result, literal(0, types.int32)]) : asNullableAs(result, value);
  };
  const rewrite = valueRewriter({
    enter: value => (value.flags & Has.subquery ? undefined : value),
    leave: value => (value.kind === 'subquery' ? attach(value) : undefined),
  });
  // A filter drops a row for false and for NULL alike.
  const values = rest.map(value =>
    node.kind === 'filter' && isPlainMembership(value) && !(value.children[0]!.flags & Has.subquery)
      ? value
      : rewrite(value),
  );
  return node.kind === 'filter' && values.length === 0 ? input : rebuildOnWider(node, input, values);
};

function isPlainMembership(value: ValueNode): boolean {
  if (value.kind !== 'subquery' || value.form !== 'in' || value.args.length > 0) return false;
  const [own, other] = [value.needle!.type, value.relation.schema.types[0]!];
  if (isNested(own) || isFloat(own) || own.kind === 'interval') return false;
  return sameType(own, other) || (isInteger(own) && isInteger(other));
}

/** Whether some row of an IN's relation passes a test of its value and the needle. */
function someRow(value: Subquery, test: (item: ValueNode, needle: ValueNode) => ValueNode): Subquery {
  const { relation, needle } = value;
  const slot = outer(needle!);
  const rows = filter(relation, [test(columnsOf(relation)[0]!, slot)]);
  return subquery(
    'exists',
    rows,
    undefined,
    rows.outers.map(own => (own === slot ? needle! : value.args[relation.outers.indexOf(own)]!)),
  );
}

const equal = (item: ValueNode, needle: ValueNode): ValueNode => call('eq', [item, needle]);

function membership(value: Subquery, attach: (value: Subquery) => ValueNode): ValueNode {
  const found = isPlainMembership(value) ? value : attach(someRow(value, equal));
  const branches: ValueNode[] = [];
  if (value.relation.schema.types[0]!.nullable)
    branches.push(attach(someRow(value, item => call('isNull', [item]))), UNKNOWN);
  if (value.needle!.type.nullable)
    branches.push(call('and', [call('isNull', [value.needle!]), attach(someRow(value, () => TRUE))]), UNKNOWN);
  return branches.length === 0 ? found : call('cases', [FALSE, found, TRUE, ...branches]);
}

/** A value over a subquery's rows, with the subquery's arguments in its slots. */
const withArguments = (value: ValueNode, { relation, args }: Subquery): ValueNode =>
  valueRewriter({ enter: part => (part.kind === 'outer' ? args[relation.outers.indexOf(part)] : undefined) })(value);

/** Rows that read nothing from outside, and the conditions on them that do. */
interface Separated {
  readonly rows: Relation;
  readonly tests: readonly ValueNode[];
}

/** Lifts the correlated conditions out of a run of filters and projections, keeping the columns that they read. */
function separate(node: Relation): Separated | undefined {
  if (node.outers.length === 0) return { rows: node, tests: [] };
  if (node.kind !== 'filter' && (node.kind !== 'project' || node.flags & (Has.outer | Has.window | Has.volatile)))
    return undefined;
  const below = separate(node.input);
  if (!below) return undefined;
  if (node.kind === 'filter') {
    const own = node.values.filter(test => !(test.flags & Has.outer));
    const lifted = node.values.filter(test => test.flags & Has.outer);
    if (lifted.some(test => test.flags & (Has.subquery | Has.window | Has.volatile))) return undefined;
    return { rows: own.length > 0 ? filter(below.rows, own) : below.rows, tests: [...below.tests, ...lifted] };
  }
  const read = [...new Set(columnsIn(below.tests).map(value => value.name))];
  const names = unusedNames('_inner', read.length, relationsIn(node));
  const renamed = columnReplacer(({ name, type }) => column(names[read.indexOf(name)]!, type));
  const rows = project(
    below.rows,
    [...node.schema.names, ...names],
    [...node.values, ...read.map(name => columnOf(below.rows, name))],
  );
  return { rows, tests: below.tests.map(renamed) };
}

/** Turns the conditions of a filter that ask whether a match exists into joins, and gives the others. */
function asSemiJoins(node: Filter, dialect: Dialect): [Relation, ValueNode[]] {
  const own = node.values.filter(test => !(test.flags & Has.subquery));
  let input = own.length > 0 ? filter(node.input, own) : node.input;
  const rest = node.values.filter(test => {
    if (own.includes(test)) return false;
    const isNegated = test.kind === 'call' && test.op === 'not';
    let value = isNegated ? test.args[0]! : test;
    if (
      value.kind === 'subquery' &&
      value.form === 'in' &&
      (isNegated ? !value.type.nullable : !isPlainMembership(value))
    )
      value = someRow(value, equal);
    if (!isCorrelated(value) || value.form !== 'exists' || flagsOf(value.args) & Has.subquery) return true;
    const search = value;
    const parts = separate(search.relation);
    const [rows, on] = parts
      ? [parts.rows, parts.tests.map(test => withArguments(onSide(test, 'right'), search))]
      : matchArguments(input, search, search.relation, dialect);
    input = join(isNegated ? 'anti' : 'semi', input, rows, on, input.schema.names, columnsOf(input));
    return false;
  });
  return [input, rest];
}

/** The rows of a correlated relation for each distinct set of arguments, and how they match the rows of `input`. */
function matchArguments(
  input: Relation,
  value: Subquery,
  relation: Relation,
  dialect: Dialect,
): [Relation, ValueNode[]] {
  const [rows, keys] = forAllArguments(input, value, dialect, relation);
  return [rows, keys.map((key, index) => identical(value.args[index]!, onSide(key, 'right')))];
}

const COUNT = aggregate('countRows', []);

const isSingle: Rule = ([count], _, context) =>
  context.dialect.failIf(
    infix(count, '>', 1),
    'A scalar subquery returned more than one row',
    context.literal(true, types.boolean),
    context,
  );

/** Exactly one row with the value of a scalar subquery: NULL for no rows, and an error for several. */
export function checkedScalar(relation: Relation): Relation {
  const value = columnsOf(relation)[0]!;
  const measures = [aggregate('first', [value], { includeNull: true }), COUNT];
  const found = aggregation(relation, ['value', 'rows'], [], measures);
  const test = ruleCall(isSingle, [columnOf(found, 'rows')], types.boolean);
  return project(found, ['value'], [call('cases', [literal(null, value.type), test, columnOf(found, 'value')])]);
}

/** The relation as aggregates over all of its rows, under projections. */
function asOneRow(relation: Relation): Relation {
  let core = relation;
  while (core.kind === 'project') core = core.input;
  return core.kind === 'aggregation' && core.keys.length === 0 ? relation : checkedScalar(relation);
}

/** The two sides of an equality between the rows of a subquery and its arguments. */
function asKey(test: ValueNode): [inner: ValueNode, argument: ValueNode] | undefined {
  if (!isEquality(test)) return undefined;
  const [inner, argument] =
    test.args[0]!.flags & Has.outer ? [test.args[1]!, test.args[0]!] : [test.args[0]!, test.args[1]!];
  if (
    inner.flags & Has.outer ||
    !(inner.flags & Has.column) ||
    argument.flags & Has.column ||
    inner.type.kind === 'interval'
  )
    return undefined;
  // Several integers can equal one float.
  return [isFloat(argument.type) ? castTo(inner, argument.type) : inner, argument];
}

/** Adds the value of a correlated relation of one row to each row of `input`. */
function joinScalar(input: Relation, value: Subquery, relation: Relation, dialect: Dialect): Replacement {
  const above: Relation[] = [];
  let core = relation;
  for (; core.kind === 'project'; core = core.input) above.push(core);
  const { measures, schema, input: source, flags } = core as Aggregation;
  const isSimple = !(flags & Has.outer) && above.every(node => !(node.flags & (Has.window | Has.volatile)));
  const parts = isSimple ? separate(source) : undefined;
  const keys = parts?.tests.map(asKey);
  if (!parts || !keys!.every(key => key !== undefined)) {
    const [joined, result] = joinColumns(
      'left',
      input,
      ...matchArguments(input, value, relation, dialect),
      relation.schema.names,
    );
    return [joined, result!];
  }
  const keyNames = unusedNames('_key', keys.length, [core]);
  const inner = keys.map(key => key[0]);
  const groups = aggregation(parts.rows, [...keyNames, ...schema.names], inner, measures);
  const on = parts.tests.map((test, index) =>
    call((test as Call).op, [withArguments(keys[index]![1], value), columnOf(groups, keyNames[index]!, 'right')]),
  );
  const [joined, ...results] = joinColumns('left', input, groups, on, schema.names);
  const outputs = above.reduceRight(
    (below, node) => node.values.map(columnReplacer(({ name }) => below[node.inputs[0]!.schema.indexOf(name)])),
    results.map((result, index) => orEmpty(result, measures[index]!)),
  );
  return [joined, withArguments(outputs[0]!, value)];
}
