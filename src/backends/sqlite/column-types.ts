/** The column definitions that Spoonbill writes, and the types that it reads from other programs' ones. */
import type { Affinity } from './dialect/columns.js';
import { fitsAsStored } from './dialect/columns.js';
import { isTextDecimal, NAN } from './dialect/values.js';
import { atom } from '../../sql/fragment.js';
import { quoteWith } from '../../sql/names.js';
import type { DataType } from '../../types/data-type.js';
import { decimalType, isFloat, isInteger, isNested, MAX_PRECISION, types } from '../../types/data-type.js';
import { UnsupportedOperationError } from '../../types/errors.js';
import { parseType } from '../../types/parse-type.js';

/** Of the forms in `dialect/values.ts` and of the definitions below. A change to either needs a new number. */
const FORMAT_VERSION = 1;

/** Each has the affinity that leaves the type's values as they are. Only INTEGER would make a key the rowid. */
const DECLARED_TYPES: Partial<Record<DataType['kind'], string>> = {
  boolean: 'BOOLEAN',
  int8: 'TINYINT',
  int16: 'SMALLINT',
  int32: 'INT',
  float32: 'FLOAT',
  float64: 'DOUBLE',
  binary: 'BLOB',
  uuid: 'UUID',
  date: 'DATE',
  time: 'TIME',
  timestamp: 'TIMESTAMP',
  json: 'JSON TEXT',
  geometry: 'GEOMETRY BLOB',
};

export function declaredType(type: DataType): string {
  if (isNested(type)) return 'JSON TEXT';
  if (type.kind !== 'decimal') return DECLARED_TYPES[type.kind] ?? (isInteger(type) ? 'BIGINT' : 'TEXT');
  const name = isTextDecimal(type) ? 'DECIMAL TEXT' : 'DECIMAL';
  return type.precision === null ? name : `${name}(${type.precision}, ${type.scale})`;
}

/** A comment that names a column's type. SQLite keeps it in the table's or view's definition. */
export const typeNote = (type: DataType): string =>
  `/* spoonbill ${FORMAT_VERSION}: ${type.name.replaceAll('*/', '*\\/')} */`;

/** The types in the notes of a definition. */
export function notedTypes(definition: string): DataType[] {
  return [...new Set(definition.match(/\/\* spoonbill \d+: .*? \*\//g))].flatMap(note => {
    const [, version, name] = /(\d+): (.*) \*\/$/.exec(note)!;
    if (Number(version) > FORMAT_VERSION)
      throw new UnsupportedOperationError(
        `Storage format ${version}`,
        'sqlite',
        'it needs a newer version of Spoonbill',
      );
    try {
      return [parseType(name!)];
    } catch {
      // It only looks like a note, perhaps inside a name or a string.
      return [];
    }
  });
}

/** The CHECK keeps out what other programs might write, so that queries need not look at each value. */
export function columnDefinition(name: string, type: DataType): string {
  const column = quoteWith('"', name);
  const check = checkOf(column, type);
  return `${column} ${declaredType(type)} ${typeNote(type)}${check ? ` CHECK (${check})` : ''}`;
}

function checkOf(column: string, type: DataType): string | undefined {
  if (isFloat(type)) return `${column} < '' OR ${column} = '${NAN}'`;
  if (type.kind === 'uint64') return `typeof(${column}) IN ('integer', 'blob', 'null')`;
  if (type.kind === 'json' || isNested(type)) return `json_valid(${column})`;
  if (type.kind === 'uuid') return `length(${column}) = 36 AND ${column} NOT GLOB '*[^0-9a-f-]*'`;
  if (type.kind === 'decimal' && isTextDecimal(type)) {
    const shape = type.scale
      ? `GLOB '*[0-9].${'?'.repeat(type.scale)}'`
      : `NOT GLOB '${type.scale === null ? '*.*0' : '*.*'}'`;
    return `${column} NOT GLOB '*[^0-9.-]*' AND ${column} ${shape}`;
  }
  if (type.kind === 'geometry') return `typeof(${column}) IN ('blob', 'null')`;
  if (type.kind === 'string') return undefined;
  const fits = fitsAsStored(atom(column), type)?.text;
  if (type.kind !== 'time' && type.kind !== 'timestamp') return fits;
  const seconds = `${type.kind === 'time' ? '' : '????-??-?? '}??:??:??.`;
  return `${column} GLOB '${seconds}*[1-9]' AND length(${column}) <= ${seconds.length + 6} OR ${fits}`;
}

/** SQLite's own rules, in their order. */
export function affinityOf(declared: string): Affinity {
  if (/INT/i.test(declared)) return 'integer';
  if (/CHAR|CLOB|TEXT/i.test(declared)) return 'text';
  if (/BLOB|^$|^ANY$/i.test(declared)) return 'none';
  return /REAL|FLOA|DOUB/i.test(declared) ? 'real' : 'numeric';
}

const NAMED_TYPES: readonly (readonly [RegExp, DataType])[] = [
  [/^BOOL(EAN)?$/i, types.boolean],
  [/^(DATETIME|TIMESTAMP)/i, types.timestamp],
  [/^DATE$/i, types.date],
  [/^TIME\b/i, types.time],
  [/^JSON\b/i, types.json],
  [/^(UUID|GUID)$/i, types.uuid],
  [/^GEOMETRY BLOB$/i, types.geometry],
  [/^BLOB/i, types.binary],
];

const AFFINITY_TYPES: Partial<Record<Affinity, DataType>> = {
  integer: types.int64,
  text: types.string,
  real: types.float64,
};

/** The type that a declared name stands for, or undefined if only the values can tell. */
export function typeOfDeclared(declared: string): DataType | undefined {
  const decimal = /^(?:DECIMAL|NUMERIC)(?: TEXT)?\s*(?:\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\))?$/i.exec(declared);
  if (decimal) {
    const [precision, scale] = [Number(decimal[1]), Number(decimal[2] ?? 0)];
    return precision >= Math.max(1, scale) && precision <= MAX_PRECISION
      ? decimalType(precision, scale)
      : types.decimal;
  }
  // These have INT in them by chance.
  if (/POINT|INTERVAL/i.test(declared)) return undefined;
  return NAMED_TYPES.find(([pattern]) => pattern.test(declared))?.[1] ?? AFFINITY_TYPES[affinityOf(declared)];
}

/** The type that holds values of these storage classes. */
export function typeOfClasses(classes: ReadonlySet<string>): DataType {
  if (classes.has('blob')) return classes.size === 1 ? types.binary : types.unknown;
  if (classes.has('text') || classes.size === 0) return types.string;
  return classes.has('real') ? types.float64 : types.int64;
}

export const classOf = (value: unknown): string => {
  if (typeof value === 'bigint') return 'integer';
  if (typeof value === 'number' || value === NAN) return 'real';
  return typeof value === 'string' ? 'text' : 'blob';
};
