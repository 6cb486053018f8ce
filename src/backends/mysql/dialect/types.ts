import type { Integer } from '../../../types/calendar.js';
import { formatTimestamp } from '../../../types/calendar.js';
import type { DataType } from '../../../types/data-type.js';
import { isInteger, isNested } from '../../../types/data-type.js';
import type { Datum, Interval } from '../../../types/datum.js';
import { toHex } from '../../../types/datum.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast } from '../../../sql/fragment.js';
import { number } from '../../../sql/rules/operands.js';
import { isMariaDb } from './engine.js';
import { geometryLiteral } from './geo.js';
import { INTERVAL_TYPE, intervalLiteral } from './intervals.js';
import { nestedText } from './nested-text.js';

const CAST_NAMES: Partial<Record<DataType['kind'], string>> = {
  null: 'SIGNED',
  boolean: 'SIGNED',
  uint64: 'UNSIGNED',
  // A FLOAT prints only six digits, so a float32 is held as the DOUBLE of the same value.
  float32: 'DOUBLE',
  float64: 'DOUBLE',
  string: 'CHAR',
  unknown: 'CHAR',
  uuid: 'CHAR',
  json: 'CHAR',
  binary: 'BINARY',
  date: 'DATE',
  time: 'TIME(6)',
  timestamp: 'DATETIME(6)',
  interval: INTERVAL_TYPE,
  geometry: 'GEOMETRY',
};

export function typeName(type: DataType, context: Context): string {
  if (type.kind === 'decimal') {
    if (!isMariaDb(context) && type.scale! > 30) context.unsupported(`The type ${type.name}`, 'its scale is over 30');
    return `DECIMAL(${type.precision ?? 65}, ${type.scale ?? 30})`;
  }
  return CAST_NAMES[type.kind] ?? (isNested(type) ? 'CHAR' : 'SIGNED');
}

const utf8 = new TextEncoder();

export const hexLiteral = (text: string): string => `X'${toHex(utf8.encode(text))}'`;

/** What a backslash means depends on the session's `sql_mode`, so text that needs one is written in hexadecimal. */
export const quoteText = (text: string): string | undefined =>
  /[\\\0]/.test(text) ? undefined : `'${text.replaceAll("'", "''")}'`;

function textLiteral(text: string): Sql {
  return atom(quoteText(text) ?? `CAST(_utf8mb4 ${hexLiteral(text)} AS CHAR)`);
}

export function literal(value: Datum, type: DataType, context: Context): Sql {
  if (value === null)
    return type.kind === 'null' || type.kind === 'geometry' ? atom('NULL') : context.cast('NULL', type);
  switch (type.kind) {
    case 'boolean':
      return atom(value ? 'TRUE' : 'FALSE');
    case 'float32':
    case 'float64':
      if (!Number.isFinite(value)) context.unsupported(`The float ${String(value)}`);
      return number(String(value).includes('e') ? String(value) : `${String(value)}e0`);
    case 'binary':
      return atom(`_binary X'${toHex(value as Uint8Array)}'`);
    case 'date':
    case 'time':
      return atom(`${type.kind.toUpperCase()} '${value as string}'`);
    case 'timestamp':
      return atom(`TIMESTAMP '${formatTimestamp(value as Integer)}'`);
    case 'interval':
      return intervalLiteral(value as Interval);
    case 'array':
    case 'map':
    case 'struct':
      return textLiteral(nestedText(value, type, context));
    case 'geometry':
      return geometryLiteral(value as string, context);
    case 'decimal':
      // Without a point it would be an integer, and overflow as one.
      return (value as string).includes('.') ? number(value as string) : cast(value as string, 'DECIMAL(65, 0)');
    default:
      return isInteger(type) ? number(value as string) : textLiteral(value as string);
  }
}
