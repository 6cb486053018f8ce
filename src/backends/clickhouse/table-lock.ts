import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../shared/client.js';
import type { Target } from '../shared/engine.js';

const HEARTBEAT_MS = 5000;
const STALE_AFTER_SECONDS = 60;
const MAX_PAUSE_MS = 250;

/**
 * Runs `work` while no other connection replaces the rows of `table`. ClickHouse has no locks for its users, but only
 * one of them can create a table of some name. The holder keeps writing the time into it, in case its process dies.
 */
export async function withTableLock(
  client: Client,
  table: Target,
  signal: AbortSignal | undefined,
  work: () => Promise<void>,
): Promise<void> {
  const name = `spoonbill_lock_${createHash('sha256').update(table.name).digest('hex').slice(0, 16)}`;
  const namespace = table.namespace.length > 0 ? table.namespace : [await client.engine.currentDatabase(client)];
  const lock = client.name({ name, namespace });
  const drop = `DROP TABLE IF EXISTS ${lock}`;
  for (let pause = 5; !(await tryCreate(client, lock)); pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
    const stale = await client
      .strings(
        `SELECT name FROM system.tables WHERE database = {$1:String} AND name = {$2:String}
  AND greatest(metadata_modification_time, (SELECT max(seen) FROM ${lock})) < now() - ${STALE_AFTER_SECONDS}`,
        [namespace[0]!, name],
      )
      // Its holder has dropped it meanwhile.
      .catch(() => []);
    await (stale.length > 0 ? client.run(drop) : sleep(pause * (0.5 + Math.random())));
    signal?.throwIfAborted();
  }
  // The client's own session is busy, or may be lost.
  const aside = async (sql: string): Promise<void> => {
    const session = await client.engine.acquire();
    await session.run({ sql, params: [] }).finally(() => session.release(false));
  };
  let beat: Promise<void> | undefined;
  const timer = setInterval(
    () => (beat = aside(`INSERT INTO ${lock} SELECT now()`).catch(() => undefined)),
    HEARTBEAT_MS,
  );
  try {
    await work();
  } finally {
    clearInterval(timer);
    await beat;
    await aside(drop).catch(() => undefined);
  }
}

const tryCreate = (client: Client, lock: string): Promise<boolean> =>
  client.run(`CREATE TABLE ${lock} (seen DateTime) ENGINE = MergeTree ORDER BY tuple()`).then(
    () => true,
    (error: unknown) => (/already exists/.test(String(error)) ? false : Promise.reject(error)),
  );
