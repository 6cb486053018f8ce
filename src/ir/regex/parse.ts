/** Reads a regular expression into a tree that leaves nothing to an engine: no flags, and classes as code points. */
import { DataTypeError } from '../../types/errors.js';
import type { CodePoints } from './code-points.js';
import { complement, matching, union, withOtherCases } from './code-points.js';

export type Assertion = 'start' | 'end' | 'lineStart' | 'lineEnd' | 'boundary' | 'noBoundary';

export type RegexTerm =
  | { readonly kind: 'set'; readonly points: CodePoints }
  | { readonly kind: 'assertion'; readonly at: Assertion }
  | { readonly kind: 'group'; readonly captures: boolean; readonly branches: Branches }
  | RegexRepeat;

export interface RegexRepeat {
  readonly kind: 'repeat';
  readonly term: RegexTerm;
  readonly least: number;
  readonly most: number;
  readonly lazy: boolean;
}

/** Alternatives, each a sequence. */
export type Branches = readonly (readonly RegexTerm[])[];

export interface ParsedRegex {
  readonly branches: Branches;
  /** For each group that captures, in order, its name if it has one. */
  readonly groups: readonly (string | undefined)[];
}

/** Pairs of characters, each the first and the last of a range. */
const ranges = (ends: string): CodePoints =>
  union((ends.match(/[^]{2}/g) ?? []).map(pair => [[pair.charCodeAt(0), pair.charCodeAt(1)]]));

const WORD = '09AZ__az';
const SHORTHANDS = new Map(Object.entries({ d: '09', w: WORD, s: '\t\n\f\r  ' }));
// prettier-ignore
const POSIX = new Map(Object.entries({
  alnum: '09AZaz', alpha: 'AZaz', ascii: '\0\x7f', blank: '\t\t  ', cntrl: '\0\x1f\x7f\x7f', digit: '09', graph: '!~',
  lower: 'az', print: ' ~', punct: '!/:@[`{~', space: '\t\r  ', upper: 'AZ', word: WORD, xdigit: '09AFaf',
}));
const CONTROLS = new Map(Object.entries({ a: 7, t: 9, n: 10, v: 11, f: 12, r: 13 }));
const ASSERTIONS = { A: 'start', z: 'end', b: 'boundary', B: 'noBoundary' } as const;
const only = (point: number): CodePoints => [[point, point]];

/**
 * A string is RE2's syntax, with JavaScript's escapes too. A RegExp keeps the meaning that it has in JavaScript.
 * Throws `DataTypeError` for what is malformed, and for what some engines lack: lookarounds and backreferences.
 */
export const parseRegex = (pattern: string | RegExp): ParsedRegex => new Parser(pattern).parse();

class Parser {
  private readonly source: string;
  private readonly isJavaScript: boolean;
  private readonly groups: (string | undefined)[] = [];
  private flags: string;
  private position = 0;

  constructor(private readonly pattern: string | RegExp) {
    this.isJavaScript = typeof pattern !== 'string';
    [this.source, this.flags] = typeof pattern === 'string' ? [pattern, ''] : [pattern.source, pattern.flags];
  }

  parse(): ParsedRegex {
    if (/[vy]/.test(this.flags)) this.reject('it cannot have the flags v and y');
    const branches = this.branches(0);
    return this.take(/\)/y) ? this.reject('a ) closes no group') : { branches, groups: this.groups };
  }

  private reject(reason: string): never {
    const shown = this.isJavaScript ? String(this.pattern) : JSON.stringify(this.source);
    throw new DataTypeError(`${shown} is not a valid regular expression: ${reason}.`);
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.position;
    const found = token.exec(this.source);
    if (found) this.position = token.lastIndex;
    return found;
  }

  private branches(depth: number): Branches {
    if (depth > 100) this.reject('its groups are nested too deeply');
    const branches: RegexTerm[][] = [[]];
    while (this.position < this.source.length && this.source[this.position] !== ')') {
      const terms = branches.at(-1)!;
      const repeat = this.take(/(?:([*+?])|\{(\d+)(?:,(\d*))?\})(\?)?/y);
      if (repeat) terms.push(this.repeated(terms.pop(), repeat));
      else if (this.take(/\|/y)) branches.push([]);
      else terms.push(...this.terms(depth));
    }
    return branches;
  }

  private repeated(term: RegexTerm | undefined, [text, mark, from, to = from, lazy]: RegExpExecArray): RegexRepeat {
    if (!term || term.kind === 'repeat') this.reject(`${text} has nothing to repeat`);
    const [least, most] = mark
      ? [Number(mark === '+'), mark === '?' ? 1 : Infinity]
      : [Number(from), Number(to || Infinity)];
    if (least > most) this.reject(`the counts of ${text} are out of order`);
    return { kind: 'repeat', term, least, most, lazy: Boolean(lazy) !== this.flags.includes('U') };
  }

  private terms(depth: number): RegexTerm[] {
    const forbidden = this.take(/\(\?<?[=!]|\\[1-9k]/y);
    if (forbidden) this.reject(`it cannot have a lookaround or a backreference, but has ${forbidden[0]}`);
    if (this.take(/\(/y)) return this.group(depth);
    const anchor = this.take(this.isJavaScript ? /[$^]|\\([bB])/y : /[$^]|\\([AzbB])/y);
    if (anchor) {
      const [start, end] = this.flags.includes('m') ? (['lineStart', 'lineEnd'] as const) : (['start', 'end'] as const);
      return [{ kind: 'assertion', at: ASSERTIONS[anchor[1] as 'A'] ?? (anchor[0] === '^' ? start : end) }];
    }
    const quoted = !this.isJavaScript && this.take(/\\Q([^]*?)(?:\\E|$)/y);
    const sets = quoted ? Array.from(quoted[1]!, char => this.cased(only(char.codePointAt(0)!))) : [this.set()];
    return sets.map(points => ({ kind: 'set', points }));
  }

  private group(depth: number): RegexTerm[] {
    const outer = this.flags;
    const [, on, off = '', end] = this.take(/\?([imsU]*)(?:-([imsU]+))?([:)])/y) ?? [];
    if (end) this.flags = [...(outer + on)].filter(flag => !off.includes(flag)).join('');
    if (end === ')') return [];
    const name = end ? undefined : this.take(/\?P?<([\p{L}\d_$]+)>/uy)?.[1];
    if (this.source[this.position] === '?' && !end && !name) this.reject('a group has an unknown flag or no name');
    if (!end) this.groups.push(name);
    const branches = this.branches(depth + 1);
    this.flags = outer;
    return this.take(/\)/y) ? [{ kind: 'group', captures: !end, branches }] : this.reject('a group is not closed');
  }

  private cased(points: CodePoints): CodePoints {
    if (!this.flags.includes('i')) return points;
    return withOtherCases(points, !this.isJavaScript || this.flags.includes('u'));
  }

  private set(): CodePoints {
    if (this.take(/\./y))
      return complement(ranges(this.flags.includes('s') ? '' : this.isJavaScript ? '\n\n\r\r\u2028\u2029' : '\n\n'));
    const opening = this.take(/\[(\^?)/y);
    if (!opening) return this.namedSet() ?? this.cased(only(this.character()));
    const members: CodePoints[] = [];
    // In RE2 a bracket that comes first is a member.
    while (!((this.isJavaScript || members.length > 0) && this.take(/\]/y))) members.push(this.member());
    return opening[1] ? complement(union(members)) : union(members);
  }

  private member(): CodePoints {
    if (this.position >= this.source.length) this.reject('a class is not closed');
    const posix = !this.isJavaScript && this.take(/\[:(\^?)(\w+):\]/y);
    if (posix) return this.signed(ranges(POSIX.get(posix[2]!) ?? this.reject(`there is no ${posix[0]}`)), posix[1]);
    const named = this.namedSet();
    if (named) return named;
    const first = this.character();
    const last = this.take(/-(?!\]|\\[dswDSWpP]|$)/y) ? this.character() : first;
    return first > last ? this.reject('a range is out of order') : this.cased([[first, last]]);
  }

  private signed(points: CodePoints, isNegated: unknown): CodePoints {
    return isNegated ? complement(this.cased(points)) : this.cased(points);
  }

  private namedSet(): CodePoints | undefined {
    const letter = this.take(/\\([dsw])/iy)?.[1];
    if (letter) {
      const lower = letter.toLowerCase();
      const points = this.isJavaScript && lower === 's' ? matching('\\s')! : ranges(SHORTHANDS.get(lower)!);
      return this.signed(points, letter !== lower);
    }
    if (this.isJavaScript && !this.flags.includes('u')) return undefined;
    const [text, sign, caret = '', long, short] = this.take(/\\([pP])(?:\{(\^?)([\w=]+)\}|([A-Z]))/y) ?? [];
    if (!text) return undefined;
    const points = matching(`\\p{${long ?? short}}`) ?? matching(`\\p{Script=${long}}`);
    return this.signed(points ?? this.reject(`there is no ${text}`), (sign === 'P') !== (caret === '^'));
  }

  private character(): number {
    const pair = this.take(/\\u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy);
    if (pair) return String.fromCharCode(parseInt(pair[1]!, 16), parseInt(pair[2]!, 16)).codePointAt(0)!;
    const hex = this.take(/\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|[xu]\{[\da-fA-F]+\})/y)?.[0];
    if (hex) {
      const point = parseInt(hex.replace(/[\\xu{]/g, ''), 16);
      return point > 0x10ffff ? this.reject(`there is no character ${hex}`) : point;
    }
    const [, octal, control] = this.take(/\\(?:(0[0-7]{0,2})|c([A-Za-z]))/y) ?? [];
    if (octal ?? control) return octal ? parseInt(octal, 8) : control!.charCodeAt(0) % 32;
    const [text, char] = this.take(/\\?([^])/uy)!;
    if (text === '\\') this.reject('it ends in a backslash that escapes nothing');
    if (text === char || !/[\dA-Za-z]/.test(char!)) return char!.codePointAt(0)!;
    // Outside a class this is a boundary, and has been taken already.
    if (char === 'b') return 8;
    if (this.isJavaScript && !/[tnvfr]/.test(char!)) return char!.charCodeAt(0);
    return CONTROLS.get(char!) ?? this.reject(`${text} is no escape`);
  }
}
