import type { StoredColumn } from './dialect/columns.js';
import { nestsAsText } from './dialect/types.js';
import type { DataType } from '../../types/data-type.js';
import {
  arrayType,
  decimalType,
  isNested,
  MAX_PRECISION,
  sameType,
  timestampType,
  types,
} from '../../types/data-type.js';
import { parseType } from '../../types/parse-type.js';

/** What the catalog says of a column. Its type is followed through domains and arrays down to a plain one. */
export interface CatalogColumn {
  readonly name: string;
  readonly notNull: boolean;
  readonly comment: string | null;
  readonly dimensions: number;
  readonly isDomain: boolean;
  /** The schema and the name of the plain type, and of arrays of it. */
  readonly base: readonly [string, string];
  readonly arrayName: string | null;
  readonly modifier: number;
  readonly labels: readonly string[] | null;
  readonly collation: readonly [string, string] | null;
  readonly isDeterministic: boolean | null;
}

/** The built-in types that are read as they are, with their object identifiers. */
const PLAIN: Readonly<Record<string, readonly [DataType, number]>> = {
  bool: [types.boolean, 16],
  bytea: [types.binary, 17],
  int8: [types.int64, 20],
  int2: [types.int16, 21],
  int4: [types.int32, 23],
  text: [types.string, 25],
  json: [types.json, 114],
  float4: [types.float32, 700],
  float8: [types.float64, 701],
  varchar: [types.string, 1043],
  date: [types.date, 1082],
  time: [types.time, 1083],
  timestamp: [types.timestamp, 1114],
  timestamptz: [timestampType('UTC'), 1184],
  interval: [types.interval, 1186],
  numeric: [types.decimal, 1700],
  uuid: [types.uuid, 2950],
};

/** Those that are read through a cast. */
const CAST: Readonly<Record<string, DataType>> = {
  bpchar: types.string,
  char: types.string,
  name: types.string,
  jsonb: types.json,
  money: types.decimal,
  oid: types.int64,
};

const BY_OID = new Map(Object.values(PLAIN).map(([type, oid]) => [oid, type]));

function withModifier(type: DataType, modifier: number): DataType {
  if (type.kind !== 'decimal' || modifier < 4) return type;
  const [precision, scale] = [(modifier - 4) >> 16, (modifier - 4) & 0xffff];
  return precision <= MAX_PRECISION && scale <= precision ? decimalType(precision, scale) : type;
}

/** The type of a result's column, where that needs no look at the catalog. */
export function builtInType(oid: number, modifier: number): DataType | undefined {
  const type = BY_OID.get(oid);
  return type && withModifier(type, modifier);
}

/** The type that a column of ours appears to have in the catalog. */
function storedAs(type: DataType): DataType {
  const { int16, int32, int64, string, json } = types;
  if (type.kind === 'timestamp') return type.zone ? timestampType('UTC') : type;
  if (type.kind === 'array')
    return arrayType(isNested(type.element) ? json : nestsAsText(type.element) ? string : storedAs(type.element));
  const wider: Partial<Record<DataType['kind'], DataType>> = {
    int8: int16,
    uint8: int16,
    uint16: int32,
    uint32: int64,
    uint64: decimalType(20, 0),
    null: string,
    unknown: string,
    map: json,
    struct: json,
  };
  return wider[type.kind] ?? type;
}

const TAG = 'spoonbill:1:';

/** The comment that lets a column reopen with a type that PostgreSQL lacks. A view's decimals lose their digits. */
export function tagFor(type: DataType, isView: boolean): string | undefined {
  const isLost = !sameType(storedAs(type), type) || (isView && type.name.includes('decimal('));
  return isLost && type.kind !== 'unknown' ? TAG + type.name : undefined;
}

/** A tag counts only while the column still has the type that it was made with. */
function taggedType(comment: string | null, found: DataType): DataType | undefined {
  if (!comment?.startsWith(TAG)) return undefined;
  try {
    const type = parseType(comment.slice(TAG.length));
    const { name } = storedAs(type);
    return [name, name.replace(/decimal\(.*\)/, 'decimal')].includes(found.name) ? type : undefined;
  } catch {
    return undefined;
  }
}

export function columnType(column: CatalogColumn): { type: DataType; stored: StoredColumn | undefined } {
  const { base, dimensions, labels } = column;
  const [namespace, name] = base;
  const isBuiltIn = namespace === 'pg_catalog';
  if (!isBuiltIn && (name === 'geometry' || name === 'geography') && dimensions < 2) {
    if (dimensions === 1) return { type: arrayType(types.geometry), stored: { type: [namespace, column.arrayName!] } };
    return { type: types.geometry, stored: name === 'geography' ? { geography: true } : undefined };
  }
  const plain = isBuiltIn ? PLAIN[name]?.[0] : undefined;
  const known = plain ?? (isBuiltIn ? CAST[name] : labels || name === 'citext' ? types.string : undefined);
  const element = known && withModifier(known, column.modifier);
  const found = !element || dimensions > 1 ? types.unknown : dimensions === 1 ? arrayType(element) : element;
  const tagged = taggedType(column.comment, found);
  if (tagged) return { type: tagged, stored: undefined };

  const isOwnArray = dimensions === 1 && !column.isDomain && name !== 'varchar' && name !== 'json';
  const casts = !plain || (dimensions > 0 && !isOwnArray);
  const isUsual =
    !column.collation || (column.collation[0] === 'pg_catalog' && /^(default|C)$/.test(column.collation[1]));
  if (!casts && isUsual) return { type: found, stored: undefined };
  const stored: StoredColumn = {
    type: !casts ? undefined : dimensions > 0 ? [namespace, column.arrayName!] : base,
    collation: isUsual ? undefined : column.collation!,
    inexact: column.isDeterministic === false || (casts && !labels),
    labels: labels ?? undefined,
    incomparable: Boolean(labels && column.isDomain),
  };
  return { type: found, stored };
}
