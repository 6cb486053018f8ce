/** Rules that spell an operation out in others, each of which the dialect then writes in its own way. */
import { apply, plain } from '../../ir/apply.js';
import { literal, variable } from '../../ir/leaves.js';
import type { Call, Options, ValueNode } from '../../ir/nodes.js';
import type { ScalarName } from '../../ir/operations/index.js';
import { foldValue } from '../../ir/traverse.js';
import { call, castTo, lambda } from '../../ir/values.js';
import type { ArrayType } from '../../types/data-type.js';
import { required, types } from '../../types/data-type.js';
import { UnsupportedOperationError } from '../../types/errors.js';
import type { StatementContext } from '../context.js';
import type { Context, Rule } from '../dialect.js';
import type { Sql } from '../fragment.js';
import { asNullableAs } from '../lower/columns.js';
import { ruleCall, writeSimple } from './lookup.js';

/** As many arguments as the operation has. */
export type Values = readonly [ValueNode, ValueNode, ValueNode, ...ValueNode[]];

/** Applies an operation. A number or a string becomes a literal of the type that the operation needs there. */
export const op = (
  name: ScalarName,
  operands: readonly (ValueNode | number | string)[],
  options?: Options,
): ValueNode =>
  apply(
    name,
    operands.map(operand => (typeof operand === 'object' ? operand : plain(operand))),
    options,
  );

export const allOf = (tests: readonly (ValueNode | undefined)[]): ValueNode | undefined =>
  tests.reduce((all, test) => (all && test ? call('and', [all, test]) : (all ?? test)), undefined);

/** The value where the test is true, and otherwise NULL. */
export const onlyIf = (test: ValueNode | undefined, value: ValueNode): ValueNode =>
  test ? call('cases', [literal(null, value.type), test, value]) : value;

/** The value, or an error where the test is true. */
export const failingIf = (test: ValueNode, message: string, value: ValueNode): ValueNode =>
  ruleCall(
    ([isBad, result], _, context) => context.dialect.failIf(isBad, message, result, context),
    [test, value],
    value.type,
  );

/** `arrayMap` or `arrayFilter`, with a function of the element, or of it and its position. */
export function each(
  name: 'arrayMap' | 'arrayFilter',
  items: ValueNode,
  body: (element: ValueNode, position: ValueNode) => ValueNode,
): ValueNode {
  const [element, position] = [variable('x', (items.type as ArrayType).element), variable('i', required(types.int64))];
  return call(name, [items, lambda(body.length > 1 ? [element, position] : [element], body(element, position))]);
}

/** Writes a value, given the SQL of those of its parts that come from the query. */
export function writeWith(root: ValueNode, written: Map<ValueNode, Sql>, given: Context): Sql {
  const context = given as StatementContext;
  const leave = (value: ValueNode, children: Sql[]): Sql => writeSimple(value, children, context);
  return foldValue(root, { enter: context.noteVariables, leave }, written);
}

/** The rule that writes what `build` makes of the call's arguments. */
export const composed =
  (build: (args: Values, node: Call) => ValueNode): Rule =>
  (args, node, context) => {
    const { type } = node;
    let result = asNullableAs(castTo(build(node.args as Values, node), type), node);
    if (type.nullable && !result.type.nullable) result = call('tryCast', [result], { to: type.name });
    try {
      return writeWith(result, new Map(node.args.map((arg, index) => [arg, args[index]!])), context);
    } catch (error) {
      if (!(error instanceof UnsupportedOperationError) || error.operation === node.op) throw error;
      return context.unsupported(node.op, `it needs ${error.operation.replace(/^./, first => first.toLowerCase())}`);
    }
  };

/** The same for an operation that is NULL where an argument is, which what `build` makes might not be. */
export const strictlyComposed = (build: (args: Values, node: Call) => ValueNode): Rule =>
  composed((args, node) => {
    const tests = args.filter(arg => arg.type.nullable).map(arg => op('notNull', [arg]));
    return onlyIf(allOf(tests), build(args, node));
  });
