import { columnOf, columnsOf } from '../ir/leaves.js';
import type { Relation } from '../ir/nodes.js';
import { project, scan } from '../ir/relations.js';
import type { Source } from '../ir/sources.js';
import { sameItems } from '../ir/traverse.js';
import { castTo } from '../ir/values.js';
import type { DataType } from '../types/data-type.js';
import { arrayType, mapType, sameType, structType, types, withNullable } from '../types/data-type.js';
import { DataTypeError } from '../types/errors.js';
import { commonType } from '../types/promotion.js';
import { Schema } from '../types/schema.js';

/** Whether a column of the `stored` type can be read as `declared` with nothing lost. */
export function isReadableAs(stored: DataType, declared: DataType): boolean {
  if (stored.kind === 'timestamp' && declared.kind === 'timestamp') return true;
  if (
    stored.kind === 'decimal' &&
    declared.kind === 'decimal' &&
    (stored.precision === null || declared.precision === null)
  )
    return true;
  if (stored.kind === 'unknown' || stored.kind === 'uuid')
    return sameType(stored, declared) || declared.kind === 'string';
  const common = commonType(stored, declared);
  return common !== undefined && sameType(common, declared);
}

function storableType(type: DataType): DataType {
  if (type.kind === 'array') return arrayType(storableType(type.element));
  if (type.kind === 'map') return mapType(storableType(type.key), storableType(type.value));
  if (type.kind === 'struct') return structType([...type.fields].map(([name, field]) => [name, storableType(field)]));
  return type.kind === 'null' ? types.string : type;
}

/** A table has no type for what holds only NULLs, so that is stored as a string. */
export function storable(relation: Relation): Relation {
  const values = columnsOf(relation).map(column => castTo(column, storableType(column.type)));
  return values.every(value => value.kind === 'column') ? relation : project(relation, relation.schema.names, values);
}

/** The schema of a table that was just created. Most engines store a value of an unknown type as its text. */
export function asStored(created: Schema, stored: Schema): Schema {
  const kept = created.entries().map(([name, type]) => {
    const isText = /\bunknown\b/.test(type.name) && !isReadableAs(stored.typeOf(name), type);
    return isText ? withNullable(stored.typeOf(name), type.nullable) : type;
  });
  return new Schema(created.names, kept);
}

/** A scan of a source, as the columns and types that the user declared for it. Other columns are left out. */
export function scanAs(source: Source, stored: Schema, declared: Schema | undefined): Relation {
  return readAs(stored, declared, schema => scan(source, schema));
}

/** Like `scanAs`, for any leaf: `build` gets the stored schema with the declared nullability. */
export function readAs(stored: Schema, declared: Schema | undefined, build: (schema: Schema) => Relation): Relation {
  if (!declared) return build(stored);
  const misfits = declared.entries().filter(([name, type]) => !isReadableAs(stored.typeOf(name), type));
  if (misfits.length > 0) {
    const causes = misfits.map(
      ([name, type]) => `${JSON.stringify(name)} is ${stored.typeOf(name).name}, not ${type.name}`,
    );
    throw new DataTypeError(`The schema does not match the source: ${causes.join('; ')}.`);
  }
  const whole = Schema.of(
    stored
      .entries()
      .map(([name, type]) => [name, declared.has(name) ? withNullable(type, declared.typeOf(name).nullable) : type]),
  );
  const input = build(whole);
  const values = declared
    .entries()
    .map(([name, type]) =>
      type.name === 'decimal' && whole.typeOf(name).kind === 'decimal'
        ? columnOf(input, name)
        : castTo(columnOf(input, name), type),
    );
  return sameItems(whole.names, declared.names) && values.every(value => value.kind === 'column')
    ? input
    : project(input, declared.names, values);
}
