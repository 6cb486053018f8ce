import { column } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { isFloat, isInteger, isNumeric, types, withNullable } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import type { Args, Rule } from '../dialect.js';
import type { Piece, Sql } from '../fragment.js';
import { and, asSql, atom, cases, fn, infix, loose, notNull, when } from '../fragment.js';

/** The rule that calls an engine's function with the arguments as they are. */
export const named =
  (name: string): Rule =>
  args =>
    atom(`${name}(${args.map(arg => arg.text).join(', ')})`);

/** The datum of a literal; undefined for any other value. */
export const constantOf = (value: ValueNode | undefined): Datum | undefined =>
  value?.kind === 'literal' ? value.value : undefined;

/** The number that a literal holds. */
export function numberOf(value: ValueNode | undefined): number | undefined {
  const datum = constantOf(value);
  return typeof datum === 'number' ? datum : undefined;
}

export const number = (value: number | bigint | string): Sql =>
  String(value).startsWith('-') ? loose(String(value)) : atom(String(value));

/** Operands in which each literal has its plain spelling, if another operand makes the engine read it rightly. */
export function plainly<Given extends readonly Sql[]>(args: Given, values: readonly ValueNode[]): Given {
  if (!args.some(arg => arg.facts.bare)) return args;
  const anchor = values.find((_, index) => !args[index]!.facts.bare);
  return args.map((arg, index) =>
    arg.facts.bare && anchor?.type.kind === values[index]!.type.kind ? number(arg.facts.bare) : arg,
  ) as unknown as Given;
}

/** NULL in place of zero. */
export function nonZero(divisor: Sql, value: ValueNode): Sql {
  return Number(constantOf(value)) ? divisor : fn('NULLIF', divisor, 0);
}

/** One of two results by the sign of a number, chosen here if `value` is a literal. */
export function bySign(sql: Sql, value: ValueNode, ifNegative: Sql, otherwise: Sql): Sql {
  const known = numberOf(value);
  if (known === undefined) return when(infix(sql, '<', 0), ifNegative, otherwise);
  return known < 0 ? ifNegative : otherwise;
}

/** A rule with each of its integer arguments converted, for an engine whose functions take only some integer types. */
export const withCounts =
  (convert: (count: Sql, value: ValueNode) => Sql, rule: Rule): Rule =>
  (args, node, context) =>
    rule(
      mapArgs(args, (arg, at) => (isInteger(node.args[at]!.type) ? convert(arg, node.args[at]!) : arg)),
      node,
      context,
    );

/** Zero in place of a negative count. */
export function atLeastZero(count: Sql, value: ValueNode): Sql {
  const known = numberOf(value);
  return known === undefined ? when(infix(count, '<', 0), 0, count) : number(Math.max(0, known));
}

/** The text of a literal; undefined for any other value. */
export function textOf(value: ValueNode | undefined): string | undefined {
  const datum = constantOf(value);
  return typeof datum === 'string' ? datum : undefined;
}

/** Converts each of a rule's arguments. */
export const mapArgs = (args: Args, convert: (arg: Sql, index: number) => Sql): Args =>
  args.map(convert) as unknown as Args;

/** The result, or NULL where one of `args` is. `values` tell which of them can be. */
export function unlessNull(args: readonly Sql[], values: readonly Pick<ValueNode, 'type'>[], result: Piece): Sql {
  const tests = args.filter((_, index) => values[index]!.type.nullable).map(notNull);
  return tests.length > 0 ? when(and(...tests), result) : asSql(result);
}

/** Whether a float is made from an integer or a decimal, and so is neither NaN nor infinite. */
export const isFromExact = (value: ValueNode): boolean =>
  value.kind === 'call' && value.op === 'cast' && isNumeric(value.args[0]!.type) && !isFloat(value.args[0]!.type);

/** The greatest count or position that every engine takes, and more than any text or array needs. */
const MAX_COUNT = 2 ** 30;

/** A count or a position that does not fit in 32 bits acts as the nearest that does. */
export function withinReach(count: Sql, value: ValueNode): Sql {
  if (!/64|uint32/.test(value.type.kind) || Math.abs(numberOf(value) ?? Infinity) <= MAX_COUNT) return count;
  const floor = value.type.kind === 'int64' ? [[infix(count, '<', -MAX_COUNT), -MAX_COUNT] as const] : [];
  return cases([[infix(count, '>', MAX_COUNT), MAX_COUNT], ...floor], count);
}

/** The rule, with each of its counts `withinReach`. `convert` gives such a count a signed type. */
export const reachable =
  (rule: Rule, convert: (count: Sql) => Sql): Rule =>
  (args, node, context) => {
    const counts = mapArgs(args, (arg, at) =>
      isInteger(node.args[at]!.type) ? withinReach(arg, node.args[at]!) : arg,
    );
    const values = node.args.map((arg, at) =>
      counts[at] === args[at] ? arg : column('', withNullable(types.int64, arg.type.nullable)),
    );
    return rule(
      mapArgs(counts, (count, at) => (count === args[at] ? count : convert(count))),
      { ...node, args: values },
      context,
    );
  };
