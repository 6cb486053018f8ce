import type { Batch, ConnectOptions, Request } from '../api/backend.js';
import { Connection } from '../api/connection.js';
import { registerScheme } from '../backends/connect.js';
import { decodeColumn, distinctNames } from '../backends/shared/batches.js';
import type { Engine, Session, Statement } from '../backends/shared/engine.js';
import { SqlBackend } from '../backends/shared/sql-backend.js';
import { DataTypeError } from '../types/errors.js';
import { parseType } from '../types/parse-type.js';
import { Schema } from '../types/schema.js';
import type { Awaitable, Each } from './rows.js';
import { allOf, batchesOf } from './rows.js';

const REQUIRED = ['acquire', 'describeTable', 'listTables', 'listDatabases', 'currentDatabase', 'close'] as const;

function backendOver(engine: Engine, options: ConnectOptions): SqlBackend {
  const missing = REQUIRED.find(member => typeof engine[member] !== 'function');
  if (missing) throw new DataTypeError(`An engine needs the function ${missing}.`);
  if (typeof engine.dialect?.quote !== 'function')
    throw new DataTypeError(
      "An engine needs a dialect, such as what defineDialect gives, or dialectNamed('postgres').",
    );
  if (!['none', 'dml', 'all'].includes(engine.transactions))
    throw new DataTypeError("An engine's transactions are 'none', 'dml' or 'all'.");
  return new SqlBackend(engine, options);
}

/** A connection to an SQL engine of your own, with the writes, transactions, views and raw SQL of the built-in ones. */
export function connectEngine(engine: Engine, options: ConnectOptions = {}): Connection {
  return new Connection(backendOver(engine, options));
}

/** Lets `sb.connect` open `scheme://…` as an SQL engine. `open` gets the whole URL. */
export function registerEngine(
  scheme: string,
  open: (url: string, options: ConnectOptions) => Awaitable<Engine>,
): void {
  registerScheme(scheme.toLowerCase(), async (url, _rest, options) => backendOver(await open(url, options), options));
}

/** A table's or a result's columns, for an engine to describe it. Repeated names are numbered. */
export function schemaOf(columns: DriverResult['columns']): Schema {
  return new Schema(
    distinctNames(columns.map(({ name }) => name)),
    columns.map(({ type }) => parseType(type)),
  );
}

export interface DriverResult {
  /** Each type as Spoonbill writes it, such as `'int64'`. None for a statement without a result. */
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  /** Arrays of values in any form that `sb.memtable` takes. */
  readonly rows: Each<readonly unknown[]>;
}

/** One connection of a driver that gives rows. */
export interface RowDriver extends Partial<Pick<Session, 'load' | 'provide' | 'inTransaction' | 'release'>> {
  /** Among the parameters, integers of 64 bits come as bigints, and timestamps as ISO text. */
  query(sql: string, params: readonly unknown[], signal: AbortSignal | undefined): Awaitable<DriverResult>;
}

/** A session for an engine's `acquire`. A driver that has columns to give can implement `Session` itself. */
export function sessionOver(driver: RowDriver): Session {
  const query = async ({ sql, params }: Statement, signal?: AbortSignal): Promise<DriverResult> => {
    const values = params.map(
      ({ value, type }) => decodeColumn([value], type, { int64: 'bigint', timestamp: 'string' })[0],
    );
    return driver.query(sql, values, signal);
  };
  const read = async (statement: Statement, request: Request): Promise<{ schema: Schema; batches: Batch[] }> => {
    const { columns, rows } = await query(statement, request.signal);
    const schema = schemaOf(columns);
    return { schema, batches: await allOf(batchesOf(rows, schema.types, request, 'A driver')) };
  };
  async function* stream(statement: Statement, schema: Schema, request: Request): AsyncGenerator<Batch> {
    for await (const batch of batchesOf(
      (await query(statement, request.signal)).rows,
      schema.types,
      request,
      'A driver',
    ))
      if (batch.length > 0) yield batch;
  }
  return {
    identity: driver,
    async run(statement, signal) {
      // A driver may run a statement only as its result is read.
      for await (const row of (await query(statement, signal)).rows) void row;
    },
    fetch: (statement, schema, request) => allOf(stream(statement, schema, request)),
    stream,
    raw: read,
    async describe({ sql, params }) {
      const empty = { sql: `SELECT * FROM (${sql}\n) AS described WHERE 1 = 0`, params };
      return { schema: (await read(empty, { params: new Map(), signal: undefined, decode: 'datum' })).schema };
    },
    release: broken => driver.release?.(broken),
    ...(driver.load && { load: driver.load.bind(driver) }),
    ...(driver.provide && { provide: driver.provide.bind(driver) }),
    ...(driver.inTransaction && { inTransaction: driver.inTransaction.bind(driver) }),
  };
}
