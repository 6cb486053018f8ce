import type { Datum } from '../../types/datum.js';
import { sridOf } from '../../types/geo.js';
import type { Accumulator } from '../functions/definition.js';
import { commonSrid, sameSrid } from './checks.js';
import { collection, datumOf, geos, withGeos } from './geos.js';
import type { Box } from './parts.js';
import { boxOf, envelopeOf } from './parts.js';

const unionOf = withGeos((datums: readonly string[]) =>
  datumOf(geos.GEOSUnaryUnion(collection(datums)), sridOf(datums[0]!)),
);

function geoUnaryUnion(): Accumulator {
  const datums: string[] = [];
  return {
    add(datum: Datum) {
      if (datum === null) return;
      datums.push(datum as string);
      commonSrid(datums[0]!, datum as string);
    },
    result: () => (datums.length > 0 ? unionOf(datums) : null),
  };
}

function geoExtent(): Accumulator {
  let all: Box | undefined;
  let srid: number | undefined;
  return {
    add(datum: Datum) {
      if (datum === null) return;
      srid = sameSrid(srid ?? sridOf(datum as string), sridOf(datum as string));
      const box = boxOf(datum as string);
      if (!box) return;
      all ??= box;
      [all.xMin, all.xMax] = [Math.min(all.xMin, box.xMin), Math.max(all.xMax, box.xMax)];
      [all.yMin, all.yMax] = [Math.min(all.yMin, box.yMin), Math.max(all.yMax, box.yMax)];
    },
    result: () => (all ? envelopeOf(all) : null),
  };
}

export const geoAggregates = { geoUnaryUnion, geoExtent };
