import type { MapType } from '../../../types/data-type.js';
import type { Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, infix, loose, when } from '../../../sql/fragment.js';
import { elementsOf } from '../../../sql/rules/arrays.js';
import { int32 } from './helpers.js';
import { mapOf } from './maps.js';
import { jsonText } from './nested-values.js';

/** A jsonb column is read as json, but is faster to take apart as it is stored. */
const asStored = (json: Sql): Sql => json.facts.stored ?? json;
const isKind = (json: Sql, kind: string): Sql =>
  infix(fn(json.facts.stored ? 'jsonb_typeof' : 'json_typeof', asStored(json)), '=', `'${kind}'`);

export const jsonRules = {
  jsonGet([json, step], node) {
    const { type } = node.args[1]!;
    const isKey = type.kind === 'string';
    const child = loose(`${asStored(json)} -> ${isKey ? step : int32(step, type)}`);
    if (!json.facts.stored) return child;
    // jsonb takes a scalar as an array of one.
    const stored = isKey ? child : when(isKind(json, 'array'), child);
    return cast(stored, 'JSON').with({ stored });
  },
  jsonUnwrap([json], node, context) {
    const text = loose(`${asStored(json)} #>> '{}'`);
    if (node.type.kind === 'string')
      return when(isKind(json, node.options.as === 'digits' ? 'number' : 'string'), text);
    if (node.type.kind !== 'int64')
      return when(isKind(json, node.type.kind === 'boolean' ? 'boolean' : 'number'), context.cast(text, node.type));
    const number = cast(text, 'NUMERIC');
    const fits = `${number} % 1 = 0 AND ${number} BETWEEN ${-(2n ** 63n)} AND ${2n ** 63n - 1n}`;
    return when(isKind(json, 'number'), when(fits, cast(number, 'BIGINT')));
  },
  jsonElements([json], _, context) {
    const { from, element, position } = elementsOf(json, context, 'json_array_elements');
    return when(isKind(json, 'array'), `ARRAY(SELECT ${jsonText(element, context)} FROM ${from} ORDER BY ${position})`);
  },
  jsonEntries([json], node, context) {
    const entry = context.freshName('entry');
    const listOf = (item: Sql | string): Sql =>
      atom(
        `ARRAY(SELECT DISTINCT ON (${entry}.key COLLATE "C") ${item} FROM json_each(${json.text}) AS ${entry} ORDER BY ${entry}.key COLLATE "C")`,
      );
    const values = listOf(jsonText(atom(`${entry}.value`), context));
    return when(isKind(json, 'object'), mapOf(listOf(`${entry}.key`), values, node.type as MapType, context));
  },
} satisfies Rules;
