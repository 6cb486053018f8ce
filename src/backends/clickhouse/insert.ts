/** Writes rows to existing tables without transactions: they are whole in a staging table before any is seen. */
import type { Omissions } from '../../api/backend.js';
import { ownTableName } from '../../api/temporary.js';
import { types } from '../../types/data-type.js';
import { QueryError, UnsupportedOperationError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import type { Target } from '../shared/engine.js';
import { insertInGroups } from '../shared/sparse.js';
import { badKey, checkKeys, dropQuietly } from '../shared/staging.js';
import type { Statements } from '../shared/statements.js';
import { inTurn } from '../shared/turns.js';
import type { Write } from '../shared/write.js';
import { engineOf, storedColumns } from './catalog.js';
import { fillExactly } from './convert-stored.js';
import { keepingLateRows, mergeInto, OMITTED } from './merge.js';
import type { StoredColumn } from './session.js';
import { createScratch, createTemporary, swap } from './statements.js';
import { withTableLock } from './table-lock.js';

/** The engines whose rows belong to the one table, so that a copy of it can take its place. */
export const SELF_CONTAINED = /^((?!Replicated|Shared)\w*MergeTree|\w*Log|Memory)$/;
/** A server writes this many rows as one block. */
const BLOCK_ROWS = 1_000_000;

export function rowStatements(isLegacy: boolean): Partial<Statements> {
  /** A swap would lose the rows of a write that ran beside it, so those of one connection take turns. */
  const queue = {};

  /** Runs `work` on a table that holds the rows with the target's own types, and the defaults of what they leave out. */
  async function withStaged(
    client: Client,
    write: Write,
    columns: readonly StoredColumn[],
    work: (staged: Target) => Promise<void>,
  ): Promise<void> {
    const { schema, omissions } = write;
    const written = columns.filter(({ name }) => schema.has(name));
    // A default may be computed from any other column.
    const staged = await createScratch(client, write.table, omissions ? [...columns, OMITTED] : written, {
      isLegacy,
      hasDefaults: Boolean(omissions),
    });
    try {
      if (omissions) await fillSparse(client, staged, write, omissions);
      else if (!write.isQuery || isLegacy) await write.fill(client, staged);
      else await fillExactly(client, staged, written, write);
      await work(staged);
    } finally {
      await dropQuietly(client, staged);
    }
  }

  function copy(client: Client, { schema, signal }: Write, staged: Target, to: Target): Promise<void> {
    const names = schema.names.map(client.quote).join(', ');
    return client.run(`INSERT INTO ${client.name(to)} (${names}) SELECT ${names} FROM ${client.name(staged)}`, signal);
  }

  /** Has `fill` fill an empty copy of the table, and then call the swap that it is given. */
  function replace(
    client: Client,
    { table, signal }: Write,
    columns: readonly StoredColumn[],
    fill: (next: Target, swapIn: (withOld?: () => Promise<void>) => Promise<void>) => Promise<void>,
  ): Promise<void> {
    const next: Target = { ...table, name: ownTableName('staged') };
    const work = async (): Promise<void> => {
      try {
        await (table.temp
          ? createTemporary(client, next, columns)
          : client.run(`CREATE TABLE ${client.name(next)} AS ${client.name(table)}`));
        await fill(next, withOld => swap(client, next, table, isLegacy, withOld));
      } finally {
        await dropQuietly(client, next);
      }
    };
    return inTurn(queue, table, () => (table.temp || isLegacy ? work() : withTableLock(client, table, signal, work)));
  }

  return {
    async insert(client, write) {
      const direct = (): Promise<void> => inTurn(queue, write.table, () => write.fill(client, write.table));
      if (!write.omissions && (write.length ?? Infinity) <= BLOCK_ROWS) return direct();
      let isStaged = false;
      try {
        await withStaged(client, write, await storedColumns(client, write.table, true), staged => {
          isStaged = true;
          return inTurn(queue, write.table, () => copy(client, write, staged, write.table));
        });
      } catch (error) {
        // An account that may only insert has its rows gathered in this process.
        if (isStaged || !(error instanceof QueryError) || !client.engine.deniesTemporary?.(error.cause)) throw error;
        const { table, schema, omissions, signal } = write;
        const rows = await write.collect(client);
        await (omissions ? insertInGroups(client, table, { schema, rows, omissions, signal }, false) : direct());
      }
    },

    async overwrite(client, write) {
      await replaceableEngine(client, write.table, 'insert with overwrite');
      const columns = await storedColumns(client, write.table, true);
      await withStaged(client, write, columns, staged =>
        replace(client, write, columns, async (next, swapIn) => {
          await copy(client, write, staged, next);
          await swapIn();
        }),
      );
    },

    async upsert(client, write, key) {
      const { table, omissions } = write;
      if (isLegacy) throw new UnsupportedOperationError('upsert', client.engine.name, 'the server is too old');
      const engine = await replaceableEngine(client, table, 'upsert');
      const columns = await storedColumns(client, table, true);
      if (key.some(name => omissions?.has(name))) throw badKey(key);
      await withStaged(client, write, columns, async staged => {
        await checkKeys(client, staged, key);
        await replace(client, write, columns, async (next, swapIn) => {
          const tables = { table, staged, next };
          await mergeInto(client, tables, columns, write, key);
          await keepingLateRows(client, tables, columns, key, engine, swapIn);
        });
      });
    },
  };
}

async function fillSparse(client: Client, staged: Target, write: Write, omissions: Omissions): Promise<void> {
  const { columns, length } = await write.collect(client);
  const masks = [...omissions.values()];
  const flags = Array.from({ length }, (_, row) => masks.map(mask => mask[row]).join(''));
  const schema = Schema.of([...write.schema.entries(), [OMITTED.name, types.string]]);
  const rows = { length, columns: [...columns, flags] };
  await insertInGroups(client, staged, { schema, rows, omissions, signal: write.signal }, false);
}

/** The name of the table's engine, if a copy of the table can take its place. */
async function replaceableEngine(client: Client, table: Target, operation: string): Promise<string | undefined> {
  const engine = table.temp ? undefined : await engineOf(client, table);
  if (engine === undefined || SELF_CONTAINED.test(engine)) return engine;
  throw new UnsupportedOperationError(
    operation,
    client.engine.name,
    `the rows of a ${engine} table cannot be replaced in one step`,
  );
}
