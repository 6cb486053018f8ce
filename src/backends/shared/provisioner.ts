import type { Request } from '../../api/backend.js';
import type { Scan } from '../../ir/nodes.js';
import type { MemorySource } from '../../ir/sources.js';
import type { Compiled } from '../../sql/compile.js';
import type { Dialect } from '../../sql/dialect.js';
import { inliningMemtables } from '../../sql/literal-rows.js';
import { physicalNames } from '../../sql/names.js';
import { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import type { Engine, Session, Statement } from './engine.js';
import type { TempTables } from './temp-tables.js';
import { temporary } from './temp-tables.js';

export interface Plan extends Compiled {
  /** The same statement with its memtables written into it. */
  inlined(): Compiled;
}

const MAX_HELD = 16;

export function statementOf({ sql, bindings }: Compiled, request: Request): Statement {
  return {
    sql,
    params: bindings.map(binding => ({
      type: binding.type,
      value: binding.kind === 'param' ? request.params.get(binding)! : binding.value,
    })),
  };
}

/** Gives a session the memtables and functions that a statement needs. */
export class Provisioner {
  /** For each session, the names of the memtables that it holds, least recently used first. */
  private readonly held = new WeakMap<Session, Set<string>>();

  /** While `mayKeep`, the last few memtables stay for later statements. A transaction could roll them back unseen. */
  constructor(
    private readonly engine: Engine,
    private readonly temps: TempTables,
    private readonly mayKeep: () => boolean,
  ) {}

  plan(dialect: Dialect, compileFor: (dialect: Dialect) => Compiled): Plan {
    let inline: Compiled | undefined;
    const inlined = (): Compiled => (inline ??= compileFor(inliningMemtables(dialect)));
    return { ...(this.engine.temporaryTables === false ? inlined() : compileFor(dialect)), inlined };
  }

  async perform<Result>(
    client: Client,
    plan: Plan,
    request: Request,
    work: (statement: Statement) => Promise<Result>,
  ): Promise<Result> {
    if (plan.needs.length === 0) return work(statementOf(plan, request));
    const { statement, tidy } = await this.prepare(client, plan, request);
    return work(statement).finally(tidy);
  }

  /** Resolves to the statement to run, and to what removes its memtables afterwards. */
  async prepare(
    client: Client,
    plan: Plan,
    request: Request,
  ): Promise<{ statement: Statement; tidy: () => Promise<void> }> {
    const { session } = client;
    const { signal } = request;
    const keeps = Boolean(this.engine.keepsMemtables) && this.mayKeep();
    const kept = this.held.get(session) ?? new Set<string>();
    this.held.set(session, kept);
    const leaving: string[] = [];
    const tidy = async (): Promise<void> => {
      const { failure } = client;
      for (const name of kept) if (keeps && kept.size > MAX_HELD && kept.delete(name)) leaving.push(name);
      // A lost connection or a failed transaction takes its temporary tables with it.
      for (const name of leaving)
        if (!client.broken) await client.statements.dropTable(client, temporary(name), true).catch(() => undefined);
      client.failure = failure;
    };
    const load = async (scan: Scan): Promise<boolean> => {
      const source = scan.source as MemorySource;
      const table = temporary(source.name);
      if (kept.delete(table.name)) return Boolean(kept.add(table.name));
      const schema = new Schema(physicalNames(scan.schema.names), scan.schema.types);
      if (!(await this.temps.tryCreate(client, table, schema))) return false;
      leaving.push(table.name);
      await client.load(table, schema, [source], signal);
      if (keeps) kept.add(leaving.pop()!);
      return true;
    };
    try {
      const functions = plan.needs.filter(need => need.kind !== 'memtable');
      if (functions.length > 0)
        await client.attempt({ sql: '-- define functions', params: [] }, signal, async () =>
          session.provide?.(functions),
        );
      for (const need of plan.needs)
        if (need.kind === 'memtable' && !(await load(need.scan)))
          return { statement: statementOf(plan.inlined(), request), tidy };
      return { statement: statementOf(plan, request), tidy };
    } catch (error) {
      await tidy();
      throw error;
    }
  }
}
