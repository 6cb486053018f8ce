import type { DuckDBConnection, DuckDBGeometryType, DuckDBType } from '@duckdb/node-api';
import { BLOB, DuckDBStructType, DuckDBTypeId as Id } from '@duckdb/node-api';
import type { Vector } from '@duckdb/node-bindings';
import duckdb from '@duckdb/node-bindings';
import { GEOMETRY_FIELD } from './dialect/geo.js';
import { sridNamed } from '../../types/geo-json.js';
import { geometryDatum, shapeOf } from '../../types/geo.js';
import { readLong } from './read-strings.js';

export const STORED_GEOMETRY = new DuckDBStructType([GEOMETRY_FIELD], [BLOB]);

export const isStoredGeometry = (type: DuckDBType): boolean =>
  type.typeId === Id.STRUCT && String(type.entryNames) === GEOMETRY_FIELD && type.entryTypes[0]!.typeId === Id.BLOB;

/** The SRID of a column of DuckDB's own GEOMETRY, whose coordinate system is a name or PROJJSON; 0 if it has none. */
export function nativeSrid({ crs = '' }: DuckDBGeometryType): number {
  if (!crs.startsWith('{')) return sridNamed(crs) ?? 0;
  type Identifier = { authority: string; code: string | number };
  const { id, ids = [id] } = JSON.parse(crs) as { id?: Identifier; ids?: Identifier[] };
  return ids.map(found => sridNamed(`${found?.authority}:${found?.code}`)).find(Boolean) ?? 0;
}

const tuned = new WeakSet<DuckDBConnection>();

/** With a side of under 1,000 rows DuckDB would sort by one bound of the boxes only, which leaves half of all pairs. */
export async function tuneForSpatialJoins(connection: DuckDBConnection): Promise<void> {
  if (tuned.has(connection)) return;
  await connection.run('SET SESSION merge_join_threshold = 0');
  tuned.add(connection);
}

const SHORTEST_REMEMBERED = 128;
const MAX_REMEMBERED_BYTES = 16 * 1024 * 1024;

/** A join passes the same polygon for many rows. Comparing its bytes is far quicker than spelling them again. */
function rememberingHex(): (block: Buffer, start: number, end: number) => string {
  const bySize = new Map<number, { readonly bytes: Buffer; readonly hex: string }>();
  let total = 0;
  return (block, start, end) => {
    const size = end - start;
    if (size < SHORTEST_REMEMBERED) return block.toString('hex', start, end);
    const last = bySize.get(size);
    if (last?.bytes.compare(block, start, end) === 0) return last.hex;
    if (!last && (total += size) > MAX_REMEMBERED_BYTES) {
      bySize.clear();
      total = size;
    }
    const hex = block.toString('hex', start, end);
    bySize.set(size, { bytes: Buffer.from(block.subarray(start, end)), hex });
    return hex;
  };
}

/** Writes the datums of a vector of geometries over the values that are not null. */
export function geometryFiller(physical: DuckDBType): (vector: Vector, values: unknown[]) => void {
  const hexOf = rememberingHex();
  const isNative = physical.typeId === Id.GEOMETRY;
  const srid = isNative ? nativeSrid(physical) : 0;
  return (vector, values) => {
    const blobs = isNative ? vector : duckdb.struct_vector_get_child(vector, 0);
    const validity = duckdb.vector_get_validity(blobs, Math.ceil(values.length / 64) * 8) as Uint8Array | null;
    const data = duckdb.vector_get_data(blobs, values.length * 16);
    const view = Buffer.from(data.buffer, data.byteOffset, data.length);
    for (let row = 0; row < values.length; row++)
      if (validity && !(validity[row >> 3]! & (1 << (row & 7)))) values[row] = null;
    readLong(data, values, hexOf);
    for (let row = 0; row < values.length; row++) {
      // An empty geometry is short enough to stand in the vector itself.
      if (values[row] === undefined) values[row] = hexOf(view, row * 16 + 4, row * 16 + 4 + view[row * 16]!);
      if (isNative && values[row] !== null) values[row] = geometryDatum({ ...shapeOf(values[row] as string), srid });
    }
  };
}
