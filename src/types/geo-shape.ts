/** A geometry taken apart, which the readers and writers of WKB, WKT and GeoJSON share. */
import { DataTypeError } from './errors.js';
import type { Geometry } from './static.js';

export type Position = number[];

/** What holds for all parts of a geometry. A position is x and y, then z and m where the geometry has them. */
export interface Space {
  /** 0 where the coordinate system is unknown. */
  readonly srid: number;
  readonly z: boolean;
  readonly m: boolean;
}

export interface Shape extends Space {
  readonly geometry: Geometry;
}

/** In the order of their codes in WKB, from 1. */
export const GEOMETRY_TYPES = [
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
] as const;

export const WGS84 = 4326;
export const MAX_SRID = 999_999;
const MAX_DEPTH = 32;

export function malformed(reason: string): never {
  throw new DataTypeError(reason);
}

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) malformed(`collections are nested more than ${MAX_DEPTH} deep`);
}

/** The members of a collection of any kind, or undefined for a single point, line or polygon. */
export function membersOf(geometry: Geometry): Geometry[] | undefined {
  if (geometry.type === 'GeometryCollection') return geometry.geometries;
  if (!geometry.type.startsWith('Multi')) return undefined;
  const type = geometry.type.slice('Multi'.length);
  return geometry.coordinates.map(coordinates => ({ type, coordinates }) as Geometry);
}

/** The inverse of `membersOf`. */
export function collectionOf(type: Geometry['type'], members: Geometry[]): Geometry {
  if (type === 'GeometryCollection') return { type, geometries: members };
  const coordinates = members.map(member =>
    `Multi${member.type}` === type && 'coordinates' in member
      ? member.coordinates
      : malformed(`a ${type} cannot hold a ${member.type}`),
  );
  return { type, coordinates } as Geometry;
}

export type Single = Extract<Geometry, { type: 'Point' | 'LineString' | 'Polygon' }>;

export const singlesOf = (geometry: Geometry): Single[] =>
  membersOf(geometry)?.flatMap(singlesOf) ?? [geometry as Single];

export function positionsOf(geometry: Geometry): Position[] {
  if (geometry.type === 'Point') return geometry.coordinates.length > 0 ? [geometry.coordinates] : [];
  if (geometry.type === 'LineString') return geometry.coordinates;
  return geometry.type === 'Polygon' ? geometry.coordinates.flat() : membersOf(geometry)!.flatMap(positionsOf);
}

export const samePlace = (left: Position, right: Position): boolean => left[0] === right[0] && left[1] === right[1];

/** Rejects what no engine can hold. A polygon that crosses itself passes: that is for `isValid` to tell. */
export function checkShape(shape: Shape): Shape {
  if (shape.srid > MAX_SRID) malformed(`an SRID is at most ${MAX_SRID}`);
  for (const { type, coordinates } of singlesOf(shape.geometry)) {
    if (type === 'LineString' && coordinates.length === 1) malformed('a line needs at least 2 points');
    for (const ring of type === 'Polygon' ? coordinates : []) {
      if (ring.length < 4) malformed('a ring needs at least 4 points');
      if (!samePlace(ring[0]!, ring.at(-1)!)) malformed('a ring must end at its first point');
    }
  }
  return shape;
}
