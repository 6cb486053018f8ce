import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, isNumeric, types } from '../../../types/data-type.js';
import type { Context, Rule } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, cases, cast, fn, infix, loose, notNull, predicate, when } from '../../../sql/fragment.js';
import { casting, holdsRange, rangeOf } from '../../../sql/rules/casts.js';
import { mapArgs } from '../../../sql/rules/operands.js';
import { convertGeometry } from './geo.js';
import { atUtc, fail, withoutZone } from './helpers.js';
import { jsonText } from './nested-values.js';
import { isFloatName, isNumber, isUtf8, parseText } from './parse-text.js';
import { typed } from './types.js';

export const castRule: Rule = (args, node, context) => {
  const [from, to] = [node.args[0]!.type, node.type];
  const widensElements =
    from.kind === 'array' &&
    to.kind === 'array' &&
    from.element !== to.element &&
    (from.element.kind === 'null' ||
      (isNumeric(from.element) && isNumeric(to.element) && alwaysFits(from.element, to.element)));
  return widensElements ? context.cast(args[0], to) : casting(convert)(mapArgs(args, typed), node, context);
};

function convert(value: Sql, from: DataType, to: DataType, lenient: boolean, context: Context): Sql {
  if (from.kind === 'geometry' || to.kind === 'geometry') return convertGeometry(value, from, to, lenient, context);
  if (to.kind === 'string') return toText(value, from, lenient, context);
  if (from.kind === 'timestamp' && to.kind === 'timestamp' && from.zone && to.zone) return value;
  if (from.kind === 'timestamp' || from.kind === 'date') {
    if (to.kind !== 'timestamp') return context.cast(withoutZone(value, from), to);
    const clock = from.kind === 'date' ? cast(value, 'TIMESTAMP') : withoutZone(value, from);
    return to.zone ? atUtc(clock) : clock;
  }
  if (from.kind === 'boolean') return context.cast(cast(value, 'INTEGER'), to);
  if (to.kind === 'binary' && from.kind === 'string') return fn('convert_to', value, "'UTF8'");
  if (to.kind === 'json' && from.kind === 'string' && !lenient)
    return cast(jsonText(cast(value, 'JSON'), context), 'JSON');
  if (isNumeric(from) && to.kind === 'boolean') return infix(value, '<>', 0);
  if (isNumeric(from) && (alwaysFits(from, to) || (!lenient && failsRightly(from, to))))
    return context.cast(isInteger(to) && !isInteger(from) ? fn('TRUNC', value) : value, to);

  const result = from.kind === 'string' ? fromText(value, to, context) : fitNumber(value, from, to, context);
  if (lenient) return result;
  return fn('COALESCE', result, when(notNull(value), fail(["Cannot cast '", value, `' to ${to.name}.`], to, context)));
}

function alwaysFits(from: DataType, to: DataType): boolean {
  if (to.kind === 'float64') return true;
  if (isFloat(from)) return false;
  if (to.kind === 'float32' || to.name === 'decimal') return true;
  return holdsRange(to, from);
}

/** Whether PostgreSQL's own cast fails for exactly the values that do not fit. */
const failsRightly = (from: DataType, to: DataType): boolean =>
  ['int16', 'int32', 'int64'].includes(to.kind) || (to.kind === 'decimal' && !isFloat(from));

/** Sizes that round to infinity, and to zero, where PostgreSQL raises an error. */
const FLOAT_LIMITS = {
  float32: ['3.4028235677973366e38', '7.006492321624086e-46'],
  float64: ['1.797693134862315807e308', '2.4703282292062328e-324'],
} as const;

/** A number as another kind of number, or NULL where it does not fit. */
function fitNumber(value: Sql, from: DataType, to: DataType, context: Context): Sql {
  if (to.kind === 'float32' || to.kind === 'float64') {
    const [highest, lowest] = FLOAT_LIMITS[to.kind];
    const size = fn('ABS', value);
    return cases([
      [infix(size, '<', lowest), context.cast(0, to)],
      [predicate(`${size} < ${highest} OR ${size} >= 'Infinity'`), context.cast(value, to)],
    ]);
  }
  if (to.kind === 'decimal') {
    // Going through the shortest digits rounds 1.005 as it is written, not as it is stored.
    const exact = cast(isFloat(from) ? cast(value, 'TEXT') : value, 'NUMERIC');
    const size = fn('ABS', to.scale === null ? exact : fn('ROUND', exact, to.scale));
    return when(
      infix(size, '<', to.scale === null ? "'Infinity'" : `1e${to.precision! - to.scale}`),
      context.cast(exact, to),
    );
  }
  if (!isInteger(to)) return context.unsupported(`A cast from ${from.name} to ${to.name}`);
  const whole = isInteger(from) ? value : fn('TRUNC', value);
  const [low, high] = rangeOf(to)!;
  // A float's cast to numeric keeps only 15 digits, so one beyond a bigint goes in two parts.
  const pages = fn('FLOOR', infix(whole, '/', 4096));
  const inParts = loose(`${cast(pages, 'BIGINT')} * 4096.0 + ${cast(`${whole} - ${pages} * 4096`, 'BIGINT')}`);
  const exact = to.kind === 'uint64' && isFloat(from) ? inParts : whole;
  return when(and(infix(whole, '>=', String(low)), infix(whole, '<', String(high + 1n))), context.cast(exact, to));
}

function fromText(text: Sql, to: DataType, context: Context): Sql {
  if (!isNumeric(to)) return parseText(text, to, context);
  const number = fitNumber(cast(text, 'NUMERIC'), types.decimal, to, context);
  if (!isFloat(to)) return when(isNumber(text, context), number);
  const exact = cast(text, 'NUMERIC');
  const overflow = when(`ABS(${exact}) >= ${FLOAT_LIMITS.float64[0]}`, context.cast(`SIGN(${exact}) * 'Infinity'`, to));
  return cases([
    [
      predicate(`${text} ~ '^ *-?[0-9]{1,15}([.][0-9]{1,20})? *$' OR ${isFloatName(text, context).text}`),
      context.cast(text, to),
    ],
    [isNumber(text, context), fn('COALESCE', number, overflow)],
  ]);
}

function toText(value: Sql, from: DataType, lenient: boolean, context: Context): Sql {
  switch (from.kind) {
    case 'float32':
    case 'float64': {
      const text = cast(value, 'TEXT');
      const number = cast(text, 'NUMERIC');
      return cases(
        [
          [infix(value, '=', 0), loose(`${text} || '.0'`)],
          [
            infix(fn('ABS', value), '>=', "'Infinity'"),
            fn('TRANSLATE', fn('REPLACE', text, "'inity'", "''"), "'IN'", "'in'"),
          ],
          [`ABS(${number}) >= 1e-4 AND ABS(${number}) < 1e16`, cast(infix(number, '+', '0.0'), 'TEXT')],
        ],
        text,
      );
    }
    case 'decimal':
      return cast(from.scale === null ? fn('trim_scale', value) : fn('ROUND', value, from.scale), 'TEXT');
    case 'date':
    case 'timestamp':
      // JSON has the ISO form whatever the session's DateStyle.
      return fn('REPLACE', `to_json(${withoutZone(value, from).text}) #>> '{}'`, "'T'", "' '");
    case 'binary': {
      const text = fn('convert_from', value, "'UTF8'");
      return lenient ? when(isUtf8(value), text) : text;
    }
    case 'json':
      return jsonText(value, context);
    default:
      return cast(value, 'TEXT');
  }
}
