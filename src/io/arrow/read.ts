import type * as Arrow from 'apache-arrow';
import type { Batch } from '../../api/backend.js';
import { readFrame } from '../../api/exchange/frames.js';
import type { Datum } from '../../types/datum.js';
import { InputError, SpoonbillError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Dataset, Input } from '../input.js';
import { bytesOf } from '../input.js';
import { loadLz4Codec } from './lz4.js';

const lacksCodec = (error: unknown): boolean => /codec/.test((error as Error).message);

function problemOf(error: Error): string {
  if (lacksCodec(error)) return 'It is compressed with Zstandard. Save it with LZ4 or without compression.';
  if (/compression not implemented/.test(error.message))
    return 'It is compressed, which needs apache-arrow 21.1 or later. Run: npm install apache-arrow@21';
  return `This is not Arrow IPC data, or it is damaged or cut short (${error.message}).`;
}

async function parse(arrow: typeof Arrow, bytes: Uint8Array): Promise<Arrow.Table> {
  const { compressionRegistry: codecs, CompressionType } = arrow;
  try {
    return arrow.tableFromIPC(bytes);
  } catch (error) {
    if (!codecs || !lacksCodec(error)) throw error;
  }
  const codec = await loadLz4Codec();
  // The registry is the application's too.
  const before = codecs.get(CompressionType.LZ4_FRAME);
  codecs.set(CompressionType.LZ4_FRAME, codec);
  try {
    return arrow.tableFromIPC(bytes);
  } finally {
    codecs.set(CompressionType.LZ4_FRAME, before!);
  }
}

/** Reads the file and the stream form of Arrow IPC, one file at a time. */
export async function readArrow(arrow: typeof Arrow, inputs: readonly Input[]): Promise<Dataset> {
  const open = async (input: Input): Promise<Arrow.Table> => {
    const bytes = await bytesOf(input);
    try {
      const table = await parse(arrow, bytes);
      if (table.numCols === 0) throw new Error('it has no columns');
      return table;
    } catch (cause) {
      throw new InputError(problemOf(cause as Error), { file: input.name, cause });
    }
  };
  const schemaOf = (table: Arrow.Table, file: string | undefined): Schema => {
    try {
      return readFrame(new arrow.Table(table.schema))!.schema;
    } catch (cause) {
      throw cause instanceof SpoonbillError ? new InputError(cause.message, { file, cause }) : cause;
    }
  };
  const first = await open(inputs[0]!);
  const schema = schemaOf(first, inputs[0]!.name);
  async function* batches(): AsyncGenerator<Batch<Datum>> {
    for (const [index, input] of inputs.entries()) {
      const table = index === 0 ? first : await open(input);
      if (!schemaOf(table, input.name).equals(schema)) {
        throw new InputError(`Its columns differ from those of ${inputs[0]!.name}.`, { file: input.name });
      }
      for (const batch of table.batches) yield readFrame(new arrow.Table(batch))!;
    }
  }
  return { schema, batches };
}
