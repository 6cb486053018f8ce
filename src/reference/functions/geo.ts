/** The casts of geometries, which need no library. */
import type { DataType } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { describeInput } from '../../types/datum.js';
import { writeWkt } from '../../types/geo-wkt.js';
import { geoJsonOf, parseGeometry, shapeOf } from '../../types/geo.js';
import { fromHex } from '../../types/hex.js';
import { fail } from './definition.js';

/** A cast to or from a geometry. */
export function geometryConversion(from: DataType, to: DataType, lenient: boolean): (datum: never) => Datum {
  if (to.kind === 'binary') return fromHex;
  if (to.kind === 'json') return (datum: string) => JSON.stringify(geoJsonOf(datum));
  if (to.kind === 'string') return (datum: string) => writeWkt(shapeOf(datum), 'extended');
  return (datum: string | Uint8Array) => {
    try {
      return parseGeometry(from.kind === 'json' ? (Object(JSON.parse(datum as string)) as object) : datum);
    } catch (error) {
      const given = typeof datum === 'string' ? describeInput(datum) : 'the bytes';
      return lenient ? null : fail(`Cannot cast ${given} to a geometry: ${(error as Error).message}.`);
    }
  };
}
