import type {
  Backend,
  Batch,
  ConnectOptions,
  CreateTableOptions,
  RawStatement,
  Request,
  Rows,
  TableDescription,
  TableName,
  WriteOptions,
} from '../../api/backend.js';
import { OWN_TABLE } from '../../api/temporary.js';
import type { Relation } from '../../ir/nodes.js';
import { postponeFailures } from '../../ir/rewrites/postpone.js';
import { compile } from '../../sql/compile.js';
import type { Dialect } from '../../sql/dialect.js';
import { physicalNames } from '../../sql/names.js';
import type { DataType } from '../../types/data-type.js';
import { QueryError, UnsupportedOperationError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import type { Engine, Statement } from './engine.js';
import { withPatterns } from './patterns.js';
import type { Plan } from './provisioner.js';
import { Provisioner } from './provisioner.js';
import { RawRunner } from './raw-runner.js';
import { RowWriter } from './row-writer.js';
import { ANYWHERE, HOME, Sessions } from './sessions.js';
import { standardStatements } from './statements.js';
import { TableWriter } from './table-writer.js';
import { TempTables } from './temp-tables.js';

/** Failures that another plan would only repeat, at some cost. */
const NOT_FROM_A_VALUE = /time.?out|cancel|interrupted|memory|lock|denied|limit for|too many/i;

/** The behaviour that all SQL backends share, over an `Engine`. */
export class SqlBackend implements Backend {
  readonly name: string;
  readonly dialect: string;
  readonly hasTransactions: boolean;
  readonly scansInOrder: boolean;
  readonly storedNames = physicalNames;
  protected readonly sessions: Sessions;
  private readonly temps: TempTables;
  private readonly provisioner: Provisioner;
  private readonly raw: RawRunner;
  private readonly tables: TableWriter;
  private readonly rows: RowWriter;
  private readonly plans = new WeakMap<Relation, Plan>();

  constructor(
    protected readonly engine: Engine,
    options: ConnectOptions,
  ) {
    const statements = { ...standardStatements, ...engine.statements };
    const sessions: Sessions = new Sessions(engine, statements, options, () => temps.needHome);
    const temps = new TempTables(engine, undo => engine.transactions === 'all' && sessions.onRollback(undo));
    const provisioner = new Provisioner(engine, temps, () => !sessions.inTransaction);
    this.name = engine.name;
    this.dialect = engine.dialect.name;
    this.hasTransactions = engine.transactions !== 'none';
    this.scansInOrder = engine.scansInOrder ?? false;
    this.sessions = sessions;
    this.temps = temps;
    this.provisioner = provisioner;
    this.raw = new RawRunner(engine, sessions, temps, provisioner);
    this.tables = new TableWriter({ engine, provisioner, temps }, sessions);
    this.rows = new RowWriter({ engine, provisioner, temps }, sessions);
  }

  check(relation: Relation): void {
    this.plan(withPatterns(relation));
  }

  toSql(relation: Relation): string {
    return this.plan(relation).sql;
  }

  async fetch(relation: Relation, request: Request): Promise<readonly Batch[]> {
    // Some engines drop the ORDER BY of a query that is wrapped in another, so it runs as written if it can.
    const { dialect, reordersSubqueries } = this.engine;
    if (
      relation.kind === 'rawQuery' &&
      reordersSubqueries &&
      !relation.schema.types.some(type => dialect.resultColumn?.(type))
    ) {
      const { schema, batches } = await this.runRaw(relation, { ...request, consume: undefined });
      if (schema.types.every((type, index) => type.name === relation.schema.types[index]?.name)) return batches;
    }
    relation = withPatterns(relation, request.params);
    const run = (plan: Plan): Promise<readonly Batch[]> =>
      this.perform(relation, plan, request, (client, statement) => client.fetch(statement, relation.schema, request));
    const { inTransaction } = this.sessions;
    const plan = inTransaction ? this.planForOneTry(relation) : this.plan(relation);
    try {
      return await run(plan);
    } catch (error) {
      if (inTransaction && this.engine.abortsOnError) throw error;
      const retry = this.planAfter(error, relation, plan);
      request.restart?.();
      const batches = await run(retry);
      this.plans.set(relation, retry);
      return batches;
    }
  }

  async *stream(given: Relation, request: Request): AsyncGenerator<Batch> {
    const relation = withPatterns(given, request.params);
    const plan = this.planForOneTry(relation);
    let isRepeatable = !(this.sessions.inTransaction && this.engine.abortsOnError);
    try {
      for await (const batch of this.streamOnce(relation, plan, request)) {
        isRepeatable &&= batch.length === 0;
        yield batch;
      }
    } catch (error) {
      if (!isRepeatable) throw error;
      yield* this.streamOnce(relation, this.planAfter(error, relation, plan), request);
    }
  }

  private async *streamOnce(relation: Relation, plan: Plan, request: Request): AsyncGenerator<Batch> {
    const { provisioner } = this;
    yield* this.sessions.stream(this.temps.placeOf([relation]), async function* (client) {
      const { statement, tidy } = await provisioner.prepare(client, plan, request);
      try {
        yield* client.stream(statement, relation.schema, request);
      } finally {
        await tidy();
      }
    });
  }

  async explain(given: Relation, request: Request): Promise<string> {
    const relation = withPatterns(given, request.params);
    return this.perform(relation, this.plan(relation), request, (client, statement) =>
      client.statements.explain(client, statement, request),
    );
  }

  async describeQuery(raw: RawStatement, declared?: Schema): Promise<TableDescription> {
    return this.raw.describe(raw, declared);
  }

  async runRaw(raw: RawStatement, request: Request): Promise<{ schema: Schema; batches: readonly Batch[] }> {
    return this.raw.run(raw, request);
  }

  describeTable(table: TableName, declared?: Schema): Promise<TableDescription> {
    const place = this.temps.placeOf([], table);
    return this.sessions.use(place, async client => ({
      ...(await this.engine.describeTable(client, table, declared)),
      temporary: place.isHome,
    }));
  }

  listTables(namespace: readonly string[]): Promise<string[]> {
    const temps = namespace.length === 0 ? this.temps.list().filter(({ name }) => !OWN_TABLE.test(name)) : [];
    return this.sessions.use(temps.length > 0 ? HOME : ANYWHERE, async client => {
      const names = new Set(await this.engine.listTables(client, namespace));
      for (const table of temps) if (await this.temps.exists(client, table)) names.add(table.name);
      return [...names].filter(name => !OWN_TABLE.test(name)).sort();
    });
  }

  createTable(
    table: TableName,
    schema: Schema,
    rows: Rows | undefined,
    options: CreateTableOptions & WriteOptions,
  ): Promise<void> {
    return this.tables.createTable(table, schema, rows, options);
  }

  insert(table: TableName, schema: Schema, rows: Rows, options: WriteOptions): Promise<void> {
    return this.rows.insert(table, schema, rows, options);
  }

  createView(view: TableName, relation: Relation, overwrite: boolean): Promise<void> {
    return this.tables.createView(view, relation, overwrite);
  }

  addColumn(table: TableName, name: string, type: DataType): Promise<void> {
    return this.tables.addColumn(table, Schema.of([[name, type]]));
  }

  truncateTable(table: TableName): Promise<void> {
    return this.rows.truncate(table);
  }

  drop(kind: 'table' | 'view', table: TableName, ifExists: boolean): Promise<void> {
    return this.tables.drop(kind, table, ifExists);
  }

  async listDatabases(): Promise<string[]> {
    return (await this.sessions.use(ANYWHERE, client => this.engine.listDatabases(client))).sort();
  }

  currentDatabase(): Promise<string> {
    return this.sessions.use(ANYWHERE, client => this.engine.currentDatabase(client));
  }

  createDatabase(name: string, ifNotExists: boolean): Promise<void> {
    return this.tables.ddl('createDatabase', client => client.statements.createDatabase(client, name, ifNotExists));
  }

  dropDatabase(name: string, ifExists: boolean): Promise<void> {
    return this.tables.ddl('dropDatabase', client => client.statements.dropDatabase(client, name, ifExists));
  }

  transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.sessions.transaction(work);
  }

  close(): Promise<void> {
    return this.sessions.close(client => this.tables.dropTemporary(client));
  }

  private plan(relation: Relation): Plan {
    let plan = this.plans.get(relation);
    if (!plan) this.plans.set(relation, (plan = this.planWith(this.engine.dialect, relation)));
    return plan;
  }

  /** For a statement that cannot be tried a second time. */
  protected planForOneTry(relation: Relation): Plan {
    const { retryDialect, dialect } = this.engine;
    const postponed = postponeFailures(relation, 'rejections');
    if (!retryDialect && postponed === relation) return this.plan(relation);
    return this.planWith(retryDialect?.dialect ?? dialect, postponed);
  }

  /** A slower plan that may not fail as `failed` did. Throws the error if there is none. */
  private planAfter(error: unknown, relation: Relation, failed: Plan): Plan {
    const { retryDialect, dialect } = this.engine;
    const isBadValue = error instanceof QueryError && !NOT_FROM_A_VALUE.test(error.message);
    if (!isBadValue && !retryDialect?.retries(error)) throw error;
    let plan: Plan;
    try {
      plan = this.planWith(retryDialect?.dialect ?? dialect, isBadValue ? postponeFailures(relation, 'all') : relation);
    } catch (refusal) {
      throw refusal instanceof UnsupportedOperationError ? error : refusal;
    }
    if (plan.sql === failed.sql) throw error;
    return plan;
  }

  private planWith(dialect: Dialect, relation: Relation): Plan {
    return this.provisioner.plan(dialect, chosen => compile(relation, chosen));
  }

  /** Runs `work` on a session that has what the relation needs. */
  protected async perform<Result>(
    relation: Relation,
    plan: Plan,
    request: Request,
    work: (client: Client, statement: Statement) => Promise<Result>,
  ): Promise<Result> {
    return this.sessions.use(this.temps.placeOf([relation]), client =>
      this.provisioner.perform(client, plan, request, statement => work(client, statement)),
    );
  }
}
