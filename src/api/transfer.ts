import { columnOf } from '../ir/leaves.js';
import type { Relation } from '../ir/nodes.js';
import { project, scan } from '../ir/relations.js';
import { memorySource } from '../ir/sources.js';
import { castTo } from '../ir/values.js';
import type { DataType } from '../types/data-type.js';
import { isFloat, isInteger, isNumeric, nullable } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { datumReader, describeInput } from '../types/datum.js';
import { DataTypeError } from '../types/errors.js';
import { Schema } from '../types/schema.js';
import type { Backend, Batch, Omissions, Rows } from './backend.js';
import { isReadableAs } from './conform.js';
import type { RunOptions } from './job.js';
import { ownerOf, prepareJob } from './job.js';
import { isPlainObject } from './options.js';
import { readUniformRows } from './read-rows.js';

/** The rows of a relation for `target` to write: as a query if it can run there, else streamed from where it can. */
export async function rowsFor(
  target: Backend,
  relation: Relation,
  options: RunOptions & { readonly onProgress?: Progress },
): Promise<Rows> {
  if (relation.kind === 'scan' && relation.source.kind === 'memory')
    return { kind: 'data', batches: [relation.source] };
  const { backend, request } = await prepareJob(relation, options, ownerOf(relation) ?? target);
  if (backend === target) return { kind: 'query', relation, request };
  backend.check(relation);
  return {
    kind: 'data',
    batches: counted(backend.stream(relation, { ...request, decode: 'datum' }), options.onProgress),
  };
}

type Progress = ((rows: number) => void) | undefined;

async function* counted(batches: AsyncIterable<Batch>, onProgress: Progress): AsyncGenerator<Batch<Datum>> {
  let rows = 0;
  for await (const batch of batches) {
    yield batch as Batch<Datum>;
    onProgress?.((rows += batch.length));
  }
}

/** A relation with the types that a table has for its columns. A conversion that could lose digits must be asked for. */
export function fitToTable(relation: Relation, table: Schema): { relation: Relation; schema: Schema } {
  const { names } = relation.schema;
  const schema = new Schema(
    names,
    names.map(name => table.typeOf(name)),
  );
  const values = schema.entries().map(([name, type]) => {
    const column = columnOf(relation, name);
    if (type.kind === 'unknown' && column.type.kind === 'string') return column;
    if (!isAssignable(column.type, type)) {
      throw new DataTypeError(
        `The column ${JSON.stringify(name)} is ${type.name} in the table, but ${column.type.name} in the rows. Cast it first.`,
      );
    }
    return type.name === 'decimal' && column.type.kind === 'decimal' ? column : castTo(column, type);
  });
  return {
    schema,
    relation: values.every(value => value.kind === 'column') ? relation : project(relation, names, values),
  };
}

function isAssignable(from: DataType, to: DataType): boolean {
  if (isReadableAs(from, to) || (isInteger(from) && isNumeric(to)) || (isNumeric(from) && isFloat(to))) return true;
  if (from.kind === 'array' && to.kind === 'array') return isAssignable(from.element, to.element);
  if (from.kind === 'decimal' && to.kind === 'decimal') return from.scale! <= to.scale!;
  return from.kind === 'string' && ['date', 'time', 'timestamp', 'uuid', 'geometry'].includes(to.kind);
}

/** Plain rows, read as the types that a table has for their columns. A column that no row gives is left out. */
export function rowsAs(given: Iterable<object>, table: Schema): { relation: Relation; omissions?: Omissions } {
  if (!(Symbol.iterator in given)) throw new DataTypeError('The rows to write are a table, or an array of objects.');
  const rows = (Array.isArray(given) ? given : [...given]) as Record<string, unknown>[];
  const uniform = uniformRowsAs(rows, table);
  if (uniform) return { relation: uniform };
  const used = new Set<string>(rows.length === 0 ? table.names : []);
  const named = new Set<string>();
  rows.forEach((row, index) => {
    if (typeof row !== 'object' || row === null || Array.isArray(row))
      throw new DataTypeError(`Row ${index} needs to be an object, but got: ${describeInput(row)}.`);
    for (const name in row) (row[name] === undefined ? named : used).add(name);
  });
  for (const name of [...used, ...named]) table.indexOf(name);
  if (used.size === 0) {
    // An object that keeps its values elsewhere, such as a Map, is not a row of defaults.
    if (!rows.every(isPlainObject)) throw new DataTypeError('The rows to write have no columns.');
    used.add(table.names[0]!);
  }
  const omissions = new Map<string, Uint8Array>();
  const entries = table.entries().filter(([name]) => used.has(name));
  const columns = entries.map(([name, type]) => {
    const read = datumReader(type);
    const isInherited = name in Object.prototype;
    return rows.map((row, index) => {
      const value = isInherited && !Object.hasOwn(row, name) ? undefined : row[name];
      if (value === undefined) {
        if (!omissions.has(name)) omissions.set(name, new Uint8Array(rows.length));
        omissions.get(name)![index] = 1;
        return null;
      }
      try {
        return read(value);
      } catch (cause) {
        throw new DataTypeError(`Column ${JSON.stringify(name)}, row ${index}: ${(cause as Error).message}`, { cause });
      }
    });
  });
  const schema = Schema.of(entries.map(([name, type]) => [name, omissions.has(name) ? nullable(type) : type]));
  return { relation: scan(memorySource(columns, rows.length), schema), ...(omissions.size > 0 && { omissions }) };
}

function uniformRowsAs(rows: readonly Record<string, unknown>[], table: Schema): Relation | undefined {
  const used = new Set(Object.keys(rows[0] ?? {}));
  const schema = Schema.of(table.entries().filter(([name]) => used.has(name)));
  const columns = used.size > 0 ? readUniformRows(rows, schema.names, schema.types) : undefined;
  const hasUndefined = (name: string, index: number): boolean => {
    const column = columns![index]!;
    return Array.isArray(column) && column.includes(null) && rows.some(row => row[name] === undefined);
  };
  return columns && !schema.names.some(hasUndefined) ? scan(memorySource(columns, rows.length), schema) : undefined;
}
