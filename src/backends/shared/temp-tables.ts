import type { StoredName, TableName } from '../../api/backend.js';
import { lostTemporary } from '../../api/temporary.js';
import type { Relation } from '../../ir/nodes.js';
import { relationsIn } from '../../ir/traverse.js';
import { QueryError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Client } from './client.js';
import type { Engine, TableOptions, Target } from './engine.js';
import { mentions } from './raw-effects.js';
import type { Place } from './sessions.js';
import { ANYWHERE } from './sessions.js';

export interface TempTable {
  readonly name: string;
  readonly kind: 'table' | 'view';
  /** The session on which it is known to exist. */
  seenOn: Client | undefined;
}

export const temporary = (name: string): Target => ({ name, namespace: [], temp: true });

/**
 * A connection's temporary tables, which only its home session can see. One that is lost keeps its name until it is
 * dropped, so that what was meant for it cannot reach a lasting table of that name.
 */
export class TempTables {
  private readonly tables = new Map<string, TempTable>();
  /** Until then no query needs to be searched for one. */
  private wasUsed = false;
  /** Set once raw SQL has left something else on the home session, such as a variable, for later raw SQL to use. */
  hasRawState = false;
  /** Why the account may not create any. */
  denial: Error | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly onRollback: (undo: () => void) => void,
  ) {}

  /** Whether the home session holds anything. */
  get needHome(): boolean {
    return this.tables.size > 0 || this.hasRawState;
  }

  get areAllowed(): boolean {
    return this.engine.temporaryTables !== false && !this.denial;
  }

  list(): TempTable[] {
    return [...this.tables.values()];
  }

  find({ name, namespace }: TableName): TempTable | undefined {
    return namespace.length === 0 ? this.tables.get(this.keyOf(name)) : undefined;
  }

  target(table: TableName): Target {
    return { name: table.name, namespace: table.namespace, temp: this.find(table) !== undefined };
  }

  /** Without a client it is noted as lost. */
  add(name: string, kind: TempTable['kind'], client: Client | undefined): void {
    this.set(name, { name, kind, seenOn: client });
  }

  delete(name: string): void {
    this.set(name, undefined);
  }

  /** Creates a temporary table without noting it. Resolves to false, with no harm to a transaction, if that is denied. */
  async tryCreate(client: Client, table: Target, schema: Schema, options: TableOptions = {}): Promise<boolean> {
    const { engine } = this;
    if (!this.areAllowed) return false;
    const create = (): Promise<void> => client.statements.createTable(client, table, schema, options);
    try {
      await (engine.deniesTemporary && engine.abortsOnError ? client.transactions.atomically(create) : create());
      return true;
    } catch (error) {
      if (!(error instanceof QueryError) || !engine.deniesTemporary?.(error.cause)) throw error;
      this.denial = error;
      return false;
    }
  }

  /** To be called after a statement that may have removed any of them. */
  doubt(client: Client): void {
    if (!client.statements.resolveName) return;
    for (const table of this.tables.values()) if (table.seenOn === client) table.seenOn = undefined;
  }

  /** What the name of a temporary table stands for now, on the home session. */
  async resolve(client: Client, table: TempTable): Promise<'temporary' | 'lasting' | undefined> {
    const { resolveName } = client.statements;
    if (table.seenOn === client && !(resolveName && this.engine.sharesSessions)) return 'temporary';
    const found = resolveName ? await resolveName(client, table.name) : 'lasting';
    table.seenOn = found === 'temporary' ? client : undefined;
    return found;
  }

  async exists(client: Client, table: TempTable): Promise<boolean> {
    return (await this.resolve(client, table)) === 'temporary';
  }

  /** Those that a text may name. */
  mentionedIn(texts: readonly unknown[]): TempTable[] {
    return this.list().filter(({ name }) => texts.some(text => typeof text === 'string' && mentions(text, name)));
  }

  /** Whether a relation names a temporary table, as far as its raw SQL tells. */
  areReadBy(root: Relation): boolean {
    const { names, texts } = usesIn([root]);
    return names.some(name => this.isMeant(name)) || this.mentionedIn(texts).length > 0;
  }

  /** Where to use these relations and this table. `mentioned` are those that a raw statement around them may name. */
  placeOf(roots: readonly Relation[], table?: StoredName, mentioned?: readonly TempTable[]): Place {
    if (!this.wasUsed && !this.hasRawState) return ANYWHERE;
    const { names, texts } = usesIn(roots);
    if (table) names.push(table);
    const meant = names.filter(name => this.isMeant(name));
    const isRaw = this.needHome && (texts.length > 0 || mentioned !== undefined);
    const hidden = this.engine.hidesQualifiedNames ? names.filter(({ namespace }) => namespace.length > 0) : [];
    const check = async (client: Client): Promise<void> => {
      for (const name of meant) {
        // It may have been dropped while the work waited for its turn.
        const current = this.find(name);
        if (!current || !(await this.exists(client, current))) throw lostTemporary(name.name);
      }
      // The word may be a column's name, so only what could reach a lasting table is stopped.
      for (const used of new Set([...this.mentionedIn(texts), ...(mentioned ?? [])]))
        if ((await this.resolve(client, used)) === 'lasting') throw lostTemporary(used.name);
      for (const name of hidden) await this.checkReachable(client, name);
    };
    return { isHome: meant.length > 0 || isRaw, check };
  }

  /** Whether a name stands for a temporary table. Throws for one that has been dropped. */
  private isMeant(table: StoredName): boolean {
    if (this.find(table)) return true;
    if (table.temporary) throw lostTemporary(table.name);
    return false;
  }

  private async checkReachable(client: Client, { name, namespace }: TableName): Promise<void> {
    if (!this.find(temporary(name)) || (await client.statements.resolveName?.(client, name)) !== 'temporary') return;
    if (namespace.at(-1) === (await this.engine.currentDatabase(client)))
      throw new QueryError(
        `On this session a temporary table hides ${client.name({ name, namespace })}. Drop it first.`,
      );
  }

  private set(name: string, table: TempTable | undefined): void {
    const key = this.keyOf(name);
    const put = (value: TempTable | undefined): unknown =>
      value ? this.tables.set(key, value) : this.tables.delete(key);
    const before = this.tables.get(key);
    this.onRollback(() => put(before));
    put(table);
    this.wasUsed = true;
  }

  private keyOf(name: string): string {
    return this.engine.tableNames === 'ignoreCase' ? name.replace(/[A-Z]+/g, part => part.toLowerCase()) : name;
  }
}

/** The tables that relations name, and the parts of their raw SQL. One without an owner stands for any of its name. */
function usesIn(roots: readonly Relation[]): { names: StoredName[]; texts: unknown[] } {
  const nodes = roots.flatMap(root => relationsIn(root));
  const sources = nodes.flatMap(node => (node.kind === 'scan' && node.source.kind === 'table' ? [node.source] : []));
  return {
    names: sources.map(source => (source.owner ? source : { name: source.name, namespace: source.namespace })),
    texts: nodes.flatMap(node => (node.kind === 'rawQuery' ? node.parts : [])),
  };
}
