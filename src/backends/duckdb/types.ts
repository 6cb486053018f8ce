import * as duck from '@duckdb/node-api';
import type { DuckDBType } from '@duckdb/node-api';
import { DuckDBTypeId as Id } from '@duckdb/node-api';
import type { TableDescription } from '../../api/backend.js';
import type { Options } from '../../ir/nodes.js';
import type { DataType } from '../../types/data-type.js';
import {
  arrayType,
  decimalType,
  mapType,
  MAX_PRECISION,
  nullable,
  structType,
  timestampType,
  types,
} from '../../types/data-type.js';
import { Schema } from '../../types/schema.js';
import { distinctNames } from '../shared/batches.js';
import { isStoredGeometry, nativeSrid, STORED_GEOMETRY } from './geo.js';

const SAME: readonly (readonly [DuckDBType, DataType])[] = [
  [duck.BOOLEAN, types.boolean],
  [duck.TINYINT, types.int8],
  [duck.SMALLINT, types.int16],
  [duck.INTEGER, types.int32],
  [duck.BIGINT, types.int64],
  [duck.UTINYINT, types.uint8],
  [duck.USMALLINT, types.uint16],
  [duck.UINTEGER, types.uint32],
  [duck.UBIGINT, types.uint64],
  [duck.FLOAT, types.float32],
  [duck.DOUBLE, types.float64],
  [duck.VARCHAR, types.string],
  [duck.UUID, types.uuid],
  [duck.BLOB, types.binary],
  [duck.DATE, types.date],
  [duck.TIME, types.time],
  [duck.TIMESTAMP, types.timestamp],
  [duck.TIMESTAMPTZ, timestampType('UTC')],
  [duck.INTERVAL, types.interval],
];

/** Types that a query casts as it reads them. A HUGEINT is nearly always the result of SUM. */
const NEAREST = new Map<Id, DataType>([
  [Id.HUGEINT, types.int64],
  [Id.UHUGEINT, types.uint64],
  [Id.ENUM, types.string],
  [Id.TIMESTAMP_S, types.timestamp],
  [Id.TIMESTAMP_MS, types.timestamp],
  [Id.TIMESTAMP_NS, types.timestamp],
  [Id.TIME_NS, types.time],
  [Id.SQLNULL, types.int32],
]);

/** Spoonbill's type for one of DuckDB's. `onCast` is called if a column of it must be cast to become that. */
export function typeFromDuck(type: DuckDBType, onCast: () => void = () => undefined): DataType {
  const inner = (held: DuckDBType): DataType => typeFromDuck(held, onCast);
  if (type.alias === 'JSON') return types.json;
  if (isStoredGeometry(type)) return types.geometry;
  if (type.typeId === Id.DECIMAL) return decimalType(type.width, type.scale);
  if (type.typeId === Id.LIST) return arrayType(inner(type.valueType));
  if (type.typeId === Id.MAP) return mapType(inner(type.keyType), inner(type.valueType));
  if (type.typeId === Id.STRUCT && !type.entryNames.includes('')) {
    return structType(type.entryNames.map((name, index) => [name, inner(type.entryTypes[index]!)]));
  }
  const same = SAME.find(([own]) => own.typeId === type.typeId);
  if (same) return same[1];
  onCast();
  return type.typeId === Id.ARRAY ? arrayType(inner(type.valueType)) : (NEAREST.get(type.typeId) ?? types.unknown);
}

/** The type that holds a value in a vector. */
export function typeToDuck(type: DataType): DuckDBType {
  switch (type.kind) {
    case 'decimal':
      return duck.DECIMAL(type.precision ?? 38, type.scale ?? 9);
    case 'timestamp':
      return type.zone ? duck.TIMESTAMPTZ : duck.TIMESTAMP;
    case 'array':
      return duck.LIST(typeToDuck(type.element));
    case 'map':
      return duck.MAP(typeToDuck(type.key), typeToDuck(type.value));
    case 'struct':
      return new duck.DuckDBStructType([...type.fields.keys()], [...type.fields.values()].map(typeToDuck));
    case 'geometry':
      return STORED_GEOMETRY;
    case 'null':
      return duck.INTEGER;
    default:
      return SAME.find(([, own]) => own.kind === type.kind)?.[0] ?? duck.VARCHAR;
  }
}

export function describeColumns(
  columns: {
    columnCount: number;
    columnName(index: number): string;
    columnType(index: number): DuckDBType;
  },
  declared?: Schema,
): TableDescription {
  const names = distinctNames(Array.from({ length: columns.columnCount }, (_, index) => columns.columnName(index)));
  const native = new Map<string, Options>();
  const columnTypes = names.map((name, index) => {
    const type = columns.columnType(index);
    const wanted = declared?.has(name) ? nullable(declared.typeOf(name)) : undefined;
    if ((type.typeId === Id.HUGEINT || type.typeId === Id.UHUGEINT) && wanted?.kind === 'decimal') {
      native.set(name, { cast: true });
      return wanted.precision === null ? decimalType(MAX_PRECISION, 0) : wanted;
    }
    if (type.typeId !== Id.GEOMETRY) return typeFromDuck(type, () => native.set(name, { cast: true }));
    native.set(name, { srid: nativeSrid(type) });
    return types.geometry;
  });
  return { schema: new Schema(names, columnTypes), native };
}
