import type { Call, Lambda, Unnest } from '../../../ir/nodes.js';
import type { ArrayType, DataType } from '../../../types/data-type.js';
import { isFloat, isNested, types } from '../../../types/data-type.js';
import type { Context, Rule, Rules, UnnestClause } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, fn, infix, isNull, notNull, predicate } from '../../../sql/fragment.js';
import { atLeastZero, constantOf, unlessNull } from '../../../sql/rules/operands.js';
import type { Elements } from './elements.js';
import { arrayFrom, bracketed, elementAt, elementsOf, equatable, orderKey, toJson, tupleOf } from './elements.js';
import { checkedSum, double, quotient, repeated } from './engine.js';
import { elementPath } from './json.js';
import { concatRows, counting, fromZero, selectFrom } from './rows.js';

const elementOf = (type: DataType): DataType => (type as ArrayType).element;

interface Loop {
  readonly rows: Elements;
  readonly args: readonly Sql[];
  readonly node: Call;
  readonly type: DataType;
  readonly context: Context;
}

/** A rule over the elements of its first argument. It gives NULL for a NULL argument. */
const overElements =
  (write: (loop: Loop) => Sql): Rule =>
  (args, node, context) => {
    const type = elementOf(node.args[0]!.type);
    const lambda = node.args.find((arg): arg is Lambda => arg.kind === 'lambda');
    const rows = elementsOf(
      args[0],
      type,
      context,
      lambda?.variables.map(variable => context.variable(variable)),
    );
    return unlessNull(lambda ? [args[0]] : args, node.args, write({ rows, args, node, type, context }));
  };

const keeping = (test: (loop: Loop) => Sql): Rule =>
  overElements(loop =>
    arrayFrom({ ...loop.rows, where: test(loop) }, toJson(loop.rows.value, loop.type, loop.context)),
  );

const reducing = (reduce: (value: Sql, type: DataType) => Sql): Rule =>
  overElements(({ rows, type }) => selectFrom(rows, reduce(rows.value, type)));

const sortable = (value: Sql, type: DataType, context: Context): Sql =>
  isNested(type) ? orderKey(value, type, context) : value;

const extreme = (direction: string): Rule =>
  overElements(({ rows, type, context }) =>
    selectFrom(
      { ...rows, where: notNull(rows.value) },
      rows.value,
      ` ORDER BY ${sortable(rows.value, type, context)}${direction} LIMIT 1`,
    ),
  );

/** The first position of a value in an array, from 1. With `<=>` it finds NULL too. */
function firstOrdinal(list: Sql, value: Sql, operator: string, { type, context }: Loop): Sql {
  const others = elementsOf(list, type, context);
  return selectFrom(
    {
      ...others,
      where: predicate(`${equatable(others.value, type, context)} ${operator} ${equatable(value, type, context)}`),
    },
    fn('MIN', others.ordinal),
  );
}

const isFirst = (loop: Loop): Sql =>
  infix(loop.rows.ordinal, '=', firstOrdinal(loop.args[0]!, loop.rows.value, '<=>', loop));

const position = (loop: Loop): Sql => infix(firstOrdinal(loop.args[0]!, loop.args[1]!, '=', loop), '-', 1);

/** The text between an array's brackets, or NULL if it is empty. */
const inside = (list: Sql): Sql => fn('NULLIF', fn('SUBSTR', list, 2, infix(fn('CHAR_LENGTH', list), '-', 2)), "''");

const listOfInsides = (insides: Piece): Sql => bracketed(fn('COALESCE', insides, "''"));

export const arrayRules = {
  array: (args, node, context) =>
    tupleOf(
      args.map(arg => [arg, elementOf(node.type)]),
      context,
    ),
  arrayLength: ([list]) => fn('JSON_LENGTH', list),
  arrayAt: ([list, index], node, context) =>
    elementAt(list, elementPath(list, index, constantOf(node.args[1]), context), node.type, context),
  arrayContains: overElements(loop => notNull(position(loop))),
  arrayIndex: overElements(loop => fn('COALESCE', position(loop), -1)),
  arrayConcat: (args, node) => unlessNull(args, node.args, bracketed(fn('CONCAT_WS', "','", ...args.map(inside)))),
  arrayRepeat(args, node, context) {
    const copies = repeated(fn('CONCAT', "','", inside(args[0])), atLeastZero(args[1], node.args[1]!), context);
    return unlessNull(args, node.args, listOfInsides(fn('SUBSTR', copies, 2)));
  },
  arraySort: overElements(({ rows, type, context }) =>
    arrayFrom(
      rows,
      toJson(rows.value, type, context),
      `${isNull(rows.value).text}, ${sortable(rows.value, type, context)}`,
    ),
  ),
  arrayUnique: keeping(isFirst),
  arrayIntersect: keeping(loop => and(notNull(firstOrdinal(loop.args[1]!, loop.rows.value, '=', loop)), isFirst(loop))),
  arrayFlatten: overElements(({ rows }) => arrayFrom(rows, inside(rows.value))),
  arrayMap: overElements(({ rows, args, node, context }) =>
    arrayFrom(rows, toJson(args[1]!, elementOf(node.type), context)),
  ),
  arrayFilter: keeping(({ args }) => args[1]!),
  arrayJoin: overElements(({ rows, args: [, separator] }) =>
    fn(
      'SUBSTR',
      concatRows(rows, fn('CONCAT', separator!, rows.value), ''),
      infix(fn('CHAR_LENGTH', separator!), '+', 1),
    ),
  ),
  arraySum: reducing((value, type) => checkedSum(fn('SUM', value), type)),
  arrayMean: reducing((value, type) => checkedSum(fn('AVG', isFloat(type) ? value : double(value)), types.float64)),
  arrayMin: extreme(''),
  arrayMax: extreme(' DESC'),
  arrayAny: reducing(value => fn('MAX', value)),
  arrayAll: reducing(value => fn('MIN', value)),
  range(args, node, context) {
    const [start, stop, step] = args;
    const count = quotient(
      infix(infix(infix(stop, '-', start), '+', step), '-', fn('SIGN', step)),
      fn('NULLIF', step, 0),
    );
    const rows = counting(count, context);
    const item = infix(start, '+', infix(fromZero(rows), '*', step));
    return unlessNull(args, node.args, arrayFrom(rows, toJson(item, types.int64, context)));
  },
} satisfies Rules;

export function unnest(list: Sql, node: Unnest, context: Context): UnnestClause {
  const rows = elementsOf(list, node.schema.typeOf(node.name), context);
  return {
    join: `${node.keepEmpty ? 'LEFT ' : ''}JOIN ${rows.from} ON TRUE`,
    element: rows.value,
    offset: atom(String(fromZero(rows))),
  };
}
