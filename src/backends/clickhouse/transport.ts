export type Settings = Readonly<Record<string, string>>;

/** One session of a server or of the embedded engine. It is given one statement at a time. */
export interface Channel {
  /** Whether it has been idle for so long that the server may have forgotten its settings. */
  readonly mayHaveExpired?: boolean;
  /** Runs any statement, and gives its result in the Native format. The signal kills it. */
  run(sql: string, signal: AbortSignal | undefined): AsyncIterable<Uint8Array>;
  /** Like `run` for a query, without holding its whole result. Ending the iteration kills it. */
  stream(sql: string, signal: AbortSignal | undefined): AsyncIterable<Uint8Array>;
  /** Sends blocks in the Native format. `into` is a table's name with its list of columns. */
  insert(into: string, blocks: Uint8Array, signal: AbortSignal | undefined): Promise<void>;
  close(): void;
}

/** A way to reach ClickHouse. */
export interface Transport {
  /** The name of the backend. */
  readonly name: 'clickhouse' | 'chdb';
  /** Whether a session's temporary tables last for as long as it is open. */
  readonly keepsSessions: boolean;
  open(settings: Settings): Promise<Channel>;
  isDisconnection(error: unknown): boolean;
  close(): Promise<void>;
}
