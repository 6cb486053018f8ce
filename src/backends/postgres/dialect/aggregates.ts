import type { Aggregate } from '../../../ir/nodes.js';
import type { AggregateRule, AggregateRules, Context, OrderTerm, Site } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cases, cast, fn, infix, notNull, predicate, when } from '../../../sql/fragment.js';
import { aggregateRules, exactForConstants, reversed, skippingNulls } from '../../../sql/rules/aggregate.js';
import { distinctElements, elementsOf } from '../../../sql/rules/arrays.js';
import { hidesIntervals } from '../../../sql/rules/intervals.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { isFromExact, mapArgs } from '../../../sql/rules/operands.js';
import type { DataType } from '../../../types/data-type.js';
import { isFloat, isInteger, types } from '../../../types/data-type.js';
import { inBytes, subscript } from './helpers.js';
import { equatable, fromElement, sortable, sortsByKey, toElement } from './nested-values.js';
import { typed } from './types.js';

const argumentType = (site: Site): DataType => site.node.args[0]!.type;

const ascending = (value: Sql, site: Site): OrderTerm[] => [
  { sql: value, key: { value: site.node.args[0]!, descending: false, nullsFirst: false } },
];

/** The values as an array. With DISTINCT, PostgreSQL sorts only by the value itself, so repeats go afterwards. */
function gathered(value: Sql, site: Site, context: Context, orderBy = site.orderBy): Sql {
  const element = toElement(value, argumentType(site), context);
  const all = site.call('array_agg', [element], { where: skippingNulls(value, site), orderBy, distinct: false });
  if (!(site.node as Aggregate).distinct) return all;
  if (!hidesIntervals(argumentType(site))) return distinctElements(all, context);
  // As elements they are JSON, which tells equal intervals apart.
  const { from, element: item, position } = elementsOf(all, context);
  const key = fromElement(item, argumentType(site), context);
  return when(
    notNull(all),
    `ARRAY(SELECT (array_agg(${item} ORDER BY ${position}))[1] FROM ${from} GROUP BY ${key} ORDER BY MIN(${position}))`,
  );
}

const firstBy = (value: Sql, site: Site, context: Context, orderBy: readonly OrderTerm[]): Sql =>
  fromElement(subscript(gathered(value, site, context, orderBy), '1'), argumentType(site), context);

const extreme =
  (name: 'MIN' | 'MAX'): AggregateRule =>
  ([value], site, context) => {
    const type = argumentType(site);
    if (type.kind === 'boolean') return site.call(name === 'MIN' ? 'BOOL_AND' : 'BOOL_OR', [value]);
    if (type.kind === 'uuid') return cast(site.call(name, [inBytes(cast(value, 'TEXT'))]), 'UUID');
    if (type.kind === 'binary') return fn('decode', site.call(name, [inBytes(fn('encode', value, "'hex'"))]), "'hex'");
    if (!sortsByKey(type)) return site.call(name, [sortable(value, type, context)]);
    return firstBy(value, site, context, name === 'MIN' ? ascending(value, site) : reversed(ascending(value, site)));
  };

const end =
  (which: 'first' | 'last'): AggregateRule =>
  ([value], site, context) => {
    const where = skippingNulls(value, site);
    if (!site.window && site.orderBy.length > 0)
      return firstBy(value, site, context, which === 'first' ? site.orderBy : reversed(site.orderBy));
    if (!site.window) {
      const all = gathered(value, site, context);
      return fromElement(subscript(all, which === 'first' ? '1' : `cardinality(${all})`), argumentType(site), context);
    }
    const [position] = site.orderBy;
    if (!position) return site.call(which === 'first' ? 'FIRST_VALUE' : 'LAST_VALUE', [value]);
    // The one key is a row number (see `endsByPosition`). Paired with it, the value can go through MIN or MAX.
    const pair = atom(`ARRAY[LPAD(${cast(position.sql, 'TEXT')}, 19, '0'), ${cast(value, 'TEXT')}] COLLATE "C"`);
    const found = site.call(which === 'first' ? 'MIN' : 'MAX', [pair], { where, orderBy: [] });
    return context.cast(subscript(found, '2'), site.node.type);
  };

const withinGroup = (name: string, args: readonly string[], key: Sql, site: Site): Sql =>
  site.call(name, args, { after: ` WITHIN GROUP (ORDER BY ${key.text})` });

const rules = {
  ...aggregateRules,
  count: ([value], site, context) =>
    site.call('COUNT', [(site.node as Aggregate).distinct ? equatable(value, argumentType(site), context) : value]),
  sum(args, site, context) {
    // The sum of smaller integers is a bigint already.
    const isSmall = isInteger(argumentType(site)) && !/64|uint32/.test(argumentType(site).kind);
    return isSmall ? site.call('SUM', args) : aggregateRules.sum(args, site, context);
  },
  mean(args, site, context) {
    if (!isFloat(argumentType(site))) return context.cast(site.call('AVG', args), types.float64);
    // AVG of floats also adds up their squares, which may overflow.
    return infix(aggregateRules.sum(args, site, context), '/', site.call('COUNT', args));
  },
  ...rulesFor(['std', 'var', 'cov', 'corr'], op => exactForConstants(aggregateRules[op])),
  min: extreme('MIN'),
  max: extreme('MAX'),
  quantile([value], site) {
    const q = String(site.node.options.q);
    const result = withinGroup('percentile_cont', [q], value, site);
    if (isFromExact(site.node.args[0]!)) return result;
    // It interpolates by a difference, which after an infinity is NaN. Counts tell which values it lies between.
    const count = (test?: string): Sql =>
      site.call('COUNT', [value], { where: test ? predicate(`${value} ${test}`) : undefined });
    const place = infix(infix(count(), '-', 1), '*', cast(q, 'DOUBLE PRECISION'));
    const endsBefore = (test: string): Sql => infix(fn('CEIL', place), '<', count(test));
    return cases(
      [
        [`${result} IS DISTINCT FROM 'NaN'`, result],
        [endsBefore("< 'Infinity'"), "'-Infinity'"],
        [and(infix(place, '>=', count("= '-Infinity'")), endsBefore("< 'NaN'")), "'Infinity'"],
      ],
      result,
    );
  },
  mode([value], site, context) {
    const type = argumentType(site);
    if (!sortsByKey(type)) return withinGroup('mode', [], sortable(value, type, context), site);
    const { from, element } = elementsOf(gathered(value, site, context), context);
    const key = sortable(fromElement(element, type, context), type, context).text;
    const best = `(SELECT ${element} FROM ${from} GROUP BY ${element} ORDER BY COUNT(*) DESC, ${key} LIMIT 1)`;
    return fromElement(atom(best), type, context);
  },
  first: end('first'),
  last: end('last'),
  collect: ([value], site, context) => gathered(value, site, context),
  groupConcat(args, site, context) {
    if (!(site.node as Aggregate).distinct) return aggregateRules.groupConcat(args, site, context);
    return fn('array_to_string', gathered(args[0], site, context), context.text(site.node.options.separator as string));
  },
  ntile: (args, site, context) => context.cast(aggregateRules.ntile(args, site), types.int64),
} satisfies AggregateRules;

export const postgresAggregates = Object.fromEntries(
  Object.entries(rules).map(([name, rule]: [string, AggregateRule]): [string, AggregateRule] => [
    name,
    (args, site, context) => rule(mapArgs(args, typed), site, context),
  ]),
);
