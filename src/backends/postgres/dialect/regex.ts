/**
 * Regular expressions in PostgreSQL's syntax, with the meaning that they have in RE2 and JavaScript. Those take the
 * first way to match and PostgreSQL takes the longest, so lookaheads rule out the ways that they would never reach.
 */
import { complement, union } from '../../../ir/regex/code-points.js';
import type { Branches, RegexRepeat, RegexTerm } from '../../../ir/regex/parse.js';
import type { RegexSyntax } from '../../../ir/regex/write.js';
import { mayMatchEmpty, termsIn, writeCounts, writeRegex } from '../../../ir/regex/write.js';

type Terms = readonly RegexTerm[];

export const POSTGRES: RegexSyntax = {
  // `\x` takes any number of digits.
  character: point =>
    point > 0xffff ? `\\U${point.toString(16).padStart(8, '0')}` : `\\u${point.toString(16).padStart(4, '0')}`,
  assertions: {
    start: '^',
    end: '$',
    lineStart: '(?<![^\\n])',
    lineEnd: '(?![^\\n])',
    boundary: '\\y',
    noBoundary: '\\Y',
  },
};

const greedy = (term: RegexTerm): RegexTerm => {
  if (term.kind === 'group') return { ...term, branches: term.branches.map(terms => terms.map(greedy)) };
  return term.kind === 'repeat' ? { ...term, term: greedy(term.term), lazy: false } : term;
};

/** A pattern that matches the same texts, in any way. */
const plain = (terms: Terms): string => writeRegex([terms.map(greedy)], POSTGRES, false);

/** Whether two alternatives plainly never match at the same place. */
function exclusive(first: Terms, second: Terms): boolean {
  for (let index = 0; ; index++) {
    const [a, b] = [first[index], second[index]];
    if (a?.kind !== 'set' || b?.kind !== 'set') return false;
    if (complement(union([complement(a.points), complement(b.points)])).length === 0) return true;
  }
}

/** Whether a shorter run of what comes before could let these terms match further than a longer one. */
const hasChoices = (terms: Terms): boolean =>
  termsIn([terms]).some(term => {
    if (term.kind === 'group') return term.branches.length > 1;
    return term.kind === 'repeat' && (term.lazy || term.term.kind === 'group');
  });

/** The alternatives, of which only the first that can be followed by `rest` matches. */
export function inPreferredWay(branches: Branches, rest: Terms = [], captures = true): string {
  const guarded = branches.map((branch, index) => {
    const rivals = branches.slice(0, index).filter(earlier => !exclusive(earlier, branch));
    const guard = rivals.map(rival => `(?!${plain([...rival, ...rest])})`).join('');
    return guard + branch.map((term, at) => preferredTerm(term, [...branch.slice(at + 1), ...rest], captures)).join('');
  });
  return guarded.join('|');
}

function preferredTerm(term: RegexTerm, rest: Terms, captures: boolean): string {
  if (term.kind === 'repeat') return preferredRepeat(term, rest, captures);
  if (term.kind !== 'group') return plain([term]);
  return `(${captures && term.captures ? '' : '?:'}${inPreferredWay(term.branches, rest, captures)})`;
}

function preferredRepeat(repeat: RegexRepeat, rest: Terms, captures: boolean): string {
  const { term, least, most, lazy } = repeat;
  const again: Terms = most > 1 ? [{ ...repeat, least: 0, most: Infinity }] : [];
  const write = (capturing: boolean): string => {
    const text = preferredTerm(term, [...again, ...rest], capturing);
    return term.kind === 'assertion' ? `(?:${text})` : text;
  };
  const once = write(captures);
  if (least === most) return once + writeCounts(least, most);
  if (lazy) {
    // The first repeats are owed, and must not capture a second time.
    const owed = least > 0 ? write(false) + writeCounts(least, least) : '';
    return `${owed}(?:(?!${plain(rest)})${once})${writeCounts(0, most - least)}`;
  }
  if (!hasChoices(rest) || mayMatchEmpty([[term]])) return once + writeCounts(least, most);
  const more = plain([term, ...again, ...rest]);
  if (most === Infinity) return `${once}${writeCounts(least, most)}(?!${more})`;
  return most === 1 ? `(?:${once}|(?!${more}))` : once + writeCounts(least, most);
}
