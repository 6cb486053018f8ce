/** The messages of PostgreSQL's protocol, as far as both `pg` and PGlite let them be sent and read. */

export interface Sender {
  query(sql: string): void;
  parse(message: { text: string; name: string }): void;
  bind(message: { statement: string; values: readonly (string | null)[] }): void;
  describe(message: { type: 'S' | 'P'; name: string }): void;
  execute(message: object): void;
  close(message: { type: 'S'; name: string }): void;
  sync(): void;
}

export interface Field {
  readonly name: string;
  readonly tableID: number;
  readonly columnID: number;
  readonly dataTypeID: number;
  readonly dataTypeModifier: number;
}

export type TextRow = readonly (string | null)[];

/** None of these may throw. */
export interface Receiver {
  fields?(fields: readonly Field[]): void;
  row?(row: TextRow): void;
  /** A statement has ended. */
  complete?(): void;
}

/** One connection. Its methods throw the server's errors, and `ConnectionError` once it is lost. */
export interface Wire {
  /** Whether a transaction is open, if that is known. */
  inTransaction(): boolean | undefined;
  /** Sends messages, of which the last is a Sync or a Query, and resolves when the server is ready again. */
  exchange(send: (sender: Sender) => void, receiver: Receiver, signal?: AbortSignal): Promise<void>;
  /** Copies lines of COPY's text format into `target`, which is a table's name and a list of columns. */
  copy(target: string, chunks: AsyncIterable<string>, signal?: AbortSignal): Promise<void>;
}
