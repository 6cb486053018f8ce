const MAX_STATEMENTS = 100;
const MAX_SQL_LENGTH = 20_000;

/** Behind a pooler, the statements of several processes meet on one connection. */
const prefix = `spoonbill_${Math.random().toString(36).slice(2, 10)}_`;
let names = 0;

/** Which statements one connection holds prepared. A statement is prepared when it comes a second time. */
export class PreparedStatements {
  /** Least recently used first. The name is empty for one that has been seen once. */
  private readonly known = new Map<string, string>();
  private stale: string[] = [];

  /** The name to run a statement under, which is empty for none, and whether to parse it first. */
  use(sql: string): { name: string; parses: boolean } {
    if (sql.length > MAX_SQL_LENGTH) return { name: '', parses: true };
    const held = this.known.get(sql);
    const name = held === undefined ? '' : held || prefix + ++names;
    this.known.delete(sql);
    this.known.set(sql, name);
    if (this.known.size > MAX_STATEMENTS) this.forget(this.known.keys().next().value!);
    return { name, parses: !held };
  }

  forget(sql: string): void {
    const name = this.known.get(sql);
    if (name) this.stale.push(name);
    this.known.delete(sql);
  }

  /** The names that the server should now free. */
  takeStale(): readonly string[] {
    const { stale } = this;
    if (stale.length > 0) this.stale = [];
    return stale;
  }
}
