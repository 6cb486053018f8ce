/** LIKE patterns and regular expressions. */
import { parseRegex } from '../../ir/regex/parse.js';
import { JAVASCRIPT, parseReplacement, writeRegex } from '../../ir/regex/write.js';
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

function compileRegex(pattern: string): RegExp {
  try {
    return new RegExp(writeRegex(parseRegex(pattern).branches, JAVASCRIPT), 'gu');
  } catch (error) {
    return fail((error as Error).message);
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
