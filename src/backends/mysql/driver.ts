/** What this backend asks of `mysql2`, including the few members that its declarations leave out. */
import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { loadPeer } from '../shared/optional-peer.js';

export interface Field {
  readonly name: string;
  readonly columnType: number;
  readonly columnLength: number;
  readonly characterSet: number;
  readonly flags: number;
  readonly decimals: number;
  readonly extendedFormat?: string;
  readonly extendedTypeName?: string;
}

export interface Packet {
  isEOF(): boolean;
  eofWarningCount(): number;
  eofStatusFlags(): number;
}

export interface Command extends EventEmitter {
  execute(packet: Packet | undefined, connection: DriverConnection): boolean;
}

export interface DriverConnection extends EventEmitter {
  readonly config: { queryFormat?: unknown; readonly typeCast?: unknown };
  readonly threadId: number;
  readonly stream: Duplex;
  query(options: object): Command;
  pause(): void;
  resume(): void;
  end(done?: () => void): void;
  destroy(): void;
  release?(): void;
}

export interface DriverPool {
  getConnection(done: (error: Error | null, connection: DriverConnection) => void): void;
  end(done: () => void): void;
}

export interface Driver {
  createPool(options: object): DriverPool;
  Connection: new (options: { config: object }) => DriverConnection;
}

export interface ServerError extends Error {
  readonly errno?: number;
  readonly fatal?: boolean;
}

/** The server's number for the failure that a `QueryError` reports. */
export const errnoOf = (error: unknown): number | undefined =>
  ((error as Error).cause as ServerError | undefined)?.errno;

export async function loadDriver(): Promise<Driver> {
  return (await loadPeer(() => import('mysql2'), 'MySQL', 'mysql2')).default as unknown as Driver;
}

export type Row = unknown[];

/** These override whatever an application has configured, for one statement. */
const PLAIN_VALUES = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  dateStrings: true,
};

export interface Outcome {
  /** Of the first result that has any. */
  readonly fields: readonly Field[];
  readonly hasWarnings: boolean;
}

const IN_TRANSACTION = 1;
const JSON_TYPE = 245;
const FLOAT_TYPES = [4, 5];
const AS_TEXT = { columnType: 252, type: 252, characterSet: 45, encoding: 'utf8', extendedFormat: undefined };

/** The server's flags after each connection's last statement of ours. Older drivers do not keep them. */
const statuses = new WeakMap<DriverConnection, number>();

/** Whether a transaction is open. With `isShared`, others may have begun or ended one since our last statement. */
export async function hasTransaction(connection: DriverConnection, isShared: boolean): Promise<boolean> {
  if (isShared || !statuses.has(connection)) await send(connection, 'DO 0');
  return (statuses.get(connection)! & IN_TRANSACTION) !== 0;
}

/** Sends SQL as it is, and hands over each row of its first result. */
export function send(connection: DriverConnection, sql: string, onRow?: (row: Row) => void): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    let fields: readonly Field[] | undefined;
    let floats: number[] = [];
    let results = 0;
    let hasWarnings = false;
    const fail = (error: Error): void => {
      connection.off('error', fail);
      statuses.delete(connection);
      reject(error);
    };
    connection.on('error', fail);
    // Only a function overrides a function.
    const typeCast =
      typeof connection.config.typeCast === 'function' ? (_: unknown, next: () => unknown): unknown => next() : true;
    const command = withoutFormatting(connection, () => connection.query({ sql, typeCast, ...PLAIN_VALUES }));
    // The driver drops the count of warnings that ends a result, and asking for it would cost a round trip.
    const { execute } = command;
    command.execute = (packet, from) => {
      if (packet?.isEOF()) {
        hasWarnings ||= packet.eofWarningCount() > 0;
        statuses.set(connection, packet.eofStatusFlags());
      }
      return execute.call(command, packet, from);
    };
    command.on('fields', (given: Field[] | undefined) => {
      if (!given) return;
      if (results++ === 0) {
        fields = given.map(field => ({ ...field }));
        floats = given.flatMap((field, index) => (FLOAT_TYPES.includes(field.columnType) ? index : []));
      }
      for (const field of given) {
        // The driver drops the connection over a name such as `__proto__`, even where rows are arrays.
        Object.assign(field, { name: '' });
        // It would round the long numbers in JSON, and older versions also miss the last digit of a float.
        const isMisread = [JSON_TYPE, ...FLOAT_TYPES].includes(field.columnType) || field.extendedFormat === 'json';
        if (isMisread) Object.assign(field, AS_TEXT);
      }
    });
    command.on('result', (row: Row | { serverStatus: number }) => {
      if (!Array.isArray(row)) statuses.set(connection, row.serverStatus);
      else if (results === 1) {
        for (const index of floats) if (row[index] !== null) row[index] = Number(row[index]);
        onRow?.(row);
      }
    });
    command.on('error', fail);
    command.on('end', () => {
      connection.off('error', fail);
      resolve({ fields: fields ?? [], hasWarnings });
    });
  });
}

/** An application's `queryFormat` would rewrite the text inside literals. */
function withoutFormatting({ config }: DriverConnection, start: () => Command): Command {
  const { queryFormat } = config;
  config.queryFormat = undefined;
  try {
    return start();
  } finally {
    config.queryFormat = queryFormat;
  }
}

export async function rowsOf(connection: DriverConnection, sql: string): Promise<Row[]> {
  const rows: Row[] = [];
  await send(connection, sql, row => rows.push(row));
  return rows;
}

/** Stops a connection's statement from a connection of its own, since the pool may have none to spare. */
export async function killQuery(driver: Driver, target: DriverConnection): Promise<void> {
  const config = Object.create(
    Object.getPrototypeOf(target.config) as object,
    Object.getOwnPropertyDescriptors(target.config),
  ) as object;
  const killer = new driver.Connection({ config });
  killer.on('error', () => undefined);
  try {
    await send(killer, `KILL QUERY ${target.threadId}`);
  } finally {
    killer.end(() => undefined);
  }
}
