/** A dialect and a backend for PGlite that know nothing of the built-in ones, and use only the public API. */
import { PGlite, types as oids } from '@electric-sql/pglite';
import type * as sb from 'spoonbill';
import type { AggregateRule, Rule } from 'spoonbill/extend';
import {
  atom,
  cast,
  compileSql,
  connectBackend,
  defineDialect,
  fn,
  infix,
  isFloat,
  list,
  loose,
  rulesFor,
  standardDialect,
  stringLiteral,
  types,
  when,
  withCounts,
} from 'spoonbill/extend';

const standard = standardDialect.rules;

const exceptOnFloats =
  (rule: Rule): Rule =>
  (args, node, context) =>
    isFloat(node.args[0]!.type) || isFloat(node.type) ? context.unsupported(node.op) : rule(args, node, context);

defineDialect({
  name: 'own',
  stringEscapes: 'backslash',
  // The engine takes no ordered aggregate over a window, and FULL JOIN only on an equality.
  fullJoins: 'equality',
  distinctWindowAggregates: false,
  orderedWindowAggregates: false,
  typeNames: { string: 'TEXT' },
  rules: { upper: null, lower: null, log2: null, bitwiseXor: '{0} # {1}' },
  scalars: {
    ...rulesFor(['mod', 'round'], op => exceptOnFloats(standard[op]!)),
    ...rulesFor(['substr', 'left', 'right', 'repeat', 'lpad', 'rpad'], op =>
      withCounts(count => cast(count, 'INTEGER'), standard[op]!),
    ),
    // EXTRACT gives a NUMERIC here.
    ...rulesFor(
      ['year', 'quarter', 'month', 'day', 'hour', 'minute'],
      (op): Rule =>
        (args, node, context) =>
          context.cast(standard[op]!(args, node, context), node.type),
    ),
    strip: ([text], _, context) => fn('BTRIM', text, context.text(' \t\n\r\v\f')),
  },
  aggregates: {
    ...rulesFor(
      ['min', 'max'],
      (op): AggregateRule =>
        (args, site) =>
          site.call(site.node.type.kind === 'boolean' ? { min: 'BOOL_AND', max: 'BOOL_OR' }[op] : op, args),
    ),
    mean: (args, site, context) => context.cast(site.call('AVG', args), types.float64),
  },
  failIf: (test, message, value, context) =>
    when(infix(cast(when(test, fn('concat', context.text(message)), "'0'"), 'INTEGER'), '=', 0), value),
  // With an E before it, a string takes backslash escapes.
  literal: (value, type, context) =>
    typeof value === 'string' && type.kind === 'string'
      ? context.cast(`E${stringLiteral(value, context)}`, type)
      : standardDialect.literal(value, type, context),
  source(scan, context) {
    const { source, schema } = scan;
    if (source.kind !== 'memory') return standardDialect.source(scan, context);
    const rows = Array.from({ length: source.length || 1 }, (_, row) =>
      schema.types.map((type, at) => context.cast(context.literal(source.columns[at]![row] ?? null, type), type)),
    );
    const names = list(schema.names.map(name => atom(context.dialect.quote(name))));
    const values = loose(`VALUES ${rows.map(row => `(${list(row)})`).join(', ')}`);
    return `(SELECT * FROM ${values} AS "rows"(${names}) LIMIT ${source.length})`;
  },
});

/** The same engine, told that it has nothing that the pipeline can do without. */
defineDialect({
  name: 'frugal',
  extends: 'own',
  fullJoins: 'none',
  rightJoins: false,
  bagSetOperations: false,
  distinctSetOperations: false,
  correlatedSubqueries: false,
  rangeFrames: 'fixed',
  filterClause: false,
  emulatedAggregates: ['first', 'last', 'mode', 'quantile', 'cov', 'corr'],
  groupOnlyAggregates: ['first', 'last', 'mode', 'quantile', 'cov', 'corr', 'std', 'var'],
  recomputesCtes: true,
  nestsSteps: true,
});

function parseInterval(text: string) {
  const count = (unit: string) => Number(new RegExp(`(-?\\d+) ${unit}`).exec(text)?.[1] ?? 0);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /(-?)(\d+):(\d+):([\d.]+)/.exec(text) ?? [];
  const microseconds = (+hours * 60 + +minutes) * 6e7 + Math.round(+seconds * 1e6);
  return {
    months: count('year') * 12 + count('mon'),
    days: count('day'),
    microseconds: sign ? -microseconds : microseconds,
  };
}

const PARSERS = {
  ...Object.fromEntries(
    [oids.DATE, oids.TIME, oids.TIMESTAMP, oids.TIMESTAMPTZ].map(oid => [oid, (text: string) => text]),
  ),
  [oids.NUMERIC]: (text: string) => (/^-?\d+$/.test(text) ? BigInt(text) : text),
  [oids.INTERVAL]: parseInterval,
};

export async function openEngine(): Promise<PGlite> {
  const engine = await PGlite.create({ parsers: PARSERS });
  await engine.exec("SET TIME ZONE 'Asia/Tokyo'");
  return engine;
}

export const connectAs = (dialect: 'own' | 'frugal', engine: PGlite): sb.Connection =>
  connectBackend({
    name: dialect,
    listTables: () => [],
    schemaOf: () => ({}),
    compile: query => compileSql(query, dialect),
    run: async (plan, context) =>
      (await engine.query<unknown[]>(plan.sql, plan.values(context), { rowMode: 'array' })).rows,
  });
