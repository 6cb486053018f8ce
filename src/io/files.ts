import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Files } from '../api/files.js';
import { DataTypeError } from '../types/errors.js';
import type { Warn } from './cells/profile.js';
import { surveyCsv } from './csv/survey.js';
import { readGeo } from './geo-files.js';
import type { Input } from './input.js';
import { heldInput, isPath } from './input.js';
import { surveyJson } from './json/survey.js';
import { withScratch } from './node/atomic.js';
import { findFiles, isLocal, pathOf } from './node/local-files.js';
import { scanCsv, scanJson } from './node/native-text.js';
import { loadArrow, loadPolars } from './node/peers.js';
import { writeFile } from './node/write.js';
import { requireFormat, settingsOf } from './settings.js';
import { store } from './store.js';
import { checkWriteOptions } from './write/options.js';
import { writeToSink, resultOf, textOf } from './write/text.js';

const emitWarning: Warn = warning => process.emitWarning(warning.message, 'SpoonbillWarning');

export const files: Files = {
  async read(backend, given, options) {
    const settings = settingsOf(options, emitWarning);
    const { wanted, signal } = settings;
    let inputs: Input[] = [];
    for (const input of given) {
      inputs = inputs.concat(
        isPath(input) ? await findFiles(input, settings.format, signal) : heldInput(input, signal),
      );
    }
    const inPlace = backend.readsFiles && inputs.every(isLocal) ? inputs : undefined;
    switch (settings.format ?? requireFormat(inputs.map(input => input.name))) {
      case 'csv':
        return inPlace
          ? scanCsv(backend, inPlace, settings)
          : store(backend, await surveyCsv(inputs, settings), wanted);
      case 'json':
        return inPlace
          ? scanJson(backend, inPlace, settings)
          : store(backend, await surveyJson(inputs, settings), wanted);
      case 'parquet':
        return (await import('./node/parquet.js')).readParquet(backend, inputs, settings);
      case 'geo':
        return readGeo(backend, inputs, settings);
      case 'arrow':
        return store(backend, await (await import('./arrow/read.js')).readArrow(await loadArrow(), inputs), wanted);
      case 'xlsx':
        return store(backend, await (await import('./xlsx/read.js')).readXlsx(inputs, settings), wanted);
    }
  },

  async write(job, format, destination, options) {
    checkWriteOptions(format, options);
    if (isPath(destination)) return writeFile(job, format, pathOf(destination), options);
    if (format === 'parquet' || format === 'xlsx') throw new DataTypeError(`Writing ${format} needs a path.`);
    await writeToSink(textOf(resultOf(job, options), format, options), destination);
  },

  async toFrame(job, library) {
    if (library === 'arrow') return (await import('./arrow/build.js')).buildArrow(await loadArrow(), resultOf(job, {}));
    const polars = await loadPolars();
    // Parquet carries every type exactly, which Polars' constructors for JavaScript values do not.
    return withScratch(async folder => {
      const path = join(folder, 'frame.parquet');
      await writeFile(job, 'parquet', path, {});
      return polars.readParquet(await readFile(path));
    });
  },
};
