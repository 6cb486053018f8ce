/** Arrays are JSON text, which `json_each` takes apart. */
import type { Call, Lambda, Unnest } from '../../../ir/nodes.js';
import type { ArrayType, DataType } from '../../../types/data-type.js';
import type { Context, Rule, Rules, UnnestClause } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, notNull, when } from '../../../sql/fragment.js';
import { named } from '../../../sql/rules/operands.js';
import { functionName, helper } from './javascript.js';

/** The `value` of `json_each` in its type's own form. */
function elementOf(value: Sql, type: DataType, context: Context): Sql {
  if (type.kind === 'int64') return cast(value, 'INTEGER');
  if (type.kind === 'binary' || type.kind === 'geometry') return fn('unhex', value);
  return type.kind === 'uint64' ? helper('read', type, [value, "'an array'"], context) : value;
}

export function unnest(list: Sql, node: Unnest, context: Context): UnnestClause {
  const alias = context.freshName('each');
  return {
    join: `${node.keepEmpty ? 'LEFT' : 'CROSS'} JOIN json_each(${list.text}) AS ${alias}`,
    element: elementOf(atom(`${alias}.value`), node.schema.typeOf(node.name), context),
    offset: atom(`${alias}.key`),
  };
}

/** Each level has only names of its own, so none of them hides a column that the lambda reads. */
const overElements =
  (select: (element: string, body: Sql) => [result: string, condition: string]): Rule =>
  ([list, body], node, context) => {
    const [whole, result] = [context.freshName('list'), context.freshName('item')];
    const [element = context.freshName('x'), position = context.freshName('x')] = (
      node.args[1] as Lambda
    ).variables.map(variable => context.variable(variable));
    const value = elementOf(atom('value'), (node.args[0]!.type as ArrayType).element, context);
    const elements = `SELECT ${value} AS ${element}, key AS ${position} FROM json_each(${whole})`;
    const [kept, condition] = select(element, body);
    const { type } = node as Call & { type: ArrayType };
    const collect = functionName(
      { op: 'collect', args: [type.element], type, options: { includeNull: true } },
      context,
    );
    const collected = `(SELECT ${collect}(${result}) FROM (SELECT ${kept} AS ${result} FROM (${elements})${condition}))`;
    return atom(
      `(SELECT ${when(notNull(atom(whole)), fn('IFNULL', collected, "'[]'"))} FROM (SELECT ${list.text} AS ${whole}))`,
    );
  };

export const sqliteNestedRules = {
  arrayLength: named('json_array_length'),
  arrayMap: overElements((_, body) => [body.text, '']),
  arrayFilter: overElements((element, body) => [element, ` WHERE ${body.text}`]),
} satisfies Rules;
