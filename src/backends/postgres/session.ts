import type { Batch, Omissions, Request, TableDescription } from '../../api/backend.js';
import type { StoredColumn } from './dialect/columns.js';
import { quote } from './dialect/types.js';
import { qualifiedName } from '../../sql/names.js';
import { types } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { QueryError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { distinctNames, pacer } from '../shared/batches.js';
import type { DataBatches, Session, Statement, Target } from '../shared/engine.js';
import type { Strings } from './catalog.js';
import { describeFields } from './catalog.js';
import { builtInType } from './column-types.js';
import { copyChunks, RowCollector } from './rows.js';
import type { RunnerOptions } from './runner.js';
import { reworded, Runner } from './runner.js';
import type { Field, TextRow, Wire } from './wire.js';

const FETCH_ROWS = 8192;
const MAX_PARAMETERS = 30_000;
/** COPY takes no view, and no table whose policies or rules apply. */
const TAKES_COPY = `SELECT 'yes' FROM pg_class WHERE oid = to_regclass($1) AND NOT (relhasrules OR row_security_active(oid))`;

let cursors = 0;

const plain = (sql: string): Statement => ({ sql, params: [] });

export interface SessionOptions extends RunnerOptions {
  /** Whether the next statement may run on another connection. */
  readonly isPooled: boolean;
  release(broken: boolean): void;
}

/** A connection to a PostgreSQL server, or to PGlite. */
export class PostgresSession implements Session {
  private readonly runner: Runner;
  /** Called after a raw statement that may have added, removed or hidden an extension. */
  onExtensions: (() => Promise<void>) | undefined;

  constructor(
    private readonly wire: Wire,
    private readonly options: SessionOptions,
  ) {
    this.runner = new Runner(wire, options);
  }

  readonly strings: Strings = async (sql, texts = []) => {
    const found: string[] = [];
    const params = texts.map(value => ({ value, type: types.string }));
    await this.runner.execute({ sql, params }, { row: row => found.push(row[0]!) }, undefined, { repeats: true });
    return found;
  };

  run(statement: Statement, signal?: AbortSignal): Promise<void> {
    return this.runner.execute(statement, {}, signal, { isScript: true });
  }

  async fetch(statement: Statement, schema: Schema, { decode, signal, consume }: Request): Promise<readonly Batch[]> {
    const rows = new RowCollector(schema, decode, consume);
    await this.runner.execute(statement, rows, signal, { repeats: true });
    return rows.take();
  }

  async *stream({ sql, params }: Statement, schema: Schema, { decode, signal }: Request): AsyncGenerator<Batch> {
    const { runner } = this;
    const cursor = `spoonbill_cursor_${++cursors}`;
    const rows = new RowCollector(schema, decode);
    const pace = pacer();
    const begins = !(await this.inTransaction());
    if (begins) await runner.execute(plain('BEGIN'), {});
    try {
      await runner.execute({ sql: `DECLARE ${cursor} NO SCROLL CURSOR FOR\n${sql}`, params }, {}, signal);
      for (let length = FETCH_ROWS; length === FETCH_ROWS; await pace()) {
        await runner.execute(plain(`FETCH ${FETCH_ROWS} FROM ${cursor}`), rows, signal);
        const [batch] = rows.take();
        length = batch?.length ?? 0;
        if (batch) yield batch;
      }
    } finally {
      // COMMIT keeps what the application did meanwhile on a client that it shares. After a failure it rolls back.
      // If this fails the cursor is gone anyway, and a lost connection shows at its next use.
      await runner.execute(plain(begins ? 'COMMIT' : `CLOSE ${cursor}`), {}).catch(() => undefined);
    }
  }

  async raw(statement: Statement, { decode, signal }: Request): Promise<{ schema: Schema; batches: readonly Batch[] }> {
    type Result = { fields: readonly Field[]; rows: TextRow[] };
    let current: Result = { fields: [], rows: [] };
    let last = current;
    const mustEnd = this.options.isPooled && !(await this.inTransaction());
    const receiver = {
      fields: (fields: readonly Field[]) => (current.fields = fields),
      row: (row: TextRow) => current.rows.push(row),
      complete: () => ([last, current] = [current, { fields: [], rows: [] }]),
    };
    let isLeftOpen: boolean;
    try {
      await this.runner.execute(statement, receiver, signal, { describes: true, isScript: true });
    } finally {
      this.runner.doubtSettings();
      isLeftOpen = mustEnd && this.wire.inTransaction() === true;
      if (isLeftOpen) await this.runner.execute(plain('ROLLBACK'), {}).catch(() => undefined);
    }
    if (isLeftOpen)
      throw new QueryError(
        'A statement on a pool cannot leave a transaction open, so it was rolled back. Use transaction().',
      );
    if (/\b(CREATE|ALTER|DROP)\s+EXTENSION\b|\bsearch_path\b/i.test(statement.sql)) await this.onExtensions?.();
    const schema = await this.rawSchema(last.fields);
    const rows = new RowCollector(schema, decode);
    for (const row of last.rows) rows.row(row);
    return { schema, batches: rows.take() };
  }

  async describe({ sql }: Statement): Promise<TableDescription> {
    let fields: readonly Field[] = [];
    await this.wire.exchange(
      sender => {
        sender.parse({ text: sql, name: '' });
        sender.describe({ type: 'S', name: '' });
        sender.sync();
      },
      { fields: found => (fields = found) },
    );
    return describeFields(this.strings, fields);
  }

  async load(table: Target, schema: Schema, batches: DataBatches, signal?: AbortSignal): Promise<void> {
    const name = qualifiedName(table, quote);
    const target = `${name} (${schema.names.map(quote).join(', ')})`;
    if ((await this.strings(TAKES_COPY, [name])).length === 0) return this.insertValues(table, schema, batches, signal);
    const copy = (): Promise<void> => this.wire.copy(target, copyChunks(schema, batches), signal);
    await this.runner.withSettings(copy).catch((error: unknown) => {
      throw reworded(error);
    });
  }

  release(broken: boolean): void {
    this.options.release(broken);
  }

  /** With `omissions` there is one batch, whose cells they mark. Like COPY, it may give an identity column its value. */
  async insertValues(
    table: Target,
    schema: Schema,
    batches: DataBatches,
    signal: AbortSignal | undefined,
    omissions?: Omissions,
  ): Promise<void> {
    const head = `INSERT INTO ${qualifiedName(table, quote)} (${schema.names.map(quote).join(', ')}) OVERRIDING SYSTEM VALUE`;
    const masks = schema.names.map(name => omissions?.get(name));
    const maxRows = Math.ceil(MAX_PARAMETERS / schema.names.length);
    for await (const { columns, length } of batches) {
      for (let start = 0; start < length; start += maxRows) {
        const params: Statement['params'][number][] = [];
        const rows = Array.from({ length: Math.min(maxRows, length - start) }, (_, row) => {
          const marks = schema.types.map((type, at) =>
            masks[at]?.[start + row]
              ? 'DEFAULT'
              : `$${params.push({ value: columns[at]![start + row] as Datum, type })}`,
          );
          return `(${marks.join(', ')})`;
        });
        await this.runner.execute({ sql: `${head} VALUES ${rows.join(', ')}`, params }, {}, signal);
      }
    }
  }

  /** An older `pg` tells only after a statement. */
  async inTransaction(): Promise<boolean> {
    if (this.wire.inTransaction() === undefined) await this.wire.exchange(sender => sender.query(''), {});
    return this.wire.inTransaction() === true;
  }

  private async rawSchema(fields: readonly Field[]): Promise<Schema> {
    const known = fields.map(field => builtInType(field.dataTypeID, field.dataTypeModifier));
    if (known.every(type => type !== undefined))
      return new Schema(distinctNames(fields.map(field => field.name)), known);
    const { schema, native } = await describeFields(this.strings, fields);
    // Uncast, money has the marks of the server's locale.
    const isMoney = (name: string): boolean => /^_?money$/.test((native?.get(name) as StoredColumn)?.type?.[1] ?? '');
    return Schema.of(schema.entries().map(([name, type]) => [name, isMoney(name) ? types.unknown : type]));
  }
}
