import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createServer } from 'node:net';
import * as sb from 'spoonbill';
import { describe, expect, test } from 'vitest';
import { serverUrl } from '../support/backends.js';

const UNVERIFIED = [
  'ssl-mode=REQUIRED',
  'sslMode=required',
  'ssl_mode=PREFERRED',
  'ssl=require',
  'tls=skip-verify',
  'sslmode=no-verify',
  'sslaccept=accept_invalid_certs',
];
const VERIFIED = [
  'ssl=true',
  'ssl=1',
  'SSL=True',
  'ssl',
  'tls=true',
  'useSSL=true',
  'requireSSL=true',
  'requiressl=1',
  'secure=yes',
  'encrypt=true',
  'sslaccept=strict',
  'sslmode=verify-full',
  'ssl-mode=VERIFY_CA',
  'ssl-mode=VERIFY_IDENTITY',
  'ssl_verify_cert=true',
];

const SERVERS = [
  [
    'postgres',
    process.env.SPOONBILL_POSTGRES_CA,
    'SELECT ssl AS "Value" FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
  ],
  ['mysql', process.env.SPOONBILL_MYSQL_CA, "SHOW SESSION STATUS LIKE 'Ssl_cipher'"],
] as const;

for (const [name, authority, query] of SERVERS) {
  const url = serverUrl(name);
  describe.skipIf(!url || !authority)(`a URL that asks ${name} for TLS`, () => {
    const isSecure = async (parameters: string) => {
      await using con = await sb.connect(`${url}?${parameters}`);
      return Boolean((await con.rawSql(query))[0]!.Value);
    };

    test.each(UNVERIFIED)('with %s is encrypted', async parameters => expect(await isSecure(parameters)).toBe(true));

    test.each(VERIFIED)('with %s needs a certificate that it trusts', async parameters => {
      await expect(isSecure(parameters)).rejects.toThrow(/self.signed/);
      expect(await isSecure(`${parameters}&ssl-ca=${encodeURIComponent(authority!)}`)).toBe(true);
    });

    test('is plain only if it says so, or nothing', async () => {
      for (const parameters of ['', 'ssl=false', 'sslmode=disable', 'ssl-mode=DISABLED'])
        expect(await isSecure(parameters)).toBe(false);
      for (const parameters of [
        'sslmode=requird',
        'ssl=true&sslmode=disable',
        'sslmode=require&ssl=0',
        'ssl-ca=/no/such/file',
      ])
        await expect(isSecure(parameters)).rejects.toThrow(sb.ConnectionError);
    });

    test('can be cancelled', async () => {
      await using con = await sb.connect(`${url}?ssl-mode=REQUIRED`);
      const signal = AbortSignal.timeout(200);
      await expect(
        con.rawSql(name === 'mysql' ? 'SELECT SLEEP(600)' : 'SELECT pg_sleep(600)', { signal }),
      ).rejects.toThrow(/timeout/);
    });
  });
}

test.skipIf(!serverUrl('pgbouncer')).each([...UNVERIFIED, ...VERIFIED, 'channel_binding=require'])(
  '%s fails on a server without TLS',
  async parameters => {
    await expect(sb.connect(`${serverUrl('pgbouncer')}?${parameters}`)).rejects.toThrow(/does not support SSL/);
  },
);

test.skipIf(!serverUrl('strict')).each([...UNVERIFIED, ...VERIFIED])(
  '%s on a MySQL without TLS is plain only if preferred',
  async parameters => {
    const closed = sb.connect(`${serverUrl('strict')}?${parameters}`).then(con => con.close());
    await (/PREFERRED/.test(parameters)
      ? expect(closed).resolves.toBeUndefined()
      : expect(closed).rejects.toThrow(/not support secure/));
  },
);

test.each([...UNVERIFIED, ...VERIFIED, 'protocol=https'])(
  '%s sends ClickHouse nothing in the clear',
  async parameters => {
    const firstBytes: number[] = [];
    const server = createServer(socket =>
      socket.once('data', data => void (firstBytes.push(data[0]!), socket.destroy())),
    ).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const url = `clickhouse://ada:secret@127.0.0.1:${(server.address() as AddressInfo).port}/shop?${parameters}`;
    await expect(sb.connect(url).finally(() => server.close())).rejects.toThrow(sb.ConnectionError);
    const TLS_HANDSHAKE = 0x16;
    expect(new Set(firstBytes)).toEqual(new Set([TLS_HANDSHAKE]));
  },
);
