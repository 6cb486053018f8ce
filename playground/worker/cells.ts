import type { Table } from 'spoonbill';
import type { Column, Grid } from '../protocol.js';

/** The forms in which no value loses a digit. */
export const EXACT = { int64: 'bigint', timestamp: 'string' } as const;
const MAX_TEXT_LENGTH = 2000;

export const columnsOf = ({ columns, schema }: Table): Column[] =>
  columns.map(name => ({ name, type: schema[name] as string }));

function spell(value: unknown, around: readonly unknown[]): string {
  if (typeof value === 'string') return around.length > 0 ? JSON.stringify(value) : value;
  if (typeof value !== 'object' || value === null) return String(value);
  if (around.includes(value)) return '…';
  if (value instanceof Date) return value.toJSON() ?? String(value);
  if (value instanceof Uint8Array) return `0x${Array.from(value, byte => byte.toString(16).padStart(2, '0')).join('')}`;
  const inner = (each: unknown): string => spell(each, [...around, value]);
  if (Array.isArray(value) || value instanceof Set) return `[${Array.from(value, inner).join(', ')}]`;
  if (value instanceof Map)
    return `{${Array.from(value, ([key, each]) => `${inner(key)}: ${inner(each)}`).join(', ')}}`;
  if (value.toString && value.toString !== Object.prototype.toString && !Object.hasOwn(value, 'toString'))
    return value.toString();
  return `{${Object.entries(value)
    .map(([key, each]) => `${key}: ${inner(each)}`)
    .join(', ')}}`;
}

export function textOf(value: unknown): string {
  const text = spell(value, []);
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;
}

export function gridOf(table: Table, rows: readonly Record<string, unknown>[]): Grid {
  const columns = columnsOf(table);
  return { columns, rows: rows.map(row => columns.map(({ name }) => (row[name] === null ? null : textOf(row[name])))) };
}
