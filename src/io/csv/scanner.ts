import type { GridRow } from '../layout.js';
import { Scanner } from '../scanner.js';

export interface CsvDialect {
  readonly delimiter: string;
  /** Empty if nothing is quoted. */
  readonly quote: string;
  readonly trim: boolean;
  /** The number of lines to pass over unread. */
  readonly skip: number;
  /** Whether `""` is NULL, as it is in a file that quotes every field. */
  readonly quotesNulls: boolean;
}

const [TAB, LF, CR, SPACE] = [9, 10, 13, 32];
const QUOTE_ADVICE = `Pass { quote: '' } if the file uses no quoting.`;

/** Reads RFC 4180 records, with any line ends and with spaces around fields. */
export class CsvScanner extends Scanner<GridRow> {
  protected readonly overlongHint = `A quote may be left open. ${QUOTE_ADVICE}`;
  readonly lineEnds = new Set<string>();
  hasPadding = false;
  hasBareFields = false;
  hasBreaksInCells = false;
  private readonly delimiter: number;
  private readonly quote: number;
  private breaks = 0;

  constructor(
    file: string | undefined,
    private readonly dialect: CsvDialect,
  ) {
    super(file);
    this.delimiter = dialect.delimiter.charCodeAt(0);
    this.quote = dialect.quote ? dialect.quote.charCodeAt(0) : -1;
  }

  protected next(isLast: boolean): GridRow | undefined {
    const { text, delimiter, quote } = this;
    const { length } = text;
    while (this.line <= this.dialect.skip) {
      const rest = /[\r\n]/g;
      rest.lastIndex = this.at;
      if (!rest.test(text) || !this.endLine(rest.lastIndex - 1, isLast)) return undefined;
    }
    if (this.at >= length) return undefined;
    const cells: (string | null)[] = [];
    this.breaks = 0;
    for (let at = this.at; ; at++) {
      let start = at;
      if (this.dialect.trim) while (this.isPadding(start)) start++;
      if (start > at) this.hasPadding = true;
      if (start < length && text.charCodeAt(start) === quote) {
        at = this.readQuoted(start, cells, isLast);
        if (at < 0) return undefined;
      } else {
        for (at = start; at < length; at++) {
          const code = text.charCodeAt(at);
          if (code === delimiter || code === LF || code === CR) break;
        }
        let end = at;
        if (this.dialect.trim) while (end > start && this.isPadding(end - 1)) end--;
        if (end < at && (at < length || isLast)) this.hasPadding = true;
        if (end > start || at > this.at) this.hasBareFields ||= at < length || isLast;
        cells.push(end > start ? text.slice(start, end) : null);
      }
      if (at < length && text.charCodeAt(at) === delimiter) continue;
      const { line, file } = this;
      if (!this.endLine(at, isLast)) return undefined;
      this.line += this.breaks;
      this.hasBreaksInCells ||= this.breaks > 0;
      return { cells, line, file };
    }
  }

  private isPadding(at: number): boolean {
    const code = at < this.text.length ? this.text.charCodeAt(at) : 0;
    return (code === SPACE || code === TAB) && code !== this.delimiter;
  }

  /** Adds the field that opens at `start`, and gives the position after it, or -1 if the text ends first. */
  private readQuoted(start: number, cells: (string | null)[], isLast: boolean): number {
    const { text } = this;
    const { quote, quotesNulls } = this.dialect;
    let close = text.indexOf(quote, start + 1);
    let isEscaped = false;
    while (close >= 0 && text[close + 1] === quote) {
      isEscaped = true;
      close = text.indexOf(quote, close + 2);
    }
    const line = this.line + this.breaks;
    if (close < 0) {
      if (!isLast) return -1;
      throw this.fault(`A quote opens here and never closes, so the file may be cut short. ${QUOTE_ADVICE}`, line);
    }
    const value = text.slice(start + 1, close);
    this.breaks += value.match(/\r\n?|\n/g)?.length ?? 0;
    if (isEscaped) cells.push(value.replaceAll(quote + quote, quote));
    else cells.push(value === '' && quotesNulls ? null : value);
    let at = close + 1;
    for (; this.isPadding(at); at++) this.hasPadding = true;
    if (at < text.length && ![this.delimiter, LF, CR].includes(text.charCodeAt(at))) {
      throw this.fault(`Text follows a closing quote. A quote inside a value is written twice. ${QUOTE_ADVICE}`, line);
    }
    return at;
  }

  private endLine(at: number, isLast: boolean): boolean {
    const { text } = this;
    if (!isLast && (at >= text.length || (at === text.length - 1 && text[at] === '\r'))) return false;
    const end = text.startsWith('\r\n', at) ? '\r\n' : text.charAt(at);
    if (end) this.lineEnds.add(end);
    this.at = at + end.length;
    this.line++;
    return true;
  }
}
