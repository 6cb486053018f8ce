import type { ConnectOptions } from '../../api/backend.js';
import { services } from '../../api/services.js';
import { ConnectionError, QueryError, SpoonbillError, UnsupportedOperationError } from '../../types/errors.js';
import { Client } from './client.js';
import type { Engine } from './engine.js';
import { ConnectionMutex } from './mutex.js';
import { SessionSettings } from './session-settings.js';
import type { Statements } from './statements.js';

interface Transaction {
  readonly mutex: ConnectionMutex;
  readonly parent: Transaction | undefined;
  /** What to do if it rolls back, latest first. */
  readonly onRollback: (() => unknown)[];
  readonly onCommit: (() => void)[];
  isOpen: boolean;
}

interface Lease {
  readonly client: Client;
  readonly mutex: ConnectionMutex | undefined;
  release(): void;
}

/** Which session a piece of work can run on. */
export interface Place {
  /** Whether it needs the home session: the one that holds the connection's temporary tables. */
  readonly isHome: boolean;
  /** The names of the settings that it changes. */
  readonly sets?: readonly string[];
  /** Runs first, and throws if the session lacks something. */
  check?(client: Client): Promise<void>;
}

export const ANYWHERE: Place = { isHome: false };
export const HOME: Place = { isHome: true };

const STANDSTILL_MS = 2000;

/** Decides which session each piece of work runs on. */
export class Sessions {
  readonly settings = new SessionSettings();
  /** Set while a transaction that raw SQL began is open on the home session, which all work then joins. */
  inRawTransaction = false;
  private readonly home = new ConnectionMutex(undefined);
  private readonly storage = services.asyncContext?.<Transaction>();
  private openTransactions = 0;
  private readonly streams = new Map<AsyncGenerator<unknown>, ConnectionMutex>();
  private streamedBatches = 0;
  private readonly running = new Set<Promise<unknown>>();
  private closing: Promise<void> | undefined;

  /** While `needsHome` is false, the home session goes back to the engine after each use. */
  constructor(
    private readonly engine: Engine,
    private readonly statements: Statements,
    private readonly options: ConnectOptions,
    private readonly needsHome: () => boolean,
  ) {}

  get inTransaction(): boolean {
    return this.inRawTransaction || this.current() !== undefined;
  }

  use<Result>(place: Place, work: (client: Client) => Promise<Result>): Promise<Result> {
    return this.track(() => this.borrow(place, work));
  }

  /** Has `close` wait for work that may take a session several times, or only later. */
  track<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.closing && !this.current()) return Promise.reject(closedError());
    const task = work();
    const forget = (): boolean => this.running.delete(task);
    this.running.add(task);
    task.then(forget, forget);
    return task;
  }

  /** Like `use`, inside `track`. */
  async borrow<Result>(place: Place, work: (client: Client) => Promise<Result>): Promise<Result> {
    const { client, release } = await this.take(place);
    try {
      return await work(client);
    } finally {
      release();
    }
  }

  async *stream<Item>(place: Place, open: (client: Client) => AsyncGenerator<Item>): AsyncGenerator<Item> {
    const { client, mutex = new ConnectionMutex(client), release } = await this.track(() => this.take(place));
    const items = mutex.stream(open(client), release);
    this.streams.set(items, mutex);
    try {
      for await (const item of items) {
        if (this.closing && !this.current()) break;
        this.streamedBatches++;
        yield item;
      }
      if (this.closing && !this.current()) throw closedError();
    } finally {
      this.streams.delete(items);
    }
  }

  transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.engine.transactions === 'none' || !this.storage)
      return Promise.reject(new UnsupportedOperationError('transaction', this.engine.name));
    const parent = this.current();
    return this.use(this.home.client ? HOME : ANYWHERE, async client => {
      const mutex = new ConnectionMutex(client);
      const transaction: Transaction = { mutex, parent, onRollback: [], onCommit: [], isOpen: true };
      try {
        const result = await client.transactions.atomically(() => this.runInside(transaction, work));
        parent?.onRollback.unshift(...transaction.onRollback);
        if (parent) parent.onCommit.push(...transaction.onCommit);
        else for (const step of transaction.onCommit) step();
        return result;
      } catch (error) {
        for (const step of transaction.onRollback) await step();
        throw error;
      }
    });
  }

  private async runInside<Result>(transaction: Transaction, work: () => Promise<Result>): Promise<Result> {
    this.openTransactions++;
    try {
      return await this.storage!.run(transaction, work);
    } finally {
      // Statements that were started but not awaited still belong to the transaction.
      await transaction.mutex.enter();
      transaction.isOpen = false;
      transaction.mutex.leave();
      if (--this.openTransactions === 0) this.storage!.disable?.();
    }
  }

  onRollback(step: () => unknown): void {
    this.current()?.onRollback.unshift(step);
  }

  /** Outside a transaction, `step` runs at once. */
  onCommit(step: () => void): void {
    const transaction = this.current();
    if (transaction) transaction.onCommit.push(step);
    else step();
  }

  private current(): Transaction | undefined {
    let transaction = this.openTransactions > 0 ? this.storage!.getStore() : undefined;
    while (transaction && !transaction.isOpen) transaction = transaction.parent;
    return transaction;
  }

  private async take(place: Place): Promise<Lease> {
    const transaction = this.current();
    const lease = await (transaction ? this.takeIn(transaction, place) : this.takeFree(place));
    try {
      const catchingUp = transaction ? undefined : this.settings.catchUp(lease.client, place.sets ?? []);
      if (catchingUp) await catchingUp;
      if (place.check) await place.check(lease.client);
      return lease;
    } catch (error) {
      lease.release();
      throw error;
    }
  }

  private async takeFree({ isHome }: Place): Promise<Lease> {
    const { home } = this;
    if (!isHome && !this.engine.single && !this.inRawTransaction) {
      const client = await this.connect();
      const release = (): void => (client === home.client ? this.leaveHome() : this.giveBack(client));
      return { client, mutex: undefined, release };
    }
    await home.enter();
    try {
      return { client: (home.client ??= await this.connect()), mutex: home, release: () => this.leaveHome() };
    } catch (error) {
      home.leave();
      throw error;
    }
  }

  private async takeIn(transaction: Transaction, { isHome }: Place): Promise<Lease> {
    const { mutex } = transaction;
    const client = mutex.client!;
    await mutex.enter();
    if (!transaction.isOpen) {
      mutex.leave();
      throw new QueryError('The transaction ended before this statement could run. Await every statement inside it.');
    }
    if (isHome && this.home.client !== client) {
      // The first temporary table makes the transaction's session the home; its turn there ends with the transaction.
      if (this.home.client || this.home.isBusy) {
        mutex.leave();
        throw new QueryError(
          'This transaction cannot use temporary tables that were created outside it after it began.',
        );
      }
      this.home.client = client;
      await this.home.enter();
    }
    client.failure = undefined;
    const release = (): void => {
      if (client.failure !== undefined && (this.engine.abortsOnError || client.broken))
        client.transactions.doom(client.failure);
      mutex.leave();
    };
    return { client, mutex, release };
  }

  private leaveHome(): void {
    const client = this.home.client!;
    if (client.broken) this.inRawTransaction = false;
    if (client.broken || !(this.inRawTransaction || this.needsHome())) {
      this.home.client = undefined;
      this.giveBack(client);
    }
    this.home.leave();
  }

  private giveBack(client: Client): void {
    client.session.release(client.broken || (Boolean(this.engine.borrowsPool) && this.settings.hasChanged(client)));
  }

  /** Streams may hold every connection of a pool while their loops wait for a query, so a standstill drains one. */
  private watchForStandstill(): NodeJS.Timeout | undefined {
    if (this.streams.size === 0) return undefined;
    let seen = this.streamedBatches;
    let turn = 0;
    return setInterval(() => {
      if (seen === this.streamedBatches) [...this.streams.values()][turn++ % this.streams.size]?.drainStream();
      seen = this.streamedBatches;
    }, STANDSTILL_MS);
  }

  private async connect(): Promise<Client> {
    const watch = this.watchForStandstill();
    try {
      return new Client(await this.engine.acquire(), this.engine, this.statements, this.options.onQuery);
    } catch (cause) {
      throw cannotConnect(this.engine.name, cause);
    } finally {
      clearInterval(watch);
    }
  }

  /** Waits for running statements, ends open streams, lets `tidy` clear the home session, and closes the engine. */
  close(tidy: (client: Client) => Promise<void>): Promise<void> {
    if (this.current())
      return Promise.reject(new ConnectionError('A connection cannot be closed inside its own transaction.'));
    return (this.closing ??= (async () => {
      const endStreams = (): Promise<unknown> =>
        Promise.allSettled([...this.streams.keys()].map(stream => stream.return(undefined)));
      await endStreams();
      while (this.running.size > 0) await Promise.allSettled(this.running);
      await endStreams();
      const { client } = this.home;
      if (client) {
        await tidy(client).catch(() => (client.broken = true));
        // A pool must not get a session with a transaction open.
        if (this.inRawTransaction && !this.engine.single) client.broken = true;
        this.giveBack(client);
        this.home.client = undefined;
      }
      await this.engine.close();
    })());
  }
}

const closedError = (): ConnectionError => new ConnectionError('The connection is closed.');

export function cannotConnect(engine: string, cause: unknown): SpoonbillError {
  if (cause instanceof SpoonbillError) return cause;
  const { message, code } = cause as { message?: string; code?: string };
  // The error for a bad URL carries the URL, password and all.
  const options = code === 'ERR_INVALID_URL' ? {} : { cause };
  return new ConnectionError(`Cannot connect to ${engine}: ${message || code || String(cause)}`, options);
}
