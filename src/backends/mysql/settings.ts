import { exactCollation } from './dialect/engine.js';
import { DATUM_REQUEST } from '../shared/client.js';
import type { Client } from '../shared/client.js';
import type { Setting } from '../shared/engine.js';
import { assignedNames } from '../shared/raw-effects.js';
import type { DriverConnection } from './driver.js';
import { hasTransaction, rowsOf, send } from './driver.js';

export type Flavor = 'mysql' | 'mariadb';

const MEGABYTE = 2 ** 20;

/** Every session variable that a result could depend on, with its value as SQL. */
function settingsFor(flavor: Flavor): Record<string, string | number> {
  const common = {
    character_set_client: "'utf8mb4'",
    character_set_results: "'utf8mb4'",
    collation_connection: `'${exactCollation(flavor)}'`,
    sql_mode: "'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO'",
    time_zone: "'+00:00'",
    lc_time_names: "'en_US'",
    div_precision_increment: 4,
    group_concat_max_len: 1024 * MEGABYTE,
    // A sort reads only this much of a text, and needs room for fifteen rows of keys.
    max_sort_length: 65_536,
    sort_buffer_size: 32 * MEGABYTE,
    sql_select_limit: '18446744073709551615',
    sql_auto_is_null: 0,
    sql_safe_updates: 0,
    // The server drops a client that reads a stream slowly.
    net_write_timeout: 86_400,
  };
  if (flavor === 'mysql') return { ...common, cte_max_recursion_depth: 2 ** 32 - 1, windowing_use_high_precision: 1 };
  return {
    ...common,
    max_error_count: 1024,
    default_regex_flags: "''",
    max_recursive_iterations: 2 ** 32 - 1,
    // Hash joins are off by default, and at the levels up to 4 they replace look-ups in an index.
    join_cache_level: 8,
    join_buffer_size: 32 * MEGABYTE,
    join_buffer_space_limit: 256 * MEGABYTE,
    // The subquery cache takes 'a' and 'A' in a case-insensitive column for one key.
    optimizer_switch: "'subquery_cache=off,join_cache_bka=on,mrr=off'",
  };
}

function asSql(value: unknown): string {
  if (value === null) return 'NULL';
  const text = String(value);
  return /^\d+(\.\d+)?$/.test(text) ? text : `'${text.replaceAll("'", "''")}'`;
}

const assignments = (entries: readonly (readonly [string, unknown])[]): string =>
  `SET SESSION ${entries.map(([name, value]) => `${name} = ${String(value)}`).join(', ')}`;

/** Prepares a connection that only this backend uses. */
export async function applySettings(connection: DriverConnection, flavor: Flavor, isReadOnly: boolean): Promise<void> {
  await send(connection, assignments(Object.entries({ ...settingsFor(flavor), autocommit: 1 })));
  if (isReadOnly) await send(connection, 'SET SESSION TRANSACTION READ ONLY');
}

/** Whether a user's statement may change a variable that results depend on. */
export function changesSettings(sql: string, flavor: Flavor): boolean {
  const names = [...Object.keys(settingsFor(flavor)), 'autocommit', 'names', 'charset', 'character\\s+set'];
  return new RegExp(
    `^(?:\\s|(?:--|#).*\\n|/\\*M?!\\d*|/\\*[^]*?\\*/)*SET\\b[^]*\\b(?:${names.join('|')})\\b`,
    'i',
  ).test(sql);
}

/** Prepares an application's connection, and gives the statement that puts every setting back. */
export async function borrowSettings(connection: DriverConnection, flavor: Flavor): Promise<string> {
  const settings = { ...settingsFor(flavor), autocommit: 1 };
  const names = Object.keys(settings);
  const [values] = await rowsOf(connection, `SELECT ${names.map(name => `@@SESSION.${name}`).join(', ')} LIMIT 1`);
  const inTransaction = await hasTransaction(connection, false);
  // Turning autocommit on would commit.
  const count = names.length - Number(inTransaction);
  const written = values!.map(asSql);
  await send(connection, assignments(Object.entries(settings).slice(0, count)));
  return assignments(names.slice(0, count).map((name, index) => [name, written[index]]));
}

/** A value may be computed from what only this session has, so the others get its result. They keep autocommit. */
export async function settingsToRepeat(client: Client, setting: Setting): Promise<Setting[]> {
  const { sql } = setting.statement;
  if (!/^SET\b[^]*=/i.test(sql)) return [setting];
  const settings: Setting[] = [];
  for (const name of assignedNames(sql).filter(assigned => assigned !== 'autocommit')) {
    // What only looks like an assignment is no variable.
    const result = await client
      .raw({ sql: `SELECT CAST(@@SESSION.${name} AS CHAR)`, params: [] }, DATUM_REQUEST)
      .catch(() => undefined);
    const value = result?.batches[0]!.columns[0]![0];
    if (result) settings.push({ name, statement: { sql: assignments([[name, asSql(value)]]), params: [] } });
  }
  return settings;
}
