/** Writes a parsed regular expression in an engine's own syntax. */
import type { CodePoints } from './code-points.js';
import { complement } from './code-points.js';
import type { Assertion, Branches, RegexTerm } from './parse.js';

/** What differs between the syntaxes. */
export interface RegexSyntax {
  /** An escape for a character that cannot stand for itself. */
  character(point: number): string;
  readonly assertions: Readonly<Record<Assertion, string>>;
}

export const RE2: RegexSyntax = {
  character: point => `\\x{${point.toString(16)}}`,
  assertions: { start: '^', end: '$', lineStart: '(?m:^)', lineEnd: '(?m:$)', boundary: '\\b', noBoundary: '\\B' },
};

export const JAVASCRIPT: RegexSyntax = {
  character: point => `\\u{${point.toString(16)}}`,
  // A negative test would also hold between the halves of a surrogate pair.
  assertions: { ...RE2.assertions, lineStart: '(?<=^|\\n)', lineEnd: '(?=\\n|$)', noBoundary: '\\B(?=[^]|$)' },
};

function character(point: number, syntax: RegexSyntax, isInClass: boolean): string {
  const char = String.fromCodePoint(point);
  if (!/[ -~\p{L}]/u.test(char)) return syntax.character(point);
  // ICU reads `&&` and `[:` in a class as operators.
  if (isInClass && (char === '&' || char === ':')) return syntax.character(point);
  return (isInClass ? /[-[\\\]^]/ : /[$()*+.?[\\\]^{|}]/).test(char) ? `\\${char}` : char;
}

export function writeSet(points: CodePoints, syntax: RegexSyntax): string {
  if (points.length === 1 && points[0]![0] === points[0]![1]) return character(points[0]![0], syntax, false);
  const others = complement(points);
  const isNegated = points.length === 0 || (others.length > 0 && points.at(-1)![1] === 0x10ffff);
  const members = (isNegated ? others : points).map(([first, last]) =>
    (first === last ? [first] : [first, last])
      .map(point => character(point, syntax, true))
      .join(last > first + 1 ? '-' : ''),
  );
  return `[${isNegated ? '^' : ''}${members.join('')}]`;
}

/** What follows a term to repeat it. */
export function writeCounts(least: number, most: number): string {
  const counts = least === most ? `{${least}}` : `{${least},${most === Infinity ? '' : most}}`;
  return { '{0,}': '*', '{1,}': '+', '{0,1}': '?', '{1}': '' }[counts] ?? counts;
}

function writeTerm(term: RegexTerm, syntax: RegexSyntax, captures: boolean): string {
  if (term.kind === 'set') return writeSet(term.points, syntax);
  if (term.kind === 'assertion') return syntax.assertions[term.at];
  if (term.kind === 'group')
    return `(${captures && term.captures ? '' : '?:'}${writeRegex(term.branches, syntax, captures)})`;
  const once = writeTerm(term.term, syntax, captures);
  // JavaScript would not let an optional part match the empty text.
  if (term.least === 0 && term.most === 1 && mayMatchEmpty([[term.term]]))
    return term.lazy ? `(?:|${once})` : `(?:${once}|)`;
  const lazy = term.lazy && term.least < term.most ? '?' : '';
  // ClickHouse would repeat only the last byte of a letter.
  const needsGroup = term.term.kind === 'assertion' || /^[^ -~]$/u.test(once);
  return `${needsGroup ? `(?:${once})` : once}${writeCounts(term.least, term.most)}${lazy}`;
}

/** The pattern, for an engine that takes the first way to match. Without `captures` no group of it captures. */
export function writeRegex(branches: Branches, syntax: RegexSyntax, captures = true): string {
  // An anchor that is repeated adds nothing, and DuckDB would look for the second one as a character.
  const isNew = (term: RegexTerm, at: number, terms: readonly RegexTerm[], before = terms[at - 1]): boolean =>
    term.kind !== 'assertion' || before?.kind !== 'assertion' || before.at !== term.at;
  return branches
    .map(terms =>
      terms
        .filter((term, at) => isNew(term, at, terms))
        .map(term => writeTerm(term, syntax, captures))
        .join(''),
    )
    .join('|');
}

/** Whether it can match the empty text somewhere. */
export const mayMatchEmpty = (branches: Branches): boolean =>
  branches.some(terms =>
    terms.every(term => {
      if (term.kind === 'repeat') return term.least === 0 || mayMatchEmpty([[term.term]]);
      return term.kind === 'assertion' || (term.kind === 'group' && mayMatchEmpty(term.branches));
    }),
  );

const inside = (term: RegexTerm): Branches =>
  term.kind === 'repeat' ? [[term.term]] : term.kind === 'group' ? term.branches : [];

/** Every term, at any depth. */
export function termsIn(branches: Branches): RegexTerm[] {
  return branches.flat().flatMap(term => [term, ...termsIn(inside(term))]);
}

/** The greatest product of the counts of nested repeats. */
export function greatestCount(branches: Branches): number {
  return branches.flat().reduce((greatest, term) => {
    const own = term.kind === 'repeat' ? Math.max(1, term.most === Infinity ? term.least : term.most) : 1;
    return Math.max(greatest, own * greatestCount(inside(term)));
  }, 1);
}

/** A replacement as plain texts and the numbers of groups. */
export function parseReplacement(replacement: string): (string | number)[] {
  return (replacement.match(/\\[\d\\]?|[^\\]+/g) ?? []).map(part => {
    if (part === '\\\\') return '\\';
    return /^\\\d$/.test(part) ? Number(part[1]) : part;
  });
}
