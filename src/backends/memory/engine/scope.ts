import type { Column, SortKey, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { QueryError } from '../../../types/errors.js';
import type { RowSet } from '../columns/row-set.js';
import type { SortColumn } from '../columns/sort.js';
import type { Positions, Vector } from '../columns/vector.js';
import { broadcast, fromDatums, gather, gatherCodes, positionsOf, sequence } from '../columns/vector.js';
import { isGuarded } from '../plan/analysis.js';
import type { Context } from './context.js';
import type { Task } from './task.js';
import { nested } from './task.js';

/** What all the scopes over the input of one relation share. */
interface Input {
  readonly context: Context;
  readonly left: RowSet | undefined;
  readonly right: RowSet | undefined;
  /** Each value that is needed again, with the scope that it was computed in. */
  readonly known: Map<ValueNode, { readonly scope: Scope; readonly vector: Vector }>;
}

/** The rows for which values are computed: a relation's input, or some of the rows of another scope. */
export class Scope {
  readonly root: Scope;
  /** The positions of these rows in the root. Undefined in the root itself. */
  readonly rootRows: Positions | undefined;

  private constructor(
    private readonly input: Input,
    readonly length: number,
    private readonly parent?: Scope,
    private readonly parentRows?: Positions,
  ) {
    this.root = parent?.root ?? this;
    this.rootRows = parent?.rootRows ? gatherCodes(parent.rootRows, parentRows!) : parentRows;
  }

  /** Where both sides are given they are equally long, and pair up row by row. */
  static over(context: Context, left: RowSet | undefined, right?: RowSet): Scope {
    return new Scope({ context, left, right, known: new Map() }, (left ?? right)!.length);
  }

  get context(): Context {
    return this.input.context;
  }

  get owners(): Positions | undefined {
    const owners = this.input.left?.owners ?? this.input.right?.owners;
    return owners && this.rootRows ? gatherCodes(owners, this.rootRows) : owners;
  }

  /** The scope of some of these rows, in any order and with repeats. */
  select(rows: Positions): Scope {
    return new Scope(this.input, rows.length, this, rows);
  }

  /** Like `select`, for rows that ascend. */
  narrow(rows: Positions): Scope {
    return rows.length === this.length ? this : this.select(rows);
  }

  bind(value: ValueNode, vector: Vector): void {
    this.input.known.set(value, { scope: this, vector });
  }

  /** The value for each row, or a vector of one value that stands for every row. */
  *evaluate(value: ValueNode): Task<Vector> {
    if (this.length === 0) return fromDatums(value.type, []);
    if (value.kind === 'column') return this.readColumn(value);
    const { run } = this.context;
    const known = this.input.known.get(value);
    const recalled = known && this.recall(known.scope, known.vector);
    if (recalled) return recalled;
    // These have one value for each row of the relation, whichever rows ask.
    const isPerRelation = value.kind === 'window' || (value.depth === 1 && (value.flags & Has.volatile) !== 0);
    if (this !== this.root && isPerRelation) return this.recall(this.root, yield* this.root.evaluate(value))!;
    const everywhere = known && (yield* this.tryEverywhere(value));
    if (everywhere) return everywhere;
    const vector = yield* nested(run.compute(value, this));
    if (isPerRelation || run.plan.sharedValues.has(value)) this.bind(value, vector);
    return vector;
  }

  /** A value that several branches need is computed for all rows if it can be, lest nested branches repeat it endlessly. */
  private *tryEverywhere(value: ValueNode): Task<Vector | undefined> {
    if (this === this.root || value.flags & Has.variable || isGuarded(value)) return undefined;
    try {
      return this.recall(this.root, yield* this.root.evaluate(value));
    } catch (error) {
      if (error instanceof QueryError) return undefined;
      throw error;
    }
  }

  /** The value for each row, at full length. */
  *column(value: ValueNode): Task<Vector> {
    return broadcast(yield* this.evaluate(value), this.length);
  }

  *columns(values: readonly ValueNode[]): Task<Vector[]> {
    const vectors: Vector[] = [];
    for (const value of values) vectors.push(yield* this.column(value));
    return vectors;
  }

  *sortColumns(keys: readonly SortKey[]): Task<SortColumn[]> {
    const vectors = yield* this.columns(keys.map(key => key.value));
    return keys.map(({ descending, nullsFirst }, index) => ({ vector: vectors[index]!, descending, nullsFirst }));
  }

  /** The scope of the rows for which all predicates are true. Each is tested only where those before it hold. */
  *where(predicates: readonly ValueNode[]): Task<Scope> {
    let scope = this as Scope;
    for (const predicate of predicates) {
      scope = scope.narrow(positionsOf((yield* scope.column(predicate)).values as Int32Array, 1));
    }
    return scope;
  }

  /** The positions of these rows in a scope that they come from, or undefined if they do not. */
  rowsIn(ancestor: Scope): Positions | undefined {
    if (ancestor === this) return sequence(this.length);
    if (ancestor === this.root) return this.rootRows;
    const path: Positions[] = [];
    for (let scope = this as Scope; scope !== ancestor; scope = scope.parent) {
      if (!scope.parent) return undefined;
      path.push(scope.parentRows!);
    }
    return path.reduce((rows, step) => gatherCodes(step, rows));
  }

  private recall(source: Scope, vector: Vector): Vector | undefined {
    if (source === this) return vector;
    const rows = this.rowsIn(source);
    return rows && (vector.values.length === 1 ? vector : gather(vector, rows));
  }

  private readColumn({ name, side }: Column): Vector {
    const slice = this.input[side]!.columns.get(name)!;
    return (this.rootRows ? slice.take(this.rootRows) : slice).vector();
  }
}
