import { InputError } from '../../types/errors.js';
import { TextSource } from '../decode.js';
import type { Grid } from '../grid.js';
import type { Input } from '../input.js';
import type { GridRow } from '../layout.js';
import { mostCommon, findLayout, HEAD_ROWS, headerPosition, headOf, isBlank } from '../layout.js';
import type { Settings } from '../settings.js';
import type { CsvDialect } from './scanner.js';
import { CsvScanner } from './scanner.js';

export interface CsvFile extends Grid {
  readonly source: TextSource;
  readonly dialect: CsvDialect;
}

/** Of those that fit equally well, the earlier wins: commas are common inside the values of the others. */
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_LENGTH = 50_000;

/** Finds out from its first lines how a file is written. */
export async function openCsv(input: Input, settings: Settings): Promise<CsvFile> {
  const file = input.name;
  const source = new TextSource(input, settings.encoding);
  let sample = '';
  for await (const text of source.chunks()) if ((sample += text).length > SAMPLE_LENGTH) break;
  // Excel takes the separator from a first line such as `sep=;`.
  const announced = /^"?sep=([^"\r\n])"?[\r\n]/i.exec(sample)?.[1];
  const skip = settings.skip ?? (announced ? 1 : 0);
  const base = { quote: settings.quote ?? '"', trim: settings.trim ?? true, skip, quotesNulls: false };
  const delimiter =
    settings.delimiter ??
    announced ??
    (await detectDelimiter(sample, base)) ??
    (/\.(tsv|tab)(\.gz)?$/i.test(file ?? '') ? '\t' : ',');
  const scanner = new CsvScanner(file, { ...base, delimiter });
  const head = await headOf(scanner.scan(sample.length > SAMPLE_LENGTH ? source.chunks() : [sample]));
  const dialect = { ...base, delimiter, quotesNulls: !scanner.hasBareFields };
  return {
    file,
    source,
    dialect,
    layout: findLayout(head, file, settings, settings.warn),
    rows: () => new CsvScanner(file, dialect).scan(source.chunks()),
  };
}

/** The delimiter that splits the header, and gives the most rows the same number of fields. */
async function detectDelimiter(sample: string, base: Omit<CsvDialect, 'delimiter'>): Promise<string | undefined> {
  let best: { delimiter: string; score: number } | undefined;
  for (const delimiter of DELIMITERS) {
    if (!sample.includes(delimiter)) continue;
    const head: GridRow[] = [];
    let isBroken = false;
    try {
      await headOf(new CsvScanner(undefined, { ...base, delimiter }).scan([sample]), head);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      isBroken = sample.length <= SAMPLE_LENGTH || head.length < HEAD_ROWS / 10;
    }
    const header = head[headerPosition(head)];
    if (!header || header.cells.length < 2) continue;
    const widths = head.filter(row => !isBlank(row)).map(row => row.cells.length);
    const width = mostCommon(widths);
    const agreement = widths.filter(other => other === width).length / widths.length;
    const score =
      width < 2 || isBroken ? 0 : agreement + (header.cells.length === width ? 1 : 0) - head.indexOf(header) / 1000;
    if (!best || score > best.score) best = { delimiter, score };
  }
  return best?.delimiter;
}
