import type { Batch, Request } from '../../api/backend.js';
import { textWriter } from './dialect/text-input.js';
import type { DataType } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { decoderFor } from '../../types/decode.js';
import { UnsupportedOperationError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { DataBatches } from '../shared/engine.js';
import { textReader } from './text-output.js';
import type { Receiver, TextRow } from './wire.js';

const BATCH_ROWS = 8192;

function cellReader(type: DataType, options: Request['decode']): (text: string) => unknown {
  const read = textReader(type);
  const decode = options === 'datum' ? undefined : decoderFor(type, options);
  return decode ? text => decode(read(text)) : read;
}

/** Decodes rows into columns as they arrive. */
export class RowCollector implements Receiver {
  private readonly readers: ((text: string) => unknown)[];
  private readonly batches: Batch[] = [];
  private columns: unknown[][];
  private length = 0;
  private failure: { error: unknown } | undefined;

  /** With `consume`, each full batch goes to it and is not kept. */
  constructor(
    schema: Schema,
    options: Request['decode'],
    private readonly consume?: Request['consume'],
  ) {
    this.readers = schema.types.map(type => cellReader(type, options));
    this.columns = this.readers.map(() => []);
  }

  row(row: TextRow): void {
    if (this.failure) return;
    const { readers, columns } = this;
    try {
      for (let index = 0; index < readers.length; index++) {
        const text = row[index] as string | null;
        columns[index]!.push(text === null ? null : readers[index]!(text));
      }
      if (++this.length < BATCH_ROWS) return;
      this.endBatch();
      this.consume?.(this.batches.pop()!);
    } catch (error) {
      this.failure = { error };
    }
  }

  /** The rows since the last call. */
  take(): Batch[] {
    if (this.failure) throw this.failure.error;
    if (this.length > 0) this.endBatch();
    return this.batches.splice(0);
  }

  private endBatch(): void {
    this.batches.push({ length: this.length, columns: this.columns });
    this.columns = this.readers.map(() => []);
    this.length = 0;
  }
}

function refuseNul(): never {
  throw new UnsupportedOperationError('A NUL character in a string', 'postgres', 'use the type binary');
}

export function parameterText({ value, type }: { value: Datum; type: DataType }): string | null {
  if (value === null) return null;
  const text = textWriter(type)(value);
  return text.includes('\0') ? refuseNul() : text;
}

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const SPECIAL = /[\\\t\n\r\0]/;
const ALL_SPECIAL = new RegExp(SPECIAL, 'g');
const MAY_BE_SPECIAL = new Set(['string', 'unknown', 'json', 'geometry', 'binary', 'array', 'map', 'struct']);

function copyWriter(type: DataType): (datum: Datum) => string {
  const write = textWriter(type);
  if (!MAY_BE_SPECIAL.has(type.kind)) return write;
  return datum => {
    const text = write(datum);
    return SPECIAL.test(text) ? text.replace(ALL_SPECIAL, char => ESCAPES[char] ?? refuseNul()) : text;
  };
}

/** Small enough that the server reads one while the next is written. */
const CHUNK_LENGTH = 65_536;

/** Rows in COPY's text format. Each chunk holds whole lines. */
export async function* copyChunks(schema: Schema, batches: DataBatches): AsyncGenerator<string> {
  const writers = schema.types.map(copyWriter);
  const last = writers.length - 1;
  let chunk = '';
  for await (const { columns, length } of batches) {
    for (let row = 0; row < length; row++) {
      for (let index = 0; index <= last; index++) {
        const datum = columns[index]![row] as Datum;
        chunk += (datum === null ? '\\N' : writers[index]!(datum)) + (index === last ? '\n' : '\t');
      }
      if (chunk.length < CHUNK_LENGTH) continue;
      yield chunk;
      chunk = '';
    }
  }
  if (chunk) yield chunk;
}
