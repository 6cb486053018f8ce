import { checkArity } from './api/arity.js';
import type { AnyExpression } from './api/expression.js';
import { Expression } from './api/expression.js';
import { checkComplete, ownerOf } from './api/job.js';
import { RELATION } from './api/node-key.js';
import { checkOptions } from './api/options.js';
import { dialectNamed } from './backends/dialects.js';
import { compile } from './sql/compile.js';
import { DataTypeError, UnsupportedOperationError } from './types/errors.js';

/**
 * The SQL of an expression, in the given dialect, or else in that of its connection, or else in DuckDB's.
 * Runs nothing. A browser bundle holds the SQL compiler only if it calls this.
 *
 * @example
 * const pets = sb.table('pets', { name: 'string' });
 * sb.toSql(pets.limit(3), { dialect: 'postgres' }); // => 'SELECT "name"\nFROM "pets"\nLIMIT 3'
 */
export function toSql(expression: AnyExpression, options?: { readonly dialect?: string | undefined }): string {
  checkArity('toSql', arguments, 2);
  if (!(expression instanceof Expression)) throw new DataTypeError('toSql needs a table or a value expression.');
  const { dialect } = checkOptions('toSql', options, ['dialect']);
  const { relation } = expression[RELATION]();
  checkComplete(relation);
  const owner = dialect === undefined ? ownerOf(relation) : undefined;
  return owner?.dialect ? owner.toSql(relation) : compile(relation, dialectNamed(dialect ?? 'duckdb')).sql;
}

/**
 * Whether a dialect can give the defined answer for an expression. Unlike `con.supports`, it needs no connection.
 *
 * @example
 * sb.supports(sb.array([1, 2]).sort(), { dialect: 'heavydb' }); // => false
 */
export function supports(expression: AnyExpression, options: { readonly dialect: string }): boolean {
  checkArity('supports', arguments, 2);
  try {
    toSql(expression, options);
    return true;
  } catch (error) {
    if (error instanceof UnsupportedOperationError) return false;
    throw error;
  }
}
