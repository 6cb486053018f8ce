import type { Relation } from '../ir/nodes.js';
import { scan } from '../ir/relations.js';
import { isRecord } from '../types/datum.js';
import { DataTypeError, IntegrityError, UnsupportedOperationError } from '../types/errors.js';
import { parseType } from '../types/parse-type.js';
import { Schema } from '../types/schema.js';
import type { Declared } from '../types/static-schema.js';
import type { DynamicSchema, SchemaShape } from '../types/static.js';
import { checkArities } from './arity.js';
import type { Backend, CreateTableOptions, TableName, WriteOptions } from './backend.js';
import { asStored, scanAs, storable } from './conform.js';
import type { AnyExpression, Form, Result } from './expression.js';
import { execute, Expression } from './expression.js';
import type { RunOptions } from './job.js';
import { checkComplete, ownerOf } from './job.js';
import type { RESULT } from './node-key.js';
import { BACKEND, RELATION } from './node-key.js';
import { checkOptions } from './options.js';
import { RawSql } from './raw-sql.js';
import { Table } from './table/table.js';
import { fitToTable, rowsAs, rowsFor } from './transfer.js';

export interface TableOptions {
  /** The database or schema that holds the table, or a path to it such as `['warehouse', 'sales']`. */
  readonly database?: string | readonly string[] | undefined;
}

export interface InsertOptions extends TableOptions, Pick<RunOptions, 'params' | 'signal'> {
  /** Called with the running total as rows stream in from another connection. */
  readonly onProgress?: ((rows: number) => void) | undefined;
  /** Replaces all rows of the table. */
  readonly overwrite?: boolean | undefined;
}

interface DropOptions {
  /** Does nothing, instead of failing, if there is no such thing. */
  readonly force?: boolean | undefined;
}

const CREATE_OPTIONS = ['overwrite', 'temp', 'primaryKey', 'engine', 'orderBy', 'partitionBy', 'cluster'];
const WRITE_OPTIONS = ['params', 'signal', 'onProgress'];

type RowsToWrite = AnyExpression | Iterable<object>;

/** A connection to one database. Any number of queries may run on it at once. */
export class Connection extends RawSql implements AsyncDisposable {
  readonly [BACKEND]: Backend;

  constructor(backend: Backend) {
    super();
    this[BACKEND] = backend;
  }

  /**
   * The name of the backend, such as `'duckdb'` or `'postgres'`.
   *
   * @example
   * (await sb.connect()).backend; // => 'duckdb'
   */
  get backend(): string {
    return this[BACKEND].name;
  }

  /**
   * The name of the backend's SQL dialect, for `sb.toSql`. A backend without SQL has none.
   *
   * @example
   * (await sb.connect()).dialect; // => 'duckdb'
   */
  get dialect(): string | undefined {
    return this[BACKEND].dialect;
  }

  /**
   * Whether the backend has transactions.
   *
   * @example
   * (await sb.connect()).hasTransactions; // => true
   */
  get hasTransactions(): boolean {
    return this[BACKEND].hasTransactions;
  }

  /**
   * Opens a table or a view. With a `schema` it is typed, has only those columns, and is checked against the source.
   *
   * @example
   * const con = await sb.connect();
   * await con.createTable('pets', { name: '!string', age: 'int32' });
   * (await con.table('pets', { schema: { name: '!string' } })).columns; // => ['name']
   */
  async table<const S extends SchemaShape = DynamicSchema>(
    name: string,
    options: TableOptions & { readonly schema?: S } = {},
  ): Promise<Table<Declared<S>>> {
    const table = tableName('table', name, options, ['schema']);
    return new Table(await this.open(table, options.schema && Schema.parse(options.schema)));
  }

  /**
   * The names of the tables and views, sorted. `like` is a regular expression that they must match.
   *
   * @example
   * const con = await sb.connect();
   * await con.createTable('pets', { name: 'string' });
   * await con.listTables(); // => ['pets']
   */
  async listTables(options: TableOptions & { readonly like?: string | RegExp } = {}): Promise<string[]> {
    const { database, like } = checkOptions('listTables', options, ['database', 'like']);
    return matching(await this[BACKEND].listTables([database ?? []].flat()), like);
  }

  /**
   * Creates a table from a schema, or from an expression on any connection, and opens it. It happens whole or not at all.
   *
   * @example
   * const con = await sb.connect();
   * const pets = await con.createTable('pets', sb.memtable([{ name: 'Rex' }]));
   * await pets.execute(); // => [{ name: 'Rex' }]
   */
  createTable<S extends SchemaShape>(
    name: string,
    rows: Table<S>,
    options?: CreateTableOptions & InsertOptions,
  ): Promise<Table<S>>;
  createTable<const S extends SchemaShape>(
    name: string,
    schema: S,
    options?: CreateTableOptions & InsertOptions,
  ): Promise<Table<Declared<S>>>;
  async createTable(name: string, content: object, options: CreateTableOptions & InsertOptions = {}): Promise<unknown> {
    const table = tableName('createTable', name, options, [...CREATE_OPTIONS, ...WRITE_OPTIONS]);
    const relation = content instanceof Expression ? storable(content[RELATION]().relation) : undefined;
    if (!relation && !isRecord(content))
      throw new DataTypeError('createTable needs a table or a schema. Wrap rows in sb.memtable(rows).');
    const schema = relation?.schema ?? Schema.parse(content as SchemaShape);
    if (schema.names.length === 0) throw new IntegrityError('A table needs at least one column.');
    for (const key of [options.primaryKey ?? []].flat()) schema.indexOf(key);
    await this[BACKEND].createTable(
      table,
      schema,
      relation && (await rowsFor(this[BACKEND], relation, options)),
      options,
    );
    return new Table(await this.open(table, schema, true));
  }

  /**
   * Stores an expression as a view, and opens it.
   *
   * @example
   * const con = await sb.connect();
   * const pets = await con.createTable('pets', sb.memtable([{ age: 1 }, { age: 9 }]));
   * const old = await con.createView('old_pets', pets.filter(c => c.age.gt(5)));
   * await old.execute(); // => [{ age: 9 }]
   */
  async createView<S extends SchemaShape>(
    name: string,
    rows: Table<S>,
    options: TableOptions & { readonly overwrite?: boolean } = {},
  ): Promise<Table<S>> {
    const view = tableName('createView', name, options, ['overwrite']);
    const relation = storable(this.own(rows));
    await this[BACKEND].createView(view, relation, options.overwrite ?? false);
    // An engine may give a computed column a narrower or a wider type than the expression has.
    const { native } = await this[BACKEND].describeTable(view, relation.schema);
    return new Table(scan({ kind: 'table', ...view, owner: this[BACKEND], native }, relation.schema));
  }

  /**
   * Adds rows, or an expression's result, to a table: all of them or none. A column that a row leaves out, or holds as
   * `undefined`, gets its default.
   *
   * @example
   * const con = await sb.connect();
   * const pets = await con.createTable('pets', { name: 'string' });
   * await con.insert('pets', [{ name: 'Rex' }]);
   * await pets.count().execute(); // => 1
   */
  async insert(name: string, rows: RowsToWrite, options: InsertOptions = {}): Promise<void> {
    await this.write(tableName('insert', name, options, ['overwrite', ...WRITE_OPTIONS]), rows, options);
  }

  /**
   * Updates the rows whose `key` columns match, and inserts the others. A column that a row leaves out, or holds as
   * `undefined`, keeps its stored value.
   *
   * @example
   * const con = await sb.connect();
   * const pets = await con.createTable('pets', sb.memtable([{ id: 1, name: 'Rex' }]));
   * await con.upsert('pets', [{ id: 1, name: 'Max' }, { id: 2, name: 'Tom' }], 'id');
   * await pets.orderBy('id').execute(); // => [{ id: 1, name: 'Max' }, { id: 2, name: 'Tom' }]
   */
  async upsert(
    name: string,
    rows: RowsToWrite,
    key: string | readonly string[],
    options: Omit<InsertOptions, 'overwrite'> = {},
  ): Promise<void> {
    const columns = [key].flat();
    if (columns.length === 0 || columns.some(column => typeof column !== 'string')) {
      throw new DataTypeError(
        "upsert needs the key's column names as its third argument, as in upsert('pets', rows, 'id').",
      );
    }
    await this.write(tableName('upsert', name, options, WRITE_OPTIONS), rows, { ...options, key: columns });
  }

  /**
   * Adds a nullable column to a table, in place. Open the table again to see it.
   *
   * @example
   * const con = await sb.connect();
   * await con.createTable('pets', { name: 'string' });
   * await con.addColumn('pets', 'age', 'int32');
   * (await con.table('pets')).columns; // => ['name', 'age']
   */
  async addColumn(table: string, name: string, type: string, options: TableOptions = {}): Promise<void> {
    const backend = this[BACKEND];
    if (!backend.addColumn) throw new UnsupportedOperationError('addColumn', backend.name);
    if (!parseType(type).nullable)
      throw new DataTypeError(`A new column is NULL in the rows that exist, so its type cannot be ${type}.`);
    await backend.addColumn(tableName('addColumn', table, options), name, parseType(type));
  }

  /**
   * Removes all rows of a table.
   *
   * @example
   * const con = await sb.connect();
   * const pets = await con.createTable('pets', sb.memtable([{ name: 'Rex' }]));
   * await con.truncateTable('pets');
   * await pets.execute(); // => []
   */
  async truncateTable(name: string, options: TableOptions = {}): Promise<void> {
    await this[BACKEND].truncateTable(tableName('truncateTable', name, options));
  }

  /**
   * Drops a table.
   *
   * @example
   * await (await sb.connect()).dropTable('pets', { force: true });
   */
  async dropTable(name: string, options: TableOptions & DropOptions = {}): Promise<void> {
    await this[BACKEND].drop('table', tableName('dropTable', name, options, ['force']), options.force ?? false);
  }

  /**
   * Drops a view.
   *
   * @example
   * await (await sb.connect()).dropView('old_pets', { force: true });
   */
  async dropView(name: string, options: TableOptions & DropOptions = {}): Promise<void> {
    await this[BACKEND].drop('view', tableName('dropView', name, options, ['force']), options.force ?? false);
  }

  /**
   * The names of the databases, sorted. A database is what holds tables: a schema in PostgreSQL and DuckDB.
   *
   * @example
   * await (await sb.connect()).listDatabases(); // => ['main']
   */
  async listDatabases(options: { readonly like?: string | RegExp } = {}): Promise<string[]> {
    return matching(await this[BACKEND].listDatabases(), checkOptions('listDatabases', options, ['like']).like);
  }

  /**
   * The database in which a table is looked for when none is named.
   *
   * @example
   * await (await sb.connect()).currentDatabase(); // => 'main'
   */
  currentDatabase(): Promise<string> {
    return this[BACKEND].currentDatabase();
  }

  /**
   * Creates a database. With `force`, one that exists is left as it is.
   *
   * @example
   * const con = await sb.connect();
   * await con.createDatabase('sales');
   * await con.listDatabases(); // => ['main', 'sales']
   */
  async createDatabase(name: string, options: { readonly force?: boolean } = {}): Promise<void> {
    await this[BACKEND].createDatabase(
      checkName(name),
      checkOptions('createDatabase', options, ['force']).force ?? false,
    );
  }

  /**
   * Drops a database, which must be empty.
   *
   * @example
   * await (await sb.connect()).dropDatabase('sales', { force: true });
   */
  async dropDatabase(name: string, options: DropOptions = {}): Promise<void> {
    await this[BACKEND].dropDatabase(checkName(name), checkOptions('dropDatabase', options, ['force']).force ?? false);
  }

  /**
   * Runs an expression that is built on `sb.table` or `sb.memtable` on this connection.
   *
   * @example
   * const con = await sb.connect();
   * await con.createTable('pets', sb.memtable([{ age: 3 }]));
   * await con.execute(sb.table('pets', { age: 'int64' }).cols.age.max()); // => 3
   */
  async execute<S, F extends Form, const O extends RunOptions = object>(
    expression: Pick<Expression<S, F>, typeof RESULT | typeof RELATION>,
    options?: O,
  ): Promise<Result<S, F, O>> {
    return execute(expression[RELATION](), options, this[BACKEND]) as Promise<Result<S, F, O>>;
  }

  /**
   * Whether this backend can give the defined answer for an expression. Runs nothing.
   *
   * @example
   * (await sb.connect()).supports(sb.literal('a').upper()); // => true
   */
  supports(expression: AnyExpression): boolean {
    const { relation } = expression[RELATION]();
    checkComplete(relation);
    try {
      this[BACKEND].check(relation);
      return true;
    } catch (error) {
      if (error instanceof UnsupportedOperationError) return false;
      throw error;
    }
  }

  /**
   * Commits what `work` does on this connection if it resolves, and rolls it back if it throws. Every query that
   * starts inside `work` takes part, through whichever table it is made; queries from elsewhere do not.
   *
   * @example
   * const con = await sb.connect();
   * const pets = await con.createTable('pets', { name: 'string' });
   * const failed = con.transaction(async tx => {
   *   await tx.insert('pets', [{ name: 'Rex' }]);
   *   throw new Error('changed my mind');
   * });
   * await failed.catch(() => pets.execute()); // => []
   */
  transaction<Result>(work: (connection: this) => Promise<Result> | Result): Promise<Result> {
    return this[BACKEND].transaction(async () => work(this));
  }

  /**
   * Waits for running queries and closes the connection. A pool or client that the application gave stays open.
   *
   * @example
   * await (await sb.connect()).close();
   */
  close(): Promise<void> {
    return this[BACKEND].close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** The backend holds the password. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Connection <${this.backend}>`;
  }

  private async open(table: TableName, declared: Schema | undefined, isNew = false): Promise<Relation> {
    const owner = this[BACKEND];
    const { schema, native, temporary } = await owner.describeTable(table, declared);
    const source = { kind: 'table', ...table, owner, native, ...(temporary && { temporary }) } as const;
    return scanAs(source, schema, declared && isNew ? asStored(declared, schema) : declared);
  }

  private own(expression: AnyExpression): Relation {
    const { relation } = expression[RELATION]();
    checkComplete(relation);
    ownerOf(relation, this[BACKEND]);
    return relation;
  }

  private async write(table: TableName, rows: RowsToWrite, options: InsertOptions & WriteOptions): Promise<void> {
    const backend = this[BACKEND];
    const given = RELATION in rows ? rows[RELATION]().relation : undefined;
    const { schema: stored, temporary } = await backend.describeTable(table);
    const { relation: read, omissions } = given ? { relation: given } : rowsAs(rows as Iterable<object>, stored);
    const { relation, schema } = fitToTable(read, stored);
    for (const name of options.key ?? []) schema.indexOf(name);
    await backend.insert({ ...table, temporary }, schema, await rowsFor(backend, relation, options), {
      ...options,
      omissions,
    });
  }
}

function checkName(name: string): string {
  if (typeof name !== 'string' || name === '')
    throw new DataTypeError('A table or a database needs a name that is not empty.');
  return name;
}

/** Also refuses an option that the method does not know, which for a write could otherwise lose data. */
function tableName(method: string, name: string, options: TableOptions, known: readonly string[] = []): TableName {
  const { database = [] } = checkOptions(method, options, [...known, 'database']);
  return { name: checkName(name), namespace: [database].flat() };
}

function matching(names: string[], like: string | RegExp | undefined): string[] {
  return like === undefined ? names : names.filter(name => name.search(like) >= 0);
}

// prettier-ignore
checkArities(Connection, {
  table: 2, listTables: 1, createTable: 3, createView: 3, insert: 3, upsert: 4, addColumn: 4, truncateTable: 2,
  dropTable: 2, dropView: 2, listDatabases: 1, createDatabase: 2, dropDatabase: 2, open: 3,
});
