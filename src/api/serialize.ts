import type { SerializedExpression } from '../ir/json/format.js';
import { readJson } from '../ir/json/read.js';
import { writeJson } from '../ir/json/write.js';
import { DataTypeError, InputError } from '../types/errors.js';
import { Schema } from '../types/schema.js';
import type { Declared } from '../types/static-schema.js';
import type { DynamicSchema, SchemaShape } from '../types/static.js';
import { checkArity } from './arity.js';
import { checkComplete } from './job.js';
import { NODE } from './node-key.js';
import { checkFlag, checkOptions } from './options.js';
import { Table } from './table/table.js';
import type { AnyUdf } from './udf.js';

export interface DeserializeOptions<S> {
  /** Types the table. It must be exactly the table's schema. */
  readonly schema?: S | undefined;
  /** Admits raw SQL, SQL templates and the engine's own functions. */
  readonly allowSql?: boolean | undefined;
  /** Admits reads of files. */
  readonly allowFiles?: boolean | undefined;
  /** The functions that the expression may call, matched by name and signature. */
  readonly udfs?: readonly AnyUdf[] | undefined;
}

/**
 * A table expression as versioned JSON data. It holds the rows of memtables, but no connection and no code.
 *
 * @example
 * sb.serialize(sb.table('pets', { age: 'int32' }).limit(3)).version; // => 1
 */
export function serialize<S extends SchemaShape>(table: Table<S>): SerializedExpression {
  checkArity('serialize', arguments, 1);
  if (!(table instanceof Table)) throw new DataTypeError('serialize needs a table. For a value, pass its asTable().');
  checkComplete(table[NODE]);
  return writeJson(table[NODE]);
}

/**
 * Rebuilds a table from what `serialize` gave, or from that as text, checking every step. Run it with
 * `con.execute`. It never evaluates code, and admits raw SQL and file reads only when asked to.
 *
 * @example
 * const adults = sb.table('pets', { age: 'int32' }).filter(c => c.age.gt(1));
 * sb.deserialize(JSON.stringify(sb.serialize(adults))).equals(adults); // => true
 */
export function deserialize<const S extends SchemaShape = DynamicSchema>(
  data: unknown,
  options?: DeserializeOptions<S>,
): Table<Declared<S>> {
  checkArity('deserialize', arguments, 2);
  const {
    schema,
    allowSql,
    allowFiles,
    udfs = [],
  } = checkOptions('deserialize', options, ['schema', 'allowSql', 'allowFiles', 'udfs']);
  const permissions = {
    allowSql: checkFlag('allowSql', allowSql),
    allowFiles: checkFlag('allowFiles', allowFiles),
    udfs: udfs.map(udf => udf[NODE]),
  };
  const relation = readJson(typeof data === 'string' ? parse(data) : data, permissions);
  if (schema && !Schema.parse(schema).equals(relation.schema)) {
    throw new DataTypeError(
      `The expression's schema is ${JSON.stringify(relation.schema.toRecord())}, not the one given.`,
    );
  }
  return new Table(relation);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new InputError(`The expression is not JSON: ${(cause as Error).message}`, { cause });
  }
}
