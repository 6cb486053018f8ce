import type { AddressInfo } from 'node:net';
import { createServer } from 'node:net';
import { inspect } from 'node:util';
import * as sb from 'spoonbill';
import { beforeAll, expect, test } from 'vitest';
import { eventually, numbers, onMySql } from './support.js';

test('an unreachable server and a bad URL are errors that show no password', async () => {
  const listener = createServer();
  await new Promise<void>(resolve => listener.listen(0, '127.0.0.1', resolve));
  const { port } = listener.address() as AddressInfo;
  await new Promise(resolve => listener.close(resolve));
  for (const [place, cause] of [
    [port, /ECONNREFUSED/],
    ['no-port', /Invalid URL/],
  ] as const) {
    const error = await sb.connect(`mysql://app:hunter2@127.0.0.1:${place}/db`).catch(failure => failure);
    expect(error).toBeInstanceOf(sb.ConnectionError);
    expect(error.message).toMatch(cause);
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  }
});

onMySql('faults', 'fault', server => {
  let endless: sb.Table;
  beforeAll(async () => {
    const table = await server.con.createTable('fault_numbers', numbers(3000));
    endless = table.crossJoin(table.rename({ b: 'id' })).crossJoin(table.rename({ c: 'id' }));
  });

  const running = () =>
    server.admin(
      "SELECT id AS id FROM information_schema.processlist WHERE info LIKE '%fault_numbers%' AND id <> CONNECTION_ID()",
    );
  const started = () => eventually(async () => (await running())[0]);
  const kill = async () => server.admin(`KILL ${(await started()).id}`);
  const stillWorks = async () => expect(await server.con.execute(numbers(2).count())).toBe(2);
  const total = (options = {}) =>
    endless
      .agg(c => ({ n: c.id.add(c.b).add(c.c).sum() }))
      .execute(options)
      .catch(error => error);

  test('a connection that is killed during a query', async () => {
    const [error] = await Promise.all([total(), kill()]);
    expect(error).toBeInstanceOf(sb.ConnectionError);
    await stillWorks();
  });

  test('a connection that is killed during a stream', async () => {
    let killed: unknown;
    const reading = async () => {
      for await (const batch of endless.stream()) killed ??= batch.length > 0 && (await kill());
    };
    await expect(reading()).rejects.toThrow(sb.ConnectionError);
    await stillWorks();
  });

  test('a connection that is killed while it is idle, or inside a transaction', async () => {
    const killOwn = async () => {
      const [row] = await server.con.rawSql`SELECT CONNECTION_ID() AS id`;
      await server.admin(`KILL ${row!.id}`);
      await eventually(
        async () =>
          (await server.admin(`SELECT 1 FROM information_schema.processlist WHERE id = ${row!.id}`)).length === 0,
      );
    };
    await killOwn();
    await stillWorks();
    const work = server.con.transaction(async () => {
      await server.con.insert('fault_numbers', [{ id: -1 }]);
      await killOwn();
    });
    await expect(work).rejects.toThrow(sb.ConnectionError);
    expect(await server.admin('SELECT * FROM fault_numbers WHERE id < 0')).toEqual([]);
  });

  test('a signal stops the query in the server', async () => {
    const controller = new AbortController();
    const reason = new Error('Enough.');
    const [error] = await Promise.all([
      total({ signal: controller.signal }),
      started().then(() => controller.abort(reason)),
    ]);
    expect(error).toBe(reason);
    await expect.poll(running).toEqual([]);
    await stillWorks();
  });

  test('a stream holds the server back, and leaving it stops the query but not its transaction', async () => {
    await server.con.createTable('fault_kept', { id: 'int32' });
    await server.con.transaction(async () => {
      await server.con.insert('fault_kept', [{ id: 1 }]);
      let batches = 0;
      for await (const batch of endless.stream()) {
        await new Promise(resolve => setTimeout(resolve, 100));
        expect(batch.length).toBeLessThanOrEqual(4096);
        if (++batches === 3) break;
      }
      await expect.poll(running).toEqual([]);
    });
    expect(await server.admin('SELECT * FROM fault_kept')).toEqual([{ id: 1 }]);
  });

  test('a row that is larger than a packet fails the load, and not the connection', async () => {
    const [limit] = await server.admin('SELECT @@max_allowed_packet AS size');
    const rows = sb.memtable([{ text: 'a' }, { text: 'x'.repeat(limit!.size as number) }]);
    await expect(server.con.createTable('fault_large', rows)).rejects.toThrow(
      /larger than the server's max_allowed_packet/,
    );
    expect(await server.con.listTables()).not.toContain('fault_large');
  });

  test('after a deadlock, nothing more of the transaction runs', async () => {
    await server.con.createTable('fault_locks', numbers(50), { primaryKey: 'id' });
    const lock = (id: number) => server.con.rawSql`SELECT * FROM fault_locks WHERE id = ${id} FOR UPDATE`;
    // The server rolls back the transaction that has written less.
    await server.admin('BEGIN; DELETE FROM fault_locks WHERE id > 10');
    const work = server.con.transaction(async () => {
      await lock(1);
      await Promise.allSettled([lock(20), server.admin('DELETE FROM fault_locks WHERE id = 1; ROLLBACK')]);
      await server.con.rawSql`INSERT INTO fault_locks VALUES (99)`;
    });
    await expect(work).rejects.toThrow(/rolled back.*Deadlock/);
    expect(await server.admin('SELECT * FROM fault_locks WHERE id = 99')).toEqual([]);
  });
});
