import type { ValueNode } from '../../ir/nodes.js';
import { call } from '../../ir/values.js';
import type { Context, Rule, Rules } from '../dialect.js';
import type { Sql } from '../fragment.js';
import { fn, infix, loose, or, predicate, when } from '../fragment.js';
import { composed, op } from './compose.js';
import { writeCall } from './lookup.js';
import { atLeastZero, bySign, constantOf, mapArgs, named, number, numberOf, textOf } from './operands.js';

export const WHITESPACE = ' \t\n\r\v\f';

export const concatenation = (parts: readonly Sql[]): Sql =>
  parts.length === 1 ? parts[0]! : loose(parts.join(' || '));

/** The position from 1 at which `substr` starts, given the engine's length of the text. */
export function startPosition(start: Sql, value: ValueNode, length: Sql): Sql {
  const known = numberOf(value) ?? -1;
  if (known >= 0) return number(known + 1);
  const fromEnd = infix(length, '+', start);
  return infix(bySign(start, value, when(infix(fromEnd, '<', 0), 0, fromEnd), start), '+', 1);
}

/** `text LIKE pattern`, naming the escape character unless the pattern plainly has none. */
export function like(text: Sql, pattern: Sql, value: ValueNode, context: Context): Sql {
  const known = constantOf(value);
  const escape = typeof known === 'string' && !known.includes('\\') ? '' : ` ESCAPE ${context.text('\\')}`;
  return predicate(`${text} LIKE ${pattern}${escape}`);
}

/** `contains`, `startsWith` or `endsWith` of a constant as `like`, which an index can serve. */
export const asLike =
  (otherwise: Rule): Rule =>
  (args, node, context) => {
    const part = textOf(node.args[1])?.replace(/[%_\\]/g, '\\$&');
    if (part === undefined) return otherwise(args, node, context);
    const pattern = `${node.op === 'startsWith' ? '' : '%'}${part}${node.op === 'endsWith' ? '' : '%'}`;
    return composed(([text]) => op('like', [text, pattern]))(args, node, context);
  };

const pad =
  (name: string): Rule =>
  ([text, width, padding], node) => {
    const isLongEnough = infix(fn('CHAR_LENGTH', text), '>=', width);
    const unchanged = constantOf(node.args[2]) ? isLongEnough : or(isLongEnough, infix(padding, '=', "''"));
    const padded = when(unchanged, text, fn(name, text, width, padding));
    const mayBeNull = node.args[1]!.type.nullable || node.args[2]!.type.nullable;
    return mayBeNull
      ? when(or(predicate(`${width} IS NULL`), predicate(`${padding} IS NULL`)), 'NULL', padded)
      : padded;
  };

const counted =
  (name: string): Rule =>
  ([text, count], node) =>
    fn(name, text, atLeastZero(count, node.args[1]!));

const trim =
  (name: string): Rule =>
  ([text], _, context) =>
    fn(name, text, context.text(WHITESPACE));

export const stringRules = {
  length: named('CHAR_LENGTH'),
  upper: named('UPPER'),
  lower: named('LOWER'),
  strip: trim('TRIM'),
  lstrip: trim('LTRIM'),
  rstrip: trim('RTRIM'),
  reverse: named('REVERSE'),
  substr([text, start, length], node) {
    const position = startPosition(start, node.args[1]!, fn('CHAR_LENGTH', text));
    return node.args[2]
      ? fn('SUBSTR', text, position, atLeastZero(length, node.args[2]))
      : fn('SUBSTR', text, position);
  },
  left: counted('LEFT'),
  right: counted('RIGHT'),
  repeat: counted('REPEAT'),
  lpad: pad('LPAD'),
  rpad: pad('RPAD'),
  concat: args => concatenation(args),
  contains: ([text, part]) => predicate(`POSITION(${part} IN ${text}) > 0`),
  startsWith: ([text, part]) => infix(fn('LEFT', text, fn('CHAR_LENGTH', part)), '=', part),
  endsWith: ([text, part]) => infix(fn('RIGHT', text, fn('CHAR_LENGTH', part)), '=', part),
  like: ([text, pattern], node, context) => like(text, pattern, node.args[1]!, context),
  ilike(args, node, context) {
    const [text, pattern] = mapArgs(args, (arg, index) =>
      writeCall([arg], call('lower', [node.args[index]!]), context),
    );
    return like(text, pattern, node.args[1]!, context);
  },
  find: ([text, part]) => loose(`POSITION(${part} IN ${text}) - 1`),
  replace: named('REPLACE'),
  translate: named('TRANSLATE'),
  asciiStr: named('ASCII'),
} satisfies Rules;

/** A replacement for `reReplace`, with each backslash that escapes nothing doubled as the query runs. */
export const doubleLoneBackslashes = (replacement: Sql, context: Context): Sql =>
  fn(
    'regexp_replace',
    replacement,
    context.text(String.raw`(\\[0-9\\])|(\\)`),
    context.text(String.raw`\1\2\2`),
    "'g'",
  );
