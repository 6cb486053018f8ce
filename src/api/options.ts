import { describeInput } from '../types/datum.js';
import { DataTypeError, didYouMean } from '../types/errors.js';

/** Whether the input is an object literal, as opposed to an expression, a selector, a date or an array. */
export function isPlainObject(input: unknown): input is Record<string, unknown> {
  if (typeof input !== 'object' || input === null) return false;
  const prototype: unknown = Object.getPrototypeOf(input);
  // Another realm has an Object.prototype of its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

const NO_OPTIONS = Object.freeze({});

/** The options, or an empty object for none. A misspelt option would change the answer, so it is an error. */
export function checkOptions<Options extends object>(
  place: string,
  options: Options | undefined,
  known: readonly string[],
): Partial<Options> {
  if (options === undefined) return NO_OPTIONS;
  if (!isPlainObject(options)) {
    throw new DataTypeError(`${place} takes its options as an object, as in { ${known[0]}: … }.`);
  }
  for (const name in options) {
    if (known.includes(name)) continue;
    throw new DataTypeError(
      `${place} has no option ${JSON.stringify(name)}.${didYouMean(name, known)} Its options are ${known.join(', ')}.`,
    );
  }
  return options;
}

export function checkChoice<const Choice>(place: string, given: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(given as Choice)) return given as Choice;
  const listed = choices.map(choice => JSON.stringify(choice)).join(', ');
  throw new DataTypeError(`${place} is one of ${listed}, but got: ${describeInput(given)}.`);
}

export const checkFlag = (place: string, given: unknown, usual = false): boolean =>
  given === undefined ? usual : checkChoice(place, given, [true, false]);

export function checkText(place: string, given: unknown): string {
  if (typeof given === 'string') return given;
  throw new DataTypeError(`${place} needs a string, but got: ${describeInput(given)}.`);
}

export function checkList<Item>(place: string, given: Iterable<Item>): readonly Item[] {
  if (Array.isArray(given)) return given;
  if (typeof given === 'object' && given !== null && Symbol.iterator in given) return [...given];
  throw new DataTypeError(`${place} needs an array, but got: ${describeInput(given)}.`);
}

export type OneOrMany<Item> = Item | readonly Item[];

export function listOf<Item>(given: OneOrMany<Item> | undefined): readonly Item[] {
  if (given === undefined) return [];
  return Array.isArray(given) ? given : [given as Item];
}

/** Takes a trailing options object off a list of arguments. */
export function splitOptions<Options extends object>(
  place: string,
  args: readonly unknown[],
  known: readonly string[],
): [rest: readonly unknown[], options: Partial<Options>] {
  const last = args.at(-1);
  if (last !== undefined && !isPlainObject(last)) return [args, NO_OPTIONS];
  return [args.slice(0, -1), checkOptions(place, last as Options | undefined, known)];
}

/** A regular expression without the stateful `g` and `y` flags. */
export function regExpOf(place: string, pattern: string | RegExp): RegExp {
  if (pattern instanceof RegExp) return new RegExp(pattern, pattern.flags.replace(/[gy]/g, ''));
  try {
    return new RegExp(checkText(place, pattern));
  } catch (cause) {
    throw new DataTypeError(`${place} needs a regular expression. ${(cause as Error).message}`, { cause });
  }
}
