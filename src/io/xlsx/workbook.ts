import { didYouMean, InputError } from '../../types/errors.js';
import type { XlsxPackage } from './package.js';

export type NumberStyle = 'number' | 'date' | 'timestamp' | 'time';

/** What is needed to read one sheet. */
export interface Workbook {
  readonly sheetPart: string;
  readonly visibleSheets: readonly string[];
  readonly strings: readonly string[];
  readonly styles: readonly NumberStyle[];
  readonly startsIn1904: boolean;
}

/** Spreadsheets write a character that XML cannot hold as `_x0001_`. */
export const unescapeCell = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

export async function readWorkbook(parts: XlsxPackage, wanted: string | number | undefined): Promise<Workbook> {
  const sheets: { name: string; id: string | undefined; isHidden: boolean }[] = [];
  let startsIn1904 = false;
  await parts.visit('xl/workbook.xml', {
    open(tag, attributes) {
      if (tag === 'workbookPr') startsIn1904 ||= /^(1|true)$/.test(attributes.date1904 ?? '');
      if (tag !== 'sheet') return;
      const id = Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1];
      sheets.push({ name: attributes.name ?? '', id, isHidden: /hidden/i.test(attributes.state ?? '') });
    },
  });
  const sheet = sheets.find(({ name, isHidden }, at) =>
    wanted === undefined ? !isHidden : [name, at].includes(wanted),
  );
  if (!sheet) {
    const names = sheets.map(({ name }) => name);
    const known = `${didYouMean(String(wanted), names)} The sheets are ${names.map(name => JSON.stringify(name)).join(', ')}.`;
    throw new InputError(`There is no sheet ${JSON.stringify(wanted ?? 0)}.${known}`, { file: parts.file });
  }
  const targets = new Map<string | undefined, string>();
  await parts.visit('xl/_rels/workbook.xml.rels', {
    open(_, { Id, Type = '', Target = '' }) {
      const part = Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`;
      if (parts.has(part)) targets.set(Id, part).set(Type.replace(/.*\//, '/'), part);
    },
  });
  return {
    sheetPart: targets.get(sheet.id) ?? `part for the sheet ${sheet.name}`,
    visibleSheets: sheets.filter(({ isHidden }) => !isHidden).map(({ name }) => name),
    strings: await readStrings(parts, targets.get('/sharedStrings')),
    styles: await readStyles(parts, targets.get('/styles')),
    startsIn1904,
  };
}

/** Gathers the text of a cell from its runs, without the phonetic guides that Japanese text carries. */
export class CellText {
  private text = '';
  private isOpen = false;
  private isPhonetic = false;

  mark(tag: string, opens: boolean): void {
    if (tag === 'rPh') this.isPhonetic = opens;
    else if (tag === 't' || tag === 'v') this.isOpen = opens && !this.isPhonetic;
  }

  add(text: string): void {
    if (this.isOpen) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.includes('_x') ? unescapeCell(text) : text;
  }
}

async function readStrings(parts: XlsxPackage, part: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  const cell = new CellText();
  if (!part) return strings;
  await parts.visit(part, {
    open: tag => cell.mark(tag, true),
    text: text => cell.add(text),
    close: tag => (tag === 'si' ? strings.push(cell.take()) : cell.mark(tag, false)),
  });
  return strings;
}

async function readStyles(parts: XlsxPackage, part: string | undefined): Promise<NumberStyle[]> {
  const styles: NumberStyle[] = [];
  const codes = new Map<string | undefined, string | undefined>();
  let isInCells = false;
  if (!part) return styles;
  await parts.visit(part, {
    open(tag, { numFmtId, formatCode }) {
      if (tag === 'numFmt') codes.set(numFmtId, formatCode);
      else if (tag === 'cellXfs') isInCells = true;
      else if (tag === 'xf' && isInCells) styles.push(styleOf(Number(numFmtId), codes.get(numFmtId)));
    },
    close: tag => (isInCells &&= tag !== 'cellXfs'),
  });
  return styles;
}

/** Only its format tells a date from a number. Those with no code are built in. */
function styleOf(id: number, code: string | undefined): NumberStyle {
  if (code === undefined) {
    const within = (low: number, high: number): boolean => id >= low && id <= high;
    if (within(18, 21) || within(32, 33) || id === 45 || id === 47) return 'time';
    if (id === 22) return 'timestamp';
    return within(14, 17) || within(27, 36) || within(50, 58) ? 'date' : 'number';
  }
  // A format such as [h]:mm counts elapsed time, which may pass a day.
  if (/\[[hms]+\]/i.test(code)) return 'number';
  const letters = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  const hasClock = /[hs]/i.test(letters);
  if (/[dy]/i.test(letters)) return hasClock ? 'timestamp' : 'date';
  if (hasClock) return 'time';
  return /m/i.test(letters) ? 'date' : 'number';
}
