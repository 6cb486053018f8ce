/** GEOS would repair a simplified polygon and PostGIS does not, so GEOS is given each line and ring on its own. */
import type { Position, Space } from '../../types/geo-shape.js';
import { collectionOf, membersOf, positionsOf, samePlace } from '../../types/geo-shape.js';
import { geometryDatum, shapeOf } from '../../types/geo.js';
import type { Geometry } from '../../types/static.js';
import { datumOf, geos, loadOnce, measured, withGeos } from './geos.js';
import { flat } from './parts.js';

const MIN_RING_VERTICES = 4;

interface Settings extends Space {
  readonly tolerance: number;
  readonly keepsCollapsed: boolean;
}

function simplifyLine(coordinates: Position[], settings: Settings): Position[] {
  if (coordinates.length < 3) return coordinates;
  const line = loadOnce(geometryDatum({ ...settings, geometry: { type: 'LineString', coordinates } }));
  return positionsOf(shapeOf(datumOf(geos.GEOSSimplify(line, settings.tolerance), 0)).geometry);
}

/** The two parts of a line that meet at the vertex farthest from its chord. */
function splitAtFarthest(line: Position[]): Position[][] {
  const chord = loadOnce(flat({ type: 'LineString', coordinates: [line[0]!, line.at(-1)!] }));
  let [farthest, greatest] = [1, -1];
  for (let at = 1; at < line.length - 1; at++) {
    const vertex = loadOnce(flat({ type: 'Point', coordinates: line[at]! }));
    const distance = measured(result => geos.GEOSDistance(chord, vertex, result));
    if (distance > greatest) [farthest, greatest] = [at, distance];
  }
  return [line.slice(0, farthest + 1), line.slice(farthest)];
}

/** Two vertices stay whatever the tolerance, so that a triangle is left. */
function simplifyKeptRing(ring: Position[], settings: Settings): Position[] {
  const [head, tail] = splitAtFarthest(ring) as [Position[], Position[]];
  const pieces = head.length > 2 ? [...splitAtFarthest(head), tail] : [head, ...splitAtFarthest(tail)];
  return [ring[0]!, ...pieces.flatMap(piece => simplifyLine(piece, settings).slice(1))];
}

/** Undefined where nothing is left. */
function simplified(geometry: Geometry, settings: Settings): Geometry | undefined {
  const { keepsCollapsed } = settings;
  if (positionsOf(geometry).length === 0) return undefined;
  switch (geometry.type) {
    case 'Point':
      return geometry;
    case 'LineString': {
      const coordinates = simplifyLine(geometry.coordinates, settings);
      const isCollapsed = coordinates.length === 2 && samePlace(coordinates[0]!, coordinates[1]!);
      return isCollapsed && !keepsCollapsed ? undefined : { ...geometry, coordinates };
    }
    case 'Polygon': {
      const rings = geometry.coordinates.map((ring, index) =>
        (index === 0 && keepsCollapsed ? simplifyKeptRing : simplifyLine)(ring, settings),
      );
      if (rings[0]!.length < MIN_RING_VERTICES) return undefined;
      return { ...geometry, coordinates: rings.filter(ring => ring.length >= MIN_RING_VERTICES) };
    }
    default: {
      const members = membersOf(geometry)!.flatMap(member => simplified(member, settings) ?? []);
      return members.length > 0 ? collectionOf(geometry.type, members) : undefined;
    }
  }
}

export const geoSimplify = withGeos((datum: string, tolerance: number, keepsCollapsed: boolean): string | null => {
  const shape = shapeOf(datum);
  if (positionsOf(shape.geometry).length === 0) return datum;
  const geometry = simplified(shape.geometry, { ...shape, tolerance: Math.abs(tolerance), keepsCollapsed });
  return geometry ? geometryDatum({ ...shape, geometry }) : null;
});
