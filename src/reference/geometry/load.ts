import { isGeoOperation } from '../../ir/operations/geo.js';

/** Registers the implementation of a geometry operation. For any other operation it loads nothing. */
export async function loadGeometry(op: string): Promise<void> {
  if (!isGeoOperation(op)) return;
  await (op === 'geoTransform' ? import('./transform.js') : import('./index.js'));
}
