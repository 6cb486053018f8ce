import type { DuckDBInstance } from '@duckdb/node-api';
import type { TableDescription, TableName } from '../../api/backend.js';
import { duckdbDialect, retryDuckdbDialect } from './dialect/index.js';
import { withNullable } from '../../types/data-type.js';
import { InputError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { Engine, Session } from '../shared/engine.js';
import { FunctionRegistry } from './functions.js';
import { KeyClaims, KeyConflict } from './key-claims.js';
import { DuckSession } from './session.js';
import { duckdbStatements, settingsToRepeat } from './statements.js';

const MAX_IDLE = 4;
/** These are settings of a connection, so an application's own connections to the instance keep theirs. */
const SESSION_SETTINGS = "SET TimeZone = 'UTC'; SET Calendar = 'gregorian'; SET max_expression_depth = 3000";

const registries = new WeakMap<DuckDBInstance, FunctionRegistry>();
const ids = new WeakMap<DuckDBInstance, number>();
let instances = 0;
/** Several instances may stand for one file, so all share the list, which knows a table by its file. */
const claims = new KeyClaims();

export class DuckEngine implements Engine {
  readonly name = 'duckdb';
  readonly dialect = duckdbDialect;
  readonly retryDialect = {
    dialect: retryDuckdbDialect,
    retries: (error: unknown): boolean =>
      error instanceof InputError || /Overflow in \w+ of DECIMAL\(18\)|to DECIMAL\(18,/.test(String(error)),
  };
  readonly keepsMemtables = true;
  readonly scansInOrder = true;
  readonly transactions = 'all';
  readonly abortsOnError = true;
  readonly tableNames = 'ignoreCase';
  readonly runsScripts = true;
  readonly upsertQueue: object;
  readonly statements = duckdbStatements;
  readonly settingsToRepeat = settingsToRepeat;
  private readonly idle: DuckSession[] = [];
  private readonly functions: FunctionRegistry;
  private readonly id: number;

  constructor(
    private readonly instance: DuckDBInstance,
    private readonly ownsInstance: boolean,
  ) {
    this.upsertQueue = instance;
    this.functions = registries.get(instance) ?? new FunctionRegistry();
    registries.set(instance, this.functions);
    this.id = ids.get(instance) ?? ++instances;
    ids.set(instance, this.id);
  }

  async acquire(): Promise<Session> {
    const reused = this.idle.pop();
    if (reused) return reused;
    const connection = await this.instance.connect();
    await connection.run(SESSION_SETTINGS);
    const session: DuckSession = new DuckSession(connection, this.functions, claims, this.id, broken => {
      if (broken || this.idle.length >= MAX_IDLE) connection.closeSync();
      else this.idle.push(session);
    });
    return session;
  }

  isWriteConflict(error: unknown): boolean {
    // A key that another transaction has added is found at the latest on commit.
    return (
      error instanceof KeyConflict ||
      /^TransactionContext Error: (Conflict on|Failed to commit)/.test((error as Error).message)
    );
  }

  async describeTable(client: Client, table: TableName, declared: Schema | undefined): Promise<TableDescription> {
    const statement = { sql: `SELECT * FROM ${client.name(table)}`, params: [] };
    const { schema, native } = await client.describe(statement, declared);
    const nulls = await client.strings(`SELECT "null" FROM (DESCRIBE ${client.name(table)})`);
    const definitions = await client.strings(
      'SELECT sql FROM duckdb_tables() WHERE lower(table_name) = lower($1) UNION ALL SELECT sql FROM duckdb_views() WHERE lower(view_name) = lower($1)',
      [table.name],
    );
    const details = new Map(native);
    if (definitions.some(sql => /\bCOLLATE\b/i.test(sql))) {
      for (const [name, type] of schema.entries())
        if (type.kind === 'string' && !details.has(name)) details.set(name, { collated: true });
    }
    return {
      schema: new Schema(
        schema.names,
        schema.types.map((type, index) => withNullable(type, nulls[index] !== 'NO')),
      ),
      native: details,
    };
  }

  listTables(client: Client, namespace: readonly string[]): Promise<string[]> {
    const places = [
      'table_catalog = current_database() AND table_schema = current_schema()',
      "(table_catalog = current_database() AND table_schema = $1) OR (table_catalog = $1 AND table_schema = 'main')",
      'table_catalog = $1 AND table_schema = $2',
    ];
    return client.strings(
      `SELECT table_name FROM information_schema.tables WHERE ${places[namespace.length] ?? 'FALSE'}`,
      namespace.slice(0, 2),
    );
  }

  listDatabases(client: Client): Promise<string[]> {
    return client.strings('SELECT schema_name FROM duckdb_schemas() WHERE database_name = current_database()');
  }

  async currentDatabase(client: Client): Promise<string> {
    return (await client.strings('SELECT current_schema()'))[0]!;
  }

  async close(): Promise<void> {
    for (const session of this.idle.splice(0)) session.connection.closeSync();
    if (this.ownsInstance) this.instance.closeSync();
  }
}
