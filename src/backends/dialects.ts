import { DataTypeError, didYouMean } from '../types/errors.js';
import type { Dialect } from '../sql/dialect.js';
import { clickhouseDialect } from './clickhouse/dialect/index.js';
import { duckdbDialect } from './duckdb/dialect/index.js';
import { heavydbDialect } from './heavydb/dialect/index.js';
import { mariadbDialect, mysqlDialect } from './mysql/dialect/index.js';
import { postgresDialect } from './postgres/dialect/index.js';
import { sqliteDialect } from './sqlite/dialect/index.js';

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
