import { columnOf, outer } from '../ir/leaves.js';
import type { Aggregate, Column, Field, Outer, Relation, Subquery, ValueNode } from '../ir/nodes.js';
import { Has } from '../ir/nodes.js';
import { aggregation, pick } from '../ir/relations.js';
import { windowed } from '../ir/rewrites/windows.js';
import { valueRewriter, valuesIn } from '../ir/traverse.js';
import type { WindowSpec } from '../ir/values.js';
import { subquery, withChildren } from '../ir/values.js';
import { IntegrityError } from '../types/errors.js';
import { ambiguousColumn, descendantOf } from './ancestry.js';

/** The relations whose callbacks are running, outermost first. Building is synchronous, so one list serves. */
const running: Relation[] = [];
const slots = new WeakMap<Field, Outer>();

const UNBOUND = Has.field | Has.aggregate | Has.analytic | Has.window | Has.volatile;

/** The relation of the innermost running callback. */
export const currentRelation = (): Relation | undefined => running.at(-1);

/**
 * Turns the values that users write into values over the inputs of one new relation.
 *
 * A field resolves to the input's column that descends from it. A field of a table whose callback is still
 * running further out becomes an `outer`, which makes the new relation a correlated subquery.
 */
export class Scope {
  /** The input, or the two sides of a join, under the identities that callbacks must take their fields from. */
  readonly subjects: readonly Relation[];
  private rowBinder: ((value: ValueNode) => ValueNode) | undefined;

  /**
   * With `callbacks`, an input that is already in scope gets a second identity, so that a table can be joined
   * to or correlated with itself. Bound values name columns only, so they still fit the original.
   * With `open`, a column of an unrelated table is left for an enclosing query to supply.
   */
  constructor(
    inputs: readonly Relation[],
    private readonly options: { readonly callbacks?: boolean; readonly open?: boolean } = {},
  ) {
    this.subjects = inputs.map((input, index) => {
      const inScope = running.includes(input) || inputs.indexOf(input) < index;
      return options.callbacks && inScope ? pick(input, input.schema.names) : input;
    });
  }

  /** Runs a user's callback, whose columns are the fields of `subjects`. */
  run<Result>(callback: () => Result): Result {
    running.push(...this.subjects);
    try {
      return callback();
    } finally {
      running.length -= this.subjects.length;
    }
  }

  /** Binds a value that has a result for each row. Its aggregates become windows over the table. */
  bindRow(value: ValueNode): ValueNode {
    if (value.kind === 'field') return this.resolve(value) ?? this.correlate(value, value);
    return (this.rowBinder ??= this.binder({}))(value);
  }

  /** Like `bindRow`, for values whose aggregates and windows span groups. `spec` is already bound. */
  binder(spec: WindowSpec): (value: ValueNode) => ValueNode {
    const grouped = Boolean(spec.partitionBy?.length || spec.orderBy?.length);
    return this.rewriter(node => (node.kind !== 'window' || grouped ? windowed(node, spec) : undefined));
  }

  /**
   * Binds values that have a result for each group. Each outermost aggregate goes to `measure`, which returns
   * what stands for it; one inside another becomes a window over the group.
   */
  groupBinder(
    keys: readonly ValueNode[],
    measure: (aggregate: Aggregate) => ValueNode,
  ): (value: ValueNode) => ValueNode {
    const bindRow = this.binder({ partitionBy: keys });
    return this.rewriter(
      node => (node.kind === 'analytic' ? windowed(node, {}) : undefined),
      node => measure(withChildren(node, node.children.map(bindRow)) as Aggregate),
    );
  }

  private rewriter(
    leave: (node: ValueNode) => ValueNode | undefined,
    ownAggregate?: (node: Aggregate) => ValueNode,
  ): (value: ValueNode) => ValueNode {
    let root: ValueNode;
    const rewrite = valueRewriter({
      enter: node => {
        if (!(node.flags & UNBOUND)) return node;
        if (node.kind === 'field') return this.resolve(node) ?? this.correlate(node, root);
        if (node.kind === 'aggregate') {
          if (this.owns(node)) return ownAggregate?.(node);
          // Over a column that the groups no longer have, it would silently be one total for all of them.
          const stale =
            ownAggregate &&
            fieldsIn(node).find(
              field => !this.resolve(field) && !this.isEnclosing(field) && this.isAncestor(field.relation),
            );
          if (stale) throw foreignColumn(stale.name);
          return rewrite(scalarSubquery(node));
        }
        return node.flags & Has.volatile && node.depth === 1 ? this.resolve(node) : undefined;
      },
      leave,
    });
    return value => rewrite((root = value));
  }

  /** Whether an aggregate runs over this scope's rows rather than over another table's. */
  private owns(node: Aggregate): boolean {
    if (this.subjects.length > 1) return false;
    const fields = fieldsIn(node);
    if (fields.every(field => field.relation === this.subjects[0])) return true;
    return (
      fields.some(field => this.resolve(field)) && fields.every(field => this.resolve(field) || this.isEnclosing(field))
    );
  }

  private isEnclosing(field: Field): boolean {
    return running.includes(field.relation) && !this.subjects.includes(field.relation);
  }

  /** The input column that carries a field, if there is one. */
  resolve(origin: ValueNode): Column | undefined {
    const left = this.subjects[0]!;
    const right = this.subjects[1];
    if (origin.kind === 'field') {
      if (origin.relation === left && left !== right) return columnOf(left, origin.name);
      if (this.isEnclosing(origin)) return undefined;
    }
    const onLeft = descendantOf(origin, left);
    const onRight = right && descendantOf(origin, right);
    const isLeft = onLeft && (!onRight || onLeft.distance < onRight.distance);
    const found = isLeft ? onLeft : onRight;
    if (!found) return undefined;
    if (found.ambiguous || onLeft?.distance === onRight?.distance) throw ambiguousColumn(found.name);
    return isLeft ? columnOf(left, found.name) : columnOf(right!, found.name, 'right');
  }

  private correlate(field: Field, root: ValueNode): Outer {
    const mayBeSupplied = (): boolean =>
      fieldsIn(root).some(other => this.resolve(other)) && !this.isAncestor(field.relation);
    if (!this.isEnclosing(field) && !(this.options.open && mayBeSupplied())) throw foreignColumn(field.name);
    let slot = slots.get(field);
    if (!slot) slots.set(field, (slot = outer(field)));
    return slot;
  }

  private isAncestor(relation: Relation): boolean {
    const pending = new Set(this.subjects);
    for (const node of pending) for (const input of node.inputs) pending.add(input);
    return pending.has(relation);
  }
}

export function foreignColumn(name: string): IntegrityError {
  return new IntegrityError(
    `The column ${JSON.stringify(name)} belongs to another table, or to an earlier step that has since dropped or replaced it. ` +
      'Join the tables, or use isIn, exists or asScalar.',
  );
}

export function fieldsIn(value: ValueNode): Field[] {
  return valuesIn([value], Has.field).filter(node => node.kind === 'field');
}

/** The table that a set of fields is read from: the one that descends from most of the others. */
export function owningRelation(fields: readonly Field[]): Relation | undefined {
  const inner = fields.filter(field => !running.includes(field.relation));
  let owner = inner[0]?.relation ?? running.findLast(relation => fields.some(field => field.relation === relation));
  const first = inner[0];
  for (const { relation } of inner) {
    if (relation !== owner && descendantOf(first!, relation) && !inner.every(field => descendantOf(field, owner!)))
      owner = relation;
  }
  return owner;
}

/** An aggregate as a subquery over the table that it reads. */
export function scalarSubquery(node: Aggregate): Subquery {
  const owner = owningRelation(fieldsIn(node)) ?? currentRelation();
  if (!owner)
    throw new IntegrityError(
      `${node.op === 'countRows' ? 'sb.count()' : node.op} needs a table: use it in a callback, or use table.count().`,
    );
  const scope = new Scope([owner], { open: true });
  const measure = withChildren(
    node,
    node.children.map(child => scope.bindRow(child)),
  ) as Aggregate;
  return subquery('scalar', aggregation(owner, [node.op === 'countRows' ? 'count' : node.op], [], [measure]));
}
