import type { Files } from '../api/files.js';
import { InputError, UnsupportedOperationError } from '../types/errors.js';
import { surveyCsv } from './csv/survey.js';
import { surveyGeoJson } from './geo-json.js';
import { heldInput, isPath } from './input.js';
import { surveyJson } from './json/survey.js';
import { requireFormat, settingsOf } from './settings.js';
import { store } from './store.js';
import { checkWriteOptions } from './write/options.js';
import { writeToSink, resultOf, textOf } from './write/text.js';

const needsNode = (operation: string): Error =>
  new UnsupportedOperationError(operation, 'this platform', 'it needs Node. A browser reads and writes CSV and JSON');

/** CSV and JSON from content that the caller holds, with no Node module and no DuckDB. */
export const files: Files = {
  async read(backend, given, options) {
    const settings = settingsOf(options, warning => console.warn(warning.message));
    const inputs = given.map(input => {
      if (isPath(input)) throw new InputError('A browser has no paths. Pass { text }, a File, or a fetched Blob.');
      return heldInput(input, settings.signal);
    });
    const format = settings.format ?? requireFormat(inputs.map(input => input.name));
    if (format === 'geo') return store(backend, await surveyGeoJson(inputs, settings), settings.wanted);
    if (format !== 'csv' && format !== 'json') throw needsNode(`Reading ${format}`);
    return store(backend, await (format === 'csv' ? surveyCsv : surveyJson)(inputs, settings), settings.wanted);
  },

  async write(job, format, destination, options) {
    if (format === 'parquet' || format === 'xlsx') throw needsNode(`Writing ${format}`);
    if (isPath(destination)) throw new InputError('A browser has no paths. Pass an object with a write method.');
    checkWriteOptions(format, options);
    await writeToSink(textOf(resultOf(job, options), format, options), destination);
  },

  toFrame: (_, library) => Promise.reject(needsNode(`Making a table of ${library}`)),
};
