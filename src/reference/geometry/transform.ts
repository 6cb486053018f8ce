/** Importing this adds `geoTransform` to the reference implementation. It needs no GEOS. */
import proj4 from 'proj4';
import definitions from 'proj4-list';
import type { Integer } from '../../types/calendar.js';
import { positionsOf } from '../../types/geo-shape.js';
import { geometryDatum, shapeOf } from '../../types/geo.js';
import { fail } from '../functions/definition.js';
import { registerScalar } from '../functions/index.js';

type Convert = (position: number[]) => number[];

const converters = new Map<string, Convert>();

function definitionOf(srid: Integer): string {
  const name = `EPSG:${srid}`;
  if (proj4.defs(name)) return name;
  const definition = (definitions as unknown as Record<string, [string, string] | undefined>)[name]?.[1];
  return definition || fail(`transform does not know the SRID ${srid}.`);
}

function converterFor(from: number, to: Integer): Convert {
  const key = `${from} ${to}`;
  let convert = converters.get(key);
  if (!convert) {
    const [source, target] = [definitionOf(from), definitionOf(to)];
    try {
      convert = proj4(source, target).forward as Convert;
    } catch {
      fail(`transform cannot convert from the SRID ${from} to ${to}: proj4 lacks the projection.`);
    }
    converters.set(key, convert);
  }
  return convert;
}

function transform(datum: string, srid: Integer): string {
  const shape = shapeOf(datum);
  if (shape.srid === 0) fail('transform needs a geometry with a known SRID, but its SRID is 0. Call setSrid() first.');
  if (shape.srid === srid) return datum;
  const convert = converterFor(shape.srid, srid);
  for (const position of positionsOf(shape.geometry)) {
    const place = position.slice(0, 2);
    const moved = place.every(Number.isFinite) ? convert(place) : place;
    if (!moved?.every(Number.isFinite)) fail(`The position (${place.join(' ')}) has no place in the SRID ${srid}.`);
    position.splice(0, 2, moved[0]!, moved[1]!);
  }
  return geometryDatum({ ...shape, srid: Number(srid) });
}

registerScalar('geoTransform', () => transform);
