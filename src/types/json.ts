/** JSON text to and from values, without rounding the integers in it. */
import { DataTypeError } from './errors.js';

/** Starts the texts that stand in for big integers. No document can guess it. */
const MARK = `\ue000${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]*)"`, 'g');
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** An integer beyond 2^53 is a bigint with `bigints`, and otherwise an error, unless it is how a float prints. */
export function parseJson(text: string, bigints: boolean): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  const marked = text.replace(STRING_OR_NUMBER, token => {
    if (!/^-?\d+$/.test(token) || Number.isSafeInteger(Number(token))) return token;
    if (bigints) return `"${MARK}${token}"`;
    if (String(Number(token)) === token) return token;
    throw beyondNumbers(token);
  });
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value,
  );
}

export const beyondNumbers = (value: unknown): DataTypeError =>
  new DataTypeError(
    `${String(value)} is beyond 2^53, so a number cannot hold it. Pass { int64: 'bigint' } to get it exactly.`,
  );

/** Undefined for what has no JSON form. */
export function printJson(input: unknown): string | undefined {
  try {
    return JSON.stringify(input);
  } catch {
    return printWithBigints(input);
  }
}

function printWithBigints(input: unknown): string | undefined {
  try {
    const marked = JSON.stringify(input, (_, value: unknown) => (typeof value === 'bigint' ? MARK + value : value));
    return marked.replace(MARKED, '$1');
  } catch {
    return undefined;
  }
}
