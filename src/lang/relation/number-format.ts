import type { Span } from '../core/diagnostic.js';
import { fail, quoted } from '../core/diagnostic.js';
import type { Builtin } from './builtins.js';
import { applyToColumns, applyToScalars, FUNCTIONS, OPERATORS } from './builtins.js';
import type { Operand, Scalar } from './operands.js';
import { choose, isPerRow, testColumn } from './operands.js';

export interface NumberFormat {
  readonly prefix: string;
  readonly suffix: string;
  /** What stands before a number that is not negative. */
  readonly plus: string;
  readonly leastWhole: number;
  readonly leastFraction: number;
  readonly mostFraction: number;
  readonly groups: boolean;
  readonly factor: number;
}

const PICTURE = /^([^#0%+-]*)([+-]?)([#0][#0,]*)(?:\.(0*)(#*))?([^#0]*)$/;
const PRINTF = /^([^%]*)%(\+?)(0?)(\d*)(?:\.(\d+))?([dfn])((?:[^%]|%%)*)$/;
const MAX_DIGITS = 15;

/** Reads a picture such as `#,##0.00` or `0.0%`, or a printf format such as `%1.2f`. */
export function readFormat(text: string, span: Span): NumberFormat {
  const format = fromPrintf(text) ?? fromPicture(text);
  if (!format)
    fail(span, `${quoted(text)} is not a number format. Write one such as "0.00", "#,##0", "0.0%" or "%1.2f".`);
  if (Math.max(format.leastWhole, format.mostFraction) > MAX_DIGITS)
    fail(span, `A format has at most ${MAX_DIGITS} digits on each side of the point.`);
  return format;
}

function fromPicture(text: string): NumberFormat | undefined {
  const [, prefix = '', sign, whole, zeros = '', optional = '', suffix = ''] = PICTURE.exec(text) ?? [];
  if (whole === undefined) return undefined;
  return {
    prefix,
    suffix,
    plus: sign === '+' ? '+' : '',
    leastWhole: whole.replace(/[#,]/g, '').length,
    leastFraction: zeros.length,
    mostFraction: zeros.length + optional.length,
    groups: whole.includes(','),
    factor: suffix.includes('%') ? 100 : 1,
  };
}

function fromPrintf(text: string): NumberFormat | undefined {
  const [, prefix = '', plus = '', zero, width, precision, kind, suffix = ''] = PRINTF.exec(text) ?? [];
  if (kind === undefined) return undefined;
  const digits = kind === 'd' ? 0 : Number(precision ?? 6);
  return {
    prefix,
    suffix: suffix.replaceAll('%%', '%'),
    plus,
    leastWhole: zero ? Number(width) - (digits && digits + 1) : 1,
    leastFraction: digits,
    mostFraction: digits,
    groups: kind === 'n',
    factor: 1,
  };
}

function apply(name: string, ...args: Operand[]): Operand {
  const definition: Builtin = OPERATORS[name] ?? FUNCTIONS[name]!;
  return args.some(isPerRow) ? applyToColumns(definition, args) : applyToScalars(definition, args as Scalar[]);
}

function either(test: Operand, yes: Operand, no: Operand): Operand {
  if (isPerRow(test)) return choose(testColumn(test), yes, no);
  return test ? yes : no;
}

/** Made of the language's own operators, so that one definition serves constants and columns. A missing value stays missing. */
export function formatNumber(value: Operand, format: NumberFormat): Operand {
  const { leastFraction, mostFraction } = format;
  const scaled = apply('round', apply('*', value, format.factor * 10 ** mostFraction));
  const width = Math.max(1, format.leastWhole) + mostFraction;
  const padded = apply('.', '0'.repeat(width), apply('abs', scaled));
  const steps: [pattern: string, replacement: string][] = [[`^0*(\\d{${width},})$`, '$1']];
  if (mostFraction > 0) steps.push([`(\\d{${mostFraction}})$`, '.$1']);
  if (mostFraction > leastFraction) steps.push([`(\\.\\d{${leastFraction}}\\d*?)0*$`, '$1'], ['\\.$', '']);
  if (format.groups) steps.push(...new Array<[string, string]>(6).fill(['^(\\d+)(\\d{3})', '$1,$2']));
  const digits = steps.reduce((text, [pattern, by]) => apply('regexreplace', text, pattern, by), padded);
  const sign = either(apply('<', scaled, 0), `${format.prefix}-`, format.prefix + format.plus);
  const text = apply('.', sign, digits);
  return either(apply('==', value, ''), '', format.suffix ? apply('.', text, format.suffix) : text);
}
