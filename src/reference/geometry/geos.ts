/** The bridge to GEOS, whose geometries live in the memory of its WebAssembly module and must be freed by hand. */
import initGeos from 'geos-wasm';
import { readWkb } from '../../types/geo-wkb.js';
import { geometryDatum, sridOf } from '../../types/geo.js';
import { fail } from '../functions/definition.js';
import { plainPoint } from './points.js';

/** An address in the module's memory. 0 is how a function reports a failure. */
export type Pointer = number;

let lastError = '';

export const geos = await initGeos({
  errorHandler: (message: string) => void (lastError = message),
  noticeHandler: () => undefined,
});

const memory = geos.Module as unknown as {
  _malloc(size: number): Pointer;
  _free(pointer: Pointer): void;
  readonly HEAPU8: Uint8Array;
  readonly HEAPU32: Uint32Array;
  readonly HEAPF64: Float64Array;
};

const reader = geos.GEOSWKBReader_create();
const writer = geos.GEOSWKBWriter_create();
/** Where functions put their results. */
const output = memory._malloc(8);

const failed = (): never => fail(`The geometry operation failed: ${lastError.trim()}`);

function read(datum: string): Pointer {
  const point = plainPoint(datum);
  if (point) return geos.GEOSGeom_createPointFromXY(point[0], point[1]) || failed();
  const size = datum.length / 2;
  const bytes = memory._malloc(size) || fail('The geometry is too large for the memory of GEOS.');
  Buffer.from(memory.HEAPU8.buffer, bytes, size).write(datum, 'hex');
  const geometry = geos.GEOSWKBReader_read(reader, bytes, size);
  memory._free(bytes);
  return geometry || failed();
}

interface Cached {
  readonly geometry: Pointer;
  readonly srid: number;
  /** No other geometry ever has it. */
  readonly key: number;
  prepared?: Pointer;
  isAskedFor?: boolean;
}

/** A join reads the same geometries again and again, so all but the smallest stay parsed, up to a limit. */
const cached = new Map<string, Cached>();
const cachedByKey = new Map<number, Cached>();
let lastKey = 0;
const MAX_POINT_LENGTH = 82;
const MAX_CACHED_DIGITS = 32 * 1024 * 1024;
/** What an entry costs beside its coordinates. */
const ENTRY_DIGITS = 1024;
let keptDigits = 0;

/** What the current operation has made, which `withGeos` frees. */
const made: Pointer[] = [];

function clearCache(): void {
  for (const { geometry, prepared } of cached.values()) {
    if (prepared) geos.GEOSPreparedGeom_destroy(prepared);
    geos.GEOSGeom_destroy(geometry);
  }
  cached.clear();
  cachedByKey.clear();
  keptDigits = 0;
}

/** Wraps a function that uses the helpers below. Such functions must not call each other. */
export const withGeos =
  <Args extends unknown[], Result>(work: (...args: Args) => Result) =>
  (...args: Args): Result => {
    try {
      return work(...args);
    } finally {
      while (made.length > 0) geos.GEOSGeom_destroy(made.pop()!);
      if (keptDigits > MAX_CACHED_DIGITS) clearCache();
    }
  };

/** Checks a geometry that GEOS has just made, and has it freed later. */
export function own(geometry: Pointer): Pointer {
  made.push(geometry || failed());
  return geometry;
}

/** For a geometry that will not be used again. */
export const loadOnce = (datum: string): Pointer => own(read(datum));

export function keep(datum: string): Cached {
  let entry = cached.get(datum);
  if (!entry) {
    cached.set(datum, (entry = { geometry: read(datum), srid: sridOf(datum), key: ++lastKey }));
    cachedByKey.set(entry.key, entry);
    keptDigits += datum.length + ENTRY_DIGITS;
  }
  return entry;
}

export const load = (datum: string): Pointer =>
  datum.length <= MAX_POINT_LENGTH ? loadOnce(datum) : keep(datum).geometry;

export const cachedUnder = (key: number): Cached | undefined => cachedByKey.get(key);

/** The geometry with an index of its edges. */
export const preparedOf = (entry: Cached): Pointer => (entry.prepared ??= geos.GEOSPrepare(entry.geometry) || failed());

/** Preparing pays from the second time that a geometry is asked for. */
export function prepared(datum: string): Pointer | undefined {
  if (datum.length <= MAX_POINT_LENGTH) return undefined;
  const entry = keep(datum);
  if (entry.isAskedFor) return preparedOf(entry);
  entry.isAskedFor = true;
  return undefined;
}

/** The datum of a geometry that GEOS has just made. */
export function datumOf(geometry: Pointer, srid: number): string {
  const bytes = geos.GEOSWKBWriter_write(writer, own(geometry), output) || failed();
  const copy = memory.HEAPU8.slice(bytes, bytes + memory.HEAPU32[output >> 2]!);
  geos.GEOSFree(bytes);
  return geometryDatum({ ...readWkb(copy), srid });
}

export const truth = (answer: number | string): boolean => (answer === 2 ? failed() : answer === 1);

export const isEmpty = (geometry: Pointer): boolean => truth(geos.GEOSisEmpty(geometry));

/** The number that a function writes to the address that it is given. */
export const measured = (measure: (result: Pointer) => number): number =>
  measure(output) ? memory.HEAPF64[output >> 3]! : failed();

const COLLECTION = 7;

export function collection(datums: readonly string[]): Pointer {
  const members: Pointer[] = [];
  for (const datum of datums) members.push(loadOnce(datum));
  // The collection takes its members over.
  made.length -= members.length;
  const list = memory._malloc(4 * members.length + 4);
  memory.HEAPU32.set(members, list >> 2);
  const whole = geos.GEOSGeom_createCollection(COLLECTION, list, members.length);
  memory._free(list);
  return own(whole);
}
