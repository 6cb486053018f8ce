import type { RawQuery, Relation } from '../ir/nodes.js';
import type { Binding } from './context.js';
import { StatementContext } from './context.js';
import type { Dialect, Need } from './dialect.js';
import { parenthesized } from './layout.js';
import { lower } from './lower/index.js';
import { planQuery } from './plan/planner.js';
import { QueryWriter, rawText } from './write-query.js';

export interface Compiled {
  readonly sql: string;
  /** What to bind, in the order of the placeholders. */
  readonly bindings: readonly Binding[];
  readonly needs: readonly Need[];
}

/** `fetch` converts the result's columns for the driver; `store` leaves them as tables and views hold them. */
export type Purpose = 'fetch' | 'store';

/** A relation as one SELECT statement. Throws `UnsupportedOperationError` for what the dialect cannot say. */
export function compile(root: Relation, dialect: Dialect, purpose: Purpose = 'fetch'): Compiled {
  const context = new StatementContext(dialect);
  return { ...context.finish(writeRelation(root, context, purpose)), needs: context.needs };
}

/** A user's own statement, with the tables in it as common tables or subqueries. */
export function compileRaw(
  statement: Pick<RawQuery, 'parts' | 'aliases' | 'dialect' | 'inputs'>,
  dialect: Dialect,
): Compiled {
  const context = new StatementContext(dialect);
  const { quote } = context.dialect;
  const sources = statement.inputs.map(input => parenthesized(writeRelation(input, context, 'store')));
  const names = statement.aliases.map(alias => (alias === undefined ? context.freshName('table') : quote(alias)));
  const text = rawText(statement, names, context);
  const tables = names.map((name, index) => `${name} AS ${sources[index]}`).join(',\n');
  return { ...context.finish(tables ? withCommonTables(text, tables, dialect) : text), needs: context.needs };
}

const QUOTED_OR_STRUCTURE = /'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[^]*?\*\/|[()]|\b(?:SELECT|WITH(?!\s*\())\b/gi;

/** WITH starts the statement, unless only the query inside it may have one. */
function withCommonTables(text: string, tables: string, dialect: Dialect): string {
  const wrapsAQuery = ['mysql', 'mariadb', 'clickhouse'].includes(dialect.name)
    ? /^\s*(CREATE|INSERT|REPLACE)\b/i
    : /^\s*CREATE\b/i;
  let depth = 0;
  const startsQuery = ([token]: RegExpExecArray): boolean =>
    (depth += Number(token === '(') - Number(token === ')')) === 0 && /^\w/.test(token);
  const start = wrapsAQuery.test(text) ? ([...text.matchAll(QUOTED_OR_STRUCTURE)].find(startsQuery)?.index ?? 0) : 0;
  const [head, query] = [text.slice(0, start), text.slice(start)];
  const ownWith = /^\s*WITH(\s+RECURSIVE)?\s/i.exec(query)?.[0];
  return head + (ownWith ? `${ownWith}${tables},\n${query.slice(ownWith.length)}` : `WITH ${tables}\n${query}`);
}

function writeRelation(root: Relation, context: StatementContext, purpose: Purpose): string {
  const { dialect } = context;
  const conversions =
    purpose === 'fetch' && dialect.resultColumn
      ? root.schema.types.map(type => dialect.resultColumn!(type))
      : undefined;
  const lowered = lower(root, dialect);
  context.enter(lowered);
  const plan = planQuery(
    lowered,
    dialect,
    conversions?.some(Boolean) ?? false,
    purpose === 'fetch' && Boolean(dialect.fetchesStored),
  );
  const text = new QueryWriter(plan, context).statement(lowered.schema.names, conversions);
  const suffix = dialect.suffix?.(lowered);
  return suffix ? `${text}\n${suffix}` : text;
}
