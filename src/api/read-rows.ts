import type { DataType, IntegerKind } from '../types/data-type.js';
import { INTEGER_RANGES, isInteger } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { datumReader } from '../types/datum.js';

/** Below this, compiling a function costs more than it saves. */
const MIN_ROWS_TO_COMPILE = 5000;
const MAX_COMPILED_COLUMNS = 200;

/**
 * The fast path from many objects of one shape to columns: one pass of generated code, in which names stand only as
 * JSON strings. With `types` the values become datums; without, they stay as they are. It gives undefined for anything
 * else, a bad value included, and leaves that to the general path.
 */
export function readUniformRows(
  rows: readonly unknown[],
  names: readonly string[],
  types?: readonly DataType[],
): ArrayLike<Datum>[] | undefined {
  const first = rows[0];
  if (
    rows.length < MIN_ROWS_TO_COMPILE ||
    names.length > MAX_COMPILED_COLUMNS ||
    typeof first !== 'object' ||
    first === null
  )
    return undefined;
  const keys = Object.keys(first);
  if (keys.length !== names.length || !names.every(name => keys.includes(name))) return undefined;
  const columns = names.map((_, index) => columnCode(`c${index}`, `r${index}`, types?.[index]));
  const each = (write: (column: ColumnCode, index: number) => string): string => columns.map(write).join('');
  const body = `${each(({ Type }, index) => `const r${index} = readers[${index}]; let c${index} = new ${Type}(rows.length);`)}
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      let count = 0, value;
      for (const key in row) if (key !== keys[count++]) return undefined;
      if (count !== keys.length) return undefined;
      ${each(({ store }, index) => `value = row[${JSON.stringify(names[index])}]; ${store}`)}
    }
    return [${each((_, index) => `c${index},`)}];`;
  try {
    const read = new Function('rows', 'keys', 'readers', 'loosened', body);
    return read(rows, keys, types?.map(datumReader) ?? [], loosened) as ArrayLike<Datum>[] | undefined;
  } catch {
    return undefined;
  }
}

interface ColumnCode {
  readonly Type: 'Array' | 'Int32Array' | 'Float64Array';
  /** Puts `value` in row `i`. */
  readonly store: string;
}

/** Numbers go into a typed array, which the garbage collector need not read, until a value comes that it cannot hold. */
function columnCode(column: string, reader: string, type: DataType | undefined): ColumnCode {
  if (!type) return { Type: 'Array', store: `${column}[i] = value;` };
  const checked = `${column}[i] = ${reader}(value);`;
  const otherwise = `else { ${column} = loosened(${column}, i); ${checked} }`;
  if (type.kind === 'string')
    return { Type: 'Array', store: `if (typeof value === 'string') ${column}[i] = value; else ${checked}` };
  if (type.kind === 'float64')
    return { Type: 'Float64Array', store: `if (typeof value === 'number') ${column}[i] = value; ${otherwise}` };
  if (!isInteger(type)) return { Type: 'Array', store: checked };
  const [low, high] = INTEGER_RANGES[type.kind as IntegerKind].map(Number) as [number, number];
  return {
    Type: high < 2 ** 31 ? 'Int32Array' : 'Float64Array',
    // Adding zero turns -0 into 0.
    store: `if (Number.isSafeInteger(value) && value >= ${low} && value <= ${high}) ${column}[i] = value + 0; ${otherwise}`,
  };
}

/** A column as an array that can hold anything, with its first `filled` values. */
function loosened(column: ArrayLike<Datum>, filled: number): Datum[] {
  if (Array.isArray(column)) return column;
  const values = new Array<Datum>(column.length);
  for (let row = 0; row < filled; row++) values[row] = column[row]!;
  return values;
}
