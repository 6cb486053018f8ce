import type { Outer, Param, Relation, ValueNode } from '../../../ir/nodes.js';
import type { Datum } from '../../../types/datum.js';
import type { RowSet } from '../columns/row-set.js';
import type { Vector } from '../columns/vector.js';
import type { Plan } from '../plan/plan.js';
import type { Scope } from './scope.js';
import type { Task } from './task.js';

/** The different rows that an enclosing query supplies to a correlated subquery. `RowSet.owners` index them. */
export interface Domain {
  readonly size: number;
  readonly values: ReadonlyMap<Outer, Vector>;
  /** The correlated relations that are read more than once. */
  readonly results: Map<Relation, RowSet>;
}

/** One run of a query. */
export interface Run {
  readonly params: ReadonlyMap<Param, Datum>;
  /** Microseconds since 1970. */
  readonly now: number;
  readonly plan: Plan;
  rowsOf(relation: Relation, domain: Domain | undefined): Task<RowSet>;
  /** Computes a value afresh. `Scope.evaluate` is the way to ask for one. */
  compute(value: ValueNode, scope: Scope): Task<Vector>;
}

export interface Context {
  readonly run: Run;
  readonly domain: Domain | undefined;
}

/** Thrown to a correlated subquery that would need too much memory for its whole domain, so that it takes less. */
export class DomainTooLarge extends Error {}

const MAX_CORRELATED_ROWS = 2 ** 22;

/** Call this before pairing the rows of a domain with others. */
export function checkDomain({ domain }: Context, rows: number): void {
  if (domain && domain.size > 1 && rows > MAX_CORRELATED_ROWS) throw new DomainTooLarge();
}
