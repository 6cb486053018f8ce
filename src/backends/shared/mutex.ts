import type { Client } from './client.js';

/** A client that several pieces of work share, one after another. */
export class ConnectionMutex {
  isBusy = false;
  private readonly waiting: (() => void)[] = [];
  /** Set by a stream that holds the mutex: reads the rest of its rows into memory, so that others can go on. */
  private startDrain: (() => void) | undefined;

  constructor(public client: Client | undefined) {}

  /** Resolves when it is the caller's turn, which lasts until `leave`. */
  enter(): Promise<void> | undefined {
    if (!this.isBusy) {
      this.isBusy = true;
      return undefined;
    }
    const turn = new Promise<void>(resolve => this.waiting.push(resolve));
    this.startDrain?.();
    return turn;
  }

  /** Has the stream that holds the mutex, if one does, read the rest of its rows and leave. */
  drainStream(): void {
    this.startDrain?.();
  }

  leave(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.isBusy = false;
  }

  /**
   * Streams during the caller's turn, and ends the turn. A query inside the consumer's loop would otherwise wait
   * for the stream, and the stream for it.
   */
  async *stream<Item>(source: AsyncGenerator<Item>, finish: () => void): AsyncGenerator<Item> {
    let rest: Promise<{ items: Item[]; failure?: { error: unknown } }> | undefined;
    const drain = async (): Promise<Awaited<NonNullable<typeof rest>>> => {
      const items: Item[] = [];
      try {
        for await (const item of source) items.push(item);
        return { items };
      } catch (error) {
        return { items, failure: { error } };
      } finally {
        finish();
      }
    };
    const startDrain = (): void => {
      this.startDrain = undefined;
      rest ??= drain();
    };
    try {
      if (this.waiting.length > 0) startDrain();
      else this.startDrain = startDrain;
      while (!rest) {
        const next = await source.next();
        if (next.done) return;
        yield next.value;
      }
      const { items, failure } = await rest;
      yield* items;
      if (failure) throw failure.error;
    } finally {
      if (!rest) {
        this.startDrain = undefined;
        await source.return(undefined).finally(finish);
      }
    }
  }
}
