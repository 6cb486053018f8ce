import type { Position, Shape } from './geo-shape.js';
import { checkDepth, GEOMETRY_TYPES, malformed, positionsOf, WGS84 } from './geo-shape.js';
import type { Geometry } from './static.js';

/** How many arrays enclose a position. */
const NESTING = { Point: 0, MultiPoint: 1, LineString: 1, MultiLineString: 2, Polygon: 2, MultiPolygon: 3 };

/** The SRID in a name such as `EPSG:2263` or `urn:ogc:def:crs:OGC:1.3:CRS84`. */
export function sridNamed(name: string): number | undefined {
  const code = /\bEPSG[:/](?:[\d.]*[:/])?(\d+)$/i.exec(name)?.[1];
  if (code) return Number(code);
  return /\bCRS:?84$/i.test(name) ? WGS84 : undefined;
}

/** The SRID in the `crs` member that GeoJSON had before RFC 7946, if there is one. */
export function sridOfCrs(crs: unknown): number | undefined {
  if (crs === undefined || crs === null) return undefined;
  const { name, code } = (crs as { properties?: { name?: unknown; code?: unknown } }).properties ?? {};
  return sridNamed(String(name ?? `EPSG:${String(code)}`)) ?? malformed('its "crs" names no EPSG code');
}

function position(input: unknown, mayBeEmpty: boolean): Position {
  const isValid = Array.isArray(input) && (input.length >= 2 || (mayBeEmpty && input.length === 0));
  return isValid && input.every(Number.isFinite)
    ? input.slice(0, 3)
    : malformed('a position is an array of 2 or 3 numbers');
}

function checked(input: unknown, depth: number): Geometry {
  checkDepth(depth);
  const { type: given, coordinates, geometries } = (input ?? {}) as Record<string, unknown>;
  const type = GEOMETRY_TYPES.find(name => name === given);
  if (given === 'Feature' || given === 'FeatureCollection')
    malformed(`it is a ${given}. Pass its geometry, or use readGeo`);
  if (!type) malformed(`the "type" of GeoJSON is one of ${GEOMETRY_TYPES.join(', ')}`);
  const items = (value: unknown, member: string): unknown[] =>
    Array.isArray(value) ? Array.from(value) : malformed(`the "${member}" of a ${type} are missing or wrongly nested`);
  if (type === 'GeometryCollection')
    return { type, geometries: items(geometries, 'geometries').map(member => checked(member, depth + 1)) };
  const nested = (value: unknown, levels: number): unknown[] =>
    levels === 0
      ? position(value, type.endsWith('Point'))
      : items(value, 'coordinates').map(item => nested(item, levels - 1));
  return { type, coordinates: nested(coordinates, NESTING[type]) } as Geometry;
}

/** Where only some positions have a height, the others get 0. */
export function readGeoJson(input: unknown, usualSrid = WGS84): Shape {
  const geometry = checked(input, 0);
  const positions = positionsOf(geometry);
  const z = positions.some(values => values.length > 2);
  if (z) for (const values of positions) values[2] ??= 0;
  return { geometry, srid: sridOfCrs((input as { crs?: unknown }).crs) ?? usualSrid, z, m: false };
}
