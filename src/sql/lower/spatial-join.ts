/**
 * For an engine that calls JavaScript for a spatial test: a join first compares bounding boxes, which are computed
 * once for each row, so that the test sees only the pairs that are near each other.
 */
import { columnOf, columnsOf, literal } from '../../ir/leaves.js';
import type { Call, Filter, Join, Relation, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { barrier, extend, filter, join, UNIT } from '../../ir/relations.js';
import { analytic, call, window } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';
import type { Side } from './columns.js';
import { columnReplacer, onSide, sideOf } from './columns.js';
import type { Located, Place } from './geo-places.js';
import { locate } from './geo-places.js';
import type { Pass } from './passes.js';

const SIDES = ['left', 'right'] as const;
const BOUNDS = ['xMin', 'xMax', 'yMin', 'yMax'] as const;

/** The tests that hold only where the boxes meet, or come within the distance that is their third argument. */
const NEED_NEAR_BOXES = new Set(
  'Contains ContainsProperly CoveredBy Covers Crosses Intersects Overlaps Touches Within DWithin DFullyWithin'
    .split(' ')
    .map(name => `geo${name}`),
);

/** For the tests that `geoHoldsPoint` can answer: which argument may be the point, and whether the boundary counts. */
const POINT_TESTS: Readonly<Record<string, readonly [points: number[], boundary: boolean]>> = {
  geoContains: [[1], false],
  geoWithin: [[0], false],
  geoCovers: [[1], true],
  geoCoveredBy: [[0], true],
  geoIntersects: [[0, 1], true],
};

/** Whether a value can be computed from a row of that side alone. */
const isOfSide = (value: ValueNode, side: Side): boolean =>
  !(value.flags & ~(Has.column | Has.param)) && (sideOf(value) ?? side) === side;

interface SpatialTest {
  readonly test: Call;
  /** The side of each of the two geometries. */
  readonly sides: readonly Side[];
  /** The side whose boxes are widened by the distance, if the test has one. */
  readonly widened: Side;
}

function spatialTest(test: ValueNode): SpatialTest | undefined {
  if (test.kind !== 'call' || !NEED_NEAR_BOXES.has(test.op)) return undefined;
  const [first, second] = test.args.map(arg => SIDES.find(side => arg.flags & Has.column && isOfSide(arg, side)));
  const widened = SIDES.find(side => !test.args[2] || isOfSide(test.args[2], side));
  return first && second && first !== second && widened ? { test, sides: [first, second], widened } : undefined;
}

const float = (value: number): ValueNode => literal(value, types.float64);

/** A little more than the distance, so that rounding cannot drop a pair that is exactly that far apart. */
function reach(bound: ValueNode, distance: ValueNode): ValueNode {
  const size = call('abs', [distance]);
  return call('add', [size, call('mul', [call('add', [call('abs', [bound]), size]), float(1e-12)])]);
}

/**
 * Boxes in different SRIDs rarely meet, which would hide the mix. So some rows meet every box, and the test itself
 * fails: those that differ from the other side's one SRID, or else the first of each SRID on the right.
 */
function meetsAll({ place: { srid }, fixedSrid }: Located, other: Located, side: Side): ValueNode | undefined {
  if (other.fixedSrid !== undefined)
    return other.fixedSrid === fixedSrid ? undefined : call('ne', [srid, literal(other.fixedSrid, types.int32)]);
  if (side === 'left' || fixedSrid !== undefined) return undefined;
  const position = window(analytic('rowNumber', []), { partitionBy: [srid] });
  return call('and', [call('eq', [position, literal(0, types.int32)]), call('notNull', [srid])]);
}

/** One side of the join, with its place as columns. */
function prepareSide(own: Located, other: Located, { test, widened }: SpatialTest, side: Side): Located {
  const { rows, place, geometry } = own;
  const values: Record<string, ValueNode> = { ...place };
  const distance = side === widened && test.args[2] && onSide(test.args[2], 'left');
  const isUnbounded = meetsAll(own, other, side);
  for (const name of BOUNDS) {
    const isLeast = name.endsWith('Min');
    const bound = distance ? call(isLeast ? 'sub' : 'add', [place[name], reach(place[name], distance)]) : place[name];
    values[name] = isUnbounded ? call('cases', [bound, isUnbounded, float(isLeast ? -1e308 : 1e308)]) : bound;
  }
  const names = Object.keys(values).map(name => freshName(`_${name}`, rows.schema));
  const ready = barrier(extend(rows, names, Object.values(values)));
  const columns = Object.keys(values).map((name, index) => [name, columnOf(ready, names[index]!, side)]);
  return { rows: ready, place: Object.fromEntries(columns) as Place, geometry: onSide(geometry, side) };
}

/** The test itself. Passing a polygon for each pair costs more than testing it, so its key is tried first. */
function exactTest({ op, args }: Call, pair: readonly Located[]): ValueNode {
  const [points = [], boundary] = POINT_TESTS[op] ?? [];
  const shortcuts = points.flatMap(at => {
    const [{ x, y, srid }, { key }] = [pair[at]!.place, pair[1 - at]!.place];
    return key ? [call('geoHoldsPoint', [key, x, y, srid], { boundary })] : [];
  });
  const whole = call(op, [...pair.map(side => side.geometry), ...args.slice(2)]);
  return shortcuts.length > 0 ? call('coalesce', [...shortcuts, whole]) : whole;
}

/** An engine with nested loops computes a subquery's rows anew for each outer row, unless they are the inner side of a join. */
export const asInnerSide = (rows: Relation): Relation =>
  join('inner', UNIT, rows, [], rows.schema.names, columnsOf(rows, 'right'));

function prefiltered(node: Join): Relation | undefined {
  const found = node.on.map(spatialTest).find(Boolean);
  if (!found || node.outers.length > 0) return undefined;
  const [first, second] = SIDES.map(side =>
    locate(node[side], onSide(found.test.args[found.sides.indexOf(side)]!, 'left')),
  ) as [Located, Located];
  const [left, right] = [prepareSide(first, second, found, 'left'), prepareSide(second, first, found, 'right')];
  const [a, b] = [left.place, right.place];
  const on = [
    call('le', [a.xMin, b.xMax]),
    call('ge', [a.xMax, b.xMin]),
    call('le', [a.yMin, b.yMax]),
    call('ge', [a.yMax, b.yMin]),
    ...node.on.filter(test => test !== found.test),
    exactTest(found.test, found.sides[0] === 'left' ? [left, right] : [right, left]),
  ];
  const isSearch = node.how === 'semi' || node.how === 'anti';
  return join(
    node.how,
    left.rows,
    isSearch ? asInnerSide(right.rows) : right.rows,
    on,
    node.schema.names,
    node.columns,
  );
}

/** A filter on an inner join, with a spatial test moved into the join. */
function prefilteredBelow(node: Filter): Relation | undefined {
  const { input } = node;
  if (input.kind !== 'join' || input.how !== 'inner') return undefined;
  const inJoin = columnReplacer(({ name }) => input.columns[input.schema.indexOf(name)]);
  const moved = node.values.find(
    test => test.kind === 'call' && NEED_NEAR_BOXES.has(test.op) && spatialTest(inJoin(test)),
  );
  if (!moved) return undefined;
  const joined = prefiltered(
    join('inner', input.left, input.right, [inJoin(moved), ...input.on], input.schema.names, input.columns),
  );
  const rest = node.values.filter(test => test !== moved);
  return joined && rest.length > 0 ? filter(joined, rest) : joined;
}

export const prefilterSpatialJoin: Pass = (node, { spatialJoins }) => {
  if (spatialJoins) return undefined;
  if (node.kind === 'filter') return prefilteredBelow(node);
  return node.kind === 'join' ? prefiltered(node) : undefined;
};
