import type { Profile } from '../cells/profile.js';
import type { GridColumn } from '../grid.js';
import { gridDataset, GridSurvey, RowPicker } from '../grid.js';
import type { Dataset, Input } from '../input.js';
import { MAX_NATIVE_RECORD_LENGTH } from '../input.js';
import type { FastPath } from '../scanner.js';
import { escapePattern } from '../scanner.js';
import type { Settings } from '../settings.js';
import type { CsvFile } from './file.js';
import { openCsv } from './file.js';
import type { CsvDialect } from './scanner.js';
import { CsvScanner } from './scanner.js';

export interface CsvSurvey extends Dataset {
  readonly files: readonly CsvFile[];
  readonly columns: readonly GridColumn[];
  /** Whether all files are strict RFC 4180 in UTF-8 with one header, and a plain cast reads every value. */
  readonly isClean: boolean;
  readonly hasBreaksInCells: boolean;
}

/** Reads files once, to learn their columns and whether they are clean. */
export async function surveyCsv(inputs: readonly Input[], settings: Settings): Promise<CsvSurvey> {
  const survey = new GridSurvey(settings);
  const files: CsvFile[] = [];
  let isClean = !settings.skipFooter;
  let hasBreaksInCells = false;
  for (const input of inputs) {
    const file = await openCsv(input, settings);
    const { layout, dialect, source } = file;
    const scanner = new CsvScanner(file.file, dialect);
    const picker = new RowPicker(layout, settings);
    const profiles = survey.profilesOf(layout);
    const fastPath: FastPath = {
      pattern: () => (settings.skipFooter ? undefined : rowPattern(profiles, dialect, scanner)),
      onLeap: () => void (survey.total = undefined),
    };
    await survey.observe(layout, scanner.scan(source.chunks(), fastPath), picker);
    files.push(file);
    hasBreaksInCells ||= scanner.hasBreaksInCells;
    isClean &&=
      source.encoding === 'utf-8' &&
      layout.line === 1 &&
      !picker.isIrregular &&
      isStrict(scanner) &&
      dialect.delimiter < '\x7f' &&
      dialect.delimiter !== ' ' &&
      JSON.stringify([dialect, layout.names]) === JSON.stringify([files[0]!.dialect, files[0]!.layout.names]);
  }
  const columns = survey.resolve(files, files[0]!.dialect.delimiter === ';');
  isClean &&= columns.every(column => column.isPlain);
  return { ...gridDataset(files, columns, settings), files, columns, isClean, hasBreaksInCells };
}

const isStrict = ({ hasPadding, lineEnds, longest }: CsvScanner): boolean =>
  !hasPadding && lineEnds.size <= 1 && !lineEnds.has('\r') && longest <= MAX_NATIVE_RECORD_LENGTH;

/** A pattern for a row with no padding, whose every value is of a kind that its column has seen. */
function rowPattern(profiles: readonly Profile[], dialect: CsvDialect, scanner: CsvScanner): string | undefined {
  const [lineEnd = '\n'] = scanner.lineEnds;
  const { quote } = dialect;
  const delimiter = escapePattern(dialect.delimiter);
  if (lineEnd === '\r' || /[.:+\s-]/.test(dialect.delimiter.replace('\t', ''))) return undefined;
  const bare = `[^${delimiter}${quote}\\r\\n \\t][^${delimiter}\\r\\n]*(?<![ \\t])`;
  const inside = `[^${quote}${scanner.hasBreaksInCells ? '' : '\\r\\n'}]*`;
  const text = quote ? `${bare}|${quote}${inside}(?:${quote}${quote}${inside})*${quote}` : bare;
  const cells = profiles.map(profile => {
    if (profile.isText) return text;
    const values = profile.pattern();
    if (values === undefined || !quote) return values;
    return `${values}|${quote}(?:${values})${dialect.quotesNulls || profile.hasEmptyText ? '?' : ''}${quote}`;
  });
  if (cells.includes(undefined)) return undefined;
  const isUsual = `(?![${delimiter}${quote}]*(?:[\\r\\n]|(?:Total|TOTAL|Grand total|Sum)s?[${delimiter}${quote}:]))`;
  return isUsual + cells.map(cell => `(?:${cell}|)`).join(delimiter) + (lineEnd === '\n' ? '\\n' : '\\r\\n');
}
