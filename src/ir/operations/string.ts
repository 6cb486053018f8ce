import { arrayType, types } from '../../types/data-type.js';
import { checkLike, checkRegex } from './patterns.js';
import type { Signature } from './signature.js';
import { integer, oneOf, string, wholeNumber } from './signature.js';

const mapping: Signature = { params: [string], returns: types.string };
const test: Signature = { params: [string, string], returns: types.boolean };
const counted: Signature = { params: [string, integer], returns: types.string };
const padding: Signature = { params: [string, integer, string], returns: types.string };
const replacing: Signature = { params: [string, string, string], returns: types.string };
const splitting: Signature = { params: [string, string], returns: arrayType(types.string) };

const liking: Signature = { ...test, verify: ([, pattern]) => checkLike(pattern!) };

const matching = (signature: Signature): Signature => ({
  ...signature,
  verify: ([, pattern, replacement]) => checkRegex(pattern!, replacement),
});

/**
 * Everything counts code points, and case matters. Regular expressions are as `regex/parse.ts` reads
 * them: `.` stops at a line feed, `^` and `$` match only at the ends, and `\d`, `\w`, `\s` and `\b` are ASCII.
 */
export const stringOperations = {
  length: { params: [string], returns: types.int32 },
  /** `upper` and `lower` map one code point to one, by Unicode's simple case mapping, and `ß` to `ẞ`. */
  upper: mapping,
  lower: mapping,
  /** The strips remove spaces, tabs, line feeds, carriage returns, vertical tabs and form feeds. */
  strip: mapping,
  lstrip: mapping,
  rstrip: mapping,
  reverse: mapping,
  /** A negative start counts from the end, and stops at the beginning. A negative length is 0. */
  substr: { params: [string, integer, integer], least: 2, returns: types.string },
  /** In `left`, `right` and `repeat` a negative count is 0. */
  left: counted,
  right: counted,
  repeat: counted,
  /** Repeats the padding and cuts it to fit. A text that is long enough, or has empty padding, is unchanged. */
  lpad: padding,
  rpad: padding,
  concat: { params: [string], rest: [string], returns: types.string },
  contains: test,
  startsWith: test,
  endsWith: test,
  /** `%` and `_` are wildcards, and a backslash makes the next character plain. */
  like: liking,
  /** `like` on the `lower` of both sides. */
  ilike: liking,
  /** The position of the first occurrence, or -1. The empty text is at 0. */
  find: { params: [string, string], returns: types.int32 },
  /** Every occurrence. An empty pattern changes nothing. */
  replace: replacing,
  /** A character without a counterpart is removed; of repeated ones the first counts. */
  translate: replacing,
  /** An empty separator gives the code points. The empty text gives `['']`. */
  split: splitting,
  reSearch: matching(test),
  /** A group of the first match, 0 for all of it. The empty text where there is none. */
  reExtract: matching({ params: [string, string], options: { group: wholeNumber(0, 9) }, returns: types.string }),
  /** Every match. In the replacement `\0` to `\9` are groups and `\\` is a backslash. */
  reReplace: matching(replacing),
  /** An empty match at either end, or directly after another match, splits nothing. */
  reSplit: matching(splitting),
  levenshtein: { params: [string, string], returns: types.int32 },
  /** The first code point, or 0 for the empty text. */
  asciiStr: { params: [string], returns: types.int32 },
  /** Lower-case digits for the UTF-8 text. */
  hexdigest: { params: [string], options: { how: oneOf('md5', 'sha1', 'sha256', 'sha512') }, returns: types.string },
} satisfies Record<string, Signature>;
