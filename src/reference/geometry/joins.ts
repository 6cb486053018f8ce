/** What `sql/rewrites/spatial-join.ts` calls. */
import type { Datum } from '../../types/datum.js';
import { sridOf } from '../../types/geo.js';
import type { ScalarFactories } from '../functions/definition.js';
import { geos, isEmpty, keep, cachedUnder, measured, preparedOf, truth, withGeos } from './geos.js';
import { plainPoint } from './points.js';

const geoBox = withGeos((datum: string): Datum => {
  const srid = sridOf(datum);
  const point = plainPoint(datum);
  if (point) return { xMin: point[0], xMax: point[0], yMin: point[1], yMax: point[1], srid, key: null };
  const { geometry, key } = keep(datum);
  if (isEmpty(geometry)) return null;
  const [xMin, xMax, yMin, yMax] = [
    geos.GEOSGeom_getXMin,
    geos.GEOSGeom_getXMax,
    geos.GEOSGeom_getYMin,
    geos.GEOSGeom_getYMax,
  ].map(bound => measured(result => bound(geometry, result)));
  return { xMin: xMin!, xMax: xMax!, yMin: yMin!, yMax: yMax!, srid, key };
});

export const joinFunctions: ScalarFactories = {
  geoBox: () => geoBox,
  geoHoldsPoint({ options }) {
    const test = options.boundary ? geos.GEOSPreparedIntersectsXY : geos.GEOSPreparedContainsXY;
    return (key: number, x: number, y: number, srid: number) => {
      const entry = cachedUnder(key);
      return entry?.srid === srid ? truth(test(preparedOf(entry), x, y)) : null;
    };
  },
};
