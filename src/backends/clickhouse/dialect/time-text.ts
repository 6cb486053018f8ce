import { formatParts } from '../../../ir/operations/temporal.js';
import type { DataType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import type { Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, fn, infix, not } from '../../../sql/fragment.js';
import { formatPattern, readFields } from '../../../sql/rules/time-formats.js';
import { failIf, ifElse, strict } from './nulls.js';
import { asTimestamp, civilDate, clockMicros, fromMicros, microsOf, timeFromMicros } from './temporal.js';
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

/** ClickHouse's own parser takes no year before 1970, so the fields are matched by a pattern. */
const strptime: Rule = strict(([text], node) => {
  const format = node.options.format as string;
  const pattern = quoteText(`${formatPattern(format, most => `[0-9]{1,${most}}`)}$`);
  const read = readFields(format, index => fn('arrayElement', fn('extractGroups', text, pattern), index + 1), digits);
  const { date, exists } = civilDate(read.year, read.month, read.day);
  const micros = infix(microsOf(date, types.date), '+', clockMicros(read.hour, read.minute, read.second));
  const fits = and(fn('match', text, pattern), exists, read.isTime);
  const stamp = fromMicros(infix(micros, '+', read.microsecond));
  return failIf(not(fits), `A text is not a time in the format ${JSON.stringify(format)}`, stamp);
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
