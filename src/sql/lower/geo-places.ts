/** Where each row's geometry lies, as plain numbers that an engine can compare. */
import { columnOf, literal } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { barrier, extend, filter, project } from '../../ir/relations.js';
import { call } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';

/** `x` and `y` are NULL except for a point. `key` is that of `geoBox`, unless every row is a point. */
export type Place = Readonly<
  Record<'xMin' | 'xMax' | 'yMin' | 'yMax' | 'x' | 'y' | 'srid', ValueNode> & { key?: ValueNode }
>;

export interface Located {
  /** The given rows, with more columns. */
  readonly rows: Relation;
  readonly place: Place;
  readonly geometry: ValueNode;
  /** The SRID of every row, where the expression tells it. */
  readonly fixedSrid?: number;
}

interface Points {
  readonly rows: Relation;
  readonly coordinates: readonly ValueNode[];
  readonly srid: number;
}

const MAX_STEPS = 16;

/** If a geometry is made by `point`, here or in a step below, the rows with its coordinates carried up to them. */
function pointsOf(rows: Relation, geometry: ValueNode, steps = 0): Points | undefined {
  if (geometry.kind === 'call') {
    const [first, second] = geometry.args;
    if (geometry.op === 'point') return { rows, coordinates: geometry.args, srid: 0 };
    if (geometry.op !== 'geoSetSrid' || second!.kind !== 'literal' || !(Number(second!.value) > 0)) return undefined;
    const points = pointsOf(rows, first!, steps);
    return points && { ...points, srid: Number(second!.value) };
  }
  if (geometry.kind !== 'column' || steps > MAX_STEPS || rows.volatile) return undefined;
  if (rows.kind !== 'project' && rows.kind !== 'filter') return undefined;
  const made = rows.kind === 'project' ? rows.values[rows.schema.indexOf(geometry.name)]! : geometry;
  const below = pointsOf(rows.input, made, steps + 1);
  if (!below) return undefined;
  if (rows.kind === 'filter') return { ...below, rows: filter(below.rows, rows.values) };
  const names = ['_east', '_north'].map(name => freshName(name, rows.schema));
  const wider = project(below.rows, [...rows.schema.names, ...names], [...rows.values, ...below.coordinates]);
  return { rows: wider, coordinates: names.map(name => columnOf(wider, name)), srid: below.srid };
}

/** Points that come from numbers need no JavaScript here, and are made only for a pair that needs them. */
export function locate(input: Relation, geometry: ValueNode): Located {
  const points = pointsOf(input, geometry);
  if (points) {
    const [x, y] = points.coordinates as [ValueNode, ValueNode];
    const srid = literal(points.srid, types.int32);
    const isPresent = call('and', [call('notNull', [x]), call('notNull', [y])]);
    return {
      rows: points.rows,
      fixedSrid: points.srid,
      place: {
        xMin: x,
        xMax: x,
        yMin: y,
        yMax: y,
        x,
        y,
        srid: x.type.nullable || y.type.nullable ? call('cases', [literal(null, types.int32), isPresent, srid]) : srid,
      },
      geometry: call('geoSetSrid', [call('point', [x, y]), srid]),
    };
  }
  const name = freshName('_box', input.schema);
  // Without the barrier the box could be computed for each pair.
  const rows = barrier(extend(input, [name], [call('geoBox', [geometry])]));
  const [xMin, xMax, yMin, yMax, srid, key] = ['xMin', 'xMax', 'yMin', 'yMax', 'srid', 'key'].map(field =>
    call('structField', [columnOf(rows, name)], { name: field }),
  ) as [ValueNode, ValueNode, ValueNode, ValueNode, ValueNode, ValueNode];
  const ofPoint = (bound: ValueNode): ValueNode =>
    call('cases', [literal(null, types.float64), call('isNull', [key]), bound]);
  return { rows, place: { xMin, xMax, yMin, yMax, x: ofPoint(xMin), y: ofPoint(yMin), srid, key }, geometry };
}
