import { column } from '../../../ir/leaves.js';
import { Has } from '../../../ir/nodes.js';
import type { Udf } from '../../../ir/udf.js';
import type { Dialect, Rule, Rules } from '../../../sql/dialect.js';
import { cast, fn, infix, when } from '../../../sql/fragment.js';
import { runPasses } from '../../../sql/lower/passes.js';
import { rangeOffsets } from '../../../sql/lower/windows.js';
import { engineUdf } from '../../../sql/rules/generic.js';
import { holdsIntervals } from '../../../sql/rules/intervals.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { mapArgs, numberOf } from '../../../sql/rules/operands.js';
import { overClause } from '../../../sql/site.js';
import { standardDialect } from '../../../sql/standard.js';
import { isFloat, isInteger, isNumeric, types } from '../../../types/data-type.js';
import { digitsOf } from '../../../types/promotion.js';
import { duckdbAggregates } from './aggregates.js';
import { castRule } from './casts.js';
import { decimalRules, wideComparisons } from './decimals.js';
import { fileReader } from './files.js';
import { geoAggregates, geoRules, readNativeGeometry } from './geo.js';
import { liftNestedSubqueries, nestsArguments } from './lambdas.js';
import { nestedRules, unnest } from './nested.js';
import { scalarRules } from './scalars.js';
import { timeRules } from './temporal.js';
import { literal, typeName } from './types.js';
import { comparingLengths, equalityKey, sortable } from './intervals.js';

const udf: Rule = (args, node, context) => {
  const definition = node.options.udf as Udf;
  const own = engineUdf(definition, args, context);
  if (own) return own;
  context.require({ kind: 'udf', udf: definition });
  return context.cast(
    fn(definition.id, ...args.map((arg, index) => context.cast(arg, definition.params[index]!))),
    node.type,
  );
};

/** A `uint64` may not fit the 64 signed bits of the result, so the operation is done in 128. */
const unsigned =
  (rule: Rule, isWide: boolean): Rule =>
  (args, node, context) => {
    // The least int64 has a remainder by -1, though its quotient overflows.
    const isAtRisk = isWide && node.op === 'mod' && (numberOf(node.args[1]) ?? -1) === -1;
    if (
      node.type.kind !== 'int64' ||
      !(isAtRisk || node.args.some(arg => arg.type.kind === 'uint64')) ||
      !node.args.every(arg => isInteger(arg.type))
    )
      return rule(args, node, context);
    const signed = { ...node, args: node.args.map(() => column('', types.int64)) };
    return context.cast(
      rule(
        mapArgs(args, arg => cast(arg, 'HUGEINT')),
        signed,
        context,
      ),
      node.type,
    );
  };

const numberRules = (isWide: boolean): Rules => {
  const rules = { ...standardDialect.rules, ...decimalRules(isWide) };
  return rulesFor(['add', 'sub', 'mul', 'floorDiv', 'mod', 'negate'], op => unsigned(rules[op]!, isWide));
};

/** DuckDB gives a literal the type of an unsigned value beside it, in which the arithmetic that follows would wrap. */
const signedChoice =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const choice = rule(args, node, context);
    const isMixed = /^int\d/.test(node.type.kind) && node.args.some(arg => arg.type.kind.startsWith('uint'));
    return isMixed ? context.cast(choice, node.type) : choice;
  };

const basicRules = { ...standardDialect.rules, ...scalarRules };

const rules = comparingLengths({
  ...basicRules,
  ...rulesFor(['cases', 'coalesce', 'nullIf', 'greatest', 'least'], op => signedChoice(basicRules[op]!)),
  ...timeRules,
  ...nestedRules,
  ...geoRules,
  cast: castRule,
  tryCast: castRule,
  udf,
});

export const duckdbDialect: Dialect = {
  ...standardDialect,
  name: 'duckdb',
  spatialJoins: false,
  correlatedOuterJoins: false,
  emulatedAggregates: [],
  groupOnlyAggregates: [],
  nullOrder: 'last',
  javascriptFunctions: 'scalar',
  rules: { ...rules, ...numberRules(false) },
  aggregates: { ...standardDialect.aggregates, ...duckdbAggregates, ...geoAggregates },
  // FILTER copies every aggregate's input for each condition.
  fasterWithCase: new Set(['COUNT', 'SUM', 'AVG']),
  literal,
  failIf: (test, message, value, context) => when(test, fn('error', context.text(message)), value),
  workarounds: (root, dialect) => runPasses(root, dialect, [[Has.subquery, liftNestedSubqueries]]),
  equalityKey,
  nestsArguments,
  typeName,
  source: (scan, context) =>
    scan.source.kind === 'file' ? fileReader(scan.source, context) : standardDialect.source(scan, context),
  readColumn(type, native, origin) {
    if (typeof native?.srid === 'number')
      return (column, context) => readNativeGeometry(column, native.srid as number, context);
    if (native?.cast) return (column, context) => context.cast(column, type).with({ stored: column });
    // A stored document keeps the spaces that it was written with.
    if (type.kind === 'json' && origin.kind === 'scan' && origin.source.kind === 'table')
      return column => fn('json', column);
    // Set operations overlook a COLLATE, but the way through bytes leaves no collation.
    return native?.collated ? column => fn('decode', fn('encode', column)) : undefined;
  },
  over(site, context) {
    const [term] = site.windowOrder;
    const [offset] = rangeOffsets(site.window!);
    if (offset && term!.key.value.type.kind === 'float32')
      return overClause({ ...site, windowOrder: [{ ...term!, sql: cast(term!.sql, 'DOUBLE') }] }, context);
    const digits =
      offset &&
      isNumeric(offset.type) &&
      !isFloat(offset.type) &&
      !isFloat(term!.key.value.type) &&
      digitsOf(term!.key.value.type);
    if (!digits) return undefined;
    // The bounds are computed in the type of the key, which they may not fit.
    const wide = digits.scale > 0 ? `DECIMAL(38, ${digits.scale})` : digits.whole > 10 ? 'HUGEINT' : 'BIGINT';
    return overClause({ ...site, windowOrder: [{ ...term!, sql: cast(term!.sql, wide) }] }, context);
  },
  sortKey(term, context) {
    const { type } = term.key.value;
    return standardDialect.sortKey(
      holdsIntervals(type) ? { key: term.key, sql: sortable(term.sql, type, context) } : term,
      context,
    );
  },
  // DuckDB's optimizer takes twice as long for each aggregation that it inlines into another.
  commonTable: (table, context) =>
    table.grouping > 0 && table.grouping % 8 === 0 ? 'AS MATERIALIZED' : standardDialect.commonTable(table, context),
  barrier: reason => ({ required: `LIMIT ${Number.MAX_SAFE_INTEGER}`, size: 'OFFSET 0', volatile: '' })[reason],
  unnest,
  lambdaVariable: (name, position) => (position === 0 ? name : infix(name, '-', 1)),
};

/**
 * DuckDB computes on two 64-bit decimals in 64 bits, which is several times faster but fails on a large result.
 * Its threads may fail on a CSV file with line breaks in cells. This variant computes in 128 bits and reads such a
 * file in one thread, for a retry and for statements that cannot be retried.
 */
export const retryDuckdbDialect: Dialect = {
  ...duckdbDialect,
  source: (scan, context) =>
    scan.source.kind === 'file' ? fileReader(scan.source, context, true) : standardDialect.source(scan, context),
  rules: { ...rules, ...numberRules(true), ...wideComparisons(rules) },
};
