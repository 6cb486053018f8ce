import type { Rows, TableName, WriteOptions } from '../../api/backend.js';
import { QueryError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import { truncate } from './overwrite.js';
import type { Place, Sessions } from './sessions.js';
import { inTurn } from './turns.js';
import type { WriteServices } from './write.js';
import { Write } from './write.js';

const RETRY_FOR_MS = 50_000;
const MAX_PAUSE_MS = 250;

/** Adds, changes and removes the rows of tables, each as one atomic step. */
export class RowWriter {
  constructor(
    private readonly services: WriteServices,
    private readonly sessions: Sessions,
  ) {}

  async insert(name: TableName, schema: Schema, rows: Rows, options: WriteOptions): Promise<void> {
    const { sessions, services } = this;
    const { key, overwrite } = options;
    const write = new Write(services, services.temps.target(name), schema, rows, options);
    const place = services.temps.placeOf(rows.kind === 'query' ? [rows.relation] : [], name);
    if (key) return sessions.track(() => this.upsert(place, write, key));
    return this.atomically(place, client => client.statements[overwrite ? 'overwrite' : 'insert'](client, write));
  }

  async truncate(name: TableName): Promise<void> {
    const { temps } = this.services;
    const table = temps.target(name);
    return this.atomically(temps.placeOf([], name), client => truncate(client, table));
  }

  private atomically(place: Place, work: (client: Client) => Promise<void>): Promise<void> {
    return this.sessions.use(place, client => client.transactions.atomically(() => work(client)));
  }

  /** One that is a transaction of its own is tried again after a conflict with another writer. */
  private async upsert(place: Place, write: Write, key: readonly string[]): Promise<void> {
    const { sessions } = this;
    const { engine } = this.services;
    const queue = sessions.inTransaction || write.table.temp ? undefined : engine.upsertQueue;
    let isOutermost = false;
    const attempt = (): Promise<void> =>
      sessions.borrow(place, client =>
        client.transactions.atomically(() => {
          ({ isOutermost } = client.transactions);
          return client.statements.upsert(client, write, key);
        }),
      );
    const deadline = Date.now() + RETRY_FOR_MS;
    for (let pause = 2; ; pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
      try {
        return await (queue ? inTurn(queue, write.table, attempt) : attempt());
      } catch (error) {
        const isConflict =
          error instanceof QueryError && error.cause !== undefined && engine.isWriteConflict?.(error.cause);
        if (!isConflict || !isOutermost || !write.canRepeat || Date.now() > deadline) throw error;
        await new Promise(resolve => setTimeout(resolve, pause * (0.5 + Math.random())));
        write.signal?.throwIfAborted();
      }
    }
  }
}
