/** Maps, structs, and the operations that make arrays of text and JSON. */
import { mayMatchEmpty } from '../../../ir/regex/write.js';
import type { Args, Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { fn, infix, notNull, or, when } from '../../../sql/fragment.js';
import { textOf, unlessNull } from '../../../sql/rules/operands.js';
import { splitByMarks } from '../../../sql/rules/patterns.js';
import type { ArrayType, DataType, MapType, StructType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import type { Elements } from './elements.js';
import { arrayFrom, elementAt, elementsOf, fieldAt, jsonString, toJson, tupleOf } from './elements.js';
import { failIf } from './engine.js';
import { extract, isJson, keysOf } from './json.js';
import { patternText, replaceMatches, withPattern } from './patterns.js';
import { counting, fromZero, positionsIn, selectFrom } from './rows.js';

interface Entries extends Elements {
  readonly key: Sql;
}

function entriesOf(map: Sql, type: DataType, context: Context): Entries {
  const { key, value } = type as MapType;
  const pairs = elementsOf(map, types.string, context);
  return { ...pairs, key: fieldAt(pairs.value, 0, key, context), value: fieldAt(pairs.value, 1, value, context) };
}

const entry = (key: Sql, value: Sql, type: MapType, context: Context): Sql =>
  jsonString(
    tupleOf(
      [
        [key, type.key],
        [value, type.value],
      ],
      context,
    ),
    context,
  );

const lookUp =
  (write: (entries: Entries) => Sql): Rule =>
  (args, node, context) => {
    const entries = entriesOf(args[0], node.args[0]!.type, context);
    return unlessNull(args, node.args, write({ ...entries, where: infix(entries.key, '=', args[1]) }));
  };

const column =
  (part: 'key' | 'value'): Rule =>
  (args, node, context) => {
    const entries = entriesOf(args[0], node.args[0]!.type, context);
    return unlessNull(
      args,
      node.args,
      arrayFrom(entries, toJson(entries[part], (node.type as ArrayType).element, context)),
    );
  };

const pathTo = (position: Sql): Sql => fn('CONCAT', "'$['", position, "']'");
const hasFaultyKey = (keys: Elements, key: Sql): Sql => selectFrom(keys, `COUNT(*) > COUNT(DISTINCT ${key.text})`);

/** The pieces of a text between separators, as an array. */
function splitAt(text: Sql, separator: Sql, context: Context): Sql {
  const removed = infix(fn('CHAR_LENGTH', text), '-', fn('CHAR_LENGTH', fn('REPLACE', text, separator, "''")));
  const rows = counting(infix(infix(removed, '/', fn('CHAR_LENGTH', separator)), '+', 1), context);
  // Counting from the right would find other occurrences of a separator that overlaps itself.
  const upTo = (count: Sql): Sql => fn('SUBSTRING_INDEX', text, separator, count);
  const skipped = when(
    infix(rows.ordinal, '>', 1),
    infix(fn('CHAR_LENGTH', upTo(fromZero(rows))), '+', fn('CHAR_LENGTH', separator)),
    0,
  );
  return arrayFrom(rows, jsonString(fn('SUBSTR', upTo(rows.ordinal), infix(skipped, '+', 1)), context));
}

/** A noncharacter, which marks where a text is to be split. */
const CUT = '\ufdd0';

export const nestedRules = {
  split(args, node, context) {
    const [text, separator] = args;
    const chars = counting(fn('GREATEST', fn('CHAR_LENGTH', text), 1), context);
    const eachChar = arrayFrom(chars, jsonString(fn('SUBSTR', text, chars.ordinal, 1), context));
    const pieces = splitAt(text, separator, context);
    const isGiven = node.args[1]!.kind === 'literal' && Boolean(node.args[1]!.value);
    return unlessNull(args, node.args, isGiven ? pieces : when(infix(separator, '=', "''"), eachChar, pieces));
  },
  reSplit: withPattern((text, pattern, node, context) => {
    if (mayMatchEmpty(pattern.branches))
      return splitByMarks([text, context.text(textOf(node.args[1])!)] as unknown as Args, node, context);
    const cut = context.text(CUT);
    const pieces = splitAt(replaceMatches(text, patternText(pattern), CUT, context), cut, context);
    return when(notNull(text), failIf(fn('LOCATE', cut, text), 'reSplit cannot take the character U FDD0', pieces));
  }),

  map(args, node, context) {
    const [keys, values] = args;
    const type = node.type as MapType;
    const rows = elementsOf(keys, type.key, context);
    const value = elementAt(values, pathTo(fromZero(rows)), type.value, context);
    const isFaulty = or(
      infix(fn('JSON_LENGTH', keys), '<>', fn('JSON_LENGTH', values)),
      hasFaultyKey(rows, rows.value),
    );
    const map = arrayFrom(rows, entry(rows.value, value, type, context));
    return unlessNull(
      args,
      node.args,
      failIf(isFaulty, 'A map needs one value for each key, and keys that are distinct and not NULL', map),
    );
  },
  mapLength: ([map]) => fn('JSON_LENGTH', map),
  mapKeys: column('key'),
  mapValues: column('value'),
  mapGet: lookUp(entries => selectFrom(entries, entries.value)),
  mapContains: lookUp(entries => selectFrom(entries, 'COUNT(*) > 0')),

  struct: (args, node, context) =>
    tupleOf(
      args.map((arg, index) => [arg, node.args[index]!.type]),
      context,
    ),
  structField: ([struct], node, context) =>
    fieldAt(
      struct,
      [...(node.args[0]!.type as StructType).fields.keys()].indexOf(node.options.name as string),
      node.type,
      context,
    ),

  jsonElements([json], _, context) {
    const rows = positionsIn(json, context);
    return when(
      isJson(json, context, 'ARRAY'),
      arrayFrom(rows, jsonString(extract(json, pathTo(fromZero(rows)), context), context)),
    );
  },
  jsonEntries([json], node, context) {
    const keys = keysOf(json, context);
    const pair = entry(keys.value, extract(json, keys.path, context), node.type as MapType, context);
    return when(isJson(json, context, 'OBJECT'), arrayFrom(keys, pair, keys.value.text));
  },
} satisfies Rules;
