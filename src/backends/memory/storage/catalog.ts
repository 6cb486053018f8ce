import type { StoredName, TableName } from '../../../api/backend.js';
import { hiddenByTemporary, lostTemporary } from '../../../api/temporary.js';
import type { Relation } from '../../../ir/nodes.js';
import { didYouMean, QueryError } from '../../../types/errors.js';
import type { Schema } from '../../../types/schema.js';
import type { StoredTable } from './stored-table.js';

export interface StoredView {
  readonly kind: 'view';
  readonly schema: Schema;
  readonly relation: Relation;
}

export type Entry = StoredTable | StoredView;

const MAIN = 'main';

const quote = JSON.stringify;

/** All the databases, tables and views at one moment. A change gives a new catalog. */
export class Catalog {
  /** The database of the names that have none. */
  readonly current = MAIN;

  constructor(
    private readonly databases: ReadonlyMap<string, ReadonlyMap<string, Entry>> = new Map([[MAIN, new Map()]]),
    /** These hide the tables of the same names, unless a database is named. */
    private readonly temporary: ReadonlyMap<string, Entry> = new Map(),
  ) {}

  databaseNames(): string[] {
    return [...this.databases.keys()].sort();
  }

  hasDatabase(name: string): boolean {
    return this.databases.has(name);
  }

  tableNames(namespace: readonly string[]): string[] {
    const lasting = this.databases.get(databaseOf(namespace))?.keys() ?? [];
    return [...new Set([...lasting, ...(namespace.length === 0 ? this.temporary.keys() : [])])].sort();
  }

  isTemporary({ name, namespace }: TableName): boolean {
    return namespace.length === 0 && this.temporary.has(name);
  }

  find(table: StoredName): Entry | undefined {
    if (this.isTemporary(table)) return this.temporary.get(table.name);
    if (table.temporary) throw lostTemporary(table.name);
    return this.databases.get(databaseOf(table.namespace))?.get(table.name);
  }

  /** Throws if there is no such entry, or if it is not of the given kind. */
  get<Kind extends Entry['kind']>(table: StoredName, kind?: Kind): Entry & { kind: Kind } {
    const entry = this.find(table);
    if (!entry) {
      const hint = didYouMean(table.name, this.database(databaseOf(table.namespace)).keys());
      throw new QueryError(`The ${kind ?? 'table'} ${quote(table.name)} does not exist.${hint}`);
    }
    if (kind && entry.kind !== kind) throw new QueryError(`${quote(table.name)} is a ${entry.kind}, not a ${kind}.`);
    return entry as Entry & { kind: Kind };
  }

  /** Throws unless a new entry of this kind can take the name. */
  checkFree(table: TableName, kind: Entry['kind'], overwrite: boolean, temp = false): void {
    if (!temp && this.isTemporary(table)) throw hiddenByTemporary(table.name);
    const entry = (temp ? this.temporary : this.database(databaseOf(table.namespace))).get(table.name);
    if (entry && !overwrite) throw new QueryError(`The ${entry.kind} ${quote(table.name)} already exists.`);
    if (entry) this.get(table, kind);
  }

  /** Sets an entry, or with undefined removes it. */
  with(table: TableName, entry: Entry | undefined, temp = this.isTemporary(table)): Catalog {
    const database = databaseOf(table.namespace);
    const entries = new Map(temp ? this.temporary : this.database(database));
    if (entry) entries.set(table.name, entry);
    else entries.delete(table.name);
    return temp
      ? new Catalog(this.databases, entries)
      : new Catalog(new Map(this.databases).set(database, entries), this.temporary);
  }

  withDatabase(name: string): Catalog {
    if (this.databases.has(name)) throw new QueryError(`The database ${quote(name)} already exists.`);
    return new Catalog(new Map(this.databases).set(name, new Map()), this.temporary);
  }

  withoutDatabase(name: string): Catalog {
    if (name === MAIN) throw new QueryError(`The database ${quote(MAIN)} cannot be dropped.`);
    if (this.database(name).size > 0)
      throw new QueryError(`The database ${quote(name)} still has tables. Drop them first.`);
    return new Catalog(new Map([...this.databases].filter(([other]) => other !== name)), this.temporary);
  }

  private database(name: string): ReadonlyMap<string, Entry> {
    const entries = this.databases.get(name);
    if (entries) return entries;
    throw new QueryError(`The database ${quote(name)} does not exist.${didYouMean(name, this.databases.keys())}`);
  }
}

const databaseOf = (namespace: readonly string[]): string => (namespace.length === 0 ? MAIN : namespace.join('.'));
