import type { Batch, Request, TableDescription } from '../../api/backend.js';
import type { Need } from '../../sql/dialect.js';
import type { SqliteValue } from './dialect/values.js';
import { valueWriter } from './dialect/values.js';
import type { Datum } from '../../types/datum.js';
import { Schema } from '../../types/schema.js';
import { minifyJson } from '../../reference/functions/json.js';
import { decodeColumn, pacer } from '../shared/batches.js';
import type { DataBatches, Session, Statement, Target } from '../shared/engine.js';
import { columnsOf, describeQuery, typeOfValues } from './catalog.js';
import type { Database, Prepared } from './driver.js';
import { whenUnlocked, withOwnMessage } from './errors.js';
import { provideFunctions } from './functions.js';
import { loadRows } from './load.js';
import { throwInvalidValue, readerFor, valueReader } from './values.js';

const BATCH_ROWS = 2048;
const MAX_PREPARED = 64;

const valuesOf = ({ params }: Statement): SqliteValue[] => params.map(({ value, type }) => valueWriter(type)(value));

/** The driver is synchronous: a signal is heard between batches of rows, and while waiting for a lock. */
export class SqliteSession implements Session {
  private readonly prepared = new Map<string, Prepared>();

  constructor(
    readonly database: Database,
    private readonly busyTimeout: number,
  ) {}

  /** Runs any work on the database once no other connection's lock is in its way. */
  attempt<Result>(work: () => Result, signal?: AbortSignal): Promise<Result> {
    return whenUnlocked(work, this.busyTimeout, signal);
  }

  async run(statement: Statement, signal?: AbortSignal): Promise<void> {
    await this.attempt(() => this.prepare(statement.sql).run(...valuesOf(statement)), signal);
  }

  async fetch(statement: Statement, schema: Schema, request: Request): Promise<Batch[]> {
    if (!request.signal) return this.attempt(() => this.readAll(statement, schema, request));
    const batches: Batch[] = [];
    for await (const batch of this.stream(statement, schema, request)) batches.push(batch);
    return batches;
  }

  async *stream(statement: Statement, schema: Schema, request: Request): AsyncGenerator<Batch> {
    const { signal } = request;
    // Only the first step takes a lock.
    const { cursor, first } = await this.attempt(() => {
      const cursor = this.cached(statement.sql).iterate(...valuesOf(statement));
      return { cursor, first: cursor.next() };
    }, signal);
    const pause = pacer();
    try {
      let rows: unknown[][] = [];
      for (let next = first; !next.done; next = cursor.next()) {
        if (rows.push(next.value) === BATCH_ROWS) {
          yield batchOf(rows, schema, request);
          rows = [];
        }
        if (!signal && rows.length > 0) continue;
        const turn = pause();
        if (turn) await turn;
        signal?.throwIfAborted();
      }
      // An abort that came due during a long step is only seen once timers have run.
      if (signal) await pause();
      signal?.throwIfAborted();
      if (rows.length > 0) yield batchOf(rows, schema, request);
    } catch (error) {
      throw withOwnMessage(error);
    } finally {
      cursor.return?.();
    }
  }

  async raw(statement: Statement, request: Request): Promise<{ schema: Schema; batches: Batch[] }> {
    const nothing = { schema: new Schema([], []), batches: [] };
    let prepared: Prepared;
    try {
      prepared = await this.attempt(() => this.prepare(statement.sql), request.signal);
    } catch (error) {
      if (!/more than one statement/.test(String(error)) || statement.params.length > 0) throw error;
      this.runScript(statement.sql);
      return nothing;
    }
    const values = valuesOf(statement);
    if (!prepared.reader) return this.attempt(() => prepared.run(...values), request.signal).then(() => nothing);
    const { names, types: stated } = await this.attempt(() => columnsOf(this.database, prepared), request.signal);
    const rows = await this.attempt(() => prepared.all(...values), request.signal);
    // Raw SQL is how users look at values that do not fit, so those decide the type.
    const types = stated.map((type, index) => {
      const read = type && readerFor(type);
      return read && rows.every(row => row[index] === null || read(row[index]) !== undefined)
        ? type
        : typeOfValues(rows, index);
    });
    const schema = new Schema(names, types);
    return { schema, batches: [batchOf(rows, schema, request)] };
  }

  describe(statement: Statement, declared?: Schema): Promise<TableDescription> {
    return this.attempt(() => describeQuery(this.database, this.prepare(statement.sql), valuesOf(statement), declared));
  }

  load(table: Target, schema: Schema, batches: DataBatches, signal?: AbortSignal): Promise<void> {
    return loadRows(this.database, table, schema, batches, signal);
  }

  provide(needs: readonly Need[]): Promise<void> {
    return provideFunctions(this.database, needs);
  }

  inTransaction(): boolean {
    return this.database.inTransaction;
  }

  release(): void {}

  /** In batches, so that the driver's rows die young. Nothing else runs while the cursor is open. */
  private readAll(statement: Statement, schema: Schema, request: Request): Batch[] {
    const batches: Batch[] = [];
    const rows: unknown[][] = [];
    for (const row of this.cached(statement.sql).iterate(...valuesOf(statement)))
      if (rows.push(row) === BATCH_ROWS) batches.push(batchOf(rows.splice(0), schema, request));
    return [...batches, batchOf(rows, schema, request)];
  }

  private prepare(sql: string): Prepared {
    const prepared = this.database.prepare(sql).safeIntegers();
    return prepared.reader ? prepared.raw() : prepared;
  }

  private cached(sql: string): Prepared {
    const prepared = this.prepared.get(sql) ?? this.prepare(sql);
    this.prepared.delete(sql);
    this.prepared.set(sql, prepared);
    if (this.prepared.size > MAX_PREPARED) this.prepared.delete(this.prepared.keys().next().value!);
    return prepared;
  }

  /** A script cannot be run again from its start, so SQLite itself must wait for locks. */
  private runScript(sql: string): void {
    const before = Number(this.prepare('PRAGMA busy_timeout').all()[0]![0]);
    this.database.exec(`PRAGMA busy_timeout = ${Math.max(before, this.busyTimeout)}`);
    try {
      this.database.exec(sql);
    } finally {
      this.database.exec(`PRAGMA busy_timeout = ${before}`);
    }
  }
}

function batchOf(rows: readonly unknown[][], schema: Schema, { decode }: Request): Batch {
  const columns = schema.types.map((type, index) => {
    const place = `The column ${JSON.stringify(schema.names[index])}`;
    const read = valueReader(type, place);
    const column = new Array<Datum>(rows.length);
    for (let row = 0; row < rows.length; row++) column[row] = read(rows[row]![index]);
    if (type.kind !== 'json') return decodeColumn(column, type, decode);
    const checked = column.map(text =>
      text === null ? null : (minifyJson(text as string) ?? throwInvalidValue(text, type, place)),
    );
    return decodeColumn(checked, type, decode);
  });
  return { length: rows.length, columns };
}
