/** Columns that compare in their own way are read as plain text, and an equality still reaches their indexes. */
import type { Options, ValueNode } from '../../../ir/nodes.js';
import type { DataType } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, cast, fn, infix, list, loose, predicate, when } from '../../../sql/fragment.js';
import { constantOf } from '../../../sql/rules/operands.js';
import { inBytes } from './helpers.js';

/** What introspection notes about a column that cannot be read as it is. */
export type StoredColumn = {
  /** The column's type as a path of names, where it must be cast to ours. */
  readonly type?: readonly string[] | undefined;
  /** The column's collation, where it is neither the default nor "C". */
  readonly collation?: readonly string[] | undefined;
  /** Whether it takes some different texts as equal: citext, char(n), or a nondeterministic collation. */
  readonly inexact?: boolean | undefined;
  /** The labels, if it is an enum. */
  readonly labels?: readonly string[] | undefined;
  /** Whether it has no equality as it is stored, as with a domain over an enum. */
  readonly incomparable?: boolean | undefined;
  /** Whether it is a geography of PostGIS, which is read as it is. */
  readonly geography?: boolean | undefined;
};

export function readColumn(
  type: DataType,
  native: Options | undefined,
): ((column: Sql, context: Context) => Sql) | undefined {
  const stored = native as StoredColumn | undefined;
  if (!stored || stored.geography) return undefined;
  return (column, context) => {
    const converted = stored.type ? context.cast(column, type) : column;
    // A cast to text may differ from what PostgreSQL prints, as it does for inet.
    const value =
      type.kind === 'unknown' ? when(infix(fn('num_nulls', column), '=', 0), fn('concat', column)) : converted;
    return (stored.collation ? inBytes(value) : value).with({ stored: column, native });
  };
}

const storedOf = (value: Sql): StoredColumn | undefined => value.facts.native;

/** `value = other`, or IN with several, given the `exact` test on the converted text. */
export function indexedEquality(args: readonly Sql[], values: readonly ValueNode[], exact: Sql, context: Context): Sql {
  if (values[0]!.type.kind !== 'string') return exact;
  const flips = args.length === 2 && !storedOf(args[0]!);
  const [value, ...others] = flips ? args.toReversed() : args;
  const stored = storedOf(value!);
  if (!stored || stored.incomparable) return exact;
  const path = (names: readonly string[]): string => names.map(name => context.dialect.quote(name)).join('.');
  const constants = (flips ? [values[0]] : values.slice(1)).map(constantOf);
  const isBlankPadded = stored.type?.at(-1) === 'bpchar' && !stored.collation;
  let isExact = true;

  const asStored = others.map((other, index) => {
    const constant = constants[index];
    const peer = storedOf(other);
    const isAlike =
      peer && !peer.incomparable && `${peer.type}/${peer.collation}` === `${stored.type}/${stored.collation}`;
    const isPlain = typeof constant === 'string' && (stored.labels?.includes(constant) ?? !constant.endsWith(' '));
    isExact &&= stored.labels || isBlankPadded ? Boolean(isAlike) || isPlain : !stored.inexact;
    if (isAlike) return other.facts.stored!;
    if (isPlain) return other;
    if (stored.labels) {
      // Text that is no label must match nothing, where a cast would fail.
      const labels = cast(fn('enum_range', cast('NULL', path(stored.type!))), 'TEXT[]');
      return cast(when(`${other} = ANY(${labels})`, cast(other, 'TEXT')), path(stored.type!));
    }
    const converted = stored.type ? cast(other, path(stored.type)) : other;
    return stored.collation ? loose(`${converted} COLLATE ${path(stored.collation)}`) : converted;
  });
  const column = value!.facts.stored!;
  const indexed =
    others.length === 1 ? infix(column, '=', asStored[0]!) : predicate(`${column} IN (${list(asStored)})`);
  return isExact ? indexed : and(indexed, exact);
}
