import type { ValueNode } from '../../ir/nodes.js';
import { castTo } from '../../ir/values.js';
import { types } from '../../types/data-type.js';
import type { Either } from '../../types/static-names.js';
import { NODE } from '../node-key.js';
import type { OneOrMany } from '../options.js';
import { checkList, checkText } from '../options.js';
import { wrap } from '../wrappers.js';
import { assumeNotNull, build, choose, connect, op } from './operands.js';
import { groupOf, patternOf, replacementOf } from './patterns.js';
import type { Derived, NumberLike, Self, Shape, StringLike } from './typing.js';
import { Value } from './value.js';

const SCHEME = '[A-Za-z][A-Za-z0-9+.-]*';

const firstGroup = (text: unknown, pattern: string): ValueNode => op('reExtract', [text, pattern], { group: 1 });

/** Text. Positions and lengths count code points, from 0, and case matters. */
export class StringValue<
  Type extends string = Either<'string'>,
  Form extends Shape = Shape,
  Label extends string = string,
> extends Value<Type, Form, Label> {
  /**
   * The number of code points.
   *
   * @example
   * await sb.literal('né😀').length().execute(); // => 3
   */
  length<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int32', T, F> {
    return build('length', [this]);
  }

  /**
   * The text in upper case.
   *
   * @example
   * await sb.literal('né').upper().execute(); // => 'NÉ'
   */
  upper<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('upper', [this]);
  }

  /**
   * The text in lower case.
   *
   * @example
   * await sb.literal('NÉ').lower().execute(); // => 'né'
   */
  lower<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('lower', [this]);
  }

  /**
   * The first character in upper case and the rest in lower case.
   *
   * @example
   * await sb.literal('sPOON bILL').capitalize().execute(); // => 'Spoon bill'
   */
  capitalize<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('concat', [op('upper', [op('left', [this, 1])]), op('lower', [op('substr', [this, 1])])]);
  }

  /**
   * The text without white space at either end.
   *
   * @example
   * await sb.literal(' a b ').strip().execute(); // => 'a b'
   */
  strip<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('strip', [this]);
  }

  /**
   * The text without white space at its start.
   *
   * @example
   * await sb.literal(' a ').lstrip().execute(); // => 'a '
   */
  lstrip<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('lstrip', [this]);
  }

  /**
   * The text without white space at its end.
   *
   * @example
   * await sb.literal(' a ').rstrip().execute(); // => ' a'
   */
  rstrip<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('rstrip', [this]);
  }

  /**
   * The code points in reverse order.
   *
   * @example
   * await sb.literal('abc').reverse().execute(); // => 'cba'
   */
  reverse<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('reverse', [this]);
  }

  /**
   * The part from `start`, to the end or of the given length. A negative start counts from the end.
   *
   * @example
   * await sb.literal('spoonbill').substr(5, 3).execute(); // => 'bil'
   */
  substr<T extends string, F extends Shape, Start extends NumberLike, Length extends NumberLike = never>(
    this: Self<T, F>,
    start: Start,
    length?: Length,
  ): Derived<'string', T, F, Start | Length> {
    return build('substr', length === undefined ? [this, start] : [this, start, length]);
  }

  /**
   * The first so many characters.
   *
   * @example
   * await sb.literal('spoonbill').left(5).execute(); // => 'spoon'
   */
  left<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    count: O,
  ): Derived<'string', T, F, O> {
    return build('left', [this, count]);
  }

  /**
   * The last so many characters.
   *
   * @example
   * await sb.literal('spoonbill').right(4).execute(); // => 'bill'
   */
  right<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    count: O,
  ): Derived<'string', T, F, O> {
    return build('right', [this, count]);
  }

  /**
   * Pads the start, with spaces by default, up to a length. Longer text is unchanged.
   *
   * @example
   * await sb.literal('7').lpad(3, '0').execute(); // => '007'
   */
  lpad<T extends string, F extends Shape, O extends NumberLike, Pad extends StringLike = never>(
    this: Self<T, F>,
    length: O,
    pad?: Pad,
  ): Derived<'string', T, F, O | Pad> {
    return build('lpad', [this, length, pad === undefined ? ' ' : pad]);
  }

  /**
   * Pads the end, with spaces by default, up to a length. Longer text is unchanged.
   *
   * @example
   * await sb.literal('a').rpad(3, '.').execute(); // => 'a..'
   */
  rpad<T extends string, F extends Shape, O extends NumberLike, Pad extends StringLike = never>(
    this: Self<T, F>,
    length: O,
    pad?: Pad,
  ): Derived<'string', T, F, O | Pad> {
    return build('rpad', [this, length, pad === undefined ? ' ' : pad]);
  }

  /**
   * The text so many times over.
   *
   * @example
   * await sb.literal('ab').repeat(2).execute(); // => 'abab'
   */
  repeat<T extends string, F extends Shape, O extends NumberLike>(
    this: Self<T, F>,
    count: O,
  ): Derived<'string', T, F, O> {
    return build('repeat', [this, count]);
  }

  /**
   * This text followed by the others. NULL if any is NULL.
   *
   * @example
   * await sb.literal('a').concat('-', 'b').execute(); // => 'a-b'
   */
  concat<T extends string, F extends Shape, Others extends readonly StringLike[]>(
    this: Self<T, F>,
    ...others: Others
  ): Derived<'string', T, F, Others[number]> {
    return build('concat', [this, ...others]);
  }

  /**
   * Whether the text holds this part. No character is a wildcard.
   *
   * @example
   * await sb.literal('100%').contains('%').execute(); // => true
   */
  contains<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    part: O,
  ): Derived<'boolean', T, F, O> {
    return build('contains', [this, part]);
  }

  /**
   * Whether the text starts with this one.
   *
   * @example
   * await sb.literal('spoonbill').startsWith('spoon').execute(); // => true
   */
  startsWith<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    prefix: O,
  ): Derived<'boolean', T, F, O> {
    return build('startsWith', [this, prefix]);
  }

  /**
   * Whether the text ends with this one.
   *
   * @example
   * await sb.literal('spoonbill').endsWith('bill').execute(); // => true
   */
  endsWith<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    suffix: O,
  ): Derived<'boolean', T, F, O> {
    return build('endsWith', [this, suffix]);
  }

  /**
   * The position of the part's first occurrence at or after `start`, or -1.
   *
   * @example
   * await sb.literal('banana').find('an', 2).execute(); // => 3
   */
  find<T extends string, F extends Shape, O extends StringLike, Start extends NumberLike = never>(
    this: Self<T, F>,
    part: O,
    start?: Start,
  ): Derived<'int32', T, F, O | Start> {
    if (start === undefined) return build('find', [this, part]);
    const from = choose([[op('lt', [start, 0]), 0]], start);
    const found = op('find', [op('substr', [this, from]), part]);
    return wrap(castTo(choose([[op('lt', [found, 0]), -1]], op('add', [found, from])), types.int32));
  }

  /**
   * The position of this text in a list, or -1.
   *
   * @example
   * await sb.literal('b').findInSet(['a', 'b']).execute(); // => 1
   */
  findInSet<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    candidates: readonly O[],
  ): Derived<'int32', T, F, Exclude<O, null>> {
    const tests = checkList('findInSet', candidates).map((text, index) => [op('eq', [this, text]), index] as const);
    const position = choose([...tests, [op('notNull', [this]), -1]]);
    return wrap(this[NODE].type.nullable ? position : assumeNotNull(position));
  }

  /**
   * Replaces every occurrence of a part.
   *
   * @example
   * await sb.literal('banana').replace('an', 'o').execute(); // => 'booa'
   */
  replace<T extends string, F extends Shape, O extends StringLike, R extends StringLike>(
    this: Self<T, F>,
    part: O,
    replacement: R,
  ): Derived<'string', T, F, O | R> {
    return build('replace', [this, part, replacement]);
  }

  /**
   * Replaces each character of `from` by the one at the same position of `to`, or removes it if there is none.
   *
   * @example
   * await sb.literal('a-b.c').translate('-.', '_').execute(); // => 'a_bc'
   */
  translate<T extends string, F extends Shape, From extends StringLike, To extends StringLike>(
    this: Self<T, F>,
    from: From,
    to: To,
  ): Derived<'string', T, F, From | To> {
    return build('translate', [this, from, to]);
  }

  /**
   * The parts between the separators.
   *
   * @example
   * await sb.literal('a,,b').split(',').execute(); // => ['a', '', 'b']
   */
  split<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    separator: O,
  ): Derived<'array<string>', T, F, O> {
    return build('split', [this, separator]);
  }

  /**
   * The number of insertions, deletions and substitutions between two texts.
   *
   * @example
   * await sb.literal('kitten').levenshtein('sitting').execute(); // => 3
   */
  levenshtein<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    other: O,
  ): Derived<'int32', T, F, O> {
    return build('levenshtein', [this, other]);
  }

  /**
   * The first code point, or 0 for the empty text.
   *
   * @example
   * await sb.literal('A').asciiStr().execute(); // => 65
   */
  asciiStr<T extends string, F extends Shape>(this: Self<T, F>): Derived<'int32', T, F> {
    return build('asciiStr', [this]);
  }

  /**
   * A digest of the UTF-8 text, in hexadecimal.
   *
   * @example
   * await sb.literal('a').hexdigest('md5').left(8).execute(); // => '0cc175b9'
   */
  hexdigest<T extends string, F extends Shape>(
    this: Self<T, F>,
    how: 'md5' | 'sha1' | 'sha256' | 'sha512' = 'sha256',
  ): Derived<'string', T, F> {
    return build('hexdigest', [this], { how });
  }

  /**
   * Whether the whole text matches the pattern, or any of several. `%` is any text, `_` is one character, and a
   * backslash makes the next one plain.
   *
   * @example
   * await sb.literal('spoonbill').like('sp%l_').execute(); // => true
   */
  like<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    pattern: OneOrMany<O>,
  ): Derived<'boolean', T, F, O> {
    return wrap(matchesAny('like', this, pattern));
  }

  /**
   * `like`, ignoring case.
   *
   * @example
   * await sb.literal('Spoonbill').ilike('SPOON%').execute(); // => true
   */
  ilike<T extends string, F extends Shape, O extends StringLike>(
    this: Self<T, F>,
    pattern: OneOrMany<O>,
  ): Derived<'boolean', T, F, O> {
    return wrap(matchesAny('ilike', this, pattern));
  }

  /**
   * Whether a regular expression matches anywhere in the text.
   *
   * @example
   * await sb.literal('gate 12').reSearch('[0-9]+$').execute(); // => true
   */
  reSearch<T extends string, F extends Shape, O extends StringLike = never>(
    this: Self<T, F>,
    pattern: O | RegExp,
  ): Derived<'boolean', T, F, O> {
    return build('reSearch', [this, patternOf(pattern)]);
  }

  /**
   * A group of the first match, or all of it for group 0. The empty text where nothing matches.
   *
   * @example
   * await sb.literal('gate B12').reExtract('([A-Z])([0-9]+)', 2).execute(); // => '12'
   */
  reExtract<T extends string, F extends Shape, O extends StringLike = never>(
    this: Self<T, F>,
    pattern: O | RegExp,
    group: number | string = 0,
  ): Derived<'string', T, F, O> {
    return build('reExtract', [this, patternOf(pattern)], { group: groupOf(pattern, group) });
  }

  /**
   * Replaces every match. In the replacement, `\1` to `\9` are its groups.
   *
   * @example
   * await sb.literal('a1b22').reReplace('[0-9]+', '#').execute(); // => 'a#b#'
   */
  reReplace<T extends string, F extends Shape, O extends StringLike = never, R extends StringLike = never>(
    this: Self<T, F>,
    pattern: O | RegExp,
    replacement: R,
  ): Derived<'string', T, F, O | R> {
    return build('reReplace', [this, patternOf(pattern), replacementOf(pattern, replacement)]);
  }

  /**
   * The parts between the matches.
   *
   * @example
   * await sb.literal('a, b,c').reSplit(', *').execute(); // => ['a', 'b', 'c']
   */
  reSplit<T extends string, F extends Shape, O extends StringLike = never>(
    this: Self<T, F>,
    pattern: O | RegExp,
  ): Derived<'array<string>', T, F, O> {
    return build('reSplit', [this, patternOf(pattern)]);
  }

  /**
   * Reads a date in a `strftime` format. Text that does not match is an error.
   *
   * @example
   * await sb.literal('31/01/2024').asDate('%d/%m/%Y').execute(); // => '2024-01-31'
   */
  asDate<T extends string, F extends Shape>(this: Self<T, F>, format: string): Derived<'date', T, F> {
    return wrap(castTo(op('strptime', [this], { format }), types.date));
  }

  /**
   * Reads a time in a `strftime` format.
   *
   * @example
   * await sb.literal('09.30').asTime('%H.%M').execute(); // => '09:30:00'
   */
  asTime<T extends string, F extends Shape>(this: Self<T, F>, format: string): Derived<'time', T, F> {
    return wrap(castTo(op('strptime', [this], { format }), types.time));
  }

  /**
   * Reads a timestamp in a `strftime` format.
   *
   * @example
   * await sb.literal('2024-01-31 9h').asTimestamp('%Y-%m-%d %Hh').execute(); // => new Date('2024-01-31T09:00:00Z')
   */
  asTimestamp<T extends string, F extends Shape>(this: Self<T, F>, format: string): Derived<'timestamp', T, F> {
    return build('strptime', [this], { format });
  }

  /**
   * The scheme of a URL, in lower case. Like the other parts, it is the empty text if the URL has none.
   *
   * @example
   * await sb.literal('https://example.com/a').protocol().execute(); // => 'https'
   */
  protocol<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('lower', [firstGroup(this, `^(${SCHEME}):`)]);
  }

  /**
   * The host of a URL, in lower case, without user or port.
   *
   * @example
   * await sb.literal('https://ann@example.com:8080/a').host().execute(); // => 'example.com'
   */
  host<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return build('lower', [firstGroup(this, `^(?:${SCHEME}:)?//(?:[^/?#]*@)?(\\[[^\\]/?#]*\\]|[^:/?#]*)`)]);
  }

  /**
   * The path of a URL.
   *
   * @example
   * await sb.literal('https://example.com/a/b?x=1').path().execute(); // => '/a/b'
   */
  path<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return wrap(firstGroup(this, `^(?:${SCHEME}:)?(?://[^/?#]*)?([^?#]*)`));
  }

  /**
   * The query of a URL, or the first value of one key, which is NULL if it is absent. Escapes are not decoded.
   *
   * @example
   * await sb.literal('https://example.com/?x=1&y=2').query('y').execute(); // => '2'
   */
  query<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F>;
  query<F extends Shape>(this: Self<string, F>, key: string): StringValue<'string', F>;
  query(key?: string): unknown {
    if (key === undefined) return wrap(firstGroup(this, '^[^?#]*\\?([^#]*)'));
    const name = checkText('query', key).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    const pattern = `^[^?#]*\\?(?:[^#&]*&)*?${name}=([^&#]*)`;
    return wrap(choose([[op('reSearch', [this, pattern]), firstGroup(this, pattern)]]));
  }

  /**
   * What follows the `#` of a URL.
   *
   * @example
   * await sb.literal('https://example.com/#top').fragment().execute(); // => 'top'
   */
  fragment<T extends string, F extends Shape>(this: Self<T, F>): Derived<'string', T, F> {
    return wrap(firstGroup(this, '#(.*)'));
  }
}

function matchesAny(name: 'like' | 'ilike', text: unknown, patterns: unknown): ValueNode {
  const tests = (Array.isArray(patterns) ? patterns : [patterns]).map(pattern => op(name, [text, pattern]));
  return connect('or', tests);
}
