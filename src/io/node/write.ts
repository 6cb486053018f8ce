import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { AnyWriteOptions } from '../../api/file-options.js';
import type { WriteFormat } from '../../api/files.js';
import type { Job } from '../../api/job.js';
import { resultOf, textOf } from '../write/text.js';
import { writeAtomically } from './atomic.js';
import { canCopy, copyCsv } from './copy-csv.js';

export async function writeFile(job: Job, format: WriteFormat, file: string, given: AnyWriteOptions): Promise<void> {
  const options = {
    ...given,
    delimiter: given.delimiter ?? delimiterFor(file),
    lines: given.lines ?? /\.(jsonl|ndjson)(\.gz)?$/i.test(file),
  };
  const rows = resultOf(job, options);
  const isCompressed = /\.gz$/i.test(file);
  const isFolder = [options.partitionBy ?? []].flat().length > 0;
  await writeAtomically(file, isFolder ? 'folder' : 'file', async path => {
    if (format === 'parquet') return (await import('./parquet.js')).writeParquet(job, path, options);
    if (format === 'csv' && canCopy(job, options)) return copyCsv(job, path, options, isCompressed);
    const content =
      format === 'xlsx' ? (await import('../xlsx/write.js')).xlsxBytes(rows, options) : textOf(rows, format, options);
    await (isCompressed
      ? pipeline(content, createGzip(), createWriteStream(path))
      : pipeline(content, createWriteStream(path)));
  });
}

function delimiterFor(file: string): string {
  if (/\.(tsv|tab)(\.gz)?$/i.test(file)) return '\t';
  return /\.psv(\.gz)?$/i.test(file) ? '|' : ',';
}
