/**
 * Regular expressions in PostgreSQL's syntax, with the meaning that they have in RE2 and JavaScript. Those take the
 * first way to match and PostgreSQL takes the longest, so lookaheads rule out the ways that they would never reach.
 */
import type { RegexToken } from '../../../ir/regex.js';
import { mapClass, tokenizeRegex } from '../../../ir/regex.js';

interface Term {
  /** One character, a class, an anchor, or the opening of a group. */
  readonly text: string;
  /** The alternatives, if it is a group. */
  readonly branches?: readonly Branch[];
  readonly repeat?: { readonly least: number; readonly most: number; readonly lazy: boolean };
}

type Branch = readonly Term[];

const SPACES = String.raw`\t\n\f\r `;

/** The tokens that are spelled otherwise in PostgreSQL. */
export const RESPELLED: Readonly<Record<string, string>> = {
  '.': '[^\\n]',
  '\\b': '\\y',
  '\\B': '\\Y',
  '\\z': '\\Z',
  '\\s': `[${SPACES}]`,
  '\\S': `[^${SPACES}]`,
  '{': '\\{',
};

/** PostgreSQL's `\x` takes any number of digits. */
const respellEscape = (token: string): string =>
  token.startsWith('\\x') ? `\\U${token.replace(/[\\x{}]/g, '').padStart(8, '0')}` : token;

/** Under the "C" collation only ASCII letters have a case. */
const bothCases = (char: string): string =>
  char < '\x80'
    ? char
    : [...new Set([char, char.toLowerCase(), char.toUpperCase()])].filter(one => [...one].length === 1).join('');

function respell({ kind, text }: RegexToken, flags: string): string {
  if (text === '.' && flags.includes('s')) return text;
  const cased = (char: string): string => (flags.includes('i') ? bothCases(char) : char);
  if (kind === 'class')
    return mapClass(text, (member, at, all) => {
      if (member === '\\s') return SPACES;
      return all[at - 1] === '-' || all[at + 1] === '-' ? respellEscape(member) : cased(respellEscape(member));
    });
  return cased(text) === text ? (RESPELLED[text] ?? respellEscape(text)) : `[${cased(text)}]`;
}

const MARKS: Readonly<Record<string, string>> = { '*': '{0,}', '+': '{1,}', '?': '{0,1}', '': '{1}' };

/** Takes the tokens up to the one that closes the group, or all of them. Undefined unless they are well formed. */
function parse(tokens: RegexToken[], flags: string, isGroup = false): Branch[] | undefined {
  const branches: Term[][] = [[]];
  for (let token = tokens.shift(); token; token = tokens.shift()) {
    const { kind, text } = token;
    const branch = branches.at(-1)!;
    if (kind === 'close') return isGroup ? branches : undefined;
    if (kind === 'or') branches.push([]);
    else if (kind === 'repeat') {
      const [, least, most = least] = /(\d+)(?:,(\d*))?/.exec(MARKS[text[0]!] ?? text)!;
      const term = branch.pop();
      if (!term || term.repeat) return undefined;
      const lazy = text.length > 1 && text.endsWith('?');
      branch.push({ ...term, repeat: { least: Number(least), most: Number(most || Infinity), lazy } });
    } else if (kind === 'capture' || kind === 'group') {
      const inner = parse(tokens, flags, true);
      if (!inner) return undefined;
      branch.push({ text: kind === 'capture' ? '(' : text, branches: inner });
    } else branch.push({ text: respell(token, flags) });
  }
  return isGroup ? undefined : branches;
}

function counts(least: number, most: number): string {
  const text = least === most ? `{${least}}` : `{${least},${most === Infinity ? '' : most}}`;
  return Object.keys(MARKS).find(mark => MARKS[mark] === text) ?? text;
}

/** A pattern that matches the same texts, in any way. */
const plain = (terms: Branch): string =>
  terms
    .map(({ text, branches, repeat }) => {
      const once = branches ? `${text}${branches.map(plain).join('|')})` : text;
      return once + (repeat ? counts(repeat.least, repeat.most) : '');
    })
    .join('');

const isAnchor = ({ text }: Term): boolean => /^([$^]|\\[yYAZ])$/.test(text);
const isLiteral = (term: Term | undefined): boolean =>
  Boolean(term && !term.repeat && /^[\p{L}\d _/:@-]$/u.test(term.text));

const mayBeEmpty = (terms: Branch): boolean =>
  terms.every(term => term.repeat?.least === 0 || isAnchor(term) || term.branches?.some(mayBeEmpty));

/** Whether two alternatives plainly never match at the same place. */
function exclusive(first: Branch, second: Branch): boolean {
  for (let index = 0; isLiteral(first[index]) && isLiteral(second[index]); index++)
    if (first[index]!.text.toLowerCase() !== second[index]!.text.toLowerCase()) return true;
  return false;
}

/** Whether a shorter run of what comes before could let these terms match further than a longer one. */
const hasChoices = (terms: Branch): boolean =>
  terms.some(
    ({ branches, repeat }) =>
      repeat?.lazy ||
      (branches && (branches.length > 1 || (repeat && branches[0]!.length > 1) || hasChoices(branches[0]!))),
  );

/** The alternatives, of which only the first that can be followed by `rest` matches. */
function firstOf(branches: readonly Branch[], rest: Branch): string {
  const guarded = branches.map((branch, index) => {
    const rivals = branches.slice(0, index).filter(earlier => !exclusive(earlier, branch));
    const guard = rivals.map(rival => `(?!${plain([...rival, ...rest])})`).join('');
    return guard + branch.map((term, at) => inPreferredWay(term, [...branch.slice(at + 1), ...rest])).join('');
  });
  return guarded.join('|');
}

function inPreferredWay(term: Term, rest: Branch): string {
  const { least = 1, most = 1, lazy = false } = term.repeat ?? {};
  const again: Branch = most > 1 ? [{ ...term, repeat: { least: 0, most: Infinity, lazy } }] : [];
  const once = term.branches
    ? `${term.text}${firstOf(term.branches, [...again, ...rest])})`
    : plain([{ ...term, repeat: undefined }]);
  if (least === most) return once + counts(least, most);
  if (lazy) {
    // The first repeats are owed, and must not capture a second time.
    const uncaptured = tokenizeRegex(once).tokens.map(({ kind, text }) => (kind === 'capture' ? '(?:' : text));
    const owed = least > 0 ? uncaptured.join('') + counts(least, least) : '';
    return `${owed}(?:(?!${plain(rest)})${once})${counts(0, most - least)}`;
  }
  if (!hasChoices(rest) || mayBeEmpty([{ ...term, repeat: undefined }])) return once + counts(least, most);
  const more = plain([{ ...term, repeat: undefined }, ...again, ...rest]);
  if (most === Infinity) return `${once}${counts(least, most)}(?!${more})`;
  return most === 1 ? `(?:${once}|(?!${more}))` : once + counts(least, most);
}

export interface Translated {
  /** Matches the same texts. */
  readonly search: string;
  /** Also matches the same part of them, with the same groups. */
  readonly exact: string;
  readonly ignoresCase: boolean;
  readonly matchesEmpty: boolean;
}

/** A pattern that is not well formed is left for the server to reject. */
export function translateRegex(pattern: string): Translated {
  const { flags, tokens } = tokenizeRegex(pattern);
  const branches = parse([...tokens], flags);
  if (!branches) return { search: pattern, exact: pattern, ignoresCase: false, matchesEmpty: false };
  return {
    search: branches.map(plain).join('|'),
    exact: firstOf(branches, []),
    ignoresCase: flags.includes('i'),
    matchesEmpty: branches.some(mayBeEmpty),
  };
}
