import type { Dialect } from '../../sql/dialect.js';
import { clickhouseDialect, wideClickhouseDialect } from './dialect/index.js';
import { legacyClickhouseDialect } from './dialect/legacy.js';
import { withoutSettings } from './dialect/without-settings.js';
import type { Client } from '../shared/client.js';
import type { Engine, Session } from '../shared/engine.js';
import { describeTable } from './catalog.js';
import { rowStatements } from './insert.js';
import { ClickHouseSession } from './session.js';
import type { Profile } from './settings.js';
import { clickhouseStatements } from './statements.js';
import type { Transport } from './transport.js';

/** The first year whose releases resolve names as the full dialect needs. */
const FULL_DIALECT_FROM = 24;
const MAX_IDLE = 8;

export class ClickHouseEngine implements Engine {
  readonly name: string;
  readonly dialect: Dialect;
  readonly retryDialect: Engine['retryDialect'];
  readonly sharesSessions: boolean;
  readonly temporaryTables: boolean;
  readonly keepsMemtables: boolean;
  readonly transactions = 'none';
  readonly statements: Engine['statements'];
  readonly describeTable = describeTable;
  private readonly idle: ClickHouseSession[] = [];

  constructor(
    private readonly transport: Transport,
    private readonly profile: Profile,
  ) {
    const isLegacy = profile.major < FULL_DIALECT_FROM;
    this.name = transport.name;
    const fitted = (dialect: Dialect): Dialect => (profile.isFixed ? withoutSettings(dialect) : dialect);
    this.dialect = isLegacy ? legacyClickhouseDialect : fitted(clickhouseDialect);
    this.temporaryTables = !profile.isFixed;
    this.retryDialect = isLegacy
      ? undefined
      : {
          dialect: fitted(wideClickhouseDialect),
          retries: error =>
            /Decimal math overflow|compare decimal number due to overflow|Int128 cannot be safely converted/.test(
              String(error),
            ),
        };
    this.keepsMemtables = transport.keepsSessions;
    this.sharesSessions = !transport.keepsSessions;
    this.statements = { ...clickhouseStatements(isLegacy), ...rowStatements(isLegacy) };
  }

  async acquire(): Promise<Session> {
    for (let reused; (reused = this.idle.pop()); reused.channel.close())
      if (!reused.channel.mayHaveExpired) return reused;
    const session: ClickHouseSession = new ClickHouseSession(
      await this.transport.open(this.profile.settings),
      this.dialect,
      broken => {
        if (broken || this.idle.length >= MAX_IDLE) session.channel.close();
        else this.idle.push(session);
      },
    );
    return session;
  }

  isDisconnection(error: unknown): boolean {
    return this.transport.isDisconnection(error);
  }

  deniesTemporary(error: unknown): boolean {
    return /readonly mode|Not enough privileges|ACCESS_DENIED|QUERY_IS_PROHIBITED/i.test(String(error));
  }

  listTables(client: Client, namespace: readonly string[]): Promise<string[]> {
    const database = namespace.length > 0 ? '{$1:String}' : 'currentDatabase()';
    // The names that start with a dot hold the rows of materialized views.
    return client.strings(
      `SELECT name FROM system.tables WHERE database = ${database} AND name NOT LIKE '.inner%'`,
      namespace,
    );
  }

  listDatabases(client: Client): Promise<string[]> {
    return client.strings(
      "SELECT name FROM system.databases WHERE lower(name) NOT IN ('system', 'information_schema')",
    );
  }

  async currentDatabase(client: Client): Promise<string> {
    return (await client.strings('SELECT currentDatabase()'))[0]!;
  }

  async close(): Promise<void> {
    for (const session of this.idle.splice(0)) session.channel.close();
    await this.transport.close();
  }
}
