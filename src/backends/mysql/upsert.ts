import type { TableDescription } from '../../api/backend.js';
import { column } from '../../ir/leaves.js';
import { scan } from '../../ir/relations.js';
import { call } from '../../ir/values.js';
import type { Args } from '../../sql/dialect.js';
import { exactText } from './dialect/engine.js';
import { and, atom } from '../../sql/fragment.js';
import { types } from '../../types/data-type.js';
import { QueryError } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import type { Client } from '../shared/client.js';
import { DATUM_REQUEST } from '../shared/client.js';
import { valueColumn } from '../shared/staging.js';
import type { Statements } from '../shared/statements.js';
import { standardStatements } from '../shared/statements.js';
import { insertUnmatched, updateMatched } from '../shared/upsert.js';
import type { Write } from '../shared/write.js';
import { describeTable } from './catalog.js';
import { errnoOf } from './driver.js';

/** InnoDB reads the latest rows, and not its snapshot, only where it locks them. */
export const READ_LATEST = ' LOCK IN SHARE MODE';
/** As in a Galera cluster. */
const NO_NAMED_LOCKS = 1235;
const YIELD_AFTER_SECONDS = 2;
const TEXT_KINDS = ['string', 'unknown', 'json', 'uuid', 'array', 'map', 'struct'];

const stagedValue = (client: Client, write: Write, name: string): string =>
  `staged.${client.quote(valueColumn(write, name))}`;

/** The test that a staged row has the key of a row of the table, by code point and through the table's index. */
function keysMatch(client: Client, write: Write, key: readonly string[], native: TableDescription['native']): string {
  const { table, schema } = write;
  const origin = scan({ kind: 'table', ...table, owner: undefined, native }, schema);
  return client.write(context => {
    const tests = key.map(name => {
      const type = schema.typeOf(name);
      const stored = atom(`target.${client.quote(name)}`);
      const convert =
        type.kind === 'string' ? context.dialect.readColumn?.(type, native!.get(name), origin) : undefined;
      const args = [convert?.(stored, context) ?? stored, atom(stagedValue(client, write, name))];
      return context.dialect.rules.eq!(
        args as unknown as Args,
        call('eq', [column(name, type), column(name, type)]),
        context,
      );
    });
    return and(...tests).text;
  });
}

/** Two upserts would each lock the gap where the other's new key goes, so they take turns until their transactions end. */
async function takeTurn(client: Client, { table, signal, canRepeat }: Write): Promise<void> {
  const { transactions } = client;
  const database = table.namespace.length > 0 ? '?' : 'DATABASE()';
  const name = `CONCAT('spoonbill:upsert:', CRC32(LOWER(CONCAT(${database}, '.', ?))))`;
  const sql = `SELECT name, GET_LOCK(name, seconds), seconds FROM (SELECT ${name} AS name, @@innodb_lock_wait_timeout AS seconds) AS turn`;
  const params = [...table.namespace.slice(-1), table.name].map(value => ({ value, type: types.string }));
  const schema = Schema.parse({ name: 'string', isTaken: 'int32', seconds: 'int32' });
  const result = await client.fetch({ sql, params }, schema, { ...DATUM_REQUEST, signal }).catch((error: unknown) => {
    if (errnoOf(error) !== NO_NAMED_LOCKS) throw error;
  });
  if (!result) return;
  const [lock, isTaken, seconds] = result[0]!.columns.map(values => values[0]) as [string, number | null, number];
  if (!isTaken)
    throw new QueryError(`Another upsert into ${client.name(table)} has not ended after ${seconds} seconds.`);
  transactions.afterwards(() => client.run(`DO RELEASE_LOCK('${lock}')`));
  // The server cannot see a cycle of a named lock and a row lock, so one that can start again does not wait long.
  if (transactions.isOutermost && canRepeat && seconds > YIELD_AFTER_SECONDS) {
    transactions.afterwards(() => client.run(`SET SESSION innodb_lock_wait_timeout = ${seconds}`));
    await client.run(`SET SESSION innodb_lock_wait_timeout = ${YIELD_AFTER_SECONDS}`);
  }
}

/** ON DUPLICATE KEY would match on any unique index, and by its collation. */
export const upsertStatements: Partial<Statements> = {
  async upsert(client, write, key) {
    if (!write.table.temp) await takeTurn(client, write);
    await standardStatements.upsert(client, write, key);
  },
  async mergeSyntax(client, write, key) {
    const { native } = await describeTable(client, write.table);
    const target = `${client.name(write.table)} AS target`;
    const matches = keysMatch(client, write, key, native);
    return {
      value(name) {
        const value = atom(stagedValue(client, write, name));
        // Beside a stored value in a CASE, one of two collations must be explicit.
        const isText = TEXT_KINDS.includes(write.schema.typeOf(name).kind) && write.omissions?.has(name);
        return isText ? client.write(context => exactText(value, context).text) : value.text;
      },
      matches,
      update: (staged, changes) =>
        `UPDATE ${staged} AS staged JOIN ${target} ON ${matches} SET ${changes.map(([name, value]) => `target.${name} = ${value}`).join(', ')}`,
      unmatched: staged =>
        `FROM ${staged} AS staged LEFT JOIN ${target} ON ${matches} WHERE target.${client.quote(key[0]!)} IS NULL${READ_LATEST}`,
      deleteFrom: `DELETE target FROM ${target}`,
      needsIndex: !key.some(name => native!.get(name)!.indexed),
    };
  },
  async merge(client, given) {
    for (const part of given.parts) {
      await updateMatched(client, given, part);
      let merge = given;
      // An inner join can look rows up on either side, where an outer join may have to compare every pair.
      if (part.table) {
        const joined = `${part.sql} AS staged JOIN ${client.name(given.write.table)} AS target ON ${given.matches}`;
        await client.run(`DELETE staged FROM ${joined}`, given.write.signal);
        merge = { ...given, unmatched: staged => `FROM ${staged} AS staged` };
      }
      // An INSERT that leaves out a required column fails even if it has no rows.
      const [isAnyNew] = await client.strings(
        `SELECT 'yes' FROM DUAL WHERE EXISTS (SELECT 1 ${merge.unmatched(part.sql)})`,
      );
      if (isAnyNew) await insertUnmatched(client, merge, part);
    }
  },
};
