/** Regular expressions. A constant one is parsed here and written afresh for the engine. */
import type { Call } from '../../ir/nodes.js';
import type { ParsedRegex } from '../../ir/regex/parse.js';
import { parseRegex } from '../../ir/regex/parse.js';
import { greatestCount, mayMatchEmpty, termsIn } from '../../ir/regex/write.js';
import type { Context } from '../dialect.js';
import { composed, op } from './compose.js';
import { textOf } from './operands.js';

/** Undefined for a pattern that is known only as the query runs, which the engine must then read itself. */
export function regexOf(node: Call, maxCount: number, context: Context): ParsedRegex | undefined {
  const pattern = textOf(node.args[1]);
  const regex = pattern === undefined ? undefined : parseRegex(pattern);
  if (regex && greatestCount(regex.branches) > maxCount)
    context.unsupported(node.op, `a pattern may repeat at most ${maxCount} times`);
  return regex;
}

export const RE2_MAX_COUNT = 1000;

/** Noncharacters, which Unicode sets aside for a program's own use. */
export const OPEN = '\ufdd3';
export const CLOSE = '\ufdd4';

/** `reSplit`, by marking the matches. An empty one at either end splits nothing. */
export const splitByMarks = composed(([text, pattern]) => {
  const marked = op('reReplace', [text, pattern, `${OPEN}\\0${CLOSE}`]);
  const inner = op('reReplace', [marked, `^${OPEN}${CLOSE}|${OPEN}${CLOSE}$`, '']);
  return op('split', [op('reReplace', [inner, `${OPEN}[^${CLOSE}]*${CLOSE}`, OPEN]), OPEN]);
});

/** RE2 finds `\B` between the bytes of one character. */
export const mayMatchInCharacter = (regex: ParsedRegex | undefined): boolean =>
  regex !== undefined &&
  mayMatchEmpty(regex.branches) &&
  termsIn(regex.branches).some(term => term.kind === 'assertion' && term.at === 'noBoundary');
