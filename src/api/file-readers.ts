import { InputError } from '../types/errors.js';
import type { DynamicSchema, SchemaShape } from '../types/static.js';
import { checkArities } from './arity.js';
import type { Backend } from './backend.js';
import type {
  AnyReadOptions,
  FileFormat,
  FileInput,
  ReadCsvOptions,
  ReadJsonOptions,
  ReadOptions,
  ReadXlsxOptions,
} from './file-options.js';
import { BACKEND } from './node-key.js';
import { services } from './services.js';
import { Table } from './table/table.js';

type Inputs = FileInput | readonly FileInput[];
type Opened<S> = Promise<Table<{ -readonly [Name in keyof S]: S[Name] } & {}>>;

/** The methods of a connection that open files as tables. Several files make one table, matched by column name. */
export abstract class FileReaders {
  abstract readonly [BACKEND]: Backend;

  /**
   * Opens files in the format that their extension names.
   *
   * @example
   * await sb.memtable([{ n: 1 }]).toCsv('numbers.csv');
   * await (await (await sb.connect()).read('numbers.csv')).execute(); // => [{ n: 1 }]
   */
  read<const S extends SchemaShape = DynamicSchema>(files: Inputs, options?: AnyReadOptions<S>): Opened<S> {
    return open(this[BACKEND], files, options, options?.format);
  }

  /**
   * Opens CSV files, and detects how they are written. What stays ambiguous is an `InputError` or a warning that
   * names the option to pass.
   *
   * @example
   * const con = await sb.connect();
   * const prices = await con.readCsv({ text: 'item;price\ntea;1,50' });
   * await prices.execute(); // => [{ item: 'tea', price: 1.5 }]
   */
  readCsv<const S extends SchemaShape = DynamicSchema>(files: Inputs, options?: ReadCsvOptions<S>): Opened<S> {
    return open(this[BACKEND], files, options, 'csv');
  }

  /**
   * Opens JSON files that hold an array of objects, or JSON Lines.
   *
   * @example
   * const con = await sb.connect();
   * await (await con.readJson({ text: '{"n": 1}\n{"n": 2}' })).execute(); // => [{ n: 1 }, { n: 2 }]
   */
  readJson<const S extends SchemaShape = DynamicSchema>(files: Inputs, options?: ReadJsonOptions<S>): Opened<S> {
    return open(this[BACKEND], files, options, 'json');
  }

  /**
   * Opens Parquet files, or a folder of them whose `column=value` folders become columns.
   *
   * @example
   * await sb.memtable([{ n: 1 }]).toParquet('numbers.parquet');
   * const con = await sb.connect();
   * await (await con.readParquet('numbers.parquet', { schema: { n: '!int64' } })).execute(); // => [{ n: 1 }]
   */
  readParquet<const S extends SchemaShape = DynamicSchema>(files: Inputs, options?: ReadOptions<S>): Opened<S> {
    return open(this[BACKEND], files, options, 'parquet');
  }

  /**
   * Opens Arrow IPC files or streams, Feather included. It needs the package `apache-arrow`.
   *
   * @example
   * import { tableToIPC } from 'apache-arrow';
   * const bytes = tableToIPC(await sb.memtable([{ n: 1 }]).toArrow());
   * await (await (await sb.connect()).readArrow(bytes)).execute(); // => [{ n: 1 }]
   */
  readArrow<const S extends SchemaShape = DynamicSchema>(files: Inputs, options?: ReadOptions<S>): Opened<S> {
    return open(this[BACKEND], files, options, 'arrow');
  }

  /**
   * Opens a sheet of Excel workbooks.
   *
   * @example
   * await sb.memtable([{ n: 1 }]).toXlsx('numbers.xlsx', { sheet: 'Q1' });
   * const con = await sb.connect();
   * await (await con.readXlsx('numbers.xlsx', { sheet: 'Q1' })).execute(); // => [{ n: 1 }]
   */
  readXlsx<const S extends SchemaShape = DynamicSchema>(files: Inputs, options?: ReadXlsxOptions<S>): Opened<S> {
    return open(this[BACKEND], files, options, 'xlsx');
  }

  /**
   * Opens GeoJSON or GeoParquet files. Each feature of GeoJSON is a row, with its properties and its `geometry`.
   *
   * @example
   * const con = await sb.connect();
   * const places = await con.readGeo({ text: '{"type": "Point", "coordinates": [1, 2]}' });
   * await places.cols.geometry.asEwkt().execute(); // => ['SRID=4326;POINT(1 2)']
   */
  readGeo<const S extends SchemaShape = DynamicSchema>(files: Inputs, options?: ReadJsonOptions<S>): Opened<S> {
    return open(this[BACKEND], files, options, 'geo');
  }
}

async function open<S>(
  backend: Backend,
  files: Inputs,
  options: AnyReadOptions | undefined,
  format: FileFormat | undefined,
): Promise<Table<S>> {
  const inputs = Array.isArray(files) ? (files as readonly FileInput[]) : [files as FileInput];
  if (inputs.length === 0) throw new InputError('The list of files to read is empty.');
  options?.signal?.throwIfAborted();
  return new Table(await (await services.files()).read(backend, inputs, { ...options, format }));
}

checkArities(FileReaders);
