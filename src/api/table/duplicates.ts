import { columnOf, columnsOf } from '../../ir/leaves.js';
import type { Relation, SortKey, ValueNode } from '../../ir/nodes.js';
import { extend, filter, pick } from '../../ir/relations.js';
import { orderKeysOf } from '../../ir/rewrites/tie-breakers.js';
import { aggregate, analytic, castTo, sortKey, window } from '../../ir/values.js';
import type { DataType } from '../../types/data-type.js';
import { isNested, isOrderable, types } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';
import { op } from '../values/operands.js';
import { instant } from '../values/temporal-nodes.js';
import { namesWithout } from './columns.js';

function keepsOrder(relation: Relation): boolean {
  if (relation.kind === 'join') return relation.how === 'semi' || relation.how === 'anti';
  return ['sort', 'project', 'filter', 'limit', 'distinct', 'unnest'].includes(relation.kind);
}

/** A table's order as keys over its columns: none if it has no order, `'hidden'` if its keys are not all columns. */
export function orderOf(relation: Relation): readonly SortKey[] | 'hidden' {
  const steps: Relation[] = [];
  for (let step = relation; keepsOrder(step); step = step.inputs[0]!) steps.push(step);
  let keys: readonly SortKey[] = [];
  for (const step of steps.reverse()) {
    if (step.kind === 'sort') keys = [...step.keys, ...keys];
    else if (keys.length > 0 && step.kind === 'project') {
      const names = keys.map(({ value: key }) =>
        step.schema.names.find((_, at) => {
          const value = step.values[at]!;
          return key.kind === 'column' && value.kind === 'column' && value.name === key.name;
        }),
      );
      if (names.includes(undefined)) return 'hidden';
      keys = keys.map((key, index) => ({ ...key, value: columnOf(step, names[index]!) }));
    } else if (keys.length > 0 && (step.kind === 'unnest' || step.kind === 'join')) return 'hidden';
  }
  return keys.every(key => key.value.kind === 'column') ? keys : 'hidden';
}

/** Whether every engine can sort and group by the type. */
export const isSortable = (type: DataType): boolean => isOrderable(type) && !isNested(type);

/** Keys that order rows by their values, so that every engine breaks a tie in the same way. */
export const tieBreakers = (columns: readonly ValueNode[]): SortKey[] =>
  columns.filter(({ type }) => isSortable(type)).map(column => sortKey(column));

const reversed = (key: SortKey): SortKey => ({ ...key, descending: !key.descending, nullsFirst: !key.nullsFirst });

/** The first or the last row, by the table's order, for each value of the columns `on`. */
export function onePerKey(input: Relation, on: readonly string[], keep: 'first' | 'last'): Relation {
  const partitionBy = on.map(name => columnOf(input, name));
  let order = orderOf(input);
  let ranked = input;
  if (order === 'hidden') {
    const name = freshName('_rank', input.schema);
    ranked = extend(input, [name], [window(analytic('rank', []), { partitionBy })]);
    order = [sortKey(columnOf(ranked, name))];
  }
  const used = [...on, ...order.flatMap(({ value }) => (value.kind === 'column' ? [value.name] : []))];
  const keys = [...order, ...tieBreakers(namesWithout(input, used).map(name => columnOf(input, name)))];
  const position = window(analytic('rowNumber', []), {
    partitionBy,
    orderBy: keep === 'last' ? keys.map(reversed) : keys,
  });
  const kept = filter(ranked, [op('eq', [position, 0])]);
  return ranked === input ? kept : pick(kept, input.schema.names);
}

/** The rows that share their values of the columns `on` with no other row. */
export function withoutDuplicates(input: Relation, on: readonly string[]): Relation {
  const copies = window(aggregate('countRows', []), { partitionBy: on.map(name => columnOf(input, name)) });
  return filter(input, [op('eq', [copies, 1])]);
}

/**
 * A number in [0, 1) for each row that depends only on the seed and the table's contents: a hash of the row's
 * values and of its number among the rows that have the same, in the order of the values that have no text.
 */
export function seededRandom(input: Relation, seed: number): ValueNode {
  const printed = columnsOf(input).filter(
    ({ type }) => isSortable(type) && !['binary', 'interval', 'null'].includes(type.kind),
  );
  const others = columnsOf(input).filter(column => !printed.some(({ name }) => name === column.name));
  const columns = printed.map(instant);
  const orderBy = others
    .flatMap(column => (column.type.kind === 'json' ? [] : orderKeysOf(column)))
    .map(key => sortKey(key));
  const copy = window(analytic('rowNumber', []), { partitionBy: printed, orderBy });
  const parts = [...columns, copy].flatMap(column => {
    const text = castTo(column, types.string);
    return ['|', text.type.nullable ? op('coalesce', [text, '']) : text];
  });
  return op('div', [op('hash', [op('concat', [String(seed), ...parts])]), 2 ** 52]);
}
