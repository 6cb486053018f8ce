import type { Call } from '../../../ir/nodes.js';
import { mayMatchEmpty, writeRegex } from '../../../ir/regex/write.js';
import type { Args, Context, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, predicate } from '../../../sql/fragment.js';
import { elementsOf } from '../../../sql/rules/arrays.js';
import { constantOf, unlessNull } from '../../../sql/rules/operands.js';
import { regexOf } from '../../../sql/rules/patterns.js';
import { concatenation, doubleLoneBackslashes } from '../../../sql/rules/string.js';
import { inBytes, subscript } from './helpers.js';
import { inPreferredWay, POSTGRES } from './regex.js';

const MAX_COUNT = 255;
const SPACES = String.raw`\t\n\f\r `;
/** The tokens that are spelled otherwise in PostgreSQL. */
const RESPELLED: Readonly<Record<string, string>> = {
  '.': '[^\\n]',
  '\\b': '\\y',
  '\\B': '\\Y',
  '\\z': '\\Z',
  '\\s': `[${SPACES}]`,
  '\\S': `[^${SPACES}]`,
  '{': '\\{',
};

/** A pattern that is known only as the query runs is respelled there, token by token. */
function respelledInSql(pattern: Sql, context: Context): Sql {
  const token = String.raw`\[\^?\]?(?:\\.|[^]\\])*\]|\(\?P?<\w+>|\{[0-9,]+\}|\\.|.`;
  const { from, element, position } = elementsOf(
    atom(`${pattern.text}, ${context.text(token)}, 'g'`),
    context,
    'regexp_matches',
  );
  const found = `${element}[1]`;
  const branches = Object.entries(RESPELLED).map(
    ([own, theirs]) => `WHEN ${context.text(own)} THEN ${context.text(theirs)}`,
  );
  const inClass = fn('regexp_replace', found, context.text(String.raw`(?<!\\)\\s`), String.raw`E'\t\n\f\r '`, "'g'");
  const unnamed = fn('regexp_replace', inClass, "'^[(][?]P?<.+'", "'('");
  const joined = `(SELECT string_agg(CASE ${found} ${branches.join(' ')} ELSE ${unnamed} END, '' ORDER BY ${position}) FROM ${from})`;
  return fn('COALESCE', joined, pattern);
}

interface Operands {
  readonly text: Sql;
  readonly pattern: Sql;
  readonly matchesEmpty: boolean;
}

/** With `grouped`, the whole match is the first group. The "C" collation keeps classes such as `\w` to ASCII. */
function operands([text, given]: Args, node: Call, context: Context, grouped = false): Operands {
  const regex = regexOf(node, MAX_COUNT, context);
  if (!regex) {
    const pattern = respelledInSql(given, context);
    const wrapped = fn('regexp_replace', pattern, "'^([(][?][is]+[)])?(.*)$'", context.text('\\1(\\2)'));
    return { text: inBytes(text), pattern: grouped ? wrapped : pattern, matchesEmpty: true };
  }
  const exact = node.op === 'reSearch' ? writeRegex(regex.branches, POSTGRES, false) : inPreferredWay(regex.branches);
  return {
    text: /\\[yY]/.test(exact) ? inBytes(text) : text,
    pattern: context.text(grouped ? `(${exact})` : exact),
    matchesEmpty: mayMatchEmpty(regex.branches),
  };
}

/** PostgreSQL writes the whole match as `\&`, not `\0`. */
function replacementOf(given: Sql, node: Call, context: Context): Sql {
  const known = constantOf(node.args[2]);
  if (typeof known === 'string')
    return context.text(known.replace(/\\[\d\\]?/g, escape => ({ '\\0': '\\&', '\\': '\\\\' })[escape] ?? escape));
  return fn(
    'regexp_replace',
    doubleLoneBackslashes(given, context),
    context.text(String.raw`(?<!\\)((?:\\\\)*)\\0`),
    context.text(String.raw`\1\\&`),
    "'g'",
  );
}

/** Noncharacters, which Unicode sets aside for a program's own use. */
const [OPEN, MIDDLE, CLOSE] = ['\ufdd0', '\ufdd1', '\ufdd2'];

export const patternRules = {
  reSearch(args, node, context) {
    const { text, pattern } = operands(args, node, context);
    return predicate(`${text} ~ ${pattern}`);
  },
  reExtract(args, node, context) {
    const { group } = node.options as { group: number };
    // For a pattern without groups, PostgreSQL gives the whole match as the first.
    const isWrapped = group === 0 || !regexOf(node, MAX_COUNT, context)?.groups.length;
    const { text, pattern } = operands(args, node, context, isWrapped);
    const found = subscript(fn('regexp_match', text, pattern), String(isWrapped ? group + 1 : group));
    return unlessNull(args, node.args, fn('COALESCE', found, "''"));
  },
  reReplace(args, node, context) {
    const { text, pattern, matchesEmpty } = operands(args, node, context);
    const replacement = replacementOf(args[2], node, context);
    if (!matchesEmpty) return fn('regexp_replace', text, pattern, replacement, "'g'");
    // An empty match directly after another must not count, so matches are marked first and those left out after.
    const marked = concatenation([context.text(`${OPEN}\\&${MIDDLE}`), replacement, context.text(CLOSE)]);
    const marks = `(?<=${CLOSE})${OPEN}${MIDDLE}[^${CLOSE}]*${CLOSE}|${OPEN}[^${MIDDLE}]*${MIDDLE}|${CLOSE}`;
    return fn('regexp_replace', fn('regexp_replace', text, pattern, marked, "'g'"), context.text(marks), "''", "'g'");
  },
  reSplit(args, node, context) {
    const { text, pattern } = operands(args, node, context);
    return fn('regexp_split_to_array', text, pattern);
  },
} satisfies Rules;
