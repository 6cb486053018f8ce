/**
 * DuckDB's transactions do not see each other's new rows, so without a unique index two upserts could each add the same
 * key. Only this process can write to the database, so it can keep the list of the keys that are being added.
 */

interface Claim {
  readonly session: object;
  readonly table: string;
  readonly hashes: ReadonlySet<unknown>;
  committedAt: number | undefined;
}

export class KeyConflict extends Error {}

export class KeyClaims {
  /** When each open transaction began. */
  private readonly open = new Map<object, number>();
  private claims: Claim[] = [];
  private clock = 0;

  begin(session: object): void {
    this.open.set(session, ++this.clock);
  }

  end(session: object, isCommitted: boolean): void {
    this.open.delete(session);
    const now = ++this.clock;
    const oldest = Math.min(...this.open.values());
    this.claims = this.claims.filter(claim => {
      const isEnding = claim.session === session && claim.committedAt === undefined;
      if (isEnding) claim.committedAt = now;
      return (isCommitted || !isEnding) && (claim.committedAt ?? Infinity) > oldest;
    });
  }

  /** Throws if a transaction that this one cannot see has added any of these keys. */
  claim(session: object, table: string, hashes: readonly unknown[]): void {
    const began = this.open.get(session) ?? Infinity;
    const unseen = this.claims.filter(
      claim =>
        claim.table === table &&
        (claim.committedAt === undefined ? claim.session !== session : claim.committedAt > began),
    );
    if (unseen.some(claim => hashes.some(hash => claim.hashes.has(hash))))
      throw new KeyConflict('Conflict on upsert: another transaction has added a row with the same key.');
    if (hashes.length > 0) this.claims.push({ session, table, hashes: new Set(hashes), committedAt: undefined });
  }
}
