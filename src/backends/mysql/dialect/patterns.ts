import type { Call } from '../../../ir/nodes.js';
import type { Regex } from '../../../ir/regex.js';
import { mapClass, mayMatchEmpty, tokenizeRegex } from '../../../ir/regex.js';
import type { Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { fn, notNull, when } from '../../../sql/fragment.js';
import { constantOf } from '../../../sql/rules/operands.js';
import { groupReference, isMariaDb, matches } from './engine.js';

export const ANY = '(?s:.)';
export const END = `(?!${ANY})`;

const WORD = '0-9A-Za-z_';
const BEYOND_ASCII = '\\x{80}-\\x{10ffff}';
/** PCRE and ICU read these classes as Unicode's. */
const CLASSES: Readonly<Record<string, string>> = {
  '\\d': '0-9',
  '\\w': WORD,
  '\\s': '\t\n\f\r ',
  '\\D': `\\x00-/:-\\x7f${BEYOND_ASCII}`,
  '\\W': `\\x00-/:-@\\x5b-\\x5e\\x60\\x7b-\\x7f${BEYOND_ASCII}`,
  '\\S': `\\x00-\\x08\\x0b\\x0e-\\x1f!-\\x7f${BEYOND_ASCII}`,
  '\\v': '\\x0b',
};
const BOUNDARY = `(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}])`;

/** A regular expression with the meaning that it has in RE2, as one group that captures nothing itself. */
export function writeRegex({ flags, tokens }: Regex, { end = END, captures = true } = {}): string {
  const parts = tokens.map(({ kind, text }) => {
    if (kind === 'class') return mapClass(text, member => CLASSES[member] ?? member.replace(/^[[\]&]$/, '\\$&'));
    if (kind === 'capture') return captures ? '(' : '(?:';
    if (text === '.') return flags.includes('s') ? ANY : '[^\n]';
    if (text === '$' || text === '\\z') return end;
    if (text === '\\b' || text === '\\B') return `(?${text === '\\b' ? ':' : '!'}${BOUNDARY})`;
    if (text === '{' || text === '}' || text === ']') return `\\${text}`;
    return CLASSES[text] ? `[${CLASSES[text]}]` : text;
  });
  return `(?${flags.includes('i') ? 'i' : ''}:${parts.join('')})`;
}

/** The rule for an operation whose arguments after the first are constants, which are translated here. */
export const withPattern =
  (write: (text: Sql, pattern: Regex, node: Call, context: Context) => Sql): Rule =>
  ([text], node, context) => {
    const constants = node.args.slice(1).map(constantOf);
    if (constants.includes(null)) return context.cast('NULL', node.type);
    if (constants.includes(undefined)) return context.unsupported(node.op, 'its pattern must be a constant');
    return write(text, tokenizeRegex(constants[0] as string), node, context);
  };

export const replaceMatches = (text: Sql, pattern: string, replacement: string, context: Context): Sql =>
  fn('REGEXP_REPLACE', text, context.text(pattern), context.text(replacement));

/** Replaces each match by plain text and groups. */
function replaceAll(text: Sql, pattern: Regex, parts: readonly (string | number)[], context: Context): Sql {
  const special = isMariaDb(context) ? /\\/g : /[\\$]/g;
  const replacement = (shift: number): string =>
    parts
      .map(part => {
        if (typeof part === 'number') return part > pattern.groups ? '' : groupReference(part + shift, context);
        // ICU would read a digit as more of the group's number.
        return part.replace(special, '\\$&').replace(/^\d/, isMariaDb(context) ? '$&' : '\\$&');
      })
      .join('');
  if (!mayMatchEmpty(pattern)) return replaceMatches(text, writeRegex(pattern), replacement(0), context);

  // MariaDB stops at an empty match, and ICU takes one that follows another match. So wherever the next match would
  // be empty, a match takes one character more and puts it back. The text gets a last character for that.
  const rest = pattern.groups + 2;
  if (rest >= 9) return context.unsupported('reReplace', 'a pattern that can match nothing may have at most 6 groups');
  const once = (captures: boolean): string =>
    `(?>${writeRegex(pattern, { end: `(?=${ANY}${END})`, captures })}(?=${ANY}))`;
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
  reSearch: withPattern((text, pattern, _, context) => matches(text, writeRegex(pattern), context)),
  reExtract: withPattern((text, pattern, node, context) => {
    const group = node.options.group as number;
    if (group > pattern.groups) return fn('LEFT', text, 0);
    if (group > 0)
      return replaceMatches(
        text,
        `^(?:${ANY}*?${writeRegex(pattern)})?${ANY}*`,
        groupReference(group, context),
        context,
      );
    const found = fn('REGEXP_SUBSTR', text, context.text(writeRegex(pattern)));
    return isMariaDb(context) ? found : when(notNull(text), fn('COALESCE', found, "''"));
  }),
  reReplace: withPattern((text, pattern, node, context) => {
    const parts = ((constantOf(node.args[2]) as string).match(/\\[\d\\]?|[^\\]+/g) ?? []).map(part =>
      /^\\\d$/.test(part) ? Number(part[1]) : part.replace('\\\\', '\\'),
    );
    return replaceAll(text, pattern, parts, context);
  }),
} satisfies Rules;
