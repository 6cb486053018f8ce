/** The digests are a twentieth of what a page would load, so a backend loads them before it computes one. */
import type * as Hashes from './hashes.js';

export type { DigestName } from './hashes.js';

let hashes: typeof Hashes | undefined;

export const DIGEST_OPERATIONS: readonly string[] = ['hash', 'hexdigest'];

export function useDigests(loaded: typeof Hashes): void {
  hashes = loaded;
}

export const loadDigests = (): Promise<void> => import('./hashes.js').then(useDigests);

export const hexDigest = (name: Hashes.DigestName, text: string): string => hashes!.hexDigest(name, text);
