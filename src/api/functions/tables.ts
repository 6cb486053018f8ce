import { scan } from '../../ir/relations.js';
import { DataTypeError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { SchemaArgument } from '../../types/static-names.js';
import type { FieldIn, InferredColumn, IsAny, NamesIn } from '../../types/static-rules.js';
import type { Declared, Entry, SchemaFrom } from '../../types/static-schema.js';
import type { Dynamic, DynamicSchema, SchemaShape } from '../../types/static.js';
import { checkArity } from '../arity.js';
import type { Frame } from '../exchange/frames.js';
import type { OneOrMany } from '../options.js';
import { checkOptions, checkText, isPlainObject, listOf } from '../options.js';
import { Table } from '../table/table.js';
import { memoryRelation } from './memtable.js';

function parseSchema(written: unknown): Schema {
  if (isPlainObject(written) && Object.keys(written).length > 0) return Schema.parse(written as SchemaShape);
  throw new DataTypeError("A schema is an object with a type for each column, as in { id: '!int64', name: 'string' }.");
}

/**
 * Checks a schema and keeps its static type, so that it can be declared once and used in several places.
 *
 * @example
 * sb.schema({ id: '!int64', price: 'decimal(9,2)' }); // => { id: '!int64', price: 'decimal(9, 2)' }
 */
export function schema<const S extends SchemaShape>(columns: SchemaArgument<S>): Declared<S> {
  checkArity('schema', arguments, 1);
  return parseSchema(columns).toRecord() as Declared<S>;
}

/**
 * A table known only by its name and schema. `con.execute` runs it on a connection that has such a table.
 *
 * @example
 * sb.table('pets', { name: '!string', age: 'int32' }).columns; // => ['name', 'age']
 */
export function table<const S extends SchemaShape>(
  name: string,
  columns: SchemaArgument<S>,
  options?: { readonly database?: OneOrMany<string> | undefined },
): Table<Declared<S>> {
  checkArity('table', arguments, 3);
  const namespace = listOf(checkOptions('table', options, ['database']).database).map(part =>
    checkText('database', part),
  );
  const source = {
    kind: 'table',
    name: checkText("A table's name", name),
    namespace,
    owner: undefined,
    native: undefined,
  } as const;
  return new Table(scan(source, parseSchema(columns)));
}

type RowEntries<Row, Name = NamesIn<Row>> = Name extends string | number
  ? Entry<`${Name}`, InferredColumn<FieldIn<Row, Name>>>
  : never;

interface TypedArrayTypes {
  Int8Array: '!int8';
  Int16Array: '!int16';
  Int32Array: '!int32';
  BigInt64Array: '!int64';
  Uint8Array: '!uint8';
  Uint8ClampedArray: '!uint8';
  Uint16Array: '!uint16';
  Uint32Array: '!uint32';
  BigUint64Array: '!uint64';
  Float32Array: '!float32';
  Float64Array: '!float64';
}

type ColumnType<Column> = Column extends { readonly [Symbol.toStringTag]: infer Tag extends keyof TypedArrayTypes }
  ? TypedArrayTypes[Tag]
  : Column extends ArrayLike<infer Item>
    ? InferredColumn<Item>
    : Dynamic;

type ColumnEntries<Data, Name = keyof Data> = Name extends keyof Data
  ? Entry<`${Name & (string | number)}`, ColumnType<Data[Name]>>
  : never;

type DataEntries<Data> =
  Data extends Iterable<infer Row>
    ? IsAny<Row> extends true
      ? Entry<string, Dynamic>
      : [NamesIn<Row>] extends [never]
        ? Entry<string, Dynamic>
        : RowEntries<Row>
    : ColumnEntries<Data>;

/** Rows, as objects, or columns, as an object of arrays. */
type TableData<Data> = Iterable<object> | { readonly [Name in keyof Data]: ArrayLike<unknown> };

/**
 * A table that holds a copy of JavaScript data: rows, an object of columns, or an Arrow, Arquero or Polars table.
 * Without a schema the types come from the values, and a column with no NULL is typed as never NULL.
 *
 * @example
 * sb.memtable([{ id: 1, tag: 'a' }, { id: 2 }]).schema; // => { id: '!int64', tag: 'string' }
 * await sb.memtable({ day: ['2024-02-29'] }, { schema: { day: 'date' } }).cols.day.year().execute(); // => [2024]
 */
export function memtable<const S extends SchemaShape>(
  data: object,
  options: { readonly schema: SchemaArgument<S> },
): Table<Declared<S>>;
export function memtable(data: Frame, options?: { readonly schema?: undefined }): Table<DynamicSchema>;
export function memtable<const Data extends TableData<Data>>(
  data: Data,
  options?: { readonly schema?: undefined },
): Table<SchemaFrom<IsAny<Data> extends true ? Entry<string, Dynamic> : DataEntries<Data>>>;
export function memtable(data: unknown, options?: { readonly schema?: unknown }): unknown {
  checkArity('memtable', arguments, 2);
  const { schema: written } = checkOptions('memtable', options, ['schema']);
  return new Table(memoryRelation(data, written === undefined ? undefined : parseSchema(written)));
}
