import { formatParts } from '../../../ir/operations/temporal.js';
import type { Rule } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, notNull, when } from '../../../sql/fragment.js';
import { concatenation } from '../../../sql/rules/string.js';
import { formatPattern, readFields } from '../../../sql/rules/time-formats.js';
import { fail, inBytes, using, withoutZone } from './helpers.js';

// prettier-ignore
const TEMPLATES: Readonly<Record<string, string>> = {
  Y: 'YYYY', y: 'YY', m: 'MM', d: 'DD', H: 'HH24', I: 'HH12', M: 'MI', S: 'SS', f: 'US', p: 'AM', j: 'DDD',
  a: 'Dy', A: 'FMDay', b: 'Mon', B: 'FMMonth', u: 'ID', V: 'IW', G: 'IYYY', '%': '%',
};

export const strftime: Rule = ([given], node, context) => {
  const value = withoutZone(given, node.args[0]!.type);
  const pieces: (Sql | string)[] = [];
  for (const part of formatParts(node.options.format as string)) {
    const quoted = /^[ :/-]+$/.test(part) ? part : `"${part.replace(/["\\]/g, '\\$&')}"`;
    const template = part[0] === '%' ? TEMPLATES[part[1]!] : quoted;
    const before = pieces.at(-1);
    if (template === undefined) pieces.push(cast(fn('date_part', "'dow'", value), 'TEXT'));
    else if (typeof before !== 'string') pieces.push(template);
    // Empty quotes keep two neighbouring fields from reading as a third.
    else pieces[pieces.length - 1] = before + (/\w$/.test(before) && /^\w/.test(template) ? '""' : '') + template;
  }
  if (pieces.length === 0) return fn('LEFT', cast(value, 'TEXT'), 0);
  return concatenation(
    pieces.map(piece => (typeof piece === 'string' ? fn('to_char', value, context.text(piece)) : piece)),
  );
};

const digits = (most: number): string => `[0-9]{${most}}|[0-9]{1,${most - 1}}(?![0-9])`;

/** `to_timestamp` takes text that does not match, and shifts the times that the session's zone skips. */
export const strptime: Rule = ([text], node, context) => {
  const format = node.options.format as string;
  return using(
    fn('regexp_match', inBytes(text), context.text(`${formatPattern(format, digits)}$`)),
    context,
    groups => {
      const read = readFields(
        format,
        index => atom(`${groups}[${index + 1}]`),
        field => cast(field, 'INTEGER'),
      );
      const whole = fn('make_timestamp', read.year, read.month, read.day, read.hour, read.minute, read.second);
      const stamp = read.microsecond
        ? infix(whole, '+', infix(read.microsecond, '*', "INTERVAL '1 microsecond'"))
        : whole;
      const problem = fail(['"', text, `" is not a time in the format ${JSON.stringify(format)}.`], node.type, context);
      return when(and(notNull(groups), read.isTime), stamp, when(notNull(text), problem));
    },
  );
};
