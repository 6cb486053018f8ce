import type { SqliteValue } from '../dialect/values.js';
import type { Prepared, ResultColumn } from '../driver.js';
import type { DatabaseSync, StatementSync } from './api.js';
import type { Defects } from './defects.js';
import { fromJson, holdsNul, unescape, withEscapedColumns } from './escapes.js';
import type { CallRewrite } from './tokens.js';
import { isParameter, rewriteCalls, statementTokens } from './tokens.js';

/** What the aggregates keep during one run of a statement. */
export interface Execution {
  readonly states: Map<number, unknown>;
  /** A window asks for a state's result more than once. */
  readonly hasWindows?: boolean;
  failure?: { error: unknown };
}

export interface Host {
  readonly native: DatabaseSync;
  readonly defects: Defects;
  readonly rewrites: ReadonlyMap<string, CallRewrite>;
  /** That of the statement which the driver is stepping. */
  execution: Execution;
}

export class Statement implements Prepared {
  readonly reader: boolean;
  private readonly tokens: readonly string[];
  private readonly parameters: readonly string[];
  private readonly hasWindows: boolean;
  /** The statement as it was given, which names the columns. */
  private readonly original: StatementSync;
  private rewritten: StatementSync | undefined;
  private bigints = false;
  private arrays = false;

  constructor(
    private readonly host: Host,
    readonly source: string,
  ) {
    this.tokens = statementTokens(source);
    this.parameters = this.tokens.filter(isParameter);
    this.hasWindows = this.tokens.includes('OVER');
    this.original = host.native.prepare(source);
    this.reader = this.columns().length > 0;
  }

  /** The driver does not tell, but only a query can be a subquery. */
  get readonly(): boolean {
    try {
      return Boolean(this.host.native.prepare(`SELECT 1 FROM (${this.tokens.join('')})`));
    } catch {
      return false;
    }
  }

  safeIntegers(enabled = true): this {
    this.bigints = enabled;
    return this;
  }

  raw(): this {
    this.arrays = true;
    return this;
  }

  columns(): ResultColumn[] {
    return this.original.columns();
  }

  run(...params: unknown[]): unknown {
    const [statement, values] = this.bind(params);
    return this.step(this.start(), () => statement.run(...values));
  }

  all(...params: unknown[]): unknown[][] {
    const [statement, values] = this.bind(params);
    const rows = this.step(this.start(), () => statement.all(...values)).map(row => this.read(row));
    if (this.arrays) return rows;
    const names = this.columns().map(({ name }) => name);
    return rows.map(row => Object.fromEntries(names.map((name, index) => [name, row[index]])) as never);
  }

  *iterate(...params: unknown[]): IterableIterator<unknown[]> {
    const [statement, values] = this.bind(params);
    const execution = this.start();
    const cursor = statement.iterate(...values);
    const next = (): IteratorResult<SqliteValue[]> => cursor.next();
    try {
      for (let row = this.step(execution, next); !row.done; row = this.step(execution, next))
        yield this.read(row.value);
    } finally {
      if (this.host.native.isOpen) cursor.return?.();
    }
  }

  private start(): Execution {
    return { states: new Map(), hasWindows: this.hasWindows };
  }

  private step<Result>(execution: Execution, work: () => Result): Result {
    const before = this.host.execution;
    this.host.execution = execution;
    try {
      const result = work();
      if (execution.failure) throw execution.failure.error;
      return result;
    } catch (error) {
      throw execution.failure ? execution.failure.error : error;
    } finally {
      this.host.execution = before;
    }
  }

  private read(row: SqliteValue[]): SqliteValue[] {
    return this.host.defects.truncatesRows ? row.map(unescape) : row;
  }

  private bind(params: unknown[]): [StatementSync, unknown[]] {
    // The driver would take a missing value for NULL.
    if (params.length < this.parameters.length) throw new RangeError('Too few parameter values were provided');
    let statement: StatementSync;
    if (this.host.defects.truncatesParameters && params.some(holdsNul)) {
      let index = 0;
      statement = this.compile(
        this.tokens.map(token => (isParameter(token) && holdsNul(params[index++]) ? fromJson(token) : token)),
      );
      params = params.map(value => (holdsNul(value) ? JSON.stringify(value) : value));
    } else statement = this.rewritten ??= this.compile(this.tokens);
    statement.setReadBigInts(this.bigints);
    statement.setReturnArrays(true);
    return [statement, params];
  }

  private compile(tokens: readonly string[]): StatementSync {
    const { native, defects, rewrites } = this.host;
    const hasCalls = tokens.some(token => rewrites.has(token));
    const escapesRows = defects.truncatesRows && this.reader && this.readonly;
    if (tokens === this.tokens && !hasCalls && !escapesRows) return this.original;
    const sql = hasCalls ? rewriteCalls(tokens, rewrites) : tokens.join('');
    return native.prepare(escapesRows ? withEscapedColumns(sql, this.columns().length) : sql);
  }
}
