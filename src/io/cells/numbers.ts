/** Numbers as people write them, turned into the one spelling that `Number` and SQL read. */

export type DecimalMark = '.' | ',';

export const PLAIN_INTEGER = /^-?(?:0|[1-9]\d*)$/;
const PLAIN_FRACTION = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d\d?)?$/;
const NOT_FINITE = /^[+-]?(?:nan|inf|infinity)$/i;
const IP_ADDRESS = /^([12]?\d?\d\.){3}[12]\d\d$/;

const SPELLINGS: Readonly<Record<DecimalMark, RegExp>> = {
  '.': /^([+-]?)(\d*|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[ '’]\d{3})+))(?:\.(\d*))?([eE][+-]?\d{1,3})?$/,
  ',': /^([+-]?)(\d*|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ '’]\d{3})+))(?:,(\d+))?([eE][+-]?\d{1,3})?$/,
};

/** Digits that a number would not keep as they are: a leading zero, or the plus of a telephone number. */
export const isIdentifier = (text: string): boolean => /^(?:[+-]?0\d|\+\d{7})\d*(?:[.,]\d*)?$/.test(text);

/** Text that counts as a number only if its column has other numbers. It could be a footnote, a phone number or a name. */
export const isAmbiguousNumber = (text: string): boolean => /^\(\d+\)$|^\d+-$|^\d+( \d+)+$|^[a-z]+$/i.test(text);

export const hasUnit = (text: string): boolean =>
  /^-?\p{Sc} ?-?\d[\d.,]*$|^-?\d[\d.,]*(?:\s?[%\p{Sc}]|\s[\p{L}°]{1,3})$/u.test(text);

export function normalizeNumber(text: string, mark: DecimalMark): string | undefined {
  if (text.length > 400) return undefined;
  if ((mark === '.' ? PLAIN_FRACTION : PLAIN_INTEGER).test(text)) return text;
  if (NOT_FINITE.test(text)) return text;
  if (IP_ADDRESS.test(text)) return undefined;
  const signed = text
    .replace(/[\uff01-\uff5e]/g, wide => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u00a0\u2009\u202f]/g, ' ')
    .replace('\u2212', '-')
    .replace(/^\((.*)\)$|^(.*)-$/, '-$1$2');
  const [, sign, whole, fraction, exponent = ''] = SPELLINGS[mark].exec(signed) ?? [];
  if (!whole && !fraction) return undefined;
  const digits = whole!.replace(/\D/g, '').replace(/^0+/, '') || '0';
  const plain = `${sign === '-' ? '-' : ''}${digits}${fraction ? `.${fraction}` : ''}${exponent}`;
  return Number.isFinite(Number(plain)) ? plain : undefined;
}

/** The value of a normalized number. */
export function toFloat(text: string): number {
  const value = Number(text);
  if (!Number.isNaN(value) || !/inf/i.test(text)) return value;
  return text.startsWith('-') ? -Infinity : Infinity;
}
