import stringWidth from 'string-width';
import type { Preview, TableLayout } from '../api/services.js';
import { formatType, isFloat, isNumeric } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { formatDatum, visible } from './cells.js';

const MAX_CELL_WIDTH = 60;
const MIN_TEXT_WIDTH = 12;
/** The border and padding that each column adds. */
const COLUMN_PADDING = 3;

interface TextColumn {
  /** The name, the type, then the values. */
  readonly cells: readonly string[];
  readonly alignsRight: boolean;
  width: number;
}

/** A boxed table that fits the width, by shortening long text and then by leaving out the last columns. */
export function formatTable({ schema, rows, more }: Preview, layout: TableLayout): string {
  const room = Math.max(1, layout.width ?? (globalThis.process?.stdout?.columns || 120));
  const all = schema
    .entries()
    .slice(0, room)
    .map(([name, type], index): TextColumn => {
      const values = rows.map(row => row[index] as Datum);
      const texts = isFloat(type)
        ? alignedFloats(values as (number | null)[])
        : values.map(value => formatDatum(value, type));
      const cells = [name, formatType(type), ...texts].map(text => visible(text.slice(0, MAX_CELL_WIDTH * 20)));
      const width = cells.reduce((widest, cell) => Math.max(widest, stringWidth(cell)), 1);
      return { cells, alignsRight: isNumeric(type), width: Math.min(width, MAX_CELL_WIDTH) };
    });
  const columns = fit(all, room, schema.names.length > all.length);
  const hidden = schema.names.length - columns.length;
  if (hidden > 0) columns.push({ cells: new Array<string>(rows.length + 2).fill('…'), alignsRight: false, width: 1 });

  const rule = (left: string, middle: string, right: string): string =>
    left + columns.map(({ width }) => '─'.repeat(width + 2)).join(middle) + right;
  const line = (cellOf: (column: TextColumn) => string): string =>
    `│ ${columns.map(column => padded(cellOf(column), column)).join(' │ ')} │`;
  const lines = [
    rule('┌', '┬', '┐'),
    line(({ cells }) => cells[0]!),
    line(({ cells }) => cells[1]!),
    rule('├', '┼', '┤'),
  ];
  for (let row = 0; row < rows.length; row++) lines.push(line(({ cells }) => cells[row + 2]!));
  if (more) lines.push(line(() => '…'));
  lines.push(rule('└', '┴', '┘'));
  if (hidden > 0)
    lines.push(
      shortened(
        `${hidden} more column${hidden > 1 ? 's' : ''}: ${visible(schema.names.slice(-hidden).slice(0, room).join(', '))}`,
        room,
      ),
    );
  return lines.join('\n');
}

function fit(all: TextColumn[], room: number, hasMore: boolean): TextColumn[] {
  const least = (column: TextColumn): number =>
    column.alignsRight ? column.width : Math.min(column.width, MIN_TEXT_WIDTH);
  const total = (columns: readonly TextColumn[], widthOf: typeof least): number =>
    columns.reduce(
      (sum, column) => sum + widthOf(column) + COLUMN_PADDING,
      hasMore || columns.length < all.length ? 2 + COLUMN_PADDING : 1,
    );
  const columns = [...all];
  while (columns.length > 1 && total(columns, least) > room) columns.pop();
  for (let excess = total(columns, ({ width }) => width) - room; excess > 0; excess--) {
    const widest = columns.reduce((best, column) =>
      column.width - least(column) > best.width - least(best) ? column : best,
    );
    widest.width = Math.max(1, widest.width - 1);
  }
  return columns;
}

/** Six significant digits after the point at most, with the points in line. */
function alignedFloats(values: readonly (number | null)[]): string[] {
  const texts = values.map(value => {
    if (value === null) return 'NULL';
    return String(
      Math.abs(value) >= 1 && Math.abs(value) < 1e15 ? Number(value.toFixed(6)) : Number(value.toPrecision(6)),
    );
  });
  const isPlain = (text: string): boolean => /^-?[\d.]+$/.test(text);
  const digits = texts.reduce(
    (most, text) => (isPlain(text) ? Math.max(most, text.split('.')[1]?.length ?? 0) : most),
    0,
  );
  return texts.map(text => {
    const [whole, fraction = ''] = text.split('.');
    return isPlain(text) && digits > 0 ? `${whole}.${fraction.padEnd(digits, '0')}` : text;
  });
}

function shortened(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  let kept = '';
  let used = 1;
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if ((used += stringWidth(segment)) > width) break;
    kept += segment;
  }
  return `${kept}…`;
}

function padded(cell: string, { width, alignsRight }: TextColumn): string {
  const text = shortened(cell, width);
  const gap = ' '.repeat(Math.max(0, width - stringWidth(text)));
  return alignsRight ? gap + text : text + gap;
}
