import { formatParts } from '../../../ir/operations/temporal.js';
import type { Rule, Rules } from '../../../sql/dialect.js';
import { cast, fn, infix, when } from '../../../sql/fragment.js';
import { formatPattern, readFields } from '../../../sql/rules/time-formats.js';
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

/** STR_TO_DATE takes text that does not match and dates that do not exist, so a pattern reads the fields. */
const strptime: Rule = ([text], node, context) => {
  const format = node.options.format as string;
  const pattern = (captured: number): string => formatPattern(format, most => `[0-9]{1,${most}}+`, captured) + END;
  const read = readFields(format, at => replaceMatches(text, pattern(at), groupReference(1, context), context), signed);
  const stamp = (['hour', 'minute', 'second', 'microsecond'] as const).reduce(
    (result, unit) => (read[unit] ? shifted(result, read[unit], unit.toUpperCase()) : result),
    cast(dateOf(read.year, read.month, read.day), 'DATETIME(6)'),
  );
  const parsed = when(matches(text, pattern(-1), context), when(read.isTime, stamp));
  return orFail(parsed, text, `A string is not a time in the format ${format}`);
};

export const formatRules = { strftime, strptime } satisfies Rules;
