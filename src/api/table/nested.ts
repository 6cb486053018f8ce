import { columnsOf } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { project, unnest } from '../../ir/relations.js';
import { call } from '../../ir/values.js';
import { DataTypeError } from '../../types/errors.js';
import { checkFlag, checkText } from '../options.js';
import { withColumns } from './columns.js';
import { boundColumns } from './specs.js';

export function unnestColumn(input: Relation, spec: unknown, offset: unknown, keepEmpty: unknown): Relation {
  const lists = boundColumns('unnest', input, [spec]);
  const [name, list] = [lists.names[0]!, lists.values[0]!];
  if (lists.names.length !== 1) throw new DataTypeError(`unnest takes one column, but got ${lists.names.length}.`);
  const prepared = list.kind === 'column' && list.name === name ? input : withColumns(input, lists);
  return unnest(
    prepared,
    name,
    offset === undefined ? undefined : checkText('offset', offset),
    checkFlag('keepEmpty', keepEmpty),
  );
}

/** `input` with the fields of these struct columns in their places. */
export function unpack(input: Relation, structs: readonly string[]): Relation {
  const columns = columnsOf(input).flatMap((column): [string, ValueNode][] => {
    const { name, type } = column;
    if (!structs.includes(name)) return [[name, column]];
    if (type.kind !== 'struct')
      throw new DataTypeError(`unpack needs a struct, but ${JSON.stringify(name)} is ${type.name}.`);
    return [...type.fields.keys()].map(field => [field, call('structField', [column], { name: field })]);
  });
  return project(
    input,
    columns.map(([name]) => name),
    columns.map(([, value]) => value),
  );
}
