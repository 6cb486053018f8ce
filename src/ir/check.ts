import type { DataType } from '../types/data-type.js';
import { isFloat, isInteger, isNumeric, sameType, types, withNullable } from '../types/data-type.js';
import { describeInput } from '../types/datum.js';
import { DataTypeError } from '../types/errors.js';
import { commonType } from '../types/promotion.js';
import type { Options, ValueNode } from './nodes.js';
import type { Family, Signature } from './operations/signature.js';

export const NO_OPTIONS: Options = Object.freeze({});

export function familyAt(signature: Signature, index: number): Family | undefined {
  const { params, rest } = signature;
  return params[index] ?? rest?.[(index - params.length) % rest.length];
}

/** Holds arguments to a signature. Gives them with their implicit casts, and the type of the result. */
export function checkApplication(
  op: string,
  signature: Signature,
  given: readonly ValueNode[],
  options: Options,
  convert: (value: ValueNode, type: DataType) => ValueNode,
): { args: readonly ValueNode[]; type: DataType } {
  checkArity(op, signature, given.length);
  if (signature.options || options !== NO_OPTIONS) checkOptions(op, signature, options);
  const common = commonArgumentType(op, signature, given);
  const args = given.map((arg, index) => {
    const family = familyAt(signature, index)!;
    if (family.shared && common.kind !== 'null') {
      // An engine compares all of a list in one type.
      const joinsFloats = given.length > 2 && isFloat(common) && arg.type.kind.endsWith('int64');
      return keepsItsType(arg.type, common, signature) && !joinsFloats ? arg : convert(arg, common);
    }
    return family.usual && (family.converts || arg.type.kind === 'null') ? convert(arg, family.usual) : arg;
  });
  signature.verify?.(args);
  const argTypes = args.map(arg => arg.type);
  const { returns } = signature;
  const settled = common.kind === 'null' ? (signature.params.find(family => family.shared)?.usual ?? common) : common;
  const type = typeof returns === 'function' ? returns(argTypes, options, settled) : returns;
  return { args, type: withNullable(type, isNullable(signature, argTypes, options)) };
}

function checkArity(op: string, { params, least = params.length, rest }: Signature, count: number): void {
  const extra = count - params.length;
  if (count < least) throw new DataTypeError(`${op} needs at least ${least} arguments, but got ${count}.`);
  if (extra > 0 && (!rest || extra % rest.length !== 0))
    throw new DataTypeError(`${op} cannot take ${count} arguments.`);
}

function checkOptions(op: string, signature: Signature, options: Options): void {
  for (const name in signature.options) {
    const { accepts, description } = signature.options[name]!;
    if (!accepts(options[name])) {
      throw new DataTypeError(`${op} needs ${name} to be ${description}, but got: ${describeInput(options[name])}.`);
    }
  }
  for (const name in options) {
    if (!signature.options || !Object.hasOwn(signature.options, name))
      throw new DataTypeError(`${op} has no option ${name}.`);
  }
}

function commonArgumentType(op: string, signature: Signature, args: readonly ValueNode[]): DataType {
  let common: DataType = types.null;
  for (let index = 0; index < args.length; index++) {
    const family = familyAt(signature, index)!;
    const { type } = args[index]!;
    if (!family.accepts(type) && !(type.kind === 'null' && family.usual)) {
      throw new DataTypeError(`${op} needs ${family.description}, but got ${describeValue(args[index]!)}.`);
    }
    if (!family.shared) continue;
    const merged = commonType(common, type);
    if (!merged) throw new DataTypeError(`${op} cannot combine ${common.name} with ${describeValue(args[index]!)}.`);
    common = merged;
  }
  return common;
}

/** A value's type, and its name or text where it has one, for messages. */
export function describeValue(value: ValueNode): string {
  if (value.kind === 'field' || value.kind === 'column')
    return `${value.type.name} (the column ${JSON.stringify(value.name)})`;
  return value.kind === 'literal' ? `${value.type.name} (${describeInput(value.value)})` : value.type.name;
}

function keepsItsType(type: DataType, common: DataType, signature: Signature): boolean {
  if (sameType(type, common) || (isInteger(type) && isInteger(common))) return true;
  return signature.unify === 'operands' && isNumeric(type) && (isInteger(type) || !isFloat(common));
}

function isNullable(signature: Signature, args: readonly DataType[], options: Options): boolean {
  const { nulls = (signature.role ?? 'scalar') === 'scalar' ? 'strict' : 'maybe' } = signature;
  if (typeof nulls === 'function') return nulls(args, options);
  return nulls === 'maybe' || (nulls === 'strict' && args.some(type => type.nullable));
}
