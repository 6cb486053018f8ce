import type { Position } from '../../types/geo-shape.js';
import { positionsOf, samePlace } from '../../types/geo-shape.js';
import { shapeOf } from '../../types/geo.js';
import { commonSrid, shapeOfType } from './checks.js';
import { datumOf, geos, isEmpty, load, loadOnce, measured, withGeos } from './geos.js';
import { partsOfType } from './parts.js';

/** GEOS adds the lines and the rings together. */
const lengthOf = (type: 'LineString' | 'Polygon'): ((datum: string) => number) =>
  withGeos(datum => {
    const chosen = loadOnce(partsOfType(shapeOf(datum), type));
    return measured(result => geos.GEOSLength(chosen, result));
  });

const cornersOf = (datum: string): Position[] =>
  positionsOf(shapeOf(datumOf(geos.GEOSConvexHull(load(datum)), 0)).geometry);

/** GEOS lacks this. The two points that are farthest apart are corners of the convex hulls. */
export function maxDistance(left: string, right: string): number | null {
  commonSrid(left, right);
  const others = cornersOf(right);
  let greatest = -1;
  for (const [x, y] of cornersOf(left))
    for (const other of others) greatest = Math.max(greatest, (x! - other[0]!) ** 2 + (y! - other[1]!) ** 2);
  return greatest < 0 ? null : Math.sqrt(greatest);
}

export function distance(left: string, right: string): number | null {
  commonSrid(left, right);
  const [a, b] = [load(left), load(right)];
  return isEmpty(a) || isEmpty(b) ? null : measured(result => geos.GEOSDistance(a, b, result));
}

export const measures = {
  geoArea: withGeos((datum: string) => measured(result => geos.GEOSArea(loadOnce(datum), result))),
  geoLength: lengthOf('LineString'),
  geoPerimeter: lengthOf('Polygon'),
  geoDistance: withGeos(distance),
  geoMaxDistance: withGeos(maxDistance),
  geoAzimuth(left: string, right: string): number | null {
    commonSrid(left, right);
    const [from, to] = [left, right].map(datum => shapeOfType('azimuth', datum, 'Point').geometry.coordinates) as [
      Position,
      Position,
    ];
    if (from.length === 0 || to.length === 0 || samePlace(from, to)) return null;
    return (2 * Math.PI + Math.PI / 2 - Math.atan2(to[1]! - from[1]!, to[0]! - from[0]!)) % (2 * Math.PI);
  },
  geoLineLocatePoint: withGeos((line: string, point: string): number | null => {
    commonSrid(line, point);
    const vertices = shapeOfType('lineLocatePoint', line, 'LineString').geometry.coordinates;
    const { coordinates } = shapeOfType('lineLocatePoint', point, 'Point').geometry;
    if (vertices.length === 0 || coordinates.length === 0) return null;
    return geos.GEOSProjectNormalized(load(line), load(point)) || 0;
  }),
};
