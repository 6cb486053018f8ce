/** Arrays as standard SQL has them: built by ARRAY, and taken apart by UNNEST in a subquery. */
import type { Call, Lambda, ValueNode } from '../../ir/nodes.js';
import type { ArrayType, DataType } from '../../types/data-type.js';
import { isFloat, types } from '../../types/data-type.js';
import type { Args, Context, Dialect, Rule, Rules } from '../dialect.js';
import type { Sql } from '../fragment.js';
import { atom, between, fn, infix, list, notNull, when } from '../fragment.js';
import { allOf, composed, each, onlyIf, op, strictlyComposed } from './compose.js';
import { unlessNull } from './operands.js';
import { concatenation } from './string.js';

/** The rows of an array. */
export interface Elements {
  readonly from: string;
  /** As the array holds it. */
  readonly element: Sql;
  /** Counts from 1. */
  readonly position: Sql;
}

type Conversion = (value: Sql, type: DataType, context: Context) => Sql;

/** How an engine's arrays hold the values that they cannot hold as they are, and what it sorts a value by. */
export interface ElementForms {
  readonly toElement: Conversion;
  readonly fromElement: Conversion;
  readonly sortable: Conversion;
}

export const PLAIN_ELEMENTS: ElementForms = {
  toElement: value => value,
  fromElement: value => value,
  sortable: value => value,
};

export function elementsOf(items: Sql, context: Context, source = 'unnest'): Elements {
  const [element, position] = [context.freshName('e'), context.freshName('i')];
  const from = `${source}(${items.text}) WITH ORDINALITY AS ${element}(${element}, ${position})`;
  return { from, element: atom(element), position: atom(position) };
}

export const elementType = (node: Call): DataType => (node.args[0]!.type as ArrayType).element;

export function distinctElements(items: Sql, context: Context): Sql {
  const { from, element, position } = elementsOf(items, context);
  return when(notNull(items), `ARRAY(SELECT ${element} FROM ${from} GROUP BY ${element} ORDER BY MIN(${position}))`);
}

/** The array that a query over the first argument's elements gives. NULL for any NULL argument. */
export const selecting =
  (query: (rows: Elements, args: Args, node: Call, context: Context) => string): Rule =>
  (args, node, context) =>
    unlessNull(args, node.args, `ARRAY(${query(elementsOf(args[0], context), args, node, context)})`);

const folding =
  (name: string): Rule =>
  ([items], node, context) => {
    const { from, element } = elementsOf(items, context);
    const value = isFloat(elementType(node)) ? context.cast(element, types.float64) : element;
    return atom(`(SELECT ${context.cast(fn(name, value), node.type)} FROM ${from})`);
  };

export function arrayRules({ toElement, fromElement, sortable }: ElementForms): Rules {
  const keyOf = (element: Sql, type: DataType, context: Context): string =>
    sortable(fromElement(element, type, context), type, context).text;
  const extreme =
    (direction: string): Rule =>
    ([items], { type }, context) => {
      const { from, element } = elementsOf(items, context);
      const order = `${keyOf(element, type, context)}${direction} NULLS LAST ${context.dialect.limit(1, 0)}`;
      return atom(`(SELECT ${fromElement(element, type, context).text} FROM ${from} ORDER BY ${order})`);
    };
  /** The rows of an array, with a lambda's variables as columns. */
  const lambdaRows = (items: Sql, node: Call, context: Context): Elements => {
    const rows = elementsOf(items, context);
    const [item, index] = (node.args[1] as Lambda).variables.map(variable => context.variable(variable));
    if (!item) return rows;
    const columns = [`${fromElement(rows.element, elementType(node), context).text} AS ${item}`];
    if (index) columns.push(`${rows.position} - 1 AS ${index}`);
    return { ...rows, from: `${rows.from}, LATERAL (SELECT ${list(columns)}) AS ${context.freshName('item')}` };
  };
  return {
    array: (args, { type }, context) =>
      context.cast(`ARRAY[${list(args.map(arg => toElement(arg, (type as ArrayType).element, context)))}]`, type),
    arrayLength: ([items], _, context) => context.cast(fn('cardinality', items), types.int64),
    arrayAt([items, given], node, context) {
      const length = fn('cardinality', items);
      const position = when(infix(given, '<', 0), infix(length, '+', given), given);
      const element = atom(`(${items.text})[${context.cast(infix(position, '+', 1), types.int32)}]`);
      return when(between(position, 0, infix(length, '-', 1)), fromElement(element, node.type, context));
    },
    arrayConcat: (args, node) => unlessNull(args, node.args, concatenation(args)),
    arraySort: selecting(
      ({ from, element }, _, node, context) =>
        `SELECT ${element} FROM ${from} ORDER BY ${keyOf(element, elementType(node), context)} NULLS LAST`,
    ),
    arrayUnique: ([items], _, context) => distinctElements(items, context),
    arrayFlatten: selecting((outer, _, node, context) => {
      const inner = elementsOf(fromElement(outer.element, node.type, context), context);
      return `SELECT ${inner.element} FROM ${outer.from}, ${inner.from} ORDER BY ${outer.position}, ${inner.position}`;
    }),
    arrayMap([items, body], node, context) {
      const { from, position } = lambdaRows(items, node, context);
      const query = `SELECT ${toElement(body, node.args[1]!.type, context).text} FROM ${from} ORDER BY ${position}`;
      return unlessNull([items], node.args, context.cast(`ARRAY(${query})`, node.type));
    },
    arrayFilter([items, test], node, context) {
      const { from, element, position } = lambdaRows(items, node, context);
      return unlessNull(
        [items],
        node.args,
        `ARRAY(SELECT ${element} FROM ${from} WHERE ${test.text} ORDER BY ${position})`,
      );
    },
    arraySum: folding('SUM'),
    arrayMean: folding('AVG'),
    arrayAny: folding('BOOL_OR'),
    arrayAll: folding('BOOL_AND'),
    arrayMin: extreme(''),
    arrayMax: extreme(' DESC'),
  };
}

export const unnesting =
  ({ fromElement }: ElementForms): Dialect['unnest'] =>
  (items, node, context) => {
    const { from, element, position } = elementsOf(items, context);
    return {
      join: node.keepEmpty ? `LEFT JOIN ${from} ON TRUE` : `CROSS JOIN ${from}`,
      element: fromElement(element, node.schema.typeOf(node.name), context),
      offset: infix(position, '-', 1),
    };
  };

const lengthOf = (items: ValueNode): ValueNode => op('arrayLength', [items]);

/** The operations on arrays and maps that follow from the others. */
export const derivedNestedRules = {
  arraySlice: strictlyComposed(([items, start, stop]) => {
    const edge = (given: ValueNode): ValueNode =>
      op('cases', [given, op('lt', [given, 0]), op('add', [lengthOf(items), given])]);
    return each('arrayFilter', items, (_, at) =>
      allOf([op('ge', [at, edge(start)]), stop && op('lt', [at, edge(stop)])])!,
    );
  }),
  arrayIndex: strictlyComposed(([items, needle]) => {
    const matches = each('arrayMap', items, (element, at) => onlyIf(op('eq', [element, needle]), at));
    return op('coalesce', [op('arrayMin', [matches]), -1]);
  }),
  arrayContains: composed(args => op('ge', [op('arrayIndex', args), 0])),
  arrayRemove: strictlyComposed(([items, needle]) =>
    each('arrayFilter', items, element => op('not', [op('identicalTo', [element, needle])])),
  ),
  arrayRepeat: strictlyComposed(([items, count]) =>
    op('arrayFlatten', [each('arrayMap', op('range', [0, count, 1]), () => items)]),
  ),
  arrayIntersect: strictlyComposed(([items, others]) =>
    each('arrayFilter', op('arrayUnique', [items]), element => op('arrayContains', [others, element])),
  ),
  arrayZip: strictlyComposed(lists => {
    const names = lists.map((_, index) => `f${index + 1}`);
    const row = (at: ValueNode): ValueNode =>
      op(
        'struct',
        lists.map(items => op('arrayAt', [items, at])),
        { names },
      );
    return each('arrayMap', op('range', [0, op('greatest', lists.map(lengthOf)), 1]), row);
  }),
  mapLength: composed(([map]) => lengthOf(op('mapKeys', [map]))),
  mapContains: composed(([map, key]) => op('arrayContains', [op('mapKeys', [map]), key])),
  mapGet: composed(([map, key]) =>
    op('arrayAt', [op('mapValues', [map]), op('nullIf', [op('arrayIndex', [op('mapKeys', [map]), key]), -1])]),
  ),
} satisfies Rules;

/** For an engine that joins elements only by a constant: puts the separator before each, and cuts off the first. */
export const joinByAnySeparator = composed(([items, separator]) => {
  const joined = op('arrayJoin', [each('arrayMap', items, element => op('concat', [separator, element])), '']);
  return op('substr', [joined, op('length', [separator])]);
});
