/** An upsert, as a new copy of the table. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../shared/client.js';
import type { Target } from '../shared/engine.js';
import { dropQuietly } from '../shared/staging.js';
import type { Write } from '../shared/write.js';
import type { StoredColumn } from './session.js';
import { createScratch } from './statements.js';
import { parseStoredType } from './type-names.js';

type Tables = Record<'table' | 'staged' | 'next', Target>;

const plainColumn = (name: string, type: string): StoredColumn => ({
  name,
  stored: parseStoredType(type),
  origin: '',
  expression: '',
  comment: '',
});

/** In a staged row, a '1' for each column of the write's omissions that it leaves out, else a '0'. */
export const OMITTED = plainColumn('spoonbill_omitted', 'String');

/** The engines whose rows stay as they were written, so that two copies of a table can be compared. */
const KEEPS_ROWS = /^(MergeTree|\w*Log|Memory)$/;
const INSERT_WAIT_MS = 60_000;

const isWritten = ({ origin }: StoredColumn): boolean => origin === '' || origin === 'DEFAULT';

/** An INSERT of whole old rows. Their MATERIALIZED values are copied, since one such as now() would change. */
function copyRows(client: Client, columns: readonly StoredColumn[], to: Target, from: string): string {
  const kept = columns.filter(column => isWritten(column) || (column.origin === 'MATERIALIZED' && !to.temp));
  const names = kept.map(({ name }) => client.quote(name));
  const settings = kept.every(isWritten) ? '' : ' SETTINGS insert_allow_materialized_columns = 1';
  return `INSERT INTO ${client.name(to)} (${names.join(', ')})${settings} SELECT ${names.map(name => `_old.${name}`).join(', ')} FROM ${from}`;
}

const keysMatch = (client: Client, key: readonly string[]): string =>
  key.map(name => `_old.${client.quote(name)} = _new.${client.quote(name)}`).join(' AND ');

/** The rows of a table, as `_old`, whose key is not among the staged ones. */
const untouched = (client: Client, table: Target, staged: Target, key: readonly string[]): string =>
  `${client.name(table)} AS _old LEFT ANTI JOIN ${client.name(staged)} AS _new ON ${keysMatch(client, key)}`;

/** Fills `next` with the old rows that stay, the old rows that change, and the new rows. */
export async function mergeInto(
  client: Client,
  { table, staged, next }: Tables,
  columns: readonly StoredColumn[],
  { schema, omissions, signal }: Write,
  key: readonly string[],
): Promise<void> {
  const omitted = [...(omissions?.keys() ?? [])];
  const changed = (name: string): string => {
    const [old, given] = [`_old.${client.quote(name)}`, `_new.${client.quote(name)}`];
    const at = omitted.indexOf(name) + 1;
    if (at > 0) return `if(substring(_new.${OMITTED.name}, ${at}, 1) = '1', ${old}, ${given})`;
    return schema.has(name) ? given : old;
  };
  const insert = (names: readonly string[], value: (name: string) => string, from: string): string =>
    `INSERT INTO ${client.name(next)} (${names.map(client.quote).join(', ')}) SELECT ${names.map(value).join(', ')} FROM ${from}`;
  const [old, given] = [`${client.name(table)} AS _old`, `${client.name(staged)} AS _new`];
  const all = columns.filter(isWritten).map(({ name }) => name);
  const on = keysMatch(client, key);
  // In this order, a row with a staged key that someone inserts between two statements is not lost.
  for (const sql of [
    copyRows(client, columns, next, untouched(client, table, staged, key)),
    insert(schema.names, name => `_new.${client.quote(name)}`, `${given} LEFT ANTI JOIN ${old} ON ${on}`),
    insert(all, changed, `${old} JOIN ${given} ON ${on}`),
  ])
    await client.run(sql, signal);
}

/** Swaps the tables, and then brings over the rows that other programs inserted into the old one since it was copied. */
export async function keepingLateRows(
  client: Client,
  { table, staged, next }: Tables,
  columns: readonly StoredColumn[],
  key: readonly string[],
  engine: string | undefined,
  swapIn: (withOld?: () => Promise<void>) => Promise<void>,
): Promise<void> {
  if (engine === undefined || !KEEPS_ROWS.test(engine)) return swapIn();
  const values = columns.filter(isWritten).map(({ name }) => `_old.${client.quote(name)}`);
  const digest = `sipHash128(formatRowNoNewline('RowBinary', ${values.join(', ')}))`;
  const rows = untouched(client, next, staged, key);
  const copied = await createScratch(client, table, [
    plainColumn('digest', 'FixedString(16)'),
    plainColumn('copies', 'UInt64'),
  ]);
  try {
    await client.run(`INSERT INTO ${client.name(copied)} SELECT ${digest}, count() FROM ${rows} GROUP BY 1`);
    await swapIn(async () => {
      await waitForInserts(client, table);
      const [isLate] = await client.strings(
        `SELECT 'yes' FROM ${rows} HAVING count() > (SELECT sum(copies) FROM ${client.name(copied)})`,
      );
      if (!isLate) return;
      const kept = columns
        .filter(({ origin }) => origin !== 'EPHEMERAL')
        .map(({ name }) => `_old.${client.quote(name)} AS ${client.quote(name)}`);
      const numbered = `SELECT ${kept.join(', ')}, ${digest} AS _digest, row_number() OVER (PARTITION BY _digest) AS _copy FROM ${rows}`;
      const late = `(${numbered}) AS _old LEFT JOIN ${client.name(copied)} AS _copied ON _old._digest = _copied.digest WHERE _old._copy > ifNull(_copied.copies, 0)`;
      await client.run(copyRows(client, columns, table, late));
    });
  } finally {
    await dropQuietly(client, copied);
  }
}

/** An INSERT that began before the swap goes on writing to the old table. */
async function waitForInserts(client: Client, table: Target): Promise<void> {
  const running = (): Promise<string[]> =>
    client
      .strings(
        "SELECT query_id FROM system.processes WHERE query_kind = 'Insert' AND position(query, {$1:String}) > 0",
        [table.name],
      )
      // The account may not look.
      .catch(() => []);
  const deadline = Date.now() + INSERT_WAIT_MS;
  for (let earlier = await running(); earlier.length > 0 && Date.now() < deadline; await sleep(10))
    earlier = (await running()).filter(id => earlier.includes(id));
}
