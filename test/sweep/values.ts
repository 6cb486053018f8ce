/** The values that the sweep draws from: the edges of each type, and random ones between them. */
import { keyFor } from '../../src/reference/functions/index.js';
import { daysFromCivil, formatDate, formatTime, joinTimestamp, narrowInteger } from '../../src/types/calendar.js';
import { parseTimestamp } from '../../src/types/calendar.js';
import type { DataType, IntegerKind } from '../../src/types/data-type.js';
import { INTEGER_RANGES, isInteger } from '../../src/types/data-type.js';
import type { Datum } from '../../src/types/datum.js';
import { formatDecimal } from '../../src/types/decimal.js';
import { parseType } from '../../src/types/parse-type.js';
import type { Random } from './random.js';

/** A type, or `type:role` for an argument that makes sense of only some of a type's values. */
export type Pool = string;
export const typeOf = (pool: Pool): DataType => parseType(pool.replace(/:[a-z]+$/, ''));

export const ZONES = ['America/New_York', 'Asia/Kolkata', 'Australia/Lord_Howe', 'America/Sao_Paulo', 'UTC'];

const words = (text: string) => text.split(' ');
const span = (months: number, days: number, microseconds: number) => ({ months, days, microseconds });
const bytes = (...values: number[]) => Uint8Array.from(values);

// prettier-ignore
const INSTANTS = [
  '1970-01-01 00:00:00', '1969-12-31 23:59:59.999999', '2024-01-31 23:59:58.5', '2024-02-29 12:00:00',
  '2021-01-03 00:30:00', '2024-03-10 02:30:00', '2024-03-10 07:00:00', '2024-03-11 06:30:00', '2024-11-03 01:30:00',
  '2024-11-03 05:30:00', '2024-11-03 06:30:00', '2024-11-04 06:00:00', '1910-01-01 00:00:00', '1883-11-18 16:59:00',
  '1600-03-01 01:02:03.000004', '2999-12-31 23:59:59', '2300-07-01 12:00:00', '0001-01-01 00:00:00', '9999-12-31 23:59:59',
].map(text => parseTimestamp(text)!);

// prettier-ignore
const EDGES: Record<Pool, readonly Datum[]> = {
  boolean: [true, false],
  'int32:small': [0, 1, 2, 3, 5, 12, 31, -1, -2, -9],
  'int32:year': [0, 1, 1900, 2023, 2024, 9999, 10000],
  float32: [0, 0.1, -1.5, 16777216, 1e20, 1e-5, 3.4e38].map(Math.fround),
  float64: [0, 1, -1, 0.5, -2.5, 1.005, 0.1, 0.3, 0.49999999999999994, 1234.5678, 1e-7, 1e15, 1e16, 2 ** 53, 2 ** 63, 1.7e18, 1e200],
  'float64:extreme': [1e308, -1e308, 5e-324, 1e-300, 1, 0],
  'float64:special': [Infinity, -Infinity, NaN, -0, 0, 1, -2.5],
  'float64:constant': [19.99],
  'float64:modest': [0.1, 0.2, 0.3, 0.4, 0.5, -2.5, 19.99, 1000],
  'decimal(10, 2):constant': ['19.99'],
  string: ['', ' ', 'a', 'ab', 'A', 'a ', '\t a b\n\v', 'aXbXXc', 'é', 'e\u0301', 'café', 'ßİıΣς ǅᾀ', 'ﬁ\u00a0', '日本😀x', '\uffff', '%_\\', "it's", 'a\nb\r\n', 'a b,c', 'K12'],
  'string:short': ['', 'a', 'A', 'X', 'aX', 'XX', ' ', '😀', '$&', '\\'],
  'string:nul': ['a\0b', '\0', 'a'],
  'string:number': [
    '1', ' -7 ', '+3', '1.9', '-.5', '5.', '1e3', '1E-2', '', 'x', '0x10', '1_000', '1e999', '1e-999', 'NaN', '-inf', 'Infinity',
    '2147483648', '9223372036854775807', '18446744073709551616', '1.005', '0.999999999999999999999', 'TRUE', 'f', 'yes', '\t1', '1\n', '٣',
  ],
  'string:moment': [
    '2024-02-29', ' 2024-01-31 ', '2023-02-29', '2024-1-5', '2024-01-31 23:59:58.5', '2024-01-31T23:30:00-05:00', '2024-01-31T10:00Z',
    '2024-03-10 02:30', '2024-11-03 01:30:00', '1901-05-06 07:08:09', '9999-12-31', '0000-01-01', '2024-13-01', '10:20', '10:20:30.1234567',
    '24:00:00', 'epoch', 'infinity', '',
  ],
  'string:json': ['{"a": [1.5, "x y"], "b": 1}', ' 12 ', '"a"', 'null', '{', '', 'nan', '[1,]', '1234567890123456789'],
  'string:uuid': ['550E8400-E29B-41D4-A716-446655440000', '550e8400e29b41d4a716446655440000', 'x'],
  'string:like': ['', '%', '_', 'a%', '%x', '%X%X%', 'a_', '__😀_', '\\%\\_\\\\', '%\n%', 'A%', '%σ%', '\\a'],
  'string:regex': ['', 'a', '^a', 'c$', '.', 'X*', '(a)|(b)', '(X)(b)?', '\\s+', '\\S', '[^\\s]', '\\w+', '[a\\-c]', '(?i)x', '^.{3}$'],
  'string:replacement': ['', '-', '<\\0>', '\\\\', '$&', '$1', '\\x'],
  'string:written': ['31/01/2024', '1/2/2024', '30/02/2024', ' 01/12/1999 ', '01/12/99', '01/12/1999x', 'Feb 68 12:05 am', 'mar 69  1:05 PM', 'March 1 23:59:59.5', ''],
  'string:key': ['a', 'b', '', 'a.b', '0', '$', 'é', 'constructor'],
  binary: [bytes(), bytes(0), bytes(97), bytes(97, 0), bytes(97, 32), bytes(0xc3, 0xa9), bytes(255)],
  uuid: ['00000000-0000-4000-8000-00000000000f', 'ffffffff-0000-4000-8000-000000000000', '550e8400-e29b-41d4-a716-446655440000'],
  date: words('1970-01-01 1969-12-31 2024-01-31 2024-02-29 2024-03-10 2021-01-03 2024-12-30 1899-12-31 1582-10-10 0100-03-01 0001-01-01 9999-12-31'),
  time: words('00:00:00 12:00:00 12:00:00.5 23:59:59.999999'),
  timestamp: INSTANTS,
  interval: [span(0, 0, 0), span(1, 0, 0), span(0, 30, 0), span(2, -30, 0), span(0, 2, -86_400e6), span(0, 1, 0), span(0, 0, 86_400e6), span(-13, 0, 0), span(0, 1, 3_600_000_001), span(0, 0, -1), span(0, 0, 129_600e6)],
  'interval:step': [span(0, 0, 0), span(12_000, 0, 0), span(0, -400_000, 0)],
  // Keys are in the order in which jsonb and MySQL keep them.
  json: ['{"":null,"a":"x,y","b":{"c":[1,2]},"é":2,"a.b":1}', '{"a":1}', '[1,"a",[2],null]', '[]', '{}', '"a\\"b"', '"A"', '"a"', '1', '1.5', '-7', '9007199254740993', '18446744073709551615', 'true', 'null'],
};

/** The pools that an argument of any type draws from. */
// prettier-ignore
export const POOLS: readonly Pool[] = [
  ...words('boolean int8 int16 int32 int64 uint8 uint32 uint64 int32:small float32 float64 float64:extreme float64:special float64:modest'),
  'decimal(10, 2)', 'decimal(18, 10)', 'decimal(18, 2)', 'decimal(38, 0)', 'decimal(38, 6)', 'decimal(38, 18)', 'decimal(30, 28)', 'decimal',
  ...words('string string:short string:nul binary uuid date time timestamp interval json'),
  ...ZONES.slice(0, 4).map(zone => `timestamp('${zone}')`), "timestamp('UTC')",
  'array<int64>', 'array<float64>', 'array<string>', 'array<boolean>', 'array<decimal(10, 2)>', 'array<timestamp>', 'array<binary>',
  'array<interval>', 'array<array<int64>>', 'map<string, int64>', 'map<timestamp, string>', 'struct<a: int64, b: string>',
];

export const ALL_POOLS = [...new Set([...POOLS, ...Object.keys(EDGES)])];

export function drawValue(random: Random, pool: Pool): Datum {
  const type = typeOf(pool);
  const edges = EDGES[pool] ?? EDGES[type.kind] ?? edgesOf(type);
  return pool.endsWith(type.name) && (!edges || random.chance(0.4))
    ? (anyValue(random, type) ?? random.pick(edges!))
    : random.pick(edges!);
}

function edgesOf(type: DataType): readonly Datum[] | undefined {
  if (isInteger(type)) {
    const [low, high] = INTEGER_RANGES[type.kind as IntegerKind];
    const all = [
      low,
      high,
      0n,
      1n,
      -1n,
      2n,
      7n,
      -15n,
      25n,
      2n ** 32n,
      2n ** 53n,
      2n ** 53n + 1n,
      2n ** 63n,
      17n * 10n ** 17n + 1n,
    ];
    return all.filter(value => value >= low && value <= high).map(narrowInteger);
  }
  if (type.kind !== 'decimal') return undefined;
  const [precision, scale] = [type.precision ?? 14, type.scale ?? 4];
  const [one, largest] = [10n ** BigInt(scale), 10n ** BigInt(precision) - 1n];
  const units = [
    0n,
    1n,
    -1n,
    one,
    one / 10n,
    (3n * one) / 10n,
    one / 2n,
    -one / 2n,
    (25n * one) / 2n,
    20n * one,
    largest,
    -largest,
  ];
  return units.map(value => formatDecimal(value, scale));
}

function anyValue(random: Random, type: DataType): Datum | undefined {
  const held = (inner: DataType) => (random.chance(0.2) ? null : drawValue(random, inner.name));
  const day = () =>
    daysFromCivil(random.chance(0.7) ? random.int(1890, 2110) : random.int(1, 9998), 1, 1) + random.int(0, 365);
  const micros = () => random.int(0, 86_399) * 1e6 + (random.chance(0.5) ? random.int(0, 999_999) : 0);
  if (isInteger(type)) {
    const bits = Number(/\d+/.exec(type.kind)![0]);
    const value = random.digits(random.pick([2, 5, 19]));
    return narrowInteger(
      type.kind[0] === 'u' ? BigInt.asUintN(bits, value < 0n ? -value : value) : BigInt.asIntN(bits, value),
    );
  }
  switch (type.kind) {
    case 'float64':
      return Number(`${random.digits(17)}e${random.int(-18, 2)}`);
    case 'float32':
      return Math.fround(Number(`${random.digits(7)}e${random.int(-8, 2)}`));
    case 'decimal':
      return formatDecimal(random.digits(type.precision ?? 14), type.scale ?? 4);
    case 'string':
      return random.many(0, 6, () => random.pick([...'abcXAB 1_,.é😀\n'])).join('');
    case 'date':
      return formatDate(day());
    case 'time':
      return formatTime(micros());
    case 'timestamp':
      return joinTimestamp(day(), micros());
    case 'interval':
      return span(random.int(-30, 30), random.int(-400, 400), random.chance(0.5) ? 0 : micros() - 43_200e6);
    case 'array':
      return random.many(0, 4, () => held(type.element));
    case 'struct':
      return Object.fromEntries([...type.fields].map(([name, field]) => [name, held(field)]));
    case 'map': {
      const keys = random.many(0, 3, () => drawValue(random, type.key.name));
      return new Map(
        [...new Map(keys.map(key => [keyFor(type.key)(key), key])).values()].map(key => [key, held(type.value)]),
      );
    }
    default:
      return undefined;
  }
}

/** A pattern in the whole syntax. No group that captures is repeated, since engines keep different rounds of one. */
export function drawPattern(random: Random): string {
  // prettier-ignore
  const sets = [
    ...'abXAé .😀', '\\d', '\\w', '\\s', '\\S', '\\W', '[ab]', '[^a]', '[a-c1]', '[ ,]', '[^\\s\\d]', '[]a]', '[&&a]', '[[:alpha:]]',
    '[[:^upper:]]', '[[:punct:][:space:]]', '\\p{Lu}', '\\p{Greek}', '\\PN', '\\x61', '\\x{e9}', '\\u00e9', '\\n', '\\.', '\\Q.\\E', 'σ', 'k',
  ];
  let names = 0;
  const term = (depth: number): string => {
    if (random.chance(0.12)) return random.pick(['^', '$', '\\b', '\\B', '\\A', '\\z']);
    if (depth < 2 && random.chance(0.25))
      return `${random.pick(['(', '(', '(?:', '(?i:', `(?<g${++names}>`, `(?P<g${++names}>`])}${branches(depth + 1)})${random.pick(['', '', '?'])}`;
    const once = random.chance(0.1) ? `(?:${random.pick(sets)}${random.pick(sets)})` : random.pick(sets);
    return once + random.pick(['', '', '', '*', '+', '?', '{2}', '{1,2}', '*?', '+?', '??']);
  };
  const branches = (depth: number) =>
    random.many(1, random.chance(0.3) ? 2 : 1, () => random.many(1, 3, () => term(depth)).join('')).join('|');
  return random.pick(['', '', '', '(?i)', '(?s)', '(?m)', '(?is)']) + branches(0);
}
