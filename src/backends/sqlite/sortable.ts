import type { DataType } from '../../types/data-type.js';
import { isFloat, isInteger } from '../../types/data-type.js';
import type { Datum, Interval } from '../../types/datum.js';
import { toHex } from '../../types/datum.js';
import { keyFor } from '../../reference/functions/index.js';

/** Sorts before the characters of any key, so that a list comes before its continuations. */
const END = '!';
const [PRESENT, MISSING] = ['1', '2'];

/** Text whose order by code point is the defined order of datums that are not NULL. No key begins another. */
export function sortableText(type: DataType): (datum: Datum) => string {
  if (type.kind === 'array') {
    const element = nullable(type.element);
    return items => (items as Datum[]).map(element).join('') + END;
  }
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([name, field]) => [name, nullable(field)] as const);
    return struct => fields.map(([name, key]) => key((struct as Record<string, Datum>)[name]!)).join('');
  }
  if (type.kind === 'interval') {
    const length = keyFor(type);
    return span => sortableNumber(String(length(span as Interval)));
  }
  if (isFloat(type)) return value => sortableFloat(value as number);
  if (isInteger(type) || type.kind === 'decimal' || type.kind === 'timestamp')
    return value => sortableNumber(String(value));
  return value => (value instanceof Uint8Array ? toHex(value) : Buffer.from(String(value)).toString('hex')) + END;
}

function nullable(type: DataType): (datum: Datum) => string {
  const key = sortableText(type);
  return datum => (datum === null ? MISSING : PRESENT + key(datum));
}

/** The number of whole digits, then all digits. For a negative number each is taken from 9. */
function sortableNumber(text: string): string {
  const [whole, fraction = ''] = text.replace('-', '').split('.');
  const digits = String(whole!.length).padStart(6, '0') + whole + fraction.replace(/0+$/, '');
  return text[0] === '-' ? `-${digits.replace(/\d/g, digit => String(9 - Number(digit)))}~` : digits + END;
}

const bits = new DataView(new ArrayBuffer(8));

function sortableFloat(value: number): string {
  if (Number.isNaN(value)) return '~';
  bits.setFloat64(0, value + 0);
  const pattern = bits.getBigUint64(0);
  return (value < 0 ? BigInt.asUintN(64, ~pattern) : pattern | (1n << 63n)).toString(16).padStart(16, '0');
}
