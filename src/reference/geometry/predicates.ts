import { fail } from '../functions/definition.js';
import { commonSrid } from './checks.js';
import type { Pointer } from './geos.js';
import { geos, load, loadOnce, prepared, truth, withGeos } from './geos.js';
import { distance, maxDistance } from './measures.js';

type Test = (left: Pointer, right: Pointer) => number | string;
type Predicate = (left: string, right: string) => boolean;

/** `forward` takes a prepared left side, and `backward` a prepared right side first. The larger side is prepared. */
const relation = (plain: Test, forward?: Test, backward: Test | undefined = forward): Predicate =>
  withGeos((left, right) => {
    commonSrid(left, right);
    const [test, large, small] = left.length >= right.length ? [forward, left, right] : [backward, right, left];
    const index = test && prepared(large);
    return truth(index ? test(index, load(small)) : plain(load(left), load(right)));
  });

const nearness = (
  method: string,
  measure: typeof distance,
): ((left: string, right: string, limit: number) => boolean) =>
  withGeos((left, right, limit) => {
    if (limit < 0) fail(`The distance of ${method} cannot be less than zero.`);
    const found = measure(left, right);
    return found !== null && found <= limit;
  });

export const predicates = {
  geoContains: relation(geos.GEOSContains, geos.GEOSPreparedContains, geos.GEOSPreparedWithin),
  geoWithin: relation(geos.GEOSWithin, geos.GEOSPreparedWithin, geos.GEOSPreparedContains),
  geoCovers: relation(geos.GEOSCovers, geos.GEOSPreparedCovers, geos.GEOSPreparedCoveredBy),
  geoCoveredBy: relation(geos.GEOSCoveredBy, geos.GEOSPreparedCoveredBy, geos.GEOSPreparedCovers),
  geoIntersects: relation(geos.GEOSIntersects, geos.GEOSPreparedIntersects),
  geoDisjoint: relation(geos.GEOSDisjoint, geos.GEOSPreparedDisjoint),
  geoCrosses: relation(geos.GEOSCrosses, geos.GEOSPreparedCrosses),
  geoOverlaps: relation(geos.GEOSOverlaps, geos.GEOSPreparedOverlaps),
  geoTouches: relation(geos.GEOSTouches, geos.GEOSPreparedTouches),
  geoEquals: relation(geos.GEOSEquals),
  geoContainsProperly: withGeos((left: string, right: string) => {
    commonSrid(left, right);
    const cached = prepared(left);
    const other = load(right);
    const index = cached ?? geos.GEOSPrepare(load(left));
    const answer = geos.GEOSPreparedContainsProperly(index, other);
    if (!cached) geos.GEOSPreparedGeom_destroy(index);
    return truth(answer);
  }),
  geoOrderingEquals: (left: string, right: string) => left === right,
  geoDWithin: nearness('dWithin', distance),
  geoDFullyWithin: nearness('dFullyWithin', maxDistance),
  geoIsValid: withGeos((datum: string) => truth(geos.GEOSisValid(loadOnce(datum)))),
};
