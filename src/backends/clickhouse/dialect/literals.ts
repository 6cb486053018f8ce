import type { Integer } from '../../../types/calendar.js';
import { formatTimestamp, parseDate } from '../../../types/calendar.js';
import type { DataType } from '../../../types/data-type.js';
import { isInteger, required } from '../../../types/data-type.js';
import type { Datum, Interval } from '../../../types/datum.js';
import { toHex } from '../../../types/datum.js';
import { parseDecimal, precisionOf } from '../../../types/decimal.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, list } from '../../../sql/fragment.js';
import { number } from '../../../sql/rules/operands.js';
import { wrap } from './nulls.js';
import { isComposite, PLAIN_TYPES, plainName, quoteText, toDecimal } from './types.js';

const EPOCH = "toDate32('1970-01-01')";

export function literal(value: Datum, type: DataType, context: Context): Sql {
  if (value === null) return context.cast('NULL', type);
  if (!isComposite(type)) return scalarLiteral(value, type, context);
  const plain = compositeLiteral(value, type, context);
  return type.nullable ? wrap(plain, type, context) : plain;
}

function floatLiteral(value: number): Sql {
  if (!Number.isFinite(value)) return number(String(value).replace('inity', '').toLowerCase());
  const text = Object.is(value, -0) ? '-0' : String(value);
  return number(/[.e]/.test(text) ? text : `${text}.0`);
}

function scalarLiteral(value: Datum, type: DataType, context: Context): Sql {
  const text = String(value);
  if (isInteger(type))
    return type.kind.endsWith('64') ? fn(`to${PLAIN_TYPES[type.kind]}`, text).with({ bare: text }) : number(text);
  switch (type.kind) {
    case 'boolean':
      return atom(text);
    case 'float64':
      return floatLiteral(value as number);
    case 'float32':
      return fn('toFloat32', floatLiteral(value as number));
    case 'decimal': {
      const exact = parseDecimal(text)!;
      const typed = toDecimal(quoteText(text), type.name === 'decimal' ? 76 : precisionOf(exact), exact.scale);
      return /^-?\d{1,9}$/.test(text) ? typed.with({ bare: text }) : typed;
    }
    case 'binary':
      return fn('unhex', quoteText(toHex(value as Uint8Array)));
    case 'uuid':
      return fn('toUUID', quoteText(text));
    case 'date':
      // Date32 holds any day, but its parser stops at these years.
      return text >= '1900' && text < '2300'
        ? fn('toDate32', quoteText(text)).with({ bare: quoteText(text) })
        : fn('addDays', EPOCH, parseDate(text)!);
    case 'time':
      return fn('toTime64', quoteText(text), 6);
    case 'timestamp':
      return fn('toDateTime64', quoteText(formatTimestamp(value as Integer)), 6, "'UTC'");
    case 'geometry':
      return context.unsupported('The type geometry');
    default:
      return atom(quoteText(text));
  }
}

function compositeLiteral(value: Datum, type: DataType, context: Context): Sql {
  const name = plainName(type, context);
  const items = (data: Iterable<Datum>, element: DataType): string =>
    `[${list(Array.from(data, item => context.literal(item, element)))}]`;
  // An empty literal has no element type that a Variant could be cast from.
  const empty = fn('defaultValueOfTypeName', quoteText(name));
  if (type.kind === 'array')
    return (value as Datum[]).length === 0 ? empty : cast(items(value as Datum[], type.element), name);
  if (type.kind === 'map') {
    const entries = value as ReadonlyMap<Datum, Datum>;
    if (entries.size === 0) return empty;
    return cast(
      fn('mapFromArrays', items(entries.keys(), required(type.key)), items(entries.values(), type.value)),
      name,
    );
  }
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([key, field]) =>
      context.literal((value as Record<string, Datum>)[key] ?? null, field),
    );
    return cast(fn('tuple', ...fields), name);
  }
  const { months, days, microseconds } = value as Interval;
  return cast(fn('tuple', months, days, microseconds), name);
}
