import { readFileSync } from 'node:fs';
import { ConnectionError } from '../../types/errors.js';
import type { TlsRequest } from './tls.js';

export function readTlsFiles({ files }: TlsRequest): { ca?: Buffer; cert?: Buffer; key?: Buffer } {
  try {
    return Object.fromEntries(Object.entries(files).map(([kind, path]) => [kind, readFileSync(path)]));
  } catch (cause) {
    throw new ConnectionError(`Cannot read a TLS file that the URL names: ${(cause as Error).message}`, { cause });
  }
}
