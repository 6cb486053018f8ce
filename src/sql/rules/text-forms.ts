const NUMBER = '[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?';
const YEAR = '(?:[1-9][0-9]{3}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])';
const DATE = `${YEAR}-[0-9]{2}-[0-9]{2}`;
const TIME = '([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,9})?)?';
const OFFSET = '(Z|[+-]([01][0-9]|2[0-3])(:?[0-5][0-9])?)';

const whole = (pattern: string): string => `^ *(${pattern}) *$`;

/** The texts that `cast` reads as each type, as patterns that RE2, PCRE and PostgreSQL all take. */
export const TEXT_FORMS = {
  number: whole(NUMBER),
  float: whole(`${NUMBER}|[nN][aA][nN]|[+-]?[iI][nN][fF]([iI][nN][iI][tT][yY])?`),
  time: whole(TIME),
  timestamp: whole(`${DATE}([T ]${TIME}${OFFSET}?)?`),
  uuid: whole('[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}'),
} as const;
