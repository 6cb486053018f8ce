import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { connect as connectTo, createServer } from 'node:net';
import pg from 'pg';
import * as sb from 'spoonbill';
import { connect } from 'spoonbill/postgres';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { serverUrl } from '../support/backends.js';
import { contents } from './databases.js';

const [url, direct] = [serverUrl('pgbouncer'), serverUrl('postgres')];
const range = (count: number) => Array.from({ length: count }, (_, id) => id);
const ids = (count: number) => sb.memtable({ id: range(count) }, { schema: { id: '!int32' } });

describe.skipIf(!url || !direct)('behind PgBouncer in transaction mode', () => {
  let admin: sb.Connection;
  const leftBehind = () =>
    admin.rawSql(
      "SELECT relname FROM pg_class WHERE relpersistence = 't' AND relnamespace IN (SELECT oid FROM pg_namespace) AND relname LIKE 'pooled%'",
    );
  beforeAll(async () => {
    admin = await sb.connect(direct!);
    await admin.createTable('pooled_stock', ids(50), { overwrite: true, primaryKey: 'id' });
  });
  afterAll(() => admin.dropTable('pooled_stock').then(() => admin.close()));

  const pool = () => new pg.Pool({ connectionString: url, allowExitOnIdle: true });
  test.each([
    ['a URL', () => sb.connect(url!)],
    ['a pool', () => connect(pool())],
  ])('cache works under load over %s, and makes no table', async (_, open) => {
    const created: string[] = [];
    await using con = await open();
    await using logged = await sb.connect(url!, {
      onQuery: ({ sql }) => created.push(...(sql.match(/CREATE.*/g) ?? [])),
    });
    const counts = range(30).map(async index => {
      const stock = await (index % 2 ? con : logged).table('pooled_stock');
      const cached = await stock.filter(c => c.id!.lt(index)).cache();
      return Promise.all(range(4).map(() => cached.join(stock, 'id').count().execute()));
    });
    expect(await Promise.all(counts)).toEqual(range(30).map(index => Array(4).fill(index)));
    expect(created).toEqual([]);
  });

  test('what would stay on a session is refused outside a transaction', async () => {
    await using con = await sb.connect(url!);
    await expect(con.createTable('pooled_stock', ids(1), { temp: true })).rejects.toThrow(
      /transaction mode, such as PgBouncer/,
    );
    await expect(con.rawSql('CREATE TEMP TABLE pooled_stock (id INT)')).rejects.toThrow(sb.UnsupportedOperationError);
    await expect(con.rawSql('SET search_path = nowhere')).rejects.toThrow(sb.UnsupportedOperationError);
    await con.rawSql("SET application_name = 'shop'");
    expect(await leftBehind()).toEqual([]);
  });

  test('a temporary table lasts for its transaction, and never stands for the lasting one', async () => {
    await using con = await sb.connect(url!);
    for (const count of [1, 2]) {
      const scratch = await con.transaction(async tx => {
        const table = await tx.createTable('pooled_stock', ids(count), { temp: true, overwrite: true });
        expect(await table.count().execute()).toBe(count);
        return table;
      });
      expect(await leftBehind()).toEqual([]);
      await expect(scratch.execute()).rejects.toThrow(/does not exist any more/);
      await expect(con.truncateTable('pooled_stock')).rejects.toThrow(/does not exist any more/);
    }
    await con.close();
    expect(await contents(admin, 'pooled_stock')).toHaveLength(50);
  });

  test('upserts and streams work under load', async () => {
    await using con = await sb.connect(url!);
    await con.createTable('pooled_racing', { id: '!int32', n: 'int32' }, { overwrite: true });
    await Promise.all(
      range(20).map(n =>
        con.upsert(
          'pooled_racing',
          range(n % 2 ? 600 : 3).map(id => ({ id, n })),
          'id',
        ),
      ),
    );
    let count = 0;
    for await (const rows of (await con.table('pooled_racing')).stream()) count += rows.length;
    await con.dropTable('pooled_racing');
    expect(count).toBe(600);
  });

  test('a pooler that gives each client a session of its own keeps temporary tables', async () => {
    const { hostname, port } = new URL(direct!);
    // Like any pooler, it tells the client a process number of its own making.
    const proxy = createServer(client => {
      const server = connectTo(Number(port), hostname);
      client.on('error', () => server.destroy()).pipe(server);
      server.on('data', data => {
        const at = data.indexOf('K\0\0\0\x0c');
        if (at >= 0) data.writeInt32BE(1, at + 5);
        client.write(data);
      });
      server.on('close', () => client.destroy());
    }).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    await using con = await sb.connect(
      Object.assign(new URL(direct!), { port: (proxy.address() as AddressInfo).port }).href,
    );
    proxy.unref();
    expect(await (await con.createTable('pooled_stock', ids(2), { temp: true })).count().execute()).toBe(2);
    proxy.close();
  });
});
