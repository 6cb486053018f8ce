import type { CreateTableOptions, Rows, TableName, WriteOptions } from '../../api/backend.js';
import { hiddenByTemporary, OWN_TABLE, ownTableName } from '../../api/temporary.js';
import type { Relation } from '../../ir/nodes.js';
import { postponeFailures } from '../../ir/rewrites/postpone.js';
import { compile } from '../../sql/compile.js';
import { physicalNames } from '../../sql/names.js';
import { IntegrityError, QueryError, UnsupportedOperationError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import type { TableOptions, Target } from './engine.js';
import { behindPooler } from './raw-runner.js';
import type { Place, Sessions } from './sessions.js';
import { ANYWHERE, HOME } from './sessions.js';
import { dropQuietly } from './staging.js';
import type { TempTable } from './temp-tables.js';
import type { WriteServices } from './write.js';
import { Write } from './write.js';

/** Creates, alters and drops tables, views and databases, each as one atomic step. */
export class TableWriter {
  constructor(
    private readonly services: WriteServices,
    private readonly sessions: Sessions,
  ) {}

  async createTable(
    name: TableName,
    schema: Schema,
    rows: Rows | undefined,
    given: CreateTableOptions & WriteOptions,
  ): Promise<void> {
    const { temps } = this.services;
    const table: Target = { name: name.name, namespace: name.namespace, temp: given.temp ?? false };
    const options = { ...given, primaryKey: given.primaryKey === undefined ? undefined : [given.primaryKey].flat() };
    if (table.temp && table.namespace.length > 0)
      throw new IntegrityError('A temporary table cannot be placed in a database.');
    if (!table.temp) this.checkNotHidden(table);
    const write = rows && new Write(this.services, table, schema, rows, given);
    const place = temps.placeOf(rows?.kind === 'query' ? [rows.relation] : [], table.temp ? undefined : table);
    return this.sessions.track(() =>
      table.temp
        ? this.createTemporary(table, schema, write, options, place)
        : this.createLasting(table, schema, write, options, place),
    );
  }

  private async createLasting(
    table: Target,
    schema: Schema,
    write: Write | undefined,
    given: TableOptions,
    place: Place,
  ): Promise<void> {
    const rollsBack = this.services.engine.transactions === 'all';
    const options = { ...given, isStaged: given.overwrite || (write && (!rollsBack || write.namesTable)) };
    const staged = options.isStaged ? { ...table, name: ownTableName('staged') } : table;
    let isOrphaned = false;
    try {
      await this.sessions.borrow(place, async client => {
        await this.checkOutsideTransaction('createTable', client);
        this.checkNotHidden(table);
        try {
          await this.atomicallyIfAble(client, async () => {
            await client.statements.createTable(client, staged, schema, options);
            await fillAndPublish(client, staged, table, write, options);
          });
        } catch (error) {
          if (!rollsBack && staged !== table) await dropQuietly(client, staged);
          isOrphaned = !rollsBack && staged !== table && client.broken;
          throw error;
        }
      });
    } finally {
      if (isOrphaned)
        await this.sessions.borrow(ANYWHERE, client => dropQuietly(client, staged)).catch(() => undefined);
    }
  }

  private async createTemporary(
    table: Target,
    schema: Schema,
    write: Write | undefined,
    given: TableOptions,
    place: Place,
  ): Promise<void> {
    const { engine, temps } = this.services;
    const refuse = (): Error =>
      new UnsupportedOperationError(
        'A temporary table',
        engine.name,
        temps.denial && `this connection may not create one (${temps.denial.message})`,
      );
    // The account may have been given the right since, which matters only for a table that the user asks for.
    if (!OWN_TABLE.test(table.name)) temps.denial = undefined;
    if (!temps.areAllowed) throw refuse();
    const untilCommit = (await engine.poolsTransactions?.()) ?? false;
    if (untilCommit && OWN_TABLE.test(table.name)) throw behindPooler('A temporary table', engine);
    await this.sessions.borrow({ ...place, isHome: true }, async client => {
      if (untilCommit && !(await client.transactions.isOpen())) throw behindPooler('A temporary table', engine);
      // Its rollback would leave the table empty, and nobody the wiser.
      if (engine.transactions === 'dml' && OWN_TABLE.test(table.name) && (await client.transactions.isForeign()))
        throw new UnsupportedOperationError("A temporary table in the application's transaction", engine.name);
      const known = temps.find(table);
      if (known) temps.doubt(client);
      // Dropping the name would hit a lasting table if there is no temporary one.
      const overwrite = known !== undefined && (await temps.exists(client, known));
      if (overwrite && !given.overwrite)
        throw new QueryError(`The temporary table ${JSON.stringify(table.name)} already exists.`);
      const options = { ...given, overwrite, untilCommit, isStaged: overwrite || write?.namesTable };
      const staged = options.isStaged ? { ...table, name: ownTableName('staged') } : table;
      const isCreated = await this.atomicallyIfAble(client, async () => {
        if (!(await temps.tryCreate(client, staged, schema, options))) return false;
        await fillAndPublish(client, staged, table, write, options).catch(async (error: unknown) => {
          if (engine.transactions !== 'all') await dropQuietly(client, staged);
          temps.doubt(client);
          throw error;
        });
        return true;
      });
      if (!isCreated) throw refuse();
      temps.add(table.name, 'table', client);
      this.undoByHand(client, table, known);
    });
  }

  async createView(view: TableName, relation: Relation, overwrite: boolean): Promise<void> {
    const { engine, temps } = this.services;
    const { sql, bindings, needs } = compile(
      postponeFailures(relation, 'rejections'),
      engine.viewDialect ?? engine.retryDialect?.dialect ?? engine.dialect,
      'store',
    );
    const refuse = (reason: string): Error =>
      new UnsupportedOperationError('createView', engine.name, `${reason}. Use createTable`);
    if (bindings.length > 0) throw refuse('a view cannot hold parameters or memtables');
    if (needs.length > 0) throw refuse('the expression needs a memtable or a function that lives only in this process');
    if (temps.areReadBy(relation)) throw refuse('a view cannot read a temporary table');
    if (physicalNames(relation.schema.names) !== relation.schema.names)
      throw refuse('its column names are too long, or differ only in case');
    this.checkNotHidden(view);
    await this.ddl('createView', client =>
      this.atomicallyIfAble(client, () => client.statements.createView(client, view, sql, overwrite, relation.schema)),
    );
  }

  async addColumn(name: TableName, column: Schema): Promise<void> {
    const { temps } = this.services;
    const table = temps.target(name);
    await this.ddl(
      'addColumn',
      client => this.atomicallyIfAble(client, () => client.statements.addColumn(client, table, column)),
      temps.placeOf([], name),
    );
  }

  async drop(kind: 'table' | 'view', name: TableName, ifExists: boolean): Promise<void> {
    const { temps } = this.services;
    const table = temps.target(name);
    if (!table.temp) {
      // A cached table that a rollback has taken with it.
      if (ifExists && table.name.startsWith('spoonbill_cache_')) return;
      return this.ddl(
        kind === 'table' ? 'dropTable' : 'dropView',
        client => dropAs(client, kind, table, ifExists),
        temps.placeOf([], name),
      );
    }
    await this.sessions.use(HOME, async client => {
      const known = temps.find(table);
      if (!known && !ifExists) throw new QueryError(`The table ${JSON.stringify(table.name)} does not exist.`);
      if (known && known.kind !== kind)
        throw new QueryError(`${JSON.stringify(table.name)} is a ${known.kind}, not a ${kind}.`);
      if (known && (await temps.exists(client, known))) await dropAs(client, kind, table, ifExists);
      temps.delete(table.name);
      this.undoByHand(client, table, known);
    });
  }

  /** Where DDL does not roll back, a new temporary table would only be emptied. One that it replaced is lost. */
  private undoByHand(client: Client, table: Target, before: TempTable | undefined): void {
    const { engine, temps } = this.services;
    if (engine.transactions !== 'dml') return;
    this.sessions.onRollback(async () => {
      await dropQuietly(client, table);
      if (before) temps.add(before.name, before.kind, undefined);
      else temps.delete(table.name);
    });
  }

  /** Drops the temporary tables, since the session may go back to an application's pool. */
  async dropTemporary(client: Client): Promise<void> {
    const { temps } = this.services;
    for (const table of temps.list().reverse())
      if (await temps.exists(client, table))
        await dropAs(client, table.kind, temps.target({ ...table, namespace: [] }), true);
  }

  /** Runs DDL on lasting things. */
  ddl(operation: string, work: (client: Client) => Promise<void>, place = ANYWHERE): Promise<void> {
    return this.sessions.use(place, async client => {
      await this.checkOutsideTransaction(operation, client);
      await work(client);
    });
  }

  private async checkOutsideTransaction(operation: string, client: Client): Promise<void> {
    const { transactions, name } = this.services.engine;
    if (transactions === 'dml' && (await client.transactions.isOpen()))
      throw new UnsupportedOperationError(`${operation} inside a transaction`, name, 'it would commit the transaction');
  }

  private atomicallyIfAble<Result>(client: Client, work: () => Promise<Result>): Promise<Result> {
    return this.services.engine.transactions === 'all' ? client.transactions.atomically(work) : work();
  }

  private checkNotHidden(table: TableName): void {
    if (this.services.temps.find(table)) throw hiddenByTemporary(table.name);
  }
}

async function fillAndPublish(
  client: Client,
  staged: Target,
  table: Target,
  write: Write | undefined,
  options: TableOptions,
): Promise<void> {
  const { statements } = client;
  await write?.fill(client, staged);
  if (write) await statements.analyze?.(client, staged);
  if (staged !== table) await statements.publish(client, staged, table, options);
}

function dropAs(client: Client, kind: 'table' | 'view', table: Target, ifExists: boolean): Promise<void> {
  if (kind === 'table') return client.statements.dropTable(client, table, ifExists);
  return client.run(`DROP VIEW ${ifExists ? 'IF EXISTS ' : ''}${client.name(table)}`);
}
