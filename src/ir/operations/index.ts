import { didYouMean, IntegrityError } from '../../types/errors.js';
import { aggregateOperations, analyticOperations } from './aggregate.js';
import { genericOperations } from './generic.js';
import type { geoAggregateOperations } from './geo.js';
import { geoOperations } from './geo.js';
import { nestedOperations } from './nested.js';
import { numericOperations } from './numeric.js';
import type { Signature } from './signature.js';
import { stringOperations } from './string.js';
import { temporalOperations } from './temporal.js';

const builtIn = {
  ...genericOperations,
  ...numericOperations,
  ...stringOperations,
  ...temporalOperations,
  ...nestedOperations,
  ...aggregateOperations,
  ...analyticOperations,
  ...geoOperations,
};

export type OperationName = keyof typeof builtIn;

/** The names of the aggregates and the analytic functions. */
export type AggregateName = keyof (typeof aggregateOperations &
  typeof analyticOperations &
  typeof geoAggregateOperations);

export type ScalarName = Exclude<OperationName, AggregateName>;

/** A built-in name, which editors complete, or a registered one. */
export type AnyOperationName = OperationName | (string & Record<never, never>);

/** With every key present, all signatures have one shape, and the checks that read them stay fast. */
function complete({
  role,
  params,
  least,
  rest,
  unify,
  returns,
  nulls,
  options,
  defaults,
  verify,
  volatile,
  ordered,
}: Signature): Signature {
  return { role, params, least, rest, unify, returns, nulls, options, defaults, verify, volatile, ordered };
}

const signatures = new Map(Object.entries<Signature>(builtIn).map(([op, signature]) => [op, complete(signature)]));

export const builtInOperations = Object.keys(builtIn) as readonly OperationName[];

export const operationNames = (): string[] => [...signatures.keys()];

export function signatureOf(op: string): Signature {
  const signature = signatures.get(op);
  if (!signature)
    throw new IntegrityError(`There is no operation ${JSON.stringify(op)}.${didYouMean(op, signatures.keys())}`);
  return signature;
}

export function registerOperation(op: string, signature: Signature): void {
  if (signatures.has(op)) throw new IntegrityError(`The operation ${JSON.stringify(op)} already exists.`);
  signatures.set(op, complete(signature));
}
