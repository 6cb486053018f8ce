import { md5, sha1 } from '@noble/hashes/legacy';
import { sha256, sha512 } from '@noble/hashes/sha2';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils';

const DIGESTS = { md5, sha1, sha256, sha512 };

export type DigestName = keyof typeof DIGESTS;

export const hexDigest = (name: DigestName, text: string): string => bytesToHex(DIGESTS[name](utf8ToBytes(text)));
