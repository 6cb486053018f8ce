import { randomUUID } from 'node:crypto';
import { rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { quote, quoteText } from '../clickhouse/dialect/types.js';
import type { Channel, Settings } from '../clickhouse/transport.js';

/** What Spoonbill uses of the `chdb` package, which is too large to be installed for its types. */
export interface Chdb {
  readonly Session: new (directory: string) => ChdbSession;
  drainPending(): Promise<void>;
}

export interface ChdbSession {
  query(sql: string): string;
  queryAsync(sql: string, options: { format: string }): Promise<{ bytes(): Uint8Array }>;
  queryStream(sql: string, options: { format: string }): AsyncIterable<{ raw(): Uint8Array }>;
  close(): void;
}

const NATIVE = { format: 'Native' };

export class ChdbChannel implements Channel {
  constructor(
    private readonly session: ChdbSession,
    private readonly control: ChdbSession,
  ) {}

  configure(database: string | undefined, settings: Settings): void {
    const assignments = Object.entries(settings).map(([name, value]) => `${quote(name)} = ${quoteText(value)}`);
    if (database) this.session.query(`USE ${quote(database)}`);
    if (assignments.length > 0) this.session.query(`SET ${assignments.join(', ')}`);
  }

  async *run(sql: string, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
    yield await this.execute(sql, signal);
  }

  async *stream(sql: string, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
    const { text, end } = this.killable(sql, signal);
    try {
      for await (const chunk of this.session.queryStream(text, NATIVE)) yield chunk.raw();
      signal?.throwIfAborted();
    } finally {
      end();
    }
  }

  /** chdb takes only text formats from memory, so the blocks go through a file. */
  async insert(into: string, blocks: Uint8Array, signal: AbortSignal | undefined): Promise<void> {
    const path = join(tmpdir(), `spoonbill-${randomUUID()}.native`);
    try {
      await writeFile(path, blocks, { mode: 0o600, flag: 'wx' });
      await this.execute(`INSERT INTO ${into} SELECT * FROM file(${quoteText(path)}, 'Native')`, signal);
    } finally {
      await rm(path, { force: true });
    }
  }

  close(): void {
    this.session.close();
  }

  private async execute(sql: string, signal: AbortSignal | undefined): Promise<Uint8Array> {
    const { text, end } = this.killable(sql, signal);
    return (await this.session.queryAsync(text, NATIVE).finally(end)).bytes();
  }

  /** chdb's own signal leaves the query running, and it gives no query's id, so a comment marks the one to kill. */
  private killable(sql: string, signal: AbortSignal | undefined): { text: string; end: () => void } {
    if (!signal) return { text: sql, end: () => undefined };
    signal.throwIfAborted();
    const mark = `/* ${randomUUID()} */`;
    let timer: NodeJS.Timeout | undefined;
    // The query may still be waiting for a thread, so the order is repeated until it has ended.
    const kill = (): void => {
      timer = setTimeout(kill, 100).unref();
      try {
        this.control.query(`KILL QUERY WHERE startsWith(query, '${mark}') ASYNC`);
      } catch {
        // The next attempt follows.
      }
    };
    signal.addEventListener('abort', kill);
    return {
      text: `${mark} ${sql}`,
      end: () => {
        signal.removeEventListener('abort', kill);
        clearTimeout(timer);
      },
    };
  }
}
