import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import { createClient } from '@clickhouse/client';
import * as sb from 'spoonbill';
import { connect } from 'spoonbill/clickhouse';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Server } from './cluster.js';
import { freePorts, hasServer, PASSWORD, startCluster } from './cluster.js';

const schema = {
  id: '!int32',
  city: 'string',
  amount: 'int64',
  price: 'float64',
  day: '!date',
  paid: 'boolean',
} as const;
const rows = Array.from({ length: 500 }, (_, id) => ({
  id,
  city: ['Oslo', 'Lima', 'Köln', "it's \\", null][id % 5]!,
  amount: id % 7 === 0 ? null : id * 3 - 200,
  price: id % 11 === 0 ? null : id / 4,
  day: `2024-0${(id % 9) + 1}-15`,
  paid: id % 13 === 0 ? null : id % 2 === 0,
}));
const local = sb.memtable(rows, { schema });
type Sales = typeof local;

describe.skipIf(!hasServer())('a ClickHouse server over HTTP', () => {
  let servers: [Server, Server];
  let con: sb.Connection;
  let sales: Sales;
  const urlOf = (user: string, password: string) =>
    servers[0].url.replace('//', `//${user}:${encodeURIComponent(password)}@`);
  const running = async () =>
    (await con.rawSql("SELECT query FROM system.processes WHERE query LIKE '%system.' || 'numbers%'")).length;

  beforeAll(async () => {
    servers = await startCluster();
    for (const server of servers) {
      await using shard = await sb.connect(server.url);
      await shard.createTable('sales_shard', sb.schema(schema), { orderBy: 'id', partitionBy: 'toYYYYMM(day)' });
    }
    con = await sb.connect(servers[0].url);
    await con.createTable('sales', sb.schema(schema), { engine: 'Distributed(pair, default, sales_shard, id)' });
    await con.insert('sales', rows);
    sales = await con.table('sales', { schema });
  });
  afterAll(async () => {
    await con?.close();
    for (const server of servers ?? []) await server.stop();
  });

  test('takes a password, and never shows a wrong one', async () => {
    await using ada = await sb.connect(urlOf('ada', PASSWORD));
    expect(await ada.listTables()).toContain('sales');
    for (const url of [urlOf('ada', 'hunter2'), urlOf('nobody', 'hunter2'), 'clickhouse://ada:hunter2@[/']) {
      const error = await sb.connect(url).catch(caught => caught);
      expect(error).toBeInstanceOf(sb.ConnectionError);
      expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
    }
  });

  test('names a missing database and a closed port', async () => {
    await expect(sb.connect(`${servers[0].url}/nowhere`)).rejects.toThrow(/nowhere/);
    await expect(sb.connect(`clickhouse://127.0.0.1:${(await freePorts(1))[0]}`)).rejects.toThrow(/ECONNREFUSED/);
  });

  test('USE and SET reach every session', async () => {
    await con.createDatabase('annex');
    await con.rawSql('CREATE TABLE annex.sales ENGINE = Memory AS SELECT 1 AS id');
    for (const path of ['', '/system']) {
      await using moved = await sb.connect(servers[0].url + path);
      await moved.rawSql('USE `annex`');
      await moved.rawSql('SET max_block_size = 77');
      const look = async () => [
        await (await moved.table('sales')).count().execute(),
        await moved.rawSql("SELECT value FROM system.settings WHERE name = 'max_block_size'"),
      ];
      expect(await Promise.all([look(), look(), look()])).toEqual(Array(3).fill([1, [{ value: '77' }]]));
    }
    const client = createClient({ url: `http://127.0.0.1:${servers[0].port}`, database: 'system' });
    await expect((await connect(client)).rawSql('USE annex')).rejects.toThrow(/a database of its own/);
    await client.close();
  });

  test('reads as a read-only user, and readOnly stops writes', async () => {
    await using reader = await sb.connect(urlOf('reader', ''));
    expect(await (await reader.table('sales')).count().execute()).toBe(500);
    expect(await reader.execute(local.filter(c => c.city.eq('Köln')).count())).toBe(100);
    await using guarded = await sb.connect(servers[0].url, { readOnly: true });
    await expect(guarded.dropTable('sales')).rejects.toThrow(/readonly/);
  });

  test('passes settings from the URL and the options', async () => {
    await using tuned = await connect(`${servers[0].url}?max_threads=3`, { settings: { max_block_size: 77 } });
    const found = await tuned.rawSql(
      "SELECT value FROM system.settings WHERE name IN ('max_threads', 'max_block_size') ORDER BY name",
    );
    expect(found).toEqual([{ value: '77' }, { value: '3' }]);
  });

  test('wraps a client, and leaves it open', async () => {
    const client = createClient({ url: `http://127.0.0.1:${servers[0].port}` });
    const wrapped = await connect(client);
    expect(await (await wrapped.table('sales')).count().execute()).toBe(500);
    await wrapped.close();
    expect((await client.ping()).success).toBe(true);
    await client.close();
  });

  test('speaks TLS, and checks the certificate', async () => {
    const subject = ['-subj', '/CN=127.0.0.1', '-addext', 'subjectAltName=IP:127.0.0.1'];
    const pem = execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', '-', ...subject], {
      stdio: 'pipe',
    });
    const proxy = createServer({ key: pem, cert: pem }, (incoming, outgoing) => {
      const { url: path, method, headers } = incoming;
      const options = { host: '127.0.0.1', port: servers[0].port, path, method, headers };
      incoming.pipe(request(options, answer => answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers))));
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    try {
      const url = `clickhouses://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
      await expect(sb.connect(url)).rejects.toThrow(/self-signed/);
      await using secure = await connect(url, { tls: { ca: pem } });
      expect(await (await secure.table('sales')).count().execute()).toBe(500);
    } finally {
      proxy.close().closeAllConnections();
    }
  });

  test('reports a failed statement with its SQL', async () => {
    await expect(con.rawSql('SELECT nothing FROM sales')).rejects.toMatchObject({
      name: 'QueryError',
      sql: 'SELECT nothing FROM sales',
      message: expect.stringContaining('nothing'),
    });
  });

  test('streams in batches', async () => {
    const numbers = await con.sql('SELECT number, toString(number) AS text FROM system.numbers LIMIT 300000');
    const sizes: number[] = [];
    for await (const batch of numbers.stream()) {
      expect(batch.at(-1)).toEqual({
        number: sizes.reduce((a, b) => a + b, batch.length - 1),
        text: String(batch.at(-1)!.number),
      });
      sizes.push(batch.length);
    }
    expect(sizes.length).toBeGreaterThan(1);
    expect(sizes.reduce((a, b) => a + b)).toBe(300_000);
  });

  test('fails when the server does after its first rows', async () => {
    const numbers = await con.sql(
      'SELECT number, throwIf(number = 900000) AS failed FROM system.numbers LIMIT 1000000',
    );
    await expect(numbers.execute()).rejects.toMatchObject({
      name: 'QueryError',
      message: expect.stringContaining('throwIf'),
    });
  });

  test('kills a query on a signal, and when its stream is left', async () => {
    const endless = await con.sql('SELECT number FROM system.numbers');
    const controller = new AbortController();
    const outcome = endless
      .filter(c => c.number!.lt(0))
      .count()
      .execute({ signal: controller.signal })
      .catch(error => error);
    await expect.poll(running, { timeout: 20_000 }).toBe(1);
    controller.abort();
    expect(await outcome).toBe(controller.signal.reason);
    await expect.poll(running, { timeout: 20_000 }).toBe(0);
    for await (const batch of endless.stream()) if (batch.length > 0) break;
    await expect.poll(running, { timeout: 20_000 }).toBe(0);
  });

  test('creates, overwrites and keeps temporary tables', async () => {
    await con.createTable('copy', local);
    const copy = await con.createTable(
      'copy',
      (await con.table('copy', { schema })).filter(c => c.id.lt(20)),
      { overwrite: true },
    );
    expect(await copy.orderBy('id').execute()).toEqual(rows.slice(0, 20));
    await con.insert('copy', rows.slice(5, 7), { overwrite: true });
    expect(await copy.orderBy('id').execute()).toEqual(rows.slice(5, 7));
    expect(await (await con.createTable('scratch', copy, { temp: true })).count().execute()).toBe(2);
    expect(await con.listTables()).toEqual(['copy', 'sales', 'sales_shard', 'scratch']);
  });

  test('spreads inserted rows over the shards', async () => {
    expect(await (await con.table('sales_shard')).count().execute()).toBe(250);
    await expect(con.truncateTable('sales')).rejects.toThrow(sb.UnsupportedOperationError);
    await expect(con.insert('sales', rows, { overwrite: true })).rejects.toThrow(sb.UnsupportedOperationError);
  });

  const queries: Record<string, (t: Sales) => sb.Table> = {
    'a filter and a group': t =>
      t
        .filter(c => c.amount.gt(0).or(c.paid))
        .groupBy('city')
        .agg(c => ({
          n: sb.count(),
          amount: c.amount.sum(),
          price: c.price.mean(),
          last: c.day.max(),
          top: c.price.max(),
          days: c.day.nunique(),
          paid: sb.count({ where: c.paid }),
        }))
        .orderBy('city'),
    'a computed key': t =>
      t
        .filter(
          c => c.day.between('2024-02-01', '2024-06-30'),
          c => c.city.isIn(['Oslo', "it's \\"]).not(),
        )
        .groupBy(c => ({ month: c.day.month() }))
        .agg(c => ({ n: c.amount.count() }))
        .filter(c => c.n.gt(1))
        .orderBy(sb.desc('month')),
    'an alias that shadows a column': t =>
      t
        .filter(c => c.id.lt(9))
        .mutate(c => ({ id: c.id.mul(2), half: c.amount.div(c.id), size: c.city.length() }))
        .orderBy('id')
        .limit(5, { offset: 1 }),
    'logic with NULLs': t =>
      t
        .select('id', c => ({
          either: c.paid.or(c.price.gt(99)),
          both: c.paid.and(c.amount.lt(0)),
          neither: c.price.between(1, 50).not(),
        }))
        .orderBy('id'),
    'aggregates of no rows': t =>
      t
        .filter(c => c.id.lt(0))
        .agg(c => ({
          n: sb.count(),
          known: c.amount.count(),
          sum: c.id.sum(),
          total: c.amount.sum(),
          mean: c.price.mean(),
          first: c.day.min(),
        })),
    'an IN whose matches lie on the other shard': t =>
      t
        .filter(c => c.amount.isIn(t.select(d => ({ next: d.amount.add(3) })).cols.next))
        .select('id')
        .orderBy('id'),
  };
  test.each(Object.keys(queries))('agrees with DuckDB over two shards on %s', async name => {
    const rounded = (found: object[]) =>
      JSON.stringify(found, (_, value) => (typeof value === 'number' ? Number(value.toPrecision(12)) : value));
    expect(rounded(await queries[name]!(sales).execute())).toBe(rounded(await queries[name]!(local).execute()));
  });

  test('refuses what an old server would get wrong', () => {
    expect(con.supports(sales.leftJoin(sales, 'id'))).toBe(false);
    expect(con.supports(sales.select(c => ({ n: c.amount.cumSum() })))).toBe(false);
  });

  test('fails while a shard is down, even for a user who skips them', async () => {
    await servers[1].stop();
    await using ada = await sb.connect(urlOf('ada', PASSWORD));
    for (const table of [sales, await ada.table('sales', { schema })]) {
      await expect(table.groupBy('city').count().execute()).rejects.toThrow(sb.QueryError);
      await expect(async () => {
        for await (const batch of table.stream()) expect(batch.length).toBeGreaterThan(0);
      }).rejects.toThrow(sb.QueryError);
    }
  });

  test('reports a server that has gone', async () => {
    await servers[0].stop();
    await expect(sales.count().execute()).rejects.toThrow(sb.ConnectionError);
  });
});
