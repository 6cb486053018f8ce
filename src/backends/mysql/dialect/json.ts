import type { ValueNode } from '../../../ir/nodes.js';
import { isInteger, types } from '../../../types/data-type.js';
import type { Context, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, between, cast, fn, infix, isOneOf, when } from '../../../sql/fragment.js';
import { constantOf } from '../../../sql/rules/operands.js';
import { compactJson } from './casts.js';
import type { Elements } from './elements.js';
import { elementsOf } from './elements.js';
import { double, exactText, matches, signed } from './engine.js';
import { fromZero, selectFrom } from './rows.js';

export const isJson = (json: Sql, context: Context, ...kinds: string[]): Sql =>
  isOneOf(exactText(fn('JSON_TYPE', json), context), ...kinds);

export const extract = (json: Sql, path: Sql, context: Context): Sql =>
  compactJson(fn('JSON_EXTRACT', json, path), context);

/** The path to an element. A negative position counts from the end, and one before the start gives NULL. */
export function elementPath(list: Sql, position: Sql, known: unknown, context: Context): Sql {
  if (typeof known === 'number' && known >= 0 && known < 2 ** 31) return context.text(`$[${known}]`);
  const length = fn('JSON_LENGTH', list);
  const index = when(infix(position, '<', 0), infix(length, '+', position), position);
  return when(between(index, 0, length), fn('CONCAT', "'$['", index, "']'"));
}

/** One row for each key of an object, with the path to its value as the object spells it. */
export function keysOf(json: Sql, context: Context): Elements & { readonly path: Sql } {
  const list = fn('JSON_KEYS', json);
  const keys = elementsOf(list, types.string, context);
  return { ...keys, path: fn('CONCAT', "'$.'", extract(list, fn('CONCAT', "'$['", fromZero(keys), "']'"), context)) };
}

/** Whether a key has only one likely spelling. MariaDB takes `é` and its escape for different keys. */
export const isPlainKey = (key: ValueNode): boolean =>
  typeof constantOf(key) === 'string' && /^[\w .:@-]+$/.test(constantOf(key) as string);

export const jsonRules = {
  jsonGet([json, step], node, context) {
    const known = constantOf(node.args[1]);
    // A path reads any other value as an array of one.
    if (isInteger(node.args[1]!.type))
      return when(isJson(json, context, 'ARRAY'), extract(json, elementPath(json, step, known, context), context));
    if (isPlainKey(node.args[1]!))
      return extract(json, context.text(`$.${(known as string).replace(/^(?![A-Za-z_]\w*$).*/, '"$&"')}`), context);
    const keys = keysOf(json, context);
    return selectFrom({ ...keys, where: infix(keys.value, '=', step) }, extract(json, keys.path, context), ' LIMIT 1');
  },
  jsonUnwrap([json], node, context) {
    const text = exactText(fn('JSON_UNQUOTE', fn('JSON_EXTRACT', json, "'$'")), context);
    if (node.options.as === 'string') return when(isJson(json, context, 'STRING'), text);
    if (node.type.kind === 'boolean') return when(isJson(json, context, 'BOOLEAN'), infix(text, '=', "'true'"));
    const isNumber = isJson(json, context, 'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL');
    if (node.options.as === 'digits') return when(isNumber, json);
    const float = double(text);
    if (node.type.kind === 'float64') return when(isNumber, float);
    const exact = when(matches(text, '[.eE]', context), cast(float, 'DECIMAL(20, 0)'), cast(text, 'DECIMAL(20, 0)'));
    const isWhole = and(isNumber, between(float, '-1e19', '1e19'), infix(float, '=', fn('FLOOR', float)));
    return when(and(isWhole, between(exact, '-9223372036854775808', '9223372036854775807')), signed(exact));
  },
} satisfies Rules;
