import type { Call } from '../../../ir/nodes.js';
import type { ArrayType, StructType } from '../../../types/data-type.js';
import type { Args, Context, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, infix, list, predicate } from '../../../sql/fragment.js';
import { arrayRules, elementType, selecting } from '../../../sql/rules/arrays.js';
import { bySign, unlessNull } from '../../../sql/rules/operands.js';
import { atUtc, int32, subscript, withoutZone } from './helpers.js';
import { ELEMENT_FORMS, fromElement, structOf, toElement } from './nested-values.js';
import { elementTypeName } from './types.js';

const lengthOf = (items: Sql): Sql => fn('cardinality', items);
/** An array that another program stored may start at any index. A slice of it starts at 1. */
const fromOne = (items: Sql): Sql => subscript(items, ':');

const needleOf = (args: Args, node: Call, context: Context): Sql =>
  cast(toElement(args[1], elementType(node), context), elementTypeName(elementType(node), context));

/** A position that may count from the end, as one that counts from the start. */
function fromStart(items: Sql, position: Sql, node: Call, index: number): Sql {
  const narrow = int32(position, node.args[index]!.type);
  return bySign(narrow, node.args[index]!, infix(lengthOf(items), '+', narrow), narrow);
}

export const postgresArrayRules = {
  ...arrayRules(ELEMENT_FORMS),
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
    unlessNull([args[1]], node.args.slice(1), predicate(`${args[0]} @> ARRAY[${needleOf(args, node, context)}]`)),
  arrayIndex(args, node, context) {
    const found = fn('array_position', fromOne(args[0]), needleOf(args, node, context));
    return unlessNull(args, node.args, cast(infix(fn('COALESCE', found, 0), '-', 1), 'BIGINT'));
  },
  arrayRemove: (args, node, context) =>
    unlessNull([args[1]], node.args.slice(1), fn('array_remove', args[0], needleOf(args, node, context))),
  arrayConcat: (args, node) => unlessNull(args, node.args, fn('array_cat', args[0], args[1])),
  arrayRepeat: selecting(({ from, element, position }, [, count], _, context) => {
    const turn = context.freshName('n');
    return `SELECT ${element} FROM ${from}, generate_series(1, ${count.text}) AS ${turn} ORDER BY ${turn}, ${position}`;
  }),
  arrayIntersect: selecting(
    ({ from, element, position }, [, other]) =>
      `SELECT ${element} FROM ${from} WHERE ARRAY[${element}] <@ ${other} GROUP BY ${element} ORDER BY MIN(${position})`,
  ),
  arrayZip(args, node, context) {
    const names = args.map(() => context.freshName('e'));
    const position = context.freshName('i');
    const fields = [...((node.type as ArrayType).element as StructType).fields].map(
      ([name, type], index) => [name, fromElement(atom(names[index]!), type, context), type] as const,
    );
    const from = `unnest(${list(args)}) WITH ORDINALITY AS ${position}(${list([...names, position])})`;
    return unlessNull(
      args,
      node.args,
      `ARRAY(SELECT ${structOf(fields, context).text} FROM ${from} ORDER BY ${position})`,
    );
  },
  arrayJoin: ([items, separator]) => fn('array_to_string', items, separator),
  range(args, node, context) {
    const [start, stop, step] = args.map(arg => cast(arg, 'BIGINT'));
    const item = context.freshName('n');
    const series = `generate_series(${start}, ${stop}, NULLIF(${step}, 0)) AS ${item}`;
    return unlessNull(args, node.args, `ARRAY(SELECT ${item} FROM ${series} WHERE ${item} <> ${stop})`);
  },
  timestampRange(args, node, context) {
    const { element } = node.type as ArrayType;
    const [start, stop] = [args[0], args[1]].map(arg => withoutZone(arg, element));
    const step = args[2];
    const item = context.freshName('n');
    const series = `generate_series(${start}, ${stop}, NULLIF(${step.text}, INTERVAL '0')) AS ${item}`;
    const stamps = `ARRAY(SELECT ${element.kind === 'timestamp' && element.zone ? atUtc(atom(item)) : item} FROM ${series} WHERE ${item} <> ${stop})`;
    const parts = ['year', 'month', 'day', 'hour', 'minute', 'second'].map(part => fn('date_part', `'${part}'`, step));
    const isMixed = predicate(`${fn('LEAST', ...parts)} < 0 AND ${fn('GREATEST', ...parts)} > 0`);
    const problem = 'The step of a range cannot have both positive and negative parts.';
    return unlessNull(args, node.args, context.dialect.failIf(isMixed, problem, atom(stamps), context));
  },
} satisfies Rules;
