/**
 * The reference implementation of the operations in JavaScript, on datums. Backends use it for what their engine
 * lacks. A value that an operation rejects, or an overflow, is a `QueryError`.
 */
import type { Aggregate, Call } from '../../ir/nodes.js';
import type { Udf } from '../../ir/udf.js';
import { aggregateFactories, distinctly } from './aggregates.js';
import type { Accumulator, AggregateFactory, ScalarFactory, ScalarFunction, Site } from './definition.js';
import { genericFunctions, nullAwareFunctions } from './generic.js';
import { jsonFunctions } from './json.js';
import { constructorFunctions, nestedFunctions } from './nested.js';
import { numericFunctions } from './numeric.js';
import { patternFunctions } from './patterns.js';
import { stringFunctions } from './string.js';
import { temporalFunctions } from './temporal.js';
import { udfAccumulator, udfOnRow } from './udf.js';

export { castFunction, formatFloat } from './cast.js';
export type { Comparator, Key } from './compare.js';
export { comparatorFor, compareText, delimitedKey, keyFor, nullsLast } from './compare.js';
export type { Accumulator, AggregateFactory, ScalarFactory, ScalarFunction, Site } from './definition.js';
export { runsInJavaScript, udfOnColumns, udfOnGroup, udfOnRow } from './udf.js';

const nullSkipping = new Map<string, ScalarFactory>(
  [
    genericFunctions,
    numericFunctions,
    stringFunctions,
    patternFunctions,
    temporalFunctions,
    nestedFunctions,
    jsonFunctions,
  ].flatMap(group => Object.entries(group)),
);

const nullAware = new Map<string, ScalarFactory>(Object.entries({ ...nullAwareFunctions, ...constructorFunctions }));
nullAware.set('udf', ({ options }) => udfOnRow(options.udf as Udf));

const aggregates = new Map<string, AggregateFactory>(Object.entries(aggregateFactories));
aggregates.set('aggregateUdf', ({ options }) => udfAccumulator(options.udf as Udf));

export function siteOf({ args, type, options }: Call | Aggregate): Site {
  return { args: args.map(arg => arg.type), type, options };
}

/** Analytic functions and the operations that take a lambda are not. Geometry is once `../geometry` is loaded. */
export const isImplemented = (op: string): boolean => nullSkipping.has(op) || nullAware.has(op) || aggregates.has(op);

/**
 * A scalar operation as a function that takes NULLs too. It evaluates nothing lazily, and `now` is the moment
 * at which it was made.
 */
export function scalarFunction(op: string, site: Site): ScalarFunction | undefined {
  const run = nullSkipping.get(op)?.(site) as ScalarFunction | undefined;
  if (!run) return nullAware.get(op)?.(site) as ScalarFunction | undefined;
  if (site.args.length === 1) return a => (a === null ? null : run(a));
  if (site.args.length === 2) return (a, b) => (a === null || b === null ? null : run(a, b));
  return (...args) => (args.includes(null) ? null : run(...args));
}

/** Makes a fresh state for each group. The caller applies `where` and `orderBy`; a state skips NULLs itself. */
export function aggregateFunction(op: string, site: Site, distinct = false): (() => Accumulator) | undefined {
  const start = aggregates.get(op)?.(site);
  return start && distinct ? distinctly(start, site) : start;
}

/** Implements an added operation. With `'skip'`, a NULL argument gives NULL and never reaches the function. */
export function registerScalar(op: string, factory: ScalarFactory, nulls: 'skip' | 'pass' = 'skip'): void {
  nullSkipping.delete(op);
  (nulls === 'skip' ? nullSkipping : nullAware).set(op, factory);
}

export function registerAggregate(op: string, factory: AggregateFactory): void {
  aggregates.set(op, factory);
}
