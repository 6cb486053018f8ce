/** Checks of constant patterns for what engines would read in different ways. */
import type { ValueNode } from '../nodes.js';
import { parseRegex } from '../regex/parse.js';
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
  const { groups } = parseRegex(pattern);
  const missing = textOf(replacement)
    ?.match(/\\[^]/g)
    ?.find(escape => Number(escape[1]) > groups.length);
  if (missing) reject(`The replacement has ${missing}, but ${JSON.stringify(pattern)} has no such group.`);
}
