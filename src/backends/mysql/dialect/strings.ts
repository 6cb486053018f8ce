import type { ValueNode } from '../../../ir/nodes.js';
import type { Context, Dialect, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, notNull, when } from '../../../sql/fragment.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { atLeastZero, constantOf, named, reachable } from '../../../sql/rules/operands.js';
import { asLike, stringRules, WHITESPACE } from '../../../sql/rules/string.js';
import { collated, exactText, isMariaDb, repeated, signed } from './engine.js';
import { END, replaceMatches } from './patterns.js';
import { concatRows, counting } from './rows.js';

/** A collation's case mapping is that of its Unicode version, and the binary ones have the oldest. */
const mapCase = (name: string, text: Sql, context: Context): Sql =>
  collated(
    fn(name, collated(text, context, isMariaDb(context) ? 'utf8mb4_uca1400_as_cs' : 'utf8mb4_0900_as_cs')),
    context,
  );

const LEADING = `^[${WHITESPACE}]+`;
const TRAILING = `(?<![${WHITESPACE}])[${WHITESPACE}]++${END}`;

const remove =
  (pattern: string): Rule =>
  ([text], _, context) =>
    replaceMatches(text, pattern, '', context);

/** Replaces one character after another, as bytes, through marks that UTF-8 cannot hold. */
function translateConstants(text: Sql, from: string[], to: string[], context: Context): Sql {
  const pairs = from.flatMap((char, index) => (from.indexOf(char) === index ? [[char, to[index] ?? ''] as const] : []));
  const replace = (result: Sql, old: Sql, next: Sql): Sql => fn('REPLACE', result, old, next);
  if (!pairs.some(([, next], index) => pairs.slice(index + 1).some(([old]) => old === next)))
    return pairs.reduce((result, [old, next]) => replace(result, context.text(old), context.text(next)), text);
  const mark = (index: number): Sql =>
    atom(`X'ff${index.toString(8).replace(/./g, digit => (0xf5 + Number(digit)).toString(16))}fe'`);
  const marked = pairs.reduce(
    (result, [old], index) => replace(result, context.text(old), mark(index)),
    cast(text, 'BINARY'),
  );
  return exactText(
    pairs.reduce((result, [, next], index) => replace(result, mark(index), context.text(next)), marked),
    context,
  );
}

/** Whether `translate` can be written without a subquery. */
export const translatesInPlace = (args: readonly ValueNode[]): boolean =>
  args.slice(1).every(arg => typeof constantOf(arg) === 'string' && (constantOf(arg) as string).length <= 64);

const translate: Rule = ([text, from, to], node, context) => {
  if (translatesInPlace(node.args)) {
    const [source, target] = node.args.slice(1).map(arg => [...(constantOf(arg) as string)]);
    return translateConstants(text, source!, target!, context);
  }
  const rows = counting(fn('CHAR_LENGTH', text), context);
  const char = fn('SUBSTR', text, rows.ordinal, 1);
  const position = fn('LOCATE', char, from);
  return when(
    and(...[text, from, to].map(notNull)),
    concatRows(rows, when(position, fn('SUBSTR', to, position, 1), char), ''),
  );
};

const DIGEST_BITS: Readonly<Record<string, number>> = { sha256: 256, sha512: 512 };

/** For a server that lacks MD5 and SHA1, as MySQL does from 9.6 unless a component adds them. */
export function withoutOldDigests(dialect: Dialect): Dialect {
  const refuse = (operation: string, context: Context): never =>
    context.unsupported(operation, "it needs the server's classic_hashing component");
  const hexdigest: Rule = (args, node, context) =>
    DIGEST_BITS[node.options.how as string]
      ? textRules.hexdigest(args, node)
      : refuse(`hexdigest('${node.options.how as string}')`, context);
  return {
    ...dialect,
    rules: {
      ...dialect.rules,
      hexdigest,
      hash: (_args, _node, context) => refuse('A hash or a seeded sample', context),
    },
  };
}

export const textRules = {
  upper: ([text], _, context) => fn('REPLACE', mapCase('UPPER', text, context), "'ß'", "'ẞ'"),
  lower: ([text], _, context) => mapCase('LOWER', text, context),
  strip: remove(`${LEADING}|${TRAILING}`),
  lstrip: remove(LEADING),
  rstrip: remove(TRAILING),
  concat: named('CONCAT'),
  repeat: ([text, count], node, context) => repeated(text, atLeastZero(count, node.args[1]!), context),
  ...rulesFor(['substr', 'left', 'right'], name => reachable(stringRules[name], signed)),
  // MariaDB ignores a NULL replacement where nothing matches.
  replace: (args, node) =>
    node.args[2]!.type.nullable ? when(notNull(args[2]), fn('REPLACE', ...args)) : fn('REPLACE', ...args),
  startsWith: asLike(stringRules.startsWith),
  translate,
  asciiStr: ([text]) => fn('ORD', atom(`CONVERT(${fn('LEFT', text, 1)} USING utf32)`)),
  hexdigest([text], node) {
    const how = node.options.how as string;
    return DIGEST_BITS[how] ? fn('SHA2', text, DIGEST_BITS[how]) : fn(how.toUpperCase(), text);
  },
  hash: ([text]) => signed(fn('CONV', fn('LEFT', fn('MD5', text), 13), 16, 10)),
} satisfies Rules;
