/** The steps that compare whole values: groups, sorts, joins, set operations and subqueries. */
import { columnOf } from '../../src/ir/leaves.js';
import type { Relation, ValueNode } from '../../src/ir/nodes.js';
import { aggregation, distinct, filter, join, pick, project, setOp, sort, unnest } from '../../src/ir/relations.js';
import { aggregate, call, sortKey, subquery } from '../../src/ir/values.js';
import { isOrderable } from '../../src/types/data-type.js';
import type { Random } from './random.js';
import { ID } from './tables.js';

export type Verb = readonly [name: string, build: (table: Relation) => Relation];

/** A query over two columns of one type. Its rows are in order, and show no value that another equals. */
export function drawVerb(random: Random, [a, b]: readonly ValueNode[]): Verb {
  const side = (table: Relation, value = a!, name = 'id') => project(table, [name, 'key'], [ID, value]);
  const keys = (table: Relation, value = a!) => pick(side(table, value), ['key']);
  const sorted = (rows: Relation) =>
    sort(
      rows,
      rows.schema.names.map(name => sortKey(columnOf(rows, name))),
    );
  const counted = (rows: Relation) => aggregation(rows, ['n'], [], [aggregate('countRows', [])]);
  const how = random.pick(['inner', 'left', 'outer', 'semi', 'anti'] as const);
  const test = random.pick(['eq', 'eq', 'identicalTo']);
  const [set, isDistinct] = [random.pick(['union', 'intersect', 'difference'] as const), random.chance(0.5)];
  const [descending, nullsFirst] = [random.chance(0.5), random.chance(0.5)];
  const verbs: Verb[] = [
    ['distinct', table => counted(distinct(keys(table)))],
    [`${set} ${isDistinct}`, table => counted(setOp(set, keys(table), keys(table, b), isDistinct))],
    ['isIn', table => sorted(project(table, ['id', 'found'], [ID, subquery('in', keys(table, b), a)]))],
    ['filter isIn', table => sorted(pick(filter(table, [subquery('in', keys(table, b), a)]), ['id']))],
    [
      'groupBy',
      table =>
        sorted(
          pick(aggregation(table, ['key', 'first', 'n'], [a!], [aggregate('min', [ID]), aggregate('countRows', [])]), [
            'first',
            'n',
          ]),
        ),
    ],
    [
      `${how} join on ${test}`,
      table => {
        const [left, right] = [side(table), side(table, b, 'other')];
        const on = call(test, [columnOf(left, 'key'), columnOf(right, 'key', 'right')]);
        const ids = [
          columnOf(left, 'id'),
          ...(how === 'semi' || how === 'anti' ? [] : [columnOf(right, 'other', 'right')]),
        ];
        return sorted(
          join(
            how,
            left,
            right,
            [on],
            ids.map(({ name }) => name),
            ids,
          ),
        );
      },
    ],
  ];
  if (isOrderable(a!.type))
    verbs.push([
      `orderBy ${descending} ${nullsFirst}`,
      table => pick(sort(table, [sortKey(a!, descending, nullsFirst), sortKey(ID)]), ['id']),
    ]);
  if (a!.type.kind === 'array')
    verbs.push(['unnest', table => unnest(sort(side(table), [sortKey(ID)]), 'key', 'at', descending)]);
  return random.pick(verbs);
}
