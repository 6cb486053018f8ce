import type { Shape } from '../../types/geo-shape.js';
import { shapeOf, sridOf } from '../../types/geo.js';
import type { Geometry } from '../../types/static.js';
import { fail } from '../functions/definition.js';

export function sameSrid(left: number, right: number): number {
  if (left === right) return left;
  return fail(
    `The geometries have mixed SRIDs, ${left} and ${right}. Use transform() to convert one, or setSrid() if its coordinates are already right.`,
  );
}

export const commonSrid = (left: string, right: string): number => sameSrid(sridOf(left), sridOf(right));

/** The shape of an argument that must be of one of these types. */
export function shapeOfType<Type extends Geometry['type']>(
  method: string,
  datum: string,
  ...wanted: Type[]
): Shape & { readonly geometry: Extract<Geometry, { type: Type }> } {
  const shape = shapeOf(datum);
  if (!wanted.includes(shape.geometry.type as Type))
    fail(`${method} needs a ${wanted.join(' or a ')}, but got a ${shape.geometry.type}.`);
  return shape as never;
}
