/** The operations that only read or rearrange coordinates. */
import type { Integer } from '../../types/calendar.js';
import type { Position, Shape, Space } from '../../types/geo-shape.js';
import { MAX_SRID, membersOf, positionsOf, singlesOf } from '../../types/geo-shape.js';
import { writeWkb } from '../../types/geo-wkb.js';
import { writeWkt } from '../../types/geo-wkt.js';
import { geometryDatum, shapeOf, sridOf, withSrid } from '../../types/geo.js';
import { fromHex } from '../../types/hex.js';
import type { Geometry } from '../../types/static.js';
import { fail } from '../functions/definition.js';
import { shapeOfType } from './checks.js';
import { plainPoint, pointDatum } from './points.js';

export type Box = { xMin: number; xMax: number; yMin: number; yMax: number; srid: number };

export function boxOf(datum: string): Box | null {
  const point = plainPoint(datum);
  if (point) return { xMin: point[0], xMax: point[0], yMin: point[1], yMax: point[1], srid: sridOf(datum) };
  const { geometry, srid } = shapeOf(datum);
  const box = { xMin: Infinity, xMax: -Infinity, yMin: Infinity, yMax: -Infinity, srid };
  for (const position of positionsOf(geometry)) {
    const [x, y] = position as [number, number];
    if (x < box.xMin) box.xMin = x;
    if (x > box.xMax) box.xMax = x;
    if (y < box.yMin) box.yMin = y;
    if (y > box.yMax) box.yMax = y;
  }
  return box.xMin <= box.xMax ? box : null;
}

export const flat = (geometry: Geometry, srid = 0): string => geometryDatum({ geometry, srid, z: false, m: false });

/** Clockwise from the least corner, as PostGIS has it. */
export function envelopeOf({ xMin, xMax, yMin, yMax, srid }: Box): string {
  const [least, greatest] = [
    [xMin, yMin],
    [xMax, yMax],
  ];
  if (xMin === xMax && yMin === yMax) return flat({ type: 'Point', coordinates: least }, srid);
  if (xMin === xMax || yMin === yMax) return flat({ type: 'LineString', coordinates: [least, greatest] }, srid);
  return flat({ type: 'Polygon', coordinates: [[least, [xMin, yMax], greatest, [xMax, yMin], least]] }, srid);
}

/** A collection of the lines, or the polygons, among a geometry's parts. */
export function partsOfType(shape: Shape, type: 'LineString' | 'Polygon'): string {
  const geometries = singlesOf(shape.geometry).filter(single => single.type === type);
  return geometryDatum({ ...shape, geometry: { type: 'GeometryCollection', geometries } });
}

const partOf = (space: Space, geometry: Geometry | undefined): string | null =>
  geometry ? geometryDatum({ ...space, geometry }) : null;

const pointOf = (space: Space, position: Position | undefined): string | null =>
  partOf(space, position && { type: 'Point', coordinates: position });

const verticesOf = ({ geometry }: Shape): Position[] => (geometry.type === 'LineString' ? geometry.coordinates : []);

function geoPointN(datum: string, n: Integer): string | null {
  const shape = shapeOf(datum);
  return n === 0 ? null : pointOf(shape, verticesOf(shape).at(n > 0 ? Number(n) - 1 : Number(n)));
}

function checkSrid(srid: Integer): number {
  return srid > MAX_SRID ? fail(`An SRID is at most ${MAX_SRID}, but got ${srid}.`) : Math.max(0, Number(srid));
}

const bound =
  (side: keyof Box) =>
  (datum: string): number | null =>
    boxOf(datum)?.[side] ?? null;

export const parts = {
  point: pointDatum,
  geoAsText: (datum: string) => writeWkt(shapeOf(datum), 'iso'),
  geoAsEwkt: (datum: string) => writeWkt(shapeOf(datum), 'extended'),
  geoAsBinary: (datum: string) => writeWkb(shapeOf(datum), 'iso'),
  geoAsEwkb: fromHex,
  geoType: (datum: string) => `ST_${shapeOf(datum).geometry.type}`,
  geoSrid: sridOf,
  geoSetSrid: (datum: string, srid: Integer) => withSrid(datum, checkSrid(srid)),
  geoNPoints: (datum: string) => positionsOf(shapeOf(datum).geometry).length,
  geoNRings: (datum: string) =>
    singlesOf(shapeOf(datum).geometry).reduce(
      (sum, { type, coordinates }) => sum + (type === 'Polygon' ? coordinates.length : 0),
      0,
    ),
  geoX: (datum: string) => shapeOfType('x', datum, 'Point').geometry.coordinates[0] ?? null,
  geoY: (datum: string) => shapeOfType('y', datum, 'Point').geometry.coordinates[1] ?? null,
  geoXMin: bound('xMin'),
  geoXMax: bound('xMax'),
  geoYMin: bound('yMin'),
  geoYMax: bound('yMax'),
  geoEnvelope(datum: string): string {
    const box = boxOf(datum);
    return box ? envelopeOf(box) : datum;
  },
  geoGeometryN(datum: string, n: Integer): string | null {
    const shape = shapeOf(datum);
    if (positionsOf(shape.geometry).length === 0) return null;
    return partOf(shape, (membersOf(shape.geometry) ?? [shape.geometry])[Number(n) - 1]);
  },
  geoPointN,
  geoStartPoint(datum: string): string | null {
    const shape = shapeOf(datum);
    return pointOf(shape, positionsOf(singlesOf(shape.geometry)[0] ?? shape.geometry)[0]);
  },
  geoEndPoint: (datum: string) => geoPointN(datum, -1),
};
