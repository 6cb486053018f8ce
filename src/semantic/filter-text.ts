import * as sb from '../index.js';
import type { FilterValue, JsonFilter } from './filters.js';

const TOKEN =
  /\s*('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\p{L}_][\p{L}\p{N}_]*|[=!<>]=|<>|&&|\|\||\S)/gu;
const COMPARISONS = new Map([
  ['==', '='],
  ['=', '='],
  ['!=', '!='],
  ['<>', '!='],
  ['<', '<'],
  ['<=', '<='],
  ['>', '>'],
  ['>=', '>='],
] as const);
const WORDS = new Map<string, FilterValue>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['none', null],
]);
const METHODS = new Map([
  ['isin', 'in'],
  ['notin', 'not in'],
  ['like', 'like'],
  ['isnull', 'is null'],
  ['notnull', 'is not null'],
] as const);
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', '\\': '\\', "'": "'", '"': '"' };

export const MAX_FILTER_DEPTH = 64;

/** Reads a filter such as `_.origin == 'JFK' and _.delay > 15` into its JSON form. Nothing in it is ever run. */
export function parseFilter(text: string): JsonFilter {
  return new FilterReader(text).readAll();
}

class FilterReader {
  private readonly tokens: RegExpExecArray[];
  private position = 0;

  constructor(private readonly text: string) {
    this.tokens = [...text.trimEnd().matchAll(TOKEN)];
  }

  readAll(): JsonFilter {
    const filter = this.either(0);
    return this.position < this.tokens.length ? this.expected('and, or, or the end') : filter;
  }

  private either(depth: number): JsonFilter {
    return this.chain('OR', ['or', '|', '||'], () => this.chain('AND', ['and', '&', '&&'], () => this.term(depth)));
  }

  private chain(operator: 'AND' | 'OR', spellings: readonly string[], read: () => JsonFilter): JsonFilter {
    const conditions = [read()];
    while (this.accept(...spellings)) conditions.push(read());
    return conditions.length > 1 ? { operator, conditions } : conditions[0]!;
  }

  private term(depth: number): JsonFilter {
    if (depth > MAX_FILTER_DEPTH) this.expected(`at most ${MAX_FILTER_DEPTH} levels of nesting`);
    if (this.accept('not', '~', '!')) return { operator: 'NOT', conditions: [this.term(depth + 1)] };
    return this.accept('(') ? this.before(')', this.either(depth + 1)) : this.comparison();
  }

  private comparison(): JsonFilter {
    const names = this.accept('_') ? [] : [this.name()];
    for (;;) {
      if (this.accept('[')) names.push(this.before(']', String(this.value())));
      else if (!this.accept('.')) break;
      else if (this.tokens[this.position + 1]?.[1] === '(') return this.method(names.join('.'));
      else names.push(this.name());
    }
    const field = names.join('.');
    const operator = COMPARISONS.get(this.peek() as '=');
    if (operator) {
      this.position++;
      return { field, operator, value: this.value() };
    }
    if (this.accept('is')) {
      const test = this.accept('not') ? 'is not null' : 'is null';
      return this.accept('null', 'none') ? { field, operator: test } : this.expected('null');
    }
    const not = this.accept('not') ? 'not ' : '';
    if (this.accept('in')) return { field, operator: `${not}in`, values: this.list() };
    if (this.accept('like')) return { field, operator: `${not}like`, value: this.value() };
    // A boolean field is a condition on its own.
    return not ? this.expected('in or like') : { field, operator: '=', value: true };
  }

  private method(field: string): JsonFilter {
    const operator =
      METHODS.get(this.peek().toLowerCase() as 'isin') ??
      this.expected(`one of the methods ${[...METHODS.keys()].join(', ')}`);
    this.position += 2;
    if (operator === 'in' || operator === 'not in') return this.before(')', { field, operator, values: this.list() });
    return this.before(')', operator === 'like' ? { field, operator, value: this.value() } : { field, operator });
  }

  private list(): FilterValue[] {
    const isSquare = this.accept('[');
    if (!isSquare && !this.accept('(')) this.expected('a list');
    const close = isSquare ? ']' : ')';
    const values: FilterValue[] = [];
    while (!this.accept(close)) {
      values.push(this.value());
      if (!this.accept(',')) return this.before(close, values);
    }
    return values;
  }

  private value(): FilterValue {
    const token = this.peek();
    let value = WORDS.get(token.toLowerCase());
    if (/^['"]./s.test(token))
      value = token.slice(1, -1).replace(/\\(.)/g, (escape, character: string) => ESCAPES[character] ?? escape);
    else if (/^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))) value = BigInt(token);
    else if (/^-?\.?\d/.test(token)) value = Number(token);
    if (value === undefined) this.expected('a quoted text, a number, true, false or null');
    this.position++;
    return value;
  }

  private name(): string {
    return /^[\p{L}_]/u.test(this.peek())
      ? this.tokens[this.position++]![1]!
      : this.expected('a field, such as _.origin');
  }

  private before<Result>(token: string, result: Result): Result {
    return this.accept(token) ? result : this.expected(token);
  }

  private peek(): string {
    return this.tokens[this.position]?.[1] ?? '';
  }

  private accept(...spellings: readonly string[]): boolean {
    if (!spellings.includes(this.peek().toLowerCase())) return false;
    this.position++;
    return true;
  }

  private expected(what: string): never {
    const token = this.tokens[this.position];
    const found = token
      ? `${token[1]!.slice(0, 40)} at character ${token.index + token[0].length - token[1]!.length + 1}`
      : 'its end';
    throw new sb.InputError(`The filter ${JSON.stringify(this.text.slice(0, 200))} needs ${what}, but has ${found}.`);
  }
}
