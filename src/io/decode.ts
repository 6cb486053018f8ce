import { InputError } from '../types/errors.js';
import type { Input } from './input.js';

const BINARY_MARKS: readonly (readonly [RegExp, string])[] = [
  [/^PAR1\p{Cc}/u, 'a Parquet file. Use readParquet'],
  [/^ARROW1\0/, 'an Arrow file. Use readArrow'],
  [/^PK\p{Cc}{2}/u, 'a zip archive. Unpack it, or use readXlsx for a workbook'],
  [/^\xd0\xcf.\xe0/, 'an old Excel file. Save it as xlsx or CSV'],
  [/^\(\xb5\/\xfd|^BZh\d1AY|^\xfd7zXZ/, 'compressed, and not by gzip. Unpack it first'],
  [/^\xff\xfe\0\0|^\0\0\xfe\xff/, 'UTF-32. Save it as UTF-8'],
];

/** The text of an input. A byte that its encoding does not allow is an error, and is never replaced. */
export class TextSource {
  /** Known once reading has begun. */
  encoding = 'utf-8';
  hasMark = false;

  constructor(
    readonly input: Input,
    private readonly label: string | undefined,
  ) {}

  async *chunks(): AsyncGenerator<string> {
    let decode: ((bytes?: Uint8Array) => string) | undefined;
    let index = 0;
    try {
      for await (const chunk of this.input.chunks()) {
        const text = typeof chunk === 'string' ? chunk : (decode ??= this.decoderFor(chunk))(chunk);
        if (index++ === 0 && text.startsWith('\ufeff')) {
          this.hasMark = true;
          yield text.slice(1);
        } else yield text;
      }
      const rest = decode?.();
      if (rest) yield rest;
    } catch (cause) {
      throw cause instanceof TypeError && decode ? await this.badByte(index, cause) : cause;
    }
  }

  private decoderFor(head: Uint8Array): (bytes?: Uint8Array) => string {
    const file = this.input.name;
    const start = String.fromCharCode(...head.subarray(0, 16));
    const binary = BINARY_MARKS.find(([mark]) => mark.test(start));
    if (binary) throw new InputError(`This is ${binary[1]}.`, { file });
    const label = markedEncoding(start) ?? this.label ?? unmarkedEncoding(start);
    let decoder: InstanceType<typeof TextDecoder>;
    try {
      decoder = new TextDecoder(label, { fatal: true, ignoreBOM: true });
    } catch (cause) {
      const message = `There is no encoding ${JSON.stringify(label)}. Use a label such as 'windows-1252' or 'shift_jis'.`;
      throw new InputError(message, { file, cause });
    }
    this.encoding = decoder.encoding;
    if (this.encoding !== 'utf-8') return bytes => decoder.decode(bytes, { stream: bytes !== undefined });
    // Decoding whole characters at once is many times faster than the decoder's own streaming.
    let held: Uint8Array = new Uint8Array();
    return bytes => {
      if (!bytes) return decoder.decode(held);
      let all = bytes;
      if (held.length > 0) {
        all = new Uint8Array(held.length + bytes.length);
        all.set(held);
        all.set(bytes, held.length);
      }
      const end = wholeCharacters(all);
      held = Uint8Array.from(all.subarray(end));
      return decoder.decode(all.subarray(0, end));
    };
  }

  /** Reads the input again, leniently, to find the place. */
  private async badByte(failedChunk: number, cause: unknown): Promise<InputError> {
    const decoder = new TextDecoder(this.encoding);
    let [line, index, near] = [1, 0, ''];
    for await (const chunk of this.input.chunks()) {
      const text = decoder.decode(chunk as Uint8Array, { stream: true });
      const at = index++ < failedChunk ? -1 : text.indexOf('\ufffd');
      line += countLines(at < 0 ? text : text.slice(0, at));
      if (at < 0) continue;
      near = ` near ${JSON.stringify(/.*\ufffd.*/.exec(text.slice(Math.max(0, at - 15), at + 15))![0])}`;
      break;
    }
    return new InputError(
      `The text${near} is not valid ${this.encoding.toUpperCase()}. Pass the file's encoding, such as { encoding: 'windows-1252' }.`,
      { file: this.input.name, line, cause },
    );
  }
}

function markedEncoding(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (start.startsWith('\xff\xfe')) return 'utf-16le';
  return start.startsWith('\xfe\xff') ? 'utf-16be' : undefined;
}

function unmarkedEncoding(start: string): string {
  if (/^([^\0]\0){2}/.test(start)) return 'utf-16le';
  return /^(\0[^\0]){2}/.test(start) ? 'utf-16be' : 'utf-8';
}

/** The length of `bytes` without a last character that may be unfinished. */
function wholeCharacters(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3; at--) {
    const byte = bytes[at]!;
    if (byte < 0x80) break;
    const characterLength = 2 + Number(byte >= 0xe0) + Number(byte >= 0xf0);
    if (byte >= 0xc0) return bytes.length - at < characterLength ? at : bytes.length;
  }
  return bytes.length;
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
