import { nullable } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import type { Schema } from '../types/schema.js';
import type { Context, Dialect } from './dialect.js';
import { physicalNames } from './names.js';

/** A query that gives the rows of some columns, for where no table can hold them. */
export function literalRows(
  schema: Schema,
  { columns, length }: { readonly columns: readonly ArrayLike<Datum>[]; readonly length: number },
  context: Context,
): string {
  const { dialect } = context;
  const names = physicalNames(schema.names).map(name => dialect.quote(name));
  // No rows are written as one of NULLs, which gives the columns their types, and is then left out.
  const types = length > 0 ? schema.types : schema.types.map(nullable);
  const rows = Array.from({ length: Math.max(length, 1) }, (_, row) =>
    types.map((type, index) => context.literal(columns[index]![row] ?? null, type)),
  );
  const query = dialect.values(names, types, rows, context);
  return length > 0 ? query : `SELECT * FROM (${query}) AS ${context.freshName('none')} WHERE 1 = 0`;
}

const inlining = new WeakMap<Dialect, Dialect>();

export function inliningMemtables(dialect: Dialect): Dialect {
  if (!inlining.has(dialect)) inlining.set(dialect, { ...dialect, inlinesMemtables: true });
  return inlining.get(dialect)!;
}
