import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnsupportedOperationError } from '../../types/errors.js';
import type { Channel, Settings, Transport } from './transport.js';

/** What Spoonbill uses of a client from `createClient` of `@clickhouse/client`. */
export interface HttpClient {
  exec(params: { query: string }): Promise<{ stream: AsyncIterable<unknown> }>;
  close(): Promise<void>;
}

/** The longest that a server keeps an idle session unless it is configured otherwise. */
const SESSION_SECONDS = '3600';
const NEEDS_SESSION = /^(?:\s|--.*\n|\/\*[^]*?\*\/)*(?:CREATE\s+(?:OR\s+REPLACE\s+)?TEMPORARY|(SET|USE))\s/i;
const SESSION_IS_LOCKED = /Session \S* ?is locked by a concurrent client/;
const LOST =
  /^(ECONN(RESET|REFUSED|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN|ERR_STREAM_PREMATURE_CLOSE)$/;

export class HttpTransport implements Transport {
  readonly name = 'clickhouse';
  readonly keepsSessions = false;

  /** A client names its database in each request, which overrides the session's. So after USE there is another. */
  private readonly others = new Map<string, HttpClient>();

  /** Without `createClient`, the client is the application's. */
  constructor(
    private readonly client: HttpClient,
    private readonly createClient?: (database: string) => HttpClient,
  ) {}

  async open(settings: Settings): Promise<Channel> {
    return new HttpChannel(this.client, settings, database => {
      if (this.createClient && !this.others.has(database)) this.others.set(database, this.createClient(database));
      return this.others.get(database) ?? this.client;
    });
  }

  isDisconnection(error: unknown): boolean {
    return (
      LOST.test(String((error as { code?: unknown } | undefined)?.code)) || /Session \S* ?not found/.test(String(error))
    );
  }

  async close(): Promise<void> {
    if (this.createClient) await Promise.all([this.client, ...this.others.values()].map(client => client.close()));
  }
}

class HttpChannel implements Channel {
  /** A session ties requests to one server, so there is none until a statement needs it. */
  private sessionId: string | undefined;
  /** Once it has, a session that the server has forgotten must be an error, and not a new one. */
  private hasSettings = false;
  private lastUsed = Date.now();

  constructor(
    private client: HttpClient,
    private readonly settings: Settings,
    private readonly clientFor: (database: string) => HttpClient,
  ) {}

  get mayHaveExpired(): boolean {
    return this.hasSettings && Date.now() - this.lastUsed > (Number(SESSION_SECONDS) * 1000) / 2;
  }

  async *run(sql: string, signal: AbortSignal | undefined): AsyncIterable<Uint8Array> {
    const match = NEEDS_SESSION.exec(sql);
    if (match) this.sessionId ??= randomUUID();
    yield* this.request(sql, undefined, signal);
    this.hasSettings ||= match?.[1] !== undefined;
    if (match?.[1]?.toUpperCase() === 'USE') await this.follow(sql.slice(match[0].length));
  }

  private async follow(operand: string): Promise<void> {
    const [, quoted = '', plain] = /^\s*(?:DATABASE\s+)?(?:[`"]((?:[^\\]|\\.)*?)[`"]|(\w+))/i.exec(operand) ?? [];
    const database = plain ?? quoted.replace(/\\(.)/g, '$1');
    this.client = this.clientFor(database);
    const current = await text(this.request('SELECT currentDatabase() FORMAT TabSeparatedRaw', undefined, undefined));
    if (current !== `${database}\n`)
      throw new UnsupportedOperationError('USE', 'clickhouse', 'the client that was given names a database of its own');
  }

  stream(sql: string, signal: AbortSignal | undefined): AsyncIterable<Uint8Array> {
    return this.request(sql, undefined, signal);
  }

  async insert(into: string, blocks: Uint8Array, signal: AbortSignal | undefined): Promise<void> {
    const answer = await text(this.request(`INSERT INTO ${into} FORMAT Native`, blocks, signal));
    // A server that has sent its progress in headers can report a failure only in the body.
    if (answer !== '') throw new Error(answer.trim());
  }

  close(): void {}

  private async *request(
    query: string,
    body: Uint8Array | undefined,
    signal: AbortSignal | undefined,
  ): AsyncGenerator<Uint8Array> {
    signal?.throwIfAborted();
    const id = randomUUID();
    let response: Readable | undefined;
    let killing: Promise<void> | undefined;
    // A server goes on with a query whose client has left.
    const stop = (): void => {
      killing ??= this.kill(id);
      response?.destroy();
    };
    signal?.addEventListener('abort', stop);
    try {
      response = await this.send(query, body, id, signal);
      yield* response;
      signal?.throwIfAborted();
    } finally {
      signal?.removeEventListener('abort', stop);
      if (response && !response.readableEnded) stop();
      await killing;
    }
  }

  private async send(
    query: string,
    body: Uint8Array | undefined,
    id: string,
    signal: AbortSignal | undefined,
  ): Promise<Readable> {
    const { sessionId } = this;
    const settings = {
      ...this.settings,
      default_format: 'Native',
      ...(sessionId && { session_timeout: SESSION_SECONDS }),
      ...(this.hasSettings && { session_check: '1' }),
    };
    this.lastUsed = Date.now();
    for (let delay = 5; ; delay *= 2) {
      const params = {
        query,
        query_id: id,
        abort_signal: signal,
        clickhouse_settings: settings,
        ...(sessionId && { session_id: sessionId }),
        ...(body && { values: Readable.from([body], { objectMode: false }) }),
      };
      try {
        return (await this.client.exec(params)).stream as Readable;
      } catch (error) {
        // The server frees a session a moment after its last statement has ended or been killed.
        if (delay > 5000 || !SESSION_IS_LOCKED.test(String(error))) throw error;
        await sleep(delay);
      }
    }
  }

  private async kill(id: string): Promise<void> {
    const attempt = async (): Promise<string> => {
      const params = {
        query: `KILL QUERY WHERE query_id = '${id}' ASYNC`,
        session_id: randomUUID(),
        abort_signal: AbortSignal.timeout(2000),
      };
      return text((await this.client.exec(params)).stream as Readable);
    };
    try {
      // An empty answer may mean that the query was still on its way.
      if ((await attempt()) === '') await sleep(50).then(attempt);
    } catch {
      // The caller is about to get the reason for stopping, which matters more.
    }
  }
}
