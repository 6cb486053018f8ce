/** The formats of `strftime` and `strptime`, for engines whose own functions read them otherwise or not at all. */
import { literal } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import type { ScalarName } from '../../ir/operations/index.js';
import { formatParts } from '../../ir/operations/temporal.js';
import { castTo } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import type { Piece, Sql } from '../fragment.js';
import { and, atom, between, fn, infix, when } from '../fragment.js';
import { op, strictlyComposed } from './compose.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const short = (names: readonly string[]): string[] => names.map(name => name.slice(0, 3));

function printField(letter: string, value: ValueNode): ValueNode {
  const part = (name: ScalarName): ValueNode => op(name, [value]);
  const digits = (number: ValueNode, width: number): ValueNode =>
    op('lpad', [castTo(number, types.string), width, '0']);
  const nameOf = (names: readonly string[], number: ValueNode, first: number): ValueNode =>
    op('cases', [
      literal(null, types.string),
      ...names.flatMap((name, index) => [op('eq', [number, first + index]), name]),
    ]);
  const cycle = (number: ValueNode, shift: number, size: number): ValueNode =>
    op('mod', [op('add', [number, shift]), size]);
  const fields: Readonly<Record<string, () => ValueNode>> = {
    y: () => digits(cycle(part('year'), 0, 100), 2),
    I: () => digits(op('add', [cycle(part('hour'), 11, 12), 1]), 2),
    p: () => nameOf(['AM', 'PM'], op('floorDiv', [part('hour'), 12]), 0),
    a: () => nameOf(short(DAYS), part('dayOfWeek'), 0),
    A: () => nameOf(DAYS, part('dayOfWeek'), 0),
    b: () => nameOf(short(MONTHS), part('month'), 1),
    B: () => nameOf(MONTHS, part('month'), 1),
    u: () => digits(op('add', [part('dayOfWeek'), 1]), 1),
    w: () => digits(cycle(part('dayOfWeek'), 1, 7), 1),
  };
  return fields[letter]?.() ?? digits(part(NUMBERS[letter]![0]), NUMBERS[letter]![1]);
}

// prettier-ignore
const NUMBERS: Readonly<Record<string, readonly [part: ScalarName, digits: number]>> = {
  Y: ['year', 4], G: ['isoYear', 4], m: ['month', 2], V: ['weekOfYear', 2], d: ['day', 2], j: ['dayOfYear', 3],
  H: ['hour', 2], M: ['minute', 2], S: ['second', 2], f: ['microsecond', 6],
};

const letterOf = (part: string): string | undefined => (part[0] === '%' && part !== '%%' ? part[1] : undefined);

export const strftime = strictlyComposed(([value], { options }) => {
  const pieces = formatParts(options.format as string).map(part =>
    letterOf(part) ? printField(part[1]!, value) : part.replace('%%', '%'),
  );
  return op('concat', pieces.length > 0 ? pieces : ['']);
});

const SPACE = '[\t-\r ]';
const WORDS: Readonly<Record<string, readonly string[]>> = { b: short(MONTHS), B: MONTHS, p: ['AM', 'PM'] };
const anyCase = (word: string): string =>
  word.replace(/./g, letter => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);

/**
 * A regular expression for the texts in a format, from the start of one up to its end. Each field is a group, or only
 * that at the index `captured`. `digits` gives the expression for as many digits as there are, up to a number.
 */
export function formatPattern(format: string, digits: (most: number) => string, captured?: number): string {
  let index = 0;
  const pieces = formatParts(format).map(part => {
    const letter = letterOf(part);
    if (!letter)
      return part
        .replace('%%', '%')
        .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
        .replace(/[\t-\r ]+/g, `${SPACE}+`);
    const opening = index++ === captured || captured === undefined ? '(' : '(?:';
    return `${opening}${WORDS[letter]?.map(anyCase).join('|') ?? digits(NUMBERS[letter]?.[1] ?? 2)})`;
  });
  return `^${SPACE}*${pieces.join('')}${SPACE}*`;
}

export type TimeFields = Readonly<
  Record<'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'microsecond', Piece>
>;

/** The numbers in a text that matches `formatPattern`, given its field at each index, and whether they make a time of day. */
export function readFields(
  format: string,
  textAt: (index: number) => Sql,
  integer: (text: Sql) => Sql,
): TimeFields & { isTime: Sql } {
  const letters = formatParts(format).flatMap(part => letterOf(part) ?? []);
  const last = (among: string): string | undefined => letters.findLast(letter => among.includes(letter));
  const field = (among: string, missing: number): Piece => {
    const letter = last(among);
    if (!letter) return missing;
    const text = textAt(letters.lastIndexOf(letter));
    if (letter === 'f') return integer(fn('RPAD', text, 6, "'0'"));
    if (letter === 'y') return infix(infix(infix(integer(text), '+', 31), '%', 100), '+', 1969);
    if (letter === 'p') return when(infix(fn('UPPER', text), '=', "'PM'"), 12, 0);
    if (!WORDS[letter]) return integer(text);
    const months = short(MONTHS).map((name, index) => `WHEN '${name.toUpperCase()}' THEN ${index + 1}`);
    return atom(`CASE UPPER(LEFT(${text.text}, 3)) ${months.join(' ')} ELSE 1 END`);
  };
  const [shown, minute, second] = [field('HI', 0), field('M', 0), field('S', 0)];
  const hours = between(shown, last('HI') === 'I' ? 1 : 0, last('pI') ? 12 : 23);
  return {
    year: field('Yy', 1900),
    month: field('mbB', 1),
    day: field('d', 1),
    hour: last('p') ? infix(infix(shown, '%', 12), '+', field('p', 0)) : shown,
    minute,
    second,
    microsecond: field('f', 0),
    isTime: and(hours, infix(minute, '<', 60), infix(second, '<', 60)),
  };
}
