import { formatParts } from '../../../ir/operations/temporal.js';
import type { Context, Rule, Rules } from '../../dialect.js';
import type { Piece, Sql } from '../../fragment.js';
import { cast, fn, infix, when } from '../../fragment.js';
import { groupReference, matches, orFail, signed } from './engine.js';
import { END, replaceMatches } from './patterns.js';
import { dateOf, shifted } from './temporal.js';

/** The directives that DATE_FORMAT spells differently. It has none for `%u`. */
const DIRECTIVES: Readonly<Record<string, string>> = { '%M': '%i', '%A': '%W', '%B': '%M', '%V': '%v', '%G': '%x' };

const strftime: Rule = ([value], node, context) => {
  const runs = [''];
  for (const part of formatParts(node.options.format as string)) {
    if (part === '%u') runs.push('');
    else runs[runs.length - 1] += DIRECTIVES[part] ?? part;
  }
  // DATE_FORMAT gives NULL for an empty format.
  const pieces = runs.flatMap((run, index) => [
    ...(index > 0 ? [infix(fn('WEEKDAY', value), '+', 1)] : []),
    run === '' ? fn('LEFT', value, 0) : fn('DATE_FORMAT', value, context.text(run)),
  ]);
  return pieces.length === 1 ? pieces[0]! : fn('CONCAT', ...pieces);
};

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const SHORT_MONTHS = MONTHS.map(name => name.slice(0, 3));
const SPACE = '[\t-\r ]';

/** Takes two digits wherever there are two, and then requires the range. */
const twoDigits = (range: string): string => `(?:${range}|[0-9](?![0-9]))`;

const READERS: Readonly<Record<string, string>> = {
  Y: '[0-9]{1,4}+',
  y: '[0-9]{1,2}+',
  m: '[0-9]{1,2}+',
  d: '[0-9]{1,2}+',
  H: twoDigits('[01][0-9]|2[0-3]'),
  I: '(?:0[1-9]|1[0-2]|[1-9](?![0-9]))',
  M: twoDigits('[0-5][0-9]'),
  S: twoDigits('[0-5][0-9]'),
  f: '[0-9]{1,6}+',
  p: '[AaPp][Mm]',
  b: `(?i:${SHORT_MONTHS.join('|')})`,
  B: `(?i:${MONTHS.join('|')})`,
  '%': '%',
};

const plainText = (part: string): string =>
  part.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replace(/[\t-\r ]+/g, `${SPACE}++`);

/** STR_TO_DATE takes text that does not match and dates that do not exist, so a pattern reads the fields. */
function parse(text: Sql, parts: readonly string[], context: Context): Sql {
  const pattern = (captured?: number): string => {
    const readers = parts.map((part, index) => {
      const reader = part[0] === '%' ? READERS[part[1]!]! : plainText(part);
      return index === captured ? `(${reader})` : reader;
    });
    return `^${SPACE}*+${readers.join('')}${SPACE}*+${END}`;
  };
  /** The last of these directives in the format, read by the function for it. */
  const field = (readers: Readonly<Record<string, (found: Sql) => Sql>>): Sql | undefined => {
    const index = parts.map(part => part[0] === '%' && part[1]! in readers).lastIndexOf(true);
    if (index < 0) return undefined;
    return readers[parts[index]![1]!]!(replaceMatches(text, pattern(index), groupReference(1, context), context));
  };
  const byName = (found: Sql): Sql => fn('FIND_IN_SET', fn('LOWER', fn('LEFT', found, 3)), `'${SHORT_MONTHS.join()}'`);
  const year = field({ Y: signed, y: found => infix(infix(infix(signed(found), '+', 31), '%', 100), '+', 1969) });
  const month = field({ m: signed, b: byName, B: byName });
  const isAfternoon = field({ p: found => infix(fn('LOWER', found), '=', "'pm'") });
  const clock = field({ H: signed, I: signed });
  const hour = isAfternoon
    ? when(infix(clock ?? 0, '<=', 12), infix(infix(clock ?? 0, '%', 12), '+', infix(isAfternoon, '*', 12)))
    : clock;
  const times: [Piece | undefined, string][] = [
    [hour, 'HOUR'],
    [field({ M: signed }), 'MINUTE'],
    [field({ S: signed }), 'SECOND'],
    [field({ f: found => signed(fn('RPAD', found, 6, "'0'")) }), 'MICROSECOND'],
  ];
  const midnight = cast(dateOf(year ?? 1900, month ?? 1, field({ d: signed }) ?? 1), 'DATETIME(6)');
  return when(
    matches(text, pattern(), context),
    times.reduce((result, [count, unit]) => (count ? shifted(result, count, unit) : result), midnight),
  );
}

export const formatRules = {
  strftime,
  strptime([text], node, context) {
    const format = node.options.format as string;
    return orFail(parse(text, formatParts(format), context), text, `A string is not a time in the format ${format}`);
  },
} satisfies Rules;
