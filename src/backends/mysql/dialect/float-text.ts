import type { DataType } from '../../../types/data-type.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cases, cast, fn, infix, predicate, when } from '../../../sql/fragment.js';
import { double, isMariaDb, signed } from './engine.js';
import type { Context } from '../../../sql/dialect.js';

/** Without a length MariaDB allows 22 characters, and cuts a longer number when it stores a step. */
export const NUMBER_TEXT = 'CHAR(40)';

/** The shortest digits of a double. MySQL's own cast drops those beyond 22 characters, which its JSON keeps. */
export const floatDigits = (value: Sql, context: Context): Sql =>
  isMariaDb(context)
    ? cast(value, NUMBER_TEXT)
    : atom(`TRIM(TRAILING '.0' FROM ${cast(cast(value, 'JSON'), NUMBER_TEXT)})`);

/** The double with the fewest digits that is the same float32. */
function shortestSingle(value: Sql): Sql {
  const magnitude = signed(fn('FLOOR', fn('LOG10', fn('ABS', value))));
  const withDigits = (digits: number): Sql => {
    const exponent = infix(magnitude, '-', digits - 1);
    return double(fn('CONCAT', signed(infix(value, '/', fn('POWER', 10, exponent))), "'e'", exponent));
  };
  const tries = [6, 7, 8].map(withDigits).map(short => [infix(cast(short, 'FLOAT'), '=', value), short] as const);
  return cases([[infix(value, '=', 0), value], ...tries], withDigits(9));
}

/** The engines print the shortest digits too, but choose differently when to use an exponent. */
export function floatToText(given: Sql, type: DataType, context: Context): Sql {
  const value = type.kind === 'float32' ? shortestSingle(given) : double(given);
  const size = fn('ABS', given);
  const text = floatDigits(value, context);
  const mantissa = fn('SUBSTRING_INDEX', text, "'e'", 1);
  const digits = fn('REGEXP_REPLACE', mantissa, "'^-?[0.]*+(?<=.)|[.]'", "''");
  const small = fn(
    'CONCAT',
    when(infix(given, '<', 0), "'-'", "''"),
    fn('REGEXP_REPLACE', fn('INSERT', fn('CONCAT', digits, "' '"), 2, 0, "'.'"), "'[.]? '", "''"),
    "'e-'",
    fn(
      'LPAD',
      infix(infix(fn('LENGTH', fn('SUBSTRING_INDEX', text, "'.'", -1)), '-', fn('LENGTH', digits)), '+', 1),
      2,
      "'0'",
    ),
  );
  const padded = when(predicate(`${text} LIKE '%e-_'`), fn('REPLACE', text, "'e-'", "'e-0'"), text);
  const isTiny = and(
    infix(size, '>', 0),
    infix(size, '<', type.kind === 'float32' ? `${Math.fround(1e-4)}e0` : '1e-4'),
  );
  return cases(
    [
      [infix(size, '>=', '1e16'), fn('REPLACE', text, "'e'", "'e+'")],
      [isTiny, when(fn('LOCATE', "'e'", text), padded, small)],
      [infix(given, '=', fn('FLOOR', given)), fn('CONCAT', cast(value, 'DECIMAL(17, 0)'), "'.0'")],
    ],
    text,
  );
}
