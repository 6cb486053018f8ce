import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'spoonbill/sqlite';
import { onTestFinished } from 'vitest';
import { asDatabase, findDriver } from '../../src/backends/sqlite/find-driver.js';

/** The driver that `sb.connect` uses. `.ci/run` runs these suites with each. */
export const { name: DRIVER } = await findDriver();

const module = DRIVER === 'node:sqlite' ? process.getBuiltinModule(DRIVER) : await import(DRIVER);

/** The driver's own class, as an application uses it. */
export const NativeDatabase = module.DatabaseSync ?? module.default;

/** A database that another program made, with one API whatever the driver, and a connection that wraps it. */
export async function existing(script = '') {
  const native = new NativeDatabase(':memory:');
  const database = asDatabase(native);
  database.exec(script);
  const con = await connect(native);
  onTestFinished(async () => {
    await con.close();
    database.close();
  });
  const column = (sql: string) =>
    database
      .prepare(sql)
      .raw()
      .all()
      .map(([value]) => value);
  return { con, database, column };
}

export function temporaryPath(): string {
  const directory = mkdtempSync(join(tmpdir(), 'spoonbill-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return join(directory, 'data.sqlite');
}
