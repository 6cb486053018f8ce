/** The arguments of the methods that take a regular expression, as the operations take them. */
import { parseRegex } from '../../ir/regex/parse.js';
import { RE2, writeRegex } from '../../ir/regex/write.js';
import { DataTypeError, didYouMean } from '../../types/errors.js';

export const patternOf = (pattern: unknown): unknown =>
  pattern instanceof RegExp ? writeRegex(parseRegex(pattern).branches, RE2) : pattern;

/** The number of a group that is given by its number or its name. */
export function groupOf(pattern: unknown, group: unknown): unknown {
  if (typeof group !== 'string') return group;
  if (typeof pattern !== 'string' && !(pattern instanceof RegExp))
    throw new DataTypeError('A group can be given by name only for a constant pattern.');
  const { groups } = parseRegex(pattern);
  if (groups.includes(group)) return groups.indexOf(group) + 1;
  const names = groups.filter(name => name !== undefined);
  throw new DataTypeError(`The pattern has no group ${JSON.stringify(group)}.${didYouMean(group, names)}`);
}

/** Beside a RegExp, a replacement may also name groups as JavaScript does. */
export function replacementOf(pattern: unknown, replacement: unknown): unknown {
  if (!(pattern instanceof RegExp) || typeof replacement !== 'string') return replacement;
  const count = parseRegex(pattern).groups.length;
  return replacement.replace(/\\[\d\\]?|\$(?:[$&]|<([^>]*)>|([1-9]\d?))/g, (text, name?: string, digits?: string) => {
    if (text[0] === '\\') return text === '\\' ? '\\\\' : text;
    if (text === '$$' || Number(digits?.[0]) > count) return text.replace('$$', '$');
    const group = name === undefined ? Number(digits ?? 0) : (groupOf(pattern, name) as number);
    if (group > 9 && group <= count) throw new DataTypeError('A replacement can hold only the groups 1 to 9.');
    return `\\${group}`;
  });
}
