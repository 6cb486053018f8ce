import type { Call, ValueNode } from '../../../ir/nodes.js';
import type { Args, Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { cast, fn, infix, or } from '../../../sql/fragment.js';
import { atLeastZero, named, textOf } from '../../../sql/rules/operands.js';
import { startPosition, WHITESPACE } from '../../../sql/rules/string.js';
import { ifElse, lambda, strict } from './nulls.js';
import { quoteText } from './types.js';

/** A byte that UTF-8 never has, to mark places in a text. */
export const MARK = "'\\xFF'";

export const stringArray = (items: Sql): Sql => cast(items, 'Array(Nullable(String))');

const length = (text: Sql): Sql => fn('lengthUTF8', text);
const codePoints = (text: Sql): Sql => fn('ngrams', text, 1);

const count = (value: Sql, node: ValueNode): Sql => atLeastZero(fn('toInt64', value), node);

/** The characters whose full upper case is several, and whose simple one is another. */
const EXPANDING = ['ßᾀᾁᾂᾃᾄᾅᾆᾇᾐᾑᾒᾓᾔᾕᾖᾗᾠᾡᾢᾣᾤᾥᾦᾧᾳῃῳ', 'ẞᾈᾉᾊᾋᾌᾍᾎᾏᾘᾙᾚᾛᾜᾝᾞᾟᾨᾩᾪᾫᾬᾭᾮᾯᾼῌῼ'].map(quoteText);

/** ClickHouse maps case in full, as in `ß` to `SS`. A text whose length that changes is mapped piece by piece. */
const upper: Rule = strict(([text], _, context) => {
  const full = (given: Sql): Sql => fn('upperUTF8', given);
  const simple = lambda(context, char =>
    ifElse(infix(length(full(char)), '=', 1), full(char), fn('translateUTF8', char, ...EXPANDING)),
  );
  return ifElse(
    infix(length(full(text)), '=', length(text)),
    full(text),
    fn('arrayStringConcat', fn('arrayMap', simple, codePoints(text))),
  );
});

/** These two are the only letters whose full lower case differs from the simple one. */
export const lower = (text: Sql): Sql =>
  fn('lowerUTF8', fn('replaceAll', fn('replaceAll', text, "'İ'", "'i'"), "'Σ'", "'σ'"));

const trim =
  (name: string): Rule =>
  ([text]) =>
    fn(name, text, quoteText(WHITESPACE).replace('\v\f', '\\v\\f'));

const pad = (isLeft: boolean): Rule =>
  strict(([text, width, padding], node) => {
    const missing = fn('greatest', infix(fn('toInt64', width), '-', length(text)), 0);
    const fill = fn('leftUTF8', fn('repeat', padding, missing), missing);
    if (textOf(node.args[2]))
      return ifElse(
        infix(length(text), '>=', width),
        text,
        fn(isLeft ? 'leftPadUTF8' : 'rightPadUTF8', text, fn('greatest', fn('toInt64', width), 0), padding),
      );
    return isLeft ? fn('concat', fill, text) : fn('concat', text, fill);
  });

function translate([text, from, to]: Args, node: Call, context: Context): Sql {
  const [sources, targets] = [textOf(node.args[1]), textOf(node.args[2])];
  if (sources !== undefined && targets !== undefined) {
    const pairs = new Map([...sources].map((char, index) => [char, [...targets][index] ?? ''] as const).reverse());
    // ClickHouse removes the characters at the end that have no counterpart.
    const ordered = [...pairs].reverse().sort((a, b) => Number(!a[1]) - Number(!b[1]));
    if (ordered.length === 0) return text;
    return fn('translateUTF8', text, ...[0, 1].map(side => context.text(ordered.map(pair => pair[side]).join(''))));
  }
  const each = lambda(context, char => {
    const position = fn('positionUTF8', from, char);
    return ifElse(infix(position, '=', 0), char, fn('substringUTF8', to, fn('greatest', position, 1), 1));
  });
  return fn('arrayStringConcat', fn('arrayMap', each, codePoints(text)));
}

function split([text, separator]: Args, node: Call): Sql {
  const known = textOf(node.args[1]);
  if (known) return fn('splitByString', separator, text);
  const whole = or(infix(text, '=', "''"), infix(separator, '<>', "''"));
  return ifElse(whole, fn('splitByString', MARK, fn('replaceAll', text, separator, MARK)), codePoints(text));
}

const int32 = (value: Piece): Sql => fn('toInt32', value);

export const stringRules = {
  length: ([text]) => int32(length(text)),
  upper,
  lower: ([text]) => lower(text),
  strip: trim('trimBoth'),
  lstrip: trim('trimLeft'),
  rstrip: trim('trimRight'),
  reverse: named('reverseUTF8'),
  substr([text, start, size], node) {
    const position = startPosition(fn('toInt64', start), node.args[1]!, fn('toInt64', length(text)));
    return node.args[2]
      ? fn('substringUTF8', text, position, count(size, node.args[2]))
      : fn('substringUTF8', text, position);
  },
  left: ([text, size], node) => fn('leftUTF8', text, count(size, node.args[1]!)),
  right: ([text, size], node) => fn('rightUTF8', text, count(size, node.args[1]!)),
  repeat: ([text, times], node) => fn('repeat', text, count(times, node.args[1]!)),
  lpad: pad(true),
  rpad: pad(false),
  concat: args => (args.length === 1 ? args[0] : fn('concat', ...args)),
  contains: ([text, part]) => infix(fn('position', text, part), '>', 0),
  startsWith: named('startsWith'),
  endsWith: named('endsWith'),
  find: ([text, part]) => infix(int32(fn('positionUTF8', text, part)), '-', 1),
  replace: named('replaceAll'),
  translate: strict(translate),
  split: strict((args, node) => stringArray(split(args, node))),
  // Against the empty text ClickHouse counts bytes.
  levenshtein: strict(([left, right]) =>
    int32(
      ifElse(
        or(fn('empty', left), fn('empty', right)),
        length(fn('concat', left, right)),
        fn('editDistanceUTF8', left, right),
      ),
    ),
  ),
  asciiStr: ([text]) =>
    int32(fn('reinterpretAsUInt32', fn('convertCharset', fn('leftUTF8', text, 1), "'UTF-8'", "'UTF-32LE'"))),
  hexdigest: ([text], node) => fn('lower', fn('hex', fn((node.options.how as string).toUpperCase(), text))),
  hash: ([text]) => fn('toInt64', fn('bitShiftRight', fn('halfMD5', text), 12)),
} satisfies Rules;
