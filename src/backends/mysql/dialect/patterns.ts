import type { Call } from '../../../ir/nodes.js';
import type { ParsedRegex } from '../../../ir/regex/parse.js';
import { mayMatchEmpty, parseReplacement, RE2, writeRegex } from '../../../ir/regex/write.js';
import type { Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { fn, notNull, when } from '../../../sql/fragment.js';
import { constantOf } from '../../../sql/rules/operands.js';
import { regexOf } from '../../../sql/rules/patterns.js';
import { groupReference, isMariaDb, matches } from './engine.js';

/** In ICU a dot would take a carriage return and a line feed together. */
const ANY = '[\\s\\S]';
export const END = '(?!(?s:.))';

/** PCRE and ICU would take Unicode's letters for those of a word. */
const WORD = '[0-9A-Za-z_]';
const BOUNDARY = `(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD})`;
const MAX_COUNT = 65_535;

/** The pattern as one group that captures nothing itself. `end` is what holds at the end of the text. */
export function patternText({ branches }: ParsedRegex, { end = END, captures = true } = {}): string {
  const assertions = {
    start: '^',
    end,
    lineStart: '(?<![^\n])',
    lineEnd: `(?:(?=\n)|${end})`,
    boundary: `(?:${BOUNDARY})`,
    noBoundary: `(?!${BOUNDARY})`,
  };
  return `(?:${writeRegex(branches, { ...RE2, assertions }, captures)})`;
}

/** The rule for an operation whose arguments after the first are constants, which are translated here. */
export const withPattern =
  (write: (text: Sql, pattern: ParsedRegex, node: Call, context: Context) => Sql): Rule =>
  ([text], node, context) => {
    const constants = node.args.slice(1).map(constantOf);
    if (constants.includes(null)) return context.cast('NULL', node.type);
    if (constants.includes(undefined)) return context.unsupported(node.op, 'its pattern must be a constant');
    return write(text, regexOf(node, MAX_COUNT, context)!, node, context);
  };

export const replaceMatches = (text: Sql, pattern: string, replacement: string, context: Context): Sql =>
  fn('REGEXP_REPLACE', text, context.text(pattern), context.text(replacement));

/** Replaces each match by plain text and groups. */
function replaceAll(text: Sql, pattern: ParsedRegex, parts: readonly (string | number)[], context: Context): Sql {
  const special = isMariaDb(context) ? /\\/g : /[\\$]/g;
  const replacement = (shift: number): string =>
    parts
      .map(part => {
        if (typeof part === 'number') return part > pattern.groups.length ? '' : groupReference(part + shift, context);
        // ICU would read a digit as more of the group's number.
        return part.replace(special, '\\$&').replace(/^\d/, isMariaDb(context) ? '$&' : '\\$&');
      })
      .join('');
  if (!mayMatchEmpty(pattern.branches)) return replaceMatches(text, patternText(pattern), replacement(0), context);

  // MariaDB stops at an empty match, and ICU takes one that follows another match. So wherever the next match would
  // be empty, a match takes one character more and puts it back. The text gets a last character for that.
  const rest = pattern.groups.length + 2;
  if (rest >= 9) return context.unsupported('reReplace', 'a pattern that can match nothing may have at most 6 groups');
  const once = (captures: boolean): string =>
    `(?>${patternText(pattern, { end: `(?=${ANY}${END})`, captures })}(?=${ANY}))`;
  const whole = `(${once(true)})(?:(?=(${ANY}*))${once(false)}(?=\\${rest}${END})(${ANY}))?`;
  const replaced = replaceMatches(
    fn('CONCAT', text, "' '"),
    whole,
    replacement(1) + groupReference(rest + 1, context),
    context,
  );
  return fn('REVERSE', fn('SUBSTR', fn('REVERSE', replaced), 2));
}

export const patternRules = {
  reSearch: withPattern((text, pattern, _, context) => matches(text, patternText(pattern), context)),
  reExtract: withPattern((text, pattern, node, context) => {
    const group = node.options.group as number;
    if (group > pattern.groups.length) return fn('LEFT', text, 0);
    if (group > 0)
      return replaceMatches(
        text,
        `^(?:${ANY}*?${patternText(pattern)})?${ANY}*`,
        groupReference(group, context),
        context,
      );
    const found = fn('REGEXP_SUBSTR', text, context.text(patternText(pattern)));
    return isMariaDb(context) ? found : when(notNull(text), fn('COALESCE', found, "''"));
  }),
  reReplace: withPattern((text, pattern, node, context) => {
    return replaceAll(text, pattern, parseReplacement(constantOf(node.args[2]) as string), context);
  }),
} satisfies Rules;
