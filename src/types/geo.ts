/** The datum of a geometry is its little-endian EWKB in lower-case hexadecimal, so equal geometries are equal texts. */
import { readGeoJson } from './geo-json.js';
import type { Shape } from './geo-shape.js';
import { checkShape, malformed, positionsOf } from './geo-shape.js';
import { readWkb, writeWkb } from './geo-wkb.js';
import { readWkt, writeWkt } from './geo-wkt.js';
import { fromHex, toHex } from './hex.js';
import type { Geometry } from './static.js';

export const shapeOf = (datum: string): Shape => readWkb(fromHex(datum));

export const geometryDatum = (shape: Shape): string => toHex(writeWkb(shape, 'extended'));

/** The datum of WKT, WKB or GeoJSON in any of their forms. It throws a `DataTypeError` whose message is a clause. */
export function parseGeometry(input: unknown): string {
  let shape: Shape;
  if (input instanceof Uint8Array) shape = readWkb(input);
  else shape = typeof input === 'string' ? readText(input) : readGeoJson(input);
  return geometryDatum(checkShape(shape));
}

function readText(given: string): Shape {
  const text = given.trim();
  if (text.startsWith('{')) return readGeoJson(parseJson(text));
  const [prefix = '', srid] = /^SRID=(-?\d+);\s*/i.exec(text) ?? [];
  const rest = text.slice(prefix.length);
  const isHex = /^0[01][\da-f]*$/i.test(rest) && rest.length % 2 === 0;
  const shape = isHex ? readWkb(fromHex(rest)) : readWkt(rest);
  return srid === undefined ? shape : { ...shape, srid: Math.max(0, Number(srid)) };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return malformed('the GeoJSON is not valid JSON');
  }
}

/** GeoJSON has no place for measures, nor for the SRID. */
export function geoJsonOf(datum: string): Geometry {
  const { geometry, m } = shapeOf(datum);
  if (m) for (const position of positionsOf(geometry)) position.pop();
  return geometry;
}

/** Text that reads back as the same datum. */
export const exactWkt = (datum: string): string => writeWkt(shapeOf(datum), 'exact');

/** The ninth digit holds the flags, of which this one says that the SRID follows the type. */
const HAS_SRID = 2;
const flagsOf = (datum: string): number => parseInt(datum[8]!, 16);

/** Rewrites the header alone. */
export function withSrid(datum: string, srid: number): string {
  const flags = flagsOf(datum);
  const digits = srid.toString(16).padStart(6, '0');
  const stored = srid === 0 ? '' : `${digits.slice(4)}${digits.slice(2, 4)}${digits.slice(0, 2)}00`;
  const flag = (srid === 0 ? flags & ~HAS_SRID : flags | HAS_SRID).toString(16);
  return `${datum.slice(0, 8)}${flag}0${stored}${datum.slice(flags & HAS_SRID ? 18 : 10)}`;
}

export function sridOf(datum: string): number {
  if (!(flagsOf(datum) & HAS_SRID)) return 0;
  return parseInt(datum.slice(14, 16) + datum.slice(12, 14) + datum.slice(10, 12), 16);
}
