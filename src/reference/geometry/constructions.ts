/** The operations that compute a new geometry. Where PostGIS answers without GEOS, so do they. */
import { positionsOf } from '../../types/geo-shape.js';
import { geometryDatum, shapeOf, sridOf } from '../../types/geo.js';
import { fail } from '../functions/definition.js';
import { commonSrid, shapeOfType } from './checks.js';
import type { Pointer } from './geos.js';
import { datumOf, geos, isEmpty, load, loadOnce, withGeos } from './geos.js';
import { partsOfType } from './parts.js';

const QUADRANT_SEGMENTS = 8;

type Overlay = (left: string, right: string) => string;

const overlay = (
  compute: (left: Pointer, right: Pointer) => Pointer,
  besideEmpty: (empty: string, other: string, left: string) => string,
  first: 'left' | 'right',
): Overlay =>
  withGeos((left, right) => {
    const srid = commonSrid(left, right);
    const [one, other] = first === 'left' ? [left, right] : [right, left];
    if (isEmpty(load(one))) return besideEmpty(one, other, left);
    if (isEmpty(load(other))) return besideEmpty(other, one, left);
    return datumOf(compute(load(left), load(right)), srid);
  });

function lineSubstring(datum: string, start: number, end: number): string | null {
  if (!(start >= 0 && start <= end && end <= 1))
    fail(`lineSubstring needs fractions with 0 <= start <= end <= 1, but got ${start} and ${end}.`);
  const shape = shapeOfType('lineSubstring', datum, 'LineString', 'MultiLineString');
  if (positionsOf(shape.geometry).length === 0) return null;
  const line = loadOnce(datum);
  const piece = start === end ? geos.GEOSInterpolateNormalized(line, start) : geos.GEOSLineSubstring(line, start, end);
  const result = shapeOf(datumOf(piece, shape.srid));
  const { geometry } = result;
  if (shape.geometry.type === 'LineString' || geometry.type === 'MultiLineString') return geometryDatum(result);
  return geometryDatum({
    ...result,
    geometry:
      geometry.type === 'LineString'
        ? { type: 'MultiLineString', coordinates: [geometry.coordinates] }
        : { type: 'GeometryCollection', geometries: [geometry] },
  });
}

export const constructions = {
  geoUnion: overlay(geos.GEOSUnion, (_, other) => other, 'left'),
  geoIntersection: overlay(geos.GEOSIntersection, empty => empty, 'right'),
  geoDifference: overlay(geos.GEOSDifference, (_empty, _other, left) => left, 'right'),
  geoBuffer: withGeos((datum: string, radius: number) =>
    datumOf(geos.GEOSBuffer(loadOnce(datum), radius, QUADRANT_SEGMENTS), sridOf(datum)),
  ),
  geoCentroid: withGeos((datum: string) => datumOf(geos.GEOSGetCentroid(loadOnce(datum)), sridOf(datum))),
  geoLineMerge: withGeos((datum: string) => {
    const shape = shapeOf(datum);
    const { geometry, srid } = shape;
    if (geometry.type === 'LineString' || positionsOf(geometry).length === 0) return datum;
    return datumOf(geos.GEOSLineMerge(loadOnce(partsOfType(shape, 'LineString'))), srid);
  }),
  geoLineSubstring: withGeos(lineSubstring),
};
