import type { Relation, Subquery } from '../ir/nodes.js';
import { Has } from '../ir/nodes.js';
import type { TableSource } from '../ir/sources.js';
import type { StatementContext } from './context.js';
import type { Context, UnnestClause } from './dialect.js';
import { atom, Precedence, Sql } from './fragment.js';
import { indent, keepBreaks, parenthesized, stacked } from './layout.js';
import { physicalNames } from './names.js';
import { planQuery } from './plan/planner.js';
import type { From, Joined, Plan, Query, Reference, Select, Step, Term } from './plan/tree.js';
import { orderClause } from './site.js';
import { rawText, writeRaw } from './write-raw.js';
import type { Surroundings } from './write-value.js';
import { ValueWriter } from './write-value.js';

export type Conversion = ((column: Sql, context: Context) => Sql) | undefined;

interface SelectOptions {
  /** The name of each output. Without them no output is named. */
  readonly names?: readonly string[] | undefined;
  readonly conversions?: readonly Conversion[] | undefined;
  readonly barrier?: Step['barrier'];
}

/** Writes a plan as one statement, laid out for people. */
export class QueryWriter {
  private readonly values: ValueWriter;
  /** In lower case, the aliases of the SELECTs that enclose the one being written. */
  private readonly aliasesInScope: string[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly context: StatementContext,
  ) {
    this.values = new ValueWriter(context);
  }

  statement(names: readonly string[], conversions: readonly Conversion[] | undefined): string {
    const { dialect } = this.context;
    let groupings = 0;
    const tables = this.plan.steps.map(step => {
      const { query, shared, volatile } = step;
      const simple =
        query.kind === 'select' && query.from?.kind === 'scan' && ['selected', 'filtered'].includes(step.stem);
      const keyword = dialect.commonTable(
        { shared, volatile, simple, grouping: step.stem === 'grouped' ? ++groupings : 0 },
        this.context,
      );
      return `${dialect.quote(step.name!)} ${keyword} (\n${indent(this.step(step))}\n)`;
    });
    const main = this.query(this.plan.main, { names: physicalNames(names), conversions });
    return tables.length > 0 ? `WITH ${tables.join(',\n')}\n${main}` : main;
  }

  private step(step: Step): string {
    return this.query(step.query, { names: step.columns, barrier: step.barrier });
  }

  private query(query: Query, options: SelectOptions): string {
    if (query.kind === 'select') return this.select(query, options);
    const operator = this.context.dialect.setOperator(query.op, query.distinct, this.context);
    return query.parts.map(part => this.select(part, { names: options.names })).join(`\n${operator}\n`);
  }

  private select(select: Select, { names, conversions, barrier }: SelectOptions): string {
    const { context } = this;
    const { dialect } = context;
    const enclosing = this.aliasesInScope.length;
    const terms = [...select.outputs.values()];
    const scope = new SelectScope(
      context,
      this.assignAliases(select),
      qualifies(select),
      shadowedNames(select, terms, names, conversions, dialect.aliasesShadow),
      (relation, form) => this.subquery(relation, form),
    );
    const write = (term: Term): Sql => this.values.write(term, scope);
    const conditions = (tests: readonly Term[]): string =>
      tests
        .map(test => this.values.write(test, scope, true).at(tests.length > 1 ? Precedence.and : 0))
        .map((text, index) => (index === 0 ? text : indent(`AND ${text}`)))
        .join('\n');

    // An unnest defines its columns when it is written, so joins come first.
    const joins = select.joins.map(joined => this.join(joined, scope, write, conditions));
    const written = terms.map(write);
    const items = written.map((sql, index) => {
      const term = terms[index]!;
      const convert = conversions?.[index];
      const name = names?.[index];
      const text = convert ? convert(sql, context).text : sql.text;
      // ClickHouse would name a joined table's column with its table.
      const isNamed =
        name !== undefined && !convert && isPlainRead(term, name) && !(dialect.aliasesShadow && joins.length > 0);
      return name === undefined || isNamed ? text : `${text} AS ${dialect.quote(name)}`;
    });
    const position = (term: Term): number =>
      terms.findIndex((output, index) => output === term && !conversions?.[index]);

    const ordinal = (index: number): string =>
      dialect.aliasesShadow && names ? dialect.quote(names[index]!) : String(index + 1);

    const tail: string[] = [];
    if (select.where.length > 0) tail.push(`WHERE ${conditions(select.where)}`);
    // Engines match a sort key to a group key by its text, which a second writing would give other inner names.
    const groupKeys = select.groupBy?.map(key => written[position(key)] ?? write(key));
    if (select.groupBy?.length) {
      const keys = select.groupBy.map((key, index) =>
        key.kind === 'computed' && position(key) >= 0 ? ordinal(position(key)) : groupKeys![index]!.text,
      );
      tail.push(`GROUP BY ${keys.join(', ')}`);
    }
    if (select.having.length > 0) tail.push(`HAVING ${conditions(select.having)}`);
    if (select.orderBy.length > 0) {
      const keys = select.orderBy.map(({ term, key }) => {
        const index = position(term);
        const alias = names && index >= 0 ? atom(dialect.quote(names[index]!)) : undefined;
        return { sql: written[index] ?? groupKeys?.[select.groupBy!.indexOf(term)] ?? write(term), key, alias };
      });
      tail.push(orderClause(keys, context));
    }
    const { limit } = select;
    if (limit && (limit.count !== null || limit.offset > 0)) tail.push(dialect.limit(limit.count, limit.offset));
    else if (limit || barrier) tail.push(dialect.barrier(limit ? 'required' : barrier!));

    const lines = [
      stacked(
        select.distinct ? 'SELECT DISTINCT' : 'SELECT',
        items.length > 0 ? items : [names ? `1 AS ${dialect.quote('one')}` : '1'],
      ),
    ];
    if (select.from) lines.push(`FROM ${this.from(select.from, scope)}`);
    this.aliasesInScope.length = enclosing;
    return [...lines, ...joins, ...tail].filter(Boolean).join('\n');
  }

  private join(
    { from, node, on }: Joined,
    scope: SelectScope,
    write: (term: Term) => Sql,
    conditions: (tests: readonly Term[]) => string,
  ): string {
    const { dialect } = this.context;
    if (from.kind === 'unnest') {
      const clause = dialect.unnest(write(from.list), from.node, this.context);
      scope.unnested.set(from, clause);
      return clause.join;
    }
    const head = `${dialect.joinKeyword(node!, this.context)} ${this.from(from, scope)}`;
    if (on.length > 0) return `${head} ON ${conditions(on)}`;
    return node!.how === 'inner' ? head : `${head} ON 1 = 1`;
  }

  private from(from: From, scope: SelectScope): string {
    const { dialect } = this.context;
    const alias = scope.aliases.get(from)!;
    let text: string;
    if (from.kind === 'scan') text = dialect.source(from.scan, this.context);
    else if (from.kind === 'step')
      text = from.step.name ? dialect.quote(from.step.name) : parenthesized(this.step(from.step));
    else text = this.raw(from as From & { kind: 'raw' });
    const needsAlias = text.startsWith('(') || (text !== alias && scope.usesAliases);
    return needsAlias ? `${text} AS ${alias}` : text;
  }

  private raw({ node, inputs }: From & { kind: 'raw' }): string {
    const { context } = this;
    const { quote } = context.dialect;
    // The line break keeps a trailing comment from swallowing the parenthesis.
    const enclosed = (text: string): string => `(${text}${keepBreaks('\n')})`;
    if (context.dialect.nestedCteNeedsRecursive) {
      const write = (input: Relation): string =>
        new QueryWriter(planQuery(input, context.dialect), context).statement(input.schema.names, undefined);
      return enclosed(writeRaw(node, context, write));
    }
    const sources = inputs.map(step => (step.name ? quote(step.name) : parenthesized(this.step(step))));
    const query = enclosed(rawText(node, sources, context));
    const named = node.aliases.flatMap((alias, index) =>
      alias === undefined ? [] : [`${quote(alias)} AS (SELECT * FROM ${sources[index]})`],
    );
    return named.length > 0 ? `(WITH ${named.join(', ')} SELECT * FROM ${query} AS ${quote('query')})` : query;
  }

  private subquery(relation: Relation, form: Subquery['form']): Sql {
    const select = this.plan.subqueries.get(relation)!;
    const outputs =
      form === 'exists' ? select.outputs : new Map([['', select.outputs.get(relation.schema.names[0]!)!]]);
    const isBare = form === 'exists' && !select.groupBy && !select.distinct;
    return atom(parenthesized(this.select({ ...select, outputs: isBare ? new Map() : outputs }, {})));
  }

  /** In ClickHouse a table also goes by its own name, whatever its alias, so no other table may take that. */
  private hidesTable(item: From, alias: string): boolean {
    if (!this.context.dialect.aliasesShadow) return false;
    const source = item.kind === 'scan' ? item.scan.source : undefined;
    const own = source?.kind === 'table' ? source.namespace.join('.') : undefined;
    const isOther = (table: TableSource): boolean =>
      table.name === alias && (table.namespace.join('.') !== own || table.name !== (source as TableSource).name);
    return this.context.survey(tablesIn).some(isOther);
  }

  private assignAliases({ from, joins }: Select): Map<From, string> {
    const aliases = new Map<From, string>();
    for (const item of from ? [from, ...joins.map(joined => joined.from)] : []) {
      const stem = stemOf(item);
      let alias = stem;
      // ClickHouse would take another step's name for the table with that alias.
      const isTaken = (): boolean =>
        this.aliasesInScope.includes(alias.toLowerCase()) ||
        (alias !== stem && this.plan.steps.some(step => step.name === alias)) ||
        this.hidesTable(item, alias);
      for (let suffix = 2; isTaken(); suffix++) alias = `${stem}_${suffix}`;
      this.aliasesInScope.push(alias.toLowerCase());
      aliases.set(item, this.context.dialect.quote(alias));
    }
    return aliases;
  }
}

/** How one SELECT names its columns. */
class SelectScope implements Surroundings {
  readonly unnested = new Map<From, UnnestClause>();
  usesAliases: boolean;

  constructor(
    private readonly context: StatementContext,
    readonly aliases: ReadonlyMap<From, string>,
    private readonly qualifiesAll: boolean,
    private readonly shadowed: ReadonlySet<string> | undefined,
    readonly subquery: Surroundings['subquery'],
  ) {
    this.usesAliases = qualifiesAll;
  }

  reference({ from, name, convert }: Reference): Sql {
    if (from.kind === 'unnest') return this.unnested.get(from)![name as 'element' | 'offset'];
    const qualified = this.qualifiesAll || this.shadowed?.has(name.toLowerCase());
    if (qualified) this.usesAliases = true;
    const quoted = this.context.dialect.quote(name);
    const stored = new Sql(qualified ? `${this.aliases.get(from)}.${quoted}` : quoted, Precedence.atom, {
      columnName: quoted,
    });
    return convert ? convert(stored, this.context) : stored;
  }
}

const isPlainRead = (term: Term, name: string): boolean =>
  term.kind === 'reference' && term.name === name && !term.convert && term.from.kind !== 'unnest';

/** Names can be confused where there are several tables, a correlated subquery, or the subquery behind a lambda. */
function qualifies(select: Select): boolean {
  if (select.joins.length > 0) return true;
  const isAmbiguous = (term: Term): boolean =>
    Boolean(term.flags & (Has.outer | Has.variable) || (term.flags & Has.subquery && term.flags & Has.column));
  if (select.where.some(isAmbiguous) || select.having.some(isAmbiguous) || select.groupBy?.some(isAmbiguous))
    return true;
  for (const term of select.outputs.values()) if (isAmbiguous(term)) return true;
  return select.orderBy.some(({ term }) => isAmbiguous(term));
}

/** The output names that would hide an input column of the same name. */
function shadowedNames(
  select: Select,
  terms: readonly Term[],
  names: readonly string[] | undefined,
  conversions: readonly Conversion[] | undefined,
  always: boolean,
): Set<string> | undefined {
  if (!names || !(always || select.groupBy || select.orderBy.length > 0 || terms.some(term => term.flags & Has.window)))
    return undefined;
  return new Set(
    names
      .filter((name, index) => conversions?.[index] || !isPlainRead(terms[index]!, name))
      .map(name => name.toLowerCase()),
  );
}

function stemOf(from: From): string {
  if (from.kind === 'step') return from.step.name ?? from.step.stem;
  if (from.kind !== 'scan') return from.kind;
  const { source } = from.scan;
  if (source.kind === 'table') return /^\w{1,50}$/.test(source.name) ? source.name : 'source';
  return source.kind === 'file'
    ? (/([A-Za-z]\w{0,40})[^/\\]*$/.exec(source.paths[0]!.replace(/^.*[/\\]/, ''))?.[1] ?? 'file')
    : 'memtable';
}

const tablesIn = (relations: readonly Relation[]): TableSource[] =>
  relations.flatMap(node => (node.kind === 'scan' && node.source.kind === 'table' ? [node.source] : []));
