import { randomUUID } from 'node:crypto';
import { chmod, mkdtemp, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { InputError, SpoonbillError } from '../../types/errors.js';

type Write = (path: string) => Promise<void>;

/**
 * Has `write` make a file or a folder beside the destination, and then moves it into place. Until then
 * whatever is there stays whole, and may even be what `write` reads.
 */
export async function writeAtomically(file: string, kind: 'file' | 'folder', write: Write): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  // A device or a pipe has nothing to keep, and must not be replaced.
  if (existing && !existing.isFile() && !existing.isDirectory()) return write(file);
  const target = await realpath(file).catch(() => resolve(file));
  if (!(await stat(dirname(target)).catch(() => undefined))?.isDirectory()) {
    throw new InputError(`The folder ${dirname(file)} does not exist.`, { file });
  }
  if (existing && existing.isDirectory() !== (kind === 'folder')) {
    throw new InputError(
      `A ${kind} cannot be written here, since a ${kind === 'file' ? 'folder' : 'file'} has that name.`,
      { file },
    );
  }
  if (existing && kind === 'folder') await checkReplaceable(file, target);
  let staging: string | undefined;
  try {
    // Only its owner can look into this folder, so a private file's new content is never exposed.
    staging = await mkdtemp(join(dirname(target), '.spoonbill-'));
    const temporary = join(staging, 'draft');
    await write(temporary);
    if (kind === 'file') await flush(temporary);
    if (existing) await chmod(temporary, existing.mode);
    await (existing && kind === 'folder' ? swap(temporary, target) : rename(temporary, target));
  } catch (cause) {
    if (cause instanceof SpoonbillError || !(cause as NodeJS.ErrnoException | undefined)?.syscall) throw cause;
    throw new InputError(`It cannot be written (${(cause as Error).message.split(',')[0]}).`, { file, cause });
  } finally {
    if (staging) await rm(staging, { recursive: true, force: true });
  }
}

async function flush(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

async function swap(temporary: string, target: string): Promise<void> {
  const old = `${target}.${randomUUID()}.old`;
  await rename(target, old);
  try {
    await rename(temporary, target);
  } catch (error) {
    await rename(old, target);
    throw error;
  }
  await rm(old, { recursive: true });
}

/** Replacing a folder deletes what is in it, so that may only be an earlier partitioned table. */
async function checkReplaceable(file: string, folder: string): Promise<void> {
  const isPart = /^([^/\\]+=[^/\\]*([/\\]|$))+([^/\\]+\.parquet)?$|^data_\d+\.parquet$/;
  const other = (await readdir(folder, { recursive: true })).find(name => !isPart.test(name));
  if (other) throw new InputError(`The folder holds ${other}, which is no partition, so it is not replaced.`, { file });
}

/** Runs `work` with an empty folder that is removed afterwards. */
export async function withScratch<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'spoonbill-'));
  return work(folder).finally(() => rm(folder, { recursive: true, force: true }));
}
