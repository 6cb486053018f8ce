import type { Integer } from '../../../types/calendar.js';
import { formatTimestamp } from '../../../types/calendar.js';
import type { DataType, StructType } from '../../../types/data-type.js';
import { isInteger, isNested, types } from '../../../types/data-type.js';
import type { Datum, Interval } from '../../../types/datum.js';
import { toHex } from '../../../types/datum.js';
import type { Context } from '../../../sql/dialect.js';
import { isMariaDb } from './engine.js';
import { packInterval } from './intervals.js';

/** A float as both engines print it. */
function floatText(value: number): string {
  const size = Math.abs(value);
  const [digits, exponent] = value.toExponential().split('e') as [string, string];
  if (size >= 1e15 ? Number.isInteger(value) : size > 0 && size < 1e-15) return `${digits}e${Number(exponent)}`;
  if (size === 0 || size >= 1e-6) return String(value);
  return `${value < 0 ? '-' : ''}0.${'0'.repeat(-Number(exponent) - 1)}${digits.replace(/[-.]/g, '')}`;
}

/**
 * An array, a map or a struct as the JSON array that holds its elements, pairs or fields. Each of them is a JSON
 * scalar, and a string unless it is an integer, a float or a boolean, since the engines would reformat anything else.
 * So equal values have the same text, here and from `toJson`.
 */
export function nestedText(value: Datum, type: DataType, context: Context): string {
  const text = (item: Datum, itemType: DataType): string => scalarText(item, itemType, context);
  if (type.kind === 'array') return `[${(value as Datum[]).map(item => text(item, type.element)).join()}]`;
  if (type.kind === 'map') {
    const pair = ([key, item]: [Datum, Datum]): string => `[${text(key, type.key)},${text(item, type.value)}]`;
    return `[${Array.from(value as Map<Datum, Datum>, entry => text(pair(entry), types.string)).join()}]`;
  }
  const struct = value as Record<string, Datum>;
  return `[${Array.from((type as StructType).fields, ([name, field]) => text(struct[name] ?? null, field)).join()}]`;
}

function scalarText(value: Datum, type: DataType, context: Context): string {
  if (value === null) return 'null';
  if (isInteger(type)) return String(value);
  switch (type.kind) {
    case 'boolean':
      return value ? '1' : '0';
    case 'float32':
    case 'float64':
      return Number.isFinite(value) ? floatText(value as number) : context.unsupported(`The float ${String(value)}`);
    case 'timestamp':
      return `"${formatTimestamp(value as Integer)}"`;
    case 'binary':
      return `"${toHex(value as Uint8Array).toUpperCase()}"`;
    case 'interval':
      return `"${packInterval(value as Interval)}"`;
    case 'geometry':
      return context.unsupported('The type geometry');
    default: {
      const json = JSON.stringify(isNested(type) ? nestedText(value, type, context) : value);
      // MariaDB writes the digits of an escape in upper case.
      return isMariaDb(context)
        ? json.replace(/\\(?:u(....)|.)/g, (escape, digits?: string) =>
            digits ? `\\u${digits.toUpperCase()}` : escape,
          )
        : json;
    }
  }
}
