import type { DataType } from '../types/data-type.js';
import { withNullable } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import type { Column, Field, Literal, Outer, Param, Relation, ValueNode, Variable } from './nodes.js';
import { Has } from './nodes.js';

/** Not frozen, since one frozen array slows every loop that meets it. */
export const NONE: readonly never[] = [];

export function literal(value: Datum, type: DataType): Literal {
  return Object.freeze({
    kind: 'literal',
    type: withNullable(type, value === null),
    children: NONE,
    flags: 0,
    depth: 1,
    value,
  });
}

export function field(relation: Relation, name: string): Field {
  const type = relation.schema.typeOf(name);
  return Object.freeze({ kind: 'field', type, children: NONE, flags: Has.field, depth: 1, relation, name });
}

export function column(name: string, type: DataType, side: Column['side'] = 'left'): Column {
  return Object.freeze({ kind: 'column', type, children: NONE, flags: Has.column, depth: 1, name, side });
}

/** The column `name` of `input`, for use in a relation built on `input`. */
export function columnOf(input: Relation, name: string, side?: Column['side']): Column {
  return column(name, input.schema.typeOf(name), side);
}

export function columnsOf(input: Relation, side: Column['side'] = 'left'): Column[] {
  const { names, types } = input.schema;
  // A column that the step below passes on is reused, so that a long chain on a wide table makes few nodes.
  const below = input.kind === 'filter' ? input.input : input;
  const passed = below.kind === 'project' && side === 'left' ? below.values : NONE;
  return names.map((name, index) => {
    const value = passed[index];
    return value?.kind === 'column' && value.name === name ? value : column(name, types[index]!, side);
  });
}

export function outer(origin: ValueNode): Outer {
  return Object.freeze({ kind: 'outer', type: origin.type, children: NONE, flags: Has.outer, depth: 1, origin });
}

export function param(name: string, type: DataType): Param {
  return Object.freeze({ kind: 'param', type, children: NONE, flags: Has.param, depth: 1, name });
}

export function variable(name: string, type: DataType): Variable {
  return Object.freeze({ kind: 'variable', type, children: NONE, flags: Has.variable, depth: 1, name });
}
