import fc from 'fast-check';
import * as sb from 'spoonbill';
import { expect, it } from 'vitest';
import { answerOf, difference } from '../agreement/answers.js';
import { pipelines, queryOf } from '../agreement/pipelines.js';
import { existing } from './support.js';

const RUNS = Number(process.env.SPOONBILL_RUNS ?? 60);
const SEED = Number(process.env.SPOONBILL_SEED ?? 1);

const TABLES = `
  CREATE TABLE t (id INTEGER PRIMARY KEY, k, i INT, j BIGINT, f REAL, m DECIMAL(10,2), g TEXT COLLATE NOCASE, s COLLATE RTRIM, b BOOLEAN, d DATE, ts DATETIME);
  CREATE TABLE u (id INTEGER PRIMARY KEY, k INT, j, f NUMERIC, m TEXT, g TEXT COLLATE RTRIM, d TEXT, ts TIMESTAMP);
  ${['k', 'i', 'f', 'm', 'g', 's', 'd', 'ts'].map(name => `CREATE INDEX t_${name} ON t (${name});`).join('\n')}
  ${['k', 'j', 'g'].map(name => `CREATE INDEX u_${name} ON u (${name});`).join('\n')}`;

/** A value as some other program might have written it. */
function stored(name: string, value: unknown, id: number): unknown {
  if (value === undefined) return null;
  if (typeof value === 'boolean') return Number(value);
  if (name === 'ts' && id % 2 === 0) return `${(value as string).replace(' ', 'T')}Z`;
  if (name === 'd' && id % 3 === 0) return `${value as string} 00:00:00`;
  return Number.isInteger(value) && id % 2 === 0 ? BigInt(value as number) : value;
}

it('gives the same answers from tables that another program made', { timeout: 600_000 }, async () => {
  const { con, database } = await existing(TABLES);
  await using duckdb = await sb.connect();
  const common = {
    id: '!int32',
    k: 'int32',
    j: 'int64',
    f: 'float64',
    m: 'decimal(10, 2)',
    g: 'string',
    d: 'date',
    ts: 'timestamp',
  };
  const { id, k, j, f, m, g, d, ts } = common;
  const tables = {
    t: await con.table('t', { schema: { id, k, i: 'int32', j, f, m, g, s: 'string', b: 'boolean', d, ts } }),
    u: await con.table('u', { schema: common }),
  };
  const memtable = (rows: Record<string, unknown>[], { schema }: { schema: object }) => {
    const name = 'b' in schema ? 't' : 'u';
    const names = Object.keys(schema);
    database.exec(`DELETE FROM ${name}`);
    const insert = database.prepare(`INSERT INTO ${name} VALUES (${names.map(() => '?')})`);
    rows.forEach((row, id) => insert.run(...names.map(column => stored(column, row[column], id))));
    return tables[name];
  };

  for (const pipeline of fc.sample(pipelines, { seed: SEED, numRuns: RUNS })) {
    const query = queryOf(pipeline, { ...sb, memtable });
    const fault = await Promise.all([answerOf(con, query), answerOf(duckdb, queryOf(pipeline))]).then(
      ([actual, expected]) => difference(actual, expected, query.columns, pipeline.ordered),
      String,
    );
    expect.soft(fault, pipeline.code).toBeUndefined();
  }
});
