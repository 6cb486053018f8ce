/** Text as another type, or NULL. PostgreSQL has no cast that does not throw, so a pattern checks the text first. */
import type { DataType } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, loose, predicate, when } from '../../../sql/fragment.js';
import { parseBoolean } from '../../../sql/rules/casts.js';
import { TEXT_FORMS } from '../../../sql/rules/text-forms.js';
import { atUtc, inBytes } from './helpers.js';
import { jsonText } from './nested-values.js';

const LEAP_YEAR = '([0-9]{2}(0[48]|[2468][048]|[13579][26])|(0[48]|[2468][048]|[13579][26])00)';
const REAL_DATE = `^ *(?!0000)([0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)|${LEAP_YEAR}-02-29)`;

const matches = (text: Sql, pattern: string, context: Context): Sql => predicate(`${text} ~ ${context.text(pattern)}`);

/** A longer exponent would overflow a numeric. */
export const isNumber = (text: Sql, context: Context): Sql =>
  matches(text, TEXT_FORMS.number.replace('[eE][+-]?[0-9]+', '[eE][+-]?0*[0-9]{1,3}'), context);

export const isFloatName = (text: Sql, context: Context): Sql =>
  predicate(`${inBytes(text)} ~* ${context.text('^ *(nan|[+-]?inf(inity)?) *$')}`);

/** PostgreSQL would round the digits after the sixth. */
const toMicros = (text: Sql, context: Context): Sql =>
  fn('regexp_replace', text, "'([.][0-9]{6})[0-9]+'", context.text('\\1'));

/** PostgreSQL takes offsets only up to 15 hours, and ignores them in a timestamp without a zone. */
function utcTimestamp(text: Sql, context: Context): Sql {
  const clock = cast(toMicros(fn('SUBSTRING', text, "'[0-9-]{10}(?:[T ][0-9:.]+)?'"), context), 'TIMESTAMP');
  const digits = fn('SUBSTRING', text, "':[0-9.]+([+-][0-9:]+) *$'");
  const offset = cast(fn('RPAD', fn('REPLACE', fn('COALESCE', digits, "'+'"), "':'", "''"), 5, "'0'"), 'INTEGER');
  return loose(`${clock} - (${offset} / 100 * 60 + ${offset} % 100) * INTERVAL '1 minute'`);
}

/** Before version 16 nothing tests for JSON. This reduces the tokens to marks, and the marks to a single one. */
function isJsonText(text: Sql, context: Context): Sql {
  const replace = (within: Sql | string, pattern: string, mark: string): Sql =>
    fn('regexp_replace', within, context.text(pattern), `'${mark}'`, "'g'");
  const strings = replace(inBytes(text), String.raw`"([^"\\\x01-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"`, '"');
  const scalars = replace(strings, String.raw`true|false|null|-?(0|[1-9][0-9]*)([.][0-9]+)?([eE][+-]?[0-9]+)?`, '0');
  const name = context.freshName('marks');
  const whole = String.raw`\[(["0](,["0])*)?\]|\{(":["0](,":["0])*)?\}`;
  const reduced = `SELECT ${replace(scalars, String.raw`[ \t\n\r]+`, '')} UNION SELECT ${replace(name, whole, '0')} FROM ${name}`;
  // A quotation mark that opens no string would pass for the mark of one.
  const isQuoted = matches(text, String.raw`^([^"]|"([^"\\\x01-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*")*$`, context);
  return and(
    isQuoted,
    atom(`EXISTS (WITH RECURSIVE ${name}(${name}) AS (${reduced}) SELECT 1 FROM ${name} WHERE ${name} IN ('"', '0'))`),
  );
}

export function parseText(text: Sql, to: DataType, context: Context): Sql {
  const trimmed = fn('BTRIM', text);
  const isMoment = and(matches(text, TEXT_FORMS.timestamp, context), matches(text, REAL_DATE, context));
  switch (to.kind) {
    case 'boolean':
      return parseBoolean(fn('LOWER', inBytes(trimmed)));
    case 'date':
      return when(isMoment, context.cast(fn('LEFT', trimmed, 10), to));
    case 'timestamp':
      return when(isMoment, to.zone ? atUtc(utcTimestamp(text, context)) : utcTimestamp(text, context));
    case 'time':
      return when(matches(text, TEXT_FORMS.time, context), context.cast(toMicros(text, context), to));
    case 'uuid':
      return when(matches(text, TEXT_FORMS.uuid, context), context.cast(trimmed, to));
    case 'json':
      // Inside the CASE, the planner would cast a constant whatever the test says.
      return context.cast(when(isJsonText(text, context), jsonText(text, context)), to);
    default:
      return context.unsupported(`A cast to ${to.name}`);
  }
}

const TAIL = '[89ab].';
const UTF8 = `^(0[1-9a-f]|[1-7].|(c[2-9a-f]|d.)${TAIL}|(e0[ab].|ed[89].|e[1-9a-cef]${TAIL})${TAIL}|(f0[9ab].|f48.|f[1-3]${TAIL})${TAIL}${TAIL})*$`;

export const isUtf8 = (bytes: Sql): Sql => predicate(`encode(${bytes.text}, 'hex') ~ '${UTF8}'`);
