import type { Column, Join, RawQuery, Relation, Scan, SetOp, Unnest, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { liveValues, neededColumns } from '../../ir/rewrites/prune.js';
import { relationsIn, valuesIn } from '../../ir/traverse.js';
import type { Dialect } from '../dialect.js';
import { refusal } from '../dialect.js';
import { physicalNames, unusedName } from '../names.js';
import { joinsInPlace, mergeJoin } from './joins.js';
import {
  isOpen,
  mergeAggregation,
  mergeBarrier,
  mergeDistinct,
  mergeFilter,
  mergeLimit,
  mergeProject,
  mergeSort,
} from './merge.js';
import { outputFlags, reference } from './terms.js';
import type { From, Plan, Query, Reference, Select, Step, Term } from './tree.js';
import { outputsOf, selectFrom } from './tree.js';

/** Beyond this an engine that inlines steps into each other would build huge expressions. */
const MAX_EXPANSION = 80;
const MAX_NESTING = 6;
/** SQLite takes 500 parts, and parsers nest them. */
const MAX_PARTS = 100;

export interface PlanOptions {
  /** Whether the select list of the result will be wrapped in conversions. */
  readonly converts?: boolean | undefined;
  /** Whether the result leaves the columns that it only passes on as they are stored. */
  readonly fetchesStored?: boolean | undefined;
  /** Whether the query may have no WITH at all, so that a shared step is written for each reader. */
  readonly inlinesSteps?: boolean | undefined;
}

/** Merges relations into as few SELECTs as is safe, leaving out the columns that nothing reads. */
export const planQuery = (root: Relation, dialect: Dialect, options: PlanOptions = {}): Plan =>
  new Planner(root, dialect, options).plan();

class Planner {
  private readonly needed: Map<Relation, Set<string>>;
  private readonly readers = new Map<Relation, number>();
  private readonly queries = new Map<Relation, Query>();
  private readonly sharedSteps = new Map<Relation, Step>();
  private readonly subqueries = new Map<Relation, Select>();
  private readonly steps: Step[] = [];
  private readonly taken = new Set<string>();
  private readonly stems = new Map<string, number>();

  constructor(
    private readonly root: Relation,
    private readonly dialect: Dialect,
    private readonly options: PlanOptions,
  ) {
    this.needed = neededColumns(root, node => this.repeatsInputs(node));
    for (const node of dialect.nestedCteNeedsRecursive ? relationsIn(root) : this.needed.keys()) {
      if (this.needed.has(node) && !this.repeatsInputs(node))
        for (const child of node.children) this.readers.set(child, (this.readers.get(child) ?? 0) + 1);
      if (node.kind === 'scan' && node.source.kind === 'table') this.taken.add(node.source.name.toLowerCase());
      if (node.kind === 'rawQuery') for (const word of wordsOf(node)) this.taken.add(word);
    }
  }

  /** Whether it is raw SQL that is written with its own copy of its tables, which are then no part of this plan. */
  private repeatsInputs(node: Relation): boolean {
    return node.kind === 'rawQuery' && this.dialect.nestedCteNeedsRecursive;
  }

  plan(): Plan {
    const { converts, fetchesStored } = this.options;
    for (const node of [...this.needed.keys()].reverse()) {
      if (node.kind !== 'scan') this.queries.set(node, this.withSubqueries(node, this.planRelation(node)));
    }
    let main = this.query(this.root);
    if (converts && (main.kind === 'compound' || main.distinct)) main = this.readInOrder(main, this.root);
    main = this.narrow(main, this.root, this.root.schema.names);
    return { steps: this.steps, main: fetchesStored && !converts ? asStored(main) : main, subqueries: this.subqueries };
  }

  private planRelation(node: Exclude<Relation, Scan>): Query {
    const wanted = this.needed.get(node)!;
    const values = liveValues(node, wanted);
    const keyCount = node.kind === 'aggregation' ? node.keys.length : 0;
    const names = node.schema.names.filter((name, index) => index < keyCount || wanted.has(name));
    switch (node.kind) {
      case 'project':
        return this.onto(node.input, select =>
          this.capturesAggregates(select, values) ? undefined : mergeProject(select, names, values),
        );
      case 'filter':
        return this.onto(node.input, select =>
          this.capturesAggregates(select, values) ? undefined : mergeFilter(select, node),
        );
      case 'aggregation':
        if (values.length === 0) return selectFrom(undefined, new Map());
        return this.onto(node.input, select => mergeAggregation(select, node, names, values));
      case 'sort':
        return this.onto(node.input, select => mergeSort(select, node, this.dialect.plainSortKeys));
      case 'limit':
        return this.onto(node.input, select => mergeLimit(select, node));
      case 'distinct':
        return this.onto(node.input, mergeDistinct);
      case 'barrier':
        return this.onto(node.input, mergeBarrier);
      case 'join':
        return this.planJoin(node, names, values.slice(node.on.length) as Column[]);
      case 'setOp':
        return this.planSetOp(node, node.op === 'union' && !node.distinct ? names : node.schema.names);
      case 'unnest':
        return this.onto(node.input, select => planUnnest(select, node));
      case 'rawQuery': {
        const inputs = (this.repeatsInputs(node) ? [] : node.inputs).map(input =>
          this.step(this.query(input), input, 'raw SQL'),
        );
        const from: From = { kind: 'raw', node, inputs };
        const convert = (name: string): Reference['convert'] =>
          this.dialect.readColumn?.(node.schema.typeOf(name), node.native?.get(name), node);
        return selectFrom(from, new Map(names.map(name => [name, reference(from, name, 1, convert(name))])), 1);
      }
    }
  }

  private onto(input: Relation, merge: (select: Select) => Select | undefined): Select {
    const query = this.query(input);
    return (
      (query.kind === 'select' && merge(query)) ||
      merge(
        input.kind === 'sort' && query.kind === 'select' && query.distinct
          ? this.readInOrder(query, input)
          : this.read(query, input),
      )!
    );
  }

  private capturesAggregates(select: Select, values: readonly ValueNode[]): boolean {
    const { dialect } = this;
    return Boolean(
      select.groupBy &&
      dialect.nestsArguments &&
      valuesIn(values).some(value => value.kind === 'call' && dialect.nestsArguments!(value)),
    );
  }

  /** The query of a relation for one reader, with FROM items of its own. */
  private query(node: Relation): Query {
    if (node.kind === 'scan') return this.planScan(node);
    const query = this.queries.get(node)!;
    if ((this.readers.get(node) ?? 0) < 2) return query;
    let step = this.sharedSteps.get(node);
    if (!step) this.sharedSteps.set(node, (step = this.step(query, node, 'several')));
    return this.readStep(step);
  }

  private planScan(scan: Scan): Select {
    const { source, schema } = scan;
    if (source.kind === 'unit') return selectFrom(undefined, new Map());
    const from: From = { kind: 'scan', scan };
    const wanted = this.needed.get(scan)!;
    const stored = source.kind === 'memory' ? physicalNames(schema.names) : schema.names;
    const outputs = new Map<string, Term>();
    schema.names.forEach((name, index) => {
      if (!wanted.has(name)) return;
      const convert = this.dialect.readColumn?.(
        schema.types[index]!,
        source.kind === 'memory' ? undefined : source.native?.get(name),
        scan,
      );
      outputs.set(name, reference(from, stored[index]!, 1, convert));
    });
    return selectFrom(from, outputs);
  }

  private planJoin(node: Join, names: readonly string[], columns: readonly Column[]): Select {
    const side = (which: 'left' | 'right'): Select => {
      const query = this.query(node[which]);
      return query.kind === 'select' && joinsInPlace(query, node, which) ? query : this.read(query, node[which]);
    };
    const left = side('left');
    const right = side('right');
    const plain = (select: Select, input: Relation): Select =>
      [...select.outputs.values()].some(term => term.kind === 'computed') ? this.read(select, input) : select;
    return (
      mergeJoin(left, right, node, names, columns) ??
      mergeJoin(plain(left, node.left), plain(right, node.right), node, names, columns)!
    );
  }

  private planSetOp(node: SetOp, names: readonly string[]): Query {
    const partsOf = (input: Relation, isFirst: boolean): readonly Select[] => {
      const query = this.query(input);
      if (query.kind === 'select')
        return [this.narrow(query.limit ? this.read(query, input) : { ...query, orderBy: [] }, input, names)];
      const continues = query.op === node.op && query.distinct === node.distinct && (isFirst || node.op === 'union');
      const fits = query.parts.length < MAX_PARTS && outputsOf(query).size === names.length;
      return continues && fits ? query.parts : [this.narrow(this.read(query, input), input, names)];
    };
    const parts = [...partsOf(node.left, true), ...partsOf(node.right, false)];
    return {
      kind: 'compound',
      op: node.op,
      distinct: node.distinct,
      parts,
      nesting: Math.max(...parts.map(part => part.nesting)),
    };
  }

  private withSubqueries(node: Relation, query: Query): Query {
    if (!(node.flags & Has.subquery)) return query;
    let { nesting } = query;
    for (const value of valuesIn(liveValues(node, this.needed.get(node)!), Has.subquery)) {
      if (value.kind !== 'subquery') continue;
      const { relation } = value;
      let inner = this.query(relation);
      // MySQL takes no LIMIT directly inside IN.
      if (inner.kind === 'compound' || inner.nesting >= MAX_NESTING || (inner.limit && value.form === 'in'))
        inner = this.read(inner, relation);
      this.subqueries.set(relation, inner);
      nesting = Math.max(nesting, inner.nesting + 1);
    }
    return { ...query, nesting };
  }

  /** The query with exactly these outputs, in this order. */
  private narrow<Given extends Query>(query: Given, node: Relation, names: readonly string[]): Given | Select {
    const outputs = outputsOf(query);
    let index = 0;
    for (const name of outputs.keys()) if (name === names[index]) index++;
    if (index === names.length && outputs.size === index) return query;
    const select =
      query.kind === 'select' && (!query.distinct || outputs.size === names.length)
        ? (query as Select)
        : this.read(query, node);
    return { ...select, outputs: new Map(names.map(name => [name, select.outputs.get(name)!])) };
  }

  private readInOrder(query: Query, node: Relation): Select {
    if (query.kind === 'compound') return this.read(query, node);
    const select = this.read(query, node);
    const nameOf = new Map([...query.outputs].map(([name, term]) => [term, name]));
    return {
      ...select,
      orderBy: query.orderBy.map(({ term, key }) => ({ term: select.outputs.get(nameOf.get(term)!)!, key })),
    };
  }

  private read(query: Query, node: Relation): Select {
    return this.readStep(this.step(query, node, 'one'));
  }

  private step(query: Query, node: Relation, readers: 'one' | 'several' | 'raw SQL'): Step {
    const shared = readers === 'several';
    const { inlinesSteps } = this.options;
    if (inlinesSteps && shared && node.volatile)
      throw refusal(this.dialect, 'Reading random values twice in such a statement');
    const named = !inlinesSteps && (readers !== 'one' || !this.dialect.nestsSteps || query.nesting >= MAX_NESTING);
    let barrier: Step['barrier'];
    if (query.kind === 'select') {
      const wanted = this.needed.get(node)!;
      // Columns that only this query's own clauses read need not leave it.
      const outputs =
        query.distinct || query.groupBy?.length === 0
          ? query.outputs
          : new Map([...query.outputs].filter(([name]) => wanted.has(name)));
      query = { ...query, outputs, orderBy: query.limit ? query.orderBy : [] };
      if (
        [...outputs.values()].some(
          term => term.expanded > MAX_EXPANSION && term.expanded > term.weight && term.kind === 'computed',
        )
      )
        barrier = 'size';
      else if (outputFlags(query) & Has.volatile) barrier = 'volatile';
    }
    const stem = stemOf(query);
    const name = named && node.outers.length === 0 ? this.stepName(stem) : undefined;
    const outputs = outputsOf(query);
    // A column that leaves the step as it is stored can still be found through its index.
    if (readers !== 'raw SQL') query = asStored(query);
    const step = {
      query,
      outputs,
      columns: physicalNames([...outputs.keys()]),
      name,
      stem,
      shared,
      volatile: node.volatile,
      barrier,
    };
    if (name) this.steps.push(step);
    return step;
  }

  private stepName(stem: string): string {
    const count = (this.stems.get(stem) ?? 0) + 1;
    this.stems.set(stem, count);
    return unusedName(count === 1 ? stem : `${stem}_${count}`, this.taken);
  }

  private readStep(step: Step): Select {
    const from: From = { kind: 'step', step };
    const outputs = new Map<string, Term>();
    const written = outputsOf(step.query);
    for (const [name, term] of step.outputs) {
      const convert = term.kind === 'reference' && written.get(name) !== term ? term.convert : undefined;
      outputs.set(
        name,
        reference(from, step.columns[outputs.size]!, step.barrier === 'size' ? 1 : term.expanded, convert),
      );
    }
    return selectFrom(from, outputs, step.name ? 0 : step.query.nesting + 1);
  }
}

/** The query without the conversions of the columns that it only passes on, where its rows stay the same. */
function asStored(query: Query): Query {
  if (query.kind === 'compound' || query.distinct || query.groupBy) return query;
  const outputs = new Map(query.outputs);
  for (const [name, term] of outputs)
    if (term.kind === 'reference' && term.convert) outputs.set(name, { ...term, convert: undefined });
  return { ...query, outputs };
}

function planUnnest(select: Select, node: Unnest): Select | undefined {
  const list = select.outputs.get(node.name)!;
  if (!select.from || !isOpen(select) || select.groupBy || list.kind === 'computed') return undefined;
  const from: From = { kind: 'unnest', node, list };
  const outputs = new Map(select.outputs).set(node.name, reference(from, 'element'));
  if (node.offset !== undefined) outputs.set(node.offset, reference(from, 'offset'));
  return { ...select, outputs, joins: [...select.joins, { from, node: undefined, on: [] }] };
}

/** A word for what a query does, to name it by. */
function stemOf(query: Query): string {
  if (query.kind === 'compound') return 'combined';
  if (query.groupBy) return 'grouped';
  if (query.limit) return 'limited';
  if (query.distinct) return 'deduplicated';
  if (outputFlags(query) & Has.window) return 'windowed';
  if (query.joins.length > 0) return 'joined';
  return query.where.length > 0 ? 'filtered' : 'selected';
}

/** Every word of a raw query, since any of them may name a table that a step must not hide. */
function wordsOf(node: RawQuery): string[] {
  return [...node.parts, ...node.aliases].flatMap(part =>
    typeof part === 'string' ? (part.toLowerCase().match(/\w+/g) ?? []) : [],
  );
}
