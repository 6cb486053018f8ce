import type { IToken, TokenType } from 'chevrotain';
import { EOF, tokenMatcher } from 'chevrotain';
import { across, fail } from '../core/diagnostic.js';
import type { Word } from '../core/grammar.js';
import { Grammar, lazy, skipped, symbol, token } from '../core/grammar.js';
import type { Binding, Expression, Field, Link, Operands } from './syntax.js';
import { JOINS } from './syntax.js';

const words = (pattern: string): RegExp => new RegExp(`(?:${pattern})(?![\\p{L}\\p{M}\\p{N}_])`, 'u');

const Comparison = token('a comparison');
const Additive = token('an operator');
const Or = token('"or"', words('or|xor'));
const And = token('"and"', words('and'));
const Not = token('"not"', words('not'));
const Multiplicative = token('an operator', /[*/]|(?:div|mod)(?![\p{L}\p{M}\p{N}_])/u);
const Equals = symbol('=', [Comparison]);
const Minus = symbol('-', [Additive]);
const Dot = symbol('.');
const Name = token('a name', /[\p{L}_][\p{L}\p{M}\p{N}_]*/u);
const Numeral = token('a number', /\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/);
const Text = token('a text in quotes', /"[^"]*(?:""[^"]*)*"/);
const [Comma, Open, Close] = [symbol(','), symbol('('), symbol(')')];

// prettier-ignore
const VOCABULARY = [
  skipped(/\s+|\/\/.*/), Or, And, Not, Multiplicative, token('"regex"', words('regex'), [Comparison]),
  token('a comparison', /!==?|==|<<=|>>=|<==|>==|<<|>>|<=|>=|<|>/, [Comparison]), Equals, Minus,
  symbol('+', [Additive]), Dot, Name, Numeral, Text, Comma, Open, Close, Comparison, Additive,
];

/** One rule for each form that the rest of a line can take. */
class LineGrammar extends Grammar {
  constructor() {
    super(VOCABULARY, 'line');
    this.performSelfAnalysis();
  }

  readonly nothing = this.RULE('nothing', (): object => ({}));
  readonly value = this.RULE('value', () => ({ value: this.SUBRULE(this.expression) }));
  readonly values = this.RULE('values', () => ({ values: this.list(this.expression) }));
  readonly fields = this.RULE('fields', () => ({ fields: this.list(this.field) }));
  readonly bindings = this.RULE('bindings', () => ({ bindings: this.list(this.binding) }));

  readonly binding = this.RULE('binding', (): Binding => {
    const name = this.SUBRULE(this.column);
    this.OPTION(() => this.CONSUME(Equals));
    return { name, value: this.SUBRULE(this.expression) };
  });

  readonly update = this.RULE('update', (): Operands['update'] => {
    const binding = this.SUBRULE(this.binding);
    const where = this.qualifier(['where']) && this.SUBRULE(this.expression);
    return { ...binding, where };
  });

  readonly project = this.RULE('project', (): Operands['project'] => ({
    mode: this.qualifier(['drop', 'inline', 'pivot'], next => [Name, Text].includes(next.tokenType)),
    fields: this.list(this.field),
  }));

  readonly join = this.RULE('join', (): Operands['join'] => {
    const kind = this.qualifier(JOINS, next => tokenMatcher(next, EOF));
    const condition = this.OPTION1(() => this.SUBRULE(this.expression));
    return { how: kind ?? condition ?? 'natural' };
  });

  readonly assert = this.RULE('assert', (): Operands['assert'] => {
    const { text: rule, span } = this.word(this.CONSUME(Name));
    if (!this.RECORDING_PHASE && !['all', 'exists', 'unique', 'columns'].includes(rule)) {
      fail(span, 'Expected all or exists with a condition, or unique or columns with names.');
    }
    const takesNames = rule === 'unique' || rule === 'columns';
    return this.OR<Operands['assert']>([
      { GATE: () => takesNames, ALT: () => ({ rule: rule as 'unique', fields: this.list(this.field) }) },
      { GATE: () => !takesNames, ALT: () => ({ rule: rule as 'all', value: this.SUBRULE(this.expression) }) },
    ]);
  });

  readonly file = this.RULE('file', (): Operands['read'] => ({
    encoding: this.OPTION({
      GATE: () => [Name, Text].includes(this.LA(2).tokenType),
      DEF: () => this.word(this.CONSUME(Name)),
    }),
    value: this.SUBRULE(this.expression),
  }));

  readonly limit = this.RULE('limit', (): Operands['limit'] => {
    const start = this.SUBRULE(this.expression);
    this.OPTION(() => this.CONSUME(Comma));
    const length = this.OPTION1(() => this.SUBRULE1(this.expression));
    return length ? { start, length } : this.ACTION(() => splitAtSign(start));
  });

  readonly print = this.RULE('print', (): Operands['print'] => {
    // These choose a layout in a wiki page, which plain output does not have.
    this.qualifier(['grid', 'linegrid']);
    return { count: this.OPTION1(() => this.SUBRULE(this.expression)) };
  });

  readonly data = this.RULE('data', (): Operands['data'] => ({ isCsv: this.qualifier(['csv']) === 'csv', rows: [] }));

  readonly routine = this.RULE('routine', (): Operands['function'] => {
    const name = this.word(this.CONSUME(Name));
    const params: Word[] = [];
    const open = this.OPTION(() => this.CONSUME(Open));
    this.MANY_SEP({ SEP: Comma, DEF: () => params.push(this.word(this.CONSUME1(Name))) });
    if (open) this.CONSUME(Close);
    return { name, params, body: [] };
  });

  readonly run = this.RULE('run', (): Operands['run'] => {
    const name = this.word(this.CONSUME(Name));
    const args = this.OR([
      { GATE: () => this.isEnclosed(), ALT: () => this.SUBRULE(this.args) },
      { ALT: () => this.list(this.expression) },
      { ALT: () => [] },
    ]);
    return { name, args };
  });

  private readonly field = this.RULE('field', (): Field => ({
    name: this.SUBRULE(this.column),
    option: this.OPTION(() =>
      this.OR([{ ALT: () => this.SUBRULE1(this.column) }, { ALT: () => this.word(this.CONSUME(Numeral)) }]),
    ),
  }));

  private readonly column = this.RULE('column', (): Word =>
    this.OR({
      ERR_MSG: 'a name',
      DEF: [{ ALT: () => this.word(this.CONSUME(Name)) }, { ALT: () => this.unquoted(this.CONSUME(Text)) }],
    }),
  );

  private readonly expression = this.RULE('expression', (): Expression => this.chain(Or, this.conjunction));
  private readonly conjunction = this.RULE('conjunction', (): Expression => this.chain(And, this.negation));
  private readonly negation = this.RULE('negation', (): Expression =>
    this.prefixed(Not, 'not', this.negation, this.comparison),
  );
  private readonly comparison = this.RULE('comparison', (): Expression => this.chain(Comparison, this.concatenation));
  private readonly concatenation = this.RULE('concatenation', (): Expression => this.chain(Dot, this.sum));
  private readonly sum = this.RULE('sum', (): Expression => this.chain(Additive, this.product));
  private readonly product = this.RULE('product', (): Expression => this.chain(Multiplicative, this.signed));
  private readonly signed = this.RULE('signed', (): Expression =>
    this.prefixed(Minus, 'negate', this.signed, this.operand),
  );

  private readonly operand = this.RULE('operand', (): Expression => {
    const first = this.LA(1);
    const constant = (value: number | string): Expression => ({ kind: 'constant', value, span: this.spanFrom(first) });
    return this.OR<Expression>([
      { ALT: () => constant(Number(this.CONSUME(Numeral).image)) },
      { ALT: () => constant(this.unquoted(this.CONSUME(Text)).text) },
      {
        ALT: () => {
          const name = this.word(this.CONSUME(Name));
          const args = this.OPTION(() => this.SUBRULE(this.args));
          const span = this.spanFrom(first);
          return args ? { kind: 'call', name, args, span } : { kind: 'name', name: name.text, span };
        },
      },
      {
        ALT: () => {
          this.CONSUME(Open);
          const inner = this.nested(() => this.SUBRULE(this.expression));
          this.CONSUME(Close);
          return inner;
        },
      },
    ]);
  });

  private readonly args = this.RULE('args', (): Expression[] => {
    this.CONSUME(Open);
    const args = this.nested(() => this.OPTION(() => this.list(this.expression)));
    this.CONSUME(Close);
    return args ?? [];
  });

  private chain(operators: TokenType, operand: () => Expression): Expression {
    const first = this.SUBRULE(operand);
    const links: Link[] = [];
    this.MANY(() => links.push({ operator: this.word(this.CONSUME(operators)), right: this.SUBRULE1(operand) }));
    if (this.RECORDING_PHASE || links.length === 0) return first;
    return { kind: 'chain', first, links, span: across(first.span, links.at(-1)!.right.span) };
  }

  private prefixed(operator: TokenType, text: string, self: () => Expression, plain: () => Expression): Expression {
    return this.OR<Expression>({
      ERR_MSG: 'a value',
      DEF: [
        {
          ALT: () => {
            const first = this.CONSUME(operator);
            const args = [this.nested(() => this.SUBRULE(self))];
            return { kind: 'call', name: { text, span: this.spanOf(first) }, args, span: this.spanFrom(first) };
          },
        },
        { ALT: () => this.SUBRULE(plain) },
      ],
    });
  }

  private list<Item>(item: () => Item): Item[] {
    const items = [this.SUBRULE8(item)];
    this.MANY(() => {
      this.CONSUME(Comma);
      items.push(this.SUBRULE9(item));
    });
    return items;
  }

  /** Reads one of some words that are ordinary names anywhere else. */
  private qualifier<const Text extends string>(
    texts: readonly Text[],
    precedes = (_: IToken): boolean => true,
  ): Text | undefined {
    return this.OPTION({
      GATE: () => texts.includes(this.LA(1).image as Text) && precedes(this.LA(2)),
      DEF: () => this.CONSUME(Name).image as Text,
    });
  }

  /** Tells `run p (a, b)` from `run p (a + 1) * 2, b`. */
  private isEnclosed(): boolean {
    for (let ahead = 1, depth = 0; !tokenMatcher(this.LA(ahead), EOF); ahead++) {
      const { tokenType } = this.LA(ahead);
      depth += Number(tokenType === Open) - Number(tokenType === Close);
      if (depth === 0) return tokenMatcher(this.LA(ahead + 1), EOF);
    }
    return true;
  }

  private unquoted(text: IToken): Word {
    return { text: text.image.slice(1, -1).replaceAll('""', '"'), span: this.spanOf(text) };
  }
}

/** In `limit 1 -3` the minus is the sign of the length. */
function splitAtSign(start: Expression): Operands['limit'] {
  if (start.kind !== 'chain' || start.links.length > 1) return { start, length: undefined };
  const { operator, right } = start.links[0]!;
  const isSign =
    operator.text === '-' && operator.span.start > start.first.span.end && operator.span.end === right.span.start;
  if (!isSign) return { start, length: undefined };
  const span = across(operator.span, right.span);
  return { start: start.first, length: { kind: 'call', name: { ...operator, text: 'negate' }, args: [right], span } };
}

export const grammar = lazy(() => new LineGrammar());
