import { formatParts } from '../../../ir/operations/temporal.js';
import type { DataType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import type { Rule, Rules } from '../../dialect.js';
import type { Piece, Sql } from '../../fragment.js';
import { and, fn, infix, not } from '../../fragment.js';
import { failIf, ifElse, strict } from './nulls.js';
import { asTimestamp, civilDate, clockMicros, fromMicros, isWithin, microsOf, timeFromMicros } from './temporal.js';
import { quoteText } from './types.js';

const digits = (text: Piece): Sql => fn('toInt32OrZero', text);
const fraction = (text: Piece): Sql => digits(fn('rightPad', text, 6, "'0'"));

export function printTemporal(value: Sql, type: DataType): Sql {
  const text = fn('toString', asTimestamp(value, type));
  return fn(
    'replaceRegexpOne',
    type.kind === 'time' ? fn('substring', text, 12) : text,
    quoteText('\\.0*$|(\\.\\d*[1-9])0*$'),
    quoteText('\\1'),
  );
}

/** Reads text that is known to have an ISO form. NULL for a day that does not exist. */
export function parseTemporal(text: Sql, to: DataType): Sql {
  const found = (pattern: string): Sql => fn('extract', text, quoteText(pattern));
  const at = (start: number, length = 2): Sql => digits(fn('substring', text, start, length));
  const start = to.kind === 'time' ? 1 : 12;
  const time = infix(
    clockMicros(at(start), at(start + 3), digits(found('^[^:]*:\\d\\d:(\\d\\d)'))),
    '+',
    fraction(found('\\.(\\d+)')),
  );
  if (to.kind === 'time') return timeFromMicros(time);
  const { date, exists } = civilDate(at(1, 4), at(6), at(9));
  if (to.kind === 'date') return ifElse(exists, date, 'NULL');
  const offset = clockMicros(digits(found(':.*[+-](\\d\\d)')), digits(found(':.*[+-]\\d\\d:?(\\d\\d)')), 0);
  const signed = infix(offset, '*', ifElse(fn('match', text, "':.*-'"), -1, 1));
  return ifElse(exists, fromMicros(infix(infix(microsOf(date, types.date), '+', time), '-', signed)), 'NULL');
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const SHORT_MONTHS = MONTHS.map(name => name.slice(0, 3));

const PATTERNS: Readonly<Record<string, string>> = {
  Y: '\\d{1,4}',
  f: '\\d{1,6}',
  p: '(?i:[AP]M)',
  b: `(?i:${SHORT_MONTHS.join('|')})`,
  B: `(?i:${MONTHS.join('|')})`,
};

const SPACE = '[\\t-\\r ]';

/** ClickHouse's own parser takes no year before 1970, so the fields are matched by a pattern. */
const strptime: Rule = strict(([text], node) => {
  const format = node.options.format as string;
  const letters: string[] = [];
  const pieces = formatParts(format).map(part => {
    if (part[0] !== '%' || part === '%%')
      return part
        .replace('%%', '%')
        .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
        .replace(/[\t-\r ]+/g, `${SPACE}+`);
    letters.push(part[1]!);
    return `(${PATTERNS[part[1]!] ?? '\\d\\d?'})`;
  });
  const pattern = quoteText(`^${SPACE}*${pieces.join('')}${SPACE}*$`);
  const field = (choices: string, missing: Piece, read: (found: Sql, letter: string) => Sql = digits): Piece => {
    const index = letters.findLastIndex(letter => choices.includes(letter));
    return index < 0
      ? missing
      : read(fn('arrayElement', fn('extractGroups', text, pattern), index + 1), letters[index]!);
  };
  const year = field('Yy', 1900, (found, letter) =>
    letter === 'Y' ? digits(found) : infix(infix(infix(digits(found), '+', 31), '%', 100), '+', 1969),
  );
  const month = field('mbB', 1, (found, letter) =>
    letter === 'm'
      ? digits(found)
      : fn('indexOf', `[${SHORT_MONTHS.map(quoteText).join(', ')}]`, fn('lower', fn('left', found, 3))),
  );
  const [shown, minute, second] = [field('HI', 0), field('M', 0), field('S', 0)];
  const hour = field('p', shown, found =>
    infix(infix(shown, '%', 12), '+', ifElse(infix(fn('upper', found), '=', "'PM'"), 12, 0)),
  );
  const { date, exists } = civilDate(year, month, field('d', 1));
  const hours = isWithin(
    shown,
    letters.includes('I') ? 1 : 0,
    letters.includes('I') || letters.includes('p') ? 12 : 23,
  );
  const fits = and(fn('match', text, pattern), exists, hours, isWithin(minute, 0, 59), isWithin(second, 0, 59));
  const micros = infix(
    infix(microsOf(date, types.date), '+', clockMicros(hour, minute, second)),
    '+',
    field('f', 0, fraction),
  );
  return failIf(not(fits), `A text is not a time in the format ${JSON.stringify(format)}`, fromMicros(micros));
});

/** ClickHouse's letters are MySQL's. */
const PRINTED: Readonly<Record<string, string>> = { '%M': '%i', '%A': '%W', '%B': '%M' };

export const timeTextRules = {
  strptime,
  strftime: ([value], node, context) =>
    fn(
      'formatDateTime',
      value,
      context.text(
        formatParts(node.options.format as string)
          .map(part => (part[0] === '%' && PRINTED[part]) || part)
          .join(''),
      ),
    ),
} satisfies Rules;
