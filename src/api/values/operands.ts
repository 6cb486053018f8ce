import type { Operand } from '../../ir/apply.js';
import { apply, literalFor, plain } from '../../ir/apply.js';
import type { Options, Relation, ValueNode } from '../../ir/nodes.js';
import type { AnyOperationName } from '../../ir/operations/index.js';
import { call, castTo, checkPredicate } from '../../ir/values.js';
import type { DataType } from '../../types/data-type.js';
import { decimalType, MAX_PRECISION, nullable, types } from '../../types/data-type.js';
import { describeInput } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import { parseType } from '../../types/parse-type.js';
import { Expression } from '../expression.js';
import { NODE } from '../node-key.js';
import { checkList } from '../options.js';
import { wrap } from '../wrappers.js';

/** The node of a value expression, given as users hold it or as the node itself; undefined for a plain value. */
export function nodeOf(input: unknown): ValueNode | undefined {
  if (typeof input !== 'object' || input === null) return undefined;
  if (!(input instanceof Expression)) return isNode(input) ? input : undefined;
  const node = (input as unknown as { [NODE]: ValueNode | Relation })[NODE];
  if ('depth' in node) return node;
  throw new DataTypeError('A table is not a value. Use one of its cols, or asScalar() or exists().');
}

/** A node's type is interned, which data from outside cannot imitate. */
function isNode(input: object): input is ValueNode {
  if (!Object.isFrozen(input)) return false;
  const { type, depth } = input as ValueNode;
  return typeof depth === 'number' && typeof type?.name === 'string' && parseType(type.name) === nullable(type);
}

export const operandOf = (input: unknown): Operand => nodeOf(input) ?? plain(input);

/** An expression's node, or a literal, of the `wanted` type if that holds it. */
export const toNode = (input: unknown, wanted?: DataType): ValueNode => nodeOf(input) ?? literalFor(input, wanted);

/** Applies an operation to any mix of values, nodes and plain values. */
export const op = (name: AnyOperationName, inputs: readonly unknown[], options?: Options): ValueNode =>
  apply(name, inputs.map(operandOf), options);

/** Like `op`, for the result of a public method. */
export const build = <Result>(name: AnyOperationName, inputs: readonly unknown[], options?: Options): Result =>
  wrap(op(name, inputs, options));

export function predicateOf(input: unknown, place: string): ValueNode {
  const node = nodeOf(input);
  if (node) return checkPredicate(node, place);
  let hint = input === undefined ? 'Does the callback return its result?' : 'Write one such as c => c.x.gt(0).';
  if (typeof input === 'boolean')
    hint =
      'JavaScript operators do not build expressions: write c.x.eq(1) for c.x === 1, and .and(), .or() and .not() for &&, || and !.';
  throw new DataTypeError(`${place} needs a boolean expression, but got: ${describeInput(input)}. ${hint}`);
}

/** The result of the first true condition. */
export function choose(branches: readonly (readonly [unknown, unknown])[], otherwise: unknown = null): ValueNode {
  if (branches.length === 0) return toNode(otherwise);
  const inputs = [otherwise];
  for (const [condition, result] of branches) inputs.push(condition, result);
  return op('cases', inputs);
}

export function pairsOf(place: string, given: Iterable<unknown>): readonly (readonly [unknown, unknown])[] {
  const pairs = checkList(place, given);
  if (pairs.every(pair => Array.isArray(pair) && pair.length === 2)) return pairs as [unknown, unknown][];
  throw new DataTypeError(`${place} needs an array of pairs, as in [[when, then], [when, then]].`);
}

/** Joins conditions with `and` or `or`. With none, the result is the identity: true or false. */
export function connect(name: 'and' | 'or', conditions: readonly unknown[]): ValueNode {
  if (conditions.length === 0) return literalFor(name === 'and');
  let result = checkPredicate(toNode(conditions[0], types.boolean), name);
  for (let index = 1; index < conditions.length; index++) result = op(name, [result, conditions[index]]);
  return result;
}

const USUAL_DECIMAL = decimalType(MAX_PRECISION, 9);

export function castNode(node: ValueNode, typeName: string, how: 'cast' | 'tryCast' = 'cast'): ValueNode {
  const asked = parseType(typeName);
  const type = asked.name === 'decimal' ? USUAL_DECIMAL : asked;
  if (how === 'cast') return asked.nullable ? castTo(node, type) : assumeNotNull(castTo(node, type));
  if (!asked.nullable) throw new DataTypeError(`tryCast can give NULL, so its type is '${asked.name}', without the !.`);
  return call('tryCast', [node], { to: type.name });
}

export const assumeNotNull = (node: ValueNode): ValueNode =>
  node.type.nullable ? call('assumeNotNull', [node]) : node;

const NAMED_DEPTH = 3;
const NAMED_ARGUMENTS = 3;

/** The name of a value that was given none: a column's own, or a sketch such as `sum(delay)`. */
export function defaultName(node: ValueNode, depth = NAMED_DEPTH): string {
  if ('name' in node) return node.name;
  if (node.kind === 'literal') return typeof node.value === 'object' ? node.type.kind : String(node.value).slice(0, 20);
  if (node.kind === 'window') return defaultName(node.fn, depth);
  if (node.kind === 'subquery') return node.form === 'scalar' ? node.relation.schema.names[0]! : node.form;
  if (!('op' in node)) return node.kind;
  if (node.op === 'countRows') return 'count';
  if (node.args.length === 0 || depth === 0) return node.op;
  const args = node.args.slice(0, NAMED_ARGUMENTS).map(arg => defaultName(arg, depth - 1));
  return `${node.op}(${args.join(', ')})`;
}
