import type { Batch } from '../api/backend.js';
import type { FileInput } from '../api/file-options.js';
import type { Datum } from '../types/datum.js';
import { describeInput } from '../types/datum.js';
import { InputError } from '../types/errors.js';
import type { Schema } from '../types/schema.js';

/** Content that can be read from its start any number of times. */
export interface Input {
  readonly name: string | undefined;
  /** Bytes, already decompressed, or else text. A piece is valid until the next is asked for. */
  chunks(): AsyncIterable<Uint8Array | string>;
}

/** Rows of a known schema that can be read any number of times. */
export interface Dataset {
  readonly schema: Schema;
  batches(): AsyncIterable<Batch<Datum>>;
}

/** V8 gives a much larger string pages of its own, which makes reading several times slower. */
export const CHUNK_SIZE = 56 * 1024;
/** The most characters in a CSV record or a JSON row. */
export const MAX_RECORD_LENGTH = 16 * 1024 * 1024;

export const MAX_TABLE_COLUMNS = 16_384;
/** Records up to this length suit DuckDB's readers. */
export const MAX_NATIVE_RECORD_LENGTH = 512 * 1024;

export const isGzip = (head: Uint8Array): boolean => head[0] === 0x1f && head[1] === 0x8b;

export const isPath = (given: unknown): given is string | URL => typeof given === 'string' || given instanceof URL;

/** Text, bytes or a Blob that the caller holds. */
export function heldInput(given: Exclude<FileInput, string | URL>, signal: AbortSignal | undefined): Input {
  const { name, text } = (given ?? {}) as { name?: string; text?: unknown };
  if (typeof text === 'string') {
    return {
      name,
      async *chunks() {
        for (let at = 0; at < text.length; at += CHUNK_SIZE) {
          signal?.throwIfAborted();
          yield text.slice(at, at + CHUNK_SIZE);
        }
      },
    };
  }
  if (!(given instanceof Blob || given instanceof Uint8Array)) {
    throw new InputError(`${describeInput(given)} is not a file. Give a path, { text }, bytes or a Blob.`);
  }
  const blob = given instanceof Blob ? given : new Blob([given as Uint8Array<ArrayBuffer>]);
  return { name, chunks: () => blobChunks(blob, name, signal) };
}

async function* blobChunks(blob: Blob, file: string | undefined, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const compressed = isGzip(new Uint8Array(await blob.slice(0, 2).arrayBuffer()));
  const stream = compressed ? blob.stream().pipeThrough(new DecompressionStream('gzip')) : blob.stream();
  const reader = (stream as ReadableStream<Uint8Array>).getReader();
  try {
    for (;;) {
      const { value } = await reader.read().catch((cause: unknown) => {
        throw unreadable(file, cause, compressed);
      });
      if (!value) return;
      for (let at = 0; at < value.length; at += CHUNK_SIZE) {
        signal?.throwIfAborted();
        yield value.subarray(at, at + CHUNK_SIZE);
      }
    }
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

export function unreadable(file: string | undefined, cause: unknown, compressed = false): InputError {
  const problem = compressed ? 'The gzip data is damaged or cut short' : 'The file cannot be read';
  return new InputError(`${problem} (${(cause as Error).message}).`, { file, cause });
}

export async function bytesOf(input: Input): Promise<Uint8Array> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for await (const chunk of input.chunks()) {
    if (typeof chunk === 'string') throw new InputError('This format is binary. Give a path, bytes or a Blob.');
    parts.push(new Uint8Array(chunk));
  }
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}
