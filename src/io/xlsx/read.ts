import { InputError } from '../../types/errors.js';
import { serialText } from '../cells/dates.js';
import type { Grid } from '../grid.js';
import { gridDataset, GridSurvey } from '../grid.js';
import type { Dataset, Input } from '../input.js';
import { bytesOf } from '../input.js';
import type { GridRow } from '../layout.js';
import { findLayout, headOf } from '../layout.js';
import type { Settings } from '../settings.js';
import { MAX_COLUMNS } from './limits.js';
import { XlsxPackage } from './package.js';
import type { Workbook } from './workbook.js';
import { CellText, readWorkbook } from './workbook.js';

/** Cells become text, so that headers, gaps and types are found just as in a CSV file. */
export async function readXlsx(inputs: readonly Input[], given: Settings): Promise<Dataset> {
  const settings: Settings = { ...given, padRows: true, decimalMark: given.decimalMark ?? '.' };
  const survey = new GridSurvey(settings);
  const grids: Grid[] = [];
  const typed = new Set<string>();
  for (const input of inputs) {
    const sheet = await Sheet.open(input, settings);
    const found = findLayout(await sheet.head(), input.name, settings, settings.warn);
    const grid = { file: input.name, layout: found, rows: () => sheet.rows() };
    await survey.observe(found, grid.rows());
    found.names.forEach((name, index) => (sheet.lastTyped[index] ?? 0) >= found.line && typed.add(name));
    grids.push(grid);
  }
  for (const { file, layout } of grids) {
    for (const profile of survey.profilesOf(layout))
      if (!typed.has(profile.name)) profile.keepAsText(settings.warn, file);
  }
  return gridDataset(grids, survey.resolve(grids, false), settings);
}

class Sheet {
  /** For each column, the last line on which it has a cell that is not text. */
  lastTyped: number[] = [];
  /** The number of empty columns left of the table. */
  private margin = 0;

  private constructor(
    private readonly parts: XlsxPackage,
    private readonly workbook: Workbook,
    private readonly settings: Settings,
  ) {}

  static async open(input: Input, settings: Settings): Promise<Sheet> {
    const parts = new XlsxPackage(await bytesOf(input), input.name, settings.signal);
    const workbook = await readWorkbook(parts, settings.sheet);
    if (settings.sheet === undefined && workbook.visibleSheets.length > 1) {
      const names = workbook.visibleSheets.map(name => JSON.stringify(name)).join(', ');
      settings.warn(
        new InputError(`Only the first of the sheets ${names} is read. Pass sheet to choose.`, { file: input.name }),
      );
    }
    return new Sheet(parts, workbook, settings);
  }

  /** The first rows, all of one width. */
  async head(): Promise<GridRow[]> {
    const rows = await headOf(this.rows());
    const starts = rows.map(({ cells }) => cells.findIndex(cell => cell)).filter(start => start >= 0);
    this.margin = starts.length > 0 ? Math.min(...starts) : 0;
    this.lastTyped = [];
    const length = Math.max(0, ...rows.map(({ cells }) => cells.length)) - this.margin;
    return rows.map(row => ({
      ...row,
      cells: Array.from({ length }, (_, at) => row.cells[at + this.margin]?.trim() || null),
    }));
  }

  async *rows(): AsyncGenerator<GridRow[]> {
    const { file } = this.parts;
    const rows: GridRow[] = [];
    const content = new CellText();
    let cells: (string | null)[] = [];
    let cell: Record<string, string> = {};
    let [line, column] = [0, -1];
    const add = (row: GridRow): unknown => row.line > (this.settings.skip ?? 0) && rows.push(row);
    const steps = this.parts.steps(this.workbook.sheetPart, {
      open: (tag, attributes) => {
        if (tag === 'row') {
          const next = Number(attributes.r) || line + 1;
          // An empty row is not stored, but sets a title apart, and is a NULL in a table of one column.
          for (line = Math.max(line + 1, next - 1000); line < next; line++) add({ cells: [null], line, file });
          [cells, line, column] = [[], next, -1];
        } else if (tag === 'c') {
          cell = attributes;
          column = attributes.r ? columnNumber(attributes.r) : column + 1;
        } else content.mark(tag, true);
      },
      text: text => content.add(text),
      close: tag => {
        if (tag === 'row') return add({ cells, line, file });
        if (tag !== 'c') return content.mark(tag, false);
        const isText = cell.t === 's' || cell.t === 'str' || cell.t === 'inlineStr';
        const text = this.textOf(content.take(), cell);
        if (text === '' && !isText) return;
        const at = column - this.margin;
        if (at < 0 || column >= MAX_COLUMNS) {
          throw new InputError(`The cell ${cell.r ?? ''} is outside the table. Pass skipFooter or skip.`, {
            file,
            line,
          });
        }
        while (cells.length < at) cells.push(null);
        cells[at] = text;
        if (!isText) this.lastTyped[at] = line;
      },
    });
    while (!(await steps.next()).done) yield rows.splice(0);
  }

  private textOf(stored: string, { t: kind = 'n', s: style = '0' }: Record<string, string>): string {
    const { strings, styles, startsIn1904 } = this.workbook;
    if (stored === '') return stored;
    if (kind === 's') return strings[Number(stored)] ?? '';
    if (kind === 'b') return stored === '1' || stored === 'true' ? 'true' : 'false';
    const value = Number(stored);
    if (kind !== 'n' || !Number.isFinite(value)) return stored;
    const shown = styles[Number(style)] ?? 'number';
    if (shown !== 'number' && value >= 0 && value < 2_958_466) return serialText(value, shown, startsIn1904);
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return /^-?\d+$/.test(stored) ? stored : value.toExponential();
    return this.settings.decimalMark === ',' ? String(value).replace('.', ',') : String(value);
  }
}

function columnNumber(reference: string): number {
  let number = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) number = number * 26 + (reference.charCodeAt(at) & 31);
  return number - 1;
}
