import type { Relation } from '../ir/nodes.js';
import type { Binding } from './context.js';
import { StatementContext } from './context.js';
import type { Dialect, Need } from './dialect.js';
import { lower } from './lower/index.js';
import { planQuery } from './plan/planner.js';
import { QueryWriter } from './write-query.js';
import type { RawStatement } from './write-raw.js';
import { writeRaw } from './write-raw.js';

export interface Compiled {
  readonly sql: string;
  /** What to bind, in the order of the placeholders. */
  readonly bindings: readonly Binding[];
  readonly needs: readonly Need[];
}

/** `fetch` converts the result's columns for the driver; `store` leaves them as tables and views hold them. */
export type Purpose = 'fetch' | 'store';

/** A relation as one SELECT statement. Throws `UnsupportedOperationError` for what the dialect cannot express. */
export function compile(root: Relation, dialect: Dialect, purpose: Purpose = 'fetch'): Compiled {
  const context = new StatementContext(dialect);
  return { ...context.finish(writeRelation(root, context, purpose)), needs: context.needs };
}

/** A user's own statement, with the tables in it as common tables or subqueries. */
export function compileRaw(statement: RawStatement, dialect: Dialect): Compiled {
  const context = new StatementContext(dialect);
  // An engine without WITH before its writes may take the name of a step inside one for that of a table.
  const text = writeRaw(statement, context, (input, isInPlace) =>
    writeRelation(input, context, 'store', isInPlace && !dialect.ctesBeforeWrites),
  );
  return { ...context.finish(text), needs: context.needs };
}

function writeRelation(root: Relation, context: StatementContext, purpose: Purpose, inlinesSteps = false): string {
  const { dialect } = context;
  const conversions =
    purpose === 'fetch' && dialect.resultColumn
      ? root.schema.types.map(type => dialect.resultColumn!(type))
      : undefined;
  const lowered = lower(root, dialect);
  context.enter(lowered);
  const fetchesStored = purpose === 'fetch' && dialect.fetchesStored;
  const plan = planQuery(lowered, dialect, { converts: conversions?.some(Boolean), fetchesStored, inlinesSteps });
  const text = new QueryWriter(plan, context).statement(lowered.schema.names, conversions);
  const suffix = dialect.suffix?.(lowered);
  return suffix ? `${text}\n${suffix}` : text;
}
