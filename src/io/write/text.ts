import type { Batch } from '../../api/backend.js';
import type { AnyWriteOptions, TextSink, WriteCsvOptions, WriteOptions } from '../../api/file-options.js';
import type { Job } from '../../api/job.js';
import { checkNotNull } from '../../api/results.js';
import { isNumeric, isTemporal } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { describeInput } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import { geoJsonText } from '../geo-json.js';
import type { Dataset } from '../input.js';
import { escapePattern } from '../scanner.js';
import { cellFormatter, jsonFormatter } from './values.js';

/** What a spreadsheet takes for the start of a formula. */
export const FORMULA_START = '^[=+@\\t\\r-]';

/** The texts that would be split, trimmed or taken for NULL without quotes. */
export const needsQuotes = (delimiter: string): string =>
  `["\\r\\n${delimiter === '\t' ? '\\t' : escapePattern(delimiter)}]|^[ \\t]|[ \\t]$|^$`;

/** The result of a query. */
export function resultOf({ backend, relation, request }: Job, { onProgress }: WriteOptions): Dataset {
  backend.check(relation);
  const { schema } = relation;
  async function* batches(): AsyncGenerator<Batch<Datum>> {
    let rows = 0;
    for await (const batch of backend.stream(relation, { ...request, decode: 'datum' })) {
      checkNotNull(schema, batch);
      if (batch.length > 0) yield batch as Batch<Datum>;
      rows += batch.length;
      onProgress?.(rows);
    }
  }
  return { schema, batches };
}

function fieldWriter({ delimiter = ',', escapeFormulas }: WriteCsvOptions): (text: string, isFree?: boolean) => string {
  const [special, formula] = [new RegExp(needsQuotes(delimiter)), new RegExp(FORMULA_START)];
  return (given, isFree = true) => {
    const text = escapeFormulas && isFree && formula.test(given) ? `'${given}` : given;
    return special.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
}

export function headerFields({ names }: Schema, options: WriteCsvOptions): string[] {
  const field = fieldWriter(options);
  // A reader could take any of these for the delimiter.
  return names.map(name => field(name).replace(/^[^"]*[,;|\t][^"]*$/, '"$&"'));
}

async function* csvText({ schema, batches }: Dataset, options: WriteCsvOptions): AsyncGenerator<string> {
  const { delimiter = ',' } = options;
  const field = fieldWriter(options);
  const formats = schema.types.map((type): ((datum: Datum) => string) => {
    const format = cellFormatter(type);
    const isFixed = isNumeric(type) || isTemporal(type) || type.kind === 'boolean';
    return isFixed && /[,;|\t]/.test(delimiter) ? format : datum => field(format(datum), !isFixed);
  });
  let text = options.bom ? '\ufeff' : '';
  if (options.header ?? true) text += `${headerFields(schema, options).join(delimiter)}\n`;
  for await (const { columns, length } of batches()) {
    for (let row = 0; row < length; row++) {
      for (let at = 0; at < formats.length; at++) {
        const datum = columns[at]![row]!;
        text += (datum === null ? '' : formats[at]!(datum)) + (at === formats.length - 1 ? '\n' : delimiter);
      }
    }
    yield text;
    text = '';
  }
  if (text) yield text;
}

async function* jsonText({ schema, batches }: Dataset, lines: boolean): AsyncGenerator<string> {
  const keys = schema.names.map((name, at) => `${at === 0 ? '{' : ','}${JSON.stringify(name)}:`);
  const formats = schema.types.map(jsonFormatter);
  let isFirst = true;
  for await (const { columns, length } of batches()) {
    let text = '';
    for (let row = 0; row < length; row++, isFirst = false) {
      if (!lines) text += isFirst ? '[\n' : ',\n';
      for (let at = 0; at < formats.length; at++) text += keys[at]! + formats[at]!(columns[at]![row]!);
      text += lines ? '}\n' : '}';
    }
    yield text;
  }
  if (!lines) yield isFirst ? '[]\n' : '\n]\n';
}

export function textOf(
  dataset: Dataset,
  format: 'csv' | 'json' | 'geo',
  options: AnyWriteOptions,
): AsyncIterable<string> {
  if (format === 'geo') return geoJsonText(dataset, options);
  return format === 'csv' ? csvText(dataset, options) : jsonText(dataset, options.lines ?? false);
}

interface NodeWritable {
  write(text: string, done: (error?: Error | null) => void): boolean;
}

/** Writes no faster than the sink takes it, and leaves the sink open. */
export async function writeToSink(texts: AsyncIterable<string>, sink: TextSink): Promise<void> {
  if (typeof sink?.write !== 'function') {
    throw new DataTypeError(`${describeInput(sink)} is neither a path nor an object with a write method.`);
  }
  for await (const text of texts) {
    if (!('writableEnded' in sink)) await sink.write(text);
    else {
      await new Promise<void>((resolve, reject) =>
        (sink as unknown as NodeWritable).write(text, error => (error ? reject(error) : resolve())),
      );
    }
  }
}
