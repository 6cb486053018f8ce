import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { ConnectionError } from '../../types/errors.js';
import type { Field, Receiver, Sender, TextRow, Wire } from './wire.js';

interface PgConnection extends Sender, EventEmitter {
  readonly stream: Duplex;
  connect(port: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
  sendCopyFromChunk(chunk: Buffer): void;
  endCopyFrom(): void;
  sendCopyFail(message: string): void;
}

/** What `pg` gives to custom queries, such as its own cursors. */
export interface PgClient extends EventEmitter {
  readonly connection: PgConnection;
  readonly pipeline?: boolean;
  readonly host: string;
  readonly port: number;
  readonly ssl?: object | boolean;
  readonly processID: number;
  readonly secretKey: number;
  query(query: object): unknown;
  getTransactionStatus?(): string | null;
  release?(destroy?: boolean): void;
}

export interface PgPool {
  readonly options?: { readonly max?: number };
  connect(done: (error: Error | undefined, client: PgClient) => void): void;
  end(): Promise<void>;
}

type ServerError = Error & { severity?: string; code?: string };

/** A request that arrives before its statement starts is ignored, so it is repeated. */
const CANCEL_EVERY_MS = 250;
const CANCEL_TIMEOUT_MS = 5000;

const ignore = (): void => undefined;

/** A custom query of `pg`. It gets rows as text, so no type parser has a say. */
class Exchange {
  constructor(
    private readonly send: (sender: Sender) => void,
    private readonly receiver: Receiver,
    private readonly copyIn: ((connection: PgConnection) => void) | undefined,
    /** `pg` wraps this to keep its `query_timeout`. */
    public callback: (error?: ServerError) => void,
  ) {}

  submit(connection: PgConnection): void {
    connection.stream.cork();
    try {
      this.send(connection);
    } finally {
      connection.stream.uncork();
    }
  }

  handleRowDescription(message: { fields: readonly Field[] }): void {
    this.receiver.fields?.(message.fields);
  }

  handleDataRow(message: { fields: TextRow }): void {
    this.receiver.row?.(message.fields);
  }

  handleCommandComplete(): void {
    this.receiver.complete?.();
  }

  handleCopyInResponse(connection: PgConnection): void {
    if (this.copyIn) return this.copyIn(connection);
    connection.sendCopyFail('There are no rows to copy. Use insert.');
  }

  handleError(error: ServerError): void {
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback();
  }

  handleEmptyQuery(): void {}
  handlePortalSuspended(): void {}
  handleCopyData(): void {}
}

/** The classes of errors after which the server hangs up. A severity may be in the server's language. */
const isFatal = ({ severity, code = '' }: ServerError): boolean =>
  severity === undefined || severity === 'FATAL' || (/^(08|57P|25P03)/.test(code) && code !== '08P01');

const lost = (cause: Error): ConnectionError =>
  new ConnectionError(`The connection to postgres was lost: ${cause.message}`, { cause });

/** Runs `attach` on a client of a pool. Its failure may come in the same read as its greeting, before any `await` ends. */
export function checkOut<Held>(pool: PgPool, attach: (client: PgClient) => Held): Promise<Held> {
  return new Promise((resolve, reject) =>
    pool.connect((error, client) => {
      if (error) return reject(error);
      try {
        resolve(attach(client));
      } catch (failure) {
        client.release!();
        reject(failure);
      }
    }),
  );
}

export class PgWire implements Wire {
  private status: string | undefined;
  /** Why the connection ended while nothing ran on it. */
  private loss: Error | undefined;
  private readonly noteLoss = (error: Error): void => void (this.loss ??= error);
  private readonly noteStatus = ({ status }: { status: string }): void => void (this.status = status);

  /** With `isOwn`, nobody else uses the client, so its state can be followed between uses too. */
  constructor(
    readonly client: PgClient,
    private readonly isOwn = false,
  ) {
    if (!client.connection || client.pipeline)
      throw new ConnectionError(
        'Spoonbill needs a plain client of the pg package: not pg-native, nor one in pipeline mode.',
      );
    if (!isOwn) return;
    this.status = 'I';
    client.connection.prependListener('readyForQuery', this.noteStatus);
  }

  /** A client that is in use and has no listener for errors would end the process with one. */
  attach(): void {
    if (!this.loss) this.client.on('error', this.noteLoss);
    if (!this.isOwn) this.client.connection.prependListener('readyForQuery', this.noteStatus);
  }

  detach(): void {
    if (!this.loss) this.client.off('error', this.noteLoss);
    if (this.isOwn) return;
    this.client.connection.off('readyForQuery', this.noteStatus);
    this.status = undefined;
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  inTransaction(): boolean | undefined {
    const status = this.client.getTransactionStatus?.() ?? this.status;
    return status === undefined ? undefined : status !== 'I';
  }

  exchange(send: (sender: Sender) => void, receiver: Receiver, signal?: AbortSignal): Promise<void> {
    const done = this.submit(send, receiver);
    return signal ? this.cancellable(done, signal) : done;
  }

  async copy(target: string, chunks: AsyncIterable<string>, signal?: AbortSignal): Promise<void> {
    let hasEnded = false;
    let feeding: Promise<{ error: unknown } | undefined> | undefined;
    const feed = async (connection: PgConnection): Promise<{ error: unknown } | undefined> => {
      try {
        for await (const chunk of chunks) {
          if (hasEnded) return undefined;
          connection.sendCopyFromChunk(Buffer.from(chunk));
          if (connection.stream.writableNeedDrain) await firstOf(connection.stream, 'drain', 'close');
        }
        if (!hasEnded) connection.endCopyFrom();
        return undefined;
      } catch (error) {
        if (!hasEnded) connection.sendCopyFail('The rows could not be read.');
        return { error };
      }
    };
    const done = this.submit(
      sender => sender.query(`COPY ${target} FROM STDIN`),
      {},
      connection => (feeding = feed(connection)),
    ).finally(() => (hasEnded = true));
    try {
      await (signal ? this.cancellable(done, signal) : done);
    } catch (error) {
      throw (await feeding)?.error ?? error;
    }
  }

  private submit(
    send: (sender: Sender) => void,
    receiver: Receiver,
    copyIn?: (connection: PgConnection) => void,
  ): Promise<void> {
    if (this.loss) return Promise.reject(lost(this.loss));
    return new Promise((resolve, reject) => {
      this.client.query(
        new Exchange(send, receiver, copyIn, error => {
          if (!error) resolve();
          else if (isFatal(error)) reject(lost((this.loss ??= error)));
          // The state of the transaction comes in a message after the error.
          else void firstOf(this.client.connection, 'readyForQuery', 'end').then(() => reject(error));
        }),
      );
    });
  }

  private async cancellable(done: Promise<void>, signal: AbortSignal): Promise<void> {
    const requests: Promise<void>[] = [];
    let timer: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      requests.push(this.requestCancel());
      timer = setTimeout(cancel, CANCEL_EVERY_MS);
    };
    if (signal.aborted) cancel();
    else signal.addEventListener('abort', cancel, { once: true });
    try {
      await done;
    } finally {
      signal.removeEventListener('abort', cancel);
      clearTimeout(timer);
      // One that is still on its way would hit the next statement.
      await Promise.all(requests);
    }
  }

  /** Goes over a socket of its own, so it needs no free connection of the pool. */
  private async requestCancel(): Promise<void> {
    const { connection, host, port, processID, secretKey, ssl } = this.client;
    const side = new (connection.constructor as new (options: object) => PgConnection)({ ssl });
    side.on('error', ignore).on(ssl ? 'sslconnect' : 'connect', () => side.cancel(processID, secretKey));
    if (ssl) side.on('connect', () => side.requestSsl());
    if (host.startsWith('/')) side.connect(`${host}/.s.PGSQL.${port}`);
    else side.connect(port, host);
    const timer = setTimeout(() => side.stream.destroy(), CANCEL_TIMEOUT_MS);
    await firstOf(side, 'end');
    clearTimeout(timer);
  }
}

function firstOf(emitter: EventEmitter, ...events: string[]): Promise<void> {
  return new Promise(resolve => {
    const settle = (): void => {
      for (const event of events) emitter.off(event, settle);
      resolve();
    };
    for (const event of events) emitter.on(event, settle);
  });
}
