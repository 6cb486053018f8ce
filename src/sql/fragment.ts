import type { Facts } from './facts.js';

/** How tightly SQL text binds. Engines disagree on the rest, so anything else counts as `loose`. */
export const Precedence = {
  loose: 0,
  or: 1,
  and: 2,
  not: 3,
  comparison: 4,
  concat: 5,
  sum: 6,
  product: 7,
  atom: 8,
} as const;

const NO_FACTS: Facts = {};

/** A piece of SQL. In a template string it brings the parentheses that it needs; `text` has none. */
export class Sql {
  constructor(
    readonly text: string,
    readonly precedence: number,
    readonly facts: Facts = NO_FACTS,
  ) {}

  /** The same text, with more known about it. */
  with(facts: Facts): Sql {
    return new Sql(this.text, this.precedence, this.facts === NO_FACTS ? facts : { ...this.facts, ...facts });
  }

  /** The text for any place, which is how it enters a template string. */
  toString(): string {
    return this.precedence === Precedence.atom ? this.text : `(${this.text})`;
  }

  /** The text for a place that binds this tightly. */
  at(precedence: number): string {
    return this.precedence >= precedence ? this.text : `(${this.text})`;
  }
}

/** Text that needs no parentheses anywhere. */
export const atom = (text: string): Sql => new Sql(text, Precedence.atom);
/** Text that needs parentheses as an operand. */
export const loose = (text: string): Sql => new Sql(text, Precedence.loose);
/** A test such as `x IS NULL`, which needs none inside AND or OR. */
export const predicate = (text: string): Sql => new Sql(text, Precedence.comparison);

/** Strings and numbers are SQL text that the dialect wrote, never a user's text. */
export type Piece = Sql | string | number;

export const asSql = (piece: Piece): Sql =>
  piece instanceof Sql ? piece : (typeof piece === 'number' && piece < 0 ? loose : atom)(String(piece));
const bareText = (piece: Piece): string => (piece instanceof Sql ? piece.text : String(piece));

/** The pieces with commas between them. */
export const list = (pieces: readonly Piece[]): string =>
  pieces.length === 1 ? bareText(pieces[0]!) : pieces.map(bareText).join(', ');

/** A call of one of the engine's functions. */
export const fn = (name: string, ...args: Piece[]): Sql => atom(`${name}(${list(args)})`);

/** A CAST to a type by the engine's name for it. */
export const cast = (value: Piece, typeName: string): Sql => atom(`CAST(${bareText(value)} AS ${typeName})`);

const OPERATORS = {
  OR: Precedence.or,
  AND: Precedence.and,
  '=': Precedence.comparison,
  '<>': Precedence.comparison,
  '<': Precedence.comparison,
  '<=': Precedence.comparison,
  '>': Precedence.comparison,
  '>=': Precedence.comparison,
  '+': Precedence.sum,
  '-': Precedence.sum,
  '*': Precedence.product,
  '/': Precedence.product,
  '%': Precedence.product,
} as const;

export type Operator = keyof typeof OPERATORS;

/** An operator between two operands, with no more parentheses than they need. */
export function infix(left: Piece, operator: Operator, right: Piece): Sql {
  const precedence = OPERATORS[operator];
  const leftLimit = precedence === Precedence.comparison ? precedence + 1 : precedence;
  // Readers expect an AND inside an OR to be in parentheses.
  const operand = (piece: Piece, limit: number): string => {
    const sql = asSql(piece);
    return sql.at(operator === 'OR' && sql.precedence === Precedence.and ? Precedence.not : limit);
  };
  return new Sql(`${operand(left, leftLimit)} ${operator} ${operand(right, precedence + 1)}`, precedence);
}

/** The pieces without repeats. */
export const uniqueSql = (pieces: readonly Sql[]): Sql[] => [...new Map(pieces.map(sql => [sql.text, sql])).values()];

/** Whether all of the tests hold. */
export const and = (...tests: Sql[]): Sql => tests.reduce((all, test) => infix(all, 'AND', test));
/** Whether any of the tests holds. */
export const or = (...tests: Sql[]): Sql => tests.reduce((all, test) => infix(all, 'OR', test));
/** The opposite of a test. */
export const not = (test: Sql): Sql => new Sql(`NOT ${test}`, Precedence.not);
/** `value IS NULL`. */
export const isNull = (value: Sql): Sql => predicate(`${value} IS NULL`);
/** `value IS NOT NULL`. */
export const notNull = (value: Sql): Sql => predicate(`${value} IS NOT NULL`);

/** `value BETWEEN low AND high`. */
export const between = (value: Piece, low: Piece, high: Piece): Sql => predicate(`${value} BETWEEN ${low} AND ${high}`);
/** `words` are the dialect's own, never a user's text. */
export const isOneOf = (value: Sql, ...words: string[]): Sql =>
  predicate(`${value} IN (${words.map(word => `'${word}'`).join(', ')})`);

/** A CASE. Without `otherwise` it is NULL where no test holds. */
export function cases(branches: readonly (readonly [test: Piece, result: Piece])[], otherwise?: Piece): Sql {
  const whens = branches.map(([test, result]) => `WHEN ${bareText(test)} THEN ${bareText(result)}`);
  return atom(`CASE ${whens.join(' ')}${otherwise === undefined ? '' : ` ELSE ${bareText(otherwise)}`} END`);
}

/** A CASE with one test. */
export const when = (test: Piece, result: Piece, otherwise?: Piece): Sql => cases([[test, result]], otherwise);
