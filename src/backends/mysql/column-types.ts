/** Between Spoonbill's types and the server's. */
import type { Context } from '../../sql/dialect.js';
import type { NativeColumn } from './dialect/columns.js';
import { exactCollation } from './dialect/engine.js';
import { quoteText } from './dialect/types.js';
import type { DataType } from '../../types/data-type.js';
import { decimalType, isInteger, isNested, MAX_PRECISION, timestampType, types } from '../../types/data-type.js';
import { parseType } from '../../types/parse-type.js';
import type { Field } from './driver.js';

/** Starts the comment that names a column's type where the server's own does not tell it, with the format's version. */
const TYPE_NOTE = 'spoonbill:1:';
const MAX_COMMENT_LENGTH = 1024;

const COLUMN_TYPES: Partial<Record<DataType['kind'], string>> = {
  null: 'INT',
  boolean: 'BOOLEAN',
  int8: 'TINYINT',
  int16: 'SMALLINT',
  int32: 'INT',
  int64: 'BIGINT',
  uint8: 'TINYINT UNSIGNED',
  uint16: 'SMALLINT UNSIGNED',
  uint32: 'INT UNSIGNED',
  uint64: 'BIGINT UNSIGNED',
  float32: 'FLOAT',
  json: 'JSON',
};

const isNoted = (type: DataType): boolean =>
  isNested(type) || ['uuid', 'interval', 'date', 'timestamp'].includes(type.kind);

export function columnType(type: DataType, context: Context, isKey: boolean): string {
  let name = COLUMN_TYPES[type.kind] ?? context.dialect.typeName(type, context);
  // An index takes only columns of a bounded length.
  if (name === 'BINARY') name = isKey ? 'VARBINARY(255)' : 'LONGBLOB';
  if (name === 'CHAR') {
    const size = type.kind === 'uuid' ? 'VARCHAR(36)' : isKey ? 'VARCHAR(255)' : 'LONGTEXT';
    name = `${size} COLLATE ${exactCollation(context.dialect.name)}`;
  }
  const note = TYPE_NOTE + type.name;
  const comment = isNoted(type) && note.length <= MAX_COMMENT_LENGTH && quoteText(note);
  return comment ? `${name} COMMENT ${comment}` : name;
}

export interface ColumnKind {
  readonly type: DataType;
  readonly read?: NativeColumn['read'];
}

const INTEGER_BITS: Readonly<Record<string, 8 | 16 | 32 | 64>> = {
  tinyint: 8,
  smallint: 16,
  mediumint: 32,
  int: 32,
  bigint: 64,
};

function notedType(comment: string): DataType | undefined {
  try {
    return comment.startsWith(TYPE_NOTE) ? parseType(comment.slice(TYPE_NOTE.length)) : undefined;
  } catch {
    return undefined;
  }
}

/** The type for a declaration such as `int(10) unsigned`. */
export function kindOf(declaration: string, comment = ''): ColumnKind {
  const noted = notedType(comment);
  if (noted) return { type: noted };
  const [, name = '', size, scale] = /^(\w+)(?:\((\d+)(?:, ?(\d+))?\))?/.exec(declaration) ?? [];
  if (name === 'tinyint' && size === '1') return { type: types.boolean, read: 'flag' };
  if (Object.hasOwn(INTEGER_BITS, name)) {
    const type = types[`${declaration.includes('unsigned') ? 'uint' : 'int'}${INTEGER_BITS[name]!}`];
    return { type, read: declaration.includes('zerofill') ? 'cast' : undefined };
  }
  if (/^(var)?char$|text$|^enum$|^set$/.test(name))
    return { type: types.string, read: /^(enum|set)$/.test(name) ? 'label' : undefined };
  if (/binary$|blob$/.test(name)) return { type: types.binary };
  if (/^geom|point$|linestring$|polygon$/.test(name)) return { type: types.geometry };
  switch (name) {
    case 'bit':
      return size === '1'
        ? { type: types.boolean, read: 'flag' }
        : { type: size === '64' ? types.uint64 : types.int64, read: 'cast' };
    case 'year':
      return { type: types.int16, read: 'cast' };
    case 'float':
      return { type: types.float32 };
    case 'double':
      // What is computed from a DOUBLE(M, D) prints only D decimals.
      return { type: types.float64, read: size ? 'cast' : undefined };
    case 'decimal':
      return { type: Number(size) > MAX_PRECISION ? types.decimal : decimalType(Number(size), Number(scale ?? 0)) };
    case 'date':
      return { type: types.date, read: 'zeroDates' };
    case 'datetime':
      return { type: types.timestamp, read: 'zeroDates' };
    case 'timestamp':
      return { type: timestampType('UTC'), read: 'zeroDates' };
    case 'time':
      return { type: types.time };
    case 'json':
    case 'uuid':
      return { type: types[name], read: 'text' };
    default:
      return { type: types.unknown, read: 'text' };
  }
}

/** Where the server's type has several readings, the one that the user declared. */
export function asDeclared(stored: ColumnKind, declared: DataType | undefined): ColumnKind {
  const { type } = stored;
  if (!declared || declared.kind === type.kind) return stored;
  if (type.kind === 'boolean' && isInteger(declared)) return { type: types.int8, read: 'cast' };
  if (isInteger(type) && declared.kind === 'boolean') return { type: declared, read: 'flag' };
  if (declared.kind === 'interval' && type.kind === 'time') return { type: declared, read: 'duration' };
  if (declared.kind === 'interval' && type.name === 'decimal') return { type: declared };
  const isTextual = declared.kind === 'json' || declared.kind === 'uuid' || isNested(declared);
  return type.kind === 'string' && isTextual ? { type: declared, read: 'text' } : stored;
}

const PROTOCOL_TYPES: Readonly<Record<number, string>> = {
  1: 'tinyint',
  2: 'smallint',
  3: 'int',
  4: 'float',
  5: 'double',
  6: 'text',
  7: 'timestamp',
  8: 'bigint',
  9: 'mediumint',
  10: 'date',
  11: 'time',
  12: 'datetime',
  13: 'year',
  16: 'bit',
  245: 'json',
  246: 'decimal',
  255: 'geometry',
};
const BINARY_CHARSET = 63;
const UNSIGNED_FLAG = 32;

/** The declaration of a result's column, as far as the protocol tells it. */
export function declarationOf(field: Field): string {
  if (field.extendedFormat === 'json') return 'json';
  const name =
    field.extendedTypeName ||
    (PROTOCOL_TYPES[field.columnType] ?? (field.characterSet === BINARY_CHARSET ? 'blob' : 'text'));
  const isUnsigned = (field.flags & UNSIGNED_FLAG) !== 0;
  if (name !== 'decimal') return `${name}(${field.columnLength})${isUnsigned ? ' unsigned' : ''}`;
  // The length counts the point and the sign.
  const precision = field.columnLength - Number(field.decimals > 0) - Number(!isUnsigned);
  return `decimal(${Math.max(precision, field.decimals, 1)},${field.decimals})`;
}
