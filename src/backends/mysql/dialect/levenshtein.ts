import { columnOf, outer } from '../../../ir/leaves.js';
import type { Call, Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { barrier, distinct, filter, pick, project, rawQuery } from '../../../ir/relations.js';
import { valuesIn } from '../../../ir/traverse.js';
import { call, subquery } from '../../../ir/values.js';
import { Schema } from '../../../types/schema.js';
import type { Dialect } from '../../../sql/dialect.js';
import { asNullableAs, columnsIn, replaceValues, withColumn } from '../../../sql/lower/columns.js';
import { fn } from '../../../sql/fragment.js';
import { types } from '../../../types/data-type.js';
import { ruleCall } from '../../../sql/rules/lookup.js';

const DISTANCES = Schema.parse({ digest: 'int64', a: 'string', b: 'string', distance: 'int32' });

/**
 * Fills the usual matrix one cell a step. `cells` holds the last row's worth of cells and one more, five digits each,
 * so the cells diagonally above, above and to the left are its first, second and last.
 */
const QUERY = `WITH RECURSIVE matrix (digest, a, b, step, cells) AS (
  SELECT digest, a, b, CAST(0 AS DECIMAL(20)), CONCAT(REPEAT('00000', CHAR_LENGTH(b) + 2), LEFT(REPEAT(' ', 1000000), 0)) FROM @pairs
  UNION ALL
  SELECT digest, a, b, step + 1, CONCAT(SUBSTR(cells, 6), LPAD(CASE
    WHEN step <= CHAR_LENGTH(b) THEN step
    WHEN step % (CHAR_LENGTH(b) + 1) = 0 THEN step DIV (CHAR_LENGTH(b) + 1)
    ELSE LEAST(
      LEFT(cells, 5) + (SUBSTR(a, step DIV (CHAR_LENGTH(b) + 1), 1) <> SUBSTR(b, step % (CHAR_LENGTH(b) + 1), 1)),
      SUBSTR(cells, 6, 5) + 1,
      RIGHT(cells, 5) + 1
    )
  END, 5, '0'))
  FROM matrix WHERE step < (CHAR_LENGTH(a) + 1) * (CHAR_LENGTH(b) + 1)
)
SELECT digest, a, b, CAST(RIGHT(cells, 5) AS SIGNED) AS distance
FROM matrix WHERE step = (CHAR_LENGTH(a) + 1) * (CHAR_LENGTH(b) + 1)`;

const isLevenshtein = (value: ValueNode): value is Call => value.kind === 'call' && value.op === 'levenshtein';

/** A recursive query cannot depend on a row, so it computes the distances of all pairs, and each row looks up its own. */
export function levenshteinAsQuery(node: Relation, { name: dialect }: Dialect): Relation | undefined {
  if (node.inputs.length !== 1 || node.outers.length > 0 || !valuesIn(node.values).some(isLevenshtein))
    return undefined;
  const own = node.inputs[0]!;
  return replaceValues(node, undefined, (value, input) => {
    if (!isLevenshtein(value) || value.flags & Has.variable) return undefined;
    const keys = [ruleCall(texts => fn('CRC32', fn('CONCAT', ...texts)), value.args, types.int64), ...value.args];
    const names = DISTANCES.names.slice(0, 3);
    const [before, after] = QUERY.split('@pairs') as [string, string];
    const native = new Map(DISTANCES.names.map(name => [name, {}]));
    const readsDistance = columnsIn([value]).some(({ name }) => !own.schema.has(name));
    const pairs = distinct(project(readsDistance ? input : own, names, keys));
    const all = barrier(
      rawQuery(DISTANCES, [pairs], { parts: [before, 0, after], aliases: [undefined], dialect, native }),
    );
    const tests = keys.map((key, index) => call('eq', [columnOf(all, names[index]!), outer(key)]));
    // A rule that repeats its argument gets a column, and not a second copy of the query.
    return withColumn(
      input,
      '_distance',
      asNullableAs(subquery('scalar', pick(filter(all, tests), ['distance'])), value),
    );
  });
}
