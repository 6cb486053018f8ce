/** Runs a sequence of writes on a database, and compares what it holds with the model after each step. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import * as sb from 'spoonbill';
import { expect } from 'vitest';
import type { Database } from './databases.js';
import type { Row, Source, State, Step } from './model.js';
import { apply, EMPTY, NAMES, visible, whole, withoutSessions } from './model.js';

const SCHEMA = { id: '!int32', label: 'string', amount: 'int32' } as const;
const REGRET = new Error('changed my mind');

const sorted = (rows: readonly object[]) => rows.map(row => JSON.stringify(whole(row as Row))).sort();
const outcomeOf = (work: Promise<unknown>) =>
  work.then(
    () => undefined,
    (error: Error) => error,
  );

/** MySQL cannot bring back a temporary table that a transaction dropped or replaced. */
function rolledBack(before: State, remade: readonly string[]): State {
  const lost = remade.filter(name => before.temp[name]).map(name => [name, 'lost']);
  return { ...before, temp: { ...before.temp, ...Object.fromEntries(lost) } };
}

interface Cached {
  readonly table: sb.Table;
  readonly rows: readonly Row[];
  /** Its session or its transaction has ended, so it may be gone. */
  isInDoubt: boolean;
}

class Run {
  private state: State = EMPTY;
  private caches: Cached[] = [];
  /** The rows of the last `read` or `cache`. */
  private seen: object[] = [];
  /** Whether the pool may still hold sessions that were killed. */
  private wasKilled = false;

  constructor(
    private readonly database: Database,
    private readonly other: sb.Connection,
    private con: sb.Connection,
  ) {}

  async step(step: Step): Promise<void> {
    const { kill, name } = this.database;
    if ('name' in step) await this.settle(step, await outcomeOf(this.perform(step)));
    else if (step.op === 'close') await this.reopen();
    else if (step.op === 'transaction' && name !== 'chdb') await this.transaction(step);
    else if (step.op === 'kill' && kill) await this.kill();
    else if (step.op === 'killDuring' && kill && name !== 'pglite')
      await this.killDuring(step.step as Step & { name: string }, step.delay);
    expect(await this.lastingTables()).toEqual(this.expectedTables(this.state));
  }

  async finish(): Promise<void> {
    for (const name of NAMES) await this.step({ op: 'read', name });
    await this.step({ op: 'close' });
  }

  close(): Promise<void> {
    return this.con.close();
  }

  private apply(state: State, step: Step & { name: string }): State | undefined {
    return apply(state, step, this.database.name !== 'chdb');
  }

  private async rowsFrom(source: Source): Promise<sb.Table> {
    if (source.kind === 'query') {
      const table = await this.con.table(source.from, { schema: SCHEMA });
      return table.mutate(c => ({ id: c.id.add(source.shift).cast('int32') }));
    }
    const rows = sb.memtable(source.rows.map(whole), { schema: SCHEMA });
    if (source.kind === 'objects' || source.kind === 'memtable') return rows;
    const ids = [...source.rows.map(row => String(row.id)), ...(source.kind === 'broken' ? ['many'] : [])];
    const texts = ids.map((id, index) => ({ ...whole(source.rows[index] ?? { id: 0 }), id }));
    const stored = await this.other.createTable(
      'source',
      sb.memtable(texts, { schema: { ...SCHEMA, id: '!string' } }),
      { overwrite: true },
    );
    return stored.mutate(c => ({ id: c.id.cast('int32') }));
  }

  private async perform(step: Step & { name: string }): Promise<void> {
    const { con } = this;
    const { name } = step;
    if (step.op === 'drop') return con.dropTable(name);
    if (step.op === 'truncate') return con.truncateTable(name);
    if (step.op === 'create') {
      const options = { temp: step.temp, overwrite: step.overwrite, ...(step.keyed && { primaryKey: 'id' }) };
      return void (await con.createTable(name, await this.rowsFrom(step.source), options));
    }
    if ('source' in step) {
      const rows = step.source.kind === 'objects' ? step.source.rows : await this.rowsFrom(step.source);
      return step.op === 'upsert'
        ? con.upsert(name, rows, 'id')
        : con.insert(name, rows, { overwrite: step.op === 'overwrite' });
    }
    const table = await con.table(name);
    this.seen = await (step.op === 'cache' ? await this.cache(table) : table).execute();
  }

  private async cache(table: sb.Table): Promise<sb.Table> {
    const cached = await table.cache();
    this.caches.push({ table: cached, rows: (await cached.execute()) as unknown as Row[], isInDoubt: false });
    return cached;
  }

  /** Holds the outcome of a step to the model's. A step that meets a dead session happens whole or not at all. */
  private async settle(step: Step & { name: string }, failure: Error | undefined): Promise<void> {
    const after = this.apply(this.state, step);
    if (failure) expect(failure).toBeInstanceOf(sb.SpoonbillError);
    if (failure instanceof sb.ConnectionError && this.wasKilled)
      return this.adopt(after && { ...after, temp: this.state.temp });
    if (failure && after) throw failure;
    if (!after) return expect(failure, 'the step should have failed').toBeDefined();
    this.state = after;
    if (step.op !== 'read' && step.op !== 'cache') return;
    expect(sorted(this.seen)).toEqual(sorted(visible(after, step.name)!.rows));
    await this.checkCaches();
  }

  private async checkCaches(): Promise<void> {
    for (const { table, rows, isInDoubt } of this.caches) {
      const read = await table
        .execute()
        .catch((error: unknown) => (isInDoubt && error instanceof sb.SpoonbillError ? rows : Promise.reject(error)));
      expect(sorted(read)).toEqual(sorted(rows));
    }
  }

  /** Takes `after` for the state if the database shows it. Where the rows do not tell, the primary keys may differ. */
  private async adopt(after: State | undefined): Promise<void> {
    if (!after || !isDeepStrictEqual(await this.lastingTables(), this.expectedTables(after))) return;
    const lasting = { ...after.lasting };
    for (const name of NAMES) {
      if (!lasting[name]) continue;
      const sql = `SELECT 1 AS found FROM information_schema.table_constraints WHERE table_name = '${name}' AND constraint_type = 'PRIMARY KEY'`;
      const place = this.database.name === 'mysql' ? ' AND table_schema = DATABASE()' : '';
      lasting[name] = { ...lasting[name], keyed: (await this.database.admin.rawSql(sql + place)).length > 0 };
    }
    this.state = { ...after, lasting };
  }

  private async kill(): Promise<void> {
    await this.database.kill!();
    this.noteKill();
  }

  private noteKill(): void {
    this.wasKilled = true;
    this.state = withoutSessions(this.state);
    for (const cached of this.caches) cached.isInDoubt = true;
  }

  private async killDuring(step: Step & { name: string }, delay: number): Promise<void> {
    // Whether a temporary table came into being before the kill cannot be seen afterwards.
    if (step.op === 'create' && step.temp) return;
    const after = this.apply(this.state, step);
    const [failure] = await Promise.all([outcomeOf(this.perform(step)), sleep(delay).then(this.database.kill)]);
    await this.database.kill!();
    if (failure) expect(failure).toBeInstanceOf(sb.SpoonbillError);
    else this.state = after ?? expect.unreachable('the step should have failed');
    // The kill may also have hit the session that was to clear a staging table away.
    for (const name of await this.database.allTables())
      if (!NAMES.includes(name)) await this.database.admin.dropTable(name);
    if (failure) await this.adopt(after);
    this.noteKill();
  }

  private async transaction(step: Step & { op: 'transaction' }): Promise<void> {
    const { name, kill } = this.database;
    const before = this.state;
    const cached = this.caches.length;
    const isKilled = step.end === 'kill' && kill !== undefined && name !== 'pglite';
    const remade: string[] = [];
    let mustFail = false;
    const work = async (inner: Step & { op: 'transaction' }): Promise<void> => {
      for (const next of inner.steps) {
        if (next.op === 'transaction') {
          const [state, count, changes] = [this.state, this.caches.length, remade.length];
          const failure = await outcomeOf(this.con.transaction(() => work(next)));
          // DuckDB has no savepoints.
          if (failure && (!mustFail || name === 'duckdb')) throw failure;
          if (failure)
            [this.state, this.caches.length, mustFail] = [rolledBack(state, remade.slice(changes)), count, false];
        } else if ('name' in next) {
          const isDdl = next.op === 'create' || next.op === 'drop';
          const isTemp = next.op === 'create' ? next.temp : this.state.temp[next.name] !== undefined;
          // MySQL would commit.
          const after = name === 'mysql' && isDdl && !isTemp ? undefined : this.apply(this.state, next);
          mustFail = !after;
          await this.perform(next);
          if (name === 'mysql' && isDdl) remade.push(next.name);
          this.state = after ?? expect.unreachable('the step should have failed');
          if (next.op === 'read') expect(sorted(this.seen)).toEqual(sorted(visible(this.state, next.name)!.rows));
        }
      }
      mustFail = inner.end === 'throw';
      if (mustFail) throw REGRET;
    };
    let reachedEnd = false;
    const failure = await outcomeOf(
      this.con.transaction(async () => {
        await work(step);
        reachedEnd = true;
        if (isKilled) await kill();
      }),
    );
    if (!failure) return expect(isKilled).toBe(false);
    const isLost = failure instanceof sb.ConnectionError && (this.wasKilled || (isKilled && reachedEnd));
    if (!isLost && !(mustFail && (failure === REGRET || failure instanceof sb.SpoonbillError))) throw failure;
    this.state = rolledBack(before, remade);
    for (const made of this.caches.slice(cached)) made.isInDoubt = true;
    if (isKilled && reachedEnd) this.noteKill();
  }

  private async reopen(): Promise<void> {
    await this.con.close();
    this.con = await this.database.open();
    this.state = this.database.name === 'memory' ? EMPTY : { ...this.state, temp: {} };
    [this.caches, this.wasKilled] = [[], false];
  }

  private expectedTables({ lasting }: State): Record<string, string[]> {
    return Object.fromEntries(
      Object.entries(lasting).flatMap(([name, table]) => (table ? [[name, sorted(table.rows)]] : [])),
    );
  }

  /** As another connection reads them in plain SQL. */
  private async lastingTables(): Promise<Record<string, string[]>> {
    const { name: backend, admin, allTables } = this.database;
    const tables: Record<string, string[]> = {};
    if (backend === 'memory') {
      for (const name of await this.con.listTables({ database: 'main' }))
        tables[name] = sorted(await (await this.con.table(name, { database: 'main' })).execute());
    } else {
      for (const name of await allTables())
        tables[name] = sorted(await admin.rawSql(`SELECT * FROM ${backend === 'pglite' ? 'public.' : ''}${name}`));
    }
    return tables;
  }
}

export async function runSequence(database: Database, steps: readonly Step[]): Promise<void> {
  await using other = await sb.connect('memory://');
  const run = new Run(database, other, await database.open());
  try {
    for (const step of steps) await run.step(step);
    await run.finish();
  } finally {
    await run.close();
    for (const name of await database.allTables()) await database.admin.dropTable(name);
  }
}
