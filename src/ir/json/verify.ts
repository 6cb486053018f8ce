import type { DataType } from '../../types/data-type.js';
import { sameType, types } from '../../types/data-type.js';
import { IntegrityError } from '../../types/errors.js';
import type { Relation, ValueNode, Variable } from '../nodes.js';
import { Has } from '../nodes.js';
import { foldValue } from '../traverse.js';
import type { Udf } from '../udf.js';

/** Whether a place of the `wanted` type may be filled with a value of the `given` one. */
export const fits = (given: DataType, wanted: DataType): boolean =>
  sameType(given, wanted) && (wanted.nullable || !given.nullable);

/** Checks what the constructors take for granted because the API sees to it: that every name and variable is in scope. */
export function verifyScopes(node: Relation): void {
  const memo = new Map<ValueNode, ReadonlySet<Variable>>();
  const leave = (value: ValueNode, below: ReadonlySet<Variable>[]): ReadonlySet<Variable> => {
    verifyValue(value, node);
    const free = new Set(value.kind === 'variable' ? [value] : below.flatMap(variables => [...variables]));
    if (value.kind === 'lambda') for (const variable of value.variables) free.delete(variable);
    return free;
  };
  for (const value of node.values) {
    if (foldValue(value, { leave }, memo).size > 0 || value.kind === 'lambda')
      fail('a lambda or its variable stands outside its array');
  }
  if (
    node.kind === 'aggregation' &&
    [...node.keys, ...node.measures.flatMap(measure => measure.children)].some(value => value.flags & Has.aggregate)
  ) {
    fail('an aggregate stands in a key or in another aggregate');
  }
  if (
    node.kind === 'join' &&
    (node.how === 'semi' || node.how === 'anti') &&
    node.columns.some(({ side }) => side === 'right')
  ) {
    fail(`a ${node.how} join has no right columns`);
  }
}

function verifyValue(value: ValueNode, { inputs }: Relation): void {
  if (value.kind === 'column') {
    const input = inputs[value.side === 'left' ? 0 : 1] ?? fail(`there is no ${value.side} input`);
    if (!fits(input.schema.typeOf(value.name), value.type))
      fail(`the column ${JSON.stringify(value.name)} has another type`);
  }
  const takesLambda = value.kind === 'call' && (value.op === 'arrayMap' || value.op === 'arrayFilter');
  value.children.forEach((child, index) => {
    if ((child.kind === 'lambda') !== (takesLambda && index === 1)) fail('a lambda is missing or out of place');
    if (child.kind !== 'lambda') return;
    const list = value.children[0]!.type;
    const wanted = list.kind === 'array' ? [list.element, types.int64] : [];
    const isRight = child.variables.every((variable, at) => wanted[at] && sameType(wanted[at], variable.type));
    if (!isRight || child.variables.length === 0) fail("a lambda's variables do not fit its array");
  });
  const application = value.kind === 'window' ? value.fn : value;
  const udf = 'options' in application ? (application.options.udf as Udf | undefined) : undefined;
  if (udf && 'args' in application) {
    const isRight =
      application.args.length === udf.params.length &&
      application.args.every((arg, index) => sameType(arg.type, udf.params[index]!));
    if (!isRight) fail(`the arguments of ${udf.name} do not fit it`);
  }
}

function fail(cause: string): never {
  throw new IntegrityError(`${cause[0]!.toUpperCase()}${cause.slice(1)}.`);
}
