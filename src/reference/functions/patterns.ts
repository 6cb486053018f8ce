/** LIKE patterns and regular expressions. */
import { mapClass, tokenizeRegex } from '../../ir/regex.js';
import type { ScalarFactories } from './definition.js';
import { fail, rememberLast } from './definition.js';

const escaped = (char: string): string => `\\u{${char.codePointAt(0)!.toString(16)}}`;

/** Finds the runs between the `%`s one after another, which never backtracks. */
export function likeMatcher(pattern: string): (text: string) => boolean {
  const sources = [''];
  for (const [token] of pattern.matchAll(/\\?[^]/gu)) {
    if (token === '\\') fail(`The pattern ${JSON.stringify(pattern)} ends in a backslash that escapes nothing.`);
    if (token === '%') sources.push('');
    else sources[sources.length - 1] += token === '_' ? '[^]' : escaped(token[0] === '\\' ? token.slice(1) : token);
  }
  const runs = sources.flatMap((source, index) => {
    if (source === '' && sources.length > 1) return [];
    return [new RegExp(index === sources.length - 1 ? `${source}$` : source, index === 0 ? 'yu' : 'gu')];
  });
  return text => {
    let position = 0;
    for (const run of runs) {
      run.lastIndex = position;
      if (!run.test(text)) return false;
      position = run.lastIndex;
    }
    return true;
  };
}

const SPACE = '\\t\\n\\f\\r ';
const NOT_SPACE = '\\0-\\x08\\v\\x0e-\\x1f!-\\u{10ffff}';
const OUTSIDE_CLASS = new Map(
  Object.entries({
    '.': '[^\\n]',
    '\\s': `[${SPACE}]`,
    '\\S': `[^${SPACE}]`,
    '\\A': '(?<![^])',
    '\\z': '(?![^])',
    '{': '\\{',
    '}': '\\}',
    ']': '\\]',
  }),
);
const INSIDE_CLASS = new Map(
  Object.entries({
    '\\s': SPACE,
    '\\S': NOT_SPACE,
    ']': '\\]',
    '[:alpha:]': 'A-Za-z',
    '[:alnum:]': 'A-Za-z0-9',
    '[:digit:]': '0-9',
    '[:lower:]': 'a-z',
    '[:upper:]': 'A-Z',
    '[:space:]': '\\t-\\r ',
    '[:punct:]': '!-/:-@[-`{-~',
  }),
);

/** JavaScript's Unicode mode takes a backslash only before the characters that need one. */
function translateEscape(token: string): string {
  if (token.startsWith('\\x{')) return `\\u${token.slice(2)}`;
  return /^\\[^\dA-Za-z]$/u.test(token) ? escaped(token.slice(1)) : token;
}

/** Gives a pattern the meaning that it has in RE2, where JavaScript's differs. */
function compileRegex(pattern: string): RegExp {
  const { flags, tokens } = tokenizeRegex(pattern);
  const parts = tokens.map(({ kind, text }) => {
    if (kind === 'class') return mapClass(text, member => INSIDE_CLASS.get(member) ?? translateEscape(member));
    if (kind === 'capture') return text.replace('?P<', '?<');
    return text === '.' && flags.includes('s') ? '[^]' : (OUTSIDE_CLASS.get(text) ?? translateEscape(text));
  });
  try {
    return new RegExp(parts.join(''), flags.includes('i') ? 'giu' : 'gu');
  } catch (error) {
    const reason = (error as Error).message.split(': ').at(-1);
    return fail(`${JSON.stringify(pattern)} is not a valid regular expression: ${reason}.`);
  }
}

function firstMatch(text: string, regex: RegExp): RegExpExecArray | null {
  regex.lastIndex = 0;
  return regex.exec(text);
}

/** As in RE2, an empty match directly after another match does not count. */
function allMatches(text: string, regex: RegExp): RegExpExecArray[] {
  let end = -1;
  return [...text.matchAll(regex)].filter(match => {
    const counts = match[0] !== '' || match.index !== end;
    end = match.index + match[0].length;
    return counts;
  });
}

/** Plain text, and the numbers of groups. */
function parseReplacement(replacement: string): (string | number)[] {
  return (replacement.match(/\\[\d\\]?|[^\\]+/g) ?? []).map(part => {
    if (part === '\\\\') return '\\';
    return /^\\\d$/.test(part) ? Number(part[1]) : part;
  });
}

export const patternFunctions: ScalarFactories = {
  like: () => {
    const matcher = rememberLast(likeMatcher);
    return (text: string, pattern: string) => matcher(pattern)(text);
  },
  reSearch: () => {
    const regex = rememberLast(compileRegex);
    return (text: string, pattern: string) => firstMatch(text, regex(pattern)) !== null;
  },
  reExtract: ({ options }) => {
    const regex = rememberLast(compileRegex);
    return (text: string, pattern: string) => firstMatch(text, regex(pattern))?.[options.group as number] ?? '';
  },
  reReplace: () => {
    const regex = rememberLast(compileRegex);
    const partsOf = rememberLast(parseReplacement);
    return (text: string, pattern: string, replacement: string) => {
      let result = '';
      let end = 0;
      for (const match of allMatches(text, regex(pattern))) {
        result += text.slice(end, match.index);
        for (const part of partsOf(replacement)) result += typeof part === 'string' ? part : (match[part] ?? '');
        end = match.index + match[0].length;
      }
      return result + text.slice(end);
    };
  },
  reSplit: () => {
    const regex = rememberLast(compileRegex);
    return (text: string, pattern: string) => {
      const pieces: string[] = [];
      let end = 0;
      for (const match of allMatches(text, regex(pattern))) {
        if (match[0] === '' && (match.index === 0 || match.index === text.length)) continue;
        pieces.push(text.slice(end, match.index));
        end = match.index + match[0].length;
      }
      return [...pieces, text.slice(end)];
    };
  },
};
