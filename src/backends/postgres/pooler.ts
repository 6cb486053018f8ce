import { ConnectionError } from '../../types/errors.js';
import type { PgClient } from './pg-wire.js';
import { PgWire } from './pg-wire.js';
import type { PostgresSession } from './session.js';

type Connectable = PgClient & { connect(): Promise<unknown>; end(): Promise<void> };

/** Which of two clients asks next. No fixed rotation of sessions follows it. */
const TURNS = [0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0, 1, 1, 1, 0, 1];
const TIMEOUT_MS = 5000;

/** A new client with the same settings. */
function twinOf(client: PgClient): Connectable {
  const { connectionParameters, password, ssl, host, port, user, database } = client as unknown as Record<
    string,
    object
  >;
  const Client = client.constructor as new (config: object) => Connectable;
  const twin = new Client({ ...connectionParameters, password, ssl, host, port, user, database, query_timeout: 0 });
  twin.on('error', () => undefined);
  return twin;
}

async function sessionOf(wire: PgWire): Promise<string> {
  let session = '';
  // Behind a load balancer, two servers may use one number.
  const query = "SELECT pg_backend_pid() || ' ' || EXTRACT(EPOCH FROM pg_postmaster_start_time())";
  await wire.exchange(sender => sender.query(query), { row: row => (session = row[0]!) });
  return session;
}

/**
 * Whether the pooler that `client` talks to shares sessions between transactions. No pooler tells its mode, so two new
 * clients look at the sessions that they get: in session mode each keeps one of its own. Undefined if neither gets any.
 */
async function sharesSessions(client: PgClient): Promise<boolean | undefined> {
  const twins = [twinOf(client), twinOf(client)];
  const seen: [Set<string>, Set<string>] = [new Set(), new Set()];
  const isShared = (): boolean => seen.some(own => own.size > 1) || [...seen[0]].some(session => seen[1].has(session));
  const look = async (): Promise<void> => {
    const wires: PgWire[] = [];
    for (const turn of TURNS) {
      const twin = twins[turn]!;
      wires[turn] ??= await twin.connect().then(() => new PgWire(twin));
      seen[turn]!.add(await sessionOf(wires[turn]));
      if (isShared()) return;
    }
  };
  let timer: NodeJS.Timeout | undefined;
  // In session mode the second client may have to wait for a session that is never given up.
  await Promise.race([
    look().catch(() => undefined),
    new Promise(resolve => (timer = setTimeout(resolve, TIMEOUT_MS))),
  ]);
  clearTimeout(timer);
  for (const twin of twins) void twin.end().catch(() => undefined);
  return seen[0].size > 0 ? isShared() : undefined;
}

/** Finds out once whether sessions are pooled by the transaction. */
export class Pooler {
  /** A client whose number is not that of its session, since a pooler has made it up. */
  private proxied: PgClient | undefined;
  private verdict: Promise<boolean | undefined> | undefined;
  private isKnown = false;

  constructor(private readonly mode: string | undefined) {
    if (mode !== undefined && mode !== 'session' && mode !== 'transaction')
      throw new ConnectionError(`The pool mode is 'session' or 'transaction', not ${JSON.stringify(mode)}.`);
  }

  get mayExist(): boolean {
    return this.mode ? this.mode === 'transaction' : this.proxied !== undefined;
  }

  /** Looks at the first session, and passes each on. */
  async look(client: PgClient, session: PostgresSession): Promise<PostgresSession> {
    if (this.isKnown || this.mode) return session;
    const [id] = await session.strings('SELECT CAST(pg_backend_pid() AS TEXT)').catch((error: unknown) => {
      session.release(false);
      throw error;
    });
    if (Number(id) !== client.processID) this.proxied = client;
    this.isKnown = true;
    return session;
  }

  async poolsTransactions(): Promise<boolean> {
    if (!this.proxied) return this.mayExist;
    const verdict = await (this.verdict ??= sharesSessions(this.proxied));
    if (verdict === undefined) this.verdict = undefined;
    return verdict ?? true;
  }
}
