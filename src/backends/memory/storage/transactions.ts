import type { AsyncContext } from '../../../api/services.js';
import { services } from '../../../api/services.js';
import { ConnectionError, QueryError, UnsupportedOperationError } from '../../../types/errors.js';
import { Catalog } from './catalog.js';

/** The committed state, or that of one transaction. Its writes take turns; its readers never wait. */
interface Session {
  catalog: Catalog;
  /** Settles when the last write so far has ended. */
  idle: Promise<unknown>;
  isOpen: boolean;
  readonly parent: Session | undefined;
}

/** Without a way to follow async calls, as in a browser, everything during a transaction is part of it. */
class SingleTracker implements AsyncContext<Session> {
  private session: Session | undefined;

  getStore(): Session | undefined {
    return this.session;
  }

  run<Result>(session: Session, work: () => Result): Result {
    this.session = session;
    return work();
  }
}

/** Holds the catalog, and makes each change to it atomic. */
export class Transactions {
  private readonly committed: Session = {
    catalog: new Catalog(),
    idle: Promise.resolve(),
    isOpen: true,
    parent: undefined,
  };
  /** Knows which transaction the running code is in. */
  private readonly tracker: AsyncContext<Session> = services.asyncContext?.() ?? new SingleTracker();
  private open = 0;
  private closing: Promise<void> | undefined;

  /** What the running code sees. */
  get catalog(): Catalog {
    return this.current().catalog;
  }

  async write(change: (catalog: Catalog) => Catalog | Promise<Catalog>): Promise<void> {
    const session = this.current();
    const turn = session.idle.then(async () => {
      if (!session.isOpen) {
        throw new QueryError('The transaction ended before this statement could run. Await every statement inside it.');
      }
      session.catalog = await change(session.catalog);
    });
    session.idle = turn.catch(() => undefined);
    return turn;
  }

  async transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    const parent = this.current();
    if (parent.parent && this.tracker instanceof SingleTracker) {
      throw new UnsupportedOperationError(
        'A transaction during another',
        'memory',
        'this runtime cannot tell them apart',
      );
    }
    let result: Result;
    await this.write(async catalog => {
      const session: Session = { catalog, idle: Promise.resolve(), isOpen: true, parent };
      this.open++;
      try {
        result = await this.tracker.run(session, work);
      } finally {
        // Writes that were started but not awaited still belong to the transaction.
        for (let idle; idle !== session.idle;) await (idle = session.idle);
        session.isOpen = false;
        // Following async calls slows every promise in the process.
        if (--this.open === 0) this.tracker.disable?.();
      }
      return session.catalog;
    });
    return result!;
  }

  /** Waits for the writes under way, and lets go of the data. */
  async close(): Promise<void> {
    if (this.tracker.getStore()?.isOpen) {
      throw new ConnectionError('A connection cannot be closed inside its own transaction.');
    }
    return (this.closing ??= this.committed.idle.then(() => void (this.committed.catalog = new Catalog())));
  }

  private current(): Session {
    let session = this.tracker.getStore();
    while (session && !session.isOpen) session = session.parent;
    if (session && session !== this.committed) return session;
    if (this.closing) throw new ConnectionError('The connection is closed.');
    return this.committed;
  }
}
