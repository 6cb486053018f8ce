import type { GridOptions } from '../api/file-options.js';
import { InputError } from '../types/errors.js';
import { freshName } from '../types/schema.js';
import type { Place, Warn } from './cells/profile.js';
import { isNumberOrDate } from './cells/readings.js';
import { MAX_TABLE_COLUMNS } from './input.js';

/** A record of a CSV file or a row of a sheet. A cell with nothing in it, not even quotes, is null. */
export interface GridRow extends Place {
  readonly cells: (string | null)[];
}

/** Where the table is among the rows, and what its columns are called. */
export interface Layout {
  readonly names: readonly string[];
  /** The columns past these have no name of their own, and exist only if they have values. */
  readonly named: number;
  /** The line of the header, or without one, of the first row. */
  readonly line: number;
}

export const HEAD_ROWS = 60;

export const isBlank = ({ cells }: GridRow): boolean => cells.every(cell => !cell);
const filled = ({ cells }: GridRow): string[] => cells.filter(cell => cell) as string[];
const usedWidth = ({ cells }: GridRow): number => cells.findLastIndex(cell => cell) + 1;
const hasData = (row: GridRow | undefined): boolean => row !== undefined && filled(row).some(isNumberOrDate);

/** The first rows. They are added to `head`, so that a caller has them even if a later one is malformed. */
export async function headOf(rows: AsyncIterable<Iterable<GridRow>>, head: GridRow[] = []): Promise<GridRow[]> {
  for await (const group of rows) for (const row of group) if (head.push(row) >= HEAD_ROWS) return head;
  return head;
}

/** The most frequent number, and of equally frequent ones the largest. */
export function mostCommon(numbers: readonly number[]): number {
  const count = (value: number): number => numbers.filter(other => other === value).length;
  return [...new Set(numbers)].sort((a, b) => count(b) - count(a) || b - a)[0] ?? 0;
}

/** The position of the header among the first rows. It is the first one, unless that is clearly a title. */
export function headerPosition(head: readonly GridRow[]): number {
  const rows = head.filter(row => !isBlank(row));
  const width = mostCommon(rows.slice(1).map(usedWidth));
  const isFull = (row: GridRow): boolean => usedWidth(row) >= width && (filled(row).length + 1) * 2 > width + 1;
  const at = rows.findIndex(isFull);
  const header = rows[at];
  if (!header || at === 0) return head.indexOf(rows[0]!);
  const position = head.indexOf(header);
  const isSetApart = isBlank(head[position - 1]!);
  const isUnderTitles = rows.slice(0, at).every(row => filled(row).length * 2 <= width);
  const isHeader = hasData(header)
    ? isUnderTitles && isSetApart
    : hasData(rows[at + 1]) || isSetApart || (isUnderTitles && width > 2);
  return isHeader ? position : head.indexOf(rows[0]!);
}

export function findLayout(
  head: readonly GridRow[],
  file: string | undefined,
  options: GridOptions,
  warn: Warn,
): Layout {
  const top = head.find(row => !isBlank(row));
  if (!top) {
    const names = options.names ?? Object.keys(options.schema ?? {});
    if (options.header === false && names.length > 0) return { names, named: names.length, line: 1 };
    throw new InputError(`There is no header: the file is empty${options.skip ? ' after the skipped lines' : ''}.`, {
      file,
    });
  }
  const hasHeader = options.header ?? true;
  const first = hasHeader && options.skip === undefined ? head[headerPosition(head)]! : top;
  const { line } = first;
  if (first.cells.length > MAX_TABLE_COLUMNS)
    throw new InputError(`It has more than the limit of ${MAX_TABLE_COLUMNS} columns.`, first);
  if (first !== top) {
    const advice = `Pass { skip: ${line - 1} } to accept that, or { skip: 0 } if they belong to the table.`;
    warn(new InputError(`This is taken as the header, and the lines above it as titles. ${advice}`, { file, line }));
  } else if (options.header === undefined && filled(first).every(isNumberOrDate)) {
    const message = 'This is taken as the header, but looks like data. Pass { header: false } or { header: true }.';
    warn(new InputError(message, { file, line }));
  }
  if (options.names) return { names: uniqueNames(options.names), named: options.names.length, line };
  const names = uniqueNames(first.cells.map((cell, index) => (hasHeader && cell) || `column${index}`));
  return { names, named: usedWidth(first), line };
}

/** A repeated name gets a number that no other column has. */
function uniqueNames(written: readonly string[]): string[] {
  const taken = new Set(written);
  const used = new Set<string>();
  return written.map(name => {
    const unique = used.has(name) ? freshName(name, taken) : name;
    used.add(unique);
    taken.add(unique);
    return unique;
  });
}
