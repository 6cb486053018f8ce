import type { Call, Options } from '../../ir/nodes.js';
import type { DataType } from '../../types/data-type.js';
import type { Context } from '../dialect.js';

/** The `detail` of a `Need` for an operation that an embedded engine leaves to its JavaScript implementation. */
export interface OperationUse {
  readonly op: string;
  readonly args: readonly DataType[];
  readonly type: DataType;
  readonly options: Options;
}

export const useOf = ({ op, args, type, options }: Call): OperationUse => ({
  op,
  args: args.map(arg => arg.type),
  type,
  options,
});

/** Asks the backend to define the operation for these argument types and options, and gives the function's name. */
export function requireOperation(detail: OperationUse, context: Context): string {
  const { op, args, options } = detail;
  const name = `spoonbill_${op.replace(/\W/g, '_')}_${fingerprint(JSON.stringify([op, args.map(arg => arg.name), options]))}`;
  context.require({ kind: 'function', name, detail });
  return name;
}

function fingerprint(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const character of text) hash = BigInt.asUintN(64, (hash ^ BigInt(character.codePointAt(0)!)) * 0x100000001b3n);
  return hash.toString(36);
}
