import { literal, NONE } from '../ir/leaves.js';
import type { Aggregate, Analytic, Frame, Literal, SortKey, Window } from '../ir/nodes.js';
import { sortKey } from '../ir/values.js';
import { types } from '../types/data-type.js';
import type { Datum, Interval } from '../types/datum.js';
import type { CallOverrides, Context, OrderTerm, Site } from './dialect.js';
import type { Piece } from './fragment.js';
import { and, atom, list, Sql, when } from './fragment.js';

/** Sorts the SQL of an aggregate's or a window's children into its clauses. */
export class CallSite implements Site {
  readonly node: Aggregate | Analytic;
  readonly window: Window | undefined;
  readonly where: Sql | undefined;
  readonly orderBy: readonly OrderTerm[] = NONE;
  readonly partitionBy: readonly Sql[] = NONE;
  readonly windowOrder: readonly OrderTerm[] = NONE;
  readonly over: string = '';

  constructor(
    use: Aggregate | Window,
    children: readonly Sql[],
    isConstant: (index: number) => boolean,
    private readonly context: Context,
  ) {
    const fn = (this.node = use.kind === 'window' ? use.fn : use);
    let next = fn.args.length;
    // SQL reads a constant key as a position, or refuses it, and it orders nothing.
    const terms = (keys: readonly SortKey[], keepsConstants = false): OrderTerm[] =>
      keys.flatMap(key => (isConstant(next++) && !keepsConstants ? [] : [{ sql: children[next - 1]!, key }]));
    if (fn.kind === 'aggregate' && fn.where) this.where = children[next++];
    if (fn.kind === 'aggregate' && fn.orderBy.length > 0) this.orderBy = terms(fn.orderBy);
    if (use.kind !== 'window') return;
    this.window = use;
    this.partitionBy = use.partitionBy.flatMap(() => (isConstant(next++) ? [] : [children[next - 1]!]));
    this.windowOrder = terms(use.orderBy, use.frame?.unit === 'range');
    this.over = context.dialect.over?.(this, context) ?? overClause(this, context);
  }

  readonly call: Site['call'] = (name, args, overrides = {}) =>
    callAt(this, this.over, name, args, overrides, this.context);
}

type Clauses = Omit<Site, 'over' | 'call'>;

/** An order in which all rows are peers, for a function that refuses a window without one. */
export const constantOrder = (text: string): OrderTerm => ({ sql: atom(text), key: sortKey(literal(0, types.int32)) });

/** `ORDER BY …`, with each key as the dialect writes it. */
export function orderClause(terms: readonly OrderTerm[], context: Context): string {
  return `ORDER BY ${terms.map(term => context.dialect.sortKey(term, context)).join(', ')}`;
}

function callAt(
  site: Clauses,
  over: string,
  name: string,
  args: readonly Piece[],
  overrides: CallOverrides,
  context: Context,
): Sql {
  const {
    orderBy = site.orderBy,
    distinct = site.node.kind === 'aggregate' && site.node.distinct,
    inside = '',
    after = '',
  } = overrides;
  const where = site.where && overrides.where ? and(site.where, overrides.where) : (site.where ?? overrides.where);
  let filter = '';
  const { filterClause, fasterWithCase } = context.dialect;
  const prefersCase = fasterWithCase?.has(name) && (args[0] === '*' || args[0] instanceof Sql);
  if (where && filterClause && !prefersCase) filter = ` FILTER (WHERE ${where.text})`;
  else if (where) args = [when(where, args[0] instanceof Sql ? args[0] : 1), ...args.slice(1)];
  const order = orderBy.length > 0 ? ` ${orderClause(orderBy, context)}` : '';
  return atom(`${name}(${distinct ? 'DISTINCT ' : ''}${list(args)}${order}${inside})${after}${filter}${over}`);
}

/** ` OVER (…)` as standard SQL writes it. */
export function overClause({ node, window, partitionBy, windowOrder }: Clauses, context: Context): string {
  const parts: string[] = [];
  if (partitionBy.length > 0) parts.push(`PARTITION BY ${list(partitionBy)}`);
  if (windowOrder.length > 0) parts.push(orderClause(windowOrder, context));
  const frame = window?.frame;
  if (frame) {
    const bound = (offset: Literal | null, unbounded: string): string => {
      if (!offset) return `UNBOUNDED ${unbounded}`;
      const { sign, size } = splitOffset(offset);
      if (sign === 0) return 'CURRENT ROW';
      const text =
        frame.unit === 'rows' ? String(size.value) : context.dialect.rangeOffset(size, windowOrder[0]!, context);
      return `${text} ${sign < 0 ? 'PRECEDING' : 'FOLLOWING'}`;
    };
    parts.push(
      `${frame.unit.toUpperCase()} BETWEEN ${bound(frame.start, 'PRECEDING')} AND ${bound(frame.end, 'FOLLOWING')}`,
    );
  } else if (windowOrder.length > 0 && (node.kind === 'aggregate' || node.op === 'nth')) {
    parts.push('ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING');
  }
  return ` OVER (${parts.join(' ')})`;
}

/** A frame's bound as its direction and its size. */
export function splitOffset(offset: Literal): { sign: number; size: Literal } {
  let sign: number;
  let negated: Datum;
  if (offset.type.kind === 'interval') {
    const { months, days, microseconds } = offset.value as Interval;
    sign = Math.sign(months || days || microseconds);
    negated = { months: 0 - months, days: 0 - days, microseconds: 0 - microseconds };
  } else {
    sign = Math.sign(Number(offset.value));
    negated = typeof offset.value === 'string' ? offset.value.slice(1) : -(offset.value as number);
  }
  return { sign, size: sign < 0 ? literal(negated, offset.type) : offset };
}

export const skipsCurrentRow = ({ start, end }: Frame): boolean =>
  Boolean((start && splitOffset(start).sign > 0) || (end && splitOffset(end).sign < 0));
