/** JSON is taken apart as text, so that large numbers and the order of keys stay as written. */
import type { Integer } from '../../types/calendar.js';
import { narrowInteger } from '../../types/calendar.js';
import { types } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { parseDecimal, rescale } from '../../types/decimal.js';
import { compareText } from './compare.js';
import type { ScalarFactories } from './definition.js';
import { fitsInteger } from './exact.js';

function endOfString(json: string, opening: number): number {
  let index = opening + 1;
  while (index < json.length && json[index] !== '"') index += json[index] === '\\' ? 2 : 1;
  return index;
}

/** The text without spaces between its tokens, or undefined if it is not JSON. */
export function minifyJson(text: string): string | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  let result = '';
  let start = 0;
  for (let index = 0; index < text.length; index++) {
    if (text[index] === '"') index = endOfString(text, index);
    else if (text[index]! <= ' ') {
      result += text.slice(start, index);
      start = index + 1;
    }
  }
  return result + text.slice(start);
}

/** The elements of an array, or the keys and values of an object in turn. Undefined for other JSON. */
function partsOf(text: string, opening: '[' | '{'): string[] | undefined {
  const json = text.trim();
  if (json[0] !== opening) return undefined;
  const parts: string[] = [];
  let start = 1;
  let depth = 0;
  for (let index = 1; index < json.length; index++) {
    const char = json[index];
    if (char === '"') index = endOfString(json, index);
    else if (char === '[' || char === '{') depth++;
    else if (depth > 0) depth -= Number(char === ']' || char === '}');
    else if (char === ',' || char === ':' || index === json.length - 1) {
      const part = json.slice(start, index).trim();
      if (part) parts.push(part);
      start = index + 1;
    }
  }
  return parts;
}

/** Of repeated keys the first counts. */
function entriesOf(json: string): Map<string, string> | undefined {
  const parts = partsOf(json, '{');
  if (!parts) return undefined;
  const entries = new Map<string, string>();
  for (let index = parts.length - 2; index >= 0; index -= 2) {
    entries.set(JSON.parse(parts[index]!) as string, parts[index + 1]!);
  }
  return entries;
}

function unwrapInteger(json: string): Integer | null {
  const exact = parseDecimal(json);
  if (!exact || exact.units % 10n ** BigInt(exact.scale) !== 0n) return null;
  const value = narrowInteger(rescale(exact, 0).units);
  return fitsInteger(value, types.int64) ? value : null;
}

const UNWRAPPERS: Readonly<Record<string, (json: string) => Datum>> = {
  string: json => (json[0] === '"' ? (JSON.parse(json) as string) : null),
  boolean: json => {
    if (json === 'true') return true;
    return json === 'false' ? false : null;
  },
  float64: json => (/^-?\d/.test(json) ? Number(json) : null),
  int64: unwrapInteger,
  digits: json => (/^-?\d/.test(json) ? json : null),
};

export const jsonFunctions: ScalarFactories = {
  jsonGet: () => (json: string, step: string | Integer) =>
    (typeof step === 'string' ? entriesOf(json)?.get(step) : partsOf(json, '[')?.at(Number(step))) ?? null,
  jsonUnwrap: ({ options }) => {
    const unwrap = UNWRAPPERS[options.as as string]!;
    return (json: string) => unwrap(json.trim());
  },
  jsonElements: () => (json: string) => partsOf(json, '[') ?? null,
  jsonEntries: () => (json: string) => {
    const entries = entriesOf(json);
    return entries ? new Map([...entries].sort((a, b) => compareText(a[0], b[0]))) : null;
  },
};
