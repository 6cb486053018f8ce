import { RAISED } from './dialect/javascript.js';

const MAX_PAUSE = 20;

/** The result codes of a lock that will pass, by name and by number. */
const BUSY: readonly unknown[] = ['SQLITE_BUSY', 'SQLITE_BUSY_RECOVERY', 5, 261];

function isBusy(error: unknown): boolean {
  const { code, errcode, message } = Object(error) as Record<string, unknown>;
  // @photostructure/sqlite leaves the number out while it iterates.
  if (code === 'ERR_SQLITE_ERROR' && errcode === undefined) return message === 'database is locked';
  return BUSY.includes(errcode ?? code);
}

/**
 * Runs `work`, again and again while another connection holds a lock. SQLite's own waiting would block the event
 * loop, and with it a holder in this process.
 */
export async function whenUnlocked<Result>(work: () => Result, timeout: number, signal?: AbortSignal): Promise<Result> {
  let deadline: number | undefined;
  for (let pause = 1; ; pause = Math.min(pause * 2, MAX_PAUSE)) {
    try {
      return work();
    } catch (error) {
      if (!isBusy(error)) throw withOwnMessage(error);
      if (performance.now() >= (deadline ??= performance.now() + timeout)) throw error;
    }
    await new Promise(resolve => setTimeout(resolve, pause * Math.random()));
    signal?.throwIfAborted();
  }
}

/** Removes SQLite's prefix from an error that the dialect raised. */
export function withOwnMessage(error: unknown): unknown {
  const start = error instanceof Error && /^(bad )?JSON path/.test(error.message) ? error.message.indexOf(RAISED) : -1;
  return start < 0
    ? error
    : new Error((error as Error).message.slice(start + RAISED.length, -1).replaceAll("''", "'"), { cause: error });
}
