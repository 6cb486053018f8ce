import type { DataType, DecimalType, IntegerKind } from '../../../types/data-type.js';
import { INTEGER_RANGES, isFloat, isInteger, sameType } from '../../../types/data-type.js';
import type { Context, Rule } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, isNull, notNull, or } from '../../../sql/fragment.js';
import { casting, parseBoolean, rangeOf } from '../../../sql/rules/casts.js';
import { TEXT_FORMS } from '../../../sql/rules/text-forms.js';
import { asResult, failIf, ifElse } from './nulls.js';
import { asTimestamp, microsOf, timeFromMicros } from './temporal.js';
import { parseTemporal, printTemporal } from './time-text.js';
import { OPEN_SCALE, PLAIN_TYPES, quoteText, toDecimal } from './types.js';

export const castRule: Rule = (args, node, context) => {
  const { type } = node.args[0]!;
  return sameType(type, node.type)
    ? asResult(args[0], type, node.type, context)
    : casting(convert)(args, node, context);
};

/** The digits that a type's values may have before and after the point. */
export function digitsOf(type: DataType): { whole: number; scale: number } {
  if (type.kind === 'decimal')
    return type.precision === null
      ? { whole: 76 - OPEN_SCALE, scale: OPEN_SCALE }
      : { whole: type.precision - type.scale!, scale: type.scale! };
  return { whole: isInteger(type) ? String(INTEGER_RANGES[type.kind as IntegerKind][1]).length : 1, scale: 0 };
}

/** `attempt` is NULL where the value does not convert, which a cast that is not `lenient` turns into an error. */
function checked(value: Sql, attempt: Sql, from: DataType, to: DataType, lenient: boolean): Sql {
  if (lenient) return attempt;
  const failed = from.nullable ? and(notNull(value), isNull(attempt)) : isNull(attempt);
  return failIf(failed, `Cannot cast a value from ${from.name} to ${to.name}`, attempt);
}

function convert(value: Sql, from: DataType, to: DataType, lenient: boolean, context: Context): Sql {
  if (from.kind === 'geometry' || to.kind === 'geometry') return context.unsupported('The type geometry');
  if (from.kind === 'string')
    return to.kind === 'binary' ? value : checked(value, parse(value, to, context), from, to, lenient);
  if (to.kind === 'string')
    return from.kind === 'binary'
      ? checked(value, ifElse(fn('isValidUTF8', value), value, 'NULL'), from, to, lenient)
      : print(value, from);
  if (to.kind === 'timestamp') return asTimestamp(value, from);
  if (to.kind === 'date') return fn('toDate32', asTimestamp(value, from));
  if (to.kind === 'time') return timeFromMicros(microsOf(value, from));
  if (to.kind === 'boolean') return infix(value, '<>', 0);
  if (isInteger(to)) return toInteger(isFloat(from) ? fn('trunc', value) : value, from, to, lenient, context);
  if (to.kind === 'decimal') return numberToDecimal(value, from, to, lenient);
  if (to.kind === 'float64' || !isFloat(from)) return fn(`to${PLAIN_TYPES[to.kind]}`, value);
  return checked(value, narrowFloat(value), from, to, lenient);
}

/** A number as an integer, with its range checked. A float must already be whole. */
export function toInteger(value: Sql, from: DataType, to: DataType, lenient: boolean, context: Context): Sql {
  const name = PLAIN_TYPES[to.kind]!;
  const [low, high] = rangeOf(to)!;
  const largest = 10n ** BigInt(digitsOf(from).whole);
  const [least, most] = rangeOf(from) ?? [-largest, largest];
  if (!isFloat(from) && low <= least && most <= high) return fn(`to${name}`, value);
  const whole = from.kind === 'decimal' ? fn('toInt256', value) : value;
  return checked(value, fn('accurateCastOrNull', whole, context.text(name)), from, to, lenient);
}

function narrowFloat(value: Sql): Sql {
  return ifElse(and(fn('isFinite', value), fn('isInfinite', fn('toFloat32', value))), 'NULL', fn('toFloat32', value));
}

function numberToDecimal(value: Sql, from: DataType, to: DecimalType, lenient: boolean): Sql {
  // Going through the shortest digits rounds 1.005 as it is written, not as it is stored.
  if (isFloat(from))
    return checked(
      value,
      ifElse(fn('isFinite', value), parseDecimal(fn('toString', value), to), 'NULL'),
      from,
      to,
      lenient,
    );
  const [given, wanted] = [digitsOf(from), digitsOf(to)];
  const isRounded = given.scale > wanted.scale;
  if (to.precision === null) return toDecimal(value, 76, from.kind === 'decimal' ? given.scale : 0);
  if (!isRounded && given.whole <= wanted.whole) return toDecimal(value, to.precision, wanted.scale);
  return checked(
    value,
    fitDecimal(toDecimal(value, 76, Math.min(given.scale, wanted.scale + 1)), to),
    from,
    to,
    lenient,
  );
}

/** Rounds a wide decimal, and gives NULL where it has too many digits. */
function fitDecimal(wide: Sql, to: DecimalType): Sql {
  const { whole, scale } = digitsOf(to);
  const rounded = fn('round', wide, scale);
  const fits = infix(fn('abs', rounded), '<', toDecimal(`'1e${whole}'`, 76, 0));
  if (to.precision === null) return toDecimal(rounded, 76, scale);
  // The conversion also meets the values that are hidden behind NULLs, so those must fit too.
  return ifElse(fits, toDecimal(ifElse(fits, rounded, 0), to.precision, scale), 'NULL');
}

const parseDecimal = (text: Sql, to: DecimalType): Sql =>
  fitDecimal(fn('toDecimal256OrNull', text, digitsOf(to).scale + 1), to);

/** Matches a string, to keep it, or the spaces between tokens. */
const JSON_SPACES = String.raw`("(?:[^"\\]|\\.)*")|\s+`;

/** NULL for text that is not one of the defined spellings; ClickHouse's own parsers take more, and wrap. */
function parse(text: Sql, to: DataType, context: Context): Sql {
  if (to.kind === 'json')
    return ifElse(
      // isValidJSON takes no LowCardinality that may be NULL.
      fn('isValidJSON', cast(text, 'Nullable(String)')),
      fn('replaceRegexpAll', text, quoteText(JSON_SPACES), quoteText('\\1')),
      'NULL',
    );
  const trimmed = fn('trimBoth', text);
  const matching = (form: keyof typeof TEXT_FORMS, result: Sql): Sql =>
    ifElse(fn('match', text, context.text(TEXT_FORMS[form])), result, 'NULL');
  if (to.kind === 'decimal') return matching('number', parseDecimal(trimmed, to));
  if (isInteger(to))
    return matching(
      'number',
      fn(
        'accurateCastOrNull',
        fn('toInt256', fn('toDecimal256OrNull', trimmed, 0)),
        context.text(PLAIN_TYPES[to.kind]!),
      ),
    );
  if (isFloat(to)) {
    const float = fn('toFloat64OrNull', trimmed);
    return matching('float', to.kind === 'float32' ? narrowFloat(float) : float);
  }
  if (to.kind === 'uuid') return matching('uuid', fn('toUUIDOrNull', trimmed));
  if (to.kind === 'boolean') return parseBoolean(fn('lower', trimmed));
  return matching(to.kind === 'time' ? 'time' : 'timestamp', parseTemporal(trimmed, to));
}

function print(value: Sql, from: DataType): Sql {
  if (isFloat(from)) return printFloat(value);
  if (from.kind === 'boolean') return fn('toString', fn('toBool', value));
  if (from.kind === 'decimal' && from.scale !== null) return fn('toDecimalString', value, from.scale);
  return from.kind === 'timestamp' || from.kind === 'time' ? printTemporal(value, from) : fn('toString', value);
}

const replaced = (text: Sql, pattern: string, replacement: string): Sql =>
  fn('replaceRegexpOne', text, quoteText(pattern), quoteText(replacement));

/** ClickHouse prints the same digits, but turns to an exponent only below 1e-6 and from 1e21. */
function printFloat(value: Sql): Sql {
  const text = fn('toString', value);
  const size = fn('abs', fn('toFloat64OrZero', text));
  const digits = replaced(replaced(text, '^(-?)[0.]*(\\d)(\\d*?)0*$', '\\1\\2.\\3'), '\\.$', '');
  const exponent = fn(
    'multiIf',
    ...[infix(size, '>', 1), fn('concat', "'e+'", fn('toString', infix(fn('length', fn('toString', size)), '-', 1)))],
    ...[infix(size, '<', '1e-5'), atom("'e-06'")],
    "'e-05'",
  );
  return fn(
    'multiIf',
    ...[fn('match', text, "'[en]'"), replaced(replaced(text, 'e(\\d)', 'e+\\1'), 'e-(\\d)$', 'e-0\\1')],
    ...[
      or(infix(size, '>=', '1e16'), and(infix(size, '>', 0), infix(size, '<', '1e-4'))),
      fn('concat', digits, exponent),
    ],
    replaced(text, '^(-?\\d+)$', '\\1.0'),
  );
}
