/**
 * Engines compute a value wherever it suits their plan, even for rows that a filter, a join or a `where` excludes.
 * This moves each value that can fail behind everything that excludes rows, and keeps the engine from moving it back.
 */
import { types } from '../../types/data-type.js';
import { mayFail, rejectsValues } from '../failures.js';
import { column, columnOf, columnsOf, literal } from '../leaves.js';
import type { Aggregate, Column, Filter, Join, Relation, ValueNode } from '../nodes.js';
import { Has } from '../nodes.js';
import { rebuild, replaceSubqueries } from '../rebuild.js';
import { barrier, extend, filter, join, project } from '../relations.js';
import { foldValue, relationsIn, valueRewriter, valuesIn } from '../traverse.js';
import { aggregate, call, window } from '../values.js';
import { acrossCalendarEnds } from './calendar-ends.js';
import { resolveOrder } from './order.js';

/** `rejections` are common enough to prepare for. `all` adds overflows, and is for a query that has failed. */
export type Failures = 'rejections' | 'all';

/** A relation as rows that have passed only what cannot fail, and what is still to be done with them. */
interface Postponed {
  readonly rows: Relation;
  readonly tests: readonly ValueNode[];
  /** For each column of the relation. */
  readonly outputs: readonly ValueNode[];
}

/** Values that must be computed where they stand. */
const PINNED = Has.window | Has.volatile | Has.subquery;
/** Deeper values stay where they are, so that a long chain of steps does not become one expression. */
const MAX_DEPTH = 32;

/** The same query, or `root` itself if nothing in it can fail. */
export function postponeFailures(root: Relation, failures: Failures): Relation {
  const fails = failures === 'all' ? mayFail : rejectsValues;
  const relations = relationsIn(root);
  const excludes = (node: Relation): boolean =>
    node.kind === 'filter' || node.kind === 'join' || Boolean(node.flags & (Has.aggregate | Has.window));
  if (failures === 'rejections' && !relations.some(excludes)) return root;
  if (!relations.some(node => valuesIn(node.values).some(fails))) return root;
  return new Postponer(fails, failures === 'all').run(resolveOrder(root));
}

/** The value where the test is true, and otherwise NULL. */
const onlyIf = (test: ValueNode, value: ValueNode): ValueNode =>
  call('cases', [literal(null, value.type), test, value]);

const isEquality = (test: ValueNode): boolean => test.kind === 'call' && test.op === 'eq';

class Postponer {
  private readonly states = new Map<Relation, Postponed>();
  private readonly finished = new Map<Relation, Relation>();
  private readonly failing = new Map<ValueNode, boolean>();
  private names = 0;

  constructor(
    private readonly failsItself: (node: ValueNode) => boolean,
    private readonly hasFailed: boolean,
  ) {}

  run(root: Relation): Relation {
    for (const node of relationsIn(root)) this.states.set(node, this.postpone(node));
    return this.finish(root);
  }

  private readonly fails = (value: ValueNode): boolean =>
    foldValue(value, { leave: (node, children) => children.includes(true) || this.failsItself(node) }, this.failing);

  private finish(node: Relation): Relation {
    let result = this.finished.get(node);
    if (!result) {
      const { rows, outputs } = this.tested(this.states.get(node)!);
      const { names } = node.schema;
      const isWhole = (value: ValueNode, index: number): boolean =>
        value.kind === 'column' && value.name === names[index] && value.name === rows.schema.names[index];
      const isPlain = names.length === rows.schema.names.length && outputs.every(isWhole);
      this.finished.set(node, (result = isPlain ? rows : project(rows, names, outputs)));
    }
    return result;
  }

  private postpone(node: Relation): Postponed {
    const values = replaceSubqueries(node.values, value => this.finish(value.relation));
    const inputs = node.inputs.map(input => {
      const state = this.states.get(input)!;
      return state.outputs.some(value => value.depth > MAX_DEPTH) ? done(this.finish(input)) : state;
    });
    const inlined = (): ValueNode[] => values.map(this.inliner(node, inputs));
    const input = inputs[0]!;
    switch (node.kind) {
      case 'project':
        return this.projected(node.flags & PINNED ? this.tested(input) : input, inlined());
      case 'filter':
        return this.filtered(node, input, inlined());
      case 'join':
        return this.joined(node, inputs as [Postponed, Postponed], inlined());
      case 'sort':
      case 'limit':
        return { ...input, tests: [], rows: rebuild(node, [this.tested(input).rows], inlined()) };
      case 'aggregation':
        return done(rebuild(node, [this.tested(input).rows], inlined()));
      default:
        return done(rebuild(node, node.inputs.map(this.finish, this), values));
    }
  }

  /** Puts in what the columns of the inputs stand for, and guards what can fail. */
  private inliner(node: Relation, inputs: readonly Postponed[]): (value: ValueNode) => ValueNode {
    return valueRewriter({
      enter: value => {
        if (value.kind !== 'column') return undefined;
        const side = Number(value.side === 'right');
        const output = inputs[side]!.outputs[node.inputs[side]!.schema.indexOf(value.name)]!;
        return side === 0 ? output : replaceColumns(output, ({ name, type }) => column(name, type, 'right'));
      },
      leave: value => this.guarded(value),
    });
  }

  private guarded(value: ValueNode): ValueNode | undefined {
    if (value.kind === 'aggregate') return this.guardedAggregate(value);
    if (value.kind === 'window' && value.fn.kind === 'aggregate' && value.fn.where)
      return window(this.guardedAggregate(value.fn), value);
    if (value.kind !== 'call') return undefined;
    if ((value.op !== 'and' && value.op !== 'or') || !this.fails(value.args[1]!))
      return this.hasFailed ? acrossCalendarEnds(value) : undefined;
    const decides = value.op === 'or' ? value.args[0]! : call('not', [value.args[0]!]);
    return call('cases', [value, decides, literal(value.op === 'or', types.boolean)]);
  }

  private guardedAggregate(fn: Aggregate): Aggregate {
    const { where } = fn;
    if (!where || !fn.children.some(this.fails)) return fn;
    const guards = new Map(fn.children.map(value => [value, this.fails(value) ? onlyIf(where, value) : value]));
    const orderBy = fn.orderBy.map(key => ({ ...key, value: guards.get(key.value)! }));
    return aggregate(
      fn.op,
      fn.args.map(arg => guards.get(arg)!),
      fn.options,
      { ...fn, orderBy },
    );
  }

  private projected({ rows, tests }: Postponed, values: readonly ValueNode[]): Postponed {
    const pinned = new Map<ValueNode, Column>();
    const outputs = values.map(value => {
      if (!(value.flags & PINNED)) return value;
      if (!pinned.has(value)) pinned.set(value, column(this.freshName(rows), value.type));
      return pinned.get(value)!;
    });
    const names = [...pinned.values()].map(({ name }) => name);
    return { rows: pinned.size > 0 ? extend(rows, names, [...pinned.keys()]) : rows, tests, outputs };
  }

  private filtered(node: Filter, input: Postponed, tests: readonly ValueNode[]): Postponed {
    if (node.flags & (Has.window | Has.volatile))
      return { ...input, tests: [], rows: filter(this.tested(input).rows, tests) };
    const safe = tests.filter(test => !this.fails(test));
    const rows = safe.length > 0 ? filter(input.rows, safe) : input.rows;
    return { ...input, rows, tests: [...input.tests, ...tests.filter(this.fails)] };
  }

  /** Applies the tests that are left, each only to the rows that passed the one before. */
  private tested({ rows, tests, outputs }: Postponed): Postponed {
    for (const test of tests) {
      const isCorrelated = rows.outers.length > 0 && rows.kind === 'filter';
      // Some engines take no correlated step of its own, so there the test repeats the conditions before it.
      if (isCorrelated)
        rows = filter(rows, [(rows as Filter).values.reduceRight((rest, before) => onlyIf(before, rest), test)]);
      else rows = filter(this.fenced(rows), [test]);
    }
    return { rows, tests: [], outputs };
  }

  private fenced(rows: Relation): Relation {
    // A stored view may hide a filter of its own.
    const isWhole = rows.kind === 'scan' && !this.hasFailed;
    return isWhole || rows.outers.length > 0 ? rows : barrier(rows);
  }

  private joined(node: Join, inputs: readonly [Postponed, Postponed], values: readonly ValueNode[]): Postponed {
    const { how } = node;
    const on = values.slice(0, node.on.length);
    const [safe, failing] = [on.filter(test => !this.fails(test)), on.filter(this.fails)];
    const needsKey = !safe.some(isEquality) && failing.some(isEquality);
    const staysInJoin = failing.length > 0 && (how !== 'inner' || needsKey);
    const names = { left: new Map<string, string>(), right: new Map<string, string>() };
    const columns: Column[] = [];
    const sides = (['left', 'right'] as const).map((side, index) => {
      const isPadded = how === 'outer' || how === (side === 'left' ? 'right' : 'left');
      const isHidden = side === 'right' && (how === 'semi' || how === 'anti');
      let state = isPadded || isHidden || staysInJoin ? this.tested(inputs[index]!) : inputs[index]!;
      if (staysInJoin) state = { ...state, rows: this.fenced(state.rows) };
      // What is computed for a padded row must be NULL, whatever it makes of NULLs.
      const marks = isPadded && state.outputs.some(value => value.kind !== 'column');
      const mark = marks ? column(this.freshName(state.rows), literal(true, types.boolean).type, side) : undefined;
      const rows = mark ? extend(state.rows, [mark.name], [literal(true, types.boolean)]) : state.rows;
      for (const value of isHidden ? [] : columnsOf(rows, side)) names[side].set(value.name, `_${columns.push(value)}`);
      return { rows, tests: state.tests, mark };
    });
    const guard = (test: ValueNode): ValueNode =>
      needsKey && isEquality(test) ? test : safe.reduce((rest, before) => onlyIf(before, rest), test);
    const conditions = staysInJoin ? [...safe, ...failing.map(guard)] : safe;
    const all = [...names.left.values(), ...names.right.values()];
    const rows = join(how, sides[0]!.rows, sides[1]!.rows, conditions, all, columns);
    const above = (value: ValueNode, side?: Column['side']): ValueNode =>
      replaceColumns(value, found => columnOf(rows, names[side ?? found.side].get(found.name)!));
    const tests = [
      ...sides[0]!.tests.map(test => above(test, 'left')),
      ...sides[1]!.tests.map(test => above(test, 'right')),
      ...(staysInJoin ? [] : failing.map(test => above(test))),
    ];
    const outputs = values.slice(node.on.length).map((value, index) => {
      const { mark } = sides[Number(node.columns[index]!.side === 'right')]!;
      return above(mark && value.kind !== 'column' ? onlyIf(mark, value) : value);
    });
    return { rows, tests, outputs };
  }

  private freshName(rows: Relation): string {
    while (rows.schema.has(`_kept${++this.names}`));
    return `_kept${this.names}`;
  }
}

const done = (rows: Relation): Postponed => ({ rows, tests: [], outputs: columnsOf(rows) });

const replaceColumns = (value: ValueNode, replace: (found: Column) => ValueNode): ValueNode =>
  valueRewriter({ enter: node => (node.kind === 'column' ? replace(node) : undefined) })(value);
