import type { DuckDBConnection, DuckDBMaterializedResult, DuckDBPreparedStatement } from '@duckdb/node-api';
import { DuckDBDataChunk, ResultReturnType } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import type { Batch, Request, TableDescription } from '../../api/backend.js';
import type { Need } from '../../sql/dialect.js';
import { duckdbDialect } from './dialect/index.js';
import { qualifiedName } from '../../sql/names.js';
import { types } from '../../types/data-type.js';
import { QueryError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { pacer } from '../shared/batches.js';
import type { DataBatches, Session, Statement, Target } from '../shared/engine.js';
import { bindParams } from './bind.js';
import { inputErrorOf } from './file-errors.js';
import type { FunctionRegistry } from './functions.js';
import type { KeyClaims } from './key-claims.js';
import { chunkReader } from './read-chunks.js';
import { describeColumns, typeToDuck } from './types.js';
import { WholeColumns } from './whole-columns.js';
import { vectorWriter } from './write-vectors.js';

const CHUNK_ROWS = 2048;
const MAX_PREPARED = 64;
const { quote } = duckdbDialect;

interface Location {
  readonly catalog: string;
  readonly schema: string;
  readonly name: string;
  readonly file: string;
}

/** By the length of a namespace. One name may be a schema's or an attached database's. */
const PLACES = [
  'in_search_path(database_name, schema_name)',
  "(lower(schema_name) = lower($2) AND database_name = current_database() OR lower(database_name) = lower($2) AND schema_name = 'main')",
  'lower(database_name) = lower($2) AND lower(schema_name) = lower($3)',
];

const inTemp = (name: string): Omit<Location, 'file'> => ({ catalog: 'temp', schema: 'main', name });

export class DuckSession implements Session {
  private readonly prepared = new Map<string, DuckDBPreparedStatement>();

  constructor(
    readonly connection: DuckDBConnection,
    private readonly functions: FunctionRegistry,
    readonly claims: KeyClaims,
    /** Tells the databases in memory of one instance from those of another. */
    private readonly instanceId: number,
    readonly release: (broken: boolean) => void,
  ) {}

  async run(statement: Statement, signal?: AbortSignal): Promise<void> {
    const { sql } = statement;
    if (sql === 'BEGIN') this.claims.begin(this);
    let isDone = false;
    try {
      await this.execute(statement, signal);
      isDone = true;
    } finally {
      if (sql === 'COMMIT' || sql === 'ROLLBACK') this.claims.end(this, isDone && sql === 'COMMIT');
    }
  }

  /** Where a lasting table is, as a query would find it. Undefined unless there is just one that the name can mean. */
  async locate({ name, namespace }: Target): Promise<Location | undefined> {
    const sql = `SELECT database_name, schema_name, table_name, COALESCE(path, '${this.instanceId}')
FROM duckdb_tables() JOIN duckdb_databases() USING (database_name) WHERE lower(table_name) = lower($1) AND ${PLACES[namespace.length] ?? 'FALSE'}`;
    const params = [name, ...namespace.slice(0, 2)].map(value => ({ value, type: types.string }));
    const [row, other] = (await (await this.execute({ sql, params }, undefined)).getRows()) as string[][];
    return row && !other ? { catalog: row[0]!, schema: row[1]!, name: row[2]!, file: row[3]! } : undefined;
  }

  async fetch(statement: Statement, schema: Schema, request: Request): Promise<Batch[]> {
    return readAll(await this.execute(statement, request.signal), schema, request);
  }

  async raw(statement: Statement, request: Request): Promise<{ schema: Schema; batches: Batch[] }> {
    const result = await this.execute(statement, request.signal);
    // A plan stays bound to the tables of the search path that it was made under.
    if (/\b(USE|SET|RESET)\b/i.test(statement.sql)) this.forgetPlans();
    if (result.returnType !== ResultReturnType.QUERY_RESULT) return { schema: new Schema([], []), batches: [] };
    const { schema } = describeColumns(result);
    return { schema, batches: await readAll(result, schema, request) };
  }

  async *stream(statement: Statement, schema: Schema, request: Request): AsyncGenerator<Batch> {
    const prepared = await this.connection.prepare(statement.sql);
    try {
      bindParams(prepared, statement.params);
      const result = await this.interruptible(request.signal, () => prepared.stream());
      const read = chunkReader(result, schema, request);
      for (;;) {
        const chunk = await this.interruptible(request.signal, () => result.fetchChunk());
        if (!chunk || chunk.rowCount === 0) break;
        const batch = read(chunk);
        // Frees the chunk's strings now; the garbage collector cannot see how much it holds.
        chunk.reset();
        yield batch;
      }
      if (result.returnType === ResultReturnType.INVALID) await this.raiseStreamFailure(statement, request.signal);
    } finally {
      prepared.destroySync();
      // The next statement on a connection ends the one before.
      await this.connection.run('SELECT 1').catch(() => undefined);
    }
  }

  async describe({ sql, params }: Statement, declared?: Schema): Promise<TableDescription> {
    if (params.length > 0)
      return describeColumns(
        await this.execute({ sql: `SELECT * FROM (${sql}\n) LIMIT 0`, params }, undefined),
        declared,
      );
    const prepared = await this.connection.prepare(sql);
    try {
      return describeColumns(prepared, declared);
    } finally {
      prepared.destroySync();
    }
  }

  async load(table: Target, schema: Schema, batches: DataBatches): Promise<void> {
    const name = qualifiedName(table, quote);
    const own = await this.describe({ sql: `SELECT * FROM ${name}`, params: [] });
    const fits =
      own.native?.size === 0 &&
      own.schema.names.length === schema.names.length &&
      schema.names.every((column, index) => column === own.schema.names[index]);
    const place = table.temp ? inTemp(table.name) : fits && (await this.locate(table));
    if (fits && place) return this.append(place, schema, batches);
    // The appender takes only whole rows, so defaults and casts need an INSERT.
    const staged: Target = { name: 'spoonbill_staged_rows', namespace: [], temp: true };
    const columns = schema.names.map(quote).join(', ');
    await this.connection.run(
      `CREATE OR REPLACE TEMPORARY TABLE ${staged.name} (${schema
        .entries()
        .map(([column, type]) => `${quote(column)} ${typeToDuck(type).toString()}`)
        .join(', ')})`,
    );
    await this.append(inTemp(staged.name), schema, batches);
    await this.connection.run(
      `INSERT INTO ${name} (${columns}) SELECT ${columns} FROM ${staged.name}; DROP TABLE ${staged.name}`,
    );
  }

  provide(needs: readonly Need[]): Promise<void> {
    return this.functions.provide(this.connection, needs);
  }

  /** The driver ends a failed stream as if it were complete and hides the error, so the query runs again to learn it. */
  private async raiseStreamFailure({ sql, params }: Statement, signal: AbortSignal | undefined): Promise<never> {
    await this.execute({ sql: `SELECT max(hash(COLUMNS(*))) FROM (${sql}\n)`, params }, signal).catch(
      (error: unknown) => {
        // In a transaction the first failure makes the second run fail for that reason alone.
        if (!/transaction is aborted/.test(String(error))) throw error;
      },
    );
    throw new QueryError('The query failed partway through its rows. Run it with execute() to see why.');
  }

  private forgetPlans(): void {
    for (const statement of this.prepared.values()) statement.destroySync();
    this.prepared.clear();
  }

  /** The appender knows no search path. */
  private async append(place: Omit<Location, 'file'>, schema: Schema, batches: DataBatches): Promise<void> {
    const appender = await this.connection.createAppender(place.name, place.schema, place.catalog);
    const writers = schema.types.map(vectorWriter);
    const chunk = DuckDBDataChunk.create(schema.types.map(typeToDuck));
    const pause = pacer();
    try {
      for await (const { columns, length } of batches) {
        for (let start = 0; start < length; start += CHUNK_ROWS) {
          const count = Math.min(CHUNK_ROWS, length - start);
          chunk.reset();
          writers.forEach((write, index) =>
            write(duckdb.data_chunk_get_vector(chunk.chunk, index), columns[index]!, start, count),
          );
          chunk.rowCount = count;
          appender.appendDataChunk(chunk);
          await pause();
        }
      }
      appender.closeSync();
    } catch (error) {
      // Rows left in the appender would be written when it is collected, after the rollback.
      appender.clear();
      appender.closeSync();
      throw error;
    }
  }

  private async execute(
    { sql, params }: Statement,
    signal: AbortSignal | undefined,
  ): Promise<DuckDBMaterializedResult> {
    if (params.length === 0) return this.interruptible(signal, () => this.connection.run(sql));
    let prepared = this.prepared.get(sql);
    if (!prepared) {
      this.prepared.set(sql, (prepared = await this.connection.prepare(sql)));
      for (const [old, statement] of this.prepared)
        if (this.prepared.size > MAX_PREPARED && this.prepared.delete(old)) statement.destroySync();
    }
    bindParams(prepared, params);
    return this.interruptible(signal, () => prepared.run());
  }

  private async interruptible<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    let timer: NodeJS.Timeout | undefined;
    // An interrupt that arrives before the query has started is lost, so it is repeated.
    const interrupt = (): void => void (timer = setInterval(() => this.connection.interrupt(), 5));
    signal?.throwIfAborted();
    signal?.addEventListener('abort', interrupt);
    try {
      const result = await work();
      signal?.throwIfAborted();
      return result;
    } catch (error) {
      throw inputErrorOf(this.functions.originalOf(error));
    } finally {
      signal?.removeEventListener('abort', interrupt);
      clearInterval(timer);
    }
  }
}

async function readAll(result: DuckDBMaterializedResult, schema: Schema, request: Request): Promise<Batch[]> {
  const { chunkCount } = result;
  const read = chunkReader(result, schema, request, chunkCount > 1);
  if (chunkCount <= 1) return chunkCount === 0 ? [] : [read(result.getChunk(0))];
  const total = result.rowCount;
  const whole = request.consume ? undefined : new WholeColumns(total, request.typedArrays ?? false);
  // Another thread copies the next chunk out of the result while this one is decoded.
  for (let seen = 0, next = result.fetchChunk(); seen < total;) {
    const chunk = (await next)!;
    if ((seen += chunk.rowCount) < total) next = result.fetchChunk();
    request.signal?.throwIfAborted();
    if (whole) whole.add(read(chunk));
    else request.consume!(read(chunk), total);
  }
  return whole ? [whole.batch] : [];
}
