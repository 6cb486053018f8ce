/** PostGIS. A `geography` column stays one in the SQL, so that it is measured in metres and its index is used. */
import type { Relation } from '../../../ir/nodes.js';
import type { GeoOperation } from '../../../ir/operations/geo.js';
import type { DataType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import { exactWkt } from '../../../types/geo.js';
import type { AggregateRule, AggregateRules, Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, cast, fn, infix, not, predicate, when } from '../../../sql/fragment.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import type { StoredColumn } from './columns.js';
import { fail, int32 } from './helpers.js';
import { serverOf } from './server.js';

/** A name of PostGIS, as this server finds it. */
export function postgis(name: string, context: Context): string {
  const { postgis: schema } = serverOf(context);
  if (schema === undefined)
    context.unsupported('Geometry', 'this database lacks PostGIS. Install it and run CREATE EXTENSION postgis');
  return schema ? `${context.dialect.quote(schema)}.${name}` : name;
}

const st = (name: string, context: Context, ...args: Piece[]): Sql => fn(postgis(`ST_${name}`, context), ...args);

/** WKT, since people read it, unless a coordinate is not finite. */
export function geometryLiteral(datum: string, context: Context): Sql {
  const text = exactWkt(datum);
  const isPlain = !/NaN|Infinity/.test(text);
  return context.cast(context.text(isPlain ? text : datum), types.geometry);
}

const readsGeography = (relations: readonly Relation[]): boolean =>
  relations.some(node => {
    const origin = node.kind === 'scan' ? node.source : node;
    return 'native' in origin && [...(origin.native?.values() ?? [])].some((stored: StoredColumn) => stored.geography);
  });

/** For the functions that take no geography. */
const planar = (value: Sql, context: Context): Sql =>
  context.survey(readsGeography) ? context.cast(value, types.geometry) : value;

const named =
  (name: string, takesGeography = false): Rule =>
  (args, node, context) => {
    const fitted = args.map((arg, index) => {
      const { type } = node.args[index]!;
      if (type.kind === 'geometry') return takesGeography ? arg : planar(arg, context);
      return type.kind === 'float64' || type.kind === 'boolean' ? arg : int32(arg, type);
    });
    return st(name, context, ...fitted);
  };

/** Most functions of PostGIS have the operation's name. */
const sameNamed = (takesGeography: boolean, ...names: GeoOperation[]): Rules =>
  rulesFor(names, op =>
    named(
      op.slice(3).replace(/Ewk[bt]|Srid/, word => word.toUpperCase()),
      takesGeography,
    ),
  );

/** ST_MaxDistance takes this of the convex hulls, and in PostGIS 3.3 is NULL for some that meet. Their corners are safe. */
const maxDistance: Rule = ([left, right], _, context) =>
  fn(
    postgis('_ST_MaxDistance', context),
    ...[left, right].map(value => st('Points', context, st('ConvexHull', context, planar(value, context)))),
  );

/** For the functions that fail on an empty geometry, or give a number that means nothing. */
const unlessEmpty =
  (rule: Rule): Rule =>
  (args, node, context) =>
    when(and(...args.map(arg => not(st('IsEmpty', context, planar(arg, context))))), rule(args, node, context));

export const geoRules: Rules = {
  ...sameNamed(false, 'geoAsEwkb', 'geoSetSrid', 'geoTransform', 'geoIsValid', 'geoNPoints', 'geoNRings'),
  ...sameNamed(false, 'geoX', 'geoY', 'geoXMin', 'geoXMax', 'geoYMin', 'geoYMax', 'geoGeometryN', 'geoPointN'),
  ...sameNamed(false, 'geoStartPoint', 'geoEndPoint', 'geoContains', 'geoContainsProperly', 'geoCrosses'),
  ...sameNamed(false, 'geoDisjoint', 'geoEquals', 'geoOrderingEquals', 'geoOverlaps', 'geoTouches', 'geoWithin'),
  ...sameNamed(false, 'geoDifference', 'geoUnion', 'geoEnvelope', 'geoLineMerge', 'geoLineSubstring', 'geoSimplify'),
  ...sameNamed(true, 'geoAsText', 'geoAsEwkt', 'geoAsBinary', 'geoSrid', 'geoArea', 'geoLength', 'geoPerimeter'),
  ...sameNamed(true, 'geoDistance', 'geoCoveredBy', 'geoCovers', 'geoIntersects', 'geoDWithin'),
  ...sameNamed(true, 'geoIntersection', 'geoBuffer', 'geoCentroid'),
  point: named('Point'),
  geoType: named('GeometryType'),
  // ST_DFullyWithin has another meaning from PostGIS 3.5 on.
  geoDFullyWithin: (args, node, context) =>
    and(named('DWithin')(args, node, context), infix(maxDistance(args, node, context), '<=', args[2])),
  geoMaxDistance: maxDistance,
  geoAzimuth: unlessEmpty(named('Azimuth', true)),
  geoLineLocatePoint: unlessEmpty(named('LineLocatePoint')),
};

/** PostGIS's aggregates take any mix of SRIDs, and ST_Extent gives a box without one. */
const combining =
  (name: string): AggregateRule =>
  ([value], site, context) => {
    const [least, greatest] = ['MIN', 'MAX'].map(end => site.call(end, [st('SRID', context, value)])) as [Sql, Sql];
    const mixed = fail(['The geometries have mixed SRIDs, ', least, ' and ', greatest, '.'], types.int32, context);
    const whole = context.cast(site.call(postgis(name, context), [planar(value, context)]), types.geometry);
    return st('SetSRID', context, whole, when(infix(least, '<>', greatest), mixed, least));
  };

export const geoAggregates: AggregateRules = {
  geoUnaryUnion: combining('ST_Union'),
  geoExtent: combining('ST_Extent'),
};

/** Enough decimals for every digit of a coordinate. */
const ALL_DECIMALS = 24;

export function convertGeometry(value: Sql, from: DataType, to: DataType, lenient: boolean, context: Context): Sql {
  if (to.kind === 'string') return st('AsEWKT', context, value);
  if (to.kind === 'binary') return st('AsEWKB', context, planar(value, context));
  if (to.kind === 'json') return cast(st('AsGeoJSON', context, value, ALL_DECIMALS, 0), 'JSON');
  if (lenient) context.unsupported('tryCast to a geometry', 'PostGIS cannot test a value without failing');
  if (from.kind === 'binary') return context.cast(value, to);
  if (from.kind === 'json') return st('GeomFromGeoJSON', context, cast(value, 'TEXT'));
  // The cast reads GeoJSON too, but leaves it without an SRID.
  return when(
    predicate(`${value} ~ '^[[:space:]]*[{]'`),
    st('GeomFromGeoJSON', context, value),
    context.cast(value, to),
  );
}
