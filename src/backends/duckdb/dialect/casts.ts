import type { DataType, DecimalType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNumeric, sameType, types } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, not, notNull, when } from '../../../sql/fragment.js';
import { casting, parseBoolean, trimFraction } from '../../../sql/rules/casts.js';
import { concatenation } from '../../../sql/rules/string.js';
import { TEXT_FORMS } from '../../../sql/rules/text-forms.js';
import { convertGeometry } from './geo.js';
import { digitsOf } from '../../../types/promotion.js';

type CastFunction = (value: Sql, typeName: string) => Sql;

const tryCast: CastFunction = (value, typeName) => atom(`TRY_CAST(${value.text} AS ${typeName})`);

/** Casts between the two kinds of timestamp read the session's zone, so these go through the instant. */
export const withoutZone = (value: Sql): Sql => fn('make_timestamp', fn('epoch_us', value));
export const withZone = (value: Sql): Sql => fn('make_timestamptz', fn('epoch_us', value));

export const castRule = casting((value, from, to, isLenient, context) =>
  convert(value, from, to, isLenient ? tryCast : cast, context),
);

function convert(value: Sql, from: DataType, to: DataType, how: CastFunction, context: Context): Sql {
  if (sameType(from, to)) return value;
  // A stored HUGEINT is read as 64 bits, unless it is wanted as something that holds more.
  const stored = isInteger(from) && !isInteger(to) ? value.facts.stored : undefined;
  const target = context.dialect.typeName(to, context);
  // From 128 bits, DuckDB may miss the nearest float.
  if (stored && isFloat(to)) return fn('COALESCE', cast(tryCast(stored, 'BIGINT'), target), cast(stored, target));
  value = stored ?? value;
  if (from.kind === 'geometry' || to.kind === 'geometry')
    return convertGeometry(value, from, to, how !== cast, context);
  if (from.kind === 'string') return fromText(value, to, how, context);
  if (from.kind === 'timestamp' && from.zone)
    return to.kind === 'timestamp' && to.zone ? value : convert(withoutZone(value), types.timestamp, to, how, context);
  if (to.kind === 'timestamp' && to.zone) return withZone(convert(value, from, types.timestamp, how, context));
  if (isNumeric(from) && isNumeric(to) && !isFloat(to)) {
    // Going through the shortest digits rounds 1.005 as it is written, not as it is stored.
    if (isFloat(from) && to.kind === 'decimal') return how(cast(unlessTiny(value, value, to), 'VARCHAR'), target);
    const result = how(isInteger(to) && !isInteger(from) ? fn('TRUNC', value) : value, target);
    // The optimizer would move a comparison through a bare TRY_CAST, as if it could not fail.
    return how === cast ? result : fn('ROUND', result, digitsOf(to)?.scale ?? 9);
  }
  if (to.kind === 'boolean') return infix(value, '<>', 0);
  if (from.name === 'decimal' && to.kind === 'string') return trimFraction(cast(context.cast(value, from), target));
  if (isFloat(from) && to.kind === 'string') return fn('REPLACE', cast(value, target), "'-nan'", "'nan'");
  if (from.kind === 'binary') return how === cast ? fn('decode', value) : fn('TRY', fn('decode', value));
  return how(value, target);
}

/** DuckDB rounds text such as `5e-10` up to the last digit of a decimal. */
function unlessTiny(value: Sql, float: Sql, to: DecimalType, zero = '0'): Sql {
  return when(infix(fn('ABS', float), '<', `1e-${(to.scale ?? 9) + 1}`), zero, value);
}

/** DuckDB reads more spellings than the defined ones, such as `0x1F` and `1_000`, and rounds to integers. */
function fromText(text: Sql, to: DataType, how: CastFunction, context: Context): Sql {
  if (to.kind === 'binary') return fn('encode', text);
  const parsed = parseText(text, to, context);
  if (how !== cast) return parsed;
  const message = concatenation([context.text("Cannot cast '"), text, context.text(`' to ${to.name}`)]);
  return fn('COALESCE', parsed, when(notNull(text), fn('error', message)));
}

function parseText(text: Sql, to: DataType, context: Context): Sql {
  const target = context.dialect.typeName(to, context);
  const trimmed = fn('TRIM', text, "' '");
  const matching = (form: keyof typeof TEXT_FORMS, result: Sql): Sql =>
    when(fn('regexp_matches', text, context.text(TEXT_FORMS[form])), result);
  if (isInteger(to)) {
    // A long fraction would be rounded up before it is cut.
    const short = fn('regexp_replace', trimmed, "'([.][0-9])[0-9]+$'", "'\\1'");
    return matching('number', tryCast(fn('TRUNC', tryCast(short, 'DECIMAL(38, 18)')), target));
  }
  if (isFloat(to)) return matching('float', tryCast(trimmed, target));
  if (to.kind === 'decimal')
    return matching('number', tryCast(unlessTiny(trimmed, tryCast(trimmed, 'DOUBLE'), to, "'0'"), target));
  if (to.kind === 'json') {
    // Outside strings, only DuckDB's own NaN, Infinity and trailing commas hold these.
    const isLax = fn(
      'regexp_matches',
      fn('regexp_replace', text, context.text('"(\\\\.|[^"\\\\])*"'), "'0'", "'g'"),
      "'(?i)nan|inf|,\\s*[]}]'",
    );
    return when(and(fn('json_valid', text), not(isLax)), fn('json', text));
  }
  if (to.kind === 'boolean') return parseBoolean(fn('LOWER', trimmed));
  if (to.kind === 'date')
    return matching('timestamp', when(notNull(parseTimestamp(trimmed)), tryCast(fn('LEFT', trimmed, 10), target)));
  if (to.kind === 'timestamp')
    return matching('timestamp', to.zone ? withZone(parseTimestamp(trimmed)) : parseTimestamp(trimmed));
  return to.kind === 'time' || to.kind === 'uuid'
    ? matching(to.kind, tryCast(trimmed, target))
    : context.unsupported(`A cast to ${to.name}`);
}

/** Fills in the seconds and the offset, so that the result is right and independent of the session's zone. */
function parseTimestamp(text: Sql): Sql {
  const timed = when(infix(fn('LENGTH', text), '=', 10), concatenation([text, atom("' 00:00'")]), text);
  const whole = fn('regexp_replace', timed, "'^(.{16})($|[Z+-])'", "'\\1:00\\2'");
  return withoutZone(tryCast(fn('regexp_replace', whole, "'^(.{19}([.][0-9]+)?)$'", "'\\1Z'"), 'TIMESTAMPTZ'));
}
