import * as sb from '../index.js';

/** Contracts work on any table, so inside this module tables and values are dynamic. */
export type AnyTable = sb.Table<sb.DynamicSchema>;
export type Cols = AnyTable['cols'];
export type Column = NonNullable<Cols[string]>;

export type QueryOptions = Pick<sb.RunOptions, 'params' | 'signal'>;

/** A value of any static type, as a dynamic one. */
export const dynamic = (value: sb.Value): Column => value as unknown as Column;

export function asTable(table: unknown, place: string): AnyTable {
  if (table instanceof sb.Table) return table as AnyTable;
  throw new sb.DataTypeError(
    `${place} needs a table.${table instanceof Promise ? ' It got a promise: await it first.' : ''}`,
  );
}

export const baseType = (type: string): string => type.replace(/^!/, '');
export const kindOf = (type: string): string => /\w+/.exec(type)![0];
export const isNumberType = (type: string): boolean => /^!?(u?int\d|float|decimal)/.test(type);

/** A prefix for helper columns that no column of the table starts with. */
export function unusedPrefix(names: readonly string[]): string {
  let prefix = '_check_';
  while (names.some(name => name.startsWith(prefix))) prefix += '_';
  return prefix;
}

/** What `build` gives, or the error that says why it does not fit the table. */
export function attempt<Result>(build: () => Result): Result | sb.SpoonbillError {
  try {
    return build();
  } catch (error) {
    if (error instanceof sb.ColumnNotFoundError || error instanceof sb.DataTypeError) return error;
    throw error;
  }
}

/** Rows in which an integer is a bigint only if a number cannot hold it. */
async function exactRows(
  table: AnyTable,
  { params, signal }: QueryOptions,
  decimal: 'string' | 'number' = 'string',
): Promise<Record<string, unknown>[]> {
  const narrow = (value: unknown): unknown =>
    typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  const rows = await table.execute({ params, signal, decimal, int64: 'bigint' });
  return rows.map(row => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, narrow(value)])));
}

/** The first rows of a table whose `!` columns may hold NULLs, so every column is fetched as nullable. */
export function sampleRows(table: AnyTable, count: number, options: QueryOptions): Promise<Record<string, unknown>[]> {
  const values = table.columns.map(name => dynamic(sb.ifElse(sb.literal(true), table.cols[name]!, null)).name(name));
  return exactRows((table.select(values) as unknown as AnyTable).limit(count), options);
}

/** Computes all the aggregates in one query, and so in one scan. */
export async function aggregateAll(
  table: AnyTable,
  aggregates: readonly sb.Value[],
  options: QueryOptions,
): Promise<unknown[]> {
  if (aggregates.length === 0) return [];
  const query = table.agg(
    Object.fromEntries(aggregates.map((value, index) => [`a${index}`, value])) as Record<string, never>,
  );
  return Object.values((await exactRows(query as unknown as AnyTable, options, 'number'))[0]!);
}

export const rowsText = (count: number): string => `${count} row${count === 1 ? '' : 's'}`;
