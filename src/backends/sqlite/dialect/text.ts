/** Strings, and dates and times, which SQLite holds as ISO text. */
import type { Call } from '../../../ir/nodes.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, predicate, when } from '../../../sql/fragment.js';
import { constantOf, named, numberOf, textOf } from '../../../sql/rules/operands.js';
import { concatenation } from '../../../sql/rules/string.js';
import type { PartialRule } from './javascript.js';
import { inJavaScript, isRepeatable, modeOf, orJavaScript, raise } from './javascript.js';

const MAX_PATTERN_LENGTH = 2000;
const WILDCARDS: Readonly<Record<string, string>> = { '%': '*', _: '?' };

const plainly = (text: string): string => text.replace(/[*?[]/g, '[$&]');

/** Unlike LIKE, GLOB minds case, and finds a prefix through an ordinary index. */
const globbed =
  (patternFor: (given: string) => string | undefined): PartialRule =>
  ([text], node, context) => {
    const given = constantOf(node.args[1]);
    // GLOB stops at a NUL, and takes U+FFFD, U+FFFE and U+FFFF for one another.
    if (typeof given !== 'string' || given.length > MAX_PATTERN_LENGTH || /[\0\ufffd-\uffff]/.test(given))
      return undefined;
    const pattern = patternFor(given);
    return pattern === undefined ? undefined : predicate(`${text} GLOB ${context.text(pattern)}`);
  };

function likeAsGlob(pattern: string): string | undefined {
  const tokens: string[] = pattern.match(/\\?[^]/gu) ?? [];
  if (tokens.at(-1) === '\\') return undefined;
  return tokens.map(token => WILDCARDS[token] ?? plainly(token.replace(/^\\/, ''))).join('');
}

const trim =
  (name: string): PartialRule =>
  ([text]) =>
    fn(name, text, 'char(32, 9, 10, 11, 12, 13)');

/** A constant that SUBSTR takes as it is. */
function countAt(node: Call, index: number): number | undefined {
  const count = numberOf(node.args[index]);
  return count !== undefined && count >= 0 && count < 2 ** 30 ? count : undefined;
}

/** SQLite's functions stop at a NUL. A query that meets one fails, and is tried again with JavaScript for those rows. */
const pastNul =
  (rule: PartialRule): PartialRule =>
  (args, node, context) => {
    const native = rule(args, node, context);
    const mode = modeOf(context);
    if (!native || !isRepeatable(args[0])) return mode === 'view' ? native : undefined;
    const otherwise =
      mode === 'exact'
        ? inJavaScript(args, node, context)
        : raise(`${node.op} cannot read past a NUL character here.`, context);
    return when(fn('INSTR', args[0], 'char(0)'), otherwise, native);
  };

/** An index serves the pattern's plain start, which no later NUL can change. */
const like: PartialRule = (args, node, context) => {
  const [, prefix = '', rest] = /^([^%_\\]*)([^]*)$/.exec(textOf(node.args[1]) ?? '')!;
  if (rest === '%') return globbed(likeAsGlob)(args, node, context);
  const whole = pastNul(globbed(likeAsGlob))(args, node, context);
  return whole && prefix ? and(globbed(() => `${plainly(prefix)}*`)(args, node, context)!, whole) : whole;
};

const digits = (text: Sql, start: number, length: number): Sql => cast(fn('SUBSTR', text, start, length), 'INTEGER');
/** SQLite's date functions round a fraction of a second, so they never see one. */
const dayOf = (value: Sql, node: Call): Sql =>
  node.args[0]!.type.kind === 'date' ? value : fn('SUBSTR', value, 1, 10);
const formatted = (directive: string, day: Sql): Sql => cast(fn('strftime', `'${directive}'`, day), 'INTEGER');

const clockPart =
  (start: number): PartialRule =>
  ([value], node) =>
    digits(value, node.args[0]!.type.kind === 'time' ? start : start + 11, 2);

const START_OF_YEAR = '0000-01-01 00:00:00';
const KEPT_LENGTHS: Readonly<Record<string, number>> = { year: 4, month: 7, day: 10, hour: 13, minute: 16, second: 19 };

function truncate(value: Sql, node: Call, context: Context): Sql | undefined {
  const length = KEPT_LENGTHS[node.options.unit as string];
  if (length === undefined || node.type.kind === 'time') return undefined;
  const rest = START_OF_YEAR.slice(length, node.type.kind === 'date' ? 10 : undefined);
  return concatenation([fn('SUBSTR', value, 1, length), ...(rest ? [context.text(rest)] : [])]);
}

export const sqliteTextRules = orJavaScript({
  length: pastNul(named('LENGTH')),
  strip: trim('TRIM'),
  lstrip: trim('LTRIM'),
  rstrip: trim('RTRIM'),
  concat: args => concatenation(args),
  substr: pastNul(([text], node) => {
    const [start, length] = [countAt(node, 1), countAt(node, 2)];
    if (start === undefined) return undefined;
    if (node.args.length === 2) return fn('SUBSTR', text, start + 1);
    return length === undefined ? undefined : fn('SUBSTR', text, start + 1, length);
  }),
  left: pastNul(([text, count], node) => (countAt(node, 1) === undefined ? undefined : fn('SUBSTR', text, 1, count))),
  right: pastNul(([text], node) => (countAt(node, 1) ? fn('SUBSTR', text, -countAt(node, 1)!) : undefined)),
  contains: ([text, part]) => infix(fn('INSTR', text, part), '>', 0),
  find: ([text, part]) => infix(fn('INSTR', text, part), '-', 1),
  startsWith: (args, node, context) =>
    globbed(prefix => `${plainly(prefix)}*`)(args, node, context) ?? infix(fn('INSTR', args[0], args[1]), '=', 1),
  endsWith: pastNul(globbed(suffix => `*${plainly(suffix)}`)),
  like,
  replace(args, node, context) {
    // With an empty pattern REPLACE overlooks a NULL replacement. One that starts with a NUL it takes for empty.
    if (node.args[2]!.type.nullable || textOf(node.args[1])?.startsWith('\0')) return undefined;
    if (node.args[1]!.kind === 'literal') return fn('REPLACE', ...args);
    return pastNul(() => fn('REPLACE', ...args))(args, node, context);
  },

  year: ([value]) => digits(value, 1, 4),
  quarter: ([value]) => infix(infix(digits(value, 6, 2), '+', 2), '/', 3),
  month: ([value]) => digits(value, 6, 2),
  day: ([value]) => digits(value, 9, 2),
  dayOfYear: ([value], node) => formatted('%j', dayOf(value, node)),
  dayOfWeek: ([value], node) => infix(infix(formatted('%w', dayOf(value, node)), '+', 6), '%', 7),
  hour: clockPart(1),
  minute: clockPart(4),
  second: clockPart(7),
  epochSeconds: ([value]) => fn('unixepoch', fn('SUBSTR', value, 1, 19)),
  truncate: ([value], node, context) => truncate(value, node, context),
  makeTimestamp: ([date, time]) => concatenation([date, atom("' '"), time]),
});
