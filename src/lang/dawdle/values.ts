import type { Constant } from '../core/constants.js';
import { constantColumn, literalRelation, numberConstant } from '../core/constants.js';
import { commonType } from '../core/columns.js';
import type { Span } from '../core/diagnostic.js';
import { fail } from '../core/diagnostic.js';
import type { Variable } from '../core/options.js';
import type { Rel } from '../core/rel.js';
import type { Node } from './syntax.js';
import { headerSource } from './syntax.js';

export type Value =
  | { readonly kind: 'relation'; readonly rel: Rel }
  | { readonly kind: 'set'; readonly members: readonly Value[] }
  | { readonly kind: 'header'; readonly name: string }
  | { readonly kind: 'constant'; readonly constant: Constant }
  /** The name of a built-in function, which can be passed to an operator. */
  | { readonly kind: 'function'; readonly name: string };

/** A value with the place where it is used. */
export interface Argument {
  readonly value: Value;
  readonly span: Span;
}

export const relationValue = (rel: Rel): Value => ({ kind: 'relation', rel });

export const describe = (value: Value): string =>
  value.kind === 'constant' ? `the value ${sourceOf(value).slice(0, 40)}` : `a ${value.kind}`;

export function expect<Kind extends Value['kind']>(kind: Kind, { value, span }: Argument): Value & { kind: Kind } {
  if (value.kind === kind) return value as Value & { kind: Kind };
  fail(span, `Expected a ${kind === 'constant' ? 'value' : kind}, but this is ${describe(value)}.`);
}

/** The value as a program would write it. Equal values have the same source. */
export function sourceOf(value: Value): string {
  if (value.kind === 'set') return `[${value.members.map(sourceOf).join(' ')}]`;
  if (value.kind === 'header') return headerSource(value.name);
  if (value.kind === 'function') return value.name;
  if (value.kind === 'relation') return '| … |';
  const { type, value: plain } = value.constant;
  if (type === 'string') return JSON.stringify(plain);
  if (type.startsWith('decimal')) return `$${String(plain)}`;
  return (type === 'date' || type === 'timestamp' ? '~' : '') + String(plain);
}

/** The value as a template shows it. */
export function plainText(value: Value): string {
  if (value.kind === 'constant') return String(value.constant.value);
  return value.kind === 'header' ? value.name : sourceOf(value);
}

/** A set keeps the order in which its members first appear. */
export function setOf(members: readonly Value[]): Value {
  return { kind: 'set', members: [...new Map(members.map(member => [sourceOf(member), member])).values()] };
}

/** Puts the members of each set in its place. */
export const splat = (args: readonly Argument[]): Argument[] =>
  args.flatMap(({ value, span }) =>
    value.kind === 'set' ? splat(value.members.map(member => ({ value: member, span }))) : [{ value, span }],
  );

export function constantOf({ kind, text, span }: Node): Constant {
  if (kind === 'number') return numberConstant({ text, span });
  if (kind === 'decimal') {
    const [whole, fraction = ''] = text.replace(/^\$-?0*/, '').split('.');
    const digits = Math.max(1, whole!.length + fraction.length);
    return checked({ value: text.slice(1), type: `decimal(${digits}, ${fraction.length})`, span });
  }
  if (kind === 'datetime')
    return checked({ value: text.slice(1), type: text.includes('T') ? 'timestamp' : 'date', span });
  return { value: JSON.parse(text), type: kind === 'bool' ? 'boolean' : kind, span };
}

function checked(constant: Constant): Constant {
  constantColumn(constant);
  return constant;
}

export function fromVariable(given: Variable, span: Span): Value {
  if (Array.isArray(given)) return setOf(given.map(member => fromVariable(member, span)));
  if (typeof given === 'number')
    return {
      kind: 'constant',
      constant: { value: given, type: Number.isSafeInteger(given) ? 'int64' : 'float64', span },
    };
  const type = given === null ? 'null' : typeof given;
  if (type !== 'null' && type !== 'string' && type !== 'boolean') {
    fail(span, 'A variable holds a string, a number, a boolean, null or an array of those.');
  }
  return { kind: 'constant', constant: { value: given as string, type, span } };
}

/** Any other value is shown as a column named `value`: as it is where the members share a type, else as source text. */
export function shown(value: Value, span: Span): Rel {
  if (value.kind === 'relation') return value.rel;
  const members = value.kind === 'set' ? value.members : [value];
  const type = members.reduce<string | undefined>(
    (common, member) => (common && member.kind === 'constant' ? commonType(common, member.constant.type) : undefined),
    'null',
  );
  const cells = members.map(member =>
    type && member.kind === 'constant' ? member.constant : { value: sourceOf(member), type: 'string', span },
  );
  return literalRelation(
    ['value'],
    cells.map(cell => [cell]),
  );
}
