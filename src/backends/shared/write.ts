import type { Batch, Omissions, Request, Rows, WriteOptions } from '../../api/backend.js';
import { postponeFailures } from '../../ir/rewrites/postpone.js';
import { compile } from '../../sql/compile.js';
import type { Datum } from '../../types/datum.js';
import type { Schema } from '../../types/schema.js';
import { concatBatches } from './batches.js';
import type { Client } from './client.js';
import type { Engine, TableOptions, Target } from './engine.js';
import { withPatterns } from './patterns.js';
import type { Plan, Provisioner } from './provisioner.js';
import { mentions } from './raw-effects.js';
import type { TempTables } from './temp-tables.js';

export interface WriteServices {
  readonly engine: Engine;
  readonly provisioner: Provisioner;
  readonly temps: TempTables;
}

/** Rows on their way into a table. */
export class Write {
  /** Which rows leave out which columns. Such a cell holds NULL. */
  readonly omissions: Omissions | undefined;
  readonly signal: AbortSignal | undefined;
  private readonly plan: Plan | undefined;
  private collected: Batch<Datum> | undefined;

  /** `schema` names the columns that are written. A query is compiled here, so a refusal comes before anything runs. */
  constructor(
    private readonly services: WriteServices,
    readonly table: Target,
    readonly schema: Schema,
    private readonly rows: Rows,
    options: WriteOptions,
  ) {
    this.omissions = options.omissions;
    this.signal = options.signal;
    if (rows.kind === 'query') this.plan = this.planFor(rows, 'store');
    else if (Array.isArray(rows.batches) && rows.batches.length === 1) this.collected = rows.batches[0] as Batch<Datum>;
  }

  /** Whether the rows come from a query on this connection, which may read the table itself. */
  get isQuery(): boolean {
    return this.plan !== undefined;
  }

  /** Whether the query may name the table, and so would read a new one of that name in place of the one it hides. */
  get namesTable(): boolean {
    return this.plan !== undefined && mentions(this.plan.sql, this.table.name);
  }

  /** The count of rows, if they are all in this process. */
  get length(): number | undefined {
    return this.collected?.length;
  }

  /** False for a stream, whose rows can be taken only once. */
  get canRepeat(): boolean {
    return this.isQuery || this.collected !== undefined;
  }

  /** Appends the rows to any table that has the columns of `schema`. What a row leaves out is written as NULL. */
  async fill(client: Client, table: Target, schema = this.schema): Promise<void> {
    const { rows, signal, collected } = this;
    if (collected) return client.load(table, schema, [collected], signal);
    if (rows.kind === 'data') return client.load(table, schema, rows.batches, signal);
    return this.services.provisioner.perform(client, this.plan!, this.requestOf(rows), statement =>
      client.statements.insertQuery(client, table, schema, statement, signal),
    );
  }

  /** Brings all the rows into this process. */
  async collect(client: Client): Promise<Batch<Datum>> {
    const { rows } = this;
    const width = this.schema.names.length;
    if (rows.kind === 'data') return (this.collected ??= await concatBatches(rows.batches, width));
    const request = this.requestOf(rows);
    return (this.collected ??= await concatBatches(
      await this.services.provisioner.perform(client, this.planFor(rows, 'fetch'), request, statement =>
        client.fetch(statement, rows.relation.schema, request),
      ),
      width,
    ));
  }

  /** Creates a temporary table to stage the rows in. False if the account or the engine has none. */
  tryCreate(client: Client, table: Target, schema: Schema, options?: TableOptions): Promise<boolean> {
    return this.services.temps.tryCreate(client, table, schema, options);
  }

  private planFor({ relation, request }: Rows & { kind: 'query' }, purpose: 'store' | 'fetch'): Plan {
    const { engine, provisioner } = this.services;
    return provisioner.plan(engine.retryDialect?.dialect ?? engine.dialect, dialect =>
      compile(postponeFailures(withPatterns(relation, request.params), 'rejections'), dialect, purpose),
    );
  }

  private requestOf({ request }: Rows & { kind: 'query' }): Request {
    return { params: request.params, signal: this.signal, decode: 'datum' };
  }
}
