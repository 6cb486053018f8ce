import type { Place } from '../cells/profile.js';
import { Scanner } from '../scanner.js';
import { parseJson } from './values.js';

export interface JsonRow extends Place {
  readonly value: unknown;
}

export const MAX_DEPTH = 64;
const [LF, QUOTE, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [10, 34, 44, 91, 93, 123, 125];

/** Gives the items of a top-level array, or the values that follow each other as in JSON Lines. */
export class JsonScanner extends Scanner<JsonRow> {
  protected readonly overlongHint = 'Write the rows as one array or as JSON Lines.';
  /** Known once a value has begun. */
  isArray: boolean | undefined;
  hasTrailingComma = false;
  /** Whether each row so far has a line to itself. */
  isLineByLine = true;
  private expects: 'first' | 'comma' | 'item' | 'end' = 'first';
  private breaks = 0;

  protected next(isLast: boolean): JsonRow | undefined {
    const { text } = this;
    let { at, line, expects } = this;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LF) line++;
      if (code <= 32) continue;
      if (expects === 'end') throw this.fault('Text follows the array of rows.', line);
      if (this.isArray === undefined) {
        // If a second array follows on the next line, the first was a row.
        this.isArray = code === OPEN_ARRAY && !/^.*\]\r?\n\[/.test(text.slice(at, at + 65_536));
        [this.at, this.line] = [this.isArray ? at + 1 : at, line];
        if (this.isArray) continue;
      }
      if (!this.isArray) break;
      if (code === CLOSE_ARRAY) {
        this.hasTrailingComma = expects === 'item';
        expects = 'end';
      } else if (expects !== 'comma') break;
      else if (code === COMMA) expects = 'item';
      else throw this.fault('This is not valid JSON: a comma is missing between two rows.', line);
    }
    const end = at < text.length ? this.endOfValue(at, line, isLast) : -1;
    if (end < 0) {
      if (!isLast || (at >= text.length && (!this.isArray || expects === 'end'))) return undefined;
      throw this.fault('The JSON ends too early, so the file may be cut short.', line);
    }
    const source = text.slice(at, end);
    let value: unknown;
    try {
      value = parseJson(source);
    } catch (cause) {
      const { message } = cause as Error;
      const before = source.slice(0, Number(/position (\d+)/.exec(message)?.[1] ?? 0));
      const detail = source[0] === '/' ? 'it has no comments' : message.replace(/ in JSON at position.*/, '');
      throw this.fault(`This is not valid JSON: ${detail}.`, line + before.split('\n').length - 1);
    }
    if (this.isArray || this.breaks > 0 || (expects === 'comma' && line === this.line)) this.isLineByLine = false;
    [this.at, this.line, this.expects] = [end, line + this.breaks, 'comma'];
    return { value, line, file: this.file };
  }

  /** Finds the end by brackets and quotes alone. -1 if the text ends first. */
  private endOfValue(start: number, line: number, isLast: boolean): number {
    const { text } = this;
    let depth = 0;
    this.breaks = 0;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        at = closingQuote(text, at);
        if (at < 0) return -1;
        if (depth === 0) return at + 1;
      } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
        if (++depth > MAX_DEPTH)
          throw this.fault(`A value is nested deeper than the limit of ${MAX_DEPTH} levels.`, line);
      } else if (depth === 0) {
        if (at > start && (code <= 32 || code === COMMA || code === CLOSE_ARRAY)) return at;
      } else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
        if (--depth === 0) return at + 1;
      } else if (code === LF) this.breaks++;
    }
    return isLast && depth === 0 ? text.length : -1;
  }
}

function closingQuote(text: string, open: number): number {
  for (let at = text.indexOf('"', open + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let slashes = 0;
    while (text[at - 1 - slashes] === '\\') slashes++;
    if (slashes % 2 === 0) return at;
  }
  return -1;
}
