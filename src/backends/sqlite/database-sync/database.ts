import type { SqliteValue } from '../dialect/values.js';
import type { AggregateDefinition, Database, FunctionOptions, Prepared, SqlFunction } from '../driver.js';
import type { DatabaseSync } from './api.js';
import type { Defects } from './defects.js';
import { defectsOf } from './defects.js';
import { escapedColumn, escapedNull, escapedString, fromJson, unescape } from './escapes.js';
import type { Execution, Host } from './statement.js';
import { Statement } from './statement.js';
import type { CallRewrite } from './tokens.js';

const SETTINGS = { varargs: true, useBigIntArguments: true };

/** Some drivers take an array with no memory behind it for NULL. */
const EMPTY_BLOB = new Uint8Array(new ArrayBuffer(1), 0, 0);

const COLUMN = /^(("[^"]*")+|[a-z_]\w*)(\.(("[^"]*")+|\w+))*$/i;

/** Makes a `DatabaseSync` behave as a `Database` of better-sqlite3 does. */
class Adapter implements Database, Host {
  readonly defects: Defects;
  readonly rewrites = new Map<string, CallRewrite>();
  execution: Execution = { states: new Map() };
  private lastState = 0;

  constructor(readonly native: DatabaseSync) {
    this.defects = defectsOf(native);
  }

  get open(): boolean {
    return this.native.isOpen;
  }

  get inTransaction(): boolean {
    return this.native.isOpen && this.native.isTransaction;
  }

  prepare(sql: string): Prepared {
    return new Statement(this, sql);
  }

  exec(script: string): void {
    this.native.exec(script);
  }

  close(): void {
    if (this.native.isOpen) this.native.close();
  }

  function(name: string, options: FunctionOptions, run: SqlFunction): void {
    const settings = { ...SETTINGS, deterministic: options.deterministic ?? false };
    this.native.function(name, settings, (...args) =>
      this.attempt(() => this.result(run(...this.arguments(args)), options)),
    );
    if (this.defects.truncatesCalls) this.rewrites.set(name, this.escaping(options));
  }

  /** The driver holds a number for each state, since not all of them can hold an object. */
  aggregate<State>(name: string, definition: AggregateDefinition<State>): void {
    const { skipsEmptyGroups } = this.defects;
    const stateOf = (key: number): State => this.execution.states.get(key) as State;
    this.native.aggregate(name, {
      ...SETTINGS,
      start: () => (this.execution.states.set(++this.lastState, definition.start()), this.lastState),
      step: (key, ...args) => (this.attempt(() => definition.step(stateOf(key), ...this.arguments(args))), key),
      inverse: key => (this.attempt(() => definition.inverse(stateOf(key))), key),
      result: key =>
        this.attempt(() => {
          const value = this.result(definition.result(stateOf(key)), definition);
          if (!this.execution.hasWindows) this.execution.states.delete(key);
          return skipsEmptyGroups ? (value ?? escapedNull) : value;
        }),
    });
    const { argument, call } = this.escaping(definition);
    if (skipsEmptyGroups) {
      this.native.function(`${name}_or_empty`, SETTINGS, value =>
        value === null ? this.result(definition.result(definition.start()), definition) : asResult(unescape(value)),
      );
      this.rewrites.set(name, { argument, call: sql => call(`${name}_or_empty(${sql})`) });
    } else if (this.defects.truncatesCalls) this.rewrites.set(name, { argument, call });
  }

  /**
   * If a callback throws while an aggregate is open, Node loses the error or crashes. So the error is kept for the
   * statement to throw, and a function ends the statement by giving a value that SQLite cannot take.
   */
  private attempt(callback: () => SqliteValue | void): SqliteValue {
    try {
      if (!this.execution.failure) return callback() as SqliteValue;
    } catch (error) {
      this.execution.failure = { error };
    }
    return Promise.resolve() as never;
  }

  private escaping({ strings }: FunctionOptions): CallRewrite {
    const { truncatesCalls } = this.defects;
    const escaped = (sql: string): string => (COLUMN.test(sql) ? escapedColumn(sql) : escapedString(sql));
    return {
      argument: (sql, index) => (truncatesCalls && strings.args[index] ? escaped(sql) : sql),
      call: sql => (truncatesCalls && strings.result ? fromJson(sql) : sql),
    };
  }

  private arguments(args: SqliteValue[]): SqliteValue[] {
    return this.defects.truncatesCalls ? args.map(unescape) : args;
  }

  private result(value: SqliteValue, { strings }: FunctionOptions): SqliteValue {
    return this.defects.truncatesCalls && strings.result ? JSON.stringify(value) : asResult(value);
  }
}

const asResult = (value: SqliteValue): SqliteValue =>
  value instanceof Uint8Array && value.length === 0 ? EMPTY_BLOB : value;

export const isDatabaseSync = (source: unknown): source is DatabaseSync =>
  typeof (Object(source) as { createSession?: unknown }).createSession === 'function';

/** One for each database, since connections that wrap the same one share its functions. */
const adapters = new WeakMap<DatabaseSync, Adapter>();

export function adapt(native: DatabaseSync): Database {
  if (!adapters.has(native)) adapters.set(native, new Adapter(native));
  return adapters.get(native)!;
}
