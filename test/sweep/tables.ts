/** A round's table: two columns for each pool, stored in each of the ways that a table can come to be. */
import type * as sb from 'spoonbill';
import { BACKEND, RELATION } from '../../src/api/node-key.js';
import { wrapTable } from '../../src/api/wrappers.js';
import { column } from '../../src/ir/leaves.js';
import type { Column, Relation } from '../../src/ir/nodes.js';
import { scan } from '../../src/ir/relations.js';
import { memorySource } from '../../src/ir/sources.js';
import { castTo } from '../../src/ir/values.js';
import { mapColumns } from '../../src/sql/lower/columns.js';
import { formatType, required, types, withNullable } from '../../src/types/data-type.js';
import type { Datum } from '../../src/types/datum.js';
import { Schema } from '../../src/types/schema.js';
import type { Random } from './random.js';
import type { Pool } from './values.js';
import { ALL_POOLS, drawValue, typeOf } from './values.js';

export const ROWS = 12;
export const ID = column('id', required(types.int32));
export const GROUP = column('part', types.int32);

export interface Data {
  readonly columns: ReadonlyMap<Pool, readonly Column[]>;
  /** By the column's name. */
  readonly values: ReadonlyMap<string, readonly Datum[]>;
}

export function drawData(random: Random): Data {
  const rows = (make: (row: number) => Datum) => random.many(ROWS, ROWS, make);
  const values = new Map([
    [ID.name, rows(row => row)],
    [GROUP.name, rows(() => random.pick([1, 1, 1, 2, 2, 3, null]))],
  ]);
  const columnsFor = (pool: Pool, index: number): [Pool, Column[]] => {
    const drawn: Datum[] = [];
    // Values repeat, so that comparisons and groups meet equal ones.
    const draw = () =>
      drawn[drawn.push(drawn.length > 0 && random.chance(0.25) ? random.pick(drawn) : drawValue(random, pool)) - 1]!;
    const pair = [true, random.chance(0.5)].map((isNullable, side) => {
      const made = column(`c${index}${'ab'[side]}`, withNullable(typeOf(pool), isNullable));
      values.set(
        made.name,
        rows(() => (isNullable && random.chance(0.15) ? null : draw())),
      );
      return made;
    });
    return [pool, pair];
  };
  return { columns: new Map(ALL_POOLS.map(columnsFor)), values };
}

export function memtableOf({ values }: Data, columns: readonly Column[]): Relation {
  const schema = Schema.of(columns.map(({ name, type }) => [name, type]));
  return scan(
    memorySource(
      columns.map(({ name }) => values.get(name)!),
      ROWS,
    ),
    schema,
  );
}

/** Other programs' spellings of each type. */
// prettier-ignore
const NATIVE_TYPES: Record<string, Record<string, readonly string[]>> = {
  duckdb: {
    int64: ['HUGEINT'], uint64: ['UHUGEINT'], string: ['VARCHAR COLLATE NOCASE', 'VARCHAR COLLATE NOACCENT', 'VARCHAR COLLATE de'],
    json: ['JSON'], 'decimal(38, 0)': ['HUGEINT'], 'array<string>': ['TEXT[]'],
  },
  sqlite: {
    boolean: ['BOOLEAN'], int64: ['INTEGER', 'BIGINT'], int32: ['INT'], float64: ['REAL', 'DOUBLE'], binary: ['BLOB'], date: ['DATE'],
    string: ['TEXT COLLATE NOCASE', 'VARCHAR(40) COLLATE RTRIM'], time: ['TIME'], timestamp: ['DATETIME'], json: ['TEXT'],
    'decimal(10, 2)': ['DECIMAL(10, 2)', 'NUMERIC(10, 2)'],
  },
  postgres: {
    string: ['varchar(40)', 'text COLLATE "und-x-icu"', 'text COLLATE "POSIX"'], json: ['jsonb'], decimal: ['numeric'],
    int16: ['smallint'], float32: ['real'], 'array<string>': ['varchar[]', 'text[] COLLATE "und-x-icu"'], interval: ['interval(6)'],
  },
  mysql: {
    boolean: ['BOOLEAN'], int32: ['INT'], uint8: ['TINYINT UNSIGNED'], uint32: ['INT UNSIGNED'], uint64: ['BIGINT UNSIGNED'], json: ['JSON'],
    string: ['VARCHAR(40) COLLATE utf8mb4_general_ci', 'TEXT COLLATE utf8mb4_unicode_ci', 'VARCHAR(40) COLLATE utf8mb4_bin'],
    float32: ['FLOAT'], binary: ['VARBINARY(16)', 'BLOB'], date: ['DATE'], time: ['TIME(6)'], timestamp: ['DATETIME(6)'],
  },
  chdb: {
    string: ['LowCardinality(?String)'], int32: ['?Int32'], 'decimal(10, 2)': ['?Decimal(10, 2)'], timestamp: ['?DateTime64(6)'],
    'array<string>': ['Array(LowCardinality(Nullable(String)))'], 'array<int64>': ['Array(Nullable(Int64))'], date: ['?Date32'],
    'map<string, int64>': ['Map(LowCardinality(String), Nullable(Int64))'], 'decimal(38, 0)': ['?Int128'],
  },
};

function nativeType(backend: string, { type }: Column, random: Random): string | undefined {
  const choices = NATIVE_TYPES[backend === 'pglite' ? 'postgres' : backend]?.[type.name];
  const name = choices && random.pick(choices);
  if (!name || backend !== 'chdb') return name && name + (type.nullable ? '' : ' NOT NULL');
  if (type.nullable && !name.includes('?')) return undefined;
  return name.replace(/\?(\w+(\([^)]*\))?)/, type.nullable ? 'Nullable($1)' : '$1');
}

export type Storage = 'memtable' | 'created' | 'native';

/** Stores the columns under `name`, and gives the table. */
export async function store(
  con: sb.Connection,
  backend: string,
  name: string,
  rows: Relation,
  storage: Storage,
  random: Random,
): Promise<Relation> {
  const source = wrapTable<sb.Table>(rows);
  const entries = rows.schema.entries();
  const schema = Object.fromEntries(entries.map(([own, type]) => [own, formatType(type)]));
  // A decimal of any size opens with the size that the engine has given it.
  const opened = async () =>
    mapColumns((await con.table(name, { schema } as object))[RELATION]().relation, own =>
      castTo(own, rows.schema.typeOf(own.name)),
    );
  if (storage === 'created' || backend === 'memory')
    return con.createTable(name, source, { overwrite: true }).then(opened);
  const native = new Map(entries.map(([own, type]) => [own, nativeType(backend, column(own, type), random)]));
  await con.createTable(name, source.select(entries.flatMap(([own]) => (native.get(own) ? [] : [own]))).limit(0), {
    overwrite: true,
  });
  const added = [...native].flatMap(([own, type]) => (type ? [`ADD COLUMN ${own} ${type}`] : []));
  // These two add one column at a time, and none that cannot be NULL.
  if (backend === 'duckdb' || backend === 'sqlite')
    for (const one of added) await con.rawSql(`ALTER TABLE ${name} ${one.replace(' NOT NULL', '')}`);
  else await con.rawSql(`ALTER TABLE ${name} ${added.join(', ')}`);
  const stored = await con[BACKEND].describeTable({ name, namespace: [] }, rows.schema);
  await con[BACKEND].insert(
    { name, namespace: [] },
    new Schema(
      rows.schema.names,
      rows.schema.names.map(own => stored.schema.typeOf(own)),
    ),
    { kind: 'query', relation: rows, request: { params: new Map(), signal: undefined, decode: 'datum' } },
    {},
  );
  return opened();
}
