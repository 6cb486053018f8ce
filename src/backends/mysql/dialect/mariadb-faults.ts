/** Ways around the queries that MariaDB answers wrongly. */
import { columnsOf, literal } from '../../../ir/leaves.js';
import type { Relation, Subquery } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { rebuild, replaceSubqueries } from '../../../ir/rebuild.js';
import { barrier, project } from '../../../ir/relations.js';
import { valuesIn } from '../../../ir/traverse.js';
import { aggregate, analytic, call, castTo, window } from '../../../ir/values.js';
import { decimalType, isInteger, sameType, types } from '../../../types/data-type.js';
import { commonType } from '../../../types/promotion.js';
import type { Pass } from '../../../sql/lower/passes.js';
import { withWindowsComputed } from './lookups.js';
import { separateWindowSorts } from './window-sorts.js';
import { int64 } from '../../../sql/lower/columns.js';
import { replaceWindows } from '../../../sql/lower/windows.js';
import { op } from '../../../sql/rules/compose.js';

const MERGED = new Set<Relation['kind']>(['project', 'filter', 'sort', 'join']);

/**
 * Where a column of a view or a step is both a window's argument and compared with a subquery, MariaDB loses
 * rows. So the rows that a subquery selects are computed before any window reads them.
 */
function isolateWindowInputs(): Pass {
  const searching = new Set<Relation>();
  return node => {
    if (!MERGED.has(node.kind)) return undefined;
    const isAbove = node.inputs.some(input => searching.has(input));
    const isolates = isAbove && node.flags & Has.window && node.outers.length === 0;
    const result = isolates ? rebuild(node, node.inputs.map(barrier)) : node;
    const searches =
      node.flags & Has.subquery || (node.kind === 'join' && (node.how === 'semi' || node.how === 'anti'));
    if (searches || (isAbove && !isolates)) searching.add(result);
    return result;
  };
}

/** For a number that the subquery's column could not hold, MariaDB says false and overlooks the column's NULLs. */
function withRoomForNeedle({ relation, needle }: Subquery): Relation {
  const column = columnsOf(relation)[0]!;
  const common = commonType(column.type, needle!.type)!;
  if (!column.type.nullable || sameType(column.type, needle!.type)) return relation;
  if (common.kind === 'decimal') return project(relation, [column.name], [castTo(column, common)]);
  if (!isInteger(common)) return relation;
  const isHuge = column.type.kind === 'uint64' || needle!.type.kind === 'uint64';
  if (isHuge) return project(relation, [column.name], [castTo(column, decimalType(20, 0))]);
  if (column.type.kind === 'int64') return relation;
  // The server picks the width by the digits that an expression could have, whatever it is cast to.
  const long = literal(2 ** 40, types.int64);
  return project(relation, [column.name], [call('sub', [call('add', [column, long]), long])]);
}

function isGrouped(rows: Relation): boolean {
  while (rows.kind === 'project' || rows.kind === 'filter') rows = rows.input;
  return rows.kind === 'aggregation';
}

const repairInSubqueries: Pass = node => {
  const values = replaceSubqueries(node.values, value => {
    if (value.form !== 'in') return value.relation;
    // A filter treats NULL as false, and can use an index on the column as it is.
    const isCondition = node.kind === 'filter' && node.values.includes(value);
    return withWindowsComputed(isCondition ? value.relation : withRoomForNeedle(value));
  });
  // In HAVING, an IN can be true for a value that its subquery lacks.
  const searchesGroups =
    node.kind === 'filter' &&
    node.outers.length === 0 &&
    isGrouped(node.input) &&
    valuesIn(values, Has.subquery).some(value => value.kind === 'subquery' && value.form === 'in');
  return rebuild(node, searchesGroups ? [barrier(node.input)] : node.inputs, values);
};

/** In the SELECT that groups, DISTINCT takes all values computed from an aggregate for equal. */
const groupBeforeDistinct: Pass = node =>
  node.kind === 'distinct' && node.outers.length === 0 && isGrouped(node.input)
    ? rebuild(node, [barrier(node.input)])
    : undefined;

/** PERCENT_RANK and CUME_DIST keep ten decimals. */
const sharesFromCounts: Pass = node =>
  replaceWindows(node, ({ fn, partitionBy, orderBy }, input) => {
    if (fn.op !== 'percentRank' && fn.op !== 'cumeDist') return undefined;
    const size = window(aggregate('countRows', []), { partitionBy });
    const before = window(analytic('rank', []), { partitionBy, orderBy });
    const peers = window(aggregate('countRows', []), {
      partitionBy,
      orderBy,
      frame: { unit: 'range', start: null, end: int64(0) },
    });
    const share = op('div', fn.op === 'cumeDist' ? [peers, size] : [before, op('sub', [size, 1])]);
    return [input, op('coalesce', [share, 0])];
  });

export const mariaDbPasses = (): Pass[] => [
  sharesFromCounts,
  groupBeforeDistinct,
  repairInSubqueries,
  isolateWindowInputs(),
  separateWindowSorts(),
];
