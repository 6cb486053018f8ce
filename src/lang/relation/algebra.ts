/** The instructions that turn the relations on top of the stack into another. */
import * as sb from '../../index.js';
import type { Column } from '../core/columns.js';
import { dynamic } from '../core/columns.js';
import { join, matching, product } from '../core/combine.js';
import { fail, quoted } from '../core/diagnostic.js';
import type { Word } from '../core/grammar.js';
import { distinctNames } from '../core/names.js';
import type { OrderKey, Rel } from '../core/rel.js';
import type { Calculator } from './expressions.js';
import { aligned, Layer } from './layer.js';
import { readFormat } from './number-format.js';
import { choose, numberOrNull, stored, testColumn, textColumn, toNumber, toText } from './operands.js';
import type { Expression, Field, Instruction } from './syntax.js';

export function plainNames(fields: readonly Field[]): Word[] {
  for (const { option } of fields) if (option) fail(option.span, 'Expected a comma between the names.');
  return fields.map(field => field.name);
}

function optionOf({ name, option }: Field, wanted: string): Word {
  return option ?? fail(name.span, `Expected ${wanted} after ${quoted(name.text)}.`);
}

export function extend({ name, value }: Instruction<'extend'>, rel: Rel, calculator: Calculator): Rel {
  if (rel.has(name.text)) fail(name.span, `There is already a column ${quoted(name.text)}. Use update to change it.`);
  return rel.extend(name.text, stored(calculator.perRow(value, rel)));
}

export function update({ name, value, where }: Instruction<'update'>, rel: Rel, calculator: Calculator): Rel {
  const old = { column: rel.find(name) };
  const next = calculator.perRow(value, rel);
  return rel.extend(name.text, stored(where ? choose(testColumn(calculator.perRow(where, rel)), next, old) : next));
}

export function rename(fields: readonly Field[], layer: Layer): Layer {
  const rel = layer.rel();
  const olds = distinctNames(fields.map(field => field.name));
  const news = fields.map(field => optionOf(field, 'a new name'));
  for (const { name } of fields) rel.find(name);
  distinctNames([...rel.columns.filter(name => !olds.includes(name)).map(text => ({ ...news[0]!, text })), ...news]);
  const renamed = new Map(olds.map((old, at) => [old, news[at]!.text]));
  return Layer.of(
    rel.rename(renamed),
    new Map([...layer.styles].map(([name, style]) => [renamed.get(name) ?? name, style])),
  );
}

export function restyle({ kind, fields }: Instruction<'format' | 'label'>, layer: Layer): Layer {
  const styles = new Map(layer.styles);
  for (const field of fields) {
    layer.rel().find(field.name);
    const { text, span } = optionOf(field, `a ${kind} in quotes`);
    const change =
      kind === 'label' ? { label: text || undefined } : { format: text ? readFormat(text, span) : undefined };
    styles.set(field.name.text, { ...styles.get(field.name.text), ...change });
  }
  return Layer.of(layer.rel(), styles);
}

export function order(fields: readonly Field[], rel: Rel): Rel {
  const keys = fields.map(({ name, option }): OrderKey => {
    const column = rel.find(name);
    if (!option) return { value: column, descending: false };
    if (!/^[aAzZ19]$/.test(option.text))
      fail(
        option.span,
        'The modes of order are 1 and 9 for numbers, A and Z for text, and a and z for text in any case.',
      );
    const text = (): Column =>
      /[AZ]/.test(option.text) ? textColumn({ column }) : dynamic(textColumn({ column }).lower());
    const value = /\d/.test(option.text) ? numberOrNull(column) : text();
    return { value, descending: /[zZ9]/.test(option.text) };
  });
  return rel.orderedBy(keys);
}

export function wholeNumber(expression: Expression, calculator: Calculator): number {
  const value = calculator.scalar(expression);
  const number = toNumber(value);
  if (Number.isSafeInteger(number) && toText(number) === toText(value).trim()) return number;
  fail(expression.span, `Expected a whole number, but this is ${quoted(toText(value))}.`);
}

/** Rows count from 1. A negative number counts from the end. */
export function limit({ start, length }: Instruction<'limit'>, rel: Rel, calculator: Calculator): Rel {
  const first = length ? wholeNumber(start, calculator) : 1;
  const count = wholeNumber(length ?? start, calculator);
  if (first === 0) fail(start.span, 'Rows count from 1.');
  if (count >= 0) return first > 0 ? rel.limit(count, first - 1) : rel.limit(count, -first, 'end');
  if (first !== 1) fail(start.span, 'A negative length takes the last rows, so the start must be 1.');
  return rel.limit(-count, -count, 'end');
}

export function joined({ how }: Instruction<'join'>, below: Rel, top: Rel, calculator: Calculator): Rel {
  if (how === 'cross' || typeof how === 'object') {
    // Both sides keep a shared column, told apart by _1 and _2.
    const numbered = (rel: Rel, other: Rel, suffix: string): Rel =>
      rel.rename(new Map(rel.columns.filter(name => other.has(name)).map(name => [name, name + suffix])));
    const pairs = product(numbered(below, top, '_1'), numbered(top, below, '_2'));
    return how === 'cross' ? pairs : pairs.filter(testColumn(calculator.perRow(how, pairs)));
  }
  const [left, right] = aligned(below, top);
  if (how === 'natural' || how === 'left' || how === 'right' || how === 'outer')
    return join(left, right, how === 'natural' ? 'inner' : how);
  const kind = how.endsWith('semi') ? 'semi' : 'anti';
  return how.startsWith('left') ? matching(left, right, kind) : matching(right, left, kind);
}

/** Rows that exist only if an assertion fails, and what to say then. */
export function violations(instruction: Instruction<'assert'>, rel: Rel, calculator: Calculator): [Rel, string] {
  const counts = (input: Rel, keys: string[], test: (count: Column) => object): Rel => {
    const grouped = input.group(keys, () => [['#rows', dynamic(sb.count())]]);
    return grouped.filter(dynamic(test(grouped.col('#rows'))));
  };
  if ('value' in instruction) {
    const test = testColumn(calculator.perRow(instruction.value, rel));
    if (instruction.rule === 'all') return [rel.filter(dynamic(test.not())), 'Some rows do not meet this condition.'];
    return [counts(rel.filter(test), [], count => count.eq(0)), 'No row meets this condition.'];
  }
  const names = plainNames(instruction.fields);
  for (const name of names) rel.find(name);
  if (instruction.rule === 'columns') return [rel.limit(0), ''];
  return [counts(rel, distinctNames(names), count => count.gt(1)), 'Some rows share their values in these columns.'];
}
