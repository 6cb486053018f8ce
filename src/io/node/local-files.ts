import { createReadStream } from 'node:fs';
import { open, readdir, readFile, stat } from 'node:fs/promises';
import { dirname, basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { createGunzip } from 'node:zlib';
import type { FileFormat } from '../../api/file-options.js';
import { didYouMean, InputError } from '../../types/errors.js';
import type { Input } from '../input.js';
import { CHUNK_SIZE, heldInput, isGzip, unreadable } from '../input.js';
import { escapePattern } from '../scanner.js';
import { formatByName } from '../settings.js';

export interface LocalFile extends Input {
  readonly name: string;
  /** Absolute, so that it outlasts a change of the working directory. */
  readonly path: string;
  readonly size: number;
  readonly isCompressed: boolean;
  /** Whether it was found through a folder or a glob. */
  readonly isFound: boolean;
}

const BLOCK_SIZE = 8 * CHUNK_SIZE;
/** With room for a second block, another thread unpacks it while the first is read. */
const GUNZIP = { chunkSize: BLOCK_SIZE, readableHighWaterMark: 2 * BLOCK_SIZE };

export const isLocal = (input: Input): input is LocalFile => 'path' in input;

export function pathOf(given: string | URL): string {
  const text = String(given);
  if (text.startsWith('file://')) return fileURLToPath(text);
  if (/^[a-z][\w+.-]+:\/\//i.test(text)) {
    throw new InputError('Only local files are read and written. To read this one, fetch it and pass its Blob.', {
      file: text,
    });
  }
  if (text === '' || text.includes('\n'))
    throw new InputError('That is not a path. To read text that you hold, pass { text }.');
  return text;
}

/** The files that a path, a folder or a glob stands for, in order of their names. */
export async function findFiles(
  given: string | URL,
  format: FileFormat | undefined,
  signal?: AbortSignal,
): Promise<Input[]> {
  const name = pathOf(given);
  const found = await stat(name).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code !== 'ENOENT' && cause.code !== 'ENOTDIR') throw unreadable(name, cause);
  });
  if (found?.isFile()) return [await localFile(name, false, signal)];
  // A pipe can be read only once.
  if (found && !found.isDirectory()) return [{ ...heldInput(await readFile(name), signal), name }];
  const isGlob = /[*?[{]/.test(name);
  let matches: string[] = [];
  if (found) matches = await walk(name, ['**', '*']);
  else if (isGlob) matches = await expand(name);
  const names = matches.filter(match => !found || (format ? formatByName(match) === format : formatByName(match)));
  if (names.length === 0) {
    const near = didYouMean(basename(name), await readdir(dirname(name)).catch(() => []));
    const missing = isGlob ? 'No file matches.' : `There is no such file.${near}`;
    const problem = found ? `The folder has no ${format ?? 'data'} files.` : missing;
    throw new InputError(problem, { file: name });
  }
  const files: Input[] = [];
  for (const match of [...new Set(names)].sort()) files.push(await localFile(match, true, signal));
  return files;
}

function expand(glob: string): Promise<string[]> {
  const parts = glob.split(process.platform === 'win32' ? /[/\\]/ : '/');
  const fixed = parts.findIndex(part => /[*?[{]/.test(part));
  return walk(fixed === 0 ? '.' : `${parts.slice(0, fixed).join('/')}/`, parts.slice(fixed));
}

/** Wildcards pass over hidden files, and over `_SUCCESS` and the like in a whole folder. */
async function walk(folder: string, [part, ...rest]: readonly string[]): Promise<string[]> {
  if (part === undefined) return (await stat(folder).catch(() => undefined))?.isFile() ? [folder] : [];
  const entries = await readdir(folder, { withFileTypes: true }).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'ENOENT' || cause.code === 'ENOTDIR') return [];
    throw unreadable(folder, cause);
  });
  const pattern = partPattern(part);
  const found = part === '**' ? await walk(folder, rest.length > 0 ? rest : ['*']) : [];
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (part !== '**') {
      if (entry.name === part || pattern.test(entry.name)) found.push(...(await walk(path, rest)));
    } else if (entry.isDirectory() && !/^\.|^_[^=]*$/.test(entry.name))
      found.push(...(await walk(path, [part, ...rest])));
  }
  return found;
}

function partPattern(part: string): RegExp {
  const source = part.replace(
    /\*+|\?|\[(!?)([^\]]+)\]|\{([^}]*)\}|[^]/g,
    (token, not?: string, set?: string, choices?: string) => {
      if (set)
        return `[${not ? '^' : ''}${set.replace(/(\w)-(\w)|[^]/g, (range, low?: string, high?: string) => (low && low <= high! ? range : escapePattern(range)))}]`;
      if (choices !== undefined) return `(?:${choices.split(',').map(escapePattern).join('|')})`;
      if (token[0] === '*') return '.*';
      return token === '?' ? '.' : escapePattern(token);
    },
  );
  return new RegExp(`^${part[0] === '.' ? '' : '(?!\\.)'}${source}$`, 's');
}

async function localFile(name: string, isFound: boolean, signal: AbortSignal | undefined): Promise<LocalFile> {
  const path = resolve(name);
  const file = await open(path).catch((cause: unknown) => Promise.reject(unreadable(name, cause)));
  try {
    const [{ size }, { buffer }] = await Promise.all([file.stat(), file.read(Buffer.alloc(2), 0, 2, 0)]);
    const isCompressed = isGzip(buffer);
    async function* chunks(): AsyncGenerator<Uint8Array> {
      const blocks = isCompressed
        ? pipeline(createReadStream(path, { highWaterMark: 4 * BLOCK_SIZE }), createGunzip(GUNZIP), () => undefined)
        : blocksOf(path);
      try {
        for await (const block of blocks as AsyncIterable<Uint8Array>) {
          signal?.throwIfAborted();
          for (let at = 0; at < block.length; at += CHUNK_SIZE) yield block.subarray(at, at + CHUNK_SIZE);
        }
      } catch (cause) {
        throw signal?.aborted ? signal.reason : unreadable(name, cause, isCompressed);
      }
    }
    return { name, path, size, isCompressed, isFound, chunks };
  } finally {
    await file.close();
  }
}

/** Two buffers take turns, so that one is filled while the other is read. */
async function* blocksOf(path: string): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  let spare = Buffer.allocUnsafe(BLOCK_SIZE);
  try {
    for (let next = file.read(Buffer.allocUnsafe(BLOCK_SIZE), 0, BLOCK_SIZE); ;) {
      const { buffer, bytesRead } = await next;
      if (bytesRead === 0) return;
      next = file.read(spare, 0, BLOCK_SIZE);
      // A reader that leaves early never awaits it.
      next.catch(() => undefined);
      spare = buffer;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

/** The start of a file, then whole lines from places spread evenly up to its end. */
export function sampleOf(file: LocalFile, places: number, bytes: number): Input {
  let blocks: Promise<Uint8Array[]> | undefined;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield* await (blocks ??= readSample(file, places, bytes));
  }
  return { name: file.name, chunks };
}

async function readSample(file: LocalFile, places: number, bytes: number): Promise<Uint8Array[]> {
  const handle = await open(file.path);
  const linesAt = async (place: number): Promise<Uint8Array> => {
    const start = Math.floor(((file.size - bytes) * place) / (places - 1));
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(bytes), 0, bytes, start);
    const block = buffer.subarray(0, bytesRead);
    return block.subarray(
      place === 0 ? 0 : block.indexOf(10) + 1,
      place === places - 1 ? undefined : block.lastIndexOf(10) + 1,
    );
  };
  return Promise.all(Array.from({ length: places }, (_, place) => linesAt(place))).finally(() => handle.close());
}
