/**
 * The spatial functions that answer as PostGIS does. Neither engine holds an empty point, line or polygon, nor a
 * third coordinate. MySQL would measure on the globe in some SRIDs, so it computes without one.
 */
import type { Relation } from '../../../ir/nodes.js';
import { relationsIn, valuesIn } from '../../../ir/traverse.js';
import type { DataType } from '../../../types/data-type.js';
import { UnsupportedOperationError } from '../../../types/errors.js';
import { GEOMETRY_TYPES, positionsOf, singlesOf, WGS84 } from '../../../types/geo-shape.js';
import { writeWkb } from '../../../types/geo-wkb.js';
import { shapeOf } from '../../../types/geo.js';
import { toHex } from '../../../types/hex.js';
import type { Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { and, atom, cases, fn, infix, isNull, isOneOf, notNull, when } from '../../../sql/fragment.js';
import { exactText, failIf, isMariaDb, matches, signed } from './engine.js';

const planar = (value: Sql, context: Context): Sql => (isMariaDb(context) ? value : fn('ST_SRID', value, 0));

const located = (read: string, input: Piece, srid: Piece, context: Context): Sql =>
  isMariaDb(context) ? fn(read, input, srid) : fn('ST_SRID', fn(read, input), srid);

const wkbOf = (value: Sql, context: Context): Sql => fn('ST_AsWKB', planar(value, context));
const sridOf = (value: Sql): Sql => fn('ST_SRID', value);
const typeOf = (value: Sql): Sql => fn('ST_GeometryType', value);
const hasType = (value: Sql, ...names: string[]): Sql => isOneOf(typeOf(value), ...names);

export function geometryLiteral(datum: string, context: Context): Sql {
  const shape = shapeOf(datum);
  const singles = singlesOf(shape.geometry);
  if (shape.z || shape.m) context.unsupported('A geometry with a third coordinate');
  if (singles.length === 0 || singles.some(single => positionsOf(single).length === 0))
    context.unsupported('An empty geometry');
  return located('ST_GeomFromWKB', `X'${toHex(writeWkb(shape, 'iso'))}'`, shape.srid, context);
}

/** Nested values are JSON here, which cannot hold a geometry. */
export function withoutNestedGeometry(root: Relation): Relation {
  const values = relationsIn(root).flatMap(relation => valuesIn(relation.values));
  const nested = values.find(({ type }) => /(<|, |: )geometry[>,]/.test(type.name));
  if (nested) throw new UnsupportedOperationError(`The type ${nested.type.name}`, 'mysql');
  return root;
}

/** The driver would turn a geometry into objects of its own, without the SRID. */
export const geometryResult = (value: Sql, context: Context): Sql =>
  fn('CONCAT', "'SRID='", sridOf(value), "';'", fn('HEX', wkbOf(value, context)));

export function convertGeometry(value: Sql, from: DataType, to: DataType, lenient: boolean, context: Context): Sql {
  if (to.kind !== 'geometry') context.unsupported(`A cast of a geometry to ${to.name}`);
  // The engine rejects some valid geometries, so NULL would be a wrong answer.
  if (lenient) context.unsupported('tryCast to a geometry');
  const fromJson = (): Sql =>
    located('ST_GeomFromWKB', wkbOf(fn('ST_GeomFromGeoJSON', value), context), WGS84, context);
  const fromText = (): Sql =>
    cases(
      [
        [matches(value, '^ *[{]', context), fromJson()],
        [
          matches(value, '^SRID=[0-9]+;', context),
          located(
            'ST_GeomFromText',
            fn('SUBSTRING_INDEX', value, "';'", -1),
            signed(fn('SUBSTRING', fn('SUBSTRING_INDEX', value, "';'", 1), 6)),
            context,
          ),
        ],
      ],
      fn('ST_GeomFromText', value),
    );
  const parsed = from.kind === 'binary' ? fn('ST_GeomFromWKB', value) : (from.kind === 'json' ? fromJson : fromText)();
  // The engine would drop a third coordinate and a "crs" from GeoJSON.
  const isLossy = from.kind === 'binary' ? 'FALSE' : matches(value, String.raw`"crs"|\[([^\],\[]+,){2}`, context);
  const isBad = and(notNull(value), infix(isNull(parsed), 'OR', isLossy));
  return failIf(isBad, 'A value is malformed, or not a geometry that this engine holds', parsed);
}

const coordinate =
  (name: string): Rule =>
  ([value], _, context) =>
    failIf(
      infix(typeOf(value), '<>', "'POINT'"),
      `${name.toLowerCase()} needs a Point`,
      fn(`ST_${name}`, planar(value, context)),
    );

/** A function of some types of geometry. For a collection of mixed types the engine has no answer. */
const measure =
  (name: string, ...kinds: string[]): Rule =>
  ([value], _, context) =>
    failIf(
      hasType(value, 'GEOMETRYCOLLECTION', 'GEOMCOLLECTION'),
      `This engine cannot take the ${name.toLowerCase()} of a GeometryCollection`,
      cases([
        [hasType(value, ...kinds), fn(`ST_${name}`, planar(value, context))],
        [notNull(value), '0e0'],
      ]),
    );

const relation =
  (name: string): Rule =>
  ([left, right], _, context) =>
    failIf(
      infix(sridOf(left), '<>', sridOf(right)),
      'The geometries have mixed SRIDs',
      fn(`ST_${name}`, planar(left, context), planar(right, context)),
    );

const pointN = (line: Sql, n: Sql): Sql => when(hasType(line, 'LINESTRING'), fn('ST_PointN', line, n));

const onMariaDb =
  (rule: Rule): Rule =>
  (args, node, context) =>
    isMariaDb(context) ? rule(args, node, context) : context.unsupported(node.op);

/** MariaDB's envelope is always a polygon, which starts at the least corner. MySQL's may be a point or a line. */
const bound = (axis: string, corner: number): Rule =>
  onMariaDb(([value]) => fn(`ST_${axis}`, fn('ST_PointN', fn('ST_ExteriorRing', fn('ST_Envelope', value)), corner)));

export const geoRules: Rules = {
  point: ([x, y]) => fn('POINT', x, y),
  geoAsBinary: ([value], _, context) => wkbOf(value, context),
  geoSrid: ([value]) => sridOf(value),
  geoSetSrid: ([value, srid], _, context) =>
    when(notNull(srid), located('ST_GeomFromWKB', wkbOf(value, context), fn('GREATEST', srid, 0), context)),
  geoType: ([value], _, context) =>
    exactText(
      atom(
        `CASE REPLACE(${typeOf(value)}, 'GEOMC', 'GEOMETRYC') ${GEOMETRY_TYPES.map(type => `WHEN '${type.toUpperCase()}' THEN 'ST_${type}'`).join(' ')} END`,
      ),
      context,
    ),
  geoX: coordinate('X'),
  geoY: coordinate('Y'),
  geoArea: measure('Area', 'POLYGON', 'MULTIPOLYGON'),
  geoLength: measure('Length', 'LINESTRING', 'MULTILINESTRING'),
  geoEndPoint: ([line]) => when(hasType(line, 'LINESTRING'), fn('ST_EndPoint', line)),
  geoPointN: ([line, n]) =>
    pointN(line, when(infix(n, '<', 0), infix(infix(fn('ST_NumPoints', line), '+', 1), '+', n), n)),
  geoOrderingEquals: ([left, right]) => infix(left, '=', right),
  geoGeometryN: ([value, n]) =>
    when(hasType(value, 'POINT', 'LINESTRING', 'POLYGON'), when(infix(n, '=', 1), value), fn('ST_GeometryN', value, n)),
  // In WKT, a comma stands between each two vertices.
  geoNPoints([value], _, context) {
    const text = fn('ST_AsText', planar(value, context));
    return infix(infix(fn('LENGTH', text), '-', fn('LENGTH', fn('REPLACE', text, "','", "''"))), '+', 1);
  },
  geoXMin: bound('X', 1),
  geoXMax: bound('X', 3),
  geoYMin: bound('Y', 1),
  geoYMax: bound('Y', 3),
  // MariaDB's ST_Contains takes the boundary in.
  geoCovers: onMariaDb(relation('Contains')),
  geoCoveredBy: onMariaDb(relation('Within')),
  geoIntersects: relation('Intersects'),
  geoDisjoint: relation('Disjoint'),
  geoEquals: relation('Equals'),
};
