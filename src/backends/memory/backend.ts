import type {
  Backend,
  Batch,
  ConnectOptions,
  CreateTableOptions,
  Request,
  Rows,
  StoredName,
  TableDescription,
  TableName,
  WriteOptions,
} from '../../api/backend.js';
import { survey } from '../../api/job.js';
import { services } from '../../api/services.js';
import { OWN_TABLE } from '../../api/temporary.js';
import type { Relation, Scan } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { scan } from '../../ir/relations.js';
import { relationsIn, valuesIn } from '../../ir/traverse.js';
import { DIGEST_OPERATIONS, loadDigests } from '../../reference/functions/digest.js';
import type { DataType } from '../../types/data-type.js';
import { required } from '../../types/data-type.js';
import { ConnectionError, IntegrityError, QueryError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { RowSet, Slice } from './columns/row-set.js';
import { sequence } from './columns/vector.js';
import { Execution } from './engine/execution.js';
import { runTask } from './engine/task.js';
import { checkRelation, refuse, refuseSql, unloadedOperations } from './plan/check.js';
import type { Plan } from './plan/plan.js';
import { planQuery } from './plan/plan.js';
import { resolveTables } from './plan/resolve.js';
import type { Catalog } from './storage/catalog.js';
import { StoredTable } from './storage/stored-table.js';
import { Transactions } from './storage/transactions.js';
import { packColumn, readBatches, toBatch } from './storage/transfer.js';

const ROWS_PER_BATCH = 8192;

const plans = new WeakMap<Relation, Plan>();

function planFor(query: Relation, catalog: Catalog): Plan {
  const relation = resolveTables(query, catalog);
  let plan = plans.get(relation);
  if (!plan) {
    checkRelation((plan = planQuery(relation)).root);
    plans.set(relation, plan);
  }
  return plan;
}

function readScan({ source, schema }: Scan, catalog: Catalog): RowSet {
  if (source.kind === 'table') return catalog.get(source, 'table').rows();
  if (source.kind !== 'memory') return new RowSet(1, new Map());
  const slices = schema
    .entries()
    .map(([name, type], index) => [name, new Slice(() => packColumn(type, source.columns[index]!))] as const);
  return new RowSet(source.length, new Map(slices));
}

/** A query that fails is run again, with each value that can fail computed only for the rows that need it. */
async function evaluate(relation: Relation, request: Request, catalog: Catalog): Promise<RowSet> {
  try {
    return await evaluateOnce(relation, request, catalog);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    const { postponeFailures } = await import('../../ir/rewrites/postpone.js');
    const postponed = postponeFailures(resolveTables(relation, catalog), 'all');
    if (postponed === relation) throw error;
    return evaluateOnce(postponed, request, catalog);
  }
}

const hasDigest = (root: Relation): boolean =>
  valuesIn(relationsIn(root).flatMap(node => node.values)).some(
    value => value.kind === 'call' && DIGEST_OPERATIONS.includes(value.op),
  );

async function evaluateOnce(relation: Relation, { params, signal }: Request, catalog: Catalog): Promise<RowSet> {
  const plan = planFor(relation, catalog);
  for (const op of unloadedOperations(plan.root)) await services.loadGeometry!(op);
  if (hasDigest(plan.root)) await loadDigests();
  const execution = new Execution(plan, params, node => readScan(node, catalog));
  return runTask(execution.rowsOf(plan.root, undefined), signal).catch((cause: unknown) => {
    if (!(cause instanceof RangeError) || signal?.aborted) throw cause;
    throw new QueryError(`The query is too large for this JavaScript engine: ${cause.message}`, { cause });
  });
}

/** A view goes on reading the lasting tables that it names when temporary ones hide them. */
function inDatabase(relation: Relation, catalog: Catalog): Relation {
  return rewriteRelations(relation, node => {
    if (node.kind !== 'scan' || node.source.kind !== 'table' || node.source.namespace.length > 0) return undefined;
    return catalog.isTemporary(node.source)
      ? undefined
      : scan({ ...node.source, namespace: [catalog.current] }, node.schema);
  });
}

/** The rows to write, with exactly the columns of `schema`. */
async function gatherRows(
  schema: Schema,
  rows: Rows,
  catalog: Catalog,
  signal: AbortSignal | undefined,
): Promise<RowSet> {
  signal?.throwIfAborted();
  if (rows.kind === 'data') return readBatches(schema, rows.batches, signal);
  const result = await evaluate(rows.relation, { ...rows.request, signal: signal ?? rows.request.signal }, catalog);
  return RowSet.of(
    result.length,
    schema.names,
    rows.relation.schema.names.map(name => result.vector(name)),
  );
}

/** Evaluates expressions in JavaScript, on tables that it holds as columns. */
class MemoryBackend implements Backend {
  readonly name = 'memory';
  readonly dialect = undefined;
  readonly hasTransactions = true;
  private readonly state = new Transactions();

  check(relation: Relation): void {
    checkRelation(planQuery(relation).root);
  }

  readonly toSql = refuseSql;

  async fetch(relation: Relation, request: Request): Promise<readonly Batch[]> {
    return [toBatch(await this.run(relation, request), relation.schema, request)];
  }

  async *stream(relation: Relation, request: Request): AsyncGenerator<Batch> {
    const rows = await this.run(relation, request);
    for (let start = 0; start < rows.length; start += ROWS_PER_BATCH) {
      request.signal?.throwIfAborted();
      yield toBatch(
        rows.take(sequence(Math.min(ROWS_PER_BATCH, rows.length - start), start)),
        relation.schema,
        request,
      );
    }
  }

  private run(relation: Relation, request: Request): Promise<RowSet> {
    return evaluate(relation, request, this.state.catalog);
  }

  async explain(relation: Relation): Promise<string> {
    return services.formatPlan(planFor(relation, this.state.catalog).root);
  }

  async describeTable(table: TableName): Promise<TableDescription> {
    const { catalog } = this.state;
    return { schema: catalog.get(table).schema, temporary: catalog.isTemporary(table) };
  }

  async listTables(namespace: readonly string[]): Promise<string[]> {
    return this.state.catalog.tableNames(namespace).filter(name => !OWN_TABLE.test(name));
  }

  createTable(
    table: TableName,
    schema: Schema,
    rows: Rows | undefined,
    options: CreateTableOptions & WriteOptions,
  ): Promise<void> {
    return this.state.write(async catalog => {
      if (options.temp && table.namespace.length > 0)
        throw new IntegrityError('A temporary table cannot be placed in a database.');
      catalog.checkFree(table, 'table', options.overwrite ?? false, options.temp);
      const key = [options.primaryKey ?? []].flat();
      const types = [...schema.types];
      for (const name of key) types[schema.indexOf(name)] = required(schema.typeOf(name));
      const empty = StoredTable.empty(new Schema(schema.names, types), key);
      return catalog.with(
        table,
        rows ? empty.appended(await gatherRows(schema, rows, catalog, options.signal)) : empty,
        options.temp ?? false,
      );
    });
  }

  insert(
    table: StoredName,
    schema: Schema,
    rows: Rows,
    { overwrite, key, omissions, signal }: WriteOptions,
  ): Promise<void> {
    return this.state.write(async catalog => {
      const stored = catalog.get(table, 'table');
      for (const [name, type] of schema.entries()) {
        if (stored.schema.typeOf(name).name === type.name) continue;
        throw new IntegrityError(`The column ${JSON.stringify(name)} changed its type while the rows were waiting.`);
      }
      const added = await gatherRows(schema, rows, catalog, signal);
      const base = overwrite ? stored.truncated() : stored;
      return catalog.with(table, key ? base.upserted(added, key, omissions) : base.appended(added));
    });
  }

  createView(view: TableName, relation: Relation, overwrite: boolean): Promise<void> {
    return this.state.write(catalog => {
      if (survey(relation).params.length > 0) refuse('createView', 'a view cannot hold parameters. Use createTable');
      catalog.checkFree(view, 'view', overwrite);
      const next = catalog.with(view, {
        kind: 'view',
        schema: relation.schema,
        relation: inDatabase(relation, catalog),
      });
      planFor(inDatabase(relation, catalog), next);
      return next;
    });
  }

  addColumn(table: TableName, name: string, type: DataType): Promise<void> {
    return this.state.write(catalog => catalog.with(table, catalog.get(table, 'table').withColumn(name, type)));
  }

  truncateTable(table: TableName): Promise<void> {
    return this.state.write(catalog => catalog.with(table, catalog.get(table, 'table').truncated()));
  }

  drop(kind: 'table' | 'view', table: TableName, ifExists: boolean): Promise<void> {
    return this.state.write(catalog => {
      if (ifExists && !catalog.find(table)) return catalog;
      catalog.get(table, kind);
      return catalog.with(table, undefined);
    });
  }

  async listDatabases(): Promise<string[]> {
    return this.state.catalog.databaseNames();
  }

  async currentDatabase(): Promise<string> {
    return this.state.catalog.current;
  }

  createDatabase(name: string, ifNotExists: boolean): Promise<void> {
    return this.state.write(catalog =>
      ifNotExists && catalog.hasDatabase(name) ? catalog : catalog.withDatabase(name),
    );
  }

  dropDatabase(name: string, ifExists: boolean): Promise<void> {
    return this.state.write(catalog =>
      ifExists && !catalog.hasDatabase(name) ? catalog : catalog.withoutDatabase(name),
    );
  }

  async describeQuery(): Promise<never> {
    return refuseSql();
  }

  async runRaw(): Promise<never> {
    return refuseSql();
  }

  transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.state.transaction(work);
  }

  close(): Promise<void> {
    return this.state.close();
  }
}

/** A new, empty database. It sends no statements, so it never calls `onQuery`. */
export function openMemory(options: ConnectOptions = {}): Backend {
  if (options.readOnly) throw new ConnectionError('A database in memory starts empty, so it cannot be read-only.');
  return new MemoryBackend();
}
