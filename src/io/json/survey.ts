import type { Batch } from '../../api/backend.js';
import { nullable, types } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { isRecord } from '../../types/datum.js';
import { InputError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { TextSource } from '../decode.js';
import type { Dataset, Input } from '../input.js';
import { MAX_NATIVE_RECORD_LENGTH, MAX_TABLE_COLUMNS } from '../input.js';
import type { Settings } from '../settings.js';
import { declaredType } from '../settings.js';
import { JsonScanner } from './scanner.js';
import { Shape } from './shape.js';
import { fieldOf, jsonText, valueReader } from './values.js';

export interface JsonSurvey extends Dataset {
  /** How DuckDB can read the files where they are, if it can. */
  readonly layout: 'array' | 'newline_delimited' | 'unstructured' | undefined;
}

const MAX_DOUBLED_PATTERN_LENGTH = 10_000;

/** A row that is no object has the one column `value`. */
const asRecord = (value: unknown): Record<string, unknown> => {
  if (isRecord(value)) return value;
  return value === null ? {} : { value };
};

/** Reads files once, to learn their columns and whether they are clean. */
export async function surveyJson(inputs: readonly Input[], settings: Settings): Promise<JsonSurvey> {
  const { wanted, declared, encoding } = settings;
  const root = new Shape('', settings, undefined, name => declaredType(settings, name) ?? (wanted && types.string));
  const layouts = new Set<JsonSurvey['layout']>();
  let isEmpty = true;
  for (const input of inputs) {
    const source = new TextSource(input, encoding);
    const scanner = new JsonScanner(input.name);
    const pattern = (): string => {
      const space = scanner.isLineByLine ? '[ \\t]*' : '[ \\t\\r\\n]*';
      const general = root.patternOf('object', space);
      const row = general.length > MAX_DOUBLED_PATTERN_LENGTH ? general : `(?:${root.compactPattern()}|${general})`;
      return `${scanner.isArray ? `${space},${space}` : '\\r?\\n'}${row}`;
    };
    let isClean = true;
    for await (const rows of scanner.scan(source.chunks(), { pattern })) {
      for (const row of rows) {
        isEmpty = false;
        isClean &&= isRecord(row.value);
        root.observe(asRecord(row.value), row);
        if (root.fields.size > MAX_TABLE_COLUMNS)
          throw new InputError(`The rows have more than the limit of ${MAX_TABLE_COLUMNS} different keys.`, row);
      }
    }
    isClean &&= source.encoding === 'utf-8' && !source.hasMark && !scanner.hasTrailingComma;
    isClean &&= scanner.longest <= MAX_NATIVE_RECORD_LENGTH;
    const sequence = scanner.isLineByLine ? 'newline_delimited' : 'unstructured';
    const layout = scanner.isArray ? 'array' : sequence;
    layouts.add(isClean ? layout : undefined);
  }
  const present = Schema.of([...root.fields.keys()].map(name => [name, types.string]));
  for (const name of declared.names) {
    if (!isEmpty) present.indexOf(name);
    root.field(name);
  }
  const shapes = [...root.fields].filter(([name]) => !wanted || declared.has(name));
  if (shapes.length === 0) {
    throw new InputError('There are no rows to take the columns from. Pass a schema.', { file: inputs[0]!.name });
  }
  const schema = Schema.of(shapes.map(([name, shape]) => [name, nullable(shape.resolve(settings.warn))]));
  const readers = shapes.map(([, shape], index) => valueReader(schema.types[index]!, shape));

  async function* batches(): AsyncGenerator<Batch<Datum>> {
    for (const input of inputs) {
      for await (const rows of new JsonScanner(input.name).scan(new TextSource(input, encoding).chunks())) {
        const columns = readers.map((): Datum[] => []);
        for (const row of rows) {
          const record = asRecord(row.value);
          schema.names.forEach((name, index) => {
            const datum = readers[index]!(fieldOf(record, name));
            if (datum !== undefined) return void columns[index]!.push(datum);
            const value = jsonText(record[name]).replace(/(?<=^.{60}).+/, '…');
            const problem = `holds ${value}, which is not a valid ${schema.types[index]!.name}`;
            throw new InputError(`The column ${JSON.stringify(name)} ${problem}. Declare another type for it.`, row);
          });
        }
        if (columns[0]!.length > 0) yield { length: columns[0]!.length, columns };
      }
    }
  }
  const isPlain = !isEmpty && layouts.size === 1 && shapes.every(([, shape]) => shape.isPlain);
  return { schema, batches, layout: isPlain ? [...layouts][0] : undefined };
}
