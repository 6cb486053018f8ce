import type { DecodeOptions } from '../types/decode.js';
import { DataTypeError } from '../types/errors.js';
import type { Schema } from '../types/schema.js';
import type { Batch } from './backend.js';
import { typedColumn } from './typed-columns.js';

type Row = Record<string, unknown>;
type RowWriter = (columns: Batch['columns'], length: number, rows: Row[], start: number) => void;

const writers = new WeakMap<Schema, RowWriter>();
/** Below this, compiling a function costs more than it saves. */
const MIN_ROWS_TO_COMPILE = 200;
const MAX_COMPILED_COLUMNS = 1000;
/** V8 makes a hash table of a longer array that starts out empty. */
const MAX_DENSE_ARRAY_LENGTH = 2 ** 25;

/** A `!` that a source could not promise was taken on trust, so it is checked as rows arrive. */
export function checkNotNull(schema: Schema, batch: Batch): void {
  schema.types.forEach((type, index) => {
    const column = batch.columns[index]!;
    // A JSON null is a value, and arrives as null too.
    if (type.nullable || type.kind === 'json' || !Array.isArray(column) || !column.includes(null)) return;
    throw new DataTypeError(
      `The column ${JSON.stringify(schema.names[index])} is declared !${type.name}, but holds a NULL.`,
    );
  });
}

export function toRows(schema: Schema, batches: readonly Batch[]): Row[] {
  const list = new RowList(schema);
  for (const batch of batches) list.add(batch);
  return list.rows;
}

/** Turns batches into the row objects of one result. */
export class RowList {
  readonly rows: Row[] = [];
  private filled = 0;

  constructor(private readonly schema: Schema) {}

  /** With the `total` of all batches, the array need not be copied as it grows. */
  add(batch: Batch, total = 0): void {
    const { schema, rows } = this;
    checkNotNull(schema, batch);
    if (total > rows.length && total <= MAX_DENSE_ARRAY_LENGTH) rows.length = total;
    let write = writers.get(schema);
    if (!write && batch.length >= MIN_ROWS_TO_COMPILE) writers.set(schema, (write = compileWriter(schema.names)));
    (write ?? plainWriter(schema.names))(batch.columns, batch.length, rows, this.filled);
    this.filled += batch.length;
  }
}

/** An object literal gives every row one shape. Names enter the code only as JSON strings. */
function compileWriter(names: readonly string[]): RowWriter {
  if (names.length > MAX_COMPILED_COLUMNS || names.includes('__proto__')) return plainWriter(names);
  const locals = names.map((_, index) => `const c${index} = columns[${index}];`).join('');
  const fields = names.map((name, index) => `${JSON.stringify(name)}: c${index}[i]`).join();
  try {
    return new Function(
      'columns',
      'length',
      'rows',
      'start',
      `${locals} for (let i = 0; i < length; i++) rows[start + i] = {${fields}};`,
    ) as RowWriter;
  } catch {
    // A content security policy may forbid generated code.
    return plainWriter(names);
  }
}

function plainWriter(names: readonly string[]): RowWriter {
  // Assigning to `__proto__` would set the prototype, unless the object already has it as its own.
  const blank = names.includes('__proto__') ? Object.fromEntries(names.map(name => [name, null])) : undefined;
  return (columns, length, rows, start) => {
    for (let index = 0; index < length; index++) {
      const row: Row = blank ? { ...blank } : {};
      for (let at = 0; at < names.length; at++) row[names[at]!] = columns[at]![index];
      rows[start + index] = row;
    }
  };
}

/** With `typed`, numeric columns without NULLs are typed arrays. */
export function toColumnArrays(schema: Schema, batches: readonly Batch[]): unknown[][];
export function toColumnArrays(schema: Schema, batches: readonly Batch[], typed?: DecodeOptions): ArrayLike<unknown>[];
export function toColumnArrays(schema: Schema, batches: readonly Batch[], typed?: DecodeOptions): ArrayLike<unknown>[] {
  let total = 0;
  for (const batch of batches) {
    checkNotNull(schema, batch);
    total += batch.length;
  }
  return schema.types.map((type, at) => {
    const packed =
      typed &&
      typedColumn(
        type,
        batches.map(batch => batch.columns[at]!),
        typed,
      );
    if (packed) return packed;
    const only = batches.length === 1 ? batches[0]!.columns[at] : undefined;
    if (Array.isArray(only) && only.length === total) return only;
    const whole = new Array<unknown>(total);
    let next = 0;
    for (const { columns, length } of batches) {
      const part = columns[at]!;
      for (let index = 0; index < length; index++) whole[next++] = part[index];
    }
    return whole;
  });
}
