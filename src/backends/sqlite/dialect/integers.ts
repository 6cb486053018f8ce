import type { ValueNode } from '../../../ir/nodes.js';
import type { IntegerKind } from '../../../types/data-type.js';
import { INTEGER_RANGES, isInteger } from '../../../types/data-type.js';
import type { Args } from '../../../sql/dialect.js';
import type { Facts } from '../../../sql/facts.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, infix, when } from '../../../sql/fragment.js';
import { builtFrom, isRepeatable } from './javascript.js';

/** Fails with "integer overflow". */
export const OVERFLOW = atom('ABS(1 << 63)');

/** Arithmetic as SQLite does it, where an overflow gives a REAL. */
type Unchecked = NonNullable<Facts['unchecked']>;

/** Whether SQLite holds every value as an INTEGER. */
export const isPlainInteger = ({ type }: ValueNode): boolean => isInteger(type) && type.kind !== 'uint64';

function uncheckedOf(sql: Sql, value: ValueNode): Unchecked {
  const greatest = value.kind === 'literal' ? value.value : INTEGER_RANGES[value.type.kind as IntegerKind][1] + 1n;
  return sql.facts.unchecked ?? { sql, bound: Math.abs(Number(greatest)) };
}

/** A REAL stays a REAL through later arithmetic, so one check serves a whole formula. */
export function integerArithmetic(
  operator: '+' | '-' | '*',
  args: Args,
  values: readonly ValueNode[],
): Sql | undefined {
  if (!values.every(isPlainInteger)) return undefined;
  const [left, right] = values.map((value, index) => uncheckedOf(args[index]!, value)) as [Unchecked, Unchecked];
  const sql = infix(left.sql, operator, right.sql);
  const bound = operator === '*' ? Math.max(left.bound, 1) * Math.max(right.bound, 1) : left.bound + right.bound;
  const fits = bound < 2 ** 63;
  if (!fits && !isRepeatable(builtFrom(args, sql))) return undefined;
  const result = fits ? sql : when(infix(fn('typeof', sql), '=', "'real'"), OVERFLOW, sql);
  return result.with({ unchecked: { sql, bound } });
}
