import type { StoredType } from './dialect/stored.js';
import { coreOf, holdsNull } from './dialect/stored.js';
import { PLAIN_TYPES, quote } from './dialect/types.js';
import type { DataType } from '../../types/data-type.js';
import {
  arrayType,
  decimalType,
  mapType,
  MAX_PRECISION,
  structType,
  timestampType,
  types,
  withNullable,
} from '../../types/data-type.js';

import type { Schema } from '../../types/schema.js';

const TOKEN = /'(?:[^'\\]|\\[^])*'|`(?:[^`\\]|\\[^])*`|"(?:[^"\\]|\\[^])*"|[(),=]|[^\s(),=]+/g;
const CONTAINERS = new Set([
  'Array',
  'Map',
  'Tuple',
  'Nested',
  'Nullable',
  'Variant',
  'LowCardinality',
  'SimpleAggregateFunction',
]);
const UNESCAPED: Readonly<Record<string, string>> = { 0: '\0', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

const unquote = (token: string): string =>
  /^['`"]/.test(token) ? token.slice(1, -1).replace(/\\([^])/g, (_, char: string) => UNESCAPED[char] ?? char) : token;

/** A type that holds others. */
export function container(name: string, inner: readonly StoredType[]): StoredType {
  const parts = inner.map(({ field, text }) =>
    field === undefined ? text : `${/^(months|days|microseconds)$/.test(field) ? field : quote(field)} ${text}`,
  );
  return { name, text: `${name}(${parts.join(', ')})`, inner, args: [] };
}

export function parseStoredType(text: string): StoredType {
  const tokens: string[] = text.match(TOKEN) ?? [];
  let position = 0;
  const parse = (): StoredType => {
    const name = tokens[position++]!;
    if (tokens[position] !== '(') return { name, text: name, inner: [], args: [] };
    if (!CONTAINERS.has(name)) {
      const start = position;
      for (let depth = 0; position === start || (depth > 0 && position < tokens.length); position++)
        depth += Number(tokens[position] === '(') - Number(tokens[position] === ')');
      const own = tokens.slice(start + 1, position - 1);
      return {
        name,
        text: `${name}(${own.join(' ').replaceAll(' ,', ',')})`,
        inner: [],
        args: own.filter(token => token !== ',' && token !== '=').map(unquote),
      };
    }
    const inner: StoredType[] = [];
    while (position < tokens.length && tokens[position++] !== ')' && tokens[position] !== ')') {
      const field = /^[(),]$/.test(tokens[position + 1] ?? ')') ? undefined : unquote(tokens[position++]!);
      inner.push(field === undefined ? parse() : { ...parse(), field });
    }
    if (inner.length === 0) position++;
    return name === 'Nested' ? container('Array', [container('Tuple', inner)]) : container(name, inner);
  };
  return parse();
}

const SIMPLE: Readonly<Record<string, DataType>> = {
  Nothing: types.null,
  Bool: types.boolean,
  String: types.string,
  FixedString: types.string,
  Enum8: types.string,
  Enum16: types.string,
  UUID: types.uuid,
  BFloat16: types.float32,
  Date: types.date,
  Date32: types.date,
  Time: types.time,
  Time64: types.time,
  JSON: types.json,
};

/** The type that a column of the stored type is read as. */
export const dataTypeOf = (stored: StoredType): DataType => withNullable(kindOf(coreOf(stored)), holdsNull(stored));

/** ClickHouse keeps bytes and JSON in a String, and the result of a test in a UInt8. */
const ALSO_HELD: Readonly<Record<string, readonly string[]>> = {
  String: ['binary', 'json'],
  FixedString: ['binary'],
  UInt8: ['boolean'],
};

/** The type that a user declares for a column, where the stored type leaves it open. */
export function declaredTypeOf(stored: StoredType, name: string, declared: Schema | undefined): DataType {
  const wanted = declared?.has(name) ? declared.typeOf(name) : undefined;
  return wanted && ALSO_HELD[coreOf(stored).name]?.includes(wanted.kind)
    ? withNullable(wanted, holdsNull(stored))
    : dataTypeOf(stored);
}

function kindOf({ name, text, inner, args }: StoredType): DataType {
  if (/^(U?Int(8|16|32|64)|Float(32|64))$/.test(name)) return types[name.toLowerCase() as 'int8'];
  if (/^U?Int(128|256)$/.test(name)) return types.decimal;
  switch (name) {
    case 'Decimal':
      return Number(args[0]) > MAX_PRECISION ? types.decimal : decimalType(Number(args[0]), Number(args[1] ?? 0));
    case 'DateTime':
    case 'DateTime64':
      return zonedType(args[name === 'DateTime' ? 0 : 1]);
    case 'Array':
      return arrayType(dataTypeOf(inner[0]!));
    case 'Map':
      return mapType(dataTypeOf(inner[0]!), dataTypeOf(inner[1]!));
    case 'Tuple':
      if (text === PLAIN_TYPES.interval) return types.interval;
      return inner.length === 0
        ? types.unknown
        : structType(inner.map((part, index) => [part.field ?? `f${index + 1}`, dataTypeOf(part)]));
    default:
      return SIMPLE[name] ?? types.unknown;
  }
}

function zonedType(zone: string | undefined): DataType {
  try {
    return timestampType(zone ?? null);
  } catch {
    // ClickHouse has names, such as Fixed/UTC+03:00:00, that are not IANA's. The instants are right without one.
    return types.timestamp;
  }
}

/** The bytes of each value of a type that is stored as an integer, and whether it has a sign. */
export function integerLayout({ name, args }: StoredType): { width: number; signed: boolean } | undefined {
  const [, unsigned, bits] = /^(?:(U)?Int|Enum)(\d+)$/.exec(name) ?? [];
  if (bits) return { width: Number(bits) / 8, signed: !unsigned };
  if (name === 'Decimal')
    return { width: 4 << [9, 18, 38, 76].findIndex(digits => Number(args[0]) <= digits), signed: true };
  const width = { Bool: 1, Nothing: 1, Date: 2, Date32: 4, DateTime: 4, DateTime64: 8, Time: 4, Time64: 8 }[name];
  return width ? { width, signed: name !== 'Date' && name !== 'DateTime' } : undefined;
}

/** The digits after the point of a decimal, or of the seconds of a time. */
export const scaleOf = ({ name, args }: StoredType): number =>
  Number((name === 'Decimal' ? args[1] : name === 'DateTime64' || name === 'Time64' ? args[0] : 0) ?? 0);

export const enumEntries = ({ args }: StoredType): [name: string, number: number][] =>
  args.flatMap((name, index) => (index % 2 === 0 ? [[name, Number(args[index + 1])]] : []));
