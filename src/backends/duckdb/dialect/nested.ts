import type { Lambda, Unnest, ValueNode } from '../../../ir/nodes.js';
import type { ArrayType } from '../../../types/data-type.js';
import { isInteger, types } from '../../../types/data-type.js';
import type { Context, Rule, Rules, UnnestClause } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cases, cast, fn, infix, isOneOf, list, when } from '../../../sql/fragment.js';
import { joinByAnySeparator } from '../../../sql/rules/arrays.js';
import { bySign, named, number, numberOf, unlessNull, withinReach } from '../../../sql/rules/operands.js';
import { concatenation, startPosition } from '../../../sql/rules/string.js';
import { withoutZone, withZone } from './casts.js';
import { structOf } from './types.js';
import { clamped } from './scalars.js';
import { holdsIntervals } from '../../../sql/rules/intervals.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { mapEach, sortable, sortedList } from './intervals.js';

const extreme =
  (name: string): Rule =>
  ([items], node, context) => {
    if (!holdsIntervals(node.type)) return fn(name, items);
    const keys = sortable(items, node.args[0]!.type, context);
    return fn('list_extract', items, fn('list_position', keys, fn(name, keys)));
  };

const higherOrder =
  (name: string): Rule =>
  ([items, body], node, context) =>
    fn(
      name,
      items,
      `lambda ${(node.args[1] as Lambda).variables.map(variable => context.variable(variable)).join(', ')}: ${body.text}`,
    );

const isJson = (value: Sql, ...kinds: string[]): Sql => isOneOf(fn('json_type', value), ...kinds);

/** A JSON pointer can name any key, which a path cannot. */
const pointerTo = (key: Sql): Sql =>
  concatenation([atom("'/'"), fn('replace', fn('replace', key, "'~'", "'~0'"), "'/'", "'~1'")]);

const rules = {
  array: (args, node, context) => context.cast(`[${list(args)}]`, node.type),
  arrayLength: named('len'),
  arrayAt([items, given], node, context) {
    const known = numberOf(node.args[1]);
    const position = context.cast(withinReach(given, node.args[1]!), types.int64);

    const next = known === undefined ? infix(position, '+', 1) : number(known + 1);
    return fn('list_extract', items, bySign(position, node.args[1]!, position, next));
  },
  arraySlice: clamped(([items, start, stop], node) => {
    const length = fn('len', items);
    const last = node.args[2] ? infix(startPosition(stop, node.args[2], length), '-', 1) : length;
    return fn('list_slice', items, startPosition(start, node.args[1]!, length), last);
  }),
  arrayContains: named('list_contains'),
  arrayIndex: (args, node) =>
    unlessNull(
      args,
      node.args,
      infix(cast(fn('COALESCE', fn('list_position', args[0], args[1]), 0), 'BIGINT'), '-', 1),
    ),
  arrayConcat: (args, node) => unlessNull(args, node.args, fn('list_concat', args[0], args[1])),
  arraySort: ([items], { type }, context) => sortedList(items, type, { descending: false, nullsFirst: false }, context),
  arrayUnique([items], { type }, context) {
    const [element, position] = [context.freshName('x'), context.freshName('i')];
    return fn(
      'list_filter',
      items,
      `lambda ${element}, ${position}: ${fn('list_position', sortable(items, type, context), sortable(atom(element), (type as ArrayType).element, context))} = ${position}`,
    );
  },
  arrayFlatten: named('flatten'),
  arrayMap: higherOrder('list_transform'),
  arrayFilter: higherOrder('list_filter'),
  arrayJoin: (args, node, context) =>
    node.args[1]!.kind === 'literal'
      ? unlessNull(args, node.args, fn('COALESCE', fn('array_to_string', ...args), "''"))
      : joinByAnySeparator(args, node, context),
  arraySum: ([items], node, context) => context.cast(fn('list_sum', items), node.type),
  arrayMean: named('list_avg'),
  arrayMin: extreme('list_min'),
  arrayMax: extreme('list_max'),
  arrayAny: named('list_bool_or'),
  arrayAll: named('list_bool_and'),
  range: args => fn('range', ...args.map(arg => cast(arg, 'BIGINT'))),
  timestampRange([start, stop, step], node, context) {
    const { element } = node.type as ArrayType;
    if (element.kind !== 'timestamp' || !element.zone) return fn('range', start, stop, step);
    return mapEach(fn('range', withoutZone(start), withoutZone(stop), step), context, withZone);
  },

  map: named('MAP'),
  mapLength: ([map]) => cast(fn('cardinality', map), 'BIGINT'),
  mapKeys: named('map_keys'),
  mapValues: named('map_values'),
  mapGet: named('map_extract_value'),
  mapContains: named('map_contains'),
  struct: (args, node, context) =>
    structOf(
      (node.options.names as string[]).map((name, index) => [name, args[index]!]),
      context,
    ),
  structField: ([record], node, context) => fn('struct_extract', record, context.text(node.options.name as string)),

  jsonGet([value, key], node, context) {
    const [, given] = node.args;
    if (isInteger(given!.type)) return fn('json_extract', value, atom(`TRY_CAST(${key.text} AS INTEGER)`));
    const isWord = given!.kind === 'literal' && /^[A-Za-z_]\w*$/.test(given!.value as string) && given!.value !== null;
    return isWord
      ? fn('json_extract', value, context.text(`$.${given!.value as string}`))
      : when(isJson(value, 'OBJECT'), fn('json_extract', value, pointerTo(key)));
  },
  jsonUnwrap([value], node) {
    const text = fn('json_extract_string', value, "'$'");
    if (node.options.as === 'digits') return when(isJson(value, 'BIGINT', 'UBIGINT', 'DOUBLE'), cast(value, 'VARCHAR'));
    if (node.type.kind === 'string') return when(isJson(value, 'VARCHAR'), text);
    if (node.type.kind === 'boolean') return when(isJson(value, 'BOOLEAN'), infix(text, '=', "'true'"));
    const float = atom(`TRY_CAST(${text} AS DOUBLE)`);
    if (node.type.kind === 'float64') return when(isJson(value, 'BIGINT', 'UBIGINT', 'DOUBLE'), float);
    return cases([
      [isJson(value, 'BIGINT', 'UBIGINT'), `TRY_CAST(${text} AS BIGINT)`],
      [and(isJson(value, 'DOUBLE'), infix(float, '=', fn('TRUNC', float))), `TRY_CAST(${float} AS BIGINT)`],
    ]);
  },
  jsonElements: ([value]) => when(isJson(value, 'ARRAY'), fn('json_extract', value, "'$[*]'")),
  jsonEntries([value], _, context) {
    const keys = fn('list_sort', fn('list_distinct', fn('json_keys', value)));
    return when(
      isJson(value, 'OBJECT'),
      fn(
        'MAP',
        keys,
        mapEach(keys, context, key => fn('json_extract', value, pointerTo(key))),
      ),
    );
  },
} satisfies Rules;

/** Given a constant that is NULL, DuckDB's functions on nested values give a NULL of no type. */
const typed =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const result = rule(args, node, context);
    const mayBeNull = (arg: ValueNode): boolean =>
      arg.kind !== 'lambda' && arg.type.nullable && (context.place?.isConstant(arg) ?? true);
    return node.args.some(mayBeNull) ? context.cast(result, node.type) : result;
  };

export const nestedRules = rulesFor(Object.keys(rules) as (keyof typeof rules)[], op => typed(rules[op]));

export function unnest(items: Sql, node: Unnest, context: Context): UnnestClause {
  const alias = context.freshName('element');
  const position = node.offset === undefined ? '' : `, generate_subscripts(${items.text}, 1) - 1 AS "offset"`;
  const elements = `LATERAL (SELECT unnest(${items.text}) AS "value"${position}) AS ${alias}`;
  return {
    join: node.keepEmpty ? `LEFT JOIN ${elements} ON TRUE` : `CROSS JOIN ${elements}`,
    element: atom(`${alias}."value"`),
    offset: atom(`${alias}."offset"`),
  };
}
