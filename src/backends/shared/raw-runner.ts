import type { Batch, RawStatement, Request, TableDescription } from '../../api/backend.js';
import { compileRaw } from '../../sql/compile.js';
import { IntegrityError, UnsupportedOperationError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import type { Engine, Statement } from './engine.js';
import type { Plan, Provisioner } from './provisioner.js';
import { statementOf } from './provisioner.js';
import type { Effects } from './raw-effects.js';
import { effectsOf } from './raw-effects.js';
import type { Place, Sessions } from './sessions.js';
import type { TempTable, TempTables } from './temp-tables.js';
import { temporary } from './temp-tables.js';

type Result = { schema: Schema; batches: readonly Batch[] };

/** PgBouncer gives these to whichever session serves the client. */
const KEPT_BY_POOLERS = /^(application_name|client_encoding|datestyle|standard_conforming_strings|timezone)$/;

/** Runs users' own SQL, and follows what it does to a session. */
export class RawRunner {
  constructor(
    private readonly engine: Engine,
    private readonly sessions: Sessions,
    private readonly temps: TempTables,
    private readonly provisioner: Provisioner,
  ) {}

  describe(raw: RawStatement, declared: Schema | undefined): Promise<TableDescription> {
    const plan = this.plan(raw);
    const unset = new Map(
      plan.bindings.flatMap(binding => (binding.kind === 'param' ? [[binding, null] as const] : [])),
    );
    const request: Request = { params: unset, signal: undefined, decode: 'datum' };
    return this.sessions.use(this.placeOf(raw, this.temps.mentionedIn(raw.parts)), client =>
      this.provisioner.perform(client, plan, request, async statement => {
        const description = await client.describe(statement, declared);
        await checkNamesDiffer(client, statement, description.schema);
        return description;
      }),
    );
  }

  run(raw: RawStatement, request: Request): Promise<Result> {
    const { sessions, temps } = this;
    const plan = this.plan(raw);
    const effects = effectsOf(statementOf(plan, request), this.engine);
    const mentioned = temps.mentionedIn(raw.parts);
    const dropped = effects.onlyDrops === undefined ? undefined : temps.find(temporary(effects.onlyDrops));
    const remade = effects.removes ? [] : effects.creates.map(({ name }) => temps.find(temporary(name)));
    const needed = mentioned.filter(table => table !== dropped && !remade.includes(table));
    const place = this.placeOf(raw, needed, effects);
    return sessions.track(async () => {
      const isPooled = leavesAnything(effects) && ((await this.engine.poolsTransactions?.()) ?? false);
      return sessions.borrow(place, async client => {
        if (isPooled && !(await client.transactions.isOpen())) this.refuseBehindPooler(effects);
        if (dropped && !(await temps.exists(client, dropped))) {
          temps.delete(dropped.name);
          return { schema: new Schema([], []), batches: [] };
        }
        const removable = effects.removes ? await this.existing(client, mentioned) : [];
        const result = await this.provisioner
          .perform(client, plan, request, statement => client.raw(statement, request))
          .catch(async (error: unknown) => {
            await this.noteFailure(client, effects, place);
            throw error;
          });
        temps.doubt(client);
        for (const table of removable) if (!(await temps.exists(client, table))) temps.delete(table.name);
        await this.noteTables(client, effects, place);
        if (!isPooled || !sessions.inTransaction) await this.noteSettings(client, effects);
        temps.hasRawState ||= effects.leavesState;
        const mayBeHome = place.isHome || sessions.inRawTransaction || this.engine.single;
        if (mayBeHome && client.transactions.isIdle) await this.noteTransaction(client, effects);
        return result;
      });
    });
  }

  private plan(raw: RawStatement): Plan {
    return this.provisioner.plan(this.engine.dialect, dialect => compileRaw(raw, dialect));
  }

  /** Raw SQL may name any table, so it runs where the temporary ones are. */
  private placeOf(raw: RawStatement, needed: readonly TempTable[], effects?: Effects): Place {
    const place = this.temps.placeOf(raw.inputs, undefined, needed);
    const makesHome =
      effects && (effects.leavesState || effects.leavesTransaction || effects.creates.some(table => !table.isRenamed));
    return {
      ...place,
      isHome: place.isHome || Boolean(makesHome),
      sets: effects?.settings.slice(0, 1).map(({ name }) => name) ?? [],
    };
  }

  private refuseBehindPooler({ creates, settings }: Effects): void {
    const isHarmless =
      creates.every(table => table.isRenamed) && settings.every(({ name }) => KEPT_BY_POOLERS.test(name));
    if (!isHarmless) throw behindPooler('A statement that changes the session', this.engine);
  }

  private async existing(client: Client, tables: readonly TempTable[]): Promise<TempTable[]> {
    const found: TempTable[] = [];
    for (const table of tables) if (await this.temps.exists(client, table)) found.push(table);
    return found;
  }

  private async noteTables(client: Client, { creates }: Effects, { isHome }: Place): Promise<void> {
    const { resolveName } = client.statements;
    for (const { name, kind, isRenamed } of isHome ? creates : [])
      if (resolveName ? (await resolveName(client, name)) === 'temporary' : !isRenamed)
        this.temps.add(name, kind, client);
  }

  private async noteSettings(client: Client, { settings }: Effects): Promise<void> {
    const { engine, sessions } = this;
    for (const given of settings) {
      const repeated = (await engine.settingsToRepeat?.(client, given)) ?? [given];
      const add = (): void => repeated.forEach(setting => sessions.settings.add(setting, client));
      if (engine.rollsBackSettings) sessions.onCommit(add);
      else add();
    }
    // The role may be another now.
    if (settings.length > 0) this.temps.denial = undefined;
  }

  private async noteTransaction(client: Client, { leavesTransaction }: Effects): Promise<void> {
    const { engine, sessions } = this;
    // With autocommit off, any statement begins one. A lone connection's may be the application's own.
    const asks = !engine.single && client.session.inTransaction;
    sessions.inRawTransaction = asks
      ? await client.transactions.isOpen()
      : (leavesTransaction ?? sessions.inRawTransaction);
  }

  /** A script that fails may have done a part of its work. */
  private async noteFailure(client: Client, effects: Effects, place: Place): Promise<void> {
    const { engine, sessions } = this;
    this.temps.doubt(client);
    if (client.broken || !engine.runsScripts || sessions.inTransaction) return;
    if (effects.leavesTransaction !== undefined && !engine.single) await client.run('ROLLBACK').catch(() => undefined);
    await this.noteTables(client, effects, place).catch(() => undefined);
    // Nobody knows which of its settings this session has now.
    if (effects.settings.length > 0 && !engine.rollsBackSettings && !engine.single && !this.temps.needHome)
      client.broken = true;
  }
}

const leavesAnything = ({ creates, settings }: Effects): boolean => creates.length + settings.length > 0;

export const behindPooler = (operation: string, engine: Engine): UnsupportedOperationError =>
  new UnsupportedOperationError(
    `${operation} outside a transaction`,
    engine.name,
    'a pooler in transaction mode, such as PgBouncer, gives each transaction another session, which other clients use too. Use transaction(), or connect directly',
  );

/** A session numbers a repeated name, but later steps could not find the column by that. */
async function checkNamesDiffer(client: Client, { sql, params }: Statement, schema: Schema): Promise<void> {
  const suspect = schema.names.find(name => name.endsWith('_2') && schema.has(name.slice(0, -2)));
  if (suspect === undefined) return;
  const probe = { sql: `SELECT ${client.quote(suspect)} FROM (${sql}\n) AS ${client.quote('query')}`, params };
  await client.describe(probe).catch((cause: unknown) => {
    throw new IntegrityError(
      `The query has two columns named ${JSON.stringify(suspect.slice(0, -2))}. Rename one with AS.`,
      { cause },
    );
  });
}
