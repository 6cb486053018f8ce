import type * as sb from '../index.js';

/** How long a queue must stand still before a waiting write goes ahead on its own. */
const PATIENCE_MS = 2000;

/** Runs the writes on one connection in the order of their calls. */
export class WriteQueue {
  private tail: Promise<unknown> = Promise.resolve();
  private finished = 0;

  /** Without transactions only the queue keeps writes apart, so none may ever go ahead. */
  constructor(private readonly isStrict: boolean) {}

  add(write: () => Promise<void>): Promise<void> {
    const done = this.turnAfter(this.tail).then(write);
    this.tail = Promise.allSettled([this.tail, done]).then(() => void this.finished++);
    return done;
  }

  async drained(): Promise<void> {
    await this.tail;
  }

  /** A write from outside a transaction may be waiting for it to end, while one inside it waits here. */
  private turnAfter(earlier: Promise<unknown>): Promise<unknown> {
    if (this.isStrict) return earlier;
    return new Promise(proceed => {
      let seen = this.finished;
      const watch = setInterval(() => {
        if (seen === this.finished) proceed(undefined);
        seen = this.finished;
      }, PATIENCE_MS);
      void earlier.then(proceed).then(() => clearInterval(watch));
    });
  }
}

const queues = new WeakMap<sb.Connection, WriteQueue>();

export function queueOf(con: sb.Connection): WriteQueue {
  if (!queues.has(con)) queues.set(con, new WriteQueue(!con.hasTransactions));
  return queues.get(con)!;
}
