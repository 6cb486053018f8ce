import type { DataType } from '../types/data-type.js';
import { nullable, sameType, types, withNullable } from '../types/data-type.js';
import { DataTypeError, IntegrityError } from '../types/errors.js';
import { Schema } from '../types/schema.js';
import { columnOf, columnsOf, literal, NONE } from './leaves.js';
import type {
  Aggregate,
  Aggregation,
  Barrier,
  Column,
  Distinct,
  Filter,
  Join,
  JoinKind,
  Limit,
  Outer,
  Project,
  RawQuery,
  Relation,
  Scan,
  SetOp,
  Sort,
  SortKey,
  Unnest,
  ValueNode,
} from './nodes.js';
import { CACHE, Has } from './nodes.js';
import type { Source } from './sources.js';
import { valuesIn } from './traverse.js';
import { checkPredicate, flagsOf } from './values.js';

type Shared = 'kind' | 'schema' | 'inputs' | 'values' | 'children' | 'outers' | 'flags' | 'volatile' | typeof CACHE;

function relation<R extends Relation>(
  kind: R['kind'],
  schema: Schema,
  inputs: readonly Relation[],
  values: readonly ValueNode[],
  own: Omit<R, Shared>,
): R {
  const flags = flagsOf(values);
  if (flags & (Has.field | Has.analytic | Has.unnest) || (flags & Has.aggregate && kind !== 'aggregation')) {
    throw new IntegrityError(
      `A ${kind} cannot hold ${flags & Has.unnest ? 'unnest; select it first' : 'an unbound column, aggregate or analytic function'}.`,
    );
  }
  let children = inputs;
  let outers: readonly Outer[] = NONE;
  if (flags & (Has.subquery | Has.outer) || inputs.some(input => input.outers.length > 0)) {
    const found = valuesIn(values, Has.subquery | Has.outer);
    children = [...inputs, ...found.flatMap(value => (value.kind === 'subquery' ? [value.relation] : []))];
    outers = [...new Set([...inputs.flatMap(input => input.outers), ...found.filter(value => value.kind === 'outer')])];
  }
  const volatile = (flags & Has.volatile) !== 0 || children.some(child => child.volatile);
  const cache = { cols: undefined, survey: undefined };
  return Object.freeze(
    Object.assign({ kind, schema, inputs, values, children, outers, flags, volatile, [CACHE]: cache }, own),
  ) as unknown as R;
}

const typesOf = (values: readonly ValueNode[]): DataType[] => values.map(value => value.type);

export const scan = (source: Source, schema: Schema): Scan => relation<Scan>('scan', schema, NONE, NONE, { source });

export const UNIT: Scan = scan({ kind: 'unit', owner: undefined }, new Schema([], []));

export function project(input: Relation, names: readonly string[], values: readonly ValueNode[]): Project {
  return relation<Project>('project', new Schema(names, typesOf(values)), [input], values, { input });
}

/** The columns of `input` that are named, in that order. */
export function pick(input: Relation, names: readonly string[]): Project {
  return project(
    input,
    names,
    names.map(name => columnOf(input, name)),
  );
}

/** The columns of `input`, then new ones. */
export function extend(input: Relation, names: readonly string[], values: readonly ValueNode[]): Project {
  return project(input, [...input.schema.names, ...names], [...columnsOf(input), ...values]);
}

/** Checks predicates, and splits them at each top-level AND. */
function conjuncts(predicates: readonly ValueNode[], place: string): ValueNode[] {
  const found = new Set<ValueNode>();
  const pending = predicates.map(predicate => checkPredicate(predicate, place)).reverse();
  const split = new Set<ValueNode>();
  for (let value = pending.pop(); value; value = pending.pop()) {
    if (value.kind !== 'call' || value.op !== 'and') found.add(value);
    else if (!split.has(value)) {
      split.add(value);
      pending.push(value.args[1]!, value.args[0]!);
    }
  }
  return [...found];
}

export function filter(input: Relation, predicates: readonly ValueNode[]): Filter {
  return relation<Filter>('filter', input.schema, [input], conjuncts(predicates, 'A filter'), { input });
}

export function aggregation(
  input: Relation,
  names: readonly string[],
  keys: readonly ValueNode[],
  measures: readonly Aggregate[],
): Aggregation {
  const values = [...keys, ...measures];
  return relation<Aggregation>('aggregation', new Schema(names, typesOf(values)), [input], values, {
    input,
    keys,
    measures,
  });
}

export function sort(input: Relation, keys: readonly SortKey[]): Sort {
  return relation<Sort>(
    'sort',
    input.schema,
    [input],
    keys.map(key => key.value),
    { input, keys },
  );
}

export function limit(input: Relation, count: number | null, offset = 0): Limit {
  for (const bound of count === null ? [offset] : [count, offset]) {
    if (!Number.isSafeInteger(bound) || bound < 0)
      throw new DataTypeError(`limit needs whole numbers from 0, but got ${String(bound)}.`);
  }
  return relation<Limit>('limit', input.schema, [input], NONE, { input, count, offset });
}

export const distinct = (input: Relation): Distinct =>
  relation<Distinct>('distinct', input.schema, [input], NONE, { input });

/** The same rows, in a SELECT that the engine must not merge into its reader. */
export const barrier = (input: Relation): Barrier =>
  relation<Barrier>('barrier', input.schema, [input], NONE, { input });

export function join(
  how: JoinKind,
  left: Relation,
  right: Relation,
  predicates: readonly ValueNode[],
  names: readonly string[],
  columns: readonly Column[],
): Join {
  const on = conjuncts(predicates, 'A join condition');
  if (flagsOf(on) & (Has.window | Has.volatile)) {
    throw new IntegrityError(
      'A join condition cannot hold a window function or a random value. Add it as a column first.',
    );
  }
  const padded = { left: how === 'right' || how === 'outer', right: how === 'left' || how === 'outer' };
  const schema = new Schema(
    names,
    columns.map(({ type, side }) => (padded[side] ? nullable(type) : type)),
  );
  return relation<Join>('join', schema, [left, right], [...on, ...columns], { how, left, right, on, columns });
}

/** A column that holds only NULLs takes the type that the other side has for it. */
function typedLike(side: Relation, other: Relation): Relation {
  const isUntyped = ({ schema }: Relation, name: string): boolean => schema.typeOf(name).kind === 'null';
  if (!side.schema.names.some(name => isUntyped(side, name) && other.schema.has(name) && !isUntyped(other, name)))
    return side;
  const values = columnsOf(side).map(column =>
    column.type.kind === 'null' && other.schema.has(column.name)
      ? literal(null, other.schema.typeOf(column.name))
      : column,
  );
  return project(side, side.schema.names, values);
}

export function setOp(op: SetOp['op'], first: Relation, second: Relation, isDistinct: boolean): SetOp {
  const left = typedLike(first, second);
  const given = typedLike(second, first);
  const { names } = left.schema;
  const unlike = [
    ...names.filter(name => !given.schema.has(name)).map(name => `only the first has ${JSON.stringify(name)}`),
    ...given.schema.entries().flatMap(([name, type]) => {
      if (!left.schema.has(name)) return [`only the second has ${JSON.stringify(name)}`];
      const other = left.schema.typeOf(name);
      return sameType(other, type)
        ? []
        : [`${JSON.stringify(name)} is ${other.name} in the first and ${type.name} in the second`];
    }),
  ];
  if (unlike.length > 0)
    throw new IntegrityError(`${op} needs tables with the same columns, but ${unlike.slice(0, 10).join(', ')}.`);
  const right = names.every((name, index) => name === given.schema.names[index]) ? given : pick(given, names);
  const merged = left.schema.types.map((type, index) =>
    withNullable(type, type.nullable || (op === 'union' && right.schema.types[index]!.nullable)),
  );
  return relation<SetOp>('setOp', new Schema(names, merged), [left, right], NONE, {
    op,
    left,
    right,
    distinct: isDistinct,
  });
}

export function unnest(input: Relation, name: string, offset?: string, keepEmpty = false): Unnest {
  const list = input.schema.typeOf(name);
  if (list.kind !== 'array')
    throw new DataTypeError(`unnest needs an array, but ${JSON.stringify(name)} is ${list.name}.`);
  const entries = input.schema.entries();
  entries[input.schema.indexOf(name)] = [name, list.element];
  if (offset !== undefined) entries.push([offset, withNullable(types.int64, keepEmpty)]);
  return relation<Unnest>('unnest', Schema.of(entries), [input], NONE, { input, name, offset, keepEmpty });
}

export function rawQuery(
  schema: Schema,
  inputs: readonly Relation[],
  query: Pick<RawQuery, 'parts' | 'aliases' | 'dialect' | 'native' | 'owner'>,
): RawQuery {
  const { parts, aliases, dialect, native, owner } = query;
  const values = parts.filter(part => typeof part === 'object');
  return relation<RawQuery>('rawQuery', schema, inputs, values, { parts, aliases, dialect, native, owner });
}
