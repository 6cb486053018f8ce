/** Well-known text, read and spelt as PostGIS does. */
import { formatDecimal, parseDecimal } from './decimal.js';
import type { Position, Shape } from './geo-shape.js';
import { checkDepth, collectionOf, GEOMETRY_TYPES, malformed, membersOf } from './geo-shape.js';
import type { Geometry } from './static.js';

const TOKEN = /[+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?(?![\w.])|[\w.+-]+|\S/g;
const TYPES = new Map<string, Geometry['type']>(GEOMETRY_TYPES.map(type => [type.toUpperCase(), type]));

export function readWkt(text: string): Shape {
  const tokens = text.toUpperCase().match(TOKEN) ?? [];
  let at = 0;
  let marks: string | undefined;
  let width: number | undefined;
  const expected = (what: string): never =>
    malformed(
      `the WKT ${at < tokens.length ? `has ${JSON.stringify(tokens[at]!.slice(0, 20))}` : 'ends'} where it needs ${what}`,
    );
  const accept = (token: string): boolean => tokens[at] === token && ++at > 0;
  const isNumber = (): boolean => /^[+-]?[\d.]+(E|$)/.test(tokens[at] ?? '') && Number.isFinite(Number(tokens[at]));
  const fixWidth = (found: number): void => {
    if ((width ??= found) !== found) malformed('its points have different numbers of coordinates');
  };

  function listed<Item>(read: () => Item): Item[] {
    if (accept('EMPTY')) return [];
    if (!accept('(')) expected('"("');
    const items = [read()];
    while (accept(',')) items.push(read());
    return accept(')') ? items : expected('"," or ")"');
  }

  function position(): Position {
    const values: Position = [];
    while (values.length < 4 && isNumber()) values.push(Number(tokens[at++]));
    if (values.length < 2) expected('a number');
    fixWidth(values.length);
    return values;
  }

  function point(): Position {
    const positions = listed(position);
    return positions.length > 1 ? malformed('a point has one position') : (positions[0] ?? []);
  }

  const line = (): Position[] => listed(position);
  const polygon = (): Position[][] => listed(line);
  const bodies = {
    Point: point,
    LineString: line,
    Polygon: polygon,
    MultiPoint: () => listed(() => (isNumber() ? position() : point())),
    MultiLineString: polygon,
    MultiPolygon: () => listed(polygon),
  };

  function geometry(depth: number): Geometry {
    checkDepth(depth);
    const [, name, joined] = /^(.*?)(ZM|Z|M)?$/.exec(tokens[at] ?? '')!;
    const type = TYPES.get(name!) ?? expected('POINT, LINESTRING, POLYGON, their MULTI forms or GEOMETRYCOLLECTION');
    at++;
    const mark = joined ?? ['ZM', 'Z', 'M'].find(accept);
    if (mark) {
      fixWidth(2 + mark.length);
      if ((marks ??= mark) !== mark) malformed('its parts have different dimensions');
    }
    if (type !== 'GeometryCollection') return { type, coordinates: bodies[type]() } as Geometry;
    return collectionOf(
      type,
      listed(() => geometry(depth + 1)),
    );
  }

  const whole = geometry(0);
  if (at < tokens.length) expected('its end');
  return { geometry: whole, srid: 0, z: (width ?? 2) > 2 && marks !== 'M', m: width === 4 || marks === 'M' };
}

const MAX_DECIMALS = 15;

/** The shortest digits, rounded half to even where they pass 15 decimals. */
function rounded(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || value === 0) return String(value);
  const [mantissa, exponent] = size <= 1e-8 || size >= 1e15 ? value.toExponential().split('e') : [String(value)];
  const { units, scale } = parseDecimal(mantissa!)!;
  const unit = 10n ** BigInt(Math.max(0, scale - MAX_DECIMALS));
  const twiceRest = (units % unit) * (value < 0 ? -2n : 2n);
  const goesUp = twiceRest > unit || (twiceRest === unit && (units / unit) % 2n !== 0n);
  const digits = formatDecimal(units / unit + (goesUp ? BigInt(Math.sign(value)) : 0n), Math.min(scale, MAX_DECIMALS));
  return digits.replace(/\.0*$|(\.\d*[1-9])0+$/, '$1') + (exponent ? `e${exponent}` : '');
}

/** `iso` is ST_AsText and `extended` is ST_AsEWKT. `exact` is `iso` with the SRID and every digit, for files. */
export function writeWkt({ geometry: whole, srid, z, m }: Shape, flavor: 'iso' | 'extended' | 'exact'): string {
  const isExtended = flavor === 'extended';
  const isoMark = z || m ? ` ${'Z'.repeat(Number(z))}${'M'.repeat(Number(m))} ` : '';
  const extendedMark = m && !z ? 'M' : '';
  const mark = isExtended ? extendedMark : isoMark;
  const listed = (items: readonly string[]): string => (items.length > 0 ? `(${items.join()})` : 'EMPTY');
  const position = (values: Position): string => values.map(flavor === 'exact' ? String : rounded).join(' ');
  const line = (positions: Position[]): string => listed(positions.map(position));

  function body(geometry: Geometry): string {
    switch (geometry.type) {
      case 'Point':
        return line(geometry.coordinates.length > 0 ? [geometry.coordinates] : []);
      case 'LineString':
        return line(geometry.coordinates);
      case 'Polygon':
        return listed(geometry.coordinates.map(line));
      case 'GeometryCollection':
        return listed(geometry.geometries.map(tagged));
      default: {
        const members = membersOf(geometry)!.map(body);
        return listed(
          isExtended && geometry.type === 'MultiPoint' ? members.map(text => text.replace(/[()]/g, '')) : members,
        );
      }
    }
  }

  function tagged(geometry: Geometry): string {
    const [name, text] = [geometry.type.toUpperCase() + mark, body(geometry)];
    return text === 'EMPTY' ? `${name.trimEnd()} EMPTY` : name + text;
  }

  return (flavor !== 'iso' && srid ? `SRID=${srid};` : '') + tagged(whole);
}
