import type { Call, ValueNode } from '../../../ir/nodes.js';
import type { ScalarName } from '../../../ir/operations/index.js';
import { mayMatchEmpty, RE2, termsIn, writeRegex } from '../../../ir/regex/write.js';
import type { Args, Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cases, cast, fn, infix, isNull, or, when } from '../../../sql/fragment.js';
import { composed, op } from '../../../sql/rules/compose.js';
import { holdsIntervals } from '../../../sql/rules/intervals.js';
import { requireOperation, useOf } from '../../../sql/rules/javascript.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { asBits, numericRules, periodicRules, widened } from '../../../sql/rules/numeric.js';
import { constantOf, mapArgs, named, reachable, unlessNull, withCounts } from '../../../sql/rules/operands.js';
import { mayMatchInCharacter, RE2_MAX_COUNT, regexOf, splitByMarks } from '../../../sql/rules/patterns.js';
import { concatenation, doubleLoneBackslashes, stringRules } from '../../../sql/rules/string.js';
import { isFloat } from '../../../types/data-type.js';
import { digitsOf } from '../../../types/promotion.js';

const isAscii = (text: Sql): Sql => infix(fn('strlen', text), '=', fn('length', text));
const codePoints = (text: Sql): Sql => fn('string_split', text, "''");

const asInteger = (count: Sql, { kind, type }: ValueNode): Sql =>
  kind === 'literal' && type.kind === 'int32' ? count : cast(count, 'INTEGER');

/** DuckDB's splitting functions take a NULL separator as no separator. */
const splitting =
  (name: string): Rule =>
  ([text, separator], node) =>
    unlessNull([separator], node.args.slice(1), fn(name, text, separator));

/** GREATEST compares the parts of an interval one by one, not its length. */
const extreme =
  (name: string, ofList: ScalarName): Rule =>
  (args, node, context) =>
    holdsIntervals(node.type)
      ? composed(values => op(ofList, [op('array', values)]))(args, node, context)
      : fn(name, ...args);

export const clamped = (rule: Rule): Rule => reachable(rule, count => cast(count, 'BIGINT'));

function patternIn([, given]: Args, node: Call, context: Context): Sql {
  const regex = regexOf(node, RE2_MAX_COUNT, context);
  return regex ? context.text(writeRegex(regex.branches, RE2)) : given;
}

/** Leaves an operation to its JavaScript implementation, which the backend registers. */
export const inJavaScript: Rule = (args, node, context) =>
  context.cast(
    fn(requireOperation(useOf(node), context), ...args.map((arg, index) => context.cast(arg, node.args[index]!.type))),
    node.type,
  );

const rules = {
  hash: ([text]) => cast(concatenation([atom("'0x'"), fn('LEFT', fn('md5', text), 13)]), 'BIGINT'),
  random: named('random'),
  uuid: named('uuidv4'),

  round(args, node, context) {
    const { digits } = node.options as { digits?: number };
    // DuckDB gives zero where all the whole digits that it has room for are rounded away.
    const exact =
      digits! < 0 && node.type.kind === 'decimal'
        ? mapArgs(args, arg => cast(arg, `DECIMAL(38, ${digitsOf(node.args[0]!.type)?.scale ?? 9})`))
        : args;
    if (digits === undefined || node.type.kind === 'decimal') return numericRules.round(exact, node, context);
    const [value] = widened(args, node, context);
    if (digits >= 0) return isFloat(node.type) ? fn('ROUND', value, digits) : value;
    // To the left of the point DuckDB turns an infinity into 0, and lets an integer wrap.
    if (isFloat(node.type)) return when(fn('isfinite', value), fn('ROUND', value, digits), value);
    return context.cast(fn('ROUND', cast(args[0], 'DECIMAL(38, 0)'), digits), node.type);
  },
  greatest: extreme('GREATEST', 'arrayMax'),
  least: extreme('LEAST', 'arrayMin'),
  ...periodicRules,
  isNaN: named('isnan'),
  isInf: named('isinf'),
  bitwiseXor: (args, node, context) => fn('xor', ...args.map((arg, at) => asBits(arg, node.args[at]!, context))),

  length: named('LENGTH'),
  // DuckDB's own reverse keeps grapheme clusters together.
  reverse: ([text]) => fn('array_to_string', fn('list_reverse', codePoints(text)), "''"),
  substr: clamped(stringRules.substr),
  left: clamped(stringRules.left),
  right: clamped(stringRules.right),
  lpad: withCounts(asInteger, stringRules.lpad),
  rpad: withCounts(asInteger, stringRules.rpad),
  contains: named('contains'),
  startsWith: named('starts_with'),
  endsWith: named('ends_with'),
  split: splitting('string_split'),
  reSearch: (args, node, context) => fn('regexp_matches', args[0], patternIn(args, node, context)),
  reExtract(args, node, context) {
    const group = node.options.group as number;
    return fn('regexp_extract', args[0], patternIn(args, node, context), group);
  },
  reReplace(args, node, context) {
    // RE2 drops a replacement with a backslash that escapes nothing, so such a one is doubled.
    const known = constantOf(node.args[2]);
    const replacement =
      typeof known === 'string'
        ? context.text(known.replace(/(\\[\d\\])|(\\)/g, '$1$2$2'))
        : doubleLoneBackslashes(args[2], context);
    return fn('regexp_replace', args[0], patternIn(args, node, context), replacement, "'g'");
  },
  reSplit(args, node, context) {
    const regex = regexOf(node, RE2_MAX_COUNT, context);
    // DuckDB searches the rest of the text afresh after each match, where an anchor would hold again.
    const isPlain =
      regex && !mayMatchEmpty(regex.branches) && !termsIn(regex.branches).some(({ kind }) => kind === 'assertion');
    return isPlain
      ? fn('string_split_regex', args[0], patternIn(args, node, context))
      : splitByMarks(args, node, context);
  },
  levenshtein([left, right]) {
    // DuckDB counts bytes, so each distinct character is first mapped to one byte.
    const both = concatenation([left, right]);
    const alphabet = fn('array_to_string', fn('list_sort', fn('list_distinct', codePoints(both))), "''");
    const bytes = atom("array_to_string(list_transform(range(128), lambda n: chr(CAST(n AS INTEGER))), '')");
    const narrow = (text: Sql): Sql => fn('translate', text, alphabet, bytes);
    return cases(
      [
        [or(isNull(both), isAscii(both)), fn('levenshtein', left, right)],
        [infix(fn('length', alphabet), '<=', 128), fn('levenshtein', narrow(left), narrow(right))],
      ],
      fn('error', "'levenshtein takes at most 128 distinct characters on DuckDB'"),
    );
  },
  hexdigest: (args, node, context) =>
    node.options.how === 'sha512' ? inJavaScript(args, node, context) : fn(node.options.how as string, args[0]),
} satisfies Rules;

export const scalarRules: Rules = {
  ...rules,
  ...rulesFor(
    ['reSearch', 'reExtract', 'reReplace', 'reSplit'],
    (name): Rule =>
      (args, node, context) =>
        (mayMatchInCharacter(regexOf(node, RE2_MAX_COUNT, context)) ? inJavaScript : rules[name])(args, node, context),
  ),
};
