import type { Call, Lambda, Unnest, ValueNode } from '../../../ir/nodes.js';
import { MICROS_PER_DAY } from '../../../types/calendar.js';
import type { ArrayType, DataType, MapType, StructType } from '../../../types/data-type.js';
import { isFloat, isInteger, nullable, required, types } from '../../../types/data-type.js';
import type { Args, Context, Rule, Rules, UnnestClause } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, isNull, list, or } from '../../../sql/fragment.js';
import { elementType, joinByAnySeparator } from '../../../sql/rules/arrays.js';
import { named, number, numberOf } from '../../../sql/rules/operands.js';
import { startPosition } from '../../../sql/rules/string.js';
import { extremeOf, floatBits, intervalKey, sorted, withoutNulls } from './comparisons.js';
import { asElement, asResult, failIf, ifElse, lambda, mapEach, strict, unwrap } from './nulls.js';
import { checkedInt64 } from './numeric.js';
import { addParts, microsOf, monthNumber, partsOf } from './temporal.js';
import { isComposite, plainName } from './types.js';
import { holdsIntervals } from '../../../sql/rules/intervals.js';

const size = (items: Sql): Sql => fn('toInt64', fn('length', items));

/** For a rule whose result ClickHouse may give a narrower type. */
const typed = (rule: Rule): Rule =>
  strict((args, node, context) => cast(rule(args, node, context), plainName(node.type, context)));

/** A position from 0, or from the end, as one from 1. */
export function fromOne(position: Sql, known: number | undefined): Sql {
  if (known !== undefined) return number(known < 0 ? known : known + 1);
  return infix(fn('toInt64', position), '+', infix(position, '>=', 0));
}

function matches(item: Sql, needle: Sql, type: DataType, context: Context): Sql {
  if (holdsIntervals(type))
    return fn(
      'ifNull',
      infix(intervalKey(item, type, context), '=', intervalKey(needle, required(type), context)),
      'false',
    );
  if (isComposite(type)) return fn('isNotDistinctFrom', item, asElement(needle, required(type), context));
  const same = infix(item, '=', needle);
  return fn('ifNull', isFloat(type) ? or(same, and(fn('isNaN', item), fn('isNaN', needle))) : same, 'false');
}

/** The position from 1 of the first match, or 0. */
function indexOf(items: Sql, needle: Sql, type: DataType, context: Context): Sql {
  if (!isComposite(type) && !isFloat(type)) return fn('indexOf', items, needle);
  return fn(
    'arrayFirstIndex',
    lambda(context, item => matches(item, needle, type, context)),
    items,
  );
}

/** For each element, how often its value has occurred up to there. */
export function occurrences(items: Sql, element: DataType, context: Context): Sql {
  if (holdsIntervals(element))
    return fn(
      'arrayEnumerateUniq',
      mapEach(items, context, item => intervalKey(item, nullable(element), context)),
    );
  // Among values of these kinds it takes a NULL for a zero.
  const keyOf = isFloat(element)
    ? floatBits
    : /decimal|time|uuid/.test(element.kind) && ((item: Sql): Sql => fn('toString', item));
  return fn('arrayEnumerateUniq', keyOf ? mapEach(items, context, keyOf) : items);
}

/** ClickHouse's arrayDistinct drops NULL. */
export function unique(items: Sql, element: DataType, context: Context): Sql {
  const [item, seen] = [context.freshName('x'), context.freshName('n')];

  return fn('arrayFilter', `(${item}, ${seen}) -> ${seen} = 1`, items, occurrences(items, element, context));
}

function withLambda(name: string, items: Sql, body: Sql, node: Call, context: Context): Sql {
  const variables = (node.args[1] as Lambda).variables.map(variable => context.variable(variable));
  if (variables.length === 1) return fn(name, `${variables[0]} -> ${body.text}`, items);
  return fn(name, `(${variables.join(', ')}) -> ${body.text}`, items, fn('arrayEnumerate', items));
}

const reduce = (name: string, prepare?: (item: Sql, type: DataType) => Sql): Rule =>
  strict(([items], node, context) => {
    const element = elementType(node);
    const result = fn(
      'arrayReduce',
      `'${name}'`,
      prepare ? mapEach(items, context, item => prepare(item, element)) : items,
    );
    return isInteger(node.type) ? checkedInt64(result, node.type, context) : result;
  });

const extreme = (isGreatest: boolean): Rule =>
  strict(([items], node, context) => extremeOf(withoutNulls(items, context), elementType(node), isGreatest, context));

/** A map from arrays of nullable elements, with the checks that ClickHouse leaves out. */
function makeMap(keys: Sql, values: Sql, type: MapType, context: Context): Sql {
  const isFaulty = or(
    infix(fn('arrayUniq', keys), '<>', fn('length', keys)),
    fn('arrayExists', lambda(context, isNull), keys),
  );
  const plain = mapEach(keys, context, key => unwrap(key, type.key, context));
  return fn(
    'mapFromArrays',
    fn('arraySlice', plain, infix(fn('throwIf', isFaulty, "'A map cannot have a NULL key or a repeated key'"), '+', 1)),
    values,
  );
}

function slice([items, start, end]: Args, node: Call): Sql {
  const bound = (position: Sql, value: ValueNode): Sql => startPosition(fn('toInt64', position), value, size(items));
  const first = bound(start, node.args[1]!);
  if (!node.args[2]) return fn('arraySlice', items, first);
  return fn('arraySlice', items, first, fn('greatest', infix(bound(end, node.args[2]), '-', first), 0));
}

/** Takes as many steps as the shortest months would need, and keeps those before the stop. */
function timestampRange([start, stop, step]: Args, node: Call, context: Context): Sql {
  const parts = partsOf(step, node.args[2]!);
  const [months, days, micros] = parts;
  const type = types.timestamp;
  const any = (operator: '<' | '>'): Sql => or(...parts.map(part => infix(part, operator, 0)));
  const least = infix(infix(fn('toInt64', infix(infix(months, '*', 28), '+', days)), '*', MICROS_PER_DAY), '+', micros);
  const span = infix(microsOf(stop, type), '-', microsOf(start, type));
  const steps = fn('ifNull', infix(fn('intDiv', span, fn('nullIf', least, 0)), '+', 1), 0);
  const count = fn(
    'assumeNotNull',
    failIf(
      and(any('<'), any('>')),
      'The step of a range cannot have both positive and negative parts',
      fn('greatest', steps, 0),
    ),
  );
  const first = fn('toDateTime64', fn('assumeNotNull', start), 6, "'UTC'");
  // A step beyond the calendar would stop at its end, which may still be before the stop.
  const withinStop = fn(
    'greatest',
    fn('ifNull', fn('intDiv', infix(monthNumber(stop), '-', monthNumber(start)), fn('nullIf', months, 0)), count),
    0,
  );
  const [sofar, index] = [atom(context.freshName('x')), atom(context.freshName('n'))];
  const all =
    months === 0
      ? fn(
          'arrayMap',
          `${index} -> ${fn('addMicroseconds', first, infix(fn('toInt64', index), '*', least))}`,
          fn('range', count),
        )
      : fn(
          'arrayFold',
          `(${sofar}, ${index}) -> ${fn('arrayPushBack', sofar, addParts(fn('arrayElement', sofar, -1), type, parts))}`,
          fn('range', fn('least', count, withinStop)),
          `[${first.text}]`,
        );
  return fn(
    'arrayFilter',
    lambda(context, item => ifElse(any('>'), infix(item, '<', stop), and(any('<'), infix(item, '>', stop)))),
    all,
  );
}

const keyOf = (node: Call): DataType => (node.args[0]!.type as MapType).key;

const mapKeys = (map: Sql, node: Call, context: Context): Sql =>
  isComposite(keyOf(node))
    ? mapEach(fn('mapKeys', map), context, key => asElement(key, required(keyOf(node)), context))
    : fn('mapKeys', map);

export const nestedRules = {
  array(args, node, context) {
    const { element } = node.type as ArrayType;
    return cast(
      `[${list(args.map((arg, index) => asResult(arg, node.args[index]!.type, element, context)))}]`,
      plainName(node.type, context),
    );
  },
  arrayLength: strict(([items]) => size(items)),
  arrayAt: strict(([items, position], node) => fn('arrayElement', items, fromOne(position, numberOf(node.args[1])))),
  arraySlice: strict(slice),
  arrayContains: strict(([items, needle], node, context) => {
    const element = elementType(node);
    return isComposite(element) || isFloat(element)
      ? infix(indexOf(items, needle, element, context), '>', 0)
      : fn('has', items, needle);
  }),
  arrayIndex: strict(([items, needle], node, context) =>
    infix(indexOf(items, needle, elementType(node), context), '-', 1),
  ),
  arrayConcat: strict(named('arrayConcat')),
  arraySort: strict(([items], node, context) => sorted(items, elementType(node), context)),
  arrayUnique: strict(([items], node, context) => unique(items, elementType(node), context)),
  // The inner arrays' own elements are never plain arrays, so this goes one level down.
  arrayFlatten: strict(([lists], node, context) =>
    fn(
      'arrayFlatten',
      mapEach(lists, context, items => unwrap(items, elementType(node), context)),
    ),
  ),
  arrayZip: strict((lists, node, context) => {
    const record = required((node.type as ArrayType).element);
    const row = lambda(context, at =>
      asElement(
        context.cast(fn('tuple', ...lists.map(items => fn('arrayElement', items, infix(at, '+', 1)))), record),
        record,
        context,
      ),
    );
    return fn('arrayMap', row, fn('range', fn('greatest', ...lists.map(size))));
  }),
  arrayMap: typed(([items, body], node, context) =>
    withLambda('arrayMap', items, asElement(body, node.args[1]!.type, context), node, context),
  ),
  arrayFilter: strict(([items, body], node, context) => withLambda('arrayFilter', items, body, node, context)),
  arrayJoin: (args, node, context) =>
    (node.args[1]!.kind === 'literal' ? strict(named('arrayStringConcat')) : joinByAnySeparator)(args, node, context),
  arraySum: reduce('sum', (item, type) =>
    type.kind === 'decimal' ? item : fn(isFloat(type) ? 'toFloat64' : 'toInt128', item),
  ),
  arrayMean: reduce('avg', item => fn('toFloat64', item)),
  arrayMin: extreme(false),
  arrayMax: extreme(true),
  arrayAny: reduce('max'),
  arrayAll: reduce('min'),
  range: typed((args, node) => {
    const [start, stop, step] = args.map(arg => fn('toInt64', arg)) as [Sql, Sql, Sql];
    const isZero = infix(step, '=', 0);
    return numberOf(node.args[2])
      ? fn('range', start, stop, step)
      : fn('range', start, ifElse(isZero, start, stop), ifElse(isZero, 1, step));
  }),
  timestampRange: typed(timestampRange),

  map: typed(([keys, values], node, context) => makeMap(keys, values, node.type as MapType, context)),
  mapLength: strict(([map]) => size(map)),
  mapKeys: typed(([map], node, context) => mapKeys(map, node, context)),
  mapValues: strict(named('mapValues')),
  mapGet: strict(([map, key], node, context) =>
    keyOf(node).kind !== 'string' && !isInteger(keyOf(node))
      ? fn('arrayElement', fn('mapValues', map), indexOf(mapKeys(map, node, context), key, keyOf(node), context))
      : fn('arrayElement', map, key),
  ),
  struct: (args, node, context) =>
    context.cast(fn('tuple', ...args.map((arg, index) => asElement(arg, node.args[index]!.type, context))), node.type),
  structField: strict(([record], node) =>
    fn(
      'tupleElement',
      record,
      [...(node.args[0]!.type as StructType).fields.keys()].indexOf(node.options.name as string) + 1,
    ),
  ),
} satisfies Rules;

export function unnest(given: Sql, node: Unnest, context: Context): UnnestClause {
  const items = unwrap(given, node.input.schema.typeOf(node.name), context);
  const [element, position] = [atom(context.freshName('element')), atom(context.freshName('position'))];
  const positions = node.offset === undefined ? '' : `, ${fn('arrayEnumerate', items)} AS ${position}`;
  return {
    join: `${node.keepEmpty ? 'LEFT ' : ''}ARRAY JOIN ${items.text} AS ${element}${positions}`,
    element,
    offset: infix(node.keepEmpty ? fn('nullIf', position, 0) : position, '-', 1),
  };
}
