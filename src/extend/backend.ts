import type { Backend, Batch, Request, Rows, TableName } from '../api/backend.js';
import { Connection } from '../api/connection.js';
import { toRows } from '../api/results.js';
import { registerScheme } from '../backends/connect.js';
import { decodeColumn } from '../backends/shared/batches.js';
import type { Param, Relation } from '../ir/nodes.js';
import { resolveOrder } from '../ir/rewrites/order.js';
import { pruneColumns } from '../ir/rewrites/prune.js';
import type { Datum } from '../types/datum.js';
import {
  ConnectionError,
  DataTypeError,
  IntegrityError,
  QueryError,
  SpoonbillError,
  UnsupportedOperationError,
} from '../types/errors.js';
import { Schema } from '../types/schema.js';
import type { Awaitable, Each } from './rows.js';
import { allOf, batchesOf } from './rows.js';

export interface RunContext {
  /** The value of each `param` node of the query. */
  readonly params: ReadonlyMap<Param, Datum>;
  readonly signal: AbortSignal | undefined;
}

/** A backend that runs plans of its own. Whatever it leaves out, the connection refuses. For SQL, see `Engine`. */
export interface BackendDefinition<Plan> {
  readonly name: string;
  listTables(): Awaitable<readonly string[]>;
  /** The columns with their types, as in `{ id: '!int64' }`. */
  schemaOf(table: string): Awaitable<Readonly<Record<string, string>>>;
  /**
   * Plans a query, or throws `UnsupportedOperationError`. Unused columns are already dropped, and a sort stands only
   * under a limit or at the top, so that no other step needs to keep an order.
   */
  compile(query: Relation): Plan;
  /** The rows, each an array in the order of the query's schema. Values are in any form that `sb.memtable` takes. */
  run(plan: Plan, context: RunContext): Awaitable<Each<readonly unknown[]>>;
  explain?(plan: Plan, context: RunContext): Awaitable<string>;
  /** Creates or replaces a table. Integers of 64 bits come as bigints, and timestamps as ISO text. */
  writeTable?(
    table: string,
    schema: Readonly<Record<string, string>>,
    rows: AsyncIterable<Record<string, unknown>>,
  ): Awaitable<void>;
  dropTable?(table: string): Awaitable<void>;
  close?(): Awaitable<void>;
}

function backendFrom<Plan>(definition: BackendDefinition<Plan>): Backend {
  const { name } = definition;
  for (const member of ['listTables', 'schemaOf', 'compile', 'run'] as const) {
    if (typeof definition[member] !== 'function') throw new DataTypeError(`A backend needs the function ${member}.`);
  }
  const plans = new WeakMap<Relation, Plan>();
  let isClosed = false;
  const refuse = (operation: string): never => {
    throw new UnsupportedOperationError(operation, name);
  };
  const refused = (operation: string) => async (): Promise<never> => refuse(operation);
  const nameOf = (table: TableName): string =>
    table.namespace.length > 0 ? refuse('A table in another database') : table.name;
  const exists = async (table: TableName): Promise<boolean> => (await definition.listTables()).includes(nameOf(table));
  const planOf = (query: Relation): Plan => {
    if (isClosed) throw new ConnectionError('The connection is closed.');
    if (!plans.has(query)) plans.set(query, definition.compile(pruneColumns(resolveOrder(query))));
    return plans.get(query)!;
  };

  async function* stream(query: Relation, request: Request): AsyncGenerator<Batch> {
    const plan = planOf(query);
    try {
      yield* batchesOf(await definition.run(plan, request), query.schema.types, request, name);
    } catch (cause) {
      request.signal?.throwIfAborted();
      throw cause instanceof SpoonbillError
        ? cause
        : new QueryError(cause instanceof Error ? cause.message : String(cause), { cause });
    }
  }

  async function* objectsOf(schema: Schema, rows: Rows | undefined): AsyncGenerator<Record<string, unknown>> {
    const batches =
      rows?.kind === 'query' ? stream(rows.relation, { ...rows.request, decode: 'datum' }) : (rows?.batches ?? []);
    for await (const { length, columns } of batches) {
      const decoded = schema.types.map((type, index) =>
        decodeColumn(Array.from(columns[index]!), type, { int64: 'bigint', timestamp: 'string' }),
      );
      yield* toRows(schema, [{ length, columns: decoded }]);
    }
  }

  return {
    name,
    dialect: undefined,
    hasTransactions: false,
    check: query => void planOf(query),
    toSql: () => refuse('toSql without a dialect'),
    stream,
    fetch: (query, request) => allOf(stream(query, request)),
    explain: async (query, request) => definition.explain?.(planOf(query), request) ?? refuse('explain'),
    async describeTable(table) {
      const columns = await definition.schemaOf(nameOf(table));
      if (!columns) throw new IntegrityError(`${definition.name} has no table ${JSON.stringify(table.name)}.`);
      return { schema: Schema.parse(columns) };
    },
    listTables: async namespace =>
      namespace.length > 0 ? refuse('Another database') : [...(await definition.listTables())].sort(),
    async createTable(table, schema, rows, { overwrite, temp, primaryKey }) {
      if (!definition.writeTable || temp || primaryKey)
        return refuse(`createTable${temp ? ' with temp' : primaryKey ? ' with a primaryKey' : ''}`);
      if (!overwrite && (await exists(table)))
        throw new QueryError(`The table ${JSON.stringify(table.name)} already exists.`);
      await definition.writeTable(nameOf(table), schema.toRecord(), objectsOf(schema, rows));
    },
    async drop(kind, table, ifExists) {
      if (kind === 'view' || !definition.dropTable) return refuse(kind === 'view' ? 'dropView' : 'dropTable');
      if (!ifExists || (await exists(table))) await definition.dropTable(nameOf(table));
    },
    insert: refused('insert'),
    createView: refused('createView'),
    truncateTable: refused('truncateTable'),
    listDatabases: refused('listDatabases'),
    currentDatabase: refused('currentDatabase'),
    createDatabase: refused('createDatabase'),
    dropDatabase: refused('dropDatabase'),
    describeQuery: refused('Raw SQL'),
    runRaw: refused('Raw SQL'),
    transaction: refused('transaction'),
    async close() {
      if (isClosed) return;
      isClosed = true;
      await definition.close?.();
    },
  };
}

/** A connection to a backend of your own. */
export function connectBackend<Plan>(definition: BackendDefinition<Plan>): Connection {
  return new Connection(backendFrom(definition));
}

/** Lets `sb.connect` open `scheme://…`. `open` gets what follows the two slashes. */
export function registerBackend<Plan>(
  scheme: string,
  open: (rest: string) => Awaitable<BackendDefinition<Plan>>,
): void {
  registerScheme(scheme.toLowerCase(), async (_url, rest) => backendFrom(await open(rest)));
}
