import { DataTypeError, didYouMean } from '../../types/errors.js';
import type { Dialect } from '../dialect.js';
import { clickhouseDialect } from './clickhouse/index.js';
import { duckdbDialect } from './duckdb/index.js';
import { heavydbDialect } from './heavydb/index.js';
import { mariadbDialect, mysqlDialect } from './mysql/index.js';
import { postgresDialect } from './postgres/index.js';
import { sqliteDialect } from './sqlite/index.js';

const dialects = new Map<string, Dialect>(
  [duckdbDialect, postgresDialect, mysqlDialect, mariadbDialect, sqliteDialect, clickhouseDialect, heavydbDialect].map(
    dialect => [dialect.name, dialect],
  ),
);

const dialectNames = (): string[] => [...dialects.keys()];

/** A built-in dialect, or one that `defineDialect` has added. */
export function dialectNamed(name: string): Dialect {
  const dialect = dialects.get(name);
  if (dialect) return dialect;
  throw new DataTypeError(
    `There is no dialect ${JSON.stringify(name)}.${didYouMean(name, dialects.keys())} The dialects are ${dialectNames().join(', ')}.`,
  );
}

export function registerDialect(dialect: Dialect): void {
  if (dialects.has(dialect.name))
    throw new DataTypeError(`The dialect ${JSON.stringify(dialect.name)} already exists.`);
  dialects.set(dialect.name, dialect);
}
