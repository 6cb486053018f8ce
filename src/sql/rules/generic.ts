import type { Call, ValueNode } from '../../ir/nodes.js';
import type { Udf } from '../../ir/udf.js';
import { nullable } from '../../types/data-type.js';
import type { Context, Dialect, Rule, Rules } from '../dialect.js';
import type { Operator, Piece, Sql } from '../fragment.js';
import { atom, cases, fn, infix, isNull, list, loose, not, notNull, Precedence, predicate } from '../fragment.js';
import { keepBreaks } from '../layout.js';
import { constantOf, named, plainly } from './operands.js';

export const comparison =
  (operator: Operator): Rule =>
  (args, node) => {
    const [left, right] = plainly(args, node.args);
    return infix(left, operator, right);
  };

const operand = (sql: Sql): string => sql.at(Precedence.concat);

/** `value IN (…)`. With one computed option, which might be a subquery, that would mean something else. */
export const isAmong = (value: Sql, options: readonly Sql[], { args }: Call): Sql =>
  args.length === 2 && args[1]!.kind !== 'literal'
    ? infix(value, '=', options[0]!)
    : predicate(`${operand(value)} IN (${list(options)})`);

/** Arithmetic counts on an `int64` being one, but an engine types a choice by the `results` that it can give. */
export function widenChoice(choice: Sql, { type }: Call, results: readonly ValueNode[], context: Context): Sql {
  const isWide = (result: ValueNode): boolean => result.type.kind.endsWith('int64') && constantOf(result) !== null;
  return type.kind !== 'int64' || results.some(isWide) ? choice : context.cast(choice, type);
}

/** GREATEST and LEAST are NULL if any argument is, so a NULL borrows another argument's value. */
const extreme =
  (name: string): Rule =>
  (args, node) => {
    const certain = args.find((_, index) => !node.args[index]!.type.nullable);
    const filled = args.map((arg, index) =>
      node.args[index]!.type.nullable ? fn('COALESCE', arg, ...(certain ? [certain] : args.toSpliced(index, 1))) : arg,
    );
    return args.length === 1 ? args[0] : fn(name, ...filled);
  };

export const genericRules = {
  eq: comparison('='),
  ne: comparison('<>'),
  lt: comparison('<'),
  le: comparison('<='),
  gt: comparison('>'),
  ge: comparison('>='),
  identicalTo: ([left, right], node) =>
    node.args.some(arg => arg.type.nullable)
      ? predicate(`${left} IS NOT DISTINCT FROM ${right}`)
      : infix(left, '=', right),
  between(args, node) {
    const [value, low, high] = plainly(args, node.args);
    return predicate(`${operand(value)} BETWEEN ${operand(low)} AND ${operand(high)}`);
  },
  isIn(args, node) {
    const [value, ...options] = plainly(args, node.args);
    return isAmong(value, options, node);
  },
  isNull: ([value]) => isNull(value),
  notNull: ([value]) => notNull(value),
  and: ([left, right]) => infix(left, 'AND', right),
  or: ([left, right]) => infix(left, 'OR', right),
  xor: ([left, right]) => infix(left, '<>', right),
  not: ([test]) => not(test),
  coalesce: (args, node, context) =>
    args.length === 1 ? args[0] : named('COALESCE')(plainly(args, node.args), node, context),
  nullIf: (args, node, context) => widenChoice(fn('NULLIF', ...args), node, node.args.slice(0, 1), context),
  greatest: extreme('GREATEST'),
  least: extreme('LEAST'),
  cases(args, node, context) {
    const branches: [Sql, Sql][] = [];
    for (let index = 1; index < args.length; index += 2) branches.push([args[index]!, args[index + 1]!]);
    return widenChoice(
      cases(branches, constantOf(node.args[0]) === null ? undefined : args[0]),
      node,
      node.args,
      context,
    );
  },
  assumeNotNull: ([value]) => value,
  udf: (args, node, context) =>
    engineUdf(node.options.udf as Udf, args, context) ??
    context.unsupported(`The JavaScript function ${(node.options.udf as Udf).name}`),
} satisfies Rules;

export function templateFor(
  templates: Readonly<Record<string, string>>,
  { name, label, basedOn = [] }: Dialect,
): string | undefined {
  const key = [name, label ?? name, ...basedOn, 'default'].find(candidate => Object.hasOwn(templates, candidate));
  return key && templates[key];
}

/** The call of a UDF that the engine itself computes; undefined for one written in JavaScript. */
export function engineUdf(
  udf: Udf,
  args: readonly Sql[],
  context: Context,
  call = (name: string, given: readonly Piece[]): Sql => atom(`${name}(${list(given)})`),
): Sql | undefined {
  const { body } = udf;
  const { dialect } = context;
  // A strict operation gives NULL for a NULL whatever it declares, which ClickHouse's cast must allow.
  const returns = nullable(udf.returns);
  if (body.form === 'builtin') {
    // Quoting would turn off case folding, and MySQL would look for a stored function.
    const name = body.path.map(part => (/^[A-Za-z_]\w*$/.test(part) ? part : dialect.quote(part))).join('.');
    return context.cast(call(name, args), returns);
  }
  if (body.form !== 'template') return undefined;
  const template = templateFor(body.templates, dialect);
  if (template === undefined)
    return context.unsupported(`The function ${udf.name}`, 'it has no template for this dialect');
  const text = keepBreaks(template).replace(/\{(\d+)\}/g, (mark, index: string) => String(args[Number(index)] ?? mark));
  return context.cast(loose(text), returns);
}
