import type { Call, Lambda, Unnest } from '../../../ir/nodes.js';
import type { ArrayType, DataType, StructType } from '../../../types/data-type.js';
import { isFloat, types } from '../../../types/data-type.js';
import type { Args, Context, Rule, Rules, UnnestClause } from '../../dialect.js';
import type { Sql } from '../../fragment.js';
import { atom, cases, cast, fn, infix, list, notNull, predicate, when } from '../../fragment.js';
import { numberOf } from '../../rules/operands.js';
import type { Elements } from './carrier.js';
import { elementsOf, fromElement, sortable, structOf, toElement } from './carrier.js';
import { atUtc, fail, int32, strictly, subscript, withoutZone } from './helpers.js';
import { elementTypeName } from './types.js';

const elementType = (node: Call, index = 0): DataType => (node.args[index]!.type as ArrayType).element;
const lengthOf = (items: Sql): Sql => fn('cardinality', items);
/** An array that another program stored may start at any index. A slice of it starts at 1. */
const fromOne = (items: Sql): Sql => subscript(items, ':');

const needleOf = (args: Args, node: Call, context: Context): Sql =>
  cast(toElement(args[1], elementType(node), context), elementTypeName(elementType(node), context));

/** The array that a query over the first argument's elements gives. NULL for any NULL argument. */
const selecting =
  (query: (rows: Elements, args: Args, node: Call, context: Context) => string): Rule =>
  (args, node, context) =>
    strictly(args, node.args, `ARRAY(${query(elementsOf(args[0], context), args, node, context)})`);

const folding =
  (name: string): Rule =>
  ([items], node, context) => {
    const { from, element } = elementsOf(items, context);
    const value = isFloat(elementType(node)) ? context.cast(element, types.float64) : element;
    return atom(`(SELECT ${context.cast(fn(name, value), node.type)} FROM ${from})`);
  };

const keyOf = (element: Sql, type: DataType, context: Context): string =>
  sortable(fromElement(element, type, context), type, context).text;

const extreme =
  (direction: string): Rule =>
  ([items], node, context) => {
    const { from, element } = elementsOf(items, context);
    const order = `${keyOf(element, node.type, context)}${direction}`;
    return atom(`(SELECT ${fromElement(element, node.type, context).text} FROM ${from} ORDER BY ${order} LIMIT 1)`);
  };

/** The rows of an array, with a lambda's variables as columns. */
function lambdaRows(items: Sql, node: Call, context: Context): Elements {
  const rows = elementsOf(items, context);
  const [item, index] = (node.args[1] as Lambda).variables.map(variable => context.variable(variable));
  if (!item) return rows;
  const columns = [`${fromElement(rows.element, elementType(node), context).text} AS ${item}`];
  if (index) columns.push(`${rows.position} - 1 AS ${index}`);
  return { ...rows, from: `${rows.from}, LATERAL (SELECT ${list(columns)}) AS ${context.freshName('item')}` };
}

/** A position that may count from the end, as one that counts from the start. */
function fromStart(items: Sql, position: Sql, node: Call, index: number): Sql {
  const narrow = int32(position, node.args[index]!.type);
  const known = numberOf(node.args[index]);
  const counted = infix(lengthOf(items), '+', narrow);
  return known === undefined ? when(infix(narrow, '<', 0), counted, narrow) : known < 0 ? counted : narrow;
}

export const distinctElements = (items: Sql, context: Context): Sql => {
  const { from, element, position } = elementsOf(items, context);
  return when(notNull(items), `ARRAY(SELECT ${element} FROM ${from} GROUP BY ${element} ORDER BY MIN(${position}))`);
};

export const arrayRules = {
  array(args, node, context) {
    const { element } = node.type as ArrayType;
    return context.cast(`ARRAY[${list(args.map(arg => toElement(arg, element, context)))}]`, node.type);
  },
  arrayLength: ([items]) => cast(lengthOf(items), 'BIGINT'),
  arrayAt([items, position], node, context) {
    const index = `${fromStart(items, position, node, 1)} + array_lower(${items.text}, 1)`;
    return fromElement(subscript(items, index), node.type, context);
  },
  arraySlice([items, start, end], node) {
    const last = node.args[2] ? fromStart(items, end, node, 2).text : '';
    return subscript(atom(fromOne(items).text), `${fromStart(items, start, node, 1)} + 1:${last}`);
  },
  // The operator can use a GIN index.
  arrayContains: (args, node, context) =>
    strictly([args[1]], node.args.slice(1), predicate(`${args[0]} @> ARRAY[${needleOf(args, node, context)}]`)),
  arrayIndex(args, node, context) {
    const found = fn('array_position', fromOne(args[0]), needleOf(args, node, context));
    return strictly(args, node.args, cast(infix(fn('COALESCE', found, 0), '-', 1), 'BIGINT'));
  },
  arrayRemove: (args, node, context) =>
    strictly([args[1]], node.args.slice(1), fn('array_remove', args[0], needleOf(args, node, context))),
  arrayConcat: (args, node) => strictly(args, node.args, fn('array_cat', args[0], args[1])),
  arrayRepeat: selecting(({ from, element, position }, [, count], _, context) => {
    const turn = context.freshName('n');
    return `SELECT ${element} FROM ${from}, generate_series(1, ${count.text}) AS ${turn} ORDER BY ${turn}, ${position}`;
  }),
  arraySort: selecting(
    ({ from, element }, _, node, context) =>
      `SELECT ${element} FROM ${from} ORDER BY ${keyOf(element, elementType(node), context)}`,
  ),
  arrayUnique: ([items], _, context) => distinctElements(items, context),
  arrayIntersect: selecting(
    ({ from, element, position }, [, other]) =>
      `SELECT ${element} FROM ${from} WHERE ARRAY[${element}] <@ ${other} GROUP BY ${element} ORDER BY MIN(${position})`,
  ),
  arrayFlatten: selecting((outer, _, node, context) => {
    const inner = elementsOf(fromElement(outer.element, node.type, context), context);
    return `SELECT ${inner.element} FROM ${outer.from}, ${inner.from} ORDER BY ${outer.position}, ${inner.position}`;
  }),
  arrayZip(args, node, context) {
    const names = args.map(() => context.freshName('e'));
    const position = context.freshName('i');
    const fields = [...((node.type as ArrayType).element as StructType).fields].map(
      ([name, type], index) => [name, fromElement(atom(names[index]!), type, context), type] as const,
    );
    const from = `unnest(${list(args)}) WITH ORDINALITY AS ${position}(${list([...names, position])})`;
    return strictly(
      args,
      node.args,
      `ARRAY(SELECT ${structOf(fields, context).text} FROM ${from} ORDER BY ${position})`,
    );
  },
  arrayMap([items, body], node, context) {
    const { from, position } = lambdaRows(items, node, context);
    const element = toElement(body, node.args[1]!.type, context);
    return strictly(
      [items],
      node.args,
      context.cast(`ARRAY(SELECT ${element.text} FROM ${from} ORDER BY ${position})`, node.type),
    );
  },
  arrayFilter([items, test], node, context) {
    const { from, element, position } = lambdaRows(items, node, context);
    return strictly(
      [items],
      node.args,
      `ARRAY(SELECT ${element} FROM ${from} WHERE ${test.text} ORDER BY ${position})`,
    );
  },
  arrayJoin: ([items, separator]) => fn('array_to_string', items, separator),
  arraySum: folding('SUM'),
  arrayMean: folding('AVG'),
  arrayAny: folding('BOOL_OR'),
  arrayAll: folding('BOOL_AND'),
  arrayMin: extreme(''),
  arrayMax: extreme(' DESC NULLS LAST'),
  range(args, node, context) {
    const [start, stop, step] = args.map(arg => cast(arg, 'BIGINT'));
    const item = context.freshName('n');
    const series = `generate_series(${start}, ${stop}, NULLIF(${step}, 0)) AS ${item}`;
    return strictly(args, node.args, `ARRAY(SELECT ${item} FROM ${series} WHERE ${item} <> ${stop})`);
  },
  timestampRange(args, node, context) {
    const { element } = node.type as ArrayType;
    const [start, stop] = [args[0], args[1]].map(arg => withoutZone(arg, element));
    const step = args[2];
    const item = context.freshName('n');
    const series = `generate_series(${start}, ${stop}, NULLIF(${step.text}, INTERVAL '0')) AS ${item}`;
    const stamps = `ARRAY(SELECT ${element.kind === 'timestamp' && element.zone ? atUtc(atom(item)) : item} FROM ${series} WHERE ${item} <> ${stop})`;
    const parts = ['year', 'month', 'day', 'hour', 'minute', 'second'].map(part => fn('date_part', `'${part}'`, step));
    const problem = fail(['The step of a range cannot have both positive and negative parts.'], node.type, context);
    return strictly(
      args,
      node.args,
      cases([[`${fn('LEAST', ...parts)} < 0 AND ${fn('GREATEST', ...parts)} > 0`, problem]], stamps),
    );
  },
} satisfies Rules;

export function unnest(items: Sql, node: Unnest, context: Context): UnnestClause {
  const { from, element, position } = elementsOf(items, context);
  return {
    join: node.keepEmpty ? `LEFT JOIN ${from} ON TRUE` : `CROSS JOIN ${from}`,
    element: fromElement(element, node.schema.typeOf(node.name), context),
    offset: infix(position, '-', 1),
  };
}
