import { didYouMean } from '../entries/extend.js';
import * as sb from '../index.js';
import type { Cols, Column } from './definition.js';
import { lookup, asDynamic } from './definition.js';
import type { Field, FieldKind, Fields } from './fields.js';
import { MAX_FILTER_DEPTH, parseFilter } from './filter-text.js';

export type FilterValue = string | number | bigint | boolean | Date | null;

export type JsonFilter<Name extends string = string> =
  | {
      readonly field: Name;
      readonly operator: '=' | '!=' | '>' | '>=' | '<' | '<=' | 'like' | 'not like';
      readonly value: FilterValue;
    }
  | { readonly field: Name; readonly operator: 'in' | 'not in'; readonly values: readonly FilterValue[] }
  | { readonly field: Name; readonly operator: 'is null' | 'is not null' }
  | { readonly operator: 'AND' | 'OR' | 'NOT'; readonly conditions: readonly JsonFilter<Name>[] };

/** A condition over fields, which is built anew for each table that has them. */
export type Condition = (valueOf: (field: Field) => Column) => Column;

type Operation = (field: Column, operand: never) => object;

/** Each operator, the key of its operand, and its meaning. People who write `= null` mean `is null`. */
export const OPERATORS = new Map<string, readonly [key: 'value' | 'values' | undefined, Operation]>([
  ['=', ['value', (field, value) => (value === null ? field.isNull() : field.eq(value))]],
  ['!=', ['value', (field, value) => (value === null ? field.notNull() : field.ne(value))]],
  ['>', ['value', (field, value) => field.gt(value)]],
  ['>=', ['value', (field, value) => field.ge(value)]],
  ['<', ['value', (field, value) => field.lt(value)]],
  ['<=', ['value', (field, value) => field.le(value)]],
  ['in', ['values', (field, values) => field.isIn(values)]],
  ['not in', ['values', (field, values) => field.notIn(values)]],
  ['like', ['value', (field, pattern) => field.like(pattern)]],
  ['not like', ['value', (field, pattern) => field.like(pattern).not()]],
  ['is null', [undefined, field => field.isNull()]],
  ['is not null', [undefined, field => field.notNull()]],
]);

const isValue = (value: unknown): boolean =>
  value === null || value instanceof Date || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);

function fail(message: string): never {
  throw new sb.InputError(message);
}

/** A filter in any of its forms as conditions, split at each AND, so that each can apply before or after aggregation. */
export function conditionsOf(filter: unknown, fields: Fields, kinds: readonly FieldKind[]): Condition[] {
  if (typeof filter === 'function') return [valueOf => filter(callbackFields(fields, '', valueOf)) as Column];
  const split = (json: unknown, depth: number): Condition[] => {
    if (depth > MAX_FILTER_DEPTH) fail(`A filter is nested more than ${MAX_FILTER_DEPTH} deep.`);
    if (typeof json === 'string') return split(parseFilter(json), depth);
    if (typeof json !== 'object' || json === null)
      return fail(`A filter is a callback, a text or an object, but got ${String(json)}.`);
    if (json instanceof sb.Value)
      fail('A filter cannot be an expression on a table. Give a callback, as in c => c.amount.gt(1).');
    const given = json as Record<string, unknown>;
    const operator = String(given.operator).toLowerCase();
    if (!['and', 'or', 'not'].includes(operator)) return [comparison(given, operator, fields, kinds)];
    checkKeys(given, ['operator', 'conditions']);
    if (!Array.isArray(given.conditions) || given.conditions.length === 0)
      return fail(`${operator.toUpperCase()} needs a list of conditions that is not empty.`);
    const parts = given.conditions.map(part => split(part, depth + 1));
    if (operator === 'and') return parts.flat();
    return [
      valueOf => {
        const each = parts.map(part => sb.and(...part.map(condition => condition(valueOf))));
        return asDynamic(operator === 'or' ? sb.or(...each) : sb.and(...each).not());
      },
    ];
  };
  return split(filter, 0);
}

function comparison(
  given: Record<string, unknown>,
  operator: string,
  fields: Fields,
  kinds: readonly FieldKind[],
): Condition {
  const known = [...OPERATORS.keys(), 'AND', 'OR', 'NOT'];
  const [key, operation] =
    OPERATORS.get(operator) ??
    fail(
      `A filter has no operator ${JSON.stringify(given.operator)}.${didYouMean(operator, known)} The operators are ${known.join(', ')}.`,
    );
  checkKeys(given, ['field', 'operator', ...(key ? [key] : [])]);
  const operand = key && given[key];
  if (key && !(key === 'values' ? Array.isArray(operand) && operand.every(isValue) : isValue(operand))) {
    fail(
      `The operator ${operator} needs ${key === 'values' ? '"values", a list of' : '"value", one of'} texts, numbers, booleans or dates.`,
    );
  }
  const field = fields.find(given.field, kinds);
  return valueOf => asDynamic(operation(valueOf(field), operand as never));
}

function checkKeys(given: Record<string, unknown>, known: readonly string[]): void {
  const unknown = Object.keys(given).find(
    key => !known.includes(key) && given[key] !== undefined && given[key] !== null,
  );
  if (unknown !== undefined)
    fail(
      `A filter with the operator ${String(given.operator)} has no key ${JSON.stringify(unknown)}.${didYouMean(unknown, known)}`,
    );
}

/** The argument of a callback: fields by name, and joined models by alias. */
export function callbackFields(
  fields: Fields,
  path: string,
  valueOf: (field: Field) => Column,
  kinds: readonly FieldKind[] = ['dimension', 'column', 'measure', 'computed'],
): Cols {
  return lookup(name => {
    const isOwn = fields.all.some(field => field.fullName === path + name && kinds.includes(field.kind));
    return !isOwn && fields.places.has(`${path}${name}.`)
      ? callbackFields(fields, `${path}${name}.`, valueOf, kinds)
      : valueOf(fields.find(path + name, kinds));
  });
}
