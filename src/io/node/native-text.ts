/** Runs DuckDB's own readers on clean CSV and JSON files, with nothing left for them to guess. */
import type { Relation } from '../../ir/nodes.js';
import type { FileSource, Owner } from '../../ir/sources.js';
import type { CellRule, ColumnTypes } from '../../backends/duckdb/dialect/files.js';
import { physicalNames } from '../../sql/names.js';
import type { DataType } from '../../types/data-type.js';
import { isInteger, isTemporal, types } from '../../types/data-type.js';
import { InputError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { plainPattern } from '../cells/patterns.js';
import { MISSING } from '../cells/profile.js';
import type { CsvSurvey } from '../csv/survey.js';
import { surveyCsv } from '../csv/survey.js';
import { CHUNK_SIZE } from '../input.js';
import { surveyJson } from '../json/survey.js';
import type { Settings } from '../settings.js';
import { scanStored, storable, store } from '../store.js';
import type { Backend } from '../../api/backend.js';
import type { LocalFile } from './local-files.js';
import { sampleOf } from './local-files.js';

/** Checking this much takes about as long as the detection that DuckDB would otherwise run for each query. */
const MAX_BYTES_CHECKED = 16 * 1024 * 1024;
/** DuckDB's own 32 MB are slow to fill, and its detection unpacks that much of a gzip file. This holds the longest line. */
const CSV_BUFFER_BYTES = 2 * 1024 * 1024;
const SAMPLE_PLACES = 24;
const SAMPLE_BYTES = CHUNK_SIZE;

export function fileSource(
  owner: Owner,
  format: FileSource['format'],
  files: readonly LocalFile[],
  options: FileSource['options'],
): FileSource {
  // DuckDB takes every path for a glob.
  const paths = files.map(({ path }) => path.replace(/[*?[]/g, '[$&]'));
  return { kind: 'file', format, paths, options, owner, native: undefined };
}

export const columnTypes = (schema: Schema): ColumnTypes => ({
  types: schema.entries().map(([name, type]) => [name, type.name]),
});

const compressionOf = (files: readonly LocalFile[]): string | undefined => {
  if (files.every(file => file.isCompressed)) return 'gzip';
  return files.some(file => file.isCompressed) ? undefined : 'uncompressed';
};

export async function scanCsv(backend: Backend, files: readonly LocalFile[], settings: Settings): Promise<Relation> {
  const sampled = await surveySample(files, settings);
  const survey = sampled ?? (await surveyCsv(files, settings));
  const compression = compressionOf(files);
  if (!survey.isClean || !compression) return store(backend, survey, settings.wanted);
  const { dialect, layout } = survey.files[0]!;
  const columns = layout.names.map(name => survey.columns.find(({ profile }) => profile.name === name));
  const schema = new Schema(
    layout.names,
    columns.map(column => column?.type ?? types.string),
  );
  const stored = storable(schema);
  const file = files.length === 1 ? files[0]!.name : `${files[0]!.name} or a later file`;
  const rules = columns.map((column): CellRule | null => {
    if (!column) return null;
    const { type, nulls, profile } = column;
    const isChecked = sampled && type.kind !== 'string' && (isLenient(type) || nulls.length > 0);
    if (!isChecked) return nulls.length > 0 ? { nulls } : null;
    const check = { pattern: plainPattern(type), column: profile.name, file };
    return { nulls: [...new Set(['', ...nulls, ...(settings.nullValues ?? MISSING)])], check };
  });
  const source = fileSource(backend, 'csv', files, {
    // Nothing is left to detect, but only a reader that detects estimates its rows, which the plan of a join needs.
    auto_detect: true,
    sample_size: 1,
    auto_type_candidates: ['VARCHAR'],
    // Each buffer is a place where a thread must guess where a row starts.
    ...(survey.hasBreaksInCells ? { multiline: true } : { buffer_size: CSV_BUFFER_BYTES }),
    skip: 0,
    comment: '',
    header: settings.header ?? true,
    delim: dialect.delimiter,
    quote: dialect.quote,
    escape: dialect.quote,
    allow_quoted_nulls: dialect.quotesNulls,
    hive_partitioning: false,
    compression,
    columns: columnTypes(stored),
    cells: rules.some(rule => rule) ? rules : undefined,
  });
  return scanStored(source, stored, schema, settings.wanted ?? survey.schema);
}

/** Whether DuckDB changes a text that does not fit, as it rounds 1.5 to an integer or drops an offset. */
const isLenient = (type: DataType): boolean => isInteger(type) || isTemporal(type) || type.kind === 'decimal';

/** The survey of a sample, if the files are large and nothing in the sample is unusual. */
async function surveySample(files: readonly LocalFile[], settings: Settings): Promise<CsvSurvey | undefined> {
  // DuckDB does not notice a gzip file that is cut short, so those are read through.
  const isLarge = (file: LocalFile): boolean => !file.isCompressed && file.size > 2 * SAMPLE_PLACES * SAMPLE_BYTES;
  const total = files.reduce((sum, file) => sum + file.size, 0);
  if (settings.scanAll || total <= MAX_BYTES_CHECKED || !files.some(isLarge)) return undefined;
  const samples = files.map(file => (isLarge(file) ? sampleOf(file, SAMPLE_PLACES, SAMPLE_BYTES) : file));
  // The lines of a sample are not those of the file, so a warning or an error is left for the full scan to report.
  const warn = (warning: InputError): never => {
    throw warning;
  };
  try {
    const survey = await surveyCsv(samples, { ...settings, warn });
    return survey.isClean && compressionOf(files) ? survey : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export async function scanJson(backend: Backend, files: readonly LocalFile[], settings: Settings): Promise<Relation> {
  const survey = await surveyJson(files, settings);
  const { schema, layout } = survey;
  const compression = compressionOf(files);
  if (!layout || !compression || physicalNames(schema.names) !== schema.names)
    return store(backend, survey, settings.wanted);
  const options = {
    format: layout,
    records: true,
    hive_partitioning: false,
    compression,
    columns: columnTypes(schema),
  };
  return scanStored(fileSource(backend, 'json', files, options), schema, schema, settings.wanted);
}
