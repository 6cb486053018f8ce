import type { Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, infix, loose, predicate, when } from '../../../sql/fragment.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { constantOf, named, unlessNull, withCounts } from '../../../sql/rules/operands.js';
import { asLike, stringRules } from '../../../sql/rules/string.js';
import { inBytes, int32 } from './helpers.js';
import { serverOf } from './server.js';

/** The letters that some collation maps otherwise are replaced first. */
function mapCase(name: 'UPPER' | 'LOWER', text: Sql, context: Context): Sql {
  const { caseCollation } = serverOf(context);
  const toLower = caseCollation.endsWith('icu') ? fn('TRANSLATE', text, "'İΣ'", "'iσ'") : text;
  const simple = name === 'UPPER' ? fn('REPLACE', text, "'ß'", "'ẞ'") : toLower;
  return inBytes(fn(name, loose(`${simple} COLLATE ${context.dialect.quote(caseCollation)}`)));
}

/** Builds the table of distances row by row. A cell is the least of those to its left, plus one for each step. */
const levenshtein: Rule = (args, node, context) => {
  const [table, a, b, i, j, row] = ['edits', 'a', 'b', 'i', 'j', 'row'].map(stem => context.freshName(stem));
  const substituted = `${row}[${j}] + CAST(SUBSTR(${a}, ${i} + 1, 1) <> SUBSTR(${b}, ${j}, 1) AS INTEGER)`;
  const cell = `${j} + MIN(LEAST(${row}[${j} + 1] + 1, ${substituted}) - ${j}) OVER (ORDER BY ${j})`;
  const columns = `generate_series(0, LENGTH(${b})) AS ${j}`;
  const texts = `(SELECT ${inBytes(args[0]).text}, ${inBytes(args[1]).text}) AS ${a}(${a}, ${b})`;
  const distance = `(WITH RECURSIVE ${table}(${a}, ${b}, ${i}, ${row}) AS (SELECT ${a}, ${b}, 0, ARRAY(SELECT ${j} FROM ${columns}) FROM ${texts} UNION ALL SELECT ${a}, ${b}, ${i} + 1, ARRAY(SELECT ${cell} FROM ${columns} ORDER BY ${j}) FROM ${table} WHERE ${i} < LENGTH(${a})) SELECT ${row}[LENGTH(${b}) + 1] FROM ${table} WHERE ${i} = LENGTH(${a}))`;
  return unlessNull(args, node.args, distance);
};

export const textRules = {
  upper: ([text], _, context) => mapCase('UPPER', text, context),
  lower: ([text], _, context) => mapCase('LOWER', text, context),
  strip: ([text]) => fn('BTRIM', text, String.raw`E' \t\n\r\x0b\f'`),
  lstrip: ([text]) => fn('LTRIM', text, String.raw`E' \t\n\r\x0b\f'`),
  rstrip: ([text]) => fn('RTRIM', text, String.raw`E' \t\n\r\x0b\f'`),
  ...rulesFor(['substr', 'left', 'right', 'repeat', 'lpad', 'rpad'], op =>
    withCounts((count, { type }) => int32(count, type), stringRules[op]),
  ),
  contains: asLike(stringRules.contains),
  startsWith: asLike(named('starts_with')),
  endsWith: asLike(stringRules.endsWith),
  like: ([text, pattern]) => predicate(`${text} LIKE ${pattern}`),
  split([text, separator], node) {
    const known = constantOf(node.args[1]);
    const pieces = fn('string_to_array', text, known ? separator : fn('NULLIF', separator, "''"));
    return unlessNull([separator], node.args.slice(1), when(infix(text, '=', "''"), atom("ARRAY['']"), pieces));
  },
  levenshtein,
  hexdigest([text], node, context) {
    const how = node.options.how as string;
    if (how === 'md5') return fn('md5', text);
    const bytes = fn('convert_to', text, "'UTF8'");
    if (how !== 'sha1') return fn('encode', fn(how, bytes), "'hex'");
    const schema =
      serverOf(context).pgcrypto ?? context.unsupported("hexdigest('sha1')", 'it needs the pgcrypto extension');
    return fn('encode', fn(`${context.dialect.quote(schema)}.digest`, bytes, "'sha1'"), "'hex'");
  },
} satisfies Rules;
