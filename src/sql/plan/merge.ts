import type { Aggregation, Filter, Limit, Sort, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { flagsOf } from '../../ir/values.js';
import { isNested } from '../../types/data-type.js';
import { isConstant, outputFlags, TermBuilder } from './terms.js';
import type { Outputs, Select, Term } from './tree.js';

// Each function adds one relation to a SELECT, or gives undefined where that would change its meaning.
// None of them refuses a SELECT that only reads a step.

/** Whether clauses that SQL evaluates before the select list may still be added. */
export function isOpen(select: Select): boolean {
  return !select.distinct && !select.limit && !(outputFlags(select) & (Has.window | Has.volatile));
}

function outputsNamed(names: readonly string[], terms: readonly Term[]): Outputs {
  const outputs = new Map<string, Term>();
  terms.forEach((term, index) => outputs.set(names[index]!, term));
  return outputs;
}

export function mergeProject(
  select: Select,
  names: readonly string[],
  values: readonly ValueNode[],
): Select | undefined {
  const builder = new TermBuilder(select.outputs);
  const terms = values.map(value => builder.build(value));
  const computes = values.some(value => value.kind !== 'column');
  if (computes && (select.distinct || select.limit || !builder.fits)) return undefined;
  if (
    computes &&
    select.groupBy &&
    (flagsOf(values) & (Has.window | Has.subquery | Has.variable) || !builder.fitsGroups(select.groupBy))
  )
    return undefined;
  if (select.distinct) {
    const kept = new Set(terms);
    if ([...select.outputs.values()].some(term => !kept.has(term))) return undefined;
  }
  const drawn = terms.filter(term => term.flags & Has.volatile);
  if (drawn.length > 1 && new Set(drawn).size < drawn.length) return undefined;
  return { ...select, outputs: outputsNamed(names, terms) };
}

export function mergeFilter(select: Select, node: Filter): Select | undefined {
  if (!isOpen(select) || select.groupBy?.length === 0) return undefined;
  const builder = new TermBuilder(select.outputs);
  const tests = node.values.map(value => builder.use(value));
  if (!builder.fits) return undefined;
  if (!select.groupBy)
    return select.where.length > MAX_CONDITIONS ? undefined : { ...select, where: [...select.where, ...tests] };
  const correlates = node.children.some(child => child.outers.length > 0);
  if (correlates || node.flags & Has.variable || !builder.fitsGroups(select.groupBy)) return undefined;
  return { ...select, having: [...select.having, ...tests] };
}

/** Engines parse a run of ANDs as nesting, and limit its depth. */
const MAX_CONDITIONS = 200;

export function mergeAggregation(
  select: Select,
  node: Aggregation,
  names: readonly string[],
  values: readonly ValueNode[],
): Select | undefined {
  if (!isOpen(select) || select.groupBy) return undefined;
  const builder = new TermBuilder(select.outputs);
  const terms = values.map(value => builder.use(value));
  const groupBy = terms.slice(0, node.keys.length);
  // SQL gives an aggregate of nothing but outer values to the outer query.
  const isOuter = terms.some(term => term.flags & Has.outer && !(term.flags & Has.column));
  if (!builder.fits || isOuter || groupBy.some(key => isConstant(key) || key.flags & (Has.param | Has.variable))) {
    if (select.outputs.size > 0 && [...builder.inlined].some(term => term.kind === 'computed')) return undefined;
  }
  return { ...select, groupBy, orderBy: [], outputs: outputsNamed(names, terms) };
}

export function mergeSort(select: Select, node: Sort, plainSortKeys: boolean): Select | undefined {
  const builder = new TermBuilder(select.outputs);
  const orderBy = node.keys
    .map(key => ({ term: builder.build(key.value), key }))
    .filter(({ term }) => !isConstant(term));
  if (!builder.fits || select.groupBy?.length === 0) return select.groupBy?.length === 0 ? select : undefined;
  if (select.limit) return sameOrder(orderBy, select.orderBy) ? select : undefined;
  if (select.distinct && !plainSortKeys) return undefined;
  if (orderBy.some(({ term }) => term.flags & (Has.volatile | Has.subquery))) return undefined;
  // Some engines sort a nested value by a subquery over its parts. With a window in that, MariaDB's server crashes.
  if (orderBy.some(({ term, key }) => isNested(key.value.type) && term.flags & (Has.window | Has.aggregate)))
    return undefined;
  const repeatsKey = (term: Term): boolean =>
    term.kind === 'computed' && Boolean(term.flags & Has.param) && Boolean(select.groupBy);
  return orderBy.some(({ term }) => repeatsKey(term)) ? undefined : { ...select, orderBy };
}

function sameOrder(left: Select['orderBy'], right: Select['orderBy']): boolean {
  return (
    left.length === right.length &&
    left.every(({ term, key }, index) => {
      const other = right[index]!;
      return term === other.term && key.descending === other.key.descending && key.nullsFirst === other.key.nullsFirst;
    })
  );
}

export function mergeLimit(select: Select, node: Limit): Select {
  const { count: before = null, offset = 0 } = select.limit ?? {};
  const left = before === null ? null : Math.max(0, before - node.offset);
  const count = left === null ? node.count : Math.min(left, node.count ?? left);
  return count === null && offset + node.offset === 0
    ? select
    : { ...select, limit: { count, offset: offset + node.offset } };
}

/** A limit is a barrier already. */
export const mergeBarrier = (select: Select): Select =>
  select.limit ? select : { ...select, limit: { count: null, offset: 0 } };

export function mergeDistinct(select: Select): Select | undefined {
  return select.limit ? undefined : { ...select, distinct: true, orderBy: [] };
}
