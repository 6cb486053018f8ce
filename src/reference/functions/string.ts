import type { Integer } from '../../types/calendar.js';
import type { ScalarFactories } from './definition.js';
import { fail, rememberLast } from './definition.js';
import type { DigestName } from './digest.js';
import { hexDigest } from './digest.js';
import { likeMatcher } from './patterns.js';

const SURROGATE = /[\ud800-\udfff]/;
const NOT_ASCII = /[\u0080-\uffff]/;
/** Below the longest string of every JavaScript engine. */
const MAX_TEXT_LENGTH = 2 ** 28;

const lengthOf = (text: string): number => (SURROGATE.test(text) ? [...text].length : text.length);

/** `slice` by code point. */
function slice(text: string, start: number, end?: number): string {
  return SURROGATE.test(text) ? [...text].slice(start, end).join('') : text.slice(start, end);
}

const atLeastZero = (count: Integer): number => Math.max(0, Number(count));

function upperCharacter(char: string): string {
  const mapped = char === 'ß' ? 'ẞ' : char.toUpperCase();
  if (lengthOf(mapped) === 1) return mapped;
  // Of the letters whose full mapping is several, only the Greek ones with an iota below have a simple one.
  const code = char.codePointAt(0)!;
  if (code >= 0x1f80 && code <= 0x1faf) return String.fromCodePoint(code | 8);
  return code === 0x1fb3 || code === 0x1fc3 || code === 0x1ff3 ? String.fromCodePoint(code + 9) : char;
}

const upper = (text: string): string =>
  NOT_ASCII.test(text) ? Array.from(text, upperCharacter).join('') : text.toUpperCase();

/** A dotted capital I and a final sigma are the only letters that JavaScript does not map simply. */
const lower = (text: string): string =>
  (NOT_ASCII.test(text) ? text.replaceAll('İ', 'i').replaceAll('Σ', 'σ') : text).toLowerCase();

const isSpace = (unit: number): boolean => unit === 32 || (unit >= 9 && unit <= 13);

function lstrip(text: string): string {
  let start = 0;
  while (isSpace(text.charCodeAt(start))) start++;
  return text.slice(start);
}

function rstrip(text: string): string {
  let end = text.length;
  while (isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(0, end);
}

function repeat(text: string, count: Integer): string {
  const times = atLeastZero(count);
  if (text.length * times > MAX_TEXT_LENGTH) fail(`A text repeated ${count} times is too long.`);
  return text && text.repeat(times);
}

function paddingFor(text: string, width: Integer, padding: string): string {
  const missing = Number(width) - lengthOf(text);
  if (missing <= 0 || padding === '') return '';
  return slice(repeat(padding, Math.ceil(missing / lengthOf(padding))), 0, missing);
}

function levenshtein(left: string, right: string): number {
  const target = [...right];
  const row = Array.from({ length: target.length + 1 }, (_, index) => index);
  for (const char of left) {
    let diagonal = row[0]!++;
    for (let index = 1; index <= target.length; index++) {
      const substituted = diagonal + Number(char !== target[index - 1]);
      diagonal = row[index]!;
      row[index] = Math.min(substituted, diagonal + 1, row[index - 1]! + 1);
    }
  }
  return row[target.length]!;
}

export const stringFunctions: ScalarFactories = {
  length: () => lengthOf,
  upper: () => upper,
  lower: () => lower,
  strip: () => (text: string) => lstrip(rstrip(text)),
  lstrip: () => lstrip,
  rstrip: () => rstrip,
  reverse: () => (text: string) => [...text].reverse().join(''),
  substr: () => (text: string, start: Integer, length?: Integer) => {
    const from = start < 0 ? atLeastZero(lengthOf(text) + Number(start)) : Number(start);
    return slice(text, from, length === undefined ? undefined : from + atLeastZero(length));
  },
  left: () => (text: string, count: Integer) => slice(text, 0, atLeastZero(count)),
  right: () => (text: string, count: Integer) => (count > 0 ? slice(text, -Number(count)) : ''),
  repeat: () => repeat,
  lpad: () => (text: string, width: Integer, padding: string) => paddingFor(text, width, padding) + text,
  rpad: () => (text: string, width: Integer, padding: string) => text + paddingFor(text, width, padding),
  concat:
    () =>
    (...texts: string[]) =>
      texts.join(''),
  contains: () => (text: string, part: string) => text.includes(part),
  startsWith: () => (text: string, part: string) => text.startsWith(part),
  endsWith: () => (text: string, part: string) => text.endsWith(part),
  ilike: () => {
    const matcher = rememberLast(pattern => likeMatcher(lower(pattern)));
    return (text: string, pattern: string) => matcher(pattern)(lower(text));
  },
  find: () => (text: string, part: string) => {
    const index = text.indexOf(part);
    return index <= 0 ? index : lengthOf(text.slice(0, index));
  },
  replace: () => (text: string, part: string, replacement: string) =>
    part === '' ? text : text.split(part).join(replacement),
  translate: () => {
    const [sourcesOf, targetsOf] = [rememberLast(from => [...from]), rememberLast(to => [...to])];
    return (text: string, from: string, to: string) => {
      const [sources, targets] = [sourcesOf(from), targetsOf(to)];
      let result = '';
      for (const char of text) {
        const index = sources.indexOf(char);
        result += index < 0 ? char : (targets[index] ?? '');
      }
      return result;
    };
  },
  split: () => (text: string, separator: string) => {
    if (text === '') return [''];
    return separator === '' ? [...text] : text.split(separator);
  },
  levenshtein: () => levenshtein,
  asciiStr: () => (text: string) => text.codePointAt(0) ?? 0,
  hexdigest:
    ({ options }) =>
    (text: string) =>
      hexDigest(options.how as DigestName, text),
};
