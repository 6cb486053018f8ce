import type { MapType } from '../../../types/data-type.js';
import { arrayType } from '../../../types/data-type.js';
import type { Context, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { cases, cast, fn, isNull, loose, notNull, when } from '../../../sql/fragment.js';
import { elementsOf } from '../../../sql/rules/arrays.js';
import { fail, using } from './helpers.js';
import { structOf, toElement, unpacked } from './nested-values.js';
import { elementTypeName } from './types.js';

const mapPart = (map: Sql, type: MapType, part: 'key' | 'value', context: Context): Sql =>
  unpacked(map, `'${part}s'`, arrayType(type[part]), context);

export const mapOf = (keys: Sql, values: Sql, type: MapType, context: Context): Sql =>
  structOf(
    [
      ['keys', keys, arrayType(type.key)],
      ['values', values, arrayType(type.value)],
    ],
    context,
  );

function checkedMap(givenKeys: Sql, givenValues: Sql, type: MapType, context: Context): Sql {
  return using(givenKeys, context, keys =>
    using(givenValues, context, values => {
      const { from, element } = elementsOf(keys, context);
      const counts = `(SELECT COUNT(DISTINCT ${element}) FROM ${from}), cardinality(${values})`;
      const problem = 'A map needs one value for each key, and keys that are neither NULL nor repeated.';
      return cases([
        [`cardinality(${keys}) = ALL(ARRAY[${counts}])`, mapOf(keys, values, type, context)],
        [`${notNull(keys).text} AND ${notNull(values).text}`, fail([problem, when(isNull(keys), "''")], type, context)],
      ]);
    }),
  );
}

function keyPosition(map: Sql, key: Sql, type: MapType, context: Context): Sql {
  const needle = cast(toElement(key, type.key, context), elementTypeName(type.key, context));
  return fn('array_position', mapPart(map, type, 'key', context), needle);
}

export const mapRules = {
  map: ([keys, values], node, context) => checkedMap(keys, values, node.type as MapType, context),
  mapLength: ([map]) => cast(fn('jsonb_array_length', loose(`${map} -> 'keys'`)), 'BIGINT'),
  mapKeys: ([map], node, context) => mapPart(map, node.args[0]!.type as MapType, 'key', context),
  mapValues: ([map], node, context) => mapPart(map, node.args[0]!.type as MapType, 'value', context),
  mapGet([map, key], node, context) {
    const position = keyPosition(map, key, node.args[0]!.type as MapType, context);
    return unpacked(loose(`${map} -> 'values'`), `(${position} - 1)`, node.type, context);
  },
  struct: (args, node, context) =>
    structOf(
      (node.options.names as string[]).map((name, index) => [name, args[index]!, node.args[index]!.type]),
      context,
    ),
  structField: ([struct], node, context) =>
    unpacked(struct, context.text(node.options.name as string), node.type, context),
} satisfies Rules;
