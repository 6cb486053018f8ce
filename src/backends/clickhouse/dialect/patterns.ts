import type { Call, ValueNode } from '../../../ir/nodes.js';
import { mayMatchEmpty, RE2, writeRegex } from '../../../ir/regex/write.js';
import type { Args, Context, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { fn, predicate } from '../../../sql/fragment.js';
import { textOf } from '../../../sql/rules/operands.js';
import { mayMatchInCharacter, RE2_MAX_COUNT, regexOf } from '../../../sql/rules/patterns.js';
import { strict } from './nulls.js';
import { lower, MARK, stringArray } from './strings.js';
import { quoteText } from './types.js';

/** ClickHouse reads a backslash before an ordinary character as a backslash. */
function likePattern(pattern: Sql, value: ValueNode, context: Context): Sql {
  const known = textOf(value);
  if (known !== undefined) return context.text(known.replace(/\\([^%_\\])|(\\[^])/g, '$1$2'));
  return fn('replaceRegexpAll', pattern, quoteText('\\\\([^%_\\\\])|(\\\\.)'), quoteText('\\1\\2'));
}

/** In ClickHouse a dot matches a line feed unless told otherwise. */
function regex(pattern: Sql, node: Call, context: Context): Sql {
  const known = regexOf(node, RE2_MAX_COUNT, context);
  if (!known) return fn('concat', "'(?-s)'", pattern);
  // Inside a group, ClickHouse does not try to take it apart into plain texts, which it does wrongly.
  return context.text(`(?:${writeRegex(known.branches, RE2)})`);
}

/** For a pattern that could match inside a character: one that steps over whole ones, with it as the first group. */
function fromStart(node: Call, context: Context): Sql | undefined {
  const known = regexOf(node, RE2_MAX_COUNT, context);
  return mayMatchInCharacter(known) ? context.text(`(?:^(?s:.)*?(${writeRegex(known!.branches, RE2)}))`) : undefined;
}

/**
 * Replaces each match, for a pattern that may match the empty text. ClickHouse also finds that straight after another
 * match, and between the bytes of a character. With `innerOnly` it does not count at either end.
 */
function replaceEmptyToo(text: Sql, pattern: Sql, replacement: Piece, innerOnly: boolean): Sql {
  const marked = fn('replaceRegexpAll', text, pattern, fn('concat', "'\\xFE\\\\0\\xFD'", replacement, "'\\xFD'"));
  // Each piece after the first is a match, its replacement and the text up to the next match.
  const pieces = fn('splitByString', "'\\xFE'", marked);
  const [match, result, after] = [1, 2, 3].map(part => `splitByString('\\xFD', _piece)[${part}]`);
  const tests = [`endsWith(_before, '\\xFD')`, `bitAnd(reinterpretAsUInt8(${after}), 192) = 128`];
  if (innerOnly) tests.push("_before = ''", `${after} = ''`);
  const each = `(_before, _piece) -> concat(if(${match} = '' AND (${tests.join(' OR ')}), '', ${result}), ${after})`;
  const replaced = fn('arrayMap', each, fn('arrayPopBack', pieces), fn('arrayPopFront', pieces));
  return fn('concat', fn('arrayElement', pieces, 1), fn('arrayStringConcat', replaced));
}

function replaceMatches([text, given]: Args, replacement: Piece, node: Call, context: Context): Sql {
  const pattern = regex(given, node, context);
  const known = regexOf(node, RE2_MAX_COUNT, context);
  return known && !mayMatchEmpty(known.branches)
    ? fn('replaceRegexpAll', text, pattern, replacement)
    : replaceEmptyToo(text, pattern, replacement, node.op === 'reSplit');
}

/** A noncharacter, which Unicode sets aside for a program's own use. */
const BACKSLASH = '\ufdd0';

/** ClickHouse drops or misreads a backslash that starts no group, so another character stands in for it. */
function reReplace(args: Args, node: Call, context: Context): Sql {
  const known = textOf(node.args[2]!);
  if (known !== undefined && !/\\(?!\d)/.test(known)) return replaceMatches(args, args[2], node, context);
  const paired = fn('replaceAll', args[2], quoteText('\\\\'), quoteText(BACKSLASH));
  const replacement = fn('replaceRegexpAll', paired, quoteText('\\\\([^0-9]|$)'), quoteText(`${BACKSLASH}\\1`));
  return fn('replaceAll', replaceMatches(args, replacement, node, context), quoteText(BACKSLASH), quoteText('\\'));
}

export const patternRules = {
  like: ([text, pattern], node, context) => predicate(`${text} LIKE ${likePattern(pattern, node.args[1]!, context)}`),
  ilike: ([text, pattern], node, context) =>
    predicate(`${lower(text)} LIKE ${lower(likePattern(pattern, node.args[1]!, context))}`),
  reSearch: ([text, pattern], node, context) =>
    fn('match', text, fromStart(node, context) ?? regex(pattern, node, context)),
  reExtract: strict(([text, given], node, context) => {
    const group = node.options.group as number;
    const pattern = regex(given, node, context);
    const known = regexOf(node, RE2_MAX_COUNT, context);
    const anchored = fromStart(node, context);
    if (known && group <= known.groups.length)
      return fn('regexpExtract', text, anchored ?? pattern, anchored ? group + 1 : group);
    // A group that the pattern lacks is an error, so empty ones are added.
    const padded = fn('concat', "'(?:'", pattern, quoteText(`)${'()'.repeat(group)}`));
    return fn(
      'arrayElement',
      fn('splitByString', MARK, fn('replaceRegexpOne', text, padded, `'\\xFF\\\\${group}\\xFF'`)),
      2,
    );
  }),
  reReplace: strict(reReplace),
  reSplit: strict((args, node, context) =>
    stringArray(fn('splitByString', MARK, replaceMatches(args, MARK, node, context))),
  ),
} satisfies Rules;
