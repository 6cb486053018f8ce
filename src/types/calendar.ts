/** Proleptic Gregorian dates and clock times, to and from ISO text. Nothing here reads the process's zone. */

export const MICROS_PER_DAY = 86_400_000_000;

/** An integer: a number where that is exact, a bigint beyond. */
export type Integer = number | bigint;

export function narrowInteger(value: bigint): Integer {
  const rounded = Number(value);
  return Number.isSafeInteger(rounded) ? rounded : value;
}

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

const DAYS_BEFORE_1970 = 719_468;

/** Days since 1970-01-01. */
export function daysFromCivil(year: number, month: number, day: number): number {
  // Counting years from March puts the leap day last.
  const years = month <= 2 ? year - 1 : year;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return (
    years * 365 +
    Math.floor(years / 4) -
    Math.floor(years / 100) +
    Math.floor(years / 400) +
    dayOfYear -
    DAYS_BEFORE_1970
  );
}

const pad = (value: number, width: number): string => String(value).padStart(width, '0');

export function formatDate(days: number): string {
  const text = new Date(days * 86_400_000).toISOString();
  return text.slice(0, text.indexOf('T'));
}

/** `HH:MM:SS`, then the fraction without its trailing zeros. */
export function formatTime(micros: number): string {
  const seconds = Math.floor(micros / 1e6);
  const clock = `${pad(Math.floor(seconds / 3600), 2)}:${pad(Math.floor(seconds / 60) % 60, 2)}:${pad(seconds % 60, 2)}`;
  return micros % 1e6 === 0 ? clock : `${clock}.${pad(micros % 1e6, 6).replace(/0+$/, '')}`;
}

export function splitTimestamp(micros: Integer): [days: number, microsOfDay: number] {
  const rest = typeof micros === 'number' ? micros % MICROS_PER_DAY : Number(micros % BigInt(MICROS_PER_DAY));
  const time = rest < 0 ? rest + MICROS_PER_DAY : rest + 0;
  return [Math.round((Number(micros) - time) / MICROS_PER_DAY), time];
}

export function joinTimestamp(days: number, microsOfDay: number): Integer {
  const micros = days * MICROS_PER_DAY + microsOfDay;
  if (Number.isSafeInteger(micros)) return micros;
  return narrowInteger(BigInt(days) * BigInt(MICROS_PER_DAY) + BigInt(microsOfDay));
}

/** `YYYY-MM-DD HH:MM:SS[.ffffff]` in UTC. */
export function formatTimestamp(micros: Integer, separator = ' '): string {
  const [days, time] = splitTimestamp(micros);
  return formatDate(days) + separator + formatTime(time);
}

const HYPHEN = 45;

/** The number that two digits spell, or a negative one that no other pair can make up for. */
function pairAt(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -10_000;
}

/** Days since 1970 of a real date written `YYYY-MM-DD`. */
export function parseDate(text: string): number | undefined {
  if (text.length !== 10 || text.charCodeAt(4) !== HYPHEN || text.charCodeAt(7) !== HYPHEN) return undefined;
  const year = pairAt(text, 0) * 100 + pairAt(text, 2);
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  if (year < 1 || month < 1 || month > 12 || day < 1 || (day > 28 && day > daysInMonth(year, month))) return undefined;
  return daysFromCivil(year, month, day);
}

/** Microseconds since midnight of `HH:MM[:SS[.fraction]]`. Digits past the sixth are dropped. */
export function parseTime(text: string): number | undefined {
  const match = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/.exec(text);
  if (!match) return undefined;
  const seconds = Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3] ?? 0);
  return seconds * 1e6 + Number((match[4] ?? '').padEnd(6, '0').slice(0, 6));
}

/** Microseconds since 1970 of an ISO date or timestamp. One without an offset is UTC. */
export function parseTimestamp(text: string): Integer | undefined {
  const days = parseDate(text.slice(0, 10));
  if (days === undefined) return undefined;
  if (text.length === 10) return joinTimestamp(days, 0);
  const match = /^[T ]([\d:.]+)(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/.exec(text.slice(10));
  const time = match ? parseTime(match[1]!) : undefined;
  if (!match || time === undefined) return undefined;
  const offset = (Number(match[3] ?? 0) * 60 + Number(match[4] ?? 0)) * 60e6;
  return joinTimestamp(days, match[2] === '-' ? time + offset : time - offset);
}
