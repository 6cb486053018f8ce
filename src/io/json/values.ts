import type { DataType } from '../../types/data-type.js';
import { isNumeric } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { isRecord } from '../../types/datum.js';
import type { Reader } from '../cells/readers.js';
import { checkedReader, textReader } from '../cells/readers.js';
import { familyOf, readingsOf } from '../cells/readings.js';

/** `JSON.parse` would round long numbers and refuse NaN, so those are parsed as texts that start with this. */
const EXACT = `\ue000${Math.random().toString(36).slice(2)}:`;
const NEEDS_EXACT_PARSE = /\d[\d.]{15}|\.0+[\s,\]}]|NaN|Infinity/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|Infinity)|NaN/g;
const WRAPPED = new RegExp(`"${EXACT}([^"]*)"`, 'g');

export function parseJson(text: string): unknown {
  if (!NEEDS_EXACT_PARSE.test(text)) return JSON.parse(text);
  const wrap = (token: string): string =>
    token[0] !== '"' && (token.length > 15 || /\.0+$|[NI]/.test(token)) ? `"${EXACT}${token}"` : token;
  try {
    return JSON.parse(text.replace(STRING_OR_NUMBER, wrap));
  } catch {
    // This fails too, and quotes the user's own text.
    return JSON.parse(text);
  }
}

/** The digits of a parsed value that is a number. */
export function digitsOf(value: unknown): string | undefined {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value.startsWith(EXACT) ? value.slice(EXACT.length) : undefined;
}

export function jsonText(value: unknown): string {
  return JSON.stringify(value).replace(WRAPPED, (_, digits: string) => (/[NI]/.test(digits) ? `"${digits}"` : digits));
}

/** What is known of the texts in one place of the rows, and of the places inside it. */
export interface Spellings {
  textReader(type: DataType): Reader<string> | undefined;
  inside(field: string | undefined): Spellings | undefined;
}

/** Reads a parsed value as a type. */
export function valueReader(type: DataType, spellings?: Spellings): Reader<unknown> {
  const read = presentReader(type, spellings);
  return value => (value === null || value === undefined ? null : read(value));
}

/** Reads JSON that stands in a cell. */
export function jsonTextReader(type: DataType): Reader<string> {
  const read = valueReader(type);
  return text => {
    try {
      return read(parseJson(text));
    } catch {
      return undefined;
    }
  };
}

const whole = <Item>(items: (Item | undefined)[]): Item[] | undefined =>
  items.includes(undefined) ? undefined : (items as Item[]);

export const fieldOf = (record: Record<string, unknown>, name: string): unknown =>
  Object.hasOwn(record, name) ? record[name] : null;

function presentReader(type: DataType, spellings: Spellings | undefined): Reader<unknown> {
  switch (type.kind) {
    case 'json':
      return jsonText;
    case 'geometry':
      return value => checkedReader(type)(isRecord(value) ? jsonText(value) : value);
    case 'interval':
      return checkedReader(type);
    case 'array': {
      const element = valueReader(type.element, spellings?.inside(undefined));
      return value => (Array.isArray(value) ? whole(value.map(item => element(item))) : undefined);
    }
    case 'map': {
      const [key, item] = [valueReader(type.key), valueReader(type.value)];
      return value => {
        if (!isRecord(value)) return undefined;
        const entries = whole(Object.entries(value).map(([name, held]) => whole([key(name), item(held)])));
        return entries && new Map(entries as [Datum, Datum][]);
      };
    }
    case 'struct': {
      const fields = [...type.fields].map(([name, field]) => ({
        name,
        read: valueReader(field, spellings?.inside(name)),
      }));
      return value => {
        const data = isRecord(value) ? whole(fields.map(({ name, read }) => read(fieldOf(value, name)))) : undefined;
        return data && Object.fromEntries(fields.map(({ name }, index) => [name, data[index]!]));
      };
    }
    default:
      return scalarReader(type, spellings?.textReader(type) ?? usualReader(type));
  }
}

function scalarReader(type: DataType, readText: Reader<string>): Reader<unknown> {
  const readDigits = isNumeric(type) || type.kind === 'string' ? textReader(type) : undefined;
  return value => {
    if (typeof value === 'number' && type.kind === 'float64') return value;
    const digits = digitsOf(value);
    if (digits !== undefined) return readDigits?.(digits);
    if (typeof value === 'string') return readText(value);
    if (type.kind === 'string') return jsonText(value);
    return type.kind === 'boolean' && typeof value === 'boolean' ? value : undefined;
  };
}

function usualReader(type: DataType): Reader<string> {
  const family = familyOf(type);
  const read = textReader(type);
  if (!family) return read;
  const { normalize } = readingsOf(family, { decimalMark: '.', dateOrder: 'ymd' }, true)[0]!;
  return text => {
    const normal = family === 'date' && !/^\d{4}/.test(text) ? undefined : normalize(text);
    return normal === undefined ? undefined : read(normal);
  };
}
