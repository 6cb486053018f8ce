/** The tokens of a regular expression, for a dialect that respells it as written. `parseRegex` gives its meaning. */

const CLASS = String.raw`\[\^?\]?(?:\[:\^?\w+:\]|\\[^]|[^\]\\])*\]`;
const ESCAPE = String.raw`\\[pPx]\{[^}]*\}|\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\[^]`;

/** The first that matches wins. */
const SYNTAX = {
  class: CLASS,
  anchor: String.raw`[$^]|\\[AbBz]`,
  escape: ESCAPE,
  lookaround: String.raw`\(\?<?[=!]`,
  /** Opens a group that captures nothing. */
  group: String.raw`\(\?[a-zA-Z-]*:`,
  /** Flags anywhere but at the start. */
  flags: String.raw`\(\?[a-zA-Z-]+\)`,
  capture: String.raw`\((?:\?P?<\w+>)?`,
  close: String.raw`\)`,
  or: String.raw`\|`,
  repeat: String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})\??`,
  character: '[^]',
};

const KINDS = Object.keys(SYNTAX) as (keyof typeof SYNTAX)[];
const TOKEN = new RegExp(KINDS.map(kind => `(${SYNTAX[kind]})`).join('|'), 'gu');
const MEMBER = new RegExp(String.raw`\[:\^?\w+:\]|${ESCAPE}|[^]`, 'gu');

export interface RegexToken {
  readonly kind: keyof typeof SYNTAX;
  readonly text: string;
}

export interface Regex {
  /** Those of `i` and `s` that it starts with, as in `(?i)`. */
  readonly flags: string;
  readonly tokens: readonly RegexToken[];
  /** The number of groups that capture. */
  readonly groups: number;
}

/** Takes any text: one that is not well formed is left for the engine to reject. */
export function tokenizeRegex(pattern: string): Regex {
  const [prefix = '', flags = ''] = /^\(\?([is]+)\)/.exec(pattern) ?? [];
  const tokens = Array.from(pattern.slice(prefix.length).matchAll(TOKEN), ([text, ...found]) => ({
    kind: KINDS[found.indexOf(text)]!,
    text,
  }));
  return { flags, tokens, groups: tokens.filter(token => token.kind === 'capture').length };
}

/** A class with each of its members respelled. A hyphen beside a set such as `\d` is plain, and comes escaped. */
export function mapClass(text: string, respell: (member: string, index: number, all: string[]) => string): string {
  const opening = text[1] === '^' ? '[^' : '[';
  const members = text.slice(opening.length, -1).match(MEMBER) ?? [];
  const isSet = (member = ''): boolean => /^\\[dswDSW]$/.test(member);
  const escaped = members.map((member, index) =>
    member === '-' && (isSet(members[index - 1]) || isSet(members[index + 1])) ? '\\-' : member,
  );
  return `${opening}${escaped.map(respell).join('')}]`;
}
