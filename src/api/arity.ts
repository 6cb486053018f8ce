/** JavaScript drops the arguments that a function does not declare, and with them a part of the query. */
import { DataTypeError } from '../types/errors.js';

/** Rejects the arguments after the first `most`, except those that are undefined or that `Array#map` adds. */
export function checkArity(name: string, args: ArrayLike<unknown>, most: number): void {
  if (args.length <= most || Array.prototype.slice.call(args, most).every(arg => arg === undefined)) return;
  if (args.length === 3 && Array.isArray(args[2]) && args[2][args[1] as number] === args[0]) return;
  const taken = ['no arguments', 'one argument'][most] ?? `${most} arguments`;
  throw new DataTypeError(`${name} takes ${taken}, but got ${args.length}.`);
}

type Method = (...args: unknown[]) => unknown;

/**
 * Holds each method of a class to its parameters. A function's `length` stops at the first one with a default or with
 * `...`, so `counts` has the number for each such method.
 */
export function checkArities(
  { prototype }: { prototype: object },
  counts: Readonly<Record<string, number>> = {},
): void {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    const method = value as Method;
    if (typeof method !== 'function' || ['constructor', 'toString', 'toJSON'].includes(name)) continue;
    const most = Object.hasOwn(counts, name) ? counts[name]! : method.length;
    if (most === Infinity) continue;
    const isAsync = method.constructor.name === 'AsyncFunction';
    const checked = function (this: unknown, ...args: unknown[]): unknown {
      try {
        checkArity(name, args, most);
      } catch (error) {
        if (isAsync) return Promise.reject(error);
        throw error;
      }
      return method.apply(this, args);
    };
    Object.defineProperty(prototype, name, { value: Object.defineProperty(checked, 'name', { value: name }) });
  }
}

/** The counts of methods that take any number of arguments. */
export const variadic = (...names: string[]): Record<string, number> =>
  Object.fromEntries(names.map(name => [name, Infinity]));
