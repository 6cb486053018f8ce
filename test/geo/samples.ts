import * as sb from 'spoonbill';

/** Every type of geometry, with boundaries that meet, empty ones and awkward digits. */
export const SHAPES = [
  'POINT(1 1)',
  'POINT(4 2)',
  'POINT(0.30000000000000004 -1234567.123456789)',
  'LINESTRING(-1 2,5 2)',
  'LINESTRING(0 0,3 4,3 10)',
  'LINESTRING(4 0,4 4)',
  'LINESTRING(0 0,2 0,2 2,0 0)',
  'POLYGON((0 0,4 0,4 4,0 4,0 0))',
  'POLYGON((0 0,6 0,6 6,0 6,0 0),(2 2,4 2,4 4,2 4,2 2))',
  'POLYGON((3 1,8 1.5,9 3,8.5 3.2,7 7,5 4,3 1))',
  'MULTIPOINT((1 1),(9 9))',
  'MULTILINESTRING((0 0,1 1),(1 1,2 0),(5 5,7 5))',
  'MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((5 5,9 5,9 9,5 9,5 5)))',
];

export const EMPTIES = ['POINT EMPTY', 'LINESTRING EMPTY', 'POLYGON EMPTY', 'GEOMETRYCOLLECTION EMPTY'];

export const ODD = [
  'GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(0 0,3 4),POLYGON((5 5,6 5,6 6,5 5)))',
  'POINT Z (1 2 3)',
  'POINT M (1 2 3)',
  'SRID=4326;LINESTRING ZM (0 0 1 2,3 4 5 6)',
  'POLYGON Z ((0 0 1,4 0 2,4 4 3,0 0 1))',
  'POINT(1e-9 1.5e20)',
  'POINT(0.0000001234567890125 -0.1234567890123456)',
];

export const tableOf = (texts: readonly (string | null)[]) =>
  sb.memtable({ id: texts.map((_, index) => index), g: [...texts] }, { schema: { id: '!int64', g: 'geometry' } });

type Geo = sb.GeometryValue;

const only = (g: Geo, ...types: string[]): Geo => g.geometryType().isIn(types).ifElse(g, null);

/** The order of the vertices in a computed geometry differs between versions of GEOS, so these stand for it. */
const summary = (g: Geo) => [g.geometryType(), g.srid(), g.area(), g.length(), g.perimeter(), g.xMin(), g.yMax()];

const plain = <Name extends keyof Geo>(...names: Name[]) =>
  Object.fromEntries(
    names.map(name => [
      name,
      (g: Geo, other?: Geo) => (g[name] as (other?: Geo) => sb.Value)(name in UNARY ? undefined : other),
    ]),
  );

export type Use = (g: Geo, other: Geo) => unknown;

export const UNARY: Record<string, Use> = {
  itself: g => g,
  ...plain('asText', 'asEwkt', 'asBinary', 'asEwkb', 'geometryType', 'srid', 'isValid', 'nPoints', 'nRings'),
  ...plain('xMin', 'xMax', 'yMin', 'yMax', 'area', 'length', 'perimeter', 'startPoint', 'endPoint', 'envelope'),
  x: g => only(g, 'ST_Point').x(),
  y: g => only(g, 'ST_Point').y(),
  centroid: g => g.centroid(),
  setSrid: g => [g.setSrid(3857).srid(), g.setSrid(-1).srid(), g.setSrid(4326)],
  geometryN: g => [0, 1, 2, 9].map(n => g.geometryN(n)),
  pointN: g => [0, 1, 3, -1, -2, 9, -9].map(n => g.pointN(n)),
  buffer: g => [1, 0, -0.5].flatMap(radius => summary(g.buffer(radius))),
  lineMerge: g => summary(g.lineMerge()),
  lineSubstring: g =>
    [
      [0, 0.5],
      [0.25, 1],
      [0.5, 0.5],
    ].map(([start, end]) => only(g, 'ST_LineString', 'ST_MultiLineString').lineSubstring(start!, end!)),
  simplify: g => [0, 0.7, 3, 20].flatMap(tolerance => [g.simplify(tolerance, false), g.simplify(tolerance, true)]),
  toString: (g: Geo) => g.cast('string'),
  toBinary: g => g.cast('binary').cast('geometry'),
  toJson: g => g.cast('json'),
};

export const BINARY: Record<string, Use> = {
  ...plain('contains', 'containsProperly', 'covers', 'coveredBy', 'within', 'crosses', 'overlaps', 'touches'),
  ...plain('intersects', 'disjoint', 'geoEquals', 'orderingEquals', 'eq', 'distance', 'maxDistance'),
  dWithin: (g, other) => [0, 1, 2.5].map(distance => g.dWithin(other, distance)),
  dFullyWithin: (g, other) => [0, 5, 9.5].map(distance => g.dFullyWithin(other, distance)),
  azimuth: (g, other) => only(g, 'ST_Point').azimuth(only(other, 'ST_Point')),
  lineLocatePoint: (g, other) => only(g, 'ST_LineString').lineLocatePoint(only(other, 'ST_Point')),
  union: (g, other) => summary(g.union(other)),
  intersection: (g, other) => summary(g.intersection(other)),
  difference: (g, other) => summary(g.difference(other)),
};

const named = (values: unknown) =>
  Object.fromEntries([values].flat().map((value, index) => [`v${index}`, value as sb.Value]));

/** A use over each of the texts, or each pair of them. The rows name their inputs, for the sake of a failure. */
export function queryOf(use: Use, texts: readonly string[], arity: 1 | 2) {
  const pairs = texts.flatMap(a =>
    (arity === 1 ? [a] : texts).map(b => ({ inputs: `${a} ${arity === 1 ? '' : b}`, a, b })),
  );
  return sb
    .memtable([...pairs, { inputs: 'NULL', a: null, b: texts[0]! }], {
      schema: { inputs: '!string', a: 'geometry', b: 'geometry' },
    })
    .select('inputs', c => named(use(c.a, c.b)))
    .orderBy('inputs');
}

/** Rounds floats to 10 digits, and -0 to 0. */
export const settled = (rows: unknown): unknown[] =>
  JSON.parse(JSON.stringify(rows, (_, value) => (typeof value === 'number' ? Number(value.toPrecision(10)) : value)));
