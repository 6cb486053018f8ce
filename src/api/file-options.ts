import type { InputError } from '../types/errors.js';
import type { SchemaShape } from '../types/static.js';
import type { RunOptions } from './job.js';

/** A path, a glob or a `file:` URL; or the content itself, as text, bytes, a `Blob` or a `File`. */
export type FileInput = string | URL | Blob | Uint8Array | { readonly text: string; readonly name?: string };

export interface ReadOptions<S extends SchemaShape = SchemaShape> {
  /** Types the table and keeps only these columns. The file is checked against it. */
  readonly schema?: S | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** For the formats that do not store the types of their columns. */
export interface InferOptions<S extends SchemaShape = SchemaShape> extends ReadOptions<S> {
  /** The types of some columns. The others are inferred. */
  readonly types?: SchemaShape | undefined;
  /** The texts that mean NULL in every column. By default `NA`, `N/A`, `NULL` and similar texts do so in columns that are not text. */
  readonly nullValues?: readonly string[] | undefined;
  /** How to read a date such as `01/02/2024`: day, month or year first. */
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd' | undefined;
  /** Gets each warning. By default warnings are printed. */
  readonly onWarning?: ((warning: InputError) => void) | undefined;
}

export interface GridOptions<S extends SchemaShape = SchemaShape> extends InferOptions<S> {
  /** Whether the first row holds the names of the columns; true by default. */
  readonly header?: boolean | undefined;
  /** Names for the columns, in place of the header's. */
  readonly names?: readonly string[] | undefined;
  /** The number of lines above the table. By default title rows are detected. */
  readonly skip?: number | undefined;
  /** The number of rows to leave out at the end, such as totals. */
  readonly skipFooter?: number | undefined;
  /** Keeps a row without any value as a row of NULLs. */
  readonly keepEmptyRows?: boolean | undefined;
  /** The decimal mark. The other one may group thousands. */
  readonly decimalMark?: '.' | ',' | undefined;
}

export interface ReadCsvOptions<S extends SchemaShape = SchemaShape> extends GridOptions<S> {
  /** One character. By default a comma, a semicolon, a tab or a bar is detected. */
  readonly delimiter?: string | undefined;
  /** `'"'` by default; `''` for a file that quotes nothing. */
  readonly quote?: string | undefined;
  /** A label such as `'windows-1252'` or `'shift_jis'`. UTF-8 and UTF-16 need none. */
  readonly encoding?: string | undefined;
  /** Whether to drop the spaces around a value that has no quotes; true by default. */
  readonly trim?: boolean | undefined;
  /** Fills a row that has too few fields with NULLs. */
  readonly padRows?: boolean | undefined;
  /** Infers types from every row of a large file too, not from a sample. */
  readonly scanAll?: boolean | undefined;
}

export interface ReadJsonOptions<S extends SchemaShape = SchemaShape> extends InferOptions<S> {
  /** A label such as `'windows-1252'`. UTF-8 and UTF-16 need none. */
  readonly encoding?: string | undefined;
}

export interface ReadXlsxOptions<S extends SchemaShape = SchemaShape> extends GridOptions<S> {
  /** A name, or a position from 0. The first visible sheet by default. */
  readonly sheet?: string | number | undefined;
}

export type FileFormat = 'csv' | 'json' | 'parquet' | 'arrow' | 'xlsx' | 'geo';

export interface AnyReadOptions<S extends SchemaShape = SchemaShape> extends ReadCsvOptions<S>, ReadXlsxOptions<S> {
  /** In place of the one that the extension names. */
  readonly format?: FileFormat | undefined;
}

/** Takes text in pieces, as `process.stdout` or an HTTP response does. A promise that `write` returns is awaited. */
export interface TextSink {
  write(text: string): unknown;
}

export interface WriteOptions extends Pick<RunOptions, 'params' | 'signal'> {
  /** Gets the number of rows written so far. */
  readonly onProgress?: ((rows: number) => void) | undefined;
}

export interface WriteCsvOptions extends WriteOptions {
  /** A comma by default, or a tab for a `.tsv` file. */
  readonly delimiter?: string | undefined;
  /** Whether to write the names of the columns; true by default. */
  readonly header?: boolean | undefined;
  /** Puts `'` before a text that a spreadsheet would run as a formula. */
  readonly escapeFormulas?: boolean | undefined;
  /** Starts with a byte-order mark, which Excel needs to recognise UTF-8. */
  readonly bom?: boolean | undefined;
}

export interface WriteJsonOptions extends WriteOptions {
  /** One object a line, not one array. The default for a `.jsonl` or `.ndjson` file. */
  readonly lines?: boolean | undefined;
}

export interface WriteParquetOptions extends WriteOptions {
  /** Writes a folder with a `column=value` folder for each value of these columns. */
  readonly partitionBy?: string | readonly string[] | undefined;
  /** `'snappy'` by default. */
  readonly compression?: 'snappy' | 'zstd' | 'gzip' | 'uncompressed' | undefined;
}

export interface WriteXlsxOptions extends WriteOptions {
  /** `'Sheet1'` by default. */
  readonly sheet?: string | undefined;
}

export interface WriteGeoJsonOptions extends WriteOptions {
  /** The column that is the features' geometry, where there are several. */
  readonly geometry?: string | undefined;
}

export type AnyWriteOptions = WriteGeoJsonOptions &
  WriteCsvOptions &
  WriteJsonOptions &
  WriteParquetOptions &
  WriteXlsxOptions;
