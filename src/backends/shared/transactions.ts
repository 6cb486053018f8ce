import { QueryError } from '../../types/errors.js';
import type { Client } from './client.js';

/** The transaction that is open on one session, and its savepoints. */
export class Transactions {
  private depth = 0;
  /** Whether the outermost transaction is the application's, so that ours are all savepoints. */
  private isGuest = false;
  /** The failure at which the engine rolled everything back. It would commit each later statement on its own. */
  private rolledBackBy: { error: unknown } | undefined;
  /** A failure that the work went on from, but that the engine cannot undo on its own. */
  private doomedBy: { error: unknown } | undefined;
  private endings: (() => Promise<unknown>)[] = [];

  constructor(private readonly client: Client) {}

  /** Whether no `atomically` is running. */
  get isIdle(): boolean {
    return this.depth === 0;
  }

  /** Whether the running `atomically` is a whole transaction, and not a part of a larger one. */
  get isOutermost(): boolean {
    return this.depth === 1 && !this.isGuest;
  }

  /** Whether a transaction is open that the application began, whose end we will not see. */
  async isForeign(): Promise<boolean> {
    return this.depth > 0 ? this.isGuest : this.isOpen();
  }

  /** Whether any transaction is open, the application's own included. */
  async isOpen(): Promise<boolean> {
    if (this.depth > 0) return true;
    const { session } = this.client;
    try {
      return (await session.inTransaction?.()) ?? false;
    } catch (error) {
      return this.client.attempt({ sql: '-- ask for a transaction', params: [] }, undefined, () =>
        Promise.reject(error),
      );
    }
  }

  /** Runs `work` so that all of it happens or none. */
  async atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    const { client } = this;
    const { transactions, savepoints } = client.engine;
    if (transactions === 'none') return work();
    const isNested = await this.isOpen();
    if (this.depth === 0) this.isGuest = isNested;
    if (isNested && !savepoints) return this.asPart(work);
    const savepoint = isNested ? `SAVEPOINT spoonbill_${this.depth}` : undefined;
    await client.run(savepoint ?? client.statements.begin);
    this.depth++;
    try {
      const result = await work();
      const failure = this.rolledBackBy ?? this.doomedBy;
      if (failure) throw rolledBack(failure.error);
      await client.run(savepoint ? `RELEASE ${savepoint}` : 'COMMIT');
      return result;
    } catch (error) {
      await this.rollBack(savepoint, error);
      throw error;
    } finally {
      if (--this.depth === 0) await this.end();
    }
  }

  /** Without a savepoint, work that fails takes the whole transaction with it. */
  private async asPart<Result>(work: () => Promise<Result>): Promise<Result> {
    this.depth++;
    try {
      return await work();
    } catch (error) {
      this.doom(error);
      throw error;
    } finally {
      if (--this.depth === 0) await this.end();
    }
  }

  /** Runs `step` when the outermost `atomically` has committed or rolled back. If it fails, the session is given up. */
  afterwards(step: () => Promise<unknown>): void {
    this.endings.push(step);
  }

  /** Makes the innermost transaction or savepoint roll back instead of committing. */
  doom(error: unknown): void {
    if (this.depth > 0) this.doomedBy ??= { error };
  }

  checkAlive(): void {
    if (this.rolledBackBy) throw rolledBack(this.rolledBackBy.error);
  }

  /** A deadlock, a full disk or a trigger can end the whole transaction along with a statement. */
  async noteFailure(error: unknown): Promise<void> {
    const { session, engine, broken } = this.client;
    if (this.depth === 0 || broken || engine.abortsOnError) return;
    try {
      if ((await session.inTransaction?.()) === false) this.rolledBackBy ??= { error };
    } catch {
      this.client.broken = true;
    }
  }

  private async rollBack(savepoint: string | undefined, error: unknown): Promise<void> {
    const { client } = this;
    if (client.broken || this.rolledBackBy) return this.doom(error);
    try {
      await client.run(savepoint ? `ROLLBACK TO ${savepoint}` : 'ROLLBACK');
      if (savepoint) await client.run(`RELEASE ${savepoint}`);
      client.failure = this.doomedBy = undefined;
    } catch {
      // An engine that has already rolled back refuses to do it again; the first error is the one to report.
      this.doom(error);
    }
  }

  private async end(): Promise<void> {
    const { client, endings } = this;
    this.rolledBackBy = this.doomedBy = undefined;
    this.endings = [];
    for (const step of endings) if (!client.broken) await step().catch(() => (client.broken = true));
  }
}

const rolledBack = (cause: unknown): QueryError =>
  new QueryError(
    `The transaction was rolled back, because a statement in it failed: ${cause instanceof Error ? cause.message : String(cause)}`,
    { cause },
  );
