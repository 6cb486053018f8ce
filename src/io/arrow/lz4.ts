import { createRequire } from 'node:module';
import type { Codec } from 'apache-arrow';

type Decompress = ((frame: Uint8Array, size: number) => Uint8Array) & { isLoaded: Promise<unknown> };

/** No LZ4 data expands further. */
const MAX_RATIO = 255;

/** A codec for LZ4 frames, which Feather files use by default and Arrow's library does not read by itself. */
export async function loadLz4Codec(): Promise<Codec> {
  const require = createRequire(import.meta.url);
  const path = require.resolve('@foxglove/wasm-lz4');
  // An instance fails for good after one bad frame, and never gives memory back, so each file gets its own.
  const decompress = require(path) as Decompress;
  delete require.cache[path];
  await decompress.isLoaded;
  return {
    decode(frame) {
      // Arrow passes a view of the frame. In the file, its expanded size stands just before it.
      const size = Number(new DataView(frame.buffer, frame.byteOffset - 8).getBigUint64(0, true));
      const expanded = size <= frame.length * MAX_RATIO ? decompress(frame, size) : undefined;
      if (expanded?.length !== size) throw new Error('a compressed buffer does not have its stated size');
      return new Uint8Array(expanded.buffer, expanded.byteOffset, size);
    },
  };
}
