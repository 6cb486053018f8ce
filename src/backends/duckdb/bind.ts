import type { DuckDBPreparedStatement, DuckDBType, DuckDBValue } from '@duckdb/node-api';
import * as duck from '@duckdb/node-api';
import { GEOMETRY_FIELD } from './dialect/geo.js';
import type { Integer } from '../../types/calendar.js';
import { formatTimestamp } from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { isFloat } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { fromHex } from '../../types/hex.js';
import type { Statement } from '../shared/engine.js';
import { STORED_GEOMETRY } from './geo.js';

/** The statement casts each placeholder to its type, so text will do for most values. */
export function bindParams(prepared: DuckDBPreparedStatement, params: Statement['params']): void {
  params.forEach(({ value, type }, index) => {
    if (value === null) prepared.bindNull(index + 1);
    else if (typeof value === 'string' && type.kind !== 'geometry') prepared.bindVarchar(index + 1, value);
    else if (type.kind === 'int32') prepared.bindInteger(index + 1, value as number);
    else if (type.kind === 'int64') prepared.bindBigInt(index + 1, BigInt(value as Integer));
    else prepared.bindValue(index + 1, carried(value, type), carrier(type));
  });
}

function carrier(type: DataType): DuckDBType {
  if (type.kind === 'geometry') return STORED_GEOMETRY;
  if (type.kind === 'array') return duck.LIST(carrier(type.element));
  if (type.kind === 'map') return duck.MAP(carrier(type.key), carrier(type.value));
  if (type.kind === 'struct')
    return new duck.DuckDBStructType([...type.fields.keys()], [...type.fields.values()].map(carrier));
  return type.kind === 'binary' ? duck.BLOB : isFloat(type) ? duck.DOUBLE : duck.VARCHAR;
}

function carried(value: Datum, type: DataType): DuckDBValue {
  if (value === null) return null;
  switch (type.kind) {
    case 'array':
      return duck.listValue((value as Datum[]).map(item => carried(item, type.element)));
    case 'map':
      return duck.mapValue(
        Array.from(value as Map<Datum, Datum>, ([key, item]) => ({
          key: carried(key, type.key),
          value: carried(item, type.value),
        })),
      );
    case 'struct':
      return duck.structValue(
        Object.fromEntries(
          [...type.fields].map(([name, field]) => [
            name,
            carried((value as Record<string, Datum>)[name] ?? null, field),
          ]),
        ),
      );
    case 'geometry':
      return duck.structValue({ [GEOMETRY_FIELD]: duck.blobValue(fromHex(value as string)) });
    case 'binary':
      return duck.blobValue(value as Uint8Array);
    case 'timestamp':
      return `${formatTimestamp(value as Integer)}${type.zone ? '+00' : ''}`;
    case 'interval': {
      const { months, days, microseconds } = value as Interval;
      return `${months} months ${days} days ${microseconds} microseconds`;
    }
    default:
      return isFloat(type) ? (value as number) : String(value);
  }
}
