import type { Context, Dialect } from '../../../sql/dialect.js';

/** What differs between installations of PostgreSQL. */
export interface Server {
  /** Whether the database's own collation sorts by code point, so that its indexes serve ranges and orders of text. */
  readonly sortsByCodePoint: boolean;
  /** The collation whose `upper` and `lower` come nearest to Unicode's simple mapping. */
  readonly caseCollation: string;
  /** The schema of the pgcrypto extension, where it is installed. */
  readonly pgcrypto: string | undefined;
  /** The schema of PostGIS, where it is installed; '' if it is on the search path. */
  readonly postgis: string | undefined;
}

/** What SQL may assume when it is written for no server in particular. */
export const ANY_SERVER: Server = {
  sortsByCodePoint: false,
  caseCollation: 'und-x-icu',
  pgcrypto: undefined,
  postgis: '',
};

export interface PostgresDialect extends Dialect {
  readonly server: Server;
}

export const serverOf = (context: Context): Server => (context.dialect as PostgresDialect).server;
