/** Finds the types of the columns of tables, views and queries. */
import type { TableDescription, TableName } from '../../api/backend.js';
import type { Options } from '../../ir/nodes.js';
import type { Affinity, StoredColumn } from './dialect/columns.js';
import { qualifiedName, quoteWith } from '../../sql/names.js';
import type { DataType } from '../../types/data-type.js';
import { isNumeric, nullable, withNullable } from '../../types/data-type.js';
import { didYouMean } from '../../types/errors.js';
import { Schema } from '../../types/schema.js';
import { distinctNames } from '../shared/batches.js';

import {
  affinityOf,
  classOf,
  columnDefinition,
  notedTypes,
  typeNote,
  typeOfClasses,
  typeOfDeclared,
} from './column-types.js';
import type { Database, Prepared } from './driver.js';

const SAMPLED_VALUES = 1000;

export const quote = (name: string): string => quoteWith('"', name);

const rowsOf = <Row>(database: Database, sql: string, ...params: unknown[]): Row[] =>
  database
    .prepare(sql)
    .safeIntegers(false)
    .all(...params) as Row[];

interface Entry {
  schema: string;
  name: string;
  type: string;
  strict: number;
}

interface ColumnInfo {
  name: string;
  type: string;
  notnull: number;
  pk: number;
}

/** As SQLite resolves a name: temporary tables first, then the databases in the order of their attaching. */
function findTable(database: Database, { name, namespace }: TableName): Entry {
  const found = rowsOf<Entry>(database, 'SELECT schema, name, type, strict FROM pragma_table_list(?)', name).filter(
    entry => namespace.length === 0 || entry.schema.toLowerCase() === namespace.join('.').toLowerCase(),
  );
  const entry = found.find(({ schema }) => schema === 'temp') ?? found[0];
  if (entry) return entry;
  const others = rowsOf<Entry>(database, 'SELECT name FROM pragma_table_list').map(other => other.name);
  throw new Error(
    `There is no table ${JSON.stringify([...namespace, name].join('.'))}.${didYouMean(
      name,
      others.filter(other => other !== name),
    )}`,
  );
}

/** Whether anything in the database names a collation, which a view or a query may pass on. */
function hasCollations(database: Database): boolean {
  return rowsOf<{ name: string }>(database, 'SELECT name FROM pragma_database_list').some(
    ({ name }) =>
      rowsOf(
        database,
        `SELECT 1 FROM ${quote(name)}.sqlite_master WHERE type <> 'index' AND sql LIKE '%COLLATE%' LIMIT 1`,
      ).length > 0,
  );
}

export function describeTable(database: Database, table: TableName, declared: Schema | undefined): TableDescription {
  const { schema, name, type: kind, strict } = findTable(database, table);
  const isView = kind === 'view';
  const source = qualifiedName({ name, namespace: [schema] }, quote);
  const definition =
    rowsOf<{ sql: string }>(
      database,
      `SELECT sql FROM ${quote(schema)}.sqlite_master WHERE name = ? AND type IN ('table', 'view')`,
      name,
    )[0]?.sql ?? '';
  const columns = rowsOf<ColumnInfo>(
    database,
    'SELECT name, type, "notnull", pk FROM pragma_table_xinfo(?, ?) WHERE hidden <> 1',
    name,
    schema,
  );
  const indexed = rowsOf<{ name: string; origin: string }>(
    database,
    'SELECT info.name, list.origin FROM pragma_index_list(?, ?) AS list, pragma_index_info(list.name, ?) AS info',
    name,
    schema,
    schema,
  );
  // Any other primary key has an index of its own.
  const hasRowidKey = kind === 'table' && !indexed.some(({ origin }) => origin === 'pk');
  const noted = notedTypes(definition);
  const collated = isView ? hasCollations(database) : /COLLATE/i.test(definition);

  const native = new Map<string, Options>();
  const types = columns.map(column => {
    const isRowid = hasRowidKey && column.pk > 0;
    const own = noted.find(type =>
      definition.includes(isView ? `${quote(column.name)} ${typeNote(type)}` : columnDefinition(column.name, type)),
    );
    const isIndexed = kind !== 'table' || isRowid || indexed.some(entry => entry.name === column.name);
    if (own) {
      native.set(column.name, { indexed: isIndexed });
      return withNullable(own, !column.notnull);
    }
    const sample = (condition: string): Set<string> =>
      new Set(
        rowsOf<{ value: unknown }>(
          database,
          `SELECT typeof(${quote(column.name)}) AS value FROM ${source} WHERE typeof(${quote(column.name)}) ${condition} LIMIT ${SAMPLED_VALUES}`,
        ).map(row => row.value as string),
      );
    // A view's column is BLOB also where its parts disagree.
    const stated = isView && /^BLOB$/i.test(column.type) ? undefined : typeOfDeclared(column.type);
    const affinity = affinityOf(column.type);
    const wanted = declared?.has(column.name) ? nullable(declared.typeOf(column.name)) : undefined;
    const type =
      wanted && (!stated || canHold(affinity, wanted, () => sample("= 'text'").size > 0))
        ? wanted
        : (stated ?? typeOfClasses(sample("<> 'null'")));
    const isEnforced = type === stated && kind === 'table' && (isRowid || Boolean(strict));
    const isText = type.kind === 'string' && affinity === 'text';
    const details: StoredColumn = {
      ...(!isEnforced && !isText && { label: `${name}.${column.name}` }),
      collated: collated && isCollatable(type),
      indexed: isIndexed,
      affinity,
    };
    native.set(column.name, { ...details });
    return withNullable(type, !column.notnull && !isRowid);
  });
  return {
    schema: new Schema(
      columns.map(column => column.name),
      types,
    ),
    native,
  };
}

const isCollatable = ({ kind }: DataType): boolean => kind === 'string' || kind === 'unknown';

/** Whether a column of an affinity is where programs would keep values of a type. */
function canHold(affinity: Affinity, type: DataType, holdsText: () => boolean): boolean {
  if (affinity === 'text')
    return type.kind === 'decimal' || !(isNumeric(type) || type.kind === 'boolean' || type.kind === 'binary');
  if (affinity === 'none' || type.kind === 'decimal' || type.kind === 'timestamp' || type.kind === 'date') return true;
  if (type.kind === 'string') return holdsText();
  if (affinity === 'real') return type.kind === 'float64' || type.kind === 'float32';
  return affinity === 'numeric' || isNumeric(type) || type.kind === 'boolean';
}

/** The names of a statement's columns, and for each that comes straight from a table, its type there. */
export function columnsOf(
  database: Database,
  statement: Prepared,
): { names: string[]; types: (DataType | undefined)[] } {
  const columns = statement.columns();
  const notes = new Map<string, { definition: string; noted: DataType[] }>();
  const types = columns.map(({ database: schema, table, column, type }) => {
    if (schema === null || table === null) return undefined;
    const key = `${quote(schema)}.${table}`;
    if (!notes.has(key)) {
      const definition =
        rowsOf<{ sql: string }>(
          database,
          `SELECT sql FROM ${quote(schema)}.sqlite_master WHERE name = ? AND type = 'table'`,
          table,
        )[0]?.sql ?? '';
      notes.set(key, { definition, noted: notedTypes(definition) });
    }
    const { definition, noted } = notes.get(key)!;
    return noted.find(own => definition.includes(columnDefinition(column!, own))) ?? typeOfDeclared(type ?? '');
  });
  return { names: distinctNames(columns.map(column => column.name)), types };
}

/** The type that holds the values of one column of some rows. */
export function typeOfValues(rows: readonly unknown[][], index: number): DataType {
  const classes = new Set<string>();
  for (const row of rows) if (row[index] !== null) classes.add(classOf(row[index]));
  return typeOfClasses(classes);
}

/** SQLite has no type for a computed column, so where none is declared the query's first rows are read. */
export function describeQuery(
  database: Database,
  statement: Prepared,
  params: readonly unknown[],
  declared: Schema | undefined,
): TableDescription {
  if (!statement.reader || !statement.readonly) return { schema: new Schema([], []) };
  const { names, types: stated } = columnsOf(database, statement);
  const known = names.map((name, index) => (declared?.has(name) ? nullable(declared.typeOf(name)) : stated[index]));
  const rows: unknown[][] = [];
  if (!declared && known.includes(undefined))
    for (const row of statement.iterate(...params)) if (rows.push(row) >= SAMPLED_VALUES) break;
  const types = known.map((type, index) => type ?? typeOfValues(rows, index));
  const collated = /COLLATE/i.test(statement.source) || hasCollations(database);
  const detailsOf = (name: string, type: DataType): StoredColumn => ({
    label: `The query's column ${name}`,
    collated: collated && isCollatable(type),
    indexed: true,
  });
  return {
    schema: new Schema(names, types),
    native: new Map(names.map((name, index) => [name, { ...detailsOf(name, types[index]!) }])),
  };
}
