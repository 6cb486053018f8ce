import type { Relation, Subquery, ValueNode } from '../../../ir/nodes.js';
import type { Udf } from '../../../ir/udf.js';
import { hasExactlyOneRow } from '../../../ir/values.js';
import type { Context, OrderTerm, Rule, Rules } from '../../../sql/dialect.js';
import { refusal } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, infix, list, predicate, when } from '../../../sql/fragment.js';
import { engineUdf, genericRules } from '../../../sql/rules/generic.js';
import { ruleCall } from '../../../sql/rules/lookup.js';
import { standardDialect } from '../../../sql/standard.js';
import { isOrderable, types } from '../../../types/data-type.js';
import { aggregateInJavaScript, over, sqliteAggregates } from './aggregates.js';
import { comparableAsStored, readColumn } from './columns.js';
import { sqliteComparisonRules } from './comparisons.js';
import type { SqliteDialect } from './javascript.js';
import { helper, inJavaScript, inRuns, raise } from './javascript.js';
import { literal, typeName } from './literals.js';
import { sqliteNestedRules, unnest } from './nested.js';
import { sqliteNumericRules } from './numeric.js';
import { sqliteTextRules } from './text.js';
import { hasOneForm, sortsNatively } from './values.js';
import { workarounds } from './workarounds.js';

const { isNull, notNull, and, or, xor, not, coalesce, assumeNotNull } = genericRules;

const rules: Rules = {
  ...{ isNull, notNull, and, or, xor, not, assumeNotNull },
  ...sqliteComparisonRules,
  coalesce: inRuns(coalesce),
  greatest: inRuns(sqliteComparisonRules.greatest!),
  least: inRuns(sqliteComparisonRules.least!),
  array: inRuns(inJavaScript, 'arrayConcat'),
  ...sqliteNumericRules,
  ...sqliteTextRules,
  ...sqliteNestedRules,
  random: () => atom('((random() & 9007199254740991) / 9007199254740992.0)'),
  udf: (args, node, context) => engineUdf(node.options.udf as Udf, args, context) ?? inJavaScript(args, node, context),
};

function sortKey({ sql, key, alias }: OrderTerm, context: Context): string {
  const { type } = key.value;
  const stored = comparableAsStored(sql);
  // A column that is selected without AS has no alias, so its bare name may be another table's too.
  const named = alias && sql.facts.columnName !== alias.text ? alias : sql;
  const sorted = sortsNatively(type) ? named : helper('order', type, [sql], context);
  return standardDialect.sortKey({ sql: stored?.indexed ? stored.column : sorted, key }, context);
}

function hasAtMostOneRow(relation: Relation): boolean {
  while (relation.kind === 'project' || relation.kind === 'filter' || relation.kind === 'barrier')
    relation = relation.input;
  return relation.kind === 'limit' ? (relation.count ?? Infinity) <= 1 : hasExactlyOneRow(relation);
}

function subquery(node: Subquery, query: Sql, needle: Sql | undefined, context: Context): Sql {
  if (node.form === 'exists') return atom(`EXISTS ${query}`);
  if (node.form === 'in') {
    const stored = comparableAsStored(needle!);
    return predicate(`${stored?.indexed ? stored.column : needle} IN ${query}`);
  }
  if (hasAtMostOneRow(node.relation)) return query;
  // SQLite would take the first of several rows.
  const [rows, value] = [context.freshName('rows'), context.freshName('value')];
  const only = when(
    infix('COUNT(*)', '>', 1),
    raise('A scalar subquery gave more than one row.', context),
    fn('MAX', value),
  );
  return atom(`(WITH ${rows}(${value}) AS ${query} SELECT ${only} FROM ${rows})`);
}

const orderKey: Rule = (args, node, context) => cast(helper('order', node.args[0]!.type, args, context), 'BLOB');

/** Equal intervals can differ in form, but not in their sort keys. */
function equalityKey(value: ValueNode): ValueNode | undefined {
  if (hasOneForm(value.type)) return undefined;
  if (!isOrderable(value.type)) throw refusal(sqliteDialect, 'Grouping on intervals');
  return ruleCall(orderKey, [value], types.binary);
}

export const sqliteDialect: SqliteDialect = {
  ...standardDialect,
  name: 'sqlite',
  mode: 'quick',
  // SQLite has these two joins, but builds no index for them.
  fullJoins: 'none',
  rightJoins: false,
  spatialJoins: false,
  bagSetOperations: false,
  rangeFrames: 'fixed',
  emulatedAggregates: [],
  groupOnlyAggregates: [],
  javascriptFunctions: 'aggregate',
  nullOrder: 'least',
  placeholders: 'positional',
  fetchesStored: true,
  rules,
  aggregates: sqliteAggregates,
  fallbacks: { scalar: inJavaScript, aggregate: aggregateInJavaScript },
  literal,
  values: (names, _types, rows) =>
    `SELECT ${list(names.map((name, index) => `column${index + 1} AS ${name}`))} FROM (VALUES ${list(rows.map(row => `(${list(row)})`))})`,
  typeName,
  parameter: placeholder => placeholder,
  failIf: (test, message, value, context) => when(test, raise(message, context), value),
  workarounds,
  equalityKey,
  nestsArguments: ({ op }) => op === 'arrayMap' || op === 'arrayFilter',
  readColumn,
  sortKey,
  over,
  limit: (count, offset) => `LIMIT ${count ?? -1}${offset > 0 ? ` OFFSET ${offset}` : ''}`,
  // SQLite never merges a SELECT that has an OFFSET into its reader.
  barrier: () => 'LIMIT -1 OFFSET 0',
  subquery,
  unnest,
};
