/** Checks of constant patterns for what engines would read in different ways. */
import type { ValueNode } from '../nodes.js';
import { tokenizeRegex } from '../regex.js';
import { reject } from './signature.js';

const textOf = (value: ValueNode | undefined): string | undefined =>
  value?.kind === 'literal' && typeof value.value === 'string' ? value.value : undefined;

export function checkLike(given: ValueNode): void {
  const pattern = textOf(given);
  if (pattern?.replace(/\\[^]/g, '').endsWith('\\'))
    reject(`The pattern ${JSON.stringify(pattern)} ends in a backslash that escapes nothing.`);
}

export function checkRegex(given: ValueNode, replacement: ValueNode | undefined): void {
  const pattern = textOf(given);
  if (pattern === undefined) return;
  checkLike(given);
  // Some engines have lookarounds and backreferences and others do not, so none may use them.
  const { tokens, groups } = tokenizeRegex(pattern);
  const found = tokens.find(({ kind, text }) => kind === 'lookaround' || /^\\[1-9]$/.test(text))?.text;
  if (found)
    reject(
      `A regular expression cannot have a lookaround or a backreference, but ${JSON.stringify(pattern)} has ${found}.`,
    );
  const missing = textOf(replacement)
    ?.match(/\\[^]/g)
    ?.find(escape => Number(escape[1]) > groups);
  if (missing) reject(`The replacement has ${missing}, but ${JSON.stringify(pattern)} has no such group.`);
}
