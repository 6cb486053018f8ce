import type { DataType, DecimalType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNumeric, types } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, between, cast, fn, infix, not, when } from '../../../sql/fragment.js';
import { casting, holdsRange, parseBoolean, rangeOf, trimFraction } from '../../../sql/rules/casts.js';
import { TEXT_FORMS } from '../../../sql/rules/text-forms.js';
import { double, exactText, failIf, isMariaDb, matches, orFail, quotient, signed, textOrFail } from './engine.js';
import { floatToText, NUMBER_TEXT } from './float-text.js';
import { convertGeometry } from './geo.js';

/** Gives `result` where `fits`. Elsewhere a cast fails, and a lenient one gives NULL. */
type Guard = (fits: Sql, result: Sql) => Sql;

const failing =
  (to: DataType): Guard =>
  (fits, result) =>
    failIf(not(fits), `A value does not fit in ${to.name}`, result);

export const castRule = casting(convert);

function convert(value: Sql, from: DataType, to: DataType, isLenient: boolean, context: Context): Sql {
  if (from.kind === 'timestamp' && to.kind === 'timestamp') return value;
  if (from.kind === 'geometry' || to.kind === 'geometry') return convertGeometry(value, from, to, isLenient, context);
  if (to.kind === 'string') return toText(value, from, isLenient, context);
  if (from.kind === 'string') {
    if (to.kind === 'binary') return cast(value, 'BINARY');
    const parsed = parseText(value, to, isLenient, context);
    const checked = to.kind === 'json' || to.kind === 'uuid' ? textOrFail : orFail;
    return isLenient ? parsed : checked(parsed, value, `A string cannot be cast to ${to.name}`);
  }
  if (to.kind === 'boolean') return infix(value, '<>', 0);
  return isNumeric(to) ? toNumber(value, from, to, isLenient ? when : failing(to), context) : context.cast(value, to);
}

function toNumber(value: Sql, from: DataType, to: DataType, guard: Guard, context: Context): Sql {
  if (to.kind === 'float64') return isFloat(from) ? value : double(value);
  if (to.kind === 'float32')
    return guard(infix(fn('ABS', double(value)), '<', '3.4028235677973366e38'), double(cast(value, 'FLOAT')));
  if (to.kind !== 'decimal') return toInteger(value, from, to, false, guard);
  const source = from.kind === 'float32' ? double(floatToText(value, from, context)) : value;
  const result = context.cast(source, to);
  if (wholeDigits(from) + Number(from.kind === 'decimal' && from.scale! > to.scale!) <= wholeDigits(to)) return result;
  // The least number that rounds to too many digits.
  const limit = `${'9'.repeat(wholeDigits(to)) || 0}.${'9'.repeat(to.scale ?? 29)}5`;
  return guard(and(infix(source, '>', `-${limit}`), infix(source, '<', limit)), result);
}

function wholeDigits(type: DataType): number {
  if (type.kind !== 'decimal') return isFloat(type) ? Infinity : String(rangeOf(type)![1]).length;
  return type.precision === null ? 35 : type.precision - type.scale!;
}

/** MySQL takes a float to an unsigned integer through a signed one. */
function unsigned(whole: Sql, from: DataType): Sql {
  const half = String(2n ** 63n);
  const upper = infix(cast(infix(whole, '-', half), 'UNSIGNED'), '+', half);
  return isFloat(from) ? when(infix(whole, '<', half), cast(whole, 'UNSIGNED'), upper) : cast(whole, 'UNSIGNED');
}

/** Truncates a number, unless it `isWhole`. CAST alone would round, and clamp what does not fit. */
export function toInteger(value: Sql, from: DataType, to: DataType, isWhole = false, guard = failing(to)): Sql {
  const [low, high] = rangeOf(to)!;
  const whole = isWhole || rangeOf(from) ? value : fn('TRUNCATE', value, 0);
  const result = to.kind === 'uint64' ? unsigned(whole, from) : signed(whole);
  if (holdsRange(to, from)) return from.kind.startsWith('uint') || to.kind === 'uint64' ? result : value;
  if (from.kind === 'decimal' && low < 0n && wholeDigits(from) < wholeDigits(to)) return result;
  if (!isFloat(from)) return guard(between(whole, String(low), String(high)), result);
  // The float nearest to the largest 64-bit integer lies beyond it.
  return guard(between(whole, String(low), String(high > 2n ** 53n ? high - high / 2n ** 53n - 1n : high)), result);
}

export function toText(value: Sql, from: DataType, isLenient: boolean, context: Context): Sql {
  switch (from.kind) {
    case 'boolean':
      return fn('ELT', infix(value, '+', 1), "'false'", "'true'");
    case 'float32':
    case 'float64':
      return floatToText(value, from, context);
    case 'decimal':
      return decimalToText(value, from, context);
    case 'time':
    case 'timestamp':
      return trimFraction(cast(context.cast(value, from), 'CHAR'));
    case 'binary': {
      const text = exactText(value, context);
      const decoded = when(infix(cast(text, 'BINARY'), '=', value), text);
      return isLenient ? decoded : textOrFail(decoded, value, 'Binary data is not UTF-8');
    }
    case 'json':
      return isMariaDb(context)
        ? compactJson(value, context)
        : context.unsupported('A cast from json to string', 'MySQL reorders keys');
    default:
      return cast(value, isInteger(from) ? NUMBER_TEXT : 'CHAR');
  }
}

function decimalToText(value: Sql, type: DecimalType, context: Context): Sql {
  const text = cast(context.cast(value, type), 'CHAR');
  return type.scale === null ? trimFraction(text) : text;
}

/** The shared patterns end in `$`, which here would also match before a last line feed. */
const hasForm = (text: Sql, form: keyof typeof TEXT_FORMS, context: Context): Sql =>
  matches(text, TEXT_FORMS[form].replace(/\$$/, '(?!(?s:.))'), context);

/** NULL for text that is not of the type. No branch meets a value that it would warn about. */
function parseText(text: Sql, to: DataType, isLenient: boolean, context: Context): Sql {
  const trimmed = fn('TRIM', text);
  if (isNumeric(to)) return parseNumber(text, to, isLenient, context);
  switch (to.kind) {
    case 'boolean':
      return parseBoolean(fn('LOWER', trimmed));
    case 'uuid':
      return when(hasForm(text, 'uuid', context), fn('LOWER', trimmed));
    case 'json':
      return when(isJsonText(text, context), compactJson(text, context));
    case 'time':
      return when(hasForm(text, 'time', context), cast(fn('LEFT', trimmed, 15), 'TIME(6)'));
    default: {
      const day = fn('LEFT', trimmed, 10);
      const isReal = and(
        matches(day, '^(?!0000)....-(0[1-9]|1[0-2])-(?!00)', context),
        infix(day, '<=', cast(fn('LAST_DAY', fn('CONCAT', fn('LEFT', trimmed, 8), "'01'")), 'CHAR')),
      );
      const result = to.kind === 'date' ? cast(day, 'DATE') : parseTimestamp(trimmed);
      return when(and(hasForm(text, 'timestamp', context), isReal), result);
    }
  }
}

const STRING_OR_SPACE = String.raw`("(?:[^"\\]++|\\.)*+")|\s++`;

/** MariaDB also takes numbers that break off, such as `5.` and `1e`. */
function isJsonText(text: Sql, context: Context): Sql {
  if (!isMariaDb(context)) return fn('JSON_VALID', text);
  const outsideStrings = fn('REGEXP_REPLACE', text, context.text(STRING_OR_SPACE), "' '");
  return and(fn('JSON_VALID', text), not(matches(outsideStrings, '(?:[-.]|[0-9][eE][+-]?+)(?![0-9])', context)));
}

export const compactJson = (json: Sql, context: Context): Sql =>
  isMariaDb(context)
    ? exactText(fn('JSON_COMPACT', json), context)
    : fn('REGEXP_REPLACE', exactText(json, context), context.text(STRING_OR_SPACE), "'$1'");

function parseNumber(text: Sql, to: DataType, isLenient: boolean, context: Context): Sql {
  const trimmed = fn('TRIM', text);
  const float = double(trimmed);
  // The server warns about an exponent beyond its floats, so such text never reaches the cast.
  const isHuge = matches(text, '[1-9].*[eE][+]?0*(309|3[1-9][0-9]|[4-9][0-9]{2}|[1-9][0-9]{3})', context);
  const isNumber = and(hasForm(text, 'number', context), not(isHuge));
  if (isFloat(to)) {
    const special = hasForm(text, 'float', context);
    const finite = toNumber(float, types.float64, to, when, context);
    return when(isNumber, finite, isLenient ? undefined : failIf(special, 'MySQL has no NaN and no infinity', 'NULL'));
  }
  const scale = isInteger(to) ? 26 : ((to as DecimalType).scale ?? 30);
  const whole = 65 - scale;
  const exact = cast(trimmed, `DECIMAL(65, ${scale})`);
  const isSmall = infix(fn('ABS', float), '<', `1e${Math.min(whole, 39)}`);
  const from = { ...types.decimal, precision: 65, scale: 0 };
  return when(and(isNumber, isSmall), toNumber(exact, from, to, when, context));
}

function parseTimestamp(text: Sql): Sql {
  const local = fn('LEFT', fn('REGEXP_SUBSTR', text, "'^.{11}[0-9:.]+|^.{10}'"), 26);
  // With four digits the offset reads as hours times 100 plus minutes.
  const written = fn('REPLACE', fn('REGEXP_REPLACE', text, "'^.{11}[0-9:.]+Z?|^.{10}'", "''"), "':'", "''");
  const offset = signed(fn('RPAD', written, 5, "'0'"));
  const minutes = infix(offset, '-', infix(quotient(offset, 100), '*', 40));
  return atom(`(${cast(local, 'DATETIME(6)')} - INTERVAL ${minutes} MINUTE)`);
}
