import { deepStrictEqual, strictEqual } from 'node:assert';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { DuckDBDateValue, DuckDBInstance } from '@duckdb/node-api';
import * as sb from 'spoonbill';
import { connect } from 'spoonbill/duckdb';
import { race, report } from '../harness.js';
import { sampleQuery, sampleSchema } from '../support/sample-table.js';

const ROWS = 1_000_000;
const LOOKUPS = 2000;

/** A driver's value in the form that Spoonbill gives. */
function ourForm(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString().slice(0, 10);
  if (value instanceof DuckDBDateValue) return String(value);
  return typeof value === 'bigint' ? Number(value) : value;
}

function checkCells(ours: readonly object[], theirs: readonly object[]): void {
  strictEqual(ours.length, theirs.length);
  ours.forEach((part, index) => {
    const expected = Object.values(theirs[index]!);
    Object.values(part).forEach((value, at) => strictEqual(value, ourForm(expected[at])));
  });
}

const checkColumns = (ours: object, theirs: object): void => checkCells(Object.values(ours), Object.values(theirs));

export async function run(): Promise<void> {
  const instance = await DuckDBInstance.create();
  const driver = await instance.connect();
  const con = await connect(instance);
  await driver.run(`CREATE TABLE sample AS ${sampleQuery(ROWS)}`);
  const sample = await con.table('sample', { schema: sampleSchema });
  const read = (columns = '*') => driver.run(`SELECT ${columns} FROM sample`);

  const objects = await race({
    ours: () => sample.execute(),
    theirs: async () => (await read()).getRowObjectsJS(),
    check: checkCells,
  });
  report('1M rows from DuckDB to objects', '`getRowObjectsJS`', objects, 1 / 4);

  const columns = await race({
    ours: () => sample.toColumns(),
    theirs: async () => (await read()).getColumnsObject(),
    check: checkColumns,
  });
  report('1M rows from DuckDB to columns', '`getColumnsObject`', columns, 1 / 4);

  const numbers = sample.select('id', 'price', 'big');
  const typed = await race({
    ours: () => numbers.toColumns({ typedArrays: true }),
    theirs: async () => (await read('id, price, big')).getColumnsObject(),
    check: checkColumns,
  });
  report('the numeric columns alone, as typed arrays', '`getColumnsObject`', typed, 1 / 20);
  const undecoded = await race({
    ours: () => numbers.toColumns({ typedArrays: true }),
    theirs: async () => (await read('id, price, big')).fetchAllChunks(),
    check: ({ id }, chunks) =>
      strictEqual(
        id.length,
        chunks.reduce((count, chunk) => count + chunk.rowCount, 0),
      ),
  });
  report('the same typed arrays', 'the query and its chunks, with nothing decoded', undecoded);

  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const rows = await sample.execute();
  await new Promise(resolve => setTimeout(resolve, 5));
  delay.disable();
  report('the longest stall of the event loop meanwhile', 'the whole read', {
    ours: delay.max / 1e6,
    theirs: objects.ours,
  });

  const load = await race({
    ours: () => con.createTable('ours', sb.memtable(rows, { schema: sampleSchema }), { overwrite: true }),
    async theirs() {
      await driver.run(
        'CREATE OR REPLACE TABLE theirs (id INTEGER NOT NULL, price DOUBLE NOT NULL, name VARCHAR NOT NULL, day DATE NOT NULL, big BIGINT NOT NULL)',
      );
      const appender = await driver.createAppender('theirs');
      for (const { id, price, name, day, big } of rows) {
        appender.appendInteger(id);
        appender.appendDouble(price);
        appender.appendVarchar(name);
        appender.appendDate(new DuckDBDateValue(Date.parse(day) / 86_400_000));
        appender.appendBigInt(BigInt(big));
        appender.endRow();
      }
      appender.closeSync();
    },
    check: async () =>
      deepStrictEqual(
        await con.rawSql('(FROM ours EXCEPT ALL FROM theirs) UNION ALL (FROM theirs EXCEPT ALL FROM ours)'),
        [],
      ),
  });
  report('1M row objects into DuckDB', 'the appender, value by value', load, 1 / 2);

  await driver.run('ALTER TABLE sample ADD PRIMARY KEY (id)');
  const lookup = sample.filter(c => c.id.eq(sb.param('!int32', 'id')));
  const prepared = await driver.prepare('SELECT * FROM sample WHERE id = $1');
  const repeat = async (find: (id: number) => Promise<object[]>): Promise<object[]> => {
    const found = [];
    for (let index = 0; index < LOOKUPS; index++) found.push(...(await find((index * 7919) % ROWS)));
    return found;
  };
  const point = await race({
    ours: () => repeat(id => lookup.execute({ params: { id } })),
    theirs: () =>
      repeat(async id => {
        prepared.bindInteger(1, id);
        return (await prepared.run()).getRowObjectsJS();
      }),
    check: checkCells,
  });
  report(`${LOOKUPS} point lookups on DuckDB`, 'a prepared statement', point, 1.2);
  await con.close();
}
