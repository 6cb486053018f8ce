import type { Batch, ConnectOptions, Request, TableDescription, TableName } from '../../api/backend.js';
import { toColumnArrays } from '../../api/results.js';
import { StatementContext } from '../../sql/context.js';
import type { Context } from '../../sql/dialect.js';
import { literalRows } from '../../sql/literal-rows.js';
import { qualifiedName } from '../../sql/names.js';
import { types } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { ConnectionError, InputError, QueryError, SpoonbillError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { chunksOf } from './batches.js';
import type { DataBatches, Engine, Session, Statement, Target } from './engine.js';
import type { Statements } from './statements.js';
import { Transactions } from './transactions.js';

export const DATUM_REQUEST: Request = { params: new Map(), signal: undefined, decode: 'datum' };

/** A session whose statements are logged, and whose failures are Spoonbill's errors. */
export class Client {
  /** Set once the connection is known to be gone. */
  broken = false;
  /** The last failure of a statement, for a transaction to inspect. */
  failure: unknown;
  readonly transactions = new Transactions(this);

  constructor(
    readonly session: Session,
    readonly engine: Engine,
    readonly statements: Statements,
    private readonly onQuery: ConnectOptions['onQuery'],
  ) {}

  readonly quote = (name: string): string => this.engine.dialect.quote(name);

  name(table: TableName): string {
    return qualifiedName(table, this.quote);
  }

  /** SQL text written with the dialect's literals and type names. */
  write(build: (context: Context) => string): string {
    const context = new StatementContext(this.engine.dialect);
    return context.finish(build(context)).sql;
  }

  run(sql: string | Statement, signal?: AbortSignal): Promise<void> {
    const statement = typeof sql === 'string' ? { sql, params: [] } : sql;
    return this.attempt(statement, signal, () => this.session.run(statement, signal));
  }

  /** Runs a statement whose columns are not known beforehand. */
  raw(statement: Statement, request: Request): Promise<{ schema: Schema; batches: readonly Batch[] }> {
    return this.attempt(statement, request.signal, () => this.session.raw(statement, request));
  }

  describe(statement: Statement, declared?: Schema): Promise<TableDescription> {
    return this.attempt(statement, undefined, () => this.session.describe(statement, declared));
  }

  fetch(statement: Statement, schema: Schema, request: Request): Promise<readonly Batch[]> {
    return this.attempt(statement, request.signal, () => this.session.fetch(statement, schema, request));
  }

  /** Rows of datums from a query on the catalog, with the given column types and string parameters. */
  async rows<Row = Record<string, Datum>>(
    sql: string,
    columns: Readonly<Record<string, string>>,
    params: readonly string[] = [],
  ): Promise<Row[]> {
    const schema = Schema.parse(columns);
    const statement = { sql, params: params.map(value => ({ value, type: types.string })) };
    const values = toColumnArrays(schema, await this.fetch(statement, schema, DATUM_REQUEST));
    return values[0]!.map(
      (_, row) => Object.fromEntries(schema.names.map((name, index) => [name, values[index]![row]])) as Row,
    );
  }

  /** The one string column of a query on the catalog. */
  async strings(sql: string, params?: readonly string[]): Promise<string[]> {
    return (await this.rows<{ text: string }>(sql, { text: 'string' }, params)).map(row => row.text);
  }

  async load(table: Target, schema: Schema, batches: DataBatches, signal?: AbortSignal): Promise<void> {
    // A failure of the rows' source is the caller's own error, however the driver reports it.
    let sourceFailure: { error: unknown } | undefined;
    async function* watched(): AsyncGenerator<Batch<Datum>> {
      try {
        for await (const batch of batches) {
          signal?.throwIfAborted();
          if (batch.length > 0) yield batch;
        }
      } catch (error) {
        sourceFailure = { error };
        throw error;
      }
    }
    const { session } = this;
    if (!session.load) return this.insertLiterals(table, schema, watched(), signal);
    try {
      await this.attempt({ sql: `-- load rows into ${this.name(table)}`, params: [] }, signal, () =>
        session.load!(table, schema, watched(), signal),
      );
    } catch (error) {
      throw sourceFailure ? sourceFailure.error : error;
    }
  }

  async *stream(statement: Statement, schema: Schema, request: Request): AsyncGenerator<Batch> {
    const started = performance.now();
    let failure: unknown;
    this.transactions.checkAlive();
    try {
      request.signal?.throwIfAborted();
      for await (const batch of this.session.stream(statement, schema, request)) {
        yield batch;
        request.signal?.throwIfAborted();
      }
    } catch (error) {
      failure = this.explain(error, statement, request.signal);
      await this.transactions.noteFailure(failure);
      throw failure;
    } finally {
      this.log(statement, started, failure);
    }
  }

  /** Runs any call on the session as the given statement. */
  async attempt<Result>(
    statement: Statement,
    signal: AbortSignal | undefined,
    work: () => Promise<Result>,
  ): Promise<Result> {
    signal?.throwIfAborted();
    this.transactions.checkAlive();
    const started = this.onQuery ? performance.now() : 0;
    let result: Result;
    try {
      result = await work();
    } catch (error) {
      const failure = this.explain(error, statement, signal);
      this.log(statement, started, failure);
      await this.transactions.noteFailure(failure);
      throw failure;
    }
    this.log(statement, started, undefined);
    return result;
  }

  private async insertLiterals(
    table: Target,
    schema: Schema,
    batches: DataBatches,
    signal?: AbortSignal,
  ): Promise<void> {
    for await (const batch of batches) {
      for (const chunk of chunksOf(batch)) {
        const sql = this.write(context => literalRows(schema, chunk, context));
        await this.statements.insertQuery(this, table, schema, { sql, params: [] }, signal);
      }
    }
  }

  private explain(error: unknown, { sql }: Statement, signal: AbortSignal | undefined): unknown {
    const isLost = error instanceof ConnectionError || this.engine.isDisconnection?.(error);
    if (isLost) this.broken = true;
    if (error instanceof InputError) this.failure = error;
    if (error instanceof SpoonbillError && !(error instanceof QueryError))
      return signal?.aborted ? signal.reason : error;
    const message = error instanceof Error ? error.message : String(error);
    if (signal?.aborted) this.failure = signal.reason;
    else if (isLost)
      this.failure = new ConnectionError(`The connection to ${this.engine.name} was lost: ${message}`, {
        cause: error,
      });
    else
      this.failure = new QueryError(message, {
        sql,
        cause: error instanceof QueryError ? (error.cause ?? error) : error,
      });
    return this.failure;
  }

  private log({ sql, params }: Statement, started: number, error: unknown): void {
    this.onQuery?.({
      sql,
      params: params.map(param => param.value),
      milliseconds: performance.now() - started,
      ...(error !== undefined && { error }),
    });
  }
}
