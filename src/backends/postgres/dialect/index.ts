import type { Call, Scan } from '../../../ir/nodes.js';
import type { MemorySource } from '../../../ir/sources.js';
import { castTo } from '../../../ir/values.js';
import { arrayType, isFloat, isInteger, isNested, types } from '../../../types/data-type.js';
import type { Datum } from '../../../types/datum.js';
import type { Context, Dialect } from '../../../sql/dialect.js';
import { atom, cast, list, when } from '../../../sql/fragment.js';
import { rangeOffsets } from '../../../sql/lower/windows.js';
import { physicalNames } from '../../../sql/names.js';
import { unnesting } from '../../../sql/rules/arrays.js';
import { overClause } from '../../../sql/site.js';
import { standardDialect } from '../../../sql/standard.js';
import { postgresAggregates } from './aggregates.js';
import { postgresArrayRules } from './arrays.js';
import { castRule } from './casts.js';
import { readColumn } from './columns.js';
import { comparisonRules } from './generic.js';
import { geoAggregates, geoRules } from './geo.js';
import { fail, withoutZone } from './helpers.js';
import { jsonRules } from './json.js';
import { mapRules } from './maps.js';
import { ELEMENT_FORMS, jsonText, sortable } from './nested-values.js';
import { numberRules } from './numeric.js';
import { patternRules } from './patterns.js';
import type { PostgresDialect } from './server.js';
import { ANY_SERVER } from './server.js';
import { textRules } from './strings.js';
import { timeRules } from './temporal.js';
import { textWriter } from './text-input.js';
import { literal, nestsAsText, quote, typeName } from './types.js';
import { workarounds } from './workarounds.js';
import { withUnsigned } from '../../../sql/rules/numeric.js';
import { reachable } from '../../../sql/rules/operands.js';
import { rulesFor } from '../../../sql/rules/lookup.js';

/** A memtable is bound as one array for each column. It needs no temporary table, so a read-only replica takes it. */
function memtable({ schema }: Scan, source: MemorySource, context: Context): string {
  const names = physicalNames(schema.names).map(name => context.dialect.quote(name));
  const columns = schema.types.map((type, index) => {
    const stored = source.columns[index]!;
    const values: readonly Datum[] = Array.isArray(stored) ? stored : Array.from(stored);
    const name = names[index]!;
    if (type.kind !== 'array' && !nestsAsText(type)) return { name, bound: context.bind(values, arrayType(type)) };
    const write = textWriter(type);
    const texts = Array.from(values, value => (value === null ? null : write(value)));
    return {
      name,
      bound: context.bind(texts, arrayType(types.string)),
      read: `${context.cast(name, type)} AS ${name}`,
    };
  });
  const rows = `unnest(${list(columns.map(column => column.bound))}) AS "rows"(${list(names)})`;
  if (columns.length === 0) return `(SELECT FROM generate_series(1, ${source.length}))`;
  return `(SELECT ${columns.some(column => column.read) ? list(columns.map(({ read, name }) => read ?? name)) : '*'} FROM ${rows})`;
}

const IN_PLACE = new Set(['arrayLength', 'arrayJoin', 'isNull', 'notNull', 'coalesce', 'cases', 'eq', 'ne', 'split']);

/** Whether a call's rule may put its arguments in a subquery. */
function nestsArguments({ op, args, type }: Call): boolean {
  if (op === 'levenshtein' || op === 'strptime') return true;
  if (op === 'mod') return isFloat(type);
  if (op === 'tryCast' && type.kind === 'json') return true;
  if (/^re[A-Z]/.test(op)) return args[1]!.kind !== 'literal';
  return (isNested(type) || args.some(arg => isNested(arg.type))) && !IN_PLACE.has(op);
}

const sortKey: Dialect['sortKey'] = (term, context) => {
  const sql = sortable(term.sql, term.key.value.type, context);
  return standardDialect.sortKey(sql === term.sql ? term : { sql, key: term.key }, context);
};

const over: Dialect['over'] = (site, context) => {
  const offsets = rangeOffsets(site.window!);
  const windowOrder = site.windowOrder.map(term => {
    const { type } = term.key.value;
    if (offsets.length === 0) return term;
    // An integer takes no fractional offset, and the days around an instant are those of the session's zone.
    const isFractional = isInteger(type) && !offsets.every(bound => isInteger(bound.type));
    return { ...term, sql: isFractional ? cast(term.sql, 'NUMERIC') : withoutZone(term.sql, type) };
  });
  return overClause({ ...site, windowOrder }, context);
};

const subquery: Dialect['subquery'] = (node, query, needle, context) => {
  if (!needle || node.needle!.type.kind !== 'json') return standardDialect.subquery(node, query, needle, context);
  const name = context.freshName('v');
  const texts = atom(`(SELECT ${jsonText(atom(name), context)} FROM ${query} AS ${name}(${name}))`);
  return standardDialect.subquery(node, texts, jsonText(needle, context), context);
};

export const postgresDialect: PostgresDialect = {
  ...standardDialect,
  name: 'postgres',
  server: ANY_SERVER,
  fullJoins: 'equality',
  emulatedAggregates: [],
  groupOnlyAggregates: ['quantile', 'mode'],
  distinctWindowAggregates: false,
  orderedWindowAggregates: false,
  nullOrder: 'greatest',
  plainSortKeys: false,
  rules: {
    ...withUnsigned({ ...standardDialect.rules, ...numberRules }),
    ...comparisonRules,
    ...textRules,
    ...rulesFor(['substr', 'left', 'right'], op => reachable(textRules[op], count => count)),
    ...patternRules,
    ...timeRules,
    ...postgresArrayRules,
    ...mapRules,
    ...jsonRules,
    ...geoRules,
    cast: castRule,
    tryCast: castRule,
  },
  aggregates: { ...postgresAggregates, ...geoAggregates },
  quote,
  literal,
  typeName,

  failIf: (test, message, value, context) =>
    when(when(test, fail([message, when(test, "''")], types.boolean, context), 'TRUE'), value),
  workarounds,
  // json has no equality.
  equalityKey: value => (value.type.kind === 'json' ? castTo(value, types.string) : undefined),
  nestsArguments,
  source: (scan, context) =>
    scan.source.kind === 'memory' ? memtable(scan, scan.source, context) : standardDialect.source(scan, context),
  readColumn,
  sortKey,
  rangeOffset: (size, _, context) =>
    size.type.kind === 'interval' ? context.literal(size.value, size.type).text : String(size.value),
  over,
  // A common table that is read twice is otherwise stored, out of reach of its table's indexes and statistics.
  commonTable: ({ shared, simple, volatile }) => (shared && simple && !volatile ? 'AS NOT MATERIALIZED' : 'AS'),
  subquery,
  unnest: unnesting(ELEMENT_FORMS),
};
