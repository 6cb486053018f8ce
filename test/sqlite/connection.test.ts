import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as sb from 'spoonbill';
import { connect } from 'spoonbill/sqlite';
import { describe, expect, it } from 'vitest';
import { existing, temporaryPath } from './support.js';

const ENDLESS = 'WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r';

async function increment(con: sb.Connection) {
  await con.transaction(async () => {
    const [row] = await con.rawSql('SELECT n FROM counter');
    await sleep(1);
    await con.rawSql`UPDATE counter SET n = ${Number(row!.n) + 1}`;
  });
}

describe('several writers of one file', () => {
  it('lose no update, in this process or another', async () => {
    const path = temporaryPath();
    await using first = await connect(path);
    await using second = await connect(path);
    const counter = await first.createTable('counter', sb.memtable([{ n: 0 }]));
    const script = `const db = new (require('@photostructure/sqlite').DatabaseSync)(process.argv[1]);
      db.exec('BEGIN EXCLUSIVE; UPDATE counter SET n = n + 100'); console.log('locked'); setTimeout(() => db.exec('COMMIT'), 100);`;
    const other = spawn(process.execPath, ['-e', script, path]);
    const exit = once(other, 'exit');
    await once(other.stdout, 'data');
    await Promise.all([first, second, first, second, first, second].map(increment));
    expect(await exit).toEqual([0, null]);
    expect(await counter.execute()).toEqual([{ n: 106 }]);
  });

  it('stop waiting at the busy timeout, or at a signal', async () => {
    const path = temporaryPath();
    await using holder = await connect(path);
    await using hasty = await connect(path, { busyTimeout: 20 });
    await using patient = await connect(path);
    await holder.rawSql('CREATE TABLE t (n INT); BEGIN IMMEDIATE');
    await expect(hasty.insert('t', [{ n: 1 }])).rejects.toThrow('database is locked');
    await expect(patient.rawSql('INSERT INTO t VALUES (1)', { signal: AbortSignal.timeout(20) })).rejects.toMatchObject(
      { name: 'TimeoutError' },
    );
    await holder.rawSql('ROLLBACK');
    await hasty.insert('t', [{ n: 1 }]);
    expect(await holder.rawSql('SELECT n FROM t')).toEqual([{ n: 1 }]);
  });
});

describe('opening', () => {
  it('names a file that is no database', async () => {
    const path = temporaryPath();
    writeFileSync(path, 'a,b\n'.repeat(100));
    await expect(connect(path)).rejects.toThrow(`Cannot open the SQLite database ${path}: file is not a database`);
  });

  it('read-only takes memtables but no writes', async () => {
    const path = temporaryPath();
    await using writer = await connect(path);
    await writer.createTable('t', sb.memtable([{ n: 1 }, { n: 2 }]));
    await using reader = await connect(path, { readOnly: true });
    expect(await (await reader.table('t')).join(sb.memtable([{ n: 2 }]), 'n').execute()).toEqual([{ n: 2 }]);
    await expect(reader.insert('t', [{ n: 3 }])).rejects.toThrow('readonly');
  });
});

describe('a wrapped database', () => {
  it('is left open, with its settings and without temporary tables', async () => {
    const { con, column } = await existing();
    await con.execute(sb.memtable([{ n: 1 }]));
    await con.createTable('t', { n: 'int64' }, { overwrite: true });
    await con.createTable('scratch', { n: 'int64' }, { temp: true });
    await con.close();
    expect(column('SELECT name FROM temp.sqlite_master')).toEqual([]);
    expect(column('PRAGMA legacy_alter_table')).toEqual([0]);
  });

  it('that the application closed is a ConnectionError', async () => {
    const { con, database } = await existing();
    database.close();
    await expect(con.listTables()).rejects.toThrow(sb.ConnectionError);
  });

  it('shows attached databases', async () => {
    const { con } = await existing(
      "ATTACH ':memory:' AS other; CREATE TABLE other.t (n INT); INSERT INTO other.t VALUES (1)",
    );
    expect(await con.listDatabases()).toEqual(['main', 'other']);
    expect(await (await con.table('t', { database: 'other' })).execute()).toEqual([{ n: 1 }]);
  });
});

describe('a query without end', () => {
  it('streams, and leaving the loop frees its cursor', async () => {
    const { con, database } = await existing();
    for await (const batch of (await con.sql(ENDLESS)).stream()) if ((batch.at(-1)!.n! as number) > 5000) break;
    expect(() => database.exec('CREATE TABLE t (n INT)')).not.toThrow();
  });

  it('stops at a signal', async () => {
    const { con } = await existing();
    await expect((await con.sql(ENDLESS)).execute({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    expect(await con.rawSql('SELECT 1 AS n')).toEqual([{ n: 1 }]);
  });
});
