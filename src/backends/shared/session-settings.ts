import { QueryError } from '../../types/errors.js';
import type { Client } from './client.js';
import { DATUM_REQUEST } from './client.js';
import type { Setting } from './engine.js';

/** The raw statements that changed a session of a connection, which each of its other sessions must run too. */
export class SessionSettings {
  private readonly latest = new Map<string, Setting>();
  private readonly applied = new WeakMap<object, WeakSet<Setting>>();

  /** Notes a setting that has run on `client`. */
  add(setting: Setting, client: Client): void {
    this.latest.delete(setting.name);
    this.latest.set(setting.name, setting);
    this.appliedTo(client).add(setting);
  }

  hasChanged({ session }: Client): boolean {
    return this.applied.has(session.identity ?? session);
  }

  /** Runs what a session has missed. One that fails does not stand in the way of the statement that `replaces` it. */
  catchUp(client: Client, replaces: readonly string[]): Promise<void> | undefined {
    return this.latest.size > 0 ? this.repeat(client, replaces) : undefined;
  }

  private async repeat(client: Client, replaces: readonly string[]): Promise<void> {
    const applied = this.appliedTo(client);
    for (const setting of [...this.latest.values()]) {
      if (applied.has(setting)) continue;
      try {
        await client.raw(setting.statement, DATUM_REQUEST);
        applied.add(setting);
      } catch (cause) {
        if (!(cause instanceof QueryError)) throw cause;
        if (replaces.includes(setting.name)) continue;
        throw new QueryError(`An earlier setting fails on a new session, so set it again: ${cause.message}`, {
          sql: setting.statement.sql,
          cause,
        });
      }
    }
  }

  private appliedTo({ session }: Client): WeakSet<Setting> {
    const key = session.identity ?? session;
    if (!this.applied.has(key)) this.applied.set(key, new WeakSet());
    return this.applied.get(key)!;
  }
}
