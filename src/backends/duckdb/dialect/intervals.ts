/** DuckDB compares intervals wrongly where their parts differ in sign, so they are compared by their microseconds. */
import type { SortKey, ValueNode } from '../../../ir/nodes.js';
import type { Context, Rule, Rules } from '../../../sql/dialect.js';
import { atom, cast, fn, notNull, type Sql, when } from '../../../sql/fragment.js';
import { hidesIntervals, holdsIntervals } from '../../../sql/rules/intervals.js';
import { ruleCall, rulesFor } from '../../../sql/rules/lookup.js';
import { mapArgs } from '../../../sql/rules/operands.js';
import { type ArrayType, type DataType, type StructType, types } from '../../../types/data-type.js';

export function mapEach(items: Sql, context: Context, body: (element: Sql) => Sql): Sql {
  const element = atom(context.freshName('x'));
  return fn('list_transform', items, `lambda ${element}: ${body(element).text}`);
}

/** The value with each interval as its length. */
export function sortable(value: Sql, type: DataType, context: Context): Sql {
  if (type.kind === 'interval') return fn('epoch_us', value);
  if (!hidesIntervals(type) || type.name.includes('map<')) return value;
  if (type.kind === 'array') return mapEach(value, context, element => sortable(element, type.element, context));
  const fields = [...(type as StructType).fields].map(([name, field]) =>
    sortable(fn('struct_extract', value, context.text(name)), field, context),
  );
  return when(notNull(value), fn('row', ...fields));
}

export function sortedList(
  items: Sql,
  type: DataType,
  { descending, nullsFirst }: Omit<SortKey, 'value'>,
  context: Context,
): Sql {
  const order = [descending ? "'DESC'" : "'ASC'", nullsFirst ? "'NULLS FIRST'" : "'NULLS LAST'"];
  if (!hidesIntervals(type)) return fn('list_sort', items, ...order);
  const keyed = mapEach(items, context, item =>
    when(notNull(item), fn('row', sortable(item, (type as ArrayType).element, context), item)),
  );
  return mapEach(fn('list_sort', keyed, ...order), context, pair => fn('struct_extract', pair, 2));
}

export const equalityKey = (value: ValueNode): ValueNode | undefined =>
  holdsIntervals(value.type) && !value.type.name.includes('map<')
    ? ruleCall(([sql], _, context) => cast(sortable(sql, value.type, context), 'VARCHAR'), [value], types.binary)
    : undefined;

const COMPARING = [
  'eq',
  'ne',
  'lt',
  'le',
  'gt',
  'ge',
  'between',
  'isIn',
  'identicalTo',
  'arrayContains',
  'arrayIndex',
] as const;

/** The same rules, with those that compare values given the lengths of intervals. */
export function comparingLengths(rules: Rules): Rules {
  const byLength =
    (rule: Rule): Rule =>
    (args, node, context) =>
      rule(
        mapArgs(args, (arg, at) => sortable(arg, node.args[at]!.type, context)),
        node,
        context,
      );
  const nullIf: Rule = (args, node, context) =>
    holdsIntervals(node.type)
      ? when(byLength(rules.eq!)(args, node, context), 'NULL', args[0])
      : rules.nullIf!(args, node, context);
  return { ...rules, ...rulesFor(COMPARING, op => byLength(rules[op]!)), nullIf };
}
