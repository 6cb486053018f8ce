import { Inflate } from 'fflate';
import { SaxesParser } from 'saxes';
import { InputError } from '../../types/errors.js';
import { MAX_RECORD_LENGTH } from '../input.js';

interface Entry {
  readonly isDeflated: boolean;
  readonly data: Uint8Array;
}

export interface XmlVisitor {
  /** Names come without their prefix. */
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const [END_OF_DIRECTORY, DIRECTORY_ENTRY] = [0x06054b50, 0x02014b50];
/** Deflate expands a thousandfold at most, so this bounds the text that one step makes. */
const STEP = 16_384;
const MAX_DEPTH = 64;
const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The zip archive of XML parts that a workbook is. Parts are inflated piece by piece, never whole. */
export class XlsxPackage {
  private readonly entries = new Map<string, Entry>();

  constructor(
    bytes: Uint8Array,
    readonly file: string | undefined,
    private readonly signal: AbortSignal | undefined,
  ) {
    if (bytes[0] === 0xd0 && bytes[1] === 0xcf) {
      throw new InputError('This is an old or a password-protected Excel file. Save it as a plain xlsx.', { file });
    }
    try {
      this.readDirectory(bytes);
    } catch (cause) {
      throw new InputError('This is not an xlsx workbook, or it is cut short.', { file, cause });
    }
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  /** Visits a part, and yields after each piece of it. */
  async *steps(part: string, visitor: XmlVisitor): AsyncGenerator<void> {
    const { file } = this;
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw new InputError(`This is not an xlsx workbook: it has no ${part}.`, { file });
    const parser = new SaxesParser({ position: false });
    let [depth, sinceTag] = [0, 0];
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > MAX_DEPTH) throw new Error(`it is nested deeper than ${MAX_DEPTH} levels`);
      sinceTag = 0;
      visitor.open?.(localName(name), attributes as Record<string, string>);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      visitor.close?.(localName(name));
    });
    parser.on('text', text => visitor.text?.(text));
    parser.on('cdata', text => visitor.text?.(text));
    const decoder = new TextDecoder('utf-8', { fatal: true });
    const parse = (bytes: Uint8Array, isLast: boolean): void => {
      if ((sinceTag += bytes.length) > 2 * MAX_RECORD_LENGTH) throw new Error('a cell is too long');
      parser.write(decoder.decode(bytes, { stream: !isLast }));
      if (isLast) parser.close();
    };
    const inflater = entry.isDeflated ? new Inflate(parse) : { push: parse };
    for (let at = 0; at < entry.data.length; at += STEP) {
      this.signal?.throwIfAborted();
      try {
        inflater.push(entry.data.subarray(at, at + STEP), at + STEP >= entry.data.length);
      } catch (cause) {
        if (cause instanceof InputError) throw cause;
        throw new InputError(`The workbook's ${part} cannot be read: ${(cause as Error).message}`, { file, cause });
      }
      yield;
      await new Promise(resolve => setImmediate(resolve));
    }
  }

  async visit(part: string, visitor: XmlVisitor): Promise<void> {
    const steps = this.steps(part, visitor);
    while (!(await steps.next()).done);
  }

  private readDirectory(bytes: Uint8Array): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const short = (at: number): number => view.getUint16(at, true);
    const long = (at: number): number => view.getUint32(at, true);
    let end = bytes.length - 22;
    while (long(end) !== END_OF_DIRECTORY) end--;
    // Writers that stream may use the 64-bit form, which keeps the real numbers elsewhere.
    let at = long(end + 16) === 0xffffffff ? long(long(end - 12) + 48) : long(end + 16);
    for (; long(at) === DIRECTORY_ENTRY; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
      const nameEnd = at + 46 + short(at + 28);
      let wide = nameEnd;
      while (wide < nameEnd + short(at + 30) && short(wide) !== 1) wide += 4 + short(wide + 2);
      wide -= 4;
      const [, size, header] = [24, 20, 42].map(field =>
        long(long(at + field) === 0xffffffff ? (wide += 8) : at + field),
      );
      const start = header! + 30 + short(header! + 26) + short(header! + 28);
      const name = new TextDecoder().decode(bytes.subarray(at + 46, nameEnd));
      this.entries.set(name.replaceAll('\\', '/').toLowerCase(), {
        isDeflated: short(at + 10) !== 0,
        data: bytes.subarray(start, start + size!),
      });
    }
  }
}
