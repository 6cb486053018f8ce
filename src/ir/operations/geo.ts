import type { DataType } from '../../types/data-type.js';
import { structType, types } from '../../types/data-type.js';
import type { Signature } from './signature.js';
import { boolean, flag, float, integer, ofKind } from './signature.js';

const geometry = ofKind('geometry', 'a geometry', types.geometry);

const unary = (returns: DataType): Signature => ({ params: [geometry], returns });
const binary = (returns: DataType): Signature => ({ params: [geometry, geometry], returns });
const partial = (signature: Signature): Signature => ({ ...signature, nulls: 'maybe' });

const measure = unary(types.float64);
const relation = binary(types.boolean);
const overlay = binary(types.geometry);
const nearness: Signature = { params: [geometry, geometry, float], returns: types.boolean };
const withInteger: Signature = { params: [geometry, integer], returns: types.geometry };
const combination: Signature = { role: 'aggregate', params: [geometry], returns: types.geometry };

const { float64, int32 } = types;
const BOX_FIELDS = { xMin: float64, xMax: float64, yMin: float64, yMax: float64, srid: int32, key: float64 };

export const geoAggregateOperations = {
  geoUnaryUnion: combination,
  /** The envelope of the geometries that are not empty. */
  geoExtent: combination,
} satisfies Record<string, Signature>;

/**
 * Each is the PostGIS function of the like name, on the plane. Two geometries with different SRIDs are an error.
 * A cast to a geometry reads WKT, WKB or GeoJSON, and a cast of one gives EWKT, EWKB or GeoJSON.
 */
export const geoOperations = {
  point: { params: [float, float], returns: types.geometry },
  geoAsText: unary(types.string),
  geoAsEwkt: unary(types.string),
  geoAsBinary: unary(types.binary),
  geoAsEwkb: unary(types.binary),
  /** Such as `ST_Point`. */
  geoType: unary(types.string),
  geoSrid: unary(int32),
  /** A negative SRID is 0. */
  geoSetSrid: withInteger,
  /** An error from or to an unknown SRID. */
  geoTransform: withInteger,
  geoIsValid: unary(types.boolean),
  geoNPoints: unary(int32),
  geoNRings: unary(int32),

  /** NULL for an empty geometry. `geoX` and `geoY` of anything but a point are an error. */
  geoX: partial(measure),
  geoY: partial(measure),
  geoXMin: partial(measure),
  geoXMax: partial(measure),
  geoYMin: partial(measure),
  geoYMax: partial(measure),

  /** Positions count from 1. NULL where there is no such part. */
  geoGeometryN: partial(withInteger),
  geoPointN: partial(withInteger),
  geoStartPoint: partial(unary(types.geometry)),
  geoEndPoint: partial(unary(types.geometry)),

  geoArea: measure,
  /** Of the lines only, as `geoPerimeter` is of the polygons only. */
  geoLength: measure,
  geoPerimeter: measure,
  /** NULL where a side is empty. */
  geoDistance: partial(binary(float64)),
  geoMaxDistance: partial(binary(float64)),
  /** Takes two points, and is NULL where they coincide. */
  geoAzimuth: partial(binary(float64)),
  geoLineLocatePoint: partial(binary(float64)),

  geoContains: relation,
  geoContainsProperly: relation,
  geoCoveredBy: relation,
  geoCovers: relation,
  geoCrosses: relation,
  geoDisjoint: relation,
  geoEquals: relation,
  geoIntersects: relation,
  geoOrderingEquals: relation,
  geoOverlaps: relation,
  geoTouches: relation,
  geoWithin: relation,
  /** Whether the least, or the greatest, distance is at most the third argument. A negative one is an error. */
  geoDWithin: nearness,
  geoDFullyWithin: nearness,

  geoDifference: overlay,
  geoIntersection: overlay,
  geoUnion: overlay,
  /** With 8 segments to a quarter circle. */
  geoBuffer: { params: [geometry, float], returns: types.geometry },
  geoCentroid: unary(types.geometry),
  /** A point or a line where the box has no area. */
  geoEnvelope: unary(types.geometry),
  geoLineMerge: unary(types.geometry),
  geoLineSubstring: partial({ params: [geometry, float, float], returns: types.geometry }),
  /** Douglas-Peucker. Parts that collapse are dropped, unless the last argument is true; NULL if none is left. */
  geoSimplify: partial({ params: [geometry, float, boolean], returns: types.geometry }),

  /**
   * For the pre-filter of a join, with no method: the bounds and the SRID, and unless it is a plain point a `key`
   * under which the backend keeps the geometry for a while.
   */
  geoBox: partial(unary(structType(Object.entries(BOX_FIELDS)))),
  /** Whether the geometry of a key contains or covers an x and a y. NULL if it is gone, or has another SRID. */
  geoHoldsPoint: partial({
    params: [float, float, float, integer],
    options: { boundary: flag },
    returns: types.boolean,
  }),

  ...geoAggregateOperations,
} satisfies Record<string, Signature>;

export type GeoOperation = keyof typeof geoOperations;

export const isGeoOperation = (op: string): op is GeoOperation => Object.hasOwn(geoOperations, op);
