import { InputError } from '../types/errors.js';
import { countLines } from './decode.js';
import { CHUNK_SIZE, MAX_RECORD_LENGTH } from './input.js';

/**
 * Lets a first pass skip the records that cannot change the inferred types. One regular expression checks them many
 * times faster than they could be parsed, which is what makes it affordable to look at every row of a clean file.
 */
export interface FastPath {
  /** A pattern for one such record, given the types so far. All the ways in which a text matches it must end at one place. */
  pattern(): string | undefined;
  onLeap?(): void;
}

/** Compiling a longer pattern costs more than it saves. */
const MAX_PATTERN_LENGTH = 30_000;

/** Cuts text that arrives in pieces into records. */
export abstract class Scanner<Item> {
  protected text = '';
  protected at = 0;
  protected line = 1;
  /** The most characters in one record so far. */
  longest = 0;
  private skipper: { source: string; expression: RegExp } | undefined;
  /** Each change of the pattern costs a compilation, so the number of records between skips grows with them. */
  private interval = 32;
  private untilSkip = 200;
  private hasParsedSinceSkip = false;

  constructor(protected readonly file: string | undefined) {}

  /** Moves past the next record. If `text` ends before that is certain, it stays where it is and gives undefined. */
  protected abstract next(isLast: boolean): Item | undefined;

  /** What probably made a record too long. */
  protected abstract readonly overlongHint: string;

  /** Each group must be consumed before the next is asked for. */
  async *scan(chunks: AsyncIterable<string> | Iterable<string>, fastPath?: FastPath): AsyncGenerator<Iterable<Item>> {
    let wanted = 0;
    for await (const chunk of chunks) {
      // Joining an array gives a flat string, which is read much faster than the result of `+`.
      this.text = wanted > CHUNK_SIZE ? this.text.slice(this.at) + chunk : [this.text.slice(this.at), chunk].join('');
      this.at = 0;
      // An unfinished record is read again from its start, so waiting until it has doubled keeps the work linear.
      if (this.text.length < wanted) continue;
      yield this.drain(false, fastPath);
      const unfinished = this.text.length - this.at;
      this.checkLength(unfinished, this.line);
      wanted = Math.min(2 * unfinished, MAX_RECORD_LENGTH + 1);
    }
    yield this.drain(true, fastPath);
  }

  protected fault(message: string, line = this.line): InputError {
    return new InputError(message, { file: this.file, line });
  }

  private *drain(isLast: boolean, fastPath: FastPath | undefined): Generator<Item> {
    for (;;) {
      const skipped = fastPath !== undefined && this.untilSkip <= 0;
      if (skipped) this.skipMatching(fastPath);
      const { at, line } = this;
      const item = this.next(isLast);
      if (item === undefined) return;
      this.checkLength(this.at - at, line);
      this.longest = Math.max(this.longest, this.at - at);
      this.untilSkip = skipped ? this.interval : this.untilSkip - 1;
      this.hasParsedSinceSkip = true;
      yield item;
    }
  }

  private skipMatching(fastPath: FastPath): void {
    // Only a record that was parsed can have changed the pattern.
    const source = this.skipper && !this.hasParsedSinceSkip ? this.skipper.source : fastPath.pattern();
    if (source === undefined || source.length > MAX_PATTERN_LENGTH || this.text.length > 3 * CHUNK_SIZE) return;
    if (source !== this.skipper?.source) {
      this.skipper = { source, expression: new RegExp(`(?:${source}){1,200}`, 'y') };
      this.interval = Math.min(this.interval * 2, 4096);
    }
    this.hasParsedSinceSkip = false;
    const { expression } = this.skipper;
    const start = (expression.lastIndex = this.at);
    while (expression.test(this.text)) this.at = expression.lastIndex;
    if (this.at === start) return;
    this.line += countLines(this.text.slice(start, this.at));
    fastPath.onLeap?.();
  }

  private checkLength(length: number, line: number): void {
    if (length <= MAX_RECORD_LENGTH) return;
    throw this.fault(`A row is longer than the limit of 16,777,216 characters. ${this.overlongHint}`, line);
  }
}

export const escapePattern = (text: string): string => text.replace(/[^\w]/g, '\\$&');
