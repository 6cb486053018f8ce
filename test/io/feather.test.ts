import { readFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import * as sb from 'spoonbill';
import { describe, expect, test } from 'vitest';

const fixture = (name: string) => readFileSync(new URL(`../fixtures/${name}.feather`, import.meta.url));
const ROWS = Array.from({ length: 20_000 }, (_, row) => ({ n: row % 7, kind: [null, 'é', 'tern'][row % 3] }));

async function read(bytes: Uint8Array) {
  await using con = await sb.connect('memory://');
  return await (await con.readArrow(bytes)).execute();
}

/** Where the frame of the first column starts. That of the dictionary comes before it. */
const FRAME = (() => {
  const size = Buffer.alloc(8);
  size.writeBigUInt64LE(15_000n * 8n);
  return fixture('lz4').indexOf(Buffer.concat([size, Buffer.from([0x04, 0x22, 0x4d, 0x18])])) + 8;
})();
const [HEADER_CHECKSUM, BLOCK_SIZE, BLOCK] = [FRAME + 6, FRAME + 7, FRAME + 11];

const DAMAGE: Record<string, (bytes: Buffer) => unknown> = {
  'no magic number': bytes => bytes.writeUInt8(0, FRAME),
  'a wrong header checksum': bytes => bytes.writeUInt8(bytes[HEADER_CHECKSUM]! ^ 1, HEADER_CHECKSUM),
  'a block that runs past its frame': bytes => bytes.writeUInt32LE(60_000, BLOCK_SIZE),
  'a frame that ends early': bytes => bytes.writeUInt32LE(0, BLOCK_SIZE + 4 + bytes.readUInt32LE(BLOCK_SIZE)),
  'a match from before the start': bytes => bytes.writeUInt16LE(9999, BLOCK + 1 + (bytes[BLOCK]! >> 4)),
  'too small a stated size': bytes => bytes.writeBigUInt64LE(8n, FRAME - 8),
  'too large a stated size': bytes => bytes.writeBigUInt64LE(15_001n * 8n, FRAME - 8),
  'an impossible stated size': bytes => bytes.writeBigUInt64LE(2n ** 50n, FRAME - 8),
};

describe('a Feather file from pyarrow', () => {
  test("is read with LZ4, which leaves Arrow's codecs as they were", async () => {
    expect(await read(fixture('lz4'))).toEqual(ROWS);
    expect(arrow.compressionRegistry.get(arrow.CompressionType.LZ4_FRAME)).toBeNull();
  });

  test('is refused with Zstandard', async () => {
    await expect(read(fixture('zstd'))).rejects.toThrow('It is compressed with Zstandard');
  });

  test.each(Object.entries(DAMAGE))('with %s is an InputError, and spoils no other read', async (_, damage) => {
    const bytes = fixture('lz4');
    damage(bytes);
    const [damaged, sound] = await Promise.allSettled([read(bytes), read(fixture('lz4'))]);
    expect(damaged).toMatchObject({ reason: { name: 'InputError', message: expect.stringContaining('damaged') } });
    expect(sound).toMatchObject({ value: { length: ROWS.length } });
  });

  test.each([FRAME + 3, BLOCK + 20, -20])('that ends at byte %i is an InputError', async end => {
    await expect(read(fixture('lz4').subarray(0, end))).rejects.toThrow(sb.InputError);
  });
});
