import { literal } from '../../ir/leaves.js';
import { types } from '../../types/data-type.js';
import { toDatum } from '../../types/datum.js';
import type { Either } from '../../types/static-names.js';
import { NODE } from '../node-key.js';
import { checkOptions } from '../options.js';
import { wrap } from '../wrappers.js';
import { build, nodeOf } from './operands.js';
import type { BooleanLike, Derived, Like, NumberLike, Self, Shape, ShapeWith, ValueOf } from './typing.js';
import { Value } from './value.js';
import type { AggregateOptions } from './window.js';
import { reduce, WHERE } from './window.js';

/** A geometry expression, or WKT, WKB or GeoJSON. */
export type GeometryLike = Like<'geometry'>;

/** Reads a plain value here, so that the error for a malformed one says what is wrong with it. */
export const geometryOf = (input: unknown): unknown =>
  input === undefined || nodeOf(input) ? input : literal(toDatum(input, types.geometry), types.geometry);

/** A point, a line, a polygon or a collection of them. Each method answers as PostGIS does. */
export class GeometryValue<
  Type extends string = Either<'geometry'>,
  Form extends Shape = Shape,
  Label extends string = string,
> extends Value<Type, Form, Label> {
  /**
   * The same coordinates, declared to be in another coordinate system.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.setSrid(4326).srid().execute(); // => 4326
   */
  setSrid<T extends string, F extends Shape, N extends NumberLike>(
    this: Self<T, F>,
    srid: N,
  ): Derived<'geometry', T, F, N> {
    return build('geoSetSrid', [this, srid]);
  }

  /**
   * The geometry converted to the coordinate system with this EPSG code. Longitude is always x.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.setSrid(4326).transform(3857).x().round().execute(); // => 111319
   */
  transform<T extends string, F extends Shape, N extends NumberLike>(
    this: Self<T, F>,
    srid: N,
  ): Derived<'geometry', T, F, N> {
    return build('geoTransform', [this, srid]);
  }

  /**
   * All points within `radius`, with 8 segments to a quarter circle. A negative radius shrinks a polygon.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.buffer(-1).area().execute(); // => 4
   */
  buffer<T extends string, F extends Shape, N extends NumberLike>(
    this: Self<T, F>,
    radius: N,
  ): Derived<'geometry', T, F, N> {
    return build('geoBuffer', [this, radius]);
  }

  /**
   * The centre of mass, which may lie outside the geometry.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.centroid().asText().execute(); // => 'POINT(2 2)'
   */
  centroid<T extends string, F extends Shape>(this: Self<T, F>): Derived<'geometry', T, F> {
    return build('geoCentroid', [this]);
  }

  /**
   * The bounding box: a polygon, or a line or a point where it has no area.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.envelope().asText().execute(); // => 'POLYGON((0 0,0 10,3 10,3 0,0 0))'
   */
  envelope<T extends string, F extends Shape>(this: Self<T, F>): Derived<'geometry', T, F> {
    return build('geoEnvelope', [this]);
  }

  /**
   * The points that are in both geometries.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.intersection('LINESTRING(2 2,9 2)').asText().execute(); // => 'LINESTRING(2 2,4 2)'
   */
  intersection<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'geometry', T, F, O> {
    return build('geoIntersection', [this, geometryOf(other)]);
  }

  /**
   * The points of this geometry that are not in `other`.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.difference('POLYGON((0 0,4 0,4 4,0 0))').area().execute(); // => 8
   */
  difference<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'geometry', T, F, O> {
    return build('geoDifference', [this, geometryOf(other)]);
  }

  /**
   * The points that are in either geometry.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.union('POINT(3 4)').asText().execute(); // => 'MULTIPOINT((1 2),(3 4))'
   */
  union<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'geometry', T, F, O> {
    return build('geoUnion', [this, geometryOf(other)]);
  }

  /**
   * The lines of a multi-line, joined where their ends meet. Other geometries give an empty collection.
   *
   * @example
   * await sb.literal('MULTILINESTRING((0 0,1 1),(1 1,2 0))', 'geometry').lineMerge().asText().execute(); // => 'LINESTRING(0 0,1 1,2 0)'
   */
  lineMerge<T extends string, F extends Shape>(this: Self<T, F>): Derived<'geometry', T, F> {
    return build('geoLineMerge', [this]);
  }

  /**
   * The part of a line between two fractions of its length.
   *
   * @example
   * await sb.literal('LINESTRING(0 0,8 0)', 'geometry').lineSubstring(0.25, 1).asText().execute(); // => 'LINESTRING(2 0,8 0)'
   */
  lineSubstring<F extends Shape, N extends NumberLike, E extends NumberLike>(
    this: Self<string, F>,
    start: N,
    end: E,
  ): ValueOf<'geometry', ShapeWith<F, N | E>> {
    return build('geoLineSubstring', [this, start, end]);
  }

  /**
   * The geometry without the vertices that matter less than `tolerance`, by Douglas-Peucker. A part that collapses is
   * dropped unless `preserveCollapsed` is true; with none left the result is NULL.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.simplify(5, false).asText().execute(); // => 'LINESTRING(0 0,3 10)'
   */
  simplify<F extends Shape, N extends NumberLike, B extends BooleanLike>(
    this: Self<string, F>,
    tolerance: N,
    preserveCollapsed: B,
  ): ValueOf<'geometry', ShapeWith<F, N | B>> {
    return build('geoSimplify', [this, tolerance, preserveCollapsed]);
  }

  /**
   * The union of all the geometries of a column.
   *
   * @example
   * const t = sb.memtable({ at: ['POINT(0 0)', 'POINT(2 1)', 'POINT(0 0)'] }, { schema: { at: 'geometry' } });
   * await t.cols.at.unaryUnion().asText().execute(); // => 'MULTIPOINT((0 0),(2 1))'
   */
  unaryUnion(options?: AggregateOptions): GeometryValue<'geometry', 'scalar'> {
    return wrap(reduce('geoUnaryUnion', [this[NODE]], checkOptions('unaryUnion', options, WHERE)));
  }

  /**
   * The bounding box of all the geometries of a column, as `envelope` gives it.
   *
   * @example
   * const t = sb.memtable({ at: ['POINT(0 0)', 'POINT(2 1)', 'POINT(0 0)'] }, { schema: { at: 'geometry' } });
   * await t.cols.at.extent().area().execute(); // => 2
   */
  extent(options?: AggregateOptions): GeometryValue<'geometry', 'scalar'> {
    return wrap(reduce('geoExtent', [this[NODE]], checkOptions('extent', options, WHERE)));
  }

  /**
   * Well-known text, without the SRID. Coordinates have at most 15 decimals.
   *
   * @example
   * await sb.literal(1).point(2).asText().execute(); // => 'POINT(1 2)'
   */
  asText<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('geoAsText', [this]);
  }

  /**
   * Well-known text with the SRID.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.setSrid(4326).asEwkt().execute(); // => 'SRID=4326;POINT(1 2)'
   */
  asEwkt<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('geoAsEwkt', [this]);
  }

  /**
   * Well-known binary, without the SRID.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.setSrid(4326).asBinary().cast('geometry').srid().execute(); // => 0
   */
  asBinary<T extends string, F extends Shape>(this: Self<T, F>): Derived<'binary', T, F> {
    return build('geoAsBinary', [this]);
  }

  /**
   * Well-known binary with the SRID.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.setSrid(4326).asEwkb().cast('geometry').srid().execute(); // => 4326
   */
  asEwkb<T extends string, F extends Shape>(this: Self<T, F>): Derived<'binary', T, F> {
    return build('geoAsEwkb', [this]);
  }

  /**
   * The type, as PostGIS names it.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.geometryType().execute(); // => 'ST_Point'
   */
  geometryType<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('geoType', [this]);
  }

  /**
   * The number of the coordinate system: 4326 for GeoJSON, and 0 where none was given.
   *
   * @example
   * await sb.literal({ type: 'Point', coordinates: [1, 2] }).srid().execute(); // => 4326
   */
  srid<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int32', T, F> {
    return build('geoSrid', [this]);
  }

  /**
   * Whether the geometry is well formed by the OGC's rules: no ring crosses itself, for example.
   *
   * @example
   * await sb.literal('POLYGON((0 0,2 2,2 0,0 2,0 0))', 'geometry').isValid().execute(); // => false
   */
  isValid<T extends string, F extends Shape>(this: Self<T, F>): Derived<'boolean', T, F> {
    return build('geoIsValid', [this]);
  }

  /**
   * The number of vertices. The first of a ring counts again as its last.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.nPoints().execute(); // => 5
   */
  nPoints<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int32', T, F> {
    return build('geoNPoints', [this]);
  }

  /**
   * The number of rings in the polygons, outer ones included.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.nRings().execute(); // => 1
   */
  nRings<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int32', T, F> {
    return build('geoNRings', [this]);
  }

  /**
   * The x of a point, or NULL if it is empty. Any other geometry is an error.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.x().execute(); // => 1
   */
  x<F extends Shape>(this: Self<string, F>): ValueOf<'float64', F> {
    return build('geoX', [this]);
  }

  /**
   * The y of a point, or NULL if it is empty. Any other geometry is an error.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.y().execute(); // => 2
   */
  y<F extends Shape>(this: Self<string, F>): ValueOf<'float64', F> {
    return build('geoY', [this]);
  }

  /**
   * The least x, or NULL for an empty geometry.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.xMin().execute(); // => 0
   */
  xMin<F extends Shape>(this: Self<string, F>): ValueOf<'float64', F> {
    return build('geoXMin', [this]);
  }

  /**
   * The greatest x, or NULL for an empty geometry.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.xMax().execute(); // => 3
   */
  xMax<F extends Shape>(this: Self<string, F>): ValueOf<'float64', F> {
    return build('geoXMax', [this]);
  }

  /**
   * The least y, or NULL for an empty geometry.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.yMin().execute(); // => 0
   */
  yMin<F extends Shape>(this: Self<string, F>): ValueOf<'float64', F> {
    return build('geoYMin', [this]);
  }

  /**
   * The greatest y, or NULL for an empty geometry.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.yMax().execute(); // => 10
   */
  yMax<F extends Shape>(this: Self<string, F>): ValueOf<'float64', F> {
    return build('geoYMax', [this]);
  }

  /**
   * The area of the polygons, in the square units of the coordinate system.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.area().execute(); // => 16
   */
  area<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('geoArea', [this]);
  }

  /**
   * The length of the lines. That of a polygon is 0; see `perimeter`.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.length().execute(); // => 11
   */
  length<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('geoLength', [this]);
  }

  /**
   * The length of the polygons' rings.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.perimeter().execute(); // => 16
   */
  perimeter<T extends string, F extends Shape>(this: Self<T, F>): Derived<'float64', T, F> {
    return build('geoPerimeter', [this]);
  }

  /**
   * The member of a collection at a position that counts from 1, or NULL.
   *
   * @example
   * await sb.literal('MULTIPOINT(1 2,3 4)', 'geometry').geometryN(2).asText().execute(); // => 'POINT(3 4)'
   */
  geometryN<F extends Shape, N extends NumberLike>(this: Self<string, F>, n: N): ValueOf<'geometry', ShapeWith<F, N>> {
    return build('geoGeometryN', [this, n]);
  }

  /**
   * The vertex of a line at a position that counts from 1, or back from -1. NULL for any other geometry.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.pointN(-2).asText().execute(); // => 'POINT(3 4)'
   */
  pointN<F extends Shape, N extends NumberLike>(this: Self<string, F>, n: N): ValueOf<'geometry', ShapeWith<F, N>> {
    return build('geoPointN', [this, n]);
  }

  /**
   * The first vertex, or NULL for an empty geometry.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.startPoint().asText().execute(); // => 'POINT(0 0)'
   */
  startPoint<F extends Shape>(this: Self<string, F>): ValueOf<'geometry', F> {
    return build('geoStartPoint', [this]);
  }

  /**
   * The last vertex of a line. NULL for any other geometry.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.endPoint().asText().execute(); // => 'POINT(3 10)'
   */
  endPoint<F extends Shape>(this: Self<string, F>): ValueOf<'geometry', F> {
    return build('geoEndPoint', [this]);
  }

  /**
   * Whether no point of `other` is outside this geometry, and some point of it is in the interior.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.contains('POINT(1 1)').execute(); // => true
   */
  contains<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoContains', [this, geometryOf(other)]);
  }

  /**
   * Whether all of `other` is in the interior of this geometry, clear of its boundary.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.containsProperly('LINESTRING(0 0,1 1)').execute(); // => false
   */
  containsProperly<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoContainsProperly', [this, geometryOf(other)]);
  }

  /**
   * Whether no point of `other` is outside this geometry. Unlike `contains`, the boundary is enough.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.covers('POINT(0 0)').execute(); // => true
   */
  covers<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoCovers', [this, geometryOf(other)]);
  }

  /**
   * Whether `other` covers this geometry.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.coveredBy('LINESTRING(1 2,3 4)').execute(); // => true
   */
  coveredBy<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoCoveredBy', [this, geometryOf(other)]);
  }

  /**
   * Whether `other` contains this geometry.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.within('POLYGON((0 0,9 0,0 9,0 0))').execute(); // => true
   */
  within<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoWithin', [this, geometryOf(other)]);
  }

  /**
   * Whether the interiors meet in a lower dimension than the higher of the two, and neither holds the other.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.crosses('LINESTRING(2 2,9 2)').execute(); // => true
   */
  crosses<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoCrosses', [this, geometryOf(other)]);
  }

  /**
   * Whether the two have the same dimension, share a part of that dimension, and neither covers the other.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.overlaps('POLYGON((2 2,9 2,2 9,2 2))').execute(); // => true
   */
  overlaps<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoOverlaps', [this, geometryOf(other)]);
  }

  /**
   * Whether the two meet, but their interiors do not.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.touches('POINT(4 4)').execute(); // => true
   */
  touches<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoTouches', [this, geometryOf(other)]);
  }

  /**
   * Whether the two share a point.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.intersects('LINESTRING(2 2,9 2)').execute(); // => true
   */
  intersects<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoIntersects', [this, geometryOf(other)]);
  }

  /**
   * Whether the two share no point.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.disjoint('POINT(9 9)').execute(); // => true
   */
  disjoint<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoDisjoint', [this, geometryOf(other)]);
  }

  /**
   * Whether the two are the same set of points, however they are written. `eq` compares the vertices.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.geoEquals('LINESTRING(3 10,3 4,0 0)').execute(); // => true
   */
  geoEquals<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoEquals', [this, geometryOf(other)]);
  }

  /**
   * Whether the two have the same vertices in the same order.
   *
   * @example
   * const line = sb.literal('LINESTRING(0 0,3 4,3 10)', 'geometry');
   * await line.orderingEquals('LINESTRING(3 10,3 4,0 0)').execute(); // => false
   */
  orderingEquals<T extends string, F extends Shape, O extends GeometryLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'boolean', T, F, O> {
    return build('geoOrderingEquals', [this, geometryOf(other)]);
  }

  /**
   * Whether the nearest points of the two are at most `distance` apart.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.dWithin('POINT(4 6)', 5).execute(); // => true
   */
  dWithin<T extends string, F extends Shape, O extends GeometryLike, N extends NumberLike>(
    this: Self<T, F>,
    other: O,
    distance: N,
  ): Derived<'boolean', T, F, O | N> {
    return build('geoDWithin', [this, geometryOf(other), distance]);
  }

  /**
   * Whether the farthest points of the two are at most `distance` apart.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.dFullyWithin('POINT(0 0)', 5).execute(); // => false
   */
  dFullyWithin<T extends string, F extends Shape, O extends GeometryLike, N extends NumberLike>(
    this: Self<T, F>,
    other: O,
    distance: N,
  ): Derived<'boolean', T, F, O | N> {
    return build('geoDFullyWithin', [this, geometryOf(other), distance]);
  }

  /**
   * The distance between the nearest points of the two. NULL if one is empty.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.distance('POINT(4 6)').execute(); // => 5
   */
  distance<F extends Shape, O extends GeometryLike>(
    this: Self<string, F>,
    other: O,
  ): ValueOf<'float64', ShapeWith<F, O>> {
    return build('geoDistance', [this, geometryOf(other)]);
  }

  /**
   * The distance between the farthest points of the two. NULL if one is empty.
   *
   * @example
   * const square = sb.literal('POLYGON((0 0,4 0,4 4,0 4,0 0))', 'geometry');
   * await square.maxDistance('POINT(1 0)').execute(); // => 5
   */
  maxDistance<F extends Shape, O extends GeometryLike>(
    this: Self<string, F>,
    other: O,
  ): ValueOf<'float64', ShapeWith<F, O>> {
    return build('geoMaxDistance', [this, geometryOf(other)]);
  }

  /**
   * The direction from this point to another, in radians clockwise from north. NULL if they coincide.
   *
   * @example
   * const point = sb.literal('POINT(1 2)', 'geometry');
   * await point.azimuth('POINT(1 9)').execute(); // => 0
   */
  azimuth<F extends Shape, O extends GeometryLike>(
    this: Self<string, F>,
    other: O,
  ): ValueOf<'float64', ShapeWith<F, O>> {
    return build('geoAzimuth', [this, geometryOf(other)]);
  }

  /**
   * The fraction of this line's length at which it comes nearest to a point.
   *
   * @example
   * await sb.literal('LINESTRING(0 0,4 0)', 'geometry').lineLocatePoint('POINT(1 3)').execute(); // => 0.25
   */
  lineLocatePoint<F extends Shape, O extends GeometryLike>(
    this: Self<string, F>,
    point: O,
  ): ValueOf<'float64', ShapeWith<F, O>> {
    return build('geoLineLocatePoint', [this, geometryOf(point)]);
  }
}
