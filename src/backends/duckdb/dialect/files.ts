import type { FileSource } from '../../../ir/sources.js';
import type { DataType } from '../../../types/data-type.js';
import { isInteger, types } from '../../../types/data-type.js';
import { isRecord } from '../../../types/datum.js';
import { DataTypeError } from '../../../types/errors.js';
import { parseType } from '../../../types/parse-type.js';
import type { Context } from '../../../sql/dialect.js';
import { unusedName } from '../../../sql/names.js';

/** The value of an option that gives names their types, in order. */
export interface ColumnTypes {
  readonly types: readonly (readonly [name: string, type: string])[];
}

/** For a CSV column that the query converts from text, in place of the reader. */
export interface CellRule {
  /** The texts that mean NULL. */
  readonly nulls: readonly string[];
  /** Set if not every row has been checked: what a valid text looks like, and what to call the column. */
  readonly check?: { readonly pattern: string | undefined; readonly column: string; readonly file: string } | undefined;
}

/** Starts the message of a failed check. A JSON array of the file, the column, the type and the text follows. */
export const CELL_FAULT = 'A cell does not fit its column: ';

/** The options that are not DuckDB's own, and the one that they change. */
interface ReaderOptions {
  /** A rule or null for each column. */
  readonly cells?: readonly (CellRule | null)[];
  /** Whether a cell holds a line break, which a thread that starts there may take for the end of a row. */
  readonly multiline?: boolean;
  readonly columns?: ColumnTypes;
}

/** `read_csv(…)`, `read_json(…)` or `read_parquet(…)`. If `isRetry`, a file whose rows could confuse several threads is read by one. */
export function fileReader(source: FileSource, context: Context, isRetry = false): string {
  const { cells, multiline, ...own } = source.options as ReaderOptions;
  const options = multiline && isRetry ? { ...own, parallel: false } : own;
  if (!cells) return readerCall(source, options, context);
  const declared = options.columns!.types;
  const columns = { types: declared.map(([name, type], at) => [name, cells[at] ? types.string.name : type]) };
  const taken = new Set(declared.map(([name]) => name.toLowerCase()));
  const casts = ['*'];
  const outputs = declared.map(([name, written], at) => {
    const [cell, type, rule] = [context.dialect.quote(name), parseType(written), cells[at]];
    if (!rule) return cell;
    const target = context.dialect.typeName(type, context);
    // DuckDB turns a long IN list into a join, which would not keep the order of the rows.
    const isValue = `NOT list_contains(${setting(rule.nulls, context)}, ${cell})`;
    if (!rule.check) return `CAST(CASE WHEN ${isValue} THEN ${cell} END AS ${target}) AS ${cell}`;
    const value = context.dialect.quote(unusedName(`cast_${at}`, taken));
    casts.push(`TRY_CAST(${cell} AS ${target}) AS ${value}`);
    const facts = [rule.check.file, rule.check.column, type.name].map(text => setting(text, context));
    const fault = `error('${CELL_FAULT}' || json_array(${facts.join(', ')}, LEFT(${cell}, 60)))`;
    const pattern = rule.check.pattern && setting(rule.check.pattern, context);
    const kept = signsOfExactness(cell, value, type, pattern).map(sign => `WHEN ${sign} THEN ${value}`);
    // The usual markers fail the cast, and so cost nothing on other rows. One such as -999 would pass it.
    if (rule.nulls.some(text => /\d|nan|inf|^(t|true|f|false|y|yes|n|no)$/i.test(text)))
      kept.unshift(`WHEN NOT (${isValue}) THEN NULL`);
    return `CASE ${kept.join(' ')} WHEN ${isValue} THEN ${fault} END AS ${cell}`;
  });
  const reader = readerCall(source, { ...options, columns }, context);
  return `(SELECT ${outputs.join(', ')} FROM ${casts.length > 1 ? `(SELECT ${casts.join(', ')} FROM ${reader})` : reader})`;
}

function readerCall({ format, paths }: FileSource, options: object, context: Context): string {
  const settings = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : [`${word(name)} = ${setting(value, context)}`],
  );
  return `read_${word(format)}(${[setting(paths.length === 1 ? paths[0] : paths, context), ...settings].join(', ')})`;
}

function word(name: string): string {
  if (!/^[a-z_]+$/.test(name)) throw new DataTypeError(`${JSON.stringify(name)} is not a setting of a file reader.`);
  return name;
}

function setting(value: unknown, context: Context): string {
  if (typeof value === 'boolean' || typeof value === 'number') return String(value);
  if (Array.isArray(value)) return `[${value.map(item => setting(item, context)).join(', ')}]`;
  if (!isRecord(value)) return context.text(String(value)).text;
  const entries = (value as unknown as ColumnTypes).types.map(
    ([name, type]) =>
      `${setting(name, context)}: ${setting(context.dialect.typeName(parseType(type), context), context)}`,
  );
  return `{${entries.join(', ')}}`;
}

const LEAST_OF_EACH_LENGTH = `[0, ${Array.from({ length: 9 }, (_, at) => 10 ** (at + 1)).join(', ')}]`;

/** Conditions, the cheapest first, any of which shows that a cast neither rounded nor dropped zeros, a clock or an offset. */
function signsOfExactness(cell: string, value: string, type: DataType, pattern: string | undefined): string[] {
  // A point or a leading zero makes a text longer than the digits of its integer.
  if (isInteger(type))
    return [`${value} >= ${LEAST_OF_EACH_LENGTH}[strlen(${cell})]`, `CAST(${value} AS VARCHAR) = ${cell}`];
  const isCast = `${value} IS NOT NULL`;
  if (type.kind === 'date') return [`${isCast} AND ${cell} LIKE '____-__-__'`];
  if (type.kind === 'timestamp') {
    const lacksOffset = type.zone ? '' : ` AND NOT contains(${cell}, '+') AND ${cell} NOT LIKE '%:%-%'`;
    return [`${isCast} AND ${cell} LIKE '____-%'${lacksOffset}`];
  }
  const needsPattern = pattern && (type.kind === 'decimal' || type.kind === 'time');
  return [needsPattern ? `regexp_full_match(${cell}, ${pattern})` : isCast];
}
