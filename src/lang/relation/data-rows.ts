import type { Span } from '../core/diagnostic.js';
import { fail, ProgramError, textOf } from '../core/diagnostic.js';
import { grammar } from './grammar.js';
import type { DataCell, Expression } from './syntax.js';

const QUOTED = /^"([^"]*(?:""[^"]*)*)"$/;

/** Dates, telephone numbers and codes such as 007 are data, though they read as sums and numbers. */
const CODE = /^[+\d][\d./-]*$/;

export function dataCells(row: Span, isCsv: boolean): DataCell[] {
  return split(row, isCsv).map(span => {
    const text = textOf(span).trim();
    const inner = QUOTED.exec(text)?.[1]?.replaceAll('""', '"');
    if (!isCsv && !CODE.test(text)) return { text: inner ?? text, expression: expressionIn(span) };
    return { text: inner ?? text, expression: undefined };
  });
}

function expressionIn(span: Span): Expression | undefined {
  try {
    return grammar().read(span, grammar().value).value;
  } catch (error) {
    if (error instanceof ProgramError) return undefined;
    throw error;
  }
}

/** Cuts at the commas that are outside quotes and, in expressions, outside brackets. */
function split(row: Span, isCsv: boolean): Span[] {
  const text = textOf(row);
  const cells: Span[] = [];
  let [start, depth, isQuoted] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"' && (isQuoted || !isCsv || /^\s*("|$)/.test(text.slice(start, at)))) isQuoted = !isQuoted;
    if (isQuoted) continue;
    if (!isCsv)
      if (character === '(') depth++;
      else if (character === ')' && depth > 0) depth--;
    if (character !== ',' || depth > 0) continue;
    cells.push({ ...row, start: row.start + start, end: row.start + at });
    start = at + 1;
  }
  const last = { ...row, start: row.start + start };
  if (!isQuoted && depth === 0) return [...cells, last];
  return isCsv ? fail(last, 'The quote " is not closed.') : split(row, true);
}
