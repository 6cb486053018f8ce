import type { Omissions } from '../../../api/backend.js';
import type { DataType } from '../../../types/data-type.js';
import { IntegrityError, QueryError } from '../../../types/errors.js';
import { Schema } from '../../../types/schema.js';
import { delimitedKey } from '../../../reference/functions/index.js';
import { assemble, concatVectors } from '../columns/assemble.js';
import { groupRows, matchKeys } from '../columns/keys.js';
import { RowSet } from '../columns/row-set.js';
import type { Vector } from '../columns/vector.js';
import {
  broadcast,
  constant,
  fromDatums,
  gather,
  gatherCodes,
  hasNull,
  positionsOf,
  sequence,
  toDatums,
} from '../columns/vector.js';

/** Rows that were added together, after those of `earlier`. */
interface Part {
  readonly vectors: readonly Vector[];
  readonly earlier: Part | undefined;
}

/** One version of a table. A write gives a new version, so a reader or a rollback still has the old one. */
export class StoredTable {
  readonly kind = 'table';
  /** The primary keys of all rows, once small inserts have needed them. Each version hands them on to the next. */
  private keys: Set<string> | undefined;

  private constructor(
    readonly schema: Schema,
    private readonly primaryKey: readonly string[],
    readonly length: number,
    private last: Part,
  ) {}

  static empty(schema: Schema, primaryKey: readonly string[]): StoredTable {
    const vectors = schema.types.map(type => fromDatums(type, []));
    return new StoredTable(schema, primaryKey, 0, { vectors, earlier: undefined });
  }

  truncated(): StoredTable {
    return StoredTable.empty(this.schema, this.primaryKey);
  }

  withColumn(name: string, type: DataType): StoredTable {
    if (this.schema.has(name)) throw new QueryError(`The column ${JSON.stringify(name)} already exists.`);
    const rows = this.rows();
    const vectors = [...this.schema.names.map(own => rows.vector(own)), broadcast(constant(type, null), this.length)];
    return new StoredTable(Schema.of([...this.schema.entries(), [name, type]]), this.primaryKey, this.length, {
      vectors,
      earlier: undefined,
    });
  }

  rows(): RowSet {
    if (this.last.earlier) {
      const parts: Part[] = [];
      for (let part: Part | undefined = this.last; part; part = part.earlier) parts.push(part);
      parts.reverse();
      const vectors = this.schema.types.map((type, index) =>
        concatVectors(
          type,
          parts.map(part => part.vectors[index]!),
        ),
      );
      this.last = { vectors, earlier: undefined };
    }
    return RowSet.of(this.length, this.schema.names, this.last.vectors);
  }

  /** Columns that `rows` lacks are NULL. */
  appended(rows: RowSet): StoredTable {
    if (rows.length === 0) return this;
    const vectors = this.schema
      .entries()
      .map(([name, type]) =>
        rows.columns.has(name) ? rows.vector(name) : broadcast(constant(type, null), rows.length),
      );
    this.checkNotNull(vectors);
    const last = { vectors, earlier: this.length > 0 ? this.last : undefined };
    const next = new StoredTable(this.schema, this.primaryKey, this.length + rows.length, last);
    if (this.primaryKey.length === 0) return next;
    if (rows.length * 16 > this.length) next.checkAllKeys();
    else next.keys = this.keysWith(rows);
    return next;
  }

  /** Updates the rows that match on `key`, and appends the others. */
  upserted(rows: RowSet, key: readonly string[], omissions?: Omissions): StoredTable {
    const incoming = key.map(name => rows.vector(name));
    if (incoming.some(hasNull) || groupRows(incoming, rows.length).count < rows.length) {
      throw new IntegrityError(`The rows to upsert have a NULL or a repeated value in their key (${key.join(', ')}).`);
    }
    const stored = this.rows();
    const pairs = key.map((name, index) => ({ left: stored.vector(name), right: incoming[index]!, nullsMatch: false }));
    const matches = matchKeys(pairs, this.length, rows.length);
    const rowOfId = new Int32Array(matches.count).fill(-1);
    matches.right.forEach((id, row) => id >= 0 && (rowOfId[id] = row));
    const replacements = gatherCodes(rowOfId, matches.left);
    const changed = positionsOf(replacements, -1, false);
    if (changed.length === 0) return this.appended(rows);

    const sources = gatherCodes(replacements, changed);
    const all = sequence(this.length);
    const vectors = this.schema.entries().map(([name, type]) => {
      if (!rows.columns.has(name) || key.includes(name)) return stored.vector(name);
      const isOmitted = omissions?.get(name);
      const given = isOmitted ? changed.filter(row => !isOmitted[replacements[row]!]) : changed;
      return assemble(type, this.length, [
        { rows: all, vector: stored.vector(name) },
        { rows: given, vector: gather(rows.vector(name), gatherCodes(replacements, given)) },
      ]);
    });
    this.checkNotNull(vectors);
    const updated = new StoredTable(this.schema, this.primaryKey, this.length, { vectors, earlier: undefined });
    if (this.primaryKey.some(name => rows.columns.has(name) && !key.includes(name))) updated.checkAllKeys();
    const isUsed = new Int32Array(rows.length);
    for (const row of sources) isUsed[row] = 1;
    return updated.appended(rows.take(positionsOf(isUsed, 0)));
  }

  private checkNotNull(vectors: readonly Vector[]): void {
    const name = this.schema.names.find((_, index) => !this.schema.types[index]!.nullable && hasNull(vectors[index]!));
    if (name !== undefined) throw new QueryError(`The column ${JSON.stringify(name)} cannot hold NULL.`);
  }

  private checkAllKeys(): void {
    const rows = this.rows();
    const vectors = this.primaryKey.map(name => rows.vector(name));
    if (groupRows(vectors, this.length).count < this.length) throw this.duplicateKey();
  }

  private keysWith(rows: RowSet): Set<string> {
    const keys = this.keys ?? new Set(this.keysOf(this.rows()));
    this.keys = undefined;
    for (const key of this.keysOf(rows)) if (keys.size === keys.add(key).size) throw this.duplicateKey();
    return keys;
  }

  private keysOf(rows: RowSet): string[] {
    const parts = this.primaryKey.map(name => toDatums(rows.vector(name)).map(delimitedKey(this.schema.typeOf(name))));
    return parts.reduce((keys, part) => keys.map((key, row) => key + part[row]!));
  }

  private duplicateKey(): QueryError {
    return new QueryError(`Two rows would have the same primary key (${this.primaryKey.join(', ')}).`);
  }
}
