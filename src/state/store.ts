import * as sb from '../index.js';
import { prepareLayout, VERSION_COLUMNS } from './layout.js';
import { queueOf } from './queue.js';

type AnyTable = sb.Table<sb.DynamicSchema>;
type Flat<T> = { -readonly [Name in keyof T]: T[Name] } & {};
type Input<T> = sb.Arrives<T> | sb.Arrives<T, { int64: 'bigint'; decimal: 'number'; timestamp: 'string' }>;
type RequiredNames<S> = { [Name in keyof S]: S[Name] extends `!${string}` ? Name : never }[keyof S];

/** A record to append. A nullable column may be left out. */
export type NewRecord<S> = Flat<
  { [Name in RequiredNames<S>]: Input<S[Name]> } & { [Name in Exclude<keyof S, RequiredNames<S>>]?: Input<S[Name]> }
>;

export interface StoreOptions<S, Key> {
  /** The columns of a record. A later run may add nullable ones. */
  readonly schema: S;
  /** The column that names a record, which must be a `!` one; `id` by default. */
  readonly key?: Key | undefined;
  /** A connection, or a URL or the path of a file to open. The SQLite file `state.sqlite` by default. */
  readonly on?: sb.Connection | string | undefined;
}

const MAX_PAUSE_MS = 40;

/** An append-only log of the versions of typed records. `openStore` makes one. */
export class Store<S, Key extends keyof S> implements AsyncDisposable {
  /** Every version in order: `_seq` from 1, the time `_at`, whether it is a removal, and the record. */
  readonly history: sb.Table<Flat<typeof VERSION_COLUMNS & S>>;
  /** The latest version of each record that has not been removed. */
  readonly current: sb.Table<S>;
  readonly #con: sb.Connection;
  readonly #name: string;
  readonly #key: string;
  readonly #log: AnyTable;
  readonly #types: Readonly<Record<string, string>>;
  readonly #ownsConnection: boolean;

  constructor(con: sb.Connection, name: string, key: string, log: AnyTable, ownsConnection: boolean) {
    this.#con = con;
    this.#name = name;
    this.#key = key;
    this.#log = log;
    this.#types = log.drop(Object.keys(VERSION_COLUMNS)).schema;
    this.#ownsConnection = ownsConnection;
    this.history = log.orderBy('_seq') as never;
    this.current = this.#latest(log);
  }

  /**
   * The records as they were at a time.
   *
   * @example
   * import { openStore } from 'spoonbill/state';
   * const notes = await openStore('notes', { schema: { id: '!int32' }, on: 'memory://' });
   * await notes.append({ id: 1 });
   * await notes.asOf('2000-01-01').execute(); // => []
   */
  asOf(time: Date | string): sb.Table<S> {
    return this.#latest(this.#log.filter(c => c._at!.le(time)));
  }

  /**
   * The current version of a record, or undefined. The options are those of `execute`.
   *
   * @example
   * import { openStore } from 'spoonbill/state';
   * const notes = await openStore('notes', { schema: { id: '!int32' }, on: 'memory://' });
   * await notes.get(1); // => undefined
   */
  async get<const O extends sb.RunOptions = object>(
    key: Input<S[Key]>,
    options?: O,
  ): Promise<sb.Row<S, O> | undefined> {
    return (await this.#versionOf(this.#log, key).select(Object.keys(this.#types)).execute(options))[0] as never;
  }

  /**
   * Adds a record whose key is not in use. Once it resolves, the record is stored.
   *
   * @example
   * import { openStore } from 'spoonbill/state';
   * const notes = await openStore('notes', { schema: { id: '!int32', text: 'string' }, on: 'memory://' });
   * await notes.append({ id: 1 });
   * await notes.get(1); // => { id: 1, text: null }
   */
  async append(record: NewRecord<S>): Promise<void> {
    if (Array.isArray(record)) throw new sb.DataTypeError('append takes one record. Call it once for each.');
    const given = { ...record } as Record<string, unknown>;
    this.#literals({ ...Object.fromEntries(Object.keys(this.#types).map(name => [name, null])), ...definedIn(given) });
    await this.#write(given[this.#key], false, stamp =>
      this.#con.insert(this.#name, [{ ...given, ...stamp, _removed: false }]),
    );
  }

  /**
   * Adds a version of a record with some columns changed. Changes that two writers make to different columns both last.
   *
   * @example
   * import { openStore } from 'spoonbill/state';
   * const notes = await openStore('notes', { schema: { id: '!int32', text: 'string' }, on: 'memory://' });
   * await notes.append({ id: 1, text: 'draft' });
   * await notes.update(1, { text: 'final' });
   * await notes.history.cols.text.execute(); // => ['draft', 'final']
   */
  async update(key: Input<S[Key]>, changes: Partial<NewRecord<S>>): Promise<void> {
    const given = definedIn(changes);
    const [same, other] = [key, given[this.#key] ?? key].map(
      value => this.#literals({ [this.#key]: value ?? null })[0]!,
    );
    if (!same!.equals(other))
      throw new sb.IntegrityError(
        `update cannot change the key ${JSON.stringify(this.#key)}. Remove the record, and append another.`,
      );
    await this.#revise(key, this.#literals(given));
  }

  /**
   * Adds a version that marks a record as removed. Its history stays, and its key may be used again.
   *
   * @example
   * import { openStore } from 'spoonbill/state';
   * const notes = await openStore('notes', { schema: { id: '!int32' }, on: 'memory://' });
   * await notes.append({ id: 1 });
   * await notes.remove(1);
   * await notes.current.execute(); // => []
   */
  async remove(key: Input<S[Key]>): Promise<void> {
    await this.#revise(key, [sb.literal(true).name('_removed')]);
  }

  /**
   * Waits for pending writes, and closes the connection if the store opened it.
   *
   * @example
   * import { openStore } from 'spoonbill/state';
   * await (await openStore('notes', { schema: { id: '!int32' }, on: 'memory://' })).close();
   */
  async close(): Promise<void> {
    await queueOf(this.#con).drained();
    if (this.#ownsConnection) await this.#con.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #latest(log: AnyTable): sb.Table<S> {
    const last = log.groupBy(this.#key).agg(c => ({ _seq: c._seq!.max() }));
    return log
      .semiJoin(last.select('_seq'), '_seq')
      .filter(c => c._removed!.not())
      .orderBy('_seq')
      .select(Object.keys(this.#types)) as never;
  }

  /** One row, or none for a record that is absent or removed. */
  #versionOf(log: AnyTable, key: unknown): AnyTable {
    const [value] = this.#literals({ [this.#key]: key ?? null });
    return log
      .filter(c => c[this.#key]!.eq(value!))
      .orderBy(sb.desc('_seq'))
      .limit(1)
      .filter(c => c._removed!.not());
  }

  #literals(values: Record<string, unknown>): sb.Value[] {
    return Object.entries(values).map(([name, value]) => {
      if (!Object.hasOwn(this.#types, name)) throw new sb.ColumnNotFoundError(name, Object.keys(this.#types));
      try {
        return sb.literal(value as string, this.#types[name]!).name(name);
      } catch (cause) {
        throw new sb.DataTypeError(`The column ${JSON.stringify(name)}: ${(cause as Error).message}`, { cause });
      }
    });
  }

  /** Copies the last version inside the engine, with every column that the table has by now, so that none is lost. */
  #revise(key: unknown, changes: readonly sb.Value[]): Promise<void> {
    return this.#write(key, true, async ({ _seq, _at }, previous) => {
      const base = (await this.#con.table(this.#name)).filter(c => c._seq!.eq(previous));
      await this.#con.insert(
        this.#name,
        base.mutate(changes, sb.literal(_seq, 'int64').name('_seq'), sb.literal(_at, 'timestamp').name('_at')),
      );
    });
  }

  /**
   * A version takes the next number after those that it has seen. If another writer took it first, the primary key
   * refuses the row, and the write starts again from what that writer left.
   */
  #write(
    key: unknown,
    mustExist: boolean,
    insert: (stamp: { _seq: number; _at: Date }, previous: number) => Promise<void>,
  ): Promise<void> {
    const head = async (): Promise<{ _seq: number; _at: Date }> =>
      ((await this.#log.orderBy(sb.desc('_seq')).limit(1).select('_seq', '_at').execute())[0] as never) ?? {
        _seq: 0,
        _at: new Date(0),
      };
    const attempts = async (): Promise<void> => {
      for (let attempt = 1; ; attempt++) {
        const last = await head();
        const [previous] = (await this.#versionOf(this.#log, key).cols._seq!.execute()) as number[];
        if ((previous !== undefined) !== mustExist) {
          const shown = typeof key === 'string' ? JSON.stringify(key) : String(key);
          throw new sb.IntegrityError(
            mustExist
              ? `${this.#name} has no record ${shown}.`
              : `${this.#name} already has a record ${shown}. Use update to change it.`,
          );
        }
        try {
          // A clock that runs backwards must not put a later version before an earlier one.
          return await insert(
            { _seq: last._seq + 1, _at: new Date(Math.max(Date.now(), last._at.getTime())) },
            previous ?? 0,
          );
        } catch (error) {
          if (!(error instanceof sb.QueryError) || (await head().catch(() => last))._seq === last._seq) throw error;
          await new Promise(resume => setTimeout(resume, Math.random() * Math.min(attempt, MAX_PAUSE_MS)));
        }
      }
    };
    return queueOf(this.#con).add(attempts);
  }
}

const definedIn = (values: object): Record<string, unknown> =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));

/**
 * Opens the store of that name, creating it or adding new nullable columns as needed.
 *
 * @example
 * import { openStore } from 'spoonbill/state';
 * const todos = await openStore('todos', { schema: { id: '!string', done: '!boolean' } });
 * await todos.append({ id: 'dishes', done: false });
 * await todos.current.execute(); // => [{ id: 'dishes', done: false }]
 * await todos.close();
 */
export async function openStore<
  const S extends Readonly<Record<string, sb.TypeName>>,
  Key extends keyof S & string = 'id' & keyof S,
>(name: string, options: StoreOptions<S, Key>): Promise<Store<Flat<S>, Key>> {
  const { key = 'id', on = 'state.sqlite' } = options;
  const schema = sb.schema(options.schema as sb.SchemaShape) as Readonly<Record<string, string>>;
  if (!Object.hasOwn(schema, key)) throw new sb.ColumnNotFoundError(key, Object.keys(schema));
  if (!schema[key]!.startsWith('!'))
    throw new sb.DataTypeError(`The key ${JSON.stringify(key)} cannot be NULL. Declare it as '!${schema[key]}'.`);
  const reserved = Object.keys(schema).find(column => Object.hasOwn(VERSION_COLUMNS, column.toLowerCase()));
  if (reserved) throw new sb.IntegrityError(`A store keeps the column name ${reserved} for itself.`);

  // A bare path means SQLite here, the one embedded engine that several processes can write.
  const con = typeof on === 'string' ? await sb.connect(/:\/\/|\.(duckdb|ddb)$/.test(on) ? on : `sqlite://${on}`) : on;
  try {
    await prepareLayout(con, name, key, schema);
    return new Store(
      con,
      name,
      key,
      (await con.table(name, { schema: { ...VERSION_COLUMNS, ...schema } })) as unknown as AnyTable,
      con !== on,
    );
  } catch (error) {
    if (con !== on) await con.close();
    throw error;
  }
}
