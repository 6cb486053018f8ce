import type { Options } from '../ir/nodes.js';
import type { Integer } from '../types/calendar.js';
import type { Interval } from '../types/datum.js';
import type { Sql } from './fragment.js';

/** What is known about a piece of SQL beyond its text. Rules ask here, and never read the text. */
export interface Facts {
  /** For an integer literal: its value. */
  readonly constant?: Integer | undefined;
  /** For a literal: a plainer spelling, right beside an operand that already has the literal's kind. */
  readonly bare?: string | undefined;
  /** For a literal: whether it is a quoted string or NULL, to which only its surroundings give a type. */
  readonly untyped?: boolean | undefined;
  /** For a column that is read as it is: its quoted name, without that of its table. */
  readonly columnName?: string | undefined;
  /** For a column that the dialect converts on reading: the column as stored, which an index covers. */
  readonly stored?: Sql | undefined;
  /** For such a column: what introspection learnt about it. */
  readonly native?: Options | undefined;
  /** Whether it calls a user's JavaScript function, which must not run twice for a row. */
  readonly callsUdf?: boolean | undefined;
  /** For a number: whether it is known not to be negative. */
  readonly nonNegative?: boolean | undefined;
  /** Whether it went through a check, which in some engines gives it a type that can be NULL. */
  readonly checked?: boolean | undefined;
  /** For a timestamp: whether the engine's own function truncated it. */
  readonly truncated?: boolean | undefined;

  // The rest say what a result was built from, so that a chain of operations converts or checks only its last one.

  /** For an integer with a check for overflow: the arithmetic alone, and the greatest size of its result. */
  readonly unchecked?: { readonly sql: Sql; readonly bound: number } | undefined;
  /** For a decimal: the whole number of its last digit's units. */
  readonly units?: Sql | undefined;
  /** For a float in an engine that computes NULL in place of NaN. */
  readonly formula?: FloatFormula | undefined;
  /** For an interval: those of its parts that may be other than zero. */
  readonly parts?: { readonly [Part in keyof Interval]?: Sql | undefined } | undefined;
  /** For a value in a wrapper that lets it be NULL: the plain value, and the tests of which any makes it NULL. */
  readonly unwrapped?: { readonly plain: Sql; readonly nullTests: readonly Sql[] } | undefined;
}

export interface FloatFormula {
  /** Gives NULL for a NaN. */
  readonly sql: Sql;
  /** The conditions under which the defined result is not NULL. */
  readonly defined: readonly Sql[];
  /** A result other than 0 lies between `10 ** -digits` and `10 ** digits`. Infinite if nothing is known. */
  readonly digits: number;
}
