import { literalFor } from '../../ir/apply.js';
import { columnOf, literal } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { setOp, sort } from '../../ir/relations.js';
import { aggregate, call, castTo, sortKey } from '../../ir/values.js';
import { isNumeric, types } from '../../types/data-type.js';
import { groupedRelation } from '../grouping.js';
import { Scope } from '../scope.js';
import { op } from '../values/operands.js';
import { isSortable } from './duplicates.js';
import { NO_COLUMNS } from './grouped.js';

/** One row of aggregates for each column, in the table's order. */
function perColumn(
  input: Relation,
  summarize: (column: ValueNode, name: string, pos: ValueNode) => Record<string, ValueNode>,
): Relation {
  const rows = input.schema.names.map((name, position) => {
    const metrics = summarize(columnOf(input, name), name, literal(position, types.int32));
    return groupedRelation(input, new Scope([input]), NO_COLUMNS, {
      names: Object.keys(metrics),
      values: Object.values(metrics),
    });
  });
  const all = rows.reduce((left, right) => setOp('union', left, right, false));
  return sort(all, [sortKey(columnOf(all, 'pos'))]);
}

const countNulls = (column: ValueNode): ValueNode =>
  aggregate('countRows', [], undefined, { where: call('isNull', [column]) });

export const info = (input: Relation): Relation =>
  perColumn(input, (column, name, pos) => ({
    name: literalFor(name),
    type: literalFor(column.type.name),
    nullable: literalFor(column.type.nullable),
    nulls: countNulls(column),
    non_nulls: aggregate('count', [column]),
    null_frac: op('div', [countNulls(column), aggregate('countRows', [])]),
    pos,
  }));

/** 0.25 is `p25`, and 0.999 is `p99.9`. */
const quantileName = (q: number): string => `p${Number((q * 100).toFixed(6))}`;

export const describe = (input: Relation, quantiles: readonly number[]): Relation =>
  perColumn(input, (column, name, pos) => {
    const { type } = column;
    const absent = literal(null, types.float64);
    const statistic = (how: string, options?: Record<string, unknown>): ValueNode =>
      isNumeric(type) ? castTo(aggregate(how, [column], options), types.float64) : absent;
    const isCountable = isSortable(type);
    return {
      name: literalFor(name),
      pos,
      type: literalFor(type.name),
      count: aggregate('countRows', []),
      nulls: countNulls(column),
      unique: isCountable ? aggregate('count', [column], undefined, { distinct: true }) : literal(null, types.int64),
      mode: type.kind === 'string' ? aggregate('mode', [column]) : literal(null, types.string),
      mean: type.kind === 'boolean' ? aggregate('mean', [castTo(column, types.int32)]) : statistic('mean'),
      std: statistic('std', { how: 'sample' }),
      min: statistic('min'),
      ...Object.fromEntries(quantiles.map(q => [quantileName(q), statistic('quantile', { q })])),
      max: statistic('max'),
    };
  });
