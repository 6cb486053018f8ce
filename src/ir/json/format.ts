import type { Integer } from '../../types/calendar.js';
import { formatTimestamp } from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { isFloat, isInteger } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { isRecord, toHex } from '../../types/datum.js';
import { parseJson } from '../../types/json.js';

export const FORMAT = 'spoonbill.expression';
export const VERSION = 1;

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json | undefined };

/** An expression as JSON data. A node refers to earlier ones by position, and the last node is the result. */
export interface SerializedExpression {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly nodes: readonly { readonly kind: string; readonly [key: string]: Json | undefined }[];
}

/** Text stands in for whatever JSON would lose. A `json` value stays text, which keeps its null apart from NULL. */
export function datumToJson(datum: Datum, type: DataType): Json {
  if (datum === null) return null;
  switch (type.kind) {
    case 'timestamp':
      return `${formatTimestamp(datum as Integer, 'T')}Z`;
    case 'binary':
      return toHex(datum as Uint8Array);
    case 'array':
      return (datum as Datum[]).map(item => datumToJson(item, type.element));
    case 'map':
      return Array.from(datum as Map<Datum, Datum>, ([key, item]) => [
        datumToJson(key, type.key),
        datumToJson(item, type.value),
      ]);
    case 'struct':
      return Object.fromEntries(
        [...type.fields].map(([name, field]) => [
          name,
          datumToJson((datum as Record<string, Datum>)[name] ?? null, field),
        ]),
      );
    default:
      if (Object.is(datum, -0)) return '-0';
      return typeof datum === 'bigint' || (typeof datum === 'number' && !Number.isFinite(datum))
        ? String(datum)
        : (datum as Json);
  }
}

/** Undoes `datumToJson` as far as an input, for `toDatum` to check. */
export function inputFromJson(json: unknown, type: DataType): unknown {
  if (typeof json === 'string') {
    if (isInteger(type) && /^-?\d+$/.test(json)) return BigInt(json);
    if (isFloat(type) && /^(NaN|-?Infinity|-0)$/.test(json)) return Number(json);
    if (type.kind === 'binary' && /^([\da-f]{2})*$/.test(json))
      return Uint8Array.from(json.match(/../g) ?? [], byte => parseInt(byte, 16));
    // `toJSON` keeps a JSON null from being read as NULL.
    if (type.kind === 'json') return { toJSON: (): unknown => parseJson(json, true) };
  }
  if (Array.isArray(json) && type.kind === 'array') return json.map(item => inputFromJson(item, type.element));
  if (Array.isArray(json) && type.kind === 'map' && json.every(Array.isArray)) {
    return new Map(json.map(([key, item]) => [inputFromJson(key, type.key), inputFromJson(item, type.value)]));
  }
  if (!isRecord(json) || type.kind !== 'struct') return json;
  return Object.fromEntries(
    Object.entries(json).map(([name, item]) => [
      name,
      type.fields.has(name) ? inputFromJson(item, type.fields.get(name)!) : item,
    ]),
  );
}
