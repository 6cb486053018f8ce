import type { Batch, Omissions, Request, TableDescription } from '../../api/backend.js';
import type { Dialect } from '../../sql/dialect.js';
import { FAILURE_MARK } from './dialect/engine.js';
import { qualifiedName } from '../../sql/names.js';
import { QueryError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { DataBatches, Session, Statement, Target } from '../shared/engine.js';
import { describeFields } from './catalog.js';
import type { Driver, Field, Row, ServerError } from './driver.js';
import { killQuery, rowsOf, send } from './driver.js';
import type { Lease } from './pool.js';
import { CANNOT_REOPEN, noteTemporaryTables, withSnapshots } from './reopen.js';
import { statementText, valueLists } from './statement-text.js';
import { batchReader } from './values.js';

export interface Server {
  readonly driver: Driver;
  readonly dialect: Dialect;
  /** The most bytes that one statement may have. */
  readonly packetSize: number;
  readonly isReadOnly: boolean;
}

const BATCH_ROWS = 4096;
/** A stream's batch also ends at this much text, so that wide rows do not fill the memory. */
const BATCH_SIZE = 4_000_000;
const INSERT_SIZE = 500_000;
const KILL_AGAIN_MS = 250;

/**
 * The warnings with which the server goes on from a wrong value: a regular expression gave up, a text was cut or
 * outgrew a packet, a number or a date left its range, or a recursion was stopped.
 */
const WRONG_RESULT = new Set([1139, 1260, 1264, 1301, 1441, 1916, 1931, 4202]);

const OWN_FAILURE = new RegExp(`out of range in '[\\w(<>]*'${FAILURE_MARK}([^'\\\\]*)`);

export class MySqlSession implements Session {
  constructor(
    private readonly lease: Lease,
    private readonly server: Server,
  ) {}

  get identity(): object {
    return this.lease.connection;
  }

  inTransaction(): Promise<boolean> {
    return this.lease.inTransaction();
  }

  async run(statement: Statement, signal?: AbortSignal): Promise<void> {
    const sql = this.text(statement);
    // A read-only session may fill the temporary tables that hold memtables, but not create or drop them.
    const isExempt = this.server.isReadOnly && /^(CREATE|DROP) TEMPORARY /.test(sql);
    if (isExempt) await this.send('SET SESSION TRANSACTION READ WRITE');
    try {
      await this.send(sql, signal);
    } finally {
      if (isExempt) await send(this.lease.connection, 'SET SESSION TRANSACTION READ ONLY');
    }
  }

  async fetch(statement: Statement, schema: Schema, request: Request): Promise<readonly Batch[]> {
    const rows: Row[] = [];
    await this.send(this.text(statement), request.signal, row => rows.push(row));
    return [batchReader(schema, request)(rows)];
  }

  /** Reads from the socket only as fast as the batches are taken. */
  async *stream(statement: Statement, schema: Schema, request: Request): AsyncGenerator<Batch> {
    const { connection } = this.lease;
    const read = batchReader(schema, request);
    const stop = new AbortController();
    const abort = (): void => {
      stop.abort(request.signal?.reason);
      connection.resume();
    };
    let rows: Row[] = [];
    let size = 0;
    let isOver = false;
    let wake = (): void => undefined;
    const isFull = (): boolean => rows.length >= BATCH_ROWS || size >= BATCH_SIZE;
    const sent = this.send(this.text(statement), stop.signal, row => {
      if (stop.signal.aborted) return;
      rows.push(row);
      for (const value of row) size += (value as { length?: number } | null)?.length ?? 0;
      if (!isFull()) return;
      connection.pause();
      wake();
    });
    const finish = (): void => {
      isOver = true;
      wake();
    };
    const settled = sent.then(finish, finish);
    request.signal?.addEventListener('abort', abort);
    try {
      for (;;) {
        if (!isOver && !isFull()) await new Promise<void>(resolve => (wake = resolve));
        if (isOver || stop.signal.aborted) break;
        const batch = read(rows);
        [rows, size] = [[], 0];
        connection.resume();
        yield batch;
      }
      await sent;
      if (rows.length > 0) yield read(rows);
    } finally {
      request.signal?.removeEventListener('abort', abort);
      if (!isOver) abort();
      await settled;
    }
  }

  async raw(statement: Statement, request: Request): Promise<{ schema: Schema; batches: readonly Batch[] }> {
    const rows: Row[] = [];
    const sql = this.text(statement);
    const fields = await this.lease.during(() => this.execute(sql, request.signal, row => rows.push(row)), sql);
    const { schema } = describeFields(fields);
    for (const [index, { kind }] of schema.types.entries()) {
      if (kind !== 'date' && kind !== 'timestamp') continue;
      for (const row of rows) if (/^\d{4}-(00|..-00)/.test(row[index] as string)) row[index] = null;
    }
    return { schema, batches: fields.length > 0 ? [batchReader(schema, request)(rows)] : [] };
  }

  async describe(statement: Statement, declared?: Schema): Promise<TableDescription> {
    return describeFields(await this.send(`SELECT * FROM (${this.text(statement)}\n) AS described LIMIT 0`), declared);
  }

  /** LOAD DATA LOCAL would turn errors into warnings. Each INSERT is written while the one before it runs. */
  async load(
    table: Target,
    schema: Schema,
    batches: DataBatches,
    signal?: AbortSignal,
    omissions?: Omissions,
  ): Promise<void> {
    const { dialect, packetSize } = this.server;
    const head = `INSERT INTO ${qualifiedName(table, dialect.quote)} (${schema.names.map(dialect.quote).join(', ')}) VALUES `;
    let running: Promise<unknown> | undefined;
    try {
      for await (const list of valueLists(schema, batches, dialect, Math.min(INSERT_SIZE, packetSize / 4), omissions)) {
        await running;
        (running = this.send(head + list, signal)).catch(() => undefined);
      }
    } finally {
      await running;
    }
  }

  release(broken: boolean): void {
    this.lease.giveBack(broken);
  }

  private text(statement: Statement): string {
    return statementText(statement, this.server.dialect);
  }

  private send(sql: string, signal?: AbortSignal, onRow?: (row: Row) => void): Promise<readonly Field[]> {
    return this.lease.during(() => this.execute(sql, signal, onRow));
  }

  private async execute(sql: string, signal?: AbortSignal, onRow?: (row: Row) => void): Promise<readonly Field[]> {
    const { connection } = this.lease;
    const { packetSize } = this.server;
    // The server would answer by closing the connection.
    if (sql.length * 3 >= packetSize && Buffer.byteLength(sql) + 2 > packetSize)
      throw new QueryError(`A statement is larger than the server's max_allowed_packet of ${packetSize} bytes.`);
    const run = async (text: string): Promise<readonly Field[]> => {
      signal?.throwIfAborted();
      const sent = send(connection, text, onRow);
      const { fields, hasWarnings } = await (signal ? this.cancellable(sent, signal) : sent);
      if (hasWarnings) await this.checkWarnings();
      noteTemporaryTables(connection, text);
      return fields;
    };
    try {
      return await run(sql).catch((error: ServerError) =>
        error.errno === CANNOT_REOPEN ? withSnapshots(connection, sql, run) : Promise.reject(error),
      );
    } catch (error) {
      const message = OWN_FAILURE.exec((error as Error).message)?.[1];
      throw message ? new QueryError(`${message}.`, { cause: error }) : error;
    }
  }

  /** Settles only once no KILL is on its way, which could hit the next statement. */
  private async cancellable<Result>(sent: Promise<Result>, signal: AbortSignal): Promise<Result> {
    const { connection } = this.lease;
    let killing: Promise<void> | undefined;
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    // A KILL that overtakes its statement does nothing, so it is repeated.
    const kill = (): void => {
      killing = killQuery(this.server.driver, connection).then(
        () => void (timer = isOver ? undefined : setTimeout(kill, KILL_AGAIN_MS)),
        (error: Error) => void (isOver || connection.stream.destroy(error)),
      );
    };
    signal.addEventListener('abort', kill);
    try {
      const result = await sent;
      // Functions such as SLEEP end without an error when they are killed.
      signal.throwIfAborted();
      return result;
    } finally {
      isOver = true;
      signal.removeEventListener('abort', kill);
      clearTimeout(timer);
      await killing;
    }
  }

  private async checkWarnings(): Promise<void> {
    const warnings = await rowsOf(this.lease.connection, 'SHOW WARNINGS');
    const wrong = warnings.find(([level, code]) => level !== 'Note' && WRONG_RESULT.has(code as number));
    if (wrong) throw new QueryError(String(wrong[2]));
  }
}
