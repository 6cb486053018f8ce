import * as sb from '../../index.js';
import type { Column } from '../core/columns.js';
import { castTo, compare, dynamic, typeOf } from '../core/columns.js';
import { LIMITS } from '../core/limits.js';
import type { Operand, Scalar } from './operands.js';
import { isPerRow, numberColumn, testColumn, textColumn, toNumber, toText } from './operands.js';

interface Inputs {
  number: number;
  /** A number with its fraction cut off. */
  whole: number;
  text: string;
  test: boolean;
}

/** An operator or a function, once for constants and once for columns. */
export interface Builtin {
  readonly params: readonly (keyof Inputs)[];
  readonly gives: 'number' | 'text' | 'test';
  readonly scalar: (...args: never[]) => Scalar | boolean;
  readonly column: (...args: never[]) => object;
}

function builtin<const Params extends readonly (keyof Inputs)[]>(
  params: Params,
  gives: Builtin['gives'],
  scalar: (...args: { [At in keyof Params]: Inputs[Params[At]] }) => Scalar | boolean,
  column: (...args: { [At in keyof Params]: Column }) => object,
): Builtin {
  return { params, gives, scalar, column } as unknown as Builtin;
}

const unary = (scalar: (a: number) => number, column: (a: Column) => object): Builtin =>
  builtin(['number'], 'number', scalar, column);
const binary = (scalar: (a: number, b: number) => number, column: (a: Column, b: Column) => object): Builtin =>
  builtin(['number', 'number'], 'number', scalar, column);

const ORDERS = {
  eq: (order: number) => order === 0,
  ne: (order: number) => order !== 0,
  lt: (order: number) => order < 0,
  le: (order: number) => order <= 0,
  gt: (order: number) => order > 0,
  ge: (order: number) => order >= 0,
};

/** By code point, as every backend compares. */
function compareTexts(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

const numbers = (how: keyof typeof ORDERS): Builtin =>
  builtin(
    ['number', 'number'],
    'test',
    (a, b) => ORDERS[how](a - b),
    (a, b) => compare(how, a, b),
  );
const texts = (how: keyof typeof ORDERS): Builtin =>
  builtin(
    ['text', 'text'],
    'test',
    (a, b) => ORDERS[how](compareTexts(a, b)),
    (a, b) => compare(how, a, b),
  );

function pattern(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, flags);
  } catch (cause) {
    throw new sb.DataTypeError((cause as Error).message, { cause });
  }
}

function checkLength(length: number): void {
  if (length > LIMITS.text)
    throw new sb.DataTypeError(`This text is longer than the limit of ${LIMITS.text.toLocaleString('en')} characters.`);
}

function replaced(text: string, part: string | RegExp, replacement: (groups: readonly unknown[]) => string): string {
  let added = 0;
  return text.replaceAll(part, (...groups: unknown[]) => {
    const piece = replacement(groups);
    checkLength((added += piece.length));
    return piece;
  });
}

function substring(text: string, start: number, length: number): string {
  const points = /[\uD800-\uDFFF]/.test(text) ? [...text] : text;
  const from = start < 0 ? Math.max(0, points.length + start) : start;
  const part = points.slice(from, from + Math.max(0, length));
  return typeof part === 'string' ? part : part.join('');
}

const SQL_TIME = '%Y-%m-%d %H:%M:%S';

function secondsOf(text: string): number {
  const match = /^\s*(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d)?))?\s*$/.exec(text);
  const time = new Date(match ? `${match[1]}T${match[2] ?? '00:00'}Z` : NaN);
  return time.toJSON()?.startsWith(match![1]!) ? time.getTime() / 1000 : NaN;
}

const isWhole = (column: Column): boolean => /^u?int/.test(typeOf(column));

export const OPERATORS: Readonly<Record<string, Builtin>> = {
  '+': binary(
    (a, b) => a + b,
    (a, b) => a.add(b),
  ),
  '-': binary(
    (a, b) => a - b,
    (a, b) => a.sub(b),
  ),
  '*': binary(
    (a, b) => a * b,
    (a, b) => a.mul(b),
  ),
  '/': binary(
    (a, b) => a / b,
    (a, b) => a.div(b),
  ),
  div: binary(
    (a, b) => Math.trunc(a / b),
    (a, b) => a.div(b).cast('int64'),
  ),
  mod: binary(
    (a, b) => a % b,
    (a, b) => a.mod(b),
  ),
  '.': builtin(
    ['text', 'text'],
    'text',
    (a, b) => a + b,
    (a, b) => a.concat(b),
  ),
  '=': numbers('eq'),
  '!=': numbers('ne'),
  '<': numbers('lt'),
  '<=': numbers('le'),
  '>': numbers('gt'),
  '>=': numbers('ge'),
  '==': texts('eq'),
  '!==': texts('ne'),
  '<<': texts('lt'),
  '<==': texts('le'),
  '<<=': texts('le'),
  '>>': texts('gt'),
  '>==': texts('ge'),
  '>>=': texts('ge'),
  regex: builtin(
    ['text', 'text'],
    'test',
    (a, b) => pattern(b, 'u').test(a),
    (a, b) => a.reSearch(b),
  ),
  and: builtin(
    ['test', 'test'],
    'test',
    (a, b) => a && b,
    (a, b) => a.and(b),
  ),
  or: builtin(
    ['test', 'test'],
    'test',
    (a, b) => a || b,
    (a, b) => a.or(b),
  ),
  xor: builtin(
    ['test', 'test'],
    'test',
    (a, b) => a !== b,
    (a, b) => a.xor(b),
  ),
};

export const FUNCTIONS: Readonly<Record<string, Builtin>> = {
  not: builtin(
    ['test'],
    'test',
    a => !a,
    a => a.not(),
  ),
  negate: unary(
    a => -a,
    a => a.negate(),
  ),
  abs: unary(Math.abs, a => a.abs()),
  sign: unary(Math.sign, a => a.sign()),
  ceil: unary(Math.ceil, a => a.ceil()),
  floor: unary(Math.floor, a => a.floor()),
  round: unary(
    a => Math.sign(a) * Math.round(Math.abs(a)),
    a => a.round(),
  ),
  sqrt: unary(Math.sqrt, a => a.sqrt()),
  exp: unary(Math.exp, a => a.exp()),
  ln: unary(Math.log, a => a.ln()),
  log: unary(Math.log10, a => a.log10()),
  sin: unary(Math.sin, a => a.sin()),
  cos: unary(Math.cos, a => a.cos()),
  tan: unary(Math.tan, a => a.tan()),
  asin: unary(Math.asin, a => a.asin()),
  acos: unary(Math.acos, a => a.acos()),
  atan: unary(Math.atan, a => a.atan()),
  pow: binary(Math.pow, (a, b) => a.pow(b)),
  min: binary(Math.min, (a, b) => sb.least(a, b)),
  max: binary(Math.max, (a, b) => sb.greatest(a, b)),
  rnd: builtin([], 'number', Math.random, sb.random),
  length: builtin(
    ['text'],
    'number',
    a => [...a].length,
    a => a.length(),
  ),
  lower: builtin(
    ['text'],
    'text',
    a => a.replace(/./gsu, each => oneForOne(each, each.toLowerCase())),
    a => a.lower(),
  ),
  upper: builtin(
    ['text'],
    'text',
    a => a.replace(/./gsu, each => (each === 'ß' ? 'ẞ' : oneForOne(each, each.toUpperCase()))),
    a => a.upper(),
  ),
  trim: builtin(
    ['text'],
    'text',
    a => a.replace(/^[ \t-\r]+|(?<![ \t-\r])[ \t-\r]+$/g, ''),
    a => a.strip(),
  ),
  substr: builtin(['text', 'whole', 'whole'], 'text', substring, (a, start, length) => a.substr(start, length)),
  pad: builtin(
    ['text', 'whole'],
    'text',
    (a, length) => {
      checkLength(length);
      return a + ' '.repeat(Math.max(0, length - [...a].length));
    },
    (a, length) => a.rpad(length, ' '),
  ),
  replace: builtin(
    ['text', 'text', 'text'],
    'text',
    (a, part, by) => (part === '' ? a : replaced(a, part, () => by)),
    (a, part, by) => a.replace(part, by),
  ),
  regexreplace: builtin(
    ['text', 'text', 'text'],
    'text',
    (a, source, by) => {
      const filled = (groups: readonly unknown[]): string =>
        by.replace(/[$\\](\d)|\\\\/g, (_, digit?: string) =>
          digit
            ? String(
                groups.slice(
                  0,
                  groups.findIndex(each => typeof each === 'number'),
                )[Number(digit)] ?? '',
              )
            : '\\',
        );
      return replaced(a, pattern(source, 'gu'), filled);
    },
    (a, source, by) => a.reReplace(source, by),
  ),
  secondstosql: builtin(
    ['whole'],
    'text',
    a => new Date(a * 1000).toJSON()?.slice(0, 19).replace('T', ' ') ?? '',
    a => a.asTimestamp('second').strftime(SQL_TIME),
  ),
  sqltoseconds: builtin(['text'], 'number', secondsOf, a => a.tryCast('timestamp').epochSeconds()),
};

const oneForOne = (character: string, mapped: string): string => ([...mapped].length === 1 ? mapped : character);

const READERS = {
  number: toNumber,
  whole: (a: Scalar) => Math.trunc(toNumber(a)),
  text: toText,
  test: (a: Scalar) => toNumber(a) !== 0,
};

const CONVERTERS = {
  number: numberColumn,
  whole(operand: Operand): Column {
    const column = numberColumn(operand);
    return isWhole(column) ? column : castTo(column, 'int64');
  },
  text: textColumn,
  test: testColumn,
};

/** An undefined result, such as that of 1 / 0, is the missing value. */
export function applyToScalars({ params, scalar }: Builtin, args: readonly Scalar[]): Scalar {
  const result = scalar(...(args.map((arg, at) => READERS[params[at]!](arg)) as never[]));
  if (typeof result === 'string') return result;
  return Number.isFinite(Number(result)) ? Number(result) + 0 : '';
}

export function applyToColumns(definition: Builtin, args: readonly Operand[]): Operand {
  const last = args.at(-1)!;
  // The library writes the groups of a replacement as \1, and programs may write $1.
  const given =
    definition === FUNCTIONS.regexreplace && !isPerRow(last)
      ? args.with(-1, toText(last).replace(/\$(?=\d)/g, '\\'))
      : args;
  const columns = given.map((arg, at) => CONVERTERS[definition.params[at]!](arg));
  return { column: dynamic(definition.column(...(columns as never[]))), isTest: definition.gives === 'test' };
}

/** Names for the characters that a wiki page cannot hold. */
// prettier-ignore
export const CONSTANTS: Readonly<Record<string, Scalar>> = {
  true: 1, false: 0, _pipe: '|', _colon: ':', _leftsquare: '[', _rightsquare: ']', _leftcurly: '{', _rightcurly: '}',
  _lt: '<', _gt: '>', _amp: '&', _quote: '"', _singlequote: "'", _backslash: '\\', _slash: '/',
};
